package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

func query(ctx context.Context, g given) error {
	for tx, err := range g.client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: g.reminder.SubscriptionID}) {
		if err != nil {
			return err
		}
		fmt.Println(tx.TransactionID, tx.Status)
	}
	return nil
}

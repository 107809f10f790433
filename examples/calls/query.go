package main

import (
	"context"

	"github.com/dana/dana"
)

// listTransactions returns a subscription's whole history, newest first, or none
// of it. It suits a statement. To decide whether a cycle may be charged, use
// client.CheckCycle, since the history can lag behind a payment.
func listTransactions(ctx context.Context, client *dana.Client, subscriptionID string) ([]dana.Transaction, error) {
	var history []dana.Transaction
	for tx, err := range client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: subscriptionID}) {
		if err != nil {
			return nil, err
		}
		history = append(history, tx)
	}
	return history, nil
}

package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

func scheduledPayment(ctx context.Context, g given) error {
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    g.token,
		SubscriptionID: g.reminder.SubscriptionID,
		TransactionID:  g.reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: g.reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := g.client.CreateScheduledPayment(ctx, req)
	if dana.DispositionOf(err) == dana.Pending {
		paid, err = g.client.SettleScheduledPayment(ctx, req)
	}
	if err != nil {
		return err
	}
	fmt.Println("paid", paid.Amount)
	return nil
}

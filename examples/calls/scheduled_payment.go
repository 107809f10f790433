package main

import (
	"context"

	"github.com/dana/dana"
)

// orderStore is your database of orders, with a unique key on SubscriptionID and
// TransactionID.
type orderStore interface {
	// InsertOrder stores req as JSON, unless its cycle has an order already. It
	// returns the cycle's order, and whether this call stored it.
	InsertOrder(ctx context.Context, req dana.CreateScheduledPaymentRequest) (stored dana.CreateScheduledPaymentRequest, inserted bool, err error)
}

// chargeCycle collects the cycle that a reminder announces. Call it at the
// reminder's ScheduleTime, and again after a crash: a cycle gets only one order.
//
// A nil error means that the cycle is paid. Otherwise dana.DispositionOf says
// whether the customer may have paid, and dana.ActionOf what to do. Before a second
// order after a decline, ask client.CheckCycle.
func chargeCycle(ctx context.Context, client *dana.Client, store orderStore, token dana.Secret, reminder dana.Reminder, price dana.Money) (*dana.CreateScheduledPaymentResponse, error) {
	// The order is stored first, so that a later call repeats it even if the price has changed.
	req, inserted, err := store.InsertOrder(ctx, dana.CreateScheduledPaymentRequest{
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: price},
	})
	if err != nil {
		return nil, err
	}
	req.AccessToken = token // it is no part of the order, and stays out of that table

	if inserted {
		paid, err := client.CreateScheduledPayment(ctx, req)
		mayBePaid := dana.DispositionOf(err) == dana.Pending || dana.ActionOf(err) == dana.ActionQuery
		if !mayBePaid {
			return paid, err
		}
	}
	return client.SettleScheduledPayment(ctx, req)
}

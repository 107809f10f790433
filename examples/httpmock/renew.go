// Package renewal shows unit tests that mock DANA through httpmock. The file to
// copy is calls_test.go, which has a table for each call. renew_test.go tests a
// merchant's own function, [Renew]. Run both with go test ./examples/httpmock.
package renewal

import (
	"context"

	"github.com/dana/dana"
)

// State is what became of an invoice.
type State string

// The states of an invoice.
const (
	Paid     State = "paid"
	Unknown  State = "unknown" // to be settled; never billed anew
	Later    State = "later"
	Declined State = "declined"
)

// Renew charges the cycle that a reminder announces.
func Renew(ctx context.Context, client *dana.Client, r dana.Reminder) State {
	_, err := client.CreateScheduledPayment(ctx, dana.CreateScheduledPaymentRequest{
		SubscriptionID: r.SubscriptionID,
		TransactionID:  r.TransactionID,
		Order:          dana.Order{MerchantTransID: r.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	})
	switch dana.DispositionOf(err) {
	case dana.Pending:
		return Unknown
	case dana.Retry:
		return Later
	case dana.Fail:
		if dana.ActionOf(err) == dana.ActionQuery { // an earlier order has this id, and may be paid
			return Unknown
		}
		return Declined
	}
	return Paid
}

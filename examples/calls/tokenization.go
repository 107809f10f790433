package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/dana/dana"
)

// referenceStore is your database of card charges, with a unique key on the reference.
type referenceStore interface {
	// InsertReference reports whether it stored the reference, which it does only once.
	InsertReference(ctx context.Context, reference string) (inserted bool, err error)
	DeleteReference(ctx context.Context, reference string) error
}

// storedCard is what the card gateway gave you at the sale that stored the card.
type storedCard struct {
	UserID           string
	TokenID, OrderID int64
}

var errCardOrderClosed = errors.New("the card order ended unpaid")

// chargeCard charges a stored card at most once for each reference, such as your
// invoice's number. A repeated call only asks what became of the first, and its
// response has no Transaction.
//
// A nil error means that the card was charged. After errCardOrderClosed, dana.Fail
// or dana.Retry it was not. After any other error it may have been: call again
// later with the same reference, and have a person look if that persists.
func chargeCard(ctx context.Context, client *dana.Client, store referenceStore, card storedCard, reference string, price dana.Money) (*dana.TokenizationRecurringResponse, error) {
	inserted, err := store.InsertReference(ctx, reference)
	if err != nil {
		return nil, err
	}
	if inserted {
		paid, err := client.TokenizationRecurring(ctx, dana.TokenizationRecurringRequest{
			UserID:            card.UserID,
			TokenID:           card.TokenID,
			ParentOrderID:     card.OrderID,
			Reason:            "renewal",
			MerchantReference: reference,
			Amount:            price,
		})
		if dana.DispositionOf(err) == dana.Retry { // it was never sent, so the next call may send it
			err = errors.Join(err, store.DeleteReference(context.WithoutCancel(ctx), reference))
		}
		if dana.DispositionOf(err) != dana.Pending {
			return paid, err
		}
	}

	found, err := client.QueryCardOrder(ctx, dana.QueryCardOrderRequest{MerchantReference: reference})
	switch {
	case err != nil: // it is not wrapped, or the query's Fail would pass for the charge's
		return nil, fmt.Errorf("card charge %s may be paid, and the query failed: %s", reference, err.Error())
	case found.Order.Status.Paid() && found.Order.Amount == price:
		return &dana.TokenizationRecurringResponse{Result: found.Result, Order: found.Order}, nil
	case found.Order.Status == dana.CardClosed:
		return nil, errCardOrderClosed
	}
	return nil, fmt.Errorf("card charge %s may be paid: its order for %v is %s", reference, found.Order.Amount, found.Order.Status)
}

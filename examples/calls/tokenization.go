package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

func tokenization(ctx context.Context, g given) error {
	card, err := g.client.TokenizationRecurring(ctx, dana.TokenizationRecurringRequest{
		UserID:            "customer-17",
		TokenID:           9001,
		ParentOrderID:     8100,
		Reason:            "renewal",
		MerchantReference: "renewal-7",
		Amount:            dana.Money{Minor: 3050, Currency: "USD"},
	})
	if err != nil {
		return err // if it is Pending, use QueryCardOrder and never resend
	}
	fmt.Println("paid", card.Order.Amount, "with", card.Transaction.MaskedPAN)
	return nil
}

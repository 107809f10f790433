package main

import (
	"context"

	"github.com/dana/dana"
)

// signUpStore is your database of sign-ups.
type signUpStore interface {
	// SaveSubscription notes which sign-up a subscription belongs to. DANA's
	// reminders name only the subscription.
	SaveSubscription(ctx context.Context, signUpID, subscriptionID string) error
}

// subscribe returns the page at which a bound customer agrees to a subscription
// and makes its first payment. Redirect them to it at once. signUpID is your unique
// id for this sign-up.
//
// It moves no money. Give access only when the paid notice arrives, since the
// customer's return to PayReturnURL proves nothing.
func subscribe(ctx context.Context, client *dana.Client, store signUpStore, token dana.Secret, signUpID, deviceID string) (page dana.Secret, err error) {
	sub, err := client.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken:     token,
		MerchantTransID: signUpID,
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
		PayReturnURL:    "https://shop.example/thanks",
	})
	if err != nil {
		return "", err
	}
	// The id is stored first, so that nobody can pay for a subscription that you do not know.
	if err := store.SaveSubscription(ctx, signUpID, sub.SubscriptionID); err != nil {
		return "", err
	}
	checkout, err := client.StartCheckout(ctx, dana.StartCheckoutRequest{AccessToken: token, DeviceID: deviceID, CheckoutURL: sub.CheckoutURL})
	if err != nil {
		return "", err
	}
	return checkout.URL, nil
}

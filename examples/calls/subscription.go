package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

func subscription(ctx context.Context, g given) error {
	sub, err := g.client.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken:     g.token,
		MerchantTransID: "signup-1001",
		Interval:        dana.Monthly(1),
		Period:          12,
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	})
	if err != nil {
		return err
	}
	// It is not active yet: pass sub.CheckoutURL to StartCheckout.
	fmt.Println("created", sub.SubscriptionID)
	return nil
}

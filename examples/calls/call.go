package main

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/dana/dana"
)

// call makes by hand what QuerySubscription would send.
func call(ctx context.Context, g given) error {
	body, err := json.Marshal(map[string]any{
		"subscriptionId": g.reminder.SubscriptionID,
		"envInfo":        map[string]string{"sourcePlatform": "IPG", "terminalType": "APP"},
	})
	if err != nil {
		return err
	}
	resp, err := g.client.Call(ctx, dana.CallRequest{
		Path:     "/dana/recurring/subscription/querySubscriptionById.htm",
		Function: "dana.recurring.openapi.subscription.querySubscriptionById",
		Body:     body,
		ReadOnly: true,
	})
	if err != nil {
		return err
	}
	fmt.Println(resp.Code) // the rest is in resp.Raw
	return nil
}

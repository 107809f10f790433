package main

import (
	"context"
	"encoding/json"

	"github.com/dana/dana"
)

// queryByHand sends what client.QuerySubscription would, as you would send a call
// that the SDK does not model. The reply's body is in Raw.
func queryByHand(ctx context.Context, client *dana.Client, subscriptionID string) (*dana.CallResponse, error) {
	body, err := json.Marshal(map[string]any{
		"subscriptionId": subscriptionID,
		"envInfo":        map[string]string{"sourcePlatform": "IPG", "terminalType": "APP"},
	})
	if err != nil {
		return nil, err
	}
	return client.Call(ctx, dana.CallRequest{
		Path:     "/dana/recurring/subscription/querySubscriptionById.htm",
		Function: "dana.recurring.openapi.subscription.querySubscriptionById",
		Body:     body,
		ReadOnly: true,
	})
}

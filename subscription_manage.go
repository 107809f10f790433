package dana

import (
	"context"
	"log/slog"
)

var querySubscription = endpoint{
	name:        "QuerySubscription",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/querySubscriptionById.htm",
	function:    "dana.recurring.openapi.subscription.querySubscriptionById",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: anyInterruption,
}

// QuerySubscriptionRequest is the input of [Client.QuerySubscription].
type QuerySubscriptionRequest struct {
	// SubscriptionID is required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
}

// QuerySubscriptionResponse has the subscription in Raw, because the reply's
// members are not documented.
type QuerySubscriptionResponse struct{ Result }

// QuerySubscription returns what DANA knows of a subscription.
//
// Vendor reference: querySubscriptionById, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) QuerySubscription(ctx context.Context, req QuerySubscriptionRequest) (*QuerySubscriptionResponse, error) {
	var p problems
	p.required("SubscriptionID", req.SubscriptionID, maxID)
	type body struct {
		SubscriptionID string   `json:"subscriptionId"`
		EnvInfo        platform `json:"envInfo"`
	}
	return invoke(ctx, c, call{
		endpoint: &querySubscription,
		problems: p,
		ref:      req.SubscriptionID,
		body:     body{req.SubscriptionID, fixedPlatform},
	}, resultOnly[QuerySubscriptionResponse])
}

var removeSubscription = endpoint{
	name:        "RemoveSubscription",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/removeSubscription.htm",
	function:    "dana.recurring.openapi.subscription.removeSubscription",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: unsent,
}

// RemoveSubscriptionRequest is the input of [Client.RemoveSubscription].
type RemoveSubscriptionRequest struct {
	// AccessToken is the customer's. Required.
	AccessToken Secret `json:"accessToken,omitempty"`
	// SubscriptionID is required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
	// SubMerchantID is the one that the subscription was created with, if any.
	SubMerchantID string `json:"subMerchantId,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r RemoveSubscriptionRequest) LogValue() slog.Value { return printed(r) }

// RemoveSubscriptionResponse says that the subscription has ended.
type RemoveSubscriptionResponse struct{ Result }

// RemoveSubscription ends a subscription. It refunds nothing.
//
// It is resent only if it was not sent. After a lost reply the subscription may
// be gone already, and a second removal may then be declined.
//
// Vendor reference: removeSubscription, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) RemoveSubscription(ctx context.Context, req RemoveSubscriptionRequest) (*RemoveSubscriptionResponse, error) {
	var p problems
	p.required("AccessToken", string(req.AccessToken), maxToken)
	p.required("SubscriptionID", req.SubscriptionID, maxID)
	p.optional("SubMerchantID", req.SubMerchantID, maxID)
	type body struct {
		SubscriptionID string   `json:"subscriptionId"`
		EnvInfo        platform `json:"envInfo"`
		MerchantID     string   `json:"merchantId"`
		SubMerchantID  string   `json:"subMerchantId,omitempty"`
		NeedNotify     string   `json:"needNotify"`
	}
	return invoke(ctx, c, call{
		endpoint: &removeSubscription,
		problems: p,
		ref:      req.SubscriptionID,
		token:    req.AccessToken,
		body:     body{req.SubscriptionID, fixedPlatform, c.config.MerchantID, req.SubMerchantID, "false"},
	}, resultOnly[RemoveSubscriptionResponse])
}

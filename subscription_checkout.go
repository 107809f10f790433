package dana

import (
	"context"
	"errors"
	"log/slog"
	"net/url"
	"regexp"
	"strings"

	"github.com/dana/dana/internal/loose"
)

var applyOTT = endpoint{
	name:     "ApplyOTT",
	protocol: snapAPI{},
	path:     "/rest/v1.1/qr/apply-ott",
	timeout:  snapTimeout,
	success:  "2004900",
	codes: codes{
		"4014900": fixCredentials,
		"4014901": rebind,
		"4014902": rebind,
		"4034905": checkAccount,
	},
	resendAfter: anyInterruption, // an OTT that nobody receives just expires
}

// ApplyOTTRequest is the input of [Client.ApplyOTT]. Both fields are required.
type ApplyOTTRequest struct {
	// AccessToken is the customer's.
	AccessToken Secret `json:"accessToken,omitempty"`
	// DeviceID is your id for the customer's device, of which DANA takes 400
	// characters.
	DeviceID string `json:"deviceId"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r ApplyOTTRequest) LogValue() slog.Value { return printed(r) }

// ApplyOTTResponse is a one-time token.
type ApplyOTTResponse struct {
	Result
	// OTT signs the customer in to a DANA page, once, within ten minutes.
	OTT Secret
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r ApplyOTTResponse) LogValue() slog.Value { return printed(r) }

// ApplyOTT gets a one-time token. For a subscription's checkout, use
// [Client.StartCheckout], which gets one itself.
//
// Vendor reference: /rest/v1.1/qr/apply-ott, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) ApplyOTT(ctx context.Context, req ApplyOTTRequest) (*ApplyOTTResponse, error) {
	return invoke(ctx, c, req.call(&applyOTT), func(r ottReply) (*ApplyOTTResponse, error) {
		ott, err := r.ott()
		return &ApplyOTTResponse{OTT: ott}, err
	})
}

// StartCheckoutRequest is the input of [Client.StartCheckout]. Every field is
// required.
type StartCheckoutRequest struct {
	// AccessToken is the customer's.
	AccessToken Secret `json:"accessToken,omitempty"`
	// DeviceID is your id for the customer's device, of which DANA takes 400
	// characters.
	DeviceID string `json:"deviceId"`
	// CheckoutURL comes from [Client.CreateSubscription].
	CheckoutURL string `json:"checkoutUrl"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r StartCheckoutRequest) LogValue() slog.Value { return printed(r) }

// StartCheckoutResponse is a checkout that waits for the customer.
type StartCheckoutResponse struct {
	Result
	// URL is the page to send the customer to. It works once, within ten minutes,
	// and is a Secret because whoever opens it is signed in as the customer.
	URL Secret
}

// LogValue implements [slog.LogValuer], hiding the URL.
func (r StartCheckoutResponse) LogValue() slog.Value { return printed(r) }

// StartCheckout turns a created subscription into the URL at which the customer
// agrees and makes the first payment. Call it again for a fresh URL.
//
// The customer's return to PayReturnURL proves nothing: wait for the
// [PaymentNotice], or look with [Client.QueryTransactions].
func (c *Client) StartCheckout(ctx context.Context, req StartCheckoutRequest) (*StartCheckoutResponse, error) {
	start := applyOTT
	start.name = "StartCheckout"
	call := ApplyOTTRequest{AccessToken: req.AccessToken, DeviceID: req.DeviceID}.call(&start)
	if req.CheckoutURL == "" {
		call.problems.add("CheckoutURL", "is required")
	}
	call.problems.webURL("CheckoutURL", req.CheckoutURL)
	return invoke(ctx, c, call, func(r ottReply) (*StartCheckoutResponse, error) {
		ott, err := r.ott()
		return &StartCheckoutResponse{URL: withOTT(req.CheckoutURL, ott)}, err
	})
}

var ottParameter = regexp.MustCompile(`[?&]ott=([^&#]*)`)

// withOTT sets the ott parameter, and leaves the rest as DANA wrote it.
func withOTT(checkoutURL string, ott Secret) Secret {
	value := url.QueryEscape(string(ott))
	if at := ottParameter.FindStringSubmatchIndex(checkoutURL); at != nil {
		return Secret(checkoutURL[:at[2]] + value + checkoutURL[at[3]:])
	}
	u, _ := url.Parse(checkoutURL) // it was validated
	u.RawQuery = strings.TrimPrefix(u.RawQuery+"&ott="+value, "&")
	return Secret(u.String())
}

func (r ApplyOTTRequest) call(e *endpoint) call {
	var p problems
	p.credential("AccessToken", string(r.AccessToken), maxToken)
	p.credential("DeviceID", r.DeviceID, unlimited)
	type body struct {
		UserResources  []string        `json:"userResources"`
		AdditionalInfo ApplyOTTRequest `json:"additionalInfo"`
	}
	return call{endpoint: e, problems: p, token: r.AccessToken, deviceID: r.DeviceID, body: body{[]string{"OTT"}, r}}
}

type ottReply struct{ UserResources userResources }

func (r *ottReply) ott() (Secret, error) {
	ott := r.UserResources.ott()
	if ott == "" {
		return "", errors.New("it has no OTT")
	}
	return ott, nil
}

type userResources struct {
	loose.Nested[[]struct{ ResourceType, Value loose.String }]
}

func (u userResources) ott() Secret {
	for _, resource := range u.V {
		if resource.ResourceType == "OTT" {
			return Secret(resource.Value)
		}
	}
	return ""
}

package dana

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

const bindingSuccess = "2001000"

// defaultScopes are DANA's own defaults, and the one that subscriptions are
// assumed to need.
var defaultScopes = []string{"CASHIER", "QUERY_BALANCE", "DEFAULT_BASIC_PROFILE", "MINI_DANA", "AGREEMENT_PAY"}

// ErrBindingDeclined means that the customer came back from the binding page
// unbound. With [Fail] they did not agree, or the link was at fault. With [Retry]
// DANA had a fault of its own, and the customer may start again.
var ErrBindingDeclined = errors.New("the binding was not approved")

// StartBindingRequest is the input of [Client.StartBinding].
type StartBindingRequest struct {
	// RedirectURL is where the customer comes back to, on the web or in an app.
	// Required.
	RedirectURL string `json:"redirectUrl"`
	// Scopes replaces the default: CASHIER, QUERY_BALANCE, DEFAULT_BASIC_PROFILE,
	// MINI_DANA and AGREEMENT_PAY. DANA's own clients ask for the last only in the
	// sandbox, so ask DANA whether you have it in production.
	Scopes []string `json:"scopes,omitempty"`
	// ExternalID is your reference for this binding, of which DANA takes 64
	// characters. The default is a random one.
	ExternalID string `json:"externalId,omitempty"`
	// SubMerchantID is a division registered with DANA, which takes 32 characters.
	SubMerchantID string `json:"subMerchantId,omitempty"`
	// Lang is the page's language, such as "id".
	Lang string `json:"lang,omitempty"`
}

// StartBindingResponse is a binding that waits for the customer.
type StartBindingResponse struct {
	// URL is the page to send the customer to.
	URL string
	// State is unguessable. Keep it in the customer's session for
	// [Client.FinishBinding], and use it once.
	State string
}

// StartBinding builds the URL at which a customer lets you charge their account.
// It sends nothing, and so takes no context.
//
// Vendor reference: /v1.0/get-auth-code, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) StartBinding(req StartBindingRequest) (*StartBindingResponse, error) {
	check := call{endpoint: &applyToken, problems: req.validate()}
	if failure := check.refuse(&c.config); failure != nil {
		return nil, failure.withOp("StartBinding")
	}
	state := rand.Text()
	query := url.Values{
		"partnerId":   {c.config.ClientID},
		"merchantId":  {c.config.MerchantID},
		"timestamp":   {wireTime(time.Now())},
		"externalId":  {cmp.Or(req.ExternalID, uuid.NewString())},
		"channelId":   {snapChannel},
		"scopes":      {cmp.Or(strings.Join(req.Scopes, ","), strings.Join(defaultScopes, ","))},
		"redirectUrl": {req.RedirectURL},
		"state":       {state},
		"isSnapBI":    {"true"},
	}
	if req.SubMerchantID != "" {
		query.Set("subMerchantId", req.SubMerchantID)
	}
	if req.Lang != "" {
		query.Set("lang", req.Lang)
	}
	return &StartBindingResponse{URL: c.config.BindingBaseURL + "/v1.0/get-auth-code?" + query.Encode(), State: state}, nil
}

func (r *StartBindingRequest) validate() (p problems) {
	p.required("RedirectURL", r.RedirectURL, unlimited)
	if u, err := url.Parse(r.RedirectURL); len(p) == 0 && (err != nil || !u.IsAbs()) {
		p.add("RedirectURL", "must be a whole URL, such as https://shop.example/bound")
	}
	if slices.ContainsFunc(r.Scopes, func(s string) bool { return s == "" || strings.ContainsAny(s, ", ") }) {
		p.add("Scopes", "must have one name in each element")
	}
	p.optional("ExternalID", r.ExternalID, unlimited)
	p.optional("SubMerchantID", r.SubMerchantID, maxID)
	p.optional("Lang", r.Lang, unlimited)
	return p
}

// FinishBindingRequest is the input of [Client.FinishBinding].
type FinishBindingRequest struct {
	// State is the one that you kept from [Client.StartBinding]. Required. Never
	// take it from the redirect: the check would then prove nothing.
	State string `json:"state"`
	// Query is the redirect's, as in r.URL.Query().
	Query url.Values `json:"query"`
}

// Format implements [fmt.Formatter], hiding the state and the auth code.
func (r FinishBindingRequest) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{State:%v Query:%v}", Secret(r.State), Secret(r.Query.Encode()))
}

// LogValue implements [slog.LogValuer], hiding the state and the auth code.
func (r FinishBindingRequest) LogValue() slog.Value { return printed(r) }

// FinishBindingResponse is a bound account.
type FinishBindingResponse struct {
	Result
	Token Token
}

// LogValue implements [slog.LogValuer], hiding the tokens.
func (r FinishBindingResponse) LogValue() slog.Value { return printed(r) }

// FinishBinding checks the customer's redirect and exchanges its auth code for a
// [Token]. The error matches [ErrUnverified] if the redirect belongs to another
// session, and [ErrBindingDeclined] if it brings no auth code; the [Error] then has
// the redirect's code and message, which anyone with the state could have written.
//
// An auth code works once, for ten minutes, so the exchange is resent only if it
// was not sent. After a lost reply the customer may have to bind again.
//
// Vendor reference: /v1.0/access-token/b2b2c.htm, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) FinishBinding(ctx context.Context, req FinishBindingRequest) (*FinishBindingResponse, error) {
	finish := applyToken
	finish.name = "FinishBinding"
	authCode := Secret(req.Query.Get("authCode"))

	var p problems
	p.required("State", req.State, unlimited)
	return invoke(ctx, c, call{
		endpoint: &finish,
		problems: p,
		refusal:  req.checkRedirect(authCode, c.config.ClientSecret),
		body:     tokenBody{GrantType: "AUTHORIZATION_CODE", AuthCode: authCode},
		secrets:  []Secret{authCode},
	}, func(r tokenReply) (*FinishBindingResponse, error) {
		token, err := r.token()
		return &FinishBindingResponse{Token: token}, err
	})
}

// checkRedirect returns nil if the redirect brings an auth code for this session.
func (r *FinishBindingRequest) checkRedirect(authCode, clientSecret Secret) *Error {
	code, v := r.Query.Get("responseCode"), rebind
	switch {
	case subtle.ConstantTimeCompare([]byte(r.Query.Get("state")), []byte(r.State)) != 1:
		return rebind.because(fmt.Errorf("redirect %w: its state is not this session's", ErrUnverified))
	case authCode != "" && agrees(code, bindingSuccess):
		return nil
	case isPassingSNAPCode(code):
		v.disposition = Retry
	}
	failure := v.because(ErrBindingDeclined)
	failure.Code, failure.Message = code, r.Query.Get("responseMessage")
	failure.mask([]Secret{authCode, Secret(r.State), clientSecret})
	return failure
}

var unbind = endpoint{
	name:        "Unbind",
	protocol:    snapAPI{},
	path:        "/v1.0/registration-account-unbinding.htm",
	timeout:     snapTimeout,
	success:     "2000900",
	resendAfter: unsent,
}

// UnbindRequest is the input of [Client.Unbind].
type UnbindRequest struct {
	// AccessToken is the customer's. Required.
	AccessToken Secret `json:"accessToken,omitempty"`
	// DeviceID is your id for the customer's device, of which DANA takes 400
	// characters. Required.
	DeviceID string `json:"deviceId"`
	// SubMerchantID is the one that the customer was bound with, if any.
	SubMerchantID string `json:"subMerchantId,omitempty"`
	// MerchantReference is your id for this unbinding, and is sent if given.
	MerchantReference string `json:"merchantReference,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r UnbindRequest) LogValue() slog.Value { return printed(r) }

// UnbindResponse says that the customer's tokens no longer work.
type UnbindResponse struct{ Result }

// Unbind gives up a customer's consent, which revokes their access token and their
// refresh token. Remove their subscriptions first, since that needs the token.
//
// It is resent only if it was not sent. After a lost reply the token may be gone
// already, and a second unbinding may then be refused.
//
// Vendor reference: /v1.0/registration-account-unbinding.htm, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) Unbind(ctx context.Context, req UnbindRequest) (*UnbindResponse, error) {
	type body struct {
		MerchantID         string          `json:"merchantId"`
		SubMerchantID      string          `json:"subMerchantId,omitempty"`
		PartnerReferenceNo string          `json:"partnerReferenceNo,omitempty"`
		AdditionalInfo     ApplyOTTRequest `json:"additionalInfo"`
	}
	customer := ApplyOTTRequest{AccessToken: req.AccessToken, DeviceID: req.DeviceID}
	call := customer.call(&unbind)
	call.ref, call.body = req.MerchantReference, body{c.config.MerchantID, req.SubMerchantID, req.MerchantReference, customer}
	call.problems.optional("SubMerchantID", req.SubMerchantID, maxID)
	call.problems.optional("MerchantReference", req.MerchantReference, unlimited)
	return invoke(ctx, c, call, resultOnly[UnbindResponse])
}

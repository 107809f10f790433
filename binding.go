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
// without having agreed.
var ErrBindingDeclined = errors.New("the binding was not approved")

// StartBindingRequest is the input of [Client.StartBinding].
type StartBindingRequest struct {
	// RedirectURL is where the customer comes back to, on the web or in an app.
	// Required.
	RedirectURL string `json:"redirectUrl"`
	// Scopes replaces the default: CASHIER, QUERY_BALANCE, DEFAULT_BASIC_PROFILE,
	// MINI_DANA and AGREEMENT_PAY.
	Scopes []string `json:"scopes,omitempty"`
	// ExternalID is your reference for this binding. The default is a random one.
	ExternalID    string `json:"externalId,omitempty"`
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
// session, and [ErrBindingDeclined] if the customer did not agree.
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
	switch {
	case len(p) > 0:
	case subtle.ConstantTimeCompare([]byte(req.Query.Get("state")), []byte(req.State)) != 1:
		return nil, rebind.because(fmt.Errorf("redirect %w: its state is not this session's", ErrUnverified)).withOp(finish.name)
	case authCode == "" || !agrees(req.Query.Get("responseCode"), bindingSuccess):
		failure := rebind.because(ErrBindingDeclined)
		failure.Code = req.Query.Get("responseCode")
		failure.mask([]Secret{authCode, c.config.ClientSecret})
		return nil, failure.withOp(finish.name)
	}
	return invoke(ctx, c, call{
		endpoint: &finish,
		problems: p,
		body:     tokenBody{GrantType: "AUTHORIZATION_CODE", AuthCode: authCode},
		secrets:  []Secret{authCode},
	}, func(r tokenReply) (*FinishBindingResponse, error) {
		token, err := r.token()
		return &FinishBindingResponse{Token: token}, err
	})
}

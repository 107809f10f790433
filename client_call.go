package dana

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
)

// CallRequest is the input of [Client.Call].
type CallRequest struct {
	// Path is the endpoint's, starting with a slash. Required.
	Path string `json:"path"`
	// Function is the head's function. Required.
	Function string `json:"function"`
	// Version is the head's version. The default is "1.0".
	Version string `json:"version,omitempty"`
	// AccessToken is sent in the head if given.
	AccessToken Secret `json:"accessToken,omitempty"`
	// Body is the whole message body, a JSON object. Nothing is added to it.
	Body json.RawMessage `json:"body"`
	// SuccessCode is the result code of success. The default is "SUCCESS".
	SuccessCode string `json:"successCode,omitempty"`
	// ReadOnly declares that the call changes nothing, so that it may be resent
	// and is never [Pending].
	ReadOnly bool `json:"readOnly,omitempty"`
}

// Format implements [fmt.Formatter], hiding the token, and the body, which may
// hold one too.
func (r CallRequest) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{Path:%s Function:%s Version:%s AccessToken:%v Body:%v SuccessCode:%s ReadOnly:%t}",
		r.Path, r.Function, r.Version, r.AccessToken, Raw(r.Body), r.SuccessCode, r.ReadOnly)
}

// LogValue implements [slog.LogValuer], hiding the token and the body.
func (r CallRequest) LogValue() slog.Value { return printed(r) }

// CallResponse is a verified success, whose body is in Raw.
type CallResponse struct{ Result }

// Call makes a signed and verified Open API call that this package does not
// model. Unless req.ReadOnly is set it counts as moving money: it is resent only
// if it was not sent, and a code that is not common to all calls is [Pending].
func (c *Client) Call(ctx context.Context, req CallRequest) (*CallResponse, error) {
	e := endpoint{
		name:        "Call",
		protocol:    openAPI{},
		path:        req.Path,
		function:    req.Function,
		version:     cmp.Or(req.Version, "1.0"),
		timeout:     paymentTimeout,
		success:     cmp.Or(req.SuccessCode, codeSuccess),
		movesMoney:  true,
		resendAfter: unsent,
	}
	if req.ReadOnly {
		e.movesMoney, e.resendAfter = false, anyInterruption
	}
	return invoke(ctx, c, call{
		endpoint: &e,
		problems: req.validate(),
		ref:      req.Function,
		token:    req.AccessToken,
		body:     req.canonicalBody(),
	}, resultOnly[CallResponse])
}

func (r *CallRequest) validate() (p problems) {
	// Without the slash a path could extend the host, and the secret go elsewhere.
	if _, err := url.ParseRequestURI(r.Path); err != nil || !strings.HasPrefix(r.Path, "/") {
		p.add("Path", "must be a path that starts with /")
	}
	p.required("Function", r.Function, 128)
	p.optional("Version", r.Version, 8)
	p.optional("AccessToken", string(r.AccessToken), maxToken)
	p.optional("Body", string(r.Body), unlimited)
	if !json.Valid(r.Body) || bytes.TrimSpace(r.Body)[0] != '{' {
		p.add("Body", "must be a JSON object")
	}
	return p
}

// canonicalBody escapes Body as json.Marshal does when it stores the request, so
// that a stored request gives the same bytes as the original.
func (r *CallRequest) canonicalBody() json.RawMessage {
	var escaped bytes.Buffer
	json.HTMLEscape(&escaped, r.Body)
	return escaped.Bytes()
}

// Ping proves that DANA accepts the client's credentials and that DANAKey
// verifies its replies. Call it at start-up: with a wrong DANAKey every charge
// would go through and stay [Pending].
//
// It asks for the history of a subscription that does not exist, and takes a
// verified "no such subscription" or "bad parameter" as proof too. It does not
// test MerchantID, which that query does not carry, or the card gateway.
func (c *Client) Ping(ctx context.Context) error {
	ping := queryTransactions
	ping.name = "Ping"
	query := QueryTransactionsRequest{SubscriptionID: "ping", PageSize: 1}
	ctx, span := c.startSpan(ctx, ping.name, "")
	result, err := invoke(ctx, c.untraced(), call{endpoint: &ping, body: query.wire()}, resultOnly[Result])
	switch failure := errorOf(err); {
	case err == nil:
		span.end(ctx, *result, nil)
	case errors.Is(err, ErrSubscriptionNotExist), errors.Is(err, ErrParamIllegal):
		span.end(ctx, failure.Result, nil)
	default:
		span.end(ctx, Result{}, failure)
		return err
	}
	return nil
}

package dana_test

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

const (
	accessToken  dana.Secret = "access/token+of=the-customer"
	refreshToken dana.Secret = "refresh-token-of-the-customer"
	authCode                 = "auth-code-of-the-customer"
)

var (
	quick = dana.WithRetry(dana.RetryPolicy{BaseDelay: time.Microsecond, MaxDelay: time.Millisecond})
	once  = dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1, MaxDelay: time.Millisecond})

	strangerKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })
	someTime    = time.Date(2026, 3, 1, 20, 30, 0, 0, time.UTC)
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func fixture(name string) string { return read("testdata/" + name) }

func usd(minor int64) dana.Money { return dana.Money{Minor: minor, Currency: "USD"} }

func payment() dana.CreateScheduledPaymentRequest {
	return dana.CreateScheduledPaymentRequest{
		AccessToken: accessToken, SubscriptionID: "sub-1", TransactionID: "trx-1",
		Order: dana.Order{MerchantTransID: "trx-1-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
}

func signup() dana.CreateSubscriptionRequest {
	return dana.CreateSubscriptionRequest{
		AccessToken: accessToken, MerchantTransID: "signup-1", Interval: dana.Monthly(1),
		Goods: dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	}
}

func cardCharge() dana.TokenizationRecurringRequest {
	return dana.TokenizationRecurringRequest{UserID: "User-1", TokenID: 77, Reason: "renewal", MerchantReference: "renewal-7", Amount: usd(3050)}
}

func refund() dana.RefundPaymentRequest {
	return dana.RefundPaymentRequest{AccessToken: accessToken, MerchantRefundID: "refund-1", AcquirementID: "acq-1", Amount: dana.IDR(5_000), AppliedTime: someTime}
}

type protocol int

const (
	openAPI protocol = iota
	snap
	card
)

// resend is when a call may be sent again.
type resend int

const (
	onlyUnsent resend = iota
	afterSystemError
	always
)

// method is a call with a valid request, and the rules that it has to keep.
type method struct {
	name       string
	protocol   protocol
	movesMoney bool
	resend     resend
	request    any
	do         func(context.Context, *dana.Client) (any, error)
}

func define[Q, R any](name string, p protocol, movesMoney bool, r resend, f func(*dana.Client, context.Context, Q) (*R, error), req Q) method {
	return method{name, p, movesMoney, r, req, func(ctx context.Context, c *dana.Client) (any, error) { return f(c, ctx, req) }}
}

// methods has every call; TestMethodsAreAllListed keeps it so.
var methods = []method{
	define("CreateScheduledPayment", openAPI, true, always, (*dana.Client).CreateScheduledPayment, payment()),
	define("RefundPayment", openAPI, true, onlyUnsent, (*dana.Client).RefundPayment, refund()),
	define("CancelPayment", openAPI, true, onlyUnsent, (*dana.Client).CancelPayment, dana.CancelPaymentRequest{AccessToken: accessToken, MerchantTransID: "trx-1-1"}),
	define("TokenizationRecurring", card, true, onlyUnsent, (*dana.Client).TokenizationRecurring, cardCharge()),
	define("Call", openAPI, true, onlyUnsent, (*dana.Client).Call, dana.CallRequest{Path: "/x.htm", Function: "x", AccessToken: accessToken, Body: json.RawMessage(`{}`)}),
	define("Call", openAPI, false, always, (*dana.Client).Call, dana.CallRequest{Path: "/x.htm", Function: "x", Body: json.RawMessage(`{}`), ReadOnly: true}),
	define("CreateSubscription", openAPI, false, afterSystemError, (*dana.Client).CreateSubscription, signup()),
	define("TestScheduler", openAPI, false, afterSystemError, (*dana.Client).TestScheduler, dana.TestSchedulerRequest{SubscriptionID: "sub-1", Status: dana.ScheduleInitial}),
	define("RemoveSubscription", openAPI, false, onlyUnsent, (*dana.Client).RemoveSubscription, dana.RemoveSubscriptionRequest{AccessToken: accessToken, SubscriptionID: "sub-1"}),
	define("QuerySubscription", openAPI, false, always, (*dana.Client).QuerySubscription, dana.QuerySubscriptionRequest{SubscriptionID: "sub-1"}),
	define("QueryTransactions", openAPI, false, always, (*dana.Client).QueryTransactions, dana.QueryTransactionsRequest{SubscriptionID: "sub-1"}),
	define("QueryPayment", openAPI, false, always, (*dana.Client).QueryPayment, dana.QueryPaymentRequest{AccessToken: accessToken, MerchantTransID: "trx-1-1"}),
	define("QueryRefunds", openAPI, false, always, (*dana.Client).QueryRefunds, dana.QueryRefundsRequest{AccessToken: accessToken, AcquirementID: "acq-1"}),
	define("QueryCardOrder", card, false, always, (*dana.Client).QueryCardOrder, dana.QueryCardOrderRequest{MerchantReference: "renewal-7"}),
	define("FinishBinding", snap, false, onlyUnsent, (*dana.Client).FinishBinding, dana.FinishBindingRequest{State: "s", Query: url.Values{"state": {"s"}, "authCode": {authCode}}}),
	define("RefreshToken", snap, false, onlyUnsent, (*dana.Client).RefreshToken, dana.RefreshTokenRequest{RefreshToken: refreshToken}),
	define("Unbind", snap, false, onlyUnsent, (*dana.Client).Unbind, dana.UnbindRequest{AccessToken: accessToken, DeviceID: "device-1"}),
	define("ApplyOTT", snap, false, always, (*dana.Client).ApplyOTT, dana.ApplyOTTRequest{AccessToken: accessToken, DeviceID: "device-1"}),
	define("StartCheckout", snap, false, always, (*dana.Client).StartCheckout, dana.StartCheckoutRequest{AccessToken: accessToken, DeviceID: "device-1", CheckoutURL: "https://pay.example/c?ott="}),
}

func methodNamed(name string) method {
	return methods[slices.IndexFunc(methods, func(m method) bool { return m.name == name })]
}

// sent is a request as a gateway received it.
type sent struct {
	*http.Request
	raw  []byte
	head map[string]string
	body json.RawMessage // inside whatever envelope there is
}

func receive(r *http.Request) sent {
	s := sent{Request: r, raw: must(io.ReadAll(r.Body))}
	r.Body = io.NopCloser(bytes.NewReader(s.raw))
	var open struct {
		Request struct {
			Head map[string]string
			Body json.RawMessage
		}
	}
	var quoted struct{ Request string }
	switch {
	case json.Unmarshal(s.raw, &open) == nil && open.Request.Head != nil:
		s.head, s.body = open.Request.Head, open.Request.Body
	case json.Unmarshal(s.raw, &quoted) == nil && quoted.Request != "":
		s.body = []byte(quoted.Request)
	default:
		s.body = s.raw
	}
	return s
}

// step answers one request.
type step func(http.ResponseWriter, sent)

// gateway is a real loopback server that plays a script, whose last step repeats.
type gateway struct {
	*httptest.Server
	mu       sync.Mutex
	received []sent
}

func newGateway(t testing.TB, http2 bool, script ...step) *gateway {
	t.Helper()
	g := new(gateway)
	g.Server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s := receive(r)
		g.mu.Lock()
		next := script[min(len(g.received), len(script)-1)]
		g.received = append(g.received, s)
		g.mu.Unlock()
		next(w, s)
	}))
	g.Config.ErrorLog = log.New(io.Discard, "", 0)
	if g.EnableHTTP2 = http2; http2 {
		g.StartTLS()
	} else {
		g.Start()
	}
	t.Cleanup(g.Close)
	return g
}

func (g *gateway) requests() []sent {
	g.mu.Lock()
	defer g.mu.Unlock()
	return slices.Clone(g.received)
}

func (g *gateway) client(opts ...dana.Option) *dana.Client {
	return clientAt(g.URL, append([]dana.Option{dana.WithHTTPClient(g.Client())}, opts...)...)
}

// clientAt returns a client that spends no time on signing, as no script verifies.
func clientAt(baseURL string, opts ...dana.Option) *dana.Client {
	config := danatest.Config()
	config.Signer, config.Card.Signer = blankSigner{config.Signer}, blankSigner{config.Card.Signer}
	config.BaseURL, config.Card.BaseURL, config.Card.FinalCodes = baseURL, baseURL, []string{"FINAL"}
	return must(dana.NewClient(config, append([]dana.Option{quick}, opts...)...))
}

// scripted returns a client of a new HTTP/1.1 gateway.
func scripted(t testing.TB, script ...step) *dana.Client {
	t.Helper()
	return newGateway(t, false, script...).client()
}

func eachHTTPVersion(t *testing.T, test func(t *testing.T, http2 bool)) {
	t.Helper()
	t.Run("HTTP1", func(t *testing.T) { t.Parallel(); test(t, false) })
	t.Run("HTTP2", func(t *testing.T) { t.Parallel(); test(t, true) })
}

func from(responder danatest.Responder) step {
	return func(w http.ResponseWriter, s sent) {
		resp := must(responder(s.Request)) //nolint:bodyclose // It is in memory.
		w.WriteHeader(resp.StatusCode)
		_, _ = io.Copy(w, resp.Body)
	}
}

var success = from(danatest.Success())

func failure(code string) step { return signedOnce(code, danatest.Failure(code)) }

func successWith(members string) step { return signedOnce(members, danatest.SuccessWith(members)) }

var signedReplies sync.Map // of *httptest.ResponseRecorder

// signedOnce keeps the reply of the responder with that name for later requests, since
// signing is most of what these tests cost. Such a reply names no attempt.
func signedOnce(name string, responder danatest.Responder) step {
	return func(w http.ResponseWriter, s sent) {
		key := [...]string{name, s.URL.Path, s.head["accessToken"], string(s.body)}
		kept, _ := signedReplies.Load(key)
		reply, ok := kept.(*httptest.ResponseRecorder)
		if !ok {
			reply = httptest.NewRecorder()
			raw := bytes.Replace(s.raw, []byte(s.head["reqMsgId"]), nil, 1)
			s.Request = s.Clone(s.Context())
			s.Body, s.ContentLength = io.NopCloser(bytes.NewReader(raw)), int64(len(raw))
			from(responder)(reply, s)
			signedReplies.Store(key, reply)
		}
		text(reply.Code, reply.Body.String())(w, s)
	}
}

func text(status int, body string) step {
	return func(w http.ResponseWriter, _ sent) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func drop(http.ResponseWriter, sent) { panic(http.ErrAbortHandler) }

func hang(_ http.ResponseWriter, s sent) { <-s.Context().Done() }

func resultBody(status, code string) string {
	return fmt.Sprintf(`{"resultInfo":{"resultStatus":%q,"resultCodeId":"1","resultCode":%q}}`, status, code)
}

func payload(head map[string]string, body string) string {
	return fmt.Sprintf(`{"head":%s,"body":%s}`, must(json.Marshal(head)), body)
}

func sealed(member, payload string) string {
	return fmt.Sprintf(`{%q:%s,"signature":%q}`, member, payload, danatest.Sign([]byte(payload)))
}

// signed answers with body under the request's head and DANA's signature.
func signed(body string) step {
	return func(w http.ResponseWriter, s sent) {
		text(http.StatusOK, sealed("response", payload(s.head, body)))(w, s)
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func through(f roundTripper) dana.Option { return dana.WithHTTPClient(&http.Client{Transport: f}) }

func okResponse(body []byte) *http.Response {
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(body))}
}

// outcome requires an *Error with that disposition and action.
func outcome(t testing.TB, err error, d dana.Disposition, a dana.Action) dana.Error {
	t.Helper()
	var e *dana.Error
	require.ErrorAs(t, err, &e)
	require.Equal(t, fmt.Sprint(d, "/", a), fmt.Sprint(e.Disposition, "/", e.Action), "%v", err)
	require.Equal(t, d, dana.DispositionOf(err))
	require.Equal(t, a, dana.ActionOf(err))
	require.NotContains(t, err.Error(), "\n")
	return *e
}

// simulated is a simulator with one subscription whose cycle is due.
type simulated struct {
	*danatest.Server
	req dana.CreateScheduledPaymentRequest
}

func simulate(t testing.TB) simulated {
	t.Helper()
	sim := danatest.NewServer()
	t.Cleanup(sim.Close)
	return simulated{sim, dueCycle(sim, dana.IDR(100_000))}
}

func dueCycle(sim *danatest.Server, balance dana.Money) dana.CreateScheduledPaymentRequest {
	req := payment()
	req.AccessToken = sim.NewCustomer(balance)
	req.SubscriptionID = sim.NewSubscription(req.AccessToken, dana.IDR(10_000), dana.IDR(50_000))
	req.TransactionID = must(sim.NextCycle(req.SubscriptionID)).TransactionID
	req.Order.MerchantTransID = req.TransactionID + "-1"
	return req
}

// afterAPayment pays req's cycle and returns the request for the next. A real
// subscription has such a payment from its start, on which the query can be tested.
func afterAPayment(sim *danatest.Server, client *dana.Client, req dana.CreateScheduledPaymentRequest) dana.CreateScheduledPaymentRequest {
	balance := sim.Balance(req.AccessToken)
	sim.SetBalance(req.AccessToken, req.Order.Amount)
	must(client.CreateScheduledPayment(context.Background(), req))
	for range 2 { // until even a late query has it
		must(client.QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: req.Order.MerchantTransID}))
	}
	sim.SetBalance(req.AccessToken, balance)
	req.TransactionID = must(sim.NextCycle(req.SubscriptionID)).TransactionID
	req.Order.MerchantTransID = req.TransactionID + "-1"
	return req
}

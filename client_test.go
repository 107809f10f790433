package dana_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestMethodsAreAllListed(t *testing.T) {
	composed := []string{"AllTransactions", "CheckCycle", "Ping", "SettleRefund", "SettleScheduledPayment"}
	client := reflect.TypeFor[*dana.Client]()
	for i := range client.NumMethod() {
		if m := client.Method(i); m.Type.NumIn() > 1 && m.Type.In(1) == reflect.TypeFor[context.Context]() && !slices.Contains(composed, m.Name) {
			assert.True(t, slices.ContainsFunc(methods, func(listed method) bool { return listed.name == m.Name }), "add %s to methods", m.Name)
		}
	}
}

func TestEveryCallSucceedsOnce(t *testing.T) {
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for _, m := range methods {
			g := newGateway(t, http2, success)
			resp, err := m.do(t.Context(), g.client())
			require.NoError(t, err, m.name)
			require.Len(t, g.requests(), 1, m.name)

			r := g.requests()[0]
			assert.Equal(t, http2, r.ProtoMajor == 2)
			assert.Equal(t, "application/json", r.Header.Get("Content-Type"))
			assert.Contains(t, r.UserAgent(), modulePath)
			assert.Empty(t, r.Header.Get("Idempotency-Key"), "net/http would replay the request")

			result, _ := reflect.ValueOf(resp).Elem().FieldByName("Result").Interface().(dana.Result)
			assert.Equal(t, 1, result.Attempts, m.name)
			assert.Equal(t, m.protocol == openAPI, result.Verified, m.name)
			assert.Contains(t, string(result.Raw), result.Code, m.name)
			assert.NotContains(t, string(result.Raw), "clientSecret", m.name)
			if m.protocol == openAPI {
				assert.Equal(t, r.head["reqMsgId"], result.RequestID)
				assert.WithinDuration(t, time.Now(), result.ReplyTime, time.Minute)
			}
		}
	})
}

func truncated(w http.ResponseWriter, _ sent) {
	w.Header().Set("Content-Length", "500")
	_, _ = io.WriteString(w, `{"response":{"head":`)
	_ = http.NewResponseController(w).Flush()
	panic(http.ErrAbortHandler)
}

func TestPassingTrouble(t *testing.T) {
	faults := map[string]step{
		"dropped":   drop,
		"truncated": truncated,
		"429":       text(429, "slow down"),
		"500":       text(500, `{"error":"oops"}`),
		"502":       text(502, "<html>Bad Gateway</html>"),
	}
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for name, fault := range faults {
			for _, m := range methods {
				t.Run(name+"/"+m.name, func(t *testing.T) {
					g := newGateway(t, http2, fault)
					_, err := m.do(t.Context(), g.client())
					checkInterrupted(t, m, err, g, m.resend == always)
				})
			}
		}
	})
}

func checkInterrupted(t *testing.T, m method, err error, g *gateway, resent bool) {
	t.Helper()
	disposition, action, attempts := dana.Retry, dana.ActionResend, 1
	if resent {
		attempts = 3
	}
	if m.movesMoney {
		if disposition = dana.Pending; !resent {
			action = dana.ActionQuery
		}
	}
	e := outcome(t, err, disposition, action)
	assert.Equal(t, m.name, e.Op)
	assert.Equal(t, attempts, e.Attempts)
	require.Len(t, g.requests(), attempts)
	for _, again := range g.requests()[1:] {
		first := g.requests()[0]
		assert.Equal(t, string(first.body), string(again.body))
		if m.protocol == openAPI {
			assert.NotEqual(t, first.head["reqMsgId"], again.head["reqMsgId"])
		}
	}
}

func TestVerifiedSystemError(t *testing.T) {
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for _, m := range methods {
			for _, fault := range []step{failure("SYSTEM_ERROR"), failure("PROCESS_FAIL"), signed(resultBody("S", "SYSTEM_ERROR"))} {
				if m.protocol == openAPI {
					g := newGateway(t, http2, fault)
					_, err := m.do(t.Context(), g.client())
					checkInterrupted(t, m, err, g, m.resend != onlyUnsent)
				}
			}
		}
	})
}

func TestTimeoutAfterSending(t *testing.T) {
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		g := newGateway(t, http2, success, hang)
		require.NoError(t, g.client().Ping(t.Context()), "so that no handshake has to fit in the timeout")
		_, err := g.client(dana.WithTimeout(300*time.Millisecond), once).CreateScheduledPayment(t.Context(), payment())
		outcome(t, err, dana.Pending, dana.ActionResend)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		assert.Len(t, g.requests(), 2)
	})
}

func TestEachCallHasItsOwnTimeout(t *testing.T) {
	for name, want := range map[string]time.Duration{"CreateSubscription": 3, "QueryTransactions": 3, "CreateScheduledPayment": 8, "ApplyOTT": 8, "TokenizationRecurring": 30} {
		_, err := methodNamed(name).do(t.Context(), clientAt("http://127.0.0.1:1", through(func(r *http.Request) (*http.Response, error) {
			deadline, _ := r.Context().Deadline()
			assert.WithinDuration(t, time.Now().Add(want*time.Second), deadline, 2*time.Second, name)
			assert.Nil(t, r.GetBody, "net/http would replay the request")
			return danatest.Success()(r)
		})))
		require.NoError(t, err)
	}
}

func TestUntrustworthyReplies(t *testing.T) {
	ok := resultBody("S", "SUCCESS")
	withHead := func(name string) step {
		return func(w http.ResponseWriter, s sent) {
			signed(ok)(w, sent{head: map[string]string{name: "another"}, Request: s.Request})
		}
	}
	bomb := new(bytes.Buffer)
	zw := gzip.NewWriter(bomb)
	_, _ = zw.Write(bytes.Repeat([]byte(" "), 8<<20))
	require.NoError(t, zw.Close())

	tests := map[string]struct {
		reply    step
		harmless dana.Action // for a call that moves no money
		text     string
		openAPI  bool // only
	}{
		"HTML":   {text(200, "<html>Sign in</html>"), dana.ActionReview, "unreadable", false},
		"empty":  {text(200, ""), dana.ActionReview, "unreadable", false},
		"array":  {text(200, "[]"), dana.ActionReview, "unreadable", false},
		"object": {text(200, "{}"), dana.ActionReview, "", false},
		"403":    {text(403, "Forbidden"), dana.ActionReview, "HTTP 403", false},
		"redirect": {func(w http.ResponseWriter, s sent) {
			http.Redirect(w, s.Request, "/elsewhere", http.StatusTemporaryRedirect)
		}, dana.ActionReview, "HTTP 307", false},
		"gzip bomb": {func(w http.ResponseWriter, s sent) {
			w.Header().Set("Content-Encoding", "gzip")
			text(200, bomb.String())(w, s)
		}, dana.ActionReview, "1 MiB", false},
		"declared too long, and never sent": {func(w http.ResponseWriter, s sent) {
			w.Header().Set("Content-Length", "1048577")
			_ = http.NewResponseController(w).Flush()
			hang(w, s)
		}, dana.ActionReview, "1 MiB", false},
		"unsigned":         {text(200, `{"response":`+payload(nil, ok)+`}`), dana.ActionFixCredentials, "unverified SUCCESS", true},
		"unsigned fault":   {text(200, `{"response":`+payload(nil, resultBody("U", "SYSTEM_ERROR"))+`}`), dana.ActionFixCredentials, "not signed", true},
		"altered":          {text(200, strings.Replace(sealed("response", payload(nil, resultBody("F", "SUCCESS"))), `"F"`, `"S"`, 1)), dana.ActionFixCredentials, "does not match", true},
		"another request":  {withHead("reqMsgId"), dana.ActionReview, "another request", true},
		"another function": {withHead("function"), dana.ActionReview, "another request", true},
		"another client":   {withHead("clientId"), dana.ActionReview, "another client", true},
		"a notification":   {text(200, sealed("request", payload(nil, ok))), dana.ActionReview, "no response member", true},
		"no result":        {signed(`{}`), dana.ActionReview, "no known result", true},
		"unlisted code":    {failure("NEW_CODE"), dana.ActionReview, "NEW_CODE", true},
		"S, unlisted code": {signed(resultBody("S", "ALMOST")), dana.ActionReview, "ALMOST", true},
		"F, success code":  {signed(resultBody("F", "SUCCESS")), dana.ActionReview, "SUCCESS", true},
		"S, a decline":     {signed(resultBody("S", "PARAM_ILLEGAL")), dana.ActionFixRequest, "contradicts", true},
		"U, a decline":     {signed(resultBody("U", "PARAM_ILLEGAL")), dana.ActionFixRequest, "contradicts", true},
	}
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for name, tt := range tests {
			t.Run(name, func(t *testing.T) {
				g := newGateway(t, http2, tt.reply)
				for _, m := range methods {
					if tt.openAPI && m.protocol != openAPI {
						continue
					}
					before := len(g.requests())
					_, err := m.do(t.Context(), g.client())
					if m.movesMoney {
						outcome(t, err, dana.Pending, dana.ActionQuery)
					} else {
						outcome(t, err, dana.Fail, tt.harmless)
					}
					require.ErrorContains(t, err, tt.text, m.name)
					assert.Len(t, g.requests(), before+1, m.name)
				}
			})
		}
	})
}

func TestUnlistedUnknownStatus(t *testing.T) {
	g := newGateway(t, false, signed(resultBody("U", "NEW_CODE")))
	_, err := methodNamed("QueryTransactions").do(t.Context(), g.client())
	outcome(t, err, dana.Retry, dana.ActionResend)
	_, err = g.client().CreateScheduledPayment(t.Context(), payment())
	outcome(t, err, dana.Pending, dana.ActionQuery)
	assert.Len(t, g.requests(), 2)
}

func TestOnlyVerifiedBytesAreDecoded(t *testing.T) {
	declined, forged := payload(nil, resultBody("F", "BALANCE_NOT_ENOUGH")), payload(nil, resultBody("S", "SUCCESS"))
	signature := danatest.Sign([]byte(declined))
	for _, name := range []string{"response", "Response", "RESPONSE", `re\u0073ponse`, "reſponse"} {
		_, err := scripted(t, text(200, fmt.Sprintf(`{"%s":%s,"response":%s,"signature":%q}`, name, forged, declined, signature))).CreateScheduledPayment(t.Context(), payment())
		require.ErrorIs(t, err, dana.ErrBalanceNotEnough, name)

		_, err = scripted(t, text(200, fmt.Sprintf(`{"response":%s,"%s":%s,"signature":%q}`, declined, name, forged, signature))).CreateScheduledPayment(t.Context(), payment())
		assert.False(t, outcome(t, err, dana.Pending, dana.ActionQuery).Verified, name)
		require.ErrorIs(t, err, dana.ErrUnverified)
	}
}

func TestVerifiedReplyCountsAtAnyHTTPStatusAndLayout(t *testing.T) {
	spaced := "{ \"body\" : " + resultBody("S", "SUCCESS") + ",\n\t\"head\" : {\"note\":\"<\\u003e\"} }"
	padded := sealed("response", spaced)
	padded += strings.Repeat(" ", 1<<20-len(padded))
	_, err := scripted(t, text(500, padded)).CreateScheduledPayment(t.Context(), payment())
	require.NoError(t, err)
	_, err = scripted(t, text(200, padded+" ")).CreateScheduledPayment(t.Context(), payment())
	require.ErrorContains(t, err, "1 MiB")
}

func TestUnsentIsResentAndNeverPending(t *testing.T) {
	refused := &net.OpError{Op: "dial", Err: errors.New("connection refused")}
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for _, m := range methods {
			g := newGateway(t, http2, success)
			var dials atomic.Int32
			transport, _ := g.Client().Transport.(*http.Transport)
			transport.DialContext = func(ctx context.Context, network, addr string) (net.Conn, error) {
				if dials.Add(1) <= 4 {
					return nil, refused
				}
				return new(net.Dialer).DialContext(ctx, network, addr)
			}
			_, err := m.do(t.Context(), g.client())
			assert.Equal(t, 3, outcome(t, err, dana.Retry, dana.ActionResend).Attempts, m.name)
			assert.Empty(t, g.requests())

			_, err = m.do(t.Context(), g.client())
			require.NoError(t, err, m.name)
			assert.Len(t, g.requests(), 1)
		}
	})
}

func TestFailedHandshakeIsUnsent(t *testing.T) {
	g := newGateway(t, true, success)
	_, err := clientAt(g.URL).TokenizationRecurring(t.Context(), cardCharge())
	outcome(t, err, dana.Retry, dana.ActionResend)
	require.ErrorAs(t, err, new(*tls.CertificateVerificationError))
	assert.Empty(t, g.requests())
}

func TestReusedConnectionIsNotReplayed(t *testing.T) {
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		g := newGateway(t, http2, success, drop)
		client := g.client()
		require.NoError(t, client.Ping(t.Context()))
		_, err := client.TokenizationRecurring(t.Context(), cardCharge())
		outcome(t, err, dana.Pending, dana.ActionQuery)
		assert.Len(t, g.requests(), 2)
	})
}

func TestPendingSticks(t *testing.T) {
	tests := []struct {
		code        string
		disposition dana.Disposition
		action      dana.Action
		sentinel    error
	}{
		{"PAYMENT_FAILED", dana.Fail, dana.ActionNewOrder, dana.ErrPaymentFailed},
		{"ORDER_IS_CLOSED", dana.Fail, dana.ActionNewOrder, dana.ErrOrderIsClosed},
		{"BALANCE_NOT_ENOUGH", dana.Pending, dana.ActionQuery, dana.ErrBalanceNotEnough},
		{"SUBSCRIPTION_NOT_EXIST", dana.Pending, dana.ActionQuery, dana.ErrSubscriptionNotExist},
		{"INVALID_SUBSCRIPTION_SCHEDULE", dana.Pending, dana.ActionQuery, dana.ErrInvalidSubscriptionSchedule},
		{"REJECT_BY_RISK_CTL", dana.Pending, dana.ActionQuery, dana.ErrRejectByRiskCtl},
		{"REPEAT_REQ_INCONSISTENT", dana.Pending, dana.ActionQuery, dana.ErrRepeatReqInconsistent},
		{"OAUTH_FAILED", dana.Pending, dana.ActionQuery, dana.ErrOAuthFailed},
		{"REQUEST_TRAFFIC_EXCEED_LIMIT", dana.Pending, dana.ActionResend, dana.ErrSystemError},
	}
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for _, tt := range tests {
			_, withinCall := newGateway(t, http2, drop, failure(tt.code)).client().CreateScheduledPayment(t.Context(), payment())
			_, alone := newGateway(t, http2, failure(tt.code)).client().CreateScheduledPayment(t.Context(), payment())
			for _, err := range []error{withinCall, dana.AfterPending(fmt.Errorf("wrapped: %w", alone))} {
				assert.Equal(t, tt.code, outcome(t, err, tt.disposition, tt.action).Code)
				assert.Equal(t, tt.disposition == dana.Fail, errors.Is(err, tt.sentinel), tt.code)
			}
			assert.NotEqual(t, dana.Pending, dana.DispositionOf(alone), "AfterPending leaves its argument alone")
		}

		paid, err := newGateway(t, http2, drop, failure("PAYMENT_IN_PROCESS"), success).client().CreateScheduledPayment(t.Context(), payment())
		require.NoError(t, err)
		assert.Equal(t, 3, paid.Attempts)

		_, err = newGateway(t, http2, failure("REQUEST_TRAFFIC_EXCEED_LIMIT"), failure("BALANCE_NOT_ENOUGH")).client().CreateScheduledPayment(t.Context(), payment())
		outcome(t, err, dana.Fail, dana.ActionCheckFunds)
	})
}

func TestPendingSticksWhenTheGatewayGoesAway(t *testing.T) {
	var g *gateway
	g = newGateway(t, false, func(w http.ResponseWriter, s sent) {
		_ = g.Listener.Close()
		drop(w, s)
	})
	_, err := g.client().CreateScheduledPayment(t.Context(), payment())
	assert.Equal(t, 3, outcome(t, err, dana.Pending, dana.ActionResend).Attempts)

	_, err = g.client().TokenizationRecurring(t.Context(), cardCharge())
	outcome(t, dana.AfterPending(err), dana.Pending, dana.ActionQuery)
}

func TestCancellation(t *testing.T) {
	patient := dana.WithRetry(dana.RetryPolicy{BaseDelay: time.Hour, MaxDelay: time.Hour})
	eachHTTPVersion(t, func(t *testing.T, http2 bool) {
		for _, m := range methods {
			ctx, cancel := context.WithCancelCause(t.Context())
			g := newGateway(t, http2, func(w http.ResponseWriter, s sent) { cancel(errors.New("shutting down")); hang(w, s) })

			_, err := m.do(ctx, g.client(patient))
			require.ErrorIs(t, err, context.Canceled, m.name)
			assert.Equal(t, m.movesMoney, dana.DispositionOf(err) == dana.Pending, m.name)

			_, err = m.do(ctx, g.client())
			require.ErrorIs(t, err, context.Canceled)
			assert.Zero(t, outcome(t, err, dana.Retry, dana.ActionResend).Attempts)
			assert.Len(t, g.requests(), 1)
		}
	})
}

func TestRetryAfter(t *testing.T) {
	asksForAnHour := func(w http.ResponseWriter, s sent) {
		w.Header().Set("Retry-After", "3600")
		failure("PAYMENT_IN_PROCESS")(w, s)
	}
	g := newGateway(t, false, asksForAnHour)
	ctx, cancel := context.WithTimeout(t.Context(), time.Second)
	defer cancel()
	_, err := g.client(dana.WithRetry(dana.RetryPolicy{BaseDelay: 1, MaxDelay: time.Hour})).CreateScheduledPayment(ctx, payment())
	outcome(t, err, dana.Pending, dana.ActionResend)
	require.ErrorIs(t, err, context.DeadlineExceeded, "the wait ends with the context")
	assert.Len(t, g.requests(), 1)

	_, err = scripted(t, asksForAnHour, success).CreateScheduledPayment(t.Context(), payment())
	require.NoError(t, err, "MaxDelay caps the wait")
}

// flakySigner is a KMS that works a number of times.
type flakySigner struct {
	crypto.Signer
	left int
}

func (s *flakySigner) Sign(random io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	if s.left--; s.left < 0 {
		return nil, errors.New("the KMS is down")
	}
	return s.Signer.Sign(random, digest, opts)
}

func TestSignerFailure(t *testing.T) {
	for signatures, want := range []dana.Disposition{dana.Retry, dana.Pending} {
		g := newGateway(t, false, drop)
		config := danatest.Config()
		config.BaseURL, config.Signer = g.URL, &flakySigner{config.Signer, signatures}
		_, err := must(dana.NewClient(config, quick)).CreateScheduledPayment(t.Context(), payment())
		outcome(t, err, want, dana.ActionResend)
		require.ErrorContains(t, err, "the KMS is down")
		assert.Len(t, g.requests(), signatures)
	}
}

// hookedSigner runs a function before it signs.
type hookedSigner struct {
	crypto.Signer
	before func()
}

func (s hookedSigner) Sign(random io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	s.before()
	return s.Signer.Sign(random, digest, opts)
}

func TestAHangingSignerEndsWithTheContext(t *testing.T) {
	g, release := newGateway(t, false, success), make(chan struct{})
	var signing sync.WaitGroup
	hanging := func(cancel func()) *dana.Client {
		signing.Add(1)
		config, hang := danatest.Config(), func() { cancel(); <-release; signing.Done() }
		config.BaseURL, config.Card.BaseURL = g.URL, g.URL
		config.Signer, config.Card.Signer = hookedSigner{config.Signer, hang}, hookedSigner{config.Card.Signer, hang}
		return must(dana.NewClient(config, quick))
	}
	for _, m := range methods {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := m.do(ctx, hanging(cancel))
		outcome(t, err, dana.Retry, dana.ActionResend)
		require.ErrorIs(t, err, context.Canceled, m.name)
	}
	ctx, cancel := context.WithCancel(t.Context())
	w := httptest.NewRecorder()
	hanging(cancel).NotificationHandler(dana.NotificationFuncs{}).ServeHTTP(w, posted("/", openAPINotice("dana.new", "{}")).WithContext(ctx))
	assert.Equal(t, http.StatusInternalServerError, w.Code)

	close(release)
	signing.Wait()
	require.NoError(t, g.client().Ping(t.Context()))
	assert.Len(t, g.requests(), 1, "only the ping was sent")
}

func TestASignersPanicReachesTheCaller(t *testing.T) {
	config := danatest.Config()
	config.Signer = hookedSigner{config.Signer, func() { panic("the HSM is gone") }}
	assert.PanicsWithValue(t, "the HSM is gone", func() { _ = must(dana.NewClient(config)).Ping(t.Context()) })
}

func TestAZeroClientDoesNotPanic(t *testing.T) {
	client := new(dana.Client)
	for _, m := range methods {
		_, err := m.do(t.Context(), client)
		require.ErrorIs(t, err, dana.ErrNotConfigured, m.name)
	}
	_, err := client.SettleScheduledPayment(t.Context(), payment())
	require.ErrorIs(t, err, dana.ErrNotConfigured)
	for _, handler := range []http.Handler{client.NotificationHandler(dana.NotificationFuncs{}), client.CardCallbackHandler(nil)} {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, posted("/", openAPINotice(finishFunction, finishBody)))
		assert.Equal(t, http.StatusInternalServerError, w.Code)
	}
	client.CloseIdleConnections()
}

func TestPing(t *testing.T) {
	sim := simulate(t)
	require.NoError(t, sim.Client().Ping(t.Context()))
	for _, code := range []string{"SUBSCRIPTION_NOT_EXIST", "PARAM_ILLEGAL"} {
		require.NoError(t, scripted(t, failure(code)).Ping(t.Context()))
	}
	outcome(t, scripted(t, failure("NEW_REFUSAL")).Ping(t.Context()), dana.Fail, dana.ActionReview)

	for want, change := range map[string]func(*dana.Config){
		"does not match DANAKey": func(c *dana.Config) { c.DANAKey = &strangerKey().PublicKey },
		"INVALID_SIGNATURE":      func(c *dana.Config) { c.Signer = strangerKey() },
		"OAUTH_FAILED":           func(c *dana.Config) { c.ClientSecret = "another" },
		"UNKNOWN_CLIENT":         func(c *dana.Config) { c.ClientID = "another" },
	} {
		config := sim.Config()
		change(&config)
		err := must(dana.NewClient(config)).Ping(t.Context())
		assert.Equal(t, "Ping", outcome(t, err, dana.Fail, dana.ActionFixCredentials).Op)
		require.ErrorContains(t, err, want)
	}
}

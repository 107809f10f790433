package dana_test

import (
	"bytes"
	"context"
	"crypto"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestMain(m *testing.M) {
	// Defaults that the command line overrides, as make soak does.
	if err := errors.Join(flag.Set("rapid.seed", "20260101"), flag.Set("rapid.checks", "300")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var faultKinds = []string{
	"none", "refused", "dropped", "timeout", "5xx", "HTML", "truncated", "unsigned", "wrong key", "replayed", "cancelled",
	"SYSTEM_ERROR", "12005129", "PAYMENT_IN_PROCESS", "UNKNOWN_EXCEPTION", "NEW_CODE",
	"REQUEST_TRAFFIC_EXCEED_LIMIT", "ACCESS_DENIED", "REJECT_BY_RISK_CTL", "SUBSCRIPTION_PAYMENT_NOT_READY",
}

// fault is what happens to one request, before or after the simulator acts on it.
type fault struct {
	Kind   string
	Commit bool
}

// faultyNetwork is the way to the simulator. Once its faults are used up it works.
type faultyNetwork struct {
	sim    *danatest.Server
	next   http.RoundTripper
	faults []fault
	cancel context.CancelFunc
}

func (n *faultyNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	var f fault
	if len(n.faults) > 0 {
		f, n.faults = n.faults[0], n.faults[1:]
	}
	switch f.Kind {
	case "", "none":
		return okResponse(n.forward(r)), nil
	case "refused":
		return nil, &net.OpError{Op: "dial", Err: errors.New("connection refused")}
	case "dropped":
		n.sim.Inject(r.URL.Path, danatest.Fault{Drop: true, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "5xx":
		n.sim.Inject(r.URL.Path, danatest.Fault{HTTPStatus: 502, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "SYSTEM_ERROR", "12005129", "PAYMENT_IN_PROCESS", "UNKNOWN_EXCEPTION", "NEW_CODE":
		n.sim.Inject(r.URL.Path, danatest.Fault{Code: f.Kind, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "REQUEST_TRAFFIC_EXCEED_LIMIT", "ACCESS_DENIED", "REJECT_BY_RISK_CTL", "SUBSCRIPTION_PAYMENT_NOT_READY":
		n.sim.Inject(r.URL.Path, danatest.Fault{Code: f.Kind}) // a signed decline is true of its own request
		return n.next.RoundTrip(r)
	}

	// The rest replace the reply. A forged or replayed one claims the opposite of the truth.
	claim := resultBody("S", "SUCCESS")
	if f.Commit && bytes.Contains(n.forward(r), []byte(`"resultStatus":"S"`)) {
		claim = resultBody("F", "PAYMENT_FAILED")
	}
	lie := payload(nil, claim)
	switch f.Kind {
	case "timeout":
		return nil, context.DeadlineExceeded
	case "cancelled":
		n.cancel()
		return nil, context.Canceled
	case "HTML":
		return okResponse([]byte("<html>Please sign in</html>")), nil
	case "truncated":
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(iotest.ErrReader(io.ErrUnexpectedEOF))}, nil
	case "unsigned":
		return okResponse([]byte(`{"response":` + lie + `}`)), nil
	case "wrong key":
		digest := sha256.Sum256([]byte(lie))
		signature := base64.StdEncoding.EncodeToString(must(strangerKey().Sign(rand.Reader, digest[:], crypto.SHA256)))
		return okResponse(fmt.Appendf(nil, `{"response":%s,"signature":%q}`, lie, signature)), nil
	}
	return okResponse([]byte(sealed("response", payload(map[string]string{"reqMsgId": "an earlier call's"}, claim)))), nil
}

func (n *faultyNetwork) forward(r *http.Request) []byte {
	resp := must(n.next.RoundTrip(r)) //nolint:bodyclose // The linter does not see through must.
	defer resp.Body.Close()
	return must(io.ReadAll(resp.Body))
}

// TestNoInvoiceIsChargedTwice bills one invoice through random faults, as a
// merchant does who follows the dispositions and actions, and compares what the
// merchant is told with the customer's balance.
func TestNoInvoiceIsChargedTwice(t *testing.T) {
	for name, idempotencyLast := range map[string]bool{"idempotency first": false, "idempotency last": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sim := danatest.NewServer()
			defer sim.Close()
			sim.SetIdempotencyLast(idempotencyLast)
			network := &faultyNetwork{sim: sim, next: new(http.Transport)}
			rapid.Check(t, func(t *rapid.T) { billThroughFaults(t, network) })
		})
	}
}

func billThroughFaults(t *rapid.T, network *faultyNetwork) {
	network.faults = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) fault {
		return fault{rapid.SampledFrom(faultKinds).Draw(t, "kind"), rapid.Bool().Draw(t, "commit")}
	}), 1, 10).Draw(t, "faults")
	sim := network.sim
	client := sim.Client(dana.WithHTTPClient(&http.Client{Transport: network}),
		dana.WithRetry(dana.RetryPolicy{MaxAttempts: rapid.IntRange(1, 3).Draw(t, "attempts"), MaxDelay: 1}))

	funds := dana.IDR(rapid.SampledFrom([]int64{100_000, 25_000, 0}).Draw(t, "funds"))
	req := dueCycle(sim, funds)
	charges := func() int64 { return (funds.Minor - sim.Balance(req.AccessToken).Minor) / req.Order.Amount.Minor }

	var wasPending, mustSettle bool
	for calls, order := 0, 1; calls < 50; calls++ {
		var ctx context.Context
		ctx, network.cancel = context.WithCancel(t.Context())
		var err error
		switch {
		case mustSettle || wasPending && rapid.Bool().Draw(t, "settle"):
			_, err = client.SettleScheduledPayment(ctx, req)
		case wasPending:
			_, err = client.CreateScheduledPayment(ctx, req)
			err = dana.AfterPending(err)
		default:
			_, err = client.CreateScheduledPayment(ctx, req)
		}
		network.cancel()
		t.Logf("order %d: %v", order, err)

		disposition, action := dana.DispositionOf(err), dana.ActionOf(err)
		switch n := charges(); {
		case n > 1:
			t.Fatalf("charged %d times", n)
		case err == nil && n == 0:
			t.Fatalf("a nil error, but not charged")
		case err == nil:
			return
		case disposition != dana.Pending && n > 0:
			t.Fatalf("%s, but charged", disposition)
		}

		wasPending = disposition == dana.Pending
		mustSettle = wasPending && action != dana.ActionResend
		if disposition == dana.Fail && action != dana.ActionFixCredentials {
			topUp := dana.IDR(100_000).Minor
			funds.Minor += topUp
			sim.SetBalance(req.AccessToken, dana.Money{Minor: sim.Balance(req.AccessToken).Minor + topUp, Currency: "IDR"})
			order++
			req.Order.MerchantTransID = fmt.Sprint(req.TransactionID, "-", order)
		}
		// Between calls the merchant has the request only in storage.
		stored := must(json.Marshal(req))
		req = dana.CreateScheduledPaymentRequest{}
		if err := json.Unmarshal(stored, &req); err != nil {
			t.Fatal(err)
		}
	}
	t.Fatalf("the faults ended, but the invoice was never paid")
}

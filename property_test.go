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
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestMain(m *testing.M) {
	// Defaults that the command line overrides, as make soak does.
	if err := errors.Join(flag.Set("rapid.seed", "20260101"), flag.Set("rapid.checks", "2")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type quirks = []danatest.Quirk

// unsurvivable are the quirks under which no client can be right. The docs list
// exactly these.
var unsurvivable = []quirks{
	{danatest.QuirkRepeatChargesAgain},
	{danatest.QuirkQueryBlind, danatest.QuirkHistoryLate},
	{danatest.QuirkQueryLate, danatest.QuirkHistoryLate},
}

// survivable returns every other quirk alone and every other pair. The gateway
// without quirks stands there many times, as it is the likeliest.
func survivable() []quirks {
	sets, all := make([]quirks, 30), danatest.Quirks()
	for i, first := range all {
		sets = append(sets, quirks{first})
		for _, second := range all[i+1:] {
			sets = append(sets, quirks{first, second})
		}
	}
	return slices.DeleteFunc(sets, func(set quirks) bool {
		return slices.ContainsFunc(unsurvivable, func(fatal quirks) bool {
			return !slices.ContainsFunc(fatal, func(q danatest.Quirk) bool { return !slices.Contains(set, q) })
		})
	})
}

// TestNoInvoiceIsChargedTwice bills an invoice through random faults, as a merchant
// does who follows the docs, and compares what the merchant is told with the
// customer's balance. It then does the same with a refund and a card charge.
func TestNoInvoiceIsChargedTwice(t *testing.T) {
	var paid, open atomic.Int64
	sets := survivable()
	t.Cleanup(func() {
		t.Logf("%d sets of quirks: %d invoices ended paid, %d were left to a person or to time", len(sets), paid.Load(), open.Load())
	})
	for i, set := range sets {
		t.Run(strings.ReplaceAll(fmt.Sprint(i, set), " ", ","), func(t *testing.T) {
			t.Parallel()
			sim, next := danatest.NewServer(), new(http.Transport)
			defer sim.Close()
			defer next.CloseIdleConnections()
			sim.SetQuirks(set...)
			rapid.Check(t, func(t *rapid.T) {
				rapid.SliceOfN(rapid.Bool(), i, i).Draw(t, "skipped, so that each set meets other faults")
				m := newMerchant(t, &faultyNetwork{sim: sim, next: next})
				switch order := m.bill(); {
				case order != nil:
					paid.Add(1)
					m.refund(order)
				case len(set) == 0:
					t.Fatalf("the faults ended, but the invoice was never paid")
				default:
					open.Add(1)
				}
				m.chargeCard()
			})
		})
	}
}

// TestUnsurvivableQuirks shows that one lost reply is enough under each of them.
func TestUnsurvivableQuirks(t *testing.T) {
	var listed []string
	for _, set := range unsurvivable {
		sim := simulate(t)
		sim.SetQuirks(set...)
		sim.SetIdempotencyLast(true)
		must(sim.Client().CreateScheduledPayment(t.Context(), sim.req))
		_, err := sim.Client().SettleScheduledPayment(t.Context(), sim.req)
		assert.True(t, len(sim.Ledger()) == 2 || err != nil && dana.DispositionOf(err) != dana.Pending, "%v can be survived", set)
		listed = append(listed, "`"+strings.ReplaceAll(strings.Trim(fmt.Sprint(set), "[]"), " ", "` with `")+"`")
	}
	_, section, _ := strings.Cut(read("docs/outcomes.md"), "## What no client survives\n")
	section, _, _ = strings.Cut(section, "\n## ")
	var documented []string
	for _, row := range regexp.MustCompile("(?m)^\\| (`.*?) \\|").FindAllStringSubmatch(section, -1) {
		documented = append(documented, row[1])
	}
	assert.Equal(t, listed, documented)
}

// merchant has one invoice, and fails its test as soon as it is told a falsehood.
type merchant struct {
	t       *rapid.T
	network *faultyNetwork
	sim     *danatest.Server
	client  *dana.Client
	req     dana.CreateScheduledPaymentRequest
	funds   int64 // all that the customer has put in
}

func newMerchant(t *rapid.T, network *faultyNetwork) *merchant {
	sim, funds := network.sim, dana.IDR(rapid.SampledFrom([]int64{100_000, 25_000, 0}).Draw(t, "funds"))
	sim.SetIdempotencyLast(rapid.Bool().Draw(t, "idempotency last"))
	client := sim.Client(dana.WithHTTPClient(&http.Client{Transport: network}),
		dana.WithRetry(dana.RetryPolicy{MaxAttempts: rapid.IntRange(1, 3).Draw(t, "attempts"), MaxDelay: 1}))
	return &merchant{t, network, sim, client, dueCycle(sim, funds), funds.Minor}
}

func (m *merchant) drawFaults(most int) {
	m.network.faults = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) fault {
		return fault{rapid.SampledFrom(faultKinds).Draw(t, "kind"), rapid.Bool().Draw(t, "commit")}
	}), 1, most).Draw(m.t, "faults")
}

// context returns the context of the next call, which the network may cancel.
func (m *merchant) context() (ctx context.Context) {
	ctx, m.network.cancel = context.WithCancel(m.t.Context())
	m.network.patience = 12
	return ctx
}

func (m *merchant) spent() int64 { return m.funds - m.sim.Balance(m.req.AccessToken).Minor }

// expect checks what the merchant is told of the cycle. Told nothing, it still
// must not have been charged twice.
func (m *merchant) expect(paid, unpaid bool, told any) {
	m.t.Logf("%s: %v", m.req.Order.MerchantTransID, told)
	if n := m.spent() / m.req.Order.Amount.Minor; n > 1 || paid && n == 0 || unpaid && n > 0 {
		m.t.Fatalf("charged %d times, but told %v", n, told)
	}
}

// bill returns the payment, or nil if the invoice is still open when it gives up.
func (m *merchant) bill() *dana.CyclePayment {
	m.drawFaults(10)
	check := dana.CheckCycleRequest{SubscriptionID: m.req.SubscriptionID, TransactionID: m.req.TransactionID}
	var wasPending, mustSettle, mustCheck bool
	for calmCalls := 0; calmCalls < 8; {
		if len(m.network.faults) == 0 {
			calmCalls++
		}
		if mustCheck {
			cycle := must(m.client.CheckCycle(m.context(), check))
			m.expect(cycle.State == dana.CyclePaid, cycle.State == dana.CycleUnpaid, cycle)
			switch check.Orders = cycle.Orders; cycle.State {
			case dana.CyclePaid:
				return &cycle.Payments[0]
			case dana.CycleUnpaid:
				mustCheck, m.req.Order.MerchantTransID = false, fmt.Sprint(m.req.TransactionID, "-", len(check.Orders)+1)
			case dana.CycleConflict:
				return nil
			}
			continue
		}

		ctx := m.context()
		paid, err := m.send(ctx, wasPending, mustSettle)
		disposition, action := dana.DispositionOf(err), dana.ActionOf(err)
		m.expect(err == nil, err != nil && disposition != dana.Pending, err)
		switch {
		case err == nil:
			return &dana.CyclePayment{AcquirementID: paid.AcquirementID}
		case action == dana.ActionReview && (ctx.Err() == nil || calmCalls > 1):
			return nil
		case disposition == dana.Fail && action != dana.ActionFixCredentials:
			m.topUp()
			check.Orders = append(check.Orders, dana.CycleOrder{MerchantTransID: m.req.Order.MerchantTransID, Amount: m.req.Order.Amount})
			mustCheck = true
		}
		wasPending = disposition == dana.Pending
		mustSettle = wasPending && action != dana.ActionResend
	}
	return nil
}

// send has the request only from storage, as a merchant does between calls.
func (m *merchant) send(ctx context.Context, wasPending, mustSettle bool) (*dana.CreateScheduledPaymentResponse, error) {
	var req dana.CreateScheduledPaymentRequest
	must(0, json.Unmarshal(must(json.Marshal(m.req)), &req))
	if mustSettle || wasPending && rapid.Bool().Draw(m.t, "settle") {
		return m.client.SettleScheduledPayment(ctx, req)
	}
	paid, err := m.client.CreateScheduledPayment(ctx, req)
	if wasPending {
		err = dana.AfterPending(err)
	}
	return paid, err
}

func (m *merchant) topUp() {
	amount := dana.IDR(100_000)
	m.funds += amount.Minor
	amount.Minor += m.sim.Balance(m.req.AccessToken).Minor
	m.sim.SetBalance(m.req.AccessToken, amount)
}

func (m *merchant) refund(payment *dana.CyclePayment) {
	m.drawFaults(2)
	req, before := refund(), m.spent()
	req.AccessToken, req.MerchantRefundID, req.AcquirementID = "", m.req.TransactionID, payment.AcquirementID
	_, err := m.client.RefundPayment(m.context(), req)
	if dana.DispositionOf(err) == dana.Pending {
		ctx := m.context()
		m.network.patience = 1
		_, err = m.client.SettleRefund(ctx, req)
	}
	n := (before - m.spent()) / req.Amount.Minor
	if n > 1 || err == nil && n == 0 || err != nil && dana.DispositionOf(err) != dana.Pending && n > 0 {
		m.t.Fatalf("refunded %d times, but told %v", n, err)
	}
}

func (m *merchant) chargeCard() {
	m.drawFaults(2)
	before, req := len(m.sim.Ledger()), cardCharge()
	_, err := m.client.TokenizationRecurring(m.context(), req)
	moved := m.sim.Ledger()[before:]
	if len(moved) > 1 || err == nil && (len(moved) == 0 || moved[0].Amount != req.Amount) || err != nil && dana.DispositionOf(err) != dana.Pending && len(moved) > 0 {
		m.t.Fatalf("the card was charged %v, but the merchant told %v", moved, err)
	}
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
	patience int // the requests that still get through after that, until the call is cancelled
	sim      *danatest.Server
	next     http.RoundTripper
	faults   []fault
	cancel   context.CancelFunc
}

func (n *faultyNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	var f fault
	if len(n.faults) > 0 {
		f, n.faults = n.faults[0], n.faults[1:]
	} else if n.patience--; n.patience < 0 {
		f.Kind = "cancelled"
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

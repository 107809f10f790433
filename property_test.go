package dana_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

const defaultChecks = "2"

var pairs = flag.Bool("pairs", false, "bill under every pair of quirks too, as any other -rapid.checks than the default does")

func TestMain(m *testing.M) {
	// Defaults that the command line overrides, as make soak does.
	if err := errors.Join(flag.Set("rapid.seed", "20260101"), flag.Set("rapid.checks", defaultChecks)); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

type quirks = []danatest.Quirk

// unsurvivable are the quirks under which no client can be right. The docs list
// exactly these.
var unsurvivable = []quirks{
	{danatest.QuirkRepeatChargesAgain},
	{danatest.QuirkQueryLate, danatest.QuirkHistoryLate},
}

// survivable returns every other quirk alone, the sets that hide an order from both
// witnesses, and if asked every other pair. The gateway without quirks stands there
// many times, as it is the likeliest.
func survivable(everyPair bool) []quirks {
	sets, all := make([]quirks, 10), append(danatest.Quirks(), danatest.QuirkHistoryBareInit)
	if everyPair {
		sets = make([]quirks, 30)
	}
	for _, query := range (quirks{danatest.QuirkQueryBlind, danatest.QuirkQueryRefused}) {
		for _, history := range (quirks{danatest.QuirkHistoryBareInit, danatest.QuirkHistoryLate}) {
			sets = append(sets, quirks{query, history, danatest.QuirkDeclineStaysOpen}, quirks{query, history, danatest.QuirkSuccessAwaitsCheckout})
		}
	}
	for i, first := range all {
		sets = append(sets, quirks{first})
		for _, second := range all[i+1:] {
			if everyPair {
				sets = append(sets, quirks{first, second})
			}
		}
	}
	return slices.DeleteFunc(sets, func(set quirks) bool {
		return slices.ContainsFunc(unsurvivable, func(fatal quirks) bool {
			return !slices.ContainsFunc(fatal, func(q danatest.Quirk) bool { return !slices.Contains(set, q) })
		})
	})
}

// TestNoInvoiceIsChargedTwice bills an invoice through random faults and outages, as
// a merchant does who follows the docs, and compares what the merchant is told with
// the ledger. Support may collect the cycle while the order is pending. The test then
// does the same with a refund and a card charge.
func TestNoInvoiceIsChargedTwice(t *testing.T) {
	var paid, open, bySupport, unseen atomic.Int64
	sets := survivable(*pairs || flag.Lookup("rapid.checks").Value.String() != defaultChecks)
	t.Cleanup(func() {
		t.Logf("%d sets of quirks: %d invoices ended paid, %d were left to a person or to time, and support collected %d; %d of those were paid again, by a resend that no history could stop",
			len(sets), paid.Load(), open.Load(), bySupport.Load(), unseen.Load())
	})
	for i, set := range sets {
		t.Run(strings.ReplaceAll(fmt.Sprint(i, set), " ", ","), func(t *testing.T) {
			t.Parallel()
			sim := newQuickSimulator(t)
			rapid.Check(t, func(t *rapid.T) {
				rapid.SliceOfN(rapid.Bool(), i, i).Draw(t, "skipped, so that each set meets other faults")
				m := newMerchant(t, sim, set)
				order := m.bill()
				m.finishOpenOrders()
				switch {
				case m.support.order != "":
					bySupport.Add(1)
					unseen.Add(int64(m.charges("") - 1))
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
		sim.req = afterAPayment(sim.Server, sim.Client(), sim.req)
		sim.SetQuirks(set...)
		sim.SetIdempotencyLast(true)
		must(sim.Client().CreateScheduledPayment(t.Context(), sim.req))
		_, err := sim.Client().SettleScheduledPayment(t.Context(), sim.req)
		assert.True(t, len(sim.Ledger()[1:]) == 2 || err != nil && dana.DispositionOf(err) != dana.Pending, "%v can be survived", set)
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
	quirks  quirks
	client  *dana.Client
	direct  *dana.Client // meets no fault
	req     dana.CreateScheduledPaymentRequest
	orders  []string // all that it has sent
	funds   int64    // all that the customer has put in
	support support
}

// support is what has happened since somebody else collected the cycle.
type support struct {
	order       string // DANA's id for their payment; empty if there is none
	looked      bool   // the call in hand has asked for the history
	shown       bool   // a history has shown their payment
	resentBlind bool   // a resend went out although no history had
	tooEarly    bool   // a resend went out without a look, or against one
}

func newMerchant(t *rapid.T, sim quickSimulator, set quirks) *merchant {
	funds := dana.IDR(rapid.SampledFrom([]int64{100_000, 25_000, 0}).Draw(t, "funds"))
	m := &merchant{t: t, sim: sim.Server, quirks: set, direct: sim.client(sim.transport, 1), funds: funds.Minor}
	m.network = &faultyNetwork{sim: sim.Server, next: sim.transport, observe: m.observe}
	m.client = sim.client(m.network, rapid.IntRange(1, 3).Draw(t, "attempts"))
	m.withoutQuirks(func() { m.req = afterAPayment(sim.Server, m.direct, dueCycle(sim.Server, funds)) })
	m.orders = []string{m.req.Order.MerchantTransID}
	sim.SetIdempotencyLast(rapid.Bool().Draw(t, "idempotency last"))
	return m
}

func (m *merchant) withoutQuirks(do func()) {
	m.sim.SetQuirks()
	defer m.sim.SetQuirks(m.quirks...)
	do()
}

// openOrders returns DANA's ids of the merchant's orders that are truly in progress.
func (m *merchant) openOrders() (ids []string) {
	m.withoutQuirks(func() {
		for _, id := range m.orders {
			if o, err := m.direct.QueryPayment(m.t.Context(), dana.QueryPaymentRequest{MerchantTransID: id}); err == nil && o.Status == dana.PaymentInit {
				ids = append(ids, o.AcquirementID)
			}
		}
	})
	return ids
}

// finishOpenOrders has the customer pay whatever still waits for them.
func (m *merchant) finishOpenOrders() {
	m.network.down = nil
	if slices.Contains(m.quirks, danatest.QuirkDeclineStaysOpen) || slices.Contains(m.quirks, danatest.QuirkSuccessAwaitsCheckout) {
		m.topUp()
		for _, id := range m.openOrders() {
			must(m.sim.Approve(m.sim.URL + "/simulator/payment?acquirementId=" + id))
		}
	}
	m.expectOneChargeAtMost("nothing more")
}

// supportCollects charges the cycle under another id, if that is truly safe now.
func (m *merchant) supportCollects() {
	if m.charges("") > 0 || len(m.openOrders()) > 0 {
		return
	}
	m.topUp()
	m.withoutQuirks(func() {
		req := m.req
		req.Order.MerchantTransID = "support-" + req.TransactionID
		m.support.order = must(m.direct.CreateScheduledPayment(m.t.Context(), req)).AcquirementID
		for range 2 { // until even a late history has it
			must(m.direct.QueryTransactions(m.t.Context(), dana.QueryTransactionsRequest{SubscriptionID: req.SubscriptionID}))
		}
	})
}

func (m *merchant) observe(path string, reply []byte) {
	switch s := &m.support; {
	case s.order == "":
	case path == danatest.PathQueryTransactions:
		s.looked = true
		s.shown = s.shown || bytes.Contains(reply, []byte(s.order)) && bytes.Contains(reply, []byte(`"`+m.req.TransactionID+`"`))
	case path == danatest.PathCreateScheduledPayment:
		s.resentBlind, s.tooEarly = true, s.tooEarly || s.shown || !s.looked
	}
}

func (m *merchant) drawFaults(most int) {
	m.network.faults = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) fault {
		return fault{rapid.SampledFrom(faultKinds).Draw(t, "kind"), rapid.Bool().Draw(t, "commit")}
	}), 1, most).Draw(m.t, "faults")
}

// context returns the context of the next call, which the network may cancel.
func (m *merchant) context() (ctx context.Context) {
	ctx, m.network.cancel = context.WithCancel(m.t.Context())
	m.network.patience, m.support.looked = 14, false
	return ctx
}

func (m *merchant) spent() int64 { return m.funds - m.sim.Balance(m.req.AccessToken).Minor }

// charges counts the cycle's charges whose order id starts with prefix.
func (m *merchant) charges(prefix string) (n int) {
	for _, e := range m.sim.Ledger() {
		if e.Kind == danatest.EntryCharge && e.TransactionID == m.req.TransactionID && strings.HasPrefix(e.MerchantTransID, prefix) {
			n++
		}
	}
	return n
}

// expect checks what the merchant is told of the orders whose id starts with prefix.
func (m *merchant) expect(prefix string, paid, unpaid bool, told any) {
	m.t.Logf("%s: %v", m.req.Order.MerchantTransID, told)
	if n := m.charges(prefix); paid && n == 0 || unpaid && n > 0 {
		m.t.Fatalf("charged %d times, but told %v", n, told)
	}
	m.expectOneChargeAtMost(told)
}

// expectOneChargeAtMost has one exception, which the docs name: a history that cannot
// be read does not stop a resend, although support may have collected the cycle.
func (m *merchant) expectOneChargeAtMost(told any) {
	if m.support.tooEarly {
		m.t.Fatalf("resent without a look, or although the history showed support's payment, and was told %v", told)
	}
	if n := m.charges(""); m.charges(m.req.TransactionID) > 1 || n > 1 && !m.support.resentBlind {
		m.t.Fatalf("charged %d times, and told %v", n, told)
	}
}

// drawOutage takes the query, the history, both or neither down for the next call.
func (m *merchant) drawOutage() {
	m.network.down = map[string]string{}
	for _, path := range []string{danatest.PathQueryPayment, danatest.PathQueryTransactions} {
		if rapid.IntRange(0, 2).Draw(m.t, "up") == 2 {
			m.network.down[path] = rapid.SampledFrom(outageKinds).Draw(m.t, "outage")
		}
	}
}

// bill returns the payment, or nil if the invoice is still open when it gives up.
func (m *merchant) bill() *dana.CyclePayment {
	m.drawFaults(10)
	check := dana.CheckCycleRequest{SubscriptionID: m.req.SubscriptionID, TransactionID: m.req.TransactionID}
	var wasPending, mustSettle, mustCheck bool
	for calls, calmCalls := 0, 0; calmCalls < 8; calls++ {
		if m.network.down = nil; calls < 3 || len(m.network.faults) > 0 {
			m.drawOutage()
		} else {
			calmCalls++
		}
		if mustCheck {
			cycle := must(m.client.CheckCycle(m.context(), check))
			m.expect("", cycle.State == dana.CyclePaid, cycle.State == dana.CycleUnpaid, cycle)
			switch check.Orders = cycle.Orders; cycle.State {
			case dana.CyclePaid:
				return &cycle.Payments[0]
			case dana.CycleUnpaid:
				m.topUp()
				mustCheck, m.req.Order.MerchantTransID = false, fmt.Sprint(m.req.TransactionID, "-", len(check.Orders)+1)
				m.orders = append(m.orders, m.req.Order.MerchantTransID)
			case dana.CycleConflict:
				return nil
			}
			continue
		}

		if wasPending && rapid.IntRange(0, 3).Draw(m.t, "support") == 3 {
			m.supportCollects()
		}
		ctx := m.context()
		paid, err := m.send(ctx, wasPending, mustSettle || m.support.order != "")
		disposition, action := dana.DispositionOf(err), dana.ActionOf(err)
		m.expect(m.req.TransactionID, err == nil, err != nil && disposition != dana.Pending, err)
		callAgain := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
		switch {
		case err == nil:
			return &dana.CyclePayment{AcquirementID: paid.AcquirementID}
		case action == dana.ActionReview && callAgain && ctx.Err() == nil:
			m.t.Fatalf("told that time ran out, although it did not: %v", err)
		case action == dana.ActionReview && (!callAgain || calmCalls > 1):
			return nil
		case disposition == dana.Fail && action != dana.ActionFixCredentials:
			if rapid.Bool().Draw(m.t, "top up before the check") {
				m.topUp()
			}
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

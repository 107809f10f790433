package billing

import (
	"fmt"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// choice is one thing that may happen next, with its weight among the others.
type choice struct {
	weight int
	do     func()
}

func (s *story) choose(choices ...choice) {
	var total int
	for _, c := range choices {
		total += c.weight
	}
	n := s.random.IntN(total)
	for _, c := range choices {
		if n -= c.weight; n < 0 {
			c.do()
			return
		}
	}
}

func (s *story) passOneOf(durations ...time.Duration) {
	d := pick(s, durations...)
	s.note("pass", d)
	s.pass(d)
}

func (s *story) fault() danatest.Fault {
	code := pick(s, "BALANCE_NOT_ENOUGH", "PAYMENT_FAILED", "ORDER_IS_CLOSED", "USER_STATUS_IS_FROZEN", "REJECT_BY_RISK_CTL",
		"SUBSCRIPTION_PAYMENT_NOT_READY", "OAUTH_FAILED", "REQUEST_TRAFFIC_EXCEED_LIMIT", "PARAM_ILLEGAL", "REPEAT_REQ_INCONSISTENT")
	unclear := pick(s, "SYSTEM_ERROR", "PAYMENT_IN_PROCESS", "NEVER_HEARD_OF")
	return pick(s, lostReply, lostRequest, danatest.Fault{Code: code}, danatest.Fault{Code: code}, danatest.Fault{Code: unclear, Commit: true})
}

func (s *story) spoilCharges() {
	faults := []danatest.Fault{s.fault(), s.fault()}[:1+s.random.IntN(2)]
	s.note("faults", fmt.Sprintf("%+v", faults))
	s.faults[pathPay] = append(s.faults[pathPay], faults...)
}

func (s *story) outage() {
	path := pick(s, pathQuery, pathHistory, danatest.PathRefundPayment, danatest.PathQueryRefunds, danatest.PathRemoveSubscription)
	s.note("outage", path)
	s.faults[path] = append(s.faults[path], slices.Repeat([]danatest.Fault{pick(s, lostReply, lostRequest)}, 1+s.random.IntN(3))...)
}

// denyOnce never lets two wrong answers follow each other, which would be believed.
func (s *story) denyOnce() {
	path := pick(s, pathPay, danatest.PathQuerySubscription, danatest.PathRemoveSubscription)
	s.note("one wrong denial", path)
	s.faults[path] = append(s.faults[path], danatest.Fault{Code: "SUBSCRIPTION_NOT_EXIST"}, danatest.Fault{})
}

// misroute is a wrong deploy, which lasts for a few of the story's acts.
func (s *story) misroute(act func()) {
	if s.misrouted {
		return
	}
	s.note("wrong gateway")
	s.misrouted = true
	for range s.random.IntN(5) {
		act()
		s.judgeEachMoment()
	}
	s.passOneOf(10*time.Minute, 10*time.Hour, 30*time.Hour)
	s.note("right gateway")
	s.misrouted = false
}

func (s *story) setBalance(a *account) {
	rupiah := pick[int64](s, 0, 1_000_000, 1_000_000)
	s.note("balance", a.id, rupiah)
	s.sim.SetBalance(a.token, dana.IDR(rupiah))
}

func (s *story) redeliverAny() {
	if notices := s.sim.Notices(); len(notices) > 0 {
		notice := pick(s, notices...)
		s.note("redeliver", notice.ID, notice.Kind)
		s.listening(func() { s.ok(s.sim.Redeliver(notice.ID)) })
	}
}

func (s *story) cancel(a *account) {
	s.note("cancel", a.id)
	s.ok(s.Cancel(s.ctx, a.id))
	s.mayEnd[a.id] = true
	if _, again := s.cancelled[a.id]; !again {
		s.cancelled[a.id] = len(s.sim.Ledger())
	}
}

// payNow is a customer who presses the button up to three times.
func (s *story) payNow(a *account) {
	for range 1 + s.random.IntN(3) {
		unpaid := must(s.Access(s.ctx, a.id, "")).Unpaid
		if unpaid.TransactionID == "" {
			return
		}
		s.note("pay now", unpaid.TransactionID)
		before := must(s.store.Invoice(s.ctx, a.id, unpaid.TransactionID))
		s.allowed(s.Retry(s.ctx, a.id, unpaid.TransactionID))
		s.pass(0)
		if after := must(s.store.Invoice(s.ctx, a.id, unpaid.TransactionID)); unpaid.State == InvoiceScheduled && unpaid.DueTime.After(s.Now()) {
			require.Equal(s.t, before.Retries, after.Retries, "a manual try has used up a scheduled one")
			require.False(s.t, !after.Open() && after.Action == dana.ActionCheckFunds, "a manual try has failed %+v", after)
		}
	}
}

// importAgain imports the first file, whose token may have been replaced since.
func (s *story) importAgain(a *account) {
	s.note("import again", a.id)
	before, customer := must(s.Subscription(s.ctx, a.id)), must(s.store.Customer(s.ctx, a.id))
	s.ok(s.ImportAll(s.ctx, []ImportRow{s.files[a.id]}))
	before.Price = price
	require.Equal(s.t, before, must(s.Subscription(s.ctx, a.id)))
	if !customer.Revoked {
		require.Equal(s.t, customer.TokenHash, must(s.store.Customer(s.ctx, a.id)).TokenHash, "an old file has replaced a token")
	}
}

// nextRefund returns an id, and an amount that names the refund in the ledger.
func (s *story) nextRefund() (string, dana.Money) {
	s.refunds++
	return fmt.Sprint("refund-", s.refunds), dana.IDR(s.refunds)
}

// paidBill prefers a cycle that has a payment.
func (s *story) paidBill() *bill {
	paid := slices.DeleteFunc(slices.Clone(s.bills), func(b *bill) bool { return len(b.charges()) == 0 })
	if len(paid) == 0 {
		return pick(s, s.bills...)
	}
	return pick(s, paid[max(len(paid)-2, 0):]...)
}

func (s *story) refund(b *bill) {
	id, amount := s.nextRefund()
	_, err := s.Refund(s.ctx, RefundRequest{ID: id, SubscriptionID: b.id, TransactionID: b.cycle, Amount: amount})
	s.note("refund", b.cycle, id, err)
	if s.allowed(err); err == nil {
		s.refundedWhenAsked[b.cycle] = s.refundedInLedger(b.cycle)
	}
}

// refundOutside is a refund in DANA's portal, which somebody may then ask for here too.
func (s *story) refundOutside(b *bill) {
	for _, e := range s.moved(danatest.EntryCharge, b.cycle) {
		id, amount := s.nextRefund()
		_, err := s.sim.Client().RefundPayment(s.ctx, dana.RefundPaymentRequest{MerchantRefundID: id, AcquirementID: e.AcquirementID, Amount: amount, AppliedTime: s.Now()})
		s.note("refund outside", b.cycle, id, err)
	}
	if pick(s, true, false) {
		s.refund(b)
	}
}

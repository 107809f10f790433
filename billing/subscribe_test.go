package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestFirstCycleReminderAfterActivation(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.Now()}
	b.remind(b.due)
	r.pass(2 * day)
	b.charged(signup.SignupID)
}

func TestFirstPaymentHasOneInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.Now()}
	b.remind(b.due)
	r.pass(2 * day)
	assert.Len(t, r.heard(EventPaid), 1)
	r.noFlags()
	must(r.Refund(r.ctx, RefundRequest{ID: "r1", SubscriptionID: a.id, TransactionID: signup.SignupID}))
	_, err := r.Refund(r.ctx, RefundRequest{ID: "r2", SubscriptionID: a.id, TransactionID: b.cycle})
	require.ErrorIs(t, err, ErrWrongState)
	r.pass(time.Minute)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathRefundPayment))
}

func TestSubscribe(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"notice", "SNAP notice", "history"} {
		t.Run(way, func(t *testing.T) {
			r := newRig(t)
			r.sim.SetSNAPNotices(way == "SNAP notice")
			a, _ := r.subscribe(100_000)
			again := must(r.Subscribe(r.ctx, signup))
			assert.Equal(t, a.id, again.SubscriptionID)
			r.pass(time.Minute)
			assert.Equal(t, SubscriptionPending, a.state())

			must(r.sim.Approve(string(again.URL)))
			if way == "history" {
				r.pass(time.Minute)
			} else {
				r.redeliver(danatest.NoticePaid)
			}
			assert.Equal(t, SubscriptionActive, a.state())
			r.redeliver(danatest.NoticePaid)
			a.newCycle()
			r.pass(3 * day)

			assert.Len(t, r.heard(EventActivated), 1)
			assert.Len(t, r.heard(EventPaid), 2)
			first := must(r.Invoice(r.ctx, a.id, signup.SignupID))
			assert.Equal(t, []any{InvoicePaid, price, r.sim.Ledger()[0].AcquirementID}, []any{first.State, first.Amount, first.AcquirementID})
			r.noFlags()
			_, err := r.Subscribe(r.ctx, signup)
			require.ErrorIs(t, err, ErrWrongState)
			assert.Equal(t, 1, r.sim.Requests(danatest.PathCreateSubscription))
		})
	}
}

func TestReminderOfTheFirstCycleDoesNotChargeItAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.Now()}
	b.remind(b.due)
	r.pass(2 * day)
	b.charged(signup.SignupID)
	assert.Equal(t, SubscriptionActive, a.state())
}

func TestAbandonedCheckout(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	r.skip(49 * time.Hour)
	r.pass(0)
	assert.Equal(t, SubscriptionAbandoned, a.state())
	assert.Zero(t, must(r.RunDue(r.ctx)))

	other := signup
	other.Price = dana.IDR(9000)
	_, err := r.Subscribe(r.ctx, other)
	require.ErrorIs(t, err, ErrInvalid)

	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	assert.Equal(t, SubscriptionActive, a.state())
}

func TestFirstPaymentAfterACancelIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	r.ok(r.Cancel(r.ctx, a.id))
	r.pass(2 * day)
	assert.Equal(t, SubscriptionCancelled, a.state())
	r.flagged(FlagPaidLate)
}

// static returns an active subscription whose price DANA deducts, of the customer ayu.
func (r *rig) static() *account {
	return r.checkedOut(500_000, func(q *SubscribeRequest) { q.StaticAmount = true })
}

func (r *rig) checkedOut(rupiah int64, changes ...func(*SubscribeRequest)) *account {
	a, checkout := r.subscribe(rupiah, changes...)
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	return a
}

func TestSecondSignupForAPlanIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	firstTab, early := r.subscribe(500_000)
	checkout := func(id, goodsID string) Checkout {
		req := signup
		req.SignupID, req.GoodsID = id, goodsID
		return must(r.Subscribe(r.ctx, req))
	}
	secondTab, otherPlan := checkout("signup-2", ""), checkout("signup-3", "silver")
	for _, c := range []Checkout{secondTab, otherPlan, early} {
		r.skip(time.Second)
		r.listening(func() { must(r.sim.Approve(string(c.URL))) })
	}
	r.pass(0)
	r.flagged(FlagDuplicate)
	assert.Equal(t, firstTab.id, r.flags()[0].SubscriptionID, "it was paid last")

	r.ok(r.Cancel(r.ctx, secondTab.SubscriptionID))
	r.pass(0)
	r.noFlags()
}

package billing

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/danatest"
)

func (a *account) access() Access {
	return must(a.Access(a.ctx, must(a.Subscription(a.ctx, a.id)).CustomerID, ""))
}

func (a *account) hasAccess(reason AccessReason) {
	a.t.Helper()
	got := a.access()
	require.Equal(a.t, reason, got.Reason)
	require.Equal(a.t, reason != AccessLapsed && reason != AccessNone, got.Active)
}

func (r *rig) accessEvents() (types []EventType) {
	for _, e := range r.heard(EventAccessBegan, EventAccessLapsed) {
		types = append(types, e.Type)
	}
	return types
}

func TestAccessFromCheckoutToLapseAndBack(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	assert.Equal(t, Access{Reason: AccessNone}, must(r.Access(r.ctx, "nobody\x00", "")))
	a, checkout := r.subscribe(25_000, func(q *SubscribeRequest) { q.GoodsID = "gold" })
	a.hasAccess(AccessNone)
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	end := must(r.Invoice(r.ctx, a.id, signup.SignupID)).PeriodEnd
	assert.WithinDuration(t, monthAfter(r.Now()), end, 0)
	assert.Equal(t, Access{Active: true, Reason: AccessPaid, SubscriptionID: a.id, PaidThrough: end, Until: end.Add(3 * day), NextRenewal: end}, must(r.Access(r.ctx, "ayu", "gold")))
	assert.False(t, must(r.Access(r.ctx, "ayu", "silver")).Active)

	r.passTo(end)
	b := a.newCycle()
	r.pass(3*day - time.Millisecond)
	a.hasAccess(AccessGrace)
	assert.Equal(t, b.invoice(), a.access().Unpaid)
	r.skip(time.Millisecond) // no work is done, and no event delivered
	a.hasAccess(AccessLapsed)

	r.ok(r.Retry(r.ctx, a.id, b.cycle))
	r.pass(time.Minute)
	a.topUp()
	r.ok(r.Retry(r.ctx, a.id, b.cycle))
	r.pass(0)
	a.hasAccess(AccessPaid)
	assert.Equal(t, monthAfter(end), a.access().PaidThrough)
	assert.Empty(t, a.access().Unpaid)
	assert.Equal(t, []EventType{EventAccessBegan, EventAccessLapsed, EventAccessBegan}, r.accessEvents())
}

func TestOurDoubtCostsTheCustomerNothing(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	b := r.every(1, 100_000, r.Now()).newCycle()
	r.fail(pathPay, 1, lostRequest)
	b.step()
	r.skip(10 * day)
	r.ok(r.review(r.ctx))
	b.hasAccess(AccessPending)
	r.ok(r.CancelInvoice(r.ctx, b.id, b.cycle))
	b.hasAccess(AccessLapsed)
}

func TestWhatCoversAPeriod(t *testing.T) {
	t.Parallel()
	var free atomic.Bool
	r := inProduction(t, func(c *Config) {
		c.Amount = func(context.Context, Cycle) (dana.Money, error) {
			if free.Load() {
				return dana.Money{}, ErrSkipCycle
			}
			return price, nil
		}
	})
	refunded, cancelled, paused := r.monthly(100_000).newCycle(), r.monthly(100_000).newCycle(), r.monthly(100_000).newCycle()
	r.ok(r.Pause(r.ctx, paused.id))
	r.pass(0)
	r.ok(refunded.giveBack("r", price))
	r.ok(r.Cancel(r.ctx, cancelled.id))
	free.Store(true)
	skipped := r.monthly(0).newCycle()
	r.passTo(monthAfter(r.Now()).Add(-time.Second))
	for _, b := range []*bill{refunded, cancelled, skipped} {
		b.hasAccess(AccessPaid)
	}
	paused.hasAccess(AccessLapsed)
	r.pass(time.Second)
	cancelled.hasAccess(AccessLapsed)
	skipped.hasAccess(AccessGrace)
}

func TestImportWithoutADateHasAccessUntilItsFirstCycle(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	silent, declined, limit := r.monthly(0), r.monthly(0), monthAfter(r.Now())
	r.pass(10 * day)
	declined.hasAccess(AccessAssumed)
	declined.newCycle()
	r.pass(2 * day)
	declined.hasAccess(AccessGrace)
	r.pass(day)
	declined.hasAccess(AccessLapsed)

	r.passTo(limit.Add(-time.Second))
	silent.hasAccess(AccessAssumed)
	r.pass(time.Second)
	silent.hasAccess(AccessLapsed)
}

func TestAccessIsThatOfTheBestSubscription(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.ok(r.SaveCustomer(r.ctx, "ayu", dana.Token{AccessToken: "token"}))
	for id, days := range map[string]time.Duration{"a": -40, "b": 20, "c": 5} {
		r.ok(r.Import(r.ctx, Subscription{ID: id, CustomerID: "ayu", Title: "Plan " + id, Price: price, PaidThrough: r.Now().Add(days * day)}))
	}
	assert.Equal(t, "b", must(r.Access(r.ctx, "ayu", "")).SubscriptionID)
	assert.Equal(t, AccessLapsed, must(r.Access(r.ctx, "ayu", "Plan a")).Reason)
}

func TestImportAgainUndoesNothingPaidOrCancelled(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	start := r.Now()
	b := r.every(3, 100_000, start).newCycle()
	r.pass(0)
	r.ok(r.CancelAtPeriodEnd(r.ctx, b.id))
	before := must(r.Subscription(r.ctx, b.id))
	r.ok(r.Import(r.ctx, Subscription{ID: b.id, CustomerID: b.id, Title: "Gold plan", Price: price, Interval: dana.Monthly(1), PaidThrough: start.Add(-day)}))
	after := must(r.Subscription(r.ctx, b.id))
	end := rule.AddIntervals(start, dana.Monthly(3), 1)
	assert.Equal(t, []time.Time{end, end, end}, []time.Time{before.CancelTime, after.CancelTime, after.PaidThrough})
}

func TestCancelAtPeriodEnd(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	end := r.Now().Add(10 * day)
	announce := func(early time.Duration) *bill {
		b := r.every(1, 100_000, end).lostCycle()
		b.remind(end.Add(-early))
		r.ok(r.CancelAtPeriodEnd(r.ctx, b.id))
		r.ok(r.CancelAtPeriodEnd(r.ctx, b.id))
		return b
	}
	gone, goneEarly, undone, undoneLate := announce(0), announce(time.Hour), announce(0), announce(time.Hour)
	assert.Equal(t, Access{Active: true, Reason: AccessPaid, SubscriptionID: gone.id, PaidThrough: end, Until: end}, gone.access())
	require.ErrorIs(t, r.Retry(r.ctx, gone.id, gone.cycle), ErrWrongState)
	r.ok(r.Resume(r.ctx, undone.id))
	r.passTo(end.Add(-time.Minute))
	assert.Zero(t, r.sim.Requests(pathPay)+r.sim.Requests(pathRemove))
	r.ok(r.Resume(r.ctx, undoneLate.id))

	r.skip(time.Minute)
	require.ErrorIs(t, r.Resume(r.ctx, gone.id), ErrWrongState)
	r.pass(time.Hour)
	for _, b := range []*bill{gone, goneEarly} {
		b.notCharged()
		b.is(InvoiceCancelled)
		b.hasAccess(AccessLapsed)
		assert.Equal(t, SubscriptionCancelled, b.state())
	}
	undone.charged("-1")
	undoneLate.charged("-1")
	assert.Equal(t, 2, r.sim.Requests(pathRemove))
	r.noFlags()
}

func TestCancelAtPeriodEndWithNoPaidTimeLeft(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	b := r.every(1, 0, r.Now()).newCycle()
	r.pass(time.Hour)
	b.topUp()
	r.ok(r.CancelAtPeriodEnd(r.ctx, b.id))
	assert.Equal(t, SubscriptionCancelled, b.state())
	r.pass(day)
	b.notCharged()
}

func TestStaticAmountIsRemovedADayBeforeItsPeriodEnds(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.static()
	r.ok(r.CancelAtPeriodEnd(r.ctx, a.id))
	end := a.access().Until
	r.passTo(end.Add(-day - time.Second))
	assert.Zero(t, r.sim.Requests(pathRemove))
	r.pass(time.Second)
	assert.Equal(t, 1, r.sim.Requests(pathRemove))
	require.ErrorIs(t, r.Resume(r.ctx, a.id), ErrWrongState)
	r.checkNow(a.id)
	r.pass(day - time.Second)
	a.hasAccess(AccessPaid)
	assert.Equal(t, SubscriptionActive, a.state())
	r.pass(time.Second)
	assert.Equal(t, SubscriptionCancelled, a.state())
	r.noFlags()
}

func TestEachDeductionCoversAPeriod(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.static()
	for range 2 {
		end := a.access().PaidThrough
		r.passTo(end)
		r.listening(func() { a.lostCycle() })
		assert.Equal(t, monthAfter(end), a.access().PaidThrough)
	}
}

func TestRemovalAtDANACannotBeResumed(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	a.importAgain(func(s *Subscription) { s.StaticAmount = true })
	r.ok(r.CancelAtPeriodEnd(r.ctx, a.id))
	r.pass(time.Hour)
	a.importAgain(func(s *Subscription) { s.StaticAmount, s.PaidThrough = true, r.Now().Add(5*day) })
	require.ErrorIs(t, r.Resume(r.ctx, a.id), ErrWrongState)
}

func TestPayNowWaitsForAPaymentThatTheHistoryLacks(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(0).newCycle()
	b.step()
	b.topUp()
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{SubscriptionID: b.id, MerchantTransID: "old-system-1", AcquirementID: "X1", Amount: price}))
	assert.Empty(t, b.access().Unpaid.TransactionID)
	for range 3 {
		r.ok(r.Retry(r.ctx, b.id, b.cycle))
		r.pass(time.Minute)
	}
	b.notCharged()

	r.pass(7 * time.Hour)
	r.flagged(FlagStuck)
	r.ok(r.Retry(r.ctx, b.id, b.cycle)) // a person has looked
	r.pass(0)
	b.charged("-2")
}

func TestOldDoubtGivesNoAccessAfterALaterFailure(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.every(1, 0, r.Now())
	r.fail(pathPay, 1, danatest.Fault{Code: "ORDER_NOT_CONSISTENT"})
	doubtful := a.newCycle()
	r.passTo(monthAfter(doubtful.due))
	doubtful.is(InvoicePending)
	next := a.newCycle()
	r.pass(2 * day)
	next.is(InvoiceFailed)
	a.hasAccess(AccessPending)
	r.pass(day)
	a.hasAccess(AccessLapsed)
	assert.Len(t, r.heard(EventAccessLapsed), 1)
}

func TestToolWithAnotherGraceAnnouncesNoLapse(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks, func(c *Config) { c.Policy.Grace = 7 * day })
	a := r.every(1, 0, r.Now().Add(time.Hour))
	r.pass(4 * day)
	config := r.config
	config.Client, config.Policy = nil, Policy{}
	tool := must(Open(r.ctx, config))
	defer tool.Close()
	r.ok(tool.SetPrice(r.ctx, a.id, dana.IDR(26_000)))
	r.pass(3 * day)
	assert.Empty(t, r.heard(EventAccessLapsed))
	r.pass(time.Hour)
	assert.Len(t, r.heard(EventAccessLapsed), 1)
}

func TestOlderFileShortensNoPaidTime(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	through := r.Now().Add(20 * day)
	a := r.every(1, 0, through)
	a.importAgain(func(s *Subscription) { s.Title, s.PaidThrough = "Old plan", through.Add(-30*day) })
	assert.Equal(t, through, a.access().PaidThrough)
}

func TestAPendingOrderForPaidTimeGivesNoAccess(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.unimported(100_000)
	sub := Subscription{ID: a.id, CustomerID: a.id, Title: "Gold plan", Price: price, Interval: dana.Monthly(1), PaidThrough: r.Now().Add(-10 * day)}
	r.ok(r.ImportAll(r.ctx, []ImportRow{{sub, dana.Token{AccessToken: a.token}}}))
	b := a.lostCycle()
	b.remind(r.Now().Add(-70 * day))
	r.fail(pathPay, 1, lostRequest)
	b.step()
	b.is(InvoicePending)
	b.hasAccess(AccessLapsed)
}

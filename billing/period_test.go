package billing

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/tz"
	"github.com/dana/dana/danatest"
)

// inProduction gives the engine a client of the simulator that calls itself production's.
func inProduction(t *testing.T, changes ...func(*Config)) *rig {
	r := newRig(t, append(changes, noChecks)...)
	config := r.sim.Config()
	config.Environment = dana.Production
	r.config.Client = must(dana.NewClient(config, dana.WithHTTPClient(&http.Client{Transport: r})))
	r.reopen()
	return r
}

// every imports an account with an interval, and a paid date unless that is zero.
func (r *rig) every(months int, rupiah int64, paidThrough time.Time) *account {
	a := r.unimported(rupiah)
	sub := Subscription{ID: a.id, CustomerID: a.id, Title: "Gold plan", Price: price, Interval: dana.Monthly(months), PaidThrough: paidThrough}
	r.ok(r.ImportAll(r.ctx, []ImportRow{{sub, dana.Token{AccessToken: a.token}}}))
	return a
}

func (r *rig) monthly(rupiah int64) *account { return r.every(1, rupiah, time.Time{}) }

func (r *rig) passTo(t time.Time) { r.pass(t.Sub(r.Now())) }

func jakarta(text string) time.Time {
	return must(time.ParseInLocation("2006-01-02 15:04", text, tz.Jakarta)).UTC()
}

func TestPeriodIsPaidOnce(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(500_000)
	first := a.newCycle()
	r.pass(time.Minute)
	second := a.newCycle()
	r.pass(day)
	first.charged("-1")
	second.notCharged()
	r.flagged(FlagHeld)
	assert.Empty(t, a.access().Unpaid.TransactionID)
	assert.Equal(t, monthAfter(first.due), a.access().NextRenewal)

	r.ok(r.Retry(r.ctx, a.id, second.cycle))
	r.pass(0)
	second.charged("-1")
	r.noFlags()
}

func TestCycleInTheSecondHalfOfAPeriodIsCharged(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(500_000)
	a.newCycle()
	r.pass(16 * day)
	b := a.newCycle()
	r.pass(0)
	b.charged("-1")
}

func TestCycleWaitsForAPendingOneOfItsPeriod(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(500_000)
	first := a.newCycle()
	r.fail(pathPay, 1, lostReply)
	first.step()
	second := a.newCycle()
	second.step()
	r.pass(time.Hour)
	first.is(InvoicePaid)
	second.notCharged()
	r.flagged(FlagHeld)
}

func TestPayNowOverrulesNoLaterHold(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(0)
	declined := a.newCycle()
	r.pass(time.Minute)
	r.ok(r.Retry(r.ctx, a.id, declined.cycle))
	r.pass(time.Minute)
	a.topUp()
	a.newCycle()
	r.pass(day)
	assert.Equal(t, 3, r.sim.Requests(pathPay), "two declines, and the other cycle's payment")
	r.flagged(FlagHeld)
}

func TestStaleCyclesAreHeld(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(500_000)
	r.skip(100 * day)
	for _, age := range []time.Duration{95, 65, 35} {
		a.lostCycle().remind(r.Now().Add(-age * day))
	}
	present := a.lostCycle()
	present.remind(r.Now().Add(-4 * day))
	r.pass(time.Hour)
	present.charged("-1")
	assert.Equal(t, 1, r.sim.Requests(pathPay))
	r.flagged(FlagHeld, FlagHeld, FlagHeld)

	r.ok(r.Cancel(r.ctx, a.id))
	assert.Equal(t, map[InvoiceState]int{InvoicePaid: 1, InvoiceCancelled: 3}, must(r.CountInvoices(r.ctx)))
	r.noFlags()
}

func TestImportedPaidTimeIsNotChargedAgain(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	b := r.every(3, 500_000, r.Now().Add(80*day)).newCycle()
	r.pass(time.Hour)
	b.notCharged()
	r.flagged(FlagHeld)

	b.remind(b.due.Add(40 * day)) // DANA corrects the time
	r.noFlags()
	r.pass(40 * day)
	b.charged("-1")
}

func TestWhereTheGuardHolds(t *testing.T) {
	t.Parallel()
	guard := func(g PeriodGuard) func(*Config) { return func(c *Config) { c.Policy.PeriodGuard = g } }
	for name, c := range map[string]struct {
		account *account
		charges int
	}{
		"sandbox":            {newRig(t).monthly(500_000), 2},
		"sandbox, always":    {newRig(t, guard(GuardAlways)).monthly(500_000), 1},
		"production, never":  {inProduction(t, guard(GuardNever)).monthly(500_000), 2},
		"a guessed interval": {inProduction(t).account(500_000), 2},
	} {
		for range 2 {
			c.account.newCycle()
			c.account.pass(time.Minute)
		}
		assert.Len(t, c.account.sim.Ledger(), c.charges, name)
	}
}

func TestPeriodDoesNotMove(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	r.clock.Store(jakarta("2027-03-31 06:00").UnixMilli()) // the 30th in UTC
	b := r.monthly(0).lostCycle()
	r.skip(3 * day)
	b.remind(b.due)
	r.pass(time.Hour)
	b.topUp()
	r.pass(day)
	b.is(InvoicePaid)
	assert.Equal(t, []time.Time{b.due, jakarta("2027-04-30 06:00")}, []time.Time{b.invoice().PeriodStart, b.invoice().PeriodEnd})
	assert.Equal(t, jakarta("2027-04-30 06:00"), b.access().NextRenewal)
}

func TestLostRemindersCycleFollowsThePeriodBefore(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.monthly(500_000)
	first := a.newCycle()
	r.pass(33 * day)
	lost := a.lostCycle()
	r.ok(r.Retry(r.ctx, a.id, lost.cycle))
	r.pass(0)
	lost.charged("-1")
	assert.Equal(t, first.invoice().PeriodEnd, lost.invoice().PeriodStart)
}

func TestIntervalIsInferred(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a := r.account(500_000)
	first := a.newCycle()
	r.pass(0)
	assert.Equal(t, monthAfter(first.due), a.access().PaidThrough)
	r.passTo(rule.AddIntervals(first.due, dana.Monthly(3), 1))
	second := a.newCycle()
	r.pass(0)
	assert.Equal(t, rule.AddIntervals(second.due, dana.Monthly(3), 1), a.access().PaidThrough)
	r.noFlags()
}

func TestSilenceIsFlagged(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	a, paused := r.every(1, 500_000, r.Now().Add(day)), r.every(1, 0, r.Now().Add(day))
	r.ok(r.Pause(r.ctx, paused.id))
	r.pass(4*day - time.Second)
	r.noFlags()
	r.pass(time.Second)
	r.flagged(FlagNoCycle)

	r.ok(r.Resume(r.ctx, paused.id))
	a.newCycle()
	r.pass(20 * day)
	r.noFlags()
}

func TestFixedNumberOfCycles(t *testing.T) {
	t.Parallel()
	var numbers []int
	r := inProduction(t, func(c *Config) {
		c.Amount = func(_ context.Context, c Cycle) (dana.Money, error) {
			numbers = append(numbers, c.Number)
			return c.Subscription.Price, nil
		}
	})
	a := r.checkedOut(500_000, func(q *SubscribeRequest) { q.Cycles = 3 })
	for range 2 {
		r.passTo(must(r.Access(r.ctx, "ayu", "")).NextRenewal)
		a.newCycle()
		r.pass(0)
	}
	assert.Equal(t, []int{2, 3}, numbers)
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA has been told the number")
	last := must(r.Access(r.ctx, "ayu", ""))
	assert.Equal(t, Access{Active: true, Reason: AccessPaid, SubscriptionID: a.id, PaidThrough: last.PaidThrough, Until: last.PaidThrough}, last)

	r.pass(20 * day)
	extra := &bill{a, "extra", r.Now()}
	extra.remind(extra.due)
	r.pass(0)
	extra.is(InvoiceSkipped)
	r.passTo(last.Until)
	assert.Equal(t, SubscriptionEnded, a.state())
	assert.Len(t, r.heard(EventCancelled, EventAccessLapsed), 2)
	require.ErrorIs(t, r.Resume(r.ctx, a.id), ErrWrongState)
	r.noFlags()
}

func TestCancelAfterFailures(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks, func(c *Config) { c.Policy.CancelAfterFailures, c.Policy.RetrySchedule = 2, []time.Duration{} })
	a := r.account(500_000)
	for _, code := range []string{"BALANCE_NOT_ENOUGH", "", "BALANCE_NOT_ENOUGH", "AMOUNT_IS_NOT_CORRECT", "BALANCE_NOT_ENOUGH"} {
		require.Equal(t, SubscriptionActive, a.state())
		r.fail(pathPay, 1, danatest.Fault{Code: code})
		a.newCycle()
		r.pass(time.Minute)
	}
	assert.Equal(t, SubscriptionCancelled, a.state())
	assert.Equal(t, 1, r.sim.Requests(pathRemove))
}

func (a *account) importAgain(change func(*Subscription)) {
	sub := Subscription{ID: a.id, CustomerID: a.id, Title: "Gold plan", Price: price}
	change(&sub)
	a.ok(a.Import(a.ctx, sub))
}

func TestMistakenIntervalIsCorrected(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	first := r.account(500_000).newCycle()
	r.pass(0)
	first.importAgain(func(s *Subscription) { s.Interval = dana.Monthly(12) })
	first.importAgain(func(s *Subscription) { s.Interval = dana.Monthly(1) })
	assert.Equal(t, monthAfter(first.due), first.access().PaidThrough)

	r.passTo(monthAfter(first.due))
	second := first.newCycle()
	r.pass(0)
	second.charged("-1")
	first.importAgain(func(s *Subscription) { s.Interval = dana.Interval{Unit: dana.IntervalDaily, Count: 1} })
	assert.Equal(t, monthAfter(second.due), first.access().PaidThrough, "what was sold as a month stays one")
}

func TestCycleThatIsRetriedLateTakesNoComingPeriod(t *testing.T) {
	t.Parallel()
	r := inProduction(t)
	lost := r.every(1, 500_000, r.Now()).lostCycle()
	r.skip(31 * day)
	lost.newCycle().step()
	r.skip(20 * day)
	r.ok(r.Retry(r.ctx, lost.id, lost.cycle))
	assert.WithinDuration(t, lost.due, lost.invoice().PeriodStart, 0)
}

func TestCycleThatWasLostBeforeAPauseIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.every(1, 500_000, r.Now())
	r.checkNow(a.id)
	lost := a.lostCycle()
	r.skip(time.Minute)
	r.ok(r.Pause(r.ctx, a.id))
	a.lostCycle()
	r.skip(time.Minute)
	r.ok(r.Resume(r.ctx, a.id))
	r.pass(2 * time.Hour)
	r.flagged(FlagNoInvoice)
	assert.Equal(t, lost.cycle, r.flags()[0].TransactionID)
}

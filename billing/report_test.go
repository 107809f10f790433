package billing

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
	"github.com/dana/dana/danatest"
)

func TestHealth(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	assert.Equal(t, Health{UndeliveredEvents: 3, Flags: map[FlagKind]int{}}, must(r.Health(r.ctx)))

	r.skip(time.Hour)
	h := must(r.Health(r.ctx))
	assert.Equal(t, Health{Problems: h.Problems, OverdueWork: 1, OverdueFor: time.Hour, UndeliveredEvents: 3, UndeliveredFor: time.Hour, Flags: map[FlagKind]int{}}, h)
	assert.Len(t, h.Problems, 2)

	r.fail(pathPay, 1, danatest.Fault{Code: "AMOUNT_IS_NOT_CORRECT"})
	r.pass(0)
	assert.Equal(t, Health{Problems: []string{"Flags are waiting for a person: 1 failed."}, Flags: map[FlagKind]int{FlagFailed: 1}}, must(r.Health(r.ctx)))
	r.ok(r.Dismiss(r.ctx, Flag{TransactionID: b.cycle}))
	assert.Empty(t, must(r.Health(r.ctx)).Problems)
}

func TestFind(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.checkedOut(25_000)
	b := a.newCycle()
	r.pass(time.Hour)
	a.topUp()
	r.pass(day)
	r.ok(b.giveBack("refund-1", price))
	r.pass(0)
	ofCycle := func(kind MatchKind) []Match { return []Match{{kind, "ayu", a.id, b.cycle}} }
	for id, want := range map[string][]Match{
		"ayu":                     {{Kind: MatchCustomer, CustomerID: "ayu"}},
		a.id:                      {{MatchSubscription, "ayu", a.id, ""}},
		b.cycle:                   ofCycle(MatchCycle),
		b.cycle + "-1":            ofCycle(MatchOrder),
		b.cycle + "-2":            ofCycle(MatchOrder),
		b.invoice().AcquirementID: ofCycle(MatchPayment),
		"refund-1":                ofCycle(MatchRefund),
		everything(t, r.Refunds, Query{})[0].RefundID: ofCycle(MatchRefund),
		b.cycle + "-3": nil, "": nil, "%": nil, "\x00": nil,
	} {
		assert.Equal(t, want, must(r.Find(r.ctx, id)), id)
	}
}

func TestEntriesAndTotalsGoByJakartasDays(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks, func(c *Config) { c.Policy.RetrySchedule = []time.Duration{} })
	from, to := jakarta("2027-02-01 00:00"), jakarta("2027-02-03 00:00")
	r.clock.Store(from.Add(-time.Millisecond).UnixMilli())
	pay := func(rupiah int64, then time.Duration) *bill {
		b := r.account(rupiah).newCycle()
		r.pass(then)
		return b
	}
	before := pay(100_000, time.Millisecond)
	first := pay(100_000, time.Hour)
	r.ok(before.giveBack("r", dana.IDR(5000)))
	pay(0, day)
	last := pay(100_000, to.Sub(r.Now()))
	pay(100_000, 0)

	var got []string
	for e, err := range r.Entries(r.ctx, from, to) {
		r.ok(err)
		got = append(got, fmt.Sprint(e.Kind, " ", e.CustomerID, " ", e.OrderID, " ", e.Amount.Minor))
	}
	assert.Equal(t, []string{"payment " + first.id + " " + first.cycle + "-1 2500000", "refund " + before.id + " r 500000", "payment " + last.id + " " + last.cycle + "-1 2500000"}, got)
	assert.Equal(t, []DayTotal{
		{Day: from.In(tz.Jakarta), Payments: 1, Collected: price, Declines: 1, Declined: price},
		{Day: from.Add(day).In(tz.Jakarta), Payments: 1, Collected: price, Declined: dana.IDR(0)},
	}, must(r.DailyTotals(r.ctx, from.Add(time.Hour), to)))
	_, err := r.DailyTotals(r.ctx, from, from.AddDate(2, 0, 0))
	require.ErrorIs(t, err, ErrInvalid)
}

func TestEntriesCrossBatches(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	r.fillInvoices(a.id, 1200, r.Now())
	seen := map[string]bool{}
	for e, err := range r.Entries(r.ctx, r.Now(), r.Now().Add(time.Second)) {
		r.ok(err)
		seen[e.TransactionID] = true
	}
	assert.Len(t, seen, 1200)
}

// fillInvoices stores n invoices that were all paid in the same millisecond.
func (r *rig) fillInvoices(subscriptionID string, n int, paid time.Time) {
	r.sql(fmt.Sprintf(`INSERT INTO @invoices (transaction_id, subscription_id, order_prefix, state, order_id, amount, refunded, acquirement_id, action, reason, created_at, due_at, paid_at, progress, version, wake_at)
		WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)
		SELECT 'c' || i, '%s', 'c' || i, 'paid', '', 100, 0, '', '', '', 1, 1, %d, '{}', 0, 0 FROM n`, n, subscriptionID, paid.UnixMilli()))
}

package billing

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// monthsStory bills monthly plans with the period guard on. DANA announces cycles on
// time, twice and months late, and an oracle says who has access.
type monthsStory struct {
	*story
	members map[string]*member
	// overruled has the cycles that an operator had charged although they were held.
	overruled map[string]bool
	// lastJudged is the cycle of the latest order that judgeOrder has seen.
	lastJudged string
}

// member is what the oracle knows of a subscription, besides the ledger.
type member struct {
	importedThrough time.Time
	// lastStart is that of the latest period which DANA has announced.
	lastStart                 time.Time
	paused, ending, cancelled bool
}

const storyGrace = 3 * day

// storyMonths adds months by Jakarta's calendar, without the engine's help.
func storyMonths(t time.Time, n int) time.Time {
	t = t.UTC().Add(7 * time.Hour)
	for back := 0; ; back++ {
		if later := t.AddDate(0, 0, -back).AddDate(0, n, 0); later.Day() == t.Day()-back {
			return later.Add(-7 * time.Hour)
		}
	}
}

func inFirstHalf(start, t time.Time) bool {
	return !t.Before(start) && 2*t.Sub(start) < storyMonths(start, 1).Sub(start)
}

func newMonthsStory(t *testing.T, seed uint64) *monthsStory {
	s := &monthsStory{members: map[string]*member{}, overruled: map[string]bool{}}
	s.story = newStory(t, seed, func(c *Config) { c.Policy.PeriodGuard, c.Policy.CheckEvery = GuardAlways, 40*day })
	// A fixed day, soon before a leap year's short February, makes the calendar repeatable.
	s.clock.Store(time.Date(2096, 1, 27+s.random.IntN(5), s.random.IntN(24), 0, 0, 0, time.UTC).UnixMilli())
	for range 2 {
		a, through := s.unimported(pick[int64](s.story, 0, 1_000_000, 1_000_000)), s.Now().Add(pick(s.story, 0, time.Hour, 2*day))
		s.join(a, Subscription{Interval: dana.Monthly(1), PaidThrough: through})
		s.members[a.id] = &member{importedThrough: through, lastStart: storyMonths(through, -1)}
		s.announce(a, through)
	}
	cancellations := s.before
	s.before = func(path string, body []byte) {
		cancellations(path, body)
		for _, b := range s.bills {
			if path == pathPay && bytes.Contains(body, []byte(`"`+b.cycle+"-")) {
				s.judgeOrder(b)
			}
		}
	}
	return s
}

func (s *monthsStory) act() {
	a, leaver, b := pick(s.story, s.accounts...), s.accounts[1], pick(s.story, s.bills[len(s.bills)-2:]...)
	m := s.members[a.id]
	s.choose(
		choice{10, func() { s.renew(a) }},
		choice{8, func() { s.announce(a, m.lastStart.Add(pick(s.story, time.Minute, day, 12*day))) }},
		choice{2, func() { s.announce(a, storyMonths(s.Now(), -2)) }},
		choice{8, s.spoilCharges},
		choice{3, s.outage},
		choice{2, s.denyOnce},
		choice{1, func() { s.misroute(s.act) }},
		choice{18, func() { s.passOneOf(0, 0, time.Hour, 8*time.Hour) }},
		choice{6, func() { s.note("downtime"); s.skip(pick(s.story, day, 2*day, 10*day)) }},
		choice{3, func() { s.note("remind again", b.cycle); b.remind(b.due) }},
		choice{5, func() { s.setBalance(a) }},
		choice{6, func() { s.payNow(a) }},
		choice{3, s.overruleHold},
		choice{3, func() { s.importAgain(a) }},
		choice{2, func() { s.refund(s.paidBill()) }},
		choice{1, func() { s.refundOutside(s.paidBill()) }},
		choice{1, func() { s.pause(a) }},
		choice{4, func() { s.resume(a) }},
		choice{2, func() { s.cancelAtPeriodEnd(leaver) }},
		choice{1, func() { s.cancel(leaver); s.members[leaver.id].cancelled = true }},
	)
}

func (s *monthsStory) announce(a *account, start time.Time) {
	reminder, err := s.sim.NextCycle(a.id)
	if err != nil || start.After(s.Now().Add(40*day)) {
		return
	}
	b := &bill{a, reminder.TransactionID, start}
	s.note("cycle", a.id, b.cycle, start)
	s.bills = append(s.bills, b)
	if m := s.members[a.id]; start.After(m.lastStart) {
		m.lastStart = start
	}
	b.remind(start)
}

// renew waits until about the end of the latest period, and announces the next.
func (s *monthsStory) renew(a *account) {
	start := storyMonths(s.members[a.id].lastStart, 1)
	for start.Before(s.Now().Add(-10 * day)) {
		start = storyMonths(start, 1)
	}
	s.pass(0)
	s.skip(max(start.Sub(s.Now())+pick(s.story, -day, 0, 0, 2*day, 4*day), 0))
	s.judgeAccess()
	s.announce(a, start)
}

func (s *monthsStory) overruleHold() {
	flags := s.flags()
	if i := slices.IndexFunc(flags, func(f Flag) bool { return f.Kind == FlagHeld }); i >= 0 {
		f := flags[i]
		err := s.Retry(s.ctx, f.SubscriptionID, f.TransactionID)
		s.note("overrule", f.TransactionID, f.Reason, err)
		s.allowed(err)
		s.overruled[f.TransactionID] = s.overruled[f.TransactionID] || err == nil
	}
}

func (s *monthsStory) pause(a *account) {
	s.note("pause", a.id)
	s.allowed(s.Pause(s.ctx, a.id))
	s.members[a.id].paused = true
}

// resume undoes one thing, unless the engine says that it is too late.
func (s *monthsStory) resume(a *account) {
	m, err := s.members[a.id], s.Resume(s.ctx, a.id)
	s.note("resume", a.id, err)
	switch s.allowed(err); {
	case err != nil:
		inTime := m.ending && s.Now().Before(s.paidThrough(a.id)) && len(s.pending(a.id)) == 0 && a.state() != SubscriptionCancelled
		require.True(s.t, m.cancelled || m.ending && !inTime, "Resume is refused: %v", err)
	case m.ending:
		m.ending = false
	default:
		m.paused = false
	}
}

func (s *monthsStory) cancelAtPeriodEnd(a *account) {
	s.note("cancel at period end", a.id)
	s.ok(s.CancelAtPeriodEnd(s.ctx, a.id))
	s.members[a.id].ending, s.mayEnd[a.id] = true, true
}

// paidStarts returns the starts of the periods that the ledger has paid for.
func (s *monthsStory) paidStarts(id string) (starts []time.Time) {
	for _, b := range s.bills {
		if b.id == id && len(b.charges()) > 0 {
			starts = append(starts, b.due)
		}
	}
	return starts
}

func (s *monthsStory) paidThrough(id string) time.Time {
	through := s.members[id].importedThrough
	for _, start := range s.paidStarts(id) {
		if end := storyMonths(start, 1); end.After(through) {
			through = end
		}
	}
	return through
}

func (s *monthsStory) pending(id string) []Invoice {
	return slices.DeleteFunc(everything(s.t, s.Invoices, Query{SubscriptionID: id}), func(inv Invoice) bool { return inv.State != InvoicePending })
}

// judgeOrder sees each order as it leaves, also one that DANA will decline.
func (s *monthsStory) judgeOrder(b *bill) {
	m := s.members[b.id]
	s.lastJudged = b.cycle
	assert.False(s.t, m.paused || m.ending, "cycle %s is charged, although its subscription is not to renew", b.cycle)
	if s.overruled[b.cycle] || len(b.charges()) > 0 { // the resend of a paid order moves nothing
		return
	}
	assert.True(s.t, s.Now().Before(storyMonths(b.due, 1)), "cycle %s is charged after its period", b.cycle)
	for _, start := range append(s.paidStarts(b.id), storyMonths(m.importedThrough, -1)) {
		assert.False(s.t, inFirstHalf(start, b.due), "cycle %s pays again for the period from %v", b.cycle, start)
	}
}

// judgeAccess allows the engine to trail the ledger only while an invoice is pending,
// and that doubt costs a customer who is to renew nothing.
func (s *monthsStory) judgeAccess() {
	for _, a := range s.accounts {
		m, through, got := s.members[a.id], s.paidThrough(a.id), must(s.Access(s.ctx, a.id, "Gold plan"))
		renews := !m.paused && !m.ending && !m.cancelled
		want := s.Now().Before(through) || renews && s.Now().Before(through.Add(storyGrace))
		pending := s.pending(a.id)
		renewalPending := slices.ContainsFunc(pending, func(inv Invoice) bool { return inv.PeriodEnd.After(got.PaidThrough) })
		switch {
		case !renewalPending:
			require.WithinDuration(s.t, through, got.PaidThrough, 0, "%s is paid through another time", a.id)
			require.Equal(s.t, want, got.Active, "%s has %+v", a.id, got)
		case renews && !s.failedAfterOldDoubt(a.id, pending):
			require.True(s.t, got.Active, "%s has %+v while its renewal is pending", a.id, got)
		case !renews:
			require.True(s.t, want || !got.Active, "%s has %+v", a.id, got)
		}
		require.False(s.t, got.PaidThrough.After(through), "%s has %+v, which the ledger does not pay for", a.id, got)
	}
}

// failedAfterOldDoubt reports whether a later cycle has failed, and the periods of all
// pending invoices are over, with their grace. Those then give no access.
func (s *monthsStory) failedAfterOldDoubt(id string, pending []Invoice) bool {
	newest := slices.MaxFunc(pending, func(x, y Invoice) int { return x.PeriodStart.Compare(y.PeriodStart) })
	return !s.Now().Before(newest.PeriodEnd.Add(storyGrace)) && slices.ContainsFunc(everything(s.t, s.Invoices, Query{SubscriptionID: id}), func(inv Invoice) bool {
		return inv.State == InvoiceFailed && !inv.PeriodStart.Before(newest.PeriodStart)
	})
}

// judge ends with a renewal that nothing hinders, which an engine that is merely
// careful would fail.
func (s *monthsStory) judge() {
	for _, m := range s.members {
		s.skip(max(m.lastStart.Sub(s.Now()), 0)) // so that every invoice falls due
	}
	s.settle()
	s.judgeBooks()
	s.judgeAccess()

	a := s.accounts[0]
	s.resume(a)
	a.topUp()
	s.skip(max(s.members[a.id].lastStart.Sub(s.Now()), 0) + 32*day)
	s.pass(0)
	s.announce(a, s.Now())
	s.pass(0)
	last := s.bills[len(s.bills)-1]
	require.Len(s.t, s.moved(danatest.EntryCharge, last.cycle), 1, "the last renewal")
	require.Equal(s.t, last.cycle, s.lastJudged, "orders leave unjudged")
	s.judgeAccess()
}

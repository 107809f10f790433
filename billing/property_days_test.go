package billing

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// daysStory has every kind of trouble within a few days, on a gateway with quirks
// that opens cycles at will.
type daysStory struct {
	*story
	restore        func()
	refreshRefused bool
	endedAtDANA    []*account
}

func newDaysStory(t *testing.T, seed uint64) *daysStory {
	s := newStory(t, seed)
	for unsurvivable := true; unsurvivable; {
		s.quirks = []danatest.Quirk{pick(s, danatest.Quirks()...), pick(s, danatest.Quirks()...)}[:s.random.IntN(3)]
		unsurvivable = s.has(danatest.QuirkRepeatChargesAgain) || s.has(danatest.QuirkHistoryLate) && s.has(danatest.QuirkQueryLate)
	}
	for range 3 {
		a := s.unimported(1_000_000)
		// Only a paid row gives a blind query away, and a late history does not make up for it.
		if pick(s, true, false) || s.has(danatest.QuirkHistoryLate) && s.has(danatest.QuirkQueryBlind) {
			past := a.lostCycle()
			s.ok(past.collect("old-system-"+past.cycle, price))
		}
		s.sim.SetBalance(a.token, dana.IDR(pick[int64](s, 0, 30_000, 1_000_000)))
		s.join(a, Subscription{})
		s.bills = append(s.bills, a.newCycle())
	}
	s.sim.SetQuirks(s.quirks...)
	return &daysStory{story: s}
}

func (s *daysStory) act() {
	a, leaver, b := pick(s.story, s.accounts...), pick(s.story, s.accounts[1:]...), pick(s.story, s.bills[len(s.bills)-3:]...)
	s.choose(
		choice{14, func() { s.openCycle(a) }},
		choice{18, s.spoilCharges},
		choice{5, s.outage},
		choice{5, s.denyOnce},
		choice{3, func() { s.misroute(s.act) }},
		choice{24, func() { s.passOneOf(0, 0, 0, 30*time.Minute, 3*time.Hour, 8*time.Hour) }},
		choice{2, func() { s.note("downtime"); s.skip(pick(s.story, time.Hour, 49*time.Hour)) }},
		choice{6, s.redeliverAny},
		choice{2, func() { s.note("remind again", b.cycle); b.remind(b.due) }},
		choice{5, func() { s.setBalance(a) }},
		choice{6, func() { s.note("retry", b.cycle); s.allowed(s.Retry(s.ctx, b.id, b.cycle)) }},
		choice{4, func() { s.payNow(a) }},
		choice{3, func() { s.importAgain(a) }},
		choice{2, func() { s.cancel(leaver) }},
		choice{1, func() { s.endAtDANA(leaver) }},
		choice{1, func() { s.note("pause", a.id); s.allowed(s.Pause(s.ctx, a.id)) }},
		choice{2, func() { s.note("resume", a.id); s.allowed(s.Resume(s.ctx, a.id)) }},
		choice{1, func() { s.note("unbind", a.id); s.mayNeedRebinding[a.id] = true; a.unbind() }},
		choice{3, func() { s.rebind(a) }},
		choice{1, func() {
			s.note("price", a.id)
			s.allowed(s.SetPrice(s.ctx, a.id, dana.IDR(pick[int64](s.story, 10_000, 40_000))))
		}},
		choice{1, func() { s.note("cancel invoice", b.cycle); s.allowed(s.CancelInvoice(s.ctx, b.id, b.cycle)) }},
		choice{5, func() { s.refund(s.paidBill()) }},
		choice{3, func() { s.refundOutside(s.paidBill()) }},
		choice{1, func() { s.cancelOrder(b) }},
		choice{4, func() { s.supportCollects(s.waitingBill(b)) }},
		choice{4, s.backUpOrRestore},
	)
}

func (s *daysStory) openCycle(a *account) {
	reminder, err := s.sim.NextCycle(a.id)
	if err != nil {
		return
	}
	b := &bill{a, reminder.TransactionID, pick(s.story, s.Now(), s.Now(), s.Now().Add(time.Hour), s.Now().Add(-day), time.Time{})}
	s.bills = append(s.bills, b)
	lost := s.random.IntN(5) == 0
	if s.note("cycle", b.id, b.cycle, b.due, "lost:", lost); !lost {
		b.remind(b.due)
	}
}

func (s *daysStory) endAtDANA(a *account) {
	if s.sim.EndSubscription(a.id) == nil {
		s.note("end at DANA", a.id)
		s.mayEnd[a.id], s.endedAtDANA = true, append(s.endedAtDANA, a)
	}
}

// rebind gives the story's first new token a refresh that is due at once, and is
// refused once.
func (s *daysStory) rebind(a *account) {
	token, refuse := s.sim.Rebind(a.token), !s.refreshRefused && !s.misrouted
	s.note("rebind", a.id, "refresh refused:", refuse)
	a.token, token.AccessTokenExpiryTime = token.AccessToken, time.Time{}
	if refuse {
		s.refreshRefused, token.AccessTokenExpiryTime = true, s.Now()
		s.faults[danatest.PathApplyToken] = []danatest.Fault{{Code: "4017400"}}
	}
	s.ok(s.SaveCustomer(s.ctx, a.id, token))
	s.pass(0)
}

func (s *daysStory) cancelOrder(b *bill) {
	if paid := s.moved(danatest.EntryCharge, b.cycle); len(paid) > 0 && paid[0].MerchantTransID != "support-"+b.cycle {
		_, err := s.sim.Client().CancelPayment(s.ctx, dana.CancelPaymentRequest{MerchantTransID: paid[0].MerchantTransID})
		s.note("cancel at DANA", paid[0].MerchantTransID, err)
	}
}

// historyHelps is false where a history says nothing of an order that the engine has no record of.
func (s *daysStory) historyHelps() bool { return !s.has(danatest.QuirkHistoryRenamesCycles) }

// waitingBill prefers a cycle whose next order is scheduled.
func (s *daysStory) waitingBill(otherwise *bill) *bill {
	for _, b := range s.bills {
		if inv, err := s.Invoice(s.ctx, b.id, b.cycle); err == nil && inv.State == InvoiceScheduled && pick(s.story, true, true, false) {
			return b
		}
	}
	return otherwise
}

// supportCollects leaves alone what is paid, still open at DANA, or being charged just now.
func (s *daysStory) supportCollects(b *bill) {
	_, gone := s.cancelled[b.id]
	if !s.historyHelps() || gone || len(b.charges()) > 0 || s.has(danatest.QuirkDeclineStaysOpen, danatest.QuirkSuccessAwaitsCheckout) {
		return
	}
	s.skip(2*time.Hour + time.Second)
	s.sim.Inject(pathPay, pick(s.story, danatest.Fault{}, lostReply))
	s.note("support collects", b.cycle, b.collect("support-"+b.cycle, price))
	s.catchUp()
}

// backUpOrRestore does as the manual says: it lets time pass, and repeats the
// cancellations that were lost.
func (s *daysStory) backUpOrRestore() {
	if s.restore == nil {
		s.note("back up")
		tables, asked := s.backUp(), maps.Clone(s.refundedWhenAsked)
		s.restore = func() { tables(); s.refundedWhenAsked = maps.Clone(asked) }
		return
	}
	if !s.historyHelps() {
		return
	}
	s.note("restore")
	s.restore()
	s.skip(2*time.Hour + time.Second)
	s.catchUp()
	for _, a := range s.accounts {
		if a.token != s.files[a.id].Token.AccessToken { // the backup's token may have been replaced
			s.mayNeedRebinding[a.id] = true
		}
		if _, gone := s.cancelled[a.id]; gone {
			s.ok(s.Cancel(s.ctx, a.id))
		}
	}
}

// catchUp stands for the time in which a late history catches up, which the
// simulator counts in reads.
func (s *daysStory) catchUp() {
	if !s.has(danatest.QuirkHistoryLate) {
		return
	}
	for _, a := range slices.Repeat(s.accounts, 2) {
		_, err := s.sim.Client().QueryTransactions(s.ctx, dana.QueryTransactionsRequest{SubscriptionID: a.id})
		require.True(s.t, err == nil || errors.Is(err, dana.ErrAccessDenied), err)
	}
}

func (s *daysStory) judge() {
	s.settle()
	s.judgeBooks()
	for _, a := range s.endedAtDANA {
		require.Contains(s.t, []SubscriptionState{SubscriptionEnded, SubscriptionCancelled}, a.state(), "DANA has ended %s", a.id)
	}
}

package billing

import (
	"errors"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// judgeEachMoment checks what has to hold in the midst of trouble too.
func (s *story) judgeEachMoment() {
	for _, e := range s.heard(EventCancelled) {
		require.True(s.t, s.mayEnd[e.SubscriptionID], "%s is live at DANA, and was ended: %s", e.SubscriptionID, e.Reason)
	}
	for _, e := range s.heard(EventNeedsRebinding) {
		require.True(s.t, s.mayNeedRebinding[e.CustomerID], "%s has a good token, and was asked to bind again: %s", e.CustomerID, e.Reason)
	}
	if s.refunds == 0 {
		return
	}
	for _, inv := range everything(s.t, s.Invoices, Query{}) {
		require.LessOrEqual(s.t, inv.Refunded.Minor, s.refundedInLedger(inv.TransactionID), "%+v has more refunded than the ledger", inv)
	}
}

// settle leaves time for each invoice's last steps, and for two checks of the history.
// Faults that are still queued strike in its first hours.
func (s *story) settle() {
	s.pass(12 * time.Hour)
	for i := range 8 {
		if i == 2 {
			clear(s.faults)
		}
		s.skip(13 * time.Hour)
		s.pass(0)
	}
	s.judgeEachMoment()
}

// judgeBooks compares the engine's books with the ledger, once the story has settled.
func (s *story) judgeBooks() {
	t := s.t
	blind := s.has(danatest.QuirkQueryBlind, danatest.QuirkQueryLate, danatest.QuirkQueryRefused)
	standing, undone, refunded := map[string]int{}, map[string]bool{}, map[dana.Money]bool{}
	for i, e := range s.sim.Ledger() {
		switch e.Kind {
		case danatest.EntryCharge:
			standing[e.TransactionID]++
			require.Equal(t, 1, standing[e.TransactionID], "cycle %s is paid twice", e.TransactionID)
			require.False(t, undone[e.TransactionID] && !blind, "the cancelled order of %s has a successor", e.TransactionID)
			at, cancelled := s.cancelled[e.SubscriptionID]
			require.False(t, cancelled && i >= at && !s.has(danatest.QuirkDeclineStaysOpen), "%s is charged after its cancellation", e.SubscriptionID)
		case danatest.EntryCancellation:
			standing[e.TransactionID], undone[e.TransactionID] = 0, true
		default:
			require.False(t, refunded[e.Amount], "refund %v is paid twice", e.Amount)
			refunded[e.Amount] = true
		}
	}

	flagged := map[string]bool{}
	for _, f := range s.flags() {
		flagged[f.SubscriptionID+f.TransactionID] = true
		require.NotEqual(t, FlagGateway, f.Kind, "the gateway has long recovered")
	}
	for _, b := range s.bills {
		inv, err := s.Invoice(s.ctx, b.id, b.cycle)
		if errors.Is(err, ErrNotFound) || flagged[b.id+b.cycle] || flagged[b.id] {
			continue
		}
		require.NotContains(t, []InvoiceState{InvoiceScheduled, InvoicePending}, inv.State, "%+v is neither ended nor flagged", inv)
		if !s.mayEnd[b.id] && !s.has(danatest.QuirkHistoryRenamesCycles) { // or it is checked no more
			require.Equal(t, standing[b.cycle] == 1, inv.State == InvoicePaid, "%+v differs from the ledger, and is not flagged", inv)
		}
		told := slices.ContainsFunc(s.heard(EventPaid), func(e Event) bool { return e.TransactionID == b.cycle })
		require.True(t, told || inv.State != InvoicePaid, "the shop has not heard of %+v", inv)
	}
	for _, r := range everything(t, s.Refunds, Query{}) {
		require.True(t, flagged[r.SubscriptionID+r.TransactionID] || r.State == RefundAccepted && refunded[r.Amount], "%+v", r)
	}
	s.judgeRefunded()
	s.judgeRemovals()
	require.Zero(t, must(s.store.Requeue(s.ctx, endOfTime)), "some work has no job")
}

func (s *story) judgeRefunded() {
	flags := s.flags()
	for _, inv := range everything(s.t, s.Invoices, Query{}) {
		if !slices.ContainsFunc(flags, func(f Flag) bool { return f.Kind == FlagRefund && f.TransactionID == inv.TransactionID }) {
			require.GreaterOrEqual(s.t, inv.Refunded.Minor, s.refundedWhenAsked[inv.TransactionID], "%+v trails the ledger in silence", inv)
		}
	}
}

// judgeRemovals lets a cancelled subscription stay at DANA only for want of a token.
func (s *story) judgeRemovals() {
	for id := range s.cancelled {
		if !s.mayNeedRebinding[id] {
			_, err := s.sim.Client().QuerySubscription(s.ctx, dana.QuerySubscriptionRequest{SubscriptionID: id})
			require.ErrorIs(s.t, err, dana.ErrSubscriptionNotExist, "%s is cancelled, and live at DANA", id)
		}
	}
}

package evidence

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// all returns every combination of evidence, also those that cannot arise.
func all() (orders []Order) {
	for resend := NotResent; resend <= Inconsistent; resend++ {
		for query := QueryFailed; query <= QueryCancelled; query++ {
			for bits := range 1 << 8 {
				bit := func(n int) bool { return bits>>n&1 == 1 }
				orders = append(orders, Order{resend, query, History{bit(0), bit(1), bit(2), bit(3), bit(4), bit(5)}, bit(6), bit(7)})
			}
		}
	}
	return orders
}

// allowed is the oracle. Unlike Decide it has no order of rules: it gives the whole
// condition of each verdict, going by what the query said.
func allowed(o Order) map[Verdict]bool {
	h := o.History
	ours := o.Resend != Inconsistent && !o.QueryAmountDiffers && !h.OnAnotherCycle
	anyPayment := h.Paid || h.CyclePaidOtherwise
	historyClears := h.Whole && !anyPayment && !h.InProgress
	nothingOnItsWay := o.Resend == NotResent || o.Resend == Declined

	byQuery := map[Query]map[Verdict]bool{
		QueryCancelled:  {Cancelled: true},
		QueryPaid:       {Paid: true},
		QueryClosed:     {Closed: !anyPayment, PaidOtherwise: anyPayment},
		QueryInProgress: {Paid: h.Paid, PaidOtherwise: anyPayment && !h.Paid},
		QueryFailed:     {Paid: h.Paid, PaidOtherwise: anyPayment && !h.Paid, Unpaid: historyClears && nothingOnItsWay && h.Failed},
		QueryAbsent:     {Paid: h.Paid, PaidOtherwise: anyPayment && !h.Paid, Unpaid: historyClears && nothingOnItsWay && (h.Failed || !o.Seen)},
	}
	if !ours {
		return map[Verdict]bool{IDTaken: true}
	}
	return byQuery[o.Query]
}

func TestEveryCombination(t *testing.T) {
	reached := map[Verdict]bool{}
	for _, o := range all() {
		want := Undecided
		for verdict, holds := range allowed(o) {
			if holds {
				require.Equal(t, Undecided, want, "the oracle allows two verdicts for %+v", o)
				want = verdict
			}
		}
		require.Equal(t, want, Decide(o), "%+v", o)
		reached[want] = true
	}
	assert.Len(t, all(), 6144)
	assert.Len(t, reached, 7)
}

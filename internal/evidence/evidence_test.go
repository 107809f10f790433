package evidence

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

// all returns every combination of evidence, also those that cannot arise.
func all() (orders []Order) {
	for resend := NotResent; resend <= Inconsistent; resend++ {
		for query := QueryDown; query <= QueryCancelled; query++ {
			for bits := range 1 << 10 {
				bit := func(n int) bool { return bits>>n&1 == 1 }
				orders = append(orders, Order{resend, query, History{bit(0), bit(1), bit(2), bit(3), bit(4), bit(5), bit(6)}, bit(7), bit(8), bit(9)})
			}
		}
	}
	return orders
}

// allowed is the oracle. Unlike Decide it has no order of rules: it gives the whole
// condition of each verdict, going by what the query said.
func allowed(o Order) map[Verdict]bool {
	h := o.History
	if o.Resend == Inconsistent || o.QueryAmountDiffers || h.OnAnotherCycle {
		return map[Verdict]bool{IDTaken: true}
	}
	endedByResend := o.Resend == PaymentFailed || o.Resend == OrderClosed
	noPayment := !h.Paid && !h.CyclePaidOtherwise
	historyClears := h.Whole && noPayment && !h.InProgress && (o.Resend == NotResent || o.Resend == Declined)

	// Where the query has no verdict of its own, a paid row decides.
	byHistory := func(closed, unpaid bool) map[Verdict]bool {
		return map[Verdict]bool{
			Paid: h.Paid && !endedByResend, Contradicted: h.Paid && endedByResend, PaidOtherwise: h.CyclePaidOtherwise && !h.Paid,
			Closed: noPayment && closed, Unpaid: historyClears && unpaid,
		}
	}
	switch o.Query {
	case QueryCancelled:
		return map[Verdict]bool{Cancelled: true}
	case QueryPaid:
		return map[Verdict]bool{Paid: !endedByResend, Contradicted: endedByResend}
	case QueryClosed:
		return map[Verdict]bool{Closed: noPayment, Contradicted: h.Paid, PaidOtherwise: h.CyclePaidOtherwise && !h.Paid}
	case QueryInProgress:
		return byHistory(false, false)
	case QueryDown:
		return byHistory(o.Resend == PaymentFailed, false)
	case QueryRefused:
		return byHistory(endedByResend, h.Failed)
	}
	return byHistory(endedByResend, h.Failed || !o.Seen && !o.QueryBlind)
}

func TestEveryCombination(t *testing.T) {
	reached, orders := map[Verdict]bool{}, all()
	for _, o := range orders {
		want := Undecided
		for verdict, holds := range allowed(o) {
			if holds && want != Undecided {
				t.Fatalf("the oracle allows two verdicts for %+v", o)
			} else if holds {
				want = verdict
			}
		}
		if got := Decide(o); got != want {
			t.Fatalf("got the verdict %d, want %d, for %+v", got, want, o)
		}
		reached[want] = true

		collectedElsewhere := o.History.CyclePaidOtherwise || o.History.OtherInProgress && !o.Seen
		answerCanHelp := want == Undecided || want == Paid || want == Closed || want == Unpaid
		if got := MayResend(o); got != (answerCanHelp && !collectedElsewhere) {
			t.Fatalf("MayResend is %t for %+v", got, o)
		}
	}
	assert.Len(t, orders, 43_008)
	assert.Len(t, reached, 8)
}

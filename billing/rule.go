package billing

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/dana/dana"
)

// This file decides, and does no I/O.

// step is what an invoice does next.
type step int

const (
	stepRest      step = iota // it has ended, or waits for a person
	stepSleep                 // it is not due
	stepWait                  // there is no verdict yet
	stepCheck                 // get evidence, and decide again
	stepSend                  // send the current order, or else a new one
	stepPaid                  // record the payment in the evidence
	stepDeclined              // the decline of its resend stands
	stepCancelled             // someone cancelled its order
	stepConflict              // leave it to a person
	stepHalt                  // end it, since nothing may be sent
)

// situation is all that the next step depends on, besides the invoice.
type situation struct {
	now      time.Time
	policy   *Policy
	halt     *halt                    // nil if orders may be sent
	evidence *dana.CheckCycleResponse // nil until DANA has been asked
	// strayPayment says that a notice has reported a payment which the history lacks.
	strayPayment bool
}

// halt is why nothing may be sent, and how an unpaid invoice then ends.
type halt struct {
	state  InvoiceState
	action dana.Action
	reason string
}

func (sub *subscription) halt(bound bool) *halt {
	switch {
	case sub.over():
		return &halt{InvoiceCancelled, "", "the subscription is " + string(sub.State)}
	case sub.State == SubscriptionPaused:
		return &halt{InvoiceSkipped, "", reasonPaused}
	case sub.StaticAmount:
		return &halt{InvoiceSkipped, "", "DANA itself charges this subscription"}
	case !bound:
		return &halt{InvoiceFailed, dana.ActionRebind, reasonUnbound}
	}
	return nil
}

// onTime is how long something may go out without evidence, from when it was due.
// After that a person may have acted, or a restored database may have forgotten.
const onTime = time.Hour

// next is the rule. The first case that fits holds.
func (inv *invoice) next(at situation) step {
	maySend, pending := at.halt == nil, inv.State == InvoicePending
	forGood := !maySend && at.halt.state == InvoiceCancelled
	switch {
	case !inv.open(), inv.Conflict:
		return stepRest
	case !pending && at.now.Before(inv.DueTime) && !forGood:
		return stepSleep
	case len(inv.Orders) == 0 && !maySend:
		return stepHalt
	case at.evidence == nil && maySend && inv.goesStraightOut(at.now):
		return stepSend
	case at.evidence == nil:
		return stepCheck
	}

	o := inv.current()
	resendable := pending && maySend
	switch at.evidence.State {
	case dana.CycleConflict:
		return stepConflict
	case dana.CycleCancelled:
		return stepCancelled
	case dana.CyclePaid:
		if resendable && at.evidence.Payments[0].MerchantTransID == o.ID && !at.evidence.Payments[0].InHistory {
			return stepSend // the query names no subscription; only a resend shows an id that is taken
		}
		return stepPaid
	case dana.CycleUnpaid:
		switch {
		case pending && o.Decline != nil:
			return stepDeclined
		case inv.mayYetLand(at) && (!maySend || o == nil):
			return stepWait
		case !maySend:
			return stepHalt
		case at.strayPayment:
			return stepWait
		}
		return stepSend
	}
	if resendable && !at.strayPayment && (o.Seen || at.now.Sub(o.SentAt) <= onTime) {
		return stepSend // its answer may settle what the evidence does not
	}
	return stepWait
}

// goesStraightOut holds for the first order of a punctual reminder, while nothing is in doubt.
func (inv *invoice) goesStraightOut(now time.Time) bool {
	first := len(inv.Orders) == 0 || len(inv.Orders) == 1 && inv.current() != nil
	return first && inv.State == InvoiceScheduled && !inv.MustCheck && now.Sub(inv.DueTime) <= onTime
}

// mayYetLand reports whether a request that DANA has not shown could be under way.
func (inv *invoice) mayYetLand(at situation) bool {
	return slices.ContainsFunc(inv.Orders, func(o order) bool {
		return !o.Seen && at.now.Sub(o.UnansweredAt) < at.policy.MaxWait
	})
}

// outcome is what DANA's answer to one request says, taken by itself.
type outcome string

const (
	outcomePaid     outcome = "paid"
	outcomeUnclear  outcome = "unclear"
	outcomeConflict outcome = "conflict"
	outcomeRefused  outcome = "refused"  // DANA did not look at the order
	outcomePutOff   outcome = "put off"  // the same order may come again
	outcomeDeclined outcome = "declined" // this request; an earlier one may have paid
	outcomeClosed   outcome = "closed"   // the order has ended unpaid, whatever was sent before
)

type answer struct {
	Outcome outcome     `json:"outcome"`
	Action  dana.Action `json:"action"`
	Reason  string      `json:"reason"`

	acquirementID string
	seen, taken   bool
}

func answerOf(paid *dana.CreateScheduledPaymentResponse, err error) answer {
	if err == nil {
		return answer{Outcome: outcomePaid, acquirementID: paid.AcquirementID}
	}
	disposition := dana.DispositionOf(err)
	a := answer{Outcome: outcomeDeclined, Action: dana.ActionOf(err), Reason: err.Error(), seen: errors.Is(err, dana.ErrPaymentInProcess)}
	switch {
	case disposition == dana.Fail && a.Action == dana.ActionQuery:
		a.Outcome, a.taken = outcomeConflict, true
	case a.Action == dana.ActionReview:
		a.Outcome = outcomeConflict
	case disposition == dana.Pending:
		a.Outcome = outcomeUnclear
	case errors.Is(err, dana.ErrPaymentFailed), errors.Is(err, dana.ErrOrderIsClosed):
		a.Outcome = outcomeClosed
	case a.Action == dana.ActionWaitForSchedule, errors.Is(err, dana.ErrRejectByRiskCtl), errors.Is(err, dana.ErrSubscriptionNotExist):
		a.Outcome = outcomePutOff
	case disposition == dana.Retry, a.Action == dana.ActionFixCredentials, errors.Is(err, dana.ErrParamIllegal), errors.Is(err, dana.ErrNotConfigured):
		// A bad deploy of credentials or of the merchant id must not fail every invoice that falls due.
		a.Outcome = outcomeRefused
	}
	return a
}

// review returns the flags that an invoice's state calls for, and when that may
// change with time alone.
func (inv *invoice) review(now time.Time, p *Policy) (want []Flag, again time.Time) {
	if inv.BadTime != "" {
		want = append(want, Flag{Kind: FlagBadTime, SubscriptionID: inv.SubscriptionID, TransactionID: inv.TransactionID, Reason: inv.BadTime})
	}
	customersFault := []dana.Action{dana.ActionCheckFunds, dana.ActionCheckAccount, dana.ActionNewOrder, dana.ActionRebind}
	switch deadline := cmp.Or(inv.TriedAt, inv.DueTime).Add(p.ReviewAfter); {
	case inv.State == InvoiceFailed && !slices.Contains(customersFault, inv.Action):
		want = append(want, inv.flag(FlagFailed, inv.OrderID, reasonFailed))
	case !inv.open():
	case inv.Conflict:
		want = append(want, inv.flag(FlagConflict, inv.OrderID, reasonConflict))
	case now.Before(deadline):
		again = deadline
	default:
		want = append(want, inv.flag(FlagStuck, inv.OrderID, reasonStuck))
	}
	return want, again
}

const (
	reasonFailed   = "failed through no fault of the customer"
	reasonConflict = "DANA's order does not match the invoice"
	reasonPaused   = "the subscription is paused"
	reasonStray    = "a notice has reported a payment that the history does not show"
	reasonStuck    = "pending for too long"
)

func (inv *invoice) flag(kind FlagKind, orderID, reason string) Flag {
	return Flag{Kind: kind, SubscriptionID: inv.SubscriptionID, TransactionID: inv.TransactionID, OrderID: orderID, Reason: reason}
}

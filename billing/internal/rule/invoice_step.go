package rule

import (
	"slices"
	"time"

	"github.com/dana/dana"
)

// Step is what an invoice does next.
type Step string

// The steps of an invoice.
const (
	StepRest      Step = "rest"      // it has ended, or waits for a person
	StepSleep     Step = "sleep"     // it is not due
	StepWait      Step = "wait"      // there is no verdict yet
	StepAsk       Step = "ask"       // get evidence, and decide again
	StepSend      Step = "send"      // send the current order, or else a new one
	StepPaid      Step = "paid"      // record the payment in the evidence
	StepDeclined  Step = "declined"  // the decline of its resend stands
	StepCancelled Step = "cancelled" // someone cancelled its order
	StepConflict  Step = "conflict"  // leave it to a person
	StepStop      Step = "stop"      // end it or hold it, since nothing may be sent
)

// situation is all that the next step depends on, besides the invoice.
type situation struct {
	now     time.Time
	maxWait time.Duration
	// stop is nil if orders may be sent.
	stop *stop
	// doubt is nil unless something has to be cleared up before an order is sent.
	doubt       *doubt
	gatewayDown bool
	// evidence is nil until DANA has been asked.
	evidence *dana.CheckCycleResponse
}

// stop is why nothing may be sent, and what then becomes of an unpaid invoice.
type stop struct {
	// state is an end, or InvoiceScheduled for an invoice that is held for a person.
	state  InvoiceState
	cause  Cause
	action dana.Action
	reason string
	// early says that the invoice need not fall due first.
	early bool
}

// doubt is why no order may be sent just now.
type doubt struct {
	cause  Cause
	reason string
}

// onTime is how long something may go out without evidence, from when it was due.
// After that a person may have acted, or a restored database may have forgotten.
const onTime = time.Hour

// NextStep decides what an invoice does now. evidence is nil until DANA has been asked.
func (a *Account) NextStep(inv *Invoice, evidence *dana.CheckCycleResponse) Step {
	return inv.nextStep(a.situation(inv, evidence))
}

// nextStep is the rule for charging. The first case that fits holds.
func (inv *Invoice) nextStep(at situation) Step {
	stopped := at.stop != nil
	maySend := !stopped && at.doubt == nil
	nothingSent := len(inv.Orders) == 0
	notDue := inv.State == InvoiceScheduled && at.now.Before(inv.DueTime)
	switch {
	case !inv.Open(), inv.Conflict, inv.held():
		return StepRest
	case notDue && (!stopped || !at.stop.early):
		return StepSleep
	case nothingSent && stopped && (at.stop.state != InvoiceScheduled || at.evidence != nil && at.evidence.State != dana.CyclePaid):
		return StepStop // before a hold, evidence may yet show that there is nothing to collect
	case at.evidence != nil:
		return inv.stepOnEvidence(at)
	case at.gatewayDown && !inv.Untried():
		return StepWait
	case maySend && inv.goesStraightOut(at.now):
		return StepSend
	case at.gatewayDown:
		return StepWait
	}
	return StepAsk
}

func (inv *Invoice) stepOnEvidence(at situation) Step {
	o, pending, stopped := inv.Current(), inv.State == InvoicePending, at.stop != nil
	send := StepSend
	if at.doubt != nil {
		send = StepWait
	}
	switch at.evidence.State {
	case dana.CycleConflict:
		return StepConflict
	case dana.CycleCancelled:
		return StepCancelled
	case dana.CyclePaid:
		p := at.evidence.Payments[0]
		if pending && !stopped && p.MerchantTransID == o.ID && !p.InHistory {
			return send // the query names no subscription; only a resend shows an id that is taken
		}
		return StepPaid
	case dana.CycleUnpaid:
		switch {
		case pending && o.Decline != nil:
			return StepDeclined
		case inv.mayYetLand(at) && (stopped || o == nil):
			return StepWait
		case stopped:
			return StepStop
		}
		return send
	}
	if !pending || stopped {
		return StepWait
	}
	fresh := at.now.Sub(o.SentAt) <= onTime && !at.evidence.OtherInProgress
	if o.Seen || fresh {
		return send // its answer may settle what the evidence does not
	}
	return StepWait
}

// goesStraightOut holds for the first order of a punctual reminder, while nothing is in doubt.
func (inv *Invoice) goesStraightOut(now time.Time) bool {
	return inv.onFirstOrder() && inv.State == InvoiceScheduled && !inv.NeedsEvidence && now.Sub(inv.DueTime) <= onTime
}

// mayYetLand reports whether a request that DANA has not shown could be under way.
func (inv *Invoice) mayYetLand(at situation) bool {
	return slices.ContainsFunc(inv.Orders, func(o Order) bool {
		return !o.Seen && at.now.Sub(o.UnansweredAt) < at.maxWait
	})
}

func (a *Account) situation(inv *Invoice, evidence *dana.CheckCycleResponse) situation {
	return situation{
		now: a.Now, maxWait: a.Policy.MaxWait, stop: a.stopFor(inv), doubt: a.doubtFor(inv),
		gatewayDown: a.Gateway.Down(), evidence: evidence,
	}
}

const reasonPaused = "the subscription is paused"

func (a *Account) stopFor(inv *Invoice) *stop {
	sub := &a.Sub
	switch {
	case sub.endedAtDANA():
		return &stop{state: InvoiceCancelled, cause: CauseEndedAtDANA, reason: "the subscription is ended", early: true}
	case sub.Over():
		return &stop{state: InvoiceCancelled, reason: "the subscription is " + string(sub.State), early: true}
	case sub.State == SubscriptionPaused:
		return &stop{state: InvoiceSkipped, reason: reasonPaused}
	case sub.Ending:
		return &stop{state: InvoiceCancelled, cause: CauseEnding, reason: "the subscription ends with its present period"}
	case sub.StaticAmount:
		return &stop{state: InvoiceSkipped, reason: "DANA itself charges this subscription"}
	case !a.Customer.Bound(a.Now):
		return &stop{state: InvoiceFailed, action: dana.ActionRebind, reason: reasonUnbound}
	case sub.Cycles > 0 && a.CycleNumber(inv) > sub.Cycles:
		return &stop{state: InvoiceSkipped, cause: CauseBeyondLast, reason: "the subscription has had all of its cycles"}
	}
	return a.holdFor(inv)
}

func (a *Account) doubtFor(inv *Invoice) *doubt {
	switch {
	case len(a.Sub.History.UnlistedPayments) > 0:
		return &doubt{CauseUnlistedPayment, "a notice has reported a payment that the history does not show"}
	case !a.Sub.DeniedAt.IsZero():
		return &doubt{reason: "DANA has said that it does not have the subscription, and will be asked again"}
	case a.Customer.AccessRefused:
		return &doubt{reason: "DANA has refused the customer's token, and will be asked again"}
	case a.periodMayBePaid(inv):
		return &doubt{reason: "another cycle of the same period may have been paid"}
	}
	return nil
}

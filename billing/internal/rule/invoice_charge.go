package rule

import (
	"cmp"
	"slices"
	"time"

	"github.com/dana/dana"
)

// Preparation is what a worker has gathered for one revision of an invoice.
type Preparation struct {
	Revision int64
	// TokenHash is that of the token with which an order would go out.
	TokenHash string
	// Denied says that DANA, asked first, does not have the subscription.
	Denied bool
	// Known says that DANA has shown that it knows the subscription.
	Known bool
	// Evidence is nil unless DANA has been asked.
	Evidence *dana.CheckCycleResponse
	// Amount is set if an order is ready to go.
	Amount dana.Money
	// Free says that the merchant skips the cycle.
	Free bool
	// Problem is why no order is ready.
	Problem string
}

// Attempt is a request that is about to leave.
type Attempt struct {
	// Order is as it was before this request.
	Order Order
	// Resend says that an earlier request may have paid.
	Resend bool
	// Revision is the invoice's, once it has been saved as pending.
	Revision int64
}

// AsksExistenceFor reports whether DANA is asked for the subscription before the
// evidence, so that a waiting order is not sent for one that the customer has removed.
func (a *Account) AsksExistenceFor(inv *Invoice) bool {
	return inv.State == InvoiceScheduled && a.stopFor(inv) == nil
}

// EndsByAbsence reports whether the evidence would settle a pending order as unpaid,
// although DANA has never shown that order. A wrong gateway has no orders either, so
// such evidence counts only from one that knows the subscription.
func (a *Account) EndsByAbsence(inv *Invoice, evidence *dana.CheckCycleResponse) bool {
	if inv.State != InvoicePending || evidence == nil {
		return false
	}
	step := a.NextStep(inv, evidence)
	shown := slices.ContainsFunc(evidence.Orders, func(o dana.CycleOrder) bool { return o.Seen && o.MerchantTransID == inv.OrderID })
	return (step == StepStop || step == StepDeclined) && !shown
}

// Advance carries out an invoice's next step, and returns the request to send, if any.
func (a *Account) Advance(inv *Invoice, ready Preparation) *Attempt {
	if ready.Evidence != nil {
		for _, shown := range ready.Evidence.Orders {
			if o := inv.Order(shown.MerchantTransID); o != nil {
				o.Seen, o.Taken = o.Seen || shown.Seen, o.Taken || shown.Taken
			}
		}
	}
	if ready.Denied {
		a.Denied()
	}
	if inv.Revision != ready.Revision {
		a.lookAgain(inv)
		return nil
	}
	if a.EndsByAbsence(inv, ready.Evidence) && !ready.Known {
		inv.Cause, inv.Reason = "", "DANA does not show the order, but nor has it shown that it knows the subscription"
		a.wait(inv)
		return nil
	}

	at := a.situation(inv, ready.Evidence)
	switch inv.nextStep(at) {
	case StepRest:
	case StepSleep:
		inv.TryAt = time.Time{}
	case StepWait, StepAsk:
		inv.explainWait(at)
		a.wait(inv)
	case StepPaid:
		a.payFromEvidence(inv, at.evidence.Payments[0])
	case StepDeclined:
		a.decline(inv, *inv.Current().Decline)
	case StepCancelled:
		inv.OrderCancelled = true
		a.endInvoice(inv, stop{state: InvoiceCancelled, reason: at.evidence.Reason})
	case StepConflict:
		a.conflict(inv, dana.ActionReview, at.evidence.Reason)
	case StepStop:
		a.stopInvoice(inv, *at.stop)
	case StepSend:
		return a.sendIfReady(inv, ready)
	}
	return nil
}

func (inv *Invoice) explainWait(at situation) {
	inv.Cause = ""
	switch {
	case at.evidence != nil && at.evidence.State == dana.CycleUnknown:
		inv.Reason = at.evidence.Reason
	case at.doubt != nil:
		inv.Cause, inv.Reason = at.doubt.cause, at.doubt.reason
	case at.gatewayDown:
		inv.Reason = "it waits for DANA to answer again"
	}
}

// sendIfReady makes the invoice pending. That is saved before the request leaves,
// so whoever comes next settles this order.
func (a *Account) sendIfReady(inv *Invoice, ready Preparation) *Attempt {
	switch {
	case ready.Free:
		a.endInvoice(inv, stop{state: InvoiceSkipped, cause: CauseFree, reason: "Config.Amount skipped the cycle"})
		return nil
	case ready.Amount == dana.Money{}, ready.TokenHash != a.Customer.TokenHash:
		inv.Cause, inv.Reason = "", cmp.Or(ready.Problem, inv.Reason)
		a.wait(inv)
		return nil
	}
	if inv.Current() == nil {
		inv.Orders = append(inv.Orders, Order{ID: inv.NextOrderID(), Title: a.Sub.Title, Amount: ready.Amount, Price: a.Sub.Price, SentAt: a.Now})
	}
	o := inv.Current()
	inv.Revision++
	sent := &Attempt{Order: *o, Resend: inv.State == InvoicePending, Revision: inv.Revision}
	o.UnansweredAt, o.Decline = a.Now, nil
	inv.State, inv.Cause, inv.OrderID, inv.Amount = InvoicePending, "", o.ID, o.Amount
	inv.TriedAt, inv.Unconfirmed = cmp.Or(inv.TriedAt, a.Now), false
	return sent
}

// Answered applies DANA's answer to a request. What it proves is kept whatever has
// happened since, but it counts as a verdict only if nothing has.
func (a *Account) Answered(inv *Invoice, sent Attempt, answer Answer) {
	o := inv.Order(sent.Order.ID)
	if o == nil { // the database has been replaced
		return
	}
	o.Seen, o.Taken = o.Seen || answer.seen, o.Taken || answer.taken
	if answer.noSubscription {
		a.Denied()
	}
	switch {
	case answer.Outcome == OutcomePaid:
		a.pay(inv, dana.CyclePayment{MerchantTransID: o.ID, AcquirementID: answer.acquirementID})
		return
	case answer.Outcome == OutcomeConflict:
		a.conflict(inv, answer.Action, answer.Reason)
		return
	case inv.Revision != sent.Revision:
		a.lookAgain(inv)
		return
	}

	inv.Action, inv.Reason = answer.Action, answer.Reason
	if answer.Outcome == OutcomeUnclear {
		if !sent.Resend {
			a.invoiceEvent(EventPending, inv)
		}
		inv.NeedsEvidence = true
		a.wait(inv)
		return
	}
	o.UnansweredAt = sent.Order.UnansweredAt
	switch {
	case answer.Outcome == OutcomeClosed:
		o.UnansweredAt = time.Time{}
		a.decline(inv, answer)
	case !sent.Resend:
		a.decline(inv, answer)
	case answer.Outcome == OutcomeRefused:
		a.wait(inv)
	default: // DANA may decline the resend of a paid order
		o.Decline, inv.NeedsEvidence = &answer, true
		a.wait(inv)
	}
}

// decline acts on an answer that is known to have left the current order unpaid.
func (a *Account) decline(inv *Invoice, answer Answer) {
	o := inv.Current()
	o.Decline, inv.Action, inv.Reason = nil, answer.Action, answer.Reason
	failure := stop{state: InvoiceFailed, action: answer.Action, reason: answer.Reason}
	if answer.Outcome == OutcomeRefused || answer.Outcome == OutcomePutOff {
		// The time starts anew with a corrected reminder, and when the gateway recovers.
		since := latest(latest(o.SentAt, inv.TriedAt), a.Gateway.RecoveredAt)
		if a.Now.Sub(since) > a.Policy.RetryFor {
			a.endInvoice(inv, failure)
			return
		}
		inv.State = InvoiceScheduled
		a.wait(inv)
		return
	}

	a.invoiceEvent(EventDeclined, inv)
	mayPassLater := answer.Action == dana.ActionNewOrder || answer.Action == dana.ActionCheckFunds
	soonest := a.Now.Add(time.Millisecond)
	switch {
	case !inv.ScheduledRetry.IsZero() && answer.Action != dana.ActionReview:
		a.schedule(inv, latest(inv.ScheduledRetry, soonest))
	case mayPassLater && inv.Retries < len(a.Policy.RetrySchedule):
		a.schedule(inv, latest(a.Now.Add(a.Policy.RetrySchedule[inv.Retries]).Truncate(time.Millisecond), soonest))
		inv.Retries++
	default:
		a.endInvoice(inv, failure)
	}
}

// schedule makes the invoice wait for a new order.
func (a *Account) schedule(inv *Invoice, due time.Time) {
	if o := inv.Current(); o != nil {
		o.Ended = true
	}
	inv.State, inv.Cause, inv.OrderID, inv.Amount = InvoiceScheduled, "", inv.NextOrderID(), a.nextAmount(inv)
	inv.ScheduledRetry = time.Time{}
	a.setDue(inv, due)
}

// nextAmount is what the customer is shown, and what MarkPaid books, while an invoice
// waits for a new order. An amount that the merchant computed holds until the price changes.
func (a *Account) nextAmount(inv *Invoice) dana.Money {
	if n := len(inv.Orders); n > 0 && inv.Orders[n-1].Price == a.Sub.Price {
		return inv.Orders[n-1].Amount
	}
	return a.Sub.Price
}

func (a *Account) setDue(inv *Invoice, due time.Time) {
	inv.DueTime, inv.TriedAt, inv.TryAt = due, time.Time{}, time.Time{}
	a.invoiceEvent(EventScheduled, inv)
}

// wait sets the invoice's next try.
func (a *Account) wait(inv *Invoice) {
	inv.TriedAt = cmp.Or(inv.TriedAt, a.Now)
	inv.TryAt = a.Policy.NextTry(inv.OrderPrefix, inv.TriedAt, a.Now)
}

// lookAgain makes sure that an open invoice has a job other than the one in hand.
func (a *Account) lookAgain(inv *Invoice) {
	if next := inv.nextWork(); !next.IsZero() && !next.After(a.Now) {
		inv.TryAt = a.Now.Add(a.Policy.MinWait)
	}
}

// conflict leaves an open invoice to a person: going on could take someone else's
// payment for its own.
func (a *Account) conflict(inv *Invoice, action dana.Action, reason string) {
	if inv.Open() && !inv.Conflict {
		inv.State, inv.Cause, inv.Conflict, inv.Action, inv.Reason = InvoicePending, "", true, action, reason
		a.invoiceEvent(EventPending, inv)
	}
}

// stopInvoice holds or ends an invoice that is known to be unpaid.
func (a *Account) stopInvoice(inv *Invoice, s stop) {
	if s.state != InvoiceScheduled {
		a.endInvoice(inv, s)
		return
	}
	inv.State, inv.Cause, inv.Action, inv.Reason = InvoiceScheduled, s.cause, dana.ActionReview, s.reason
	inv.NeedsEvidence, inv.SamePeriod, inv.TriedAt, inv.TryAt = true, s.cause == CausePeriodPaid, time.Time{}, time.Time{}
}

var endEvents = map[InvoiceState]EventType{
	InvoicePaid: EventPaid, InvoiceFailed: EventFailed, InvoiceSkipped: EventSkipped, InvoiceCancelled: EventInvoiceCancelled,
}

// endInvoice is the one way to each of an invoice's four ends.
func (a *Account) endInvoice(inv *Invoice, s stop) {
	if n := len(inv.Orders); n > 0 && s.state != InvoicePaid {
		last := &inv.Orders[n-1]
		last.Ended, inv.OrderID, inv.Amount = true, last.ID, last.Amount
	}
	inv.State, inv.Cause, inv.Action, inv.Reason = s.state, s.cause, s.action, s.reason
	inv.Conflict, inv.TryAt = false, time.Time{}
	inv.SamePeriod = inv.SamePeriod && !inv.covers()
	a.invoiceEvent(endEvents[s.state], inv)
}

// reopen schedules again, at the time that they had, the invoices that ended for a cause.
func (a *Account) reopen(cause Cause) {
	for _, inv := range a.Invoices {
		if inv.Cause == cause && !inv.Open() {
			inv.NeedsEvidence, inv.Reason = true, ""
			a.schedule(inv, latest(inv.DueTime, a.Now))
		}
	}
}

package billing

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// This file has the changes of an invoice's state. It does no I/O.

// note adds an event to the invoice's next save.
func (inv *invoice) note(t EventType) {
	inv.events = append(inv.events, Event{
		Type: t, SubscriptionID: inv.SubscriptionID, TransactionID: inv.TransactionID, OrderID: inv.OrderID,
		Amount: inv.Amount, Action: inv.Action, Reason: storable(inv.Reason),
	})
}

// schedule makes the invoice wait for a new order.
func (inv *invoice) schedule(due time.Time, price dana.Money) {
	if o := inv.current(); o != nil {
		o.Ended = true
	}
	inv.State, inv.OrderID, inv.Amount = InvoiceScheduled, inv.nextOrderID(), price
	inv.DueTime, inv.TriedAt, inv.wake.at = due, time.Time{}, due
	inv.note(EventScheduled)
}

const (
	// A reminder's time is implausible beyond these.
	farAhead = 45 * 24 * time.Hour
	longAgo  = 366 * 24 * time.Hour

	reasonNoTime      = "the reminder has no readable time"
	reasonImplausible = "the reminder's time is implausible"
)

// remind takes the time of a cycle's first reminder, or of one that corrects it. A
// time that has been given before is a redelivery, and changes nothing.
func (inv *invoice) remind(due, now time.Time, price dana.Money) (changed bool) {
	first := inv.version == 0
	movable := inv.State == InvoiceScheduled && !inv.Conflict && (len(inv.Orders) == 0 || len(inv.Orders) == 1 && inv.current() != nil)
	if slices.Contains(inv.Times, toMillis(due)) || !first && (!movable || due.IsZero() || len(inv.Times) == 0) {
		return false
	}
	inv.Times, inv.BadTime = append(inv.Times, toMillis(due)), ""
	switch {
	case due.IsZero():
		inv.BadTime = reasonNoTime
	case due.After(now.Add(farAhead)), due.Before(now.Add(-longAgo)):
		inv.BadTime = reasonImplausible
	}
	if !first && inv.BadTime != "" {
		return true
	}
	inv.MustCheck = inv.MustCheck || inv.BadTime != "" || now.Sub(due) > onTime
	if due.Before(now) {
		due = now
	}
	if first {
		inv.schedule(due, price)
	} else {
		inv.DueTime, inv.TriedAt, inv.wake.at = due, time.Time{}, due
		inv.note(EventScheduled)
	}
	return true
}

// wait sets the next try.
func (inv *invoice) wait(now time.Time, p *Policy) {
	inv.TriedAt = cmp.Or(inv.TriedAt, now)
	inv.wake.at = p.nextTry(inv.TriedAt, now)
}

// attempt is a request that is about to leave.
type attempt struct {
	order   order // as it was before
	resend  bool  // an earlier request may have paid
	version int64
}

// send makes the invoice pending. That is saved before the request leaves, so
// whoever comes next settles this order.
func (inv *invoice) send(title string, amount dana.Money, now time.Time) attempt {
	if inv.current() == nil {
		inv.Orders = append(inv.Orders, order{ID: inv.nextOrderID(), Title: title, Amount: amount, SentAt: now})
	}
	o := inv.current()
	sent := attempt{order: *o, resend: inv.State == InvoicePending, version: inv.version + 1}
	o.UnansweredAt, o.Decline = now, nil
	inv.State, inv.OrderID, inv.Amount, inv.TriedAt = InvoicePending, o.ID, o.Amount, cmp.Or(inv.TriedAt, now)
	return sent
}

// answered applies DANA's answer. What it proves is kept whatever has happened
// since, but it counts as a verdict only if nothing has.
func (inv *invoice) answered(sent attempt, a answer, price dana.Money, now time.Time, p *Policy) {
	o := inv.order(sent.order.ID)
	if o == nil { // the database has been replaced
		return
	}
	o.Seen, o.Taken = o.Seen || a.seen, o.Taken || a.taken
	switch {
	case a.Outcome == outcomePaid:
		inv.pay(dana.CyclePayment{MerchantTransID: o.ID, AcquirementID: a.acquirementID}, now)
		return
	case a.Outcome == outcomeConflict:
		inv.conflict(a.Action, a.Reason)
		return
	case inv.version != sent.version:
		inv.lookAgain(now, p)
		return
	}

	inv.Action, inv.Reason = a.Action, a.Reason
	if a.Outcome == outcomeUnclear {
		if !sent.resend {
			inv.note(EventPending)
		}
		inv.MustCheck = true
		inv.wait(now, p)
		return
	}
	o.UnansweredAt = sent.order.UnansweredAt
	switch {
	case a.Outcome == outcomeClosed:
		o.UnansweredAt = time.Time{}
		inv.decline(a, price, now, p)
	case !sent.resend:
		inv.decline(a, price, now, p)
	case a.Outcome == outcomeRefused:
		inv.wait(now, p)
	default: // DANA may decline the resend of a paid order
		o.Decline, inv.MustCheck = &a, true
		inv.wait(now, p)
	}
}

// lookAgain makes sure that an open invoice has a job other than the one in hand.
func (inv *invoice) lookAgain(now time.Time, p *Policy) {
	if inv.open() && !inv.Conflict && !inv.wake.at.After(now) {
		inv.wake.at = now.Add(p.MinWait)
	}
}

// decline acts on an answer that is known to have left the current order unpaid.
func (inv *invoice) decline(a answer, price dana.Money, now time.Time, p *Policy) {
	o := inv.current()
	o.Decline, inv.Action, inv.Reason = nil, a.Action, a.Reason
	if a.Outcome == outcomeRefused || a.Outcome == outcomePutOff {
		if now.Sub(o.SentAt) > p.RetryFor && now.Sub(inv.TriedAt) > p.RetryFor { // a corrected reminder starts it anew
			inv.end(InvoiceFailed, a.Action, a.Reason)
			return
		}
		inv.State = InvoiceScheduled
		inv.wait(now, p)
		return
	}
	inv.note(EventDeclined)
	if (a.Action == dana.ActionNewOrder || a.Action == dana.ActionCheckFunds) && inv.Retries < len(p.RetrySchedule) {
		inv.schedule(now.Add(max(p.RetrySchedule[inv.Retries], time.Millisecond)), price)
		inv.Retries++
		return
	}
	inv.end(InvoiceFailed, a.Action, a.Reason)
}

// conflict leaves an open invoice to a person: going on could take someone else's
// payment for its own.
func (inv *invoice) conflict(action dana.Action, reason string) {
	if inv.open() && !inv.Conflict {
		inv.State, inv.Conflict, inv.Action, inv.Reason, inv.wake.at = InvoicePending, true, action, reason, time.Time{}
		inv.note(EventPending)
	}
}

var endEvents = map[InvoiceState]EventType{
	InvoicePaid: EventPaid, InvoiceFailed: EventFailed, InvoiceSkipped: EventSkipped, InvoiceCancelled: EventInvoiceCancelled,
}

func (inv *invoice) end(state InvoiceState, action dana.Action, reason string) {
	if n := len(inv.Orders); n > 0 && state != InvoicePaid {
		last := &inv.Orders[n-1]
		last.Ended, inv.OrderID, inv.Amount = true, last.ID, last.Amount
	}
	inv.State, inv.Action, inv.Reason, inv.Conflict, inv.wake.at = state, action, reason, false, time.Time{}
	inv.note(endEvents[state])
}

// pay wins over every other state, since money has moved. A payment that the
// invoice was not waiting for is flagged.
func (inv *invoice) pay(p dana.CyclePayment, now time.Time) {
	o := inv.order(p.MerchantTransID)
	name := cmp.Or(p.MerchantTransID, p.AcquirementID, "without an id")
	switch {
	case inv.State == InvoicePaid && inv.paidBy(p):
		inv.AcquirementID = cmp.Or(inv.AcquirementID, p.AcquirementID)
		return
	case inv.State == InvoicePaid:
		inv.findings = append(inv.findings, inv.paidTwice(name))
		return
	case inv.Collected:
	case o == nil:
		inv.findings = append(inv.findings, inv.flag(FlagPaidElsewhere, p.MerchantTransID, fmt.Sprintf("paid by order %s, which the engine has no record of sending", name)))
	case o.Ended:
		inv.findings = append(inv.findings, inv.flag(FlagPaidLate, o.ID, "order "+o.ID+" was paid after it had been given up"))
	}
	if o != nil {
		inv.Amount = o.Amount
	} else if p.Amount.Currency == idr && !sameAmount(p.Amount, inv.Amount) {
		inv.Amount = p.Amount
	}
	inv.OrderID, inv.AcquirementID, inv.PaidTime = p.MerchantTransID, p.AcquirementID, now
	inv.end(InvoicePaid, "", "")
}

func (inv *invoice) paidTwice(order string) Flag {
	return inv.flag(FlagPaidTwice, order, "paid a second time, by order "+order)
}

// paidBy reports whether p can be the payment that a paid invoice has recorded.
func (inv *invoice) paidBy(p dana.CyclePayment) bool {
	switch {
	case p.AcquirementID != "" && p.AcquirementID == inv.AcquirementID:
		return true
	case p.MerchantTransID != "" && inv.OrderID != "":
		return p.MerchantTransID == inv.OrderID
	}
	return p.AcquirementID == "" || inv.AcquirementID == ""
}

// sameAmount allows for a history that leaves an amount out, or gives it in whole
// rupiah, which DANA's pages do not rule out.
func sameAmount(shown, billed dana.Money) bool {
	return shown == dana.Money{} || shown == billed || dana.IDR(shown.Minor) == billed && shown.Currency == idr
}

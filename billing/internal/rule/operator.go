package rule

import (
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// KnowsCycle reports whether DANA is known to have a cycle.
func (a *Account) KnowsCycle(transactionID string) bool {
	flagged := slices.ContainsFunc(a.Flags, func(f Flag) bool { return f.TransactionID == transactionID && f.Kind != FlagUnknownCycle })
	inv := a.Invoice(transactionID)
	return flagged || inv != nil && !inv.Unconfirmed || a.Sub.History.lists(transactionID) || a.aliasOf(transactionID) != nil
}

// RefuseRetry returns why a cycle cannot be retried, apart from its invoice's state.
func (a *Account) RefuseRetry(transactionID string) error {
	switch {
	case a.Sub.StaticAmount:
		return errStatic
	case a.Sub.State != SubscriptionActive:
		return a.Sub.wrongState()
	case a.Sub.Ending:
		return fmt.Errorf("%w: subscription %q ends with its present period", ErrWrongState, a.Sub.ID)
	case !a.Customer.Bound(a.Now):
		return ErrNeedsRebinding
	}
	return a.refuseIfBookedElsewhere(transactionID)
}

// Retry has a cycle charged now, once DANA shows that nobody has paid it. listed
// says that DANA's history has just been seen to have the cycle.
func (a *Account) Retry(transactionID string, listed bool) error {
	if err := a.RefuseRetry(transactionID); err != nil {
		return err
	}
	confirmed := listed || a.KnowsCycle(transactionID)
	inv := a.Invoice(transactionID)
	if inv == nil {
		inv, _ = a.addInvoice(transactionID)
	}
	switch {
	case inv.State == InvoicePaid:
		return inv.wrongState()
	case inv.OrderCancelled:
		return fmt.Errorf("%w: someone cancelled the order of cycle %q", ErrWrongState, transactionID)
	case inv.Cause == CauseUnlistedPayment && hasKey(a.Flags, inv.stuckFlag().FlagKey):
		// Whoever answers the flag vouches that the payment was for something else.
		a.Sub.History.UnlistedPayments = nil
	}
	inv.Unconfirmed = !confirmed
	if inv.Unconfirmed {
		a.checkSoon()
	}
	a.derivePeriods()
	if hold := a.holdFor(inv); hold != nil {
		inv.Overruled = hold.cause
	}
	a.tryNow(inv)
	return nil
}

// tryNow brings an invoice's next order forward, and leaves its retry schedule as it was.
func (a *Account) tryNow(inv *Invoice) {
	if o := inv.Current(); o != nil && !o.Taken {
		inv.Cause, inv.TryAt = "", a.Now
		a.emit(Event{Type: EventInvoiceUpdated, TransactionID: inv.TransactionID, OrderID: inv.OrderID, Amount: inv.Amount, Reason: "a person had it tried now"})
	} else {
		scheduled := inv.ScheduledRetry
		dueAtBadTime := inv.BadTime != "" && len(inv.Orders) == 0
		if inv.State == InvoiceScheduled && inv.DueTime.After(a.Now) && !dueAtBadTime {
			scheduled = inv.DueTime
		}
		if !inv.Open() {
			scheduled = time.Time{}
		}
		a.schedule(inv, a.Now)
		inv.ScheduledRetry = scheduled
	}
	inv.NeedsEvidence, inv.Conflict, inv.BadTime = true, false, ""
}

func (a *Account) refuseIfBookedElsewhere(transactionID string) error {
	inv := a.Invoice(transactionID)
	if a.aliasOf(transactionID) != nil || inv != nil && inv.Cause == CauseBookedElsewhere {
		return fmt.Errorf("%w: cycle %q is paid, and another invoice has its payment", ErrWrongState, transactionID)
	}
	return nil
}

// MarkPaid ends an invoice that a person has found to be paid. acquirementID is
// empty for a payment that was not made through DANA.
func (a *Account) MarkPaid(inv *Invoice, acquirementID string) error {
	if err := a.refuseIfBookedElsewhere(inv.TransactionID); err != nil {
		return err
	}
	if other := a.bookedOn(dana.CyclePayment{AcquirementID: acquirementID}); other != nil && other != inv {
		return BookedAlready(other)
	}
	switch {
	case inv.State != InvoicePaid:
		inv.OrderID, inv.AcquirementID, inv.PaidTime = "", acquirementID, a.Now
		if o := inv.Current(); o != nil && !o.Taken && acquirementID != "" {
			inv.OrderID = o.ID
		}
		inv.Unconfirmed = false
		a.endInvoice(inv, stop{state: InvoicePaid, cause: CauseMarkedPaid, reason: "a person marked it paid"})
	case acquirementID == inv.AcquirementID:
		return nil
	case inv.AcquirementID == "":
		inv.AcquirementID = acquirementID
		a.emit(Event{Type: EventInvoiceUpdated, TransactionID: inv.TransactionID, OrderID: inv.OrderID, Amount: inv.Amount, Reason: "a person gave DANA's id for its payment"})
	default:
		return inv.wrongState()
	}
	a.checkSoon() // the history may bear the person out, or show a second payment
	return nil
}

// BookedAlready returns the error for naming a payment that an invoice has.
func BookedAlready(inv *Invoice) error {
	return fmt.Errorf("%w: payment %q is booked on cycle %q of subscription %q", ErrWrongState, inv.AcquirementID, inv.TransactionID, inv.SubscriptionID)
}

// CancelInvoice gives up on an invoice that is not paid.
func (a *Account) CancelInvoice(inv *Invoice) error {
	switch {
	case inv.State == InvoicePaid:
		return inv.wrongState()
	case inv.State != InvoiceCancelled || inv.Cause != "": // a cause could be undone later
		inv.BadTime = ""
		a.endInvoice(inv, stop{state: InvoiceCancelled, reason: "a person cancelled it"})
	}
	return nil
}

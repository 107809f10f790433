package billing

import (
	"context"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// Retry has [Engine.Run] charge a cycle now, once DANA shows that nobody has paid
// it. It is for an invoice that failed, was skipped or cancelled, is waiting, or
// has a conflict, and for a cycle that has no invoice because its reminder was lost.
// A pending order is never replaced: Retry only settles it sooner, and a decline
// then follows [Policy.RetrySchedule].
//
// It refuses a paid invoice, one whose order someone cancelled, a subscription that
// is not active, and a customer who has to bind again.
func (e *Engine) Retry(ctx context.Context, subscriptionID, transactionID string) error {
	if err := checkText("the cycle's id", transactionID, maxID); err != nil {
		return wrap("Retry", err)
	}
	return wrap("Retry", e.change(ctx, subscriptionID, func(s *store, sub *subscription) error {
		switch {
		case sub.StaticAmount:
			return errStatic
		case sub.State != SubscriptionActive:
			return sub.wrongState()
		case !customers.get(s, sub.CustomerID).bound(s.now):
			return ErrNeedsRebinding
		}
		inv := invoices.get(s, transactionID, sub.ID)
		if inv == nil {
			inv = s.newInvoice(sub, transactionID)
		}
		if err := inv.retry(sub.Price, s.now); err != nil {
			return err
		}
		if inv.Reason == reasonStray { // a person vouches that it paid for something else
			sub.cycles.Strays = nil
			s.saveSubscription(sub)
		}
		s.saveInvoice(sub, inv)
		return nil
	}))
}

func (inv *invoice) retry(price dana.Money, now time.Time) error {
	switch o := inv.current(); {
	case inv.State == InvoicePaid:
		return inv.wrongState()
	case inv.OrderCancelled:
		return fmt.Errorf("%w: someone cancelled the order of cycle %q", ErrWrongState, inv.TransactionID)
	case o == nil, o.Taken:
		inv.schedule(now, price)
	default:
		inv.wake.at = now
	}
	inv.MustCheck, inv.Conflict, inv.BadTime = true, false, ""
	return nil
}

// MarkPaid ends an invoice that a person has found to be paid, in DANA's portal or
// by other means. acquirementID is DANA's id for the payment, which a refund
// needs; it may be empty.
func (e *Engine) MarkPaid(ctx context.Context, subscriptionID, transactionID, acquirementID string) error {
	if acquirementID != "" {
		if err := checkText("the acquirement id", acquirementID, maxID); err != nil {
			return wrap("MarkPaid", err)
		}
	}
	return wrap("MarkPaid", e.changeInvoice(ctx, subscriptionID, transactionID, func(inv *debt, now time.Time) error {
		switch {
		case inv.State != InvoicePaid:
			inv.OrderID, inv.AcquirementID, inv.PaidTime = "", acquirementID, now
			if o := inv.current(); o != nil && !o.Taken && acquirementID != "" {
				inv.OrderID = o.ID
			}
			inv.end(InvoicePaid, "", reasonMarkedPaid)
		case inv.AcquirementID == "":
			inv.AcquirementID = acquirementID
		case acquirementID != inv.AcquirementID:
			return inv.wrongState()
		}
		return nil
	}))
}

const reasonMarkedPaid = "a person marked it paid"

// CancelInvoice gives up on an invoice that is not paid, and sends nothing more
// for it. It undoes nothing at DANA: if an order turns out paid after all, the
// invoice becomes paid and is flagged.
func (e *Engine) CancelInvoice(ctx context.Context, subscriptionID, transactionID string) error {
	return wrap("CancelInvoice", e.changeInvoice(ctx, subscriptionID, transactionID, func(inv *debt, _ time.Time) error {
		switch inv.State {
		case InvoicePaid:
			return inv.wrongState()
		case InvoiceCancelled:
		default:
			inv.BadTime = ""
			inv.end(InvoiceCancelled, "", "a person cancelled it")
		}
		return nil
	}))
}

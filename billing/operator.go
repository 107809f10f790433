package billing

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// Retry has [Engine.Run] charge a cycle now, once DANA shows that nobody has paid
// it. It is for an invoice that failed, was skipped or cancelled, is waiting, is held
// or has a conflict, and for a cycle that has no invoice because its reminder was
// lost. A pending order is never replaced: Retry only settles it sooner.
//
// A decline leaves [Policy.RetrySchedule] as it was, so a shop can offer Retry as
// "pay now" for [Access.Unpaid]. Offer it for no other invoice, since Retry also
// charges a period that is paid already or is over.
//
// It refuses a paid invoice, one whose order someone cancelled, a subscription that
// is not to renew, and a customer who has to bind again. A cycle that DANA does not
// have gives [ErrNotFound], or a [FlagUnknownCycle] if DANA cannot be asked now.
func (e *Engine) Retry(ctx context.Context, subscriptionID, transactionID string) error {
	return wrap("Retry", e.retry(ctx, subscriptionID, transactionID))
}

func (e *Engine) retry(ctx context.Context, subscriptionID, transactionID string) error {
	if err := rule.RequireText("the cycle's id", transactionID, rule.MaxID); err != nil {
		return err
	}
	a, err := e.store.Account(ctx, subscriptionID)
	if err != nil {
		return err
	}
	if err := a.RefuseRetry(transactionID); err != nil {
		return err
	}
	var listed bool
	if !a.KnowsCycle(transactionID) && e.config.Client != nil {
		rows, err := e.history(ctx, subscriptionID)
		listed = slices.ContainsFunc(rows, func(row dana.Transaction) bool { return row.TransactionID == transactionID })
		if err == nil && !listed {
			return fmt.Errorf("cycle %q in DANA's history of subscription %q: %w", transactionID, subscriptionID, ErrNotFound)
		}
		a.NoteHistoryIDs(rows)
		if err := a.RefuseRetry(transactionID); err != nil {
			return err
		}
	}
	return e.store.Change(ctx, subscriptionID, func(a *rule.Account) error { return a.Retry(transactionID, listed) })
}

// MarkPaid ends an invoice that a person has found to be paid. acquirementID is DANA's
// id for the payment, which a refund needs, and which no other invoice may have.
//
// Leave it empty only for a payment by other means, such as a bank transfer. If DANA
// then shows a payment too, that gets a [FlagPaidTwice].
func (e *Engine) MarkPaid(ctx context.Context, subscriptionID, transactionID, acquirementID string) error {
	errID := rule.OptionalText("the acquirement id", acquirementID, rule.MaxID)
	booked, errRead := e.store.InvoiceOfPayment(ctx, rule.Storable(acquirementID))
	if err := errors.Join(errID, errRead); err != nil {
		return wrap("MarkPaid", err)
	}
	if booked != nil && booked.SubscriptionID != subscriptionID {
		return wrap("MarkPaid", rule.BookedAlready(booked))
	}
	return wrap("MarkPaid", e.store.ChangeInvoice(ctx, subscriptionID, transactionID, func(a *rule.Account, inv *rule.Invoice) error {
		return a.MarkPaid(inv, acquirementID)
	}))
}

// CancelInvoice gives up on an invoice that is not paid, and sends nothing more
// for it. It undoes nothing at DANA: if an order turns out paid after all, the
// invoice becomes paid and is flagged.
func (e *Engine) CancelInvoice(ctx context.Context, subscriptionID, transactionID string) error {
	return wrap("CancelInvoice", e.store.ChangeInvoice(ctx, subscriptionID, transactionID, (*rule.Account).CancelInvoice))
}

package console

import (
	"context"
	"slices"

	"github.com/dana/dana/billing"
)

// action is something that a person can do. Each is confirmed on a page of its own.
type action struct {
	name, label string
	scope       scope
	// offered reports whether the action makes sense. The engine has the last word.
	offered  func(target) bool
	question func(request) question
	do       func(context.Context, *billing.Engine, request) error
	done     string
}

// question is the text of a confirmation.
type question struct {
	Title, Effect, Warning, Button string
	// Final says that the action cannot be taken back.
	Final bool
}

const (
	actionRefund = "refund"
	actionErase  = "erase"
)

func actionNamed(name string) *action {
	if i := slices.IndexFunc(actions, func(a action) bool { return a.name == name }); i >= 0 {
		return &actions[i]
	}
	return nil
}

func (t target) invoiceIs(states ...billing.InvoiceState) bool {
	return slices.Contains(states, t.Invoice.State)
}

func (t target) subscriptionIs(states ...billing.SubscriptionState) bool {
	return slices.Contains(states, t.Subscription.State)
}

func (t target) flagged(kind billing.FlagKind) bool {
	return slices.ContainsFunc(t.Flags, func(f billing.Flag) bool { return f.Kind == kind })
}

// Ending reports whether the subscription is to be cancelled when its period ends.
func (t target) Ending() bool {
	return t.subscriptionIs(billing.SubscriptionActive, billing.SubscriptionPaused) && !t.Subscription.CancelTime.IsZero()
}

var actions = []action{
	{
		name: "retry", label: "Retry", scope: onInvoice,
		offered: func(t target) bool {
			return !t.invoiceIs(billing.InvoicePaid) && t.subscriptionIs(billing.SubscriptionActive) && !t.Subscription.StaticAmount && !t.Ending()
		},
		question: func(r request) question {
			amount := r.Subscription.Price.Display()
			effect := "The customer's wallet is charged, but only if DANA shows that nobody has paid this cycle. " +
				"The amount is the subscription's price, unless your service computes another for this cycle."
			if r.invoiceIs(billing.InvoiceScheduled, billing.InvoicePending) {
				amount = r.Invoice.Amount.Display()
			} else if r.Invoice.Amount != r.Subscription.Price { // the price has changed, or is computed
				amount += " or " + r.Invoice.Amount.Display()
			}
			if r.invoiceIs(billing.InvoicePending) {
				effect = "An order has been sent, and may be paid. DANA is asked about it now, and the wallet is charged only if nobody has paid this cycle."
			}
			q := question{Title: "Charge " + amount + " now?", Effect: effect, Button: "Charge " + amount, Final: true}
			if end := r.Invoice.PeriodEnd; !end.IsZero() && end.Before(r.now) {
				q.Warning = "This invoice's period is over, so paying it gives the customer no access."
			}
			return q
		},
		do: func(ctx context.Context, e *billing.Engine, r request) error {
			return e.Retry(ctx, r.Subscription.ID, r.Invoice.TransactionID)
		},
		done: "The retry has been requested. If the invoice is still open, reload in a moment.",
	},
	{
		name: "mark-paid", label: "Mark paid", scope: onInvoice,
		offered: func(t target) bool { return !t.invoiceIs("", billing.InvoicePaid) },
		question: func(r request) question {
			return question{
				Title:  "Mark " + r.Invoice.Amount.Display() + " as paid?",
				Effect: "Do this once you have found the payment, in DANA's portal or elsewhere. Nothing more is charged for this invoice, and its period counts as paid.",
				Button: "Mark " + r.Invoice.Amount.Display() + " as paid", Final: true,
			}
		},
		do:   markPaid,
		done: "The invoice is marked paid.",
	},
	{
		name: "name-payment", label: "Add payment id", scope: onInvoice,
		offered: func(t target) bool { return t.invoiceIs(billing.InvoicePaid) && t.Invoice.AcquirementID == "" },
		question: func(r request) question {
			return question{
				Title:  "Which payment of " + r.Invoice.Amount.Display() + " was it?",
				Effect: "A refund needs DANA's id for the payment. The id cannot be changed afterwards.",
				Button: "Save the id", Final: true,
			}
		},
		do:   markPaid,
		done: "The payment's id is saved.",
	},
	{
		name: actionRefund, label: "Refund", scope: onInvoice,
		offered: func(t target) bool {
			return t.invoiceIs(billing.InvoicePaid) && t.Invoice.AcquirementID != "" && t.refundable().Minor > 0
		},
		question: func(r request) question {
			q := question{
				Title:  "Refund " + r.Amount.Display() + "?",
				Effect: "DANA pays it back into the customer's wallet. The subscription and the customer's access stay as they are.",
				Button: "Refund " + r.Amount.Display(), Final: true,
			}
			if r.flagged(billing.FlagPaidTwice) {
				q.Warning = "This refunds the payment that the invoice has booked, and not the second one, which the books do not have. " +
					"If someone also gives the second one back in DANA's portal, the customer has paid nothing."
			}
			return q
		},
		do: func(ctx context.Context, e *billing.Engine, r request) error {
			_, err := e.Refund(ctx, billing.RefundRequest{
				ID: r.refundID(), SubscriptionID: r.Subscription.ID, TransactionID: r.Invoice.TransactionID, Amount: r.Amount, Note: r.Note,
			})
			return err
		},
		done: "The refund has been requested. If it is still scheduled, reload in a moment.",
	},
	{
		name: "give-up", label: "Give up", scope: onInvoice,
		offered: func(t target) bool {
			return t.invoiceIs(billing.InvoiceScheduled, billing.InvoicePending, billing.InvoiceFailed)
		},
		question: func(r request) question {
			q := question{
				Title:  "Give up on " + r.Invoice.Amount.Display() + "?",
				Effect: "Nothing more is sent for this invoice, and its period stays unpaid. Later cycles are charged as usual.",
				Button: "Give up on " + r.Invoice.Amount.Display(),
			}
			if r.invoiceIs(billing.InvoicePending) {
				q.Warning = "An order has been sent, and this does not undo it. If it turns out paid, the invoice becomes paid and is flagged."
			}
			return q
		},
		do: func(ctx context.Context, e *billing.Engine, r request) error {
			return e.CancelInvoice(ctx, r.Subscription.ID, r.Invoice.TransactionID)
		},
		done: "The invoice is cancelled.",
	},
	{
		name: "cancel-refund", label: "Cancel refund", scope: onRefund,
		offered: func(t target) bool {
			return t.Refund.State == billing.RefundScheduled || t.Refund.State == billing.RefundPending
		},
		question: func(r request) question {
			q := question{
				Title:  "Cancel the refund of " + r.Refund.Amount.Display() + "?",
				Effect: "The refund counts as failed, and its amount can be refunded anew.",
				Button: "Cancel the refund", Final: true,
			}
			if r.Refund.State == billing.RefundPending {
				q.Warning = "This refund may have reached DANA. First make sure in DANA's portal that it was not made, or a new one pays the customer twice."
			}
			return q
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.CancelRefund(ctx, r.Refund.ID) },
		done: "The refund is cancelled.",
	},
	{
		name: "pause", label: "Pause", scope: onSubscription,
		offered: func(t target) bool {
			return t.subscriptionIs(billing.SubscriptionActive) && !t.Subscription.StaticAmount && !t.Ending()
		},
		question: func(request) question {
			return question{
				Title:  "Pause this subscription?",
				Effect: "Each cycle that falls due is skipped until someone resumes it. Access ends with the period that is paid.",
				Button: "Pause",
			}
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.Pause(ctx, r.Subscription.ID) },
		done: "The subscription is paused.",
	},
	{
		name: "resume", label: "Resume", scope: onSubscription,
		offered: func(t target) bool {
			return t.Ending() || t.subscriptionIs(billing.SubscriptionPaused, billing.SubscriptionEnded)
		},
		question: func(r request) question {
			q := question{
				Title:  "Resume this subscription?",
				Effect: "It renews again, at " + r.Subscription.Price.Display() + " for each cycle.",
				Button: "Resume",
			}
			if r.subscriptionIs(billing.SubscriptionEnded) {
				q.Warning = "It has ended, so resume it only if DANA's portal shows that it is still there."
			}
			return q
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.Resume(ctx, r.Subscription.ID) },
		done: "The subscription is resumed.",
	},
	{
		name: "cancel-at-period-end", label: "Cancel at period end", scope: onSubscription,
		offered: func(t target) bool {
			return t.subscriptionIs(billing.SubscriptionActive, billing.SubscriptionPaused) && !t.Ending()
		},
		question: func(r request) question {
			q := question{
				Title:  "Cancel when the period ends?",
				Effect: "No further cycle is charged, and the customer keeps what they have paid for. Until then, Resume undoes it.",
				Button: "Cancel at period end",
			}
			if !r.Subscription.PaidThrough.After(r.now) {
				q.Warning = "If no paid time is left, the subscription is cancelled at once and for good."
			}
			return q
		},
		do: func(ctx context.Context, e *billing.Engine, r request) error {
			return e.CancelAtPeriodEnd(ctx, r.Subscription.ID)
		},
		done: "The subscription will not renew.",
	},
	{
		name: "cancel", label: "Cancel now", scope: onSubscription,
		offered: func(t target) bool {
			return !t.subscriptionIs(billing.SubscriptionCancelled, billing.SubscriptionAbandoned)
		},
		question: func(request) question {
			return question{
				Title:  "Cancel this subscription for good?",
				Effect: "It is removed at DANA, and nothing more is charged. Nothing is refunded, and access lasts through the period that is paid.",
				Button: "Cancel the subscription", Final: true,
			}
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.Cancel(ctx, r.Subscription.ID) },
		done: "The subscription is cancelled.",
	},
	{
		name: "dismiss", label: "Dismiss", scope: onFlag,
		offered: func(target) bool { return true },
		question: func(request) question {
			return question{
				Title:  "Dismiss this flag?",
				Effect: "Do this once you have dealt with its cause. It only hides the flag, which stays in the audit trail.",
				Button: "Dismiss",
			}
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.Dismiss(ctx, r.Flag) },
		done: "The flag is dismissed.",
	},
	{
		name: actionErase, label: "Erase customer", scope: onCustomer,
		offered: func(target) bool { return true },
		question: func(request) question {
			return question{
				Title:   "Erase this customer?",
				Effect:  "Their token is forgotten, and their id is removed from every record. The amounts stay in the books. It is refused while anything of theirs is live, undecided or flagged.",
				Warning: "This cannot be undone, and nobody can find this customer afterwards.",
				Button:  "Erase for good", Final: true,
			}
		},
		do:   func(ctx context.Context, e *billing.Engine, r request) error { return e.Erase(ctx, r.CustomerID) },
		done: "The customer is erased.",
	},
}

func markPaid(ctx context.Context, e *billing.Engine, r request) error {
	return e.MarkPaid(ctx, r.Subscription.ID, r.Invoice.TransactionID, r.PaymentID)
}

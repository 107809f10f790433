package cli

import (
	"context"
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/importfile"
	"github.com/dana/dana/billing/internal/tools"
)

// outcome is what an action did, with the thing that it did it to.
type outcome struct {
	Message      string           `json:"message"`
	Subscription subscriptionView `json:"subscription,omitzero"`
	Invoice      invoiceView      `json:"invoice,omitzero"`
	Refund       refundView       `json:"refund,omitzero"`
	Flags        []flagView       `json:"flags,omitempty"`
}

func (s *session) report(o outcome) error {
	if s.Lenient {
		return nil
	}
	return s.result(o, o.Message)
}

// subscriptionArg names a subscription.
type subscriptionArg struct {
	Subscription string `arg:"" help:"DANA's id for the subscription."`
}

// change applies an action to the subscription, and says how it stands afterwards.
func (a subscriptionArg) change(ctx context.Context, s *session, action func(*billing.Engine, context.Context, string) error) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if err := action(e, ctx, a.Subscription); err != nil {
			return err
		}
		sub, err := e.Subscription(ctx, a.Subscription)
		if err != nil {
			return err
		}
		return s.report(outcome{Message: describeSubscription(sub), Subscription: viewSubscription(sub)})
	})
}

func describeSubscription(sub billing.Subscription) string {
	text := fmt.Sprintf("Subscription %s of customer %s is %s", sub.ID, sub.CustomerID, sub.State)
	switch {
	case sub.State == billing.SubscriptionCancelled:
		return text + ". The running engine removes it at DANA, and nothing is refunded."
	case !sub.CancelTime.IsZero():
		return text + " until " + tools.DateTime(sub.CancelTime) + ", and is not charged again. Until then, resume undoes that."
	case sub.State == billing.SubscriptionPaused:
		return text + ". Each cycle is skipped until you resume it."
	}
	return fmt.Sprintf("%s, at %v a cycle.", text, sub.Price)
}

type pauseCommand struct{ subscriptionArg }

func (pauseCommand) Help() string {
	return `DANA is not told, and a skipped cycle gives no access.

    dana-billing pause sub-1`
}

func (c pauseCommand) Run(ctx context.Context, s *session) error {
	return c.change(ctx, s, (*billing.Engine).Pause)
}

type resumeCommand struct{ subscriptionArg }

func (resumeCommand) Help() string {
	return `Cycles that were skipped stay so, unless you retry them.

    dana-billing resume sub-1`
}

func (c resumeCommand) Run(ctx context.Context, s *session) error {
	return c.change(ctx, s, (*billing.Engine).Resume)
}

type cancelCommand struct {
	subscriptionArg
	AtPeriodEnd bool `help:"Charge no further cycle, and cancel when the paid period ends."`
}

func (cancelCommand) Help() string {
	return `The customer keeps access for what they have paid, and nothing is refunded. A cancellation that has taken effect cannot be undone.

    dana-billing cancel --at-period-end sub-1`
}

func (c cancelCommand) Run(ctx context.Context, s *session) error {
	if c.AtPeriodEnd {
		return c.change(ctx, s, (*billing.Engine).CancelAtPeriodEnd)
	}
	return c.change(ctx, s, (*billing.Engine).Cancel)
}

type priceCommand struct {
	subscriptionArg
	Rupiah string `arg:"" help:"The new price, without separators."`
}

func (priceCommand) Help() string {
	return `The price must be within the range that the customer agreed to.

    dana-billing price sub-1 30000`
}

func (c priceCommand) Run(ctx context.Context, s *session) error {
	price, err := importfile.ParsePrice(c.Rupiah)
	if err != nil {
		return fmt.Errorf("price: %w", err)
	}
	return c.change(ctx, s, func(e *billing.Engine, ctx context.Context, id string) error {
		if err := e.SetPrice(ctx, id, price); err != nil || !s.Lenient {
			return err
		}
		return subscriptionTable.print(s, billing.All(ctx, e.Subscriptions, billing.Query{SubscriptionID: id}))
	})
}

// invoiceArgs name an invoice, in the order in which the listings print them.
type invoiceArgs struct {
	Cycle        string `arg:"" help:"DANA's id for the cycle."`
	Subscription string `arg:"" help:"DANA's id for the subscription."`
}

// change applies an action to the invoice, and says how it stands and what follows.
func (a invoiceArgs) change(ctx context.Context, s *session, next string, action func(e *billing.Engine, ctx context.Context, subscriptionID, transactionID string) error) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if err := action(e, ctx, a.Subscription, a.Cycle); err != nil {
			return err
		}
		inv, err := e.Invoice(ctx, a.Subscription, a.Cycle)
		if err != nil {
			return err
		}
		message := fmt.Sprintf("The invoice of %v for cycle %s of subscription %s is %s. %s", inv.Amount, inv.TransactionID, inv.SubscriptionID, inv.State, next)
		return s.report(outcome{Message: message, Invoice: viewInvoice(inv)})
	})
}

type retryCommand struct{ invoiceArgs }

func (retryCommand) Help() string {
	return `It is for an invoice that was declined, held, skipped or cancelled, and for a cycle whose reminder was lost. A pending order is only settled sooner.

    dana-billing retry trx-1 sub-1`
}

func (c retryCommand) Run(ctx context.Context, s *session) error {
	return c.change(ctx, s, "The running engine charges it once DANA shows that nobody has paid it.", (*billing.Engine).Retry)
}

type markPaidCommand struct {
	invoiceArgs
	Payment string `arg:"" optional:"" help:"DANA's acquirement id for the payment, which a refund needs."`
}

func (markPaidCommand) Help() string {
	return `It moves no money, and gives the customer access for the invoice's period.

    dana-billing mark-paid trx-1 sub-1 20270104111212800110166000000000001`
}

func (c markPaidCommand) Run(ctx context.Context, s *session) error {
	return c.change(ctx, s, "This moved no money.", func(e *billing.Engine, ctx context.Context, subscriptionID, transactionID string) error {
		return e.MarkPaid(ctx, subscriptionID, transactionID, c.Payment)
	})
}

type cancelInvoiceCommand struct{ invoiceArgs }

func (cancelInvoiceCommand) Help() string {
	return `It undoes nothing at DANA. If an order turns out paid after all, the invoice becomes paid and is flagged.

    dana-billing cancel-invoice trx-1 sub-1`
}

func (c cancelInvoiceCommand) Run(ctx context.Context, s *session) error {
	return c.change(ctx, s, "Nothing more is sent for it.", (*billing.Engine).CancelInvoice)
}

type refundCommand struct {
	invoiceArgs
	Refund string `arg:"" help:"An id of your choice, such as the number of a support ticket."`
	Rupiah string `arg:"" help:"The amount without separators, or \"all\" for what is left of the payment."`
	Note   string `placeholder:"TEXT" help:"The reason to give DANA."`
}

func (refundCommand) Help() string {
	return `Each id refunds once, so it is safe to repeat the command. A refund changes neither access nor the subscription.

    dana-billing refund trx-1 sub-1 ticket-4711 all`
}

func (c refundCommand) Run(ctx context.Context, s *session) (err error) {
	req := billing.RefundRequest{ID: c.Refund, TransactionID: c.Cycle, SubscriptionID: c.Subscription, Note: c.Note}
	if c.Rupiah != "all" {
		if req.Amount, err = dana.ParseMoney(c.Rupiah, "IDR"); err != nil {
			return err
		}
	}
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		r, err := e.Refund(ctx, req)
		if err != nil {
			return err
		}
		if s.Lenient {
			return refundTable.print(s, each(r))
		}
		message := fmt.Sprintf("Refund %s of %v for cycle %s of subscription %s is %s.", r.ID, r.Amount, r.TransactionID, r.SubscriptionID, r.State)
		switch r.State {
		case billing.RefundScheduled:
			message += " The running engine sends it."
		case billing.RefundFailed:
			return fmt.Errorf("refund %s has failed before (%s); to try again, give another id", r.ID, r.Reason)
		}
		return s.report(outcome{Message: message, Refund: viewRefund(r)})
	})
}

type cancelRefundCommand struct {
	Refund string `arg:"" help:"The id that you gave the refund."`
}

func (cancelRefundCommand) Help() string {
	return `For a pending refund, first ask DANA whether it was made.

    dana-billing cancel-refund ticket-4711`
}

func (c cancelRefundCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if err := e.CancelRefund(ctx, c.Refund); err != nil {
			return err
		}
		return s.report(outcome{Message: fmt.Sprintf("Refund %s is given up. Its amount can be refunded under another id.", c.Refund)})
	})
}

type eraseCommand struct {
	Customer string `arg:"" help:"Your id for the customer."`
}

func (eraseCommand) Help() string {
	return `It forgets their token and removes their id from every table, which cannot be undone. It refuses while anything of theirs is live, undecided or flagged, so cancel their subscriptions first.

    dana-billing erase customer-1`
}

func (c eraseCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if err := e.Erase(ctx, c.Customer); err != nil {
			return err
		}
		return s.report(outcome{Message: fmt.Sprintf("Erased customer %s and their token. Their payments stay in the books, under a customer whose id starts with erased-.", c.Customer)})
	})
}

package billing

import (
	"context"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// InvoiceState is where an [Invoice] stands.
type InvoiceState string

// The states of an invoice. The last four are ends, but a payment that DANA shows
// later makes any invoice paid.
const (
	// InvoiceScheduled waits to send an order, or is held with a [FlagHeld].
	InvoiceScheduled InvoiceState = "scheduled"
	// InvoicePending may have been paid.
	InvoicePending InvoiceState = "pending"
	InvoicePaid    InvoiceState = "paid"
	// InvoiceFailed gets no further order: it was declined for the last time, or refused
	// or put off for too long, or its customer has unbound.
	InvoiceFailed InvoiceState = "failed"
	// InvoiceSkipped fell due in a pause, or was skipped by [Config.Amount].
	InvoiceSkipped InvoiceState = "skipped"
	// InvoiceCancelled was cancelled itself, or its order or its subscription was.
	InvoiceCancelled InvoiceState = "cancelled"
)

// Invoice is one cycle of one subscription. Each try at collecting it is an order.
type Invoice struct {
	SubscriptionID string
	// TransactionID is DANA's id for the cycle. A payment notice names no cycle, so
	// an invoice that was recorded from one has its order's id here.
	TransactionID string
	State         InvoiceState
	// OrderID is the MerchantTransID of the order that paid, or else of the present one.
	OrderID string
	// Amount is that order's. Until the order is sent it is the subscription's price, or
	// what [Config.Amount] gave for the order before.
	Amount dana.Money
	// Refunded is the sum of the refunds that DANA has accepted.
	Refunded dana.Money
	// AcquirementID is DANA's id for the payment.
	AcquirementID string
	// Action and Reason tell of the latest trouble. Reason is for people.
	Action dana.Action
	Reason string

	CreatedTime time.Time
	// DueTime is when the present order may first be sent.
	DueTime time.Time
	// PaidTime is when the engine learnt of the payment.
	PaidTime time.Time
	// PeriodStart and PeriodEnd enclose the time that the invoice pays for: one
	// interval by Jakarta's calendar, from the reminder's time or the first payment.
	PeriodStart, PeriodEnd time.Time
}

func invoiceFrom(i *rule.Invoice) Invoice {
	return Invoice{
		SubscriptionID: i.SubscriptionID, TransactionID: i.TransactionID, State: InvoiceState(i.State), OrderID: i.OrderID,
		Amount: i.Amount, Refunded: i.Refunded, AcquirementID: i.AcquirementID, Action: i.Action, Reason: i.Reason,
		CreatedTime: i.CreatedTime, DueTime: i.DueTime, PaidTime: i.PaidTime, PeriodStart: i.PeriodStart, PeriodEnd: i.PeriodEnd,
	}
}

// Invoice returns the invoice of a cycle, or [ErrNotFound].
func (e *Engine) Invoice(ctx context.Context, subscriptionID, transactionID string) (Invoice, error) {
	inv, err := e.store.Invoice(ctx, subscriptionID, transactionID)
	if err != nil {
		return Invoice{}, wrap("Invoice", err)
	}
	return invoiceFrom(inv), nil
}

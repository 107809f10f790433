package billing

import (
	"context"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/store"
)

// EventType is what an [Event] reports. Later releases may add types.
type EventType string

// The events of a customer.
const (
	EventNeedsRebinding EventType = "customer.needs_rebinding"
	EventRebound        EventType = "customer.rebound"
	EventUnbound        EventType = "customer.unbound" // by Unbind; nobody is to be asked to bind again
	EventErased         EventType = "customer.erased"  // by Erase; it has the id that replaces theirs
)

// The events of a subscription.
const (
	EventCreated   EventType = "subscription.created"   // by Subscribe or Import
	EventActivated EventType = "subscription.activated" // its first payment was seen
	EventUpdated   EventType = "subscription.updated"   // its price, its CancelTime or another detail
	EventPaused    EventType = "subscription.paused"
	EventResumed   EventType = "subscription.resumed"
	EventCancelled EventType = "subscription.cancelled" // by the merchant, at DANA, or after its last cycle
	EventAbandoned EventType = "subscription.abandoned" // nobody completed its checkout
)

// The events of the access that one subscription gives. The customer may have
// another, so ask [Engine.Access] before you withdraw anything.
const (
	EventAccessBegan  EventType = "access.began"
	EventAccessLapsed EventType = "access.lapsed"
)

// The events of an invoice.
const (
	EventScheduled        EventType = "invoice.scheduled"
	EventPending          EventType = "invoice.pending" // an order got no clear answer
	EventPaid             EventType = "invoice.paid"
	EventDeclined         EventType = "invoice.declined" // one order; another may follow
	EventFailed           EventType = "invoice.failed"   // no order follows
	EventSkipped          EventType = "invoice.skipped"
	EventInvoiceCancelled EventType = "invoice.cancelled"
	EventInvoiceUpdated   EventType = "invoice.updated" // a person acted on it, and its state stayed
)

// The events of a refund, whose ID is their OrderID.
const (
	EventRefundScheduled EventType = "refund.scheduled"
	EventRefunded        EventType = "refund.accepted"
	EventRefundFailed    EventType = "refund.failed"
)

// The events of a flag.
const (
	EventFlagged       EventType = "flag.raised"
	EventFlagCleared   EventType = "flag.cleared"
	EventFlagDismissed EventType = "flag.dismissed"
)

// Event is a change, stored in the transaction that made it. Fields that do not
// apply to its Type are zero.
type Event struct {
	// ID is the same in each delivery, so deduplicate on it. That of [EventPaid] and
	// [EventRefunded] also survives restoring the database from a backup.
	ID   string
	Type EventType
	Time time.Time

	CustomerID     string
	SubscriptionID string
	TransactionID  string
	OrderID        string
	Amount         dana.Money
	// Action says what would help after a decline or a failure.
	Action dana.Action
	Flag   FlagKind
	// Reason is for people, and may be reworded.
	Reason string
	// Operator is the name given to [WithOperator], if a person made the change.
	Operator string
}

func eventFrom(e *store.Event) Event {
	return Event{
		ID: e.ID, Type: EventType(e.Type), Time: e.Time, Operator: e.Operator,
		CustomerID: e.CustomerID, SubscriptionID: e.SubscriptionID, TransactionID: e.TransactionID, OrderID: e.OrderID,
		Amount: e.Amount, Action: e.Action, Flag: FlagKind(e.Flag), Reason: e.Reason,
	}
}

// WithOperator returns a context for calls that a person asks for. The events of such
// a call have the name as their Operator, which puts it in the audit trail.
func WithOperator(ctx context.Context, name string) context.Context {
	return store.WithOperator(ctx, name)
}

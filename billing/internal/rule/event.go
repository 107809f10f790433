package rule

import "github.com/dana/dana"

// EventType is what an [Event] reports.
type EventType string

// The types of event. Package billing explains each under the same name.
const (
	EventNeedsRebinding EventType = "customer.needs_rebinding"
	EventRebound        EventType = "customer.rebound"
	EventUnbound        EventType = "customer.unbound"
	EventErased         EventType = "customer.erased"

	EventCreated   EventType = "subscription.created"
	EventActivated EventType = "subscription.activated"
	EventUpdated   EventType = "subscription.updated"
	EventPaused    EventType = "subscription.paused"
	EventResumed   EventType = "subscription.resumed"
	EventCancelled EventType = "subscription.cancelled"
	EventAbandoned EventType = "subscription.abandoned"

	EventAccessBegan  EventType = "access.began"
	EventAccessLapsed EventType = "access.lapsed"

	EventScheduled        EventType = "invoice.scheduled"
	EventPending          EventType = "invoice.pending"
	EventPaid             EventType = "invoice.paid"
	EventDeclined         EventType = "invoice.declined"
	EventFailed           EventType = "invoice.failed"
	EventSkipped          EventType = "invoice.skipped"
	EventInvoiceCancelled EventType = "invoice.cancelled"
	EventInvoiceUpdated   EventType = "invoice.updated"

	EventRefundScheduled EventType = "refund.scheduled"
	EventRefunded        EventType = "refund.accepted"
	EventRefundFailed    EventType = "refund.failed"

	EventFlagged       EventType = "flag.raised"
	EventFlagCleared   EventType = "flag.cleared"
	EventFlagDismissed EventType = "flag.dismissed"
)

// Event is a change. The store gives it its id, its time and its operator.
type Event struct {
	Type           EventType
	CustomerID     string
	SubscriptionID string
	TransactionID  string
	OrderID        string
	Amount         dana.Money
	Action         dana.Action
	Flag           FlagKind
	Reason         string
}

func (a *Account) emit(e Event) {
	e.CustomerID, e.SubscriptionID, e.Reason = a.Sub.CustomerID, a.Sub.ID, Storable(e.Reason)
	a.Events = append(a.Events, e)
}

func (a *Account) subscriptionEvent(t EventType, reason string) {
	a.emit(Event{Type: t, Amount: a.Sub.Price, Reason: reason})
}

func (a *Account) invoiceEvent(t EventType, inv *Invoice) {
	a.emit(Event{Type: t, TransactionID: inv.TransactionID, OrderID: inv.OrderID, Amount: inv.Amount, Action: inv.Action, Reason: inv.Reason})
}

func (a *Account) refundEvent(t EventType, r *Refund) {
	a.emit(Event{Type: t, TransactionID: r.TransactionID, OrderID: r.ID, Amount: r.Amount, Reason: r.Reason})
}

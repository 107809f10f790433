package billing

import (
	"cmp"
	"time"

	"github.com/google/uuid"

	"github.com/dana/dana"
)

// EventType is what an [Event] reports. Later releases may add types.
type EventType string

// The events of a customer.
const (
	EventNeedsRebinding EventType = "customer.needs_rebinding"
	EventRebound        EventType = "customer.rebound"
	EventUnbound        EventType = "customer.unbound" // by Unbind; nobody is to be asked to bind again
)

// The events of a subscription.
const (
	EventCreated   EventType = "subscription.created"   // by Subscribe or Import
	EventActivated EventType = "subscription.activated" // its first payment was seen
	EventUpdated   EventType = "subscription.updated"   // its price or another detail
	EventPaused    EventType = "subscription.paused"
	EventResumed   EventType = "subscription.resumed"
	EventCancelled EventType = "subscription.cancelled" // by Cancel, or at DANA
	EventAbandoned EventType = "subscription.abandoned" // nobody completed its checkout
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
}

type event struct {
	Event
	position string
	wakeAt   time.Time // of its next delivery
}

var events = newTable("events", 1, func(e *event) []column {
	return []column{
		{"position", &e.position}, {"id", &e.ID}, {"type", &e.Type}, {"happened_at", asMillis(&e.Time)},
		{"customer_id", &e.CustomerID}, {"subscription_id", &e.SubscriptionID}, {"transaction_id", &e.TransactionID}, {"order_id", &e.OrderID},
		{"amount", asMinor(&e.Amount)}, {"action", &e.Action}, {"flag", &e.Flag}, {"reason", &e.Reason}, {"wake_at", asMillis(&e.wakeAt)},
	}
})

// emit leaves the event to be delivered even without OnEvent, which the instance
// that runs may have.
func (s *store) emit(e Event) {
	events.insert(s, s.newEvent(e))
	s.emitted = true
}

// emitWith runs an update, and emits an event if that has changed a row. It is one
// statement, which only PostgreSQL takes, and saves three round trips to it.
func (s *store) emitWith(update string, args []any, e Event) (changed bool) {
	fields := events.fields(s.newEvent(e))
	changed = s.exec(`WITH changed AS (`+update+` RETURNING 1)
		INSERT INTO @events (`+events.list+`) SELECT `+marks(len(args), len(fields))+` FROM changed`, append(args, fields...)...) > 0
	s.newEvents.ring()
	return changed
}

func (s *store) newEvent(e Event) *event {
	position, err := uuid.NewV7()
	s.err = cmp.Or(s.err, err)
	row := &event{Event: e, position: position.String(), wakeAt: s.now}
	switch row.ID, row.Time = row.position, s.now; e.Type {
	case EventPaid:
		row.ID = digest(string(e.Type), e.SubscriptionID, e.TransactionID)[:32]
	case EventRefunded:
		row.ID = digest(string(e.Type), e.OrderID)[:32]
	}
	return row
}

package billing

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/dana/dana"
)

// InvoiceState is where an [Invoice] stands.
type InvoiceState string

// The states of an invoice. The last four are ends, but a payment that DANA shows
// later makes any invoice paid.
const (
	// InvoiceScheduled waits to send an order.
	InvoiceScheduled InvoiceState = "scheduled"
	// InvoicePending may have been paid.
	InvoicePending InvoiceState = "pending"
	InvoicePaid    InvoiceState = "paid"
	// InvoiceFailed was declined for the last time, or its customer has unbound.
	InvoiceFailed InvoiceState = "failed"
	// InvoiceSkipped fell due in a pause, or was skipped by [Config.Amount].
	InvoiceSkipped InvoiceState = "skipped"
	// InvoiceCancelled was cancelled itself, or its order or its subscription was.
	InvoiceCancelled InvoiceState = "cancelled"
)

var invoiceStates = []string{"scheduled", "pending", "paid", "failed", "skipped", "cancelled"}

// Invoice is one cycle of one subscription. Each try at collecting it is an order.
type Invoice struct {
	SubscriptionID string
	// TransactionID is DANA's id for the cycle. A payment notice names no cycle, so
	// an invoice that was recorded from one has its order's id here.
	TransactionID string
	State         InvoiceState
	// OrderID is the MerchantTransID of the order that paid, or else of the present one.
	OrderID string
	// Amount is that order's. Until the order is sent it is the subscription's price.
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
}

type invoice struct {
	Invoice
	progress
	prefix   string
	version  int64 // counts saves, so that a verdict on an older one is not acted on
	reviewAt time.Time
	wake     alarm

	// What its next save stores with it.
	events   []Event
	findings []Flag
}

// progress is what an invoice has to remember. It is stored as JSON.
type progress struct {
	Orders []order `json:"orders,omitempty"`
	// Retries is how much of the retry schedule is used up.
	Retries int `json:"retries,omitempty"`
	// TriedAt is when work on the present order began.
	TriedAt time.Time `json:"triedAt,omitzero"`
	// Times are those that its reminders gave, in Unix milliseconds.
	Times   []int64 `json:"times,omitempty"`
	BadTime string  `json:"badTime,omitempty"`
	// MustCheck says that even a first order needs evidence that the cycle is unpaid.
	MustCheck      bool `json:"mustCheck,omitempty"`
	Conflict       bool `json:"conflict,omitempty"`
	OrderCancelled bool `json:"orderCancelled,omitempty"`
	// Collected says that DANA charged it, and not the engine.
	Collected bool `json:"collected,omitempty"`
	// Flagged says that some flag depends on its state.
	Flagged bool `json:"flagged,omitempty"`
}

// order has been sent, or may have been. Its ID, Title and Amount never change.
type order struct {
	ID     string     `json:"id"`
	Title  string     `json:"title"`
	Amount dana.Money `json:"amount"`
	SentAt time.Time  `json:"sentAt"` // the first time
	// UnansweredAt is when the latest request left that got no clear answer.
	UnansweredAt time.Time `json:"unansweredAt,omitzero"`
	// Seen says that DANA has shown the order, so that its absence proves nothing.
	Seen bool `json:"seen,omitempty"`
	// Decline is the answer to its latest resend, which evidence has yet to confirm.
	Decline *answer `json:"decline,omitempty"`
	// Taken says that DANA has someone else's order under its ID.
	Taken bool `json:"taken,omitempty"`
	Ended bool `json:"ended,omitempty"`
}

var invoices = newTable("invoices", 2, func(i *invoice) []column {
	return []column{
		{"transaction_id", &i.TransactionID}, {"subscription_id", &i.SubscriptionID}, {"order_prefix", &i.prefix},
		{"state", &i.State}, {"order_id", &i.OrderID}, {"amount", asMinor(&i.Amount)}, {"refunded", asMinor(&i.Refunded)},
		{"acquirement_id", &i.AcquirementID}, {"action", &i.Action}, {"reason", &i.Reason},
		{"created_at", asMillis(&i.CreatedTime)}, {"due_at", asMillis(&i.DueTime)}, {"paid_at", asMillis(&i.PaidTime)},
		{"progress", asJSON(&i.progress)}, {"version", &i.version}, {"review_at", asMillis(&i.reviewAt)}, {"wake_at", &i.wake},
	}
})

// Invoice returns the invoice of a cycle, or [ErrNotFound].
func (e *Engine) Invoice(ctx context.Context, subscriptionID, transactionID string) (Invoice, error) {
	s := e.read(ctx)
	if inv := invoices.get(s, transactionID, subscriptionID); inv != nil {
		return inv.Invoice, nil
	}
	return Invoice{}, wrap("Invoice", cmp.Or(s.err, noInvoice(subscriptionID, transactionID)))
}

func noInvoice(subscriptionID, transactionID string) error {
	return fmt.Errorf("the invoice for cycle %q of subscription %q: %w", transactionID, subscriptionID, ErrNotFound)
}

func (inv *invoice) open() bool { return inv.State == InvoiceScheduled || inv.State == InvoicePending }

func (inv *invoice) wrongState() error {
	return fmt.Errorf("%w: the invoice for cycle %q is %s", ErrWrongState, inv.TransactionID, inv.State)
}

// current returns the order that has been sent and has not ended, if there is one.
func (inv *invoice) current() *order {
	if n := len(inv.Orders); n > 0 && !inv.Orders[n-1].Ended {
		return &inv.Orders[n-1]
	}
	return nil
}

func (inv *invoice) order(id string) *order {
	if i := slices.IndexFunc(inv.Orders, func(o order) bool { return o.ID == id }); i >= 0 {
		return &inv.Orders[i]
	}
	return nil
}

// nextOrderID depends on nothing but the cycle and a count, so a database that was
// restored from a backup repeats an order rather than making another.
func (inv *invoice) nextOrderID() string { return fmt.Sprint(inv.prefix, "-", len(inv.Orders)+1) }

// plainPrefix leaves room for the order's number.
var plainPrefix = regexp.MustCompile(`^[\w.-]{1,60}$`)

func hashedPrefix(subscriptionID, transactionID string) string {
	return digest(subscriptionID, transactionID)[:40]
}

// newInvoice inserts an invoice that is due now, for the caller to finish and save.
// Its orders are named after the cycle, unless that id is unfit or taken.
func (s *store) newInvoice(sub *subscription, transactionID string) *invoice {
	inv := &invoice{prefix: transactionID, Invoice: Invoice{
		SubscriptionID: sub.ID, TransactionID: transactionID, State: InvoiceScheduled, Amount: sub.Price, CreatedTime: s.now, DueTime: s.now,
	}}
	if !plainPrefix.MatchString(transactionID) || !invoices.insert(s, inv) {
		if inv.prefix = hashedPrefix(sub.ID, transactionID); !invoices.insert(s, inv) {
			s.err = cmp.Or(s.err, fmt.Errorf("cycle %q has an invoice already", transactionID))
		}
	}
	s.setFlags(sub.CustomerID, nil, `transaction_id = $1 AND subscription_id = $2 AND kind IN ($3, $4)`, transactionID, sub.ID, FlagNoInvoice, FlagNoSubscription)
	return inv
}

func (s *store) openInvoices(sub *subscription) []*invoice {
	return invoices.all(s, `WHERE subscription_id = $1 AND state IN ('scheduled', 'pending')`, sub.ID)
}

// effects are what is stored together with an invoice.
type effects struct {
	events   []Event
	findings []Flag // to raise
	// reflag says that stateFlags replace those of the invoice's earlier state.
	reflag     bool
	stateFlags []Flag
}

// seal makes an invoice's next version ready to be written.
func (inv *invoice) seal(now time.Time, p *Policy) effects {
	e := effects{events: inv.events, findings: inv.findings}
	e.stateFlags, inv.reviewAt = inv.review(now, p)
	e.reflag = inv.Flagged || len(e.stateFlags) > 0
	inv.events, inv.findings, inv.Flagged, inv.Reason = nil, nil, len(e.stateFlags) > 0, storable(inv.Reason)
	inv.version++
	return e
}

// saveInvoice stores an invoice that was read under its subscription's lock.
func (s *store) saveInvoice(sub *subscription, inv *invoice) {
	effects := inv.seal(s.now, &s.policy)
	invoices.update(s, inv)
	s.followUp(sub, inv, effects)
}

// followUp stores a saved invoice's events, flags and job.
func (s *store) followUp(sub *subscription, inv *invoice, e effects) {
	for _, event := range e.events {
		event.CustomerID = sub.CustomerID
		s.emit(event)
	}
	for _, f := range e.findings {
		s.raise(sub.CustomerID, f)
	}
	if e.reflag {
		s.setFlags(sub.CustomerID, e.stateFlags, `transaction_id = $1 AND subscription_id = $2 AND kind IN ($3, $4, $5, $6)`,
			inv.TransactionID, inv.SubscriptionID, FlagStuck, FlagConflict, FlagFailed, FlagBadTime)
	}
	s.armInvoice(inv)
}

func (s *store) armInvoice(inv *invoice) {
	queue := settleQueue
	if inv.untried() {
		queue = chargeQueue
	}
	s.arm(&inv.wake, queue, task{Table: "invoices", ID: inv.SubscriptionID, Cycle: inv.TransactionID})
}

func (inv *invoice) untried() bool { return len(inv.Orders) == 0 && inv.TriedAt.IsZero() }

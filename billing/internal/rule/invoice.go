package rule

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/dana/dana"
)

// InvoiceState is where an [Invoice] stands.
type InvoiceState string

// The states of an invoice. Package billing explains each under the same name.
const (
	InvoiceScheduled InvoiceState = "scheduled"
	InvoicePending   InvoiceState = "pending"
	InvoicePaid      InvoiceState = "paid"
	InvoiceFailed    InvoiceState = "failed"
	InvoiceSkipped   InvoiceState = "skipped"
	InvoiceCancelled InvoiceState = "cancelled"
)

// Cause is why an invoice or a refund is in its state, where a later decision
// depends on that. Causes are stored, and never change.
type Cause string

// The causes of an invoice's state.
const (
	// CauseMarkedPaid is a person's word that it is paid.
	CauseMarkedPaid Cause = "marked_paid"
	// CauseFree is a cycle that the merchant chose not to charge. It covers its period.
	CauseFree Cause = "free"
	// CauseBookedElsewhere is a cycle whose payment another invoice has.
	CauseBookedElsewhere Cause = "booked_elsewhere"
	// CauseUnknownCycle is a cycle that a person named, and that DANA does not list.
	CauseUnknownCycle Cause = "unknown_cycle"
	// CauseBeyondLast is a cycle after the last of a fixed number.
	CauseBeyondLast Cause = "beyond_last"
	// CauseEndedAtDANA is undone if DANA turns out to have the subscription.
	CauseEndedAtDANA Cause = "ended_at_dana"
	// CauseEnding is undone if the cancellation at the period's end is.
	CauseEnding Cause = "ending"
	// CauseUnlistedPayment waits for the history to show a payment that a notice reported.
	CauseUnlistedPayment Cause = "unlisted_payment"
	// CausePeriodPaid and CausePeriodOver hold a scheduled invoice for a person.
	CausePeriodPaid Cause = "period_paid"
	CausePeriodOver Cause = "period_over"
)

// Invoice is one cycle of one subscription. billing.Invoice explains the fields
// that it shares.
type Invoice struct {
	SubscriptionID, TransactionID string
	// OrderPrefix is unique among all invoices. An order's id is this, a dash and
	// the order's number.
	OrderPrefix string

	State            InvoiceState
	Cause            Cause
	OrderID          string
	Amount, Refunded dana.Money
	AcquirementID    string
	Action           dana.Action
	Reason           string

	CreatedTime, DueTime, PaidTime time.Time
	PeriodStart, PeriodEnd         time.Time

	// Revision rises with each change, so that a verdict on an older one is dropped.
	Revision int64
	// TryAt is when to try again. While it is zero, DueTime holds.
	TryAt time.Time
	// WakeAt is derived: see nextWork.
	WakeAt time.Time

	InvoiceProgress
}

// InvoiceProgress is what an invoice has to remember. It is stored as JSON.
type InvoiceProgress struct {
	Orders []Order `json:"orders,omitempty"`
	// Retries is how much of the retry schedule is used up.
	Retries int `json:"retries,omitempty"`
	// ScheduledRetry is set during a try that a person asked for. It is when the
	// next order was due before, and is due again if that try is declined.
	ScheduledRetry time.Time `json:"scheduledRetry,omitzero"`
	// TriedAt is when work on the present order began.
	TriedAt time.Time `json:"triedAt,omitzero"`
	// Times are those that its reminders gave, in Unix milliseconds.
	Times   []int64 `json:"times,omitempty"`
	BadTime BadTime `json:"badTime,omitempty"`
	// NeedsEvidence says that even a first order needs evidence that the cycle is unpaid.
	NeedsEvidence  bool `json:"mustCheck,omitempty"`
	Conflict       bool `json:"conflict,omitempty"`
	OrderCancelled bool `json:"orderCancelled,omitempty"`
	// Collected says that DANA charged it, and not the engine.
	Collected bool `json:"collected,omitempty"`
	// HistoryID is the history's id for the cycle, if that is not TransactionID.
	HistoryID string `json:"historyId,omitempty"`
	// Unconfirmed says that only a person has named the cycle so far.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
	// SamePeriod says that it was held because its period is paid, so that it counts
	// as no further cycle, unless a person has it charged.
	SamePeriod bool `json:"samePeriod,omitempty"`
	// Overruled is the cause for holding it that a person has seen and overruled.
	Overruled Cause `json:"overruled,omitempty"`
	// StartGuessed says that DANA has given no time for the period's start.
	StartGuessed bool `json:"startGuessed,omitempty"`
	// EndFixed says that the merchant had given the interval before the invoice was paid.
	EndFixed bool `json:"endFixed,omitempty"`
	// OddRefunds are those in DANA's list that could not be booked, and that have
	// held a refund once.
	OddRefunds []string `json:"oddRefunds,omitempty"`
}

// Order has been sent, or may have been. Its ID, Title and Amount never change.
type Order struct {
	ID     string     `json:"id"`
	Title  string     `json:"title"`
	Amount dana.Money `json:"amount"`
	// Price was the subscription's when the order was made. The merchant may have
	// computed another Amount.
	Price dana.Money `json:"price,omitzero"`
	// SentAt is when it was first sent.
	SentAt time.Time `json:"sentAt"`
	// UnansweredAt is when the latest request left that got no clear answer.
	UnansweredAt time.Time `json:"unansweredAt,omitzero"`
	// Seen says that DANA has shown the order, so that its absence proves nothing.
	Seen bool `json:"seen,omitempty"`
	// Decline is the answer to its latest resend, which evidence has yet to confirm.
	Decline *Answer `json:"decline,omitempty"`
	// Taken says that DANA has someone else's order under its ID.
	Taken bool `json:"taken,omitempty"`
	Ended bool `json:"ended,omitempty"`
}

// Invoice returns the invoice of a cycle, or nil.
func (a *Account) Invoice(transactionID string) *Invoice {
	return a.findInvoice(func(inv *Invoice) bool { return inv.TransactionID == transactionID })
}

func (a *Account) findInvoice(match func(*Invoice) bool) *Invoice {
	if i := slices.IndexFunc(a.Invoices, match); i >= 0 {
		return a.Invoices[i]
	}
	return nil
}

// NoInvoice returns the error for a cycle that has no invoice.
func NoInvoice(subscriptionID, transactionID string) error {
	return fmt.Errorf("the invoice for cycle %q of subscription %q: %w", transactionID, subscriptionID, ErrNotFound)
}

func (inv *Invoice) wrongState() error {
	return fmt.Errorf("%w: the invoice for cycle %q is %s", ErrWrongState, inv.TransactionID, inv.State)
}

// Open reports whether the invoice has not ended.
func (inv *Invoice) Open() bool { return inv.State == InvoiceScheduled || inv.State == InvoicePending }

// Untried reports whether no work on the invoice has begun.
func (inv *Invoice) Untried() bool { return len(inv.Orders) == 0 && inv.TriedAt.IsZero() }

func (inv *Invoice) held() bool {
	return inv.State == InvoiceScheduled && (inv.Cause == CausePeriodPaid || inv.Cause == CausePeriodOver)
}

func (inv *Invoice) failedByCustomer() bool {
	customersFault := []dana.Action{dana.ActionCheckFunds, dana.ActionCheckAccount, dana.ActionNewOrder, dana.ActionRebind}
	return inv.State == InvoiceFailed && slices.Contains(customersFault, inv.Action)
}

// nextWork is when the invoice's job runs next. It has none once it has ended, or
// while it waits for a person.
func (inv *Invoice) nextWork() time.Time {
	if !inv.Open() || inv.Conflict || inv.held() {
		return time.Time{}
	}
	return cmp.Or(inv.TryAt, inv.DueTime)
}

// Current returns the order that has been sent and has not ended, or nil.
func (inv *Invoice) Current() *Order {
	if n := len(inv.Orders); n > 0 && !inv.Orders[n-1].Ended {
		return &inv.Orders[n-1]
	}
	return nil
}

// Order returns the invoice's order with that id, or nil.
func (inv *Invoice) Order(id string) *Order {
	if i := slices.IndexFunc(inv.Orders, func(o Order) bool { return o.ID == id }); i >= 0 {
		return &inv.Orders[i]
	}
	return nil
}

// onFirstOrder reports whether no order of the invoice has ended yet.
func (inv *Invoice) onFirstOrder() bool {
	return len(inv.Orders) == 0 || len(inv.Orders) == 1 && inv.Current() != nil
}

// NextOrderID depends on nothing but the cycle and a count, so a database that was
// restored from a backup repeats an order rather than making another.
func (inv *Invoice) NextOrderID() string { return fmt.Sprint(inv.OrderPrefix, "-", len(inv.Orders)+1) }

// plainPrefix leaves room for the order's number.
var plainPrefix = regexp.MustCompile(`^[\w.-]{1,60}$`)

// HashedPrefix is the order prefix of a cycle whose id is unfit or taken.
func HashedPrefix(subscriptionID, transactionID string) string {
	return Digest(subscriptionID, transactionID)[:40]
}

// addInvoice adds an invoice that is due now, and reports whether DANA had
// announced its cycle while the engine could not take it.
func (a *Account) addInvoice(transactionID string) (inv *Invoice, announced bool) {
	inv = &Invoice{
		SubscriptionID: a.Sub.ID, TransactionID: transactionID, OrderPrefix: transactionID,
		State: InvoiceScheduled, Amount: a.Sub.Price, CreatedTime: a.Now, DueTime: a.Now,
	}
	if !plainPrefix.MatchString(transactionID) || slices.Contains(a.TakenPrefixes, transactionID) {
		inv.OrderPrefix = HashedPrefix(a.Sub.ID, transactionID)
	}
	a.Invoices = append(a.Invoices, inv)
	return inv, a.clearFlags(func(f Flag) bool {
		return f.TransactionID == transactionID && (f.Kind == FlagNoInvoice || f.Kind == FlagNoSubscription)
	})
}

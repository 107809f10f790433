// Package rule holds every decision of the billing engine. It has no clock, no
// context, no SQL and no HTTP.
//
// The store reads an [Account] or a [Binding], a method here changes it in memory
// and adds the events of that change, and the store writes whatever differs.
// [Account.Finish] ends each change by deriving what follows from the stored
// facts: periods, access, most flags, and when each row next needs work.
package rule

import (
	"errors"
	"time"
)

// The causes for which a change is refused. Package billing exports them.
var (
	ErrNotFound       = errors.New("not found")
	ErrInvalid        = errors.New("invalid")
	ErrWrongState     = errors.New("not possible")
	ErrNeedsRebinding = errors.New("the customer has to bind their account again")
	ErrOtherWallet    = errors.New("the token is that of another DANA wallet")
)

// Account is one subscription with everything that is stored about it.
type Account struct {
	Sub      Subscription
	Invoices []*Invoice
	Refunds  []*Refund
	Flags    []Flag

	// Customer, Siblings and Gateway are facts, which no method of Account changes.
	Customer Customer
	// Siblings are the customer's other live subscriptions.
	Siblings []*Subscription
	Gateway  Gateway
	// TakenPrefixes and TakenRefundIDs are names that other accounts have in use.
	TakenPrefixes, TakenRefundIDs []string

	Now    time.Time
	Policy *Policy
	// InReview says that a running engine makes the change. Only it announces what
	// depends on the grace, of which a tool may have another.
	InReview bool

	// Events are those of the change in hand.
	Events []Event
}

// Finish derives all that follows from the account's facts and the time. Calling
// it twice changes nothing more.
func (a *Account) Finish() {
	a.Sub.ReviewAt = time.Time{}
	a.derivePeriods()
	a.deriveAccess()
	a.endIfDue()
	a.releaseHeldInvoices()
	a.resumeRemoval()
	a.deriveAccess()
	a.announceAccess()
	a.deriveFlags()

	a.Sub.WakeAt = earliest(a.Sub.CheckAt, a.Sub.RemoveAt)
	for _, inv := range a.Invoices {
		inv.Reason, inv.WakeAt = Storable(inv.Reason), inv.nextWork()
	}
	for _, r := range a.Refunds {
		r.Reason, r.WakeAt = Storable(r.Reason), r.nextWork()
	}
}

// reached reports whether t has come. If it has not, the account is to be
// finished again at t, since the answer will then differ.
func (a *Account) reached(t time.Time) bool {
	if a.Now.Before(t) {
		a.Sub.ReviewAt = earliest(a.Sub.ReviewAt, t)
		return false
	}
	return true
}

// unixMillis returns 0 for the zero time.
func unixMillis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}

// earliest passes over a zero time.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

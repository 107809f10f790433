package danatest

import (
	"slices"
	"time"

	"github.com/dana/dana"
)

// EntryKind is the way in which an [Entry] moved money.
type EntryKind string

// The kinds of [Entry].
const (
	EntryCharge       EntryKind = "charge"
	EntryRefund       EntryKind = "refund"
	EntryCancellation EntryKind = "cancellation"
	EntryCardCharge   EntryKind = "card charge"
)

// Entry is a movement of money. A card charge has its reference in
// MerchantTransID, and no other id.
type Entry struct {
	Kind            EntryKind
	SubscriptionID  string
	TransactionID   string
	MerchantTransID string
	AcquirementID   string
	// Amount is positive, whichever way the money went.
	Amount dana.Money
}

// Ledger returns every movement of money so far, oldest first. It is the truth
// against which to check what your code believes.
func (s *Server) Ledger() []Entry {
	defer s.lock()()
	return slices.Clone(s.ledger)
}

// move books amount between the order's customer and the merchant.
func (s *Server) move(kind EntryKind, o *order, amount dana.Money) {
	if kind == EntryCharge {
		o.subscription.customer.balance -= amount.Minor
	} else {
		o.subscription.customer.balance += amount.Minor
	}
	s.enter(Entry{kind, o.subscription.id, o.cycle.id, o.merchantTransID, o.acquirementID, amount})
}

func (s *Server) enter(e Entry) {
	s.ledger, s.ledgerTimes = append(s.ledger, e), append(s.ledgerTimes, time.Now())
}

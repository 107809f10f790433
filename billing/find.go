package billing

import (
	"context"
	"strings"

	"github.com/dana/dana/billing/internal/rule"
)

// MatchKind is what an id has turned out to be. Later releases may add kinds.
type MatchKind string

// The kinds of id that [Engine.Find] knows.
const (
	MatchCustomer     MatchKind = "customer"
	MatchSubscription MatchKind = "subscription"
	MatchCycle        MatchKind = "cycle"
	MatchOrder        MatchKind = "order"
	// MatchPayment is DANA's AcquirementID.
	MatchPayment MatchKind = "payment"
	// MatchRefund is your id for a refund, or DANA's.
	MatchRefund MatchKind = "refund"
)

// Match says where an id belongs. What does not apply is empty, as is CustomerID if
// only a flag knows the subscription.
type Match struct {
	Kind                                      MatchKind
	CustomerID, SubscriptionID, TransactionID string
}

// Find returns all that has exactly this id, which may be nothing. It is for a person
// who has an id from a customer, a statement or DANA's portal.
func (e *Engine) Find(ctx context.Context, id string) ([]Match, error) {
	if strings.TrimSpace(id) == "" {
		return nil, nil
	}
	found, err := e.store.Find(ctx, rule.Storable(id))
	if err != nil {
		return nil, wrap("Find", err)
	}
	var matches []Match
	for _, m := range found {
		matches = append(matches, Match{MatchKind(m.Kind), m.CustomerID, m.SubscriptionID, m.TransactionID})
	}
	return matches, nil
}

package billing

import (
	"cmp"
	"context"
	"fmt"

	"github.com/dana/dana"
)

// Import has the engine bill a subscription that is already active at DANA, from
// its next reminder on. Its customer must have been saved.
//
// Importing it again replaces its details and leaves its state alone, so a
// cancelled subscription stays cancelled.
func (e *Engine) Import(ctx context.Context, sub Subscription) error {
	return wrap("Import", e.transact(ctx, func(s *store) error { return s.importRow(ImportRow{Subscription: sub}) }))
}

// ImportRow is a subscription for [Engine.ImportAll].
type ImportRow struct {
	Subscription Subscription
	// Token is saved as that of the subscription's customer, unless it is zero.
	Token dana.Token
}

// ImportError says which row [Engine.ImportAll] refused.
type ImportError struct {
	// Index counts from 0.
	Index int
	Err   error
}

// Error names the row, counting from 1, and the cause.
func (e *ImportError) Error() string { return fmt.Sprintf("row %d: %v", e.Index+1, e.Err) }

// Unwrap returns the cause.
func (e *ImportError) Unwrap() error { return e.Err }

// ImportAll is [Engine.SaveCustomer] and [Engine.Import] for many rows, in order.
// It saves all of them or none. A row that it refuses gives an [*ImportError].
func (e *Engine) ImportAll(ctx context.Context, rows []ImportRow) error {
	return wrap("ImportAll", e.transact(ctx, func(s *store) error {
		for i, row := range rows {
			if err := s.importRow(row); err != nil {
				return &ImportError{i, err}
			}
		}
		return nil
	}))
}

func (s *store) importRow(row ImportRow) error {
	details := row.Subscription
	err := cmp.Or(checkText("ID", details.ID, maxID), details.check(&s.policy))
	switch {
	case err != nil:
	case row.Token != dana.Token{}:
		err = s.bind(details.CustomerID, row.Token)
	case !s.exists(`SELECT 1 FROM @customers WHERE id = $1`, details.CustomerID):
		err = noCustomer(details.CustomerID)
	}
	if err != nil {
		return err
	}

	details.State, details.CreatedTime = SubscriptionActive, s.now
	if s.create(&subscription{Subscription: details, wake: alarm{at: s.now.Add(s.policy.CheckEvery)}}) {
		return nil
	}
	if sub := subscriptions.lock(s, details.ID); sub != nil {
		details.State, details.CreatedTime = sub.State, sub.CreatedTime
		details.SignupID = cmp.Or(details.SignupID, sub.SignupID)
		if details != sub.Subscription {
			sub.Subscription = details
			s.update(sub)
		}
	}
	return nil
}

// create reports false if the subscription exists.
func (s *store) create(sub *subscription) bool {
	if !subscriptions.insert(s, sub) {
		return false
	}
	s.armSubscription(sub)
	s.emit(Event{Type: EventCreated, CustomerID: sub.CustomerID, SubscriptionID: sub.ID, Amount: sub.Price})
	return true
}

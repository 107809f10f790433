package store

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// SubscriptionOfSignup returns the id of the subscription that a sign-up created, or "".
func (s *Store) SubscriptionOfSignup(ctx context.Context, signupID string) (string, error) {
	return subscriptionOfSignup(ctx, s.db, signupID)
}

func subscriptionOfSignup(ctx context.Context, conn sqldb.Conn, signupID string) (id string, err error) {
	if signupID != "" {
		_, err = conn.QueryRow(ctx, `SELECT id FROM @subscriptions WHERE signup_id = ? LIMIT 1`, []any{signupID}, &id)
	}
	return id, err
}

// CreateForCheckout stores the subscription that DANA has created for a sign-up,
// unless another request for it was first. It returns the id of the one that is
// stored. The customer's lock keeps a double click to one subscription.
func (s *Store) CreateForCheckout(ctx context.Context, id string, terms rule.Terms, checkoutURL string) (storedID string, err error) {
	err = s.transact(ctx, func(w *writer) error {
		c, err := customers.First(ctx, w.tx, `WHERE id = ?`+s.db.ForUpdate(), terms.CustomerID)
		if err == nil && c == nil {
			err = rule.NoCustomer(terms.CustomerID)
		}
		if err == nil {
			storedID, err = subscriptionOfSignup(ctx, w.tx, terms.SignupID)
		}
		if err != nil || storedID != "" {
			return err
		}
		a := s.newAccount(w.now)
		a.CreateForCheckout(id, terms, checkoutURL)
		storedID = id
		return w.saveAccount(ctx, a)
	})
	if errors.Is(err, errStale) {
		err = fmt.Errorf("%w: DANA answered with subscription %q, which another sign-up has", rule.ErrWrongState, id)
	}
	return storedID, err
}

// ImportRow is a subscription to import, with its customer's token unless that is zero.
type ImportRow struct {
	rule.Import
	Token dana.Token
}

// ImportResult is what an import has done, or would do.
type ImportResult struct {
	Created, Updated, Unchanged, OldTokens int
	// Refused has the causes, by the index of their rows.
	Refused map[int]error
}

var errRollBack = errors.New("nothing is to be saved")

// Import saves all rows or none, in one transaction.
func (s *Store) Import(ctx context.Context, rows iter.Seq2[int, ImportRow], dryRun bool) (ImportResult, error) {
	result := ImportResult{Refused: make(map[int]error)}
	err := s.transact(ctx, func(w *writer) error {
		for i, row := range rows {
			err := s.importRow(ctx, w, row, &result)
			switch {
			case errors.Is(err, rule.ErrInvalid), errors.Is(err, rule.ErrNotFound), errors.Is(err, rule.ErrWrongState):
				result.Refused[i] = err
			case err != nil:
				return fmt.Errorf("at row %d: %w", i+1, err)
			}
		}
		if dryRun || len(result.Refused) > 0 {
			return errRollBack
		}
		return nil
	})
	if errors.Is(err, errRollBack) {
		err = nil
	}
	return result, err
}

func (s *Store) importRow(ctx context.Context, w *writer, row ImportRow, result *ImportResult) error {
	if err := row.Validate(w.now, s.policy); err != nil {
		return err
	}
	token, err := s.importCustomer(ctx, w, row)
	if err != nil {
		return err
	}
	if token.outdated {
		result.OldTokens++
	}
	for {
		a, err := s.readAccount(ctx, w.tx, row.ID, w.now)
		switch {
		case errors.Is(err, rule.ErrNotFound):
			a = s.newAccount(w.now)
			a.CreateImported(row.Import)
		case err != nil:
			return err
		default:
			if err := a.RefuseIfErased(); err != nil {
				return err
			}
			a.ImportAgain(row.Import)
		}
		changed := len(a.Events) > 0
		if changed {
			err = w.saveAccount(ctx, a)
		}
		switch {
		case errors.Is(err, errStale):
			continue
		case a.stored.sub == nil:
			result.Created++
		case changed || token.changed:
			result.Updated++
		default:
			result.Unchanged++
		}
		return err
	}
}

func (s *Store) importCustomer(ctx context.Context, w *writer, row ImportRow) (tokenResult, error) {
	if row.Token != (dana.Token{}) {
		return s.saveToken(ctx, w, row.CustomerID, row.Token, true)
	}
	found, err := exists(ctx, w.tx, `SELECT 1 FROM @customers WHERE id = ?`, row.CustomerID)
	if err == nil && !found {
		err = rule.NoCustomer(row.CustomerID)
	}
	return tokenResult{}, err
}

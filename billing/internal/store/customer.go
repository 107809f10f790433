package store

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// binding is a [rule.Binding] together with its row as it is stored, which is nil
// for a new customer.
type binding struct {
	rule.Binding
	stored sqldb.Values
}

// Customer returns a customer, or [rule.ErrNotFound].
func (s *Store) Customer(ctx context.Context, id string) (*rule.Customer, error) {
	c, err := customers.Get(ctx, s.db, rule.Storable(id))
	if c == nil && err == nil {
		err = rule.NoCustomer(id)
	}
	return c, err
}

// CustomersWithToken returns the ids of the customers whose access token has that hash.
func (s *Store) CustomersWithToken(ctx context.Context, tokenHash string) ([]string, error) {
	return texts(ctx, s.db, `SELECT id FROM @customers WHERE token_hash = ? ORDER BY id`, tokenHash)
}

// SubscriptionsOf returns a customer's subscriptions, oldest first.
func (s *Store) SubscriptionsOf(ctx context.Context, customerID string) ([]*rule.Subscription, error) {
	return subscriptionsOf(ctx, s.db, customerID)
}

func subscriptionsOf(ctx context.Context, conn sqldb.Conn, customerID string) ([]*rule.Subscription, error) {
	return subscriptions.All(ctx, conn, `WHERE customer_id = ? ORDER BY created_at, id`, rule.Storable(customerID))
}

// readBinding returns a new customer if there is none with that id.
func (s *Store) readBinding(ctx context.Context, conn sqldb.Conn, id, suffix string, now time.Time) (*binding, error) {
	b := &binding{Binding: rule.Binding{Customer: rule.Customer{ID: id}, Now: now, Policy: s.policy}}
	c, err := customers.First(ctx, conn, `WHERE id = ?`+suffix, id)
	if c == nil {
		return b, err
	}
	b.Customer = *c
	if b.WalletHash == "" { // an earlier release did not store it
		if token, err := s.Decrypt(c); err == nil {
			b.WalletHash = rule.WalletHashOf(token)
		}
	}
	b.stored, err = customers.Encode(c)
	return b, err
}

// ChangeCustomer is [Store.Change] for a customer.
func (s *Store) ChangeCustomer(ctx context.Context, id string, f func(*rule.Binding)) error {
	for {
		b, err := s.readBinding(ctx, s.db, id, "", s.Now())
		if err != nil {
			return err
		}
		if b.stored == nil {
			return rule.NoCustomer(id)
		}
		gateway, err := s.Gateway(ctx)
		if err != nil {
			return err
		}
		b.Gateway = *gateway
		f(&b.Binding)
		err = s.transact(ctx, func(w *writer) error {
			_, err := w.saveBinding(ctx, b)
			return err
		})
		if !errors.Is(err, errStale) {
			return err
		}
	}
}

// saveBinding also makes stale every copy of the customer's accounts, so that no
// order is decided on a token that has just been given up.
func (w *writer) saveBinding(ctx context.Context, b *binding) (changed bool, err error) {
	b.Finish()
	row, err := customers.Encode(&b.Customer)
	if err != nil || slices.Equal(b.stored, row) {
		return false, err
	}
	c := &change{guard: nextVersion(customers, &b.Version, b.stored, row), events: b.Events}
	c.tasks = appendTask(nil, customers, b.stored, row, queuedTask{SettleQueue, Task{Table: Customers, ID: b.ID}})
	if b.stored != nil {
		c.rest = []sqldb.Statement{{SQL: requestReview, Args: []any{sqldb.ToMillis(w.now), b.ID}}}
	}
	return true, w.apply(ctx, c)
}

// SaveCustomer stores a token that the merchant gives.
func (s *Store) SaveCustomer(ctx context.Context, id string, token dana.Token) error {
	return s.transact(ctx, func(w *writer) error {
		_, err := s.saveToken(ctx, w, id, token, false)
		return err
	})
}

// tokenResult is what saving a token has come to.
type tokenResult struct{ changed, outdated bool }

func (s *Store) saveToken(ctx context.Context, w *writer, id string, token dana.Token, fromFile bool) (result tokenResult, err error) {
	err = cmp.Or(rule.RequireText("the customer's id", id, rule.MaxText), rule.RequireText("AccessToken", string(token.AccessToken), rule.MaxText))
	if err != nil {
		return result, err
	}
	for {
		b, err := s.readBinding(ctx, w.tx, id, s.db.ForUpdate(), w.now)
		if err != nil {
			return result, err
		}
		if fromFile && b.AccessRefused {
			gateway, err := readGateway(ctx, w.tx, "")
			if err != nil {
				return result, err
			}
			b.Gateway = *gateway
		}
		if fromFile && b.IsOutdated(token) {
			return tokenResult{outdated: true}, nil
		}
		if b.IsOtherWallet(token) {
			subs, err := subscriptionsOf(ctx, w.tx, id)
			if err := cmp.Or(err, rule.RefuseOtherWallet(subs)); err != nil {
				return result, err
			}
		}
		stored, _ := s.Decrypt(&b.Customer) // one that cannot be read is replaced whole
		completed, err := s.Encrypt(id, rule.Complete(token, stored))
		if err != nil {
			return result, err
		}
		b.Bind(token, completed)
		result.changed, err = w.saveBinding(ctx, b)
		if !errors.Is(err, errStale) { // or someone else has just created the customer
			return result, err
		}
	}
}

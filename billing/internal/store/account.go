package store

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Account is a [rule.Account] together with its rows as they are stored.
type Account struct {
	rule.Account
	stored      storedAccount
	hasSiblings bool
}

// storedAccount is what a change is compared with. sub is nil for a new account.
type storedAccount struct {
	sub      sqldb.Values
	invoices map[string]sqldb.Values
	refunds  map[string]sqldb.Values
	flags    map[rule.FlagKey]sqldb.Values
}

// Account reads a subscription with all that belongs to it, or returns [rule.ErrNotFound].
func (s *Store) Account(ctx context.Context, id string) (*Account, error) {
	return s.readAccount(ctx, s.db, id, s.Now())
}

var selectAccount = "SELECT " + subscriptions.List("s.") + ", " + customers.List("c.") + `, g.down_since, g.recovered_at,
		EXISTS (SELECT 1 FROM @flags WHERE subscription_id = s.id),
		EXISTS (SELECT 1 FROM @refunds WHERE subscription_id = s.id),
		EXISTS (SELECT 1 FROM @subscriptions WHERE customer_id = s.customer_id AND id <> s.id)
	FROM @subscriptions s JOIN @customers c ON c.id = s.customer_id JOIN @gateway g ON g.id = '` + gatewayID + `' WHERE s.id = ?`

// readAccount reads the subscription's row first. If anything changes while the rest
// is read, that row's version has changed too, and no save succeeds.
func (s *Store) readAccount(ctx context.Context, conn sqldb.Conn, id string, now time.Time) (*Account, error) {
	a := s.newAccount(now)
	var hasFlags, hasRefunds bool
	found, err := conn.QueryRow(ctx, selectAccount, []any{rule.Storable(id)}, slices.Concat(
		subscriptions.Fields(&a.Sub), customers.Fields(&a.Customer),
		[]any{millis(&a.Gateway.DownSince), millis(&a.Gateway.RecoveredAt), &hasFlags, &hasRefunds, &a.hasSiblings},
	)...)
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, rule.NoSubscription(id)
	}

	a.Invoices, err = invoices.All(ctx, conn, `WHERE subscription_id = ? ORDER BY period_start, created_at, transaction_id`, id)
	if err == nil && hasRefunds {
		a.Refunds, err = refunds.All(ctx, conn, `WHERE subscription_id = ? ORDER BY created_at, id`, id)
	}
	if err == nil && a.hasSiblings && !a.Sub.Imported() {
		a.Siblings, err = subscriptions.All(ctx, conn, `WHERE customer_id = ? AND id <> ? AND state IN ('active', 'paused') ORDER BY created_at, id LIMIT 100`, a.Sub.CustomerID, id)
	}
	if err == nil && hasFlags {
		var rows []*rule.Flag
		rows, err = flags.All(ctx, conn, `WHERE subscription_id = ? ORDER BY raised_at, transaction_id, kind, order_id, code`, id)
		for _, f := range rows {
			a.Flags = append(a.Flags, *f)
		}
	}
	if err == nil {
		a.stored, err = encodeAccount(&a.Account)
	}
	if err != nil {
		return nil, err
	}
	return a, nil
}

func (s *Store) newAccount(now time.Time) *Account {
	return &Account{Account: rule.Account{Now: now, Policy: s.policy}}
}

func encodeAccount(a *rule.Account) (storedAccount, error) {
	rows := storedAccount{invoices: map[string]sqldb.Values{}, refunds: map[string]sqldb.Values{}, flags: map[rule.FlagKey]sqldb.Values{}}
	var errs []error
	keep := func(values sqldb.Values, err error) sqldb.Values {
		if err != nil {
			errs = append(errs, err)
		}
		return values
	}
	rows.sub = keep(subscriptions.Encode(&a.Sub))
	for _, inv := range a.Invoices {
		rows.invoices[inv.TransactionID] = keep(invoices.Encode(inv))
	}
	for _, r := range a.Refunds {
		rows.refunds[r.ID] = keep(refunds.Encode(r))
	}
	for _, f := range a.Flags {
		rows.flags[f.FlagKey] = keep(flags.Encode(&f))
	}
	return rows, errors.Join(errs...)
}

// Change saves what f does to an account, with its events and jobs, unless f returns
// an error. f runs again if the account has changed meanwhile, so it must do nothing
// but change its argument and note its result.
func (s *Store) Change(ctx context.Context, id string, f func(*rule.Account) error) error {
	a, err := s.Account(ctx, id)
	if err != nil {
		return err
	}
	return s.ChangeRead(ctx, a, f)
}

// ChangeRead is [Store.Change] for an account that has been read before, however
// long ago. It leaves a as it is stored.
func (s *Store) ChangeRead(ctx context.Context, a *Account, f func(*rule.Account) error) error {
	for {
		a.Now = s.Now()
		if err := f(&a.Account); err != nil {
			return err
		}
		err := s.saveAccount(ctx, a)
		if !errors.Is(err, errStale) {
			return err
		}
		fresh, err := s.Account(ctx, a.Sub.ID)
		if err != nil {
			return err
		}
		fresh.TakenPrefixes, fresh.TakenRefundIDs = a.TakenPrefixes, a.TakenRefundIDs
		*a = *fresh
	}
}

// ChangeInvoice is [Store.Change] for one invoice, which has to exist.
func (s *Store) ChangeInvoice(ctx context.Context, subscriptionID, transactionID string, f func(*rule.Account, *rule.Invoice) error) error {
	return s.Change(ctx, subscriptionID, OnInvoice(transactionID, f))
}

// ChangeRefund is [Store.Change] for a refund that has been read before.
func (s *Store) ChangeRefund(ctx context.Context, r *rule.Refund, f func(*rule.Account, *rule.Refund) error) error {
	return s.Change(ctx, r.SubscriptionID, func(a *rule.Account) error {
		if present := a.Refund(r.ID); present != nil { // or the database has been replaced
			return f(a, present)
		}
		return nil
	})
}

// OnInvoice makes a change of an account from that of one of its invoices.
func OnInvoice(transactionID string, f func(*rule.Account, *rule.Invoice) error) func(*rule.Account) error {
	return func(a *rule.Account) error {
		inv := a.Invoice(transactionID)
		if inv == nil {
			return rule.NoInvoice(a.Sub.ID, transactionID)
		}
		return f(a, inv)
	}
}

// Review derives anew each account whose time for that has come, which raises its
// flags, ends its grace, or cancels it. It needs neither DANA nor a job.
func (s *Store) Review(ctx context.Context) error {
	now := sqldb.ToMillis(s.Now())
	var failed []error
	for {
		ids, err := texts(ctx, s.db, `SELECT id FROM @subscriptions WHERE review_at > 0 AND review_at <= ? ORDER BY review_at, id LIMIT ? OFFSET ?`, now, batchSize, len(failed))
		for _, id := range ids {
			if err := s.Change(ctx, id, review); err != nil {
				failed = append(failed, err) // one bad row holds up no other
			}
		}
		if len(ids) < batchSize || len(failed) >= batchSize {
			return errors.Join(append(failed, err)...)
		}
	}
}

func review(a *rule.Account) error {
	a.InReview = true
	return nil
}

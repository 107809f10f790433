package store

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Erase moves all that a customer has to a new one without a token, whose id is
// random, and removes the old id from every table.
func (s *Store) Erase(ctx context.Context, id string) error {
	err := errStale
	for errors.Is(err, errStale) {
		err = s.transact(ctx, func(w *writer) error { return s.erase(ctx, w, rule.Storable(id)) })
	}
	if err != nil {
		return err
	}
	return s.db.VacuumIfRequested(ctx)
}

func (s *Store) erase(ctx context.Context, w *writer, id string) error {
	b, err := s.readBinding(ctx, w.tx, id, s.db.ForUpdate(), w.now)
	if err != nil {
		return err
	}
	if b.stored == nil {
		return rule.NoCustomer(id)
	}
	pseudonym := rule.ErasedPrefix + strings.ToLower(rand.Text()[:26])
	if _, err := insertIfAbsent(ctx, w.tx, customers, &rule.Customer{ID: pseudonym, NeedsRebinding: true}); err != nil {
		return err
	}
	subs, err := subscriptionsOf(ctx, w.tx, id)
	for i := 0; i < len(subs) && err == nil; i++ {
		err = s.eraseAccount(ctx, w, subs[i].ID, pseudonym)
	}
	if err == nil {
		err = cmp.Or(replaceMentions(ctx, w.tx, "reason", id, ""), replaceMentions(ctx, w.tx, "operator", id, pseudonym))
	}
	if err != nil {
		return err
	}

	for _, statement := range []sqldb.Statement{
		{SQL: `UPDATE @events SET customer_id = ? WHERE customer_id = ?`, Args: []any{pseudonym, id}},
		{SQL: `DELETE FROM @river_job WHERE args ->> 'table' = ? AND args ->> 'id' = ?`, Args: []any{Customers, id}},
		customers.Delete(b.stored),
	} {
		if _, err := statement.Run(ctx, w.tx); err != nil {
			return err
		}
	}
	if err := w.emit(ctx, rule.Event{Type: rule.EventErased, CustomerID: pseudonym}); err != nil {
		return err
	}
	return w.tx.RequestVacuum(ctx)
}

func (s *Store) eraseAccount(ctx context.Context, w *writer, id, pseudonym string) error {
	a, err := s.readAccount(ctx, w.tx, id, w.now)
	if err == nil {
		err = a.Erase(pseudonym)
	}
	if err == nil {
		err = w.saveAccount(ctx, a)
	}
	return err
}

// replaceMentions replaces each text in a column of a customer's events that names them.
func replaceMentions(ctx context.Context, conn sqldb.Conn, column, id, with string) error {
	all, err := texts(ctx, conn, `SELECT DISTINCT `+column+` FROM @events WHERE customer_id = ?`, id)
	for _, text := range all {
		if err == nil && rule.Mentions(text, id) {
			_, err = conn.Exec(ctx, `UPDATE @events SET `+column+` = ? WHERE customer_id = ? AND `+column+` = ?`, with, id, text)
		}
	}
	return err
}

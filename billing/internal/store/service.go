package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// serviceTables are those of the billing service, the first release's program. They
// are read once, when the engine's own are created.
type serviceTables struct {
	store *Store
	*writer
	// prefix is what a table's name starts with, once it is set aside.
	prefix string
}

// serviceColumns tell the service's tables from a merchant's of the same names.
var serviceColumns = map[string][]string{
	"subscriptions": {"id", "signup_id", "access_token", "title", "price_minor", "currency"},
	"flags":         {"transaction_id", "subscription_id", "reason", "dismissed"},
	"invoices": {
		"transaction_id", "subscription_id", "state", "order_number", "request", "due_at", "sent_at", "changed_at",
		"version", "reason", "action", "paid_order", "acquirement_id",
	},
}

// setServiceAside renames the service's tables, or returns nil if there are none.
// That also stops a service that is still running from sending another order.
func (s *Store) setServiceAside(ctx context.Context, w *writer) (*serviceTables, error) {
	hasColumn, schema := `SELECT 1 FROM pragma_table_info(?) WHERE name = ?`, ""
	if s.db.IsPostgres() {
		hasColumn = `SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass(quote_ident(current_schema()) || '.' || ?) AND attname = ?`
		if _, err := w.tx.QueryRow(ctx, `SELECT COALESCE(quote_ident(current_schema()) || '.', '')`, nil, &schema); err != nil {
			return nil, err
		}
	}
	var statements []string
	for table, columns := range serviceColumns {
		for _, column := range columns {
			if found, err := exists(ctx, w.tx, hasColumn, table, column); !found {
				return nil, err
			}
		}
		statements = append(statements, fmt.Sprintf(`ALTER TABLE %s%s RENAME TO upgraded_%[2]s`, schema, table))
	}
	statements = append(statements, `CREATE INDEX upgraded_flags_subscription ON `+schema+`upgraded_flags (subscription_id)`)
	// Jobs are made anew from the invoices. On PostgreSQL the old queue may be shared
	// with the merchant, and is left alone.
	if !s.db.IsPostgres() {
		statements = append(statements, `DELETE FROM river_job`)
	}
	for _, statement := range statements {
		if _, err := w.tx.Exec(ctx, statement); err != nil {
			return nil, err
		}
	}
	return &serviceTables{s, w, schema + "upgraded_"}, nil
}

type serviceSubscription struct {
	rule.Import
	token dana.Secret
}

// adopt copies everything, and then erases the plain tokens.
func (old *serviceTables) adopt(ctx context.Context) error {
	for after := ""; ; {
		batch, err := sqldb.Collect(ctx, old.tx, func(r *serviceSubscription) []any {
			return []any{&r.ID, &r.SignupID, &r.token, &r.Title, minor(&r.Price)}
		},
			`SELECT id, signup_id, access_token, title, price_minor FROM `+old.prefix+`subscriptions WHERE id > ? ORDER BY id LIMIT ?`, after, batchSize)
		for i := 0; i < len(batch) && err == nil; i++ {
			after, err = batch[i].ID, old.adoptSubscription(ctx, batch[i])
		}
		if err != nil {
			return err
		}
		if len(batch) < batchSize {
			break
		}
	}
	orphans, err := old.flags(ctx, `NOT EXISTS (SELECT 1 FROM `+old.prefix+`subscriptions WHERE id = subscription_id)`)
	for _, f := range rule.FlagsOfService(orphans, nil, old.now) {
		if err == nil {
			_, err = insertIfAbsent(ctx, old.tx, flags, &f)
		}
	}
	if err == nil {
		_, err = old.tx.Exec(ctx, `UPDATE `+old.prefix+`subscriptions SET access_token = ''`)
	}
	if err != nil {
		return err
	}
	return old.tx.RequestVacuum(ctx)
}

func (old *serviceTables) flags(ctx context.Context, condition string, args ...any) ([]*rule.Flag, error) {
	return sqldb.Collect(ctx, old.tx, func(f *rule.Flag) []any { return []any{&f.TransactionID, &f.SubscriptionID, &f.Reason, &f.Dismissed} },
		`SELECT transaction_id, subscription_id, reason, dismissed FROM `+old.prefix+`flags WHERE `+condition+` ORDER BY dismissed, reason`, args...)
}

// adoptSubscription gives a subscription a customer of the same id, since the
// service had none.
func (old *serviceTables) adoptSubscription(ctx context.Context, sub *serviceSubscription) error {
	sub.CustomerID = sub.ID
	b := &binding{Binding: rule.Binding{Customer: rule.Customer{ID: sub.ID, NeedsRebinding: sub.token == ""}, Now: old.now, Policy: old.store.policy}}
	if sub.token != "" {
		token, err := old.store.Encrypt(sub.ID, dana.Token{AccessToken: sub.token})
		if err != nil {
			return err
		}
		b.Bind(token.Token, token)
	}
	if _, err := old.saveBinding(ctx, b); err != nil {
		return err
	}

	rows, err := sqldb.Collect(ctx, old.tx, func(r *rule.ServiceInvoice) []any {
		return []any{
			&r.TransactionID, &r.State, &r.OrderNumber, sqldb.AsJSON(&r.Request), millis(&r.DueTime), millis(&r.SentAt), millis(&r.ChangedAt),
			&r.Reason, &r.Action, &r.PaidOrder, &r.AcquirementID,
		}
	}, `SELECT transaction_id, state, order_number, request, due_at, sent_at, changed_at, reason, action, paid_order, acquirement_id
		FROM `+old.prefix+`invoices WHERE subscription_id = ?`, sub.ID)
	if err != nil {
		return err
	}
	found, err := old.flags(ctx, `subscription_id = ?`, sub.ID)
	if err != nil {
		return err
	}

	a := old.store.newAccount(old.now)
	a.Customer = b.Customer
	a.AdoptFromService(sub.Import, rows, found)
	c, _, err := planAccount(a)
	if err != nil {
		return err
	}
	c.events = slices.DeleteFunc(c.events, func(e rule.Event) bool { return e.Flag == "" }) // the shop knows the rest
	if err := old.apply(ctx, c); err != nil {
		return fmt.Errorf("subscription %q could not be copied: %w", sub.ID, err)
	}
	return nil
}

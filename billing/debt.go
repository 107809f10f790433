package billing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"
)

// debt is an invoice with its subscription and customer, as they were read together.
type debt struct {
	invoice
	sub      subscription
	customer customer
}

var selectDebt = "SELECT " + invoices.listAs("i") + ", " + subscriptions.listAs("s") + ", " + customers.listAs("c") + `
	FROM @subscriptions s JOIN @invoices i ON i.subscription_id = s.id JOIN @customers c ON c.id = s.customer_id
	WHERE s.id = $1 AND i.transaction_id = $2`

func (e *Engine) debt(ctx context.Context, subscriptionID, transactionID string) (*debt, error) {
	d, s := new(debt), e.read(ctx)
	if !s.scan(selectDebt, []any{subscriptionID, transactionID}, slices.Concat(invoices.fields(&d.invoice), subscriptions.fields(&d.sub), customers.fields(&d.customer))...) {
		return nil, cmp.Or(s.err, noInvoice(subscriptionID, transactionID))
	}
	return d, nil
}

// changeInvoice reads an invoice, and calls amend.
func (e *Engine) changeInvoice(ctx context.Context, subscriptionID, transactionID string, f func(*debt, time.Time) error) error {
	d, err := e.debt(ctx, subscriptionID, transactionID)
	if err != nil {
		return err
	}
	return e.amend(ctx, d, f)
}

// amend saves what f does to an invoice, provided that nothing it depends on has
// changed since d was read. Otherwise it reads d again, and f runs again. So a
// charge holds no lock between statements unless it has an event to store.
func (e *Engine) amend(ctx context.Context, d *debt, f func(*debt, time.Time) error) error {
	for {
		s := e.read(ctx)
		if err := f(d, s.now); err != nil {
			return err
		}
		var saved bool
		effects := d.seal(s.now, &e.policy)
		save := func(s *store) error {
			if saved = s.updateIfUnchanged(d); saved {
				s.followUp(&d.sub, &d.invoice, effects)
			}
			return s.err
		}
		var err error
		if effects.none() && d.wake.queued == toMillis(d.wake.at) {
			err = save(s)
		} else {
			err = e.transact(ctx, save)
		}
		if err != nil || saved {
			return err
		}
		fresh, err := e.debt(ctx, d.SubscriptionID, d.TransactionID)
		if err != nil {
			return err
		}
		*d = *fresh
	}
}

// updateIfUnchanged takes the subscription's lock like any other change, but within
// its one statement.
func (s *store) updateIfUnchanged(d *debt) bool {
	args, lock := invoices.fields(&d.invoice), s.db.forUpdate
	if lock != "" {
		lock += " OF s"
	}
	n := len(args)
	return s.exec(invoices.updateSQL+fmt.Sprintf(` AND version = $%d AND EXISTS (
		SELECT 1 FROM @subscriptions s JOIN @customers c ON c.id = s.customer_id
		WHERE s.id = $2 AND s.state = $%d AND s.static_amount = $%d AND c.token_hash = $%d%s)`, n+1, n+2, n+3, n+4, lock),
		append(args, d.version-1, d.sub.State, d.sub.StaticAmount, d.customer.tokenHash)...) > 0
}

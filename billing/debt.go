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
// charge holds no lock while it waits for DANA.
func (e *Engine) amend(ctx context.Context, d *debt, f func(*debt, time.Time) error) error {
	for {
		s := e.read(ctx)
		if err := f(d, s.now); err != nil {
			return err
		}
		var saved bool
		effects := d.seal(s.now, &e.policy)
		update, args := d.updateIfUnchanged(e.db)
		save := func(s *store) error {
			if saved = s.exec(update, args...) > 0; saved {
				s.followUp(&d.sub, &d.invoice, effects)
			}
			return s.err
		}
		var err error
		switch onlyEvents := len(effects.findings) == 0 && !effects.reflag && !d.wake.needsJob(); {
		case onlyEvents && len(effects.events) == 0:
			err = save(s)
		case onlyEvents && len(effects.events) == 1 && e.db.pool != nil: // as for a payment
			effects.events[0].CustomerID = d.sub.CustomerID
			saved = s.emitWith(update, args, effects.events[0])
			err = s.err
		default:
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

// updateIfUnchanged returns a statement that takes the subscription's lock like any
// other change, but within itself.
func (d *debt) updateIfUnchanged(db *database) (statement string, args []any) {
	args, lock := invoices.fields(&d.invoice), db.forUpdate
	if lock != "" {
		lock += " OF s"
	}
	n := len(args)
	return invoices.updateSQL + fmt.Sprintf(` AND version = $%d AND EXISTS (
		SELECT 1 FROM @subscriptions s JOIN @customers c ON c.id = s.customer_id
		WHERE s.id = $2 AND s.state = $%d AND s.static_amount = $%d AND c.token_hash = $%d%s)`, n+1, n+2, n+3, n+4, lock),
		append(args, d.version-1, d.sub.State, d.sub.StaticAmount, d.customer.tokenHash)
}

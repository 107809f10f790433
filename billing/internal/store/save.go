package store

import (
	"context"
	"fmt"
	"slices"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// change is the statements that store one change of an account or a customer.
type change struct {
	// guard writes the row that has the version, if that is still the one which was
	// read. Nothing else is written unless it has.
	guard   sqldb.Statement
	inserts []uniqueInsert
	// rest each change one row, and cannot fail for a name that is taken.
	rest   []sqldb.Statement
	tasks  []queuedTask
	events []rule.Event
}

// uniqueInsert adds a row that has a name which another account may have taken.
type uniqueInsert struct {
	sqldb.Statement
	name string
	// taken is the list in which the next try finds that name.
	taken *[]string
}

// saveAccount returns errStale if the account has to be read and changed again.
func (s *Store) saveAccount(ctx context.Context, a *Account) error {
	c, rows, err := planAccount(a)
	if c == nil {
		return err
	}
	if err := s.apply(ctx, c, a); err != nil {
		return err
	}
	if a.hasSiblings && slices.ContainsFunc(c.events, func(e rule.Event) bool { return e.TransactionID == "" && e.Flag == "" }) {
		s.reviewSiblings(ctx, &a.Sub)
	}
	a.stored, a.Events = rows, nil
	return nil
}

// apply takes one round trip to PostgreSQL for a change without a job or a flag, as
// are both changes of an order that is paid at once.
func (s *Store) apply(ctx context.Context, c *change, a *Account) error {
	touchesFlags := slices.ContainsFunc(c.events, func(e rule.Event) bool { return e.Flag != "" })
	if !s.db.IsPostgres() || touchesFlags || len(c.inserts) > 0 || len(c.tasks) > 0 || len(c.rest) == 0 {
		return s.transact(ctx, func(w *writer) error { return w.apply(ctx, c) })
	}
	inserts, err := insertEvents(ctx, a.Now, c.events)
	if err != nil {
		return err
	}
	saved, err := sqldb.Chain(c.guard, append(c.rest, inserts...)).Run(ctx, s.db)
	if err == nil && !saved {
		return errStale
	}
	if len(inserts) > 0 {
		s.SignalEvents()
	}
	return err
}

// reviewSiblings lets the customer's other subscriptions clear or raise their flags
// for a second sign-up. If that fails, their next check does it.
func (s *Store) reviewSiblings(ctx context.Context, sub *rule.Subscription) {
	_, err := s.db.Exec(ctx, requestReview+` AND id <> ? AND checkout_url <> '' AND state IN ('active', 'paused')`, sqldb.ToMillis(s.Now()), sub.CustomerID, sub.ID)
	if err != nil {
		s.log.WarnContext(ctx, "a customer's other subscriptions will be reviewed later", "subscription", sub.ID, "error", err)
	}
}

// requestReview has a customer's subscriptions derived anew, and makes any copy of them stale.
const requestReview = `UPDATE @subscriptions SET review_at = ?, version = version + 1 WHERE customer_id = ?`

func (w *writer) saveAccount(ctx context.Context, a *Account) error {
	c, _, err := planAccount(a)
	if c == nil {
		return err
	}
	return w.apply(ctx, c)
}

func (w *writer) apply(ctx context.Context, c *change) error {
	saved, err := c.guard.Run(ctx, w.tx)
	if err != nil {
		return err
	}
	if !saved {
		return errStale
	}
	for _, insert := range c.inserts {
		inserted, err := insert.Run(ctx, w.tx)
		switch {
		case err != nil:
			return err
		case inserted:
		case slices.Contains(*insert.taken, insert.name):
			return fmt.Errorf("the name %q is taken", insert.name)
		default:
			*insert.taken = append(*insert.taken, insert.name)
			return errStale
		}
	}
	for _, statement := range c.rest {
		if _, err := statement.Run(ctx, w.tx); err != nil {
			return err
		}
	}
	if err := w.emit(ctx, c.events...); err != nil {
		return err
	}
	return w.enqueue(ctx, c.tasks...)
}

// planAccount finishes an account, and compares it with its stored rows. It returns
// no change if nothing differs. Every column is compared, and any difference raises
// the account's one version, so a new column is guarded without further ado.
func planAccount(a *Account) (*change, storedAccount, error) {
	a.Finish()
	rows, err := encodeAccount(&a.Account)
	if err != nil {
		return nil, rows, err
	}
	c := &change{events: a.Events}
	c.planInvoices(a, rows)
	c.planRefunds(a, rows)
	c.planFlags(a.stored.flags, rows.flags)
	if len(c.inserts)+len(c.rest)+len(c.events) == 0 && slices.Equal(a.stored.sub, rows.sub) {
		return nil, rows, nil
	}

	c.guard = nextVersion(subscriptions, &a.Sub.Version, a.stored.sub, rows.sub)
	queue := CheckQueue
	if !a.Sub.RemoveAt.IsZero() || a.Sub.AwaitsFirstPayment() || !a.Sub.DeniedAt.IsZero() { // these must not wait behind the daily checks
		queue = SettleQueue
	}
	c.tasks = appendTask(c.tasks, subscriptions, a.stored.sub, rows.sub, queuedTask{queue, Task{Table: Subscriptions, ID: a.Sub.ID}})
	return c, rows, nil
}

// raiseVersion adds one to a row's version, in its struct and in its values.
func raiseVersion[T any](t *sqldb.Table[T], version *int64, row sqldb.Values) {
	*version++
	t.Set(row, "version", *version)
}

// nextVersion returns the statement that writes a row unless it has changed since it
// was read. before is nil for a new row.
func nextVersion[T any](t *sqldb.Table[T], version *int64, before, after sqldb.Values) sqldb.Statement {
	raiseVersion(t, version, after)
	if before == nil {
		return t.InsertIfAbsent(after)
	}
	return t.Update(before, after).And("version = ?", t.Value(before, "version"))
}

func (c *change) planInvoices(a *Account, rows storedAccount) {
	for _, inv := range a.Invoices {
		before, after := a.stored.invoices[inv.TransactionID], rows.invoices[inv.TransactionID]
		switch {
		case before == nil:
			c.inserts = append(c.inserts, uniqueInsert{invoices.InsertIfAbsent(after), inv.OrderPrefix, &a.TakenPrefixes})
		case slices.Equal(before, after):
			continue
		default:
			if invoices.Value(before, "version") == inv.Revision { // or the rule has raised it
				raiseVersion(invoices, &inv.Revision, after)
			}
			c.rest = append(c.rest, invoices.Update(before, after))
		}
		queue := SettleQueue
		if inv.Untried() {
			queue = ChargeQueue
		}
		c.tasks = appendTask(c.tasks, invoices, before, after, queuedTask{queue, Task{Table: Invoices, ID: a.Sub.ID, Cycle: inv.TransactionID}})
	}
}

func (c *change) planRefunds(a *Account, rows storedAccount) {
	for _, r := range a.Refunds {
		before, after := a.stored.refunds[r.ID], rows.refunds[r.ID]
		switch {
		case before == nil:
			c.inserts = append(c.inserts, uniqueInsert{refunds.InsertIfAbsent(after), r.ID, &a.TakenRefundIDs})
		case !slices.Equal(before, after):
			c.rest = append(c.rest, refunds.Update(before, after))
		}
		c.tasks = appendTask(c.tasks, refunds, before, after, queuedTask{SettleQueue, Task{Table: Refunds, ID: r.ID}})
	}
}

// planFlags only adds and removes, so that it never undoes a dismissal.
func (c *change) planFlags(before, after map[rule.FlagKey]sqldb.Values) {
	for key, row := range before {
		if after[key] == nil {
			c.rest = append(c.rest, flags.Delete(row))
		}
	}
	for key, row := range after {
		if before[key] == nil {
			c.rest = append(c.rest, flags.InsertIfAbsent(row))
		}
	}
}

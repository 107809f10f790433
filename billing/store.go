package billing

import (
	"cmp"
	"context"
	"database/sql"
	"database/sql/driver"
	"time"

	"github.com/riverqueue/river"
)

// store is the database for one piece of work, in a transaction or for reading.
// After its first error it does nothing more and finds nothing, so the code that
// uses it states its rules without error handling, and err is looked at once.
type store struct {
	*Engine
	ctx  context.Context
	conn interface {
		ExecContext(context.Context, string, ...any) (sql.Result, error)
		QueryContext(context.Context, string, ...any) (*sql.Rows, error)
	}
	now time.Time
	err error

	jobs    []river.InsertManyParams // to insert before the commit
	raised  []Flag                   // to log after it
	emitted bool
}

func (e *Engine) read(ctx context.Context) *store {
	return &store{Engine: e, ctx: ctx, conn: e.db.sql, now: e.now()}
}

// transact stores all that f does, with its events and jobs, or nothing. Neither
// DANA nor the merchant is ever called from f.
func (e *Engine) transact(ctx context.Context, f func(*store) error) error {
	tx, err := e.db.sql.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after Commit.

	s := &store{Engine: e, ctx: ctx, conn: tx, now: e.now()}
	err = f(s)
	s.insertJobs()
	if err := cmp.Or(s.err, err); err != nil {
		return err
	}
	if err := tx.Commit(); err != nil {
		return err
	}
	if s.emitted {
		e.newEvents.ring()
	}
	for _, flag := range s.raised {
		e.log.ErrorContext(ctx, "flagged for review", "kind", flag.Kind, "subscription", flag.SubscriptionID,
			"transaction", flag.TransactionID, "order", flag.OrderID, "reason", flag.Reason)
	}
	return nil
}

// change is a transaction that holds a subscription's lock, which also guards its
// invoices and refunds.
func (e *Engine) change(ctx context.Context, id string, f func(*store, *subscription) error) error {
	return e.transact(ctx, func(s *store) error {
		sub := subscriptions.lock(s, id)
		if sub == nil {
			return noSubscription(id)
		}
		return f(s, sub)
	})
}

// exec returns the number of rows changed.
func (s *store) exec(statement string, args ...any) (changed int64) {
	if s.convert(args); s.err != nil {
		return 0
	}
	var result sql.Result
	if result, s.err = s.conn.ExecContext(s.ctx, s.db.qualify(statement), args...); s.err == nil {
		changed, s.err = result.RowsAffected()
	}
	return changed
}

// each scans every row into the pointers that next gives.
func (s *store) each(query string, args []any, next func() []any) {
	if s.convert(args); s.err != nil {
		return
	}
	rows, err := s.conn.QueryContext(s.ctx, s.db.qualify(query), args...)
	if s.err = err; err != nil {
		return
	}
	defer rows.Close()
	for s.err == nil && rows.Next() {
		s.err = rows.Scan(next()...)
	}
	s.err = cmp.Or(s.err, rows.Err())
}

// scan reads a query of at most one row, and reports whether there was one.
func (s *store) scan(query string, args []any, into ...any) (found bool) {
	s.each(query, args, func() []any {
		found = true
		return into
	})
	return found && s.err == nil
}

func (s *store) exists(query string, args ...any) bool { return s.scan(query, args, new(int)) }

// convert gives both drivers the same plain values.
func (s *store) convert(args []any) {
	for i := 0; i < len(args) && s.err == nil; i++ {
		args[i], s.err = driver.DefaultParameterConverter.ConvertValue(args[i])
	}
}

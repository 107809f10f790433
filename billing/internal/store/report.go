package store

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/sqldb"
)

func countBy[K ~string](ctx context.Context, conn sqldb.Conn, query string) (map[K]int, error) {
	type count struct {
		key K
		n   int
	}
	rows, err := sqldb.Collect(ctx, conn, func(c *count) []any { return []any{&c.key, &c.n} }, query)
	counts := make(map[K]int)
	for _, row := range rows {
		counts[row.key] = row.n
	}
	return counts, err
}

// CountInvoices returns the number of invoices in each state that has any.
func CountInvoices[State ~string](ctx context.Context, s *Store) (map[State]int, error) {
	return countBy[State](ctx, s.db, `SELECT state, COUNT(*) FROM @invoices GROUP BY state`)
}

// CountFlags returns the number of open flags of each kind that has any.
func CountFlags[Kind ~string](ctx context.Context, s *Store) (map[Kind]int, error) {
	return countBy[Kind](ctx, s.db, `SELECT kind, COUNT(*) FROM @flags WHERE NOT dismissed GROUP BY kind`)
}

// Backlog is a number of rows that wait, and since when the oldest does.
type Backlog struct {
	Count int
	Since time.Time
}

// Overdue counts the rows whose work was due by a time. Like [Store.Undelivered] it
// reads only those rows, however many others there are.
func (s *Store) Overdue(ctx context.Context, by time.Time) (b Backlog, err error) {
	const part = `SELECT COUNT(*) AS n, MIN(%[2]s) AS oldest FROM @%[1]s WHERE %[2]s > 0 AND %[2]s <= ?`
	query, args := fmt.Sprintf(part, Subscriptions, "review_at"), []any{sqldb.ToMillis(by)}
	for _, t := range taskTables {
		query, args = query+" UNION ALL "+fmt.Sprintf(part, t.name, "wake_at"), append(args, args[0])
	}
	_, err = s.db.QueryRow(ctx, `SELECT CAST(SUM(n) AS BIGINT), COALESCE(MIN(oldest), 0) FROM (`+query+`) AS tables`, args, &b.Count, millis(&b.Since))
	return b, err
}

// Undelivered counts the events that the shop has not taken.
func (s *Store) Undelivered(ctx context.Context) (b Backlog, err error) {
	_, err = s.db.QueryRow(ctx, `SELECT COUNT(*), COALESCE(MIN(happened_at), 0) FROM @events WHERE wake_at > 0`, nil, &b.Count, millis(&b.Since))
	return b, err
}

// Entry is a payment or a refund in the books. billing.Entry explains it.
type Entry struct {
	Time                                             time.Time
	Amount                                           dana.Money
	CustomerID, SubscriptionID, Title, TransactionID string
	OrderID, AcquirementID, RefundID                 string
	PeriodStart, PeriodEnd                           time.Time
}

func (e *Entry) fields() []any {
	return []any{
		millis(&e.Time), minor(&e.Amount), &e.OrderID, &e.AcquirementID, &e.RefundID,
		&e.CustomerID, &e.SubscriptionID, &e.Title, &e.TransactionID, millis(&e.PeriodStart), millis(&e.PeriodEnd),
	}
}

const entryColumns = `s.customer_id, s.id, s.title, i.transaction_id, i.period_start, i.period_end`

// Payments walks the payments from one time up to another, oldest first.
func (s *Store) Payments(ctx context.Context, from, to time.Time) iter.Seq2[*Entry, error] {
	return s.entries(ctx, from, to, func(last *Entry) []any { return []any{last.TransactionID, last.SubscriptionID} }, `
		SELECT i.paid_at, i.amount, i.order_id, i.acquirement_id, '', `+entryColumns+`
		FROM @invoices i JOIN @subscriptions s ON s.id = i.subscription_id
		WHERE i.paid_at > 0 AND i.paid_at < ? AND (i.paid_at, i.transaction_id, i.subscription_id) > (?, ?, ?)
		ORDER BY i.paid_at, i.transaction_id, i.subscription_id`)
}

// AcceptedRefunds is [Store.Payments] for refunds.
func (s *Store) AcceptedRefunds(ctx context.Context, from, to time.Time) iter.Seq2[*Entry, error] {
	return s.entries(ctx, from, to, func(last *Entry) []any { return []any{last.OrderID} }, `
		SELECT r.accepted_at, r.amount, r.id, r.acquirement_id, r.refund_id, `+entryColumns+`
		FROM @refunds r JOIN @subscriptions s ON s.id = r.subscription_id
		JOIN @invoices i ON i.transaction_id = r.transaction_id AND i.subscription_id = r.subscription_id
		WHERE r.accepted_at > 0 AND r.accepted_at < ? AND (r.accepted_at, r.id) > (?, ?)
		ORDER BY r.accepted_at, r.id`)
}

// entries reads a batch at a time, so that it holds no connection while the caller works.
func (s *Store) entries(ctx context.Context, from, to time.Time, key func(*Entry) []any, query string) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		for last := (&Entry{Time: from}); ; {
			args := append([]any{sqldb.ToMillis(to), sqldb.ToMillis(last.Time)}, key(last)...)
			batch, err := sqldb.Collect(ctx, s.db, (*Entry).fields, fmt.Sprint(query, " LIMIT ", batchSize), args...)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, last = range batch {
				if !yield(last, nil) {
					return
				}
			}
			if len(batch) < batchSize {
				return
			}
		}
	}
}

// DaySum is a count and a sum for the day with that index, from 0.
type DaySum struct {
	Day, Count int
	Amount     dana.Money
}

// DailySums adds up the payments and the declines of each 24 hours from one time up to another.
func (s *Store) DailySums(ctx context.Context, from, to time.Time) (paid, declined []*DaySum, err error) {
	sums := func(table, column, condition string) ([]*DaySum, error) {
		query := fmt.Sprintf(`SELECT (%[2]s - ?) / 86400000, COUNT(*), CAST(SUM(amount) AS BIGINT) FROM @%[1]s WHERE %[3]s AND %[2]s >= ? AND %[2]s < ? GROUP BY 1`, table, column, condition)
		return sqldb.Collect(ctx, s.db, func(d *DaySum) []any { return []any{&d.Day, &d.Count, minor(&d.Amount)} },
			query, sqldb.ToMillis(from), sqldb.ToMillis(from), sqldb.ToMillis(to))
	}
	paid, err = sums("invoices", "paid_at", "paid_at > 0")
	if err == nil {
		declined, err = sums("events", "happened_at", "type = 'invoice.declined'")
	}
	return paid, declined, err
}

package store

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Query selects a page of a listing. A zero field selects everything.
type Query struct {
	CustomerID, SubscriptionID, TransactionID string
	SubscriptionState                         rule.SubscriptionState
	InvoiceState                              rule.InvoiceState

	ByTime, Descending bool
	// After is the Next of the page before.
	After string
	Limit int
}

// Page is a part of a listing. Next is empty on the last.
type Page[T any] struct {
	Items []*T
	Next  string
}

// Subscriptions lists subscriptions.
func (s *Store) Subscriptions(ctx context.Context, q Query) (Page[rule.Subscription], error) {
	var where filter
	where.equal("customer_id", take(&q.CustomerID))
	where.equal("id", take(&q.SubscriptionID))
	where.state(string(take(&q.SubscriptionState)), "pending", "active", "paused", "cancelled", "ended", "abandoned")
	return list(ctx, s.db, subscriptions, "created_at", where, q)
}

// Invoices lists invoices.
func (s *Store) Invoices(ctx context.Context, q Query) (Page[rule.Invoice], error) {
	where, state := ofCycles(&q), take(&q.InvoiceState)
	narrow := len(where.conditions) > 0
	where.state(string(state), "scheduled", "pending", "paid", "failed", "skipped", "cancelled")
	if state != "" && state != rule.InvoicePaid && !narrow {
		where.add("state <> 'paid'") // SQLite uses a partial index only for its very condition
	}
	return list(ctx, s.db, invoices, "created_at", where, q)
}

// Refunds lists refunds.
func (s *Store) Refunds(ctx context.Context, q Query) (Page[rule.Refund], error) {
	where := ofCycles(&q)
	return list(ctx, s.db, refunds, "created_at", where, q)
}

// Flags lists the flags that are not dismissed.
func (s *Store) Flags(ctx context.Context, q Query) (Page[rule.Flag], error) {
	where := ofCycles(&q)
	where.add("NOT dismissed")
	return list(ctx, s.db, flags, "raised_at", where, q)
}

// Events lists events, whose key already sorts by time.
func (s *Store) Events(ctx context.Context, q Query) (Page[Event], error) {
	var where filter
	where.equal("customer_id", take(&q.CustomerID))
	where.equal("subscription_id", take(&q.SubscriptionID))
	where.equal("transaction_id", take(&q.TransactionID))
	q.ByTime = false
	return list(ctx, s.db, events, "", where, q)
}

// take empties a field of a query, so that list can tell which were not used.
func take[S ~string](field *S) (value S) {
	value, *field = *field, ""
	return value
}

func ofCycles(q *Query) (where filter) {
	if id := take(&q.CustomerID); id != "" {
		where.add("subscription_id IN (SELECT id FROM @subscriptions WHERE customer_id = ?)", rule.Storable(id))
	}
	where.equal("subscription_id", take(&q.SubscriptionID))
	where.equal("transaction_id", take(&q.TransactionID))
	return where
}

// list pages by the values of the last row, so that a page costs the same wherever it is.
func list[T any](ctx context.Context, conn sqldb.Conn, t *sqldb.Table[T], timeColumn string, where filter, q Query) (page Page[T], err error) {
	if q != (Query{ByTime: q.ByTime, Descending: q.Descending, After: q.After, Limit: q.Limit}) || q.Limit < 0 {
		return page, fmt.Errorf("%w: the query has a negative Limit, or a field that these items do not have", rule.ErrInvalid)
	}
	if where.err != nil {
		return page, where.err
	}
	columns, beyond, direction := t.Keys(), ">", ""
	if q.ByTime {
		columns = append([]string{timeColumn}, columns...)
	}
	if q.Descending {
		beyond, direction = "<", " DESC"
	}
	if q.After != "" {
		after, ok := decodeCursor(q.After, len(columns), q.ByTime)
		if !ok {
			return page, fmt.Errorf("%w: After is not the Next of a page of this listing", rule.ErrInvalid)
		}
		where.add(fmt.Sprintf("(%s) %s (%s)", strings.Join(columns, ", "), beyond, sqldb.Marks(len(after))), after...)
	}

	limit := min(cmp.Or(q.Limit, 100), 1<<30)
	page.Items, err = t.All(ctx, conn, fmt.Sprintf("%s ORDER BY %s%s LIMIT %d", where, strings.Join(columns, direction+", "), direction, limit+1), where.args...)
	if len(page.Items) > limit {
		page.Items = page.Items[:limit]
		page.Next, err = encodeCursor(t, page.Items[limit-1], columns)
	}
	return page, err
}

func encodeCursor[T any](t *sqldb.Table[T], last *T, columns []string) (string, error) {
	row, err := t.Encode(last)
	if err != nil {
		return "", err
	}
	values := make([]string, len(columns))
	for i, column := range columns {
		values[i] = fmt.Sprint(t.Value(row, column))
	}
	text, err := json.Marshal(values)
	return base64.RawURLEncoding.EncodeToString(text), err
}

func decodeCursor(cursor string, n int, byTime bool) (args []any, ok bool) {
	var values []string
	text, err := base64.RawURLEncoding.DecodeString(cursor)
	if err != nil || json.Unmarshal(text, &values) != nil || len(values) != n {
		return nil, false
	}
	for _, value := range values {
		args = append(args, rule.Storable(value))
	}
	if byTime {
		args[0], err = strconv.ParseInt(values[0], 10, 64)
	}
	return args, err == nil
}

// filter builds a WHERE clause.
type filter struct {
	conditions []string
	args       []any
	err        error
}

func (f *filter) add(condition string, args ...any) {
	f.conditions, f.args = append(f.conditions, condition), append(f.args, args...)
}

func (f *filter) equal(column, value string) {
	if value != "" {
		f.add(column+" = ?", rule.Storable(value))
	}
}

// state writes a known state into the statement itself, so that the plan for a rare
// state is never that for a common one.
func (f *filter) state(state string, known ...string) {
	switch {
	case slices.Contains(known, state):
		f.add("state = '" + state + "'")
	case state != "":
		f.err = fmt.Errorf("%w: no state is named %q; there are %s", rule.ErrInvalid, state, strings.Join(known, ", "))
	}
}

func (f filter) String() string {
	if len(f.conditions) == 0 {
		return ""
	}
	return "WHERE " + strings.Join(f.conditions, " AND ")
}

package billing

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// Query selects a page of a listing. A zero field selects everything, and one that
// a listing's items do not have is an error.
type Query struct {
	CustomerID        string
	SubscriptionID    string
	TransactionID     string
	SubscriptionState SubscriptionState
	InvoiceState      InvoiceState

	// After is the Next of the page before.
	After string
	// Limit is the most items on a page. The default is 100.
	Limit int
}

// Page is a part of a listing.
type Page[T any] struct {
	Items []T
	// Next is the [Query.After] of the next page, and empty on the last.
	Next string
}

// All walks a listing such as [Engine.Invoices] to its end, or to one error. It
// reads a page only when the loop needs it, and the loop may use the engine.
func All[T any](ctx context.Context, list func(context.Context, Query) (Page[T], error), q Query) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for q := q; ; {
			page, err := list(ctx, q)
			if err != nil {
				var none T
				yield(none, err)
				return
			}
			for _, item := range page.Items {
				if !yield(item, nil) {
					return
				}
			}
			if q.After = page.Next; q.After == "" {
				return
			}
		}
	}
}

// Subscriptions lists subscriptions, by ID.
func (e *Engine) Subscriptions(ctx context.Context, q Query) (Page[Subscription], error) {
	var where filter
	where.equal("customer_id", take(&q.CustomerID))
	where.equal("id", take(&q.SubscriptionID))
	where.oneOf("state", string(take(&q.SubscriptionState)), subscriptionStates)
	page, err := list(e.read(ctx), subscriptions, where, q, func(sub *subscription) Subscription { return sub.Subscription })
	return page, wrap("Subscriptions", err)
}

// Invoices lists invoices, by TransactionID.
func (e *Engine) Invoices(ctx context.Context, q Query) (Page[Invoice], error) {
	where := ofCycles(&q)
	where.oneOf("state", string(take(&q.InvoiceState)), invoiceStates)
	page, err := list(e.read(ctx), invoices, where, q, func(inv *invoice) Invoice { return inv.Invoice })
	return page, wrap("Invoices", err)
}

// Refunds lists refunds, by ID.
func (e *Engine) Refunds(ctx context.Context, q Query) (Page[Refund], error) {
	where := ofCycles(&q)
	page, err := list(e.read(ctx), refunds, where, q, func(r *refund) Refund { return r.Refund })
	return page, wrap("Refunds", err)
}

// Flags lists the flags that are not dismissed, by TransactionID.
func (e *Engine) Flags(ctx context.Context, q Query) (Page[Flag], error) {
	where := ofCycles(&q)
	where.add("NOT dismissed")
	page, err := list(e.read(ctx), flags, where, q, func(f *flag) Flag { return f.Flag })
	return page, wrap("Flags", err)
}

// Events lists events, oldest first. It is the audit trail, and no substitute for
// [Config.OnEvent]: an event may appear behind a page that has been read.
func (e *Engine) Events(ctx context.Context, q Query) (Page[Event], error) {
	var where filter
	where.equal("customer_id", take(&q.CustomerID))
	where.equal("subscription_id", take(&q.SubscriptionID))
	where.equal("transaction_id", take(&q.TransactionID))
	page, err := list(e.read(ctx), events, where, q, func(e *event) Event { return e.Event })
	return page, wrap("Events", err)
}

// CountInvoices returns the number of invoices in each state that has any.
func (e *Engine) CountInvoices(ctx context.Context) (map[InvoiceState]int, error) {
	type count struct {
		state InvoiceState
		n     int
	}
	var rows []*count
	s := e.read(ctx)
	s.each(`SELECT state, COUNT(*) FROM @invoices GROUP BY state`, nil, func() []any {
		row := new(count)
		rows = append(rows, row)
		return []any{&row.state, &row.n}
	})
	counts := make(map[InvoiceState]int)
	for _, row := range rows {
		counts[row.state] = row.n
	}
	return counts, wrap("CountInvoices", s.err)
}

// take empties a field of a query, so that list can tell which were not used.
func take[S ~string](field *S) (value S) {
	value, *field = *field, ""
	return value
}

func ofCycles(q *Query) (where filter) {
	if id := take(&q.CustomerID); id != "" {
		where.add("subscription_id IN (SELECT id FROM @subscriptions WHERE customer_id = ?)", id)
	}
	where.equal("subscription_id", take(&q.SubscriptionID))
	where.equal("transaction_id", take(&q.TransactionID))
	return where
}

// list pages by primary key, so that a page costs the same wherever it is.
func list[Row, Item any](s *store, t *table[Row], where filter, q Query, item func(*Row) Item) (page Page[Item], err error) {
	if q != (Query{After: q.After, Limit: q.Limit}) || q.Limit < 0 {
		return page, fmt.Errorf("%w: the query has a negative Limit, or a field that these items do not have", ErrInvalid)
	}
	key := strings.Join(t.keys, ", ")
	if q.After != "" {
		var after []string
		if text, err := base64.RawURLEncoding.DecodeString(q.After); err != nil || json.Unmarshal(text, &after) != nil || len(after) != len(t.keys) {
			return page, fmt.Errorf("%w: After is not the Next of a page of this listing", ErrInvalid)
		}
		where.add(fmt.Sprintf("(%s) > (?%s)", key, strings.Repeat(", ?", len(after)-1)), after...)
	}
	if where.err != nil {
		return page, where.err
	}
	limit := min(cmp.Or(q.Limit, 100), 1<<30)
	rows := t.all(s, fmt.Sprintf("%s ORDER BY %s LIMIT %d", where, key, limit+1), where.args...)
	if len(rows) > limit {
		rows = rows[:limit]
		last, err := json.Marshal(t.fields(rows[limit-1])[:len(t.keys)])
		if err != nil {
			return page, err
		}
		page.Next = base64.RawURLEncoding.EncodeToString(last)
	}
	for _, row := range rows {
		page.Items = append(page.Items, item(row))
	}
	return page, s.err
}

// filter builds a WHERE clause.
type filter struct {
	conditions []string
	args       []any
	err        error
}

// add takes a condition with a ? for each value.
func (f *filter) add(condition string, values ...string) {
	for _, value := range values {
		f.args = append(f.args, value)
		condition = strings.Replace(condition, "?", fmt.Sprint("$", len(f.args)), 1)
	}
	f.conditions = append(f.conditions, condition)
}

func (f *filter) equal(column, value string) {
	if value != "" {
		f.add(column+" = ?", value)
	}
}

func (f *filter) oneOf(column, value string, known []string) {
	if f.equal(column, value); value != "" && !slices.Contains(known, value) {
		f.err = fmt.Errorf("%w: no %s is named %q; there are %s", ErrInvalid, column, value, strings.Join(known, ", "))
	}
}

func (f filter) String() string {
	if len(f.conditions) == 0 {
		return ""
	}
	return "WHERE " + strings.Join(f.conditions, " AND ")
}

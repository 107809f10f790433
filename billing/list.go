package billing

import (
	"context"
	"fmt"
	"iter"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
)

// Query selects a page of a listing. A zero field selects everything, and one that
// a listing's items do not have is an error.
type Query struct {
	CustomerID        string
	SubscriptionID    string
	TransactionID     string
	SubscriptionState SubscriptionState
	InvoiceState      InvoiceState

	// Sort is the same for all pages of one walk.
	Sort SortOrder
	// After is the Next of the page before.
	After string
	// Limit is the most items on a page. The default is 100.
	Limit int
}

// SortOrder says which of a listing's items come first.
type SortOrder string

// The ways to sort a listing. An item's time is when it was created, raised or stored.
const (
	ByID        SortOrder = ""
	OldestFirst SortOrder = "oldest"
	NewestFirst SortOrder = "newest"
)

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
			q.After = page.Next
			if q.After == "" {
				return
			}
		}
	}
}

// Subscriptions lists subscriptions, by default by ID.
func (e *Engine) Subscriptions(ctx context.Context, q Query) (Page[Subscription], error) {
	return list(ctx, "Subscriptions", e.store.Subscriptions, q, subscriptionFrom)
}

// Invoices lists invoices, by default by TransactionID.
func (e *Engine) Invoices(ctx context.Context, q Query) (Page[Invoice], error) {
	return list(ctx, "Invoices", e.store.Invoices, q, invoiceFrom)
}

// Refunds lists refunds, by default by ID.
func (e *Engine) Refunds(ctx context.Context, q Query) (Page[Refund], error) {
	return list(ctx, "Refunds", e.store.Refunds, q, refundFrom)
}

// Flags lists the flags that are not dismissed, by default by TransactionID.
func (e *Engine) Flags(ctx context.Context, q Query) (Page[Flag], error) {
	return list(ctx, "Flags", e.store.Flags, q, flagFrom)
}

// Events lists events, by default oldest first. It is the audit trail, and no
// substitute for [Config.OnEvent]: an event may appear behind a page that has been read.
func (e *Engine) Events(ctx context.Context, q Query) (Page[Event], error) {
	return list(ctx, "Events", e.store.Events, q, eventFrom)
}

// CountInvoices returns the number of invoices in each state that has any. It reads them all.
func (e *Engine) CountInvoices(ctx context.Context) (map[InvoiceState]int, error) {
	counts, err := store.CountInvoices[InvoiceState](ctx, e.store)
	return counts, wrap("CountInvoices", err)
}

func list[Row, Item any](ctx context.Context, method string, read func(context.Context, store.Query) (store.Page[Row], error), q Query, item func(*Row) Item) (Page[Item], error) {
	if q.Sort != ByID && q.Sort != OldestFirst && q.Sort != NewestFirst {
		return Page[Item]{}, wrap(method, fmt.Errorf("%w: no SortOrder is named %q", ErrInvalid, q.Sort))
	}
	rows, err := read(ctx, store.Query{
		CustomerID: q.CustomerID, SubscriptionID: q.SubscriptionID, TransactionID: q.TransactionID,
		SubscriptionState: rule.SubscriptionState(q.SubscriptionState), InvoiceState: rule.InvoiceState(q.InvoiceState),
		ByTime: q.Sort != ByID, Descending: q.Sort == NewestFirst, After: q.After, Limit: q.Limit,
	})
	page := Page[Item]{Next: rows.Next}
	for _, row := range rows.Items {
		page.Items = append(page.Items, item(row))
	}
	return page, wrap(method, err)
}

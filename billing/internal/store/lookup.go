package store

import (
	"context"
	"fmt"
	"strings"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Subscription returns a subscription's own row, or [rule.ErrNotFound].
func (s *Store) Subscription(ctx context.Context, id string) (*rule.Subscription, error) {
	sub, err := subscriptions.Get(ctx, s.db, rule.Storable(id))
	if sub == nil && err == nil {
		err = rule.NoSubscription(id)
	}
	return sub, err
}

// Invoice returns the invoice of a cycle, or [rule.ErrNotFound].
func (s *Store) Invoice(ctx context.Context, subscriptionID, transactionID string) (*rule.Invoice, error) {
	inv, err := invoices.Get(ctx, s.db, rule.Storable(transactionID), rule.Storable(subscriptionID))
	if inv == nil && err == nil {
		err = rule.NoInvoice(subscriptionID, transactionID)
	}
	return inv, err
}

// Refund returns a refund, or [rule.ErrNotFound].
func (s *Store) Refund(ctx context.Context, id string) (*rule.Refund, error) {
	r, err := refunds.Get(ctx, s.db, rule.Storable(id))
	if r == nil && err == nil {
		err = fmt.Errorf("refund %q: %w", id, rule.ErrNotFound)
	}
	return r, err
}

func orderPrefix(orderID string) string { return orderID[:max(0, strings.LastIndex(orderID, "-"))] }

// InvoiceOfOrder returns the invoice after which an order is named, or nil.
func (s *Store) InvoiceOfOrder(ctx context.Context, orderID string) (*rule.Invoice, error) {
	return invoices.First(ctx, s.db, `WHERE order_prefix = ?`, orderPrefix(orderID))
}

// InvoiceOfPayment returns the invoice on which DANA's id for a payment is booked, or nil.
func (s *Store) InvoiceOfPayment(ctx context.Context, acquirementID string) (*rule.Invoice, error) {
	return invoices.First(ctx, s.db, `WHERE acquirement_id = ? AND acquirement_id <> '' LIMIT 1`, acquirementID)
}

// Match is something that has an id. Kind is one of billing's MatchKind values.
type Match struct{ Kind, CustomerID, SubscriptionID, TransactionID string }

// searches each give a subscription and a cycle, by an index.
var searches = []struct{ kind, query string }{
	{"subscription", `SELECT id AS sub, '' AS cycle FROM @subscriptions WHERE id = ?`},
	{"subscription", `SELECT subscription_id AS sub, '' AS cycle FROM @flags WHERE subscription_id = ?`},
	{"cycle", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @invoices WHERE transaction_id = ?`},
	{"cycle", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @flags WHERE transaction_id = ?`},
	{"order", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @invoices WHERE order_id = ? AND paid_at > 0`},
	{"order", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @flags WHERE order_id = ? AND kind <> 'refund'`},
	{"order", `SELECT id AS sub, '' AS cycle FROM @subscriptions WHERE signup_id = ? AND checkout_at > 0`},
	{"payment", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @invoices WHERE acquirement_id = ? AND acquirement_id <> ''`},
	{"refund", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @refunds WHERE id = ?`},
	{"refund", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @refunds WHERE refund_id = ? AND refund_id <> ''`},
}

// Find returns all that has an id, which must not be empty.
func (s *Store) Find(ctx context.Context, id string) (matches []Match, err error) {
	seen := make(map[Match]bool)
	search := func(kind, query string, args ...any) {
		if err != nil {
			return
		}
		var rows []*Match
		rows, err = sqldb.Collect(ctx, s.db, func(m *Match) []any { return []any{&m.CustomerID, &m.SubscriptionID, &m.TransactionID} },
			`SELECT COALESCE(s.customer_id, ''), sub, cycle FROM (`+query+`) AS found LEFT JOIN @subscriptions s ON s.id = sub ORDER BY 2, 3 LIMIT 100`, args...)
		for _, m := range rows {
			m.Kind = kind
			if !seen[*m] {
				seen[*m], matches = true, append(matches, *m)
			}
		}
	}
	isCustomer, err := exists(ctx, s.db, `SELECT 1 FROM @customers WHERE id = ?`, id)
	if isCustomer {
		matches = append(matches, Match{Kind: "customer", CustomerID: id})
	}
	for _, by := range searches {
		search(by.kind, by.query, id)
	}
	if err != nil {
		return nil, err
	}
	named, err := s.InvoiceOfOrder(ctx, id)
	if named != nil && (named.Order(id) != nil || named.OrderID == id) {
		search("order", `SELECT subscription_id AS sub, transaction_id AS cycle FROM @invoices WHERE order_prefix = ?`, named.OrderPrefix)
	}
	return matches, err
}

package console

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

const (
	invoicesPerPage = 24
	eventsPerPage   = 40
)

type customer struct {
	row
	// Account is nil if the customer was erased while the page was being read.
	Account                  *billing.Customer
	Access                   []access
	Flags, Subscriptions     []row
	Invoices                 []invoiceRow
	Events                   []billing.Event
	MoreInvoices, MoreEvents string // the links to the next pages
}

// access is that to one plan.
type access struct {
	billing.Access
	Plan, Why string
}

type invoiceRow struct {
	row
	RefundRows []row
}

// customer shows a customer's page. The query may name a subscription or a cycle to
// mark, and later pages of invoices and events.
func (c *console) customer(ctx context.Context, id string, query url.Values) (page, error) {
	v := customer{row: row{target: target{CustomerID: id}}}
	all := billing.Query{CustomerID: id, Sort: billing.NewestFirst}
	subscriptions, err := tools.Collect(ctx, c.engine.Subscriptions, all)
	if err != nil {
		return page{}, err
	}
	switch account, err := c.engine.Customer(ctx, id); {
	case err == nil:
		v.Account, v.row = &account, c.row(v.target, onCustomer)
	case !errors.Is(err, billing.ErrNotFound):
		return page{}, err
	case len(subscriptions) == 0:
		return page{}, fmt.Errorf("customer %q: %w", id, billing.ErrNotFound)
	}
	for _, sub := range subscriptions {
		r := c.row(target{CustomerID: id, Subscription: sub}, onSubscription)
		r.Marked = sub.ID == query.Get("subscription") && query.Get("cycle") == ""
		v.Subscriptions = append(v.Subscriptions, r)
	}
	if v.Access, err = c.accessByPlan(ctx, id, subscriptions); err != nil {
		return page{}, err
	}
	flags, err := tools.Collect(ctx, c.engine.Flags, all)
	if err != nil {
		return page{}, err
	}
	if v.Flags, err = c.flagRows(ctx, flags); err != nil {
		return page{}, err
	}
	if err := c.addInvoices(ctx, &v, query); err != nil {
		return page{}, err
	}
	all.Limit, all.After = eventsPerPage, query.Get("events")
	events, err := c.engine.Events(ctx, all)
	if v.Events = events.Items; events.Next != "" {
		v.MoreEvents = link("customer", id, "events", events.Next) + "#timeline"
	}
	return page{template: "customer", Title: id, Content: v}, err
}

func (c *console) addInvoices(ctx context.Context, v *customer, query url.Values) error {
	invoices, err := c.engine.Invoices(ctx, billing.Query{CustomerID: v.CustomerID, Sort: billing.NewestFirst, Limit: invoicesPerPage, After: query.Get("invoices")})
	if err != nil {
		return err
	}
	if invoices.Next != "" {
		v.MoreInvoices = link("customer", v.CustomerID, "invoices", invoices.Next) + "#invoices"
	}
	marked := func(inv billing.Invoice) bool {
		return inv.SubscriptionID == query.Get("subscription") && inv.TransactionID == query.Get("cycle")
	}
	if query.Get("cycle") != "" && !slices.ContainsFunc(invoices.Items, marked) { // it is on a later page
		older, err := c.engine.Invoices(ctx, billing.Query{CustomerID: v.CustomerID, SubscriptionID: query.Get("subscription"), TransactionID: query.Get("cycle")})
		if err != nil {
			return err
		}
		invoices.Items = append(older.Items, invoices.Items...)
	}
	refunds, err := tools.Collect(ctx, c.engine.Refunds, billing.Query{CustomerID: v.CustomerID, Sort: billing.OldestFirst})
	if err != nil {
		return err
	}

	for _, inv := range invoices.Items {
		t := target{CustomerID: v.CustomerID, Invoice: inv}
		for _, r := range v.Subscriptions {
			if r.Subscription.ID == inv.SubscriptionID {
				t.Subscription = r.Subscription
			}
		}
		for _, refund := range refunds {
			if refund.SubscriptionID == inv.SubscriptionID && refund.TransactionID == inv.TransactionID {
				t.Refunds = append(t.Refunds, refund)
			}
		}
		r := invoiceRow{row: c.row(t, onInvoice)}
		r.Marked = marked(inv)
		for _, t.Refund = range t.Refunds {
			r.RefundRows = append(r.RefundRows, c.row(t, onRefund))
		}
		for _, f := range v.Flags {
			if f.Flag.SubscriptionID == inv.SubscriptionID && f.Flag.TransactionID == inv.TransactionID {
				r.Flags = append(r.Flags, f.Flag)
			}
		}
		v.Invoices = append(v.Invoices, r)
	}
	return nil
}

func (c *console) accessByPlan(ctx context.Context, id string, subscriptions []billing.Subscription) (plans []access, _ error) {
	asked := make(map[string]bool)
	for _, sub := range subscriptions {
		goodsID := cmp.Or(sub.GoodsID, sub.Title)
		if asked[goodsID] {
			continue
		}
		asked[goodsID] = true
		a, err := c.engine.Access(ctx, id, goodsID)
		if err != nil {
			return nil, err
		}
		plans = append(plans, access{Access: a, Plan: sub.Title, Why: why(a, sub)})
	}
	return plans, nil
}

// why explains access to a plan, given the plan's newest subscription.
func why(a billing.Access, newest billing.Subscription) string {
	switch {
	case a.Reason == billing.AccessPaid:
		return "It is paid through " + dateAndTime(a.PaidThrough) + "."
	case a.Reason == billing.AccessAssumed:
		return "It was imported without a date, and counts as paid until " + dateAndTime(a.Until) + " at the latest."
	case a.Reason == billing.AccessGrace:
		return "The renewal is not paid, and the grace ends on " + dateAndTime(a.Until) + "."
	case a.Reason == billing.AccessPending:
		return "DANA has yet to say whether the renewal is paid, and access lasts until it does."
	case newest.State == billing.SubscriptionPending:
		return "The first payment has not been seen. Access begins as soon as DANA shows it."
	case a.Reason == billing.AccessLapsed:
		return "Access ended on " + dateAndTime(a.Until) + "."
	}
	return "No period has been paid."
}

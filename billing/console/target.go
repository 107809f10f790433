package console

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

// scope is the kind of thing that an action is done to.
type scope int

const (
	onCustomer scope = iota
	onSubscription
	onInvoice
	onRefund
	onFlag
)

// target is what an action is done to, with all that it belongs to.
type target struct {
	CustomerID   string
	Subscription billing.Subscription
	// Invoice has only its TransactionID for a cycle that has no invoice.
	Invoice billing.Invoice
	Refunds []billing.Refund // all of the invoice's
	Flags   []billing.Flag   // likewise
	Refund  billing.Refund
	Flag    billing.Flag

	// lastEvent tells a state that has come back from one that never changed, as when
	// a retry has failed again.
	lastEvent string
}

// row is a target on a page, with the buttons for what can be done to it.
type row struct {
	target
	Buttons []button
	Marked  bool // it was searched for, or has just been acted on
}

type button struct{ Action, Label, URL string }

func (c *console) row(t target, scopes ...scope) row {
	r := row{target: t}
	for _, a := range actions {
		if !c.config.ReadOnly && slices.Contains(scopes, a.scope) && a.offered(t) {
			r.Buttons = append(r.Buttons, button{a.name, a.label, link(append(t.names(a.scope), "do", a.name)...)})
		}
	}
	return r
}

// names returns the names and values by which load finds the target again.
func (t target) names(s scope) []string {
	switch s {
	case onCustomer:
		return []string{"customer", t.CustomerID}
	case onFlag:
		return []string{"subscription", t.Flag.SubscriptionID, "cycle", t.Flag.TransactionID, "flag", flagKey(t.Flag)}
	}
	return []string{"subscription", t.Subscription.ID, "cycle", t.Invoice.TransactionID, "refund", t.Refund.ID}
}

func flagKey(f billing.Flag) string {
	return digest(string(f.Kind), f.SubscriptionID, f.TransactionID, f.OrderID, f.Reason, fmt.Sprint(f.Time.UnixMilli()))
}

// Home returns the link to the page that shows the target.
func (t target) Home() string { return link(t.home()...) }

func (t target) home() []string {
	if t.CustomerID == "" {
		return nil
	}
	return []string{"customer", t.CustomerID, "subscription", t.Subscription.ID, "cycle", t.Invoice.TransactionID}
}

// refundable returns what is left of the invoice's payment.
func (t target) refundable() dana.Money {
	left := t.Invoice.Amount
	for _, r := range t.Refunds {
		if r.State != billing.RefundFailed {
			left.Minor -= r.Amount.Minor
		}
	}
	return left
}

// fingerprint changes with whatever could change a person's mind about the target.
// It is the same on every instance. It leaves out the customer's id, since a refund's
// id is made of it and outlasts an erasure.
func (t target) fingerprint() string {
	sub, inv := t.Subscription, t.Invoice
	parts := []string{
		t.lastEvent, t.Refund.ID, flagKey(t.Flag),
		sub.ID, string(sub.State), sub.Price.Decimal(), fmt.Sprint(sub.CancelTime.UnixMilli()),
		inv.TransactionID, string(inv.State), inv.OrderID, inv.Amount.Decimal(), inv.AcquirementID,
	}
	for _, r := range t.Refunds {
		parts = append(parts, r.ID, string(r.State))
	}
	return digest(parts...)
}

// load reads the target that a query names.
func (c *console) load(ctx context.Context, s scope, query url.Values) (t target, err error) {
	if s == onFlag {
		return c.loadFlag(ctx, query)
	}
	var about billing.Query
	if s == onCustomer {
		t.CustomerID, about.CustomerID = query.Get("customer"), query.Get("customer")
		if _, err = c.engine.Customer(ctx, t.CustomerID); errors.Is(err, billing.ErrNotFound) {
			err = fmt.Errorf("customer %q: %w; they may have been erased already", t.CustomerID, billing.ErrNotFound)
		}
	} else {
		t.Subscription, err = c.engine.Subscription(ctx, query.Get("subscription"))
		t.CustomerID, about.SubscriptionID = t.Subscription.CustomerID, t.Subscription.ID
	}
	hasCycle := s == onInvoice || s == onRefund
	if hasCycle {
		about.TransactionID = query.Get("cycle")
	}
	// The event is read first, so that a refund of which it tells is among the refunds.
	if err == nil {
		t.lastEvent, err = c.lastEvent(ctx, about)
	}
	if err == nil && hasCycle {
		err = c.loadInvoice(ctx, &t, about)
	}
	if err != nil {
		return t, err
	}
	if s == onRefund {
		i := slices.IndexFunc(t.Refunds, func(r billing.Refund) bool { return r.ID == query.Get("refund") })
		if i < 0 {
			return t, fmt.Errorf("refund %q: %w", query.Get("refund"), billing.ErrNotFound)
		}
		t.Refund = t.Refunds[i]
	}
	return t, nil
}

// lastEvent returns the id of the newest event, or "" if there is none.
func (c *console) lastEvent(ctx context.Context, about billing.Query) (string, error) {
	about.Sort, about.Limit = billing.NewestFirst, 1
	events, err := c.engine.Events(ctx, about)
	if err != nil || len(events.Items) == 0 {
		return "", err
	}
	return events.Items[0].ID, nil
}

// loadInvoice takes a cycle without an invoice only if a flag says that DANA has it.
func (c *console) loadInvoice(ctx context.Context, t *target, cycle billing.Query) (err error) {
	if t.Flags, err = tools.Collect(ctx, c.engine.Flags, cycle); err != nil {
		return err
	}
	switch t.Invoice, err = c.engine.Invoice(ctx, cycle.SubscriptionID, cycle.TransactionID); {
	case err == nil:
		t.Refunds, err = tools.Collect(ctx, c.engine.Refunds, cycle)
	case errors.Is(err, billing.ErrNotFound) && cycle.TransactionID != "" && slices.ContainsFunc(t.Flags, lacksInvoice):
		t.Invoice.TransactionID, err = cycle.TransactionID, nil
	}
	return err
}

func (c *console) loadFlag(ctx context.Context, query url.Values) (target, error) {
	for f, err := range billing.All(ctx, c.engine.Flags, billing.Query{SubscriptionID: query.Get("subscription"), TransactionID: query.Get("cycle")}) {
		if err != nil {
			return target{}, err
		}
		if flagKey(f) == query.Get("flag") {
			rows, err := c.flagRows(ctx, []billing.Flag{f})
			if err != nil {
				return target{}, err
			}
			return rows[0].target, nil
		}
	}
	return target{}, fmt.Errorf("the flag: %w; it has been dismissed already, or has cleared itself", billing.ErrNotFound)
}

package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

type findCommand struct {
	ID string `arg:"" help:"The id of a customer, a subscription, a cycle, an order, a payment or a refund."`
}

func (findCommand) Help() string {
	return `It says what the id is, and shows its customer's access, subscriptions, invoices, refunds and flags. It exits with 1 if nothing has the id.

    dana-billing find customer-1`
}

// record is all that is stored of a customer, or of a subscription that has only flags.
type record struct {
	matches       []billing.Match
	customer      billing.Customer
	access        billing.Access
	subscriptions []billing.Subscription
	invoices      []billing.Invoice
	refunds       []billing.Refund
	flags         []billing.Flag
}

func (c findCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		id := strings.TrimSpace(c.ID)
		matches, err := e.Find(ctx, id)
		if err != nil {
			return err
		}
		if len(matches) == 0 {
			s.warnIfEmpty(ctx, e)
			return fmt.Errorf("no customer, subscription, cycle, order, payment or refund has the id %q", id)
		}
		records, err := readRecords(ctx, e, matches)
		if err != nil {
			return err
		}
		if s.JSON {
			return s.result(views(records, viewRecord))
		}
		for i, r := range records {
			if i > 0 {
				fmt.Fprintln(s.Out)
			}
			if err := r.print(s, id); err != nil {
				return err
			}
		}
		return nil
	})
}

// readRecords returns one record for each customer who is matched.
func readRecords(ctx context.Context, e *billing.Engine, matches []billing.Match) (records []*record, err error) {
	known := make(map[billing.Query]*record)
	for _, m := range matches {
		q := billing.Query{CustomerID: m.CustomerID, Sort: billing.OldestFirst}
		if m.CustomerID == "" {
			q.SubscriptionID = m.SubscriptionID
		}
		if known[q] == nil {
			if known[q], err = readRecord(ctx, e, q); err != nil {
				return nil, err
			}
			records = append(records, known[q])
		}
		known[q].matches = append(known[q].matches, m)
	}
	return records, nil
}

func readRecord(ctx context.Context, e *billing.Engine, q billing.Query) (*record, error) {
	r := new(record)
	var errs [6]error
	if q.CustomerID != "" {
		r.customer, errs[0] = e.Customer(ctx, q.CustomerID)
		r.access, errs[1] = e.Access(ctx, q.CustomerID, "")
	}
	r.subscriptions, errs[2] = tools.Collect(ctx, e.Subscriptions, q)
	r.invoices, errs[3] = tools.Collect(ctx, e.Invoices, q)
	r.refunds, errs[4] = tools.Collect(ctx, e.Refunds, q)
	r.flags, errs[5] = tools.Collect(ctx, e.Flags, q)
	return r, cmp.Or(errs[:]...)
}

func (r *record) print(s *session, id string) error {
	var lines []string
	for _, m := range r.matches {
		lines = append(lines, describeMatch(id, m))
	}
	if r.customer.ID == "" {
		lines = append(lines, "The engine does not have that subscription.")
	} else {
		lines = append(lines, describeAccess(r.customer.ID, r.access)...)
	}
	if r.customer.NeedsRebinding {
		lines = append(lines, "They have to bind their DANA account again.")
	}
	err := cmp.Or(s.result(nil, lines...),
		printSection(s.Out, subscriptionTable, r.subscriptions), printSection(s.Out, invoiceTable, r.invoices), printSection(s.Out, refundTable, r.refunds))
	if err != nil || len(r.flags) == 0 {
		return err
	}
	fmt.Fprintln(s.Out)
	return printFlags(s.Out, r.flags)
}

func printSection[T any](out io.Writer, t table[T], items []T) error {
	if len(items) == 0 {
		return nil
	}
	fmt.Fprintln(out)
	return t.printAligned(out, each(items...))
}

func describeMatch(id string, m billing.Match) string {
	text := fmt.Sprintf("Found the %s %s", m.Kind, id)
	if m.TransactionID != "" && m.Kind != billing.MatchCycle {
		text += " of cycle " + m.TransactionID
	}
	if m.SubscriptionID != "" && m.Kind != billing.MatchSubscription {
		text += " of subscription " + m.SubscriptionID
	}
	return text + "."
}

type matchView struct {
	Kind           billing.MatchKind `json:"kind"`
	SubscriptionID string            `json:"subscriptionId,omitempty"`
	TransactionID  string            `json:"transactionId,omitempty"`
}

type recordView struct {
	Matches         []matchView        `json:"matches"`
	CustomerID      string             `json:"customerId,omitempty"`
	NeedsRebinding  bool               `json:"needsRebinding"`
	TokenExpiryTime instant            `json:"tokenExpiryTime,omitzero"`
	Access          accessView         `json:"access,omitzero"`
	Subscriptions   []subscriptionView `json:"subscriptions"`
	Invoices        []invoiceView      `json:"invoices"`
	Refunds         []refundView       `json:"refunds"`
	Flags           []flagView         `json:"flags"`
}

func viewRecord(r *record) recordView {
	return recordView{
		views(r.matches, func(m billing.Match) matchView { return matchView{m.Kind, m.SubscriptionID, m.TransactionID} }),
		r.customer.ID, r.customer.NeedsRebinding, instant{r.customer.TokenExpiryTime}, viewAccess(r.access),
		views(r.subscriptions, viewSubscription), views(r.invoices, viewInvoice), views(r.refunds, viewRefund), views(r.flags, viewFlag),
	}
}

type accessCommand struct {
	Customer string `arg:"" help:"Your id for the customer."`
	Plan     string `arg:"" optional:"" help:"A goods id, which is the title unless one was given. The default is any plan."`
}

func (accessCommand) Help() string {
	return `It gives the answer that Engine.Access gives your shop. It exits with 1 only if it cannot answer, or the customer is unknown.

    dana-billing access customer-1 gold`
}

func (c accessCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if _, err := e.Customer(ctx, c.Customer); errors.Is(err, billing.ErrNotFound) {
			return fmt.Errorf("no customer has the id %q; find takes any other id", c.Customer)
		}
		access, err := e.Access(ctx, c.Customer, c.Plan)
		if err != nil {
			return err
		}
		lines := describeAccess(c.Customer, access)
		if access.Reason == billing.AccessNone { // the shop may ask for another plan than was stored
			for sub, err := range billing.All(ctx, e.Subscriptions, billing.Query{CustomerID: c.Customer}) {
				if err != nil {
					return err
				}
				lines = append(lines, fmt.Sprintf("Their subscription %s is to the plan %q, and is %s.", sub.ID, cmp.Or(sub.GoodsID, sub.Title), sub.State))
			}
		}
		return s.result(viewAccess(access), lines...)
	})
}

var accessReasons = map[billing.AccessReason]string{
	billing.AccessPaid:    "the period is paid",
	billing.AccessAssumed: "the subscription was imported without a paid-through date",
	billing.AccessGrace:   "the renewal is unpaid but within its grace",
	billing.AccessPending: "the renewal may have been paid",
	billing.AccessLapsed:  "the last paid period is over",
	billing.AccessNone:    "no paid subscription gives it",
}

func describeAccess(customerID string, a billing.Access) []string {
	has, until := "has access", "Unless more is paid, access ends"
	if !a.Active {
		has, until = "has no access", "Access ended"
	}
	lines := []string{fmt.Sprintf("Customer %s %s, as %s.", customerID, has, cmp.Or(accessReasons[a.Reason], string(a.Reason)))}
	if !a.PaidThrough.IsZero() {
		lines = append(lines, fmt.Sprintf("Subscription %s is paid through %s.", a.SubscriptionID, tools.DateTime(a.PaidThrough)))
	}
	if !a.Until.IsZero() {
		lines = append(lines, fmt.Sprintf("%s at %s.", until, tools.DateTime(a.Until)))
	}
	if !a.NextRenewal.IsZero() {
		lines = append(lines, fmt.Sprintf("The next renewal is due at %s.", tools.DateTime(a.NextRenewal)))
	}
	if inv := a.Unpaid; inv.TransactionID != "" {
		lines = append(lines, fmt.Sprintf("An invoice of %v is unpaid: %s", inv.Amount, inv.Reason),
			fmt.Sprintf("To collect it now, run: dana-billing retry %s %s", inv.TransactionID, inv.SubscriptionID))
	}
	return lines
}

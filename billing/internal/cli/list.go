package cli

import (
	"context"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

var (
	// alwaysCounted have a line in the summary even if no invoice is in them.
	alwaysCounted = []billing.InvoiceState{billing.InvoiceScheduled, billing.InvoicePending, billing.InvoicePaid, billing.InvoiceFailed}
	invoiceStates = slices.Concat(alwaysCounted, []billing.InvoiceState{billing.InvoiceSkipped, billing.InvoiceCancelled})
)

type listCommand struct {
	State billing.InvoiceState `arg:"" optional:"" help:"One of scheduled, pending, paid, failed, skipped and cancelled."`
}

func (listCommand) Help() string {
	return `Without a state it also shows the flags.

    dana-billing list failed`
}

func (c listCommand) Run(ctx context.Context, s *session) error {
	if c.State != "" && !slices.Contains(invoiceStates, c.State) {
		return fmt.Errorf("no state is named %q; there are %v", c.State, invoiceStates)
	}
	// A script may poll before the first add, so there this is a warning.
	if missing := s.checkExists(); missing != nil && s.Lenient {
		s.note("%v", missing)
		if c.State != "" {
			return nil
		}
		return s.summarize(nil, nil)
	}
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if c.State != "" {
			return invoiceTable.print(s, billing.All(ctx, e.Invoices, billing.Query{InvoiceState: c.State}))
		}
		counts, err := e.CountInvoices(ctx)
		if err != nil {
			return err
		}
		flags, err := tools.Collect(ctx, e.Flags, billing.Query{})
		if err != nil {
			return err
		}
		return s.summarize(counts, flags)
	})
}

func (s *session) summarize(counts map[billing.InvoiceState]int, flags []billing.Flag) error {
	view := struct {
		Invoices map[billing.InvoiceState]int `json:"invoices"`
		Flags    []flagView                   `json:"flags"`
	}{make(map[billing.InvoiceState]int), views(flags, viewFlag)}
	var lines []string
	for _, state := range invoiceStates {
		if view.Invoices[state] = counts[state]; counts[state] > 0 || slices.Contains(alwaysCounted, state) {
			lines = append(lines, fmt.Sprintf("%-9s %d", state, counts[state]))
		}
	}
	if err := s.result(view, lines...); err != nil || s.JSON || len(flags) == 0 {
		return err
	}
	if s.Lenient {
		return flagTable.print(s, each(flags...))
	}
	fmt.Fprintln(s.Out)
	return printFlags(s.Out, flags)
}

// printFlags gives the remedy of each kind once, below the table.
func printFlags(out io.Writer, flags []billing.Flag) error {
	if err := flagTable.printAligned(out, each(flags...)); err != nil {
		return err
	}
	kinds := make(map[billing.FlagKind]bool)
	for _, f := range flags {
		kinds[f.Kind] = true
	}
	for _, kind := range slices.Sorted(maps.Keys(kinds)) {
		if _, err := fmt.Fprintf(out, "\nRemedy for %s: %s\n", kind, kind.Remedy()); err != nil {
			return err
		}
	}
	return nil
}

type flagsCommand struct {
	Kind billing.FlagKind `placeholder:"KIND" help:"Only flags of this kind."`
}

func (flagsCommand) Help() string {
	return `A flag calls a person, and never moves money. Most clear themselves when their cause has gone; dismiss hides the others.

    dana-billing flags --kind paid_twice`
}

func (c flagsCommand) Run(ctx context.Context, s *session) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		flags, err := tools.Collect(ctx, e.Flags, billing.Query{Sort: billing.OldestFirst})
		if err != nil {
			return err
		}
		open := len(flags)
		flags = slices.DeleteFunc(flags, func(f billing.Flag) bool { return c.Kind != "" && f.Kind != c.Kind })
		switch {
		case s.JSON:
			return flagTable.print(s, each(flags...))
		case open == 0:
			return s.result(nil, "No flag is open.")
		case len(flags) == 0:
			return s.result(nil, fmt.Sprintf("No flag of the kind %q is open, but %s of another kind.", c.Kind, tools.Count(open, "flag")))
		}
		return printFlags(s.Out, flags)
	})
}

// ofSubscription is the argument of a listing.
type ofSubscription struct {
	Subscription string `arg:"" optional:"" help:"Only those of this subscription."`
}

type subscriptionsCommand struct{ ofSubscription }

func (subscriptionsCommand) Help() string {
	return `For those of one customer, use find.

    dana-billing subscriptions --json`
}

func (c subscriptionsCommand) Run(ctx context.Context, s *session) error {
	return printListing(ctx, s, c.Subscription, subscriptionTable, (*billing.Engine).Subscriptions)
}

type refundsCommand struct{ ofSubscription }

func (refundsCommand) Help() string {
	return `A refund is scheduled, then perhaps pending, and at last accepted or failed.

    dana-billing refunds sub-1`
}

func (c refundsCommand) Run(ctx context.Context, s *session) error {
	return printListing(ctx, s, c.Subscription, refundTable, (*billing.Engine).Refunds)
}

type eventsCommand struct{ ofSubscription }

func (eventsCommand) Help() string {
	return `This is the audit trail. An event that a person caused names its operator.

    dana-billing events sub-1`
}

func (c eventsCommand) Run(ctx context.Context, s *session) error {
	return printListing(ctx, s, c.Subscription, eventTable, (*billing.Engine).Events)
}

// printListing prints a listing, whole or for one subscription, which must exist.
func printListing[T any](ctx context.Context, s *session, id string, t table[T], listing func(*billing.Engine, context.Context, billing.Query) (billing.Page[T], error)) error {
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if id != "" {
			if _, err := e.Subscription(ctx, id); err != nil {
				return err
			}
		}
		page := func(ctx context.Context, q billing.Query) (billing.Page[T], error) { return listing(e, ctx, q) }
		return t.print(s, billing.All(ctx, page, billing.Query{SubscriptionID: id, Limit: 1000}))
	})
}

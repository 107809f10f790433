package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

var (
	// alwaysCounted have a line in the summary even if no invoice is in them.
	alwaysCounted = []billing.InvoiceState{billing.InvoiceScheduled, billing.InvoicePending, billing.InvoicePaid, billing.InvoiceFailed}
	states        = slices.Concat(alwaysCounted, []billing.InvoiceState{billing.InvoiceSkipped, billing.InvoiceCancelled})
)

// noCycle stands for the cycle in a flag on a whole subscription.
const noCycle = "-"

func list(ctx context.Context, t terminal, args []string) error {
	state := billing.InvoiceState(args[0])
	if state != "" && !slices.Contains(states, state) {
		return fmt.Errorf("no state is named %q; there are %v", state, states)
	}
	// A script may poll before the first add, so this is a warning.
	if missing := missingFile(); missing != nil {
		fmt.Fprintln(t.log, missing)
		if state == "" {
			printCounts(t.out, nil)
		}
		return nil
	}
	return withEngine(ctx, t, func(e *billing.Engine) error {
		if state == "" {
			return summarize(ctx, e, t.out)
		}
		return printRows(t.out, billing.All(ctx, e.Invoices, billing.Query{InvoiceState: state}), func(inv billing.Invoice) []string {
			return []string{inv.TransactionID, inv.SubscriptionID, inv.OrderID, inv.Amount.String(), inv.Action.String(), inv.Reason}
		})
	})
}

// summarize prints the number of invoices in each state, and every flag.
func summarize(ctx context.Context, e *billing.Engine, out io.Writer) error {
	counts, err := e.CountInvoices(ctx)
	if err != nil {
		return err
	}
	printCounts(out, counts)
	return printRows(out, billing.All(ctx, e.Flags, billing.Query{}), func(f billing.Flag) []string {
		return []string{fmt.Sprintf("flagged   %s of %s: %s", cmp.Or(f.TransactionID, noCycle), f.SubscriptionID, f.Reason)}
	})
}

func printCounts(out io.Writer, counts map[billing.InvoiceState]int) {
	for _, state := range states {
		if counts[state] > 0 || slices.Contains(alwaysCounted, state) {
			fmt.Fprintf(out, "%-9s %d\n", state, counts[state])
		}
	}
}

// listOf prints a listing, whole or for one subscription, which must exist.
func listOf[T any](ctx context.Context, e *billing.Engine, out io.Writer, listing func(context.Context, billing.Query) (billing.Page[T], error), id string, columns func(T) []string) error {
	if id != "" {
		if _, err := e.Subscription(ctx, id); err != nil {
			return err
		}
	}
	return printRows(out, billing.All(ctx, listing, billing.Query{SubscriptionID: id}), columns)
}

func listSubscriptions(ctx context.Context, e *billing.Engine, t terminal, args []string) error {
	return listOf(ctx, e, t.out, e.Subscriptions, args[0], func(s billing.Subscription) []string {
		return []string{s.ID, string(s.State), s.Price.String(), s.Title}
	})
}

func listRefunds(ctx context.Context, e *billing.Engine, t terminal, args []string) error {
	return listOf(ctx, e, t.out, e.Refunds, args[0], refundColumns)
}

func refundColumns(r billing.Refund) []string {
	return []string{r.TransactionID, r.SubscriptionID, r.ID, r.Amount.String(), string(r.State), r.Reason}
}

func listEvents(ctx context.Context, e *billing.Engine, t terminal, args []string) error {
	return listOf(ctx, e, t.out, e.Events, args[0], func(ev billing.Event) []string {
		amount := ""
		if ev.Amount != (dana.Money{}) {
			amount = ev.Amount.String()
		}
		return []string{ev.Time.UTC().Format(time.RFC3339), string(ev.Type), ev.TransactionID, cmp.Or(ev.SubscriptionID, ev.CustomerID), ev.OrderID, amount, ev.Reason}
	})
}

func printRows[T any](out io.Writer, items iter.Seq2[T, error], columns func(T) []string) error {
	for item, err := range items {
		if err == nil {
			err = printRow(out, columns(item)...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// printRow prints one line with tabs between the columns, whatever they hold.
func printRow(out io.Writer, columns ...string) error {
	for i, column := range columns {
		columns[i] = strings.Map(func(r rune) rune {
			if unicode.IsControl(r) {
				return ' '
			}
			return r
		}, column)
	}
	_, err := fmt.Fprintln(out, strings.Join(columns, "\t"))
	return err
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

// add stands in for a shop's sign-up flow. It saves all of its input or none.
func add(ctx context.Context, t terminal, _ []string) error {
	data, err := io.ReadAll(t.in)
	if err != nil {
		return err
	}
	rows, err := readRows(data)
	if err != nil {
		return fmt.Errorf("%w; nothing was saved", err)
	}
	return withEngine(ctx, t, func(e *billing.Engine) error {
		if err := save(ctx, e, rows); err != nil {
			return err
		}
		echo(t.log, rows)
		_, err := fmt.Fprintln(t.out, "saved", len(rows))
		return err
	})
}

func save(ctx context.Context, e *billing.Engine, rows []row) error {
	imports := make([]billing.ImportRow, len(rows))
	for i, r := range rows {
		// A stored subscription keeps what a row cannot say, and a new one gets a
		// customer of its own.
		sub, err := e.Subscription(ctx, r.id)
		if errors.Is(err, billing.ErrNotFound) {
			sub, err = billing.Subscription{ID: r.id, CustomerID: r.id}, nil
		}
		if err != nil {
			return err
		}
		sub.SignupID, sub.Title, sub.Price = r.signupID, r.title, r.price
		imports[i] = billing.ImportRow{Subscription: sub, Token: dana.Token{AccessToken: r.token}}
	}
	err := e.ImportAll(ctx, imports)
	if refused, ok := errors.AsType[*billing.ImportError](err); ok {
		return fmt.Errorf("%v: %w; nothing was saved", rows[refused.Index].place, refused.Err)
	}
	return err
}

// echo shows what was understood, except for the tokens.
func echo(log io.Writer, rows []row) {
	if len(rows) == 0 {
		fmt.Fprintln(log, "warning: standard input has no subscriptions")
	}
	latest := make(map[string]row)
	for _, r := range rows {
		fmt.Fprintf(log, "%s: %q at %v a cycle", r.id, r.title, r.price)
		if r.signupID != "" {
			fmt.Fprint(log, ", sign-up ", r.signupID)
		}
		fmt.Fprintln(log)
		if r.price.Minor < lowPrice.Minor {
			fmt.Fprintf(log, "warning: %v: the price is under %v; minor counts hundredths of a rupiah\n", r.place, lowPrice)
		}
		if earlier, ok := latest[r.id]; ok && earlier.details != r.details {
			fmt.Fprintf(log, "warning: %v: it replaces subscription %d, which has the same id\n", r.place, earlier.number)
		}
		latest[r.id] = r
	}
}

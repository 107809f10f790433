package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// add stands in for a shop's sign-up flow, which would call saveSubscription. It
// checks all of its input before it saves any.
func add(ctx context.Context, db *database, in io.Reader, out io.Writer) error {
	dec := json.NewDecoder(in)
	dec.DisallowUnknownFields()
	var subs []subscription
	for {
		var s subscription
		err := dec.Decode(&s)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil && (s.ID == "" || s.AccessToken == "" || strings.TrimSpace(s.Title) == "" || s.Price.Minor <= 0 || s.Price.Currency != "IDR") {
			err = errors.New("it needs an id, an accessToken, a title and a positive price in IDR")
		}
		if err != nil {
			return fmt.Errorf("subscription %d: %w; nothing was saved", len(subs)+1, err)
		}
		subs = append(subs, s)
	}
	for _, s := range subs {
		if err := db.saveSubscription(ctx, s); err != nil {
			return err
		}
	}
	_, err := fmt.Fprintln(out, "saved", len(subs))
	return err
}

// summarize prints the number of invoices in each state, and every flag.
func summarize(ctx context.Context, db *database, out io.Writer) error {
	for _, s := range states {
		n, err := db.count(ctx, s)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%-9s %d\n", s, n)
	}
	for f, err := range db.flags(ctx) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "flagged   %s of %s: %s\n", f.transactionID, f.subscriptionID, f.reason)
	}
	return nil
}

// list prints a line of tab-separated values for each invoice in a state.
func list(ctx context.Context, db *database, s state, out io.Writer) error {
	if !slices.Contains(states, s) {
		return fmt.Errorf("no state is named %q; there are %v", s, states)
	}
	for inv, err := range db.invoicesIn(ctx, s) {
		if err != nil {
			return err
		}
		r := inv.request
		fmt.Fprintf(out, "%s\t%s\t%s\t%v\t%s\t%s\n", r.TransactionID, r.SubscriptionID, r.Order.MerchantTransID, r.Order.Amount, inv.action, inv.reason)
	}
	return nil
}

func dismiss(ctx context.Context, db *database, transactionID string) error {
	if found, err := db.dismiss(ctx, transactionID); found || err != nil {
		return err
	}
	return fmt.Errorf("cycle %q has no flag", transactionID)
}

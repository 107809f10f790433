package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

// The operator's actions change only the database. Whatever DANA has to be told, a
// running serve sends. A cycle comes before its subscription, as list prints them.

func pause(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.Pause(ctx, args[0])
}

func resume(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.Resume(ctx, args[0])
}

func cancel(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.Cancel(ctx, args[0])
}

func setPrice(ctx context.Context, e *billing.Engine, t terminal, args []string) error {
	price, err := parsePrice(args[1])
	if err != nil {
		return fmt.Errorf("price: %w", err)
	}
	if err := e.SetPrice(ctx, args[0], price); err != nil {
		return err
	}
	return listSubscriptions(ctx, e, t, args)
}

func retry(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.Retry(ctx, args[1], args[0])
}

func markPaid(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.MarkPaid(ctx, args[1], args[0], args[2])
}

func cancelInvoice(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.CancelInvoice(ctx, args[1], args[0])
}

func refund(ctx context.Context, e *billing.Engine, t terminal, args []string) (err error) {
	req := billing.RefundRequest{TransactionID: args[0], SubscriptionID: args[1], ID: args[2]}
	if args[3] != "all" {
		if req.Amount, err = dana.ParseMoney(args[3], "IDR"); err != nil {
			return err
		}
	}
	stored, err := e.Refund(ctx, req)
	if err != nil {
		return err
	}
	return printRow(t.out, refundColumns(stored)...)
}

func cancelRefund(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	return e.CancelRefund(ctx, args[0])
}

func dismiss(ctx context.Context, e *billing.Engine, _ terminal, args []string) error {
	match := billing.Flag{TransactionID: args[0], SubscriptionID: args[1]}
	if match.TransactionID == noCycle {
		return dismissOwnFlags(ctx, e, match.SubscriptionID)
	}
	err := e.Dismiss(ctx, match)
	if errors.Is(err, billing.ErrNotFound) {
		return fmt.Errorf("cycle %q has no flag", match.TransactionID)
	}
	return err
}

// dismissOwnFlags hides the flags on a whole subscription, and not those of its cycles.
func dismissOwnFlags(ctx context.Context, e *billing.Engine, id string) error {
	if id == "" {
		return errors.New("usage: billing dismiss " + noCycle + " SUBSCRIPTION")
	}
	found := false
	for f, err := range billing.All(ctx, e.Flags, billing.Query{SubscriptionID: id}) {
		if err == nil && f.TransactionID == "" {
			found, err = true, e.Dismiss(ctx, f)
		}
		if err != nil {
			return err
		}
	}
	if !found {
		return fmt.Errorf("subscription %q has no flag of its own", id)
	}
	return nil
}

package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

type dismissCommand struct {
	Cycle        string           `arg:"" help:"The cycle, or - for flags that have none."`
	Subscription string           `arg:"" optional:"" help:"The subscription. For a flag of the engine itself, leave it out and give --kind."`
	Kind         billing.FlagKind `placeholder:"KIND" help:"Only flags of this kind."`
}

func (dismissCommand) Help() string {
	return `The same trouble with another order is flagged anew.

    dana-billing dismiss trx-1 sub-1 --kind paid_late
    dana-billing dismiss - sub-1`
}

func (c dismissCommand) Run(ctx context.Context, s *session) error {
	if c.Subscription == none {
		c.Subscription = "" // as the listing prints it
	}
	if c.Cycle == none && c.Subscription == "" && c.Kind == "" {
		return usageError{errors.New("usage: dismiss " + none + " SUBSCRIPTION")}
	}
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		dismiss := c.dismissOfCycle
		if c.Cycle == none {
			dismiss = c.dismissWithoutCycle
		}
		flags, err := dismiss(ctx, e)
		if err != nil {
			return err
		}
		message := "The flags were dismissed already."
		if len(flags) > 0 {
			message = fmt.Sprintf("Dismissed %s: %v.", tools.Count(len(flags), "flag"), strings.Join(views(flags, func(f billing.Flag) string { return string(f.Kind) }), ", "))
		}
		return s.report(outcome{Message: message, Flags: views(flags, viewFlag)})
	})
}

func (c dismissCommand) dismissOfCycle(ctx context.Context, e *billing.Engine) ([]billing.Flag, error) {
	flags, err := tools.Collect(ctx, e.Flags, billing.Query{TransactionID: c.Cycle, SubscriptionID: c.Subscription})
	if err == nil {
		err = e.Dismiss(ctx, billing.Flag{TransactionID: c.Cycle, SubscriptionID: c.Subscription, Kind: c.Kind})
	}
	if errors.Is(err, billing.ErrNotFound) {
		return nil, fmt.Errorf("cycle %q has no flag%s", c.Cycle, c.ofKind())
	}
	return slices.DeleteFunc(flags, c.otherKind), err
}

// dismissWithoutCycle leaves the flags of the subscription's cycles alone.
func (c dismissCommand) dismissWithoutCycle(ctx context.Context, e *billing.Engine) ([]billing.Flag, error) {
	flags, err := tools.Collect(ctx, e.Flags, billing.Query{SubscriptionID: c.Subscription})
	flags = slices.DeleteFunc(flags, func(f billing.Flag) bool {
		return f.TransactionID != "" || f.SubscriptionID != c.Subscription || c.otherKind(f)
	})
	switch {
	case err != nil:
		return nil, err
	case len(flags) == 0 && c.Subscription == "":
		return nil, fmt.Errorf("the engine has no flag of its own%s", c.ofKind())
	case len(flags) == 0:
		return nil, fmt.Errorf("subscription %q has no flag of its own%s", c.Subscription, c.ofKind())
	}
	for _, f := range flags {
		if err := e.Dismiss(ctx, f); err != nil {
			return nil, err
		}
	}
	return flags, nil
}

func (c dismissCommand) otherKind(f billing.Flag) bool { return c.Kind != "" && f.Kind != c.Kind }

func (c dismissCommand) ofKind() string {
	if c.Kind == "" {
		return ""
	}
	return fmt.Sprintf(" with the kind %q", c.Kind)
}

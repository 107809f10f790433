package billing

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// FlagKind is why a [Flag] was raised. Later releases may add kinds.
type FlagKind string

// These flags clear themselves when their cause has gone.
const (
	// FlagStuck is an invoice that is undecided after [Policy.ReviewAfter]. Work on
	// it goes on.
	FlagStuck FlagKind = "stuck"
	// FlagConflict is an invoice that waits for a person, because DANA has another
	// order under its id or contradicts itself.
	FlagConflict FlagKind = "conflict"
	// FlagFailed is an invoice that failed through no fault of the customer.
	FlagFailed FlagKind = "failed"
	// FlagBadTime is a reminder whose time is missing or implausible.
	FlagBadTime FlagKind = "bad_time"
	// FlagNoInvoice is a cycle in DANA's history that has no invoice.
	FlagNoInvoice FlagKind = "no_invoice"
	// FlagNoSubscription is a reminder for a subscription that is unknown or has ended.
	FlagNoSubscription FlagKind = "no_subscription"
	// FlagHistoryDiffers is a paid invoice for which the history shows no payment,
	// or another amount.
	FlagHistoryDiffers FlagKind = "history_differs"
	// FlagHistoryUnreadable is a subscription whose history DANA does not give.
	FlagHistoryUnreadable FlagKind = "history_unreadable"
	// FlagNotRemoved is a cancelled subscription that DANA has not yet removed.
	FlagNotRemoved FlagKind = "not_removed"
	// FlagRefreshFailing is a subscription whose customer's token is not being refreshed.
	FlagRefreshFailing FlagKind = "refresh_failing"
	// FlagRefund is a refund that has failed, or is undecided after [Policy.ReviewAfter].
	FlagRefund FlagKind = "refund"
	// FlagPaidTwice is a second payment of a cycle.
	FlagPaidTwice FlagKind = "paid_twice"
)

// These flags report what has happened, and stay until they are dismissed.
const (
	// FlagPaidLate is a payment by an order that had been given up.
	FlagPaidLate FlagKind = "paid_late"
	// FlagPaidElsewhere is a payment by an order that the engine has no record of.
	FlagPaidElsewhere FlagKind = "paid_elsewhere"
	// FlagWrongNotice is a payment notice that does not match the order it names.
	FlagWrongNotice FlagKind = "wrong_notice"
)

// Flag calls a person. It never moves money.
type Flag struct {
	Kind           FlagKind
	SubscriptionID string
	// TransactionID is empty for a flag on a whole subscription.
	TransactionID string
	// OrderID is the order's, if there is one, or else the refund's.
	OrderID string
	// Reason is for people, and may be reworded.
	Reason string
	Time   time.Time
}

// flag is kept after its dismissal, so that it is not raised again.
type flag struct {
	Flag
	dismissed bool
}

var flags = newTable("flags", 5, func(f *flag) []column {
	return []column{
		{"transaction_id", &f.TransactionID}, {"subscription_id", &f.SubscriptionID}, {"reason", &f.Reason},
		{"order_id", &f.OrderID}, {"kind", &f.Kind}, {"raised_at", asMillis(&f.Time)}, {"dismissed", &f.dismissed},
	}
})

func (f Flag) event(t EventType, customerID string) Event {
	return Event{Type: t, CustomerID: customerID, SubscriptionID: f.SubscriptionID, TransactionID: f.TransactionID, OrderID: f.OrderID, Flag: f.Kind, Reason: f.Reason}
}

// raise stores a flag, unless it is there already.
func (s *store) raise(customerID string, f Flag) {
	if f.Time = s.now; flags.insert(s, &flag{Flag: f}) {
		s.raised = append(s.raised, f)
		s.emit(f.event(EventFlagged, customerID))
	}
}

// setFlags makes want the only flags that match a condition.
func (s *store) setFlags(customerID string, want []Flag, condition string, args ...any) {
	for _, f := range flags.all(s, "WHERE "+condition, args...) {
		if f.Time = (time.Time{}); !slices.Contains(want, f.Flag) {
			s.exec(`DELETE FROM @flags `+flags.byKeySQL, flags.fields(f)[:len(flags.keys)]...)
			s.emit(f.event(EventFlagCleared, customerID))
		}
	}
	for _, f := range want {
		s.raise(customerID, f)
	}
}

// Dismiss hides the flags that a person has dealt with: those that equal match in
// each field that it sets. Pass a listed flag, or a Flag with just a
// TransactionID. The same trouble with another order is flagged anew.
//
// It returns [ErrNotFound] if no flag matches.
func (e *Engine) Dismiss(ctx context.Context, match Flag) error {
	if match.SubscriptionID == "" && match.TransactionID == "" && match.Kind == "" {
		return wrap("Dismiss", fmt.Errorf("%w: it needs a SubscriptionID, a TransactionID or a Kind", ErrInvalid))
	}
	var where filter
	where.equal("subscription_id", match.SubscriptionID)
	where.equal("transaction_id", match.TransactionID)
	where.equal("order_id", match.OrderID)
	where.equal("kind", string(match.Kind))
	where.equal("reason", match.Reason)
	return wrap("Dismiss", e.transact(ctx, func(s *store) error {
		found := flags.all(s, where.String()+s.db.forUpdate, where.args...)
		if len(found) == 0 {
			return fmt.Errorf("such a flag: %w", ErrNotFound)
		}
		for _, f := range found {
			if !f.dismissed {
				var customerID string
				s.scan(`SELECT customer_id FROM @subscriptions WHERE id = $1`, []any{f.SubscriptionID}, &customerID)
				f.dismissed = true
				flags.update(s, f)
				s.emit(f.event(EventFlagDismissed, customerID))
			}
		}
		return nil
	}))
}

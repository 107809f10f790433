package billing

import (
	"context"
	"fmt"
	"time"

	"github.com/dana/dana/billing/internal/rule"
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
	// FlagHeld is an invoice that is not charged, because its period is paid already
	// or is over. [Engine.Retry] charges it.
	FlagHeld FlagKind = "held"
	// FlagUnknownCycle is a cycle that was given to [Engine.Retry], and that DANA does not have.
	FlagUnknownCycle FlagKind = "unknown_cycle"
	// FlagNoCycle is a subscription that is to renew, and has no cycle when its grace ends.
	FlagNoCycle FlagKind = "no_cycle"
	// FlagDuplicate is a customer's second sign-up for one plan. Both are charged.
	FlagDuplicate FlagKind = "duplicate"
	// FlagNoInvoice is a cycle in DANA's history that has no invoice.
	FlagNoInvoice FlagKind = "no_invoice"
	// FlagNoSubscription is a reminder or a payment for an unknown subscription. That
	// of a payment stays until it is dismissed.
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
	// FlagRefund is a refund that has failed, is undecided after [Policy.ReviewAfter],
	// or may repeat one that DANA lists and the books lacked. It is then held, unless
	// it has left already, in which case the flag stays until it is dismissed.
	FlagRefund FlagKind = "refund"
	// FlagPaidTwice is a second payment of a cycle.
	FlagPaidTwice FlagKind = "paid_twice"
)

// These flags are the engine's own, and have no subscription. They clear themselves too.
const (
	// FlagGateway says that DANA is down, or denies what it ought to know. The engine
	// believes none of that, makes only a few probes, and carries on when one passes.
	FlagGateway FlagKind = "gateway"
	// FlagEvents says that [Config.OnEvent] still fails for an event after [Policy.ReviewAfter].
	FlagEvents FlagKind = "events"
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

var remedies = map[FlagKind]string{
	FlagStuck:             "Fix what the invoice's reason names. If DANA will never say, look in its portal, and mark the invoice paid or give it up.",
	FlagConflict:          "Look the order up in DANA's portal. Mark the invoice paid if the order paid this cycle, and retry it if the order is someone else's.",
	FlagFailed:            "Fix what the invoice's reason names and retry it, or give it up.",
	FlagBadTime:           "Retry the invoice to charge it now, or dismiss the flag.",
	FlagHeld:              "Give the invoice up, unless the customer really owes this cycle too. A retry charges it.",
	FlagUnknownCycle:      "Check the cycle's id and retry the right one, and dismiss the flag.",
	FlagNoCycle:           "Check that DANA's notices arrive, and that the subscription's interval is right. Then ask DANA why it announces no cycle.",
	FlagDuplicate:         "Cancel one of the two subscriptions and refund its payment, or dismiss the flag if both are wanted.",
	FlagNoInvoice:         "Retry the cycle, which charges it or records its payment.",
	FlagNoSubscription:    "Import the subscription. Then retry a reminder's cycle; for a payment, correct your books and dismiss the flag.",
	FlagHistoryDiffers:    "Look the payment up in DANA's portal, and correct your books.",
	FlagHistoryUnreadable: "Ask DANA for access to the history, since no order that needs evidence goes out without it.",
	FlagNotRemoved:        "Read the logged error. If the customer has unbound, ask DANA to remove the subscription.",
	FlagRefreshFailing:    "Read the logged error, and check your key.",
	FlagRefund:            "Compare the invoice's refunds with DANA's portal. Cancel a refund that was not made, and refund under a new id what is still owed.",
	FlagPaidTwice:         "Give the second payment back in DANA's portal, and dismiss the flag. If it is the payment that someone marked paid, mark the invoice paid again with DANA's id for it.",
	FlagPaidLate:          "Keep the payment or refund it, and dismiss the flag.",
	FlagPaidElsewhere:     "Check the payment's amount, and dismiss the flag.",
	FlagWrongNotice:       "Look the order up in DANA's portal, and dismiss the flag.",
	FlagGateway:           "Check the credentials, the gateway's URL and DANA's status; billing carries on by itself. If DANA has really ended all subscriptions, cancel them.",
	FlagEvents:            "Fix the error that is logged for OnEvent. The events are then delivered by themselves.",
}

// Remedy says what a person should do about a flag of this kind. It may be reworded.
func (k FlagKind) Remedy() string { return remedies[k] }

// Flag is a stored request that a person look at something. It never moves money.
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

func flagFrom(f *rule.Flag) Flag {
	return Flag{Kind: FlagKind(f.Kind), SubscriptionID: f.SubscriptionID, TransactionID: f.TransactionID, OrderID: f.OrderID, Reason: f.Reason, Time: f.Time}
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
	key := rule.FlagKey{SubscriptionID: match.SubscriptionID, TransactionID: match.TransactionID, OrderID: match.OrderID, Kind: rule.FlagKind(match.Kind)}
	return wrap("Dismiss", e.store.Dismiss(ctx, rule.Flag{FlagKey: key, Reason: match.Reason}))
}

package rule

import (
	"cmp"
	"slices"
	"time"

	"github.com/dana/dana/billing/internal/tz"
)

// FlagKind is why a [Flag] was raised.
type FlagKind string

// The kinds of flag. Package billing explains each under the same name.
const (
	FlagStuck             FlagKind = "stuck"
	FlagConflict          FlagKind = "conflict"
	FlagFailed            FlagKind = "failed"
	FlagBadTime           FlagKind = "bad_time"
	FlagHeld              FlagKind = "held"
	FlagUnknownCycle      FlagKind = "unknown_cycle"
	FlagNoInvoice         FlagKind = "no_invoice"
	FlagNoCycle           FlagKind = "no_cycle"
	FlagNoSubscription    FlagKind = "no_subscription"
	FlagDuplicate         FlagKind = "duplicate"
	FlagHistoryDiffers    FlagKind = "history_differs"
	FlagHistoryUnreadable FlagKind = "history_unreadable"
	FlagNotRemoved        FlagKind = "not_removed"
	FlagRefreshFailing    FlagKind = "refresh_failing"
	FlagRefund            FlagKind = "refund"
	FlagPaidTwice         FlagKind = "paid_twice"
	FlagPaidLate          FlagKind = "paid_late"
	FlagPaidElsewhere     FlagKind = "paid_elsewhere"
	FlagWrongNotice       FlagKind = "wrong_notice"
	FlagGateway           FlagKind = "gateway"
	FlagEvents            FlagKind = "events"
)

// FlagKey identifies a flag. It has no text for people, so that rewording one
// revives no flag that was dismissed.
type FlagKey struct {
	TransactionID  string
	SubscriptionID string
	Kind           FlagKind
	OrderID        string
	// Code tells apart the causes of one kind. Codes are stored, and never change.
	Code string
}

// Flag calls a person. It is kept after its dismissal, so that it is not raised again.
type Flag struct {
	FlagKey
	Reason    string
	Time      time.Time
	Dismissed bool
}

// Event returns an event about the flag.
func (f Flag) Event(t EventType) Event {
	return Event{Type: t, SubscriptionID: f.SubscriptionID, TransactionID: f.TransactionID, OrderID: f.OrderID, Flag: f.Kind, Reason: f.Reason}
}

func (a *Account) subscriptionFlag(kind FlagKind, code, reason string) Flag {
	return Flag{FlagKey: FlagKey{SubscriptionID: a.Sub.ID, Kind: kind, Code: code}, Reason: reason}
}

func (inv *Invoice) flag(kind FlagKind, orderID, code, reason string) Flag {
	return Flag{FlagKey: FlagKey{inv.TransactionID, inv.SubscriptionID, kind, orderID, code}, Reason: Storable(reason)}
}

func hasKey(flags []Flag, key FlagKey) bool {
	return slices.ContainsFunc(flags, func(f Flag) bool { return f.FlagKey == key })
}

// raise adds a flag, unless it is there already.
func (a *Account) raise(f Flag) {
	if !hasKey(a.Flags, f.FlagKey) {
		f.Time = a.Now
		a.Flags = append(a.Flags, f)
		a.emit(f.Event(EventFlagged))
	}
}

// clearFlags removes the flags that match, and reports whether there were any.
func (a *Account) clearFlags(match func(Flag) bool) (found bool) {
	a.Flags = slices.DeleteFunc(a.Flags, func(f Flag) bool {
		if !match(f) {
			return false
		}
		a.emit(f.Event(EventFlagCleared))
		found = true
		return true
	})
	return found
}

// replaceFlags makes want the only flags of these kinds.
func (a *Account) replaceFlags(want []Flag, kinds ...FlagKind) {
	a.clearFlags(func(f Flag) bool { return slices.Contains(kinds, f.Kind) && !hasKey(want, f.FlagKey) })
	for _, f := range want {
		a.raise(f)
	}
}

// deriveFlags sets the flags that follow from the account's state alone.
func (a *Account) deriveFlags() {
	want := a.subscriptionFlags()
	for _, inv := range a.Invoices {
		want = append(want, a.invoiceFlags(inv)...)
	}
	for _, r := range a.Refunds {
		want = append(want, a.refundFlags(r)...)
	}
	a.replaceFlags(want, FlagStuck, FlagConflict, FlagFailed, FlagBadTime, FlagHeld, FlagUnknownCycle,
		FlagNoCycle, FlagDuplicate, FlagNotRemoved, FlagRefreshFailing, FlagRefund)
}

// flagAfter returns f once the deadline has passed. While the gateway is at fault,
// and until work has caught up, its own flag stands for those that are not yet raised.
func (a *Account) flagAfter(deadline time.Time, f Flag) []Flag {
	if a.reached(deadline) && (hasKey(a.Flags, f.FlagKey) || a.reached(a.Gateway.explainsDelaysUntil(a.Now, a.Policy))) {
		return []Flag{f}
	}
	return nil
}

func (a *Account) invoiceFlags(inv *Invoice) (want []Flag) {
	if inv.BadTime != "" {
		want = append(want, inv.flag(FlagBadTime, "", string(inv.BadTime), badTimeReasons[inv.BadTime]))
	}
	switch {
	case inv.State == InvoiceFailed && !inv.failedByCustomer():
		return append(want, inv.flag(FlagFailed, inv.OrderID, "", "failed through no fault of the customer"))
	case inv.Cause == CauseUnknownCycle:
		return append(want, inv.flag(FlagUnknownCycle, "", "", inv.Reason))
	case !inv.Open():
		return want
	case inv.Conflict:
		return append(want, inv.flag(FlagConflict, inv.OrderID, "", "DANA's order does not match the invoice"))
	case inv.held():
		return append(want, inv.flag(FlagHeld, inv.OrderID, string(inv.Cause), inv.Reason))
	}
	deadline := cmp.Or(inv.TriedAt, inv.DueTime).Add(a.Policy.ReviewAfter)
	return append(want, a.flagAfter(deadline, inv.stuckFlag())...)
}

func (inv *Invoice) stuckFlag() Flag {
	return inv.flag(FlagStuck, inv.OrderID, "", "pending for too long")
}

func (a *Account) subscriptionFlags() (want []Flag) {
	sub := &a.Sub
	if sub.RemovalNeedsToken {
		want = append(want, a.subscriptionFlag(FlagNotRemoved, "unbound", "the subscription cannot be removed at DANA until the customer binds again"))
	}
	if !sub.RemoveAt.IsZero() {
		f := a.subscriptionFlag(FlagNotRemoved, "unconfirmed", "DANA has not confirmed the removal of the subscription")
		want = append(want, a.flagAfter(sub.RemovingSince.Add(a.Policy.ReviewAfter), f)...)
	}
	if sub.running() && !a.Customer.FailingSince.IsZero() {
		f := a.subscriptionFlag(FlagRefreshFailing, "", "the customer's token cannot be refreshed")
		want = append(want, a.flagAfter(a.Customer.FailingSince.Add(a.Policy.ReviewAfter), f)...)
	}
	if first := a.earlierSignup(); first != nil {
		want = append(want, a.subscriptionFlag(FlagDuplicate, first.ID, "the customer already has this plan, as subscription "+first.ID))
	}
	reminderLost := slices.ContainsFunc(a.Flags, func(f Flag) bool { return f.Kind == FlagNoInvoice && !f.Dismissed })
	if due := a.nextCycleExpected(); sub.Renews && !due.IsZero() && !reminderLost {
		day := due.In(tz.Jakarta).Format(time.DateOnly)
		f := a.subscriptionFlag(FlagNoCycle, day, "a cycle was expected on "+day+", and DANA has announced none")
		if !sub.AwaitedThrough.IsZero() {
			f.Reason += "; if its interval is longer than a month, import it with its Interval"
		}
		want = append(want, a.flagAfter(due.Add(a.Policy.Grace), f)...)
	}
	return want
}

// UnknownReminderFlag is for a reminder whose subscription has no row.
func UnknownReminderFlag(subscriptionID, transactionID string) Flag {
	return Flag{FlagKey: FlagKey{transactionID, subscriptionID, FlagNoSubscription, "", ""}, Reason: "a reminder came for an unknown subscription"}
}

// UnknownPaymentFlag is for a payment whose subscription has no row.
func UnknownPaymentFlag(subscriptionID, orderID, amount string) Flag {
	return Flag{FlagKey: FlagKey{"", subscriptionID, FlagNoSubscription, orderID, "payment"}, Reason: "DANA reports " + amount + " paid for an unknown subscription"}
}

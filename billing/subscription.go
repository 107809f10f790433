package billing

import (
	"context"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// SubscriptionState is where a [Subscription] stands.
type SubscriptionState string

// The states of a subscription.
const (
	// SubscriptionPending waits for the customer's checkout.
	SubscriptionPending SubscriptionState = "pending"
	SubscriptionActive  SubscriptionState = "active"
	// SubscriptionPaused skips each cycle that falls due.
	SubscriptionPaused SubscriptionState = "paused"
	// SubscriptionCancelled was ended by the merchant, for good.
	SubscriptionCancelled SubscriptionState = "cancelled"
	// SubscriptionEnded has had all of its Cycles, or DANA has repeatedly said that
	// it does not have it, as after the customer removed it there. In the second
	// case a reminder or a payment restores its former state.
	SubscriptionEnded SubscriptionState = "ended"
	// SubscriptionAbandoned had no checkout within [Policy.RetryFor]. A first
	// payment still makes it active.
	SubscriptionAbandoned SubscriptionState = "abandoned"
)

// Subscription is a customer's agreement to be charged each cycle.
type Subscription struct {
	// ID is DANA's. It is required, as are CustomerID, Title and Price.
	ID         string
	CustomerID string
	// SignupID is the MerchantTransID that created it, and that its first payment has.
	SignupID string
	// Title is that of each order.
	Title string
	// Price is what a cycle costs, in IDR.
	Price dana.Money
	// MinPrice and MaxPrice are the range that the customer agreed to. If they are
	// set, no amount outside them is charged.
	MinPrice, MaxPrice dana.Money
	// StaticAmount says that DANA deducts the price itself. The engine then only
	// records the payments.
	StaticAmount bool
	// GoodsID is your id for the plan, which [Engine.Access] asks about. If it is
	// empty, Title stands for it.
	GoodsID string
	// Interval is the length of a period. If it is zero, the engine infers it from
	// the cycles or takes one month, and cannot tell that a period is charged twice.
	Interval dana.Interval
	// PaidThrough is the end of the last period that is paid, or zero if that is not
	// known. An import can only move it forward.
	PaidThrough time.Time

	// The rest is the engine's, and [Engine.Import] ignores it.
	State       SubscriptionState
	CreatedTime time.Time
	// Cycles is [SubscribeRequest.Cycles].
	Cycles int
	// CancelTime is when [Engine.CancelAtPeriodEnd] will take effect, and otherwise zero.
	CancelTime time.Time
}

func subscriptionFrom(s *rule.Subscription) Subscription {
	return Subscription{
		ID: s.ID, CustomerID: s.CustomerID, SignupID: s.SignupID, Title: s.Title, GoodsID: s.GoodsID,
		Price: s.Price, MinPrice: s.MinPrice, MaxPrice: s.MaxPrice, StaticAmount: s.StaticAmount, Interval: s.Interval, Cycles: s.Cycles,
		State: SubscriptionState(s.State), CreatedTime: s.CreatedTime, PaidThrough: s.PaidThrough, CancelTime: s.CancelTime(),
	}
}

// Subscription returns a subscription, or [ErrNotFound].
func (e *Engine) Subscription(ctx context.Context, id string) (Subscription, error) {
	sub, err := e.store.Subscription(ctx, id)
	if err != nil {
		return Subscription{}, wrap("Subscription", err)
	}
	return subscriptionFrom(sub), nil
}

// SetPrice changes the price of every order that has not been sent, also the next
// order of a declined cycle.
func (e *Engine) SetPrice(ctx context.Context, id string, price dana.Money) error {
	return wrap("SetPrice", e.store.Change(ctx, id, func(a *rule.Account) error { return a.SetPrice(price) }))
}

// Pause skips every cycle that falls due until [Engine.Resume]. A skipped cycle gives
// no access. DANA is not told.
func (e *Engine) Pause(ctx context.Context, id string) error {
	return wrap("Pause", e.store.Change(ctx, id, (*rule.Account).Pause))
}

// Resume undoes one thing, the first that applies:
//
//   - A subscription that DANA wrongly denied gets its former state back, and its
//     invoices with their times.
//   - [Engine.CancelAtPeriodEnd] is undone, unless it has taken effect. An invoice that
//     it stopped is open again, and is charged at once if it is due.
//   - A pause ends. The cycles that it skipped stay so, unless you call [Engine.Retry].
//
// With nothing to undo it returns nil. It refuses any other cancelled subscription.
func (e *Engine) Resume(ctx context.Context, id string) error {
	return wrap("Resume", e.store.Change(ctx, id, (*rule.Account).Resume))
}

// Cancel ends a subscription for good, and refunds nothing. The customer keeps the
// access that they have paid for. From then on no order is sent or resent. One that
// was already on its way is still found out, and may turn out paid.
//
// It also removes the subscription at DANA, and does so again if it is called again.
// If DANA cannot be reached, Cancel still succeeds, and [Engine.Run] keeps trying.
// Removing needs the customer's token, so after an unbinding the subscription stays at
// DANA. One with a static amount is then flagged, and removed once the customer has
// bound again.
func (e *Engine) Cancel(ctx context.Context, id string) error {
	if err := e.store.Change(ctx, id, always((*rule.Account).Cancel)); err != nil {
		return wrap("Cancel", err)
	}
	e.tryRemoval(ctx, id)
	return nil
}

// CancelAtPeriodEnd charges no further cycle, not even one that has been announced,
// and cancels the subscription when its paid time ends: at once, if none is left. One
// with a static amount is removed at DANA a day earlier. Until then [Engine.Resume]
// undoes it.
func (e *Engine) CancelAtPeriodEnd(ctx context.Context, id string) error {
	return wrap("CancelAtPeriodEnd", e.store.Change(ctx, id, always((*rule.Account).CancelAtPeriodEnd)))
}

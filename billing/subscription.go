package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana"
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
	// SubscriptionCancelled was ended by [Engine.Cancel], for good.
	SubscriptionCancelled SubscriptionState = "cancelled"
	// SubscriptionEnded is one that DANA says it does not have, as after the
	// customer removed it there.
	SubscriptionEnded SubscriptionState = "ended"
	// SubscriptionAbandoned had no checkout within [Policy.RetryFor]. A first
	// payment still makes it active.
	SubscriptionAbandoned SubscriptionState = "abandoned"
)

var subscriptionStates = []string{"pending", "active", "paused", "cancelled", "ended", "abandoned"}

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

	// State and CreatedTime are the engine's, and [Engine.Import] ignores them.
	State       SubscriptionState
	CreatedTime time.Time
}

type subscription struct {
	Subscription
	checkoutURL  string
	checkoutAt   time.Time
	toRemove     bool // DANA has yet to be told of the cancellation
	cycles       unbilledCycles
	failingSince time.Time
	wake         alarm
}

var subscriptions = newTable("subscriptions", 1, func(s *subscription) []column {
	return []column{
		{"id", &s.ID}, {"customer_id", &s.CustomerID}, {"signup_id", &s.SignupID}, {"title", &s.Title},
		{"price", asMinor(&s.Price)}, {"min_price", asMinor(&s.MinPrice)}, {"max_price", asMinor(&s.MaxPrice)}, {"static_amount", &s.StaticAmount},
		{"state", &s.State}, {"created_at", asMillis(&s.CreatedTime)}, {"checkout_url", &s.checkoutURL}, {"checkout_at", asMillis(&s.checkoutAt)},
		{"to_remove", &s.toRemove}, {"cycles", asJSON(&s.cycles)}, {"failing_since", asMillis(&s.failingSince)}, {"wake_at", &s.wake},
	}
})

func (sub *subscription) over() bool {
	return sub.State == SubscriptionCancelled || sub.State == SubscriptionEnded || sub.State == SubscriptionAbandoned
}

func (sub *subscription) awaitsFirstPayment() bool { return !sub.checkoutAt.IsZero() }

func (sub *subscription) wrongState() error {
	return fmt.Errorf("%w: subscription %q is %s", ErrWrongState, sub.ID, sub.State)
}

var errStatic = fmt.Errorf("%w: DANA itself charges a subscription with a static amount", ErrWrongState)

func (s *store) saveSubscription(sub *subscription) {
	subscriptions.update(s, sub)
	s.armSubscription(sub)
}

func (s *store) armSubscription(sub *subscription) {
	queue := checkQueue
	if sub.toRemove || sub.awaitsFirstPayment() { // these must not wait behind the daily checks
		queue = settleQueue
	}
	s.arm(&sub.wake, queue, task{Table: "subscriptions", ID: sub.ID})
}

// announce saves a subscription with the event of its change.
func (s *store) announce(sub *subscription, t EventType, reason string) {
	s.saveSubscription(sub)
	s.emit(Event{Type: t, CustomerID: sub.CustomerID, SubscriptionID: sub.ID, Amount: sub.Price, Reason: reason})
}

func (sub *Subscription) check(p *Policy) error {
	err := cmp.Or(checkText("CustomerID", sub.CustomerID, maxText), checkText("Title", sub.Title, maxText))
	if sub.SignupID != "" {
		err = cmp.Or(err, checkText("SignupID", sub.SignupID, maxID))
	}
	for _, bound := range []dana.Money{sub.MinPrice, sub.MaxPrice} {
		if bound != (dana.Money{}) && (bound.Currency != idr || bound.Minor <= 0) {
			err = cmp.Or(err, fmt.Errorf("%w: MinPrice and MaxPrice must be positive amounts in IDR", ErrInvalid))
		}
	}
	return cmp.Or(err, sub.checkPrice(sub.Price, p))
}

func (sub *Subscription) checkPrice(price dana.Money, p *Policy) error {
	switch {
	case price.Currency != idr || price.Minor <= 0:
		return fmt.Errorf("%w: Price must be a positive amount in IDR, not %v", ErrInvalid, price)
	case price.Minor < p.MinPrice.Minor:
		return fmt.Errorf("%w: Price is %v, below the policy's minimum of %v", ErrInvalid, price, p.MinPrice)
	case price.Minor < sub.MinPrice.Minor:
		return fmt.Errorf("%w: Price is %v, below the subscription's MinPrice of %v", ErrInvalid, price, sub.MinPrice)
	case price.Minor > sub.MaxPrice.Minor && sub.MaxPrice.Minor > 0:
		return fmt.Errorf("%w: Price is %v, above the subscription's MaxPrice of %v", ErrInvalid, price, sub.MaxPrice)
	}
	return nil
}

// Subscription returns a subscription, or [ErrNotFound].
func (e *Engine) Subscription(ctx context.Context, id string) (Subscription, error) {
	s := e.read(ctx)
	if sub := subscriptions.get(s, id); sub != nil {
		return sub.Subscription, nil
	}
	return Subscription{}, wrap("Subscription", cmp.Or(s.err, noSubscription(id)))
}

func noSubscription(id string) error { return fmt.Errorf("subscription %q: %w", id, ErrNotFound) }

// SetPrice changes the price of every order that has not been sent, also the next
// order of a declined cycle.
func (e *Engine) SetPrice(ctx context.Context, id string, price dana.Money) error {
	return wrap("SetPrice", e.change(ctx, id, func(s *store, sub *subscription) error {
		switch {
		case sub.StaticAmount:
			return errStatic
		case sub.over():
			return sub.wrongState()
		}
		if err := sub.checkPrice(price, &e.policy); err != nil || price == sub.Price {
			return err
		}
		sub.Price = price
		s.update(sub)
		return nil
	}))
}

// update saves a subscription's new details, and shows its price on its invoices.
func (s *store) update(sub *subscription) {
	s.announce(sub, EventUpdated, "")
	for _, inv := range s.openInvoices(sub) {
		if inv.current() == nil && inv.Amount != sub.Price {
			inv.Amount = sub.Price
			s.saveInvoice(sub, inv)
		}
	}
}

// Pause skips every cycle that falls due until [Engine.Resume]. DANA is not told.
func (e *Engine) Pause(ctx context.Context, id string) error {
	return wrap("Pause", e.change(ctx, id, func(s *store, sub *subscription) error {
		switch {
		case sub.StaticAmount:
			return errStatic
		case sub.State == SubscriptionActive:
			sub.State, sub.cycles.PausedAt = SubscriptionPaused, s.now
			s.announce(sub, EventPaused, "")
		case sub.State != SubscriptionPaused:
			return sub.wrongState()
		}
		return nil
	}))
}

// Resume makes a paused subscription active, or one that DANA wrongly said it did
// not have. Cycles that were left out stay so, unless you call [Engine.Retry].
func (e *Engine) Resume(ctx context.Context, id string) error {
	return wrap("Resume", e.change(ctx, id, func(s *store, sub *subscription) error {
		switch sub.State {
		case SubscriptionPaused, SubscriptionEnded:
			if sub.State == SubscriptionPaused {
				s.endPause(sub)
			}
			sub.State, sub.checkoutAt, sub.wake.at = SubscriptionActive, time.Time{}, cmp.Or(sub.wake.at, s.now.Add(e.policy.CheckEvery))
			s.announce(sub, EventResumed, "")
		case SubscriptionActive:
		default:
			return sub.wrongState()
		}
		return nil
	}))
}

// endPause skips the cycles that fell due in it, and that no worker has reached.
func (s *store) endPause(sub *subscription) {
	sub.cycles.ResumedAt = s.now
	for _, inv := range s.openInvoices(sub) {
		if inv.untried() && sub.cycles.inPause(inv.DueTime) {
			inv.end(InvoiceSkipped, "", reasonPaused)
			s.saveInvoice(sub, inv)
		}
	}
}

// Cancel ends a subscription for good, and refunds nothing. From then on no order
// is sent or resent. One that was already on its way is still found out, and may
// turn out paid.
//
// It also removes the subscription at DANA. If DANA cannot be reached, Cancel
// still succeeds, and [Engine.Run] keeps trying. Removing needs the customer's
// token, so after an unbinding the subscription stays at DANA. One with a static
// amount is then flagged, and removed once the customer has bound again.
func (e *Engine) Cancel(ctx context.Context, id string) error {
	var removal task
	err := e.change(ctx, id, func(s *store, sub *subscription) error {
		if sub.State == SubscriptionCancelled {
			return nil
		}
		sub.toRemove, sub.failingSince, sub.wake.at = true, time.Time{}, s.now.Add(e.policy.MinWait)
		s.end(sub, SubscriptionCancelled, "")
		removal = task{ID: id, At: sub.wake.queued}
		return nil
	})
	if err == nil && removal.ID != "" && e.config.Client != nil {
		if err := e.tend(ctx, removal); err != nil {
			e.log.WarnContext(ctx, "a subscription will be removed later", "subscription", id, "error", err)
		}
	}
	return wrap("Cancel", err)
}

// end stops a subscription's invoices: at once, unless there is something to find out.
func (s *store) end(sub *subscription, state SubscriptionState, reason string) {
	event := EventCancelled
	if sub.State == SubscriptionEnded { // the shop has been told
		event = EventUpdated
	}
	sub.State = state
	s.announce(sub, event, reason)
	at := situation{now: s.now, policy: &s.policy, halt: sub.halt(true)}
	for _, inv := range s.openInvoices(sub) {
		switch inv.next(at) {
		case stepHalt:
			inv.end(at.halt.state, at.halt.action, at.halt.reason)
		case stepCheck:
			inv.wake.at = s.now
		}
		s.saveInvoice(sub, inv)
	}
}

// endedAtDANA records that DANA does not have a subscription.
func (e *Engine) endedAtDANA(ctx context.Context, id string) error {
	return e.change(ctx, id, func(s *store, sub *subscription) error {
		if !sub.over() {
			s.end(sub, SubscriptionEnded, "DANA does not have the subscription")
		}
		return nil
	})
}

// remove tells DANA of a cancellation. An unbound customer has no token to do that
// with, which matters only if DANA deducts by itself.
func (e *Engine) remove(ctx context.Context, sub *subscription) error {
	token, failure := e.read(ctx).storedToken(sub.CustomerID)
	if failure == nil && token != "" { // one that seems to have expired is tried all the same
		_, failure = call(ctx, e, e.background.RemoveSubscription, dana.RemoveSubscriptionRequest{AccessToken: token, SubscriptionID: sub.ID})
	}
	done := failure == nil || errors.Is(failure, dana.ErrSubscriptionNotExist)
	if !done {
		e.log.WarnContext(ctx, "a subscription could not be removed at DANA", "subscription", sub.ID, "error", failure)
	}
	return e.change(ctx, sub.ID, func(s *store, sub *subscription) error {
		if !sub.toRemove { // another worker has been faster
			return nil
		}
		var want []Flag
		if done {
			// One last check finds a payment that crossed the cancellation.
			sub.toRemove, sub.failingSince, sub.wake.at = false, time.Time{}, s.now.Add(e.policy.CheckEvery)
			if token == "" && sub.StaticAmount {
				want = []Flag{{Kind: FlagNotRemoved, SubscriptionID: sub.ID, Reason: "the subscription cannot be removed at DANA until the customer binds again"}}
			}
		} else {
			sub.failingSince = cmp.Or(sub.failingSince, s.now)
			sub.wake.at = e.policy.nextTry(sub.failingSince, s.now)
			if s.now.Sub(sub.failingSince) >= e.policy.ReviewAfter {
				want = []Flag{{Kind: FlagNotRemoved, SubscriptionID: sub.ID, Reason: "DANA has not confirmed the removal of the subscription"}}
			}
		}
		s.setFlags(sub.CustomerID, want, `subscription_id = $1 AND kind = $2`, sub.ID, FlagNotRemoved)
		s.saveSubscription(sub)
		return nil
	})
}

// resumeRemovals tries at once, with a customer's new token, the removals that are flagged.
func (s *store) resumeRemovals(customerID string) {
	flagged := `WHERE customer_id = $1 AND id IN (SELECT subscription_id FROM @flags WHERE kind = $2) ORDER BY id`
	for _, sub := range subscriptions.all(s, flagged+s.db.forUpdate, customerID, FlagNotRemoved) {
		sub.toRemove, sub.wake.at = true, s.now
		s.saveSubscription(sub)
	}
}

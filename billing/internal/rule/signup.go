package rule

import (
	"cmp"
	"fmt"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
)

// Import is a subscription that is already active at DANA.
type Import struct {
	ID string
	Terms
	// PaidThrough is zero if it is not known.
	PaidThrough time.Time
}

// Validate returns a [*FieldError] for the first field that is wrong.
func (in *Import) Validate(now time.Time, p *Policy) error {
	if err := cmp.Or(RequireText("ID", in.ID, MaxID), in.Terms.Validate(p)); err != nil {
		return err
	}
	// No later import shortens it, so a slip in the year must not get through.
	limit := latest(AddIntervals(now, cmp.Or(in.Interval, dana.Monthly(1)), 2), now.AddDate(1, 1, 0))
	if t := in.PaidThrough; !t.IsZero() && (t.Year() < 2000 || t.After(limit)) {
		return invalid("PaidThrough", "is %s, which is before 2000, or more than 13 months and two intervals ahead", t.In(tz.Jakarta).Format(time.DateOnly))
	}
	return nil
}

// CreateImported starts the account of an imported subscription.
func (a *Account) CreateImported(in Import) {
	a.Sub = Subscription{ID: in.ID, Terms: in.Terms, State: SubscriptionActive, CreatedTime: a.Now}
	a.Sub.ImportedThrough = in.PaidThrough
	if in.PaidThrough.IsZero() {
		a.Sub.AssumedSince = a.Now
	}
	a.Sub.CheckAt = a.Policy.nextCheck(&a.Sub, a.Now)
	a.subscriptionEvent(EventCreated, "")
}

// ImportAgain replaces the subscription's terms, apart from those that are left
// out. It undoes neither a change of state nor what has been paid.
func (a *Account) ImportAgain(in Import) {
	sub := &a.Sub
	in.SignupID, in.GoodsID = cmp.Or(in.SignupID, sub.SignupID), cmp.Or(in.GoodsID, sub.GoodsID)
	in.Interval, in.Cycles = cmp.Or(in.Interval, sub.Interval), sub.Cycles
	unchanged := in.Terms == sub.Terms
	a.setTerms(in.Terms)
	if in.PaidThrough.After(sub.PaidThrough) {
		sub.ImportedThrough, sub.AssumedSince = in.PaidThrough, time.Time{}
		if unchanged {
			a.subscriptionEvent(EventUpdated, "")
		}
	}
}

// CreateForCheckout starts the account of a subscription that DANA has just created.
func (a *Account) CreateForCheckout(id string, terms Terms, checkoutURL string) {
	a.Sub = Subscription{ID: id, Terms: terms, State: SubscriptionPending, CreatedTime: a.Now, CheckoutURL: checkoutURL}
	a.Sub.History.Read = true // it has no past
	a.expectFirstPayment()
	a.subscriptionEvent(EventCreated, "")
}

// StartCheckout takes a request for the checkout of a stored sign-up.
func (a *Account) StartCheckout(terms Terms) error {
	stored := a.Sub.Terms
	if stored.Interval == (dana.Interval{}) { // an earlier release stored neither
		stored.Interval, stored.GoodsID = terms.Interval, terms.GoodsID
	}
	switch {
	case a.Sub.State != SubscriptionPending && a.Sub.State != SubscriptionAbandoned:
		return a.Sub.wrongState()
	case terms != stored:
		return fmt.Errorf("%w: SignupID %q was used for a different subscription", ErrInvalid, terms.SignupID)
	}
	a.Sub.Terms = stored
	a.expectFirstPayment()
	return nil
}

// expectFirstPayment looks for a first payment, often at first.
func (a *Account) expectFirstPayment() {
	a.Sub.CheckoutAt, a.Sub.CheckAt = a.Now, a.Now.Add(a.Policy.MinWait)
	if a.Sub.State == SubscriptionAbandoned {
		a.setState(SubscriptionPending, EventUpdated, "it waits for its checkout again")
	}
}

func (a *Account) activateFromHistory(p dana.CyclePayment, at time.Time) {
	if sameAmount(p.Amount, a.Sub.MinPrice) {
		p.Amount = a.Sub.MinPrice
	}
	a.activate(p, at)
}

// activate records a subscription's first payment, made at a time that may be unknown.
func (a *Account) activate(p dana.CyclePayment, at time.Time) {
	sub := &a.Sub
	a.confirmed()
	sub.CheckoutAt, sub.ActivatedAt, sub.CheckAt = time.Time{}, a.Now, a.Policy.nextCheck(sub, a.Now)
	p.MerchantTransID = sub.SignupID
	inv := a.Invoice(sub.SignupID)
	if inv == nil {
		inv = a.addCollected(sub.SignupID, at)
	}
	inv.Collected = true
	if inv.PeriodStart.IsZero() {
		inv.setPeriodStart(a.Now)
	}
	if sub.State == SubscriptionPending || sub.State == SubscriptionAbandoned {
		a.setState(SubscriptionActive, EventActivated, "")
	} else {
		a.raise(inv.flag(FlagPaidLate, sub.SignupID, "ended", "the first payment was seen after the subscription had ended"))
	}
	a.pay(inv, p)
}

// earlierSignup returns the subscription by which the customer already had this
// plan when they signed up for it again, while both go on.
func (a *Account) earlierSignup() *Subscription {
	sub := &a.Sub
	if sub.Imported() || !sub.running() || sub.Ending {
		return nil
	}
	started := func(s *Subscription) time.Time { return cmp.Or(s.ActivatedAt, s.CreatedTime) }
	for _, other := range a.Siblings {
		earlier := cmp.Or(started(other).Compare(started(sub)), cmp.Compare(other.ID, sub.ID)) < 0
		if earlier && other.plan() == sub.plan() && other.running() && !other.Ending && !other.Complete {
			return other
		}
	}
	return nil
}

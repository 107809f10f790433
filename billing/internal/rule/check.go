package rule

import (
	"cmp"
	"slices"
	"time"

	"github.com/dana/dana"
)

// Check is what DANA has said in one check of a subscription.
type Check struct {
	// DueAt is the subscription's CheckAt, and StartedAt the time, before DANA was asked.
	DueAt, StartedAt time.Time
	// Existence says whether DANA has the subscription.
	Existence Reply
	// Rows are its history, unless HistoryErr is set.
	Rows       []dana.Transaction
	HistoryErr error
}

// checkSoon brings the subscription's next check forward. A check that is due may
// be under way, and have missed what has just happened.
func (a *Account) checkSoon() {
	soon := a.Now.Add(a.Policy.MinWait)
	if at := a.Sub.CheckAt; at.After(soon) || !at.After(a.Now) {
		a.Sub.CheckAt = soon
	}
}

// CheckNow has the subscription checked at once.
func (a *Account) CheckNow() { a.Sub.CheckAt = a.Now }

// AsksExistence reports whether a check asks DANA if it has the subscription.
func (a *Account) AsksExistence() bool { return a.Sub.IsWitness() || a.Sub.endedAtDANA() }

// WaitsForGateway reports whether the subscription's work is put off. A checkout is
// watched whatever the control says, since its payment may end the doubt.
func (a *Account) WaitsForGateway() bool {
	return a.Gateway.Down() && a.Sub.State != SubscriptionPending
}

// NeedsControl reports whether a check has found what a bad gateway would also give,
// other than a denial: no history, or an empty one where this check is the last.
func (a *Account) NeedsControl(c Check) bool {
	last := a.Sub.Over() || a.checkoutExpired(c.StartedAt)
	return !a.Gateway.Down() && (c.HistoryErr != nil || c.Existence == Unanswered || last && len(c.Rows) == 0)
}

func (a *Account) checkoutExpired(at time.Time) bool {
	return a.Sub.AwaitsFirstPayment() && at.Sub(a.Sub.CheckoutAt) > a.Policy.RetryFor
}

// PutOffWork moves a check or a removal that is due while the gateway is down. A
// regular check is left out, since DANA is to get only a few probes.
func (a *Account) PutOffWork() {
	sub := &a.Sub
	later := a.Policy.NextTry(sub.ID, a.Gateway.DownSince, a.Now)
	if !sub.RemoveAt.IsZero() && !sub.RemoveAt.After(a.Now) {
		sub.RemoveAt = later
	}
	if sub.CheckAt.IsZero() || sub.CheckAt.After(a.Now) {
		return
	}
	sub.CheckAt = a.Policy.nextCheck(sub, a.Now)
	if !sub.DeniedAt.IsZero() || sub.AwaitsFirstPayment() || len(sub.History.UnlistedPayments) > 0 {
		sub.CheckAt = later
	}
}

// Checked takes what a check has found.
func (a *Account) Checked(c Check) {
	sub := &a.Sub
	showsFirstPayment := sub.AwaitsFirstPayment() && slices.ContainsFunc(c.Rows, func(row dana.Transaction) bool {
		return row.Status == dana.TransactionSuccess
	})
	if a.Gateway.Down() && !showsFirstPayment { // nothing else that it said counts
		a.PutOffWork()
		if c.Existence == Denied && sub.IsWitness() {
			sub.CheckAt = a.deniedAgain()
		}
		return
	}

	// A check that was asked for meanwhile has to start after that.
	var askedFor time.Time
	if !sub.CheckAt.Equal(c.DueAt) {
		askedFor = sub.CheckAt
	}
	next := a.takeCheck(c)
	sub.CheckAt = earliest(askedFor, next)
}

// takeCheck returns when to check again, which is never once all is over.
func (a *Account) takeCheck(c Check) time.Time {
	sub := &a.Sub
	wasOver := sub.Over()
	switch {
	case c.Existence == Confirmed:
		a.confirmed()
	case !sub.IsWitness():
	case c.Existence == Denied:
		return a.deniedAgain() // a gateway that lacks the subscription lacks its history too
	case c.Existence == Believed:
		a.believeDenial()
	case c.Existence == Refused: // the orders' own answers have to tell
		sub.DeniedAt = time.Time{}
	}
	if c.HistoryErr != nil {
		return a.historyFailed(c.HistoryErr)
	}
	sub.FailingSince = time.Time{}
	newlyMissed := a.compare(c.Rows, c.StartedAt)

	switch {
	case sub.Over() && wasOver && !sub.RemovalUnfinished():
		return time.Time{}
	case sub.Over():
		return a.Now.Add(a.Policy.CheckEvery)
	case a.checkoutExpired(c.StartedAt):
		a.setState(SubscriptionAbandoned, EventAbandoned, "")
		a.stopOpenInvoices()
		return time.Time{}
	case sub.AwaitsFirstPayment():
		return a.Policy.NextTry(sub.ID, sub.CheckoutAt, a.Now)
	case !sub.DeniedAt.IsZero():
		return a.Policy.NextTry(sub.ID, sub.DeniedAt, a.Now)
	case newlyMissed, len(sub.History.UnlistedPayments) > 0:
		return a.Now.Add(min(a.Policy.MaxWait, a.Policy.CheckEvery))
	}
	return a.Policy.nextCheck(sub, a.Now)
}

// historyFailed flags a refusal at once and an outage in time, and returns when to try again.
func (a *Account) historyFailed(failure error) time.Time {
	sub := &a.Sub
	sub.FailingSince = cmp.Or(sub.FailingSince, a.Now)
	if !IsRefusal(failure) && a.Now.Sub(latest(sub.FailingSince, a.Gateway.RecoveredAt)) < a.Policy.ReviewAfter {
		return a.Policy.NextTry(sub.ID, sub.FailingSince, a.Now)
	}
	if sub.Over() && IsNoSubscription(failure) { // DANA may forget the history of one that has ended
		return time.Time{}
	}
	a.raise(a.subscriptionFlag(FlagHistoryUnreadable, "", "DANA does not give the subscription's history"))
	switch {
	case sub.Over():
		return time.Time{}
	case !sub.DeniedAt.IsZero():
		return a.Policy.NextTry(sub.ID, sub.DeniedAt, a.Now)
	}
	return a.Policy.nextCheck(sub, a.Now)
}

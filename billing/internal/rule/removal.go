package rule

import "time"

// startRemoval has DANA told of the cancellation, unless that is under way.
func (a *Account) startRemoval(at time.Time) {
	if sub := &a.Sub; sub.RemoveAt.IsZero() {
		sub.RemoveAt, sub.RemovingSince, sub.RemovalNeedsToken = at, a.Now, false
	}
}

// resumeRemoval goes on with a removal that waited for the customer to bind again.
func (a *Account) resumeRemoval() {
	if a.Sub.RemovalNeedsToken && a.Customer.HasToken() {
		a.startRemoval(a.Now)
	}
}

// RemovalUnfinished reports whether DANA has yet to confirm a cancellation.
func (sub *Subscription) RemovalUnfinished() bool {
	return !sub.RemoveAt.IsZero() || sub.RemovalNeedsToken
}

// RemovalNeedsPresentToken reports whether giving up the customer's token would leave
// a subscription at DANA that the merchant has cancelled.
func (sub *Subscription) RemovalNeedsPresentToken() bool {
	return !sub.Removed && (!sub.RemoveAt.IsZero() || sub.Ending && sub.StaticAmount && !sub.RemovalNeedsToken)
}

// RemovalAnswered takes the result of one try at removing the subscription. reply is
// NotAsked if there was no token to ask with, which matters only if DANA deducts by itself.
func (a *Account) RemovalAnswered(reply Reply) {
	sub := &a.Sub
	switch {
	case sub.RemoveAt.IsZero(): // another worker has been faster
	case reply == NotAsked && !a.Customer.HasToken():
		sub.RemovalNeedsToken = sub.StaticAmount && !sub.Removed
		a.endRemoval()
	case reply == Confirmed, reply == Believed, reply == Denied && sub.Removed:
		sub.Removed = true
		a.endRemoval()
	case reply == Denied:
		sub.RemoveAt = a.deniedAgain()
	default:
		sub.RemoveAt = a.Policy.NextTry(sub.ID, sub.RemovingSince, a.Now)
	}
}

// endRemoval leaves one last check, which finds a payment that crossed the cancellation.
func (a *Account) endRemoval() {
	sub := &a.Sub
	sub.RemoveAt, sub.RemovingSince, sub.DeniedAt = time.Time{}, time.Time{}, time.Time{}
	sub.CheckAt = a.Now.Add(a.Policy.CheckEvery)
}

package rule

import (
	"slices"
	"time"
)

// AccessReason is why a customer has access, or has none.
type AccessReason string

// The reasons for access. Package billing explains each under the same name.
const (
	AccessPaid    AccessReason = "paid"
	AccessAssumed AccessReason = "assumed"
	AccessGrace   AccessReason = "grace"
	AccessPending AccessReason = "pending"
	AccessLapsed  AccessReason = "lapsed"
	AccessNone    AccessReason = "none"
)

// Access is what one subscription gives at one time.
type Access struct {
	Reason AccessReason
	// Until is when access ends or ended, if nothing more is paid.
	Until time.Time
}

// Active reports whether there is access.
func (x Access) Active() bool { return x.Reason != AccessLapsed && x.Reason != AccessNone }

// Standing is what the invoices say of a subscription's access. It is derived with
// each change, so that access can be told from the subscription's row and the clock.
type Standing struct {
	// AssumedThrough ends the access of a subscription that came without a paid date.
	AssumedThrough time.Time `json:"assumedThrough,omitzero"`
	// AwaitsFirstCycle says that no cycle has followed that assumption, which then has no grace.
	AwaitsFirstCycle bool `json:"awaitsFirstCycle,omitempty"`
	// AwaitedThrough is how long access waits for a cycle, if an upgrade left the interval unknown.
	AwaitedThrough time.Time `json:"awaitedThrough,omitzero"`
	// Renews says that a further period is to be charged.
	Renews bool `json:"renews,omitempty"`
	// Complete says that a fixed number of cycles has been billed.
	Complete       bool      `json:"complete,omitempty"`
	RenewalPending bool      `json:"renewalPending,omitempty"`
	NextRenewal    time.Time `json:"nextRenewal,omitzero"`
	// Unpaid names the invoice that was declined, and that a retry can collect.
	Unpaid string `json:"unpaid,omitempty"`
}

// coveredThrough is the end of the time that is paid, or taken to be.
func (sub *Subscription) coveredThrough() time.Time {
	return latest(sub.PaidThrough, sub.AssumedThrough)
}

// Access returns what the subscription gives at a time.
func (sub *Subscription) Access(now time.Time, grace time.Duration) Access {
	until := sub.coveredThrough()
	if until.IsZero() {
		return Access{Reason: AccessNone}
	}
	if sub.Renews && !sub.AwaitsFirstCycle {
		until = until.Add(grace)
	}
	switch {
	case now.Before(sub.PaidThrough):
		return Access{AccessPaid, until}
	case now.Before(sub.AssumedThrough):
		return Access{AccessAssumed, until}
	case now.Before(until):
		return Access{AccessGrace, until}
	case now.Before(sub.AwaitedThrough):
		return Access{AccessAssumed, sub.AwaitedThrough}
	case sub.Renews && sub.RenewalPending:
		return Access{Reason: AccessPending}
	}
	return Access{AccessLapsed, until}
}

// BestAccess returns the subscription that gives a customer the longest access to a
// plan, or to any if plan is empty. It returns nil if they have none for the plan.
func BestAccess(subs []*Subscription, plan string, now time.Time, grace time.Duration) (best *Subscription, access Access) {
	access.Reason = AccessNone
	for _, sub := range subs {
		if plan != "" && sub.plan() != plan {
			continue
		}
		x := sub.Access(now, grace)
		if best == nil || x.Active() && !access.Active() || x.Active() == access.Active() && !x.Until.Before(access.Until) {
			best, access = sub, x
		}
	}
	return best, access
}

func (a *Account) deriveAccess() {
	sub := &a.Sub
	sub.PaidThrough, sub.Standing = sub.ImportedThrough, Standing{}
	var cycles []*Invoice
	var pending *Invoice
	for _, inv := range a.Invoices { // oldest first
		if inv.isCycle() {
			cycles = append(cycles, inv)
		}
		switch {
		case inv.covers():
			sub.PaidThrough, pending, sub.Unpaid = latest(sub.PaidThrough, inv.PeriodEnd), nil, ""
		case inv.State == InvoicePending:
			sub.Unpaid = ""
			if inv.PeriodEnd.After(sub.PaidThrough) { // or paying it would add no time
				pending = inv
			}
		case a.collectable(inv):
			sub.Unpaid = inv.TransactionID
		}
		// A later cycle that the customer has not paid ends the benefit of an old doubt.
		if pending != nil && inv.failedByCustomer() && a.reached(pending.PeriodEnd.Add(a.Policy.Grace)) {
			pending = nil
		}
	}
	sub.RenewalPending = pending != nil
	a.deriveAssumedAccess(cycles)

	sub.Complete = sub.Cycles > 0 && len(cycles) >= sub.Cycles && !slices.ContainsFunc(cycles, (*Invoice).Open)
	sub.Renews = sub.State == SubscriptionActive && !sub.Ending && !sub.Complete
	if !sub.Renews {
		return
	}
	sub.AwaitedThrough = a.awaitedThrough(cycles)
	if !sub.AwaitsFirstCycle { // or the periods that it has are over, by an interval that is a guess
		sub.NextRenewal = a.latestPeriodEnd()
	}
	if i := slices.IndexFunc(cycles, func(inv *Invoice) bool { return inv.Open() && inv.Untried() && !inv.held() }); i >= 0 {
		sub.NextRenewal = cycles[i].PeriodStart
	}
}

// collectable reports whether a customer can be asked to pay an invoice now.
func (a *Account) collectable(inv *Invoice) bool {
	declined := inv.State == InvoiceScheduled && len(inv.Orders) > 0 && inv.Current() == nil && !inv.held()
	if !declined && !inv.failedByCustomer() || len(a.Sub.History.UnlistedPayments) > 0 {
		return false
	}
	return a.Sub.State == SubscriptionActive && !a.Sub.Ending && !a.Sub.StaticAmount && a.holdFor(inv) == nil
}

// deriveAssumedAccess lets a subscription without a paid date have access until its
// first cycle, for one interval at most.
func (a *Account) deriveAssumedAccess(cycles []*Invoice) {
	sub := &a.Sub
	if sub.AssumedSince.IsZero() {
		return
	}
	sub.AssumedThrough = AddIntervals(sub.AssumedSince, a.interval(), 1)
	i := slices.IndexFunc(cycles, func(inv *Invoice) bool { return inv.PeriodEnd.After(sub.AssumedSince) })
	if i < 0 {
		sub.AwaitsFirstCycle = true
	} else {
		sub.AssumedThrough = earliest(sub.AssumedThrough, cycles[i].PeriodStart)
	}
}

// announceAccess tells the shop when access begins and when it lapses. An order that
// is under way keeps access that was announced, and begins none.
func (a *Account) announceAccess() {
	sub := &a.Sub
	access := sub.Access(a.Now, a.Policy.Grace)
	if access.Reason == AccessPending {
		return
	}
	active := access.Active() && !a.reached(access.Until)
	dependsOnGrace := sub.Renews && !a.Now.Before(sub.coveredThrough())
	switch {
	case active == sub.AccessAnnounced:
		return
	case dependsOnGrace && !a.InReview:
		sub.ReviewAt = a.Now
		return
	case active:
		a.emit(Event{Type: EventAccessBegan})
	default:
		a.emit(Event{Type: EventAccessLapsed})
	}
	sub.AccessAnnounced = active
}

// nextCycleExpected returns when DANA should next announce a cycle, at the latest.
func (a *Account) nextCycleExpected() time.Time {
	due := latest(a.latestPeriodEnd(), a.Sub.AssumedThrough)
	if resumed := a.Sub.History.ResumedAt; resumed.After(due) { // a reminder in the pause may have been lost
		return AddIntervals(resumed, a.interval(), 1)
	}
	return due
}

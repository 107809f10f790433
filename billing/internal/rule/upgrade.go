package rule

import (
	"slices"
	"time"

	"github.com/dana/dana"
)

// Upgrade fills in what a release without periods did not store. The shop is told of
// no access that it has granted already.
func (a *Account) Upgrade() {
	sub := &a.Sub
	if !sub.RemoveAt.IsZero() {
		sub.RemovingSince, sub.FailingSince = earliest(sub.FailingSince, a.Now), time.Time{}
	}
	sub.RemovalNeedsToken = sub.RemoveAt.IsZero() && hasKey(a.Flags, a.subscriptionFlag(FlagNotRemoved, "unbound", "").FlagKey)
	if sub.State == SubscriptionEnded {
		sub.FormerState = SubscriptionActive
		if sub.AwaitsFirstPayment() {
			sub.FormerState = SubscriptionPending
		} else if sub.History.PausedAt.After(sub.History.ResumedAt) {
			sub.FormerState = SubscriptionPaused
		}
	}
	sub.History.ReadAt, sub.UpgradedAt = a.Now, a.Now

	slices.SortStableFunc(a.Invoices, func(x, y *Invoice) int { return x.CreatedTime.Compare(y.CreatedTime) })
	for _, inv := range a.Invoices {
		inv.recoverPeriodStart()
	}
	a.derivePeriods()
	for _, inv := range a.Invoices {
		if inv.Cause == CauseEndedAtDANA && !inv.PeriodEnd.After(a.Now) {
			inv.Cause = "" // too old to charge unasked, should the subscription come back
		}
	}
	sub.AssumedSince = a.accessAssumedAtUpgrade()
	a.deriveAccess()
	sub.AccessAnnounced = sub.Access(a.Now, a.Policy.Grace).Active()
}

// recoverPeriodStart takes the latest plausible time among the invoice's reminders.
func (inv *Invoice) recoverPeriodStart() {
	if inv.Collected {
		inv.setPeriodStart(inv.CreatedTime)
	}
	for _, millis := range inv.Times {
		if t := time.UnixMilli(millis).UTC(); JudgeTime(t, inv.CreatedTime) == "" {
			inv.setPeriodStart(t)
		}
	}
}

// accessAssumedAtUpgrade treats a paying customer whose invoices prove no present
// period like one who is imported now, since their interval may be a long one.
func (a *Account) accessAssumedAtUpgrade() time.Time {
	var last *Invoice
	var everCovered bool
	for _, inv := range a.Invoices {
		if inv.isCycle() && !inv.PeriodStart.After(a.Now) {
			last, everCovered = inv, everCovered || inv.covers()
		}
	}
	active := a.Sub.State == SubscriptionActive
	switch {
	case active && last == nil, active && last.covers() && !last.PeriodEnd.After(a.Now):
		return a.Now
	case active && last.Open(): // its grace runs from this cycle, whatever the interval
		return last.PeriodStart
	case a.Sub.Imported() && !everCovered:
		return a.Sub.CreatedTime
	}
	return time.Time{}
}

// awaitedThrough keeps a paying customer's access past the guess of one month, until
// a second cycle shows the interval that their release did not store. It waits a year
// at most, and the flag for a missing cycle calls a person meanwhile.
func (a *Account) awaitedThrough(cycles []*Invoice) time.Time {
	year := dana.Monthly(12)
	switch {
	case a.Sub.UpgradedAt.IsZero(), a.Sub.Interval != dana.Interval{}, len(cycles) > 1:
		return time.Time{}
	case len(cycles) == 0:
		return AddIntervals(a.Sub.UpgradedAt, year, 1)
	case cycles[0].covers():
		return AddIntervals(cycles[0].PeriodStart, year, 1)
	}
	return cycles[0].PeriodStart.Add(a.Policy.Grace)
}

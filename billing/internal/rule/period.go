package rule

import (
	"cmp"
	"slices"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
)

// AddIntervals returns the time n intervals after t. A month that is too short for
// t's day gives its last day.
func AddIntervals(t time.Time, interval dana.Interval, n int) time.Time {
	t, n = t.In(tz.Jakarta), n*interval.Count
	switch interval.Unit {
	case dana.IntervalDaily:
		return t.AddDate(0, 0, n).UTC()
	case dana.IntervalWeekly:
		return t.AddDate(0, 0, 7*n).UTC()
	}
	first := t.AddDate(0, 0, 1-t.Day()).AddDate(0, n, 0)
	lastDay := first.AddDate(0, 1, -1).Day()
	return first.AddDate(0, 0, min(t.Day(), lastDay)-1).UTC()
}

func (inv *Invoice) setPeriodStart(t time.Time) {
	inv.PeriodStart, inv.PeriodEnd, inv.StartGuessed, inv.EndFixed = t, time.Time{}, false, false
}

// covers reports whether the invoice gives access for its period.
func (inv *Invoice) covers() bool {
	return inv.State == InvoicePaid || inv.State == InvoiceSkipped && inv.Cause == CauseFree
}

// isCycle reports whether the invoice stands for a period of its own.
func (inv *Invoice) isCycle() bool {
	surplus := inv.SamePeriod || inv.Cause == CauseBookedElsewhere || inv.Cause == CauseBeyondLast
	return !inv.PeriodStart.IsZero() && !inv.Unconfirmed && !surplus
}

// derivePeriods gives each invoice its period, and sorts the invoices by it.
func (a *Account) derivePeriods() {
	interval := a.interval()
	for _, inv := range a.Invoices {
		if !inv.PeriodStart.IsZero() {
			a.derivePeriodEnd(inv, interval)
		}
	}
	for _, inv := range a.Invoices {
		if inv.PeriodStart.IsZero() {
			inv.PeriodStart, inv.StartGuessed = a.guessPeriodStart(inv, interval), true
			a.derivePeriodEnd(inv, interval)
		}
	}
	slices.SortStableFunc(a.Invoices, func(x, y *Invoice) int {
		return cmp.Or(x.PeriodStart.Compare(y.PeriodStart), x.CreatedTime.Compare(y.CreatedTime))
	})
}

// derivePeriodEnd follows the interval as it becomes known, or is corrected. Only a
// period that was paid for under the merchant's interval keeps its end.
func (a *Account) derivePeriodEnd(inv *Invoice, interval dana.Interval) {
	if !inv.covers() || inv.PeriodEnd.IsZero() {
		inv.EndFixed = a.Sub.Interval != dana.Interval{}
	} else if inv.EndFixed {
		return
	}
	inv.PeriodEnd = AddIntervals(inv.PeriodStart, interval, 1)
}

// interval returns the merchant's interval. Failing that it is the shortest
// distance of whole months between two cycles, or else one month.
func (a *Account) interval() dana.Interval {
	if a.Sub.Interval != (dana.Interval{}) {
		return a.Sub.Interval
	}
	var starts []time.Time
	for _, inv := range a.Invoices {
		if inv.isCycle() && !inv.StartGuessed {
			starts = append(starts, inv.PeriodStart)
		}
	}
	slices.SortFunc(starts, time.Time.Compare)
	var shortest int
	for i := 1; i < len(starts); i++ {
		if months := wholeMonths(starts[i-1], starts[i]); months > 0 && (shortest == 0 || months < shortest) {
			shortest = months
		}
	}
	return dana.Monthly(max(shortest, 1))
}

// wholeMonths returns 0 unless the times are whole months apart. It allows four
// days, since DANA's rule for the ends of months is not known.
func wholeMonths(from, to time.Time) int {
	const averageMonth = 2_629_746 * time.Second
	months := int((to.Sub(from) + averageMonth/2) / averageMonth)
	if to.Sub(AddIntervals(from, dana.Monthly(months), 1)).Abs() > 4*24*time.Hour {
		return 0
	}
	return months
}

// guessPeriodStart is for a cycle without a time from DANA. It follows on the latest
// period if that ends about when the cycle turned up. One that a person names before
// then is an earlier one whose reminder was lost, if there is room for it.
func (a *Account) guessPeriodStart(inv *Invoice, interval dana.Interval) time.Time {
	seen, end := inv.CreatedTime, a.latestPeriodEnd()
	namedByPerson := len(inv.Times) == 0 && !inv.Collected
	if gap := a.latestGap(interval); namedByPerson && seen.Before(end) && !gap.IsZero() {
		return gap
	}
	start, next := AddIntervals(end, interval, -1), AddIntervals(end, interval, 1)
	if end.IsZero() || seen.Before(midpoint(start, end)) || !seen.Before(next) {
		return seen
	}
	return end
}

// latestGap returns the start of the latest time between two periods that has room
// for most of a third, or zero.
func (a *Account) latestGap(interval dana.Interval) (gap time.Time) {
	end := a.Sub.ImportedThrough
	for _, inv := range a.Invoices { // oldest first
		if !inv.isCycle() {
			continue
		}
		if !end.IsZero() && inv.PeriodStart.After(midpoint(end, AddIntervals(end, interval, 1))) {
			gap = end
		}
		end = latest(end, inv.PeriodEnd)
	}
	return gap
}

func (a *Account) latestPeriodEnd() time.Time {
	end := a.Sub.ImportedThrough
	for _, inv := range a.Invoices {
		if inv.isCycle() {
			end = latest(end, inv.PeriodEnd)
		}
	}
	return end
}

func midpoint(start, end time.Time) time.Time { return start.Add(end.Sub(start) / 2) }

func (inv *Invoice) hasInFirstHalf(t time.Time) bool {
	return !t.Before(inv.PeriodStart) && t.Before(midpoint(inv.PeriodStart, inv.PeriodEnd))
}

// canStartPeriod reports whether a time that DANA gave for a payment is fit to start
// a new period.
func (a *Account) canStartPeriod(t time.Time) bool {
	repeats := a.findInvoice(func(inv *Invoice) bool { return inv.covers() && inv.hasInFirstHalf(t) }) != nil
	return !t.After(a.Now) && !t.Before(a.Sub.CreatedTime.Add(-24*time.Hour)) && !repeats
}

// sharingPeriod returns another invoice that matches and is for inv's period, or nil.
// An interval that is only a guess holds no cycle back.
func (a *Account) sharingPeriod(inv *Invoice, match func(*Invoice) bool) *Invoice {
	if !a.Policy.GuardPeriods || a.Sub.Interval == (dana.Interval{}) || inv.Overruled == CausePeriodPaid {
		return nil
	}
	return a.findInvoice(func(other *Invoice) bool {
		return other != inv && match(other) && (other.hasInFirstHalf(inv.PeriodStart) || inv.hasInFirstHalf(other.PeriodStart))
	})
}

func (a *Account) periodMayBePaid(inv *Invoice) bool {
	return a.sharingPeriod(inv, func(other *Invoice) bool { return other.State == InvoicePending }) != nil
}

// holdFor returns why a cycle is not to be charged without a person's word, or nil.
func (a *Account) holdFor(inv *Invoice) *stop {
	if !a.Policy.GuardPeriods || inv.Overruled == CausePeriodPaid {
		return nil
	}
	if paid := a.sharingPeriod(inv, (*Invoice).covers); paid != nil {
		return &stop{state: InvoiceScheduled, cause: CausePeriodPaid, reason: "cycle " + paid.TransactionID + " has paid for this period"}
	}
	through := a.Sub.ImportedThrough
	lastStart := AddIntervals(through, cmp.Or(a.Sub.Interval, dana.Monthly(1)), -1)
	if !through.IsZero() && inv.PeriodStart.Before(midpoint(lastStart, through)) {
		return &stop{state: InvoiceScheduled, cause: CausePeriodPaid, reason: "the import says that this period is paid"}
	}
	ancient := inv.BadTime == TimeImplausible && inv.StartGuessed
	over := ancient || !a.Now.Before(inv.PeriodEnd)
	if over && a.Sub.Interval != (dana.Interval{}) && inv.Overruled != CausePeriodOver {
		return &stop{state: InvoiceScheduled, cause: CausePeriodOver, reason: "the cycle's period is over"}
	}
	return nil
}

// releaseHeldInvoices gives a job again to each held invoice whose cause has gone or changed.
func (a *Account) releaseHeldInvoices() {
	for _, inv := range a.Invoices {
		if !inv.held() {
			continue
		}
		if s := a.stopFor(inv); s == nil || s.cause != inv.Cause {
			inv.Cause, inv.Action, inv.Reason, inv.SamePeriod = "", "", "", inv.SamePeriod && s != nil
			inv.TriedAt, inv.TryAt = a.Now, a.Now
		}
	}
}

// CycleNumber counts from 1, which is the first payment. An imported subscription
// has that payment behind it, and what else came before the import is not counted.
func (a *Account) CycleNumber(inv *Invoice) int {
	number := 2
	for _, other := range a.Invoices {
		if other == inv {
			break
		}
		if other.isCycle() && other.TransactionID != a.Sub.SignupID {
			number++
		}
	}
	return number
}

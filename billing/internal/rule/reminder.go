package rule

import (
	"slices"
	"time"
)

// BadTime is what is wrong with a reminder's time. It is stored.
type BadTime string

// What can be wrong with a reminder's time.
const (
	TimeMissing     BadTime = "missing"
	TimeImplausible BadTime = "implausible"
)

var badTimeReasons = map[BadTime]string{
	TimeMissing:     "the reminder has no readable time",
	TimeImplausible: "the reminder's time is implausible",
}

// JudgeTime returns what is wrong with a reminder's time, or "".
func JudgeTime(due, now time.Time) BadTime {
	const day = 24 * time.Hour
	switch {
	case due.IsZero():
		return TimeMissing
	case due.After(now.Add(45 * day)), due.Before(now.Add(-366 * day)):
		return TimeImplausible
	}
	return ""
}

// Remind takes DANA's reminder of a cycle. due is zero if it has no readable time.
func (a *Account) Remind(transactionID string, due time.Time) {
	inv := a.Invoice(transactionID)
	if inv == nil || inv.Cause == CauseEndedAtDANA { // any other is old news
		a.confirmed()
	}
	switch {
	case inv != nil:
		a.remindAgain(inv, due)
	case a.Sub.StaticAmount:
		a.checkSoon()
	default:
		a.remindFirst(transactionID, due)
	}
}

func (a *Account) remindFirst(transactionID string, due time.Time) {
	inv, announced := a.addInvoice(transactionID)
	beforeImport := due.Before(a.Sub.CreatedTime)
	inv.NeedsEvidence = announced || beforeImport || a.mayBePaid(transactionID)
	if a.Sub.AwaitsFirstPayment() && a.Sub.State != SubscriptionCancelled {
		inv.NeedsEvidence = true // this may be the cycle that the checkout pays
		a.expectFirstPayment()
	}
	a.takeTime(inv, due)
	a.schedule(inv, latest(due, a.Now))
	a.endIfUnwanted(inv, due)
}

// remindAgain takes a time that corrects an earlier one. A time that has been given
// before is a redelivery, and changes nothing.
func (a *Account) remindAgain(inv *Invoice, due time.Time) {
	if inv.Cause == CauseUnknownCycle {
		inv.Reason = ""
		a.takeTime(inv, due)
		a.schedule(inv, latest(due, a.Now))
	}
	inv.Unconfirmed = false
	if due.IsZero() || slices.Contains(inv.Times, due.UnixMilli()) {
		return
	}
	namedByPerson := len(inv.Times) == 0
	if namedByPerson || inv.State != InvoiceScheduled || inv.Conflict || !inv.onFirstOrder() {
		if inv.StartGuessed && JudgeTime(due, a.Now) == "" {
			inv.setPeriodStart(due)
		}
		return
	}
	a.takeTime(inv, due)
	if inv.BadTime == "" {
		a.setDue(inv, latest(due, a.Now))
		a.endIfUnwanted(inv, due)
	}
}

func (a *Account) takeTime(inv *Invoice, due time.Time) {
	inv.Times, inv.BadTime = append(inv.Times, unixMillis(due)), JudgeTime(due, a.Now)
	if inv.BadTime == "" {
		inv.setPeriodStart(due)
	}
	inv.NeedsEvidence = inv.NeedsEvidence || inv.BadTime != "" || a.Now.Sub(due) > onTime
}

// endIfUnwanted ends at once a cycle that no worker needs to look at.
func (a *Account) endIfUnwanted(inv *Invoice, due time.Time) {
	switch {
	case a.Sub.Over() && len(inv.Orders) == 0:
		a.endInvoice(inv, *a.stopFor(inv))
	case inv.Untried() && a.Sub.History.inPause(due):
		a.endInvoice(inv, stop{state: InvoiceSkipped, reason: reasonPaused})
	}
}

// mayBePaid reports whether something is known that speaks against charging a cycle
// without evidence.
func (a *Account) mayBePaid(transactionID string) bool {
	first := a.Invoice(a.Sub.SignupID)
	justCheckedOut := !a.Sub.Imported() && first != nil && a.Now.Sub(first.PaidTime) < 24*time.Hour
	return justCheckedOut || len(a.Sub.History.UnlistedPayments) > 0 || a.Sub.History.lists(transactionID) || a.aliasOf(transactionID) != nil
}

// aliasOf returns the invoice that has a cycle's payment under another id, or nil.
func (a *Account) aliasOf(transactionID string) *Invoice {
	return a.findInvoice(func(inv *Invoice) bool { return inv.HistoryID == transactionID && inv.State == InvoicePaid })
}

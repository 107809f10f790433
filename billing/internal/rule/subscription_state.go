package rule

import (
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// setState is the one place in which the state of a stored subscription changes.
func (a *Account) setState(state SubscriptionState, event EventType, reason string) {
	a.Sub.State, a.Sub.FormerState = state, ""
	a.subscriptionEvent(event, reason)
}

// stopOpenInvoices follows the end of a subscription. An invoice ends at once,
// unless there is something to find out.
func (a *Account) stopOpenInvoices() {
	for _, inv := range a.Invoices {
		if inv.held() {
			inv.Cause = ""
		}
		switch a.NextStep(inv, nil) {
		case StepStop:
			a.endInvoice(inv, *a.stopFor(inv))
		case StepAsk, StepWait:
			inv.TryAt = a.Now
		}
	}
}

// SetPrice changes the price of every order that has not been sent.
func (a *Account) SetPrice(price dana.Money) error {
	switch {
	case a.Sub.StaticAmount:
		return errStatic
	case a.Sub.Over():
		return a.Sub.wrongState()
	}
	if err := a.Sub.ValidatePrice(price, a.Policy); err != nil {
		return err
	}
	terms := a.Sub.Terms
	terms.Price = price
	a.setTerms(terms)
	return nil
}

func (a *Account) setTerms(terms Terms) {
	if terms == a.Sub.Terms {
		return
	}
	a.Sub.Terms = terms
	a.subscriptionEvent(EventUpdated, "")
	for _, inv := range a.Invoices {
		if inv.Open() && inv.Current() == nil {
			inv.Amount = a.nextAmount(inv)
		}
	}
}

// Pause skips every cycle that falls due from now on.
func (a *Account) Pause() error {
	switch {
	case a.Sub.StaticAmount:
		return errStatic
	case a.Sub.State == SubscriptionActive:
		a.Sub.History.PausedAt = a.Now
		a.setState(SubscriptionPaused, EventPaused, "")
	case a.Sub.State != SubscriptionPaused:
		return a.Sub.wrongState()
	}
	return nil
}

// Resume undoes one thing: an end at DANA, or else a cancellation at the period's
// end, or else a pause.
func (a *Account) Resume() error {
	sub := &a.Sub
	switch {
	case sub.endedAtDANA():
		a.confirmed()
	case !sub.running():
		return sub.wrongState()
	case sub.Ending && (sub.Removed || sub.RemovalUnfinished() || !a.Now.Before(sub.lastTimeToUndoEnding())):
		return fmt.Errorf("%w: the cancellation of subscription %q has taken effect", ErrWrongState, sub.ID)
	case sub.Ending:
		sub.Ending = false
		a.subscriptionEvent(EventUpdated, "it is to renew again")
		a.reopen(CauseEnding)
	case sub.State == SubscriptionPaused:
		a.endPause()
	}
	return nil
}

// endPause also skips the cycles that fell due in it, and that no worker has reached.
func (a *Account) endPause() {
	a.Sub.History.ResumedAt = a.Now
	for _, inv := range a.Invoices {
		if inv.Open() && inv.Untried() && a.Sub.History.inPause(inv.DueTime) {
			a.endInvoice(inv, stop{state: InvoiceSkipped, reason: reasonPaused})
		}
	}
	a.setState(SubscriptionActive, EventResumed, "")
	a.checkSoon() // to tell the cycles of the pause from those that follow it
}

// Cancel ends the subscription for good. Cancelling it again starts its removal at
// DANA again. The caller is expected to try that removal at once.
func (a *Account) Cancel() {
	a.cancel("")
	a.startRemoval(a.Now.Add(a.Policy.MinWait))
}

func (a *Account) cancel(reason string) {
	switch a.Sub.State {
	case SubscriptionCancelled:
		return
	case SubscriptionEnded: // the shop has been told
		a.setState(SubscriptionCancelled, EventUpdated, reason)
	default:
		a.setState(SubscriptionCancelled, EventCancelled, reason)
	}
	a.Sub.Ending = false
	a.stopOpenInvoices()
}

// CancelAtPeriodEnd charges no further cycle, and leaves the cancellation to endIfDue.
func (a *Account) CancelAtPeriodEnd() {
	switch {
	case a.Sub.State == SubscriptionCancelled, a.Sub.Ending:
	case a.Sub.running():
		a.Sub.Ending = true
		a.subscriptionEvent(EventUpdated, "it ends with its present period")
	default: // nothing is left to wait for, and nothing may bring it back
		a.cancel("")
		a.startRemoval(a.Now)
	}
}

// CancelTime returns when a cancellation at the period's end takes effect, or zero.
func (sub *Subscription) CancelTime() time.Time {
	if !sub.Ending {
		return time.Time{}
	}
	return sub.coveredThrough()
}

// lastTimeToUndoEnding is earlier for a static amount, which has to be removed at DANA
// before the next deduction: a day before, or at once if that day is not known.
func (sub *Subscription) lastTimeToUndoEnding() time.Time {
	if sub.StaticAmount {
		return sub.PaidThrough.Add(-24 * time.Hour)
	}
	return sub.coveredThrough()
}

// endIfDue ends a subscription whose time has come.
func (a *Account) endIfDue() {
	sub := &a.Sub
	if !sub.running() {
		return
	}
	removeOnce := func() {
		if !sub.Removed && !sub.RemovalNeedsToken && sub.RemoveAt.IsZero() {
			a.startRemoval(a.Now)
		}
	}
	switch {
	case sub.Ending:
		if a.reached(sub.lastTimeToUndoEnding()) {
			removeOnce()
		}
		if a.reached(sub.coveredThrough()) {
			a.cancel("its last period has ended")
		}
	case a.justFailedTooOften():
		a.cancel(fmt.Sprintf("%d invoices in a row have failed", a.Policy.CancelAfterFailures))
		removeOnce()
	case sub.Complete && a.reached(a.latestPeriodEnd()):
		a.setState(SubscriptionEnded, EventCancelled, "it has had all of its cycles")
		a.stopOpenInvoices()
	}
}

// justFailedTooOften counts only failures that were the customer's, so that a bad
// deploy cancels nobody.
func (a *Account) justFailedTooOften() bool {
	limit := a.Policy.CancelAfterFailures
	if limit == 0 || !slices.ContainsFunc(a.Events, func(e Event) bool { return e.Type == EventFailed }) {
		return false
	}
	var inRow int
	for _, inv := range a.Invoices {
		switch {
		case inv.covers():
			inRow = 0
		case inv.failedByCustomer():
			inRow++
		}
	}
	return inRow >= limit
}

package check

import (
	"context"
	"errors"

	"github.com/dana/dana"
)

func paymentCallsInTime(o *observations) finding {
	return inTime(o.refunds.made(), o.charge.atOnce.query.err, o.refund.err, o.refunds.err, o.cancellation.err)
}

func inTime(made bool, errs ...error) finding {
	for _, err := range errs {
		if errors.Is(err, context.DeadlineExceeded) {
			return fails("%s timed out.", sdkError(err).Op)
		}
	}
	if !made {
		return notReached
	}
	return holds("None of the calls that were made timed out.")
}

// shownBy is for an assumption that a step proves by working. If the step fails,
// that may have other causes, which the report gives as why the run stopped.
func shownBy(worked bool, evidence string) finding {
	if !worked {
		return notReached
	}
	return holds("%s", evidence)
}

func pingPassed(o *observations) finding { return shownBy(o.pinged, "Ping verified a reply.") }

func subscriptionCreated(o *observations) finding {
	return shownBy(o.subscription.succeeded(), "A subscription was created.")
}

func subscriptionRenewed(o *observations) finding {
	return shownBy(len(o.notices.reminders) > 0, "The customer bound and checked out, and the subscription renewed.")
}

func chargeAccepted(o *observations) finding {
	return shownBy(o.charge.reply.accepted(), "A charge with nothing else, for the reminder's cycle, was accepted.")
}

func noticesNameYou(o *observations) finding {
	return shownBy(len(o.notices.reminders) > 0 && len(o.notices.payments) > 0, "A reminder and a payment notice were accepted.")
}

func successRepeatsOrder(o *observations) finding {
	switch reply := o.charge.reply; {
	case !reply.accepted():
		return notReached
	case dana.ActionOf(reply.err) == dana.ActionReview:
		return fails("The success names another order, subscription or amount.")
	}
	return holds("Nothing in the success differs from the request.")
}

func endedSubscriptionIsAbsent(o *observations) finding {
	before, after := o.details, o.afterRemoval
	switch {
	case errors.Is(before.err, dana.ErrSubscriptionNotExist) && len(o.notices.reminders) > 0:
		return fails("The query for a live subscription got %v.", before)
	case !after.made() || len(o.notices.reminders) == 0:
		return notChecked("No live subscription was removed.")
	case !before.succeeded():
		return notChecked("The query for the live subscription got %v.", before)
	case errors.Is(after.err, dana.ErrSubscriptionNotExist):
		return holds("The query got %v before the removal, and %v after it.", before, after)
	case after.accepted(), after.refused() && dana.ActionOf(after.err) != dana.ActionFixCredentials:
		return fails("After the removal, the query got %v.", after)
	}
	return notChecked("After the removal, the query got %v.", after)
}

func oldCycleIsRefused(o *observations) finding {
	reply := o.belated.reply
	switch {
	case !reply.made():
		return notChecked("No cycle was opened after an unpaid one.")
	case reply.accepted(), lacksFunds(reply):
		return fails("A charge for the cycle before the open one got %v.", reply)
	case dana.ActionOf(reply.err) == dana.ActionWaitForSchedule, errors.Is(reply.err, dana.ErrSubscriptionScheduleNotExist):
		return holds("A charge for the cycle before the open one got %v.", reply)
	}
	return notChecked("A charge for the cycle before the open one got %v, which says nothing of the cycle.", reply)
}

// isAccepted judges a call that DANA is assumed to take.
func isAccepted[R any](call outcome[R], what string) finding {
	switch {
	case !call.made():
		return notChecked("%s was not sent.", what)
	case call.accepted():
		return holds("%s got %v.", what, call)
	case call.refused():
		return fails("%s got %v.", what, call)
	}
	return notChecked("%s got %v.", what, call)
}

func newOrderAfterDecline(o *observations) finding {
	if !lacksFunds(o.overdraft.reply) {
		return leftToPerson("No charge was declined for lack of funds.")
	}
	return isAccepted(o.replacement.reply, "A new order for the declined cycle")
}

func refundIsAccepted(o *observations) finding { return isAccepted(o.refund, "A partial refund") }

func cancelIsAccepted(o *observations) finding {
	if o.cancellationIgnored() {
		return fails("After a successful cancellation, the query shows %s.", stateIn(o.afterCancellation))
	}
	return isAccepted(o.cancellation, "A cancellation")
}

func refundIsListed(o *observations) finding {
	if o.refunds.succeeded() && timesListed(o) == 0 {
		return fails("An accepted refund is not in its order's list.")
	}
	if timesListed(o) > 0 && o.refunds.resp.Refunds[0].Amount.Minor != partRefund.Minor {
		return fails("A refund of %v is listed as %v.", partRefund, o.refunds.resp.Refunds[0].Amount)
	}
	return isAccepted(o.refunds, "The query for an accepted refund")
}

func paymentNoticeComes(o *observations) finding {
	switch {
	case len(o.notices.payments) > 0:
		return holds("A payment notice came in the %s form.", o.notices.paymentForm)
	case o.charge.atLast.shows(statePaid):
		return fails("A reminder came, but no notice of either payment was accepted.")
	}
	return notReached
}

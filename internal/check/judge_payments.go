package check

import (
	"errors"
	"strings"

	"github.com/dana/dana"
)

func repeatIsSamePayment(o *observations) finding {
	repeat := o.charge.repeat
	first, second := acquirementIn(o.charge.reply), acquirementIn(repeat)
	payments := countPaid(o.charge.rowsIn(o.whole))
	switch {
	case !repeat.made():
		return notReached
	case o.charge.twins() != nil:
		return fails("The same request, sent twice, made the orders %s and %s.", first, second)
	case payments > 1:
		return fails("After the same request was sent twice, the history shows %d payments.", payments)
	case first != "" && first == second:
		return holds("The repeat was answered with the same order.")
	case lacksFunds(repeat):
		return notChecked("The repeat got %v, and with more in the wallet it might have charged.", repeat)
	case repeat.refused() && dana.DispositionOf(repeat.err) != dana.Pending && dana.ActionOf(repeat.err) != dana.ActionFixCredentials:
		return holds("The repeat was declined with %v, and no second payment was seen.", repeat)
	case repeat.accepted() && payments == 1:
		return holds("The repeat succeeded, and the history shows one payment.")
	}
	return notChecked("The repeat got %v, which does not say whether it charged.", repeat)
}

func oneWitnessIsCurrent(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		switch s := c.atOnce; {
		case !c.reply.accepted():
			return notReached
		case s.byQuery() != stateUnseen || s.byHistory() != stateUnseen:
			return holds("Right after the charge, %v.", s)
		case !s.deniedByQuery() || !s.history.read:
			return notChecked("Neither showed the order, but they did not both answer.")
		case !c.atLast.query.succeeded() && o.signUp.atLast.deniedByQuery():
			return notChecked("Neither showed the order, but the query denies older orders too, which settling finds out.")
		}
		return fails("Right after the charge, the query denied the order and the history left it out.")
	})
}

// lacksFunds reports whether an order was declined when it came to paying.
func lacksFunds(reply chargeOutcome) bool {
	return errors.Is(reply.err, dana.ErrBalanceNotEnough) || errors.Is(reply.err, dana.ErrPaymentFailed)
}

func declineIsFinal(o *observations) finding {
	for _, c := range o.orders() {
		_, noticed := noticeOf(c.id, o.notices.payments)
		switch s := c.atLast; {
		case !c.reply.refused():
		case noticed:
			return fails("After %v, a notice said that the order was paid.", c.reply)
		case s.shows(statePaid) || s.shows(stateOpen):
			return fails("After %v, %v.", c.reply, s)
		}
	}
	switch reply, s := o.overdraft.reply, o.overdraft.atLast; {
	case !reply.made():
		return leftToPerson("No charge above the wallet's balance was made.")
	case !reply.accepted() && !reply.refused():
		return notChecked("A charge of %v got %v.", o.overdraft.amount, reply)
	case !lacksFunds(reply):
		return leftToPerson("A charge of %v got %v, which is no decline for lack of funds.", o.overdraft.amount, reply)
	case s.shows(stateEnded), s.deniedByQuery() && s.history.read && o.charge.atLast.shows(statePaid):
		return holds("After %v, %v.", reply, s)
	}
	return notChecked("After %v, no witness could say what became of the order.", o.overdraft.reply)
}

func successMeansPaid(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		switch s := c.atLast; {
		case !c.reply.accepted():
			return notReached
		case s.shows(stateEnded), s.shows(stateOpen) && !s.shows(statePaid):
			return fails("After a success, %v.", s)
		case s.shows(stateOpen):
			return notChecked("The witnesses disagree: %v.", s)
		case s.shows(statePaid):
			return holds("After a success, %v.", s)
		}
		return notChecked("Neither the query nor the history showed the order.")
	})
}

func queryFindsOrder(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		switch first, last := c.atOnce.query, c.atLast.query; {
		case !c.reply.accepted():
			return notReached
		case first.succeeded():
			return holds("The first query after the charge gave the status %s.", first.resp.Status)
		case !first.refused():
			return notChecked("The first query after the charge got %v.", first)
		case last.succeeded():
			return fails("The first query after the charge got %v, and only a later one found the order.", first)
		default:
			return fails("The first query after the charge got %v, and the last one got %v.", first, last)
		}
	})
}

func queryNamesAbsence(o *observations) finding {
	query := o.unknownOrder
	switch {
	case !query.made():
		return notReached
	case errors.Is(query.err, dana.ErrOrderNotExists):
		return holds("An id that was never used got %v.", query)
	case query.accepted(), query.refused() && dana.ActionOf(query.err) != dana.ActionFixCredentials:
		return fails("An id that was never used got %v.", query)
	}
	return notChecked("The query got %v, which says nothing of the order.", query)
}

func amountsInHundredths(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		type reading struct {
			source string
			amount dana.Money
		}
		var readings []reading
		s := c.atLast
		if s.query.succeeded() {
			readings = append(readings, reading{"the query", s.query.resp.Amount})
		}
		if notice, ok := noticeOf(c.id, o.notices.payments); ok {
			readings = append(readings, reading{"the notice", notice.Amount})
		}
		if s.byHistory() == statePaid {
			readings = append(readings, reading{"the history", s.rows[0].Amount})
		}
		var sources []string
		for _, r := range readings {
			if r.amount.Minor != c.amount.Minor {
				return fails("A charge of %v reads as %v in %s.", c.amount, r.amount, r.source)
			}
			sources = append(sources, r.source)
		}
		if s.byHistory() != statePaid {
			return notChecked("The history showed no payment whose amount could be compared.")
		}
		return holds("A charge of %v reads the same in each of these: %s.", c.amount, strings.Join(sources, ", "))
	})
}

// timesListed counts the trial's refund among those of its order, which has no other.
func timesListed(o *observations) int {
	if !o.refunds.succeeded() {
		return 0
	}
	return len(o.refunds.resp.Refunds)
}

func repeatIsSameRefund(o *observations) finding {
	first, repeat := o.refund, o.refundRepeat
	named := repeat.succeeded() && first.resp.RefundID != "" && repeat.resp.RefundID != ""
	switch {
	case !repeat.made():
		return notChecked("No refund was accepted that could be repeated.")
	case timesListed(o) > 1, named && first.resp.RefundID != repeat.resp.RefundID:
		return fails("The same refund, sent twice, was made twice.")
	case named:
		return holds("The repeat was answered with the same refund.")
	case timesListed(o) == 1 && (repeat.accepted() || repeat.refused()):
		return holds("The repeat got %v, and DANA lists one refund.", repeat)
	}
	return notChecked("The repeat got %v, and the list of refunds does not say what it did.", repeat)
}

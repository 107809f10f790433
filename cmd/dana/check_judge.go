package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dana/dana"
)

// A judge blames an assumption only on evidence against that very one. Where
// another failure hides the answer, its finding is "not checked".

type verdict string

const (
	verdictHolds      verdict = "holds"
	verdictFails      verdict = "fails"
	verdictNotChecked verdict = "not checked"
)

type finding struct {
	verdict     verdict
	evidence    string
	needsPerson bool // it is not checked, and no unattended run could have
}

func holds(format string, args ...any) finding {
	return finding{verdict: verdictHolds, evidence: fmt.Sprintf(format, args...)}
}

func fails(format string, args ...any) finding {
	return finding{verdict: verdictFails, evidence: fmt.Sprintf(format, args...)}
}

func notChecked(format string, args ...any) finding {
	return finding{verdict: verdictNotChecked, evidence: fmt.Sprintf(format, args...)}
}

func leftToPerson(format string, args ...any) finding {
	return finding{verdictNotChecked, fmt.Sprintf(format, args...), true}
}

var (
	notReached = notChecked("The run did not get that far.")
	noRow      = notChecked("The history did not show the order.")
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
	switch s := o.charge.atOnce; {
	case !o.charge.reply.accepted():
		return notReached
	case s.byQuery() != stateUnseen || s.byHistory() != stateUnseen:
		return holds("Right after the charge, %v.", s)
	case errors.Is(s.query.err, dana.ErrOrderNotExists) && s.history.read:
		return fails("Right after the charge, the query denied the order and the history left it out.")
	}
	return notChecked("Neither showed the order, but they did not both answer.")
}

// lacksFunds reports whether an order was declined when it came to paying.
func lacksFunds(reply chargeOutcome) bool {
	return errors.Is(reply.err, dana.ErrBalanceNotEnough) || errors.Is(reply.err, dana.ErrPaymentFailed)
}

func declineIsFinal(o *observations) finding {
	switch reply, s := o.overdraft.reply, o.overdraft.atLast; {
	case !reply.made():
		return leftToPerson("No charge above the wallet's balance was made.")
	case !reply.accepted() && !reply.refused():
		return notChecked("A charge of %v got %v.", o.overdraft.amount, reply)
	case reply.refused() && (s.shows(statePaid) || s.shows(stateOpen)):
		return fails("After %v, %v.", reply, s)
	case !lacksFunds(reply):
		return leftToPerson("A charge of %v got %v, which is no decline for lack of funds.", o.overdraft.amount, reply)
	case s.shows(stateEnded), errors.Is(s.query.err, dana.ErrOrderNotExists) && s.history.read && o.charge.atLast.shows(statePaid):
		return holds("After %v, %v.", reply, s)
	}
	return notChecked("After %v, no witness could say what became of the order.", o.overdraft.reply)
}

func successMeansPaid(o *observations) finding {
	switch s := o.charge.atLast; {
	case !o.charge.reply.accepted():
		return notReached
	case s.shows(stateEnded), s.shows(stateOpen) && !s.shows(statePaid):
		return fails("After a success, %v.", s)
	case s.shows(statePaid):
		return holds("After a success, %v.", s)
	}
	return notChecked("Neither the query nor the history showed the order.")
}

func queryFindsOrder(o *observations) finding {
	switch first, last := o.charge.atOnce.query, o.charge.atLast.query; {
	case !o.charge.reply.accepted():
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

func historyIsReadable(o *observations) finding {
	switch h := o.charge.atLast.history; {
	case h.read:
		return holds("The history gave %d rows.", len(h.rows))
	case isRefusal(h.err):
		return fails("The history was refused with %s.", codeOf(h.err))
	case h.err != nil:
		return notChecked("Reading the history got %s.", codeOf(h.err))
	}
	return notReached
}

func historyIsCurrent(o *observations) finding {
	switch first := o.charge.atOnce; {
	case !o.charge.reply.accepted():
		return notReached
	case len(first.rows) > 0:
		return holds("The first reading after the charge showed the order.")
	case !first.history.read:
		return notChecked("The first reading after the charge got %s.", codeOf(first.history.err))
	case len(o.charge.atLast.rows) > 0:
		return fails("The first reading after the charge left the order out, and a later one showed it.")
	}
	return fails("No reading after the charge showed the order.")
}

func historyIsPaged(o *observations) finding {
	whole, paged := o.whole.rows, o.paged.rows
	switch {
	case !o.whole.read || len(whole) < 2:
		return notChecked("There was no steady history of two rows or more to page through.")
	case o.paged.read && len(paged) == len(whole):
		return holds("Pages of one row gave all %d rows.", len(whole))
	case o.paged.read, sdkError(o.paged.err).Op == "AllTransactions": // which blames the pages, not a call
		return fails("Pages of one row gave %d of %d rows.", len(paged), len(whole))
	}
	return notChecked("A page got %s.", codeOf(o.paged.err))
}

// rowHas judges one id in the charge's row.
func rowHas(o *observations, member, want string, of func(dana.Transaction) string) finding {
	rows := o.charge.atLast.rows
	if len(rows) == 0 {
		return noRow
	}
	if got := of(rows[0]); got != want {
		return fails("The order's row has the %s %q, not %q.", member, got, want)
	}
	return holds("The order's row has the right %s.", member)
}

func historyNamesOrder(o *observations) finding {
	return rowHas(o, "MERCHANT_TRANS_ID", o.charge.id, func(row dana.Transaction) string { return row.MerchantTransID })
}

func historyNamesCycle(o *observations) finding {
	return rowHas(o, "trxId", o.charge.cycle, func(row dana.Transaction) string { return row.TransactionID })
}

func historyHasAcquirementID(o *observations) finding {
	if o.charge.acquirementID() == "" || o.charge.atLast.byHistory() != statePaid {
		return notChecked("No paid row could be compared with an acquirementId.")
	}
	return rowHas(o, "externalTrxId", o.charge.acquirementID(), func(row dana.Transaction) string { return row.ExternalTransactionID })
}

func amountsInHundredths(o *observations) finding {
	type reading struct {
		source string
		amount dana.Money
	}
	var readings []reading
	s := o.charge.atLast
	if s.query.succeeded() {
		readings = append(readings, reading{"the query", s.query.resp.Amount})
	}
	if notice, ok := o.notices.paymentOf(o.charge.id); ok {
		readings = append(readings, reading{"the notice", notice.Amount})
	}
	if s.byHistory() == statePaid {
		readings = append(readings, reading{"the history", s.rows[0].Amount})
	}
	var sources []string
	for _, r := range readings {
		if r.amount.Minor != o.charge.amount.Minor {
			return fails("A charge of %v reads as %v in %s.", o.charge.amount, r.amount, r.source)
		}
		sources = append(sources, r.source)
	}
	if s.byHistory() != statePaid {
		return notChecked("The history showed no payment whose amount could be compared.")
	}
	return holds("A charge of %v reads the same in each of these: %s.", o.charge.amount, strings.Join(sources, ", "))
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

// cardOrderHas judges what the gateway says it charged.
func cardOrderHas(o *observations, agrees func(charged dana.Money) bool) finding {
	charged := sdkError(o.cardCharge.err).CardOrder
	if o.cardCharge.succeeded() {
		charged = &o.cardCharge.resp.Order
	}
	switch {
	case !o.cardAsked:
		return noCard
	case !o.cardCharge.made():
		return notReached
	case charged == nil || !charged.Status.Paid():
		return notChecked("The card was not charged: the gateway gave %v.", o.cardCharge)
	case !agrees(charged.Amount):
		return fails("Asked for %v, the gateway reports %v.", o.cardAmount, charged.Amount)
	}
	return holds("Asked for %v, the gateway reports %v.", o.cardAmount, charged.Amount)
}

var noCard = leftToPerson("No stored card was given.")

func cardInMajorUnits(o *observations) finding {
	return cardOrderHas(o, func(charged dana.Money) bool { return charged.Minor == o.cardAmount.Minor })
}

func cardInAccountCurrency(o *observations) finding {
	return cardOrderHas(o, func(charged dana.Money) bool { return charged.Currency == o.cardAmount.Currency })
}

func cardQueryFindsOrder(o *observations) finding {
	switch query := o.cardQuery; {
	case !o.cardAsked:
		return noCard
	case query.succeeded():
		return holds("The query gave the status %s.", query.resp.Order.Status)
	case !o.cardCharge.succeeded() || dana.DispositionOf(query.err) != dana.Fail:
		return notChecked("There was no confirmed charge, or no answer to its query.")
	default:
		return fails("The query for a paid charge got %v.", query)
	}
}

func cardCallsInTime(o *observations) finding {
	if !o.cardAsked {
		return noCard
	}
	return inTime(o.cardQuery.made(), o.cardCharge.err, o.cardQuery.err)
}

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

func historyListsOpenCycle(o *observations) finding {
	switch {
	case !o.announced.read:
		return notChecked("The history was not read while a cycle was open.")
	case slices.ContainsFunc(o.announced.rows, isAnnouncement):
		return holds("Before the charge, the history had a row in INIT without an order.")
	}
	return fails("Before the charge, the history had no row in INIT without an order.")
}

func historyNamesSignUp(o *observations) finding {
	switch {
	case !o.whole.read || historyNamesOrder(o).verdict != verdictHolds:
		return notChecked("The history was not seen to name any order.")
	case slices.ContainsFunc(o.whole.rows, func(row dana.Transaction) bool { return row.MerchantTransID == o.signUp.id }):
		return holds("A row has the sign-up's id.")
	}
	return fails("No row has the sign-up's id.")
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

func cancelIsAccepted(o *observations) finding { return isAccepted(o.cancellation, "A cancellation") }

func refundIsListed(o *observations) finding {
	if o.refunds.succeeded() && timesListed(o) == 0 {
		return fails("An accepted refund is not in its order's list.")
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

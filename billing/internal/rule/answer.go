package rule

import (
	"errors"
	"slices"

	"github.com/dana/dana"
)

// Outcome is what DANA's answer to one request says, taken by itself.
type Outcome string

// The outcomes of a request. They are stored.
const (
	OutcomePaid     Outcome = "paid"
	OutcomeUnclear  Outcome = "unclear"
	OutcomeConflict Outcome = "conflict"
	OutcomeRefused  Outcome = "refused"  // DANA did not look at the order
	OutcomePutOff   Outcome = "put off"  // the same order may come again
	OutcomeDeclined Outcome = "declined" // this request; an earlier one may have paid
	OutcomeClosed   Outcome = "closed"   // the order has ended unpaid, whatever was sent before
)

// Answer is DANA's answer to one request for a payment.
type Answer struct {
	Outcome Outcome     `json:"outcome"`
	Action  dana.Action `json:"action"`
	Reason  string      `json:"reason"`

	acquirementID               string
	seen, taken, noSubscription bool
}

// AnswerTo classifies the result of a request. evidence is that on which it was
// sent, and nil for an order that went straight out.
func AnswerTo(sent Attempt, evidence *dana.CheckCycleResponse, paid *dana.CreateScheduledPaymentResponse, err error) Answer {
	if err == nil {
		return Answer{Outcome: OutcomePaid, acquirementID: paid.AcquirementID}
	}
	disposition := dana.DispositionOf(err)
	a := Answer{
		Outcome: OutcomeDeclined, Action: dana.ActionOf(err), Reason: err.Error(),
		seen: errors.Is(err, dana.ErrPaymentInProcess), noSubscription: errors.Is(err, dana.ErrSubscriptionNotExist),
	}
	switch {
	case disposition == dana.Fail && a.Action == dana.ActionQuery:
		a.Outcome, a.taken = OutcomeConflict, true
	case a.Action == dana.ActionReview:
		a.Outcome = OutcomeConflict
	case disposition == dana.Pending:
		a.Outcome = OutcomeUnclear
	case sent.Resend && evidence.State == dana.CyclePaid: // and the resend has not shown the id to be taken
		return Answer{Outcome: OutcomePaid, acquirementID: evidence.Payments[0].AcquirementID}
	case errors.Is(err, dana.ErrPaymentFailed), errors.Is(err, dana.ErrOrderIsClosed):
		a.Outcome = OutcomeClosed
	case a.Action == dana.ActionWaitForSchedule, errors.Is(err, dana.ErrRejectByRiskCtl), a.noSubscription:
		a.Outcome = OutcomePutOff
	case disposition == dana.Retry, a.Action == dana.ActionFixCredentials, errors.Is(err, dana.ErrParamIllegal), errors.Is(err, dana.ErrNotConfigured):
		// A bad deploy of credentials or of the merchant id must not fail every invoice that falls due.
		a.Outcome = OutcomeRefused
	}
	return a
}

// ClosedOrder is what DANA shows of an order that it has called closed.
type ClosedOrder struct {
	// Status is empty if the payment query did not find the order.
	Status dana.PaymentStatus
	// Rows are the history's, if Status is empty and HistoryRead is set.
	Rows        []dana.Transaction
	HistoryRead bool
}

// WeighClosed keeps a closed order from having a successor if someone may have
// cancelled it. Only the query tells an order that expired from one that was
// cancelled; without it, any trace of the order leaves doubt.
func (a *Answer) WeighClosed(o Order, transactionID string, shown ClosedOrder) {
	isTrace := func(row dana.Transaction) bool {
		unnamed := row.MerchantTransID == "" && row.TransactionID == transactionID && row.Status != dana.TransactionInit
		return row.MerchantTransID == o.ID || unnamed
	}
	expired := shown.Status == dana.PaymentClosed
	traceless := shown.Status == "" && !o.Seen && shown.HistoryRead && !slices.ContainsFunc(shown.Rows, isTrace)
	if !expired && !traceless {
		a.Action, a.Reason = dana.ActionReview, "the order has ended, and DANA does not show whether someone cancelled it"
	}
}

// IsRefusal reports whether err is DANA's own signed "no", as opposed to an outage,
// a proxy's page, or a reply that cannot be trusted.
func IsRefusal(err error) bool {
	var e *dana.Error
	return errors.As(err, &e) && e.Verified && e.Disposition == dana.Fail
}

// IsNoSubscription reports whether err is DANA's word that it does not have a subscription.
func IsNoSubscription(err error) bool { return errors.Is(err, dana.ErrSubscriptionNotExist) }

// SubscriptionReply classifies the result of querying or removing a subscription.
func SubscriptionReply(err error) Reply {
	switch {
	case err == nil:
		return Confirmed
	case IsNoSubscription(err):
		return Denied
	case IsRefusal(err):
		return Refused
	}
	return Unanswered
}

// TokenReply classifies the result of a call that uses or refreshes a customer's token.
func TokenReply(err error) Reply {
	switch {
	case err == nil:
		return Confirmed
	case dana.ActionOf(err) == dana.ActionRebind:
		return Denied
	case dana.DispositionOf(err) == dana.Fail:
		return Refused
	}
	return Unanswered
}

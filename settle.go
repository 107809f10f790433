package dana

import (
	"context"
	"errors"

	"github.com/dana/dana/internal/evidence"
)

// ErrPaymentCancelled means that settling found the order cancelled, as by
// [Client.CancelPayment]. Unlike a closed order, it calls for no new one.
var ErrPaymentCancelled = errors.New("the order was cancelled")

// opSettle is the Op of settling's errors, whose verdicts need no further evidence.
const opSettle = "SettleScheduledPayment"

// SettleScheduledPayment finds out what became of a request that was [Pending],
// or that may have been sent before a crash. It queries the order, reads the
// subscription's history and resends req, with the [RetryPolicy]'s waits, until
// there is a verdict or ctx ends; without a deadline it takes at most two minutes.
// The Client must have the MerchantID that req was sent with.
//
// If the first request never arrived, the resend is what charges the customer. So it
// looks first, and sends nothing if the history shows the cycle paid in another way.
// A history that cannot be read does not stop the resend; to look without ever
// sending, use [Client.CheckCycle].
//
//   - nil: the order is paid, once. Unless the resend showed that, PaidTime is zero.
//   - [Fail] or [Retry]: the order is unpaid. DANA has ended it, or has declined the
//     resend and the query and the history agree. A refusal or an outage never gives
//     these. The error of a cancelled order matches [ErrPaymentCancelled], with
//     [ActionReview].
//   - [Pending] with [ActionReview]: no verdict. If the error matches ctx.Err() or
//     [context.DeadlineExceeded], time ran out, and you may call again later.
//     Otherwise DANA has another order under this id or contradicts itself, the
//     cycle is paid in another way, or req cannot be sent: do not call again.
func (c *Client) SettleScheduledPayment(ctx context.Context, req CreateScheduledPaymentRequest) (*CreateScheduledPaymentResponse, error) {
	s := settlement{req: req, inquiry: inquiry{
		client: c.withoutResending(), historyClient: c.untraced(), subscriptionID: req.SubscriptionID, cycle: req.TransactionID,
		orders: []CycleOrder{{MerchantTransID: req.Order.MerchantTransID, Amount: req.Order.Amount}},
	}}
	return settle(ctx, c, opSettle, req.Order.MerchantTransID, s.round)
}

// settlement is the settling of one scheduled payment.
type settlement struct {
	inquiry
	req   CreateScheduledPaymentRequest
	found *findings // the latest; nil before the first look
}

// round resends if the latest evidence allows it, and then gathers more; only in that
// order does an absent order confirm a decline. It returns two nils if there is no
// verdict yet.
func (s *settlement) round(ctx context.Context, p *progress) (*CreateScheduledPaymentResponse, *Error) {
	first := s.found == nil
	if first {
		lookCtx, cancel := halfOf(ctx)
		defer cancel()
		// Only the history can stop the first resend, so this one reading is retried.
		s.look(lookCtx, p, evidence.Unanswered)
		s.historyClient = s.client
	}
	known := s.found.orders[0].evidence
	if !evidence.MayResend(known) {
		if !first {
			s.look(ctx, p, evidence.Unanswered)
		}
		return s.verdict(ctx, p, nil)
	}

	paid, resend := s.resend(ctx, p)
	switch {
	case paid != nil:
		return paid, nil
	case resend.Action == ActionReview:
		return nil, resend
	case evidence.Decide(known) == evidence.Paid, unsendable(resend): // another look would add nothing
		s.found.orders[0].evidence.Resend = resendEvidence(resend)
	default:
		s.look(ctx, p, resendEvidence(resend))
	}
	return s.verdict(ctx, p, resend)
}

// look gathers the evidence that follows the latest request for the order.
func (s *settlement) look(ctx context.Context, p *progress, latest evidence.Resend) {
	otherWasOpen := s.found != nil && s.found.orders[0].evidence.History.OtherInProgress
	s.found = s.gather(ctx)
	known := &s.found.orders[0].evidence
	known.Resend = latest
	if otherWasOpen && !known.History.Whole { // an outage does not show that it has ended
		known.History.OtherInProgress = true
	}
	s.testQuery(ctx, s.found)
	p.attempts, p.retryAfter = p.attempts+s.found.attempts, max(p.retryAfter, s.found.retryAfter)
}

// verdict turns the latest evidence into a result. resend is nil if none was made.
func (s *settlement) verdict(ctx context.Context, p *progress, resend *Error) (*CreateScheduledPaymentResponse, *Error) {
	o := &s.found.orders[0]
	witness := s.found.history.result
	if o.queryErr == nil && o.evidence.Query != evidence.QueryAbsent {
		witness = o.query.Result
	}
	review := func(why string) *Error {
		if resend == nil {
			return restingOn(witness, pendingToReview, errors.New(why))
		}
		return resend.withVerdict(pendingToReview, errors.New(why))
	}

	switch evidence.Decide(o.evidence) {
	case evidence.Paid:
		return &CreateScheduledPaymentResponse{
			Result:          witness,
			MerchantTransID: o.MerchantTransID,
			AcquirementID:   o.payment().AcquirementID,
			SubscriptionID:  s.subscriptionID,
			Amount:          o.Amount,
			CreatedTime:     o.query.CreatedTime,
		}, nil
	case evidence.IDTaken:
		return nil, review("DANA has a different order with this id")
	case evidence.Contradicted:
		return nil, review("DANA shows the order paid, and also that it ended unpaid")
	case evidence.PaidOtherwise:
		return nil, review("the history shows the cycle paid, but not provably by this order")
	case evidence.Cancelled:
		return nil, restingOn(witness, failForReview, ErrPaymentCancelled)
	case evidence.Closed:
		if o.evidence.Resend == evidence.Unanswered || resend.Disposition != Fail {
			return nil, restingOn(witness, newOrder, errors.New("the order is closed"))
		}
		return nil, resend // it says why the order was closed
	case evidence.Unpaid:
		return nil, resend
	}

	if resend != nil && unsendable(resend) {
		return nil, resend.withVerdict(pendingToReview, nil)
	}
	if ctx.Err() == nil {
		p.doubt = s.found.doubt(o)
	}
	return nil, nil
}

func unsendable(resend *Error) bool {
	return errors.Is(resend, ErrInvalidRequest) || errors.Is(resend, ErrNotConfigured)
}

func (s *settlement) resend(ctx context.Context, p *progress) (*CreateScheduledPaymentResponse, *Error) {
	ctx, cancel := halfOf(ctx)
	defer cancel()
	paid, err := s.client.CreateScheduledPayment(ctx, s.req)
	if err == nil {
		p.count(paid.Attempts, nil)
		return paid, nil
	}
	failure := errorOf(err)
	p.count(failure.Attempts, err)
	if p.last.Op == "" || ctx.Err() == nil {
		p.last = failure
	}
	if errors.Is(err, ErrPaymentInProcess) || failure.endsOrder() || failure.Verified && failure.Code == codeSuccess {
		s.orders[0].Seen = true
	}
	return nil, failure
}

// resendEvidence tells a decline of the order from a refusal of the caller or a fault.
func resendEvidence(e *Error) evidence.Resend {
	v, listed := createScheduledPayment.codes[e.Code]
	switch {
	case e.Verified && v == failToQuery:
		return evidence.Inconsistent
	case errors.Is(e, ErrPaymentFailed):
		return evidence.PaymentFailed
	case errors.Is(e, ErrOrderIsClosed):
		return evidence.OrderClosed
	case e.Verified && listed && e.Disposition != Pending:
		return evidence.Declined
	}
	return evidence.Unanswered
}

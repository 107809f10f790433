package dana

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana/internal/evidence"
)

// ErrPaymentCancelled means that settling found the order cancelled, as by
// [Client.CancelPayment]. Unlike a closed order, it calls for no new one.
var ErrPaymentCancelled = errors.New("the order was cancelled")

// settleTimeout bounds settling when the caller's context does not.
const settleTimeout = 2 * time.Minute

// SettleScheduledPayment finds out what became of a request that was [Pending],
// or that may have been sent before a crash. It resends req, queries the order and
// reads the subscription's history, with the [RetryPolicy]'s waits, until there is
// a verdict or ctx ends; without a deadline it takes at most two minutes. The
// Client must have the MerchantID that req was sent with.
//
// If the first request never arrived, the resend is what charges the customer. To
// look without that, use [Client.CheckCycle].
//
//   - nil: the order is paid, once. Unless the resend showed that, PaidTime is zero.
//   - [Fail] or [Retry]: the order is unpaid. DANA has ended it, or has declined the
//     resend and the history agrees. A refusal or an outage never gives these. The
//     error of a cancelled order matches [ErrPaymentCancelled], with [ActionReview].
//   - [Pending] with [ActionReview]: no verdict. If the error matches ctx.Err() or
//     [context.DeadlineExceeded], time ran out, and you may call again later.
//     Otherwise DANA has another order under this id, the cycle is paid in another
//     way, or req cannot be sent: do not call again.
func (c *Client) SettleScheduledPayment(ctx context.Context, req CreateScheduledPaymentRequest) (*CreateScheduledPaymentResponse, error) {
	s := settlement{req: req, inquiry: inquiry{
		client: c.withoutResending(), subscriptionID: req.SubscriptionID, cycle: req.TransactionID,
		orders: []CycleOrder{{MerchantTransID: req.Order.MerchantTransID, Amount: req.Order.Amount}},
	}}
	return settle(ctx, c, "SettleScheduledPayment", req.Order.MerchantTransID, s.round)
}

// withoutResending returns a client for settling, whose rounds are the retries.
func (c *Client) withoutResending() *Client {
	single := c.untraced()
	single.retry.MaxAttempts = 1
	return single
}

// progress is what the rounds of one settling have in common.
type progress struct {
	attempts   int           // all requests so far
	retryAfter time.Duration // the longest wait that this round was asked for
	last       *Error        // the latest failure that was not merely cut short
	doubt      string        // why the latest whole round had no verdict
}

// count adds a call, which failed unless err is nil.
func (p *progress) count(attempts int, err error) {
	p.attempts, p.retryAfter = p.attempts+attempts, max(p.retryAfter, errorOf(err).retryAfter)
}

// settle repeats round until it gives a response or an error, or time runs out.
func settle[T any, R interface {
	*T
	response
}](ctx context.Context, c *Client, op, ref string, round func(context.Context, *progress) (R, *Error)) (R, error) {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settleTimeout)
		defer cancel()
	}
	ctx, span := c.startSpan(ctx, op, ref)
	p := progress{last: new(Error), doubt: "DANA did not answer"}
	for n := 1; ; n++ {
		p.retryAfter = 0
		resp, failure := round(ctx, &p)
		if resp != nil {
			resp.result().Attempts = p.attempts
			span.end(ctx, *resp.result(), nil)
			return resp, nil
		}
		if failure == nil {
			if c.retry.wait(ctx, n, p.retryAfter) == nil {
				continue
			}
			failure = p.last.withVerdict(pendingToReview, fmt.Errorf("no verdict in time: %w; %s", ctx.Err(), p.doubt))
		}
		failure.Attempts = p.attempts
		span.end(ctx, Result{}, failure)
		return nil, failure.withOp(op)
	}
}

// settlement is the settling of one scheduled payment.
type settlement struct {
	inquiry
	req CreateScheduledPaymentRequest
}

// round resends, and then gathers evidence; only in that order does an absent order
// confirm a decline. It returns two nils if there is no verdict yet.
func (s *settlement) round(ctx context.Context, p *progress) (*CreateScheduledPaymentResponse, *Error) {
	paid, resend := s.resend(ctx, p)
	switch {
	case paid != nil:
		return paid, nil
	case errors.Is(resend, ErrOrderIsClosed):
		return nil, s.closed(ctx, p, resend)
	case resend.final, resend.Action == ActionReview:
		return nil, resend
	}

	found := s.gather(ctx)
	o := &found.orders[0]
	p.count(o.query.Attempts, o.queryErr)
	p.count(found.historyResult.Attempts, found.historyErr)
	o.evidence.Resend = resendEvidence(resend)

	witness := found.historyResult
	if o.evidence.Query != evidence.QueryFailed && o.evidence.Query != evidence.QueryAbsent {
		witness = o.query.Result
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
		return nil, resend.withVerdict(pendingToReview, errors.New("DANA has a different order with this id"))
	case evidence.PaidOtherwise:
		return nil, resend.withVerdict(pendingToReview, errors.New("the history shows the cycle paid, but not provably by this order"))
	case evidence.Cancelled:
		return nil, restingOn(witness, orderCancelled, ErrPaymentCancelled)
	case evidence.Closed:
		if o.evidence.Resend != evidence.Declined || resend.Disposition != Fail {
			return nil, restingOn(witness, orderEnded, errors.New("the order is closed"))
		}
		fallthrough // the decline says why it was closed
	case evidence.Unpaid:
		resend.final = true
		return nil, resend
	}

	if errors.Is(resend, ErrInvalidRequest) || errors.Is(resend, ErrNotConfigured) {
		return nil, resend.withVerdict(pendingToReview, nil)
	}
	if ctx.Err() == nil {
		if p.doubt = o.doubt(); found.historyErr != nil {
			p.doubt = "the history could not be read whole: " + found.historyErr.Error()
		}
	}
	return nil, nil
}

// closed follows ORDER_IS_CLOSED with a query, since DANA may say that of a cancelled
// order too. The code needs no confirming, but the query may contradict it.
func (s *settlement) closed(ctx context.Context, p *progress, resend *Error) *Error {
	o := s.query(ctx, s.orders[0])
	p.count(o.query.Attempts, o.queryErr)
	switch q := o.evidence.Query; {
	case q == evidence.QueryPaid, o.evidence.QueryAmountDiffers:
		return resend.withVerdict(pendingToReview, fmt.Errorf("the query shows an order with this id that is paid, or for another amount: %v", o.query.Amount.Decimal()))
	case q == evidence.QueryInProgress:
		s.orders[0].Seen, p.doubt = true, o.doubt()
		return nil
	case q == evidence.QueryCancelled:
		return restingOn(o.query.Result, orderCancelled, ErrPaymentCancelled)
	}
	return resend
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
	if errors.Is(err, ErrPaymentInProcess) || failure.Verified && failure.Code == codeSuccess {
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
	case e.Verified && listed && e.Disposition != Pending:
		return evidence.Declined
	}
	return evidence.Unanswered
}

// restingOn returns a verdict for which a query's reply is the evidence.
func restingOn(reply Result, v verdict, cause error) *Error {
	failure := v.because(cause)
	failure.Result = reply.withoutCode()
	return failure
}

// SettleRefund finds out what became of a refund that was [Pending], or that may
// have been sent before a crash. It never resends, as DANA does not say what a
// repeated refund does. It queries the order's refunds, with the [RetryPolicy]'s
// waits, until this one shows or ctx ends; without a deadline it takes at most two
// minutes.
//
//   - nil: DANA has accepted the refund.
//   - [Pending] with [ActionReview]: no verdict, since an absent refund may yet
//     arrive. If the error matches ctx.Err() or [context.DeadlineExceeded], time ran
//     out, and you may call again later. Otherwise DANA has another refund under
//     this id, or req is invalid: do not call again.
func (c *Client) SettleRefund(ctx context.Context, req RefundPaymentRequest) (*RefundPaymentResponse, error) {
	single := c.withoutResending()
	return settle(ctx, c, "SettleRefund", req.MerchantRefundID, func(ctx context.Context, p *progress) (*RefundPaymentResponse, *Error) {
		check := call{endpoint: &refundPayment, problems: req.validate()}
		if failure := check.refuse(&c.config); failure != nil {
			return nil, failure.withVerdict(pendingToReview, nil)
		}
		list, err := single.QueryRefunds(ctx, QueryRefundsRequest{AcquirementID: req.AcquirementID})
		if err != nil {
			if p.count(errorOf(err).Attempts, err); ctx.Err() == nil {
				p.last, p.doubt = errorOf(err), "the order's refunds could not be queried"
			}
			return nil, nil
		}
		p.count(list.Attempts, nil)
		p.last, p.doubt = restingOn(list.Result, pendingToReview, nil), "DANA does not list the refund"

		var accepted *RefundPaymentResponse
		for _, r := range list.Refunds {
			switch {
			case r.MerchantRefundID != req.MerchantRefundID:
			case r.Amount != Money{} && !r.Amount.matches(req.Amount), accepted != nil:
				return nil, restingOn(list.Result, pendingToReview, fmt.Errorf("DANA has another refund with this id, for %v", r.Amount))
			case agrees(r.Status, string(RefundSuccess)):
				accepted = &RefundPaymentResponse{Result: list.Result, RefundID: r.RefundID}
			default:
				p.doubt = fmt.Sprintf("the refund has the status %.32q, whose meaning is not documented", r.Status)
			}
		}
		return accepted, nil
	})
}

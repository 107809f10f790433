package dana

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana/internal/redact"
)

// settleTimeout bounds settling when the caller's context does not.
const settleTimeout = 2 * time.Minute

// SettleScheduledPayment finds out what became of a request that was [Pending],
// or that may have been sent before a crash. It resends req and queries the
// order, with the [RetryPolicy]'s waits, until there is a verdict or ctx ends;
// without a deadline it takes at most two minutes. If the first request never
// arrived, the resend is what charges the customer. The Client must have the
// MerchantID that req was sent with.
//
//   - nil: the order is paid, once. If the query showed that, PaidTime is zero. The
//     query names no subscription, so never use an order id for a second request.
//   - [Fail] or [Retry]: the order is unpaid. DANA has closed it, or declined the
//     resend and has shown no sign of the order. A refusal or an outage never gives these.
//   - [Pending] with [ActionReview]: no verdict. If the error matches ctx.Err() or
//     [context.DeadlineExceeded], time ran out, and you may call again later.
//     Otherwise DANA's order differs from req, or req cannot be sent: do not call again.
func (c *Client) SettleScheduledPayment(ctx context.Context, req CreateScheduledPaymentRequest) (*CreateScheduledPaymentResponse, error) {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settleTimeout)
		defer cancel()
	}
	s := settlement{client: *c, req: req}
	s.client.retry.MaxAttempts = 1 // the rounds are the retries
	for round := 1; ; round++ {
		paid, failure := s.round(ctx)
		if paid != nil {
			paid.Attempts = s.attempts
			return paid, nil
		}
		if failure == nil {
			if c.retry.wait(ctx, round, s.retryAfter) == nil {
				continue
			}
			failure = s.last.as(pendingToReview, fmt.Errorf("no verdict in time: %w", ctx.Err()))
		}
		failure.Attempts = s.attempts
		return nil, failure.in("SettleScheduledPayment")
	}
}

type settlement struct {
	client     Client
	req        CreateScheduledPaymentRequest
	attempts   int // resends and queries
	retryAfter time.Duration
	last       *Error // the latest resend that was not merely cut short
	seen       bool   // DANA has shown that it has the order, so a later absence is no proof
}

// resend takes at most half of the time left, so that a resend which hangs cannot
// keep the query from running.
func (s *settlement) resend(ctx context.Context) (*CreateScheduledPaymentResponse, *Error) {
	deadline, _ := ctx.Deadline()
	ctx, cancel := context.WithTimeout(ctx, time.Until(deadline)/2)
	defer cancel()
	paid, err := s.client.CreateScheduledPayment(ctx, s.req)
	if err == nil {
		s.attempts++
		return paid, nil
	}
	failure := errorOf(err)
	s.attempts, s.retryAfter = s.attempts+failure.Attempts, failure.retryAfter
	s.seen = s.seen || errors.Is(err, ErrPaymentInProcess)
	if s.last == nil || ctx.Err() == nil {
		s.last = failure
	}
	return nil, failure
}

// query goes without the token, which may be why the resend was refused.
func (s *settlement) query(ctx context.Context) (order *QueryPaymentResponse, absent bool) {
	order, err := s.client.QueryPayment(ctx, QueryPaymentRequest{MerchantTransID: s.req.Order.MerchantTransID})
	if err == nil {
		s.attempts, s.seen = s.attempts+1, true
		return order, false
	}
	failure := errorOf(err)
	s.attempts, s.retryAfter = s.attempts+failure.Attempts, max(s.retryAfter, failure.retryAfter)
	return new(QueryPaymentResponse), !s.seen && errors.Is(err, ErrOrderNotExists)
}

// round resends and then queries; only in that order does an absent order confirm
// a decline. It returns two nils if there is no verdict yet.
func (s *settlement) round(ctx context.Context) (*CreateScheduledPaymentResponse, *Error) {
	paid, resend := s.resend(ctx)
	if paid != nil || resend.settled || resend.Action == ActionReview {
		return paid, resend
	}
	order, absent := s.query(ctx)
	switch {
	case order.Status == PaymentSuccess:
		return s.confirm(order, resend)
	case order.Status == PaymentClosed || order.Status == PaymentCancelled:
		if declinesOrder(resend) && resend.Disposition == Fail {
			return nil, resend.stands()
		}
		return nil, s.fromQuery(order, orderEnded, fmt.Errorf("the order is %s", order.Status))
	case absent && declinesOrder(resend):
		return nil, resend.stands()
	case inconsistent(resend): // a later round could take the other order's payment for this one's
		return nil, resend.as(pendingToReview, errors.New("DANA has a different order with this id"))
	case errors.Is(resend, ErrInvalidRequest), errors.Is(resend, ErrNotConfigured):
		return nil, resend.as(pendingToReview, nil)
	}
	return nil, nil
}

// confirm accepts a paid order only if it is the one that was requested.
func (s *settlement) confirm(order *QueryPaymentResponse, resend *Error) (*CreateScheduledPaymentResponse, *Error) {
	if inconsistent(resend) || !order.amount.agrees(s.req.Order.Amount) {
		return nil, s.fromQuery(order, pendingToReview, fmt.Errorf("a different order with this id is paid, for %v", order.Amount))
	}
	return &CreateScheduledPaymentResponse{
		Result:          order.Result,
		MerchantTransID: s.req.Order.MerchantTransID,
		AcquirementID:   order.AcquirementID,
		SubscriptionID:  s.req.SubscriptionID,
		Amount:          s.req.Order.Amount,
		CreatedTime:     order.CreatedTime,
	}, nil
}

// fromQuery returns a verdict that rests on the query. The query's own success
// code is left out, so that nobody takes it for the payment's.
func (s *settlement) fromQuery(order *QueryPaymentResponse, v verdict, cause error) *Error {
	failure := v.because(redact.Error(cause, s.req.AccessToken, s.client.config.ClientSecret))
	failure.Result = order.Result
	failure.ResultStatus, failure.Code, failure.CodeID, failure.Message = "", "", "", ""
	return failure
}

// declinesOrder reports whether DANA looked at the order and turned it down, as
// opposed to refusing the caller, having a fault, or knowing another such order.
func declinesOrder(e *Error) bool {
	_, listed := createScheduledPayment.codes[e.Code]
	return listed && e.Verified && e.Disposition != Pending && !inconsistent(e)
}

func inconsistent(e *Error) bool {
	return e.Verified && createScheduledPayment.codes[e.Code] == failToQuery
}

// stands marks a decline as the order's last word.
func (e *Error) stands() *Error {
	e.settled = true
	return e
}

// as gives e another verdict, and a further cause unless that is nil.
func (e *Error) as(v verdict, cause error) *Error {
	e.Disposition, e.Action = v.disposition, v.action
	e.addCause(cause)
	return e
}

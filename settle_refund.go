package dana

import (
	"context"
	"fmt"
)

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

package dana

import (
	"cmp"
	"context"
	"log/slog"
	"time"

	"github.com/dana/dana/internal/loose"
)

var refundPayment = endpoint{
	name:        "RefundPayment",
	protocol:    openAPI{},
	path:        "/dana/acquiring/refund/refund.htm",
	function:    "dana.acquiring.refund.refund",
	version:     "2.0",
	timeout:     paymentTimeout,
	success:     "ACCEPTED_SUCCESS",
	movesMoney:  true,
	resendAfter: unsent,
}

// RefundPaymentRequest is the input of [Client.RefundPayment].
type RefundPaymentRequest struct {
	// AccessToken is the customer's, and is sent if given.
	AccessToken Secret `json:"accessToken,omitempty"`
	// MerchantRefundID is your unique id for this refund, DANA's requestId.
	// Required, at most 64 characters.
	MerchantRefundID string `json:"merchantRefundId"`
	// AcquirementID is the paid order's. Required.
	AcquirementID string `json:"acquirementId"`
	// Amount is the order's, or a part of it. Required.
	Amount Money `json:"amount"`
	// AppliedTime is when the refund was decided. It is required rather than taken
	// from the clock, so that a stored request stays the same request.
	AppliedTime time.Time `json:"appliedTime"`
	// Reason is sent if given.
	Reason string `json:"reason,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r RefundPaymentRequest) LogValue() slog.Value { return printed(r) }

// RefundPaymentResponse is a refund that is accepted, but not yet paid out.
type RefundPaymentResponse struct {
	Result
	RefundID string
}

// RefundPayment gives all or part of a payment back to the customer's balance.
//
// It is resent only if it was not sent. Its own failure codes are not documented,
// so they are all [Pending]. Then pass the same request to [Client.SettleRefund].
//
// Vendor reference: dana.acquiring.refund.refund, in https://github.com/dana-id/php_client.
func (c *Client) RefundPayment(ctx context.Context, req RefundPaymentRequest) (*RefundPaymentResponse, error) {
	type reply struct{ RefundID loose.String }
	return invoke(ctx, c, call{
		endpoint: &refundPayment,
		problems: req.validate(),
		ref:      req.MerchantRefundID,
		amount:   req.Amount,
		token:    req.AccessToken,
		body:     req.wire(c.config.MerchantID),
	}, func(r reply) (*RefundPaymentResponse, error) {
		return &RefundPaymentResponse{RefundID: string(r.RefundID)}, nil
	})
}

func (r *RefundPaymentRequest) validate() (p problems) {
	p.optional("AccessToken", string(r.AccessToken), maxToken)
	p.required("MerchantRefundID", r.MerchantRefundID, maxID)
	p.required("AcquirementID", r.AcquirementID, maxID)
	p.amount("Amount", r.Amount)
	p.required("AppliedTime", wireTime(r.AppliedTime), unlimited)
	p.time("AppliedTime", r.AppliedTime)
	p.optional("Reason", r.Reason, unlimited)
	return p
}

type refundBody struct {
	RequestID         string     `json:"requestId"`
	MerchantID        string     `json:"merchantId"`
	AcquirementID     string     `json:"acquirementId"`
	RefundAmount      valueMoney `json:"refundAmount"`
	RefundAppliedTime string     `json:"refundAppliedTime"`
	ActorType         string     `json:"actorType"`
	RefundReason      string     `json:"refundReason,omitempty"`
	Destination       string     `json:"destination"`
	EnvInfo           platform   `json:"envInfo"`
}

func (r *RefundPaymentRequest) wire(merchantID string) refundBody {
	return refundBody{
		RequestID:         r.MerchantRefundID,
		MerchantID:        merchantID,
		AcquirementID:     r.AcquirementID,
		RefundAmount:      r.Amount.asValue(),
		RefundAppliedTime: wireTime(r.AppliedTime),
		ActorType:         "SYSTEM",
		RefundReason:      r.Reason,
		Destination:       "TO_BALANCE",
		// DANA's 2022 client sends SYSTEM here, but a stored request must keep its body.
		EnvInfo: fixedPlatform,
	}
}

var queryRefunds = endpoint{
	name:        "QueryRefunds",
	protocol:    openAPI{},
	path:        "/dana/acquiring/refund/query.htm",
	function:    "dana.acquiring.refund.query",
	version:     "2.0",
	timeout:     paymentTimeout,
	success:     codeSuccess,
	resendAfter: anyInterruption,
}

// QueryRefundsRequest is the input of [Client.QueryRefunds]. It takes exactly one
// of the three ids.
type QueryRefundsRequest struct {
	// AccessToken is the customer's, and is sent if given.
	AccessToken     Secret `json:"accessToken,omitempty"`
	RefundID        string `json:"refundId,omitempty"`
	AcquirementID   string `json:"acquirementId,omitempty"`
	MerchantTransID string `json:"merchantTransId,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r QueryRefundsRequest) LogValue() slog.Value { return printed(r) }

// QueryRefundsResponse lists the refunds that match, which may be none.
type QueryRefundsResponse struct {
	Result
	Refunds []Refund
}

// RefundStatus is the state of a [Refund].
type RefundStatus string

// RefundSuccess is the only known state. Any other is kept as it is, and does not
// say that the refund failed.
const RefundSuccess RefundStatus = "SUCCESS"

// Refund is a refund at DANA. What DANA left out is zero.
type Refund struct {
	RefundID         string
	MerchantRefundID string
	Amount           Money
	Reason           string
	Status           RefundStatus
	AcceptedTime     time.Time
	RefundedTime     time.Time
}

// QueryRefunds returns one refund, or all refunds of an order.
//
// Vendor reference: dana.acquiring.refund.query, in https://github.com/dana-id/php_client.
func (c *Client) QueryRefunds(ctx context.Context, req QueryRefundsRequest) (*QueryRefundsResponse, error) {
	var p problems
	p.optional("AccessToken", string(req.AccessToken), maxToken)
	p.oneOf([]string{"RefundID", "AcquirementID", "MerchantTransID"}, req.RefundID, req.AcquirementID, req.MerchantTransID)
	type body struct {
		orderRef
		RefundID string `json:"refundId,omitempty"`
	}
	return invoke(ctx, c, call{
		endpoint: &queryRefunds,
		problems: p,
		ref:      cmp.Or(req.RefundID, req.AcquirementID, req.MerchantTransID),
		token:    req.AccessToken,
		body:     body{orderRef{c.config.MerchantID, req.MerchantTransID, req.AcquirementID}, req.RefundID},
	}, refundsReply.response)
}

type refundsReply struct {
	RefundInfos loose.Nested[[]*struct {
		RefundID, RequestID, RefundReason, RefundStatus loose.String
		RefundAmount                                    openAPIMoney
		RefundAcceptedTime, RefundedTime                loose.Time
	}]
}

func (r refundsReply) response() (*QueryRefundsResponse, error) {
	resp := new(QueryRefundsResponse)
	for _, info := range r.RefundInfos.V {
		if info == nil {
			continue
		}
		resp.Refunds = append(resp.Refunds, Refund{
			RefundID:         string(info.RefundID),
			MerchantRefundID: string(info.RequestID),
			Amount:           info.RefundAmount.Money,
			Reason:           string(info.RefundReason),
			Status:           RefundStatus(info.RefundStatus),
			AcceptedTime:     info.RefundAcceptedTime.Time,
			RefundedTime:     info.RefundedTime.Time,
		})
	}
	return resp, nil
}

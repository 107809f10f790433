package dana

import (
	"context"
	"errors"
	"fmt"
)

var queryCardOrder = endpoint{
	name:        "QueryCardOrder",
	protocol:    cardAPI{},
	path:        "/hosted-checkout/query",
	timeout:     cardTimeout,
	resendAfter: anyInterruption,
}

// QueryCardOrderRequest is the input of [Client.QueryCardOrder]. It takes exactly
// one of the two ids.
type QueryCardOrderRequest struct {
	MerchantReference string `json:"merchantReference,omitempty"`
	OrderID           int64  `json:"orderId,omitempty"`
}

// QueryCardOrderResponse is a card order in any state.
type QueryCardOrderResponse struct {
	Result
	Order CardOrder
}

// QueryCardOrder returns a card order, and is the only way to settle a [Pending]
// card charge. The charge is paid if Order.Status.Paid() and Order.Amount is
// yours, and unpaid if the status is [CardClosed]. An order that stays
// [CardOpen], or that is not found, is for a person to review: an error here says
// nothing about the charge.
//
// Vendor page: "/hosted-checkout/query" at https://docs.bbmsl.com.
func (c *Client) QueryCardOrder(ctx context.Context, req QueryCardOrderRequest) (*QueryCardOrderResponse, error) {
	var p problems
	p.optional("MerchantReference", req.MerchantReference, maxID)
	p.notNegative("OrderID", req.OrderID)
	if (req.MerchantReference == "") == (req.OrderID == 0) {
		p.add("exactly one of", "MerchantReference, OrderID is required")
	}
	type body struct {
		MerchantID string `json:"merchantId"`
		QueryCardOrderRequest
	}
	return invoke(ctx, c, call{
		endpoint: &queryCardOrder,
		problems: p,
		ref:      req.MerchantReference,
		body:     body{c.config.card().MerchantID, req},
	}, req.read)
}

func (r QueryCardOrderRequest) read(reply cardReply) (*QueryCardOrderResponse, error) {
	var cause error
	switch order := reply.order(); {
	case reply.ResponseCode != cardSuccess || order == CardOrder{}:
		cause = errors.New("the gateway returned no order")
	case r.MerchantReference != "" && order.MerchantReference != r.MerchantReference, r.OrderID != 0 && order.ID != r.OrderID:
		cause = fmt.Errorf("the gateway answered about another order, %q", order.MerchantReference)
	default:
		return &QueryCardOrderResponse{Order: order}, nil
	}
	return nil, reply.attach(failForReview.because(cause))
}

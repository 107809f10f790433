package dana

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/dana/dana/internal/loose"
)

var queryPayment = endpoint{
	name:        "QueryPayment",
	protocol:    openAPI{},
	path:        "/dana/acquiring/order/query.htm",
	function:    "dana.acquiring.order.query",
	version:     "2.0",
	timeout:     paymentTimeout,
	success:     codeSuccess,
	codes:       codes{"ORDER_NOT_EXISTS": fixRequest},
	resendAfter: anyInterruption,
}

// PaymentStatus is the state of an order at DANA. One that DANA adds later is
// kept as it is.
type PaymentStatus string

// The states of an order. Only the last two say that it is unpaid for good.
const (
	PaymentInit           PaymentStatus = "INIT"
	PaymentPaying         PaymentStatus = "PAYING"          // on the way to success
	PaymentMerchantAccept PaymentStatus = "MERCHANT_ACCEPT" // on the way to success
	PaymentSuccess        PaymentStatus = "SUCCESS"         // stays so after a refund
	PaymentClosed         PaymentStatus = "CLOSED"
	PaymentCancelled      PaymentStatus = "CANCELLED"
)

// QueryPaymentRequest is the input of [Client.QueryPayment]. It takes exactly one
// of the two ids.
type QueryPaymentRequest struct {
	// AccessToken is the customer's, and is sent if given.
	AccessToken     Secret `json:"accessToken,omitempty"`
	MerchantTransID string `json:"merchantTransId,omitempty"`
	AcquirementID   string `json:"acquirementId,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r QueryPaymentRequest) LogValue() slog.Value { return printed(r) }

// QueryPaymentResponse is an order in any state. What DANA left out is zero.
type QueryPaymentResponse struct {
	Result
	MerchantTransID string
	AcquirementID   string
	Title           string
	Amount          Money
	Status          PaymentStatus
	Frozen          bool
	CreatedTime     time.Time
	ExpiryTime      time.Time

	amount openAPIMoney // as given, to tell an absent amount from zero
}

// QueryPayment returns an order. A nil error says that it exists; whether it is
// paid is in Status. [ErrOrderNotExists] does not prove that a charge still on
// its way will not land, so settle with [Client.SettleScheduledPayment].
//
// Vendor reference: dana.acquiring.order.query, in https://github.com/dana-id/php_client.
func (c *Client) QueryPayment(ctx context.Context, req QueryPaymentRequest) (*QueryPaymentResponse, error) {
	order := orderRef{c.config.MerchantID, req.MerchantTransID, req.AcquirementID}
	return invoke(ctx, c, call{
		endpoint: &queryPayment,
		problems: order.validate(req.AccessToken),
		ref:      cmp.Or(req.MerchantTransID, req.AcquirementID),
		token:    req.AccessToken,
		body:     order,
	}, req.read)
}

type paymentReply struct {
	MerchantTransID, AcquirementID, OrderTitle loose.String
	AmountDetail                               loose.Nested[struct{ OrderAmount openAPIMoney }]
	TimeDetail                                 loose.Detail[struct{ CreatedTime, ExpiryTime loose.Time }]
	StatusDetail                               loose.Nested[struct {
		AcquirementStatus loose.String
		Frozen            loose.Bool
	}]
}

func (r *QueryPaymentRequest) read(reply paymentReply) (*QueryPaymentResponse, error) {
	if r.MerchantTransID != "" && !agrees(reply.MerchantTransID, r.MerchantTransID) ||
		r.AcquirementID != "" && !agrees(reply.AcquirementID, r.AcquirementID) {
		return nil, failForReview.because(fmt.Errorf("DANA answered about another order, %q", reply.MerchantTransID))
	}
	return &QueryPaymentResponse{
		MerchantTransID: string(reply.MerchantTransID),
		AcquirementID:   string(reply.AcquirementID),
		Title:           string(reply.OrderTitle),
		Amount:          reply.AmountDetail.V.OrderAmount.Money,
		Status:          PaymentStatus(reply.StatusDetail.V.AcquirementStatus),
		Frozen:          bool(reply.StatusDetail.V.Frozen),
		CreatedTime:     reply.TimeDetail.V.CreatedTime.Time,
		ExpiryTime:      reply.TimeDetail.V.ExpiryTime.Time,
		amount:          reply.AmountDetail.V.OrderAmount,
	}, nil
}

var cancelPayment = endpoint{
	name:     "CancelPayment",
	protocol: openAPI{},
	path:     "/dana/acquiring/order/cancel.htm",
	function: "dana.acquiring.order.cancel",
	version:  "2.0",
	timeout:  paymentTimeout,
	success:  codeSuccess,
	codes: codes{
		"ORDER_NOT_EXISTS":             failToQuery, // a charge on its way may still land
		"ORDER_IS_CLOSED":              failToQuery,
		"ORDER_IS_FROZEN":              failForReview,
		"CANCEL_EXPIRED":               failForReview,
		"AGREEMENT_CANCEL_NOT_ALLOWED": failForReview,
		"ORDER_HAS_BEEN_REFUNDED":      failForReview,
		"ORDER_HAS_BEEN_DISPUTED":      failForReview,
		"ORDER_HAS_BEEN_VOIDED":        failForReview,
		"ORDER_HAS_BEEN_CONFIRMED":     failForReview,
		"ORDER_HAS_BEEN_ACCEPTED":      failForReview,
		"BALANCE_NOT_ENOUGH":           checkFunds,
		"MERCHANT_NOT_EXIST":           fixCredentials,
		"MERCHANT_STATUS_ABNORMAL":     fixCredentials,
		"USER_NOT_EXISTS":              checkAccount,
		"USER_STATUS_ABNORMAL":         checkAccount,
		"ACCOUNT_STATUS_ABNORMAL":      checkAccount,
	},
	movesMoney:  true,
	resendAfter: unsent,
}

// CancelPaymentRequest is the input of [Client.CancelPayment]. It takes exactly
// one of the two ids.
type CancelPaymentRequest struct {
	// AccessToken is the customer's, and is sent if given.
	AccessToken     Secret `json:"accessToken,omitempty"`
	MerchantTransID string `json:"merchantTransId,omitempty"`
	AcquirementID   string `json:"acquirementId,omitempty"`
	// Reason is sent if given.
	Reason string `json:"reason,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r CancelPaymentRequest) LogValue() slog.Value { return printed(r) }

// CancelPaymentResponse says that the payment now counts as never made.
type CancelPaymentResponse struct {
	Result
	CancelledTime time.Time
}

// CancelPayment undoes an order, paid or not. It is DANA's way out of a charge
// that stays unclear. A [Fail] says that the cancellation had no effect, and
// nothing about whether the order is paid.
//
// It is resent only if it was not sent. If it is [Pending], [Client.QueryPayment]
// shows whether the order is [PaymentCancelled].
//
// Vendor reference: dana.acquiring.order.cancel, in https://github.com/dana-id/php_client.
func (c *Client) CancelPayment(ctx context.Context, req CancelPaymentRequest) (*CancelPaymentResponse, error) {
	order := orderRef{c.config.MerchantID, req.MerchantTransID, req.AcquirementID}
	p := order.validate(req.AccessToken)
	p.optional("Reason", req.Reason, unlimited)
	type body struct {
		orderRef
		CancelReason string `json:"cancelReason,omitempty"`
	}
	type reply struct{ CancelledTime loose.Time }
	return invoke(ctx, c, call{
		endpoint: &cancelPayment,
		problems: p,
		ref:      cmp.Or(req.MerchantTransID, req.AcquirementID),
		token:    req.AccessToken,
		body:     body{order, req.Reason},
	}, func(r reply) (*CancelPaymentResponse, error) {
		return &CancelPaymentResponse{CancelledTime: r.CancelledTime.Time}, nil
	})
}

// orderRef names an order on the wire.
type orderRef struct {
	MerchantID      string `json:"merchantId"`
	MerchantTransID string `json:"merchantTransId,omitempty"`
	AcquirementID   string `json:"acquirementId,omitempty"`
}

func (o orderRef) validate(token Secret) (p problems) {
	p.optional("AccessToken", string(token), maxToken)
	p.oneOf([]string{"MerchantTransID", "AcquirementID"}, o.MerchantTransID, o.AcquirementID)
	return p
}

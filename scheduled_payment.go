package dana

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/dana/dana/internal/loose"
)

var createScheduledPayment = endpoint{
	name:     "CreateScheduledPayment",
	protocol: openAPI{},
	path:     "/dana/acquiring/order/subscription/apply.htm",
	function: "dana.acquiring.order.subscription.apply",
	version:  "1.0",
	timeout:  paymentTimeout,
	success:  codeSuccess,
	codes: codes{
		"PAYMENT_IN_PROCESS":              passingFault,
		"UNKNOWN_EXCEPTION":               passingFault,
		"INVALID_SUBSCRIPTION_SCHEDULE":   waitForSchedule,
		"SUBSCRIPTION_PAYMENT_NOT_READY":  waitForSchedule,
		"REJECT_BY_RISK_CTL":              retryLater,
		"ORDER_IS_CLOSED":                 orderEnded,
		"PAYMENT_FAILED":                  orderEnded,
		"ORDER_NOT_CONSISTENT":            failToQuery, // an order with this id exists and may be paid
		"REPEAT_REQ_INCONSISTENT":         failToQuery,
		"BALANCE_NOT_ENOUGH":              checkFunds,
		"USER_STATUS_IS_FROZEN":           checkAccount,
		"AMOUNT_IS_NOT_CORRECT":           fixRequest,
		"INVALID_SUBSCRIPTION_AMOUNT":     fixRequest,
		"INVALID_USER_INFO":               fixRequest,
		"PARAM_ILLEGAL":                   fixRequest,
		"PARAM_MISSING":                   fixRequest,
		"SUBSCRIPTION_NOT_EXIST":          fixRequest,
		"SUBSCRIPTION_SCHEDULE_NOT_EXIST": fixRequest,
		"TRX_ID_EMPTY":                    fixRequest,
		"USER_NOT_EXIST":                  fixRequest,
		"WITHOUT_AVAILABLE_PAY_METHOD":    fixRequest,
	},
	movesMoney:  true,
	resendAfter: anyInterruption,
}

// defaultProductCode is the one in DANA's sample. It is part of what makes a
// resend the same order, so it can never change.
const defaultProductCode = "51051000101000100052"

// CreateScheduledPaymentRequest is the input of [Client.CreateScheduledPayment].
// Store it before you send it, so that you can send the same one after a crash.
type CreateScheduledPaymentRequest struct {
	// AccessToken is the customer's, and is sent if given. It is not part of the
	// message body, so a resend may carry a refreshed one.
	AccessToken Secret `json:"accessToken,omitempty"`
	// SubscriptionID and TransactionID come from the cycle's [Reminder]. Both are
	// required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
	TransactionID  string `json:"transactionId"`
	Order          Order  `json:"order"`

	// ProductCode replaces the default, 51051000101000100052.
	ProductCode string `json:"productCode,omitempty"`
	// NotificationURL is where DANA sends this order's [PaymentNotice].
	NotificationURL string `json:"notificationUrl,omitempty"`
	// PayReturnURL is the order's PAY_RETURN address.
	PayReturnURL string `json:"payReturnUrl,omitempty"`
	// MCC is the merchant category code.
	MCC     string  `json:"mcc,omitempty"`
	EnvInfo EnvInfo `json:"envInfo,omitzero"`
	// ExtendInfo is passed on to DANA, usually as JSON text.
	ExtendInfo string `json:"extendInfo,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r CreateScheduledPaymentRequest) LogValue() slog.Value { return printed(r) }

// CreateScheduledPaymentResponse is a paid order.
type CreateScheduledPaymentResponse struct {
	Result
	MerchantTransID string
	// AcquirementID is DANA's id for the order. A refund needs it.
	AcquirementID  string
	SubscriptionID string
	Amount         Money
	// CreatedTime and PaidTime are zero if DANA did not give them.
	CreatedTime time.Time
	PaidTime    time.Time
	// CheckoutURL is usually empty, since the customer has nothing to confirm.
	CheckoutURL string
}

// CreateScheduledPayment charges one cycle of a subscription. A nil error means
// that this order is paid, by this request or by an identical earlier one.
//
// It is resent after passing trouble, which is safe because DANA goes by
// Order.MerchantTransID. If the error is [Pending], the customer may have paid:
// pass the same request to [Client.SettleScheduledPayment].
//
// Vendor page: "Create Subscription Scheduled Payment" at https://dashboard.dana.id/api-docs-v2.
func (c *Client) CreateScheduledPayment(ctx context.Context, req CreateScheduledPaymentRequest) (*CreateScheduledPaymentResponse, error) {
	return invoke(ctx, c, call{
		endpoint: &createScheduledPayment,
		problems: req.validate(),
		ref:      req.Order.MerchantTransID,
		amount:   req.Order.Amount,
		token:    req.AccessToken,
		body:     req.wire(c.config.MerchantID),
	}, req.read)
}

func (r *CreateScheduledPaymentRequest) validate() (p problems) {
	p.optional("AccessToken", string(r.AccessToken), maxToken)
	p.required("SubscriptionID", r.SubscriptionID, maxID)
	p.required("TransactionID", r.TransactionID, maxID)
	r.Order.validate(&p)
	p.optional("ProductCode", r.ProductCode, unlimited)
	p.optional("NotificationURL", r.NotificationURL, unlimited)
	p.optional("PayReturnURL", r.PayReturnURL, unlimited)
	p.optional("MCC", r.MCC, unlimited)
	r.EnvInfo.validate(&p)
	p.optional("ExtendInfo", r.ExtendInfo, unlimited)
	return p
}

type scheduledPaymentBody struct {
	ProductCode      string            `json:"productCode"`
	MerchantID       string            `json:"merchantId"`
	TransactionID    string            `json:"transactionId"`
	PaymentMode      string            `json:"paymentMode"`
	SubscriptionID   string            `json:"subscriptionId"`
	Order            wireOrder         `json:"order"`
	NotificationURLs []notificationURL `json:"notificationUrls,omitempty"`
	MCC              string            `json:"mcc,omitempty"`
	EnvInfo          wireEnvInfo       `json:"envInfo"`
	ExtendInfo       string            `json:"extendInfo,omitempty"`
}

type notificationURL struct {
	URL  string `json:"url"`
	Type string `json:"type"`
}

func (r *CreateScheduledPaymentRequest) wire(merchantID string) *scheduledPaymentBody {
	b := &scheduledPaymentBody{
		ProductCode:    cmp.Or(r.ProductCode, defaultProductCode),
		MerchantID:     merchantID,
		TransactionID:  r.TransactionID,
		PaymentMode:    "AUTO_DEBIT",
		SubscriptionID: r.SubscriptionID,
		Order:          r.Order.wire(),
		MCC:            r.MCC,
		EnvInfo:        wireEnvInfo{fixedPlatform, r.EnvInfo},
		ExtendInfo:     r.ExtendInfo,
	}
	for _, u := range []notificationURL{{r.NotificationURL, "NOTIFICATION"}, {r.PayReturnURL, "PAY_RETURN"}} {
		if u.URL != "" {
			b.NotificationURLs = append(b.NotificationURLs, u)
		}
	}
	return b
}

// scheduledPaymentReply spells out its names, as an exact match decodes faster.
type scheduledPaymentReply struct {
	MerchantTransID loose.String `json:"merchantTransId"`
	AcquirementID   loose.String `json:"acquirementId"`
	SubscriptionID  loose.String `json:"subscriptionId"`
	CheckoutURL     loose.String `json:"checkoutUrl"`
	OrderAmount     openAPIMoney `json:"orderAmount"`
	CreatedTime     loose.Time   `json:"createdTime"`
	PaidTime        loose.Time   `json:"paidTime"`
}

// read accepts a success only if it is about the order that r asked for, and
// leaves nothing for the customer to do.
func (r *CreateScheduledPaymentRequest) read(reply scheduledPaymentReply) (*CreateScheduledPaymentResponse, error) {
	if !agrees(reply.MerchantTransID, r.Order.MerchantTransID) || !agrees(reply.SubscriptionID, r.SubscriptionID) || !reply.OrderAmount.agrees(r.Order.Amount) {
		return nil, pendingToReview.because(fmt.Errorf("DANA confirmed order %q of subscription %q for %v, which is not what was requested",
			reply.MerchantTransID, reply.SubscriptionID, reply.OrderAmount.Money))
	}
	if reply.CheckoutURL != "" && reply.PaidTime.IsZero() {
		return nil, pendingToQuery.because(errors.New("the success has a checkoutUrl and no paidTime, so the order may be waiting for the customer"))
	}
	return &CreateScheduledPaymentResponse{
		MerchantTransID: r.Order.MerchantTransID,
		AcquirementID:   string(reply.AcquirementID),
		SubscriptionID:  r.SubscriptionID,
		Amount:          r.Order.Amount,
		CreatedTime:     reply.CreatedTime.Time,
		PaidTime:        reply.PaidTime.Time,
		CheckoutURL:     string(reply.CheckoutURL),
	}, nil
}

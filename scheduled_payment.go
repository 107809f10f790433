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
		"ORDER_IS_CLOSED":                 newOrder,
		"PAYMENT_FAILED":                  newOrder,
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
// It is resent after passing trouble, on the assumption that DANA charges one
// Order.MerchantTransID only once. If the error is [Pending], the customer may have
// paid: pass the same request to [Client.SettleScheduledPayment].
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

// Order is one try at collecting a cycle's payment.
type Order struct {
	// MerchantTransID is the idempotency key: under a new one the customer pays
	// again. Derive it from the cycle's TransactionID and a counter that goes up
	// only after a settled decline. Required, at most 64 characters.
	MerchantTransID string `json:"merchantTransId"`
	// Title is required.
	Title string `json:"title"`
	// Amount is required and must be positive.
	Amount Money `json:"amount"`

	MerchantTransType string `json:"merchantTransType,omitempty"`
	Memo              string `json:"memo,omitempty"`
	// CreatedTime and ExpiryTime are sent if set, to the second. They never
	// default to the clock, since a resend must be the same request.
	CreatedTime time.Time    `json:"createdTime,omitzero"`
	ExpiryTime  time.Time    `json:"expiryTime,omitzero"`
	Goods       []OrderGoods `json:"goods,omitempty"`
}

// OrderGoods is a line of an [Order]. Every field is optional.
type OrderGoods struct {
	MerchantGoodsID string `json:"merchantGoodsId,omitempty"`
	Description     string `json:"description,omitempty"`
	Category        string `json:"category,omitempty"`
	Price           Money  `json:"price,omitzero"`
	Unit            string `json:"unit,omitempty"`
	// Quantity is a decimal, such as "1" or "3.2".
	Quantity           string `json:"quantity,omitempty"`
	MerchantShippingID string `json:"merchantShippingId,omitempty"`
	SnapshotURL        string `json:"snapshotUrl,omitempty"`
	ExtendInfo         string `json:"extendInfo,omitempty"`
}

// EnvInfo describes where an order came from. Every field is optional, and the
// sourcePlatform and terminalType that DANA fixes are always sent.
type EnvInfo struct {
	SessionID          string `json:"sessionId,omitempty"`
	TokenID            string `json:"tokenId,omitempty"`
	WebsiteLanguage    string `json:"websiteLanguage,omitempty"`
	ClientIP           string `json:"clientIp,omitempty"`
	OSType             string `json:"osType,omitempty"`
	AppVersion         string `json:"appVersion,omitempty"`
	SDKVersion         string `json:"sdkVersion,omitempty"`
	OrderTerminalType  string `json:"orderTerminalType,omitempty"`
	OrderOSType        string `json:"orderOsType,omitempty"`
	MerchantAppVersion string `json:"merchantAppVersion,omitempty"`
	ExtendInfo         string `json:"extendInfo,omitempty"`
}

func (o *Order) validate(p *problems) {
	p.required("Order.MerchantTransID", o.MerchantTransID, maxID)
	p.required("Order.Title", o.Title, unlimited)
	p.amount("Order.Amount", o.Amount)
	p.optional("Order.MerchantTransType", o.MerchantTransType, unlimited)
	p.optional("Order.Memo", o.Memo, unlimited)
	p.time("Order.CreatedTime", o.CreatedTime)
	p.time("Order.ExpiryTime", o.ExpiryTime)
	for i, goods := range o.Goods {
		for _, problem := range goods.validate() {
			*p = append(*p, fmt.Sprintf("Order.Goods[%d].%s", i, problem))
		}
	}
}

func (g *OrderGoods) validate() (p problems) {
	p.optional("MerchantGoodsID", g.MerchantGoodsID, maxID)
	p.optional("Description", g.Description, unlimited)
	p.optional("Category", g.Category, unlimited)
	if free := g.Price.Minor == 0 && currencyNumbers[g.Price.Currency] != ""; !free && g.Price != (Money{}) {
		p.amount("Price", g.Price)
	}
	p.optional("Unit", g.Unit, unlimited)
	p.optional("Quantity", g.Quantity, unlimited)
	p.optional("MerchantShippingID", g.MerchantShippingID, maxID)
	p.optional("SnapshotURL", g.SnapshotURL, unlimited)
	p.optional("ExtendInfo", g.ExtendInfo, unlimited)
	return p
}

func (e *EnvInfo) validate(p *problems) {
	p.optional("EnvInfo.SessionID", e.SessionID, unlimited)
	p.optional("EnvInfo.TokenID", e.TokenID, unlimited)
	p.optional("EnvInfo.WebsiteLanguage", e.WebsiteLanguage, unlimited)
	p.optional("EnvInfo.ClientIP", e.ClientIP, unlimited)
	p.optional("EnvInfo.OSType", e.OSType, unlimited)
	p.optional("EnvInfo.AppVersion", e.AppVersion, unlimited)
	p.optional("EnvInfo.SDKVersion", e.SDKVersion, unlimited)
	p.optional("EnvInfo.OrderTerminalType", e.OrderTerminalType, unlimited)
	p.optional("EnvInfo.OrderOSType", e.OrderOSType, unlimited)
	p.optional("EnvInfo.MerchantAppVersion", e.MerchantAppVersion, unlimited)
	p.optional("EnvInfo.ExtendInfo", e.ExtendInfo, unlimited)
}

type wireOrder struct {
	OrderTitle        string      `json:"orderTitle"`
	OrderAmount       valueMoney  `json:"orderAmount"`
	MerchantTransID   string      `json:"merchantTransId"`
	MerchantTransType string      `json:"merchantTransType,omitempty"`
	OrderMemo         string      `json:"orderMemo,omitempty"`
	CreatedTime       string      `json:"createdTime,omitempty"`
	ExpiryTime        string      `json:"expiryTime,omitempty"`
	Goods             []wireGoods `json:"goods,omitempty"`
}

// wireGoods is OrderGoods, whose members have DANA's names, with another price.
type wireGoods struct {
	OrderGoods
	Price valueMoney `json:"price,omitzero"`
}

type wireEnvInfo struct {
	platform
	EnvInfo
}

func (o *Order) wire() wireOrder {
	w := wireOrder{
		OrderTitle:        o.Title,
		OrderAmount:       o.Amount.asValue(),
		MerchantTransID:   o.MerchantTransID,
		MerchantTransType: o.MerchantTransType,
		OrderMemo:         o.Memo,
		CreatedTime:       wireTime(o.CreatedTime),
		ExpiryTime:        wireTime(o.ExpiryTime),
	}
	for _, goods := range o.Goods {
		w.Goods = append(w.Goods, wireGoods{goods, goods.Price.asValue()})
	}
	return w
}

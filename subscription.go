package dana

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"regexp"
	"slices"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
)

var createSubscription = endpoint{
	name:     "CreateSubscription",
	protocol: openAPI{},
	path:     "/dana/recurring/subscription/createsubscription.htm",
	function: "dana.recurring.openapi.subscription.createSubscription",
	version:  "1.0",
	timeout:  subscriptionTimeout,
	success:  codeSuccess,
	codes: codes{
		"PARTNER_SYSTEM_ERROR": passingFault,
		"USER_NOT_EXIST":       checkAccount,
	},
	resendAfter: unsent | systemError,
}

// Interval is the time between two charges. Make one with [Monthly].
type Interval struct {
	Unit  IntervalUnit `json:"unit"`
	Count int          `json:"count"`
}

// IntervalUnit is what an [Interval] counts.
type IntervalUnit string

// The units that DANA names. It says that it supports only months so far.
const (
	IntervalMonthly IntervalUnit = "MONTHLY"
	IntervalWeekly  IntervalUnit = "WEEKLY"
	IntervalDaily   IntervalUnit = "DAILY"
)

// Monthly returns an interval of n months.
func Monthly(n int) Interval { return Interval{Unit: IntervalMonthly, Count: n} }

// CreateSubscriptionRequest is the input of [Client.CreateSubscription]. Limits
// count characters.
type CreateSubscriptionRequest struct {
	// AccessToken is the customer's, from binding. Required.
	AccessToken Secret `json:"accessToken,omitempty"`
	// MerchantTransID is your unique id for this sign-up. Required, at most 64.
	MerchantTransID string `json:"merchantTransId"`
	// Interval is required.
	Interval Interval          `json:"interval"`
	Goods    SubscriptionGoods `json:"goods"`

	// StaticAmount has DANA deduct the price each cycle, which needs MinPrice to
	// equal MaxPrice. Otherwise you charge with [Client.CreateScheduledPayment].
	StaticAmount bool `json:"staticAmount,omitempty"`
	// Period is the number of payments after which the subscription ends. Zero
	// sets no end.
	Period int `json:"period,omitempty"`
	// TimeZone is the subscription's, such as "GMT+7".
	TimeZone string `json:"timeZone,omitempty"`
	// Message adds detail to the title, which is Goods.Name. At most 256.
	Message string `json:"message,omitempty"`
	// SubMerchantID is a division registered with DANA. At most 64.
	SubMerchantID string `json:"subMerchantId,omitempty"`
	// PayReturnURL is where the customer goes after checkout, in place of the URL
	// in your settings at DANA. At most 2048.
	PayReturnURL string `json:"payReturnUrl,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r CreateSubscriptionRequest) LogValue() slog.Value { return printed(r) }

// SubscriptionGoods is what a customer subscribes to. Limits count characters.
type SubscriptionGoods struct {
	// ExtGoodsID is your id for the product. Required, at most 64.
	ExtGoodsID string `json:"extGoodsId"`
	// Name is also the subscription's title. Required, at most 64.
	Name string `json:"name"`
	// MinPrice and MaxPrice are the range of each charge, which DANA is assumed
	// to enforce. Both are required.
	MinPrice Money `json:"minPrice"`
	MaxPrice Money `json:"maxPrice"`

	// GoodsID is a second id for the product. At most 64.
	GoodsID string `json:"goodsId,omitempty"`
	// Description has at most 1024.
	Description string `json:"description,omitempty"`
	// ExtInfo is passed on to DANA. At most 4096 as JSON.
	ExtInfo map[string]string `json:"extInfo,omitempty"`
}

// CreateSubscriptionResponse is a subscription that is not yet active or paid.
type CreateSubscriptionResponse struct {
	Result
	SubscriptionID string
	// CheckoutURL works only once [Client.StartCheckout] has completed it.
	CheckoutURL string
}

// CreateSubscription creates a subscription, which starts when the customer has
// agreed and paid at checkout.
//
// DANA documents no idempotency rule for it, so it is resent only if it was not
// sent or DANA reported a system error. Sending it again after a lost reply may
// leave a second subscription, which nobody can check out.
//
// Vendor page: "Create Subscription First Payment" at https://dashboard.dana.id/api-docs-v2.
func (c *Client) CreateSubscription(ctx context.Context, req CreateSubscriptionRequest) (*CreateSubscriptionResponse, error) {
	type reply struct{ SubscriptionID, CheckoutURL loose.String }
	return invoke(ctx, c, call{
		endpoint: &createSubscription,
		problems: req.validate(),
		ref:      req.MerchantTransID,
		amount:   req.Goods.MinPrice,
		token:    req.AccessToken,
		body:     req.wire(c.config.MerchantID),
	}, func(r reply) (*CreateSubscriptionResponse, error) {
		if r.SubscriptionID == "" {
			return nil, errors.New("it has no subscriptionId")
		}
		return &CreateSubscriptionResponse{SubscriptionID: string(r.SubscriptionID), CheckoutURL: string(r.CheckoutURL)}, nil
	})
}

var timeZoneFormat = regexp.MustCompile(`^GMT[+-](0?\d|1[0-4])(:[0-5]\d)?$`)

func (r *CreateSubscriptionRequest) validate() (p problems) {
	p.required("AccessToken", string(r.AccessToken), maxToken)
	p.required("MerchantTransID", r.MerchantTransID, maxID)
	if !slices.Contains([]IntervalUnit{IntervalMonthly, IntervalWeekly, IntervalDaily}, r.Interval.Unit) || r.Interval.Count < 1 {
		p.add("Interval", "needs a known unit and a positive count, as in dana.Monthly(1)")
	}
	r.Goods.validate(&p)
	if r.StaticAmount && r.Goods.MinPrice != r.Goods.MaxPrice {
		p.add("StaticAmount", "needs Goods.MinPrice to equal Goods.MaxPrice")
	}
	p.notNegative("Period", int64(r.Period))
	if r.TimeZone != "" && !timeZoneFormat.MatchString(r.TimeZone) {
		p.add("TimeZone", "must be an offset such as GMT+7")
	}
	p.optional("Message", r.Message, 256)
	p.optional("SubMerchantID", r.SubMerchantID, maxID)
	p.webURL("PayReturnURL", r.PayReturnURL)
	return p
}

func (g *SubscriptionGoods) validate(p *problems) {
	p.required("Goods.ExtGoodsID", g.ExtGoodsID, maxID)
	p.required("Goods.Name", g.Name, 64)
	p.optional("Goods.GoodsID", g.GoodsID, maxID)
	p.optional("Goods.Description", g.Description, 1024)

	before := len(*p)
	p.amount("Goods.MinPrice", g.MinPrice)
	p.amount("Goods.MaxPrice", g.MaxPrice)
	switch {
	case len(*p) > before:
	case g.MinPrice.Currency != g.MaxPrice.Currency:
		p.add("Goods.MinPrice", "and Goods.MaxPrice differ in currency")
	case g.MinPrice.Minor > g.MaxPrice.Minor:
		p.add("Goods.MinPrice", "is above Goods.MaxPrice")
	}

	for _, key := range slices.Sorted(maps.Keys(g.ExtInfo)) {
		p.optional("Goods.ExtInfo", key+"="+g.ExtInfo[key], unlimited)
	}
	encoded, _ := envelope.Marshal(g.ExtInfo) // a map of strings always encodes
	p.optional("Goods.ExtInfo", string(encoded), 4096)
}

type subscriptionBody struct {
	SubscriptionVersion string   `json:"subscriptionVersion"`
	RecurringType       string   `json:"recurringType"`
	BizType             string   `json:"bizType"`
	MerchantID          string   `json:"merchantId"`
	MerchantTransID     string   `json:"merchantTransId"`
	SubMerchantID       string   `json:"subMerchantId,omitempty"`
	EnvInfo             platform `json:"envInfo"`
	ExtInfo             struct {
		TimeZone string `json:"TIMEZONE,omitempty"`
		PayMode  string `json:"PAY_MODE"`
		Period   int    `json:"PERIOD,omitempty,string"`
	} `json:"extInfo"`
	SubscriptionInfo struct {
		Title    string `json:"subscriptionTitle"`
		Message  string `json:"subscriptionMessage,omitempty"`
		Interval struct {
			Type  IntervalUnit `json:"type"`
			Value int          `json:"value,string"`
		} `json:"subscriptionIntervalInfo"`
		Goods goodsInfo `json:"goodsInfo"`
	} `json:"subscriptionInfo"`
	PayReturnURL string `json:"payReturnUrl,omitempty"`
}

type goodsInfo struct {
	ExtGoodsID string            `json:"extGoodsId"`
	GoodsID    string            `json:"goodsId,omitempty"`
	GoodsName  string            `json:"goodsName"`
	GoodsType  string            `json:"goodsType"`
	GoodsDesc  string            `json:"goodsDesc,omitempty"`
	Currency   string            `json:"currency"`
	MinPrice   centMoney         `json:"minPrice"`
	MaxPrice   centMoney         `json:"maxPrice"`
	ExtInfo    map[string]string `json:"extInfo,omitempty"`
}

func (r *CreateSubscriptionRequest) wire(merchantID string) *subscriptionBody {
	b := &subscriptionBody{
		SubscriptionVersion: "1",
		RecurringType:       "AUTODEDUCTION",
		BizType:             "USER_BIZ",
		MerchantID:          merchantID,
		MerchantTransID:     r.MerchantTransID,
		SubMerchantID:       r.SubMerchantID,
		EnvInfo:             fixedPlatform,
		PayReturnURL:        r.PayReturnURL,
	}
	if r.StaticAmount {
		b.SubscriptionVersion = "2"
	}
	b.ExtInfo.TimeZone, b.ExtInfo.PayMode, b.ExtInfo.Period = r.TimeZone, "DIRECT", r.Period

	info := &b.SubscriptionInfo
	info.Title, info.Message = r.Goods.Name, r.Message
	info.Interval.Type, info.Interval.Value = r.Interval.Unit, r.Interval.Count
	info.Goods = goodsInfo{
		ExtGoodsID: r.Goods.ExtGoodsID,
		GoodsID:    r.Goods.GoodsID,
		GoodsName:  r.Goods.Name,
		GoodsType:  "EXTERNAL_MERCHANT",
		GoodsDesc:  r.Goods.Description,
		Currency:   r.Goods.MinPrice.Currency,
		MinPrice:   r.Goods.MinPrice.asCent(),
		MaxPrice:   r.Goods.MaxPrice.asCent(),
		ExtInfo:    r.Goods.ExtInfo,
	}
	return b
}

var querySubscription = endpoint{
	name:        "QuerySubscription",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/querySubscriptionById.htm",
	function:    "dana.recurring.openapi.subscription.querySubscriptionById",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: anyInterruption,
}

// QuerySubscriptionRequest is the input of [Client.QuerySubscription].
type QuerySubscriptionRequest struct {
	// SubscriptionID is required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
}

// QuerySubscriptionResponse has the subscription in Raw, because the reply's
// members are not documented.
type QuerySubscriptionResponse struct{ Result }

// QuerySubscription returns what DANA knows of a subscription.
//
// Vendor reference: querySubscriptionById, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) QuerySubscription(ctx context.Context, req QuerySubscriptionRequest) (*QuerySubscriptionResponse, error) {
	var p problems
	p.required("SubscriptionID", req.SubscriptionID, maxID)
	type body struct {
		SubscriptionID string   `json:"subscriptionId"`
		EnvInfo        platform `json:"envInfo"`
	}
	return invoke(ctx, c, call{
		endpoint: &querySubscription,
		problems: p,
		ref:      req.SubscriptionID,
		body:     body{req.SubscriptionID, fixedPlatform},
	}, resultOnly[QuerySubscriptionResponse])
}

var removeSubscription = endpoint{
	name:        "RemoveSubscription",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/removeSubscription.htm",
	function:    "dana.recurring.openapi.subscription.removeSubscription",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: unsent,
}

// RemoveSubscriptionRequest is the input of [Client.RemoveSubscription].
type RemoveSubscriptionRequest struct {
	// AccessToken is the customer's. Required.
	AccessToken Secret `json:"accessToken,omitempty"`
	// SubscriptionID is required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
	// SubMerchantID is the one that the subscription was created with, if any.
	SubMerchantID string `json:"subMerchantId,omitempty"`
}

// LogValue implements [slog.LogValuer], hiding the token.
func (r RemoveSubscriptionRequest) LogValue() slog.Value { return printed(r) }

// RemoveSubscriptionResponse says that the subscription has ended.
type RemoveSubscriptionResponse struct{ Result }

// RemoveSubscription ends a subscription. It refunds nothing.
//
// It is resent only if it was not sent. After a lost reply the subscription may
// be gone already, and a second removal may then be declined.
//
// Vendor reference: removeSubscription, at https://dashboard.dana.id/api-docs-v2.
func (c *Client) RemoveSubscription(ctx context.Context, req RemoveSubscriptionRequest) (*RemoveSubscriptionResponse, error) {
	var p problems
	p.required("AccessToken", string(req.AccessToken), maxToken)
	p.required("SubscriptionID", req.SubscriptionID, maxID)
	p.optional("SubMerchantID", req.SubMerchantID, maxID)
	type body struct {
		SubscriptionID string   `json:"subscriptionId"`
		EnvInfo        platform `json:"envInfo"`
		MerchantID     string   `json:"merchantId"`
		SubMerchantID  string   `json:"subMerchantId,omitempty"`
		NeedNotify     string   `json:"needNotify"`
	}
	return invoke(ctx, c, call{
		endpoint: &removeSubscription,
		problems: p,
		ref:      req.SubscriptionID,
		token:    req.AccessToken,
		body:     body{req.SubscriptionID, fixedPlatform, c.config.MerchantID, req.SubMerchantID, "false"},
	}, resultOnly[RemoveSubscriptionResponse])
}

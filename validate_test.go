package dana_test

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// refused requires that req is refused unsent, with each of wants in the error.
func refused[Q, R any](t *testing.T, call func(*dana.Client, context.Context, Q) (R, error), req Q, wants ...string) {
	t.Helper()
	g := newGateway(t, false, success)
	_, err := call(g.client(), t.Context(), req)
	assert.Zero(t, outcome(t, err, dana.Fail, dana.ActionFixRequest).Attempts)
	require.ErrorIs(t, err, dana.ErrInvalidRequest)
	for _, want := range wants {
		require.ErrorContains(t, err, want)
	}
	assert.Empty(t, g.requests())
}

func TestErrorNamesEveryMissingField(t *testing.T) {
	type c = dana.Client
	refused(t, (*c).CreateSubscription, dana.CreateSubscriptionRequest{}, "AccessToken", "MerchantTransID", "Interval", "Goods.ExtGoodsID", "Goods.Name", "Goods.MinPrice", "Goods.MaxPrice")
	refused(t, (*c).CreateScheduledPayment, dana.CreateScheduledPaymentRequest{TransactionID: " "}, "SubscriptionID", "TransactionID", "Order.MerchantTransID", "Order.Title", "Order.Amount")
	refused(t, (*c).QueryTransactions, dana.QueryTransactionsRequest{PageNum: -1, PageSize: -1, Statuses: []dana.TransactionStatus{"paid"}}, "SubscriptionID", "PageNum", "PageSize", "Statuses[0]")
	refused(t, (*c).TestScheduler, dana.TestSchedulerRequest{}, "SubscriptionID", "Status")
	refused(t, (*c).TokenizationRecurring, dana.TokenizationRecurringRequest{ParentOrderID: -1}, "UserID", "TokenID", "Reason", "Amount", "MerchantReference", "ParentOrderID")
	refused(t, (*c).QuerySubscription, dana.QuerySubscriptionRequest{}, "SubscriptionID")
	refused(t, (*c).RemoveSubscription, dana.RemoveSubscriptionRequest{}, "AccessToken", "SubscriptionID")
	refused(t, (*c).QueryPayment, dana.QueryPaymentRequest{}, "exactly one of MerchantTransID, AcquirementID")
	refused(t, (*c).CancelPayment, dana.CancelPaymentRequest{MerchantTransID: "a", AcquirementID: "b"}, "exactly one of")
	refused(t, (*c).RefundPayment, dana.RefundPaymentRequest{}, "MerchantRefundID", "AcquirementID", "Amount", "AppliedTime")
	refused(t, (*c).QueryRefunds, dana.QueryRefundsRequest{}, "exactly one of RefundID")
	refused(t, (*c).QueryCardOrder, dana.QueryCardOrderRequest{}, "exactly one of MerchantReference, OrderID")
	refused(t, (*c).FinishBinding, dana.FinishBindingRequest{}, "State")
	refused(t, (*c).RefreshToken, dana.RefreshTokenRequest{}, "RefreshToken")
	refused(t, (*c).StartCheckout, dana.StartCheckoutRequest{AccessToken: "a\r\nb"}, "AccessToken has a line break", "DeviceID", "CheckoutURL")
	refused(t, (*c).Call, dana.CallRequest{Path: "@elsewhere.example/x", Body: json.RawMessage(" [] ")}, "Path", "Function", "Body")
}

func TestLimitsCountCharacters(t *testing.T) {
	for field, tt := range map[string]struct {
		limit int
		set   func(*dana.CreateSubscriptionRequest, string)
	}{
		"AccessToken":       {512, func(r *dana.CreateSubscriptionRequest, s string) { r.AccessToken = dana.Secret(s) }},
		"MerchantTransID":   {64, func(r *dana.CreateSubscriptionRequest, s string) { r.MerchantTransID = s }},
		"SubMerchantID":     {64, func(r *dana.CreateSubscriptionRequest, s string) { r.SubMerchantID = s }},
		"Message":           {256, func(r *dana.CreateSubscriptionRequest, s string) { r.Message = s }},
		"Goods.ExtGoodsID":  {64, func(r *dana.CreateSubscriptionRequest, s string) { r.Goods.ExtGoodsID = s }},
		"Goods.GoodsID":     {64, func(r *dana.CreateSubscriptionRequest, s string) { r.Goods.GoodsID = s }},
		"Goods.Name":        {64, func(r *dana.CreateSubscriptionRequest, s string) { r.Goods.Name = s }},
		"Goods.Description": {1024, func(r *dana.CreateSubscriptionRequest, s string) { r.Goods.Description = s }},
		"Goods.ExtInfo":     {4096 - len(`{"k":""}`), func(r *dana.CreateSubscriptionRequest, s string) { r.Goods.ExtInfo = map[string]string{"k": s} }},
		"PayReturnURL":      {2048 - len("https://a/"), func(r *dana.CreateSubscriptionRequest, s string) { r.PayReturnURL = "https://a/" + s }},
	} {
		req := signup()
		tt.set(&req, strings.Repeat("☕", tt.limit))
		_, err := scripted(t, success).CreateSubscription(t.Context(), req)
		require.NoError(t, err, field)
		tt.set(&req, strings.Repeat("a", tt.limit+1))
		refused(t, (*dana.Client).CreateSubscription, req, field+" has ")
		tt.set(&req, "\xff")
		refused(t, (*dana.Client).CreateSubscription, req, field+" is not valid UTF-8")
	}
}

// JSON would replace a bad byte, and so send what the merchant did not ask for.
func TestNoTextOfAChargeMayBeInvalidUTF8(t *testing.T) {
	req := load[dana.CreateScheduledPaymentRequest](t, "scheduled_payment")
	var walk func(name string, v reflect.Value)
	walk = func(name string, v reflect.Value) {
		switch kind := v.Kind(); {
		case v.Type() == reflect.TypeFor[time.Time]() || v.Type() == reflect.TypeFor[dana.Money]():
		case kind == reflect.Slice:
			walk(name+"[0]", v.Index(0))
		case kind == reflect.Struct:
			for i := range v.NumField() {
				walk(name+"."+v.Type().Field(i).Name, v.Field(i))
			}
		default:
			valid := v.String()
			v.SetString("\xff")
			refused(t, (*dana.Client).CreateScheduledPayment, req, name[1:]+" is not valid UTF-8")
			v.SetString(valid)
		}
	}
	walk("", reflect.ValueOf(&req).Elem())
}

func TestBadValues(t *testing.T) {
	for want, change := range map[string]func(*dana.CreateSubscriptionRequest){
		"Goods.MinPrice is above":  func(r *dana.CreateSubscriptionRequest) { r.Goods.MinPrice = dana.IDR(50_001) },
		"differ in currency":       func(r *dana.CreateSubscriptionRequest) { r.Goods.MinPrice = usd(1) },
		"Goods.MaxPrice overflows": func(r *dana.CreateSubscriptionRequest) { r.Goods.MaxPrice = dana.IDR(math.MaxInt64) },
		"must be positive":         func(r *dana.CreateSubscriptionRequest) { r.Goods.MinPrice = dana.IDR(0) },
		`currency "idr"`:           func(r *dana.CreateSubscriptionRequest) { r.Goods.MinPrice.Currency = "idr" },
		"StaticAmount needs":       func(r *dana.CreateSubscriptionRequest) { r.StaticAmount = true },
		"Interval":                 func(r *dana.CreateSubscriptionRequest) { r.Interval = dana.Monthly(0) },
		"Period":                   func(r *dana.CreateSubscriptionRequest) { r.Period = -1 },
		"TimeZone":                 func(r *dana.CreateSubscriptionRequest) { r.TimeZone = "Asia/Jakarta" },
		"PayReturnURL must be":     func(r *dana.CreateSubscriptionRequest) { r.PayReturnURL = "shop.example" },
	} {
		req := signup()
		change(&req)
		refused(t, (*dana.Client).CreateSubscription, req, want)
	}

	req := payment()
	req.Order.ExpiryTime, req.Order.Goods = time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC), []dana.OrderGoods{{Price: dana.IDR(0)}, {Price: dana.IDR(math.MinInt64)}}
	refused(t, (*dana.Client).CreateScheduledPayment, req, "9999; Order.Goods[1].Price overflows")

	for want, amount := range map[string]dana.Money{"is in IDR": dana.IDR(25_000), "above 9,999,999.99": usd(1_000_000_000)} {
		charge := cardCharge()
		charge.Amount = amount
		refused(t, (*dana.Client).TokenizationRecurring, charge, want)
	}
}

func TestSchedulerIsRefusedInProduction(t *testing.T) {
	g := newGateway(t, false, success)
	config := danatest.Config()
	config.Environment, config.BaseURL = dana.Production, g.URL
	_, err := methodNamed("TestScheduler").do(t.Context(), must(dana.NewClient(config)))
	outcome(t, err, dana.Fail, dana.ActionFixRequest)
	require.ErrorContains(t, err, "production")
	assert.Empty(t, g.requests())
}

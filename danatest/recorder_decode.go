package danatest

import (
	"encoding/json"
	"net/url"
	"strconv"
	"time"

	"github.com/dana/dana"
)

// readings returns each request of the SDK that gives req on the wire.
func readings(req *request) []any {
	if req.head == nil {
		return readingsByPath(req)
	}
	var envelope struct {
		Request struct{ Body json.RawMessage }
	}
	_ = json.Unmarshal(req.raw, &envelope) // it has a head, so it is an envelope
	head := fields(req.head)
	return append(readingsByPath(req), dana.CallRequest{
		Path: req.path, Function: head.text("function"), Version: head.text("version"),
		AccessToken: dana.Secret(req.token()), Body: envelope.Request.Body,
	})
}

func readingsByPath(req *request) []any {
	body, token := fields(req.body), dana.Secret(req.token())
	subscriptionID, transID, acquirementID := body.text("subscriptionId"), body.text("merchantTransId"), body.text("acquirementId")
	snapToken, deviceID := dana.Secret(body.text("additionalInfo.accessToken")), body.text("additionalInfo.deviceId")
	switch req.path {
	case PathCreateSubscription:
		return []any{sentSubscription(body, token)}
	case PathQuerySubscription:
		return []any{dana.QuerySubscriptionRequest{SubscriptionID: subscriptionID}}
	case PathRemoveSubscription:
		return []any{dana.RemoveSubscriptionRequest{AccessToken: token, SubscriptionID: subscriptionID, SubMerchantID: body.text("subMerchantId")}}
	case PathQueryTransactions:
		return []any{sentQuery(req)}
	case PathTestScheduler:
		return []any{dana.TestSchedulerRequest{SubscriptionID: subscriptionID, Status: dana.ScheduleStatus(body.text("scheduleStatus"))}}
	case PathCreateScheduledPayment:
		return []any{sentPayment(body, token)}
	case PathQueryPayment:
		return []any{dana.QueryPaymentRequest{AccessToken: token, MerchantTransID: transID, AcquirementID: acquirementID}}
	case PathCancelPayment:
		return []any{dana.CancelPaymentRequest{AccessToken: token, MerchantTransID: transID, AcquirementID: acquirementID, Reason: body.text("cancelReason")}}
	case PathRefundPayment:
		return []any{dana.RefundPaymentRequest{
			AccessToken: token, MerchantRefundID: body.text("requestId"), AcquirementID: acquirementID,
			Amount: body.money("refundAmount"), AppliedTime: body.time("refundAppliedTime"), Reason: body.text("refundReason"),
		}}
	case PathQueryRefunds:
		return []any{dana.QueryRefundsRequest{AccessToken: token, RefundID: body.text("refundId"), AcquirementID: acquirementID, MerchantTransID: transID}}
	case PathApplyToken:
		if body.text("grantType") == "REFRESH_TOKEN" {
			return []any{dana.RefreshTokenRequest{RefreshToken: dana.Secret(body.text("refreshToken"))}}
		}
		return []any{dana.FinishBindingRequest{Query: url.Values{"authCode": {body.text("authCode")}}}}
	case PathApplyOTT:
		return []any{dana.ApplyOTTRequest{AccessToken: snapToken, DeviceID: deviceID}, dana.StartCheckoutRequest{AccessToken: snapToken, DeviceID: deviceID}}
	case PathUnbind:
		return []any{dana.UnbindRequest{
			AccessToken: snapToken, DeviceID: deviceID, SubMerchantID: body.text("subMerchantId"), MerchantReference: body.text("partnerReferenceNo"),
		}}
	case PathTokenizationRecurring:
		return []any{sentCardCharge(body)}
	case PathQueryCardOrder:
		return []any{dana.QueryCardOrderRequest{MerchantReference: body.text("merchantReference"), OrderID: body.integer("orderId")}}
	}
	return nil
}

func sentSubscription(body fields, token dana.Secret) dana.CreateSubscriptionRequest {
	info, goods := body.at("subscriptionInfo"), body.at("subscriptionInfo.goodsInfo")
	price := func(name string) dana.Money {
		return dana.Money{Minor: goods.integer(name + ".cent"), Currency: goods.text("currency")}
	}
	var extInfo map[string]string
	_ = json.Unmarshal(encode(goods["extInfo"]), &extInfo) // anything else than strings reads as zero, like any member
	return dana.CreateSubscriptionRequest{
		AccessToken:     token,
		MerchantTransID: body.text("merchantTransId"),
		Interval: dana.Interval{
			Unit:  dana.IntervalUnit(info.text("subscriptionIntervalInfo.type")),
			Count: int(info.integer("subscriptionIntervalInfo.value")),
		},
		Goods: dana.SubscriptionGoods{
			ExtGoodsID:  goods.text("extGoodsId"),
			Name:        goods.text("goodsName"),
			MinPrice:    price("minPrice"),
			MaxPrice:    price("maxPrice"),
			GoodsID:     goods.text("goodsId"),
			Description: goods.text("goodsDesc"),
			ExtInfo:     extInfo,
		},
		StaticAmount:  body.text("subscriptionVersion") == "2",
		Period:        int(body.integer("extInfo.PERIOD")),
		TimeZone:      body.text("extInfo.TIMEZONE"),
		Message:       info.text("subscriptionMessage"),
		SubMerchantID: body.text("subMerchantId"),
		PayReturnURL:  body.text("payReturnUrl"),
	}
}

func sentQuery(req *request) dana.QueryTransactionsRequest {
	body := fields(req.body)
	query := dana.QueryTransactionsRequest{
		SubscriptionID: body.text("subscriptionId"), PageNum: int(body.integer("pageNum")), PageSize: int(body.integer("pageSize")),
	}
	for _, item := range lookup[[]any](body, "status") {
		status, _ := item.(string)
		query.Statuses = append(query.Statuses, dana.TransactionStatus(status))
	}
	return query
}

// sampleProductCode is the one in DANA's sample, which the client sends by default.
const sampleProductCode = "51051000101000100052"

func sentPayment(body fields, token dana.Secret) dana.CreateScheduledPaymentRequest {
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: body.text("subscriptionId"),
		TransactionID:  body.text("transactionId"),
		Order:          sentOrder(body.at("order")),
		MCC:            body.text("mcc"),
		EnvInfo:        sentEnvInfo(body.at("envInfo")),
		ExtendInfo:     body.text("extendInfo"),
	}
	if code := body.text("productCode"); code != sampleProductCode {
		req.ProductCode = code
	}
	for _, u := range body.list("notificationUrls") {
		switch u.text("type") {
		case "NOTIFICATION":
			req.NotificationURL = u.text("url")
		case "PAY_RETURN":
			req.PayReturnURL = u.text("url")
		}
	}
	return req
}

func sentOrder(o fields) dana.Order {
	sent := dana.Order{
		MerchantTransID:   o.text("merchantTransId"),
		Title:             o.text("orderTitle"),
		Amount:            o.money("orderAmount"),
		MerchantTransType: o.text("merchantTransType"),
		Memo:              o.text("orderMemo"),
		CreatedTime:       o.time("createdTime"),
		ExpiryTime:        o.time("expiryTime"),
	}
	for _, goods := range o.list("goods") {
		sent.Goods = append(sent.Goods, dana.OrderGoods{
			MerchantGoodsID:    goods.text("merchantGoodsId"),
			Description:        goods.text("description"),
			Category:           goods.text("category"),
			Price:              goods.money("price"),
			Unit:               goods.text("unit"),
			Quantity:           goods.text("quantity"),
			MerchantShippingID: goods.text("merchantShippingId"),
			SnapshotURL:        goods.text("snapshotUrl"),
			ExtendInfo:         goods.text("extendInfo"),
		})
	}
	return sent
}

func sentEnvInfo(env fields) dana.EnvInfo {
	return dana.EnvInfo{
		SessionID:          env.text("sessionId"),
		TokenID:            env.text("tokenId"),
		WebsiteLanguage:    env.text("websiteLanguage"),
		ClientIP:           env.text("clientIp"),
		OSType:             env.text("osType"),
		AppVersion:         env.text("appVersion"),
		SDKVersion:         env.text("sdkVersion"),
		OrderTerminalType:  env.text("orderTerminalType"),
		OrderOSType:        env.text("orderOsType"),
		MerchantAppVersion: env.text("merchantAppVersion"),
		ExtendInfo:         env.text("extendInfo"),
	}
}

func sentCardCharge(body fields) dana.TokenizationRecurringRequest {
	charged, _ := dana.ParseMoney(body.text("amount"), cardCurrency) // zero if unreadable, like any member
	return dana.TokenizationRecurringRequest{
		UserID:            body.text("userId"),
		TokenID:           body.integer("tokenId"),
		Reason:            body.text("reason"),
		Amount:            charged,
		MerchantReference: body.text("merchantReference"),
		ParentOrderID:     body.integer("parentOrderId"),
		CallbackURLs: dana.CardCallbackURLs{
			Success: body.text("callbackUrl.success"),
			Fail:    body.text("callbackUrl.fail"),
			Cancel:  body.text("callbackUrl.cancel"),
			Notify:  body.text("callbackUrl.notify"),
		},
	}
}

// fields reads the members of a request by their dotted paths. Unlike the readers
// of a request it objects to nothing: what is absent or malformed reads as zero.
type fields object

func (f fields) at(path string) fields { return lookup[object](f, path) }

func (f fields) list(path string) []fields {
	return each(lookup[[]any](f, path), func(item any) fields {
		o, _ := item.(object)
		return o
	})
}

// text reads a string, or a number as it is written.
func (f fields) text(path string) string {
	return lookup[string](f, path) + lookup[json.Number](f, path).String()
}

func (f fields) integer(path string) int64 {
	n, _ := strconv.ParseInt(f.text(path), 10, 64)
	return n
}

func (f fields) money(path string) dana.Money {
	return dana.Money{Minor: f.integer(path + ".value"), Currency: f.text(path + ".currency")}
}

func (f fields) time(path string) time.Time {
	t, _ := time.Parse(timeLayout, f.text(path))
	return t.UTC()
}

package danatest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// exactStamp keeps a time's zone and its fraction of a second, so that a test gets
// back what it gave.
func exactStamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339Nano)
}

// moneyOr fills in each part of m that is zero.
func moneyOr(m, otherwise dana.Money) dana.Money {
	return dana.Money{Minor: cmp.Or(m.Minor, otherwise.Minor), Currency: cmp.Or(m.Currency, otherwise.Currency)}
}

func chosenAmount(m dana.Money) amount {
	if m == (dana.Money{}) {
		return nil
	}
	return valueOf(moneyOr(m, dana.IDR(0)))
}

func chosenSubscription(r dana.CreateSubscriptionResponse) object {
	members := subscriptionMembers(nowhere, cmp.Or(r.SubscriptionID, sampleSubscriptionID))
	if r.CheckoutURL != "" {
		members["checkoutUrl"] = r.CheckoutURL
	}
	return members
}

func chosenPayment(req *request, r dana.CreateScheduledPaymentResponse) object {
	return object{
		"merchantTransId": r.MerchantTransID,
		"acquirementId":   r.AcquirementID,
		"subscriptionId":  r.SubscriptionID,
		"orderAmount":     chosenAmount(moneyOr(r.Amount, fields(req.body).money("order.orderAmount"))),
		"createdTime":     exactStamp(cmp.Or(r.CreatedTime, r.PaidTime)),
		"paidTime":        exactStamp(cmp.Or(r.PaidTime, r.CreatedTime)),
		"checkoutUrl":     r.CheckoutURL,
	}
}

func chosenOrder(r dana.QueryPaymentResponse) object {
	return object{
		"merchantTransId": r.MerchantTransID,
		"acquirementId":   r.AcquirementID,
		"orderTitle":      r.Title,
		"amountDetail":    object{"orderAmount": chosenAmount(r.Amount)},
		"timeDetail":      object{"createdTime": exactStamp(r.CreatedTime), "expiryTime": exactStamp(r.ExpiryTime)},
		"statusDetail":    object{"acquirementStatus": r.Status, "frozen": r.Frozen},
	}
}

// chosenPage is the last page, unless its counts say otherwise.
func chosenPage(req *request, r dana.QueryTransactionsResponse) object {
	asked := sentQuery(req)
	number, size := cmp.Or(r.PageNum, asked.PageNum, 1), cmp.Or(r.PageSize, asked.PageSize, 1)
	count, pages := r.TotalCount, r.TotalPages
	switch {
	case count != 0:
		pages = cmp.Or(pages, (count-1)/size+1)
	case len(r.Transactions) > 0 && pages <= number:
		count, pages = (number-1)*size+len(r.Transactions), cmp.Or(pages, number)
	}
	return object{
		"bizOrderInfoList": each(r.Transactions, func(tx dana.Transaction) object { return transactionMembers(req, tx) }),
		"paginator":        object{"pageNum": number, "pageSize": size, "totalCount": count, "totalPage": pages},
	}
}

// transactionMembers invents no id, because settling takes a row's ids for evidence.
func transactionMembers(req *request, tx dana.Transaction) object {
	return object{
		"subscriptionId": cmp.Or(tx.SubscriptionID, lookup[string](req.body, "subscriptionId")),
		"trxId":          tx.TransactionID,
		"externalTrxId":  tx.ExternalTransactionID,
		"trxStatus":      string(cmp.Or(tx.Status, dana.TransactionSuccess)),
		"trxAmount":      chosenAmount(tx.Amount),
		"goodsType":      tx.GoodsType,
		"extInfo": object{
			"MERCHANT_TRANS_ID":     tx.MerchantTransID,
			"PAYMENT_AMOUNT":        chosenAmount(tx.PaymentAmount),
			"ACTUAL_PAYMENT_AMOUNT": chosenAmount(tx.ActualPaymentAmount),
			"BIZ_ORDER_ID":          tx.BizOrderID,
			"BIZ_DATE":              tx.BizDate,
			"DEDUCT_FAILED_REASON":  tx.FailureReason,
		},
	}
}

func chosenRefunds(req *request, refunds []dana.Refund) object {
	infos := make([]object, len(refunds))
	for i, r := range refunds {
		infos[i] = object{
			"refundId":           cmp.Or(r.RefundID, lookup[string](req.body, "refundId"), fmt.Sprintf("ref-%06d", i+1)),
			"requestId":          r.MerchantRefundID,
			"refundAmount":       chosenAmount(r.Amount),
			"refundReason":       r.Reason,
			"refundStatus":       cmp.Or(r.Status, dana.RefundSuccess),
			"refundAcceptedTime": exactStamp(r.AcceptedTime),
			"refundedTime":       exactStamp(r.RefundedTime),
		}
	}
	return object{"refundInfos": infos}
}

func chosenToken(t dana.Token) object {
	return object{
		"tokenType":              t.TokenType,
		"accessToken":            t.AccessToken,
		"accessTokenExpiryTime":  exactStamp(t.AccessTokenExpiryTime),
		"refreshToken":           t.RefreshToken,
		"refreshTokenExpiryTime": exactStamp(t.RefreshTokenExpiryTime),
		"additionalInfo":         object{"userInfo": object{"publicUserId": t.PublicUserID}},
	}
}

// cardNumber is an amount as the card gateway writes it, or nothing for zero.
func cardNumber(m dana.Money) json.Number {
	if m.Minor == 0 {
		return ""
	}
	return json.Number(m.Decimal())
}

func chosenCardOrder(o dana.CardOrder) object {
	return object{
		"id":                o.ID,
		"merchantId":        o.MerchantID,
		"merchantReference": o.MerchantReference,
		"currency":          cmp.Or(o.Amount.Currency, o.NetAmount.Currency),
		"amount":            cardNumber(o.Amount),
		"netAmount":         cardNumber(moneyOr(o.NetAmount, o.Amount)),
		"status":            o.Status,
		"cardType":          o.CardType,
		"email":             o.Email,
		"recurring":         o.Recurring,
		"createTime":        exactStamp(cmp.Or(o.CreatedTime, o.UpdatedTime)),
		"updateTime":        exactStamp(cmp.Or(o.UpdatedTime, o.CreatedTime)),
	}
}

// The status of a card order that fits its transaction's, and the other way round.
// Any status that is not listed fits itself.
var (
	orderStatusFor       = map[dana.CardStatus]dana.CardStatus{dana.CardProcessing: dana.CardOpen, dana.CardDeclined: dana.CardOpen, dana.CardFailure: dana.CardOpen}
	transactionStatusFor = map[dana.CardStatus]dana.CardStatus{dana.CardOpen: dana.CardProcessing, dana.CardClosed: dana.CardDeclined}
)

func chosenCardCharge(r dana.TokenizationRecurringResponse) object {
	o, tx := r.Order, r.Transaction
	o.Status = cmp.Or(o.Status, orderStatusFor[tx.Status], tx.Status)
	o.Amount = moneyOr(o.Amount, tx.Amount)
	o.MerchantID = cmp.Or(o.MerchantID, tx.MerchantID)
	return object{"order": chosenCardOrder(o), "transaction": object{
		"id":         tx.ID,
		"merchantId": cmp.Or(tx.MerchantID, o.MerchantID),
		"type":       tx.Type,
		"amount":     cardNumber(moneyOr(tx.Amount, o.Amount)),
		"currency":   cmp.Or(tx.Amount.Currency, o.Amount.Currency, o.NetAmount.Currency),
		"status":     cmp.Or(tx.Status, transactionStatusFor[o.Status], o.Status),
		"maskedPan":  tx.MaskedPAN,
		"stan":       tx.STAN,
	}}
}

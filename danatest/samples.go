package danatest

import (
	"cmp"

	"github.com/dana/dana"
)

const (
	sampleSubscriptionID = "sub-000001"
	sampleOTTValue       = "ott-danatest"
)

func sampleNothing(*request) object { return nil }

func sampleSubscription(*request) object { return subscriptionMembers(nowhere, sampleSubscriptionID) }

func sampleHistory(req *request) object {
	return object{
		"bizOrderInfoList": []object{},
		"paginator":        object{"pageNum": req.body["pageNum"], "pageSize": req.body["pageSize"], "totalCount": 0, "totalPage": 0},
	}
}

func samplePayment(req *request) object {
	return paymentMembers(dana.PaymentNotice{
		MerchantTransID: lookup[string](req.body, "order.merchantTransId"),
		AcquirementID:   "acq-000001",
		SubscriptionID:  lookup[string](req.body, "subscriptionId"),
		Amount:          fields(req.body).money("order.orderAmount"),
		CreatedTime:     now(),
		FinishedTime:    now(),
	})
}

func sampleOrder(req *request) object {
	return object{
		"merchantTransId": req.body["merchantTransId"],
		"acquirementId":   cmp.Or(lookup[string](req.body, "acquirementId"), "acq-000001"),
		"statusDetail":    object{"acquirementStatus": "SUCCESS", "frozen": "false"},
	}
}

func sampleCancellation(*request) object { return object{"cancelledTime": stamp(now())} }

func sampleRefund(*request) object { return object{"refundId": "ref-000001"} }

func sampleToken(*request) object {
	return tokenMembers("access-danatest", "refresh-danatest", "user-000001")
}

func sampleOTT(*request) object { return ottMembers(sampleOTTValue) }

func sampleCardCharge(req *request) object { return requestedCardOrder(req, true).charge() }

func sampleCardOrder(req *request) object {
	return object{"order": requestedCardOrder(req, true).members()}
}

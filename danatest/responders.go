package danatest

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strconv"

	"github.com/dana/dana"
)

// Responder answers one request. It is assignable to httpmock.Responder.
//
// The responders here keep no state and check no credentials. They tell the call
// by its path, taking an unknown one for the Open API, and sign where its gateway
// does. The client needs the DANAKey of [Config].
type Responder = func(*http.Request) (*http.Response, error)

// Success answers any call with a success that fits the request: a payment is for
// the requested order and amount, a queried order is paid, and a list is empty.
func Success() Responder { return SuccessWith(`{}`) }

// SuccessWith is [Success] with the members of a JSON object, in the gateway's
// own names, added to the reply's body or replacing those at its top level. It
// panics if members is not a JSON object.
func SuccessWith(members string) Responder {
	extra := decode([]byte(members))
	if extra == nil {
		panic("danatest: SuccessWith needs a JSON object")
	}
	return respond(func(r route, req *request) reply {
		body := object{}
		maps.Copy(body, r.sample(req))
		maps.Copy(body, extra)
		return r.protocol.succeed(req, body)
	})
}

// Failure answers any call with a failure. What code is depends on the call:
//
//   - Open API: a name such as "BALANCE_NOT_ENOUGH", or an id such as "12005129"
//     where a name has two. An undocumented name gets the status F.
//   - Binding and checkout: a response code such as "4017400".
//   - Card: "DECLINED" for a declined payment, or any response code.
func Failure(code string) Responder {
	return respond(func(r route, req *request) reply { return r.protocol.fail(req, code) })
}

func respond(answer func(route, *request) reply) Responder {
	return func(r *http.Request) (*http.Response, error) {
		raw, err := io.ReadAll(cmp.Or[io.ReadCloser](r.Body, http.NoBody))
		if err != nil {
			return nil, err
		}
		rt, known := routes[r.URL.Path]
		if !known {
			rt = route{protocol: openAPI{}, sample: sampleNothing}
		}
		req, refusal := rt.protocol.read(processKeys, r, raw)
		if refusal != "" {
			req.bad = "" // credentials go unchecked, and must not colour a failure's message
		}
		a := answer(rt, req)
		return &http.Response{
			Status:        fmt.Sprint(a.status, " ", http.StatusText(a.status)),
			StatusCode:    a.status,
			Header:        http.Header{"Content-Type": {"application/json"}},
			Body:          io.NopCloser(bytes.NewReader(a.body)),
			ContentLength: int64(len(a.body)),
			Request:       r,
		}, nil
	}
}

func sampleNothing(*request) object { return nil }

func sampleSubscription(*request) object { return subscriptionMembers(nowhere, "sub-000001") }

func sampleHistory(req *request) object {
	return object{
		"bizOrderInfoList": []object{},
		"paginator":        object{"pageNum": req.body["pageNum"], "pageSize": req.body["pageSize"], "totalCount": 0, "totalPage": 0},
	}
}

func samplePayment(req *request) object {
	minor, _ := strconv.ParseInt(lookup[string](req.body, "order.orderAmount.value"), 10, 64)
	return paymentMembers(dana.PaymentNotice{
		MerchantTransID: lookup[string](req.body, "order.merchantTransId"),
		AcquirementID:   "acq-000001",
		SubscriptionID:  lookup[string](req.body, "subscriptionId"),
		Amount:          dana.Money{Minor: minor, Currency: lookup[string](req.body, "order.orderAmount.currency")},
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

func sampleOTT(*request) object { return ottMembers("ott-danatest") }

func sampleCardCharge(req *request) object { return requestedCardOrder(req, true).charge() }

func sampleCardOrder(req *request) object {
	return object{"order": requestedCardOrder(req, true).members()}
}

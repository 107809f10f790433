package danatest

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/dana/dana"
)

// anyResponse is the response of any call that a gateway answers.
type anyResponse interface {
	dana.CreateSubscriptionResponse | dana.QuerySubscriptionResponse | dana.RemoveSubscriptionResponse |
		dana.QueryTransactionsResponse | dana.TestSchedulerResponse | dana.CreateScheduledPaymentResponse |
		dana.QueryPaymentResponse | dana.CancelPaymentResponse | dana.RefundPaymentResponse | dana.QueryRefundsResponse |
		dana.FinishBindingResponse | dana.RefreshTokenResponse | dana.ApplyOTTResponse | dana.StartCheckoutResponse |
		dana.UnbindResponse | dana.TokenizationRecurringResponse | dana.QueryCardOrderResponse | dana.CallResponse
}

// Reply answers a call with resp, which is a value of that call's response type,
// such as [dana.CreateScheduledPaymentResponse]. What is left zero is filled in to
// fit the request, at any depth, as [Success] would have it. A row of a list has
// succeeded unless it says otherwise, and a card order and its transaction follow
// each other's amount and status.
//
// The client judges the reply as it would a gateway's: a charge that is confirmed
// for another amount is [dana.Pending], and a declined card is [dana.Fail].
//
// The members in resp.Raw are added to the reply, for the calls that offer nothing
// else. Verified, RequestID and Attempts are the client's to set. Of the URL in a
// [dana.StartCheckoutResponse], the gateway gives only the parameter ott.
//
// Reply panics if Raw is no JSON object, or if that URL has no ott. The responder
// returns an error if it is given the request of another call.
func Reply[R anyResponse](resp R) Responder {
	chosen := choose(resp)
	raw := decode(chosen.result.Raw)
	if raw == nil && len(chosen.result.Raw) > 0 {
		panic("danatest: Reply needs a JSON object in Raw")
	}
	return respond(func(r route, req *request) (reply, error) {
		if !chosen.answers(r, req) {
			return reply{}, fmt.Errorf("danatest: a %T does not answer a request to %s", resp, req.path)
		}
		body := merge(merge(r.sample(req), raw), withoutZeros(chosen.members(req)))
		req.replyTime = chosen.result.ReplyTime
		answer := r.protocol.succeed(req, merge(body, withoutZeros(r.protocol.resultMembers(chosen.result))))
		answer.status = cmp.Or(chosen.result.HTTPStatus, http.StatusOK)
		return answer, nil
	})
}

// History answers [PathQueryTransactions] with these rows, which are newest first.
// It pages and filters them as the request asks. A row without a SubscriptionID
// belongs to whichever subscription is asked for, and one without a Status has
// succeeded. The responder returns an error if it is given the request of another call.
func History(rows ...dana.Transaction) Responder {
	rows = slices.Clone(rows)
	return respond(func(r route, req *request) (reply, error) {
		if req.path != PathQueryTransactions {
			return reply{}, fmt.Errorf("danatest: a History does not answer a request to %s", req.path)
		}
		var own []object
		for _, tx := range rows {
			if row := transactionMembers(req, tx); row["subscriptionId"] == req.body["subscriptionId"] {
				own = append(own, withoutZeros(row))
			}
		}
		return r.protocol.succeed(req, historyPage(own, sentQuery(req))), nil
	})
}

// choice is a response as the wire has it.
type choice struct {
	path   string // empty for any call of the Open API
	result dana.Result
	// members has every member that the client reads, with a zero value for each
	// that is left to the route's sample.
	members func(*request) object
}

func (c choice) answers(r route, req *request) bool {
	_, isOpenAPI := r.protocol.(openAPI)
	return c.path == req.path || c.path == "" && isOpenAPI
}

// choose takes a value of one of the types in anyResponse.
func choose(resp any) choice {
	fixed := func(members object) func(*request) object { return func(*request) object { return members } }
	switch r := resp.(type) {
	case dana.CreateSubscriptionResponse:
		return choice{PathCreateSubscription, r.Result, fixed(chosenSubscription(r))}
	case dana.QuerySubscriptionResponse:
		return choice{PathQuerySubscription, r.Result, sampleNothing}
	case dana.RemoveSubscriptionResponse:
		return choice{PathRemoveSubscription, r.Result, sampleNothing}
	case dana.QueryTransactionsResponse:
		r.Transactions = slices.Clone(r.Transactions)
		return choice{PathQueryTransactions, r.Result, func(req *request) object { return chosenPage(req, r) }}
	case dana.TestSchedulerResponse:
		return choice{PathTestScheduler, r.Result, sampleNothing}
	case dana.CreateScheduledPaymentResponse:
		return choice{PathCreateScheduledPayment, r.Result, func(req *request) object { return chosenPayment(req, r) }}
	case dana.QueryPaymentResponse:
		return choice{PathQueryPayment, r.Result, fixed(chosenOrder(r))}
	case dana.CancelPaymentResponse:
		return choice{PathCancelPayment, r.Result, fixed(object{"cancelledTime": exactStamp(r.CancelledTime)})}
	case dana.RefundPaymentResponse:
		return choice{PathRefundPayment, r.Result, fixed(object{"refundId": r.RefundID})}
	case dana.QueryRefundsResponse:
		r.Refunds = slices.Clone(r.Refunds)
		return choice{PathQueryRefunds, r.Result, func(req *request) object { return chosenRefunds(req, r.Refunds) }}
	case dana.FinishBindingResponse:
		return choice{PathApplyToken, r.Result, fixed(chosenToken(r.Token))}
	case dana.RefreshTokenResponse:
		return choice{PathApplyToken, r.Result, fixed(chosenToken(r.Token))}
	case dana.ApplyOTTResponse:
		return choice{PathApplyOTT, r.Result, fixed(ottMembers(cmp.Or(string(r.OTT), sampleOTTValue)))}
	case dana.StartCheckoutResponse:
		return choose(dana.ApplyOTTResponse{Result: r.Result, OTT: ottOf(r.URL)})
	case dana.UnbindResponse:
		return choice{PathUnbind, r.Result, sampleNothing}
	case dana.TokenizationRecurringResponse:
		return choice{PathTokenizationRecurring, r.Result, fixed(chosenCardCharge(r))}
	case dana.QueryCardOrderResponse:
		return choice{PathQueryCardOrder, r.Result, fixed(object{"order": chosenCardOrder(r.Order)})}
	case dana.CallResponse:
		return choice{"", r.Result, sampleNothing}
	}
	panic(fmt.Sprintf("danatest: %T is no response", resp))
}

func ottOf(checkoutURL dana.Secret) dana.Secret {
	u, err := url.Parse(string(checkoutURL))
	if err != nil || checkoutURL != "" && u.Query().Get("ott") == "" {
		panic("danatest: Reply needs an ott parameter in a checkout's URL, since the client takes the rest from its request")
	}
	return dana.Secret(u.Query().Get("ott"))
}

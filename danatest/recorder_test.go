package danatest_test

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func filledSignUp() dana.CreateSubscriptionRequest {
	req := filled[dana.CreateSubscriptionRequest]()
	req.Interval.Unit, req.TimeZone, req.StaticAmount = dana.IntervalWeekly, "GMT+8", false
	return req
}

// send makes a call, and returns what the Recorder then has of it.
func send[Q, R any](t *testing.T, method func(*dana.Client, context.Context, Q) (*R, error), req Q, sent func(*danatest.Recorder) []Q) Q {
	t.Helper()
	var calls danatest.Recorder
	_, err := method(answeredBy(calls.Wrap(danatest.Success())), t.Context(), req)
	require.NoError(t, err, "%T", req)
	require.Len(t, sent(&calls), 1, "%T", req)
	return sent(&calls)[0]
}

func sendsBack[Q, R any](t *testing.T, method func(*dana.Client, context.Context, Q) (*R, error), sent func(*danatest.Recorder) []Q, requests ...Q) {
	t.Helper()
	for _, req := range requests {
		assert.Equal(t, req, send(t, method, req, sent))
	}
}

func TestEveryFieldOfARequestIsRecorded(t *testing.T) {
	type client = dana.Client
	static := dana.CreateSubscriptionRequest{
		AccessToken: "the-token", MerchantTransID: "signup-1", Interval: dana.Monthly(1), StaticAmount: true,
		Goods: dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(1), MaxPrice: dana.IDR(1)},
	}
	query := filled[dana.QueryTransactionsRequest]()
	query.Statuses = []dana.TransactionStatus{dana.TransactionFailed, dana.TransactionInit}

	sendsBack(t, (*client).CreateSubscription, danatest.Sent, filledSignUp(), static)
	sendsBack(t, (*client).QuerySubscription, danatest.Sent, filled[dana.QuerySubscriptionRequest]())
	sendsBack(t, (*client).RemoveSubscription, danatest.Sent, filled[dana.RemoveSubscriptionRequest]())
	sendsBack(t, (*client).QueryTransactions, danatest.Sent, query)
	sendsBack(t, (*client).TestScheduler, danatest.Sent, dana.TestSchedulerRequest{SubscriptionID: "s", Status: dana.ScheduleScheduled})
	sendsBack(t, (*client).CreateScheduledPayment, danatest.Sent, filled[dana.CreateScheduledPaymentRequest](), aCharge)
	sendsBack(t, (*client).QueryPayment, danatest.Sent,
		dana.QueryPaymentRequest{AccessToken: "the-token", MerchantTransID: "m"}, dana.QueryPaymentRequest{AcquirementID: "a"})
	sendsBack(t, (*client).CancelPayment, danatest.Sent,
		dana.CancelPaymentRequest{AccessToken: "the-token", MerchantTransID: "m", Reason: "r"}, dana.CancelPaymentRequest{AcquirementID: "a"})
	sendsBack(t, (*client).RefundPayment, danatest.Sent, filled[dana.RefundPaymentRequest]())
	sendsBack(t, (*client).QueryRefunds, danatest.Sent,
		dana.QueryRefundsRequest{AccessToken: "the-token", RefundID: "r"}, dana.QueryRefundsRequest{AcquirementID: "a"}, dana.QueryRefundsRequest{MerchantTransID: "m"})
	sendsBack(t, (*client).RefreshToken, danatest.Sent, filled[dana.RefreshTokenRequest]())
	sendsBack(t, (*client).ApplyOTT, danatest.Sent, filled[dana.ApplyOTTRequest]())
	sendsBack(t, (*client).Unbind, danatest.Sent, filled[dana.UnbindRequest]())
	sendsBack(t, (*client).TokenizationRecurring, danatest.Sent, filled[dana.TokenizationRecurringRequest](), aCard)
	sendsBack(t, (*client).QueryCardOrder, danatest.Sent, dana.QueryCardOrderRequest{MerchantReference: "m"}, dana.QueryCardOrderRequest{OrderID: 1 << 60})
	sendsBack(t, (*client).Call, danatest.Sent,
		dana.CallRequest{Path: "/x.htm", Function: "x", Version: "2.0", AccessToken: "the-token", Body: json.RawMessage(`{"b":1.0,"a":[]}`)})

	// These differ from what was given, as Sent documents.
	assert.Equal(t, dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageNum: 1, PageSize: 50}, send(t, (*client).QueryTransactions, aQuery, danatest.Sent))
	assert.Equal(t, dana.StartCheckoutRequest{AccessToken: "the-token", DeviceID: "d"},
		send(t, (*client).StartCheckout, dana.StartCheckoutRequest{AccessToken: "the-token", DeviceID: "d", CheckoutURL: "https://pay.example"}, danatest.Sent))
	assert.Equal(t, dana.FinishBindingRequest{Query: url.Values{"authCode": {"the-code"}}},
		send(t, (*client).FinishBinding, dana.FinishBindingRequest{State: "s", Query: url.Values{"state": {"s"}, "authCode": {"the-code"}}}, danatest.Sent))
}

func TestRecorderKeepsEachAttemptUnderItsOwnCall(t *testing.T) {
	var calls danatest.Recorder
	lost := calls.Wrap(func(*http.Request) (*http.Response, error) { return nil, io.ErrUnexpectedEOF })
	client := answeredBy(lost, dana.WithRetry(dana.RetryPolicy{MaxAttempts: 3, BaseDelay: time.Microsecond, MaxDelay: time.Microsecond}))
	var wg sync.WaitGroup
	for range 4 {
		wg.Add(1)
		go func() {
			defer wg.Done()
			_, _ = client.CreateScheduledPayment(t.Context(), aCharge)
			_, _ = client.RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: "the-token"})
			assert.Contains(t, danatest.Sent[dana.CreateScheduledPaymentRequest](&calls), aCharge)
		}()
	}
	wg.Wait()
	assert.Len(t, danatest.Sent[dana.CreateScheduledPaymentRequest](&calls), 12)
	assert.Len(t, danatest.Sent[dana.CallRequest](&calls), 12)
	assert.Len(t, danatest.Sent[dana.RefreshTokenRequest](&calls), 4)
	assert.Empty(t, danatest.Sent[dana.FinishBindingRequest](&calls))
	assert.Empty(t, danatest.Sent[dana.QueryPaymentRequest](&calls))
}

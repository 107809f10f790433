package danatest

import (
	"bytes"
	"io"
	"net/http"
	"slices"
	"sync"

	"github.com/dana/dana"
)

// Recorder keeps the requests that pass through [Recorder.Wrap], for [Sent]. The
// zero Recorder is ready, and one can serve several calls. It is safe for
// concurrent use, and must not be copied after its first use.
type Recorder struct {
	mu       sync.Mutex
	requests []*request
}

// Wrap returns a responder that records each request and then passes it on, whole,
// to next. That may be any responder, also one that fails or never answers.
func (r *Recorder) Wrap(next Responder) Responder {
	return func(httpReq *http.Request) (*http.Response, error) {
		_, req, err := receive(httpReq)
		if err != nil {
			return nil, err
		}
		r.mu.Lock()
		r.requests = append(r.requests, req)
		r.mu.Unlock()

		unread := httpReq.Clone(httpReq.Context())
		if len(req.raw) > 0 {
			unread.Body = io.NopCloser(bytes.NewReader(req.raw))
		}
		return next(unread)
	}
}

// anyRequest is the request of any call that a gateway answers.
type anyRequest interface {
	dana.CreateSubscriptionRequest | dana.QuerySubscriptionRequest | dana.RemoveSubscriptionRequest |
		dana.QueryTransactionsRequest | dana.TestSchedulerRequest | dana.CreateScheduledPaymentRequest |
		dana.QueryPaymentRequest | dana.CancelPaymentRequest | dana.RefundPaymentRequest | dana.QueryRefundsRequest |
		dana.FinishBindingRequest | dana.RefreshTokenRequest | dana.ApplyOTTRequest | dana.StartCheckoutRequest |
		dana.UnbindRequest | dana.TokenizationRecurringRequest | dana.QueryCardOrderRequest | dana.CallRequest
}

// Sent returns the recorded requests of one call, oldest first and one for each
// attempt. R is that call's request type, such as
// [dana.CreateScheduledPaymentRequest]. For [dana.CallRequest] it returns every
// request of the Open API.
//
// Each is decoded from the wire, with the customer's token, and so equals what the
// client was given, except in these ways:
//
//   - A time is in UTC, to the second.
//   - PageNum, PageSize and Version show the client's defaults. The default
//     ProductCode shows as empty.
//   - What is not sent is zero: a checkout's CheckoutURL, a call's SuccessCode and
//     ReadOnly, and all of a binding's redirect but its authCode.
//   - A card's amount is sent without a currency, and shows in USD, as [Config] has it.
func Sent[R anyRequest](r *Recorder) []R {
	r.mu.Lock()
	requests := slices.Clone(r.requests)
	r.mu.Unlock()

	var sent []R
	for _, req := range requests {
		for _, reading := range readings(req) {
			if typed, ok := reading.(R); ok {
				sent = append(sent, typed)
			}
		}
	}
	return sent
}

package danatest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"strings"

	"github.com/dana/dana"
)

// Responder answers one request. It is assignable to httpmock.Responder.
//
// The responders here keep no state and check no credentials. They tell the call
// by its path, taking an unknown one for the Open API, and sign where its gateway
// does. The client needs the DANAKey of [Config].
//
// They need the request's body, and return an error if something has read it before
// them. To see what was sent, use a [Recorder].
type Responder = func(*http.Request) (*http.Response, error)

// Success answers any call with a success that fits the request: a payment is for
// the requested order and amount, a queried order is paid, and a list is empty.
func Success() Responder {
	return respond(func(r route, req *request) (reply, error) { return r.protocol.succeed(req, r.sample(req)), nil })
}

// SuccessWith is [Success] with the members of a JSON object, in the gateway's own
// names. It is for replies that [Reply] cannot express, such as malformed ones.
// Objects are merged into the reply's at any depth, and any other value, null
// included, replaces the reply's.
//
// A member that the client does not read is sent all the same, and reported
// through package log, since it is most likely misspelled. SuccessWith panics if
// members is not a JSON object.
func SuccessWith(members string) Responder {
	given := decode([]byte(members))
	if given == nil {
		panic("danatest: SuccessWith needs a JSON object")
	}
	return respond(func(r route, req *request) (reply, error) {
		if unread := unreadMembers(r, req, given); len(unread) > 0 {
			log.Printf("danatest: SuccessWith was given %s, which the client does not read in a reply from %s; Reply and History need no names from the wire",
				strings.Join(unread, ", "), req.path)
		}
		return r.protocol.succeed(req, merge(r.sample(req), given)), nil
	})
}

// modelled has a response, with one row in its list, for each call whose members
// the client reads. The other calls offer only the raw reply, where any may stand.
var modelled = []any{
	dana.CreateSubscriptionResponse{}, dana.QueryTransactionsResponse{Transactions: make([]dana.Transaction, 1)},
	dana.CreateScheduledPaymentResponse{}, dana.QueryPaymentResponse{}, dana.CancelPaymentResponse{},
	dana.RefundPaymentResponse{}, dana.QueryRefundsResponse{Refunds: make([]dana.Refund, 1)},
	dana.RefreshTokenResponse{}, dana.ApplyOTTResponse{}, dana.TokenizationRecurringResponse{}, dana.QueryCardOrderResponse{},
}

func unreadMembers(r route, req *request, given object) []string {
	for _, resp := range modelled {
		if c := choose(resp); c.path == req.path {
			return unknownMembers(given, merge(c.members(req), r.protocol.resultMembers(c.result)))
		}
	}
	return nil
}

// Failure answers any call with a failure. What code is depends on the call:
//
//   - Open API: a name such as "BALANCE_NOT_ENOUGH", or an id such as "12005129"
//     where a name has two. An undocumented name gets the status F.
//   - Binding and checkout: a response code such as "4017400".
//   - Card: "DECLINED" for a declined payment, or any response code.
func Failure(code string) Responder {
	return respond(func(r route, req *request) (reply, error) { return r.protocol.fail(req, code), nil })
}

func respond(answer func(route, *request) (reply, error)) Responder {
	return func(r *http.Request) (*http.Response, error) {
		rt, req, err := receive(r)
		if err != nil {
			return nil, err
		}
		a, err := answer(rt, req)
		if err != nil {
			return nil, err
		}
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

var errDrained = errors.New("danatest: the request's body was read before it reached this responder; put it back, or record it with a Recorder")

// receive reads a request for a responder.
func receive(r *http.Request) (route, *request, error) {
	body := cmp.Or[io.ReadCloser](r.Body, http.NoBody)
	raw, err := io.ReadAll(body)
	switch {
	case err != nil:
		return route{}, nil, fmt.Errorf("danatest: reading the request's body: %w", err)
	case int64(len(raw)) < r.ContentLength, len(raw) == 0 && body != http.NoBody:
		return route{}, nil, errDrained
	}
	rt, known := routes[r.URL.Path]
	if !known {
		rt = route{protocol: openAPI{}, sample: sampleNothing}
	}
	req, refusal := rt.protocol.read(processKeys, r, raw)
	req.raw = raw
	if refusal != "" {
		req.bad = "" // credentials go unchecked, and must not colour a failure's message
	}
	return rt, req, nil
}

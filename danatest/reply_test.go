package danatest_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

type transport danatest.Responder

func (f transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

// answeredBy returns a client that makes one attempt at each call, unless opts say otherwise.
func answeredBy(responder danatest.Responder, opts ...dana.Option) *dana.Client {
	return must(dana.NewClient(danatest.Config(), append([]dana.Option{
		dana.WithHTTPClient(&http.Client{Transport: transport(responder)}),
		dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1}),
	}, opts...)...))
}

func usd(minor int64) dana.Money { return dana.Money{Minor: minor, Currency: "USD"} }

var (
	aCharge = charge(dana.Reminder{SubscriptionID: "sub-1", TransactionID: "trx-1"}, 1, 25_000)
	aCard   = dana.TokenizationRecurringRequest{UserID: "u", TokenID: 7, Reason: "renewal", MerchantReference: "renewal-7", Amount: usd(3050)}
	aQuery  = dana.QueryTransactionsRequest{SubscriptionID: "sub-1"}
)

// filled returns a T with a value of its own in every exported field, so that a
// field which the SDK gains is tested without being listed here.
func filled[T any]() (v T) {
	var n int64
	var fill func(v reflect.Value, name string)
	fill = func(v reflect.Value, name string) {
		n++
		switch v.Interface().(type) {
		case dana.Result, dana.Raw:
			return
		case time.Time:
			v.Set(reflect.ValueOf(time.Date(2026, 3, 1, 20, 30, int(n), 0, time.UTC)))
			return
		case dana.Money:
			v.Set(reflect.ValueOf(usd(100_001 + n)))
			return
		}
		switch v.Kind() {
		case reflect.Struct:
			for i := range v.NumField() {
				if field := v.Type().Field(i); field.IsExported() {
					fill(v.Field(i), field.Name)
				}
			}
		case reflect.Slice:
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
			fill(v.Index(0), name)
			fill(v.Index(1), name)
		case reflect.Map:
			v.Set(reflect.ValueOf(map[string]string{"a.b": "<1>", "c": "2"}))
		case reflect.String:
			text := fmt.Sprint(name, "-é&", n)
			if strings.HasSuffix(name, "URL") || name == "Notify" {
				text = fmt.Sprint("https://shop.example/", n)
			}
			v.SetString(strings.NewReplacer("Token-é&", "Token-", "DeviceID-é&", "device-").Replace(text)) // those go in headers
		case reflect.Bool:
			v.SetBool(true)
		default:
			v.SetInt(n)
		}
	}
	fill(reflect.ValueOf(&v).Elem(), "")
	return v
}

// exported returns a response's exported fields by name, without its Result.
func exported(resp any) map[string]any {
	v, fields := reflect.ValueOf(resp), map[string]any{}
	for i := range v.NumField() {
		if field := v.Type().Field(i); field.IsExported() && field.Name != "Result" {
			fields[field.Name] = v.Field(i).Interface()
		}
	}
	return fields
}

// roundTrip checks that method returns resp when it is answered by reply.
func roundTrip[Q, R any](t *testing.T, method func(*dana.Client, context.Context, Q) (*R, error), req Q, resp R, reply func(R) danatest.Responder) {
	t.Helper()
	got, err := method(answeredBy(reply(resp)), t.Context(), req)
	require.NoError(t, err, "%T", resp)
	assert.Equal(t, exported(resp), exported(*got), "%T", resp)

	var zero R
	_, err = method(answeredBy(reply(zero)), t.Context(), req)
	require.NoError(t, err, "a zero %T", resp)
}

func TestEveryFieldOfAReplyArrives(t *testing.T) {
	type client = dana.Client
	signUp := filledSignUp()
	roundTrip(t, (*client).CreateSubscription, signUp, filled[dana.CreateSubscriptionResponse](), danatest.Reply)
	roundTrip(t, (*client).QuerySubscription, dana.QuerySubscriptionRequest{SubscriptionID: "s"}, dana.QuerySubscriptionResponse{}, danatest.Reply)
	roundTrip(t, (*client).RemoveSubscription, filled[dana.RemoveSubscriptionRequest](), dana.RemoveSubscriptionResponse{}, danatest.Reply)
	roundTrip(t, (*client).QueryTransactions, aQuery, filled[dana.QueryTransactionsResponse](), danatest.Reply)
	roundTrip(t, (*client).TestScheduler, dana.TestSchedulerRequest{SubscriptionID: "s", Status: dana.ScheduleInitial}, dana.TestSchedulerResponse{}, danatest.Reply)
	roundTrip(t, (*client).CancelPayment, dana.CancelPaymentRequest{AcquirementID: "a"}, filled[dana.CancelPaymentResponse](), danatest.Reply)
	roundTrip(t, (*client).RefundPayment, filled[dana.RefundPaymentRequest](), filled[dana.RefundPaymentResponse](), danatest.Reply)
	roundTrip(t, (*client).QueryRefunds, dana.QueryRefundsRequest{AcquirementID: "a"}, filled[dana.QueryRefundsResponse](), danatest.Reply)
	roundTrip(t, (*client).RefreshToken, filled[dana.RefreshTokenRequest](), filled[dana.RefreshTokenResponse](), danatest.Reply)
	roundTrip(t, (*client).ApplyOTT, filled[dana.ApplyOTTRequest](), filled[dana.ApplyOTTResponse](), danatest.Reply)
	roundTrip(t, (*client).Unbind, filled[dana.UnbindRequest](), dana.UnbindResponse{}, danatest.Reply)
	roundTrip(t, (*client).Call, dana.CallRequest{Path: "/x.htm", Function: "x", Body: json.RawMessage(`{}`)}, dana.CallResponse{}, danatest.Reply)
	roundTrip(t, (*client).FinishBinding, dana.FinishBindingRequest{State: "s", Query: url.Values{"state": {"s"}, "authCode": {"the-code"}}},
		filled[dana.FinishBindingResponse](), danatest.Reply)
	roundTrip(t, (*client).StartCheckout, dana.StartCheckoutRequest{AccessToken: "the-token", DeviceID: "d", CheckoutURL: "https://pay.example/c?ott="},
		dana.StartCheckoutResponse{URL: "https://pay.example/c?ott=a%2Bb"}, danatest.Reply)

	// The client takes these only if they are about what it asked for.
	paid := filled[dana.CreateScheduledPaymentResponse]()
	req := aCharge
	req.SubscriptionID, req.Order.MerchantTransID, req.Order.Amount = paid.SubscriptionID, paid.MerchantTransID, paid.Amount
	roundTrip(t, (*client).CreateScheduledPayment, req, paid, danatest.Reply)

	order := filled[dana.QueryPaymentResponse]()
	roundTrip(t, (*client).QueryPayment, dana.QueryPaymentRequest{MerchantTransID: order.MerchantTransID}, order, danatest.Reply)
	roundTrip(t, (*client).QueryPayment, dana.QueryPaymentRequest{AcquirementID: order.AcquirementID}, order, danatest.Reply)

	cardOrder := filled[dana.QueryCardOrderResponse]()
	roundTrip(t, (*client).QueryCardOrder, dana.QueryCardOrderRequest{OrderID: cardOrder.Order.ID}, cardOrder, danatest.Reply)
	roundTrip(t, (*client).QueryCardOrder, dana.QueryCardOrderRequest{MerchantReference: cardOrder.Order.MerchantReference}, cardOrder, danatest.Reply)

	card := filled[dana.TokenizationRecurringResponse]()
	var unclear *dana.Error
	_, err := answeredBy(danatest.Reply(card)).TokenizationRecurring(t.Context(), aCard)
	require.ErrorAs(t, err, &unclear)
	assert.Equal(t, card.Order, *unclear.CardOrder)
	assert.Equal(t, card.Transaction, *unclear.CardTransaction)
	card.Order.MerchantReference, card.Order.Amount, card.Order.Status = aCard.MerchantReference, aCard.Amount, dana.CardSettled
	card.Transaction.Amount, card.Transaction.Status = aCard.Amount, dana.CardSuccess
	roundTrip(t, (*client).TokenizationRecurring, aCard, card, danatest.Reply)
}

func TestReplyHasTheChosenResult(t *testing.T) {
	want := dana.Result{
		ResultStatus: "S", Code: "ACCEPTED", CodeID: "00000", Message: "fine", HTTPStatus: http.StatusAccepted,
		ReplyTime: time.Date(2026, 3, 1, 20, 30, 0, 5, time.UTC), Raw: dana.Raw(`{"plan":{"id":12345678901234567890}}`),
	}
	got := must(answeredBy(danatest.Reply(dana.CallResponse{Result: want})).
		Call(t.Context(), dana.CallRequest{Path: "/x.htm", Function: "x", Body: json.RawMessage(`{}`), SuccessCode: "ACCEPTED"})).Result
	assert.Contains(t, string(got.Raw), `"plan":{"id":12345678901234567890}`)
	want.Raw, want.RequestID, want.Attempts, want.Verified = got.Raw, got.RequestID, 1, true
	assert.Equal(t, want, got)

	message := dana.Result{Message: "fine"}
	assert.Equal(t, "fine", must(answeredBy(danatest.Reply(dana.UnbindResponse{Result: message})).Unbind(t.Context(), filled[dana.UnbindRequest]())).Message)
	assert.Equal(t, "fine", must(answeredBy(danatest.Reply(dana.TokenizationRecurringResponse{Result: message})).TokenizationRecurring(t.Context(), aCard)).Message)
}

func TestReplyThatDiffersFromTheChargeIsPending(t *testing.T) {
	for _, resp := range []dana.CreateScheduledPaymentResponse{
		{MerchantTransID: "other"}, {SubscriptionID: "other"}, {Amount: dana.IDR(1)}, {Amount: dana.Money{Currency: "USD"}}, {Amount: dana.Money{Minor: 1}},
	} {
		_, err := answeredBy(danatest.Reply(resp)).CreateScheduledPayment(t.Context(), aCharge)
		assert.Equal(t, dana.Pending, dana.DispositionOf(err), resp)
		require.ErrorContains(t, err, "not what was requested")
	}
}

func TestCardReplyIsFilledInAtAnyDepth(t *testing.T) {
	pay := func(o dana.CardOrder, tx dana.CardTransaction) (*dana.TokenizationRecurringResponse, error) {
		return answeredBy(danatest.Reply(dana.TokenizationRecurringResponse{Order: o, Transaction: tx})).TokenizationRecurring(t.Context(), aCard)
	}
	card := must(pay(dana.CardOrder{ID: 77}, dana.CardTransaction{MaskedPAN: "5555"}))
	assert.Equal(t, []any{int64(77), "renewal-7", usd(3050), "5555"}, []any{card.Order.ID, card.Order.MerchantReference, card.Transaction.Amount, card.Transaction.MaskedPAN})

	for _, tt := range []struct {
		order, transaction dana.CardStatus
		want               dana.Disposition
	}{
		{"", dana.CardDeclined, dana.Fail}, {"", dana.CardFailure, dana.Fail}, {dana.CardClosed, "", dana.Fail},
		{"", dana.CardProcessing, dana.Pending}, {dana.CardOpen, "", dana.Pending}, {dana.CardVoided, "", dana.Pending},
		{dana.CardSuccess, dana.CardDeclined, dana.Pending}, {dana.CardSettled, "", dana.DispositionOf(nil)},
	} {
		_, err := pay(dana.CardOrder{Status: tt.order}, dana.CardTransaction{Status: tt.transaction})
		assert.Equal(t, tt.want, dana.DispositionOf(err), tt)
	}

	var e *dana.Error
	_, err := pay(dana.CardOrder{Amount: dana.Money{Currency: "HKD"}}, dana.CardTransaction{})
	require.ErrorAs(t, err, &e)
	hkd := dana.Money{Minor: 3050, Currency: "HKD"}
	assert.Equal(t, []dana.Money{hkd, hkd, hkd}, []dana.Money{e.CardOrder.Amount, e.CardOrder.NetAmount, e.CardTransaction.Amount})
}

func TestRowsAndCountsAreFilledIn(t *testing.T) {
	rows := []dana.Transaction{{TransactionID: "trx-2", Amount: dana.Money{Minor: 100}}, {TransactionID: "trx-1", Status: dana.TransactionFailed}}
	for given, want := range map[[2]int][2]int{{0, 0}: {2, 1}, {101, 0}: {101, 3}, {0, 4}: {0, 4}, {0, 1}: {2, 1}} {
		page := must(answeredBy(danatest.Reply(dana.QueryTransactionsResponse{Transactions: rows, TotalCount: given[0], TotalPages: given[1]})).
			QueryTransactions(t.Context(), aQuery))
		assert.Equal(t, [4]int{want[0], want[1], 1, 50}, [4]int{page.TotalCount, page.TotalPages, page.PageNum, page.PageSize}, given)
		assert.Equal(t, []dana.Transaction{
			{SubscriptionID: "sub-1", TransactionID: "trx-2", Status: dana.TransactionSuccess, Amount: dana.IDR(1)},
			{SubscriptionID: "sub-1", TransactionID: "trx-1", Status: dana.TransactionFailed},
		}, page.Transactions)
	}

	list := must(answeredBy(danatest.Reply(dana.QueryRefundsResponse{Refunds: []dana.Refund{{}}})).QueryRefunds(t.Context(), dana.QueryRefundsRequest{RefundID: "ref-9"}))
	assert.Equal(t, []dana.Refund{{RefundID: "ref-9", Status: dana.RefundSuccess}}, list.Refunds)
	sub := must(answeredBy(danatest.Reply(dana.CreateSubscriptionResponse{SubscriptionID: "sub-9"})).CreateSubscription(t.Context(), filledSignUp()))
	assert.Contains(t, sub.CheckoutURL, "subscriptionId=sub-9&")
}

func TestHistory(t *testing.T) {
	full := filled[dana.Transaction]()
	full.SubscriptionID = "sub-1"
	client := answeredBy(danatest.History(
		dana.Transaction{TransactionID: "d", Status: dana.TransactionInit},
		dana.Transaction{TransactionID: "another's", SubscriptionID: "sub-2"},
		dana.Transaction{TransactionID: "c"},
		full,
		dana.Transaction{TransactionID: "b", Status: dana.TransactionFailed},
		dana.Transaction{TransactionID: "a", Status: dana.TransactionSuccess},
	))
	walk := func(size int, statuses ...dana.TransactionStatus) (ids []string) {
		for tx, err := range client.AllTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageSize: size, Statuses: statuses}) {
			ids = append(ids, must(tx, err).TransactionID)
		}
		return ids
	}
	assert.Equal(t, []string{"d", "c", full.TransactionID, "b", "a"}, walk(2))
	assert.Equal(t, []string{"c", "a"}, walk(1, dana.TransactionSuccess))
	assert.Equal(t, []string{"d", "b"}, walk(0, dana.TransactionFailed, dana.TransactionInit))

	page := must(client.QueryTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageNum: 2, PageSize: 2}))
	assert.Equal(t, full, page.Transactions[0])
	assert.Equal(t, [4]int{2, 2, 5, 3}, [4]int{page.PageNum, page.PageSize, page.TotalCount, page.TotalPages})
	assert.Empty(t, must(client.QueryTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageNum: 2})).Transactions)
	assert.Empty(t, must(answeredBy(danatest.History()).QueryTransactions(t.Context(), aQuery)).Transactions)
}

func TestMisusedResponderSaysSo(t *testing.T) {
	_, err := answeredBy(danatest.Reply(dana.QueryPaymentResponse{})).CreateScheduledPayment(t.Context(), aCharge)
	require.ErrorContains(t, err, "a dana.QueryPaymentResponse does not answer a request to "+danatest.PathCreateScheduledPayment)
	_, err = answeredBy(danatest.Reply(dana.CallResponse{})).TokenizationRecurring(t.Context(), aCard)
	require.ErrorContains(t, err, "does not answer")
	_, err = answeredBy(danatest.History()).CreateScheduledPayment(t.Context(), aCharge)
	require.ErrorContains(t, err, "a History does not answer")
	assert.Panics(t, func() { danatest.Reply(dana.CallResponse{Result: dana.Result{Raw: dana.Raw("[]")}}) })
	assert.Panics(t, func() { danatest.Reply(dana.StartCheckoutResponse{URL: "https://pay.example"}) })

	for _, responder := range []danatest.Responder{
		danatest.Success(), danatest.SuccessWith(`{}`), danatest.Failure("BALANCE_NOT_ENOUGH"), danatest.History(),
		danatest.Reply(dana.CreateScheduledPaymentResponse{}), new(danatest.Recorder).Wrap(danatest.Success()),
	} {
		for _, taken := range []int64{10, 1 << 20} {
			_, err := answeredBy(func(r *http.Request) (*http.Response, error) {
				must(io.ReadAll(io.LimitReader(r.Body, taken)))
				return responder(r)
			}).CreateScheduledPayment(t.Context(), aCharge)
			require.ErrorContains(t, err, "body was read before")
		}
	}
}

func TestSuccessWithMerges(t *testing.T) {
	card := must(answeredBy(danatest.SuccessWith(`{"order":{"id":77}}`)).TokenizationRecurring(t.Context(), aCard))
	assert.Equal(t, int64(77), card.Order.ID)
	assert.Equal(t, "fine", must(answeredBy(danatest.SuccessWith(`{"resultInfo":{"resultMsg":"fine"}}`)).CreateScheduledPayment(t.Context(), aCharge)).Message)

	for _, other := range []string{`{"amount":"1"}`, `{"cent":"1"}`, `{"value":"1"}`, `{"currencyValue":"840"}`} {
		_, err := answeredBy(danatest.SuccessWith(`{"orderAmount":`+other+`}`)).CreateScheduledPayment(t.Context(), aCharge)
		require.ErrorContains(t, err, "not what was requested", other)
	}
	_, err := answeredBy(danatest.SuccessWith(`{"order":null}`)).TokenizationRecurring(t.Context(), aCard)
	assert.Equal(t, dana.Pending, dana.DispositionOf(err))
}

func TestSuccessWithReportsWhatTheClientDoesNotRead(t *testing.T) {
	var logged bytes.Buffer
	log.SetOutput(&logged)
	defer log.SetOutput(os.Stderr)

	const rows = `"bizOrderInfoList":[{"trxId":"a","trxAmount":{"cent":"1"},"extInfo":{"BIZ_DATE":"x"}}`
	must(answeredBy(danatest.SuccessWith(`{"resultInfo":{"resultMsg":"x"},`+rows+`]}`)).QueryTransactions(t.Context(), aQuery))
	must(answeredBy(danatest.SuccessWith(`{"anything":1}`)).QuerySubscription(t.Context(), dana.QuerySubscriptionRequest{SubscriptionID: "s"}))
	assert.Empty(t, logged.String())

	page := must(answeredBy(danatest.SuccessWith(`{"transactions":[],"paginator":{"total":1},`+rows+`,{"status":"x"},{"status":"y"}]}`)).QueryTransactions(t.Context(), aQuery))
	assert.Contains(t, logged.String(), "given bizOrderInfoList.status, paginator.total, transactions, which")
	assert.Contains(t, string(page.Raw), `"transactions":[]`)
}

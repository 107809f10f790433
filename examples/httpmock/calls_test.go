package renewal

// This file needs no other. Copy it into your package, and put your own code where
// a test calls the client.

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// timeout is a gateway that takes the request and does not answer in time.
var timeout = httpmock.NewErrorResponder(context.DeadlineExceeded)

// mock answers the call at path with reply until the test ends. It returns a
// client that hardly waits between attempts, and the record of what that sends.
func mock(t *testing.T, path string, reply httpmock.Responder) (*dana.Client, *danatest.Recorder) {
	t.Helper()
	httpmock.Activate(t)
	calls := new(danatest.Recorder)
	httpmock.RegisterResponder("POST", path, calls.Wrap(reply))

	client, err := dana.NewClient(danatest.Config(), dana.WithRetry(dana.RetryPolicy{MaxDelay: time.Millisecond}))
	require.NoError(t, err)
	return client, calls
}

// times returns what danatest.Sent gives after n attempts at req.
func times[T any](n int, req T) []T { return slices.Repeat([]T{req}, n) }

func TestCreateSubscription(t *testing.T) {
	req := dana.CreateSubscriptionRequest{
		AccessToken:     "the-customers-token",
		MerchantTransID: "signup-1001",
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	}
	for name, tt := range map[string]struct {
		reply       httpmock.Responder
		wantErr     error
		disposition dana.Disposition
		attempts    int
	}{
		"created":  {reply: danatest.Reply(dana.CreateSubscriptionResponse{SubscriptionID: "sub-7"}), attempts: 1},
		"declined": {reply: danatest.Failure("USER_NOT_EXIST"), wantErr: dana.ErrUserNotExist, disposition: dana.Fail, attempts: 1},
		"timeout":  {reply: timeout, wantErr: context.DeadlineExceeded, disposition: dana.Retry, attempts: 1},
	} {
		t.Run(name, func(t *testing.T) {
			client, calls := mock(t, danatest.PathCreateSubscription, tt.reply)

			sub, err := client.CreateSubscription(t.Context(), req)

			require.ErrorIs(t, err, tt.wantErr)
			assert.Equal(t, tt.disposition, dana.DispositionOf(err))
			assert.Equal(t, times(tt.attempts, req), danatest.Sent[dana.CreateSubscriptionRequest](calls))
			if err == nil {
				assert.Equal(t, "sub-7", sub.SubscriptionID)
			}
		})
	}
}

var charge = dana.CreateScheduledPaymentRequest{
	AccessToken:    "the-customers-token",
	SubscriptionID: "sub-7",
	TransactionID:  "trx-1",
	Order:          dana.Order{MerchantTransID: "trx-1-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
}

func TestCreateScheduledPayment(t *testing.T) {
	paid := danatest.Reply(dana.CreateScheduledPaymentResponse{AcquirementID: "acq-7"})
	for name, tt := range map[string]struct {
		reply       httpmock.Responder
		wantErr     error
		disposition dana.Disposition
		attempts    int
	}{
		"paid":               {reply: paid, attempts: 1},
		"declined":           {reply: danatest.Failure("BALANCE_NOT_ENOUGH"), wantErr: dana.ErrBalanceNotEnough, disposition: dana.Fail, attempts: 1},
		"timeout":            {reply: timeout, wantErr: context.DeadlineExceeded, disposition: dana.Pending, attempts: 3},
		"timeout, then paid": {reply: timeout.Then(paid), attempts: 2},
	} {
		t.Run(name, func(t *testing.T) {
			client, calls := mock(t, danatest.PathCreateScheduledPayment, tt.reply)

			payment, err := client.CreateScheduledPayment(t.Context(), charge)

			require.ErrorIs(t, err, tt.wantErr)
			assert.Equal(t, tt.disposition, dana.DispositionOf(err))
			assert.Equal(t, times(tt.attempts, charge), danatest.Sent[dana.CreateScheduledPaymentRequest](calls))
			if err == nil {
				assert.Equal(t, "acq-7", payment.AcquirementID)
				assert.Equal(t, dana.IDR(25_000), payment.Amount)
			}
		})
	}
}

// Settling a pending charge resends it, queries its order and reads the history,
// so it needs a responder for each.
func TestSettleScheduledPayment(t *testing.T) {
	for name, tt := range map[string]struct {
		order   dana.PaymentStatus
		row     dana.TransactionStatus
		wantErr error
	}{
		"the lost attempt was paid":     {dana.PaymentSuccess, dana.TransactionSuccess, nil},
		"the lost attempt was declined": {dana.PaymentClosed, dana.TransactionFailed, dana.ErrBalanceNotEnough},
	} {
		t.Run(name, func(t *testing.T) {
			client, _ := mock(t, danatest.PathCreateScheduledPayment, danatest.Failure("BALANCE_NOT_ENOUGH"))
			httpmock.RegisterResponder("POST", danatest.PathQueryPayment, danatest.Reply(dana.QueryPaymentResponse{Status: tt.order}))
			httpmock.RegisterResponder("POST", danatest.PathQueryTransactions, danatest.History(
				dana.Transaction{TransactionID: "trx-1", MerchantTransID: "trx-1-1", Status: tt.row, Amount: dana.IDR(25_000)},
			))

			_, err := client.SettleScheduledPayment(t.Context(), charge)

			require.ErrorIs(t, err, tt.wantErr)
		})
	}
}

func TestQueryTransactions(t *testing.T) {
	req := dana.QueryTransactionsRequest{SubscriptionID: "sub-7", Statuses: []dana.TransactionStatus{dana.TransactionSuccess}, PageNum: 1, PageSize: 10}
	history := danatest.History(
		dana.Transaction{TransactionID: "trx-2", MerchantTransID: "trx-2-1", Status: dana.TransactionFailed},
		dana.Transaction{TransactionID: "trx-1", MerchantTransID: "trx-1-1", Status: dana.TransactionSuccess, Amount: dana.IDR(25_000)},
	)
	for name, tt := range map[string]struct {
		reply       httpmock.Responder
		wantErr     error
		disposition dana.Disposition
		attempts    int
	}{
		"listed":   {reply: history, attempts: 1},
		"declined": {reply: danatest.Failure("PARAM_ILLEGAL"), wantErr: dana.ErrParamIllegal, disposition: dana.Fail, attempts: 1},
		"timeout":  {reply: timeout, wantErr: context.DeadlineExceeded, disposition: dana.Retry, attempts: 3},
	} {
		t.Run(name, func(t *testing.T) {
			client, calls := mock(t, danatest.PathQueryTransactions, tt.reply)

			page, err := client.QueryTransactions(t.Context(), req)

			require.ErrorIs(t, err, tt.wantErr)
			assert.Equal(t, tt.disposition, dana.DispositionOf(err))
			assert.Equal(t, times(tt.attempts, req), danatest.Sent[dana.QueryTransactionsRequest](calls))
			if err == nil {
				require.Len(t, page.Transactions, 1)
				assert.Equal(t, "trx-1", page.Transactions[0].TransactionID)
				assert.Equal(t, dana.IDR(25_000), page.Transactions[0].Amount)
			}
		})
	}
}

func TestTestScheduler(t *testing.T) {
	req := dana.TestSchedulerRequest{SubscriptionID: "sub-7", Status: dana.ScheduleInitial}
	for name, tt := range map[string]struct {
		reply       httpmock.Responder
		wantErr     error
		disposition dana.Disposition
		attempts    int
	}{
		"triggered": {reply: danatest.Reply(dana.TestSchedulerResponse{Result: dana.Result{Message: "triggered"}}), attempts: 1},
		"declined":  {reply: danatest.Failure("PARAM_ILLEGAL"), wantErr: dana.ErrParamIllegal, disposition: dana.Fail, attempts: 1},
		"timeout":   {reply: timeout, wantErr: context.DeadlineExceeded, disposition: dana.Retry, attempts: 1},
	} {
		t.Run(name, func(t *testing.T) {
			client, calls := mock(t, danatest.PathTestScheduler, tt.reply)

			resp, err := client.TestScheduler(t.Context(), req)

			require.ErrorIs(t, err, tt.wantErr)
			assert.Equal(t, tt.disposition, dana.DispositionOf(err))
			assert.Equal(t, times(tt.attempts, req), danatest.Sent[dana.TestSchedulerRequest](calls))
			if err == nil {
				assert.Equal(t, "triggered", resp.Message)
			}
		})
	}
}

func TestTokenizationRecurring(t *testing.T) {
	req := dana.TokenizationRecurringRequest{
		UserID:            "customer-17",
		TokenID:           9001,
		Reason:            "renewal",
		MerchantReference: "renewal-7",
		Amount:            dana.Money{Minor: 3050, Currency: "USD"},
	}
	for name, tt := range map[string]struct {
		reply       httpmock.Responder
		disposition dana.Disposition
	}{
		"paid":     {reply: danatest.Reply(dana.TokenizationRecurringResponse{Order: dana.CardOrder{ID: 8101}})},
		"declined": {reply: danatest.Failure("DECLINED"), disposition: dana.Fail},
		"timeout":  {reply: timeout, disposition: dana.Pending},
	} {
		t.Run(name, func(t *testing.T) {
			client, calls := mock(t, danatest.PathTokenizationRecurring, tt.reply)

			card, err := client.TokenizationRecurring(t.Context(), req)

			assert.Equal(t, tt.disposition, dana.DispositionOf(err))
			assert.Equal(t, times(1, req), danatest.Sent[dana.TokenizationRecurringRequest](calls), "a card charge is never resent")
			if err == nil {
				assert.Equal(t, int64(8101), card.Order.ID)
				assert.Equal(t, req.Amount, card.Order.Amount)
			}
		})
	}
}

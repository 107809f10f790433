package dana_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func orderIs(status, value string) step {
	return from(danatest.SuccessWith(fmt.Sprintf(`{"statusDetail":{"acquirementStatus":%q},"amountDetail":{"orderAmount":{"value":%q,"currency":"IDR"}}}`, status, value)))
}

func TestSettle(t *testing.T) {
	var (
		paid, absent = orderIs("SUCCESS", "2500000"), failure("ORDER_NOT_EXISTS")
		noFunds      = failure("BALANCE_NOT_ENOUGH")
		outage       = text(503, "")
	)
	type want struct {
		dana.Disposition
		dana.Action
	}
	review := want{dana.Pending, dana.ActionReview}
	tests := map[string]struct {
		resend, query step
		want          want
		timesOut      bool
	}{
		"the resend is paid":          {resend: success},
		"the resend ends the order":   {resend: failure("PAYMENT_FAILED"), want: want{dana.Fail, dana.ActionNewOrder}},
		"declined, but paid":          {resend: noFunds, query: paid},
		"refused, but paid":           {resend: failure("OAUTH_FAILED"), query: paid},
		"an outage, but paid":         {resend: outage, query: paid},
		"declined and absent":         {noFunds, absent, want{dana.Fail, dana.ActionCheckFunds}, false},
		"declined and closed":         {noFunds, orderIs("CLOSED", "2500000"), want{dana.Fail, dana.ActionCheckFunds}, false},
		"too early and absent":        {failure("SUBSCRIPTION_PAYMENT_NOT_READY"), absent, want{dana.Retry, dana.ActionWaitForSchedule}, false},
		"too early and closed":        {failure("SUBSCRIPTION_PAYMENT_NOT_READY"), orderIs("CLOSED", ""), want{dana.Fail, dana.ActionNewOrder}, false},
		"an outage, and cancelled":    {outage, orderIs("CANCELLED", ""), want{dana.Fail, dana.ActionNewOrder}, false},
		"paid for another amount":     {outage, orderIs("SUCCESS", "100"), review, false},
		"paid for nothing":            {outage, orderIs("SUCCESS", "0"), review, false},
		"another order has this id":   {failure("REPEAT_REQ_INCONSISTENT"), paid, review, false},
		"the resend names another":    {from(danatest.SuccessWith(`{"merchantTransId":"other"}`)), nil, review, false},
		"refused and absent":          {failure("OAUTH_FAILED"), absent, review, true},
		"throttled and absent":        {failure("REQUEST_TRAFFIC_EXCEED_LIMIT"), absent, review, true},
		"an outage, and absent":       {outage, absent, review, true},
		"in process and absent":       {failure("PAYMENT_IN_PROCESS"), absent, review, true},
		"inconsistent and absent":     {failure("ORDER_NOT_CONSISTENT"), absent, review, false},
		"inconsistent, query is down": {failure("REPEAT_REQ_INCONSISTENT"), outage, review, false},
		"unsigned decline and absent": {text(200, `{"response":`+payload(nil, resultBody("F", "BALANCE_NOT_ENOUGH"))+`}`), absent, review, true},
		"declined, unsigned absence":  {noFunds, text(200, `{"response":`+payload(nil, resultBody("F", "ORDER_NOT_EXISTS"))+`}`), review, true},
		"declined, absence unknown":   {noFunds, signed(resultBody("U", "ORDER_NOT_EXISTS")), review, true},
		"declined and paying":         {noFunds, orderIs("PAYING", "2500000"), review, true},
		"declined and accepted":       {noFunds, orderIs("MERCHANT_ACCEPT", "2500000"), review, true},
		"declined, query refused":     {noFunds, failure("ACCESS_DENIED"), review, true},
		"paid, but another order":     {outage, from(danatest.SuccessWith(`{"merchantTransId":"other"}`)), review, true},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			var g *gateway
			g = newGateway(t, false, func(w http.ResponseWriter, s sent) {
				if len(g.requests()) == 7 {
					cancel()
				}
				if s.URL.Path == danatest.PathQueryPayment {
					tt.query(w, s)
				} else {
					tt.resend(w, s)
				}
			})
			resp, err := g.client(once).SettleScheduledPayment(ctx, payment())
			assert.Equal(t, tt.timesOut, ctx.Err() != nil)
			if tt.want == (want{}) {
				require.NoError(t, err)
				assert.Equal(t, dana.IDR(25_000), resp.Amount)
				assert.Equal(t, "acq-000001", resp.AcquirementID)
				assert.Len(t, g.requests(), resp.Attempts)
				return
			}
			e := outcome(t, err, tt.want.Disposition, tt.want.Action)
			outcome(t, dana.AfterPending(err), tt.want.Disposition, tt.want.Action)
			assert.Equal(t, "SettleScheduledPayment", e.Op)
			if tt.timesOut {
				require.ErrorIs(t, err, context.Canceled)
				require.NotErrorIs(t, err, dana.ErrBalanceNotEnough)
			} else {
				require.NotErrorIs(t, err, context.Canceled)
				assert.Len(t, g.requests(), e.Attempts)
			}
		})
	}
}

func TestSettleWaitsForAPaymentInProcess(t *testing.T) {
	inProcess, paying := failure("PAYMENT_IN_PROCESS"), orderIs("PAYING", "2500000")
	g := newGateway(t, false, inProcess, paying, inProcess, paying, inProcess, orderIs("SUCCESS", "2500000"))
	paid, err := g.client(once).SettleScheduledPayment(t.Context(), payment())
	require.NoError(t, err)
	assert.Equal(t, 6, paid.Attempts)
	assert.Equal(t, string(g.requests()[0].body), string(g.requests()[4].body))
}

func TestAbsenceProvesNothingOnceTheOrderWasSeen(t *testing.T) {
	absent := failure("ORDER_NOT_EXISTS")
	for name, first := range map[string][2]step{
		"by the resend": {failure("PAYMENT_IN_PROCESS"), absent},
		"by the query":  {text(503, ""), orderIs("PAYING", "2500000")},
	} {
		paid, err := scripted(t, first[0], first[1], failure("BALANCE_NOT_ENOUGH"), absent, success).SettleScheduledPayment(t.Context(), payment())
		require.NoError(t, err, name)
		assert.Equal(t, 5, paid.Attempts, name)
	}
}

func TestDeclineMatchesOnlyWithTheStatusF(t *testing.T) {
	for status, matches := range map[string]bool{"F": true, "U": false, "S": false, "": false} {
		_, err := scripted(t, signed(resultBody(status, "ORDER_NOT_EXISTS"))).QueryPayment(t.Context(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
		assert.Equal(t, matches, errors.Is(err, dana.ErrOrderNotExists), status)
	}
}

func TestSettleStaysPendingWhenItCannotSend(t *testing.T) {
	g := newGateway(t, false, failure("ORDER_NOT_EXISTS"))
	broken := payment()
	broken.Order.Title = ""
	_, err := g.client().SettleScheduledPayment(t.Context(), broken)
	outcome(t, err, dana.Pending, dana.ActionReview)
	require.ErrorIs(t, err, dana.ErrInvalidRequest)

	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	_, err = g.client().SettleScheduledPayment(expired, payment())
	outcome(t, err, dana.Pending, dana.ActionReview)
	assert.Len(t, g.requests(), 1)
}

func TestSettleQueriesEvenIfTheResendHangs(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
	defer cancel()
	paid, err := scripted(t, hang, orderIs("SUCCESS", "2500000")).SettleScheduledPayment(ctx, payment())
	require.NoError(t, err)
	assert.Equal(t, 2, paid.Attempts)
}

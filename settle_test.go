package dana_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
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

// historyOf is a whole history. Each row is "cycle order status amount", with a
// dash for what it leaves out.
func historyOf(rows ...string) step { return historyCounting(len(rows), rows...) }

func historyCounting(count int, rows ...string) step {
	var list []string
	for i, row := range rows {
		f := strings.Fields(row)
		for j := range f {
			f[j] = strings.Trim(f[j], "-")
		}
		external := fmt.Sprint("ext-", i)
		if f[2] == "INIT" { // as DANA's page has it
			external = ""
		}
		list = append(list, fmt.Sprintf(`{"trxId":%q,"externalTrxId":%q,"trxStatus":%q,"trxAmount":{"amount":%q,"currency":"IDR"},"extInfo":{"MERCHANT_TRANS_ID":%q}}`,
			f[0], external, f[2], f[3], f[1]))
	}
	return from(danatest.SuccessWith(fmt.Sprintf(`{"bizOrderInfoList":[%s],"paginator":{"totalPage":1,"totalCount":%d}}`, strings.Join(list, ","), count)))
}

// openRow is a history whose one row is in INIT, with these members and no MERCHANT_TRANS_ID.
func openRow(members string) step {
	return from(danatest.SuccessWith(`{"bizOrderInfoList":[{"trxId":"trx-1","trxStatus":"INIT",` + members + `}],"paginator":{"totalPage":1}}`))
}

var (
	orderPaid, absent = orderIs("SUCCESS", "2500000"), failure("ORDER_NOT_EXISTS")
	orderClosed       = orderIs("CLOSED", "2500000")
	noFunds, denied   = failure("BALANCE_NOT_ENOUGH"), failure("ACCESS_DENIED")
	outage            = text(503, "")
	silent            = historyOf()
)

const (
	paidRow   = "trx-1 trx-1-1 SUCCESS 2500000"
	failedRow = "trx-1 trx-1-1 FAILED -"
)

// witnesses returns a client whose three sources of evidence always give the same
// answers, and a context that ends after some rounds.
func witnesses(t *testing.T, resend, query, history step) (ctx context.Context, _ *dana.Client, requests *int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	requests = new(int)
	return ctx, clientAt("http://127.0.0.1:1", once, through(func(r *http.Request) (*http.Response, error) {
		if *requests++; *requests == 7 {
			cancel()
			return nil, ctx.Err()
		}
		w := httptest.NewRecorder()
		map[string]step{danatest.PathCreateScheduledPayment: resend, danatest.PathQueryPayment: query, danatest.PathQueryTransactions: history}[r.URL.Path](w, receive(r))
		return w.Result(), nil
	})), requests
}

func unsigned(code string) step {
	return text(200, `{"response":`+payload(nil, resultBody("F", code))+`}`)
}

func TestSettle(t *testing.T) {
	const paid, review, later = "paid", "pending/review", "pending/review, in time"
	for name, tt := range map[string]struct {
		resend, query, history step
		want                   string
	}{
		"the resend is paid":           {success, nil, nil, paid},
		"the resend ends the order":    {failure("PAYMENT_FAILED"), nil, nil, "fail/new_order"},
		"closed, and no query":         {failure("ORDER_IS_CLOSED"), outage, nil, "fail/new_order"},
		"closed, because cancelled":    {failure("ORDER_IS_CLOSED"), orderIs("CANCELLED", ""), nil, "fail/review"},
		"called closed, but paid":      {failure("ORDER_IS_CLOSED"), orderPaid, nil, review},
		"called closed, but paying":    {failure("ORDER_IS_CLOSED"), orderIs("PAYING", ""), nil, later},
		"closed, paid in no cycle":     {noFunds, orderClosed, historyOf("- trx-1-1 SUCCESS 2500000"), review},
		"declined, an unnamed order":   {noFunds, absent, openRow(`"extInfo":{"BIZ_ORDER_ID":"7"}`), later},
		"the resend names another":     {from(danatest.SuccessWith(`{"merchantTransId":"other"}`)), nil, nil, review},
		"declined, but paid":           {noFunds, orderPaid, silent, paid},
		"refused, but paid":            {failure("OAUTH_FAILED"), orderPaid, denied, paid},
		"an outage, but paid":          {outage, orderPaid, outage, paid},
		"a blind query":                {noFunds, absent, historyOf(paidRow), paid},
		"a refused query":              {noFunds, denied, historyOf(paidRow), paid},
		"a query that lags":            {outage, orderIs("PAYING", "2500000"), historyOf(paidRow), paid},
		"paid in half a history":       {noFunds, absent, historyCounting(9, paidRow), paid},
		"a history in rupiah":          {noFunds, orderPaid, historyOf("trx-1 trx-1-1 SUCCESS 25000"), paid},
		"declined and absent":          {noFunds, absent, silent, "fail/check_funds"},
		"declined, only announced":     {noFunds, absent, historyOf("trx-1 - INIT -", "trx-0 trx-0-1 SUCCESS 2500000"), "fail/check_funds"},
		"declined and failed":          {noFunds, denied, historyOf(failedRow), "fail/check_funds"},
		"declined and closed":          {noFunds, orderClosed, outage, "fail/check_funds"},
		"too early and absent":         {failure("SUBSCRIPTION_PAYMENT_NOT_READY"), absent, silent, "retry/wait_for_schedule"},
		"too early and closed":         {failure("SUBSCRIPTION_PAYMENT_NOT_READY"), orderIs("CLOSED", ""), silent, "fail/new_order"},
		"an outage, and cancelled":     {outage, orderIs("CANCELLED", ""), historyOf(paidRow), "fail/review"},
		"paid for another amount":      {outage, orderIs("SUCCESS", "100"), silent, review},
		"closed for another amount":    {noFunds, orderIs("CLOSED", "100"), silent, review},
		"paid for nothing":             {outage, orderIs("SUCCESS", "0"), silent, review},
		"another order has this id":    {failure("REPEAT_REQ_INCONSISTENT"), orderPaid, historyOf(paidRow), review},
		"inconsistent and absent":      {failure("ORDER_NOT_CONSISTENT"), absent, silent, review},
		"inconsistent, all is down":    {failure("REPEAT_REQ_INCONSISTENT"), outage, outage, review},
		"the id is another cycle's":    {outage, orderPaid, historyOf("trx-0 trx-1-1 SUCCESS 2500000"), review},
		"paid by another order":        {noFunds, absent, historyOf("trx-1 support-7 SUCCESS 2500000"), review},
		"closed, paid by another":      {noFunds, orderClosed, historyOf("trx-1 support-7 SUCCESS 2500000"), review},
		"paid by an unnamed order":     {noFunds, absent, historyOf("trx-1 - SUCCESS 2500000"), review},
		"only in rupiah":               {noFunds, absent, historyOf("trx-1 trx-1-1 SUCCESS 25000"), review},
		"paid without an amount":       {noFunds, absent, historyOf("trx-1 trx-1-1 SUCCESS -"), review},
		"closed, yet paid":             {noFunds, orderClosed, historyOf(paidRow), review},
		"refused and absent":           {failure("OAUTH_FAILED"), absent, silent, later},
		"throttled and absent":         {failure("REQUEST_TRAFFIC_EXCEED_LIMIT"), absent, silent, later},
		"an outage, and failed":        {outage, absent, historyOf(failedRow), later},
		"in process and absent":        {failure("PAYMENT_IN_PROCESS"), absent, silent, later},
		"unsigned decline and absent":  {unsigned("BALANCE_NOT_ENOUGH"), absent, silent, later},
		"declined, unsigned absence":   {noFunds, unsigned("ORDER_NOT_EXISTS"), silent, later},
		"declined, absence unknown":    {noFunds, signed(resultBody("U", "ORDER_NOT_EXISTS")), silent, later},
		"declined and paying":          {noFunds, orderIs("PAYING", "2500000"), historyOf(failedRow), later},
		"declined and accepted":        {noFunds, orderIs("MERCHANT_ACCEPT", "2500000"), silent, later},
		"declined, query refused":      {noFunds, denied, silent, later},
		"declined, history refused":    {noFunds, absent, denied, later},
		"declined, history short":      {noFunds, absent, historyCounting(2, failedRow), later},
		"declined, in progress":        {noFunds, absent, historyOf("trx-1 trx-1-1 INIT -"), later},
		"declined, a new status":       {noFunds, absent, historyOf("trx-1 - SETTLING -"), later},
		"declined, a row of no cycle":  {noFunds, absent, historyOf("- - SUCCESS 2500000"), later},
		"the query is of another":      {outage, from(danatest.SuccessWith(`{"merchantTransId":"other"}`)), silent, later},
		"it waits for the customer":    {from(danatest.SuccessWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`)), orderIs("INIT", ""), silent, later},
		"a checkout URL, but paid":     {from(danatest.SuccessWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`)), orderPaid, silent, paid},
		"a checkout URL and paid time": {from(danatest.SuccessWith(`{"checkoutUrl":"https://pay.example"}`)), nil, nil, paid},
	} {
		t.Run(name, func(t *testing.T) {
			ctx, client, requests := witnesses(t, tt.resend, tt.query, tt.history)
			resp, err := client.SettleScheduledPayment(ctx, payment())
			if tt.want == paid {
				require.NoError(t, err)
				assert.Equal(t, dana.IDR(25_000), resp.Amount)
				assert.Contains(t, []string{"acq-000001", "ext-0"}, resp.AcquirementID)
				assert.Equal(t, *requests, resp.Attempts)
				assert.True(t, resp.Verified)
				return
			}
			want, timesOut := strings.CutSuffix(tt.want, ", in time")
			disposition, action, _ := strings.Cut(want, "/")
			e := outcome(t, err, dana.Disposition(disposition), dana.Action(action))
			outcome(t, dana.AfterPending(err), e.Disposition, e.Action)
			assert.Equal(t, "SettleScheduledPayment", e.Op)
			assert.Equal(t, *requests, e.Attempts)
			assert.Equal(t, timesOut, errors.Is(err, context.Canceled))
			assert.Equal(t, want == "fail/review", errors.Is(err, dana.ErrPaymentCancelled))
			assert.False(t, e.Disposition == dana.Pending && errors.Is(err, dana.ErrBalanceNotEnough))
		})
	}
}

func TestSettleSaysWhyItHasNoVerdict(t *testing.T) {
	ctx, client, _ := witnesses(t, noFunds, absent, denied)
	_, err := client.SettleScheduledPayment(ctx, payment())
	assert.Regexp(t, "BALANCE_NOT_ENOUGH.*the history could not be read whole.*ACCESS_DENIED", err.Error())
}

func TestSettleWaitsForAPaymentInProcess(t *testing.T) {
	round := []step{failure("PAYMENT_IN_PROCESS"), orderIs("PAYING", "2500000"), silent}
	g := newGateway(t, false, slices.Concat(round, round, []step{round[0], orderPaid, silent})...)
	paid, err := g.client(once).SettleScheduledPayment(t.Context(), payment())
	require.NoError(t, err)
	assert.Equal(t, 9, paid.Attempts)
	assert.Equal(t, string(g.requests()[0].body), string(g.requests()[6].body))
}

func TestAbsenceProvesNothingOnceTheOrderWasSeen(t *testing.T) {
	for name, first := range map[string][]step{
		"by the resend":  {failure("PAYMENT_IN_PROCESS"), absent, silent},
		"by a success":   {from(danatest.SuccessWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`)), absent, silent},
		"by the query":   {outage, orderIs("PAYING", "2500000"), silent},
		"by the history": {outage, absent, historyOf("trx-1 trx-1-1 INIT -")},
	} {
		paid, err := scripted(t, append(first, noFunds, absent, silent, success)...).SettleScheduledPayment(t.Context(), payment())
		require.NoError(t, err, name)
		assert.Equal(t, 7, paid.Attempts, name)
	}
}

func TestDeclineMatchesOnlyWithTheStatusF(t *testing.T) {
	for status, matches := range map[string]bool{"F": true, "U": false, "S": false, "": false} {
		_, err := scripted(t, signed(resultBody(status, "ORDER_NOT_EXISTS"))).QueryPayment(t.Context(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
		assert.Equal(t, matches, errors.Is(err, dana.ErrOrderNotExists), status)
	}
}

func TestSettleStaysPendingWhenItCannotSend(t *testing.T) {
	g := newGateway(t, false, absent, silent)
	broken := payment()
	broken.Order.Title = ""
	_, err := g.client().SettleScheduledPayment(t.Context(), broken)
	outcome(t, err, dana.Pending, dana.ActionReview)
	require.ErrorIs(t, err, dana.ErrInvalidRequest)

	expired, cancel := context.WithDeadline(t.Context(), time.Time{})
	defer cancel()
	_, err = g.client().SettleScheduledPayment(expired, payment())
	outcome(t, err, dana.Pending, dana.ActionReview)
	assert.Len(t, g.requests(), 2)
}

func TestAWitnessThatHangsSilencesNoOther(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Second)
	defer cancel()
	paid, err := scripted(t, hang, hang, historyOf(paidRow)).SettleScheduledPayment(ctx, payment())
	require.NoError(t, err)
	assert.Equal(t, 3, paid.Attempts)
}

func TestSettleRefund(t *testing.T) {
	listed := func(infos ...string) step {
		for i, info := range infos {
			f := strings.Fields(info)
			infos[i] = fmt.Sprintf(`{"refundId":"ref-%d","requestId":%q,"refundAmount":{"value":%q,"currency":"IDR"},"refundStatus":%q}`, i, f[0], f[1], f[2])
		}
		return from(danatest.SuccessWith(`{"refundInfos":[` + strings.Join(infos, ",") + `]}`))
	}
	const ours = "refund-1 500000 SUCCESS"
	for want, script := range map[string][]step{
		"":                        {outage, listed(), listed("refund-0 500000 SUCCESS", ours)},
		"another refund":          {listed("refund-1 400000 SUCCESS")},
		"for IDR 5,000.00":        {listed(ours, ours)},
		"does not list":           {listed("refund-0 500000 SUCCESS")},
		`the status "PROCESSING"`: {listed("refund-1 500000 PROCESSING")},
		"could not be queried":    {denied},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		g := newGateway(t, false, append(slices.Repeat(script, 4), func(http.ResponseWriter, sent) { cancel() })...)
		accepted, err := g.client().SettleRefund(ctx, refund())
		if want == "" {
			require.NoError(t, err)
			assert.Equal(t, "ref-1", accepted.RefundID)
			assert.Equal(t, 3, accepted.Attempts)
		} else {
			assert.Equal(t, "SettleRefund", outcome(t, err, dana.Pending, dana.ActionReview).Op)
			require.ErrorContains(t, err, want)
			assert.Equal(t, !strings.Contains(err.Error(), "another refund"), errors.Is(err, context.Canceled))
		}
		for _, r := range g.requests() {
			assert.Equal(t, danatest.PathQueryRefunds, r.URL.Path)
		}
		cancel()
	}
	_, err := scripted(t, success).SettleRefund(t.Context(), dana.RefundPaymentRequest{})
	outcome(t, err, dana.Pending, dana.ActionReview)
	require.ErrorIs(t, err, dana.ErrInvalidRequest)
}

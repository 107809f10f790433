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
	return successWith(fmt.Sprintf(`{"statusDetail":{"acquirementStatus":%q},"amountDetail":{"orderAmount":{"value":%q,"currency":"IDR"}}}`, status, value))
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
	return successWith(fmt.Sprintf(`{"bizOrderInfoList":[%s],"paginator":{"totalPage":1,"totalCount":%d}}`, strings.Join(list, ","), count))
}

// openRow is a history whose one row is in INIT, with these members and no MERCHANT_TRANS_ID.
func openRow(members string) step {
	return successWith(`{"bizOrderInfoList":[{"trxId":"trx-1","trxStatus":"INIT",` + members + `}],"paginator":{"totalPage":1}}`)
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
	bareRow   = "trx-1 - INIT -"
	firstRow  = "trx-0 signup-1 SUCCESS 2500000"
	otherRow  = "trx-1 support-7 SUCCESS 2500000"
)

// inTurn gives the answers one after the other, and then repeats the last.
func inTurn(steps ...step) step {
	var n int
	return func(w http.ResponseWriter, s sent) {
		n++
		steps[min(n, len(steps))-1](w, s)
	}
}

// askedAbout answers a query for the order under test with ours, and any other with others.
func askedAbout(ours, others step) step {
	return func(w http.ResponseWriter, s sent) {
		if strings.Contains(string(s.body), `"trx-1-1"`) {
			ours(w, s)
		} else {
			others(w, s)
		}
	}
}

// timeOut stands for a request that runs into its own timeout.
func timeOut(w http.ResponseWriter, _ sent) { w.WriteHeader(http.StatusTeapot) }

// sources is a client whose three sources of evidence give set answers.
type sources struct {
	*dana.Client
	ctx  context.Context // it ends after some rounds
	sent []string        // the path of each request
}

func (s *sources) resends() (n int) {
	for _, path := range s.sent {
		if path == danatest.PathCreateScheduledPayment {
			n++
		}
	}
	return n
}

func witnesses(t *testing.T, resend, query, history step) *sources {
	t.Helper()
	return witnessesIn(t, dana.Sandbox, resend, query, history)
}

func witnessesIn(t *testing.T, environment dana.Environment, resend, query, history step) *sources {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	s, config := &sources{ctx: ctx}, danatest.Config()
	config.Environment, config.BaseURL, config.BindingBaseURL, config.Card = environment, "https://127.0.0.1:1", "https://127.0.0.1:1", nil
	config.Signer = blankSigner{config.Signer}
	s.Client = must(dana.NewClient(config, once, through(func(r *http.Request) (*http.Response, error) {
		if s.sent = append(s.sent, r.URL.Path); len(s.sent) == 12 {
			cancel()
			return nil, ctx.Err()
		}
		w := httptest.NewRecorder()
		map[string]step{danatest.PathCreateScheduledPayment: resend, danatest.PathQueryPayment: query, danatest.PathQueryTransactions: history}[r.URL.Path](w, receive(r))
		if w.Code == http.StatusTeapot {
			return nil, context.DeadlineExceeded
		}
		return w.Result(), nil
	})))
	return s
}

func unsigned(code string) step {
	return text(200, `{"response":`+payload(nil, resultBody("F", code))+`}`)
}

func TestSettle(t *testing.T) {
	const paid, review, later = "paid", "pending/review", "pending/review, in time"
	sighted, closed, failed := askedAbout(absent, success), failure("ORDER_IS_CLOSED"), failure("PAYMENT_FAILED")
	for name, tt := range map[string]struct {
		resend, query, history step
		want                   string
	}{
		"the resend is paid":           {success, outage, outage, paid},
		"the resend ends the order":    {failure("PAYMENT_FAILED"), outage, outage, "fail/new_order"},
		"closed, and no query":         {failure("ORDER_IS_CLOSED"), outage, silent, later},
		"closed, because cancelled":    {failure("ORDER_IS_CLOSED"), inTurn(outage, orderIs("CANCELLED", "")), silent, "fail/review"},
		"called closed, but paid":      {failure("ORDER_IS_CLOSED"), orderPaid, silent, review},
		"called closed, but paying":    {failure("ORDER_IS_CLOSED"), orderIs("PAYING", ""), silent, later},
		"closed, paid in no cycle":     {noFunds, orderClosed, historyOf("- trx-1-1 SUCCESS 2500000"), review},
		"declined, an unnamed order":   {noFunds, absent, openRow(`"extInfo":{"BIZ_ORDER_ID":"7"}`), later},
		"the resend names another":     {successWith(`{"merchantTransId":"other"}`), outage, outage, review},
		"declined, but paid":           {noFunds, orderPaid, silent, paid},
		"refused, but paid":            {failure("OAUTH_FAILED"), orderPaid, denied, paid},
		"an outage, but paid":          {outage, orderPaid, outage, paid},
		"a blind query":                {noFunds, absent, historyOf(paidRow), paid},
		"a refused query":              {noFunds, denied, historyOf(paidRow), paid},
		"a query that lags":            {outage, orderIs("PAYING", "2500000"), historyOf(paidRow), paid},
		"paid in half a history":       {noFunds, absent, historyCounting(9, paidRow), paid},
		"a history in rupiah":          {noFunds, orderPaid, historyOf("trx-1 trx-1-1 SUCCESS 25000"), paid},
		"declined and absent":          {noFunds, absent, silent, "fail/check_funds"},
		"declined, only announced":     {noFunds, sighted, historyOf(bareRow, firstRow), "fail/check_funds"},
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
		"the query is of another":      {outage, successWith(`{"merchantTransId":"other"}`), silent, later},
		"it waits for the customer":    {successWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`), orderIs("INIT", ""), silent, later},
		"a checkout URL, but paid":     {successWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`), orderPaid, silent, paid},
		"a checkout URL and paid time": {successWith(`{"checkoutUrl":"https://pay.example"}`), outage, outage, paid},

		// The look before the resend.
		"paid, then all goes down":       {noFunds, inTurn(orderPaid, outage), inTurn(silent, outage), paid},
		"a timeout, then paid by others": {timeOut, absent, inTurn(historyOf(bareRow), historyOf(otherRow)), review},
		"a timeout, then another amount": {timeOut, inTurn(outage, orderIs("SUCCESS", "100")), silent, review},
		"a timeout, then closed":         {timeOut, orderClosed, silent, "fail/new_order"},

		// An outage proves nothing.
		"failed, the query gets 503":     {noFunds, outage, historyOf(failedRow), later},
		"failed, the query gets 408":     {noFunds, text(408, ""), historyOf(failedRow), later},
		"failed, a proxy's page":         {noFunds, text(200, "<html>"), historyOf(failedRow), later},
		"failed, the query times out":    {noFunds, timeOut, historyOf(failedRow), later},
		"failed, the query has a fault":  {noFunds, failure("SYSTEM_ERROR"), historyOf(failedRow), later},
		"failed, the query's F fault":    {noFunds, signed(resultBody("F", "PROCESS_FAIL")), historyOf(failedRow), later},
		"failed, an unsigned refusal":    {noFunds, unsigned("ACCESS_DENIED"), historyOf(failedRow), later},
		"failed, the query is another's": {noFunds, successWith(`{"merchantTransId":"other"}`), historyOf(failedRow), later},
		"a stale failure, since paid":    {noFunds, inTurn(outage, outage, orderPaid), historyOf(failedRow), paid},
		"called closed, a paid row":      {closed, outage, historyOf(paidRow), review},
		"called closed, a failed row":    {closed, outage, historyOf(failedRow), later},
		"called closed, query refused":   {closed, denied, historyOf(failedRow), "fail/new_order"},
		"called closed, and absent":      {closed, absent, silent, "fail/new_order"},
		"called closed, then paid":       {closed, outage, inTurn(silent, historyOf(otherRow)), review},
		"called closed, then declined":   {inTurn(closed, noFunds), inTurn(outage, outage, absent), silent, later},
		"called failed, a paid row":      {failed, absent, historyOf(paidRow), review},
		"called failed, then a paid row": {failed, absent, inTurn(silent, historyOf(paidRow)), review},
		"called failed, but paying":      {failed, orderIs("PAYING", ""), silent, later},

		// The query is tested, and a bare row is read with care.
		"a blind query, a bare row":     {noFunds, absent, historyOf(bareRow, firstRow), later},
		"a blind query, a late history": {noFunds, absent, historyOf(firstRow), later},
		"blind, and no order ids":       {noFunds, absent, historyOf(bareRow, "trx-0 - SUCCESS 2500000"), later},
		"sighted, and no order ids":     {noFunds, sighted, historyOf(bareRow, "trx-0 - SUCCESS 2500000"), "fail/check_funds"},
		"the test gets no answer":       {noFunds, askedAbout(absent, outage), historyOf(bareRow, firstRow), later},
		"a blind query, a failed row":   {noFunds, absent, historyOf(failedRow, firstRow), "fail/check_funds"},
		"a bare row after our failure":  {noFunds, sighted, historyOf(bareRow, failedRow, firstRow), later},
		"a bare row before our failure": {noFunds, sighted, historyOf(failedRow, bareRow, firstRow), "fail/check_funds"},
	} {
		t.Run(name, func(t *testing.T) {
			w := witnesses(t, tt.resend, tt.query, tt.history)
			resp, err := w.SettleScheduledPayment(w.ctx, payment())
			if tt.want == paid {
				require.NoError(t, err)
				assert.Equal(t, dana.IDR(25_000), resp.Amount)
				assert.Contains(t, []string{"acq-000001", "ext-0"}, resp.AcquirementID)
				assert.Equal(t, len(w.sent), resp.Attempts)
				assert.True(t, resp.Verified)
				return
			}
			want, timesOut := strings.CutSuffix(tt.want, ", in time")
			disposition, action, _ := strings.Cut(want, "/")
			e := outcome(t, err, dana.Disposition(disposition), dana.Action(action))
			outcome(t, dana.AfterPending(err), e.Disposition, e.Action)
			assert.Equal(t, "SettleScheduledPayment", e.Op)
			assert.Equal(t, len(w.sent), e.Attempts)
			assert.Equal(t, timesOut, errors.Is(err, context.Canceled))
			assert.False(t, !timesOut && errors.Is(err, context.DeadlineExceeded), "a verdict must not say to call again")
			assert.Equal(t, want == "fail/review", errors.Is(err, dana.ErrPaymentCancelled))
			assert.False(t, e.Disposition == dana.Pending && errors.Is(err, dana.ErrBalanceNotEnough))
		})
	}
}

func TestSettleLooksBeforeItResends(t *testing.T) {
	open := historyOf("trx-1 support-7 INIT -")
	for name, tt := range map[string]struct {
		query, history step
		resends        int
		want           string
	}{
		"paid by another order":      {absent, historyOf(otherRow), 0, "not provably by this order"},
		"paid, and the query down":   {outage, historyOf(otherRow), 0, "not provably by this order"},
		"paid in half a history":     {absent, historyCounting(9, otherRow), 0, "not provably by this order"},
		"paid by an unnamed order":   {absent, historyOf("trx-1 - SUCCESS 2500000"), 0, "not provably by this order"},
		"the id is another cycle's":  {orderPaid, historyOf("trx-0 trx-1-1 SUCCESS 2500000"), 0, "different order"},
		"cancelled":                  {orderIs("CANCELLED", ""), silent, 0, "cancelled"},
		"another order is open":      {absent, open, 0, "no verdict in time.*order in progress"},
		"it is open, then an outage": {absent, inTurn(open, outage), 0, "no verdict in time"},
		"it is open, and then paid":  {absent, inTurn(open, historyOf(otherRow)), 0, "not provably by this order"},
		"it is open, and then fails": {absent, inTurn(open, historyOf("trx-1 support-7 FAILED -")), 1, "<nil>"},
		"DANA has both orders":       {orderIs("PAYING", ""), open, 1, "<nil>"},
		"nothing can be read":        {outage, outage, 1, "<nil>"},
	} {
		w := witnesses(t, success, tt.query, tt.history)
		_, err := w.SettleScheduledPayment(w.ctx, payment())
		assert.Regexp(t, tt.want, fmt.Sprint(err), name)
		assert.Equal(t, tt.resends, w.resends(), name)
	}
}

func TestOneFaultDoesNotDefeatTheLook(t *testing.T) {
	g := newGateway(t, false, absent, outage, drop, historyOf(otherRow), success)
	_, err := g.client().SettleScheduledPayment(t.Context(), payment())
	assert.Equal(t, 4, outcome(t, err, dana.Pending, dana.ActionReview).Attempts)
}

func TestSettleLeavesACycleThatSupportCollected(t *testing.T) {
	sim := simulate(t)
	support := sim.req
	support.Order.MerchantTransID = "support-7"
	must(sim.Client().CreateScheduledPayment(t.Context(), support))
	_, err := sim.Client().SettleScheduledPayment(t.Context(), sim.req)
	assert.True(t, outcome(t, err, dana.Pending, dana.ActionReview).Verified)
	require.NotErrorIs(t, err, context.DeadlineExceeded)
	assert.Len(t, sim.Ledger(), 1)
}

func TestAVerdictKeepsItsOtherCauses(t *testing.T) {
	full := fmt.Errorf("the limit is reached: %w", context.DeadlineExceeded)
	w := witnesses(t, success, absent, inTurn(silent, historyOf(otherRow)))
	var calls int
	client := must(w.With(dana.WithThrottle(func(context.Context) error {
		if calls++; calls == 3 {
			return full
		}
		return nil
	})))
	_, err := client.SettleScheduledPayment(w.ctx, payment())
	require.ErrorContains(t, err, "the limit is reached")
	require.ErrorIs(t, err, full)
	require.NotErrorIs(t, err, context.DeadlineExceeded)
}

func TestSettleSaysWhyItHasNoVerdict(t *testing.T) {
	for want, history := range map[string]step{
		"the history could not be read whole.*ACCESS_DENIED": denied,
		"neither an order that the history shows paid":       historyOf(firstRow),
	} {
		w := witnesses(t, noFunds, absent, history)
		_, err := w.SettleScheduledPayment(w.ctx, payment())
		assert.Regexp(t, "BALANCE_NOT_ENOUGH.*"+want, err.Error())
	}
}

func TestSettleWaitsForAPaymentInProcess(t *testing.T) {
	look, resend := []step{orderIs("PAYING", "2500000"), silent}, []step{failure("PAYMENT_IN_PROCESS")}
	g := newGateway(t, false, slices.Concat(look, resend, look, resend, []step{orderPaid, silent})...)
	paid, err := g.client(once).SettleScheduledPayment(t.Context(), payment())
	require.NoError(t, err)
	assert.Equal(t, 8, paid.Attempts)
	assert.Equal(t, string(g.requests()[2].body), string(g.requests()[5].body))
}

func TestAbsenceProvesNothingOnceTheOrderWasSeen(t *testing.T) {
	for name, first := range map[string]struct{ resend, query, history step }{
		"by the resend":  {failure("PAYMENT_IN_PROCESS"), absent, silent},
		"by a success":   {successWith(`{"checkoutUrl":"https://pay.example","paidTime":null}`), absent, silent},
		"by the query":   {outage, orderIs("PAYING", "2500000"), silent},
		"by the history": {outage, absent, historyOf("trx-1 trx-1-1 INIT -")},
	} {
		w := witnesses(t, inTurn(first.resend, noFunds, success), inTurn(first.query, absent), inTurn(first.history, silent))
		_, err := w.SettleScheduledPayment(w.ctx, payment())
		require.NoError(t, err, name)
		assert.Equal(t, 3, w.resends(), name)
	}
}

func TestAnEmptyHistoryProvesNothingInProduction(t *testing.T) {
	for name, history := range map[string]step{"empty": silent, "no list": signed(resultBody("S", "SUCCESS"))} {
		for environment, unpaid := range map[dana.Environment]bool{dana.Sandbox: true, dana.Production: false} {
			w := witnessesIn(t, environment, noFunds, absent, history)
			cycle := must(w.CheckCycle(w.ctx, cycleWith(1)))
			assert.Equal(t, map[bool]dana.CycleState{true: dana.CycleUnpaid, false: dana.CycleUnknown}[unpaid], cycle.State, name)
			_, err := w.SettleScheduledPayment(w.ctx, payment())
			assert.Equal(t, unpaid, dana.DispositionOf(err) == dana.Fail, name)
		}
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
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Second)
	defer cancel()
	paid, err := scripted(t, hang, hang, hang, hang, historyOf(paidRow)).SettleScheduledPayment(ctx, payment())
	require.NoError(t, err)
	assert.Equal(t, 5, paid.Attempts)
}

func TestSettleRefund(t *testing.T) {
	listed := func(infos ...string) step {
		for i, info := range infos {
			f := strings.Fields(info)
			infos[i] = fmt.Sprintf(`{"refundId":"ref-%d","requestId":%q,"refundAmount":{"value":%q,"currency":"IDR"},"refundStatus":%q}`, i, f[0], f[1], f[2])
		}
		return successWith(`{"refundInfos":[` + strings.Join(infos, ",") + `]}`)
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

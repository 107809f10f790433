package dana_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func cycleWith(orders int) dana.CheckCycleRequest {
	req := dana.CheckCycleRequest{SubscriptionID: "sub-1", TransactionID: "trx-1"}
	for n := range orders {
		req.Orders = append(req.Orders, dana.CycleOrder{MerchantTransID: fmt.Sprint("trx-1-", n+1), Amount: dana.IDR(25_000)})
	}
	return req
}

func TestCheckCycle(t *testing.T) {
	const support, unnamed = "trx-1 support SUCCESS 2500000", "trx-1 - SUCCESS 2500000"
	cancelled := orderIs("CANCELLED", "")
	// The script is a query for each order, and then the history.
	for name, tt := range map[string]struct {
		script []step
		want   string // the state, and the order of each payment
	}{
		"never charged":               {[]step{historyOf("trx-1 - INIT -", "trx-0 trx-0-1 SUCCESS 2500000")}, "unpaid"},
		"all ended or absent":         {[]step{orderClosed, absent, denied, historyOf("trx-1 trx-1-3 FAILED -")}, "unpaid"},
		"paid by the first of two":    {[]step{orderPaid, absent, silent}, "paid trx-1-1"},
		"paid in both":                {[]step{orderPaid, historyOf(paidRow)}, "paid trx-1-1"},
		"paid, the query is blind":    {[]step{absent, historyOf(paidRow)}, "paid trx-1-1"},
		"paid, the history is down":   {[]step{orderPaid, denied}, "paid trx-1-1"},
		"paid, the row is unnamed":    {[]step{orderPaid, historyOf(unnamed)}, "paid trx-1-1"},
		"paid by support":             {[]step{orderClosed, historyOf(support, failedRow)}, "paid support"},
		"paid, by nobody knows whom":  {[]step{historyOf(unnamed)}, "paid "},
		"cancelled":                   {[]step{orderClosed, cancelled, historyOf("trx-1 trx-1-2 SUCCESS 2500000")}, "cancelled"},
		"cancelled, paid by support":  {[]step{cancelled, historyOf(support)}, "paid support"},
		"paid twice":                  {[]step{orderPaid, orderPaid, silent}, "conflict trx-1-1 trx-1-2"},
		"paid twice under one id":     {[]step{orderPaid, historyOf(paidRow, paidRow)}, "conflict trx-1-1 trx-1-1"},
		"paid by support too":         {[]step{orderPaid, historyOf(support)}, "conflict trx-1-1 support"},
		"two unnamed payments":        {[]step{orderPaid, historyOf(unnamed, unnamed)}, "conflict trx-1-1 "},
		"closed, yet paid":            {[]step{orderClosed, historyOf(paidRow)}, "conflict trx-1-1"},
		"the id is another's":         {[]step{orderIs("SUCCESS", "100"), silent}, "conflict"},
		"the first is paying":         {[]step{orderIs("PAYING", ""), orderClosed, silent}, "unknown"},
		"a query fails":               {[]step{denied, orderClosed, silent}, "unknown"},
		"closed, the history is down": {[]step{orderClosed, outage}, "unknown"},
		"the history is short":        {[]step{historyCounting(3, failedRow)}, "unknown"},
		"someone is charging":         {[]step{openRow(`"externalTrxId":"7"`)}, "unknown"},
		"the cycle is not listed":     {[]step{historyOf("trx-0 trx-0-1 SUCCESS 2500000")}, "unknown"},
		"it may be listed otherwise":  {[]step{orderClosed, historyOf("row-1 support SUCCESS 2500000")}, "unknown"},
		"failed, the query gets 408":  {[]step{text(408, ""), historyOf(failedRow)}, "unknown"},
		"failed, and a proxy's page":  {[]step{text(200, "<html>"), historyOf(failedRow)}, "unknown"},
		"a bare row after a failure":  {[]step{orderClosed, historyOf(bareRow, failedRow)}, "unknown"},
		"after another's failure":     {[]step{historyOf(bareRow, "trx-1 support FAILED -")}, "unknown"},
		"a bare row before a failure": {[]step{orderClosed, historyOf(failedRow, bareRow)}, "unpaid"},
		"after another cycle's":       {[]step{historyOf(bareRow, "trx-0 trx-0-1 FAILED -")}, "unpaid"},
		"absent, and no history":      {[]step{absent, silent}, "unpaid"},
		"failed, or cancelled":        {[]step{outage, historyOf(failedRow)}, "unknown"},
		"support is charging":         {[]step{orderClosed, historyOf("trx-1 support INIT -")}, "unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			g := newGateway(t, false, tt.script...)
			cycle, err := g.client(once).CheckCycle(t.Context(), cycleWith(len(tt.script)-1))
			require.NoError(t, err)
			got := []string{string(cycle.State)}
			for _, p := range cycle.Payments {
				got = append(got, p.MerchantTransID)
				assert.Equal(t, dana.IDR(25_000), p.Amount)
				assert.NotEmpty(t, p.AcquirementID)
			}
			assert.Equal(t, tt.want, strings.Join(got, " "), cycle.Reason)
			require.Len(t, g.requests(), len(tt.script))
			for _, r := range g.requests() {
				assert.NotEqual(t, danatest.PathCreateScheduledPayment, r.URL.Path)
			}
		})
	}
}

func TestCheckCycleTestsTheQuery(t *testing.T) {
	history := historyOf(bareRow, "trx-00 - SUCCESS 2500000", "trx-0 newest SUCCESS 2500000", firstRow)
	for want, answers := range map[dana.CycleState][]step{dana.CycleUnpaid: {success}, dana.CycleUnknown: {absent, outage, denied}} {
		for _, answer := range answers {
			g := newGateway(t, false, absent, history, answer)
			assert.Equal(t, want, must(g.client(once).CheckCycle(t.Context(), cycleWith(1))).State)
			assert.Contains(t, string(g.requests()[2].body), `"merchantTransId":"newest"`)
		}
	}
}

// TestAnOrderInProgressIsNeverUnpaid has DANA keep a declined order open, where
// neither witness names it.
func TestAnOrderInProgressIsNeverUnpaid(t *testing.T) {
	for _, hides := range []danatest.Quirk{danatest.QuirkHistoryBareInit, danatest.QuirkHistoryLate} {
		sim := simulate(t)
		sim.req = afterAPayment(sim.Server, sim.Client(), sim.req)
		sim.SetQuirks(danatest.QuirkQueryBlind, danatest.QuirkDeclineStaysOpen, hides)
		sim.SetBalance(sim.req.AccessToken, dana.IDR(0))
		_, err := sim.Client().CreateScheduledPayment(t.Context(), sim.req)
		require.ErrorIs(t, err, dana.ErrBalanceNotEnough)

		assert.Equal(t, dana.CycleUnknown, must(sim.Client().CheckCycle(t.Context(), dana.CheckCycleRequest{
			SubscriptionID: sim.req.SubscriptionID, TransactionID: sim.req.TransactionID,
			Orders: []dana.CycleOrder{{MerchantTransID: sim.req.Order.MerchantTransID, Amount: sim.req.Order.Amount}},
		})).State, hides)

		ctx, cancel := context.WithCancel(t.Context())
		t.Cleanup(cancel)
		sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{}, danatest.Fault{BeforeReply: cancel})
		_, err = sim.Client().SettleScheduledPayment(ctx, sim.req)
		outcome(t, err, dana.Pending, dana.ActionReview)
	}
}

func TestCheckCycleRereadsAHistoryThatChanged(t *testing.T) {
	// Of the rows, w is the waiting cycle, p its payment, and o an old payment.
	rows := map[string]string{"w": `{"trxId":"trx-1","trxStatus":"INIT"}`, "p": `{"trxId":"trx-1","trxStatus":"SUCCESS"}`, "o": `{"trxId":"trx-0","trxStatus":"SUCCESS"}`}
	pageOf := func(count, pages int, names ...string) step {
		for i, name := range names {
			names[i] = rows[name]
		}
		return successWith(fmt.Sprintf(`{"bizOrderInfoList":[%s],"paginator":{"totalCount":%d,"totalPage":%d}}`, strings.Join(names, ","), count, pages))
	}
	before, grown, after := pageOf(2, 2, "w"), pageOf(3, 2, "o"), pageOf(3, 1, "p", "w", "o")
	for name, tt := range map[string]struct {
		script []step
		want   dana.CycleState
	}{
		"it stands still":          {[]step{before, pageOf(2, 2, "o")}, dana.CycleUnpaid},
		"the count grows":          {[]step{before, grown, after}, dana.CyclePaid},
		"the pages grow":           {[]step{pageOf(0, 2, "w"), pageOf(0, 3, "o"), pageOf(0, 3), after}, dana.CyclePaid},
		"a row moves down":         {[]step{pageOf(0, 2, "w"), pageOf(0, 2, "w", "o"), after}, dana.CyclePaid},
		"a page is missing":        {[]step{pageOf(0, 2, "w"), pageOf(0, 2), after}, dana.CyclePaid},
		"it never stands still":    {[]step{before, grown, before, grown, before, grown}, dana.CycleUnknown},
		"the second reading fails": {[]step{before, grown, outage}, dana.CycleUnknown},
		"the first showed it paid": {[]step{pageOf(2, 2, "p"), grown, outage}, dana.CyclePaid},
	} {
		g := newGateway(t, false, tt.script...)
		assert.Equal(t, tt.want, must(g.client(once).CheckCycle(t.Context(), cycleWith(0))).State, name)
		assert.Len(t, g.requests(), len(tt.script), name)
	}
}

func TestCheckCycleReportsAnotherOrderInProgress(t *testing.T) {
	for row, want := range map[string]bool{
		"trx-1 support INIT -": true, "trx-1 support FAILED -": false, "trx-0 support INIT -": false, "trx-1 trx-1-2 INIT -": false, "trx-1 - SETTLING -": false,
	} {
		assert.Equal(t, want, must(scripted(t, absent, absent, historyOf(row)).CheckCycle(t.Context(), cycleWith(2))).OtherInProgress, row)
	}
}

func TestCheckCycleDoubtsAnotherAmount(t *testing.T) {
	cycle := must(scripted(t, absent, historyOf("trx-1 trx-1-1 SUCCESS 1000000")).CheckCycle(t.Context(), cycleWith(1)))
	assert.Equal(t, dana.CycleConflict, cycle.State)
}

func TestCheckCycleCarriesWhatWasSeen(t *testing.T) {
	client, req := scripted(t, orderIs("PAYING", ""), silent, absent, silent), cycleWith(1)
	first := must(client.CheckCycle(t.Context(), req))
	assert.False(t, req.Orders[0].Seen, "the request is the caller's")
	req.Orders = first.Orders
	second := must(client.CheckCycle(t.Context(), req))
	assert.Equal(t, dana.CycleUnknown, second.State)
	assert.Contains(t, second.Reason, "has shown order trx-1-1")
}

func TestCheckCycleCarriesATakenID(t *testing.T) {
	client, req := scripted(t, orderIs("SUCCESS", "100"), silent, success), cycleWith(1)
	req.Orders = must(client.CheckCycle(t.Context(), req)).Orders
	assert.True(t, req.Orders[0].Taken)
	assert.Equal(t, dana.CycleConflict, must(client.CheckCycle(t.Context(), req)).State, "although the query now gives no amount")
}

func TestCheckCycleNamesItsWitness(t *testing.T) {
	for inHistory, history := range map[bool]step{true: historyOf(paidRow), false: silent} {
		assert.Equal(t, inHistory, must(scripted(t, orderPaid, history).CheckCycle(t.Context(), cycleWith(1))).Payments[0].InHistory)
	}
}

func TestCheckCycleRefusesABadRequest(t *testing.T) {
	_, err := scripted(t, success).CheckCycle(t.Context(), dana.CheckCycleRequest{Orders: []dana.CycleOrder{{MerchantTransID: "a"}, {MerchantTransID: "a"}}})
	require.ErrorIs(t, err, dana.ErrInvalidRequest)
	assert.Regexp(t, `SubscriptionID is.*TransactionID is.*Orders\[0\].Amount is.*listed twice`, err.Error())
}

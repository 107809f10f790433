package dana_test

import (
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
		"it may be listed otherwise":  {[]step{absent, historyOf("row-1 support SUCCESS 2500000")}, "unknown"},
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

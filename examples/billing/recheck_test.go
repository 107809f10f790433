package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// givenUp returns an invoice whose second order is due, and its first order.
func givenUp(t *testing.T) (*rig, string, dana.CreateScheduledPaymentRequest) {
	r := newRig(t)
	r.policy = production
	id := r.due(100_000)
	first := r.load(id).request
	r.sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{HTTPStatus: 504}, danatest.Fault{Code: "BALANCE_NOT_ENOUGH"})
	r.work(id)
	inv, _ := r.work(id)
	require.Equal(t, 2, inv.orderNumber)
	r.age(id, r.newOrderAfter)
	return r, id, first
}

func TestOrderThatLandsLateGetsNoSuccessor(t *testing.T) {
	r, id, first := givenUp(t)
	must(r.dana.CreateScheduledPayment(t.Context(), first))
	inv, snooze := r.work(id)
	assert.Equal(t, paid, inv.state)
	assert.Zero(t, snooze)
	assert.Len(t, r.sim.Ledger(), 1)
	assert.Contains(t, r.flagged()[id], "paid after it had been given up")
}

func TestNewOrderWaitsForTheQuery(t *testing.T) {
	r, id, _ := givenUp(t)
	for _, overdue := range []bool{false, true} {
		r.sim.Inject(danatest.PathQueryPayment, danatest.Fault{HTTPStatus: 503})
		inv, snooze := r.work(id)
		assert.Equal(t, scheduled, inv.state)
		assert.Positive(t, snooze)
		assert.Equal(t, overdue, r.flagged()[id] != "")
		r.age(id, r.reviewAfter)
	}
	assert.Empty(t, r.sim.Ledger())

	inv, _ := r.work(id)
	assert.Equal(t, paid, inv.state)
}

func TestPendingOrderIsNotResentAfterUnbinding(t *testing.T) {
	for want, fault := range map[state]danatest.Fault{paid: lostReply, failed: {Drop: true}} {
		r := newRig(t)
		r.policy = production
		id := r.due(100_000)
		r.fail(1, fault)
		r.work(id)
		require.NoError(t, r.db.forgetToken(t.Context(), r.token(id)))

		inv, _ := r.work(id)
		assert.NotEqual(t, failed, inv.state, "the request may yet land")
		r.age(id, r.maxWait)
		inv, _ = r.work(id)
		assert.Equal(t, want, inv.state)
		assert.Equal(t, 1, r.sim.Requests(danatest.PathCreateScheduledPayment))
	}
}

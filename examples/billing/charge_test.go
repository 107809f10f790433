package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

var lostReply = danatest.Fault{Drop: true, Commit: true}

func TestInvoiceIsPendingBeforeItIsSent(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	r.fail(1, danatest.Fault{BeforeReply: func() { assert.Equal(t, pending, r.load(id).state) }})
	for range 2 {
		inv, snooze := r.work(id)
		assert.Equal(t, paid, inv.state)
		assert.Zero(t, snooze)
	}
	assert.Equal(t, 1, r.sim.Requests(danatest.PathCreateScheduledPayment))
}

func TestLostReplyIsSettled(t *testing.T) {
	r := newRig(t)
	r.sim.SetIdempotencyLast(true)
	id := r.due(25_000)
	r.fail(1, lostReply)
	inv, snooze := r.work(id)
	assert.Equal(t, pending, inv.state)
	assert.Positive(t, snooze)

	inv, _ = r.work(id)
	assert.Equal(t, paid, inv.state)
	assert.Len(t, r.sim.Ledger(), 1)
}

func TestPendingInvoiceIsNeverFailedOrDropped(t *testing.T) {
	for name, fault := range map[string]danatest.Fault{
		"a refusal": {Code: "ACCESS_DENIED"}, "an outage": {HTTPStatus: 503}, "too early": {Code: "SUBSCRIPTION_PAYMENT_NOT_READY"},
		"a wrong merchant id": {Code: "PARAM_ILLEGAL"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.policy = production
			id := r.due(100_000)
			r.fail(1, danatest.Fault{Drop: true})
			r.fail(1000, fault)

			var waits []time.Duration
			for _, elapsed := range []time.Duration{0, 2 * time.Minute, 4 * time.Minute, 100 * time.Hour} {
				assert.Empty(t, r.flagged())
				r.age(id, elapsed)
				inv, snooze := r.work(id)
				assert.Equal(t, pending, inv.state)
				assert.Equal(t, id+"-1", inv.request.Order.MerchantTransID)
				waits = append(waits, snooze.Truncate(30*time.Second))
				r.sendTimeout = 200 * time.Millisecond // settling goes on for all of it
			}
			assert.Equal(t, []time.Duration{30 * time.Second, 2 * time.Minute, 6 * time.Minute, time.Hour}, waits)
			assert.Equal(t, map[string]string{id: "pending for too long"}, r.flagged())
		})
	}
}

func TestRetryIsBounded(t *testing.T) {
	for _, code := range []string{"SUBSCRIPTION_PAYMENT_NOT_READY", "OAUTH_FAILED"} {
		r := newRig(t)
		id := r.due(100_000)
		r.fail(2, danatest.Fault{Code: code})
		inv, snooze := r.work(id)
		assert.Equal(t, scheduled, inv.state)
		assert.Positive(t, snooze)

		r.age(id, r.retryFor)
		inv, snooze = r.work(id)
		assert.Equal(t, failed, inv.state)
		assert.Contains(t, inv.reason, code)
		assert.Zero(t, snooze)
	}
}

func TestOnlyASettledDeclineGetsANewOrder(t *testing.T) {
	r := newRig(t)
	r.policy = production

	id := r.due(0)
	inv, snooze := r.work(id)
	assert.Equal(t, id+"-2", inv.request.Order.MerchantTransID)
	assert.Equal(t, r.newOrderAfter, snooze)
	r.sim.SetBalance(r.token(id), demoPrice)
	inv, _ = r.work(id)
	assert.Equal(t, scheduled, inv.state, "a job that runs early waits")
	r.age(id, r.newOrderAfter)
	inv, _ = r.work(id)
	assert.Equal(t, paid, inv.state)

	id = r.due(0)
	for range r.maxOrders {
		inv, _ = r.work(id)
		r.age(id, r.newOrderAfter)
	}
	assert.Equal(t, [3]any{failed, 3, dana.ActionCheckFunds}, [3]any{inv.state, inv.orderNumber, inv.action})

	id = r.due(100_000)
	r.fail(1, danatest.Fault{Code: "USER_STATUS_IS_FROZEN"})
	inv, _ = r.work(id)
	assert.Equal(t, [3]any{failed, 1, dana.ActionCheckAccount}, [3]any{inv.state, inv.orderNumber, inv.action})
	assert.Len(t, r.sim.Ledger(), 1)
}

func TestConflictingOrderIsLeftToAPerson(t *testing.T) {
	conflict := danatest.Fault{Code: "REPEAT_REQ_INCONSISTENT", Commit: true}
	for _, faults := range [][]danatest.Fault{{conflict}, {lostReply, conflict}} {
		r := newRig(t)
		id := r.due(100_000)
		r.sim.Inject(danatest.PathCreateScheduledPayment, faults...)
		for i := range faults {
			inv, snooze := r.work(id)
			assert.Equal(t, pending, inv.state)
			assert.Equal(t, i == len(faults)-1, snooze == 0, "the conflict ends the job")
		}
		assert.Contains(t, r.flagged()[id], "does not match")
	}
}

func TestWrongMerchantIDFailsNoInvoice(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	right, config := r.dana, r.sim.Config()
	config.MerchantID = "another"
	r.dana = must(dana.NewClient(config))
	inv, _ := r.work(id)
	assert.Equal(t, scheduled, inv.state)

	r.dana = right
	inv, _ = r.work(id)
	assert.Equal(t, paid, inv.state)
}

func TestFailureIsFlaggedUnlessTheCustomerCausedIt(t *testing.T) {
	r := newRig(t)
	for code, flagged := range map[string]bool{"AMOUNT_IS_NOT_CORRECT": true, "USER_STATUS_IS_FROZEN": false} {
		id := r.due(100_000)
		r.fail(1, danatest.Fault{Code: code})
		inv, _ := r.work(id)
		assert.Equal(t, failed, inv.state, code)
		assert.Equal(t, flagged, r.flagged()[id] != "", code)
	}
}

func TestSlowWorkersDeclineIsStale(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	// While the first worker waits for its decline, a second one's resend is paid,
	// and that worker is not told.
	r.fail(1, danatest.Fault{Code: "BALANCE_NOT_ENOUGH", BeforeReply: func() {
		inv := r.load(id)
		must(0, r.db.updateInvoice(t.Context(), &inv))
		must(r.dana.CreateScheduledPayment(t.Context(), inv.request))
	}})
	inv, snooze := r.work(id)
	assert.Equal(t, [2]any{pending, 1}, [2]any{inv.state, inv.orderNumber})
	assert.Positive(t, snooze)

	inv, _ = r.work(id)
	assert.Equal(t, paid, inv.state)
	assert.Len(t, r.sim.Ledger(), 1)
}

func TestTokenIsLookedUpAtChargeTime(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	sub := must(r.db.subscription(t.Context(), r.load(id).request.SubscriptionID))
	token := sub.AccessToken
	for _, column := range []string{"request FROM invoices", "args FROM river_job"} {
		var stored []byte
		require.NoError(t, r.db.sql.QueryRowContext(t.Context(), "SELECT "+column).Scan(&stored))
		assert.Contains(t, string(stored), id)
		assert.NotContains(t, string(stored), string(token))
	}

	sub.AccessToken = "expired"
	require.NoError(t, r.db.saveSubscription(t.Context(), sub))
	inv, _ := r.work(id)
	assert.Contains(t, inv.reason, "OAUTH_FAILED")

	sub.AccessToken = token
	require.NoError(t, r.db.saveSubscription(t.Context(), sub))
	inv, _ = r.work(id)
	assert.Equal(t, paid, inv.state)
}

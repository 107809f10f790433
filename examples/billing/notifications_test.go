package main

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRepeatedRemindersMakeOneInvoiceAndOneJob(t *testing.T) {
	r := newRig(t)
	reminder := r.cycle(100_000)
	reminder.ScheduleTime = reminder.ScheduleTime.Add(time.Hour)
	var wg sync.WaitGroup
	for range 16 {
		wg.Go(func() { assert.Contains(t, r.notify(danatest.NewReminder("/", reminder)), acknowledged) })
	}
	wg.Wait()

	assert.Equal(t, 1, must(r.db.count(t.Context(), scheduled)))
	jobs := must(r.db.jobs.JobList(t.Context(), river.NewJobListParams())).Jobs
	require.Len(t, jobs, 1)
	assert.WithinDuration(t, reminder.ScheduleTime, jobs[0].ScheduledAt, 0)
	assert.Equal(t, "charge", jobs[0].Kind)
	assert.JSONEq(t, fmt.Sprintf(`{"transactionId":%q}`, reminder.TransactionID), string(jobs[0].EncodedArgs))
}

func TestReminderIsNotAcknowledgedWithoutItsJob(t *testing.T) {
	r := newRig(t)
	must(r.db.sql.ExecContext(t.Context(), `ALTER TABLE river_job RENAME TO gone`))
	assert.Contains(t, r.notify(danatest.NewReminder("/", r.cycle(100_000))), "SYSTEM_ERROR")
	assert.Zero(t, must(r.db.count(t.Context(), scheduled)))
}

func TestOddRemindersAreFlagged(t *testing.T) {
	r := newRig(t)
	assert.Contains(t, r.notify(danatest.NewReminder("/", dana.Reminder{SubscriptionID: "unknown", TransactionID: "trx-x"})), "SYSTEM_ERROR")
	assert.Contains(t, r.flagged()["trx-x"], "unknown subscription")

	twin := r.cycle(100_000)
	twin.TransactionID = r.due(100_000)
	assert.Contains(t, r.notify(danatest.NewReminder("/", twin)), acknowledged)
	assert.Contains(t, r.flagged()[twin.TransactionID], "another subscription")
}

func TestPaidNotice(t *testing.T) {
	r := newRig(t)
	notice := func(order string, amount dana.Money) {
		assert.Contains(t, r.notify(danatest.NewPaymentNotice("/", dana.PaymentNotice{MerchantTransID: order, AcquirementID: "acq", Amount: amount})), acknowledged)
	}
	id := r.due(100_000)
	r.fail(1, lostReply)
	r.work(id)
	notice("signup", demoPrice)
	notice(id+"-1", demoPrice)
	notice(id+"-1", demoPrice)
	inv, _ := r.work(id)
	assert.Equal(t, paid, inv.state)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathCreateScheduledPayment))
	assert.Empty(t, r.flagged())

	id = r.due(100_000)
	notice(id+"-1", dana.IDR(1))
	notice(id+"-2", demoPrice)
	assert.Equal(t, scheduled, r.load(id).state)
	assert.Contains(t, r.flagged()[id], "not what was billed")

	id = r.due(0)
	r.work(id)
	notice(id+"-1", demoPrice)
	assert.Equal(t, paid, r.load(id).state, "an order that lands late stops the next one")
	notice(id+"-2", demoPrice)
	assert.Contains(t, r.flagged()[id], "given up")
	assert.Contains(t, r.flagged()[id], "a second time")
}

func TestUnboundCustomerIsNotCharged(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	body := fmt.Sprintf(`{"unbindAccessToken":[%q]}`, string(r.token(id)))
	assert.Contains(t, r.notify(danatest.NewNotification("/", "dana.oauth.unbind.notify", body)), acknowledged)
	inv, _ := r.work(id)
	assert.Equal(t, [2]any{failed, dana.ActionRebind}, [2]any{inv.state, inv.action})
	assert.Zero(t, r.sim.Requests(danatest.PathCreateScheduledPayment))
}

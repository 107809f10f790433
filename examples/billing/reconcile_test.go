package main

import (
	"fmt"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

func TestCompareFlagsWhatDiffers(t *testing.T) {
	r := newRig(t)
	r.policy = production
	payBehindItsBack := func(id, order string) {
		req := r.load(id).request
		req.Order.MerchantTransID = order
		must(r.dana.CreateScheduledPayment(t.Context(), req))
	}
	fine, declined, twice, unrecorded, cancelled, stuck, fresh := r.due(1e5), r.due(0), r.due(1e5), r.due(1e5), r.due(1e5), r.due(1e5), r.due(1e5)
	lost := r.cycle(1e5).TransactionID
	for _, id := range []string{fine, declined, twice, cancelled} {
		r.work(id)
	}
	payBehindItsBack(twice, "second")
	payBehindItsBack(unrecorded, "third")
	payBehindItsBack(fresh, fresh+"-1")
	must(r.dana.CancelPayment(t.Context(), dana.CancelPaymentRequest{MerchantTransID: cancelled + "-1"}))
	for _, id := range []string{fine, declined, twice, unrecorded, cancelled, stuck} {
		r.age(id, 8*time.Hour)
	}

	first := r.cycle(1e5)
	must(r.dana.CreateScheduledPayment(t.Context(), dana.CreateScheduledPaymentRequest{
		SubscriptionID: first.SubscriptionID, TransactionID: first.TransactionID, Order: dana.Order{MerchantTransID: "signup-1", Title: "t", Amount: demoPrice},
	}))
	require.NoError(t, r.db.saveSubscription(t.Context(), subscription{ID: first.SubscriptionID, SignupID: "signup-1"}))

	compareAll := func() {
		for _, id := range collect(r.db.subscriptionIDs(t.Context(), "", 100)) {
			require.NoError(t, r.compare(t.Context(), &river.Job[compareArgs]{Args: compareArgs{id}}))
		}
	}
	compareAll()
	want := map[string]string{
		lost:       "DANA has this cycle but there is no invoice; its reminder may be lost",
		twice:      "DANA shows 2 payments",
		unrecorded: "DANA shows it paid, but the invoice is scheduled",
		cancelled:  "the invoice is paid, but DANA shows no payment",
		stuck:      "no job is working on this invoice",
	}
	assert.Equal(t, want, r.flagged())

	require.NoError(t, dismiss(t.Context(), r.db, lost))
	compareAll()
	delete(want, lost)
	assert.Equal(t, want, r.flagged())
}

func TestReconcileCoversEverySubscription(t *testing.T) {
	r := newRig(t)
	for i := range reconcileBatch + 2 {
		require.NoError(t, r.db.saveSubscription(t.Context(), subscription{ID: fmt.Sprintf("sub%04d", i)}))
	}
	queued := func(kind string) []string {
		var args []string
		for _, job := range must(r.db.jobs.JobList(t.Context(), river.NewJobListParams().Kinds(kind).First(1000))).Jobs {
			args = append(args, string(job.EncodedArgs))
		}
		return args
	}
	for _, after := range []string{"", "sub0499"} {
		require.NoError(t, r.reconcile(t.Context(), &river.Job[reconcileArgs]{Args: reconcileArgs{after}}))
		require.Len(t, queued("reconcile"), 1)
		assert.JSONEq(t, `{"after":"sub0499"}`, queued("reconcile")[0])
	}
	require.Len(t, queued("compare"), reconcileBatch+2)
	assert.JSONEq(t, `{"subscriptionId":"sub0501"}`, queued("compare")[reconcileBatch+1])
}

package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// concurrently calls f with 0 to n-1, as many at once as the service charges, and
// returns the calls per second.
func concurrently(n int, f func(i int)) float64 {
	start := time.Now()
	var next atomic.Int64
	var wg sync.WaitGroup
	for range production.workers {
		wg.Go(func() {
			for i := int(next.Add(1)); i <= n; i = int(next.Add(1)) {
				f(i - 1)
			}
		})
	}
	wg.Wait()
	return float64(n) / time.Since(start).Seconds()
}

// BenchmarkBilling charges invoices that are all due, and makes as many calls with
// the bare client. The gateway signs its replies but keeps no state, so the heap
// is the service's.
func BenchmarkBilling(b *testing.B) {
	var charges atomic.Int64
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		resp := must(danatest.Success()(r)) //nolint:bodyclose // It is in memory.
		_, _ = io.Copy(w, resp.Body)
		charges.Add(1)
	}))
	defer gateway.Close()
	config := danatest.Config()
	config.BaseURL = gateway.URL

	for _, n := range []int{1_000, 10_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				r := newRig(b)
				r.policy, r.dana = production, must(dana.NewClient(config))
				id := func(i int) string { return fmt.Sprint("id", i) }
				concurrently(n, func(i int) {
					must(0, r.db.saveSubscription(b.Context(), subscription{ID: id(i), AccessToken: dana.Secret(id(i)), Title: "Gold plan", Price: demoPrice}))
				})
				intake := concurrently(n, func(i int) {
					r.notify(danatest.NewReminder("/", dana.Reminder{SubscriptionID: id(i), TransactionID: id(i)}))
				})
				req := r.load(id(0)).request
				bare := concurrently(n, func(int) { must(r.dana.CreateScheduledPayment(b.Context(), req)) })
				billed, heap := bill(b, r, n, &charges)

				b.ReportMetric(0, "ns/op")
				b.ReportMetric(billed, "invoices/s")
				b.ReportMetric(bare, "bare/s")
				b.ReportMetric(billed/bare, "of-bare")
				b.ReportMetric(intake, "reminders/s")
				b.ReportMetric(heap, "peak-live-MB")
			}
		})
	}
}

// bill runs the service until n invoices are paid. It returns their rate, and the
// largest live heap that it saw.
func bill(b *testing.B, r *rig, n int, charges *atomic.Int64) (rate, heapMB float64) {
	// The daily comparison is no part of a renewal.
	must(r.db.sql.ExecContext(b.Context(), `INSERT INTO river_queue (name, paused_at, updated_at) VALUES ($1, CURRENT_TIMESTAMP, CURRENT_TIMESTAMP)`, reconcileQueue))
	charges.Store(0)
	runtime.GC()
	live, start := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, time.Now()
	defer r.start()()
	for charges.Load() < int64(n) {
		metrics.Read(live)
		heapMB = max(heapMB, float64(live[0].Value.Uint64())/1e6)
		time.Sleep(10 * time.Millisecond)
	}
	r.await(paid, n)
	require.EqualValues(b, n, charges.Load())
	return float64(n) / time.Since(start).Seconds(), heapMB
}

package billing

import (
	"bytes"
	"context"
	"crypto"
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
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/danatest"
)

// bench is an engine with encryption, events and the default policy, on a gateway
// that keeps no state, so that the heap is the engine's.
type bench struct {
	*Engine
	b    *testing.B
	paid atomic.Int64 // EventPaid deliveries
}

func newBench(b *testing.B, client *dana.Client) *bench {
	r := &bench{b: b}
	r.Engine = must(Open(b.Context(), Config{
		Client: client, Database: newDatabase(b), PollOnly: dbtest.Pooled(), TokenKeys: [][]byte{testKey}, Logger: quiet,
		OnEvent: func(_ context.Context, e Event) error {
			if e.Type == EventPaid {
				r.paid.Add(1)
			}
			return nil
		},
	}))
	return r
}

// stubClient calls a gateway on loopback that signs a success, unless intercept has answered.
func stubClient(b *testing.B, intercept func(w http.ResponseWriter, body []byte) bool) *dana.Client {
	gateway := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := must(io.ReadAll(r.Body))
		if r.Body = io.NopCloser(bytes.NewReader(body)); !intercept(w, body) {
			resp := must(danatest.Success()(r)) //nolint:bodyclose // It is in memory.
			_, _ = io.Copy(w, resp.Body)
		}
	}))
	b.Cleanup(gateway.Close)
	config := danatest.Config()
	config.BaseURL = gateway.URL
	return must(dana.NewClient(config))
}

// seed imports n subscriptions, each with an invoice that is due, as if the events of
// all that had been delivered. No check falls due, unless change sets one.
func (r *bench) seed(name string, n int, change func(i int, a *rule.Account)) {
	ctx := r.b.Context()
	rows := make([]ImportRow, n)
	for i := range rows {
		id := fmt.Sprint(name, i)
		rows[i] = ImportRow{Subscription{ID: id, CustomerID: id, Title: "Gold plan", Price: price, Interval: dana.Monthly(1)}, dana.Token{AccessToken: dana.Secret(id)}}
	}
	require.NoError(r.b, r.ImportAll(ctx, rows))
	must(r.store.DB().Exec(ctx, `DELETE FROM @river_job WHERE args ->> 'table' = 'subscriptions'`))
	for i, row := range rows {
		require.NoError(r.b, r.store.Change(ctx, row.Subscription.ID, always(func(a *rule.Account) {
			a.Remind(a.Sub.ID, a.Now)
			a.Sub.CheckAt = a.Now.Add(day)
			if change != nil {
				change(i, a)
			}
			a.Events = nil
		})))
	}
	must(r.store.DB().Exec(ctx, `DELETE FROM @events`))
	must(r.store.DB().SQL().ExecContext(ctx, "VACUUM"))
	must(r.store.DB().SQL().ExecContext(ctx, "ANALYZE"))
}

// runUntil runs the engine, and returns for how long and with what largest live heap.
func (r *bench) runUntil(done func() bool) (took time.Duration, heapMB float64) {
	runtime.GC()
	live, start := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, time.Now()
	go func() { must(0, r.Run(r.b.Context())) }()
	for !done() {
		metrics.Read(live)
		heapMB = max(heapMB, float64(live[0].Value.Uint64())/1e6)
		require.Less(r.b, time.Since(start), 10*time.Minute)
		time.Sleep(5 * time.Millisecond)
	}
	took = time.Since(start)
	require.NoError(r.b, r.Close())
	return took, heapMB
}

// callBare returns how long the bare client takes for n charges, 64 at a time like the engine.
func callBare(b *testing.B, client *dana.Client, n int64) time.Duration {
	var next atomic.Int64
	var wg sync.WaitGroup
	start := time.Now()
	for range 64 {
		wg.Go(func() {
			for next.Add(1) <= n {
				must(client.CreateScheduledPayment(b.Context(), dana.CreateScheduledPaymentRequest{
					AccessToken: "id0", SubscriptionID: "id0", TransactionID: "id0", Order: dana.Order{MerchantTransID: "id0-1", Title: "Gold plan", Amount: price},
				}))
			}
		})
	}
	wg.Wait()
	return time.Since(start)
}

// BenchmarkCharges runs until the shop has heard of each payment. The bare client
// makes as many calls, half before and half after.
func BenchmarkCharges(b *testing.B) {
	for _, c := range []struct {
		delay time.Duration
		n     int64
	}{{300 * time.Millisecond, 2560}, {0, 10_000}} {
		b.Run(fmt.Sprint("gateway=", c.delay), func(b *testing.B) {
			client := stubClient(b, func(http.ResponseWriter, []byte) bool { time.Sleep(c.delay); return false })
			for b.Loop() {
				r := newBench(b, client)
				r.seed("id", int(c.n), nil)

				bare := callBare(b, client, c.n/2)
				took, _ := r.runUntil(func() bool { return r.paid.Load() >= c.n })
				bare += callBare(b, client, c.n/2)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(float64(c.n)/took.Seconds(), "invoices/s")
				b.ReportMetric(float64(c.n)/bare.Seconds(), "bare/s")
				b.ReportMetric(bare.Seconds()/took.Seconds(), "of-bare")
			}
		})
	}
}

// BenchmarkStuck has 1,000 pending invoices fall due at once, for which every call
// takes 300 ms to fail. It reports the longest of ten waits from a healthy
// invoice's reminder to its request.
func BenchmarkStuck(b *testing.B) {
	arrived := make(chan struct{}, 1)
	client := stubClient(b, func(w http.ResponseWriter, body []byte) bool {
		if !bytes.Contains(body, []byte(`"stuck`)) {
			arrived <- struct{}{}
			return false
		}
		time.Sleep(300 * time.Millisecond)
		w.WriteHeader(http.StatusServiceUnavailable)
		return true
	})
	for b.Loop() {
		r := newBench(b, client)
		r.seed("stuck", 1000, func(_ int, a *rule.Account) {
			a.Advance(a.Invoices[0], rule.Preparation{TokenHash: a.Customer.TokenHash, Amount: price})
		})
		r.seed("healthy", 1, func(_ int, a *rule.Account) { must(0, a.CancelInvoice(a.Invoices[0])) })
		var longest time.Duration
		var cycles int
		r.runUntil(func() bool {
			time.Sleep(300 * time.Millisecond)
			start := time.Now()
			require.NoError(b, r.onReminder(b.Context(), dana.Reminder{SubscriptionID: "healthy0", TransactionID: fmt.Sprint("cycle", cycles), ScheduleTime: start}))
			<-arrived
			longest, cycles = max(longest, time.Since(start)), cycles+1
			return cycles == 10
		})
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(float64(longest.Milliseconds()), "ms-to-start")
	}
}

// freeGateway signs nothing and answers from memory, which leaves the engine's own cost.
type freeGateway struct {
	crypto.Signer
	reply     []byte
	histories atomic.Int64
}

func (g *freeGateway) Sign(io.Reader, []byte, crypto.SignerOpts) ([]byte, error) {
	return make([]byte, 256), nil
}

func (g *freeGateway) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Path == pathHistory {
		g.histories.Add(1)
	}
	return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(g.reply))}, r.Body.Close()
}

// BenchmarkScale charges and checks n subscriptions, of which half have ended.
func BenchmarkScale(b *testing.B) {
	const reply = `{"head":{},"body":{"resultInfo":{"resultStatus":"S","resultCode":"SUCCESS"}}}`
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				config := danatest.Config()
				gateway := &freeGateway{Signer: config.Signer, reply: fmt.Appendf(nil, `{"response":%s,"signature":%q}`, reply, danatest.Sign([]byte(reply)))}
				config.Signer = gateway
				r := newBench(b, must(dana.NewClient(config, dana.WithHTTPClient(&http.Client{Transport: gateway}))))
				r.seed("id", n, func(i int, a *rule.Account) {
					a.CheckNow()
					if i%2 == 0 {
						a.Cancel()
						a.Sub.CheckAt, a.Sub.RemoveAt = time.Time{}, time.Time{}
					}
				})
				active := int64(n / 2)
				took, heap := r.runUntil(func() bool { return r.paid.Load() >= active && gateway.histories.Load() >= active })
				require.Equal(b, active, gateway.histories.Load())
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(took.Seconds(), "s")
				b.ReportMetric(heap, "peak-live-MB")
				b.ReportMetric(float64(gateway.histories.Load()), "checked")
			}
		})
	}
}

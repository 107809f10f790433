package dana_test

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// inMemory returns a client whose transport reads each request and gives the
// replies in turn. They are signed beforehand, so they echo no reqMsgId.
func inMemory(bodies ...string) *dana.Client {
	head := map[string]string{
		"version": "1.0", "clientId": "danatest-client", "clientSecret": "danatest-client-secret",
		"respTime": "2026-03-02T03:30:00+07:00", "accessToken": string(accessToken), "reserve": "{}",
	}
	var replies [][]byte
	for _, body := range bodies {
		replies = append(replies, []byte(sealed("response", payload(head, body))))
	}
	var mu sync.Mutex
	var next int
	return clientAt("http://127.0.0.1:1", through(func(r *http.Request) (*http.Response, error) {
		_, err := io.Copy(io.Discard, r.Body)
		mu.Lock()
		defer mu.Unlock()
		next++
		return okResponse(replies[(next-1)%len(replies)]), err
	}))
}

// floor returns what no client can do without: one signature and one verification.
func floor() func() {
	config, message := danatest.Config(), []byte(fixture("replies/scheduled_payment.json"))
	signature := must(base64.StdEncoding.DecodeString(danatest.Sign(message)))
	digest := sha256.Sum256(message)
	return func() {
		must(config.Signer.Sign(rand.Reader, digest[:], crypto.SHA256))
		must(0, rsa.VerifyPKCS1v15(config.DANAKey, crypto.SHA256, digest[:], signature))
	}
}

func charge(tb testing.TB) func() {
	client, req, ctx := inMemory(fixture("replies/scheduled_payment.json")), payment(), tb.Context()
	return func() { must(client.CreateScheduledPayment(ctx, req)) }
}

// compare reports subject's time over base's. They take turns, so that a change in
// the machine's speed hits both.
func compare(b *testing.B, unit string, base, subject func()) {
	var baseTime, subjectTime time.Duration
	for b.Loop() {
		start := time.Now()
		base()
		middle := time.Now()
		subject()
		baseTime, subjectTime = baseTime+middle.Sub(start), subjectTime+time.Since(middle)
	}
	b.ReportMetric(float64(subjectTime.Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(float64(subjectTime)/float64(baseTime), unit)
}

func BenchmarkScheduledPayment(b *testing.B) {
	compare(b, "x-floor", floor(), charge(b))
	b.ReportMetric(testing.AllocsPerRun(100, charge(b)), "allocs/call")
}

func BenchmarkScheduledPaymentParallel(b *testing.B) {
	onAllCores := func(f func()) func() {
		return func() {
			var wg sync.WaitGroup
			for range runtime.GOMAXPROCS(0) {
				wg.Add(1)
				go func() {
					defer wg.Done()
					for range 100 {
						f()
					}
				}()
			}
			wg.Wait()
		}
	}
	compare(b, "of-floor-rate", onAllCores(charge(b)), onAllCores(floor()))
}

func TestAllocationsPerCharge(t *testing.T) {
	assert.LessOrEqual(t, testing.AllocsPerRun(20, charge(t)), 120.0)
}

// walk returns a walk through that many pages of that many rows.
func walk(b *testing.B, pages, rows int) func() {
	bodies := make([]string, pages)
	for p := range bodies {
		ids := make([]string, rows)
		for i := range ids {
			ids[i] = fmt.Sprintf("trx-%06d/ext-%06[1]d", p*rows+i)
		}
		bodies[p] = pageBody(pages, ids...)
	}
	client := inMemory(bodies...)
	return func() {
		n := 0
		for tx, err := range client.AllTransactions(b.Context(), history) {
			must(tx, err)
			n++
		}
		if n != pages*rows {
			b.Fatalf("walked %d rows of %d", n, pages*rows)
		}
	}
}

// BenchmarkPage compares 4,000 rows with 400, sizes at which RSA is a small part.
func BenchmarkPage(b *testing.B) { compare(b, "x-tenth", walk(b, 1, 400), walk(b, 1, 4000)) }

// BenchmarkHistory compares 10,000 rows with 1,000, in pages of 50.
func BenchmarkHistory(b *testing.B) { compare(b, "x-tenth", walk(b, 20, 50), walk(b, 200, 50)) }

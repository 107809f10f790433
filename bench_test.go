package dana_test

import (
	"context"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"io"
	"math"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// inMemory returns a client whose transport reads each request and gives the
// replies in turn. They are signed beforehand, so they echo no reqMsgId.
func inMemory(signer crypto.Signer, bodies ...string) *dana.Client {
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
	config := danatest.Config()
	config.Signer = signer
	return must(dana.NewClient(config, through(func(r *http.Request) (*http.Response, error) {
		_, err := io.Copy(io.Discard, r.Body)
		mu.Lock()
		defer mu.Unlock()
		next++
		return okResponse(replies[(next-1)%len(replies)]), err
	})))
}

// timedSigner adds up the time of its signatures. That time differs from one
// signature to the next by about as much as the SDK adds, so the floor has to be
// made of the very signatures that the SDK asks for.
type timedSigner struct {
	crypto.Signer
	spent atomic.Int64
}

func (s *timedSigner) Sign(random io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	start := time.Now()
	defer func() { s.spent.Add(int64(time.Since(start))) }()
	return s.Signer.Sign(random, digest, opts)
}

func charge(ctx context.Context, signer crypto.Signer) func() {
	client, req := inMemory(signer, fixture("replies/scheduled_payment.json")), payment()
	return func() { must(client.CreateScheduledPayment(ctx, req)) }
}

// againstFloor returns a step that charges once, and the time of all charges so far
// over their floor: their own signatures, and one verification each.
func againstFloor(b *testing.B) (step func(), ratio func() float64) {
	config, message := danatest.Config(), []byte(fixture("replies/scheduled_payment.json"))
	signature, digest := must(base64.StdEncoding.DecodeString(danatest.Sign(message))), sha256.Sum256(message)
	signer := &timedSigner{Signer: config.Signer}
	// Without a way to end the context, this signer is called as directly as a plain key.
	call := charge(context.WithoutCancel(b.Context()), signer)
	var charging, verifying atomic.Int64
	step = func() {
		start := time.Now()
		call()
		middle := time.Now()
		must(0, rsa.VerifyPKCS1v15(config.DANAKey, crypto.SHA256, digest[:], signature))
		verifying.Add(int64(time.Since(middle)))
		charging.Add(int64(middle.Sub(start)))
	}
	return step, func() float64 { return float64(charging.Load()) / float64(signer.spent.Load()+verifying.Load()) }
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
	step, ratio := againstFloor(b)
	for b.Loop() {
		step()
	}
	b.ReportMetric(ratio(), "x-floor")
	b.ReportMetric(testing.AllocsPerRun(100, charge(b.Context(), danatest.Config().Signer)), "allocs/call")
}

func BenchmarkScheduledPaymentParallel(b *testing.B) {
	step, ratio := againstFloor(b)
	b.RunParallel(func(pb *testing.PB) {
		for pb.Next() {
			step()
		}
	})
	b.ReportMetric(ratio(), "x-floor")
}

// TestAllocationsPerCharge takes the least of many calls, because under the race
// detector a sync.Pool forgets at random.
func TestAllocationsPerCharge(t *testing.T) {
	least, call := math.Inf(1), charge(t.Context(), danatest.Config().Signer)
	for range 40 {
		least = min(least, testing.AllocsPerRun(1, call))
	}
	t.Logf("a charge makes %v allocations", least)
	assert.LessOrEqual(t, least, 80.0)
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
	client := inMemory(danatest.Config().Signer, bodies...)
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

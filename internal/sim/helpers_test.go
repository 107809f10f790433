package sim

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rsa"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func readFile(path string) string { return string(must(os.ReadFile(path))) } //nolint:gosec // The tests name the files.

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), ".env")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// credentials is a file as the last release with PKCS #1 keys wrote it, for the
// public URL http://127.0.0.1:1. Its keys guard nothing. Most tests start from it,
// which spares them the making of keys. Never change it.
func credentials() string { return readFile("testdata/pkcs1-credentials.txt") }

// spareKey stands in for the making of a key, where it does not matter which.
var spareKey = sync.OnceValues(func() (*rsa.PrivateKey, error) {
	return dana.ParsePrivateKey([]byte(must(parseEnv(credentials()))["DANA_PRIVATE_KEY"]))
})

// running is a simulator on a free port of loopback.
type running struct {
	t       *testing.T
	url     string // of its address, whatever its public URL
	envFile string
	stop    func()
}

func start(t *testing.T, opts Options) *running {
	t.Helper()
	if opts.Listen = cmp.Or(opts.Listen, "127.0.0.1:0"); opts.EnvFile == "" {
		opts.EnvFile = writeFile(t, credentials())
	}
	ctx, cancel := context.WithCancel(t.Context())
	out, in := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := Run(ctx, opts, in)
		in.CloseWithError(err)
		done <- err
	}()
	s := &running{t: t, envFile: opts.EnvFile, stop: sync.OnceFunc(func() { cancel(); assert.NoError(t, <-done) })}
	t.Cleanup(s.stop)
	lines := bufio.NewScanner(out)
	for range 2 { // the second line has the address
		require.True(t, lines.Scan(), "%v", lines.Err())
	}
	s.url = "http://" + strings.Fields(lines.Text())[1]
	return s
}

// failure returns why the simulator does not start.
func failure(t *testing.T, opts Options) error {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel() // so that one that does start returns too
	opts.Listen, opts.newKey = cmp.Or(opts.Listen, "127.0.0.1:0"), spareKey
	return Run(ctx, opts, io.Discard)
}

func (s *running) vars() map[string]string { return must(parseEnv(readFile(s.envFile))) }

func (s *running) config() dana.Config {
	vars := s.vars()
	key := func(name string) []byte { return []byte(vars[name]) }
	return dana.Config{
		Environment: dana.Sandbox, BaseURL: s.url, BindingBaseURL: s.url,
		ClientID: vars["DANA_CLIENT_ID"], ClientSecret: dana.Secret(vars["DANA_CLIENT_SECRET"]), MerchantID: vars["DANA_MERCHANT_ID"],
		Signer: must(dana.ParsePrivateKey(key("DANA_PRIVATE_KEY"))), DANAKey: must(dana.ParsePublicKey(key("DANA_PUBLIC_KEY"))),
		Card: &dana.CardConfig{
			BaseURL: s.url, MerchantID: vars["DANA_CARD_MERCHANT_ID"], Currency: vars["DANA_CARD_CURRENCY"],
			Signer: must(dana.ParsePrivateKey(key("DANA_CARD_PRIVATE_KEY"))), GatewayKey: must(dana.ParsePublicKey(key("DANA_CARD_PUBLIC_KEY"))),
		},
	}
}

func (s *running) client(changes ...func(*dana.Config)) *dana.Client {
	config := s.config()
	for _, change := range changes {
		change(&config)
	}
	return must(dana.NewClient(config, dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1})))
}

// send makes a request, given as "METHOD /path", with headers as names and values.
func (s *running) send(request, body string, headers ...string) (int, string) {
	method, path, _ := strings.Cut(request, " ")
	req := must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(body)))
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	req.Host, req.Close = cmp.Or(req.Header.Get("Host"), req.Host), true
	resp, err := new(http.Transport).RoundTrip(req)
	require.NoError(s.t, err)
	defer resp.Body.Close()
	return resp.StatusCode, string(must(io.ReadAll(resp.Body)))
}

// ok makes a request that must succeed.
func (s *running) ok(request string, body ...string) string {
	s.t.Helper()
	status, answer := s.send(request, strings.Join(body, ""))
	require.Equal(s.t, http.StatusOK, status, "%s: %s", request, answer)
	return answer
}

func ask[T any](s *running, request string, body ...string) (answer T) {
	s.t.Helper()
	require.NoError(s.t, json.Unmarshal([]byte(s.ok(request, body...)), &answer))
	return answer
}

func rupiah(n int64) string { return string(must(json.Marshal(dana.IDR(n)))) }

type newCustomer struct {
	simhook.Customer
	AccessToken, RefreshToken dana.Secret
}

type newCycle struct{ SubscriptionID, TransactionID, DeliveryError string }

// subscriber returns a customer who has IDR 100,000, and their subscription's id.
func (s *running) subscriber() (newCustomer, string) {
	c := ask[newCustomer](s, "POST /api/customers", `{"balance":`+rupiah(100_000)+`}`)
	return c, ask[simhook.Subscription](s, "POST /api/subscriptions",
		fmt.Sprintf(`{"customerId":%q,"minPrice":%s,"maxPrice":%s}`, c.ID, rupiah(10_000), rupiah(50_000))).ID
}

func (s *running) cycle() newCycle {
	_, id := s.subscriber()
	return ask[newCycle](s, "POST /api/subscriptions/"+id+"/next-cycle")
}

func (c newCycle) order(n int) dana.CreateScheduledPaymentRequest {
	return dana.CreateScheduledPaymentRequest{
		SubscriptionID: c.SubscriptionID, TransactionID: c.TransactionID,
		Order: dana.Order{MerchantTransID: fmt.Sprint(c.TransactionID, "-", n), Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
}

func (s *running) pay(req dana.CreateScheduledPaymentRequest) (*dana.CreateScheduledPaymentResponse, error) {
	return s.client().CreateScheduledPayment(s.t.Context(), req)
}

func (s *running) notices() []simhook.Notice { return ask[[]simhook.Notice](s, "GET /api/notices") }

type requests struct {
	Counts  map[string]int
	Dropped int
	Log     []call
}

func (s *running) lastCall() call {
	log := ask[requests](s, "GET /api/requests").Log
	require.NotEmpty(s.t, log)
	return log[len(log)-1]
}

// merchant acknowledges notices, once it has failed as often as it is told to.
type merchant struct {
	*httptest.Server
	failures, got, snap atomic.Int32
}

// newMerchant takes its keys from the file that start gives a simulator by default.
func newMerchant(t *testing.T) *merchant {
	t.Helper()
	m := new(merchant)
	accept := func(context.Context, dana.PaymentNotice) error { return nil }
	keys := &running{t: t, url: "http://127.0.0.1:1", envFile: writeFile(t, credentials())}
	handler := keys.client().NotificationHandler(dana.NotificationFuncs{
		Reminder: func(context.Context, dana.Reminder) error { return nil }, Paid: accept, Closed: accept,
	})
	m.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if m.got.Add(1); r.Header.Get("X-SIGNATURE") != "" {
			m.snap.Add(1)
		}
		if m.failures.Add(-1) >= 0 {
			http.Error(w, `down {"password":"hunter2"}`, http.StatusServiceUnavailable)
			return
		}
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(m.Close)
	return m
}

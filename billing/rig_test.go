package billing

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
	"github.com/dana/dana/billing/internal/store"
	"github.com/dana/dana/danatest"
)

const (
	day = 24 * time.Hour

	pathPay     = danatest.PathCreateScheduledPayment
	pathQuery   = danatest.PathQueryPayment
	pathHistory = danatest.PathQueryTransactions
)

var (
	price   = dana.IDR(25_000)
	testKey = bytes.Repeat([]byte{1}, 32)
	quiet   = slog.New(slog.DiscardHandler)

	lostReply   = danatest.Fault{Drop: true, Commit: true}
	lostRequest = danatest.Fault{HTTPStatus: 503}
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func everything[T any](t testing.TB, list func(context.Context, Query) (Page[T], error), q Query) (items []T) {
	t.Helper()
	for item, err := range All(t.Context(), list, q) {
		require.NoError(t, err)
		items = append(items, item)
	}
	return items
}

// migratedFile is made once, because migrating is slow under the race detector.
var migratedFile = sync.OnceValue(func() []byte {
	dir := must(os.MkdirTemp("", "billing"))
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "billing.db")
	must(0, must(Open(context.Background(), Config{Database: path, PlainTokens: true})).Close())
	return must(os.ReadFile(path)) //nolint:gosec // It has just been made.
})

func newDatabase(t testing.TB) string {
	t.Helper()
	name := dbtest.Empty(t)
	if !dbtest.OnPostgres() {
		require.NoError(t, os.WriteFile(name, migratedFile(), 0o600))
	}
	return name
}

// rig is an engine on a clock that the test moves, and a simulator whose notices
// arrive only when the test delivers them.
type rig struct {
	*Engine
	t       testing.TB
	ctx     context.Context
	sim     *danatest.Server
	config  Config
	clock   atomic.Int64
	handler *httptest.Server
	lines   syncBuffer
	// calls counts the engine's requests. They go to the host in detour, if that is set.
	calls  atomic.Int64
	detour atomic.Pointer[string]

	mu     sync.Mutex
	told   []Event
	before func(path string, body []byte) // sees each request before DANA does
}

type syncBuffer struct {
	sync.Mutex
	text strings.Builder
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.text.Write(p)
}

func (b *syncBuffer) String() string {
	b.Lock()
	defer b.Unlock()
	return b.text.String()
}

// newRig gives the engine a client with the default of three attempts.
func newRig(t testing.TB, changes ...func(*Config)) *rig {
	t.Helper()
	r := &rig{t: t, ctx: t.Context(), sim: danatest.NewServer()}
	r.clock.Store(time.Now().Truncate(time.Second).UnixMilli())
	r.config = Config{
		Client:    r.sim.Client(dana.WithHTTPClient(&http.Client{Transport: r})),
		TokenKeys: [][]byte{testKey},
		PollOnly:  dbtest.Pooled(),
		Logger:    slog.New(slog.NewTextHandler(&r.lines, nil)),
		Now:       func() time.Time { return sqldb.FromMillis(r.clock.Load()) },
		OnEvent: func(_ context.Context, e Event) error {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.told = append(r.told, e)
			return nil
		},
	}
	for _, change := range changes {
		change(&r.config)
	}
	if r.config.Database == "" {
		r.config.Database = newDatabase(t)
	}
	r.Engine = must(Open(r.ctx, r.config))
	r.handler = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) { r.Handler().ServeHTTP(w, req) }))
	t.Cleanup(func() {
		assert.NoError(t, r.Close())
		r.sim.Close()
		r.handler.Close()
	})
	return r
}

func (r *rig) RoundTrip(req *http.Request) (*http.Response, error) {
	r.mu.Lock()
	before := r.before
	r.mu.Unlock()
	if before != nil {
		body := must(io.ReadAll(req.Body))
		req.Body = io.NopCloser(bytes.NewReader(body))
		before(req.URL.Path, body)
	}
	r.calls.Add(1)
	if host := r.detour.Load(); host != nil {
		req = req.Clone(req.Context())
		req.URL.Host = *host
	}
	return http.DefaultTransport.RoundTrip(req)
}

// beforeNext runs f once, when the engine is about to call path.
func (r *rig) beforeNext(path string, f func()) {
	var done atomic.Bool
	r.mu.Lock()
	defer r.mu.Unlock()
	r.before = func(called string, _ []byte) {
		if called == path && !done.Swap(true) {
			f()
		}
	}
}

func (r *rig) ok(err error) {
	r.t.Helper()
	require.NoError(r.t, err)
}

func (r *rig) reopen() {
	r.ok(r.Close())
	r.Engine = must(Open(r.ctx, r.config))
}

// live runs the engine in real time, until the test ends.
func (r *rig) live() {
	e, stopped := r.Engine, make(chan error)
	go func() { stopped <- e.Run(r.ctx) }()
	r.t.Cleanup(func() { assert.NoError(r.t, <-stopped) })
}

// noChecks keeps the regular checks out of a test that counts calls or flags.
func noChecks(c *Config) { c.Policy.CheckEvery = 25_000 * day }

func realTime(c *Config) {
	c.Now, c.Policy.MinWait, c.Policy.MaxWait = nil, 50*time.Millisecond, 200*time.Millisecond
	c.Policy.RetrySchedule = []time.Duration{200 * time.Millisecond}
}

func (r *rig) eventually(condition func() bool) {
	r.t.Helper()
	require.Eventually(r.t, condition, 3*time.Minute, 20*time.Millisecond)
}

// skip passes time with the engine down.
func (r *rig) skip(d time.Duration) { r.clock.Add(d.Milliseconds()) }

// pass passes time with the engine at work.
func (r *rig) pass(d time.Duration) {
	r.t.Helper()
	end := r.Now().Add(d)
	for {
		next, err := r.RunDue(r.ctx)
		r.ok(err)
		if next.IsZero() || next.After(end) {
			r.clock.Store(end.UnixMilli())
			return
		}
		r.clock.Store(next.UnixMilli())
	}
}

// checkNow checks a subscription ahead of its time.
func (r *rig) checkNow(id string) {
	r.t.Helper()
	r.ok(r.store.Change(r.ctx, id, always((*rule.Account).CheckNow)))
	r.pass(0)
}

// account is a customer and their one subscription, whose ids are the same.
type account struct {
	*rig
	id    string
	token dana.Secret
}

// unimported returns an account that only DANA knows.
func (r *rig) unimported(rupiah int64) *account {
	token := r.sim.NewCustomer(dana.IDR(rupiah))
	return &account{r, r.sim.NewSubscription(token, dana.IDR(1000), dana.IDR(100_000)), token}
}

func (a *account) save() *account {
	a.ok(a.SaveCustomer(a.ctx, a.id, dana.Token{AccessToken: a.token}))
	a.ok(a.Import(a.ctx, Subscription{ID: a.id, CustomerID: a.id, Title: "Gold plan", Price: price}))
	return a
}

func (r *rig) account(rupiah int64) *account { return r.unimported(rupiah).save() }

func (a *account) topUp() { a.sim.SetBalance(a.token, dana.IDR(1_000_000)) }

// bill is a cycle of an account.
type bill struct {
	*account
	cycle string
	due   time.Time
}

// lostCycle opens a cycle whose reminder has not arrived.
func (a *account) lostCycle() *bill {
	return &bill{a, must(a.sim.NextCycle(a.id)).TransactionID, a.Now()}
}

// newCycle opens a cycle that is due now. No work has been done on it.
func (a *account) newCycle() *bill {
	b := a.lostCycle()
	b.remind(b.due)
	return b
}

func (b *bill) remind(due time.Time) {
	b.t.Helper()
	b.ok(b.onReminder(b.ctx, dana.Reminder{SubscriptionID: b.id, TransactionID: b.cycle, ScheduleTime: due}))
}

func (b *bill) invoice() Invoice { return must(b.Invoice(b.ctx, b.id, b.cycle)) }

func (b *bill) is(state InvoiceState) {
	b.t.Helper()
	require.Equal(b.t, state, b.invoice().State, b.invoice().Reason)
}

// collect is someone else charging the cycle, with the SDK alone.
func (b *bill) collect(orderID string, amount dana.Money) error {
	_, err := b.sim.Client().CreateScheduledPayment(b.ctx, dana.CreateScheduledPaymentRequest{
		SubscriptionID: b.id, TransactionID: b.cycle, Order: dana.Order{MerchantTransID: orderID, Title: "Gold plan", Amount: amount},
	})
	return err
}

func (b *bill) cancelFirstOrder() {
	must(b.sim.Client().CancelPayment(b.ctx, dana.CancelPaymentRequest{MerchantTransID: b.cycle + "-1"}))
}

// charged asserts the one order that has charged the cycle; "-1" is short for the first.
func (b *bill) charged(order string) {
	b.t.Helper()
	require.Equal(b.t, []string{order}, b.charges(), "the ledger's charges")
}

func (b *bill) notCharged() {
	b.t.Helper()
	require.Empty(b.t, b.charges(), "the ledger's charges")
}

func (b *bill) charges() (got []string) {
	for _, entry := range b.sim.Ledger() {
		if entry.Kind == danatest.EntryCharge && entry.SubscriptionID == b.id && entry.TransactionID == b.cycle {
			got = append(got, strings.TrimPrefix(entry.MerchantTransID, b.cycle))
		}
	}
	return got
}

// step runs the invoice's job once, whether or not it is due.
func (b *bill) step() {
	inv := must(b.store.Invoice(b.ctx, b.id, b.cycle))
	b.ok(b.workInvoice(b.ctx, store.Task{ID: b.id, Cycle: b.cycle, At: sqldb.ToMillis(inv.WakeAt)}))
}

func (r *rig) fail(path string, n int, fault danatest.Fault) {
	r.sim.Inject(path, slices.Repeat([]danatest.Fault{fault}, n)...)
}

func (r *rig) flags() []Flag { return everything(r.t, r.Flags, Query{}) }

func (r *rig) noFlags() {
	r.t.Helper()
	require.Empty(r.t, r.flags())
}

// flagged asserts the kinds of all open flags.
func (r *rig) flagged(first FlagKind, more ...FlagKind) {
	r.t.Helper()
	var got []FlagKind
	for _, f := range r.flags() {
		got = append(got, f.Kind)
	}
	require.ElementsMatch(r.t, append(more, first), got, "%+v", r.flags())
}

// heard returns the events of these types that OnEvent has been given.
func (r *rig) heard(types ...EventType) []Event {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(r.told), func(e Event) bool { return !slices.Contains(types, e.Type) })
}

// listening delivers the notices that f raises.
func (r *rig) listening(f func()) {
	r.sim.SetNotifyURL(r.handler.URL)
	defer r.sim.SetNotifyURL("")
	f()
	r.sim.Notices()
}

// redeliver sends every notice of a kind again.
func (r *rig) redeliver(kind danatest.NoticeKind) {
	r.listening(func() {
		for _, n := range r.sim.Notices() {
			if n.Kind == kind {
				r.ok(r.sim.Redeliver(n.ID))
			}
		}
	})
}

func (a *account) unbind() { a.listening(func() { a.ok(a.sim.Unbind(a.token)) }) }

// notify reports whether the engine acknowledges a request.
func (r *rig) notify(req *http.Request) bool {
	w := httptest.NewRecorder()
	r.Handler().ServeHTTP(w, req)
	return strings.Contains(w.Body.String(), `"resultStatus":"S"`)
}

func (r *rig) sql(statement string, args ...any) {
	r.t.Helper()
	_, err := r.store.DB().Exec(r.ctx, statement, args...)
	r.ok(err)
}

func (r *rig) count(query string) (n int) {
	must(r.store.DB().QueryRow(r.ctx, query, nil, &n))
	return n
}

// backUp returns what puts the engine's tables back as they are now, with no jobs.
func (r *rig) backUp() (restore func()) {
	tables := []string{"customers", "subscriptions", "invoices", "refunds", "flags", "events", "gateway"}
	for _, table := range tables {
		r.sql(`DROP TABLE IF EXISTS @backup_` + table)
		r.sql(`CREATE TABLE @backup_` + table + ` AS SELECT * FROM @` + table)
	}
	return func() {
		r.sql(`DELETE FROM @river_job`)
		for _, table := range slices.Backward(tables) {
			r.sql(`DELETE FROM @` + table)
		}
		for _, table := range tables {
			r.sql(`INSERT INTO @` + table + ` SELECT * FROM @backup_` + table)
		}
		must(r.store.Requeue(r.ctx, endOfTime))
	}
}

func monthAfter(t time.Time) time.Time { return rule.AddIntervals(t, dana.Monthly(1), 1) }

var endOfTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

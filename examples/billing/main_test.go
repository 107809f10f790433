package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"fmt"
	"io"
	"log/slog"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/danatest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type result struct{ out, log, err string }

func execute(t *testing.T, in string, args ...string) result {
	var out, log bytes.Buffer
	if err := run(t.Context(), args, terminal{strings.NewReader(in), &out, &log}); err != nil {
		return result{out.String(), log.String(), err.Error()}
	}
	return result{out.String(), log.String(), ""}
}

// rig is the commands on a throwaway database, with a simulator. Its engine stands
// in for serve, and works only when told to.
type rig struct {
	t      *testing.T
	sim    *danatest.Server
	engine *billing.Engine
	ahead  time.Duration
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, sim: danatest.NewServer()}
	t.Cleanup(r.sim.Close)
	engine, database, remove, err := openScratch(t.Context(), billing.Config{
		Client: r.sim.Client(), PlainTokens: true, Policy: policy, Logger: slog.New(slog.DiscardHandler),
		Now: func() time.Time { return time.Now().Add(r.ahead) },
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, remove()) })
	r.engine = engine
	t.Setenv("BILLING_TOKEN_KEYS", "")
	if t.Setenv("BILLING_DB", database); os.Getenv("DATABASE_URL") != "" {
		t.Setenv("DATABASE_URL", database)
	}
	for _, pair := range r.sim.Environ() {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	return r
}

// ok runs a command that must succeed, and returns its output.
func (r *rig) ok(args ...string) string {
	r.t.Helper()
	got := execute(r.t, "", args...)
	require.Empty(r.t, got.err)
	return got.out
}

func (r *rig) refused(args ...string) string { return execute(r.t, "", args...).err }

// subscriber adds a subscription at IDR 25,000, for a customer who has IDR 100,000.
func (r *rig) subscriber() (id string, token dana.Secret) {
	token = r.sim.NewCustomer(dana.IDR(100_000))
	id = r.sim.NewSubscription(token, dana.IDR(1000), dana.IDR(100_000))
	require.Equal(r.t, "saved 1\n", execute(r.t, fmt.Sprintf(`{"id":%q,"accessToken":%q,"title":"Gold","price":25000}`, id, string(token)), "add").out)
	return id, token
}

// remind opens a cycle, and returns its id once the engine has its invoice.
func (r *rig) remind(id string) string {
	server := httptest.NewServer(r.engine.Handler())
	defer server.Close()
	r.sim.SetNotifyURL(server.URL)
	defer r.sim.SetNotifyURL("")
	return must(r.sim.NextCycle(id)).TransactionID
}

// work moves the engine's clock on, and does what is due.
func (r *rig) work(after time.Duration) {
	r.ahead += after
	must(r.engine.RunDue(r.t.Context()))
}

// useFile points the commands at a SQLite file that does not exist yet.
func useFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "billing.db")
	t.Setenv("DATABASE_URL", "")
	t.Setenv("BILLING_TOKEN_KEYS", "")
	t.Setenv("BILLING_DB", path)
	return path
}

func TestDemo(t *testing.T) {
	got := execute(t, "", "demo")
	require.Empty(t, got.err)
	assert.Contains(t, got.out, "has 28 charges. Invoices by state:\nscheduled 0\npending   0\npaid      28\nfailed    1\nflagged   trx-000003 ")
}

func TestCommands(t *testing.T) {
	r := newRig(t)
	id, _ := r.subscriber()
	cycle := r.remind(id)

	const sub = `{"id":"sub-9","accessToken":"t","title":"Gold","price":{"minor":100,"currency":"IDR"}}`
	assert.Contains(t, execute(t, sub+`{"id":"sub-10"}`, "add").err, "subscription 2: it needs")
	tooLong := strings.Replace(sub, "sub-9", strings.Repeat("9", 65), 1) // which only the engine refuses
	assert.Regexp(t, "^line 2, subscription 2: .*ID has more than 64 characters; nothing was saved$", execute(t, sub+"\n"+tooLong, "add").err)
	assert.Equal(t, id+"\tactive\tIDR 25,000.00\tGold\n", r.ok("subscriptions"))
	added := execute(t, sub+"\n"+sub, "add")
	assert.Equal(t, "saved 2\n", added.out)
	assert.Contains(t, added.log, "warning: line 1, subscription 1: the price is under IDR 1,000.00")
	assert.Equal(t, dana.IDR(1), must(r.engine.Subscription(t.Context(), "sub-9")).Price)

	assert.Equal(t, "scheduled 1\npending   0\npaid      0\nfailed    0\n", r.ok("list"))
	assert.Equal(t, r.ok("list"), r.ok("list", ""))
	assert.Equal(t, cycle+"\tsub-000002\t"+cycle+"-1\tIDR 25,000.00\t\t\n", r.ok("list", "scheduled"))
	assert.Contains(t, r.refused("list", "open"), `no state is named "open"`)
	assert.Contains(t, r.refused("dismiss", cycle), "has no flag")

	t.Setenv("DANA_CLIENT_SECRET", "wrong")
	assert.Contains(t, r.refused("serve", "127.0.0.1:0"), "OAUTH_FAILED")
}

func TestAddEchoesAndUpdates(t *testing.T) {
	r := newRig(t)
	stored := billing.Subscription{ID: "sub-1", CustomerID: "customer-1", Title: "Old", Price: dana.IDR(20_000), MaxPrice: dana.IDR(30_000)}
	require.NoError(t, r.engine.ImportAll(t.Context(), []billing.ImportRow{{Subscription: stored, Token: dana.Token{AccessToken: "old"}}}))

	assert.Equal(t, result{out: "saved 2\n", log: `sub-1: "Gold" at IDR 26,000.00 a cycle
sub-1: "Gold" at IDR 25,000.00 a cycle, sign-up signup-1
warning: line 2, subscription 2: it replaces subscription 1, which has the same id
`}, execute(t, `{"id":"sub-1","accessToken":"hidden","title":"Gold","price":26000}
		{"id":"sub-1","signupId":"signup-1","accessToken":"hidden","title":"Gold","price":25000}`, "add"))
	assert.Equal(t, result{out: "saved 0\n", log: "warning: standard input has no subscriptions\n"}, execute(t, "", "add"))
	got := must(r.engine.Subscription(t.Context(), "sub-1"))
	stored.SignupID, stored.Title, stored.Price, stored.State, stored.CreatedTime = "signup-1", "Gold", dana.IDR(25_000), got.State, got.CreatedTime
	assert.Equal(t, stored, got)
}

func TestUsage(t *testing.T) {
	path := useFile(t)
	for _, args := range [][]string{{"--help"}, {"-h"}, {"help"}, {"serve", "--help"}} {
		assert.Equal(t, result{out: usage() + "\n"}, execute(t, "", args...))
	}
	for _, args := range [][]string{{}, {"lisst"}, {"dismiss"}, {"dismiss", ""}, {"add", "file"}, {"retry", "trx-1"}, {"refund", "trx-1", "sub-1", "refund-1", ""}} {
		assert.Contains(t, execute(t, "", args...).err, "usage: billing", args)
	}
	assert.NoFileExists(t, path)

	manual := string(must(os.ReadFile("README.md")))
	for _, c := range commands {
		assert.Contains(t, manual, "`"+strings.ReplaceAll(c.syntax, "|", `\|`)+"`")
	}
}

func TestMissingFileIsNotCreated(t *testing.T) {
	path := useFile(t)
	missing := "the database " + path + " does not exist; check BILLING_DB, or create it with add or serve"
	assert.Equal(t, result{out: "scheduled 0\npending   0\npaid      0\nfailed    0\n", log: missing + "\n"}, execute(t, "", "list"))
	assert.Equal(t, result{log: missing + "\n"}, execute(t, "", "list", "paid"))
	assert.Equal(t, result{err: missing}, execute(t, "", "cancel", "sub-1"))
	assert.Contains(t, execute(t, "{}", "add").err, "nothing was saved")
	t.Setenv("DATABASE_URL", path)
	assert.Contains(t, execute(t, "", "list").err, "DATABASE_URL must name a PostgreSQL database")
	assert.Empty(t, must(os.ReadDir(filepath.Dir(path))))
}

func TestTokenKeys(t *testing.T) {
	path := useFile(t)
	inFile := func() bool { return bytes.Contains(must(os.ReadFile(path)), []byte("stored-token")) } //nolint:gosec // The test names the file.
	key := func(b byte) string { return base64.StdEncoding.EncodeToString(bytes.Repeat([]byte{b}, 32)) }
	listWith := func(keys string) string {
		t.Setenv("BILLING_TOKEN_KEYS", keys)
		return execute(t, "", "list").err
	}
	require.Empty(t, execute(t, `{"id":"sub-1","accessToken":"stored-token","title":"Gold","price":25000}`, "add").err)
	assert.True(t, inFile())
	assert.Empty(t, listWith(key(1)))
	assert.False(t, inFile())
	assert.Contains(t, listWith(key(2)), "encrypted with a key")
	assert.Empty(t, listWith(key(2)+", "+key(1)))
	assert.Empty(t, listWith(key(2)))
	assert.Contains(t, listWith(key(2)+",c2hvcnQ="), "key 2 of BILLING_TOKEN_KEYS")
}

func TestActions(t *testing.T) {
	r := newRig(t)
	id, token := r.subscriber()

	r.ok("pause", id)
	cycle := r.remind(id)
	r.work(0)
	assert.Equal(t, "scheduled 0\npending   0\npaid      0\nfailed    0\nskipped   1\n", r.ok("list"))
	assert.Contains(t, r.refused("retry", cycle, id), "is paused")
	r.ok("resume", id)
	assert.Contains(t, r.refused("price", id, "30.000"), "ambiguous")
	assert.Equal(t, id+"\tactive\tIDR 30,000.00\tGold\n", r.ok("price", id, "30000"))
	r.ok("retry", cycle, id)
	r.work(0)
	assert.Equal(t, dana.IDR(70_000), r.sim.Balance(token))

	assert.Contains(t, r.refused("refund", cycle, id, "refund-1", "10.000"), "ambiguous")
	assert.NotEmpty(t, r.refused("refund", cycle, id, "refund-1", "0"))
	for range 2 {
		assert.Equal(t, cycle+"\t"+id+"\trefund-1\tIDR 10,000.00\tscheduled\t\n", r.ok("refund", cycle, id, "refund-1", "10000"))
	}
	assert.Contains(t, r.ok("refund", cycle, id, "refund-2", "all"), "IDR 20,000.00")
	r.ok("cancel-refund", "refund-2")
	r.work(0)
	assert.Equal(t, dana.IDR(80_000), r.sim.Balance(token))
	assert.Regexp(t, "refund-1\tIDR 10,000.00\taccepted\t\n.*refund-2\tIDR 20,000.00\tfailed\t", r.ok("refunds", id))

	dropped, paidElsewhere := r.remind(id), r.remind(id)
	r.ok("cancel-invoice", dropped, id)
	r.ok("mark-paid", paidElsewhere, id)
	r.ok("cancel", id)
	r.work(time.Minute)
	assert.Contains(t, r.ok("list"), "paid      2\nfailed    0\ncancelled 1\n")
	assert.Equal(t, dana.IDR(80_000), r.sim.Balance(token))
	assert.Equal(t, 1, r.sim.Requests(danatest.PathRemoveSubscription))

	assert.Regexp(t, `Z\tinvoice.paid\t`+cycle+`\t`+id+`\t\S+\tIDR 30,000.00\t\n(?s:.*)subscription.cancelled`, r.ok("events", id))
	assert.Contains(t, r.refused("events", "sub-typo"), "not found")
}

func TestDismiss(t *testing.T) {
	r := newRig(t)
	id, _ := r.subscriber()
	lost := must(r.sim.NextCycle(id)).TransactionID
	r.work(25 * time.Hour)
	r.work(25 * time.Hour)
	r.sim.Inject(danatest.PathQueryTransactions, danatest.Fault{Code: "PARAM_ILLEGAL"})
	r.work(25 * time.Hour)
	ofSubscription, ofCycle := "flagged   - of "+id+": ", "flagged   "+lost+" of "+id+": "
	require.Regexp(t, ofSubscription+".*\n"+ofCycle, r.ok("list"))

	assert.Contains(t, r.refused("dismiss", "-"), "usage")
	r.ok("dismiss", "-", id)
	assert.NotContains(t, r.ok("list"), ofSubscription)
	assert.Contains(t, r.refused("dismiss", lost, "sub-other"), "has no flag")
	assert.Contains(t, r.ok("list"), ofCycle)
	r.ok("dismiss", lost)
	assert.NotContains(t, r.ok("list"), "flagged")
}

// addressLog sends on the address that serve logs.
type addressLog chan string

var servingLine = regexp.MustCompile(`"msg":"serving","address":"(.*?)"`)

func (l addressLog) Write(line []byte) (int, error) {
	if match := servingLine.FindSubmatch(line); match != nil {
		l <- string(match[1])
	}
	return len(line), nil
}

func TestServeTakesNoticesOnAnyPathAndFinishesItsWork(t *testing.T) {
	r := newRig(t)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	address, served := make(addressLog, 1), make(chan error, 1)
	go func() { served <- run(ctx, []string{"serve", "127.0.0.1:0"}, terminal{nil, io.Discard, address}) }()
	var base string
	select {
	case base = <-address:
	case err := <-served:
		t.Fatal(err)
	}

	var held atomic.Int32
	released := make(chan struct{})
	release := sync.OnceFunc(func() { close(released) })
	defer release()
	for _, path := range []string{"/", "/v1.0/debit/notify", "/any/path"} {
		id, _ := r.subscriber()
		r.sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{BeforeReply: func() { held.Add(1); <-released }})
		r.sim.SetNotifyURL("http://" + base + path)
		must(r.sim.NextCycle(id))
	}
	r.sim.SetNotifyURL("") // so that only the replies can tell of the payments
	require.Eventually(t, func() bool { return held.Load() == 3 }, time.Minute, 10*time.Millisecond)
	stop()
	time.AfterFunc(300*time.Millisecond, release)
	require.NoError(t, <-served)
	assert.Equal(t, "scheduled 0\npending   0\npaid      3\nfailed    0\n", r.ok("list"))
}

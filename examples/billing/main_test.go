package main

import (
	"bytes"
	"context"
	"database/sql"
	"io/fs"
	"net"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestDemo(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, run(t.Context(), []string{"demo"}, nil, &out))
	assert.Contains(t, out.String(), "has 28 charges. Invoices by state:\nscheduled 0\npending   0\npaid      28\nfailed    1\nflagged   trx-000003 ")
}

func TestCommands(t *testing.T) {
	r := newRig(t)
	id := r.due(100_000)
	t.Setenv("DATABASE_URL", r.place.url)
	t.Setenv("BILLING_DB", r.place.path)
	command := func(line, in string) string {
		var out bytes.Buffer
		if err := run(t.Context(), strings.Fields(line), strings.NewReader(in), &out); err != nil {
			return err.Error()
		}
		return out.String()
	}
	const sub = `{"id":"sub-9","accessToken":"t","title":"Gold","price":{"minor":100,"currency":"IDR"}}`
	assert.Contains(t, command("add", sub+`{"id":"sub-10"}`), "subscription 2: it needs")
	assert.Len(t, collect(r.db.subscriptionIDs(t.Context(), "", 10)), 1)
	assert.Equal(t, "saved 2\n", command("add", sub+"\n"+sub))
	assert.Equal(t, dana.IDR(1), must(r.db.subscription(t.Context(), "sub-9")).Price)

	assert.Equal(t, "scheduled 1\npending   0\npaid      0\nfailed    0\n", command("list", ""))
	assert.Equal(t, id+"\tsub-000002\t"+id+"-1\tIDR 25,000.00\t\t\n", command("list scheduled", ""))
	assert.Contains(t, command("list open", ""), `no state is named "open"`)
	assert.Contains(t, command("dismiss "+id, ""), "has no flag")
	assert.Contains(t, command("", ""), "usage")

	for _, pair := range append(r.sim.Environ(), "DANA_CLIENT_SECRET=wrong") {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	assert.Contains(t, command("serve 127.0.0.1:0", ""), "OAUTH_FAILED")
}

// start runs the service in this process, until stop is called.
func (r *rig) start() (stop func()) {
	ctx, cancel := context.WithCancel(r.t.Context())
	listener := must(new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0"))
	var wg sync.WaitGroup
	wg.Go(func() { assert.NoError(r.t, r.run(ctx, listener)) })
	return func() { cancel(); wg.Wait() }
}

func TestWorkIsBoundedAndShutdownIsGraceful(t *testing.T) {
	r := newRig(t)
	r.policy, r.workers = production, 3
	var held atomic.Int32
	release := make(chan struct{})
	r.fail(10, danatest.Fault{BeforeReply: func() { held.Add(1); <-release }})
	for range 10 {
		r.due(100_000)
	}
	stop := r.start()
	require.Eventually(t, func() bool { return held.Load() == 3 }, time.Minute, 10*time.Millisecond)
	time.AfterFunc(300*time.Millisecond, func() { close(release) })
	stop()

	assert.Equal(t, []int{3, 0, 7}, []int{must(r.db.count(t.Context(), paid)), must(r.db.count(t.Context(), pending)), must(r.db.count(t.Context(), scheduled))})
}

func TestInstancesMigrateTogether(t *testing.T) {
	if os.Getenv("DATABASE_URL") == "" {
		t.Skip("only PostgreSQL is shared by instances")
	}
	place := must(newScratch(t.Context()))
	defer func() { assert.NoError(t, place.remove()) }()
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			if db, err := openDatabase(t.Context(), place.url, ""); assert.NoError(t, err) {
				db.close()
			}
		})
	}
	wg.Wait()
}

func TestFirstSchemaOpensWhole(t *testing.T) {
	place := must(newScratch(t.Context()))
	defer func() { assert.NoError(t, place.remove()) }()
	driver, source, dialect := "sqlite", place.path, goose.DialectSQLite3
	if place.url != "" {
		driver, source, dialect = "pgx", place.url, goose.DialectPostgres
	}
	old := must(sql.Open(driver, source))
	must(must(goose.NewProvider(dialect, old, must(fs.Sub(migrations, "migrations")))).UpTo(t.Context(), 1))
	must(old.ExecContext(t.Context(), string(must(os.ReadFile("testdata/version1.sql")))))
	require.NoError(t, old.Close())

	db := must(openDatabase(t.Context(), place.url, place.path))
	defer db.close()
	assert.Equal(t, subscription{"sub-1", "signup-1", "stored-access-token", "Gold plan", demoPrice}, must(db.subscription(t.Context(), "sub-1")))
	assert.Equal(t, invoice{
		request: dana.CreateScheduledPaymentRequest{
			SubscriptionID: "sub-1", TransactionID: "trx-1", Order: dana.Order{MerchantTransID: "trx-1-2", Title: "Gold plan", Amount: demoPrice},
		},
		orderNumber: 2, state: pending, version: 4, reason: "no reply", action: dana.ActionResend,
		dueAt: time.UnixMilli(1772397000000), sentAt: time.UnixMilli(1772397001000), changedAt: time.UnixMilli(1772397002000),
	}, must(db.invoice(t.Context(), "trx-1")))
	assert.Equal(t, []finding{{"sub-1", "trx-1", "pending for too long"}}, collect(db.flags(t.Context())))
}

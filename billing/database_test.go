package billing

import (
	"context"
	"fmt"
	"testing"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/store"
)

type shopCharge struct{}

func (shopCharge) Kind() string { return "charge" }

func TestBesideAMerchantsOwnTablesAndRiver(t *testing.T) {
	t.Parallel()
	if !dbtest.OnPostgres() {
		t.Skip("a SQLite file is the engine's alone")
	}
	ctx, name := t.Context(), dbtest.Empty(t)
	db := dbtest.Connect(t, name)
	driver := riverdatabasesql.New(db)
	must(must(rivermigrate.New(driver, &rivermigrate.Config{Logger: quiet})).Migrate(ctx, rivermigrate.DirectionUp, nil))
	for _, table := range []string{"subscriptions", "invoices", "flags", "customers", "events", "versions", "goose_db_version"} {
		must(db.ExecContext(ctx, fmt.Sprintf(`CREATE TABLE %s AS SELECT 'mine' AS id, 'secret' AS access_token`, table)))
	}
	workers, worked := river.NewWorkers(), make(chan struct{})
	river.AddWorker(workers, river.WorkFunc(func(context.Context, *river.Job[shopCharge]) error { close(worked); return nil }))
	shop := must(river.NewClient(driver, &river.Config{Workers: workers, Logger: quiet, Queues: map[string]river.QueueConfig{store.ChargeQueue: {MaxWorkers: 1}}}))
	must(shop.Insert(ctx, shopCharge{}, &river.InsertOpts{Queue: store.ChargeQueue}))

	r := newRig(t, realTime, func(c *Config) { c.Database = name + "&pool_max_conns=1" })
	b := r.account(100_000).newCycle()
	r.live()
	require.NoError(t, shop.Start(ctx))
	<-worked
	r.eventually(func() bool { return len(r.heard(EventPaid)) == 1 })
	shopCount := func(query string) (n int) {
		r.ok(db.QueryRowContext(ctx, query).Scan(&n))
		return n
	}
	r.eventually(func() bool {
		return shopCount(`SELECT COUNT(*) FROM river_leader`)+r.count(`SELECT COUNT(*) FROM @river_leader`) == 2
	})
	require.NoError(t, shop.Stop(ctx))

	b.charged("-1")
	assert.Equal(t, 1, shopCount(`SELECT COUNT(*) FROM river_job`))
	assert.Equal(t, 1, shopCount(`SELECT COUNT(*) FROM subscriptions, invoices, flags, customers, events, versions WHERE subscriptions.access_token = 'secret'`))
}

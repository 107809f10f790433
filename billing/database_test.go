package billing

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/rivermigrate"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// dump returns a fixture for the database in use.
func dump(name string) string {
	suffix := ".sqlite.sql"
	if onPostgres() {
		suffix = ".postgres.sql"
	}
	return string(must(os.ReadFile("testdata/" + name + suffix))) //nolint:gosec // The tests name the files.
}

// load moves a rig to a database made from a dump, and to the dump's time. It gives
// each account that the dump names the ids and the token of a new one at the simulator.
func (r *rig) load(text string, setUp func(db *sql.DB)) map[string]*bill {
	bills := map[string]*bill{}
	var replacements []string
	for _, m := range regexp.MustCompile(`-- account (\w+) (\S+) (\S+) (\S+)`).FindAllStringSubmatch(text, -1) {
		b := r.unimported(100_000).lostCycle()
		bills[m[1]], replacements = b, append(replacements, m[2], b.id, m[3], b.cycle, m[4], string(b.token))
	}
	r.clock.Store(must(strconv.ParseInt(regexp.MustCompile(`-- time (\d+)`).FindStringSubmatch(text)[1], 10, 64)))
	r.config.Database = emptyDatabase(r.t)
	db := connect(r.t, r.config.Database)
	db.SetMaxOpenConns(1)
	if setUp != nil {
		setUp(db)
	}
	must(db.ExecContext(r.ctx, strings.NewReplacer(replacements...).Replace(text)))
	r.ok(db.Close())
	r.reopen()
	return bills
}

func TestUpgradeFromTheService(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.load(dump("service"), nil)
	r.reopen()
	for _, name := range []string{"paid", "charged"} {
		r.ok(bills[name].collect(bills[name].cycle+"-1", price))
	}
	assert.Equal(t, map[InvoiceState]int{InvoiceScheduled: 3, InvoicePending: 4, InvoicePaid: 1, InvoiceFailed: 2}, must(r.CountInvoices(r.ctx)))
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict)
	assert.Equal(t, Subscription{
		ID: bills["paid"].id, CustomerID: bills["paid"].id, SignupID: "signup-paid", Title: "Gold plan", Price: price, State: SubscriptionActive, CreatedTime: r.now(),
	}, must(r.Subscription(r.ctx, bills["paid"].id)))
	declined := bills["declined"].invoice()
	assert.Equal(t, []any{declined.TransactionID + "-2", price, dana.ActionCheckFunds}, []any{declined.OrderID, declined.Amount, declined.Action})
	assert.Contains(t, declined.Reason, "BALANCE_NOT_ENOUGH")
	assert.Equal(t, "acq-000004", bills["paid"].invoice().AcquirementID)
	assert.False(t, r.leaks(bills["paid"].token))
	assert.Zero(t, must(r.requeue(r.ctx, endOfTime)), "all that waits has its job")

	r.ok(r.SetPrice(r.ctx, bills["future"].id, dana.IDR(20_000)))
	r.pass(11 * time.Hour)
	bills["declined"].charged()
	bills["future"].charged()
	r.pass(3 * day)
	assert.Equal(t, dana.IDR(20_000), bills["future"].invoice().Amount, "its order had not been sent")
	for name, want := range map[string][]string{"paid": {"-1"}, "charged": {"-1"}, "unsent": {"-1"}, "declined": {"-2"}, "future": {"-1"}} {
		bills[name].charged(want...)
		bills[name].is(InvoicePaid)
		delete(bills, name)
	}
	for _, b := range bills {
		b.charged()
	}
	bills["unbound"].is(InvoiceFailed)
	assert.Len(t, r.heard(EventPaid), 4)
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict) // the service had missed one
}

func TestUpgradeKeepsOddRows(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	long := strings.Repeat("9", 64)
	bills := r.load(dump("service")+`
		UPDATE invoices SET transaction_id = '`+long+`', request = replace(request, 'trx-000018', '`+long+`') WHERE transaction_id = 'trx-000018';
		UPDATE invoices SET due_at = 32503680000000 WHERE transaction_id = 'trx-000033';
		DELETE FROM invoices WHERE transaction_id = 'trx-000011';
		INSERT INTO flags VALUES ('trx-000011', 'sub-000010', '`+reasonNoInvoice+`', FALSE), ('trx-000003', 'sub-000002', 'DANA shows 2 payments', FALSE);`, nil)
	r.ok(bills["paid"].collect(bills["paid"].cycle+"-1", price))
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagNoInvoice, FlagHistoryDiffers)
	assert.LessOrEqual(t, len(must(r.Invoice(r.ctx, bills["future"].id, long)).OrderID), maxID)
	r.pass(day)
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict, FlagNoInvoice, FlagBadTime)
}

func TestUpgradeThatFailsChangesNothing(t *testing.T) {
	t.Parallel()
	name := emptyDatabase(t)
	db := connect(t, name)
	must(db.ExecContext(t.Context(), dump("service")+`UPDATE invoices SET request = 'damaged' WHERE state = 'paid';`))
	_, err := Open(t.Context(), Config{Database: name, PlainTokens: true})
	require.ErrorContains(t, err, `"request"`)
	var n int
	require.NoError(t, db.QueryRowContext(t.Context(), `SELECT COUNT(*) FROM subscriptions, invoices WHERE id = subscription_id AND access_token <> ''`).Scan(&n))
	assert.Equal(t, 9, n)
}

func TestNewerDatabaseIsRefused(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sql(`INSERT INTO @versions VALUES (99)`)
	_, err := Open(r.ctx, r.config)
	require.ErrorContains(t, err, "version 99")
}

func TestSchemaFollowsTheSearchPath(t *testing.T) {
	t.Parallel()
	for path, want := range map[string]string{"": "dana_billing", "public,shop": "dana_billing", `"shop", public`: "dana_billing_shop"} {
		assert.Equal(t, want, schemaFor(map[string]string{"search_path": path}))
	}
	assert.Equal(t, "dana_billing_shop", schemaFor(map[string]string{"options": "-c search_path=shop"}))
	assert.Regexp(t, `^dana_billing_[0-9a-f]{16}$`, schemaFor(map[string]string{"search_path": "Odd name;"}))
}

type shopCharge struct{}

func (shopCharge) Kind() string { return "charge" }

func TestBesideAMerchantsOwnTablesAndRiver(t *testing.T) {
	t.Parallel()
	if !onPostgres() {
		t.Skip("a SQLite file is the engine's alone")
	}
	ctx, name := t.Context(), emptyDatabase(t)
	db := connect(t, name)
	driver := riverdatabasesql.New(db)
	must(must(rivermigrate.New(driver, &rivermigrate.Config{Logger: quiet})).Migrate(ctx, rivermigrate.DirectionUp, nil))
	for _, table := range []string{"subscriptions", "invoices", "flags", "customers", "events", "versions", "goose_db_version"} {
		must(db.ExecContext(ctx, fmt.Sprintf(`CREATE TABLE %s AS SELECT 'mine' AS id, 'secret' AS access_token`, table)))
	}
	workers, worked := river.NewWorkers(), make(chan struct{})
	river.AddWorker(workers, river.WorkFunc(func(context.Context, *river.Job[shopCharge]) error { close(worked); return nil }))
	shop := must(river.NewClient(driver, &river.Config{Workers: workers, Logger: quiet, Queues: map[string]river.QueueConfig{chargeQueue: {MaxWorkers: 1}}}))
	must(shop.Insert(ctx, shopCharge{}, &river.InsertOpts{Queue: chargeQueue}))

	r := newRig(t, realTime, func(c *Config) { c.Database = name + "&pool_max_conns=1" })
	b := r.account(100_000).newCycle()
	r.live()
	require.NoError(t, shop.Start(ctx))
	<-worked
	r.eventually(func() bool { return len(r.heard(EventPaid)) == 1 })
	r.eventually(func() bool {
		return r.count(`SELECT COUNT(*) FROM river_leader`)+r.count(`SELECT COUNT(*) FROM @river_leader`) == 2
	})
	require.NoError(t, shop.Stop(ctx))

	b.charged("-1")
	assert.Equal(t, 1, r.count(`SELECT COUNT(*) FROM river_job`))
	assert.Equal(t, 1, r.count(`SELECT COUNT(*) FROM subscriptions, invoices, flags, customers, events, versions WHERE subscriptions.access_token = 'secret'`))
}

// TestVersion1 opens what the first release of the engine stored.
func TestVersion1(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.load(dump("version1"), func(db *sql.DB) {
		if onPostgres() {
			var schema string
			r.ok(db.QueryRowContext(r.ctx, `SELECT 'dana_billing_' || current_schema()`).Scan(&schema))
			must(db.ExecContext(r.ctx, `CREATE SCHEMA `+schema+`; SET search_path = `+schema))
		}
	})
	assert.Equal(t, map[InvoiceState]int{InvoiceScheduled: 1, InvoicePending: 2, InvoicePaid: 1}, must(r.CountInvoices(r.ctx)))
	r.flagged(FlagConflict)
	assert.Equal(t, dana.Secret("stored-access-token"), must(r.read(r.ctx).accessToken("encrypted")))
	bills["paid"].refundIs(RefundScheduled)
	assert.Len(t, everything(t, r.Events, Query{}), 15)

	r.pass(13 * time.Hour)
	bills["unsent"].charged("-1")
	bills["declined"].charged("-2")
	bills["conflict"].charged()
	assert.Len(t, r.heard(EventPaid), 3, "with the one that had not been delivered")
}

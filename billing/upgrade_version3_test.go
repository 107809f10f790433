package billing

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
)

var update = flag.Bool("update", false, "write the dump of version 3 again, for the database in use; never after its release")

// TestVersion3 opens what the third release stored.
func TestVersion3(t *testing.T) {
	t.Parallel()
	if *update {
		writeVersion3(t)
	}
	r := newRig(t, guardPeriods)
	bills := r.loadWhole(dump("version3"))
	r.flagged(FlagHeld)
	assert.Equal(t, 1, r.count(`SELECT COUNT(*) FROM @flags WHERE dismissed`))
	assert.Zero(t, must(r.store.Requeue(r.ctx, endOfTime)), "all that waits has its job")
	assert.Equal(t, dana.Secret("stored-access-token"), must(r.accessToken(r.ctx, "encrypted")))
	assert.Equal(t, map[AccessReason]string{
		AccessPaid:    "cancelled ended ending held markedPaid paused refunded yearly",
		AccessAssumed: "doubted future",
		AccessGrace:   "charged conflict declined unsent",
		AccessNone:    "checkingOut",
	}, accessOf(bills))
	yearly := must(r.Subscription(r.ctx, bills["yearly"].id))
	assert.Equal(t, []any{"gold", dana.Monthly(12), 3, jakarta("2027-12-01 10:00")}, []any{yearly.GoodsID, yearly.Interval, yearly.Cycles, yearly.PaidThrough})
	assert.Equal(t, jakarta("2026-12-03 10:00"), must(r.Subscription(r.ctx, bills["ending"].id)).CancelTime)
	assert.True(t, slices.ContainsFunc(everything(t, r.Events, Query{}), func(e Event) bool { return e.Operator == "support" }))

	assert.ElementsMatch(t, []string{"unsent: charge -1", "declined: charge -2", "future: charge -1", "refunded: refund -1"}, r.catchUp(bills))
	assert.Len(t, r.heard(EventPaid), 4)
	assert.Len(t, r.heard(EventDeclined), 1, "it had not been delivered")
	assert.Equal(t, dana.IDR(4000), bills["refunded"].invoice().Refunded)
	for name, want := range map[string]SubscriptionState{"ending": SubscriptionCancelled, "doubted": SubscriptionActive, "paused": SubscriptionPaused} {
		assert.Equal(t, want, bills[name].state(), name)
	}
	r.flagged(FlagHeld)
}

// writeVersion3 has the engine store each kind of row, and dumps its database. Tokens
// are plain, apart from one, so that a test can replace them with its simulator's.
func writeVersion3(t *testing.T) {
	r := newRig(t, guardPeriods, func(c *Config) { c.TokenKeys, c.PlainTokens = nil, true })
	r.clock.Store(jakarta("2026-12-01 10:00").UnixMilli())
	accounts := map[string]*account{}
	imported := func(name string, rupiah int64) *account {
		accounts[name] = r.monthly(rupiah)
		return accounts[name]
	}
	paid := func(name string) *bill {
		b := imported(name, 100_000).newCycle()
		b.step()
		return b
	}

	accounts["yearly"] = r.checkedOut(100_000, func(q *SubscribeRequest) { q.GoodsID, q.Interval, q.Cycles = "gold", dana.Monthly(12), 3 })
	accounts["ending"] = r.every(1, 100_000, r.Now().Add(2*day))
	r.ok(r.CancelAtPeriodEnd(r.ctx, accounts["ending"].id))
	r.ok(r.Pause(r.ctx, paid("paused").id))
	r.ok(r.Cancel(r.ctx, paid("cancelled").id))
	r.ok(r.sim.EndSubscription(paid("ended").id))
	paid("held").newCycle()
	refunded := paid("refunded")
	r.ok(refunded.giveBack("accepted", dana.IDR(2000)))
	marked := imported("markedPaid", 100_000).newCycle()
	r.ok(r.MarkPaid(WithOperator(r.ctx, "support"), marked.id, marked.cycle, ""))
	conflict := imported("conflict", 100_000).newCycle()
	r.ok(conflict.collect(conflict.cycle+"-1", dana.IDR(20_000)))
	r.checkNow(accounts["ended"].id)
	r.pass(2 * time.Hour)
	require.Equal(t, SubscriptionEnded, accounts["ended"].state())
	r.ok(r.Dismiss(r.ctx, Flag{Kind: FlagConflict, SubscriptionID: conflict.id, TransactionID: conflict.cycle}))
	doubted := imported("doubted", 100_000)
	r.fail(pathExists, 1, noSuchSubscription)
	r.checkNow(doubted.id)

	// The rest is left unfinished, with its events undelivered.
	imported("declined", 0).newCycle().step()
	r.fail(pathPay, 1, lostReply)
	imported("charged", 100_000).newCycle().step()
	imported("future", 100_000).lostCycle().remind(r.Now().Add(day))
	r.fail(pathPay, 3, lostRequest)
	imported("unsent", 100_000).newCycle().step()
	r.ok(refunded.giveBack("scheduled", dana.IDR(2000)))
	accounts["checkingOut"], _ = r.subscribe(100_000, func(q *SubscribeRequest) { q.CustomerID, q.SignupID = "budi", "signup-2" })
	token := dana.Token{AccessToken: "stored-access-token"}
	r.ok(r.SaveCustomer(r.ctx, "encrypted", token))
	encrypted := must(newRig(t).store.Encrypt("encrypted", token)).Stored
	r.sql(`UPDATE @customers SET key_id = ?, token = ? WHERE id = 'encrypted'`, encrypted.KeyID, encrypted.Text)
	r.sql(`DELETE FROM @river_job`) // the test has done the work of most
	r.sql(`DELETE FROM @river_notification`)
	must(r.store.Requeue(r.ctx, endOfTime))

	text := "-- Version 3 of the engine's tables, as TestVersion3 wrote them with -update. Never change it.\n" +
		fmt.Sprintln("-- time", r.Now().UnixMilli())
	for _, name := range slices.Sorted(maps.Keys(accounts)) {
		text += accounts[name].describe(name)
	}
	r.ok(os.WriteFile(dumpPath("version3"), []byte(text+r.dumpTables()), 0o600))
}

// describe returns the comments from which replay makes the account again.
func (a *account) describe(name string) string {
	text, cycle := fmt.Sprintln("-- wallet", name, a.id, string(a.token)), ""
	for _, row := range slices.Backward(a.history()) {
		if row.TransactionID != cycle {
			cycle = row.TransactionID
			text += fmt.Sprintln("-- cycle", cycle)
		}
		switch row.Status {
		case dana.TransactionFailed:
			text += fmt.Sprintln("-- decline", row.MerchantTransID, price.Minor/100, row.ExternalTransactionID)
		case dana.TransactionSuccess:
			text += fmt.Sprintln("-- charge", row.MerchantTransID, row.Amount.Minor/100, row.ExternalTransactionID)
			for _, refund := range everything(a.t, a.Refunds, Query{SubscriptionID: a.id, TransactionID: cycle}) {
				if refund.RefundID != "" {
					text += fmt.Sprintln("-- refund", refund.ID, refund.Amount.Minor/100, refund.RefundID)
				}
			}
		}
	}
	if _, err := a.sim.Client().QuerySubscription(a.ctx, dana.QuerySubscriptionRequest{SubscriptionID: a.id}); err != nil {
		text += "-- removed\n"
	}
	return text
}

// dumpTables returns SQL that makes the engine's tables again, in any schema.
func (r *rig) dumpTables() string {
	run := func(program string, args ...string) string {
		return string(must(exec.CommandContext(r.ctx, dbtest.Program(r.t, program), args...).Output())) //nolint:gosec // The test names the programs.
	}
	if !dbtest.OnPostgres() {
		return run("sqlite3", r.config.Database, ".dump")
	}
	server, _, _ := strings.Cut(dbtest.Direct(r.t, r.config.Database), "?")
	text := run("pg_dump", "--inserts", "--no-owner", "--no-privileges", "--schema", r.Schema(), server)
	text = regexp.MustCompile(`(?m)^(--.*|\\.*|SET .*|SELECT pg_catalog.set_config.*|CREATE SCHEMA .*|)\n`).ReplaceAllString(text, "")
	return strings.ReplaceAll(text, r.Schema()+".", "")
}

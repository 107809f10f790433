package billing

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestImportAllSavesAllOrNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	row := func(id string) ImportRow {
		return ImportRow{Subscription{ID: id, CustomerID: id, Title: "Gold plan", Price: price}, dana.Token{AccessToken: "token"}}
	}
	for cause, change := range map[string]func(*ImportRow){
		"ID is required":             func(r *ImportRow) { r.Subscription.ID = " " },
		"ID has more than 64":        func(r *ImportRow) { r.Subscription.ID = strings.Repeat("x", 65) },
		"Title has a NUL":            func(r *ImportRow) { r.Subscription.Title = "a\x00" },
		"is not UTF-8":               func(r *ImportRow) { r.Subscription.Title = "caf\xe9" },
		"below the policy's minimum": func(r *ImportRow) { r.Subscription.Price = dana.IDR(999) },
		"positive amount in IDR":     func(r *ImportRow) { r.Subscription.Price.Currency = "USD" },
		"above the subscription's":   func(r *ImportRow) { r.Subscription.MaxPrice = dana.IDR(20_000) },
		"below the subscription's":   func(r *ImportRow) { r.Subscription.MinPrice = dana.IDR(30_000) },
		"SaveCustomer comes first":   func(r *ImportRow) { r.Token = dana.Token{} },
		"AccessToken is required":    func(r *ImportRow) { r.Token = dana.Token{RefreshToken: "refresh"} },
	} {
		bad := row("b")
		change(&bad)
		var refused *ImportError
		require.ErrorAs(t, r.ImportAll(r.ctx, []ImportRow{row("a"), bad}), &refused, cause)
		assert.Equal(t, 1, refused.Index)
		require.ErrorContains(t, refused, cause)
	}
	assert.Zero(t, r.count(`SELECT (SELECT COUNT(*) FROM @customers) + (SELECT COUNT(*) FROM @events) + (SELECT COUNT(*) FROM @river_job)`))

	r.config.Policy.MinPrice = dana.IDR(1)
	r.reopen()
	cheap := row("a")
	cheap.Subscription.Price = dana.IDR(1)
	r.ok(r.ImportAll(r.ctx, []ImportRow{row("a"), row("b"), cheap}))
	assert.Equal(t, dana.IDR(1), must(r.Subscription(r.ctx, "a")).Price)
}

func TestCycleFromBeforeTheImportNeedsEvidence(t *testing.T) {
	t.Parallel()
	for name, firstDelivery := range map[string]func(*bill){
		"by its time": func(b *bill) { b.skip(10 * time.Minute) },
		"by its flag": func(b *bill) {
			require.Error(t, b.onReminder(b.ctx, dana.Reminder{SubscriptionID: b.id, TransactionID: b.cycle, ScheduleTime: b.due}))
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, noChecks)
			b := r.unimported(100_000).lostCycle()
			r.ok(b.collect("old-system", price))
			firstDelivery(b)
			b.save()
			b.remind(b.due)
			r.pass(time.Hour)
			b.charged("old-system")
			b.is(InvoicePaid)
		})
	}
}

func TestOldFileReplacesNoNewerToken(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.unimported(100_000)
	file := ImportRequest{Rows: []ImportRow{{Subscription{ID: a.id, CustomerID: a.id, Title: "Gold", Price: price}, dana.Token{AccessToken: a.token}}}}
	must(r.ImportBatch(r.ctx, file))
	a.unbind()
	fresh := r.sim.Rebind(a.token)
	r.ok(r.SaveCustomer(r.ctx, a.id, fresh))
	assert.Equal(t, ImportResult{Unchanged: 1, OldTokens: 1}, must(r.ImportBatch(r.ctx, file)))

	r.fail(pathPay, 1, danatest.Fault{Code: "OAUTH_FAILED"})
	a.newCycle().step()
	assert.Equal(t, 1, must(r.ImportBatch(r.ctx, file)).OldTokens, "one refused order says nothing of the token")

	r.account(0) // which the right gateway knows
	end := r.wrongGateway()
	r.pass(10 * time.Hour)
	end()
	assert.Equal(t, 1, must(r.ImportBatch(r.ctx, file)).OldTokens, "nor does a wrong gateway")

	file.Rows[0].Token = dana.Token{AccessToken: "never-seen", AccessTokenExpiryTime: fresh.AccessTokenExpiryTime.Add(-day)}
	assert.Equal(t, 1, must(r.ImportBatch(r.ctx, file)).OldTokens)
	assert.Equal(t, fresh.AccessToken, a.storedToken())
}

func TestRightFileUndoesAWrongOne(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.unimported(100_000)
	with := func(token dana.Secret) {
		r.ok(r.ImportAll(r.ctx, []ImportRow{{Subscription{ID: a.id, CustomerID: a.id, Title: "Gold", Price: price}, dana.Token{AccessToken: token}}}))
	}
	with(a.token)
	with("mangled")
	b := a.newCycle()
	r.pass(time.Minute)
	with(a.token)
	r.pass(time.Hour)
	b.charged("-1")
}

func TestImportBatchNamesEveryBadRow(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	rows := make([]ImportRow, 5)
	for i := range rows {
		id := fmt.Sprint(i)
		rows[i] = ImportRow{Subscription{ID: id, CustomerID: id, Title: "Gold", Price: price}, dana.Token{AccessToken: "token"}}
	}
	var done atomic.Int64
	assert.Equal(t, ImportResult{Created: 5}, must(r.ImportBatch(r.ctx, ImportRequest{Rows: rows, DryRun: true, Done: &done})))
	assert.EqualValues(t, 5, done.Load())

	rows[1].Subscription.Interval = dana.Monthly(0)
	rows[2].Subscription.PaidThrough = r.Now().AddDate(45, 0, 0)
	rows[4].Token = dana.Token{}
	result, err := r.ImportBatch(r.ctx, ImportRequest{Rows: rows})
	require.ErrorIs(t, err, ErrInvalid)
	var got []string
	for _, refused := range result.Refused {
		got = append(got, fmt.Sprint(refused.Index, refused.Field))
	}
	assert.Equal(t, []string{"1Interval", "2PaidThrough", "4CustomerID"}, got)
	assert.Empty(t, everything(t, r.Subscriptions, Query{}))
}

package billing

import (
	"database/sql"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/sqldb"
)

// mentions returns the tables that have a text anywhere in a row, River's included.
func (r *rig) mentions(text string) (tables []string) {
	query := `SELECT name FROM sqlite_master WHERE type = 'table'`
	if dbtest.OnPostgres() {
		query = `SELECT tablename::text FROM pg_tables WHERE schemaname = '` + r.Schema() + `'`
	}
	for _, table := range must(sqldb.Collect(r.ctx, r.store.DB(), func(name *string) []any { return []any{name} }, query)) {
		if r.tableMentions(*table, text) {
			tables = append(tables, *table)
		}
	}
	return tables
}

func (r *rig) tableMentions(table, text string) (found bool) {
	rows := must(r.store.DB().SQL().QueryContext(r.ctx, `SELECT * FROM `+strings.TrimPrefix(r.Schema()+"."+table, ".")))
	defer rows.Close()
	cells := make([]any, len(must(rows.Columns())))
	for i := range cells {
		cells[i] = new(sql.NullString)
	}
	for rows.Next() {
		r.ok(rows.Scan(cells...))
		found = found || slices.ContainsFunc(cells, func(cell any) bool { return strings.Contains(cell.(*sql.NullString).String, text) })
	}
	r.ok(rows.Err())
	return found
}

func TestErase(t *testing.T) {
	t.Parallel()
	const id = "ayu@example.com"
	r := newRig(t, noChecks, func(c *Config) { c.TokenKeys, c.PlainTokens = nil, true })
	a, other := r.unimported(100_000), r.account(100_000)
	token := r.sim.Rebind(a.token)
	r.ok(r.ImportAll(r.ctx, []ImportRow{{Subscription{ID: a.id, CustomerID: id, Title: "Gold", Price: price}, token}}))
	paid := a.newCycle()
	r.pass(0)
	pending := a.newCycle()
	r.fail(pathPay, 1, lostRequest)
	pending.step()
	refused := func(cause string) {
		t.Helper()
		err := r.Erase(r.ctx, id)
		require.ErrorIs(t, err, ErrWrongState)
		require.ErrorContains(t, err, cause)
	}
	refused("is active")
	r.fail(pathRemove, 1, lostRequest)
	r.ok(r.Cancel(WithOperator(r.ctx, id), a.id))
	refused("removal")
	r.pass(time.Minute)
	refused("is pending")
	r.pass(2 * time.Hour)
	must(r.Refund(r.ctx, RefundRequest{ID: "r", SubscriptionID: a.id, TransactionID: paid.cycle, Amount: dana.IDR(5000), Note: "asked by " + id}))
	refused("refund")
	r.pass(0)
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{MerchantTransID: pending.cycle + "-1", Amount: dana.IDR(1)}))
	refused("flag")
	r.ok(r.Dismiss(r.ctx, r.flags()[0]))
	require.Subset(t, r.mentions(id), []string{"customers", "subscriptions", "refunds", "events", "river_job"})
	before := paid.invoice()

	r.ok(r.Erase(r.ctx, id))
	for _, customerID := range []string{id, must(r.Subscription(r.ctx, a.id)).CustomerID} {
		err := r.ImportAll(r.ctx, []ImportRow{{Subscription{ID: a.id, CustomerID: customerID, Title: "Gold", Price: price}, token}})
		require.ErrorIs(t, err, ErrWrongState)
		require.ErrorContains(t, err, "has been erased")
	}
	assert.Empty(t, r.mentions(id))
	assert.False(t, r.leaks(token.AccessToken))
	assert.False(t, r.leaks(id))
	assert.Equal(t, before, paid.invoice())
	assert.Equal(t, AccessNone, must(r.Access(r.ctx, id, "")).Reason)
	require.ErrorIs(t, r.Erase(r.ctx, id), ErrNotFound)
	r.pass(time.Hour)
	assert.Equal(t, must(r.Subscription(r.ctx, a.id)).CustomerID, r.heard(EventErased)[0].CustomerID)
	assert.Equal(t, other.token, other.storedToken())
}

func TestErasingAShortIDLeavesOtherNames(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.unimported(0)
	r.ok(r.ImportAll(r.ctx, []ImportRow{{Subscription{ID: a.id, CustomerID: "7", Title: "Gold", Price: price}, dana.Token{AccessToken: a.token}}}))
	r.ok(r.Pause(WithOperator(r.ctx, "customer:7"), a.id))
	r.ok(r.Cancel(WithOperator(r.ctx, "agent7"), a.id))
	r.ok(r.Erase(r.ctx, "7"))
	r.pass(0)
	assert.Equal(t, "agent7", r.heard(EventCancelled)[0].Operator)
	assert.Equal(t, r.heard(EventErased)[0].CustomerID, r.heard(EventPaused)[0].Operator)
}

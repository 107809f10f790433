package billing

import (
	"database/sql"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// A dump in testdata is the SQL that makes a database again. Its first comments give
// the time at which it was taken, and what the simulator held:
//
//	-- time <Unix milliseconds>
//	-- wallet <name> <subscription id> <access token> [<refresh token>]
//	-- cycle <cycle id>
//	-- charge <order id> <rupiah> <acquirement id>
//	-- decline <order id> <rupiah> <acquirement id>
//	-- refund <request id> <rupiah> <refund id>
//	-- removed
//
// A dump with one cycle for each subscription has this line in place of those:
//
//	-- account <name> <subscription id> <cycle id> <access token>

func dumpPath(name string) string {
	if dbtest.OnPostgres() {
		return "testdata/" + name + ".postgres.sql"
	}
	return "testdata/" + name + ".sqlite.sql"
}

// dump returns a fixture for the database in use.
func dump(name string) string { return string(must(os.ReadFile(dumpPath(name)))) }

// load moves a rig to a dump's database, and returns the last cycle of each account.
func (r *rig) load(text string) map[string]*bill {
	bills, db := r.restore(text)
	r.ok(db.Close())
	r.reopen()
	return bills
}

// loadWhole is load for a dump of the engine's tables. It asserts that the engine
// lists every stored row, as it was stored.
func (r *rig) loadWhole(text string) map[string]*bill {
	bills, db := r.restore(text)
	stored := map[string][]string{}
	for table, query := range storedColumns {
		stored[table] = r.rowsOf(db, query)
		require.NotEmpty(r.t, stored[table], table)
	}
	r.ok(db.Close())
	r.reopen()
	for table, listed := range r.listedRows() {
		assert.Subset(r.t, listed, stored[table], table)
		if table != "flags" && table != "events" { // an upgrade may raise flags
			assert.Len(r.t, listed, len(stored[table]), table)
		}
	}
	return bills
}

// restore brings the simulator and the clock to where a dump was taken, and makes its
// database, which no engine has opened yet.
func (r *rig) restore(text string) (map[string]*bill, *sql.DB) {
	r.clock.Store(must(strconv.ParseInt(regexp.MustCompile(`-- time (\d+)`).FindStringSubmatch(text)[1], 10, 64)))
	bills, replacements := r.replay(text)
	for _, m := range regexp.MustCompile(`-- account (\w+) (\S+) (\S+) (\S+)`).FindAllStringSubmatch(text, -1) {
		b := r.unimported(100_000).lostCycle()
		bills[m[1]], replacements = b, append(replacements, m[2], b.id, m[3], b.cycle, m[4], string(b.token))
	}
	r.config.Database = dbtest.Empty(r.t)
	db := dbtest.Connect(r.t, r.config.Database)
	db.SetMaxOpenConns(1)
	if dbtest.OnPostgres() && strings.Contains(text, "CREATE TABLE versions") {
		var schema string
		r.ok(db.QueryRowContext(r.ctx, `SELECT 'dana_billing_' || current_schema()`).Scan(&schema))
		must(db.ExecContext(r.ctx, `CREATE SCHEMA `+schema+`; SET search_path = `+schema))
	}
	must(db.ExecContext(r.ctx, strings.NewReplacer(replacements...).Replace(text)))
	return bills, db
}

// replay does again what a dump's comments record. The simulator numbers its ids, so
// the same order gives the same ids. Only the tokens are new, and have to be replaced.
func (r *rig) replay(text string) (bills map[string]*bill, replacements []string) {
	bills = map[string]*bill{}
	steps := map[int]func(){}
	at := func(id string, step func() (gotID string)) {
		steps[must(strconv.Atoi(id[strings.LastIndex(id, "-")+1:]))] = func() { require.Equal(r.t, id, step()) }
	}
	rupiah := func(text string) dana.Money { return dana.IDR(must(strconv.ParseInt(text, 10, 64))) }
	var last *bill
	var removed []*bill
	var lastPayment string
	for _, m := range regexp.MustCompile(`(?m)^-- (wallet|cycle|charge|decline|refund|removed)\b(.*)`).FindAllStringSubmatch(text, -1) {
		b, payment, f := last, lastPayment, strings.Fields(m[2])
		switch m[1] {
		case "wallet":
			b = &bill{due: r.Now()}
			bills[f[0]], last = b, b
			at(f[1], func() string {
				b.account = r.unimported(1_000_000)
				replacements = append(replacements, f[2], string(b.token), rule.HashOf(dana.Secret(f[2])), rule.HashOf(b.token))
				if len(f) > 3 {
					replacements = append(replacements, f[3], string(r.sim.Rebind(b.token).RefreshToken))
				}
				return b.id
			})
		case "cycle":
			at(f[0], func() string {
				b.cycle = b.lostCycle().cycle
				return b.cycle
			})
		case "charge":
			lastPayment = f[2]
			at(f[2], func() string {
				r.ok(b.collect(f[0], rupiah(f[1])))
				return r.sim.Ledger()[len(r.sim.Ledger())-1].AcquirementID
			})
		case "decline":
			at(f[2], func() string {
				r.sim.SetBalance(b.token, dana.IDR(0))
				defer b.topUp()
				require.Error(r.t, b.collect(f[0], rupiah(f[1])))
				return b.history()[0].ExternalTransactionID
			})
		case "refund":
			at(f[2], func() string {
				return must(r.sim.Client().RefundPayment(r.ctx, dana.RefundPaymentRequest{
					MerchantRefundID: f[0], AcquirementID: payment, Amount: rupiah(f[1]), AppliedTime: r.Now(),
				})).RefundID
			})
		case "removed":
			removed = append(removed, b)
		}
	}
	for _, number := range slices.Sorted(maps.Keys(steps)) {
		steps[number]()
	}
	for _, b := range removed {
		r.ok(r.sim.EndSubscription(b.id))
	}
	return bills, replacements
}

// history is what DANA lists for an account, newest first.
func (a *account) history() (rows []dana.Transaction) {
	for row, err := range a.sim.Client().AllTransactions(a.ctx, dana.QueryTransactionsRequest{SubscriptionID: a.id}) {
		a.ok(err)
		rows = append(rows, row)
	}
	return rows
}

// storedColumns are those that every version has, and that listedRows has in the same order.
var storedColumns = map[string]string{
	"subscriptions": `SELECT id, customer_id, signup_id, title, price, min_price, max_price, CAST(static_amount AS INTEGER), state, created_at FROM subscriptions`,
	"invoices":      `SELECT subscription_id, transaction_id, state, order_id, amount, refunded, acquirement_id, action, reason, created_at, due_at, paid_at FROM invoices`,
	"refunds":       `SELECT id, subscription_id, transaction_id, amount, note, state, reason, created_at FROM refunds`,
	"flags":         `SELECT kind, subscription_id, transaction_id, order_id, reason, raised_at FROM flags WHERE NOT dismissed`,
	"events":        `SELECT id, type, happened_at, customer_id, subscription_id, transaction_id, order_id, amount, action, flag, reason FROM events`,
}

func (r *rig) listedRows() map[string][]string {
	rows, millis := map[string][]string{}, sqldb.ToMillis
	add := func(table string, values ...any) { rows[table] = append(rows[table], fmt.Sprintln(values...)) }
	for _, s := range everything(r.t, r.Subscriptions, Query{}) {
		static := map[bool]int{true: 1}[s.StaticAmount]
		add("subscriptions", s.ID, s.CustomerID, s.SignupID, s.Title, s.Price.Minor, s.MinPrice.Minor, s.MaxPrice.Minor, static, s.State, millis(s.CreatedTime))
	}
	for _, i := range everything(r.t, r.Invoices, Query{}) {
		add("invoices", i.SubscriptionID, i.TransactionID, i.State, i.OrderID, i.Amount.Minor, i.Refunded.Minor, i.AcquirementID,
			string(i.Action), i.Reason, millis(i.CreatedTime), millis(i.DueTime), millis(i.PaidTime))
	}
	for _, f := range everything(r.t, r.Refunds, Query{}) {
		add("refunds", f.ID, f.SubscriptionID, f.TransactionID, f.Amount.Minor, f.Note, f.State, f.Reason, millis(f.CreatedTime))
	}
	for _, f := range r.flags() {
		add("flags", f.Kind, f.SubscriptionID, f.TransactionID, f.OrderID, f.Reason, millis(f.Time))
	}
	for _, e := range everything(r.t, r.Events, Query{}) {
		add("events", e.ID, e.Type, millis(e.Time), e.CustomerID, e.SubscriptionID, e.TransactionID, e.OrderID, e.Amount.Minor, string(e.Action), e.Flag, e.Reason)
	}
	return rows
}

func (r *rig) rowsOf(db *sql.DB, query string) (lines []string) {
	rows := must(db.QueryContext(r.ctx, query))
	defer rows.Close()
	values := make([]any, len(must(rows.Columns())))
	targets := make([]any, len(values))
	for i := range values {
		targets[i] = &values[i]
	}
	for rows.Next() {
		r.ok(rows.Scan(targets...))
		lines = append(lines, fmt.Sprintln(values...))
	}
	r.ok(rows.Err())
	return lines
}

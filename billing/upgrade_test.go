package billing

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/rule"
)

func TestUpgradeHeedsAPaidFlag(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.load(dump("service") + `
		UPDATE invoices SET due_at = changed_at + 7200000 WHERE transaction_id = 'trx-000018';
		INSERT INTO flags SELECT transaction_id, subscription_id, 'DANA shows it paid, but the invoice is scheduled', FALSE FROM invoices WHERE transaction_id = 'trx-000018';`)
	b := bills["future"]
	r.ok(b.collect("support-1", price))
	r.pass(3 * time.Hour)
	b.charged("support-1")
}

func TestUpgradeFromTheService(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.load(dump("service"))
	r.reopen()
	for _, name := range []string{"paid", "charged"} {
		r.ok(bills[name].collect(bills[name].cycle+"-1", price))
	}
	assert.Equal(t, map[InvoiceState]int{InvoiceScheduled: 3, InvoicePending: 4, InvoicePaid: 1, InvoiceFailed: 2}, must(r.CountInvoices(r.ctx)))
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict) // the service had missed one
	assert.Equal(t, Subscription{
		ID: bills["paid"].id, CustomerID: bills["paid"].id, SignupID: "signup-paid", Title: "Gold plan", Price: price, State: SubscriptionActive, CreatedTime: r.Now(),
		PaidThrough: monthAfter(bills["paid"].invoice().DueTime),
	}, must(r.Subscription(r.ctx, bills["paid"].id)))
	declined := bills["declined"].invoice()
	assert.Equal(t, []any{declined.TransactionID + "-2", price, dana.ActionCheckFunds}, []any{declined.OrderID, declined.Amount, declined.Action})
	assert.Contains(t, declined.Reason, "BALANCE_NOT_ENOUGH")
	assert.Equal(t, "acq-000004", bills["paid"].invoice().AcquirementID)
	assert.False(t, r.leaks(bills["paid"].token))
	assert.Zero(t, must(r.store.Requeue(r.ctx, endOfTime)), "all that waits has its job")

	r.ok(r.SetPrice(r.ctx, bills["future"].id, dana.IDR(20_000)))
	r.pass(11 * time.Hour)
	bills["declined"].notCharged()
	bills["future"].notCharged()
	r.pass(3 * day)
	assert.Equal(t, dana.IDR(20_000), bills["future"].invoice().Amount, "its order had not been sent")
	for name, want := range map[string]string{"paid": "-1", "charged": "-1", "unsent": "-1", "declined": "-2", "future": "-1"} {
		bills[name].charged(want)
		bills[name].is(InvoicePaid)
		delete(bills, name)
	}
	for _, b := range bills {
		b.notCharged()
	}
	bills["unbound"].is(InvoiceFailed)
	assert.Len(t, r.heard(EventPaid), 4)
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict)
}

func TestUpgradeKeepsOddRows(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	long := strings.Repeat("9", 64)
	bills := r.load(dump("service") + `
		UPDATE invoices SET transaction_id = '` + long + `', request = replace(request, 'trx-000018', '` + long + `') WHERE transaction_id = 'trx-000018';
		UPDATE invoices SET due_at = 32503680000000 WHERE transaction_id = 'trx-000033';
		DELETE FROM invoices WHERE transaction_id = 'trx-000011';
		INSERT INTO flags VALUES ('trx-000011', 'sub-000010', 'DANA has this cycle but there is no invoice; its reminder may be lost', FALSE), ('trx-000003', 'sub-000002', 'DANA shows 2 payments', FALSE);`)
	r.ok(bills["paid"].collect(bills["paid"].cycle+"-1", price))
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict, FlagNoInvoice, FlagHistoryDiffers, FlagBadTime)
	assert.LessOrEqual(t, len(must(r.Invoice(r.ctx, bills["future"].id, long)).OrderID), rule.MaxID)

	// A check clears the difference that DANA does not show, and a second one finds
	// the cycle whose invoice was given the long id.
	r.pass(day + 2*time.Hour)
	r.flagged(FlagNoSubscription, FlagFailed, FlagConflict, FlagConflict, FlagNoInvoice, FlagNoInvoice, FlagBadTime)
	for _, name := range []string{"unsent", "future"} {
		assert.Len(t, everything(t, r.Flags, Query{TransactionID: bills[name].cycle}), 1, name)
	}
}

func TestUpgradeThatFailsChangesNothing(t *testing.T) {
	t.Parallel()
	name := dbtest.Empty(t)
	db := dbtest.Connect(t, name)
	must(db.ExecContext(t.Context(), dump("service")+`UPDATE invoices SET request = 'damaged' WHERE state = 'paid';`))
	_, err := Open(t.Context(), Config{Database: name, PollOnly: dbtest.Pooled(), PlainTokens: true})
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

package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

// filled is an engine whose database has a tenth as many subscriptions as invoices.
// One invoice in a thousand has failed and is flagged, one in a hundred is refunded,
// and each has an event.
func filled(b *testing.B, invoices int) *Engine {
	e := must(Open(b.Context(), Config{Database: newDatabase(b), PollOnly: dbtest.Pooled(), PlainTokens: true, Logger: quiet, Policy: Policy{Timeout: time.Hour}}))
	b.Cleanup(func() { assert.NoError(b, e.Close()) })
	values := strings.NewReplacer("{subs}", fmt.Sprint(invoices/10), "{invoices}", fmt.Sprint(invoices), "{now}", fmt.Sprint(time.Now().UnixMilli()))
	count := func(to string) string {
		return ` WITH RECURSIVE n(i) AS (SELECT CAST(0 AS BIGINT) UNION ALL SELECT i + 1 FROM n WHERE i + 1 < ` + to + `) `
	}
	for _, statement := range []string{
		`INSERT INTO @customers (id, key_id, token, token_hash, expires_at, needs_rebinding, refreshing_till, failing_since, wake_at)` + count("{subs}") +
			`SELECT 'customer-' || i, '', '', '', 0, FALSE, 0, 0, 0 FROM n`,
		`INSERT INTO @subscriptions (id, customer_id, signup_id, title, price, min_price, max_price, static_amount, state, created_at, checkout_url, checkout_at, cycles, failing_since, wake_at, paid_through, progress)` + count("{subs}") +
			`SELECT 'sub-' || i, 'customer-' || i, '', 'Gold plan', 2500000, 0, 0, FALSE, CASE WHEN i % 50 = 49 THEN 'paused' ELSE 'active' END, 1 + i, '', 0, '{}', 0, {now} + 86400000, {now} + 86400000, '{"renews":true}' FROM n`,
		`INSERT INTO @invoices (transaction_id, subscription_id, order_prefix, state, order_id, amount, refunded, acquirement_id, action, reason, created_at, due_at, paid_at, progress, version, wake_at)` + count("{invoices}") +
			`SELECT 'trx-' || i, 'sub-' || (i % {subs}), 'trx-' || i, CASE WHEN i % 1000 = 999 THEN 'failed' ELSE 'paid' END, 'trx-' || i || '-1', 2500000, 0, 'acq-' || i, '', '', 1 + i, 1 + i, 1 + i, '{}', 0, 0 FROM n`,
		`INSERT INTO @refunds (id, subscription_id, transaction_id, acquirement_id, amount, note, state, reason, created_at, tried_at, wake_at)
			SELECT order_id, subscription_id, transaction_id, acquirement_id, amount, '', 'accepted', '', created_at, 0, 0 FROM @invoices WHERE created_at % 100 = 1`,
		`INSERT INTO @flags SELECT transaction_id, subscription_id, 'failed', order_id, '', '', created_at, FALSE FROM @invoices WHERE state = 'failed'`,
		`INSERT INTO @events (position, id, type, happened_at, customer_id, subscription_id, transaction_id, order_id, amount, action, flag, reason, wake_at)` + count("{invoices}") +
			`SELECT 'p' || (10000000 + i), '', 'invoice.paid', 1 + i, 'customer-' || (i % {subs}), 'sub-' || (i % {subs}), 'trx-' || i, '', 2500000, '', '', '', 0 FROM n`,
	} {
		must(e.store.DB().Exec(b.Context(), values.Replace(statement)))
	}
	for _, table := range []string{"customers", "subscriptions", "invoices", "refunds", "flags", "events"} {
		if dbtest.OnPostgres() { // as its autovacuum would
			must(e.store.DB().Exec(b.Context(), "VACUUM ANALYZE @"+table))
		}
	}
	return e
}

// read is a call whose time must not grow with the database.
type read struct {
	name string
	call func(context.Context, *Engine) error
}

func firstPages[T any](name string, list func(*Engine, context.Context, Query) (Page[T], error), queries map[string]Query) (reads []read) {
	for _, by := range slices.Sorted(maps.Keys(queries)) {
		for _, order := range []SortOrder{ByID, NewestFirst} {
			q := queries[by]
			q.Sort, q.Limit = order, 50
			reads = append(reads, read{fmt.Sprint(name, "/", by, "/", cmp.Or(order, "id")), func(ctx context.Context, e *Engine) error {
				page, err := list(e, ctx, q)
				if err == nil && len(page.Items) == 0 {
					err = errors.New("the page is empty")
				}
				return err
			}})
		}
	}
	return reads
}

func allReads() []read {
	ofCycles := func(n int) map[string]Query {
		return map[string]Query{
			"all": {}, "customer": {CustomerID: fmt.Sprint("customer-", n)}, "subscription": {SubscriptionID: fmt.Sprint("sub-", n)}, "cycle": {TransactionID: fmt.Sprint("trx-", n)},
		}
	}
	errOf := func(_ any, err error) error { return err }
	return slices.Concat(
		[]read{
			{"Subscription", func(ctx context.Context, e *Engine) error { return errOf(e.Subscription(ctx, "sub-77")) }},
			{"Access", func(ctx context.Context, e *Engine) error { return errOf(e.Access(ctx, "customer-77", "Gold plan")) }},
			{"Health", func(ctx context.Context, e *Engine) error { return errOf(e.Health(ctx)) }},
			{"Find", func(ctx context.Context, e *Engine) error { return errOf(e.Find(ctx, "acq-77")) }},
		},
		firstPages("Subscriptions", (*Engine).Subscriptions, map[string]Query{"all": {}, "customer": {CustomerID: "customer-7"}, "paused": {SubscriptionState: SubscriptionPaused}}),
		firstPages("Invoices", (*Engine).Invoices, map[string]Query{"failed": {InvoiceState: InvoiceFailed}, "paid": {InvoiceState: InvoicePaid}}),
		firstPages("Invoices", (*Engine).Invoices, ofCycles(7)),
		firstPages("Refunds", (*Engine).Refunds, ofCycles(700)),
		firstPages("Flags", (*Engine).Flags, ofCycles(999)),
		firstPages("Events", (*Engine).Events, ofCycles(7)),
	)
}

// BenchmarkReads gives the median time of each read at 100,000 invoices and at
// 1,000,000. It takes turns between the two, so that both see the same machine.
func BenchmarkReads(b *testing.B) {
	engines := []*Engine{filled(b, 100_000), filled(b, 1_000_000)}
	for _, read := range allReads() {
		b.Run(read.name, func(b *testing.B) {
			times := make([][]time.Duration, len(engines))
			for b.Loop() {
				for i, e := range engines {
					start := time.Now()
					require.NoError(b, read.call(b.Context(), e))
					times[i] = append(times[i], time.Since(start))
				}
			}
			median := func(i int) float64 { return slices.Sorted(slices.Values(times[i]))[len(times[i])/2].Seconds() * 1e6 }
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(median(1), "µs-at-1M")
			b.ReportMetric(median(1)/median(0), "of-100k")
		})
	}
}

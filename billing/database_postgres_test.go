package billing

import (
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/danatest"
)

func onDatabase(name string, pollOnly bool) func(*Config) {
	return func(c *Config) { c.Database, c.PollOnly = name, pollOnly }
}

func newCycles(r *rig, n int) (bills []*bill) {
	for range n {
		bills = append(bills, r.account(100_000).newCycle())
	}
	return bills
}

// awaitPayments waits until the shop has heard of each cycle's payment, and asserts
// that its first order alone made it.
func awaitPayments(r *rig, bills []*bill) {
	r.t.Helper()
	r.eventually(func() bool {
		paid := map[string]bool{}
		for _, e := range r.heard(EventPaid) {
			paid[e.TransactionID] = true
		}
		return len(paid) == len(bills)
	})
	for _, b := range bills {
		b.is(InvoicePaid)
		b.charged("-1")
	}
}

func TestSixInstancesShareAPgBouncerOfFour(t *testing.T) {
	t.Parallel()
	dbtest.NeedPostgres(t)
	name := dbtest.PgBouncer(t, dbtest.Empty(t), 4)
	var opening sync.WaitGroup
	for range 6 {
		opening.Go(func() {
			e, err := Open(t.Context(), Config{Database: name, PollOnly: true, PlainTokens: true})
			if assert.NoError(t, err) {
				assert.NoError(t, e.Close())
			}
		})
	}
	opening.Wait()

	r := newRig(t, realTime, onDatabase(name, true))
	second := must(Open(r.ctx, r.config))
	var running sync.WaitGroup
	running.Go(func() { assert.NoError(t, second.Run(r.ctx)) })
	r.live()
	awaitPayments(r, newCycles(r, 20))
	r.ok(second.Close())
	running.Wait()
	assert.NotContains(t, r.lines.String(), "SQLSTATE")
}

func TestConcurrentWholeRefundsOnAStricterServer(t *testing.T) {
	t.Parallel()
	dbtest.NeedPostgres(t)
	for _, level := range []string{"repeatable read", "serializable"} {
		t.Run(level, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, realTime, onDatabase(dbtest.WithIsolation(t, dbtest.Empty(t), level), false))
			r.live()
			bills := newCycles(r, 15)
			awaitPayments(r, bills)
			for _, b := range bills {
				var both sync.WaitGroup
				for _, id := range []string{"a-", "b-"} {
					both.Go(func() {
						_, err := r.Refund(r.ctx, RefundRequest{ID: id + b.id, SubscriptionID: b.id, TransactionID: b.cycle})
						if err != nil {
							assert.ErrorIs(t, err, ErrWrongState)
						}
					})
				}
				both.Wait()
			}
			require.Len(t, everything(t, r.Refunds, Query{}), len(bills))
			r.eventually(func() bool { return len(r.heard(EventRefunded)) >= len(bills) })
			for _, b := range bills {
				assert.Equal(t, price, b.invoice().Refunded)
			}
			assert.NotContains(t, r.lines.String(), "SQLSTATE")
		})
	}
}

func TestEngineRunsWithARoleThatMayNotCreateTables(t *testing.T) {
	t.Parallel()
	dbtest.NeedPostgres(t)
	name := dbtest.Direct(t, dbtest.Empty(t))
	role := dbtest.NewRole(t, name)
	_, err := Open(t.Context(), Config{Database: role.Name, PlainTokens: true})
	require.ErrorContains(t, err, "a role that may")

	owner := must(Open(t.Context(), Config{Database: name, PlainTokens: true}))
	require.NoError(t, owner.Close())
	role.Grant(t, owner.Schema())
	r := newRig(t, realTime, onDatabase(role.Name, false))
	r.live()
	awaitPayments(r, newCycles(r, 2))
	assert.NotContains(t, r.lines.String(), "SQLSTATE")
}

func rigBehindProxy(t *testing.T, changes ...func(*Config)) (*rig, *dbtest.Proxy) {
	t.Helper()
	dbtest.NeedPostgres(t)
	proxy := dbtest.NewProxy(t, dbtest.Empty(t))
	return newRig(t, append(changes, func(c *Config) { c.Database = proxy.Name })...), proxy
}

// shortTimeout gives the database the shortest deadline that the engine allows it.
func shortTimeout(c *Config) { c.Policy.Timeout = time.Second }

func TestShopHearsOfAChargeAfterWhichConnectionsWentSilent(t *testing.T) {
	t.Parallel()
	r, proxy := rigBehindProxy(t, realTime, shortTimeout)
	bills := newCycles(r, 5)
	r.beforeNext(pathPay, proxy.Silence)
	r.live()
	awaitPayments(r, bills)
	assert.Positive(t, proxy.Dropped())
}

func TestCloseEndsOnSilentConnections(t *testing.T) {
	t.Parallel()
	r, proxy := rigBehindProxy(t, realTime, shortTimeout)
	r.live()
	awaitPayments(r, newCycles(r, 1))
	proxy.Silence()
	r.eventually(func() bool { return proxy.Dropped() > 0 })
	closed := make(chan error, 1)
	go func() { closed <- r.Close() }()
	r.eventually(func() bool { return len(closed) > 0 })
	r.ok(<-closed)
}

func TestHandlerAnswersInTimeOnSilentConnections(t *testing.T) {
	t.Parallel()
	const waitOfDANA = 8 * time.Second
	r, proxy := rigBehindProxy(t)
	b := r.account(100_000).lostCycle()
	remind := func() bool {
		start := time.Now()
		acknowledged := r.notify(danatest.NewReminder(r.handler.URL, dana.Reminder{SubscriptionID: b.id, TransactionID: b.cycle, ScheduleTime: b.due}))
		assert.Less(t, time.Since(start), waitOfDANA)
		return acknowledged
	}
	proxy.SilenceNewToo()
	require.False(t, remind(), "so DANA delivers it again")
	proxy.Silence()
	require.True(t, remind())
	r.pass(time.Minute)
	b.charged("-1")
}

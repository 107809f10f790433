package billing

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRunFromReminderToEvent(t *testing.T) {
	t.Parallel()
	for _, pollOnly := range []bool{false, true} {
		r := newRig(t, realTime, func(c *Config) { c.PollOnly = c.PollOnly || pollOnly })
		jobless := r.account(100_000).newCycle()
		r.sql(`DELETE FROM @river_job`)
		r.live()
		r.eventually(func() bool { return jobless.invoice().State == InvoicePaid })

		r.sim.SetNotifyURL(r.handler.URL)
		r.sim.Inject(pathPay, lostRequest, danatest.Fault{Code: "PAYMENT_FAILED"}, lostReply)
		b := r.account(100_000).lostCycle()
		r.eventually(func() bool { return len(r.heard(EventPaid)) == 2 })
		b.charged("-2")
	}
}

func TestCloseLetsTheWorkInHandFinish(t *testing.T) {
	t.Parallel()
	r := newRig(t, realTime)
	b := r.account(100_000).newCycle()
	sent := make(chan struct{})
	r.fail(pathPay, 1, danatest.Fault{BeforeReply: func() { close(sent) }, Delay: 200 * time.Millisecond})
	r.live()
	<-sent
	closed := r.Engine
	r.reopen()
	b.is(InvoicePaid)
	require.ErrorContains(t, closed.Run(r.ctx), "closed")
}

// Every call for a stuck invoice hangs, and so does OnEvent.
func TestNothingHoldsUpAHealthyCharge(t *testing.T) {
	t.Parallel()
	release := make(chan struct{})
	defer close(release)
	r := newRig(t, realTime, func(c *Config) {
		c.Policy.Workers, c.Policy.Timeout = 4, time.Hour
		c.OnEvent = func(context.Context, Event) error { <-release; return nil }
	})
	for range 8 {
		r.fail(pathPay, 1, lostRequest)
		r.account(100_000).newCycle().step()
	}
	var hanging atomic.Int64
	r.before = func(path string, _ []byte) {
		if path == pathQuery {
			hanging.Add(1)
			<-release
		}
	}
	r.live()
	r.eventually(func() bool { return hanging.Load() > 0 })
	b := r.account(100_000).newCycle()
	r.eventually(func() bool { return b.invoice().State == InvoicePaid })
	assert.EqualValues(t, 1, hanging.Load())
}

func TestAmountThatHangsFreesItsWorker(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	r := newRig(t, realTime, func(c *Config) {
		c.Policy.Workers, c.Policy.Timeout, c.Policy.MinWait, c.Policy.MaxWait = 1, time.Hour, time.Hour, time.Hour
		c.Amount = func(context.Context, Cycle) (dana.Money, error) {
			if calls.Add(1) == 1 {
				<-t.Context().Done()
			}
			return price, nil
		}
	})
	hung, healthy := r.account(100_000).newCycle(), r.account(100_000).newCycle()
	r.live()
	r.eventually(func() bool { return healthy.invoice().State == InvoicePaid })
	assert.Contains(t, hung.invoice().Reason, "Config.Amount: context deadline exceeded")
}

func TestStuckInvoiceCostsThreeCallsAStep(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.account(100_000).newCycle()
	var calls atomic.Int64
	r.before = func(string, []byte) { calls.Add(1) }
	for _, path := range []string{pathPay, pathQuery, pathHistory} {
		r.fail(path, 100, lostRequest)
	}
	r.pass(time.Minute)
	assert.EqualValues(t, 1+3+3, calls.Load())
}

func TestCallsPerSecond(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(c *Config) { c.Policy.CallsPerSecond = 0.001 })
	first, second := r.account(100_000).newCycle(), r.account(100_000).newCycle()
	var calls atomic.Int64
	r.before = func(string, []byte) { calls.Add(1) }
	r.pass(0)
	r.ok(r.Cancel(r.ctx, first.id))
	r.skip(2 * day)
	r.pass(0)
	assert.EqualValues(t, 1, calls.Load())
	second.is(InvoiceScheduled)
}

func TestEventIsDeliveredUntilItIsTaken(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	ids := make(chan string, 10)
	r := newRig(t, func(c *Config) {
		c.Policy.Timeout = time.Second
		c.OnEvent = func(_ context.Context, e Event) error {
			if e.Type != EventCreated {
				return nil
			}
			ids <- e.ID
			switch calls.Add(1) {
			case 1:
				return errors.New("the shop is down")
			case 2:
				panic("oh")
			case 3:
				<-t.Context().Done()
			}
			return nil
		}
	})
	r.account(0)
	r.pass(time.Hour)
	require.Len(t, ids, 4)
	kept := everything(t, r.Events, Query{})
	for range 4 {
		assert.Equal(t, kept[0].ID, <-ids)
	}
}

func TestEventOfAKilledInstanceIsDeliveredByAnother(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.account(0)
	require.Len(t, must(r.claimEvents(r.ctx, 10)), 2)
	r.pass(0)
	assert.Empty(t, r.heard(EventCreated))
	r.pass(time.Minute)
	assert.Len(t, r.heard(EventCreated), 1)
}

func TestChangeAndEventAreStoredTogether(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	r.sql(`ALTER TABLE @events RENAME TO elsewhere`)
	require.Error(t, r.Pause(r.ctx, a.id))
	assert.Equal(t, SubscriptionActive, a.state())
	assert.False(t, r.notify(danatest.NewReminder("/", dana.Reminder{SubscriptionID: a.id, TransactionID: "cycle"})))
	assert.Empty(t, must(r.CountInvoices(r.ctx)))
}

func TestEngineWithoutAClientLeavesTheWorkToAnother(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	tool := must(Open(r.ctx, Config{Database: r.config.Database, PollOnly: r.config.PollOnly, PlainTokens: true, Now: r.config.Now}))
	defer tool.Close()
	r.ok(tool.Cancel(r.ctx, a.id))
	require.ErrorContains(t, tool.Run(r.ctx), "Config.Client")
	_, err := tool.Subscribe(r.ctx, signup)
	require.ErrorContains(t, err, "Config.Client")
	assert.HTTPStatusCode(t, tool.Handler().ServeHTTP, http.MethodPost, "/", nil, http.StatusInternalServerError)

	r.pass(time.Minute)
	assert.Len(t, r.heard(EventCancelled), 1)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathRemoveSubscription))
}

func TestBadConfig(t *testing.T) {
	t.Parallel()
	for cause, change := range map[string]func(*Config){
		"PlainTokens":       func(c *Config) { c.TokenKeys = nil },
		"has 31 bytes":      func(c *Config) { c.TokenKeys = [][]byte{testKey, bytes.Repeat([]byte{1}, 31)} },
		"Config.Database":   func(c *Config) { c.Database = "" },
		"postgres:// URL":   func(c *Config) { c.Database = "mysql://127.0.0.1/shop" },
		"no such file":      func(c *Config) { c.Database += "/missing/billing.db" },
		"negative duration": func(c *Config) { c.Policy.RetrySchedule = []time.Duration{-1} },
		"above":             func(c *Config) { c.Policy.MinWait, c.Policy.MaxWait = time.Minute, time.Second },
		"Workers":           func(c *Config) { c.Policy.Workers = -1 },
		"CallsPerSecond":    func(c *Config) { c.Policy.CallsPerSecond = -1 },
		"MinPrice":          func(c *Config) { c.Policy.MinPrice = dana.Money{Minor: 1} },
	} {
		config := Config{Database: t.TempDir(), TokenKeys: [][]byte{testKey}}
		change(&config)
		_, err := Open(t.Context(), config)
		require.ErrorContains(t, err, cause)
	}
}

func TestOnEventThatKeepsFailingIsFlagged(t *testing.T) {
	t.Parallel()
	var mended atomic.Bool
	r := newRig(t, noChecks, func(c *Config) {
		c.OnEvent = func(context.Context, Event) error {
			if mended.Load() {
				return nil
			}
			return errors.New("the shop is down")
		}
	})
	r.account(0)
	r.pass(5 * time.Hour)
	r.noFlags()
	r.pass(2 * time.Hour)
	r.flagged(FlagEvents)
	mended.Store(true)
	r.pass(2 * time.Hour)
	r.noFlags()
}

func TestOnlyOldDeliveredEventsArePruned(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks, func(c *Config) { c.Policy.KeepEvents = day })
	a := r.account(0)
	r.pass(time.Hour)
	r.ok(r.Pause(r.ctx, a.id))
	r.skip(2 * day)
	r.ok(r.Resume(r.ctx, a.id))
	r.ok(r.review(r.ctx))
	assert.Len(t, everything(t, r.Events, Query{}), 2, "the pause is old, but undelivered")
	r.pass(0)
	assert.Equal(t, EventResumed, everything(t, r.Events, Query{})[0].Type)
}

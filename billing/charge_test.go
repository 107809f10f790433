package billing

import (
	"context"
	"errors"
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

func TestPunctualReminderGoesStraightOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	b.remind(b.due.Add(3 * time.Hour))
	r.pass(3*time.Hour - time.Second)
	b.step() // a job that runs early
	b.notCharged()

	r.beforeNext(pathPay, func() { b.is(InvoicePending) })
	r.pass(time.Second)
	b.remind(b.due.Add(3 * time.Hour))
	r.redeliver(danatest.NoticePaid)
	r.pass(time.Hour)

	b.charged("-1")
	assert.Equal(t, Invoice{
		SubscriptionID: b.id, TransactionID: b.cycle, State: InvoicePaid, OrderID: b.cycle + "-1", Amount: price, AcquirementID: r.sim.Ledger()[0].AcquirementID,
		CreatedTime: b.due, DueTime: b.due.Add(3 * time.Hour), PaidTime: b.due.Add(3 * time.Hour),
		PeriodStart: b.due.Add(3 * time.Hour), PeriodEnd: monthAfter(b.due.Add(3 * time.Hour)),
	}, b.invoice())
	assert.Equal(t, []int{1, 0, 0}, []int{r.sim.Requests(pathPay), r.sim.Requests(pathQuery), r.sim.Requests(pathHistory)})
	assert.Len(t, r.heard(EventPaid), 1)
	r.noFlags()
}

func TestRetrySchedule(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(c *Config) { c.Policy.RetrySchedule = []time.Duration{time.Hour, 5 * time.Hour} })
	b := r.account(0).newCycle()
	r.pass(7 * time.Hour)
	b.is(InvoiceFailed)
	var after []time.Duration
	for _, e := range r.heard(EventDeclined) {
		after = append(after, e.Time.Sub(b.due))
	}
	assert.Equal(t, []time.Duration{0, time.Hour, 6 * time.Hour}, after)
	assert.Equal(t, dana.ActionCheckFunds, r.heard(EventFailed)[0].Action)
	r.noFlags()

	b.topUp()
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(time.Minute)
	b.charged("-4")
	require.ErrorIs(t, r.Retry(r.ctx, b.id, b.cycle), ErrWrongState)
}

func TestEachAnswerToAFirstOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for code, want := range map[string]struct {
		state InvoiceState
		order string
		flag  FlagKind
	}{
		"PAYMENT_FAILED":                 {InvoiceScheduled, "-2", ""},
		"ORDER_IS_CLOSED":                {InvoiceScheduled, "-2", ""},
		"SUBSCRIPTION_PAYMENT_NOT_READY": {InvoiceScheduled, "-1", ""},
		"REJECT_BY_RISK_CTL":             {InvoiceScheduled, "-1", ""},
		"OAUTH_FAILED":                   {InvoiceScheduled, "-1", ""},
		"PARAM_ILLEGAL":                  {InvoiceScheduled, "-1", ""},
		"SYSTEM_ERROR":                   {InvoicePending, "-1", ""},
		"NEVER_HEARD_OF":                 {InvoicePending, "-1", ""},
		"ORDER_NOT_CONSISTENT":           {InvoicePending, "-1", FlagConflict},
		"USER_STATUS_IS_FROZEN":          {InvoiceFailed, "-1", ""},
		"AMOUNT_IS_NOT_CORRECT":          {InvoiceFailed, "-1", FlagFailed},
	} {
		b := r.account(100_000).newCycle()
		r.fail(pathPay, 1, danatest.Fault{Code: code})
		b.step()
		var flag FlagKind
		for _, f := range everything(t, r.Flags, Query{SubscriptionID: b.id}) {
			flag += f.Kind
		}
		assert.Equal(t, fmt.Sprint(want.state, b.cycle+want.order, want.flag), fmt.Sprint(b.invoice().State, b.invoice().OrderID, flag), code)
	}
}

func TestNewOrderWaitsForARequestUnderWay(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(c *Config) { c.Policy.RetrySchedule = []time.Duration{time.Second} })
	b := r.account(100_000).newCycle()
	r.sim.Inject(pathPay, lostRequest, danatest.Fault{Code: "BALANCE_NOT_ENOUGH"})
	r.pass(50 * time.Minute)
	b.is(InvoiceScheduled)
	r.ok(b.collect(b.cycle+"-1", price)) // the first request lands
	r.pass(2 * time.Hour)
	b.charged("-1")
}

func TestPendingOrderIsNeverFailedByARefusal(t *testing.T) {
	t.Parallel()
	for _, fault := range []danatest.Fault{{Code: "ACCESS_DENIED"}, {Code: "PARAM_ILLEGAL"}, {Code: "REQUEST_TRAFFIC_EXCEED_LIMIT"}, lostRequest} {
		r := newRig(t)
		b := r.account(100_000).newCycle()
		r.fail(pathPay, 1, lostRequest)
		r.fail(pathPay, 100, fault)
		r.pass(4 * time.Minute)
		assert.Equal(t, 5, r.sim.Requests(pathPay), "at 0, 30, 60, 120 and 240 s")
		r.skip(100 * time.Hour)
		r.pass(time.Hour)
		b.is(InvoicePending)
		r.flagged(FlagStuck)
	}
}

func TestTimeToRetryCountsFromTheFirstTry(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 3, danatest.Fault{Code: "REQUEST_TRAFFIC_EXCEED_LIMIT"})
	r.skip(49 * time.Hour)
	b.step()
	b.is(InvoiceScheduled)
	r.skip(47 * time.Hour)
	b.step()
	b.is(InvoiceScheduled)
	r.skip(2 * time.Hour)
	b.step()
	b.is(InvoiceFailed)
	r.flagged(FlagFailed)

	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(time.Minute)
	b.is(InvoicePaid)
	r.noFlags()
}

func TestVerdictOnAnOlderInvoiceIsDropped(t *testing.T) {
	t.Parallel()
	t.Run("a decline, after a paid notice", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).newCycle()
		r.fail(pathPay, 1, danatest.Fault{Code: "PAYMENT_FAILED", Commit: true, BeforeReply: func() { r.redeliver(danatest.NoticePaid) }})
		b.step()
		b.is(InvoicePaid)
	})
	t.Run("a decline, after another worker's resend", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).newCycle()
		r.sim.Inject(pathPay, danatest.Fault{Code: "USER_STATUS_IS_FROZEN", BeforeReply: b.step}, lostReply)
		b.step()
		b.is(InvoicePending)
		r.pass(time.Hour)
		b.is(InvoicePaid)
	})
	t.Run("evidence, after another worker's order", func(t *testing.T) {
		r := newRig(t, func(c *Config) { c.Policy.RetrySchedule = []time.Duration{0, 0} })
		b := r.account(100_000).lostCycle()
		r.ok(r.Retry(r.ctx, b.id, b.cycle))
		r.fail(pathPay, 1, danatest.Fault{Code: "BALANCE_NOT_ENOUGH", Commit: true})
		r.fail(pathHistory, 1, danatest.Fault{BeforeReply: func() { b.step(); r.skip(time.Second) }})
		r.pass(time.Hour)
		b.charged("-1")
	})
}

func TestNothingIsSentOnceHalted(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		halt func(*account)
		end  InvoiceState
	}{
		"cancelled": {func(a *account) { a.ok(a.Cancel(a.ctx, a.id)) }, InvoiceCancelled},
		"paused":    {func(a *account) { a.ok(a.Pause(a.ctx, a.id)) }, InvoiceSkipped},
		"unbound":   {(*account).unbind, InvoiceFailed},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			start := func(rupiah int64, faults ...danatest.Fault) *bill {
				b := r.account(rupiah).newCycle()
				r.sim.Inject(pathPay, faults...)
				b.step()
				return b
			}
			waiting, unsent, paid, untried := start(0), start(100_000, lostRequest), start(100_000, lostReply), r.account(100_000).newCycle()
			waiting.topUp()
			for _, b := range []*bill{waiting, paid, untried} {
				c.halt(b.account)
			}
			r.beforeNext(pathHistory, func() { c.halt(unsent.account) }) // within a step
			unsent.step()

			r.pass(30 * time.Minute)
			unsent.is(InvoicePending) // its request may yet land
			paid.is(InvoicePaid)
			r.fail(pathQuery, 1, lostRequest)
			r.skip(time.Hour)
			unsent.step()
			unsent.is(InvoicePending) // a query that fails proves nothing

			r.pass(2 * day)
			for _, b := range []*bill{waiting, unsent, untried} {
				b.is(c.end)
			}
			assert.Equal(t, 3, r.sim.Requests(pathPay))
			r.noFlags()
		})
	}
}

func TestOnlyANewOrderTakesANewPrice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	declined, pending := r.account(20_000).newCycle(), r.account(100_000).newCycle()
	declined.step()
	r.fail(pathPay, 1, lostRequest)
	pending.step()
	for _, b := range []*bill{declined, pending} {
		r.ok(r.SetPrice(r.ctx, b.id, dana.IDR(15_000)))
	}
	assert.Equal(t, dana.IDR(15_000), declined.invoice().Amount)
	r.pass(13 * time.Hour)
	assert.Equal(t, dana.IDR(5000), r.sim.Balance(declined.token))
	assert.Equal(t, dana.IDR(75_000), r.sim.Balance(pending.token))
}

func TestAmountCallback(t *testing.T) {
	t.Parallel()
	var amount atomic.Pointer[func() (dana.Money, error)]
	var asked atomic.Pointer[Cycle]
	r := newRig(t, func(c *Config) {
		c.Amount = func(_ context.Context, c Cycle) (dana.Money, error) { asked.Store(&c); return (*amount.Load())() }
	})
	a := r.account(100_000)
	b := a.newCycle()
	for reason, f := range map[string]func() (dana.Money, error){
		"no meter":     func() (dana.Money, error) { return price, errors.New("no meter") },
		"panic":        func() (dana.Money, error) { panic("oh") },
		"minimum":      func() (dana.Money, error) { return dana.Money{Minor: 30_000, Currency: "IDR"}, nil },
		"in IDR":       func() (dana.Money, error) { return dana.Money{Minor: 3_000_000, Currency: "USD"}, nil },
		"ErrSkipCycle": func() (dana.Money, error) { return dana.Money{}, nil },
	} {
		amount.Store(&f)
		b.step()
		assert.Contains(t, b.invoice().Reason, reason)
	}
	assert.Zero(t, r.sim.Requests(pathPay))

	before := must(r.Subscription(r.ctx, a.id))
	amount.Store(new(func() (dana.Money, error) { return dana.IDR(31_000), r.Resume(r.ctx, a.id) })) // it may use the engine
	r.pass(time.Minute)
	assert.Equal(t, dana.IDR(69_000), r.sim.Balance(a.token))
	assert.Equal(t, Cycle{before, b.cycle, 1, 2, b.due, monthAfter(b.due)}, *asked.Load())

	amount.Store(new(func() (dana.Money, error) { return price, ErrSkipCycle }))
	b = a.newCycle()
	r.pass(time.Minute)
	b.is(InvoiceSkipped)
	b.notCharged()
}

func TestAnyCycleIDGivesAnOrderIDOfItsOwn(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	orders := map[string]bool{}
	for _, a := range []*account{r.account(0), r.account(0)} {
		for _, cycle := range []string{"shared", strings.Repeat("9", 64), strings.Repeat("é", 64), "a b/c"} {
			b := &bill{a, cycle, r.Now()}
			b.remind(b.due)
			b.step()
			assert.Contains(t, b.invoice().Reason, "SUBSCRIPTION_SCHEDULE_NOT_EXIST", "DANA has taken it for well formed")
			orders[b.invoice().OrderID] = true
		}
	}
	assert.Len(t, orders, 8)
	assert.True(t, orders["shared-1"])
}

func TestADeclinedInvoiceKeepsItsComputedAmount(t *testing.T) {
	t.Parallel()
	metered := dana.IDR(31_000)
	r := newRig(t, noChecks, func(c *Config) {
		c.Amount = func(context.Context, Cycle) (dana.Money, error) { return metered, nil }
	})
	b := r.account(0).newCycle()
	r.pass(time.Minute)
	require.Equal(t, InvoiceScheduled, b.invoice().State)
	assert.Equal(t, metered, must(r.Access(r.ctx, must(r.Subscription(r.ctx, b.id)).CustomerID, "")).Unpaid.Amount)

	r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, ""))
	assert.Equal(t, metered, b.invoice().Amount)
}

func TestOnlyANewPriceReplacesAComputedAmount(t *testing.T) {
	t.Parallel()
	metered, newPrice := dana.IDR(31_000), dana.IDR(44_000)
	declined := func(t *testing.T) *bill {
		b := newRig(t, noChecks, func(c *Config) {
			c.Amount = func(context.Context, Cycle) (dana.Money, error) { return metered, nil }
		}).account(0).newCycle()
		b.pass(time.Minute)
		return b
	}
	t.Run("a new title", func(t *testing.T) {
		b := declined(t)
		b.ok(b.Import(b.ctx, Subscription{ID: b.id, CustomerID: b.id, Title: "Gold plan, renamed", Price: price}))
		assert.Equal(t, metered, b.invoice().Amount)
	})
	t.Run("a new price, and then a retry", func(t *testing.T) {
		b := declined(t)
		b.pass(30 * day)
		b.is(InvoiceFailed)
		b.ok(b.SetPrice(b.ctx, b.id, newPrice))
		b.ok(b.Retry(b.ctx, b.id, b.cycle))
		assert.Equal(t, newPrice, b.invoice().Amount)
	})
}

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
	b.charged()

	r.beforeNext(pathPay, func() { b.is(InvoicePending) })
	r.pass(time.Second)
	b.remind(b.due.Add(3 * time.Hour))
	r.redeliver(danatest.NoticePaid)
	r.pass(time.Hour)

	b.charged("-1")
	assert.Equal(t, Invoice{
		SubscriptionID: b.id, TransactionID: b.cycle, State: InvoicePaid, OrderID: b.cycle + "-1", Amount: price, AcquirementID: r.sim.Ledger()[0].AcquirementID,
		CreatedTime: b.due, DueTime: b.due.Add(3 * time.Hour), PaidTime: b.due.Add(3 * time.Hour),
	}, b.invoice())
	assert.Equal(t, []int{1, 0, 0}, []int{r.sim.Requests(pathPay), r.sim.Requests(pathQuery), r.sim.Requests(pathHistory)})
	assert.Len(t, r.heard(EventPaid), 1)
	r.flagged()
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
	r.flagged()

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

func TestLostReplyIsSettledUnderEachQuirk(t *testing.T) {
	t.Parallel()
	for _, quirk := range []danatest.Quirk{
		danatest.QuirkQueryBlind, danatest.QuirkQueryLate, danatest.QuirkQueryRefused, danatest.QuirkHistoryLate,
		danatest.QuirkHistoryRefused, danatest.QuirkHistoryWithoutOrderIDs, danatest.QuirkHistoryInRupiah,
	} {
		t.Run(string(quirk), func(t *testing.T) {
			r := newRig(t)
			r.sim.SetQuirks(quirk)
			r.sim.SetIdempotencyLast(true) // so the resend of the paid order is declined
			b := r.account(100_000).newCycle()
			r.fail(pathPay, 1, lostReply)
			r.pass(time.Hour)
			b.is(InvoicePaid)
			b.charged("-1")
			assert.Equal(t, price, b.invoice().Amount)
			r.flagged()
		})
	}
}

func TestNoSecondChargeAfterSupportHasCollected(t *testing.T) {
	t.Parallel()
	for name, story := range map[string]func(*account) *bill{
		"after a decline": func(a *account) *bill {
			b := a.newCycle()
			a.pass(time.Hour)
			return b
		},
		"after a request that never arrived": func(a *account) *bill {
			b := a.newCycle()
			a.fail(pathPay, 1, lostRequest)
			b.step()
			return b
		},
		"after a refusal, and two hours of downtime": func(a *account) *bill {
			b := a.newCycle()
			a.fail(pathPay, 1, danatest.Fault{Code: "OAUTH_FAILED"})
			b.step()
			a.skip(2 * time.Hour)
			return b
		},
		"with a reminder that is a day late": func(a *account) *bill {
			b := a.lostCycle()
			a.skip(day)
			b.remind(b.due)
			return b
		},
		"with an operator's retry of a lost reminder": func(a *account) *bill {
			b := a.lostCycle()
			a.ok(a.Retry(a.ctx, b.id, b.cycle))
			return b
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			b := story(r.account(0))
			b.topUp()
			r.ok(b.collect("support-7", price))
			r.pass(13 * time.Hour)
			b.charged("support-7")
			b.is(InvoicePaid)
			assert.Equal(t, "support-7", b.invoice().OrderID)
			r.flagged(FlagPaidElsewhere)
		})
	}
}

func TestNoticeOfAStrangeOrderStopsAFirstOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.listening(func() { r.ok(b.collect("support", price)) })
	r.pass(time.Hour)
	b.charged("support")
}

func TestNoEvidenceNoOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	declined, unanswered := r.account(0).newCycle(), r.account(100_000).newCycle()
	declined.step()
	r.fail(pathPay, 1, lostRequest)
	unanswered.step()
	declined.topUp()
	r.skip(12 * time.Hour)

	r.sim.SetQuirks(danatest.QuirkHistoryRefused)
	r.pass(7 * time.Hour)
	assert.Equal(t, 2, r.sim.Requests(pathPay))
	r.flagged(FlagStuck, FlagStuck)
	assert.Contains(t, declined.invoice().Reason, "ACCESS_DENIED")

	r.sim.SetQuirks()
	r.pass(time.Hour)
	declined.charged("-2")
	unanswered.charged("-1")
	r.flagged()
}

func TestFreshOrderIsResentWithoutEvidence(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkHistoryRefused)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	r.pass(time.Minute)
	b.is(InvoicePaid)
}

func TestCancelledOrderHasNoSuccessor(t *testing.T) {
	t.Parallel()
	for name, quirks := range map[string][]danatest.Quirk{"plain": nil, "blind query": {danatest.QuirkQueryBlind}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.sim.SetQuirks(quirks...)
			b := r.account(100_000).newCycle()
			r.fail(pathPay, 1, lostReply)
			b.step()
			b.cancelFirstOrder()
			r.pass(2 * day)
			b.charged("-1")
			if quirks != nil {
				b.is(InvoiceFailed)
				r.flagged(FlagFailed)
				return
			}
			b.is(InvoiceCancelled)
			require.ErrorIs(t, r.Retry(r.ctx, b.id, b.cycle), ErrWrongState)
			r.flagged()
		})
	}
}

// The first order is reported as declined, but lands.
func TestEveryEarlierOrderIsChecked(t *testing.T) {
	t.Parallel()
	for _, quirk := range []danatest.Quirk{danatest.QuirkQueryBlind, danatest.QuirkHistoryLate} {
		t.Run(string(quirk), func(t *testing.T) {
			r := newRig(t)
			b := r.account(100_000).newCycle()
			r.fail(pathPay, 2, danatest.Fault{Code: "BALANCE_NOT_ENOUGH"})
			r.pass(13 * time.Hour)
			r.sim.SetQuirks(quirk)
			r.ok(b.collect(b.cycle+"-1", price))
			r.skip(12 * time.Hour)
			b.step()
			b.charged("-1")
			b.is(InvoicePaid)
			r.flagged(FlagPaidLate)
		})
	}
}

func TestOrderInProgressIsNotUnpaid(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkDeclineStaysOpen)
	b := r.account(0).newCycle()
	r.pass(20 * time.Hour)
	assert.Equal(t, 1, r.sim.Requests(pathPay))
	r.flagged(FlagStuck)

	b.topUp()
	r.pass(time.Hour)
	b.charged("-1")
	r.flagged(FlagPaidLate)
}

func TestOrderThatWasSeenIsNeverAbsent(t *testing.T) {
	t.Parallel()
	t.Run("in an answer", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).newCycle()
		r.fail(pathPay, 1, danatest.Fault{Code: "PAYMENT_IN_PROCESS"})
		r.fail(pathPay, 100, danatest.Fault{Code: "BALANCE_NOT_ENOUGH"})
		r.pass(7 * time.Hour)
		b.is(InvoicePending)
		r.flagged(FlagStuck)
	})
	t.Run("in a query", func(t *testing.T) {
		r := newRig(t)
		r.sim.SetQuirks(danatest.QuirkDeclineStaysOpen, danatest.QuirkHistoryLate)
		b := r.account(0).newCycle()
		b.step()
		r.skip(12 * time.Hour)
		b.step()
		r.sim.SetQuirks(danatest.QuirkQueryBlind, danatest.QuirkHistoryLate)
		b.step()
		assert.Equal(t, 1, r.sim.Requests(pathPay))
	})
}

func TestDeclinedResendNeedsEvidence(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.sim.Inject(pathPay, lostRequest, danatest.Fault{Code: "USER_STATUS_IS_FROZEN"})
	b.step()
	b.step()
	b.is(InvoicePending)
	b.step()
	b.is(InvoiceFailed)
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
	r.flagged()
}

func TestAnotherSubscriptionsPaymentIsNotTaken(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b, other := r.account(100_000).newCycle(), r.unimported(100_000).lostCycle()
	r.sim.SetSNAPNotices(true) // which name no subscription
	r.ok(other.collect(b.cycle+"-1", price))
	r.fail(pathPay, 1, lostRequest)
	r.pass(time.Hour)
	r.reopen()
	r.redeliver(danatest.NoticePaid)
	r.pass(2 * day)
	b.is(InvoicePending)
	r.flagged(FlagConflict, FlagWrongNotice)
	assert.Equal(t, 3, r.sim.Requests(pathPay), "the other order, and two tries")

	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(time.Minute)
	b.charged("-2")
	r.flagged(FlagWrongNotice)
}

func TestConflictInTheEvidenceIsStored(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	b.step()
	r.ok(b.collect(b.cycle+"-1", dana.IDR(5000)))
	r.pass(time.Minute)
	r.sim.SetQuirks(danatest.QuirkQueryBlind, danatest.QuirkHistoryRefused)
	b.step()
	r.pass(time.Hour)
	assert.Equal(t, 2, r.sim.Requests(pathPay))
	r.flagged(FlagConflict)

	r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, r.sim.Ledger()[0].AcquirementID))
	b.is(InvoicePaid)
	r.flagged()
	require.ErrorIs(t, r.CancelInvoice(r.ctx, b.id, b.cycle), ErrWrongState)
}

func TestPaidNoticeMustMatchItsOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for name, change := range map[string]func(*dana.PaymentNotice){
		"subscription": func(p *dana.PaymentNotice) { p.SubscriptionID = "another" },
		"amount":       func(p *dana.PaymentNotice) { p.Amount = dana.IDR(1) },
		"order":        func(p *dana.PaymentNotice) { p.MerchantTransID += "0" },
		"":             func(*dana.PaymentNotice) {},
	} {
		b := r.account(100_000).newCycle()
		r.fail(pathPay, 1, lostRequest)
		b.step()
		notice := dana.PaymentNotice{SubscriptionID: b.id, MerchantTransID: b.cycle + "-1", AcquirementID: "acq", Amount: price}
		change(&notice)
		require.True(t, r.notify(danatest.NewPaymentNotice("/", notice)))
		assert.Equal(t, name == "", b.invoice().State == InvoicePaid, name)
		assert.Equal(t, name == "", len(everything(t, r.Flags, Query{SubscriptionID: b.id})) == 0, name)
	}
}

func TestNoticeWithoutASubscriptionDoesNotEndAConflict(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	b.step()
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{MerchantTransID: b.cycle + "-1", Amount: dana.IDR(1)}))
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{MerchantTransID: b.cycle + "-1", Amount: price}))
	b.is(InvoicePending)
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

func TestPaymentOfAnEndedInvoiceIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "USER_STATUS_IS_FROZEN", Commit: true})
	b.step()
	b.is(InvoiceFailed)
	r.redeliver(danatest.NoticePaid)
	b.is(InvoicePaid)
	r.flagged(FlagPaidLate)
}

func TestSecondPaymentIsFlaggedUntilItIsUndone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "PAYMENT_FAILED"})
	r.pass(13 * time.Hour)
	r.listening(func() { r.ok(b.collect(b.cycle+"-1", price)) })
	r.flagged(FlagPaidTwice)
	r.pass(day)
	r.flagged(FlagPaidTwice)
	assert.Equal(t, b.cycle+"-2", b.invoice().OrderID)

	b.cancelFirstOrder()
	r.pass(day)
	r.flagged()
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
			r.flagged()
		})
	}
}

func TestRemovalAtDANAEndsTheSubscription(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	waiting, untried, idle := r.account(0).newCycle(), r.account(100_000).newCycle(), r.account(0)
	waiting.step()
	for _, a := range []*account{waiting.account, untried.account, idle} {
		must(r.sim.Client().RemoveSubscription(r.ctx, dana.RemoveSubscriptionRequest{AccessToken: a.token, SubscriptionID: a.id}))
	}
	r.pass(3 * day)
	waiting.is(InvoiceCancelled)
	untried.is(InvoiceCancelled)
	assert.Equal(t, 2, r.sim.Requests(pathPay), "the waiting retry is not sent")
	assert.Len(t, r.heard(EventCancelled), 3)
	r.flagged()

	(&bill{idle, "later", r.now()}).remind(r.now())
	r.flagged(FlagNoSubscription)
	r.ok(r.Resume(r.ctx, idle.id))
	r.ok(r.Retry(r.ctx, idle.id, "later"))
	r.flagged()
}

func TestReminderTimes(t *testing.T) {
	t.Parallel()
	t.Run("corrected", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).lostCycle()
		for _, days := range []time.Duration{5, 2, 5} { // the last is a redelivery
			b.remind(b.due.Add(days * day))
		}
		r.pass(2*day - time.Second)
		b.charged()
		r.pass(time.Second)
		b.charged("-1")
	})
	t.Run("centuries ahead", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).lostCycle()
		b.remind(b.due.AddDate(700, 0, 0))
		r.pass(day)
		b.charged()
		r.flagged(FlagBadTime)
		b.remind(r.now())
		r.pass(0)
		b.charged("-1")
		r.flagged()
	})
	t.Run("missing", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).lostCycle()
		b.remind(time.Time{})
		r.pass(0)
		b.charged("-1")
		assert.Equal(t, 1, r.sim.Requests(pathHistory))
		r.flagged(FlagBadTime)
	})
	t.Run("no reason to retry early", func(t *testing.T) {
		r := newRig(t)
		b := r.account(0).newCycle()
		b.step()
		b.remind(b.due.Add(time.Minute))
		assert.Equal(t, b.due.Add(12*time.Hour), b.invoice().DueTime)
	})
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
		"no meter":  func() (dana.Money, error) { return price, errors.New("no meter") },
		"panic":     func() (dana.Money, error) { panic("oh") },
		"minimum":   func() (dana.Money, error) { return dana.Money{Minor: 30_000, Currency: "IDR"}, nil },
		"in IDR":    func() (dana.Money, error) { return dana.Money{Minor: 3_000_000, Currency: "USD"}, nil },
		"positive ": func() (dana.Money, error) { return dana.Money{}, nil },
	} {
		amount.Store(&f)
		b.step()
		assert.Contains(t, b.invoice().Reason, reason)
	}
	assert.Zero(t, r.sim.Requests(pathPay))

	amount.Store(new(func() (dana.Money, error) { return dana.IDR(31_000), r.Resume(r.ctx, a.id) })) // it may use the engine
	r.pass(time.Minute)
	assert.Equal(t, dana.IDR(69_000), r.sim.Balance(a.token))
	assert.Equal(t, Cycle{must(r.Subscription(r.ctx, a.id)), b.cycle, 1}, *asked.Load())

	amount.Store(new(func() (dana.Money, error) { return price, ErrSkipCycle }))
	b = a.newCycle()
	r.pass(time.Minute)
	b.is(InvoiceSkipped)
	b.charged()
}

func TestAnyCycleIDGivesAnOrderIDOfItsOwn(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	orders := map[string]bool{}
	for _, a := range []*account{r.account(0), r.account(0)} {
		for _, cycle := range []string{"shared", strings.Repeat("9", 64), strings.Repeat("é", 64), "a b/c"} {
			b := &bill{a, cycle, r.now()}
			b.remind(b.due)
			b.step()
			assert.Contains(t, b.invoice().Reason, "SUBSCRIPTION_SCHEDULE_NOT_EXIST", "DANA has taken it for well formed")
			orders[b.invoice().OrderID] = true
		}
	}
	assert.Len(t, orders, 8)
	assert.True(t, orders["shared-1"])
}

func TestRestoredDatabaseChargesNothingAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	scheduled, pending := r.account(100_000).newCycle(), r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	pending.step()
	restore := r.backUp()
	r.fail(pathPay, 2, danatest.Fault{Code: "PAYMENT_FAILED"}) // and DANA keeps no order
	r.pass(13 * time.Hour)
	restore()
	r.pass(2 * day)
	for _, b := range []*bill{scheduled, pending} {
		b.charged("-2")
		b.is(InvoicePaid)
	}
	ids := map[string]int{}
	for _, e := range r.heard(EventPaid) {
		ids[e.ID]++
	}
	assert.Len(t, ids, 2, "the shop can tell that it has heard of them")
}

func TestNoticesThatAreOfNoUseAreLogged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	require.True(t, r.notify(danatest.NewNotification("/", "dana.something.new", `{}`)))
	require.True(t, r.notify(danatest.NewPaymentNotice("/", dana.PaymentNotice{MerchantTransID: "shop-77", Amount: price})))
	require.True(t, r.notify(danatest.NewPaymentNotice("/", dana.PaymentNotice{MerchantTransID: "shop-78", Amount: price, Status: dana.PaymentClosed})))
	a := r.unimported(100_000)
	b := a.lostCycle()
	reminder := dana.Reminder{SubscriptionID: a.id, TransactionID: b.cycle}
	require.False(t, r.notify(danatest.NewReminder("/", reminder)))
	r.flagged(FlagNoSubscription)
	for _, text := range []string{"dana.something.new", "shop-77", "shop-78", b.cycle} {
		assert.Contains(t, r.lines.String(), text)
	}

	a.save()
	require.True(t, r.notify(danatest.NewReminder("/", reminder)))
	r.flagged()
}

package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestReminderOfACycleKnownToBePaid(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	r.pass(25 * time.Hour)
	b := a.lostCycle()
	r.listening(func() { r.ok(b.collect("support-1", price)) })
	r.pass(3 * time.Hour)
	r.flagged(FlagNoInvoice)
	b.remind(r.Now().Add(2 * time.Hour))
	r.pass(3 * time.Hour)
	b.charged("support-1")
}

func TestReminderSoonAfterAStrayPayment(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.listening(func() { r.ok(b.collect("support-1", price)) })
	r.pass(30 * time.Minute)
	b.remind(b.due)
	r.pass(time.Minute)
	b.charged("support-1")
}

func TestStrayPaymentOutlastsALateHistory(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(0).newCycle()
	r.pass(12*time.Hour - time.Minute)
	b.topUp()
	r.sim.SetQuirks(danatest.QuirkHistoryLate)
	// Order 1 is old news to the history.
	for range 3 {
		must(r.history(r.ctx, b.id))
	}
	r.listening(func() { r.ok(b.collect("support-1", price)) })
	r.pass(time.Hour)
	b.charged("support-1")
}

func TestLateNoticeOfCancelledOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostReply)
	r.pass(0)
	b.cancelFirstOrder()
	r.pass(time.Hour)
	b.is(InvoiceCancelled)
	r.redeliver(danatest.NoticePaid)
	r.pass(3 * day)
	assert.Empty(t, r.heard(EventPaid))
	b.is(InvoiceCancelled)
}

func TestCorrectedTimeMovesTheDeadline(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "INVALID_SUBSCRIPTION_SCHEDULE"})
	r.pass(0)
	b.remind(r.Now().Add(3 * day))
	r.fail(pathPay, 1, danatest.Fault{Code: "REQUEST_TRAFFIC_EXCEED_LIMIT"})
	r.pass(4 * day)
	b.is(InvoicePaid)
}

func TestNoticeOfAStrangeOrderStopsAFirstOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.listening(func() { r.ok(b.collect("support", price)) })
	r.pass(time.Hour)
	b.charged("support")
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
	r.noFlags()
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
		b.notCharged()
		r.pass(time.Second)
		b.charged("-1")
	})
	t.Run("centuries ahead", func(t *testing.T) {
		r := newRig(t)
		b := r.account(100_000).lostCycle()
		b.remind(b.due.AddDate(700, 0, 0))
		r.pass(day)
		b.notCharged()
		r.flagged(FlagBadTime)
		b.remind(r.Now())
		r.pass(0)
		b.charged("-1")
		r.noFlags()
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
	r.noFlags()
}

func TestPaymentForAnUnknownSubscriptionIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for range 2 {
		require.True(t, r.notify(danatest.NewPaymentNotice("/", dana.PaymentNotice{SubscriptionID: "forgotten", MerchantTransID: "signup-9", Amount: price})))
	}
	r.flagged(FlagNoSubscription)
	assert.Equal(t, []Match{{Kind: MatchOrder, SubscriptionID: "forgotten"}}, must(r.Find(r.ctx, "signup-9")))
}

func TestReminderOfAPaidCycleThatOneCheckHasShown(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(100_000)
	r.checkNow(a.id)
	b := a.lostCycle()
	r.ok(b.collect("support-1", price)) // its notice is lost
	r.checkNow(a.id)
	r.noFlags()
	b.remind(b.due)
	r.pass(0)
	b.charged("support-1")
	b.is(InvoicePaid)
}

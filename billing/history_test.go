package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/danatest"
)

func TestRefusedHistoryIsFlaggedAndHidesNoStuckInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.sim.SetQuirks(danatest.QuirkHistoryRefused)
	r.sql(`DELETE FROM @river_job`)
	r.skip(7 * time.Hour)
	r.ok(r.review(r.ctx))
	r.flagged(FlagStuck)
	assert.Equal(t, 1, must(r.store.Requeue(r.ctx, r.Now())))
	assert.Zero(t, must(r.store.Requeue(r.ctx, r.Now())))
	assert.Zero(t, r.sim.Requests(pathHistory)+r.sim.Requests(pathPay), "that took SQL alone")

	r.pass(day)
	r.flagged(FlagStuck, FlagHistoryUnreadable)
	r.sim.SetQuirks()
	r.pass(day)
	b.charged("-1")
	r.noFlags()
}

func TestDismissingNamesTheOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	stall := func() {
		r.fail(pathPay, 2, lostRequest)
		b.step()
		r.skip(7 * time.Hour)
		b.step()
	}
	stall()
	assert.Equal(t, b.cycle+"-1", r.flags()[0].OrderID)
	r.ok(r.Dismiss(r.ctx, Flag{TransactionID: b.cycle}))
	r.ok(r.Dismiss(r.ctx, Flag{TransactionID: b.cycle}))
	r.fail(pathPay, 1, lostRequest)
	b.step()
	r.noFlags()

	r.fail(pathPay, 1, danatest.Fault{Code: "PAYMENT_FAILED"})
	b.step()
	r.skip(12 * time.Hour)
	stall()
	r.flagged(FlagStuck)
	assert.Equal(t, b.cycle+"-2", r.flags()[0].OrderID)
	r.ok(r.Dismiss(r.ctx, r.flags()[0]))
	r.noFlags()

	require.ErrorIs(t, r.Dismiss(r.ctx, Flag{TransactionID: "other"}), ErrNotFound)
	require.ErrorIs(t, r.Dismiss(r.ctx, Flag{}), ErrInvalid)
}

func TestImportedPastIsNotFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.unimported(1_000_000)
	r.ok(a.lostCycle().collect("old-1", price))
	a.lostCycle()
	r.ok(a.lostCycle().collect("old-3", price))
	a.save()
	r.pass(3 * day)
	r.noFlags()

	b := a.lostCycle()
	r.pass(2 * day)
	r.flagged(FlagNoInvoice)
	r.ok(r.Retry(r.ctx, a.id, r.flags()[0].TransactionID))
	r.pass(2 * day)
	b.charged("-1")
	r.noFlags()
}

func TestCheckJustBeforeAReminderLeavesNoFlag(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	prompt, late := r.account(100_000).lostCycle(), r.account(100_000).lostCycle()
	r.checkNow(prompt.id)
	prompt.remind(r.Now())
	r.pass(day)
	r.flagged(FlagNoInvoice)
	late.remind(late.due)
	r.noFlags()
	assert.Len(t, r.heard(EventFlagged), 1)
}

func TestHistoryIsCompared(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	pay := func() *bill {
		b := r.account(100_000).newCycle()
		b.step()
		return b
	}
	pay()
	twice, undone, otherAmount := pay(), pay(), pay()
	r.ok(twice.collect("support", price))
	undone.cancelFirstOrder()
	r.sql(`UPDATE @invoices SET amount = 2000000 WHERE subscription_id = ?`, otherAmount.id)
	failed := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "USER_STATUS_IS_FROZEN", Commit: true})
	r.pass(2 * day)

	got := map[string]string{}
	for _, f := range r.flags() {
		got[f.SubscriptionID] += f.Reason
	}
	assert.Equal(t, map[string]string{
		twice.id:       "paid a second time, by order support",
		undone.id:      "the invoice is paid, but DANA shows no payment",
		otherAmount.id: "DANA shows IDR 25,000.00 paid, not IDR 20,000.00",
		failed.id:      "order " + failed.cycle + "-1 was paid after it had been given up",
	}, got)
	failed.is(InvoicePaid)
}

func TestHistoryQuirksRaiseNoFalseFlag(t *testing.T) {
	t.Parallel()
	for _, quirk := range []danatest.Quirk{danatest.QuirkHistoryInRupiah, danatest.QuirkHistoryWithoutOrderIDs, danatest.QuirkHistoryRenamesCycles} {
		r := newRig(t)
		r.sim.SetQuirks(quirk)
		a := r.account(100_000)
		for range 2 {
			a.newCycle()
			r.pass(2 * day)
		}
		assert.Empty(t, r.heard(EventFlagged), quirk)
	}
}

func TestEndedSubscriptionIsCheckedOnceMore(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.ok(r.Cancel(r.ctx, r.account(0).id))
	r.pass(32 * day)
	assert.Equal(t, 2, r.sim.Requests(pathHistory), "the check, and the control of its empty history")
	assert.Zero(t, must(r.RunDue(r.ctx)))
}

func TestStaticAmountIsRecordedAndNeverCharged(t *testing.T) {
	t.Parallel()
	for name, quirks := range map[string][]danatest.Quirk{
		"plain": nil, "odd history": {danatest.QuirkHistoryWithoutOrderIDs, danatest.QuirkHistoryRenamesCycles, danatest.QuirkHistoryInRupiah},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.sim.SetQuirks(quirks...)
			a, checkout := r.subscribe(75_000, func(req *SubscribeRequest) { req.StaticAmount = true })
			r.listening(func() {
				must(r.sim.Approve(string(checkout.URL)))
				r.sim.Notices()
				a.lostCycle()
			})
			r.pass(0)
			assert.Len(t, r.heard(EventPaid), 2, "by their notices")

			a.lostCycle()
			unpaid := a.lostCycle()
			unpaid.remind(r.Now())
			r.pass(2 * day)
			r.redeliver(danatest.NoticePaid)
			r.redeliver(danatest.NoticeClosed)
			r.pass(2 * day)
			assert.Equal(t, map[InvoiceState]int{InvoicePaid: 3, InvoiceFailed: 1}, must(r.CountInvoices(r.ctx)))
			for _, e := range r.heard(EventPaid) {
				assert.Equal(t, price, e.Amount)
			}
			r.noFlags()

			for _, err := range []error{r.Retry(r.ctx, a.id, unpaid.cycle), r.Pause(r.ctx, a.id), r.SetPrice(r.ctx, a.id, price)} {
				require.ErrorIs(t, err, ErrWrongState)
			}
			assert.Zero(t, r.sim.Requests(pathPay))
		})
	}
}

func TestInvoiceIsSkippedIfItsAmountTurnsOutStatic(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.ok(r.Import(r.ctx, Subscription{ID: b.id, CustomerID: b.id, Title: "Gold plan", Price: price, StaticAmount: true}))
	b.step()
	b.is(InvoiceSkipped)
}

func TestReminderLostInAPauseIsNotFlagged(t *testing.T) {
	t.Parallel()
	for _, pause := range []time.Duration{time.Minute, 3 * day} {
		r := newRig(t)
		a := r.account(100_000)
		r.ok(r.Pause(r.ctx, a.id))
		a.lostCycle()
		r.pass(pause)
		r.ok(r.Resume(r.ctx, a.id))
		r.pass(2 * day)
		assert.Empty(t, r.heard(EventFlagged))

		a.lostCycle()
		r.pass(2 * day)
		r.flagged(FlagNoInvoice)
	}
}

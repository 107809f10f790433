package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRenamedCycleIsNotUnpaid(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkHistoryRenamesCycles)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "BALANCE_NOT_ENOUGH"})
	r.pass(time.Hour)
	r.ok(b.collect("support-1", price))
	r.pass(day)
	b.charged("support-1")
}

func TestNoSuccessorWithoutOrderIDs(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkQueryBlind, danatest.QuirkHistoryWithoutOrderIDs)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostReply)
	r.pass(0)
	b.cancelFirstOrder()
	r.pass(day)
	b.charged("-1")
}

func TestNoSuccessorAfterARestore(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkQueryBlind)
	b := r.account(100_000).newCycle()
	restore := r.backUp()
	r.pass(0)
	b.cancelFirstOrder()
	restore()
	r.skip(2 * time.Hour)
	r.pass(day)
	b.charged("-1")
}

func TestOutagesDoNotWinAnothersPayment(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b, other := r.account(100_000).newCycle(), r.unimported(100_000).lostCycle()
	r.ok(other.collect(b.cycle+"-1", price))
	r.fail(pathPay, 2, lostRequest)
	r.pass(time.Hour)
	b.is(InvoicePending)
	r.flagged(FlagConflict)
	assert.Equal(t, 4, r.sim.Requests(pathPay), "the other order, two outages, and the resend that shows the id taken")
}

func TestNoResendOfAnOrderTheHistoryShowsPaid(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkRepeatChargesAgain)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostReply)
	r.pass(time.Hour)
	b.charged("-1")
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
			r.noFlags()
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

func TestNoEvidenceNoOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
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
	r.noFlags()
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
			r.noFlags()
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
	r.noFlags()
	require.ErrorIs(t, r.CancelInvoice(r.ctx, b.id, b.cycle), ErrWrongState)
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

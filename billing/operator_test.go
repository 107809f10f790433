package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRetryOfConflictFromEvidence(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b, other := r.account(100_000).newCycle(), r.unimported(100_000).lostCycle()
	r.ok(other.collect(b.cycle+"-1", dana.IDR(5000)))
	r.fail(pathPay, 1, lostRequest)
	r.pass(time.Hour)
	r.flagged(FlagConflict)
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(2 * time.Hour)
	b.charged("-2")
}

func TestRetryOverrulesAStrayPayment(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{SubscriptionID: b.id, MerchantTransID: "never-listed", Amount: price}))
	b.remind(b.due)
	r.pass(day)
	b.notCharged()
	r.flagged(FlagStuck)
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(time.Minute)
	b.charged("-1")
}

func TestCancelInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	unpaid, paid := r.account(100_000).newCycle(), r.account(100_000).newCycle()
	r.sim.Inject(pathPay, lostRequest, lostReply)
	for _, b := range []*bill{unpaid, paid} {
		b.step()
		r.ok(r.CancelInvoice(r.ctx, b.id, b.cycle))
	}
	r.pass(2 * day)
	unpaid.is(InvoiceCancelled)
	paid.is(InvoicePaid)
	r.flagged(FlagPaidLate)
	assert.Equal(t, 2, r.sim.Requests(pathPay))
}

func TestReminderDoesNotReopenAnInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, "")) // in cash, say
	b.remind(b.due)
	r.pass(2 * day)
	b.is(InvoicePaid)
	b.notCharged()
	r.noFlags()
	require.ErrorContains(t, b.giveBack("r", price), "MarkPaid")
}

func TestBankTransferDoesNotAbsorbDANAsPayment(t *testing.T) {
	t.Parallel()
	for name, show := range map[string]func(*rig){
		"in a notice":    func(r *rig) { r.redeliver(danatest.NoticePaid) },
		"in the history": func(r *rig) { r.pass(day) },
		"without an order id": func(r *rig) {
			r.sim.SetQuirks(danatest.QuirkHistoryWithoutOrderIDs)
			r.pass(day)
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			b := r.account(100_000).newCycle()
			r.fail(pathPay, 1, lostReply)
			b.step()
			r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, ""))
			show(r)
			r.flagged(FlagPaidTwice)
			assert.Empty(t, b.invoice().AcquirementID)

			r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, r.sim.Ledger()[0].AcquirementID)) // there was no transfer
			r.pass(time.Minute)
			r.noFlags()
		})
	}
}

func TestFirstPaymentIsNotBookedAgainUnderTheHistorysID(t *testing.T) {
	t.Parallel()
	for name, quirks := range map[string][]danatest.Quirk{"plain": nil, "no order ids": {danatest.QuirkHistoryWithoutOrderIDs}} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.sim.SetQuirks(quirks...)
			a := r.checkedOut(100_000)
			first := r.sim.Ledger()[0]
			require.ErrorIs(t, r.Retry(r.ctx, a.id, first.TransactionID), ErrWrongState)

			tool := must(Open(r.ctx, Config{Database: r.config.Database, PollOnly: r.config.PollOnly, PlainTokens: true, Now: r.config.Now}))
			defer tool.Close()
			r.ok(tool.Retry(r.ctx, a.id, first.TransactionID)) // it cannot ask DANA
			require.ErrorIs(t, tool.MarkPaid(r.ctx, a.id, first.TransactionID, first.AcquirementID), ErrWrongState)
			r.pass(day)
			require.ErrorIs(t, tool.MarkPaid(r.ctx, a.id, first.TransactionID, ""), ErrWrongState)
			assert.Len(t, r.heard(EventPaid), 1)
			assert.Len(t, r.sim.Ledger(), 1)
			r.noFlags()
		})
	}
}

func TestPaymentOfAnotherSubscriptionCannotBeMarked(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	paid, other := r.account(100_000).newCycle(), r.account(0).newCycle()
	r.pass(0)
	require.ErrorIs(t, r.MarkPaid(r.ctx, other.id, other.cycle, paid.invoice().AcquirementID), ErrWrongState)
}

func TestRetryOfACycleThatDANADoesNotHave(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	require.ErrorIs(t, r.Retry(r.ctx, a.id, "typo"), ErrNotFound)
	assert.Empty(t, must(r.CountInvoices(r.ctx)))

	r.fail(pathHistory, 1, lostRequest)
	r.ok(r.Retry(r.ctx, a.id, "typo"))
	r.pass(time.Minute)
	(&bill{account: a, cycle: "typo"}).is(InvoiceCancelled)
	r.flagged(FlagUnknownCycle)
	assert.Zero(t, r.sim.Requests(pathPay))
}

func TestPayNowLeavesTheScheduleAsItWas(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(0).newCycle()
	for range 4 {
		r.pass(time.Minute)
		r.ok(r.Retry(r.ctx, b.id, b.cycle))
		r.ok(r.Retry(r.ctx, b.id, b.cycle))
	}
	r.pass(time.Minute)
	assert.Len(t, r.heard(EventDeclined), 5)
	b.is(InvoiceScheduled)
	assert.Equal(t, b.due.Add(12*time.Hour), b.invoice().DueTime)

	r.pass(day)
	assert.Len(t, r.heard(EventDeclined), 7)
	assert.Equal(t, b.due.Add(day), r.heard(EventFailed)[0].Time)
}

func TestOperatorIsInTheAuditTrail(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	b.step()
	ctx := WithOperator(r.ctx, "support-1")
	r.ok(r.Retry(ctx, b.id, b.cycle))
	r.pass(0)
	r.ok(r.Pause(ctx, b.id))
	var got []EventType
	for _, e := range everything(t, r.Events, Query{}) {
		if e.Operator == "support-1" {
			got = append(got, e.Type)
		}
	}
	assert.Equal(t, []EventType{EventInvoiceUpdated, EventPaused}, got)
}

func TestPayNowLeavesTheScheduleOfACycleWithoutATime(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(0).lostCycle()
	b.remind(time.Time{})
	r.pass(time.Hour)
	due := b.invoice().DueTime
	require.True(t, due.After(r.Now()))
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(0)
	assert.Equal(t, 2, r.sim.Requests(pathPay))
	assert.Equal(t, due, b.invoice().DueTime)
}

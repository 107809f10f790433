package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

const pathRefund = danatest.PathRefundPayment

// paidBill is on a gateway that would pay a repeated refund out again.
func paidBill(t *testing.T) *bill {
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkRefundRepeats)
	b := r.account(25_000).newCycle()
	b.step()
	return b
}

func (b *bill) giveBack(id string, amount dana.Money) error {
	_, err := b.Refund(b.ctx, RefundRequest{ID: id, SubscriptionID: b.id, TransactionID: b.cycle, Amount: amount})
	return err
}

func (b *bill) refundIs(state RefundState) {
	b.t.Helper()
	require.Equal(b.t, state, everything(b.t, b.Refunds, Query{SubscriptionID: b.id})[0].State)
}

func TestRefundsNeverExceedThePayment(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	b.ok(b.giveBack("part", dana.IDR(10_000)))
	b.ok(b.giveBack("part", dana.IDR(10_000)))
	require.ErrorIs(t, b.giveBack("part", dana.IDR(9000)), ErrInvalid)
	require.ErrorIs(t, b.giveBack("negative", dana.IDR(-1)), ErrInvalid)
	require.ErrorIs(t, b.giveBack("too much", dana.IDR(15_001)), ErrWrongState)
	b.ok(b.giveBack("rest", dana.Money{}))
	b.ok(b.giveBack("rest", dana.Money{}))
	require.ErrorIs(t, b.giveBack("more", dana.Money{}), ErrWrongState)
	b.pass(2 * day)

	assert.Equal(t, price, b.sim.Balance(b.token))
	assert.Equal(t, price, b.invoice().Refunded)
	assert.Len(t, b.heard(EventRefunded), 2)
	b.noFlags()
	require.ErrorIs(t, b.CancelRefund(b.ctx, "rest"), ErrWrongState)
	require.ErrorContains(t, b.newCycle().giveBack("unpaid", price), "is scheduled")
}

func TestRefundIsNeverSentTwice(t *testing.T) {
	t.Parallel()
	part := dana.IDR(5000)
	for name, story := range map[string]func(*bill){
		"a lost reply": func(b *bill) {
			b.fail(pathRefund, 1, lostReply)
		},
		"two workers": func(b *bill) {
			b.fail(danatest.PathQueryRefunds, 1, danatest.Fault{BeforeReply: func() { must(b.RunDue(b.ctx)) }})
		},
		"a restored database": func(b *bill) {
			restore := b.backUp()
			b.pass(2 * time.Hour)
			restore()
			b.fail(danatest.PathQueryRefunds, 2, danatest.Fault{Code: "ACCESS_DENIED"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := paidBill(t)
			b.ok(b.giveBack("r", part))
			story(b)
			b.pass(3 * time.Hour)
			b.refundIs(RefundAccepted)
			assert.Equal(t, 1, b.sim.Requests(pathRefund))
			assert.Equal(t, part, b.invoice().Refunded)
		})
	}
}

func TestRefundThatMayHaveBeenSentWaitsForAPerson(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	b.fail(pathRefund, 1, lostRequest)
	b.ok(b.giveBack("first", price))
	b.pass(7 * time.Hour)
	b.refundIs(RefundPending)
	b.flagged(FlagRefund)
	assert.Equal(t, 1, b.sim.Requests(pathRefund))
	require.ErrorIs(t, b.giveBack("second", price), ErrWrongState)

	b.ok(b.CancelRefund(b.ctx, "first"))
	b.ok(b.giveBack("second", price))
	b.pass(0)
	b.noFlags()
	assert.Equal(t, price, b.sim.Balance(b.token))
}

func TestRefundThatProvablyMovedNothing(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	b.sim.Inject(pathRefund, danatest.Fault{Code: "REQUEST_TRAFFIC_EXCEED_LIMIT"}, danatest.Fault{Code: "PARAM_ILLEGAL"})
	b.ok(b.giveBack("r", price))
	b.pass(0)
	b.refundIs(RefundScheduled)
	b.pass(time.Hour)
	b.refundIs(RefundFailed)
	b.flagged(FlagRefund)
	assert.Len(t, b.heard(EventRefundFailed), 1)
}

func TestRefundKeepsWithinAMarkedPayment(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostRequest)
	b.step()
	r.ok(b.collect(b.cycle+"-1", dana.IDR(5000)))
	r.pass(time.Minute)
	r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, r.sim.Ledger()[0].AcquirementID))
	r.pass(2 * day)
	refund := must(r.Refund(r.ctx, RefundRequest{ID: "r1", SubscriptionID: b.id, TransactionID: b.cycle}))
	r.pass(time.Minute)
	assert.Equal(t, dana.IDR(5000), refund.Amount)
}

func TestRefundCountsThoseThatOnlyDANALists(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.pass(0)
	restore := r.backUp()
	must(r.Refund(r.ctx, RefundRequest{ID: "r1", SubscriptionID: b.id, TransactionID: b.cycle}))
	r.pass(0)
	restore()
	r.skip(2 * time.Hour)
	r.pass(2 * day)
	must(r.Refund(r.ctx, RefundRequest{ID: "r2", SubscriptionID: b.id, TransactionID: b.cycle}))
	r.pass(time.Minute)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathRefundPayment))
}

// refundInPortal is someone refunding with the SDK alone.
func (b *bill) refundInPortal(id string, amount dana.Money) {
	must(b.sim.Client().RefundPayment(b.ctx, dana.RefundPaymentRequest{MerchantRefundID: id, AcquirementID: b.invoice().AcquirementID, Amount: amount, AppliedTime: b.Now()}))
}

func TestRefundThatTheBooksLackHoldsTheNextOne(t *testing.T) {
	t.Parallel()
	part := dana.IDR(5000)
	for name, story := range map[string]func(*bill){
		"made in the portal": func(b *bill) { b.refundInPortal("first", part) },
		"made in the portal, and the list is refused once": func(b *bill) {
			b.refundInPortal("first", part)
			b.fail(danatest.PathQueryRefunds, 1, danatest.Fault{Code: "ACCESS_DENIED"})
		},
		"forgotten in a restore": func(b *bill) {
			restore := b.backUp()
			b.ok(b.giveBack("first", part))
			b.pass(0)
			restore()
		},
		"cancelled by mistake": func(b *bill) {
			b.fail(pathRefund, 1, lostReply)
			b.ok(b.giveBack("first", part))
			b.pass(0)
			b.ok(b.CancelRefund(b.ctx, "first"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			b := paidBill(t)
			story(b)
			b.ok(b.giveBack("second", part))
			b.ok(b.giveBack("second again", part))
			b.pass(3 * time.Hour)
			assert.Equal(t, part, b.sim.Balance(b.token))
			assert.Equal(t, part, b.invoice().Refunded)
			b.flagged(FlagRefund, FlagRefund)

			b.ok(b.giveBack("first", part)) // the same request finds what was booked
			b.ok(b.CancelRefund(b.ctx, "second"))
			b.ok(b.CancelRefund(b.ctx, "second again"))
			b.ok(b.giveBack("third", dana.Money{}))
			b.pass(0)
			assert.Equal(t, price, b.sim.Balance(b.token))
			assert.Equal(t, price, b.invoice().Refunded)
			b.noFlags()
		})
	}
}

func TestMistakenCancelRefundUndoesItself(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	b.fail(pathRefund, 1, lostReply)
	b.ok(b.giveBack("r", price))
	b.pass(0)
	b.ok(b.CancelRefund(b.ctx, "r"))
	b.pass(2 * time.Hour)
	b.refundIs(RefundAccepted)
	assert.Equal(t, price, b.invoice().Refunded)
}

func TestRefundSentWithoutTheListReadsItLater(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	refundWithoutList := func(id string) {
		b.fail(danatest.PathQueryRefunds, 2, danatest.Fault{Code: "ACCESS_DENIED"})
		b.ok(b.giveBack(id, dana.IDR(5000)))
		b.pass(time.Hour)
	}
	refundWithoutList("first")
	b.noFlags()
	b.refundInPortal("portal", dana.IDR(2000))
	refundWithoutList("second")
	assert.Equal(t, dana.IDR(12_000), b.invoice().Refunded)
	b.flagged(FlagRefund)
	assert.Equal(t, "second", b.flags()[0].OrderID)
}

func TestProxysPageIsNoListOfRefunds(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	b.fail(danatest.PathQueryRefunds, 1, danatest.Fault{HTTPStatus: 408})
	b.ok(b.giveBack("r", price))
	b.pass(0)
	assert.Zero(t, b.sim.Requests(pathRefund))
}

func TestRefundIDOfAnotherSubscription(t *testing.T) {
	t.Parallel()
	b := paidBill(t)
	other := b.rig.account(25_000).newCycle()
	other.step()
	b.ok(other.giveBack("taken", price))
	require.ErrorIs(t, b.giveBack("taken", price), ErrInvalid)

	b.refundInPortal("taken", dana.IDR(2000))
	b.ok(b.giveBack("r", dana.IDR(1000)))
	b.pass(time.Hour)
	assert.Equal(t, dana.IDR(2000), b.invoice().Refunded)
}

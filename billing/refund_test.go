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
	b.flagged()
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
			b.fail(danatest.PathQueryRefunds, 1, danatest.Fault{Code: "ACCESS_DENIED"})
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
	b.flagged()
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

package billing

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// Each test here is a sequence in which two features or faults meet.

func TestReminderOfACycleKnownToBePaid(t *testing.T) {
	r := newRig(t)
	a := r.account(100_000)
	r.pass(25 * time.Hour)
	b := a.lostCycle()
	r.listening(func() { r.ok(b.collect("support-1", price)) })
	r.pass(3 * time.Hour)
	r.flagged(FlagNoInvoice)
	b.remind(r.now().Add(2 * time.Hour))
	r.pass(3 * time.Hour)
	b.charged("support-1")
}

func TestReminderSoonAfterAStrayPayment(t *testing.T) {
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.listening(func() { r.ok(b.collect("support-1", price)) })
	r.pass(30 * time.Minute)
	b.remind(b.due)
	r.pass(time.Minute)
	b.charged("support-1")
}

func TestFirstCycleReminderAfterActivation(t *testing.T) {
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.now()}
	b.remind(b.due)
	r.pass(2 * day)
	b.charged(signup.SignupID)
}

func TestFirstPaymentHasOneInvoice(t *testing.T) {
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.now()}
	b.remind(b.due)
	r.pass(2 * day)
	assert.Len(t, r.heard(EventPaid), 1)
	r.flagged()
	must(r.Refund(r.ctx, RefundRequest{ID: "r1", SubscriptionID: a.id, TransactionID: signup.SignupID}))
	_, err := r.Refund(r.ctx, RefundRequest{ID: "r2", SubscriptionID: a.id, TransactionID: b.cycle})
	require.ErrorIs(t, err, ErrWrongState)
	r.pass(time.Minute)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathRefundPayment))
}

func TestStrayPaymentOutlastsALateHistory(t *testing.T) {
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

func TestRenamedCycleIsNotUnpaid(t *testing.T) {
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

func TestLateNoticeOfCancelledOrder(t *testing.T) {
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

func TestOutagesDoNotWinAnothersPayment(t *testing.T) {
	r := newRig(t)
	b, other := r.account(100_000).newCycle(), r.unimported(100_000).lostCycle()
	r.ok(other.collect(b.cycle+"-1", price))
	r.fail(pathPay, 2, lostRequest)
	r.pass(time.Hour)
	assert.NotEqual(t, InvoicePaid, b.invoice().State)
}

func TestRetryOfConflictFromEvidence(t *testing.T) {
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

func TestCancelStaticWithExpiredToken(t *testing.T) {
	r := newRig(t)
	a, checkout := r.subscribe(500_000, func(q *SubscribeRequest) { q.StaticAmount = true })
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	r.ok(r.SaveCustomer(r.ctx, "ayu", dana.Token{AccessToken: a.token, AccessTokenExpiryTime: r.now().Add(day)}))
	r.pass(2 * day)
	r.ok(r.Cancel(r.ctx, a.id))
	r.ok(r.SaveCustomer(r.ctx, "ayu", r.sim.Rebind(a.token)))
	r.pass(5 * day)
	assert.NotZero(t, r.sim.Requests(danatest.PathRemoveSubscription))
	_, err := r.sim.NextCycle(a.id)
	assert.Error(t, err, "DANA deducted after Cancel")
}

func TestCancelStaticAfterAnUnbinding(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(500_000, func(q *SubscribeRequest) { q.StaticAmount = true })
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	chargedByUs := r.account(0)
	for _, account := range []*account{a, chargedByUs} {
		account.unbind()
		r.ok(r.Cancel(r.ctx, account.id))
	}
	r.pass(5 * day)
	r.flagged(FlagNotRemoved)
	r.ok(r.Dismiss(r.ctx, Flag{Kind: FlagNotRemoved, SubscriptionID: a.id}))

	r.ok(r.SaveCustomer(r.ctx, "ayu", r.sim.Rebind(a.token)))
	r.pass(0)
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA deducted after Cancel")
	assert.Len(t, r.heard(EventFlagCleared), 1)
}

func TestSavingATokenAgainUndoesNoUnbinding(t *testing.T) {
	r := newRig(t)
	a := r.account(100_000)
	b := a.lostCycle()
	b.remind(r.now().Add(time.Hour))
	a.unbind()
	a.save()
	r.pass(3 * day)
	assert.Empty(t, r.heard(EventRebound))
	assert.Zero(t, r.sim.Requests(pathPay))
}

func TestSavingATokenAgainUndoesNoRefresh(t *testing.T) {
	r := newRig(t)
	a := r.unimported(100_000)
	token := r.sim.Rebind(a.token)
	token.AccessTokenExpiryTime = r.now().Add(2 * day)
	rows := []ImportRow{{Subscription{ID: a.id, CustomerID: "c", Title: "Gold", Price: price}, token}}
	r.ok(r.ImportAll(r.ctx, rows))
	r.pass(3 * day)
	fresh := must(r.read(r.ctx).accessToken("c"))
	assert.NotEqual(t, token.AccessToken, fresh)
	r.ok(r.ImportAll(r.ctx, rows))
	b := a.newCycle()
	r.pass(3 * day)
	b.is(InvoicePaid)
}

func TestLostUnbindNotice(t *testing.T) {
	r := newRig(t)
	a := r.account(100_000)
	r.ok(r.SaveCustomer(r.ctx, must(r.Subscription(r.ctx, a.id)).CustomerID, r.sim.Rebind(a.token)))
	b := a.newCycle()
	r.ok(r.sim.Unbind(a.token))
	r.pass(3 * day)
	b.charged()
	assert.Len(t, r.heard(EventNeedsRebinding), 1)
}

func TestRefundKeepsWithinAMarkedPayment(t *testing.T) {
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

func TestCycleDueInAPause(t *testing.T) {
	r := newRig(t)
	a := r.account(100_000)
	r.ok(r.Pause(r.ctx, a.id))
	b := a.lostCycle()
	r.pass(5 * time.Hour)
	r.ok(r.Resume(r.ctx, a.id))
	b.remind(b.due)
	r.pass(time.Hour)
	b.charged()
}

func TestCorrectedTimeMovesTheDeadline(t *testing.T) {
	r := newRig(t)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, danatest.Fault{Code: "INVALID_SUBSCRIPTION_SCHEDULE"})
	r.pass(0)
	b.remind(r.now().Add(3 * day))
	r.fail(pathPay, 1, danatest.Fault{Code: "REQUEST_TRAFFIC_EXCEED_LIMIT"})
	r.pass(4 * day)
	b.is(InvoicePaid)
}

func TestNoResendOfAnOrderTheHistoryShowsPaid(t *testing.T) {
	r := newRig(t)
	r.sim.SetQuirks(danatest.QuirkRepeatChargesAgain)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostReply)
	r.pass(time.Hour)
	b.charged("-1")
}

func TestUpgradeHeedsAPaidFlag(t *testing.T) {
	r := newRig(t)
	bills := r.load(dump("service")+`
		UPDATE invoices SET due_at = changed_at + 7200000 WHERE transaction_id = 'trx-000018';
		INSERT INTO flags SELECT transaction_id, subscription_id, 'DANA shows it paid, but the invoice is scheduled', FALSE FROM invoices WHERE transaction_id = 'trx-000018';`, nil)
	b := bills["future"]
	r.ok(b.collect("support-1", price))
	r.pass(3 * time.Hour)
	b.charged("support-1")
}

func TestRetryOverrulesAStrayPayment(t *testing.T) {
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.ok(r.onPaid(r.ctx, dana.PaymentNotice{SubscriptionID: b.id, MerchantTransID: "never-listed", Amount: price}))
	b.remind(b.due)
	r.pass(day)
	b.charged()
	r.flagged(FlagStuck)
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.pass(time.Minute)
	b.charged("-1")
}

func TestUnbindByTheMerchant(t *testing.T) {
	r := newRig(t)
	b := r.account(100_000).newCycle()
	id := must(r.Subscription(r.ctx, b.id)).CustomerID
	r.ok(r.Unbind(r.ctx, id, "device-1"))
	r.ok(r.Unbind(r.ctx, id, "device-1"))
	r.pass(day)
	assert.Equal(t, [2]int{1, 0}, [2]int{r.sim.Requests(danatest.PathUnbind), r.sim.Requests(pathPay)})
	assert.True(t, must(r.Customer(r.ctx, id)).NeedsRebinding)
	assert.Len(t, r.heard(EventUnbound), 1)
	assert.Empty(t, r.heard(EventNeedsRebinding))
}

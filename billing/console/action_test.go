package console

import (
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/danatest"
)

const home = "?q=customer-1"

func TestARefundThatIsSentManyTimesIsMadeOnce(t *testing.T) {
	r := newRig(t)
	r.bill("customer-1", 100_000)
	part := r.open(r.button(home, "refund") + "&amount=Rp10.000")
	assert.Contains(t, part.text(), "Refund Rp10.000?")
	otherPart := r.open(r.button(home, "refund") + "&amount=5000")
	assert.Equal(t, part.fields.Get("seen"), otherPart.fields.Get("seen"))

	var posts sync.WaitGroup
	for range 8 {
		instance := r.instance(Config{Authorize: support})
		posts.Go(func() { assert.Equal(t, http.StatusSeeOther, instance.post(part).Code) })
	}
	posts.Wait()
	r.work()
	assert.Equal(t, http.StatusSeeOther, r.post(part).Code)
	assert.Equal(t, http.StatusConflict, r.post(otherPart).Code, "whoever asked for it had not seen the first")
	r.work()
	assert.Equal(t, []dana.Money{dana.IDR(10_000)}, r.moved(danatest.EntryRefund))
	assert.Equal(t, "console-"+part.fields.Get("seen"), r.refunds()[0].ID, "any instance gives it this id")
	assert.Equal(t, []billing.EventType{billing.EventRefundScheduled}, r.bySupport())

	assert.Contains(t, r.act(home, "refund").text(), "Refund of Rp39.000 scheduled")
	r.work()
	assert.Equal(t, []dana.Money{dana.IDR(10_000), dana.IDR(39_000)}, r.moved(danatest.EntryRefund))
	assert.NotContains(t, r.get(home).actions(), "refund")
}

func TestARefundNeedsAGoodAmount(t *testing.T) {
	r := newRig(t)
	r.bill("customer-1", 100_000)
	f := r.open(r.button(home, "refund"))
	for amount, problem := range map[string]string{"49.001": "Rp49.001 is more than the Rp49.000 that is left", "0": "not an amount", "ten": "not an amount"} {
		f.fields.Set("amount", amount)
		for _, a := range []answer{r.get(f.url + "&amount=" + amount), r.post(f)} {
			assert.Equal(t, http.StatusBadRequest, a.Code)
			assert.Contains(t, a.text(), problem)
		}
	}
	assert.Empty(t, r.refunds())
}

func TestACancelledRefundIsNotRevivedByItsForm(t *testing.T) {
	r := newRig(t)
	r.bill("customer-1", 100_000)
	refund := r.open(r.button(home, "refund"))
	r.post(refund)
	assert.Contains(t, r.act(home, "cancel-refund").text(), "Refund of Rp49.000 failed")
	assert.Equal(t, http.StatusConflict, r.post(refund).Code)
	r.work()
	assert.Empty(t, r.moved(danatest.EntryRefund))

	r.act(home, "refund")
	cancel := r.open(r.button(home, "cancel-refund"))
	r.DANA.Inject(danatest.PathRefundPayment, danatest.Fault{Drop: true, Commit: true})
	r.work()
	assert.Equal(t, http.StatusConflict, r.post(cancel).Code, "it has been sent since")
	assert.Contains(t, r.open(r.button(home, "cancel-refund")).text(), "may have reached DANA")
}

func TestARetryShowsTheLastOrdersAmountBesideThePrice(t *testing.T) {
	r := newRig(t)
	inv, _ := r.bill("customer-1", 0)
	require.NoError(t, r.Engine.SetPrice(t.Context(), inv.SubscriptionID, dana.IDR(30_000)))
	assert.Contains(t, r.open(r.button(home, "retry")).text(), "Charge Rp30.000 or Rp49.000 now?")
}

func TestARetryThatIsSentAgainMakesNoFurtherOrder(t *testing.T) {
	r := newRig(t)
	inv, token := r.bill("customer-1", 0)
	retry := r.open(r.button(home, "retry"))
	assert.Contains(t, retry.text(), "Charge Rp49.000 now?")
	assert.Equal(t, http.StatusSeeOther, r.post(retry).Code)
	r.work()
	require.Equal(t, billing.InvoiceFailed, r.invoice(inv).State)

	r.DANA.SetBalance(token, dana.IDR(200_000))
	again := r.instance(Config{Authorize: support}).post(retry)
	assert.Equal(t, http.StatusConflict, again.Code)
	assert.Contains(t, again.text(), "by support")
	r.work()
	assert.Empty(t, r.moved(danatest.EntryCharge))

	retry = r.open(r.button(home, "retry"))
	require.NoError(t, r.Engine.Import(t.Context(), billing.Subscription{ID: inv.SubscriptionID, CustomerID: "customer-1", Title: "Test plan", Price: dana.IDR(60_000)}))
	assert.Equal(t, http.StatusConflict, r.post(retry).Code, "the amount that was shown is out of date")
	r.act(home, "retry")
	r.work()
	assert.Equal(t, []dana.Money{dana.IDR(60_000)}, r.moved(danatest.EntryCharge))
}

func TestMarkPaidAndGiveUp(t *testing.T) {
	r := newRig(t)
	inv, _ := r.bill("customer-1", 0)
	stale := r.open(r.button(home, "mark-paid"))
	assert.Contains(t, r.act(home, "give-up").text(), "Rp49.000 cancelled")
	assert.Equal(t, http.StatusConflict, r.post(stale).Code)

	a := r.act(home, "mark-paid")
	assert.Contains(t, a.text(), "Has access to Test plan")
	assert.NotContains(t, a.actions(), "refund")
	name := r.open(r.button(home, "name-payment"))
	name.fields.Set("payment", " payment-1 ")
	r.post(name)
	assert.Equal(t, "payment-1", r.invoice(inv).AcquirementID)
	assert.Contains(t, r.get(home).actions(), "refund")
	assert.Subset(t, r.bySupport(), []billing.EventType{billing.EventInvoiceCancelled, billing.EventPaid, billing.EventInvoiceUpdated})
}

func TestASubscriptionFromPauseToErasure(t *testing.T) {
	r := newRig(t)
	inv, _ := r.bill("customer-1", 100_000)
	pause := r.open(r.button(home, "pause"))
	r.post(pause)
	assert.Contains(t, r.get(home).text(), "Test plan paused")
	r.act(home, "resume")
	assert.Equal(t, http.StatusConflict, r.post(pause).Code, "although it is active again")
	assert.Contains(t, r.act(home, "cancel-at-period-end").text(), "active ends on "+date(inv.PeriodEnd))
	assert.NotContains(t, r.act(home, "resume").text(), "ends on")

	refused := r.post(r.open(r.button(home, "erase")))
	assert.Equal(t, http.StatusConflict, refused.Code)
	assert.Contains(t, refused.all(`id="problem"[^>]*>(.+)</p>`)[0], inv.SubscriptionID)

	assert.Contains(t, r.act(home, "cancel").text(), "Test plan cancelled")
	assert.Subset(t, r.bySupport(), []billing.EventType{billing.EventPaused, billing.EventResumed, billing.EventCancelled})
	require.NoError(t, r.Advance(t.Context(), 32*24*time.Hour))
	erase := r.open(r.button(home, "erase"))
	assert.Equal(t, "?done=erase", r.post(erase).Header().Get("Location"))
	assert.Contains(t, r.post(erase).text(), "erased already")
	assert.Contains(t, r.get(home).text(), "Nothing has this id.")
	books := r.get(link("q", inv.OrderID))
	assert.Contains(t, books.text(), "Rp49.000 paid")
	assert.NotContains(t, books.html, "customer-1")
}

func TestFlagsAreDealtWithOneByOne(t *testing.T) {
	r := newRig(t)
	r.remind("unknown", "cycle-1")
	r.remind("unknown", "cycle-2")
	dismiss := r.open(r.button("?q=cycle-1", "dismiss"))
	assert.Equal(t, "?done=dismiss", r.post(dismiss).Header().Get("Location"))
	assert.Contains(t, r.post(dismiss).text(), "dismissed already")
	assert.Equal(t, []string{"cycle-2"}, r.get("").all(`<code>cycle (.*)</code>`))
	assert.Equal(t, []billing.EventType{billing.EventFlagDismissed}, r.bySupport())

	inv, _ := r.bill("customer-1", 100_000)
	r.DANA.SetNotifyURL("") // the next reminder is lost
	must(r.DANA.NextCycle(inv.SubscriptionID))
	require.NoError(t, r.Advance(t.Context(), 3*24*time.Hour))
	require.Equal(t, []string{"no_invoice"}, r.get(home).all(`data-flag="([^"]*)"`))
	r.act("", "retry")
	r.work()
	assert.Equal(t, []dana.Money{price, price}, r.moved(danatest.EntryCharge))
	assert.Empty(t, r.get(home).all(`data-flag="([^"]*)"`))
}

func TestACycleFromBeforeTheImportIsChargedFromItsFlag(t *testing.T) {
	r := newRig(t)
	token := r.DANA.NewCustomer(dana.IDR(100_000))
	id := r.DANA.NewSubscription(token, price, price)
	_, err := r.DANA.NextCycle(id)
	require.ErrorContains(t, err, "not acknowledged")
	assert.Equal(t, []string{"dismiss"}, r.get("").actions())

	require.NoError(t, r.Engine.ImportAll(t.Context(), []billing.ImportRow{{
		Subscription: billing.Subscription{ID: id, CustomerID: "customer-1", Title: "Gold", Price: price}, Token: dana.Token{AccessToken: token},
	}}))
	r.act("", "retry")
	r.work()
	assert.Equal(t, []dana.Money{price}, r.moved(danatest.EntryCharge))
	assert.Contains(t, r.get("").text(), "all is well")
}

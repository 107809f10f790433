// Package consolepage tests the pages of billing/console in a browser. It is here so
// that the billing module need not depend on chromedp.
package consolepage

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/billing/console"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/examples/billing/internal/browser"
)

const day = 24 * time.Hour

var price, funds = dana.IDR(49_000), dana.IDR(500_000)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// desk is a person at the console.
type desk struct {
	*browser.Tab
	rig *billingtest.Rig
	t   *testing.T
}

func (d desk) subscribe(customerID string, balance dana.Money) (id string, token dana.Secret) {
	id, token, err := d.rig.NewSubscription(d.t.Context(), customerID, price, balance)
	require.NoError(d.t, err)
	return id, token
}

func (d desk) pass(duration time.Duration) {
	require.NoError(d.t, d.rig.Advance(d.t.Context(), duration))
}

// passToNextMonth moves the clock to the start of that day of the next month in Jakarta.
func (d desk) passToNextMonth(dayOfMonth int) {
	now := d.rig.Now().In(time.FixedZone("WIB", 7*60*60))
	d.pass(time.Date(now.Year(), now.Month()+1, dayOfMonth, 0, 0, 0, 0, now.Location()).Sub(now))
}

// collect charges an invoice's cycle as another system would, and returns DANA's id for the payment.
func (d desk) collect(inv billing.Invoice, orderID string) string {
	return must(d.rig.DANA.Client().CreateScheduledPayment(d.t.Context(), dana.CreateScheduledPaymentRequest{
		SubscriptionID: inv.SubscriptionID, TransactionID: inv.TransactionID, Order: dana.Order{MerchantTransID: orderID, Title: "Test plan", Amount: price},
	})).AcquirementID
}

func (d desk) search(id string) {
	d.Type("[name=q]", id)
	d.Follow("header button")
}

// act presses a button, and confirms the question that it should lead to.
func (d desk) act(button, question string) {
	d.t.Helper()
	d.Follow(button)
	d.Await("h1", question)
	d.Follow("#confirm")
}

func TestADayAtTheSupportDesk(t *testing.T) {
	tab, ctx := browser.Open(t), t.Context()
	rig := must(billingtest.New(ctx, billing.Config{Logger: slog.New(slog.DiscardHandler)}))
	defer rig.Close()
	pages := must(console.New(rig.Engine, console.Config{Authorize: func(*http.Request) (string, error) { return "support", nil }}))
	server := httptest.NewServer(http.StripPrefix("/admin/billing", pages))
	defer server.Close()
	d := desk{tab, rig, t}
	d.passToNextMonth(20) // so that the month ends before any subscription misses a cycle

	id, unpaidToken := d.subscribe("locked-out", dana.IDR(0))
	unpaid := must(rig.NextCycle(ctx, id))
	d.pass(4 * day)
	id, twiceToken := d.subscribe("charged-twice", funds)
	d.collect(must(rig.NextCycle(ctx, id)), "old-system-1")
	id, lostToken := d.subscribe("reminder-lost-"+strings.Repeat("0123456789", 6), funds)
	must(rig.NextCycle(ctx, id))
	rig.DANA.SetNotifyURL("")
	must(rig.DANA.NextCycle(id))
	stray := dana.Reminder{SubscriptionID: "not-ours", TransactionID: "cycle-1", ScheduleTime: rig.Now()}
	rig.Engine.Handler().ServeHTTP(httptest.NewRecorder(), danatest.NewReminder(server.URL, stray))
	d.pass(3 * day)

	d.Visit(server.URL + "/admin/billing/")
	assert.Equal(t, "grid", d.Eval(`getComputedStyle(document.querySelector("header")).display`), "the security policy allows the style")
	assert.Equal(t, "no_invoice,no_subscription,paid_twice", d.Eval(`[...document.querySelectorAll("[data-flag]")].map(e => e.dataset.flag).sort()`))
	d.Fits("overview")
	d.Resize(browser.Phone)
	d.Fits("overview-phone")

	// Two of the flags, on a phone.
	d.act("[data-flag=no_subscription] [data-action=dismiss]", "Dismiss this flag?")
	d.Follow("[data-flag=no_invoice] [data-action=retry]")
	d.Fits("retry-phone")
	d.Follow("#confirm")
	d.Fits("customer-phone")
	d.pass(0)
	assert.Equal(t, dana.IDR(402_000), rig.DANA.Balance(lostToken))
	d.Resize(browser.Desktop)

	// "I was charged twice."
	d.search("charged-twice")
	d.Await("#invoices .badge", "paid", "Paid twice")
	d.Follow("[data-action=refund]")
	d.Click("summary")
	d.Type(".part [name=amount]", "9.000")
	d.Follow("#review")
	d.Await("#confirm", "Refund Rp9.000")
	assert.Contains(t, d.Eval(`document.querySelector("#warning").textContent`), "not the second one")
	d.Fits("refund")
	d.Follow("#confirm")
	d.act("[data-action=refund]", "Refund Rp40.000?")
	d.pass(0)
	d.AwaitReloading(".refunds .state", "accepted", "accepted")
	d.Fits("customer")
	assert.Equal(t, dana.IDR(451_000), rig.DANA.Balance(twiceToken))
	d.act("[data-action=dismiss]", "Dismiss this flag?")
	d.Await("#timeline .by", "by support", "by support", "by support")

	// "I paid and have no access."
	rig.DANA.SetNotifyURL("")
	rig.DANA.SetBalance(unpaidToken, funds)
	payment := d.collect(unpaid, "by-hand-1")
	d.search(unpaid.TransactionID)
	d.Await("#access b", "No access to Test plan")
	d.Follow("[data-action=mark-paid]")
	d.Type("[name=payment]", payment)
	d.Follow("#confirm")
	d.Await("#access b", "Has access to Test plan")

	// Last month's spreadsheet, from the URL that its form asks for.
	d.passToNextMonth(1)
	d.Follow(".brand")
	form := d.Eval(`(form => form.action.split("?")[0] + "?" + new URLSearchParams(new FormData(form)))(document.querySelector("#export form"))`)
	file := httptest.NewRecorder()
	pages.ServeHTTP(file, httptest.NewRequestWithContext(ctx, http.MethodGet, form, nil))
	assert.Contains(t, file.Body.String(), ",refund,-9000,IDR,charged-twice,")

	// "Forget me."
	d.search("locked-out")
	d.act("[data-action=erase]", "Erase this customer?")
	assert.Contains(t, d.Eval(`document.querySelector("#problem").textContent`), unpaid.SubscriptionID)
	d.Follow("#back")
	d.act("[data-action=cancel]", "Cancel this subscription for good?")
	d.pass(2 * day)
	d.act("[data-action=erase]", "Erase this customer?")
	d.Await("#done", "The customer is erased.")
	d.Await("#health", "all is well")
	d.search("locked-out")
	d.Await("#nothing b", "Nothing has this id.")
}

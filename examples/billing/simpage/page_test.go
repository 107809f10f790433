// Package simpage tests the page of `dana sim` in a browser. It is here so that the
// root module need not depend on chromedp.
package simpage

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/joho/godotenv"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/examples/billing/internal/browser"
	"github.com/dana/dana/internal/sim"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// rig is the simulator, and a merchant who charges only when a test says so.
type rig struct {
	t         *testing.T
	url       string
	config    dana.Config
	client    *dana.Client
	reminders chan dana.Reminder
}

func newRig(t *testing.T) rig {
	merchant := httptest.NewUnstartedServer(nil)
	t.Cleanup(merchant.Close)
	opts := sim.Options{Listen: "127.0.0.1:0", EnvFile: filepath.Join(t.TempDir(), "sim.env"), NotifyURL: "http://" + merchant.Listener.Addr().String()}
	out, in := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := sim.Run(t.Context(), opts, in)
		in.CloseWithError(err)
		done <- err
	}()
	t.Cleanup(func() { assert.NoError(t, <-done) })
	must(bufio.NewReader(out).ReadString('\n'))
	for name, value := range must(godotenv.Read(opts.EnvFile)) {
		t.Setenv(name, value)
	}

	r := rig{config: must(dana.ConfigFromEnv()), reminders: make(chan dana.Reminder, 16)}
	r.url, r.client = r.config.BaseURL, must(dana.NewClient(r.config, dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1})))
	accept := func(context.Context, dana.PaymentNotice) error { return nil }
	merchant.Config.Handler = r.client.NotificationHandler(dana.NotificationFuncs{
		Reminder: func(_ context.Context, reminder dana.Reminder) error { r.reminders <- reminder; return nil },
		Paid:     accept, Closed: accept,
	})
	merchant.Start()
	return r
}

func (r rig) post(path, body string, answer any) {
	resp, err := http.DefaultClient.Do(must(http.NewRequestWithContext(r.t.Context(), http.MethodPost, r.url+path, strings.NewReader(body))))
	require.NoError(r.t, err)
	defer resp.Body.Close()
	require.Equal(r.t, http.StatusOK, resp.StatusCode)
	require.NoError(r.t, json.NewDecoder(resp.Body).Decode(answer))
}

type customer struct {
	ID          string
	AccessToken dana.Secret
}

// customer has IDR 1,000,000.
func (r rig) customer() (c customer) {
	r.post("/api/customers", "", &c)
	return c
}

// subscriber opens the page of a new subscription.
func (r rig) subscriber(tab *browser.Tab) {
	var sub struct{ ID string }
	const price = `{"minor":2500000,"currency":"IDR"}`
	r.post("/api/subscriptions", fmt.Sprintf(`{"customerId":%q,"minPrice":%s,"maxPrice":%[2]s}`, r.customer().ID, price), &sub)
	tab.Visit(r.url + "/?subscription=" + url.QueryEscape(sub.ID))
}

func (r rig) reminder() dana.Reminder {
	select {
	case reminder := <-r.reminders:
		return reminder
	case <-time.After(30 * time.Second):
		r.t.Fatal("no reminder came")
		return dana.Reminder{}
	}
}

// nextCycle presses the button, and waits until the page has shown the effect.
func (r rig) nextCycle(tab *browser.Tab) dana.Reminder {
	tab.Click("[data-action=next-cycle]")
	reminder := r.reminder()
	tab.Await(`[data-cycle="`+reminder.TransactionID+`"] b`, "Unpaid")
	return reminder
}

func charge(ctx context.Context, client *dana.Client, cycle dana.Reminder, orderID, title string) error {
	_, err := client.CreateScheduledPayment(ctx, dana.CreateScheduledPaymentRequest{
		SubscriptionID: cycle.SubscriptionID, TransactionID: cycle.TransactionID,
		Order: dana.Order{MerchantTransID: orderID, Title: title, Amount: dana.IDR(25_000)},
	})
	return err
}

func (r rig) charge(cycle dana.Reminder, orderID string) error {
	return charge(r.t.Context(), r.client, cycle, orderID, "Gold plan")
}

const (
	balance      = "[data-field=balance]"
	callOutcomes = "#timeline [data-kind=call] [data-field=outcome]"
	money        = "#timeline [data-kind=money] b"
	charged      = "Charged IDR 25,000.00"
)

// TestPage shares one browser and one simulator, since starting them takes longest.
func TestPage(t *testing.T) {
	tab := browser.Open(t)
	r := newRig(t)
	for name, test := range map[string]func(*testing.T, rig, *browser.Tab){
		"next cycle and live updates": nextCycleAndLiveUpdates,
		"empty wallet":                emptyWallet,
		"ended subscription":          endedSubscription,
		"lost reply":                  lostReply,
		"redelivery":                  redelivery,
		"paid twice":                  paidTwice,
		"merchant's text":             merchantsText,
		"reset":                       reset,
	} {
		t.Run(name, func(t *testing.T) {
			r.t = t
			r.post("/api/reset", "", new(struct{}))
			test(t, r, tab.For(t))
		})
	}
}

func nextCycleAndLiveUpdates(t *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	tab.Eval("window.notReloaded = true")
	require.NoError(t, r.charge(r.nextCycle(tab), "order-1"))
	tab.Await(money, charged)
	tab.Await("[data-cycle] b", "IDR 25,000.00")
	tab.Await("#timeline [data-kind=notice] [data-field=outcome]", "acknowledged", "acknowledged")

	tab.Click("[data-kind=call] summary")
	r.customer()
	tab.Await("[data-customer] "+balance, "IDR 1,000,000.00", "IDR 975,000.00")
	tab.Await("details[open] [data-field=outcome]", "success")
	assert.Equal(t, "true", tab.Eval("window.notReloaded"))
}

func emptyWallet(t *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	tab.Click("[data-action=empty-wallet]")
	tab.Await(balance, "IDR 0.00")
	assert.Equal(t, dana.ActionCheckFunds, dana.ActionOf(r.charge(r.nextCycle(tab), "order-1")))
	tab.Await(callOutcomes, "BALANCE_NOT_ENOUGH")
	tab.Await(money)
	tab.Click("[data-action=fill-wallet]")
	tab.Await(balance, "IDR 1,000,000.00")
}

func endedSubscription(t *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	cycle := r.nextCycle(tab)
	tab.Click("[data-action=end-subscription]")
	tab.Await("h1 .badge", "removed")
	tab.Await("[data-action=end-subscription], [data-action=next-cycle]")
	require.ErrorIs(t, r.charge(cycle, "order-1"), dana.ErrSubscriptionNotExist)
}

func lostReply(t *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	tab.Click("#lose-reply")
	tab.Click("#clear-faults")
	tab.Await("#clear-faults")
	tab.Click("#lose-reply")
	tab.Await("#clear-faults", "1 fault queued ×")

	cycle := r.nextCycle(tab)
	assert.Equal(t, dana.Pending, dana.DispositionOf(r.charge(cycle, "order-1")))
	require.NoError(t, r.charge(cycle, "order-1"))
	tab.Await(callOutcomes, "success", "reply lost")
	tab.Await(money, charged)
	tab.Await("#clear-faults")
}

func redelivery(t *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	cycle := r.nextCycle(tab)
	tab.Click("[data-action=redeliver]")
	assert.Equal(t, cycle.TransactionID, r.reminder().TransactionID)
	tab.Await("#timeline [data-kind=notice] [data-field=outcome]", "acknowledged, sent 2 times")
}

func paidTwice(t *testing.T, r rig, tab *browser.Tab) {
	isRed := func() bool {
		var red, green, blue int
		must(fmt.Sscanf(tab.Eval(`getComputedStyle(document.querySelector("[data-cycle]")).backgroundColor`), "rgb(%d, %d, %d)", &red, &green, &blue))
		return red > 3*max(green, blue)
	}
	r.subscriber(tab)
	cycle := r.nextCycle(tab)
	require.NoError(t, r.charge(cycle, "order-1"))
	tab.Await(money, charged)
	tab.Await("[data-paid-twice=true]")
	assert.False(t, isRed())

	require.NoError(t, r.charge(cycle, "order-2"))
	tab.Await("[data-cycle][data-paid-twice=true] b", "IDR 50,000.00")
	tab.Await("#timeline [data-paid-twice=true] [data-field=outcome]", "paid twice", "paid twice")
	tab.Await("[data-subscription][data-paid-twice=true] small", "paid twice · 1 cycle")
	assert.True(t, isRed())
}

// merchantsText looks at the page both as it updates itself and as it is first loaded.
func merchantsText(t *testing.T, r rig, tab *browser.Tab) {
	const markup = `<i id=markup>Tea &amp; "cake"</i>`
	tab.Visit(r.url)
	price := dana.IDR(25_000)
	sub := must(r.client.CreateSubscription(t.Context(), dana.CreateSubscriptionRequest{
		AccessToken: r.customer().AccessToken, MerchantTransID: "signup-1", Interval: dana.Monthly(1),
		Goods: dana.SubscriptionGoods{ExtGoodsID: "tea", Name: markup, MinPrice: price, MaxPrice: price},
	}))
	r.config.Signer = r.config.Card.Signer
	cycle := dana.Reminder{SubscriptionID: sub.SubscriptionID, TransactionID: "trx-1"}
	require.Error(t, charge(t.Context(), must(dana.NewClient(r.config)), cycle, "order-1", markup))

	tab.Await("[data-refused=true] b", "Scheduled payment")
	tab.Await("[data-subscription] [data-field=title]", markup)
	tab.Await("#markup")
	tab.Visit(r.url + "/?subscription=" + url.QueryEscape(sub.SubscriptionID))
	tab.Await("[data-field=title]", markup, markup)
	tab.Await("#markup")

	tab.Visit(r.url + "/?refused")
	tab.Await("#timeline [data-kind] b", "Scheduled payment")
	tab.Click("#timeline summary")
	assert.Contains(t, tab.Eval(`document.querySelector("[data-field=reason]").innerText`), "not made with DANA_PRIVATE_KEY")
	assert.Contains(t, tab.Eval(`document.querySelector("[data-field=hashed]").innerText`), "id=markup")
	tab.Await("#markup")
}

func reset(_ *testing.T, r rig, tab *browser.Tab) {
	r.subscriber(tab)
	tab.Confirm("#reset", false)
	r.nextCycle(tab)
	tab.Confirm("#reset", true)
	tab.Await("[data-customer], [data-cycle], #timeline [data-kind]")
}

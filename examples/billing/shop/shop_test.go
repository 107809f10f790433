package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/danatest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type site struct {
	*billingtest.Rig
	t   *testing.T
	url string
	// outbox has a line for each mail.
	outbox *outbox
}

type outbox struct {
	sync.Mutex
	text string
}

func (o *outbox) Write(mail []byte) (int, error) {
	o.Lock()
	defer o.Unlock()
	o.text += string(mail)
	return len(mail), nil
}

func newSite(t *testing.T) *site {
	s, mails := new(shop), new(outbox)
	rig := must(billingtest.New(t.Context(), billing.Config{OnEvent: mailer{s, mails}.onEvent}))
	t.Cleanup(func() { assert.NoError(t, rig.Close()) })
	server := httptest.NewUnstartedServer(nil)
	*s = shop{rig.DANA.Client(), rig.Engine, "http://" + server.Listener.Addr().String()}
	server.Config.Handler = s.handler()
	server.Start()
	t.Cleanup(server.Close)
	return &site{rig, t, s.url, mails}
}

func (s *site) subscriptions() []billing.Subscription {
	return must(s.Engine.Subscriptions(s.t.Context(), billing.Query{})).Items
}

// visitor keeps cookies, and follows no redirect.
type visitor struct {
	*site
	client *http.Client
}

func (s *site) newVisitor() visitor {
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return visitor{s, &http.Client{Jar: must(cookiejar.New(nil)), CheckRedirect: stay}}
}

type answer struct {
	status         int
	location, body string
}

func (v visitor) send(method, path, form string, header ...string) answer {
	req := must(http.NewRequestWithContext(v.t.Context(), method, v.url+path, strings.NewReader(form)))
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if len(header) > 0 {
		req.Header.Set(header[0], header[1])
	}
	resp, err := v.client.Do(req)
	require.NoError(v.t, err)
	defer resp.Body.Close()
	return answer{resp.StatusCode, resp.Header.Get("Location"), string(must(io.ReadAll(resp.Body)))}
}

// approveBinding returns the path to which DANA sends the visitor back.
func (v visitor) approveBinding() string {
	return must(v.DANA.Approve(v.send("POST", "/bind", "").location)).RequestURI()
}

func (v visitor) bound() bool { return !strings.Contains(v.send("GET", "/", "").body, `id="bind"`) }

func TestBindingBelongsToOneSessionAndWorksOnce(t *testing.T) {
	s := newSite(t)
	owner, other := s.newVisitor(), s.newVisitor()
	back := owner.approveBinding()

	assert.Equal(t, http.StatusBadRequest, other.send("GET", back, "").status, "with no binding of their own")
	other.send("POST", "/bind", "")
	assert.Equal(t, http.StatusBadRequest, other.send("GET", back, "").status, "with a binding of their own")
	home := must(url.Parse(s.url))
	for _, c := range owner.client.Jar.Cookies(home) {
		if c.Name == "shop-binding" {
			other.client.Jar.SetCookies(home, []*http.Cookie{c})
		}
	}
	assert.Equal(t, http.StatusBadRequest, other.send("GET", back, "").status, "with the state of another login")
	assert.False(t, other.bound())

	assert.Equal(t, "/", owner.send("GET", back, "").location)
	assert.True(t, owner.bound())
	assert.Equal(t, http.StatusBadRequest, owner.send("GET", back, "").status)
	assert.Equal(t, 1, s.DANA.Requests(danatest.PathApplyToken))
}

func TestOneSubscriptionThatOnlyItsCustomerSeesOrCancels(t *testing.T) {
	s := newSite(t)
	owner, other := s.newVisitor(), s.newVisitor()
	assert.Equal(t, http.StatusNotFound, owner.send("POST", "/subscribe", "").status)
	owner.send("GET", owner.approveBinding(), "")

	owner.send("POST", "/subscribe", "")
	must(s.DANA.Approve(owner.send("POST", "/subscribe", "").location))
	s.DANA.Notices() // which waits for the payment's notice
	assert.Equal(t, http.StatusConflict, owner.send("POST", "/subscribe", "").status)
	require.Len(t, s.subscriptions(), 1)
	id := s.subscriptions()[0].ID

	assert.Contains(t, owner.send("GET", "/", "").body, `id="invoices"`)
	assert.NotContains(t, other.send("GET", "/", "").body, "<table")
	assert.Equal(t, http.StatusForbidden, other.send("GET", "/members", "").status)
	for _, path := range []string{"/cancel", "/cancel-at-period-end", "/keep"} {
		assert.Equal(t, http.StatusNotFound, other.send("POST", path, "id="+id).status)
	}
	assert.Equal(t, http.StatusForbidden, owner.send("POST", "/cancel", "id="+id, "Sec-Fetch-Site", "cross-site").status)
	assert.Equal(t, billing.SubscriptionActive, s.subscriptions()[0].State)

	assert.Equal(t, "/", owner.send("POST", "/cancel", "id="+id).location)
	assert.Equal(t, billing.SubscriptionCancelled, s.subscriptions()[0].State)
	owner.send("POST", "/subscribe", "")
	assert.Len(t, s.subscriptions(), 2)
}

// join makes the visitor a member, and returns their subscription.
func (v visitor) join() billing.Subscription {
	v.send("GET", v.approveBinding(), "")
	must(v.DANA.Approve(v.send("POST", "/subscribe", "").location))
	v.pass(0)
	return must(v.Engine.Subscriptions(v.t.Context(), billing.Query{SubscriptionState: billing.SubscriptionActive})).Items[0]
}

func (s *site) pass(d time.Duration) { require.NoError(s.t, s.Advance(s.t.Context(), d)) }

func (v visitor) home() string { return v.send("GET", "/", "").body }

func (v visitor) member() bool { return v.send("GET", "/members", "").status == http.StatusOK }

const day = 24 * time.Hour

func TestCancellingAtPeriodEndAndItsUndoing(t *testing.T) {
	v := newSite(t).newVisitor()
	sub := v.join()
	assert.Contains(t, v.home(), "renews on "+date(sub.PaidThrough)+" for Rp25.000.")
	v.send("POST", "/cancel-at-period-end", "id="+sub.ID)
	assert.Contains(t, v.home(), "ends on "+date(sub.PaidThrough))
	v.send("POST", "/keep", "id="+sub.ID)
	assert.Contains(t, v.home(), "renews on")

	require.NoError(t, v.Engine.Pause(t.Context(), sub.ID))
	v.send("POST", "/keep", "id="+sub.ID)
	assert.Contains(t, v.home(), "is paused", "only the staff end their pause")
	require.NoError(t, v.Engine.Resume(t.Context(), sub.ID))

	v.send("POST", "/cancel-at-period-end", "id="+sub.ID)
	v.pass(27 * day)
	assert.True(t, v.member())
	v.pass(5 * day)
	assert.False(t, v.member())
	assert.Contains(t, v.outbox.text, "Thank you for your payment of Rp25.000.")
	assert.Contains(t, v.outbox.text, "Your membership has ended.")
}

func TestPayingAfterADecline(t *testing.T) {
	v := newSite(t).newVisitor()
	v.join()
	declined := danatest.Fault{Code: "BALANCE_NOT_ENOUGH"}
	v.DANA.Inject(danatest.PathCreateScheduledPayment, declined, declined, declined)
	require.NoError(t, v.AdvanceMonths(t.Context(), 1))
	assert.True(t, v.member(), "during the grace")
	assert.Contains(t, v.outbox.text, "DANA declined your payment of Rp25.000.")
	v.pass(4 * day)
	assert.False(t, v.member())
	assert.Contains(t, v.home(), "Pay Rp25.000 now")

	for range 2 {
		assert.Equal(t, "/", v.send("POST", "/pay", "").location)
		assert.Equal(t, "/", v.send("POST", "/pay", "").location)
		v.pass(0)
	}
	assert.True(t, v.member())
	assert.Len(t, v.DANA.Ledger(), 2)

	late := new(outbox)
	for event, err := range billing.All(t.Context(), v.Engine.Events, billing.Query{}) {
		require.NoError(t, err)
		require.NoError(t, mailer{&shop{engine: v.Engine}, late}.onEvent(t.Context(), event))
	}
	assert.NotRegexp(t, "declined|ended", late.text, "bad news that comes late is not sent")
}

func TestReturningToACheckoutAfterAPriceChange(t *testing.T) {
	defer func(before dana.Money) { price = before }(price)
	for _, away := range []time.Duration{time.Minute, 3 * day} {
		price = dana.IDR(25_000)
		v := newSite(t).newVisitor()
		v.send("GET", v.approveBinding(), "")
		v.send("POST", "/subscribe", "")
		v.pass(away)

		price = dana.IDR(30_000)
		assert.Equal(t, http.StatusSeeOther, v.send("POST", "/subscribe", "").status)
		must(v.DANA.Approve(v.send("POST", "/subscribe", "").location))
		v.pass(day)
		assert.Contains(t, v.home(), "for Rp30.000.")
		assert.Len(t, v.subscriptions(), 2)
		assert.Empty(t, must(v.Engine.Health(t.Context())).Problems)
	}
}

func TestClicksAtOnceMakeOneSubscription(t *testing.T) {
	v := newSite(t).newVisitor()
	v.send("GET", v.approveBinding(), "")
	var clicks sync.WaitGroup
	for range 4 {
		clicks.Go(func() { v.send("POST", "/subscribe", "") })
	}
	clicks.Wait()
	assert.Len(t, v.subscriptions(), 1)
}

func TestAnotherWalletIsExplained(t *testing.T) {
	v := newSite(t).newVisitor()
	v.join()
	a := v.send("GET", v.approveBinding(), "") // the simulator's page makes a new wallet each time
	assert.Equal(t, http.StatusConflict, a.status)
	assert.Contains(t, a.body, "another DANA account")
}

func TestAnErasedCustomerLeavesNoIDAndCanReturn(t *testing.T) {
	v := newSite(t).newVisitor()
	sub := v.join()
	assert.NotContains(t, sub.SignupID, sub.CustomerID)
	v.send("POST", "/cancel", "id="+sub.ID)
	v.pass(32 * day)
	require.NoError(t, v.Engine.Erase(t.Context(), sub.CustomerID))
	assert.NotEqual(t, sub.SignupID, v.join().SignupID)
	assert.True(t, v.member())
}

func TestDatesAreJakartas(t *testing.T) {
	assert.Equal(t, "1 February 2027", date(time.Date(2027, 1, 31, 17, 0, 0, 0, time.UTC)))
}

func TestTheConsoleNeedsAPasswordUnlessSimulated(t *testing.T) {
	s := &shop{engine: newSite(t).Engine}
	for _, c := range []struct {
		password, name, given string
		simulated             bool
		want                  int
	}{
		{"", "support", "", false, http.StatusNotFound},
		{"", "", "", true, http.StatusOK},
		{"right", "support", "right", false, http.StatusOK},
		{"right", "support", "wrong", false, http.StatusUnauthorized},
		{"right", "support", "", true, http.StatusUnauthorized},
		{"right", "", "right", false, http.StatusUnauthorized},
	} {
		mux, w, r := http.NewServeMux(), httptest.NewRecorder(), httptest.NewRequestWithContext(t.Context(), "GET", "/console/", nil)
		must(s.mountConsole(mux, c.password, c.simulated))
		r.SetBasicAuth(c.name, c.given)
		mux.ServeHTTP(w, r)
		assert.Equal(t, c.want, w.Code, "%+v", c)
	}
}

func TestCookiesOverHTTPS(t *testing.T) {
	w := httptest.NewRecorder()
	(&shop{url: "https://shop.example"}).setCookie(w, "session", "x", 60)
	assert.Equal(t, "__Host-shop-session=x; Path=/; Max-Age=60; HttpOnly; Secure; SameSite=Lax", w.Header().Get("Set-Cookie"))
}

func TestOnlyTheSandboxMayGoWithoutATokenKey(t *testing.T) {
	sim := danatest.NewServer()
	defer sim.Close()
	for _, pair := range append(sim.Environ(), "SHOP_TOKEN_KEY=") {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	require.NoError(t, configure(new(billing.Config)))
	t.Setenv("DANA_ENVIRONMENT", "production")
	require.ErrorContains(t, configure(new(billing.Config)), "SHOP_TOKEN_KEY")

	t.Setenv("SHOP_TOKEN_KEY", strings.Repeat("A", 43)+"=")
	var config billing.Config
	require.NoError(t, configure(&config))
	assert.Equal(t, [][]byte{make([]byte, 32)}, config.TokenKeys)
}

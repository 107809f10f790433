package main

import (
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
}

func newSite(t *testing.T) *site {
	rig := must(billingtest.New(t.Context(), billing.Config{}))
	t.Cleanup(func() { assert.NoError(t, rig.Close()) })
	server := httptest.NewUnstartedServer(nil)
	s := &shop{rig.DANA.Client(), rig.Engine, "http://" + server.Listener.Addr().String()}
	server.Config.Handler = s.handler()
	server.Start()
	t.Cleanup(server.Close)
	return &site{rig, t, s.url}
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
	assert.Equal(t, http.StatusNotFound, other.send("POST", "/cancel", "id="+id).status)
	assert.Equal(t, http.StatusForbidden, owner.send("POST", "/cancel", "id="+id, "Sec-Fetch-Site", "cross-site").status)
	assert.Equal(t, billing.SubscriptionActive, s.subscriptions()[0].State)

	assert.Equal(t, "/", owner.send("POST", "/cancel", "id="+id).location)
	assert.Equal(t, billing.SubscriptionCancelled, s.subscriptions()[0].State)
	owner.send("POST", "/subscribe", "")
	assert.Len(t, s.subscriptions(), 2)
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

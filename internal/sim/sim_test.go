package sim

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

func TestIDsNeverRepeat(t *testing.T) {
	seen := map[string]bool{}
	collect := func(s *running) {
		c, sub := s.subscriber()
		cycle := ask[newCycle](s, "POST /api/subscriptions/"+sub+"/next-cycle")
		paid := must(s.pay(cycle.order(1)))
		card := must(s.client().TokenizationRecurring(t.Context(), dana.TokenizationRecurringRequest{
			UserID: "u", TokenID: 436, Reason: "renewal", MerchantReference: "r-1", Amount: dana.Money{Minor: 3050, Currency: "USD"},
		}))
		assert.Less(t, card.Order.ID, int64(1<<53))
		for _, id := range []string{c.ID, sub, cycle.TransactionID, paid.AcquirementID, s.notices()[0].ID, fmt.Sprint(card.Order.ID)} {
			assert.False(t, seen[id], id)
			seen[id] = true
		}
	}
	file := writeFile(t, credentials())
	for range 2 {
		s := start(t, Options{EnvFile: file})
		collect(s)
		s.ok("POST /api/reset")
		collect(s)
		s.stop()
	}
	assert.Len(t, seen, 24)

	inTest := danatest.NewServer()
	defer inTest.Close()
	assert.Equal(t, "sub-000002", inTest.NewSubscription(inTest.NewCustomer(dana.IDR(1)), dana.IDR(1), dana.IDR(1)))
}

func TestResetsWithinAMillisecondShareNoID(t *testing.T) {
	p, seen := must(newProcess(Options{Listen: "127.0.0.1:0", EnvFile: "unused"})), map[string]bool{}
	for range 100 {
		p.reset()
		w := p.world.Load()
		seen[w.NewSubscription(w.NewCustomer(dana.IDR(1)), dana.IDR(1), dana.IDR(1))] = true
	}
	assert.Len(t, seen, 100)
}

func TestBadOptions(t *testing.T) {
	taken := strings.TrimPrefix(start(t, Options{}).url, "http://")
	for want, opts := range map[string]Options{
		"must be a host and a port":        {Listen: "3262"},
		"choose another --listen":          {Listen: taken},
		"--public-url must be a whole URL": {PublicURL: "sim:3262"},
		"that starts with http://":         {PublicURL: "http://a$(id)b"},
		"--public-url must have no path":   {PublicURL: "http://sim/dana"},
		"--public-url must have a port":    {PublicURL: "http://sim:70000"},
		"--notify-url must be a whole URL": {NotifyURL: "/dana"},
		"no user name or password":         {NotifyURL: "http://me:hunter2@127.0.0.1/"},
		`--notify-host "*"`:                {NotifyHosts: []string{"*"}},
		`--allow-host "sim:3262"`:          {AllowHosts: []string{"sim:3262"}},
		`no quirk is named "blind"`:        {Quirks: []danatest.Quirk{"blind"}},
		"--redeliveries":                   {Redeliveries: -1},
	} {
		opts.EnvFile = filepath.Join(t.TempDir(), "sim.env")
		err := failure(t, opts)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
		assert.NoFileExists(t, opts.EnvFile, want)
	}
}

func TestLocalURL(t *testing.T) {
	for ip, want := range map[string]string{"0.0.0.0": "http://127.0.0.1:80", "::": "http://127.0.0.1:80", "::1": "http://[::1]:80", "192.0.2.1": "http://192.0.2.1:80"} {
		assert.Equal(t, want, localURL(&net.TCPAddr{IP: net.ParseIP(ip), Port: 80}))
	}
}

func TestRedeliveryEndsWithTheAcknowledgement(t *testing.T) {
	m := newMerchant(t)
	m.failures.Store(2)
	s := start(t, Options{NotifyURL: m.URL, Redeliveries: 20, firstWait: time.Millisecond})
	assert.Equal(t, `not acknowledged: HTTP 503 down {"password":"[redacted]"}`, strings.TrimSpace(s.cycle().DeliveryError))
	require.Eventually(t, func() bool { return s.notices()[0].Status == simhook.Acknowledged }, 10*time.Second, 5*time.Millisecond)
	assert.Never(t, func() bool { return m.got.Load() != 3 }, 100*time.Millisecond, 5*time.Millisecond)
}

func TestRedeliveryIsBounded(t *testing.T) {
	for _, limit := range []int{0, 3} {
		m := newMerchant(t)
		m.failures.Store(100)
		s := start(t, Options{NotifyURL: m.URL, Redeliveries: limit, firstWait: time.Millisecond})
		s.cycle()
		require.Eventually(t, func() bool { return s.notices()[0].Deliveries == limit+1 }, 10*time.Second, 5*time.Millisecond)
		assert.Never(t, func() bool { return int(m.got.Load()) != limit+1 }, 100*time.Millisecond, 5*time.Millisecond)
		assert.Equal(t, simhook.Failed, s.notices()[0].Status)
		assert.NotContains(t, s.ok("GET /api/notices")+s.ok("GET /"), "hunter2")
	}
}

func TestWithheldNoticeStaysWithheld(t *testing.T) {
	m := newMerchant(t)
	s := start(t, Options{NotifyURL: m.URL, Redeliveries: 20, firstWait: time.Millisecond})
	cycle := s.cycle()
	s.ok("POST /api/faults", `{"path":"`+danatest.PathCreateScheduledPayment+`","drop":true,"commit":true}`)
	_, err := s.pay(cycle.order(1))
	require.Equal(t, dana.Pending, dana.DispositionOf(err))
	assert.Len(t, ask[[]simhook.Entry](s, "GET /api/ledger"), 1)
	assert.Equal(t, "A fault closed the connection without a reply, after the request was carried out.", s.lastCall().Reason)
	assert.Never(t, func() bool { return m.got.Load() != 1 }, 100*time.Millisecond, 5*time.Millisecond)

	paid := s.notices()[1]
	assert.Equal(t, simhook.Withheld, paid.Status)
	assert.Equal(t, simhook.Acknowledged, ask[simhook.Notice](s, "POST /api/notices/"+paid.ID+"/redeliver").Status)
}

// TestNoticesLeaveLoopbackOnlyForNamedHosts connects every dial to the merchant
// on loopback, whatever host was asked for.
func TestNoticesLeaveLoopbackOnlyForNamedHosts(t *testing.T) {
	m := newMerchant(t)
	var dialled sync.Map
	s := start(t, Options{
		NotifyURL: "http://shop.test:81/dana", NotifyHosts: []string{"Worker.test"}, Redeliveries: 20, firstWait: time.Millisecond,
		dial: func(ctx context.Context, network, address string) (net.Conn, error) {
			dialled.Store(address, true)
			return new(net.Dialer).DialContext(ctx, network, m.Listener.Addr().String())
		},
	})
	cycle := s.cycle()
	for i, host := range []string{"worker.test", "other.test", "shop.test.other.test"} {
		order := cycle.order(i)
		order.NotificationURL = "https://" + host + "/dana"
		if i == 0 {
			order.NotificationURL = "http://" + host + "/dana"
		}
		must(s.pay(order))
	}
	var statuses, addresses []string
	for _, n := range s.notices() {
		statuses = append(statuses, n.Status)
	}
	assert.Equal(t, []string{simhook.Acknowledged, simhook.Acknowledged, simhook.Blocked, simhook.Blocked}, statuses)
	assert.Contains(t, s.notices()[2].Error, "--notify-host")

	status, answer := s.send("PATCH /api/settings", `{"notifyUrl":"http://other.test/dana"}`)
	assert.Equal(t, http.StatusBadRequest, status)
	assert.Contains(t, answer, "--notify-host other.test")
	s.ok("PATCH /api/settings", `{"notifyUrl":"http://worker.test/dana"}`)

	for address := range dialled.Range {
		addresses = append(addresses, address.(string))
	}
	assert.ElementsMatch(t, []string{"shop.test:81", "worker.test:80"}, addresses)
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	s := start(t, Options{PublicURL: "https://sim.test", AllowHosts: []string{"inner.test"}})
	const ok, forbidden = http.StatusOK, http.StatusForbidden
	var created int
	for _, c := range []struct {
		want    int
		request string
		headers []string
	}{
		{ok, "POST /api/customers", nil},
		{ok, "POST /api/customers", []string{"Origin", s.url, "Sec-Fetch-Site", "same-origin"}},
		{ok, "POST /api/customers", []string{"Origin", "https://sim.test"}}, // through a proxy that rewrites Host
		{ok, "POST /api/customers", []string{"Host", "sim.test"}},
		{ok, "POST /api/customers", []string{"Host", "inner.test:3262"}},
		{ok, "POST /api/customers", []string{"Host", "localhost:9", "Origin", "http://localhost:9"}},
		{forbidden, "POST /api/customers", []string{"Origin", "http://other.test"}},
		{forbidden, "POST /api/customers", []string{"Origin", "http://127.0.0.1:9"}},
		{forbidden, "POST /api/customers", []string{"Origin", "null"}},
		{forbidden, "POST /api/customers", []string{"Host", "other.test", "Origin", "http://other.test"}},
		{forbidden, "POST /api/customers", []string{"Host", "localhost.other.test"}},
		{forbidden, "OPTIONS /api/settings", []string{"Origin", "http://other.test"}},
		{forbidden, "GET /api/ledger", []string{"Sec-Fetch-Site", "same-site", "Sec-Fetch-Mode", "navigate"}},
		{forbidden, "GET /", []string{"Host", "other.test"}},
		{forbidden, "GET /v1.0/get-auth-code", []string{"Host", "other.test"}},
		{forbidden, "GET /v1.0/get-auth-code", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "no-cors"}},
		{forbidden, "POST /simulator/pages/x", []string{"Origin", "http://other.test"}},
		{ok, "GET /", []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Mode", "navigate"}},
		{ok, "GET /readyz", []string{"Host", "other.test"}},
		{ok, "POST " + danatest.PathQueryPayment, []string{"Host", "other.test", "Origin", "shop.test"}},
		{forbidden, "POST " + danatest.PathQueryPayment, []string{"Sec-Fetch-Site", "cross-site"}},
	} {
		status, answer := s.send(c.request, "", c.headers...)
		assert.Equal(t, c.want, status, "%s %v: %s", c.request, c.headers, answer)
		if c.want == ok && c.request == "POST /api/customers" {
			created++
		}
	}
	assert.Len(t, ask[[]simhook.Customer](s, "GET /api/customers"), created)
}

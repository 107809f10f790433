package sim

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

func TestCustomers(t *testing.T) {
	s := start(t, Options{})
	assert.Equal(t, dana.IDR(1_000_000), ask[newCustomer](s, "POST /api/customers").Balance)
	c, sub := s.subscriber()
	cycle := ask[newCycle](s, "POST /api/subscriptions/"+sub+"/next-cycle")
	order := cycle.order(1)
	order.AccessToken = c.AccessToken
	paid := must(s.pay(order))
	assert.Equal(t, dana.IDR(75_000), ask[simhook.Customer](s, "GET /api/customers/"+string(c.AccessToken)).Balance)

	ledger := ask[[]simhook.Entry](s, "GET /api/ledger")
	require.Len(t, ledger, 1)
	assert.Equal(t, simhook.Entry{
		Time: ledger[0].Time, Kind: "charge", SubscriptionID: sub, TransactionID: cycle.TransactionID,
		MerchantTransID: order.Order.MerchantTransID, AcquirementID: paid.AcquirementID, Amount: dana.IDR(25_000),
	}, ledger[0])

	s.ok("PUT /api/customers/"+c.ID+"/balance", `{"balance":`+rupiah(0)+`}`)
	_, err := s.pay(cycle.order(2))
	require.ErrorIs(t, err, dana.ErrBalanceNotEnough)

	assert.False(t, ask[simhook.Customer](s, "POST /api/customers/"+c.ID+"/unbind").Bound)
	assert.Equal(t, "unbound", s.notices()[3].Kind)
	_, err = s.pay(order)
	require.ErrorContains(t, err, "OAUTH_FAILED")
	again := ask[newCustomer](s, "POST /api/customers/"+c.ID+"/rebind")
	assert.True(t, again.Bound)
	assert.NotEmpty(t, again.RefreshToken)
	order.AccessToken = again.AccessToken
	must(s.pay(order))
}

// TestSignUp has a public URL that leads nowhere, which the API must not need.
func TestSignUp(t *testing.T) {
	const public = "http://127.0.0.1:1"
	s := start(t, Options{PublicURL: public})
	client := s.client()
	press := func(button, page string) *url.URL {
		return must(url.Parse(ask[struct{ RedirectURL string }](s, "POST /api/"+button, fmt.Sprintf(`{"url":%q}`, page)).RedirectURL))
	}
	binding := public + "/v1.0/get-auth-code?" + url.Values{
		"partnerId": {s.config().ClientID}, "timestamp": {"2030-01-01T00:00:00+07:00"}, "externalId": {"e"}, "channelId": {"c"},
		"scopes": {"CASHIER"}, "redirectUrl": {public + "/back"}, "state": {"s"}, "isSnapBI": {"true"},
	}.Encode()
	assert.Equal(t, "state=s", press("decline", binding).RawQuery)
	assert.Regexp(t, `^code-[A-Z2-7]{26}$`, press("approve", binding).Query().Get("authCode"))

	c := ask[newCustomer](s, "POST /api/customers")
	sub := must(client.CreateSubscription(t.Context(), signUp(c.AccessToken, "Gold plan")))
	require.True(t, strings.HasPrefix(sub.CheckoutURL, public+"/"), sub.CheckoutURL)
	status, answer := s.send("POST /api/subscriptions/"+sub.SubscriptionID+"/next-cycle", "")
	assert.Equal(t, http.StatusConflict, status)
	assert.Contains(t, answer, "awaiting-checkout")

	checkout := must(client.StartCheckout(t.Context(), dana.StartCheckoutRequest{AccessToken: c.AccessToken, DeviceID: "d", CheckoutURL: sub.CheckoutURL}))
	press("approve", string(checkout.URL))
	got := ask[simhook.Subscription](s, "GET /api/subscriptions/"+sub.SubscriptionID)
	assert.Equal(t, simhook.Active, got.Status)
	assert.Equal(t, dana.IDR(10_000), got.Cycles[0].Paid)

	status, answer = s.send("POST /api/approve", fmt.Sprintf(`{"url":%q}`, string(checkout.URL)))
	assert.Equal(t, http.StatusBadRequest, status)
	assert.Contains(t, answer, "no such subscription waits for checkout")
	assert.Contains(t, s.lastCall().Request, "ott=[redacted]")
}

func signUp(token dana.Secret, name string) dana.CreateSubscriptionRequest {
	return dana.CreateSubscriptionRequest{
		AccessToken: token, MerchantTransID: "signup-1", Interval: dana.Monthly(1),
		Goods: dana.SubscriptionGoods{ExtGoodsID: "gold", Name: name, MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	}
}

func TestEndSubscription(t *testing.T) {
	s := start(t, Options{})
	cycle := s.cycle()
	end, page := "POST /api/subscriptions/"+cycle.SubscriptionID+"/end", "GET /?subscription="+cycle.SubscriptionID
	assert.Contains(t, s.ok(page), `data-action="end-subscription"`)

	ended := ask[simhook.Subscription](s, end)
	assert.Equal(t, simhook.Removed, ended.Status)
	assert.False(t, ended.Renews)
	_, err := s.pay(cycle.order(1))
	require.ErrorIs(t, err, dana.ErrSubscriptionNotExist)
	assert.NotContains(t, s.ok(page), `data-action="end-subscription"`)

	status, answer := s.send(end, "")
	assert.Equal(t, http.StatusConflict, status)
	assert.Contains(t, answer, "already ended")
}

func TestFaults(t *testing.T) {
	s := start(t, Options{})
	cycle, path := s.cycle(), `{"path":"`+danatest.PathCreateScheduledPayment+`",`
	s.ok("POST /api/faults", path, `"code":"REJECT_BY_RISK_CTL"}`)
	assert.Equal(t,
		map[string][]simhook.Fault{danatest.PathCreateScheduledPayment: {{Code: "REJECT_BY_RISK_CTL"}, {HTTPStatus: 502, DelayMS: 1}, {HTTPStatus: 502, DelayMS: 1}}},
		ask[map[string][]simhook.Fault](s, "POST /api/faults", path, `"httpStatus":502,"delayMs":1,"times":2}`))
	for _, want := range []string{"REJECT_BY_RISK_CTL", "502"} {
		_, err := s.pay(cycle.order(1))
		require.ErrorContains(t, err, want)
		assert.Regexp(t, want+".*had no effect", s.lastCall().Reason)
	}
	assert.JSONEq(t, `{}`, s.ok("DELETE /api/faults"))
	must(s.pay(cycle.order(1)))
	assert.Equal(t, 3, ask[requests](s, "GET /api/requests").Counts[danatest.PathCreateScheduledPayment])
}

func TestSettingsAndReset(t *testing.T) {
	m := newMerchant(t)
	s := start(t, Options{Quirks: []danatest.Quirk{danatest.QuirkQueryBlind}})
	const initial = `{"notifyUrl":"","snapNotices":false,"idempotencyLast":false,"quirks":["query-blind"]}`
	assert.JSONEq(t, initial, s.ok("GET /api/settings"))
	assert.Equal(t, append(danatest.Quirks(), danatest.QuirkHistoryBareInit), ask[[]danatest.Quirk](s, "GET /api/quirks"))

	s.ok("PATCH /api/settings", `{"notifyUrl":"`+m.URL+`","snapNotices":true,"idempotencyLast":true}`)
	order := s.cycle().order(1)
	must(s.pay(order))
	assert.Equal(t, simhook.Acknowledged, s.notices()[1].Status)
	assert.EqualValues(t, 1, m.snap.Load())
	_, err := s.pay(order)
	require.ErrorIs(t, err, dana.ErrInvalidSubscriptionSchedule)

	query := dana.QueryPaymentRequest{MerchantTransID: order.Order.MerchantTransID}
	_, err = s.client().QueryPayment(t.Context(), query)
	require.ErrorContains(t, err, "ORDER_NOT_EXISTS")
	assert.Empty(t, ask[simhook.Settings](s, "PATCH /api/settings", `{"quirks":[]}`).Quirks)
	must(s.client().QueryPayment(t.Context(), query))
	assert.Equal(t, order.SubscriptionID, s.lastCall().SubscriptionID)

	s.ok("POST /api/faults", `{"path":"`+danatest.PathQueryPayment+`","drop":true}`)
	s.ok("POST /api/reset")
	assert.JSONEq(t, initial, s.ok("GET /api/settings"))
	assert.JSONEq(t, `{}`, s.ok("GET /api/faults"))
	for _, list := range []string{"customers", "subscriptions", "notices", "ledger"} {
		assert.JSONEq(t, `[]`, s.ok("GET /api/"+list))
	}
	assert.Empty(t, ask[requests](s, "GET /api/requests").Log)
}

func TestBadInputChangesNothing(t *testing.T) {
	s := start(t, Options{})
	c, sub := s.subscriber()
	s.ok("POST /api/subscriptions/" + sub + "/next-cycle")
	s.ok("POST /api/customers/" + c.ID + "/unbind")
	state := func() (all string) {
		for _, list := range []string{"customers", "subscriptions", "notices", "faults", "settings"} {
			all += s.ok("GET /api/" + list)
		}
		return all
	}
	before := state()
	balance, fault := "PUT /api/customers/"+c.ID+"/balance", `{"path":"`+danatest.PathQueryPayment+`",`
	prices := func(customer string, low, high int64) string {
		return fmt.Sprintf(`{"customerId":%q,"minPrice":%s,"maxPrice":%s}`, customer, rupiah(low), rupiah(high))
	}
	for _, bad := range []struct {
		status              int
		request, body, want string
	}{
		{400, "POST /api/customers", `{"balance":`, "unexpected EOF"},
		{400, "POST /api/customers", `[]`, "must be a JSON object"},
		{400, "POST /api/customers", `{} {}`, "more after"},
		{400, "POST /api/customers", `{"balanse":1}`, `unknown field "balanse"`},
		{400, "POST /api/customers", `{"balance":25000}`, "balance must be an amount such as"},
		{413, "POST /api/customers", strings.Repeat(" ", maxAPIBody+1), "is over"},
		{400, balance, ``, "balance must be an amount"},
		{400, balance, `{"balance":{"currency":"IDR"}}`, "balance must be an amount"},
		{400, balance, `{"balance":{"minor":1,"currency":"USD"}}`, "balance.currency"},
		{400, balance, `{"balance":{"minor":-1,"currency":"IDR"}}`, "balance.minor must be from 0"},
		{400, balance, `{"balance":{"minor":9223372036854775807,"currency":"IDR"}}`, "balance.minor must be from 0"},
		{400, balance, `{"balance":{"minor":1.5,"currency":"IDR"}}`, "balance.minor must be a whole number"},
		{404, "PUT /api/customers/nobody/balance", `{"balance":` + rupiah(1) + `}`, "no customer"},
		{404, "POST /api/customers/nobody/rebind", ``, "no customer"},
		{404, "POST /api/customers/nobody/unbind", ``, "no customer"},
		{409, "POST /api/customers/" + c.ID + "/unbind", ``, "is not bound"},
		{400, "POST /api/subscriptions", `null`, "customerId is required"},
		{400, "POST /api/subscriptions", `{"customerId":"x"}`, "minPrice must be an amount"},
		{400, "POST /api/subscriptions", prices(c.ID, 2, 1), "not above maxPrice"},
		{404, "POST /api/subscriptions", prices("nobody", 1, 2), "no customer"},
		{404, "POST /api/subscriptions/none/next-cycle", ``, `no subscription has the id "none"`},
		{404, "POST /api/subscriptions/none/end", ``, `no subscription has the id "none"`},
		{400, "POST /api/approve", `{}`, "url must be"},
		{400, "POST /api/approve", `{"url":"http://127.0.0.1:1/"}`, "not a page of this"},
		{400, "POST /api/decline", `{"url":"` + s.url + `/api/reset"}`, "404"},
		{400, "POST /api/faults", `{"path":"/pay"}`, danatest.PathCreateScheduledPayment},
		{400, "POST /api/faults", fault + `"httpStatus":42}`, "httpStatus must be from"},
		{400, "POST /api/faults", fault + `"delayMs":-1}`, "delayMs"},
		{400, "POST /api/faults", fault + `"drop":"yes"}`, "drop must be true or false"},
		{400, "POST /api/faults", fault + `"times":0}`, "times"},
		{400, "POST /api/faults", fault + `"times":9223372036854775807}`, "at most 1000"},
		{400, "PATCH /api/settings", `{"snapNotices":true,"quirks":["odd"]}`, `no quirk is named "odd"`},
		{400, "PATCH /api/settings", `{"quirks":["query-late"],"notifyUrl":"dana"}`, "notifyUrl must be a whole URL"},
		{404, "POST /api/notices/0/redeliver", ``, "no notice"},
		{409, "POST /api/notices/" + s.notices()[0].ID + "/redeliver", ``, "nowhere to go"},
		{405, "GET /api/reset", ``, "takes POST"},
		{404, "GET /api/nothing", ``, "no such route"},
	} {
		status, body := s.send(bad.request, bad.body)
		var answer struct{ Error string }
		require.NoError(t, json.Unmarshal([]byte(body), &answer), body)
		assert.Equal(t, bad.status, status, "%s %.80s", bad.request, bad.body)
		assert.Contains(t, answer.Error, bad.want)
	}
	assert.Equal(t, before, state())
}

func TestDocsHaveEveryRoute(t *testing.T) {
	docs := readFile("../../docs/simulator.md")
	var served, documented []string
	for path, methods := range new(process).apiRoutes() {
		for method := range methods {
			served = append(served, method+" "+path)
		}
	}
	for _, row := range regexp.MustCompile("(?m)^\\| `([A-Z]+ /api/[^`]*)`").FindAllStringSubmatch(docs, -1) {
		documented = append(documented, row[1])
	}
	assert.ElementsMatch(t, served, documented)

	paths := slices.Collect(maps.Keys(ask[requests](start(t, Options{}), "GET /api/requests").Counts))
	assert.ElementsMatch(t, paths, slices.Collect(maps.Keys(callNames)))
	for _, path := range paths {
		assert.Contains(t, docs, "| "+callNames[path]+" | `"+path+"` |")
	}
}

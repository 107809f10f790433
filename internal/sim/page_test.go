package sim

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

func TestPaidTwiceIsMarked(t *testing.T) {
	s := start(t, Options{})
	cycle, other := s.cycle(), s.cycle()
	page := func() string { return s.ok("GET /?subscription=" + cycle.SubscriptionID) }
	must(s.pay(other.order(1)))
	must(s.pay(cycle.order(1)))
	must(s.pay(cycle.order(1)))
	assert.NotContains(t, page(), `data-paid-twice="true"`, "a resend is no second payment")
	assert.NotContains(t, page(), other.TransactionID)

	var kinds []string
	for _, match := range regexp.MustCompile(`data-kind="(\w+)"`).FindAllStringSubmatch(page(), -1) {
		kinds = append(kinds, match[1])
	}
	assert.Equal(t, []string{"call", "notice", "money", "call", "notice"}, kinds, "newest first")

	second := must(s.pay(cycle.order(2)))
	assert.Contains(t, page(), `data-cycle="`+cycle.TransactionID+`" data-payments="2" data-paid-twice="true"`)
	assert.Equal(t, 2, strings.Count(page(), `data-kind="money" data-paid-twice="true"`))
	assert.Contains(t, page(), "which come to IDR 50,000.00")
	for range maxCustomers {
		s.ok("POST /api/customers")
	}
	assert.Contains(t, s.ok("GET /"), `data-subscription="`+cycle.SubscriptionID+`" data-status="active" data-paid-twice="true"`)
	assert.NotContains(t, s.ok("GET /"), `data-subscription="`+other.SubscriptionID)

	must(s.client().CancelPayment(t.Context(), dana.CancelPaymentRequest{AcquirementID: second.AcquirementID, Reason: "paid twice"}))
	assert.NotContains(t, page(), `data-paid-twice="true"`)
	assert.Equal(t, dana.IDR(25_000), ask[simhook.Subscription](s, "GET /api/subscriptions/"+cycle.SubscriptionID).Cycles[0].Paid)
}

func TestTextStaysTextAndSecretsStayHidden(t *testing.T) {
	s := start(t, Options{})
	c, _ := s.subscriber()
	const markup = `<img src=x>"`
	req := signUp(c.AccessToken, markup+string(c.AccessToken))
	req.MerchantTransID = markup
	sub := must(s.client().CreateSubscription(t.Context(), req))
	must(s.client().StartCheckout(t.Context(), dana.StartCheckoutRequest{AccessToken: c.AccessToken, DeviceID: "d", CheckoutURL: sub.CheckoutURL}))
	s.ok("POST /api/customers/" + c.ID + "/unbind")

	assert.Contains(t, s.ok("GET /"), "&lt;img src=x&gt;&#34;[redacted]")
	for _, path := range []string{"", "?subscription=" + sub.SubscriptionID, "api/customers", "api/subscriptions", "api/notices", "api/requests"} {
		body := s.ok("GET /" + path)
		assert.NotContains(t, body, "<img src=x", path)
		assert.NotRegexp(t, `(access|ott)-[A-Z2-7]{8}`, body, path)
		assert.NotContains(t, body, s.vars()["DANA_CLIENT_SECRET"], path)
	}
}

func TestPageNeedsNothingFromElsewhere(t *testing.T) {
	s := start(t, Options{})
	s.cycle()
	page := s.ok("GET /")
	links := regexp.MustCompile(`(?:src|href)="([^"]*)"`).FindAllStringSubmatch(page, -1)
	require.NotEmpty(t, links)
	for _, link := range links {
		require.Regexp(t, `^/($|[^/])`, link[1])
		assert.NotEmpty(t, s.ok("GET "+link[1]))
	}
	for _, action := range []string{"next-cycle", "empty-wallet", "lose-reply", "redeliver", "reset"} {
		assert.Contains(t, page, `data-action="`+action+`"`)
	}
	assert.Contains(t, s.ok("GET /?subscription=gone"), "That subscription does not exist.")
}

package danatest

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/dana/dana"
)

type subscriptionState int

const (
	awaitingCheckout subscriptionState = iota
	active
	removed
)

type subscription struct {
	id, merchantTransID, title, returnURL string
	customer                              *customer
	minPrice, maxPrice                    int64
	static                                bool
	period                                int // zero is endless
	state                                 subscriptionState
	cycles                                []*cycle // oldest first; the last is the open one
}

type cycle struct {
	id     string
	due    time.Time
	orders []*order
}

// NewSubscription returns the id of an active subscription with a dynamic amount,
// for the customer who has that access token. It skips checkout and the first
// payment, so it leaves nothing in the ledger.
func (s *Server) NewSubscription(token dana.Secret, minPrice, maxPrice dana.Money) string {
	defer s.lock()()
	sub := &subscription{
		id: s.newID("sub-"), title: "Test plan", customer: s.owner(token),
		minPrice: minorRupiah(minPrice), maxPrice: minorRupiah(maxPrice), state: active,
	}
	s.subscriptions[sub.id] = sub
	return sub.id
}

// NextCycle opens a subscription's next cycle, due now; earlier ones can no longer
// be charged. It returns the cycle's reminder, after delivering it if
// [Server.SetNotifyURL] was called. For a static amount it deducts the price
// instead of sending a reminder.
//
// It is an error if the subscription is not active or has had its last payment,
// or if the merchant does not acknowledge the reminder.
func (s *Server) NextCycle(subscriptionID string) (dana.Reminder, error) {
	unlock := s.lock()
	sub := s.subscriptions[subscriptionID]
	if !sub.renews() {
		unlock()
		return dana.Reminder{}, fmt.Errorf("danatest: subscription %q is unknown, not active or at its end", subscriptionID)
	}
	reminder, n := s.advance(sub)
	unlock()
	return reminder, s.deliverIfListening(n)
}

// EndSubscription ends a subscription from DANA's side, as when the customer
// cancels it in the app or DANA gives up on an empty wallet. From then on a query
// for it, its removal and a new charge fail with SUBSCRIPTION_NOT_EXIST. Its history
// and its orders remain, and the customer stays bound.
//
// The merchant gets no notice, since the form of DANA's is not known. It is an
// error if the subscription is unknown or has already ended.
func (s *Server) EndSubscription(subscriptionID string) error {
	defer s.lock()()
	sub := s.subscriptions[subscriptionID]
	if sub == nil || sub.state == removed {
		return fmt.Errorf("danatest: subscription %q is unknown or has already ended", subscriptionID)
	}
	sub.state = removed
	return nil
}

// buyer is nil for a subscription that does not exist.
func (sub *subscription) buyer() *customer {
	if sub == nil {
		return nil
	}
	return sub.customer
}

func (sub *subscription) renews() bool {
	return sub != nil && sub.state == active && (sub.period == 0 || len(sub.cycles) < sub.period)
}

func (s *Server) openCycle(sub *subscription) *cycle {
	c := &cycle{id: s.newID("trx-"), due: now()}
	sub.cycles = append(sub.cycles, c)
	return c
}

// advance opens a cycle. The notice is its reminder, if it has one.
func (s *Server) advance(sub *subscription) (dana.Reminder, *notice) {
	c := s.openCycle(sub)
	reminder := dana.Reminder{
		SubscriptionID: sub.id, TransactionID: c.id, ScheduleTime: c.due,
		MerchantID: merchantID, ProductName: sub.title, PublicID: sub.customer.publicID,
	}
	if sub.static {
		s.collect(sub.orderAtMinPrice(c, c.id))
		return reminder, nil
	}
	return reminder, s.record(NoticeReminder, topic{subscriptionID: sub.id, transactionID: c.id}, "", reminderNotice(reminder))
}

func (sub *subscription) orderAtMinPrice(c *cycle, merchantTransID string) *order {
	return &order{
		merchantTransID: merchantTransID, title: sub.title, subscription: sub, cycle: c,
		amount: dana.Money{Minor: sub.minPrice, Currency: "IDR"},
	}
}

func (s *Server) createSubscription(req *request) (object, string) {
	const info, goods = "subscriptionInfo.", "subscriptionInfo.goodsInfo."
	price := func(path string) int64 {
		req.fixed(path+".currencyValue", "360")
		return req.positive(path+".cent", false)
	}
	version := cmp.Or[any](req.body["subscriptionVersion"], "")
	sub := &subscription{
		merchantTransID: req.required("merchantTransId", 64),
		title:           req.required(goods+"goodsName", 64),
		returnURL:       req.optional("payReturnUrl", 2048),
		minPrice:        price(goods + "minPrice"),
		maxPrice:        price(goods + "maxPrice"),
		static:          version == "2",
	}
	if req.optional("extInfo.PERIOD", 9) != "" {
		sub.period = int(req.positive("extInfo.PERIOD", false))
	}
	req.check("head.accessToken", req.token() != "")
	req.check("subscriptionVersion", version == "" || version == "1" || sub.static && sub.minPrice == sub.maxPrice)
	req.check(goods+"minPrice", sub.minPrice <= sub.maxPrice)
	req.fixed("recurringType", "AUTODEDUCTION")
	req.fixed("bizType", "USER_BIZ")
	req.check("merchantId", !req.has("merchantId") || req.body["merchantId"] == merchantID)
	req.optional("subMerchantId", 64)
	req.platform()
	req.check("extInfo.PAY_MODE", !req.has("extInfo") || lookup[string](req.body, "extInfo.PAY_MODE") == "DIRECT")
	req.check("extInfo.TIMEZONE", strings.HasPrefix(cmp.Or(req.optional("extInfo.TIMEZONE", unlimited), "GMT"), "GMT"))
	req.check("payReturnUrl", sub.returnURL == "" || strings.HasPrefix(sub.returnURL, "http"))
	req.fixed(info+"subscriptionTitle", sub.title)
	req.optional(info+"subscriptionMessage", 256)
	req.fixed(info+"subscriptionIntervalInfo.type", "MONTHLY")
	const interval = info + "subscriptionIntervalInfo.value" // a number in the table, a string in the sample
	req.positive(interval, lookup[string](req.body, interval) == "")
	req.required(goods+"extGoodsId", 64)
	req.optional(goods+"goodsId", 64)
	req.optional(goods+"goodsDesc", 1024)
	req.fixed(goods+"goodsType", "EXTERNAL_MERCHANT")
	req.fixed(goods+"currency", "IDR")
	if req.bad != "" {
		return nil, "PARAM_ILLEGAL"
	}
	if sub.customer = s.redeem(accessToken, req.token()); sub.customer == nil {
		return nil, "USER_NOT_EXIST"
	}
	sub.id = s.newID("sub-")
	s.subscriptions[sub.id] = sub
	return subscriptionMembers(s.URL, sub.id), ""
}

func subscriptionMembers(baseURL, id string) object {
	return object{"subscriptionId": id, "checkoutUrl": baseURL + checkoutPath + "?subscriptionId=" + id + "&merchantId=" + merchantID + "&ott="}
}

// named returns the subscription that req names, or the code to fail with.
func (s *Server) named(req *request) (*subscription, string) {
	sub := s.subscriptions[req.required("subscriptionId", 64)]
	switch {
	case req.bad != "":
		return nil, "PARAM_ILLEGAL"
	case sub == nil || sub.state == removed:
		return nil, "SUBSCRIPTION_NOT_EXIST"
	}
	return sub, ""
}

// querySubscription returns no members, because DANA's are not known.
func (s *Server) querySubscription(req *request) (object, string) {
	req.platform()
	_, code := s.named(req)
	return nil, code
}

func (s *Server) removeSubscription(req *request) (object, string) {
	req.platform()
	req.fixed("merchantId", merchantID)
	req.fixed("needNotify", "false")
	sub, code := s.named(req)
	switch {
	case code != "":
		return nil, code
	case s.redeem(accessToken, req.token()) != sub.customer:
		return nil, "OAUTH_FAILED"
	}
	sub.state = removed
	return nil, ""
}

func (s *Server) testScheduler(req *request) (object, string) {
	status := req.required("scheduleStatus", 9)
	req.check("scheduleStatus", status == "SCHEDULED" || status == "INITIAL")
	sub, _ := s.named(req)
	req.check("subscriptionId", sub.renews())
	if req.bad != "" {
		return nil, "PARAM_ILLEGAL"
	}
	if status == "INITIAL" {
		_, n := s.advance(sub)
		s.deliverSoon(n)
	}
	return nil, ""
}

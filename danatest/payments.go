package danatest

import (
	"cmp"
	"slices"
	"time"

	"github.com/dana/dana"
)

type order struct {
	merchantTransID, acquirementID, title, productCode, notifyURL string
	subscription                                                  *subscription
	cycle                                                         *cycle
	amount                                                        dana.Money
	status                                                        dana.PaymentStatus
	decline                                                       string // the code that a repeat gets, unless paid
	created                                                       time.Time
	refunds                                                       []*refund
	checkoutURL                                                   string // set while it waits for the customer
	queries, historyReads                                         int    // since it was booked, for the quirks that are late
}

// book enters o as open.
func (s *Server) book(o *order) {
	o.acquirementID, o.created, o.status = s.newID("acq-"), now(), dana.PaymentInit
	s.orders[o.merchantTransID], s.acquirements[o.acquirementID] = o, o
	o.cycle.orders = append(o.cycle.orders, o)
}

// collect books o and finishes it.
func (s *Server) collect(o *order) {
	s.book(o)
	s.finish(o)
}

func (o *order) affordable() bool { return o.subscription.customer.balance >= o.amount.Minor }

// finish pays an open order if the balance allows, and tells the merchant.
func (s *Server) finish(o *order) {
	kind := NoticePaid
	if o.checkoutURL = ""; o.affordable() {
		o.status, o.decline = dana.PaymentSuccess, ""
		s.move(EntryCharge, o, o.amount)
	} else {
		o.status, o.decline, kind = dana.PaymentClosed, "BALANCE_NOT_ENOUGH", NoticeClosed
	}
	s.deliverSoon(s.record(kind, topic{o.subscription.id, o.cycle.id, o.merchantTransID}, o.notifyURL, paymentNotice(o.notice(), s.snapNotices)))
}

// charge collects a merchant's new order, unless a quirk leaves it open.
func (s *Server) charge(o *order) {
	s.book(o)
	switch c := o.subscription.customer; {
	case s.has(QuirkDeclineStaysOpen) && !o.affordable():
		o.decline, c.owing = "BALANCE_NOT_ENOUGH", append(c.owing, o)
	case s.has(QuirkSuccessAwaitsCheckout) && o.affordable():
		o.checkoutURL = s.URL + paymentPath + "?acquirementId=" + o.acquirementID
	default:
		s.finish(o)
	}
}

func (o *order) notice() dana.PaymentNotice {
	return dana.PaymentNotice{
		MerchantTransID: o.merchantTransID, AcquirementID: o.acquirementID, SubscriptionID: o.subscription.id,
		Amount: o.amount, Status: o.status, CreatedTime: o.created, FinishedTime: o.created,
	}
}

func (s *Server) scheduledPayment(req *request) (object, string) {
	o := &order{
		merchantTransID: req.required("order.merchantTransId", 64),
		title:           req.required("order.orderTitle", unlimited),
		productCode:     req.required("productCode", unlimited),
		amount:          req.rupiah("order.orderAmount"),
		subscription:    s.subscriptions[req.required("subscriptionId", 64)],
	}
	for _, item := range lookup[[]any](req.body, "notificationUrls") {
		if u, _ := item.(object); u["type"] == "NOTIFICATION" {
			o.notifyURL = lookup[string](u, "url")
		}
	}
	transactionID := req.optional("transactionId", 64)
	req.fixed("merchantId", merchantID)
	req.fixed("paymentMode", "AUTO_DEBIT")
	req.platform()
	switch {
	case req.bad != "":
		return nil, "PARAM_ILLEGAL"
	case transactionID == "":
		return nil, "TRX_ID_EMPTY"
	case req.token() != "" && s.redeem(accessToken, req.token()) == nil:
		return nil, "OAUTH_FAILED"
	}

	earlier := s.orders[o.merchantTransID]
	if s.has(QuirkRepeatChargesAgain) {
		earlier = nil
	}
	if earlier == nil || s.idempotencyLast {
		if code := s.admit(o, earlier, transactionID, req.token()); code != "" {
			return nil, code
		}
	}
	switch {
	case earlier == nil:
		s.charge(o)
	case earlier.amount != o.amount || earlier.productCode != o.productCode || earlier.subscription.buyer() != o.subscription.buyer():
		return nil, "REPEAT_REQ_INCONSISTENT"
	default:
		o = earlier
	}
	members := paymentMembers(o.notice())
	if o.checkoutURL != "" {
		members["checkoutUrl"], members["paidTime"] = o.checkoutURL, nil
	}
	return members, o.decline
}

// admit makes every check but the one for a repeat, and finds o's cycle.
func (s *Server) admit(o, earlier *order, transactionID, token string) string {
	sub := o.subscription
	if sub == nil || sub.state == removed {
		return "SUBSCRIPTION_NOT_EXIST"
	}
	i := slices.IndexFunc(sub.cycles, func(c *cycle) bool { return c.id == transactionID })
	switch {
	case token != "" && s.redeem(accessToken, token) != sub.customer:
		return "INVALID_USER_INFO"
	case sub.state != active:
		return "SUBSCRIPTION_PAYMENT_NOT_READY"
	case i < 0 || sub.static:
		return "SUBSCRIPTION_SCHEDULE_NOT_EXIST"
	case i != len(sub.cycles)-1, earlier != nil && earlier.status == dana.PaymentSuccess:
		return "INVALID_SUBSCRIPTION_SCHEDULE"
	case o.amount.Minor < sub.minPrice || o.amount.Minor > sub.maxPrice:
		return "INVALID_SUBSCRIPTION_AMOUNT"
	}
	o.cycle = sub.cycles[i]
	return ""
}

func paymentMembers(p dana.PaymentNotice) object {
	return object{
		"merchantTransId": p.MerchantTransID,
		"acquirementId":   p.AcquirementID,
		"subscriptionId":  p.SubscriptionID,
		"orderAmount":     valueOf(p.Amount),
		"createdTime":     stamp(p.CreatedTime),
		"paidTime":        stamp(p.FinishedTime),
		"checkoutUrl":     nil,
	}
}

// findOrder returns the order that req names, or the code to fail with.
func (s *Server) findOrder(req *request) (*order, string) {
	transID, acquirementID := req.optional("merchantTransId", 64), req.optional("acquirementId", 64)
	req.check("acquirementId", transID != "" || acquirementID != "")
	req.fixed("merchantId", merchantID)
	o := cmp.Or(s.acquirements[acquirementID], s.orders[transID])
	switch {
	case req.bad != "":
		return nil, "PARAM_ILLEGAL"
	case o == nil:
		return nil, "ORDER_NOT_EXISTS"
	}
	return o, ""
}

func (s *Server) queryPayment(req *request) (object, string) {
	o, code := s.findOrder(req)
	if o != nil {
		if o.queries++; s.has(QuirkQueryBlind) || s.has(QuirkQueryLate) && o.queries <= lateReads {
			code = "ORDER_NOT_EXISTS"
		}
	}
	switch {
	case s.has(QuirkQueryRefused):
		return nil, "ACCESS_DENIED"
	case s.has(QuirkAbsenceUnnamed) && code == "ORDER_NOT_EXISTS":
		return nil, "PARAM_ILLEGAL"
	case code != "":
		return nil, code
	}
	return object{
		"merchantTransId": o.merchantTransID,
		"acquirementId":   o.acquirementID,
		"orderTitle":      o.title,
		"amountDetail":    object{"orderAmount": valueOf(o.amount)},
		"timeDetail":      object{"createdTime": stamp(o.created), "expiryTime": stamp(o.created.Add(time.Hour))},
		"statusDetail":    object{"acquirementStatus": o.status, "frozen": "false"},
	}, ""
}

func (s *Server) cancelPayment(req *request) (object, string) {
	o, code := s.findOrder(req)
	switch {
	case code != "":
		return nil, code
	case o.status == dana.PaymentClosed || o.status == dana.PaymentCancelled:
		return nil, "ORDER_IS_CLOSED"
	case len(o.refunds) > 0:
		return nil, "ORDER_HAS_BEEN_REFUNDED"
	}
	if o.status == dana.PaymentSuccess {
		s.move(EntryCancellation, o, o.amount)
	}
	o.status, o.decline, o.checkoutURL = dana.PaymentCancelled, "ORDER_IS_CLOSED", ""
	return sampleCancellation(req), ""
}

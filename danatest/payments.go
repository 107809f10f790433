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
}

type refund struct {
	id, requestID, reason string
	order                 *order
	amount                dana.Money
	time                  time.Time
}

// collect books o, pays it if the balance allows, and tells the merchant.
func (s *Server) collect(o *order) {
	o.acquirementID, o.created = s.newID("acq-"), now()
	s.orders[o.merchantTransID], s.acquirements[o.acquirementID] = o, o
	o.cycle.orders = append(o.cycle.orders, o)

	kind := NoticePaid
	if o.subscription.customer.balance < o.amount.Minor {
		o.status, o.decline, kind = dana.PaymentClosed, "BALANCE_NOT_ENOUGH", NoticeClosed
	} else {
		o.status = dana.PaymentSuccess
		s.move(EntryCharge, o, o.amount)
	}
	s.deliverSoon(s.record(kind, o.notifyURL, paymentNotice(o.notice(), s.snapNotices)))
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
	if earlier == nil || s.idempotencyLast {
		if code := s.admit(o, earlier, transactionID, req.token()); code != "" {
			return nil, code
		}
	}
	switch {
	case earlier == nil:
		s.collect(o)
	case earlier.amount != o.amount || earlier.productCode != o.productCode || earlier.subscription.buyer() != o.subscription.buyer():
		return nil, "REPEAT_REQ_INCONSISTENT"
	default:
		o = earlier
	}
	return paymentMembers(o.notice()), o.decline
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
	if code != "" {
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
	case o.status != dana.PaymentSuccess:
		return nil, "ORDER_IS_CLOSED"
	case len(o.refunds) > 0:
		return nil, "ORDER_HAS_BEEN_REFUNDED"
	}
	o.status, o.decline = dana.PaymentCancelled, "ORDER_IS_CLOSED"
	s.move(EntryCancellation, o, o.amount)
	return sampleCancellation(req), ""
}

// refundPayment declines with PARAM_ILLEGAL, since DANA's own codes are not known.
func (s *Server) refundPayment(req *request) (object, string) {
	r := &refund{
		requestID: req.required("requestId", 64),
		order:     s.acquirements[req.required("acquirementId", 64)],
		amount:    req.rupiah("refundAmount"),
		reason:    req.optional("refundReason", unlimited),
		time:      now(),
	}
	req.fixed("merchantId", merchantID)
	req.fixed("actorType", "SYSTEM")
	req.fixed("destination", "TO_BALANCE")
	req.check("refundAppliedTime", isStamp(req.required("refundAppliedTime", 25)))
	req.platform()
	req.check("acquirementId", r.order != nil && r.order.status == dana.PaymentSuccess)
	if req.bad != "" {
		return nil, "PARAM_ILLEGAL"
	}
	if earlier := s.refunds[r.requestID]; earlier != nil {
		if req.check("requestId", earlier.order == r.order && earlier.amount == r.amount); req.bad != "" {
			return nil, "PARAM_ILLEGAL"
		}
		return object{"refundId": earlier.id}, ""
	}
	left := r.order.amount.Minor
	for _, earlier := range r.order.refunds {
		left -= earlier.amount.Minor
	}
	if req.check("refundAmount", r.amount.Minor <= left); req.bad != "" {
		return nil, "PARAM_ILLEGAL"
	}
	r.id = s.newID("ref-")
	s.refunds[r.requestID], r.order.refunds = r, append(r.order.refunds, r)
	s.move(EntryRefund, r.order, r.amount)
	return object{"refundId": r.id}, ""
}

func (s *Server) queryRefunds(req *request) (object, string) {
	var found []*refund
	if id := req.optional("refundId", 64); id != "" {
		if req.fixed("merchantId", merchantID); req.bad != "" {
			return nil, "PARAM_ILLEGAL"
		}
		for _, r := range s.refunds {
			if r.id == id {
				found = append(found, r)
			}
		}
	} else {
		o, code := s.findOrder(req)
		if code != "" {
			return nil, code
		}
		found = o.refunds
	}
	infos := []object{}
	for _, r := range found {
		infos = append(infos, object{
			"refundId": r.id, "requestId": r.requestID, "refundAmount": valueOf(r.amount), "refundReason": r.reason,
			"refundStatus": "SUCCESS", "refundAcceptedTime": stamp(r.time), "refundedTime": stamp(r.time),
		})
	}
	return object{"refundInfos": infos}, ""
}

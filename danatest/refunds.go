package danatest

import (
	"time"

	"github.com/dana/dana"
)

type refund struct {
	id, requestID, reason string
	order                 *order
	amount                dana.Money
	time                  time.Time
}

func (o *order) unrefunded() int64 {
	left := o.amount.Minor
	for _, r := range o.refunds {
		left -= r.amount.Minor
	}
	return left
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
	if lookup[string](req.body, "envInfo.terminalType") != "SYSTEM" { // which DANA's own client sends
		req.platform()
	}
	req.check("acquirementId", r.order != nil && r.order.status == dana.PaymentSuccess)
	if req.bad != "" {
		return nil, "PARAM_ILLEGAL"
	}
	if earlier := s.refunds[r.requestID]; earlier != nil && !s.has(QuirkRefundRepeats) {
		if req.check("requestId", earlier.order == r.order && earlier.amount == r.amount); req.bad != "" {
			return nil, "PARAM_ILLEGAL"
		}
		return object{"refundId": earlier.id}, ""
	}
	if req.check("refundAmount", r.amount.Minor <= r.order.unrefunded()); req.bad != "" {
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

package danatest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

func (h hosted) State() simhook.State {
	defer h.lock()()
	state := simhook.State{
		Settings: simhook.Settings{
			NotifyURL: h.notifyURL, SNAPNotices: h.snapNotices, IdempotencyLast: h.idempotencyLast,
			Quirks: each(h.quirks, func(q Quirk) string { return string(q) }),
		},
		Customers:     each(oldestFirst(h.customers), (*customer).describe),
		Subscriptions: each(oldestFirst(h.subscriptions), (*subscription).describe),
		Notices:       each(h.notices, h.describeNotice),
		Ledger:        make([]simhook.Entry, len(h.ledger)),
		Faults:        make(map[string][]simhook.Fault),
		Requests:      make(map[string]int),
	}
	for i, e := range h.ledger {
		state.Ledger[i] = simhook.Entry{
			Time: h.ledgerTimes[i], Kind: string(e.Kind), SubscriptionID: e.SubscriptionID, TransactionID: e.TransactionID,
			MerchantTransID: e.MerchantTransID, AcquirementID: e.AcquirementID, Amount: e.Amount,
		}
	}
	for path := range routes {
		state.Faults[path], state.Requests[path] = each(h.faults[path], Fault.describe), h.requests[path]
	}
	return state
}

func each[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = convert(item)
	}
	return converted
}

// oldestFirst returns the values of a map whose keys come from newID.
func oldestFirst[T any](byID map[string]T) []T {
	ids := slices.SortedFunc(maps.Keys(byID), func(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) })
	return each(ids, func(id string) T { return byID[id] })
}

func inRupiah(minor int64) dana.Money { return dana.Money{Minor: minor, Currency: "IDR"} }

func (c *customer) describe() simhook.Customer {
	return simhook.Customer{ID: c.publicID, Balance: inRupiah(c.balance), Bound: c.bound, Token: dana.Secret(c.secret)}
}

var statusNames = map[subscriptionState]string{awaitingCheckout: simhook.AwaitingCheckout, active: simhook.Active, removed: simhook.Removed}

func (sub *subscription) describe() simhook.Subscription {
	return simhook.Subscription{
		ID: sub.id, CustomerID: sub.customer.publicID, Title: sub.title, Status: statusNames[sub.state],
		MinPrice: inRupiah(sub.minPrice), MaxPrice: inRupiah(sub.maxPrice), Static: sub.static,
		Renews: sub.renews(), Cycles: each(sub.cycles, (*cycle).describe),
	}
}

func (c *cycle) describe() simhook.Cycle {
	described := simhook.Cycle{TransactionID: c.id, ScheduleTime: c.due, Paid: inRupiah(0)}
	for _, o := range c.orders {
		if kept := o.unrefunded(); o.status == dana.PaymentSuccess && kept > 0 {
			described.Payments++
			described.Paid.Minor += kept
		}
	}
	described.PaidTwice = described.Payments > 1
	return described
}

func (f Fault) describe() simhook.Fault {
	return simhook.Fault{Drop: f.Drop, HTTPStatus: f.HTTPStatus, Code: f.Code, Commit: f.Commit, DelayMS: f.Delay.Milliseconds()}
}

func (s *Server) describeNotice(n *notice) simhook.Notice {
	described := simhook.Notice{
		ID: fmt.Sprintf("notice-%s%06d", s.idTag, n.ID), Number: n.ID, Time: n.raised, Kind: string(n.Kind), Deliveries: n.Deliveries,
		SubscriptionID: n.subscriptionID, TransactionID: n.transactionID, MerchantTransID: n.merchantTransID,
	}
	switch {
	case n.Err == nil:
		described.Status = simhook.Acknowledged
	case errors.Is(n.Err, errBlocked):
		described.Status, described.Error = simhook.Blocked, errors.Unwrap(n.Err).Error()
	case n.Deliveries > 0:
		described.Status, described.Error = simhook.Failed, errors.Unwrap(n.Err).Error()
	case n.started:
		described.Status = simhook.Sending
	case errors.Is(n.Err, errWithheld):
		described.Status = simhook.Withheld
	default:
		described.Status = simhook.Unsent
	}
	return described
}

// describeCall says what a request was about, and why it was refused if code is set.
func (s *Server) describeCall(req *request, members object, code string) simhook.Call {
	named := func(path string) string { return lookup[string](req.body, path) }
	call := simhook.Call{
		Path: req.path, Code: code, Member: cmp.Or(req.culprit, req.bad), BadSignature: req.badSignature,
		SubscriptionID: cmp.Or(named("subscriptionId"), lookup[string](members, "subscriptionId")),
		OrderID:        cmp.Or(named("order.merchantTransId"), named("merchantTransId"), named("merchantReference")),
	}
	o := cmp.Or(s.acquirements[named("acquirementId")], s.orders[named("merchantTransId")])
	if id := named("refundId"); id != "" {
		for _, r := range s.refunds {
			if r.id == id {
				o = r.order
			}
		}
	}
	if o != nil && call.SubscriptionID == "" && req.path != PathCreateSubscription {
		call.SubscriptionID, call.OrderID = o.subscription.id, o.merchantTransID
	}
	if lookup[string](members, "transaction.status") == "DECLINED" {
		call.Code = "DECLINED"
	}
	return call
}

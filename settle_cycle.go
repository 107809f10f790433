package dana

import (
	"context"
	"fmt"
	"slices"

	"github.com/dana/dana/internal/evidence"
)

// CheckCycleRequest is the input of [Client.CheckCycle].
type CheckCycleRequest struct {
	// SubscriptionID and TransactionID come from the cycle's [Reminder]. Both are
	// required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
	TransactionID  string `json:"transactionId"`
	// Orders are all that you may have sent for this cycle, declined ones too.
	Orders []CycleOrder `json:"orders,omitempty"`
}

// CycleOrder is an order that may have been sent.
type CycleOrder struct {
	// MerchantTransID and Amount are those of its [Order]. Both are required.
	MerchantTransID string `json:"merchantTransId"`
	Amount          Money  `json:"amount"`
	// Seen says that DANA has once shown the order, so that its absence proves
	// nothing. Keep it from an earlier check, and set it after [ErrPaymentInProcess].
	Seen bool `json:"seen,omitempty"`
	// Taken says that DANA has a different order under this id, so that a payment
	// under it is not yours. Keep it from an earlier check, and set it after a [Fail]
	// with [ActionQuery]. The state is a conflict for as long as you list such an order.
	Taken bool `json:"taken,omitempty"`
}

// CycleState is what the evidence proves of a cycle.
type CycleState string

// The states of a cycle. Only [CycleUnpaid] allows a new order.
const (
	// CyclePaid means that DANA shows one payment, by an order of yours or by another.
	CyclePaid CycleState = "paid"
	// CycleUnpaid means that the whole history shows no payment and no order in
	// progress, and that each of your orders has ended or is provably absent.
	CycleUnpaid CycleState = "unpaid"
	// CycleCancelled means that someone cancelled one of your orders, and that DANA
	// shows no other payment. That was a person's decision: send no new order.
	CycleCancelled CycleState = "cancelled"
	// CycleConflict is for a person: DANA has another order under one of your ids,
	// contradicts itself, or shows several payments.
	CycleConflict CycleState = "conflict"
	// CycleUnknown means that an order is in progress or unaccounted for, that DANA did
	// not answer, or that the history does not list the cycle. Ask again later.
	CycleUnknown CycleState = "unknown"
)

// CheckCycleResponse is what DANA shows of a cycle.
type CheckCycleResponse struct {
	State CycleState
	// Reason explains State to a person.
	Reason string
	// Payments has one element if State is [CyclePaid].
	Payments []CyclePayment
	// Orders are the request's, with Seen and Taken brought up to date for the next check.
	Orders []CycleOrder
	// OtherInProgress says that the history shows an order in progress for this cycle
	// whose id is not among Orders. Do not resend an order that is not Seen meanwhile,
	// as both could be paid.
	OtherInProgress bool
}

// CyclePayment is a payment of a cycle. What DANA left out is zero.
type CyclePayment struct {
	// MerchantTransID need not be one of the request's orders.
	MerchantTransID string
	AcquirementID   string
	Amount          Money
	// InHistory says that the history shows it for this cycle. Otherwise only the
	// payment query does, which names no subscription: if you have ever used this
	// order id twice, the payment may be the other order's.
	InHistory bool
}

// CheckCycle finds out whether a cycle is paid and by which order, or is provably
// unpaid. It weighs the same evidence as [Client.SettleScheduledPayment], but only
// reads: it queries each order, and then the subscription's whole history. Before it
// believes that an order is absent, it tests the query on the newest paid one. Call
// it before any second order for a cycle, and when a pending order must not be
// resent, as after an unbinding.
//
// A request that is still on its way could land after the check. So let some
// minutes pass after an order was last sent, before you rely on [CycleUnpaid].
//
// It returns an error only if it cannot ask. If DANA is down or refuses, or if ctx
// ends, the state is [CycleUnknown].
func (c *Client) CheckCycle(ctx context.Context, req CheckCycleRequest) (*CheckCycleResponse, error) {
	ctx, span := c.startSpan(ctx, "CheckCycle", req.TransactionID)
	check := call{endpoint: &queryPayment, problems: req.validate()}
	if failure := check.refuse(&c.config); failure != nil {
		span.end(ctx, Result{}, failure)
		return nil, failure.withOp("CheckCycle")
	}
	part := c.untraced()
	inq := inquiry{client: part, historyClient: part, subscriptionID: req.SubscriptionID, cycle: req.TransactionID, orders: slices.Clone(req.Orders)}
	found := inq.gather(ctx)
	inq.testQuery(ctx, found)
	span.end(ctx, Result{Attempts: found.attempts}, nil)
	resp := &CheckCycleResponse{Orders: inq.orders, Payments: found.payments(), OtherInProgress: found.otherInProgress}
	resp.State, resp.Reason = found.cycleState(len(resp.Payments))
	return resp, nil
}

func (r *CheckCycleRequest) validate() (p problems) {
	p.required("SubscriptionID", r.SubscriptionID, maxID)
	p.required("TransactionID", r.TransactionID, maxID)
	for i, o := range r.Orders {
		field := fmt.Sprintf("Orders[%d].", i)
		p.required(field+"MerchantTransID", o.MerchantTransID, maxID)
		p.amount(field+"Amount", o.Amount)
		if slices.ContainsFunc(r.Orders[:i], func(earlier CycleOrder) bool { return earlier.MerchantTransID == o.MerchantTransID }) {
			p.add(field+"MerchantTransID", "is listed twice")
		}
	}
	return p
}

// payments lists the orders that are proven paid, and the history's other payments.
func (f *findings) payments() (all []CyclePayment) {
	accounted := make(map[string]bool) // order ids, and DANA's ids for those orders
	var paid int
	for _, o := range f.orders {
		switch evidence.Decide(o.evidence) {
		case evidence.Paid:
			payment := o.payment()
			payment.InHistory = o.paidRow != nil || payment.AcquirementID != "" &&
				slices.ContainsFunc(f.paidRows, func(row Transaction) bool { return row.ExternalTransactionID == payment.AcquirementID })
			all, paid = append(all, payment), paid+1
		case evidence.Cancelled: // its row may still say paid
		default:
			continue
		}
		accounted[o.MerchantTransID], accounted[o.payment().AcquirementID] = true, true
	}
	delete(accounted, "")

	var unnamed []CyclePayment
	for _, row := range f.paidRows {
		payment := CyclePayment{row.MerchantTransID, row.ExternalTransactionID, row.Amount, true}
		switch {
		case accounted[row.MerchantTransID], row.MerchantTransID == "" && accounted[row.ExternalTransactionID]:
			// A second row for the same order is a second payment.
			delete(accounted, row.MerchantTransID)
			paid--
		case row.MerchantTransID == "":
			unnamed = append(unnamed, payment)
		default:
			all = append(all, payment)
		}
	}
	// A paid order for which no row was found is one of the rows that name no order.
	return append(all, unnamed[min(max(paid, 0), len(unnamed)):]...)
}

// cycleState joins the verdicts on a cycle's orders. The first rule that fits holds.
func (f *findings) cycleState(payments int) (CycleState, string) {
	var cancelled, undecided *orderFindings
	for i := range f.orders {
		switch o := &f.orders[i]; evidence.Decide(o.evidence) {
		case evidence.IDTaken:
			return CycleConflict, "DANA has a different order with the id " + o.MerchantTransID
		case evidence.PaidOtherwise, evidence.Contradicted:
			if o.paidRow != nil {
				return CycleConflict, "the history shows order " + o.MerchantTransID + " paid, but not as it was sent, or against the query"
			}
		case evidence.Cancelled:
			cancelled = o
		case evidence.Undecided:
			undecided = o
		}
	}
	switch {
	case payments > 1:
		return CycleConflict, fmt.Sprintf("DANA shows %d payments", payments)
	case payments == 1:
		return CyclePaid, "DANA shows one payment"
	case f.history.err != nil:
		return CycleUnknown, "the history could not be read whole: " + f.history.err.Error()
	case f.inProgress:
		return CycleUnknown, "the history shows an order in progress"
	case !f.listsCycle && (len(f.orders) == 0 || f.listsOthers):
		// A payment could stand there under another name.
		return CycleUnknown, "the history does not list this cycle; check both ids"
	case undecided != nil:
		return CycleUnknown, f.doubt(undecided)
	case cancelled != nil:
		return CycleCancelled, "order " + cancelled.MerchantTransID + " was cancelled"
	}
	return CycleUnpaid, "the history shows no payment, and no order is open"
}

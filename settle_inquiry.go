package dana

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/dana/dana/internal/evidence"
)

// inquiry gathers evidence on a cycle's orders from the payment query and the
// history. It decides nothing; package evidence does.
type inquiry struct {
	client                *Client
	historyClient         *Client // may have another RetryPolicy
	subscriptionID, cycle string
	orders                []CycleOrder // gather keeps their Seen and Taken up to date
}

// findings is what one reading of both witnesses showed.
type findings struct {
	orders     []orderFindings
	attempts   int
	retryAfter time.Duration // the longest wait that a witness asked for

	history                 historyReading
	listsCycle, listsOthers bool          // whether it has a row of this cycle, and of another
	paidRows                []Transaction // of this cycle
	inProgress              bool          // some order of this cycle is, whoever sent it
	otherInProgress         bool          // one is whose id is none of the caller's
}

type orderFindings struct {
	CycleOrder
	evidence evidence.Order
	query    QueryPaymentResponse // only its Result if the query failed
	queryErr error
	paidRow  *Transaction // the history's, for any amount
}

// count adds a call, which failed unless err is nil.
func (f *findings) count(result Result, err error) {
	f.attempts, f.retryAfter = f.attempts+result.Attempts, max(f.retryAfter, errorOf(err).retryAfter)
}

// gather reads the history last, so that it is the newest of the evidence.
func (q *inquiry) gather(ctx context.Context) *findings {
	f := &findings{orders: make([]orderFindings, len(q.orders))}
	queryCtx, cancel := halfOf(ctx)
	defer cancel()
	for i, order := range q.orders {
		f.orders[i] = q.query(queryCtx, order)
		f.count(f.orders[i].query.Result, f.orders[i].queryErr)
	}

	f.history = q.historyClient.readHistory(ctx, q.subscriptionID)
	f.count(f.history.result, f.history.err)
	var olderRowEnded bool
	for _, row := range slices.Backward(f.history.rows) {
		if row.TransactionID != q.cycle {
			f.addRowOfOtherCycle(row)
			continue
		}
		// A cycle does not start waiting after one of its orders has ended. A bare row
		// may also be an order of the caller's that has no other row, but such an order
		// is found unpaid only if the query accounts for it.
		waiting := row.bare() && !olderRowEnded
		f.addRow(row, !row.ended() && !waiting)
		olderRowEnded = olderRowEnded || row.ended()
	}

	for i := range f.orders {
		o := &f.orders[i]
		o.evidence.History.Whole, o.evidence.Seen, q.orders[i].Seen = f.history.err == nil, o.Seen, o.Seen
		if o.Taken {
			o.evidence.Resend = evidence.Inconsistent
		}
		q.orders[i].Taken = evidence.Decide(o.evidence) == evidence.IDTaken
	}
	return f
}

// testQuery runs before the query's "absent" helps to prove an order unpaid. It asks
// for an order that is known to exist. A query that does not find that one is blind.
func (q *inquiry) testQuery(ctx context.Context, f *findings) {
	known, found := f.history.newestPayment()
	if !found || !slices.ContainsFunc(f.orders, orderFindings.unpaidOnlyByAbsence) {
		return
	}
	resp, err := q.client.QueryPayment(ctx, known)
	if err == nil {
		f.count(resp.Result, nil)
		return
	}
	f.count(errorOf(err).Result, err)
	for i := range f.orders {
		f.orders[i].evidence.QueryBlind = true
	}
}

func (o orderFindings) unpaidOnlyByAbsence() bool {
	ifBlind := o.evidence
	ifBlind.QueryBlind = true
	return evidence.Decide(o.evidence) != evidence.Decide(ifBlind)
}

// halfOf gives a step half of the time left, so that one which hangs cannot keep
// the next from running.
func halfOf(ctx context.Context) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok {
		return context.WithTimeout(ctx, time.Until(deadline)/2)
	}
	return ctx, func() {}
}

var queryEvidence = map[PaymentStatus]evidence.Query{
	PaymentSuccess:   evidence.QueryPaid,
	PaymentClosed:    evidence.QueryClosed,
	PaymentCancelled: evidence.QueryCancelled,
}

// query goes without the customer's token, which may no longer work.
func (q *inquiry) query(ctx context.Context, order CycleOrder) orderFindings {
	o := orderFindings{CycleOrder: order}
	resp, err := q.client.QueryPayment(ctx, QueryPaymentRequest{MerchantTransID: order.MerchantTransID})
	failure := errorOf(err)
	switch o.query.Result = failure.Result; {
	case err == nil:
		o.query, o.Seen = *resp, true
		o.evidence.Query = cmp.Or(queryEvidence[resp.Status], evidence.QueryInProgress)
		o.evidence.QueryAmountDiffers = !resp.amount.agrees(order.Amount)
	case errors.Is(err, ErrOrderNotExists):
		o.evidence.Query = evidence.QueryAbsent
	case failure.Verified && failure.ResultStatus == "F" && failure.Disposition == Fail:
		o.evidence.Query, o.queryErr = evidence.QueryRefused, err
	default:
		o.evidence.Query, o.queryErr = evidence.QueryDown, err
	}
	return o
}

// addRow notes what a row of the cycle says of it and of each order.
func (f *findings) addRow(row Transaction, inProgress bool) {
	f.listsCycle, f.inProgress = true, f.inProgress || inProgress
	callers := slices.ContainsFunc(f.orders, func(o orderFindings) bool { return o.MerchantTransID == row.MerchantTransID })
	f.otherInProgress = f.otherInProgress || inProgress && row.MerchantTransID != "" && !callers
	if row.paid() {
		f.paidRows = slices.Insert(f.paidRows, 0, row)
	}
	for i := range f.orders {
		o := &f.orders[i]
		h, ofOrder := &o.evidence.History, row.MerchantTransID == o.MerchantTransID
		o.Seen = o.Seen || ofOrder
		if row.paid() && ofOrder {
			o.paidRow = &row
		}
		switch {
		case row.paid() && ofOrder && row.Amount.matches(o.Amount):
			h.Paid = true
		case row.paid():
			h.CyclePaidOtherwise = true
		case row.failed() && ofOrder:
			h.Failed = true
		case inProgress && (ofOrder || row.MerchantTransID == ""):
			h.InProgress = true
		case inProgress:
			h.OtherInProgress = true
		}
	}
}

// addRowOfOtherCycle notes a row that names another cycle, or none.
func (f *findings) addRowOfOtherCycle(row Transaction) {
	f.listsOthers = true
	for i := range f.orders {
		o := &f.orders[i]
		if row.MerchantTransID != o.MerchantTransID {
			continue
		}
		switch o.Seen = true; {
		case row.TransactionID != "":
			o.evidence.History.OnAnotherCycle = true
		case row.paid():
			o.paidRow, o.evidence.History.CyclePaidOtherwise = &row, true
		}
	}
}

// payment describes a paid order. Where the query is silent, the history's
// externalTrxId is assumed to be DANA's id for it.
func (o *orderFindings) payment() CyclePayment {
	p := CyclePayment{MerchantTransID: o.MerchantTransID, AcquirementID: o.query.AcquirementID, Amount: o.Amount}
	if p.AcquirementID == "" && o.paidRow != nil {
		p.AcquirementID = o.paidRow.ExternalTransactionID
	}
	return p
}

// doubt says why there is no verdict on one of the orders.
func (f *findings) doubt(o *orderFindings) string {
	id, absent := o.MerchantTransID, o.evidence.Query == evidence.QueryAbsent
	switch {
	case f.history.err != nil:
		return "the history could not be read whole: " + f.history.err.Error()
	case o.queryErr != nil:
		return "order " + id + " could not be queried: " + o.queryErr.Error()
	case absent && o.Seen:
		return "DANA has shown order " + id + ", but not that it has ended"
	case absent && o.evidence.QueryBlind:
		return "the query did not find order " + id + ", but neither an order that the history shows paid"
	case absent && f.inProgress:
		return "the history shows an order in progress"
	case absent:
		return "order " + id + " is absent, but may yet arrive"
	}
	return "order " + id + " is in progress"
}

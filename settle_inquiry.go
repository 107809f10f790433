package dana

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/dana/dana/internal/evidence"
)

// inquiry gathers evidence on a cycle's orders from the payment query and the
// history. It decides nothing; package evidence does.
type inquiry struct {
	client                *Client
	subscriptionID, cycle string
	orders                []CycleOrder // gather keeps their Seen and Taken up to date
}

// findings is what one reading of both witnesses showed.
type findings struct {
	orders   []orderFindings
	attempts int

	historyResult           Result
	historyErr              error         // why the history was not read whole
	listsCycle, listsOthers bool          // whether it has a row of this cycle, and of another
	paidRows                []Transaction // of this cycle
	inProgress              bool          // some order of this cycle is, whoever sent it
}

type orderFindings struct {
	CycleOrder
	evidence evidence.Order
	query    QueryPaymentResponse // only its Result if the query failed
	queryErr error
	paidRow  *Transaction // the history's, for any amount
}

// gather reads the history last, so that it is the newest of the evidence.
func (q *inquiry) gather(ctx context.Context) *findings {
	f := &findings{orders: make([]orderFindings, len(q.orders))}
	queryCtx, cancel := halfOf(ctx)
	defer cancel()
	for i, order := range q.orders {
		f.orders[i] = q.query(queryCtx, order)
		f.attempts += f.orders[i].query.Attempts
	}

	var nameless bool
	f.historyResult, f.historyErr = q.client.walkHistory(ctx, QueryTransactionsRequest{SubscriptionID: q.subscriptionID}, func(row Transaction) bool {
		nameless = nameless || row.TransactionID == "" && row.Status != TransactionFailed
		f.addRow(row, q.cycle)
		return true
	})
	f.attempts += f.historyResult.Attempts
	if f.historyErr == nil && nameless {
		f.historyErr = errors.New("one of its rows names no cycle")
	}
	for i := range f.orders {
		o := &f.orders[i]
		o.evidence.History.Whole, o.evidence.Seen, q.orders[i].Seen = f.historyErr == nil, o.Seen, o.Seen
		if o.Taken {
			o.evidence.Resend = evidence.Inconsistent
		}
		q.orders[i].Taken = evidence.Decide(o.evidence) == evidence.IDTaken
	}
	return f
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
	switch o.query.Result = errorOf(err).Result; {
	case errors.Is(err, ErrOrderNotExists):
		o.evidence.Query = evidence.QueryAbsent
	case err != nil:
		o.queryErr = err
	default:
		o.query, o.Seen = *resp, true
		o.evidence.Query = cmp.Or(queryEvidence[resp.Status], evidence.QueryInProgress)
		o.evidence.QueryAmountDiffers = !resp.amount.agrees(order.Amount)
	}
	return o
}

// addRow notes what a row of the history says of the cycle and of each order.
func (f *findings) addRow(row Transaction, cycle string) {
	ofCycle := row.TransactionID == cycle
	paid, failed := row.Status == TransactionSuccess, row.Status == TransactionFailed
	// A row in INIT without an order id only says that the cycle was announced.
	open := !paid && !failed && (row.Status != TransactionInit || row.MerchantTransID != "" || row.BizOrderID != "")
	if ofCycle && paid {
		f.paidRows = append(f.paidRows, row)
	}
	f.listsCycle, f.listsOthers = f.listsCycle || ofCycle, f.listsOthers || !ofCycle
	// Before a new order, an id of the acquirer's is sign enough of another.
	f.inProgress = f.inProgress || ofCycle && (open || row.Status == TransactionInit && row.ExternalTransactionID != "" && row.ExternalTransactionID != cycle)

	for i := range f.orders {
		o := &f.orders[i]
		h, ofOrder := &o.evidence.History, row.MerchantTransID == o.MerchantTransID
		o.Seen = o.Seen || ofOrder
		switch {
		case row.TransactionID == "" && paid && ofOrder:
			o.paidRow, h.CyclePaidOtherwise = &row, true
		case !ofCycle:
			h.OnAnotherCycle = h.OnAnotherCycle || ofOrder && row.TransactionID != ""
		case paid && ofOrder:
			o.paidRow = &row
			if row.Amount.matches(o.Amount) {
				h.Paid = true
			} else {
				h.CyclePaidOtherwise = true
			}
		case paid:
			h.CyclePaidOtherwise = true
		case failed && ofOrder:
			h.Failed = true
		case open && (ofOrder || row.MerchantTransID == ""):
			h.InProgress = true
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

// doubt says why there is no verdict on the order, given a whole history.
func (o *orderFindings) doubt() string {
	switch {
	case o.queryErr != nil:
		return "order " + o.MerchantTransID + " could not be queried: " + o.queryErr.Error()
	case o.evidence.Query == evidence.QueryAbsent && o.Seen:
		return "DANA has shown order " + o.MerchantTransID + ", but not that it has ended"
	case o.evidence.Query == evidence.QueryAbsent:
		return "order " + o.MerchantTransID + " is absent, but may yet arrive"
	}
	return "order " + o.MerchantTransID + " is in progress"
}

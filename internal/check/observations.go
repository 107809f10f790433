package check

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/loose"
)

// observations is all that a trial saw. What it did not get to is zero.
type observations struct {
	pinged       bool
	subscription outcome[dana.CreateSubscriptionResponse]
	details      outcome[dana.QuerySubscriptionResponse]
	removal      outcome[dana.RemoveSubscriptionResponse]
	afterRemoval outcome[dana.QuerySubscriptionResponse]

	signUp      order   // the first payment, which the customer makes at checkout
	charge      order   // of the first cycle after it; sent twice
	overdraft   order   // of the next cycle, for more than the wallet holds
	replacement order   // of that same cycle, after the decline
	belated     order   // of an unpaid cycle, after the next one has opened
	announced   history // between the reminder and the charge

	unknownOrder         outcome[dana.QueryPaymentResponse]
	refund, refundRepeat outcome[dana.RefundPaymentResponse]
	refunds              outcome[dana.QueryRefundsResponse]
	cancellation         outcome[dana.CancelPaymentResponse] // of the replacement
	afterCancellation    outcome[dana.QueryPaymentResponse]

	// The same history at the end, as one page and with one row on each page.
	whole, paged history
	historyPage  outcome[dana.QueryTransactionsResponse]

	notices notices

	cardAsked  bool // the user named a card
	cardAmount dana.Money
	cardCharge outcome[dana.TokenizationRecurringResponse]
	cardQuery  outcome[dana.QueryCardOrderResponse]
}

// orders returns those that may exist at DANA.
func (o *observations) orders() []*order {
	return slices.DeleteFunc([]*order{&o.signUp, &o.charge, &o.overdraft, &o.replacement, &o.belated}, func(o *order) bool { return o.id == "" })
}

// cancellationIgnored reports whether the query still shows the cancelled order as live.
func (o *observations) cancellationIgnored() bool {
	after := stateIn(o.afterCancellation)
	return after == statePaid || after == stateOpen
}

// history is one reading of the subscription's history.
type history struct {
	read bool // to its end
	rows []dana.Transaction
	err  error
}

// isAnnouncement reports whether a row only says that a cycle is open.
func isAnnouncement(row dana.Transaction) bool {
	return row.Status == dana.TransactionInit && row.MerchantTransID == "" && row.ExternalTransactionID == ""
}

type chargeOutcome = outcome[dana.CreateScheduledPaymentResponse]

// order is an order, and what DANA said of it.
type order struct {
	id, cycle      string
	amount         dana.Money // zero for the sign-up
	reply, repeat  chargeOutcome
	atOnce, atLast sighting
	cancelled      bool // the trial has sent its cancellation
	// othersRows were in the history before the order, for another order of its cycle.
	othersRows []dana.Transaction
}

// acquirementIn returns DANA's id in a reply, also in one that the SDK distrusts.
func acquirementIn(reply chargeOutcome) string {
	var body struct{ AcquirementID loose.String }
	if !reply.accepted() || json.Unmarshal(reply.result().Raw, &body) != nil {
		return ""
	}
	return string(body.AcquirementID)
}

// acquirementID returns DANA's id for the order, from any source but the history.
func (o *order) acquirementID() string {
	if id := acquirementIn(o.reply); id != "" || !o.atLast.query.succeeded() {
		return id
	}
	return o.atLast.query.resp.AcquirementID
}

// twins returns DANA's two ids for the order, if its repeat made a second one.
func (o *order) twins() []string {
	if first, second := acquirementIn(o.reply), acquirementIn(o.repeat); first != "" && second != "" && first != second {
		return []string{first, second}
	}
	return nil
}

// rowsIn returns the order's rows. Any one of three ids finds a row, so that each
// of them can be judged by itself.
func (o *order) rowsIn(h history) (rows []dana.Transaction) {
	for _, row := range h.rows {
		switch {
		case isAnnouncement(row), slices.Contains(o.othersRows, row):
		case row.MerchantTransID == o.id,
			row.ExternalTransactionID != "" && row.ExternalTransactionID == o.acquirementID(),
			row.MerchantTransID == "" && o.cycle != "" && row.TransactionID == o.cycle:
			rows = append(rows, row)
		}
	}
	return rows
}

// sighting is what the two witnesses, the query and the history, showed of an order.
type sighting struct {
	query   outcome[dana.QueryPaymentResponse]
	history history
	rows    []dana.Transaction // the order's
}

// state is what a witness says of an order.
type state string

const (
	stateUnseen state = "nothing"
	stateOpen   state = "an open order"
	statePaid   state = "a paid order"
	stateEnded  state = "an order that ended unpaid"
)

func (s sighting) byQuery() state { return stateIn(s.query) }

func stateIn(query outcome[dana.QueryPaymentResponse]) state {
	if !query.succeeded() {
		return stateUnseen
	}
	switch query.resp.Status {
	case dana.PaymentSuccess:
		return statePaid
	case dana.PaymentClosed, dana.PaymentCancelled:
		return stateEnded
	}
	return stateOpen
}

func (s sighting) byHistory() state {
	switch {
	case len(s.rows) == 0:
		return stateUnseen
	case countPaid(s.rows) > 0:
		return statePaid
	case s.rows[0].Status == dana.TransactionFailed:
		return stateEnded
	}
	return stateOpen
}

func countPaid(rows []dana.Transaction) (n int) {
	for _, row := range rows {
		if row.Status == dana.TransactionSuccess {
			n++
		}
	}
	return n
}

// shows reports whether either witness says so.
func (s sighting) shows(want state) bool { return s.byQuery() == want || s.byHistory() == want }

// deniedByQuery reports whether the query says that there is no such order.
func (s sighting) deniedByQuery() bool { return errors.Is(s.query.err, dana.ErrOrderNotExists) }

// mayBeBareRow reports whether the order is in progress, and the history has only a
// row without ids where the order's should be.
func (s sighting) mayBeBareRow() bool {
	return s.byQuery() == stateOpen && len(s.rows) == 0 && slices.ContainsFunc(s.history.rows, isAnnouncement)
}

// final reports whether neither witness has anything to catch up on.
func (s sighting) final() bool { return !s.shows(stateUnseen) && !s.shows(stateOpen) }

func (s sighting) String() string {
	return "the query shows " + string(s.byQuery()) + ", and the history shows " + string(s.byHistory())
}

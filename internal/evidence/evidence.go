// Package evidence decides whether an order is paid, from what up to three
// witnesses say of it. It does no I/O.
package evidence

// Resend is how DANA answered the latest resend of an order.
type Resend int

// The answers to a resend. One that settles the order needs no further evidence.
const (
	NotResent    Resend = iota // the order is only being looked at
	Unanswered                 // an outage, a fault, or a refusal of the caller
	Declined                   // DANA looked at the order and turned it down
	Inconsistent               // DANA has a different order with this id
)

// Query is what the payment query said.
type Query int

// The answers to the payment query.
const (
	QueryFailed Query = iota
	QueryAbsent
	QueryInProgress // any status that is not one of the next three
	QueryPaid
	QueryClosed
	QueryCancelled
)

// History is what the subscription's history showed. Its rows count even if it
// could not be read whole.
type History struct {
	Whole bool

	// What it shows of this order.
	OnAnotherCycle bool
	Paid           bool // for this amount
	InProgress     bool
	Failed         bool

	// CyclePaidOtherwise is a payment of the cycle by another order, by a row
	// without an order id, or for another amount.
	CyclePaidOtherwise bool
}

// Order is all that is known of an order that may have been sent.
type Order struct {
	Resend  Resend
	Query   Query
	History History
	// QueryAmountDiffers says that the query's order is for another amount.
	QueryAmountDiffers bool
	// Seen says that some witness has shown the order, now or at any time before.
	Seen bool
}

// Verdict is what the evidence proves.
type Verdict int

// The verdicts.
const (
	Undecided     Verdict = iota
	IDTaken               // DANA has another order under this id
	Cancelled             // someone cancelled it
	Paid                  // it is paid
	PaidOtherwise         // the cycle is paid, but not provably by this order
	Closed                // it ended unpaid
	Unpaid                // it is absent or has failed, so a decline stands
)

// Decide returns the verdict of the first rule that fits. "Paid" needs one good
// witness, whereas "unpaid" needs the history to agree: only the history is
// documented for subscriptions, and only it names the cycle.
func Decide(o Order) Verdict {
	h := o.History
	switch {
	case o.Resend == Inconsistent, o.QueryAmountDiffers, h.OnAnotherCycle:
		return IDTaken
	case o.Query == QueryCancelled:
		return Cancelled
	case o.Query == QueryPaid, h.Paid && o.Query != QueryClosed:
		return Paid
	case h.CyclePaidOtherwise, h.Paid: // the second contradicts the query
		return PaidOtherwise
	case o.Query == QueryClosed:
		return Closed
	case o.Query == QueryInProgress, h.InProgress, !h.Whole:
		return Undecided
	case o.Resend == Unanswered: // that very resend may yet be paid
		return Undecided
	case o.Query == QueryAbsent && !o.Seen, h.Failed:
		return Unpaid
	}
	return Undecided
}

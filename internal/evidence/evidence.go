// Package evidence decides whether an order is paid, from what up to three
// witnesses say of it. It does no I/O.
package evidence

// Resend is how DANA answered the latest resend of an order.
type Resend int

// The answers to a resend. A success needs no further evidence.
const (
	NotResent     Resend = iota // the order is only being looked at
	Unanswered                  // an outage, a fault, or a refusal of the caller
	Declined                    // DANA turned this request down; an earlier one may have paid
	PaymentFailed               // DANA says that the order has failed
	OrderClosed                 // DANA says that the order is closed, as it may of a cancelled one
	Inconsistent                // DANA has a different order with this id
)

// Query is what the payment query said.
type Query int

// The answers to the payment query.
const (
	QueryDown    Query = iota // no verified answer, or one that reports a fault
	QueryRefused              // a verified answer that says nothing of the order
	QueryAbsent
	QueryInProgress // any status that is not one of the next three
	QueryPaid
	QueryClosed
	QueryCancelled
)

// History is what the subscription's history showed. Its rows count even if it
// could not be read whole.
type History struct {
	// Whole says that all of it was read, and that it stood still meanwhile.
	Whole bool

	// What it shows of this order.
	OnAnotherCycle bool
	Paid           bool // for this amount
	InProgress     bool // also by a row that names no order, and so may be this one
	Failed         bool

	// CyclePaidOtherwise is a payment of the cycle by another order, by a row
	// without an order id, or for another amount.
	CyclePaidOtherwise bool
	// OtherInProgress is another order of the cycle that has not ended.
	OtherInProgress bool
}

// Order is all that is known of an order that may have been sent.
type Order struct {
	Resend  Resend
	Query   Query
	History History
	// QueryAmountDiffers says that the query's order is for another amount.
	QueryAmountDiffers bool
	// QueryBlind says that the query did not find an order that the history shows paid.
	QueryBlind bool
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
	Contradicted          // one witness shows it paid, and another that it ended unpaid
	Paid                  // it is paid
	PaidOtherwise         // the cycle is paid, but not provably by this order
	Closed                // it ended unpaid
	Unpaid                // it is absent or has failed, so a decline stands
)

// Decide returns the verdict of the first rule that fits. "Paid" needs one good
// witness that no other contradicts. A decline needs the history to agree, since
// only the history is documented for subscriptions and names the cycle. It also
// needs an answer from the query, since a row may be stale.
func Decide(o Order) Verdict {
	h := o.History
	shownPaid := o.Query == QueryPaid || h.Paid
	shownEnded := o.Query == QueryClosed || o.Resend == PaymentFailed || o.Resend == OrderClosed
	absent := o.Query == QueryAbsent && !o.QueryBlind && !o.Seen
	switch {
	case o.Resend == Inconsistent, o.QueryAmountDiffers, h.OnAnotherCycle:
		return IDTaken
	case o.Query == QueryCancelled:
		return Cancelled
	case shownPaid && shownEnded:
		return Contradicted
	case shownPaid:
		return Paid
	case h.CyclePaidOtherwise:
		return PaidOtherwise
	case o.Query == QueryInProgress:
		return Undecided
	case o.Query == QueryDown && o.Resend != PaymentFailed: // it may be paid or cancelled
		return Undecided
	case shownEnded:
		return Closed
	case h.InProgress, !h.Whole:
		return Undecided
	case o.Resend == Unanswered: // that very resend may yet be paid
		return Undecided
	case absent, h.Failed:
		return Unpaid
	}
	return Undecided
}

// MayResend reports whether the evidence allows sending the order again. If the
// first request never arrived, a resend charges the customer, so it is held back
// when something else has paid the cycle or is about to. Evidence that could not be
// read does not hold it back.
func MayResend(o Order) bool {
	switch Decide(o) {
	case IDTaken, Cancelled, Contradicted:
		return false
	}
	return !o.History.CyclePaidOtherwise && (o.Seen || !o.History.OtherInProgress)
}

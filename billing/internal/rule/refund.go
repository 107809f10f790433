package rule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// RefundState is where a [Refund] stands.
type RefundState string

// The states of a refund. Package billing explains each under the same name.
const (
	RefundScheduled RefundState = "scheduled"
	RefundPending   RefundState = "pending"
	RefundAccepted  RefundState = "accepted"
	RefundFailed    RefundState = "failed"
)

// The causes of a refund's state.
const (
	// CauseGivenUp is a refund that a person cancelled.
	CauseGivenUp Cause = "given_up"
	// CauseOtherRefund holds a scheduled refund, since DANA listed one that the books lacked.
	CauseOtherRefund Cause = "other_refund"
	// CauseSentWithoutList is a refund that left while DANA refused its list, until that is read.
	CauseSentWithoutList Cause = "sent_without_list"
	// CauseMayRepeat is such a refund, once the list has shown another that the books lacked.
	CauseMayRepeat Cause = "may_repeat"
)

// RefundRequest is what a person asks to have refunded.
type RefundRequest struct {
	ID, SubscriptionID, TransactionID string
	Amount                            dana.Money
	Note                              string
}

// Refund gives back all or part of an invoice's payment.
type Refund struct {
	RefundRequest
	// AcquirementID is DANA's id for the payment, and RefundID for the refund.
	AcquirementID, RefundID string

	State  RefundState
	Cause  Cause
	Reason string

	CreatedTime, AcceptedTime time.Time
	// TriedAt is when work on it began.
	TriedAt time.Time
	// TryAt is its next step. For one that has ended, that is a look at DANA's list.
	TryAt time.Time
	// WakeAt is derived: see nextWork.
	WakeAt time.Time
}

// Open reports whether the refund has not ended.
func (r *Refund) Open() bool { return r.State == RefundScheduled || r.State == RefundPending }

func (r *Refund) held() bool { return r.State == RefundScheduled && r.Cause == CauseOtherRefund }

// nextWork is when the refund's job runs next. It has none while it waits for a person.
func (r *Refund) nextWork() time.Time {
	if r.held() {
		return time.Time{}
	}
	return r.TryAt
}

// Refund returns the account's refund with that id, or nil.
func (a *Account) Refund(id string) *Refund {
	if i := slices.IndexFunc(a.Refunds, func(r *Refund) bool { return r.ID == id }); i >= 0 {
		return a.Refunds[i]
	}
	return nil
}

func (a *Account) refundsOf(inv *Invoice) []*Refund {
	return slices.DeleteFunc(slices.Clone(a.Refunds), func(r *Refund) bool { return r.TransactionID != inv.TransactionID })
}

// unrefunded returns what is left of a payment after its refunds in these states.
func (a *Account) unrefunded(inv *Invoice, states ...RefundState) dana.Money {
	left := inv.Amount
	for _, r := range a.refundsOf(inv) {
		if slices.Contains(states, r.State) {
			left.Minor -= r.Amount.Minor
		}
	}
	return left
}

// Validate returns a [*FieldError] for the first field that is wrong.
func (req *RefundRequest) Validate() error {
	return cmp.Or(RequireText("ID", req.ID, MaxID), OptionalText("Note", req.Note, MaxText), optionalAmount("Amount", req.Amount))
}

// RequestRefund schedules a refund, or returns the one that the same request made before.
func (a *Account) RequestRefund(req RefundRequest) (*Refund, error) {
	r := a.Refund(req.ID)
	if r != nil && r.TransactionID == req.TransactionID && r.Amount == cmp.Or(req.Amount, r.Amount) {
		return r, nil
	}
	inv := a.Invoice(req.TransactionID)
	switch {
	case r != nil, slices.Contains(a.TakenRefundIDs, req.ID):
		return nil, fmt.Errorf("%w: ID %q is that of a different refund", ErrInvalid, req.ID)
	case inv == nil:
		return nil, NoInvoice(a.Sub.ID, req.TransactionID)
	case inv.State != InvoicePaid:
		return nil, inv.wrongState()
	case inv.AcquirementID == "":
		return nil, fmt.Errorf("%w: DANA's id for the payment is not known; give it to MarkPaid", ErrWrongState)
	}
	left := a.unrefunded(inv, RefundScheduled, RefundPending, RefundAccepted)
	req.Amount = cmp.Or(req.Amount, left)
	if left.Minor <= 0 || req.Amount.Minor > left.Minor {
		left.Minor = max(left.Minor, 0)
		return nil, fmt.Errorf("%w: %v of the payment is left to refund", ErrWrongState, left)
	}
	r = &Refund{RefundRequest: req, AcquirementID: inv.AcquirementID, State: RefundScheduled, CreatedTime: a.Now, TryAt: a.Now}
	a.Refunds = append(a.Refunds, r)
	a.refundEvent(EventRefundScheduled, r)
	return r, nil
}

// CancelRefund gives up on a refund. DANA's list is read once more for one that may
// have been sent, in case the person was mistaken.
func (a *Account) CancelRefund(r *Refund) error {
	switch r.State {
	case RefundAccepted:
		return fmt.Errorf("%w: DANA has accepted refund %q", ErrWrongState, r.ID)
	case RefundFailed:
		r.Cause, r.Reason = CauseGivenUp, "a person cancelled it"
	default:
		mayBeMade := r.State == RefundPending
		a.failRefund(r, CauseGivenUp, "a person cancelled it")
		if mayBeMade {
			r.TriedAt, r.TryAt = a.Now, a.Now.Add(a.Policy.MaxWait)
		}
	}
	return nil
}

func (a *Account) failRefund(r *Refund, cause Cause, reason string) {
	r.State, r.Cause, r.Reason, r.TryAt = RefundFailed, cause, reason, time.Time{}
	a.refundEvent(EventRefundFailed, r)
}

func (a *Account) acceptRefund(r *Refund, refundID string) {
	r.RefundID = cmp.Or(r.RefundID, refundID)
	if r.State == RefundAccepted {
		return
	}
	if r.State != RefundPending {
		r.Cause = ""
	}
	r.State, r.Reason, r.AcceptedTime, r.TryAt = RefundAccepted, "", a.Now, time.Time{}
	a.refundEvent(EventRefunded, r)
	inv := a.Invoice(r.TransactionID)
	inv.Refunded = Rupiah(inv.Refunded.Minor + r.Amount.Minor)
}

// RefundList is DANA's list of a payment's refunds, or why it is not known.
type RefundList struct {
	Refunds []dana.Refund
	Err     error
}

// AdvanceRefund books what DANA's list shows, and reports whether to send the refund.
// Its state is the claim: only the worker that makes it pending sends.
func (a *Account) AdvanceRefund(r *Refund, list RefundList) (send bool) {
	inv := a.Invoice(r.TransactionID)
	r.TriedAt = cmp.Or(r.TriedAt, a.Now)
	problem := "DANA does not list the refund"
	// DANA's answer for a payment without refunds is not documented, so a refund that
	// is fresh goes out even if the query is refused.
	mayGo := IsRefusal(list.Err) && a.Now.Sub(r.CreatedTime) <= onTime
	if list.Err != nil {
		problem = list.Err.Error()
	} else {
		oddity := a.bookListedRefunds(inv, list.Refunds)[r]
		mayGo, problem = oddity == "", cmp.Or(oddity, problem)
	}

	switch left := a.unrefunded(inv, RefundPending, RefundAccepted); {
	case r.held():
	case !r.Open() && (list.Err == nil || a.Now.Sub(r.TriedAt) > a.Policy.RetryFor):
		r.TryAt = time.Time{}
	case r.State == RefundScheduled && mayGo && r.Amount.Minor > left.Minor:
		a.failRefund(r, "", fmt.Sprintf("only %v of the payment is left to refund", left))
	case r.State == RefundScheduled && mayGo:
		r.State, r.Cause = RefundPending, ""
		if list.Err != nil {
			r.Cause = CauseSentWithoutList
		}
		return true
	default:
		if r.Open() {
			r.Reason = problem
		}
		r.TryAt = a.Policy.NextTry(r.ID, r.TriedAt, a.Now)
	}
	return false
}

// RefundAnswered applies the answer to a refund's one request. Only one that
// provably moved nothing lets it be sent again. If the request left without DANA's
// list, that is still read later.
func (a *Account) RefundAnswered(r *Refund, list RefundList, accepted *dana.RefundPaymentResponse, err error) {
	disposition := dana.DispositionOf(err)
	passing := disposition == dana.Retry || dana.ActionOf(err) == dana.ActionFixCredentials
	switch {
	case err == nil:
		a.acceptRefund(r, accepted.RefundID)
	case r.State != RefundPending:
		return
	case disposition == dana.Pending:
		r.Reason = err.Error()
	case passing && a.Now.Sub(r.TriedAt) <= a.Policy.RetryFor:
		r.State, r.Reason = RefundScheduled, err.Error()
	default:
		a.failRefund(r, "", err.Error())
	}
	if r.Open() || list.Err != nil {
		r.TryAt = a.Policy.NextTry(r.ID, r.TriedAt, a.Now)
	}
}

func (a *Account) refundFlags(r *Refund) []Flag {
	f := Flag{FlagKey: FlagKey{TransactionID: r.TransactionID, SubscriptionID: r.SubscriptionID, Kind: FlagRefund, OrderID: r.ID}}
	switch {
	case r.held():
		f.Code, f.Reason = "held", "refund "+r.ID+" is held, because "+r.Reason
		return []Flag{f}
	case r.State == RefundAccepted && r.Cause == CauseMayRepeat:
		f.Code, f.Reason = "may_repeat", "refund "+r.ID+" was made before DANA listed another that the books lacked"
		return []Flag{f}
	case r.State == RefundFailed && r.Cause != CauseGivenUp:
		f.Code, f.Reason = "failed", "refund "+r.ID+" has failed"
		return []Flag{f}
	case r.Open():
		f.Code, f.Reason = "undecided", "refund "+r.ID+" is undecided for too long"
		return a.flagAfter(cmp.Or(r.TriedAt, r.CreatedTime).Add(a.Policy.ReviewAfter), f)
	}
	return nil
}

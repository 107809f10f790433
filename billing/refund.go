package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// RefundState is where a [Refund] stands.
type RefundState string

// The states of a refund.
const (
	// RefundScheduled has not reached DANA.
	RefundScheduled RefundState = "scheduled"
	// RefundPending may have reached DANA, and is never sent again.
	RefundPending RefundState = "pending"
	// RefundAccepted is DANA's to pay out.
	RefundAccepted RefundState = "accepted"
	// RefundFailed moved no money, so its amount can be refunded under another ID.
	RefundFailed RefundState = "failed"
)

// RefundRequest is the input of [Engine.Refund].
type RefundRequest struct {
	// ID is your unique id for this refund, with at most 64 characters. Required.
	ID string
	// SubscriptionID and TransactionID name a paid invoice. Required.
	SubscriptionID string
	TransactionID  string
	// Amount defaults to all that has not been refunded.
	Amount dana.Money
	// Note is sent to DANA as the refund's reason.
	Note string
}

// Refund gives back all or part of an invoice's payment.
type Refund struct {
	RefundRequest
	State RefundState
	// Reason tells people of the latest trouble.
	Reason      string
	CreatedTime time.Time
}

type refund struct {
	Refund
	acquirementID string
	triedAt       time.Time
	wake          alarm
}

var refunds = newTable("refunds", 1, func(r *refund) []column {
	return []column{
		{"id", &r.ID}, {"subscription_id", &r.SubscriptionID}, {"transaction_id", &r.TransactionID}, {"acquirement_id", &r.acquirementID},
		{"amount", asMinor(&r.Amount)}, {"note", &r.Note}, {"state", &r.State}, {"reason", &r.Reason},
		{"created_at", asMillis(&r.CreatedTime)}, {"tried_at", asMillis(&r.triedAt)}, {"wake_at", &r.wake},
	}
})

// Refund stores a refund, which [Engine.Run] sends at most once; [EventRefunded]
// tells of its success. The same request again returns the refund as it stands.
// Refunds that have not failed never add up to more than was paid.
func (e *Engine) Refund(ctx context.Context, req RefundRequest) (Refund, error) {
	err := checkText("ID", req.ID, maxID)
	if req.Note != "" {
		err = cmp.Or(err, checkText("Note", req.Note, maxText))
	}
	if req.Amount != (dana.Money{}) && (req.Amount.Currency != idr || req.Amount.Minor <= 0) {
		err = cmp.Or(err, fmt.Errorf("%w: Amount must be a positive amount in IDR", ErrInvalid))
	}
	var r *refund
	if err == nil {
		err = e.change(ctx, req.SubscriptionID, func(s *store, sub *subscription) (err error) {
			r, err = s.newRefund(sub, req)
			return err
		})
	}
	if err != nil {
		return Refund{}, wrap("Refund", err)
	}
	return r.Refund, nil
}

func (s *store) newRefund(sub *subscription, req RefundRequest) (*refund, error) {
	taken := fmt.Errorf("%w: ID %q is that of a different refund", ErrInvalid, req.ID)
	if r := refunds.get(s, req.ID); r != nil {
		if req.Amount, req.Note = cmp.Or(req.Amount, r.Amount), r.Note; req != r.RefundRequest {
			return nil, taken
		}
		return r, nil
	}
	inv := invoices.get(s, req.TransactionID, sub.ID)
	switch {
	case inv == nil:
		return nil, noInvoice(sub.ID, req.TransactionID)
	case inv.State != InvoicePaid:
		return nil, inv.wrongState()
	case inv.AcquirementID == "":
		return nil, fmt.Errorf("%w: DANA's id for the payment is not known; give it to MarkPaid", ErrWrongState)
	}
	left := inv.Amount
	for _, r := range refunds.all(s, `WHERE subscription_id = $1 AND transaction_id = $2 AND state <> 'failed'`, sub.ID, req.TransactionID) {
		left.Minor -= r.Amount.Minor
	}
	if req.Amount = cmp.Or(req.Amount, left); left.Minor <= 0 || req.Amount.Minor > left.Minor {
		return nil, fmt.Errorf("%w: %v of the payment is left to refund", ErrWrongState, left)
	}
	r := &refund{Refund: Refund{RefundRequest: req, State: RefundScheduled, CreatedTime: s.now}, acquirementID: inv.AcquirementID, wake: alarm{at: s.now}}
	if !refunds.insert(s, r) {
		return nil, taken
	}
	s.saveRefund(sub, r, EventRefundScheduled)
	return r, nil
}

// CancelRefund gives up on a refund that has not been accepted, and frees its
// amount. For a pending one, first make sure with DANA that it was not made.
func (e *Engine) CancelRefund(ctx context.Context, id string) error {
	s := e.read(ctx)
	r := refunds.get(s, id)
	if r == nil {
		return wrap("CancelRefund", cmp.Or(s.err, fmt.Errorf("refund %q: %w", id, ErrNotFound)))
	}
	return wrap("CancelRefund", e.changeRefund(ctx, r, func(s *store, sub *subscription, r *refund) error {
		if r.State == RefundAccepted {
			return fmt.Errorf("%w: DANA has accepted refund %q", ErrWrongState, id)
		}
		var event EventType
		if r.State != RefundFailed {
			event = EventRefundFailed
		}
		r.State, r.Reason, r.wake.at = RefundFailed, reasonRefundCancelled, time.Time{}
		s.saveRefund(sub, r, event)
		return nil
	}))
}

const reasonRefundCancelled = "a person cancelled it"

func (e *Engine) changeRefund(ctx context.Context, r *refund, f func(*store, *subscription, *refund) error) error {
	return e.change(ctx, r.SubscriptionID, func(s *store, sub *subscription) error {
		if r := refunds.get(s, r.ID); r != nil {
			return f(s, sub, r)
		}
		return nil
	})
}

// saveRefund stores a refund with its flag, its job, and an event unless that is empty.
func (s *store) saveRefund(sub *subscription, r *refund, event EventType) {
	r.Reason = storable(r.Reason)
	refunds.update(s, r)
	s.arm(&r.wake, settleQueue, task{Table: "refunds", ID: r.ID})
	if event != "" {
		s.emit(Event{Type: event, CustomerID: sub.CustomerID, SubscriptionID: sub.ID, TransactionID: r.TransactionID, OrderID: r.ID, Amount: r.Amount, Reason: r.Reason})
	}
	var want []Flag
	f := Flag{Kind: FlagRefund, SubscriptionID: sub.ID, TransactionID: r.TransactionID, OrderID: r.ID}
	switch {
	case r.State == RefundAccepted, r.Reason == reasonRefundCancelled:
	case r.State == RefundFailed:
		f.Reason = "refund " + r.ID + " has failed"
		want = append(want, f)
	case s.now.Sub(cmp.Or(r.triedAt, s.now)) >= s.policy.ReviewAfter:
		f.Reason = "refund " + r.ID + " is undecided for too long"
		want = append(want, f)
	}
	s.setFlags(sub.CustomerID, want, `subscription_id = $1 AND kind = $2 AND order_id = $3`, sub.ID, FlagRefund, r.ID)
}

// refund takes a refund one step on. It looks at DANA even before the first send,
// because a database that was restored from a backup may have forgotten one.
func (e *Engine) refund(ctx context.Context, t task) error {
	s := e.read(ctx)
	r := refunds.get(s, t.ID)
	if r == nil || !r.wake.ringsFor(t) {
		return s.err
	}
	listed, others, trouble := e.findRefund(ctx, r)
	// DANA's answer for an order without refunds is not documented, so a refund that
	// is fresh goes out even if the query is refused.
	send := r.State == RefundScheduled && (errors.Is(trouble, errNotListed) || dana.DispositionOf(trouble) == dana.Fail && s.now.Sub(r.CreatedTime) <= onTime)
	if send {
		waitCtx, cancel := e.limited(ctx)
		defer cancel()
		trouble = e.waitInTurn(waitCtx)
		send = trouble == nil
	}

	var token dana.Secret
	err := e.changeRefund(ctx, r, func(s *store, sub *subscription, r *refund) (err error) {
		// The state is the claim: only the worker that makes it pending sends.
		send = send && r.State == RefundScheduled
		switch r.triedAt = cmp.Or(r.triedAt, s.now); {
		case listed:
			s.acceptRefund(sub, r)
		case send && others+r.Amount.Minor > cmp.Or(invoices.get(s, r.TransactionID, sub.ID), new(invoice)).Amount.Minor:
			send, r.State, r.wake.at = false, RefundFailed, time.Time{}
			r.Reason = fmt.Sprintf("DANA lists other refunds of %v, which leave too little", rupiah(others))
			s.saveRefund(sub, r, EventRefundFailed)
		case send:
			if token, err = s.accessToken(sub.CustomerID); err != nil && !errors.Is(err, ErrNeedsRebinding) {
				return err
			}
			r.State = RefundPending
			s.saveRefund(sub, r, "")
		case r.State == RefundScheduled, r.State == RefundPending:
			if trouble != nil {
				r.Reason = trouble.Error()
			}
			r.wake.at = e.policy.nextTry(r.triedAt, s.now)
			s.saveRefund(sub, r, "")
		}
		return nil
	})
	if err != nil || !send {
		return err
	}

	_, failure := call(ctx, e, e.direct.RefundPayment, dana.RefundPaymentRequest{
		AccessToken: token, MerchantRefundID: r.ID, AcquirementID: r.acquirementID, Amount: r.Amount, AppliedTime: r.CreatedTime, Reason: r.Note,
	})
	return e.changeRefund(context.WithoutCancel(ctx), r, func(s *store, sub *subscription, r *refund) error {
		if failure == nil {
			s.acceptRefund(sub, r)
		} else if r.State == RefundPending {
			s.saveRefund(sub, r, r.failed(failure, s.now, &e.policy))
		}
		return nil
	})
}

// failed applies the error of a refund's one request. Only one that provably moved
// nothing lets it be sent again.
func (r *refund) failed(err error, now time.Time, p *Policy) EventType {
	r.Reason, r.wake.at = err.Error(), p.nextTry(r.triedAt, now)
	disposition := dana.DispositionOf(err)
	switch passing := disposition == dana.Retry || dana.ActionOf(err) == dana.ActionFixCredentials; {
	case disposition == dana.Pending:
	case passing && now.Sub(r.triedAt) <= p.RetryFor:
		r.State = RefundScheduled
	default:
		r.State, r.wake.at = RefundFailed, time.Time{}
		return EventRefundFailed
	}
	return ""
}

var errNotListed = errors.New("DANA does not list the refund")

// findRefund reports whether DANA has made the refund, or else why that is not known.
// If it has not, others is the sum of the payment's other refunds.
func (e *Engine) findRefund(ctx context.Context, r *refund) (listed bool, others int64, _ error) {
	list, err := call(ctx, e, e.background.QueryRefunds, dana.QueryRefundsRequest{AcquirementID: r.acquirementID})
	if err != nil {
		return false, 0, err
	}
	for _, shown := range list.Refunds {
		made := shown.Status == dana.RefundSuccess || shown.Status == ""
		switch {
		case shown.MerchantRefundID != r.ID && made:
			others += shown.Amount.Minor
		case shown.MerchantRefundID != r.ID:
		case !sameAmount(shown.Amount, r.Amount):
			return false, 0, fmt.Errorf("DANA has another refund with this id, for %v", shown.Amount)
		case !made:
			return false, 0, fmt.Errorf("DANA lists the refund as %.32q", shown.Status)
		default:
			return true, 0, nil
		}
	}
	return false, others, errNotListed
}

func (s *store) acceptRefund(sub *subscription, r *refund) {
	if r.State == RefundAccepted {
		return
	}
	r.State, r.Reason, r.wake.at = RefundAccepted, "", time.Time{}
	s.saveRefund(sub, r, EventRefunded)
	if inv := invoices.get(s, r.TransactionID, sub.ID); inv != nil {
		inv.Refunded = rupiah(inv.Refunded.Minor + r.Amount.Minor)
		s.saveInvoice(sub, inv)
	}
}

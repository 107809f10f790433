package billing

import (
	"context"
	"errors"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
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
	// AcceptedTime is when the engine learnt that DANA had accepted it.
	AcceptedTime time.Time
	// RefundID is DANA's id for it, if that is known.
	RefundID string
}

func refundFrom(r *rule.Refund) Refund {
	return Refund{
		RefundRequest: RefundRequest(r.RefundRequest), State: RefundState(r.State), Reason: r.Reason,
		CreatedTime: r.CreatedTime, AcceptedTime: r.AcceptedTime, RefundID: r.RefundID,
	}
}

// Refund stores a refund, which [Engine.Run] sends at most once; [EventRefunded]
// tells of its success. The same request again returns the refund as it stands.
// Refunds that have not failed never add up to more than was paid.
//
// If DANA lists a refund of the payment that the books lack, as one made in its
// portal, the engine books that and holds the new one with a [FlagRefund]. Cancel the
// held refund, and refund under a new ID whatever is still owed.
func (e *Engine) Refund(ctx context.Context, req RefundRequest) (Refund, error) {
	request := rule.RefundRequest(req)
	if err := request.Validate(); err != nil {
		return Refund{}, wrap("Refund", err)
	}
	var r *rule.Refund
	err := e.store.Change(ctx, req.SubscriptionID, func(a *rule.Account) (err error) {
		r, err = a.RequestRefund(request)
		return err
	})
	if err != nil {
		return Refund{}, wrap("Refund", err)
	}
	return refundFrom(r), nil
}

// CancelRefund gives up on a refund that has not been accepted, and frees its
// amount. For a pending one, first make sure with DANA that it was not made. If DANA
// lists it after all, it becomes accepted.
func (e *Engine) CancelRefund(ctx context.Context, id string) error {
	r, err := e.store.Refund(ctx, id)
	if err == nil {
		err = e.store.ChangeRefund(ctx, r, (*rule.Account).CancelRefund)
	}
	return wrap("CancelRefund", err)
}

// workRefund takes a refund one step on. It reads DANA's list even before the first
// request, because the books may lack a refund, this one included.
func (e *Engine) workRefund(ctx context.Context, t store.Task) error {
	r, err := e.store.Refund(ctx, t.ID)
	if errors.Is(err, ErrNotFound) || err == nil && !t.IsFor(r.WakeAt) {
		return nil
	}
	if err != nil {
		return err
	}
	sub, err := e.store.Subscription(ctx, r.SubscriptionID)
	if err != nil {
		return err
	}
	token, err := e.accessToken(ctx, sub.CustomerID)
	if err != nil && !errors.Is(err, ErrNeedsRebinding) { // a refund needs no token
		return err
	}

	list := e.listRefunds(ctx, r)
	var send bool
	err = e.store.ChangeRefund(ctx, r, func(a *rule.Account, r *rule.Refund) error {
		send = a.AdvanceRefund(r, list)
		return nil
	})
	if err != nil || !send {
		return err
	}
	accepted, failure := call(ctx, e, e.direct.RefundPayment, dana.RefundPaymentRequest{
		AccessToken: token, MerchantRefundID: r.ID, AcquirementID: r.AcquirementID, Amount: r.Amount, AppliedTime: r.CreatedTime, Reason: r.Note,
	})
	return e.store.ChangeRefund(context.WithoutCancel(ctx), r, func(a *rule.Account, r *rule.Refund) error {
		a.RefundAnswered(r, list, accepted, failure)
		return nil
	})
}

// listRefunds reads DANA's list. If a request may follow, it also waits until the
// rate limit allows that.
func (e *Engine) listRefunds(ctx context.Context, r *rule.Refund) (list rule.RefundList) {
	query := dana.QueryRefundsRequest{AcquirementID: r.AcquirementID}
	shown, err := call(ctx, e, e.background.QueryRefunds, query)
	if rule.IsRefusal(err) && r.State == rule.RefundScheduled { // one wrong answer must not send it unchecked
		shown, err = call(ctx, e, e.background.QueryRefunds, query)
	}
	if err == nil {
		list.Refunds = shown.Refunds
	}
	list.Err = err
	if r.State == rule.RefundScheduled {
		ctx, cancel := e.limited(ctx)
		defer cancel()
		if err := e.waitInTurn(ctx); err != nil {
			return rule.RefundList{Err: err}
		}
	}
	return list
}

package billing

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// charge takes an invoice one step on, with at most one check and one request. It
// may be killed at any line, and may run twice at once.
func (e *Engine) charge(ctx context.Context, t task) error {
	d, err := e.debt(ctx, t.ID, t.Cycle)
	if errors.Is(err, ErrNotFound) || err == nil && !d.wake.ringsFor(t) {
		return nil
	}
	if err != nil {
		return err
	}

	// What takes time comes first.
	ready, at := preparation{version: d.version}, d.situation(e.now(), &e.policy, nil)
	if d.next(at) == stepCheck {
		if d.State == InvoiceScheduled && at.halt == nil && e.goneAtDANA(ctx, t.ID) {
			return e.endedAtDANA(ctx, t.ID)
		}
		at.evidence = e.check(ctx, &d.invoice)
	}
	if d.next(at) == stepSend {
		ready.amount, ready.err = e.prepare(ctx, &d.sub, &d.invoice)
	}

	// The step is then decided on what holds as it is saved.
	var sent *attempt
	var token dana.Token
	err = e.amend(ctx, d, func(d *debt, now time.Time) (err error) {
		if sent = d.advance(&d.sub, ready, d.situation(now, &e.policy, at.evidence)); sent != nil {
			token, err = e.keys.open(&d.customer)
		}
		return err
	})
	if err != nil || sent == nil {
		return err
	}
	return e.send(ctx, d, *sent, token.AccessToken, at.evidence)
}

func (d *debt) situation(now time.Time, p *Policy, evidence *dana.CheckCycleResponse) situation {
	return situation{now: now, policy: p, halt: d.sub.halt(d.customer.bound(now)), evidence: evidence, strayPayment: len(d.sub.cycles.Strays) > 0}
}

// preparation is what a step has gathered for one version of an invoice.
type preparation struct {
	version int64
	amount  dana.Money // set if an order is ready to go
	err     error      // why it is not
}

// advance carries out the next step, and returns the request to send, if any.
func (inv *invoice) advance(sub *subscription, ready preparation, at situation) *attempt {
	if at.evidence != nil {
		for _, shown := range at.evidence.Orders {
			if o := inv.order(shown.MerchantTransID); o != nil {
				o.Seen, o.Taken = o.Seen || shown.Seen, o.Taken || shown.Taken
			}
		}
	}
	if inv.version != ready.version {
		inv.lookAgain(at.now, at.policy)
		return nil
	}

	switch inv.next(at) {
	case stepRest:
		inv.wake.at = time.Time{}
	case stepSleep:
		inv.wake.at = inv.DueTime
	case stepWait, stepCheck:
		if at.evidence != nil && at.evidence.State == dana.CycleUnknown {
			inv.Reason = at.evidence.Reason
		} else if at.strayPayment {
			inv.Reason = reasonStray
		}
		inv.wait(at.now, at.policy)
	case stepPaid:
		if p := at.evidence.Payments[0]; sub.checkoutURL != "" && p.MerchantTransID == sub.SignupID {
			inv.end(InvoiceSkipped, "", "the checkout paid this cycle, and has an invoice of its own")
		} else {
			inv.pay(p, at.now)
		}
	case stepDeclined:
		inv.decline(*inv.current().Decline, sub.Price, at.now, at.policy)
	case stepCancelled:
		inv.OrderCancelled = true
		inv.end(InvoiceCancelled, "", at.evidence.Reason)
	case stepConflict:
		inv.conflict(dana.ActionReview, at.evidence.Reason)
	case stepHalt:
		inv.end(at.halt.state, at.halt.action, at.halt.reason)
	case stepSend:
		switch {
		case errors.Is(ready.err, ErrSkipCycle):
			inv.end(InvoiceSkipped, "", "Config.Amount skipped the cycle")
		case ready.err != nil:
			inv.Reason = ready.err.Error()
			inv.wait(at.now, at.policy)
		case ready.amount == dana.Money{}:
			inv.wait(at.now, at.policy)
		default:
			sent := inv.send(sub.Title, ready.amount, at.now)
			return &sent
		}
	}
	return nil
}

// check asks DANA about the whole cycle. It leaves out an id that is known to be
// taken, whose payment would be someone else's.
func (e *Engine) check(ctx context.Context, inv *invoice) *dana.CheckCycleResponse {
	req := dana.CheckCycleRequest{SubscriptionID: inv.SubscriptionID, TransactionID: inv.TransactionID}
	for _, o := range inv.Orders {
		if !o.Taken {
			req.Orders = append(req.Orders, dana.CycleOrder{MerchantTransID: o.ID, Amount: o.Amount, Seen: o.Seen})
		}
	}
	evidence, err := call(ctx, e, e.background.CheckCycle, req)
	if err != nil {
		return &dana.CheckCycleResponse{State: dana.CycleUnknown, Reason: err.Error()}
	}
	return evidence
}

// firstAmountLimit keeps a callback that hangs from filling the workers of first charges.
const firstAmountLimit = 2 * time.Second

// prepare returns the amount to send, once the rate limit allows a call.
func (e *Engine) prepare(ctx context.Context, sub *subscription, inv *invoice) (amount dana.Money, err error) {
	limit, wait := e.policy.Timeout, e.waitInTurn
	if inv.untried() {
		limit, wait = min(limit, firstAmountLimit), e.limiter.Wait
	}
	switch o := inv.current(); {
	case o != nil:
		amount = o.Amount
	case e.config.Amount == nil:
		amount = sub.Price
	default:
		amount, err = callback(ctx, limit, e.config.Amount, Cycle{sub.Subscription, inv.TransactionID, len(inv.Orders) + 1})
		if err == nil && amount != sub.Price {
			err = sub.checkPrice(amount, &e.policy)
		}
		if err != nil {
			if !errors.Is(err, ErrSkipCycle) {
				e.log.WarnContext(ctx, "Amount failed, and will be called again", "subscription", sub.ID, "transaction", inv.TransactionID, "error", err)
			}
			return amount, fmt.Errorf("Config.Amount: %w", err)
		}
	}
	ctx, cancel := e.limited(ctx)
	defer cancel()
	return amount, wait(ctx)
}

// send makes the one request of a step, and records its answer.
func (e *Engine) send(ctx context.Context, d *debt, sent attempt, token dana.Secret, evidence *dana.CheckCycleResponse) error {
	o, refusedBefore := sent.order, d.Action == dana.ActionFixCredentials
	paid, failure := call(ctx, e, e.direct.CreateScheduledPayment, dana.CreateScheduledPaymentRequest{
		AccessToken: token, SubscriptionID: d.SubscriptionID, TransactionID: d.TransactionID,
		Order: dana.Order{MerchantTransID: o.ID, Title: o.Title, Amount: o.Amount},
	})
	a := answerOf(paid, failure)
	switch {
	case a.Outcome == outcomeConflict, a.Outcome == outcomePaid, a.Outcome == outcomeUnclear:
	case sent.resend && evidence.State == dana.CyclePaid: // and the resend has not shown the id to be taken
		a = answer{Outcome: outcomePaid, acquirementID: evidence.Payments[0].AcquirementID}
	case errors.Is(failure, dana.ErrOrderIsClosed) && e.mayBeCancelled(ctx, d, o):
		a.Action, a.Reason = dana.ActionReview, "the order has ended, and DANA does not show whether someone cancelled it"
	}

	ctx = context.WithoutCancel(ctx)
	err := e.amend(ctx, d, func(d *debt, now time.Time) error {
		d.answered(sent, a, d.sub.Price, now, &e.policy)
		return nil
	})
	switch {
	case err != nil:
	case errors.Is(failure, dana.ErrSubscriptionNotExist):
		return e.endedAtDANA(ctx, d.SubscriptionID)
	case errors.Is(failure, dana.ErrOAuthFailed) && !refusedBefore:
		return e.refreshNow(ctx, d.customer.ID)
	}
	return err
}

// mayBeCancelled is asked of an order that DANA calls closed. Only the query tells
// one that expired from one that was cancelled; without it, any trace leaves doubt.
func (e *Engine) mayBeCancelled(ctx context.Context, d *debt, o order) bool {
	if shown, err := call(ctx, e, e.background.QueryPayment, dana.QueryPaymentRequest{MerchantTransID: o.ID}); err == nil {
		return shown.Status != dana.PaymentClosed
	}
	rows, err := call(ctx, e, e.history, d.SubscriptionID)
	return o.Seen || err != nil || slices.ContainsFunc(rows, func(row dana.Transaction) bool {
		return row.MerchantTransID == o.ID || row.MerchantTransID == "" && row.TransactionID == d.TransactionID && row.Status != dana.TransactionInit
	})
}

package billing

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
)

// workInvoice takes an invoice one step on, with at most one look at the evidence and
// one request. It holds no lock while it waits for DANA.
func (e *Engine) workInvoice(ctx context.Context, t store.Task) error {
	a, err := e.store.Account(ctx, t.ID)
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	inv := a.Invoice(t.Cycle)
	if inv == nil || !t.IsFor(inv.WakeAt) {
		return nil
	}

	// What takes time comes first.
	ready := rule.Preparation{Revision: inv.Revision}
	if a.NextStep(inv, nil) == rule.StepAsk {
		ready.Denied = a.AsksExistenceFor(inv) && rule.IsNoSubscription(e.querySubscription(ctx, t.ID))
		if !ready.Denied {
			ready.Evidence = e.gatherEvidence(ctx, inv)
		}
	}
	if a.EndsByAbsence(inv, ready.Evidence) {
		e.askIfKnown(ctx, t.ID, &ready)
	}
	if a.NextStep(inv, ready.Evidence) == rule.StepSend {
		e.prepareOrder(ctx, &a.Account, inv, &ready)
	}
	token, err := e.store.Decrypt(&a.Customer)
	if err != nil {
		return err
	}
	ready.TokenHash = a.Customer.TokenHash

	// The step is then decided on what holds as it is saved.
	var sent *rule.Attempt
	err = e.store.ChangeRead(ctx, a, store.OnInvoice(t.Cycle, func(a *rule.Account, inv *rule.Invoice) error {
		sent = a.Advance(inv, ready)
		return nil
	}))
	if err != nil || sent == nil {
		return err
	}
	return e.sendOrder(ctx, a, t.Cycle, *sent, token.AccessToken, ready.Evidence)
}

// gatherEvidence asks DANA about the whole cycle. It leaves out an id that is known
// to be taken, whose payment would be someone else's.
func (e *Engine) gatherEvidence(ctx context.Context, inv *rule.Invoice) *dana.CheckCycleResponse {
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

// askIfKnown finds out whether the gateway knows a subscription. A row of the history
// serves for one that has been removed, and for a query that the merchant may not make.
func (e *Engine) askIfKnown(ctx context.Context, id string, ready *rule.Preparation) {
	failure := e.querySubscription(ctx, id)
	ready.Denied, ready.Known = rule.IsNoSubscription(failure), failure == nil
	if !ready.Known {
		ready.Known, _ = e.hasHistory(ctx, id)
	}
}

// firstAmountLimit keeps a callback that hangs from filling the workers of first charges.
const firstAmountLimit = 2 * time.Second

// prepareOrder finds the amount to send, and waits until the rate limit allows a call.
func (e *Engine) prepareOrder(ctx context.Context, a *rule.Account, inv *rule.Invoice, ready *rule.Preparation) {
	limit, wait := e.policy.Timeout, e.waitInTurn
	if inv.Untried() {
		limit, wait = min(limit, firstAmountLimit), e.limiter.Wait
	}
	amount, err := e.amountOf(ctx, a, inv, limit)
	if err == nil {
		ctx, cancel := e.limited(ctx)
		defer cancel()
		err = wait(ctx)
	}
	switch {
	case errors.Is(err, ErrSkipCycle):
		ready.Free = true
	case err != nil:
		ready.Problem = err.Error()
	default:
		ready.Amount = amount
	}
}

func (e *Engine) amountOf(ctx context.Context, a *rule.Account, inv *rule.Invoice, limit time.Duration) (dana.Money, error) {
	if o := inv.Current(); o != nil {
		return o.Amount, nil
	}
	if e.config.Amount == nil {
		return a.Sub.Price, nil
	}
	amount, err := callback(ctx, limit, e.config.Amount, Cycle{
		Subscription: subscriptionFrom(&a.Sub), TransactionID: inv.TransactionID, OrderNumber: len(inv.Orders) + 1,
		Number: a.CycleNumber(inv), PeriodStart: inv.PeriodStart, PeriodEnd: inv.PeriodEnd,
	})
	switch {
	case err != nil, amount == a.Sub.Price:
	case amount.Minor == 0:
		err = errors.New("the amount must be positive and is zero; to charge nothing, return ErrSkipCycle")
	default:
		err = a.Sub.ValidatePrice(amount, e.rules)
	}
	if err == nil {
		return amount, nil
	}
	if !errors.Is(err, ErrSkipCycle) {
		e.log.WarnContext(ctx, "Amount failed, and will be called again", "subscription", a.Sub.ID, "transaction", inv.TransactionID, "error", err)
	}
	return amount, fmt.Errorf("Config.Amount: %w", err)
}

// sendOrder makes the one request of a step, and records its answer.
func (e *Engine) sendOrder(ctx context.Context, a *store.Account, cycle string, sent rule.Attempt, token dana.Secret, evidence *dana.CheckCycleResponse) error {
	o := sent.Order
	paid, failure := call(ctx, e, e.direct.CreateScheduledPayment, dana.CreateScheduledPaymentRequest{
		AccessToken: token, SubscriptionID: a.Sub.ID, TransactionID: cycle,
		Order: dana.Order{MerchantTransID: o.ID, Title: o.Title, Amount: o.Amount},
	})
	answer := rule.AnswerTo(sent, evidence, paid, failure)
	if answer.Outcome == rule.OutcomeClosed && errors.Is(failure, dana.ErrOrderIsClosed) {
		answer.WeighClosed(o, cycle, e.lookUpClosed(ctx, a.Sub.ID, o.ID))
	}

	ctx = context.WithoutCancel(ctx)
	err := e.store.ChangeRead(ctx, a, store.OnInvoice(cycle, func(a *rule.Account, inv *rule.Invoice) error {
		a.Answered(inv, sent, answer)
		return nil
	}))
	switch {
	case err != nil:
	case failure == nil:
		e.rememberMerchant(ctx)
	case errors.Is(failure, dana.ErrOAuthFailed):
		return e.tokenRefused(ctx, a.Customer.ID, token)
	}
	return err
}

func (e *Engine) lookUpClosed(ctx context.Context, subscriptionID, orderID string) rule.ClosedOrder {
	if shown, err := call(ctx, e, e.background.QueryPayment, dana.QueryPaymentRequest{MerchantTransID: orderID}); err == nil {
		return rule.ClosedOrder{Status: shown.Status}
	}
	rows, err := e.history(ctx, subscriptionID)
	return rule.ClosedOrder{Rows: rows, HistoryRead: err == nil}
}

package billing

import (
	"context"
	"errors"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
)

// A wrong deploy, or DANA on a bad day, denies subscriptions and tokens too. A control
// tells the two apart: it asks DANA something that it ought to say yes to.

// weighDenial returns what DANA's denial of a subscription comes to. One that is due
// to be believed is asked for once more after the control, in case DANA has recovered
// between the two.
func (e *Engine) weighDenial(ctx context.Context, a *rule.Account, askAgain func() error) (rule.Reply, error) {
	passed, err := e.control(ctx, a.Sub.ID)
	if !passed || !a.DenialIsDue() {
		return rule.Denied, err
	}
	if reply := rule.SubscriptionReply(askAgain()); reply != rule.Denied {
		return reply, nil
	}
	return rule.Believed, nil
}

// control reports whether DANA knows a live subscription. The suspect is asked for
// last, and if there is no other, DANA has to take a call that needs no token. A
// control that fails raises the engine's flag, and one that passes clears it.
func (e *Engine) control(ctx context.Context, suspect string) (passed bool, err error) {
	gateway, err := e.store.Gateway(ctx)
	if err != nil {
		return false, err
	}
	witnesses, last, err := e.store.Witnesses(ctx, suspect, gateway.LastWitness)
	if err != nil {
		return false, err
	}
	failure := e.askWitnesses(ctx, witnesses)
	if rule.IsNoSubscription(failure) && suspect != "" && e.askWitness(ctx, suspect) == nil {
		failure = nil // the suspect's trouble has passed, and the others have really ended
	}
	result := rule.Control{Suspect: suspect, LastWitness: last}
	switch {
	case failure == nil && !gateway.Down():
		return true, nil
	case errors.Is(failure, errThrottled) && !gateway.Down(): // that says nothing of DANA
		return false, nil
	case ctx.Err() != nil:
		return false, ctx.Err()
	case rule.IsNoSubscription(failure):
		result.Problem = "DANA denies several live subscriptions, so none of its denials is believed"
	case failure != nil:
		result.Problem = "DANA does not answer as it should: " + failure.Error()
	}
	err = e.store.RecordControl(ctx, result)
	return failure == nil && err == nil, err
}

// controlForCustomer takes one of the customer's own subscriptions for the suspect,
// since an unbinding may have ended it.
func (e *Engine) controlForCustomer(ctx context.Context, id string) (passed bool, err error) {
	subs, err := e.store.SubscriptionsOf(ctx, id)
	if err != nil {
		return false, err
	}
	var suspect string
	for _, sub := range subs {
		if sub.IsWitness() {
			suspect = sub.ID
		}
	}
	return e.control(ctx, suspect)
}

// askWitnesses returns nil at the first subscription that DANA knows.
func (e *Engine) askWitnesses(ctx context.Context, ids []string) (failure error) {
	if len(ids) == 0 {
		ctx, cancel := e.limited(ctx)
		defer cancel()
		return e.background.Ping(ctx)
	}
	for _, id := range ids {
		failure = e.askWitness(ctx, id)
		if rule.SubscriptionReply(failure) != rule.Denied { // only a denial can be this witness's own
			break
		}
	}
	return failure
}

// askWitness needs both of a check's calls to be answered. A row in the history serves
// for a query that the merchant may not make.
func (e *Engine) askWitness(ctx context.Context, id string) error {
	errQuery := e.querySubscription(ctx, id)
	if rule.IsNoSubscription(errQuery) {
		return errQuery
	}
	hasRows, errHistory := e.hasHistory(ctx, id)
	switch {
	case hasRows:
		return nil
	case errHistory != nil && !rule.IsRefusal(errHistory):
		return errHistory
	}
	return errQuery
}

func (e *Engine) hasHistory(ctx context.Context, id string) (bool, error) {
	page, err := call(ctx, e, e.background.QueryTransactions, dana.QueryTransactionsRequest{SubscriptionID: id, PageSize: 1})
	return err == nil && len(page.Transactions) > 0, err
}

// probeGateway repeats the control that failed.
func (e *Engine) probeGateway(ctx context.Context, t store.Task) error {
	gateway, err := e.store.Gateway(ctx)
	if err == nil && t.IsFor(gateway.WakeAt) {
		_, err = e.control(ctx, gateway.Suspect)
	}
	return err
}

package billing

import (
	"context"
	"errors"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
)

// workSubscription removes a subscription at DANA, or else checks it against what DANA
// shows. It moves no money.
func (e *Engine) workSubscription(ctx context.Context, t store.Task) error {
	a, err := e.store.Account(ctx, t.ID)
	switch {
	case errors.Is(err, ErrNotFound):
		return nil
	case err != nil, !t.IsFor(a.Sub.WakeAt):
		return err
	case a.WaitsForGateway():
		return e.store.ChangeRead(ctx, a, always((*rule.Account).PutOffWork))
	case t.IsFor(a.Sub.RemoveAt):
		return e.remove(ctx, a)
	}
	return e.check(ctx, a)
}

func (e *Engine) check(ctx context.Context, a *store.Account) (err error) {
	id := a.Sub.ID
	found := rule.Check{DueAt: a.Sub.CheckAt, StartedAt: a.Now}
	found.Rows, found.HistoryErr = e.history(ctx, id)
	if found.HistoryErr != nil {
		e.log.WarnContext(ctx, "a subscription's history could not be read", "subscription", id, "error", found.HistoryErr)
	}
	ask := func() error { return e.querySubscription(ctx, id) }
	if a.AsksExistence() {
		found.Existence = rule.SubscriptionReply(ask())
	}
	switch {
	case found.Existence == rule.Denied:
		found.Existence, err = e.weighDenial(ctx, &a.Account, ask)
	case a.NeedsControl(found):
		_, err = e.control(ctx, id)
	}
	if err != nil {
		return err
	}
	return e.store.Change(ctx, id, always(func(a *rule.Account) { a.Checked(found) }))
}

// tryRemoval removes a cancelled subscription at DANA now. What fails is left to its job.
func (e *Engine) tryRemoval(ctx context.Context, id string) {
	if e.config.Client == nil {
		return
	}
	a, err := e.store.Account(ctx, id)
	if err == nil && !a.Sub.RemoveAt.IsZero() {
		err = e.remove(ctx, a)
	}
	if err != nil {
		e.log.WarnContext(ctx, "a subscription will be removed later", "subscription", id, "error", err)
	}
}

// remove tells DANA of a cancellation. A token that seems to have expired is tried all the same.
func (e *Engine) remove(ctx context.Context, a *store.Account) error {
	id := a.Sub.ID
	if !a.Customer.HasToken() {
		return e.store.ChangeRead(ctx, a, always(func(a *rule.Account) { a.RemovalAnswered(rule.NotAsked) }))
	}
	token, err := e.store.Decrypt(&a.Customer)
	if err != nil {
		return err
	}
	ask := func() error {
		_, err := call(ctx, e, e.background.RemoveSubscription, dana.RemoveSubscriptionRequest{AccessToken: token.AccessToken, SubscriptionID: id})
		return err
	}
	failure := ask()
	reply := rule.SubscriptionReply(failure)
	switch {
	case reply == rule.Confirmed, reply == rule.Denied && a.Sub.Removed:
	case reply == rule.Denied:
		reply, err = e.weighDenial(ctx, &a.Account, ask)
	default:
		e.log.WarnContext(ctx, "a subscription could not be removed at DANA", "subscription", id, "error", failure)
		if errors.Is(failure, dana.ErrOAuthFailed) {
			err = e.tokenRefused(ctx, a.Customer.ID, token.AccessToken)
		}
	}
	if err != nil {
		return err
	}
	return e.store.Change(ctx, id, always(func(a *rule.Account) { a.RemovalAnswered(reply) }))
}

package billing

import (
	"cmp"
	"context"
	"errors"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/store"
)

// tokenRefused holds a customer's orders, and has their token tested.
func (e *Engine) tokenRefused(ctx context.Context, customerID string, token dana.Secret) error {
	return e.store.ChangeCustomer(ctx, customerID, func(b *rule.Binding) { b.TokenRefused(rule.HashOf(token)) })
}

// workCustomer tests a token that DANA has refused, and refreshes one that needs it.
func (e *Engine) workCustomer(ctx context.Context, t store.Task) error {
	var work *rule.TokenWork
	var customer rule.Customer
	err := e.store.ChangeCustomer(ctx, t.ID, func(b *rule.Binding) {
		work, customer = nil, b.Customer
		if t.IsFor(b.WakeAt) {
			work = b.ClaimTokenWork(e.jobTimeout())
		}
	})
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	if err != nil || work == nil {
		return err
	}
	old, err := e.store.Decrypt(&customer)
	if err != nil {
		return err
	}

	var found rule.TokenFindings
	if work.TestAccess {
		found.Access = e.testToken(ctx, old.AccessToken)
	}
	if old.RefreshToken != "" && (work.RefreshIsDue || found.Access == rule.Denied) {
		found.Refresh, found.Fresh, err = e.refresh(ctx, t.ID, old)
	}
	if err == nil && found.NeedsControl() {
		var passed bool
		passed, err = e.controlForCustomer(ctx, t.ID)
		found.Believed = passed && work.DenialIsDue
	}
	if err != nil {
		return err
	}
	return e.store.ChangeCustomer(context.WithoutCancel(ctx), t.ID, func(b *rule.Binding) { b.TokenWorkDone(*work, found) })
}

// testToken asks for a one-time token, which moves nothing and just expires. Unlike a
// charge, that call has a code of its own for a bad token. That DANA takes any device
// id is an assumption: if it does not, no token is blamed, and the invoice is flagged.
func (e *Engine) testToken(ctx context.Context, token dana.Secret) rule.Reply {
	_, err := call(ctx, e, e.background.ApplyOTT, dana.ApplyOTTRequest{AccessToken: token, DeviceID: "billing-engine"})
	return rule.TokenReply(err)
}

func (e *Engine) refresh(ctx context.Context, customerID string, old dana.Token) (rule.Reply, rule.NewToken, error) {
	fresh, failure := call(ctx, e, e.background.RefreshToken, dana.RefreshTokenRequest{RefreshToken: old.RefreshToken})
	if failure != nil {
		e.log.WarnContext(ctx, "a token could not be refreshed", "customer", customerID, "error", failure)
		return rule.TokenReply(failure), rule.NewToken{}, nil
	}
	fresh.Token.PublicUserID = cmp.Or(fresh.Token.PublicUserID, old.PublicUserID)
	token, err := e.store.Encrypt(customerID, fresh.Token)
	return rule.Confirmed, token, err
}

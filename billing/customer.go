package billing

import (
	"context"
	"fmt"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// Customer is someone who has bound their DANA account.
type Customer struct {
	// ID is yours to choose.
	ID string
	// TokenExpiryTime is zero if DANA gave none.
	TokenExpiryTime time.Time
	// NeedsRebinding says that the customer has unbound, that DANA no longer takes
	// their token, or that it cannot be refreshed. In the last case they are charged
	// until it expires.
	NeedsRebinding bool
}

// SaveCustomer stores a customer's token, from [dana.Client.FinishBinding], and
// refreshes it before it expires. After a rebinding, call it again: the new token
// serves all of the customer's subscriptions. Saving the same token twice changes
// nothing, so it undoes neither a refresh nor an unbinding.
//
// The token of another wallet gives [ErrOtherWallet], while a subscription of the
// first is live or has yet to be removed at DANA.
func (e *Engine) SaveCustomer(ctx context.Context, id string, token dana.Token) error {
	err := e.maySaveTokens(ctx)
	if err == nil {
		err = e.store.SaveCustomer(ctx, id, token)
	}
	return wrap("SaveCustomer", err)
}

// maySaveTokens keeps a tool from storing a token that the running instances cannot read.
func (e *Engine) maySaveTokens(ctx context.Context) error {
	if !e.config.SkipKeyRotation {
		return nil
	}
	return e.store.RefuseUnusedKey(ctx)
}

// Customer returns a customer, or [ErrNotFound].
func (e *Engine) Customer(ctx context.Context, id string) (Customer, error) {
	c, err := e.store.Customer(ctx, id)
	if err != nil {
		return Customer{}, wrap("Customer", err)
	}
	return Customer{ID: c.ID, TokenExpiryTime: c.TokenExpiryTime, NeedsRebinding: c.NeedsRebinding}, nil
}

// accessToken returns a token to charge with, or ErrNeedsRebinding.
func (e *Engine) accessToken(ctx context.Context, customerID string) (dana.Secret, error) {
	c, err := e.store.Customer(ctx, customerID)
	if err != nil {
		return "", err
	}
	if !c.Bound(e.Now()) {
		return "", ErrNeedsRebinding
	}
	token, err := e.store.Decrypt(c)
	return token.AccessToken, err
}

// Unbind gives up a customer's token at DANA, and forgets it. deviceID is your id for
// their device. After an error, call it again.
//
// Cancel their subscriptions first, as removing one needs the token. While DANA has
// yet to confirm such a removal, Unbind returns [ErrWrongState].
func (e *Engine) Unbind(ctx context.Context, id, deviceID string) error {
	if e.config.Client == nil {
		return errNoClient
	}
	return wrap("Unbind", e.unbind(ctx, id, deviceID))
}

func (e *Engine) unbind(ctx context.Context, id, deviceID string) error {
	c, err := e.store.Customer(ctx, id)
	if err != nil {
		return err
	}
	token, err := e.store.Decrypt(c)
	if err != nil || token.AccessToken == "" {
		return err
	}
	if err := e.finishRemovals(ctx, id); err != nil {
		return err
	}
	_, err = e.interactive.Unbind(ctx, dana.UnbindRequest{AccessToken: token.AccessToken, DeviceID: deviceID})
	if err != nil && !e.tokenIsGone(ctx, id, token.AccessToken, err) {
		return err
	}
	return e.store.ChangeCustomer(context.WithoutCancel(ctx), id, func(b *rule.Binding) { b.Unbound(c.TokenHash, true) })
}

// finishRemovals tries each removal that still needs the customer's token.
func (e *Engine) finishRemovals(ctx context.Context, customerID string) error {
	subs, err := e.store.SubscriptionsOf(ctx, customerID)
	if err != nil {
		return err
	}
	for _, sub := range subs {
		if !sub.RemovalNeedsPresentToken() {
			continue
		}
		e.tryRemoval(ctx, sub.ID)
		sub, err := e.store.Subscription(ctx, sub.ID)
		if err != nil {
			return err
		}
		if sub.RemovalNeedsPresentToken() {
			return fmt.Errorf("%w: subscription %q has yet to be removed at DANA, which needs the token", ErrWrongState, sub.ID)
		}
	}
	return nil
}

// tokenIsGone reports whether an unbinding was refused because an earlier one, whose
// reply was lost, has gone through.
func (e *Engine) tokenIsGone(ctx context.Context, customerID string, token dana.Secret, failure error) bool {
	if dana.DispositionOf(failure) != dana.Fail || e.testToken(ctx, token) != rule.Denied {
		return false
	}
	passed, err := e.controlForCustomer(ctx, customerID)
	return passed && err == nil
}

// Erase forgets a customer's token, and removes their id from every table. Their
// subscriptions, invoices and events stay in the books, under a customer whose id is
// "erased-" and random letters. Ids that DANA knows, such as a SignupID, stay too.
// Events that have yet to be delivered get the new id, and importing one of the
// subscriptions again is refused.
//
// It returns [ErrWrongState] while anything of theirs is live, undecided or flagged.
// It calls nobody, so call [Engine.Cancel] and [Engine.Unbind] first. On SQLite it
// rewrites the file, which takes time and twice the file's size on disk.
func (e *Engine) Erase(ctx context.Context, customerID string) error {
	return wrap("Erase", e.store.Erase(ctx, customerID))
}

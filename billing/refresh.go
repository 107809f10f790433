package billing

import (
	"cmp"
	"context"
	"time"

	"github.com/dana/dana"
)

// refresh replaces a customer's token. A refresh token may work only once, so a
// lease in the row keeps every other worker out.
func (e *Engine) refresh(ctx context.Context, t task) error {
	var old dana.Token
	err := e.transact(ctx, func(s *store) (err error) {
		c := customers.lock(s, t.ID)
		if c == nil || !c.wake.ringsFor(t) {
			return nil
		}
		if s.now.Before(c.refreshingTill) {
			c.wake.at = c.refreshingTill
			s.saveCustomer(c)
			return nil
		}
		if old, err = s.keys.open(c); err != nil {
			return err
		}
		if old.RefreshToken == "" {
			s.stopRefreshing(c, needsRebinding("the access token is about to expire, and there is no refresh token"))
			return nil
		}
		c.refreshingTill = s.now.Add(e.jobTimeout())
		s.saveCustomer(c)
		return nil
	})
	if err != nil || old.RefreshToken == "" {
		return err
	}

	fresh, failure := call(ctx, e, e.background.RefreshToken, dana.RefreshTokenRequest{RefreshToken: old.RefreshToken})
	return e.transact(context.WithoutCancel(ctx), func(s *store) error {
		c := customers.lock(s, t.ID)
		switch {
		case c == nil || c.tokenHash != hashOf(old.AccessToken): // a rebinding or an unbinding came between
		case failure == nil:
			fresh.Token.PublicUserID = cmp.Or(fresh.Token.PublicUserID, old.PublicUserID)
			if err := s.setToken(c, fresh.Token); err != nil {
				return err
			}
			// A token that comes with no time left must not be refreshed in a loop.
			if soonest := s.now.Add(e.policy.MaxWait); !c.wake.at.IsZero() && c.wake.at.Before(soonest) && !c.TokenExpiryTime.After(s.now.Add(e.policy.MinWait)) {
				c.wake.at = soonest
				s.saveCustomer(c)
			}
		case dana.ActionOf(failure) == dana.ActionRebind:
			s.stopRefreshing(c, needsRebinding(failure.Error()))
		default:
			e.log.WarnContext(ctx, "a token could not be refreshed", "customer", c.ID, "error", failure)
			s.refreshFails(c)
		}
		return nil
	})
}

// refreshNow finds out whether a token that DANA has refused is at fault, as after
// an unbinding whose notice was lost. A wrong client secret has the same code, so
// only a refused refresh sends the customer to bind again.
func (e *Engine) refreshNow(ctx context.Context, id string) error {
	return e.transact(ctx, func(s *store) error {
		c := customers.lock(s, id)
		if c == nil || c.NeedsRebinding {
			return nil
		}
		token, err := s.keys.open(c)
		if token.RefreshToken != "" {
			c.wake.at = s.now
			s.saveCustomer(c)
		}
		return err
	})
}

func (s *store) refreshFails(c *customer) {
	c.failingSince = cmp.Or(c.failingSince, s.now)
	c.refreshingTill, c.wake.at = time.Time{}, s.policy.nextTry(c.failingSince, s.now)
	s.saveCustomer(c)
	if s.now.Sub(c.failingSince) < s.policy.ReviewAfter {
		return
	}
	for _, sub := range subscriptions.all(s, `WHERE customer_id = $1 AND state IN ('active', 'paused')`, c.ID) {
		s.raise(c.ID, Flag{Kind: FlagRefreshFailing, SubscriptionID: sub.ID, Reason: "the customer's token cannot be refreshed"})
	}
}

func (s *store) refreshWorks(c *customer) {
	if !c.failingSince.IsZero() {
		c.failingSince = time.Time{}
		s.setFlags(c.ID, nil, `kind = $1 AND subscription_id IN (SELECT id FROM @subscriptions WHERE customer_id = $2)`, FlagRefreshFailing, c.ID)
	}
}

package billing

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// Customer is someone who has bound their DANA account.
type Customer struct {
	// ID is yours to choose.
	ID string
	// TokenExpiryTime is zero if DANA gave none.
	TokenExpiryTime time.Time
	// NeedsRebinding says that the customer has unbound, or that their token cannot
	// be refreshed. In the second case they are charged until it expires.
	NeedsRebinding bool
}

type customer struct {
	Customer
	keyID, token, tokenHash      string
	savedHash                    string // of the whole token that the merchant last gave
	refreshingTill, failingSince time.Time
	wake                         alarm
}

var customers = newTable("customers", 1, func(c *customer) []column {
	return []column{
		{"id", &c.ID}, {"key_id", &c.keyID}, {"token", &c.token}, {"token_hash", &c.tokenHash},
		{"expires_at", asMillis(&c.TokenExpiryTime)}, {"needs_rebinding", &c.NeedsRebinding},
		{"refreshing_till", asMillis(&c.refreshingTill)}, {"failing_since", asMillis(&c.failingSince)}, {"wake_at", &c.wake}, {"saved_hash", &c.savedHash},
	}
})

// bound reports whether there is a token to send, or one to be had by refreshing.
func (c *customer) bound(now time.Time) bool {
	return c != nil && c.token != "" && (!c.NeedsRebinding || now.Before(c.TokenExpiryTime))
}

// SaveCustomer stores a customer's token, from [dana.Client.FinishBinding], and
// refreshes it before it expires. After a rebinding, call it again: the new token
// serves all of the customer's subscriptions. Saving the same token twice changes
// nothing, so it undoes neither a refresh nor an unbinding.
func (e *Engine) SaveCustomer(ctx context.Context, id string, token dana.Token) error {
	return wrap("SaveCustomer", e.transact(ctx, func(s *store) error { return s.bind(id, token) }))
}

// Customer returns a customer, or [ErrNotFound].
func (e *Engine) Customer(ctx context.Context, id string) (Customer, error) {
	s := e.read(ctx)
	if c := customers.get(s, id); c != nil {
		return c.Customer, nil
	}
	return Customer{}, wrap("Customer", cmp.Or(s.err, noCustomer(id)))
}

// Unbind gives up a customer's token at DANA, and forgets it. deviceID is your id for
// their device. Cancel their subscriptions first, as removing one needs the token.
func (e *Engine) Unbind(ctx context.Context, id, deviceID string) error {
	if e.config.Client == nil {
		return errNoClient
	}
	token, err := e.read(ctx).storedToken(id)
	if err == nil && token != "" {
		if _, err = e.interactive.Unbind(ctx, dana.UnbindRequest{AccessToken: token, DeviceID: deviceID}); err == nil {
			err = e.transact(context.WithoutCancel(ctx), func(s *store) error {
				s.unbind(token, Event{Type: EventUnbound})
				return nil
			})
		}
	}
	return wrap("Unbind", err)
}

func noCustomer(id string) error {
	return fmt.Errorf("customer %q: %w; SaveCustomer comes first", id, ErrNotFound)
}

func (s *store) bind(id string, token dana.Token) error {
	if err := cmp.Or(checkText("the customer's id", id, maxText), checkText("AccessToken", string(token.AccessToken), maxText)); err != nil {
		return err
	}
	c := &customer{Customer: Customer{ID: id}}
	isNew := customers.insert(s, c)
	if !isNew {
		c = cmp.Or(customers.lock(s, id), c)
	}
	if c.savedHash == hashOfWhole(token) {
		return nil
	}
	c.savedHash = hashOfWhole(token)
	same := c.tokenHash == hashOf(token.AccessToken)
	if same && token.RefreshToken == "" && token.AccessTokenExpiryTime.IsZero() {
		return nil // it tells nothing new, and must not erase a refresh token
	}
	if !same && !isNew {
		s.emit(Event{Type: EventRebound, CustomerID: id})
		s.resumeRemovals(id)
	}
	return s.setToken(c, token)
}

func hashOf(accessToken dana.Secret) string { return digest("token", string(accessToken)) }

func hashOfWhole(t dana.Token) string {
	return digest("saved", string(t.AccessToken), string(t.RefreshToken), fmt.Sprint(toMillis(t.AccessTokenExpiryTime), toMillis(t.RefreshTokenExpiryTime)))
}

// refreshAhead is how long before its expiry a token is refreshed, unless it has
// less than twice that left.
const refreshAhead = 30 * 24 * time.Hour

func (s *store) setToken(c *customer, token dana.Token) error {
	if err := s.keys.seal(c, token); err != nil {
		return err
	}
	c.tokenHash, c.TokenExpiryTime, c.NeedsRebinding = hashOf(token.AccessToken), stored(token.AccessTokenExpiryTime), false
	c.refreshingTill, c.wake.at = time.Time{}, time.Time{}
	if end := c.TokenExpiryTime; !end.IsZero() {
		if other := token.RefreshTokenExpiryTime; other.After(s.now) && other.Before(end) {
			end = other
		}
		left := end.Sub(s.now)
		c.wake.at = s.now.Add(max(left-refreshAhead, left/2, 0))
	}
	s.refreshWorks(c)
	s.saveCustomer(c)
	return nil
}

func (s *store) saveCustomer(c *customer) {
	customers.update(s, c)
	s.arm(&c.wake, settleQueue, task{Table: "customers", ID: c.ID})
}

// stopRefreshing gives up on a customer's token, and tells the shop why.
func (s *store) stopRefreshing(c *customer, why Event) {
	c.NeedsRebinding, c.wake.at, why.CustomerID = true, time.Time{}, c.ID
	s.refreshWorks(c)
	s.saveCustomer(c)
	s.emit(why)
}

func needsRebinding(reason string) Event {
	return Event{Type: EventNeedsRebinding, Action: dana.ActionRebind, Reason: reason}
}

const reasonUnbound = "the customer has unbound their account"

// unbind forgets a token. One that a rebinding has replaced matches nobody.
func (s *store) unbind(accessToken dana.Secret, why Event) (found bool) {
	for _, c := range customers.all(s, `WHERE token_hash = $1 ORDER BY id`+s.db.forUpdate, hashOf(accessToken)) {
		c.keyID, c.token, c.tokenHash, found = "", "", "", true
		s.stopRefreshing(c, why)
	}
	return found
}

// accessToken returns a customer's token, or ErrNeedsRebinding.
func (s *store) accessToken(id string) (dana.Secret, error) {
	c := customers.get(s, id)
	switch {
	case c == nil:
		return "", cmp.Or(s.err, noCustomer(id))
	case !c.bound(s.now):
		return "", ErrNeedsRebinding
	}
	token, err := s.keys.open(c)
	return token.AccessToken, err
}

// storedToken returns a customer's token even if it has expired, and "" once they
// have unbound.
func (s *store) storedToken(id string) (dana.Secret, error) {
	c := customers.get(s, id)
	if c == nil {
		return "", cmp.Or(s.err, noCustomer(id))
	}
	token, err := s.keys.open(c)
	return token.AccessToken, err
}

package rule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// Customer is someone who has bound their DANA account.
type Customer struct {
	ID string
	// Token is empty once the customer has unbound.
	Token StoredToken
	// TokenHash is that of the access token, by which DANA reports an unbinding.
	TokenHash string
	// SavedHash is that of the whole token that the merchant last gave.
	SavedHash       string
	TokenExpiryTime time.Time
	NeedsRebinding  bool

	// RefreshAt is when the token is to be refreshed.
	RefreshAt time.Time
	// RefreshingTill keeps other workers out, since a refresh token may work only once.
	RefreshingTill time.Time
	// FailingSince is when work on the token began to get no answer.
	FailingSince time.Time
	CustomerProgress
	// WakeAt is derived: see nextWork.
	WakeAt time.Time
	// Version is the store's.
	Version int64
}

// StoredToken is a token in the form that the store's keyring gives it.
type StoredToken struct{ KeyID, Text string }

// CustomerProgress is what else has to be remembered of a customer. It is stored as JSON.
type CustomerProgress struct {
	// WalletHash is that of DANA's id for the customer, if DANA has given one.
	WalletHash string `json:"walletHash,omitempty"`
	// FormerHashes are those of the access tokens that were replaced or given up.
	FormerHashes []string `json:"formerHashes,omitempty"`
	// AccessRefused holds the customer's orders, until the token is seen to work.
	AccessRefused bool `json:"accessRefused,omitempty"`
	// DeniedAt is when DANA first said that a token is no good.
	DeniedAt time.Time `json:"deniedAt,omitzero"`
	// Revoked says that DANA is believed not to take the access token.
	Revoked bool `json:"revoked,omitempty"`
	// TryAt is when work that has begun goes on.
	TryAt time.Time `json:"tryAt,omitzero"`
}

// NoCustomer returns the error for an id that no customer has.
func NoCustomer(id string) error {
	return fmt.Errorf("customer %q: %w; SaveCustomer comes first", id, ErrNotFound)
}

// HasToken reports whether there is a token to try, even one that seems to have expired.
func (c *Customer) HasToken() bool { return c.Token.Text != "" && !c.Revoked }

// Bound reports whether there is a token to charge with, or one to be had by refreshing.
func (c *Customer) Bound(now time.Time) bool {
	return c.HasToken() && (!c.NeedsRebinding || now.Before(c.TokenExpiryTime))
}

// nextWork is when the customer's job runs next.
func (c *Customer) nextWork() time.Time { return cmp.Or(c.TryAt, c.RefreshAt) }

// HashOf stands for an access token.
func HashOf(accessToken dana.Secret) string { return Digest("token", string(accessToken)) }

func hashOfWhole(t dana.Token) string {
	return Digest("saved", string(t.AccessToken), string(t.RefreshToken), fmt.Sprint(unixMillis(t.AccessTokenExpiryTime), unixMillis(t.RefreshTokenExpiryTime)))
}

// WalletHashOf stands for the wallet that a token is of, and is empty if that is not known.
func WalletHashOf(t dana.Token) string {
	if t.PublicUserID == "" {
		return ""
	}
	return Digest("wallet", t.PublicUserID)
}

// Binding is a customer during a change of their token.
type Binding struct {
	Customer
	// Gateway is a fact, which no method of Binding changes.
	Gateway Gateway

	Now    time.Time
	Policy *Policy

	// Events are those of the change in hand.
	Events []Event
}

// Finish derives when the customer next needs work.
func (b *Binding) Finish() { b.WakeAt = b.nextWork() }

func (b *Binding) emit(e Event) {
	e.CustomerID = b.ID
	b.Events = append(b.Events, e)
}

// NewToken is a token together with the form in which it is stored.
type NewToken struct {
	dana.Token
	Stored StoredToken
}

// IsOtherWallet reports whether a token is known to be of another wallet than the customer's.
func (b *Binding) IsOtherWallet(token dana.Token) bool {
	wallet := WalletHashOf(token)
	return wallet != "" && b.WalletHash != "" && wallet != b.WalletHash
}

// RefuseOtherWallet returns an error if one of a customer's subscriptions still
// needs the token of their present wallet.
func RefuseOtherWallet(subs []*Subscription) error {
	for _, sub := range subs {
		if !sub.Over() || sub.RemovalUnfinished() {
			return fmt.Errorf("%w: %w, and subscription %q is live or not yet removed at DANA", ErrWrongState, ErrOtherWallet, sub.ID)
		}
	}
	return nil
}

// IsOutdated reports whether a token from a file is older than what is known of the
// customer. Once a test of the present token has failed, any other is worth a try,
// unless the gateway was at fault.
func (b *Binding) IsOutdated(token dana.Token) bool {
	hash := HashOf(token.AccessToken)
	gatewayAtFault := b.Gateway.Down() || b.DeniedAt.Before(b.Gateway.RecoveredAt)
	if hash == b.TokenHash || b.AccessRefused && !b.DeniedAt.IsZero() && !gatewayAtFault || b.Revoked {
		return false
	}
	expiry := token.AccessTokenExpiryTime
	expiresSooner := b.HasToken() && !expiry.IsZero() && expiry.Before(b.TokenExpiryTime)
	return expiresSooner || slices.Contains(b.FormerHashes, hash)
}

// Bind takes a token from the merchant. The same one again changes nothing, so it
// undoes neither a refresh nor an unbinding. completed is [Complete] of the token.
func (b *Binding) Bind(token dana.Token, completed NewToken) {
	whole, isFirst := hashOfWhole(token), b.SavedHash == "" && !b.NeedsRebinding && b.TokenHash == ""
	if b.SavedHash == whole {
		return
	}
	b.SavedHash = whole
	same := b.TokenHash == HashOf(token.AccessToken)
	if same && token.RefreshToken == "" && token.AccessTokenExpiryTime.IsZero() {
		return // it tells nothing new
	}
	if !same && !isFirst {
		b.emit(Event{Type: EventRebound})
	}
	b.setToken(completed)
}

// Complete takes what a token leaves out from the stored one, if both have the same
// access token. Giving a part of a token again then loses nothing.
func Complete(token, stored dana.Token) dana.Token {
	if token.AccessToken != stored.AccessToken {
		return token
	}
	token.RefreshToken = cmp.Or(token.RefreshToken, stored.RefreshToken)
	if token.RefreshToken == stored.RefreshToken && token.RefreshTokenExpiryTime.IsZero() {
		token.RefreshTokenExpiryTime = stored.RefreshTokenExpiryTime
	}
	if token.AccessTokenExpiryTime.IsZero() {
		token.AccessTokenExpiryTime = stored.AccessTokenExpiryTime
	}
	token.TokenType, token.PublicUserID = cmp.Or(token.TokenType, stored.TokenType), cmp.Or(token.PublicUserID, stored.PublicUserID)
	return token
}

// refreshAhead is how long before its expiry a token is refreshed, unless it has
// less than twice that left.
const refreshAhead = 30 * 24 * time.Hour

func (b *Binding) setToken(token NewToken) {
	b.replaceToken(token.Stored, HashOf(token.AccessToken))
	b.WalletHash, b.NeedsRebinding = cmp.Or(WalletHashOf(token.Token), b.WalletHash), false
	b.TokenExpiryTime = token.AccessTokenExpiryTime.UTC().Truncate(time.Millisecond)
	end := b.TokenExpiryTime
	if end.IsZero() {
		return
	}
	if other := token.RefreshTokenExpiryTime; other.After(b.Now) && other.Before(end) {
		end = other
	}
	left := end.Sub(b.Now)
	b.RefreshAt = b.Now.Add(max(left-refreshAhead, left/2, 0)).Truncate(time.Millisecond)
}

func (b *Binding) replaceToken(stored StoredToken, hash string) {
	if b.TokenHash != "" && b.TokenHash != hash && !slices.Contains(b.FormerHashes, b.TokenHash) {
		b.FormerHashes = append(b.FormerHashes, b.TokenHash)
	}
	b.Token, b.TokenHash, b.Revoked, b.RefreshAt = stored, hash, false, time.Time{}
	b.endTokenWork()
}

const reasonUnbound = "the customer has unbound their account"

// Unbound forgets the token with that hash, and reports whether the customer had it.
// One that a rebinding has replaced is nobody's.
func (b *Binding) Unbound(tokenHash string, byMerchant bool) bool {
	if b.TokenHash != tokenHash {
		return false
	}
	b.replaceToken(StoredToken{}, "")
	if byMerchant {
		b.NeedsRebinding = true
		b.emit(Event{Type: EventUnbound})
	} else {
		b.askToRebind(reasonUnbound)
	}
	return true
}

func (b *Binding) askToRebind(reason string) {
	b.NeedsRebinding, b.RefreshAt = true, time.Time{}
	b.emit(Event{Type: EventNeedsRebinding, Action: dana.ActionRebind, Reason: reason})
}

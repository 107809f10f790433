package rule

import (
	"cmp"
	"time"
)

// TokenRefused holds the customer's orders until it is known whether the token with
// that hash is at fault. A wrong client secret gives the same code.
func (b *Binding) TokenRefused(tokenHash string) {
	if b.TokenHash == tokenHash && b.HasToken() && !b.AccessRefused {
		b.AccessRefused, b.TryAt = true, b.Now
	}
}

// TokenWork is what a worker is to find out about a customer's token.
type TokenWork struct {
	TokenHash string
	// TestAccess has the access token tried in a call that moves no money.
	TestAccess bool
	// RefreshIsDue has the token refreshed even if it works.
	RefreshIsDue bool
	// DenialIsDue says that a denial would now be a repeated one.
	DenialIsDue bool
}

// ClaimTokenWork returns the work that is due, which is then the caller's alone for
// the length of the lease. It returns nil if there is none.
func (b *Binding) ClaimTokenWork(lease time.Duration) *TokenWork {
	switch {
	case b.Now.Before(b.RefreshingTill):
		b.TryAt = b.RefreshingTill
		return nil
	case b.Gateway.Down():
		b.TryAt = b.Policy.NextTry(b.ID, b.Gateway.DownSince, b.Now)
		return nil
	}
	b.RefreshingTill = b.Now.Add(lease)
	return &TokenWork{
		TokenHash:    b.TokenHash,
		TestAccess:   b.AccessRefused,
		RefreshIsDue: !b.RefreshAt.IsZero() && !b.Now.Before(b.RefreshAt),
		DenialIsDue:  !b.DeniedAt.IsZero() && !b.Now.Before(b.Gateway.believableAt(b.DeniedAt, b.Policy)),
	}
}

// TokenFindings is what came of a [TokenWork].
type TokenFindings struct {
	// Access is the reply to the test of the access token, and Refresh that to the
	// refresh. Refresh is NotAsked also if there is no refresh token.
	Access, Refresh Reply
	// Fresh is set if Refresh is Confirmed.
	Fresh NewToken
	// Believed says that a denial was due, and that a control has passed.
	Believed bool
}

// NeedsControl reports whether the findings are what a bad gateway would also give.
func (f *TokenFindings) NeedsControl() bool {
	return f.isDenial() || f.Access == Refused || f.Access == Unanswered
}

// isDenial reports whether DANA has said that a token is no good, with no way out left.
func (f *TokenFindings) isDenial() bool {
	return f.Refresh == Denied || f.Access == Denied && f.Refresh == NotAsked
}

// TokenWorkDone takes the findings of a [TokenWork].
func (b *Binding) TokenWorkDone(work TokenWork, f TokenFindings) {
	if b.TokenHash != work.TokenHash { // a rebinding or an unbinding came between
		return
	}
	b.RefreshingTill = time.Time{}
	if f.Access == Confirmed || f.Access == Refused && !b.Gateway.Down() { // nothing speaks against the token
		b.AccessRefused = false
	}
	switch {
	case f.Refresh == Confirmed:
		b.setToken(f.Fresh)
		if !b.RefreshAt.IsZero() && !b.TokenExpiryTime.After(b.Now.Add(b.Policy.MinWait)) {
			b.RefreshAt = b.Now.Add(b.Policy.MaxWait) // one with no time left must not be refreshed in a loop
		}
	case f.isDenial() && f.Believed:
		b.believeTokenDenial(f.Access == Denied)
	case f.isDenial():
		b.DeniedAt, b.FailingSince = cmp.Or(b.DeniedAt, b.Now), time.Time{}
		b.TryAt = latest(b.Gateway.believableAt(b.DeniedAt, b.Policy), b.Now.Add(b.Policy.MinWait))
	case b.AccessRefused, f.Refresh != NotAsked:
		b.FailingSince = cmp.Or(b.FailingSince, b.Now)
		b.TryAt = b.Policy.NextTry(b.ID, b.FailingSince, b.Now)
	case work.RefreshIsDue:
		b.askToRebind("the access token is about to expire, and there is no refresh token")
		b.endTokenWork()
	default:
		b.endTokenWork()
	}
}

// believeTokenDenial lets a customer whose refresh token alone is refused be charged
// until their access token expires.
func (b *Binding) believeTokenDenial(ofAccessToken bool) {
	b.endTokenWork()
	b.Revoked = ofAccessToken
	if ofAccessToken {
		b.askToRebind("DANA no longer takes the customer's token")
	} else {
		b.askToRebind("DANA does not refresh the customer's token")
	}
}

func (b *Binding) endTokenWork() {
	b.AccessRefused = false
	b.DeniedAt, b.TryAt, b.RefreshingTill, b.FailingSince = time.Time{}, time.Time{}, time.Time{}, time.Time{}
}

package rule

import (
	"cmp"
	"time"
)

// Reply is what came of asking DANA about a subscription or a token. A wrong
// gateway also denies them, so a denial is believed only when it is repeated
// MaxWait later, and a control passes.
type Reply string

// The replies to a question.
const (
	NotAsked Reply = ""
	// Confirmed is DANA's yes.
	Confirmed Reply = "confirmed"
	// Denied is DANA's no, which is not believed so far.
	Denied Reply = "denied"
	// Believed is a no that was repeated in time, around a control that passed.
	Believed Reply = "believed"
	// Refused is an answer of DANA's that says neither.
	Refused Reply = "refused"
	// Unanswered is an outage.
	Unanswered Reply = "unanswered"
)

// Gateway is what the engine has found out about DANA as a whole.
type Gateway struct {
	// DownSince is when a control first failed, and zero while all is well.
	DownSince time.Time
	// RecoveredAt is when a control last passed after failing.
	RecoveredAt time.Time
	// WakeAt is when the control is next repeated.
	WakeAt time.Time
	// Suspect is the subscription whose trouble began that control.
	Suspect string
	// LastWitness is where the next control goes on in the list of subscriptions.
	LastWitness string
}

// Down reports whether the latest control has failed.
func (g *Gateway) Down() bool { return !g.DownSince.IsZero() }

// Control is the result of asking DANA something that it should say yes to.
type Control struct {
	Suspect, LastWitness string
	// Problem is empty if it passed.
	Problem string
}

// Record takes the result of a control, and returns the engine's flag, or nil if
// there is to be none.
func (g *Gateway) Record(c Control, now time.Time, p *Policy) *Flag {
	if c.Problem == "" {
		if g.Down() {
			*g = Gateway{RecoveredAt: now, LastWitness: g.LastWitness} // the witnesses that passed are asked again
		}
		return nil
	}
	if !g.Down() {
		g.DownSince, g.Suspect = now, c.Suspect
	}
	g.LastWitness = c.LastWitness
	if !g.WakeAt.After(now) {
		g.WakeAt = p.NextTry("gateway", g.DownSince, now)
	}
	return &Flag{FlagKey: FlagKey{Kind: FlagGateway}, Reason: Storable(c.Problem)}
}

// believableAt returns when a denial may be believed, if DANA repeats it. One from
// before the gateway's last recovery counts from then.
func (g *Gateway) believableAt(deniedAt time.Time, p *Policy) time.Time {
	return latest(deniedAt, g.RecoveredAt).Add(p.MaxWait)
}

// explainsDelaysUntil leaves time for each row to have two tries after a recovery.
func (g *Gateway) explainsDelaysUntil(now time.Time, p *Policy) time.Time {
	if g.Down() {
		return now.Add(p.MaxWait)
	}
	return g.RecoveredAt.Add(2 * p.MaxWait)
}

// DenialIsDue reports whether a denial of the subscription would now be a repeated one.
func (a *Account) DenialIsDue() bool {
	return !a.Sub.DeniedAt.IsZero() && !a.Now.Before(a.Gateway.believableAt(a.Sub.DeniedAt, a.Policy))
}

// IsWitness reports whether DANA ought to have the subscription.
func (sub *Subscription) IsWitness() bool {
	return sub.running() && !sub.Complete && !sub.Removed && sub.RemoveAt.IsZero()
}

// Denied holds the subscription's orders, and has DANA asked again soon.
func (a *Account) Denied() {
	if a.Sub.IsWitness() && a.Sub.DeniedAt.IsZero() {
		a.Sub.DeniedAt = a.Now
		a.checkSoon()
	}
}

// deniedAgain returns when to ask next.
func (a *Account) deniedAgain() time.Time {
	a.Sub.DeniedAt = cmp.Or(a.Sub.DeniedAt, a.Now)
	return latest(a.Gateway.believableAt(a.Sub.DeniedAt, a.Policy), a.Now.Add(a.Policy.MinWait))
}

// believeDenial ends the subscription, in a way that confirmed can take back.
func (a *Account) believeDenial() {
	former := a.Sub.State
	a.Sub.DeniedAt = time.Time{}
	a.setState(SubscriptionEnded, EventCancelled, "DANA does not have the subscription")
	a.Sub.FormerState = former
	a.stopOpenInvoices()
}

// confirmed takes a sign that DANA has the subscription. One that was believed to
// have ended gets its former state back, and its invoices with their times.
func (a *Account) confirmed() {
	sub := &a.Sub
	sub.DeniedAt = time.Time{}
	if sub.endedAtDANA() {
		a.setState(sub.FormerState, EventResumed, "DANA has the subscription after all")
		a.reopen(CauseEndedAtDANA)
		a.checkSoon()
	}
}

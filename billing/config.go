package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/dana/dana"
)

// Config is the input of [Open]. Give every instance that runs on a database the
// same one.
type Config struct {
	// Client calls DANA. Without one the engine can read and change its database,
	// but [Engine.Run], [Engine.Handler] and [Engine.Subscribe] do not work.
	Client *dana.Client
	// Database is a postgres:// URL, or else the path of a SQLite file that the
	// engine has to itself. Required.
	Database string
	// PollOnly has the workers poll PostgreSQL instead of listening to it, as
	// PgBouncer's transaction pooling requires.
	PollOnly bool

	// TokenKeys encrypt the customers' tokens, and have 32 bytes each. The first
	// encrypts and all decrypt; Open encrypts anew what the first did not.
	TokenKeys [][]byte
	// PlainTokens allows TokenKeys to be empty, and tokens are then stored unencrypted.
	PlainTokens bool

	Policy Policy

	// Amount gives the amount of a cycle's next order, or returns [ErrSkipCycle].
	// After another error it is asked again later. It may be asked more than once
	// for an order, and has two seconds the first time. The default is the
	// subscription's price.
	Amount func(context.Context, Cycle) (dana.Money, error)
	// OnEvent is told of each [Event] at least once, until it returns nil. Calls
	// run concurrently and in no fixed order.
	OnEvent func(context.Context, Event) error

	// Logger is told of flags, ignored notices and failed work. The default is
	// [slog.Default].
	Logger *slog.Logger
	// Now replaces the clock, for a test that calls [Engine.RunDue].
	Now func() time.Time
}

// Policy is every number that a merchant may want to change. A zero field takes
// its default.
type Policy struct {
	// Workers is how many first charges an instance makes at once. Each other kind
	// of work has a quarter as many workers of its own. Default 64.
	Workers int
	// CallsPerSecond limits an instance's calls to DANA. The default is no limit.
	CallsPerSecond float64
	// Timeout limits one callback, charge or check. The work of a killed instance
	// is taken up after five times that. Default 15 s.
	Timeout time.Duration

	// MinWait is the first wait between tries of one order, which doubles up to
	// MaxWait. Defaults 30 s and 1 h. A request that got no answer is taken to be
	// under way for up to MaxWait.
	MinWait, MaxWait time.Duration
	// RetrySchedule has the wait from each decline to the next order. The default,
	// for nil, is 12 h twice; an empty slice allows no second order.
	RetrySchedule []time.Duration
	// RetryFor is how long after its first try an order or a refund that DANA keeps
	// putting off fails. It is also how long a checkout is waited for. Default 48 h.
	RetryFor time.Duration
	// ReviewAfter is how long work may stay undecided before it is flagged. Default 6 h.
	ReviewAfter time.Duration
	// CheckEvery is how often a subscription is compared with DANA's history.
	// Default 24 h.
	CheckEvery time.Duration

	// MinPrice is the lowest price allowed, which catches hundredths given for
	// rupiah. Default IDR 1,000.
	MinPrice dana.Money
}

// Cycle is what [Config.Amount] is asked about.
type Cycle struct {
	// Subscription has the price as it is now.
	Subscription Subscription
	// TransactionID is DANA's id for the cycle.
	TransactionID string
	// OrderNumber is 1 for the cycle's first order.
	OrderNumber int
}

// ErrSkipCycle is what [Config.Amount] returns to leave a cycle uncharged.
var ErrSkipCycle = errors.New("skip this cycle")

func (p Policy) withDefaults() (Policy, error) {
	for _, d := range slices.Concat(p.RetrySchedule, []time.Duration{p.Timeout, p.MinWait, p.MaxWait, p.RetryFor, p.ReviewAfter, p.CheckEvery}) {
		if d < 0 {
			return p, fmt.Errorf("Policy has the negative duration %v", d)
		}
	}
	if p.RetrySchedule = slices.Clone(p.RetrySchedule); p.RetrySchedule == nil {
		p.RetrySchedule = []time.Duration{12 * time.Hour, 12 * time.Hour}
	}
	p.Workers = cmp.Or(p.Workers, 64)
	p.Timeout = cmp.Or(p.Timeout, 15*time.Second)
	p.MinWait = cmp.Or(p.MinWait, min(30*time.Second, cmp.Or(p.MaxWait, time.Hour)))
	p.MaxWait = cmp.Or(p.MaxWait, max(time.Hour, p.MinWait))
	p.RetryFor = cmp.Or(p.RetryFor, 48*time.Hour)
	p.ReviewAfter = cmp.Or(p.ReviewAfter, 6*time.Hour)
	p.CheckEvery = cmp.Or(p.CheckEvery, 24*time.Hour)
	p.MinPrice = cmp.Or(p.MinPrice, dana.IDR(1000))
	switch {
	case p.Workers < 0 || p.Workers > 10_000:
		return p, errors.New("Policy.Workers must be from 1 to 10,000")
	case !(p.CallsPerSecond >= 0):
		return p, errors.New("Policy.CallsPerSecond must be zero or positive")
	case p.MinWait > p.MaxWait:
		return p, errors.New("Policy.MinWait is above Policy.MaxWait")
	case p.MinPrice.Currency != idr || p.MinPrice.Minor <= 0:
		return p, errors.New("Policy.MinPrice must be a positive amount in IDR")
	}
	return p, nil
}

func (p *Policy) otherWorkers() int { return max(p.Workers/4, 1) }

// nextTry waits as long again as the trouble has lasted, which doubles each time.
func (p *Policy) nextTry(since, now time.Time) time.Time {
	return now.Add(min(max(now.Sub(since), p.MinWait), p.MaxWait))
}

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
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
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
	// PollOnly is for PostgreSQL behind a pooler such as PgBouncer. The workers then
	// poll instead of listening, and nothing is kept in a session.
	PollOnly bool

	// TokenKeys encrypt the customers' tokens, and have 32 bytes each. The first
	// encrypts and all decrypt; Open encrypts anew what the first did not.
	TokenKeys [][]byte
	// PlainTokens allows TokenKeys to be empty, and tokens are then stored unencrypted.
	PlainTokens bool
	// SkipKeyRotation has Open leave the stored tokens as they are. Set it in a tool,
	// so that its keys cannot lock the running instances out. A token is then saved
	// only under a key that stored tokens have already, if there are any.
	SkipKeyRotation bool

	// ChangeMerchant lets Open take a Client of another environment or merchant id
	// than the one under which DANA confirmed the database's subscriptions.
	ChangeMerchant bool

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

// Format implements [fmt.Formatter], leaving out the token keys and the database's password.
func (c Config) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{Database:%q PollOnly:%t TokenKeys:%d PlainTokens:%t Policy:%+v}", sqldb.Redact(c.Database), c.PollOnly, len(c.TokenKeys), c.PlainTokens, c.Policy)
}

// LogValue implements [slog.LogValuer], leaving out what Format does.
func (c Config) LogValue() slog.Value { return slog.StringValue(fmt.Sprint(c)) }

// Policy is every number that a merchant may want to change. A zero field takes
// its default.
type Policy struct {
	// Workers is how many cycles' first orders an instance sends at once. Each other
	// kind of work has a quarter as many workers of its own. Default 64.
	Workers int
	// CallsPerSecond limits an instance's calls to DANA. The default is no limit.
	CallsPerSecond float64
	// Timeout limits one callback, one call to DANA, and one call to PostgreSQL,
	// which has at least 5 s. The work of a killed instance is taken up after five
	// times that. Default 15 s.
	Timeout time.Duration

	// MinWait is the first wait between tries of one order, which doubles up to
	// MaxWait; each wait is shortened by up to a fifth. Defaults 30 s and 1 h. A
	// request that got no answer is taken to be under way for up to MaxWait. DANA's
	// denial of a subscription or a token is believed only if it is repeated after that.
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

	// Grace is how long a customer keeps access after their paid time, while the
	// subscription is to renew. Default 72 h; for none, give one millisecond.
	Grace time.Duration
	// PeriodGuard says where a cycle is held for a person if its period is paid or
	// over. The default is [GuardInProduction].
	PeriodGuard PeriodGuard
	// CancelAfterFailures cancels a subscription when so many of its invoices in a
	// row have failed for the customer's own reasons. The default is never.
	CancelAfterFailures int
	// KeepEvents is how long an event is kept, if it has been delivered. The default
	// is for ever.
	KeepEvents time.Duration

	// MinPrice is the lowest price allowed, which catches hundredths given for
	// rupiah. Default IDR 1,000.
	MinPrice dana.Money
}

// PeriodGuard says where the engine makes sure that a period is paid only once. It
// can do so for a subscription whose Interval it has been given.
type PeriodGuard string

// The choices for [Policy.PeriodGuard].
const (
	// GuardInProduction leaves the sandbox and the simulator free to open cycles at will.
	GuardInProduction PeriodGuard = ""
	GuardAlways       PeriodGuard = "always"
	GuardNever        PeriodGuard = "never"
)

// Cycle is what [Config.Amount] is asked about.
type Cycle struct {
	// Subscription has the price as it is now.
	Subscription Subscription
	// TransactionID is DANA's id for the cycle.
	TransactionID string
	// OrderNumber is 1 for the cycle's first order.
	OrderNumber int
	// Number counts the subscription's cycles, of which the first payment is 1. The
	// first cycle after an import is 2, however many came before.
	Number int
	// PeriodStart and PeriodEnd enclose the time that the cycle pays for.
	PeriodStart, PeriodEnd time.Time
}

// ErrSkipCycle is what [Config.Amount] returns to leave a cycle uncharged. The
// customer has access for its period all the same.
var ErrSkipCycle = errors.New("skip this cycle")

func (p Policy) withDefaults() (Policy, error) {
	for _, d := range slices.Concat(p.RetrySchedule, []time.Duration{p.Timeout, p.MinWait, p.MaxWait, p.RetryFor, p.ReviewAfter, p.CheckEvery, p.Grace, p.KeepEvents}) {
		if d < 0 {
			return p, fmt.Errorf("Policy has the negative duration %v", d)
		}
	}
	p.RetrySchedule = slices.Clone(p.RetrySchedule)
	if p.RetrySchedule == nil {
		p.RetrySchedule = []time.Duration{12 * time.Hour, 12 * time.Hour}
	}
	p.Workers = cmp.Or(p.Workers, 64)
	p.Timeout = cmp.Or(p.Timeout, 15*time.Second)
	p.MinWait = cmp.Or(p.MinWait, min(30*time.Second, cmp.Or(p.MaxWait, time.Hour)))
	p.MaxWait = cmp.Or(p.MaxWait, max(time.Hour, p.MinWait))
	p.RetryFor = cmp.Or(p.RetryFor, 48*time.Hour)
	p.ReviewAfter = cmp.Or(p.ReviewAfter, 6*time.Hour)
	p.CheckEvery = cmp.Or(p.CheckEvery, 24*time.Hour)
	p.Grace = cmp.Or(p.Grace, 72*time.Hour)
	p.MinPrice = cmp.Or(p.MinPrice, dana.IDR(1000))
	switch {
	case p.Workers < 0 || p.Workers > 10_000:
		return p, errors.New("Policy.Workers must be from 1 to 10,000")
	case !(p.CallsPerSecond >= 0):
		return p, errors.New("Policy.CallsPerSecond must be zero or positive")
	case p.MinWait > p.MaxWait:
		return p, errors.New("Policy.MinWait is above Policy.MaxWait")
	case p.CancelAfterFailures < 0:
		return p, errors.New("Policy.CancelAfterFailures must be zero or positive")
	case p.PeriodGuard != GuardInProduction && p.PeriodGuard != GuardAlways && p.PeriodGuard != GuardNever:
		return p, fmt.Errorf("Policy.PeriodGuard is the unknown %q", p.PeriodGuard)
	case p.MinPrice.Currency != rule.IDR || p.MinPrice.Minor <= 0:
		return p, errors.New("Policy.MinPrice must be a positive amount in IDR")
	}
	return p, nil
}

// forRules returns the part of the policy that decisions depend on. client may be nil.
func (p *Policy) forRules(client *dana.Client) *rule.Policy {
	// An engine without a client sends no order, and must not undo the holds of one that does.
	production := client == nil || client.Environment() == dana.Production
	return &rule.Policy{
		MinWait: p.MinWait, MaxWait: p.MaxWait, RetrySchedule: p.RetrySchedule, RetryFor: p.RetryFor, ReviewAfter: p.ReviewAfter,
		CheckEvery: p.CheckEvery, Grace: p.Grace, CancelAfterFailures: p.CancelAfterFailures, MinPrice: p.MinPrice,
		GuardPeriods: p.PeriodGuard == GuardAlways || p.PeriodGuard == GuardInProduction && production,
	}
}

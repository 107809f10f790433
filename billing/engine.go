package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
	"github.com/dana/dana/billing/internal/store"
)

// The causes for which a method refuses, for [errors.Is]. An error from DANA is a
// [*dana.Error] instead.
var (
	// ErrNotFound means that the engine has nothing under an id.
	ErrNotFound = rule.ErrNotFound
	// ErrInvalid means that an argument is wrong.
	ErrInvalid = rule.ErrInvalid
	// ErrWrongState means that a subscription, an invoice or a refund is not in a
	// state that allows the request.
	ErrWrongState = rule.ErrWrongState
	// ErrNeedsRebinding means that the customer has to bind their account again.
	ErrNeedsRebinding = rule.ErrNeedsRebinding
	// ErrOtherWallet means that the customer has bound another DANA wallet, while a
	// subscription still needs the first. Such an error is also an [ErrWrongState].
	ErrOtherWallet = rule.ErrOtherWallet
)

var errNoClient = errors.New("billing: this needs Config.Client")

// Engine bills subscriptions. It is safe for concurrent use, and keeps all of its
// state in the database.
type Engine struct {
	config Config
	policy Policy
	rules  *rule.Policy
	log    *slog.Logger
	store  *store.Store
	clients
	merchantStored atomic.Bool

	mu      sync.Mutex // orders the start of a Run and Close
	closing context.Context
	close   context.CancelFunc
	running sync.WaitGroup
}

// Open opens the database, and creates or upgrades the engine's tables. It calls
// nobody and starts nothing: see [Engine.Run] and [Engine.Handler].
//
// It refuses a Client of another environment or merchant id than the one under which
// DANA first confirmed something in the database: see [Config.ChangeMerchant].
func Open(ctx context.Context, config Config) (*Engine, error) {
	e := &Engine{config: config, log: cmp.Or(config.Logger, slog.Default())}
	if err := e.open(ctx); err != nil {
		if e.store != nil {
			err = errors.Join(err, e.store.Close())
		}
		return nil, fmt.Errorf("billing: %w", err)
	}
	e.closing, e.close = context.WithCancel(context.WithoutCancel(ctx))
	return e, nil
}

func (e *Engine) open(ctx context.Context) (err error) {
	config := &e.config
	if config.Now == nil {
		config.Now = time.Now
	}
	e.policy, err = config.Policy.withDefaults()
	if err != nil {
		return err
	}
	keys, err := store.NewKeyring(config.TokenKeys, config.PlainTokens)
	if err != nil {
		return err
	}
	e.clients, err = newClients(config.Client, e.policy.CallsPerSecond)
	if err != nil {
		return err
	}
	e.rules = e.policy.forRules(config.Client)
	e.store, err = store.Open(ctx, store.Config{
		Database: sqldb.Config{Name: config.Database, Schema: "dana_billing", Pooler: config.PollOnly, Timeout: max(e.policy.Timeout, 5*time.Second)},
		Keys:     keys, Policy: e.rules, Now: config.Now, Logger: e.log,
	})
	if err != nil {
		return err
	}
	if err := e.refuseOtherMerchant(ctx); err != nil {
		return err
	}
	readsNoToken := len(config.TokenKeys) == 0 && config.Client == nil
	if !config.SkipKeyRotation && !readsNoToken {
		if err := e.store.RotateKeys(ctx); err != nil {
			return fmt.Errorf("opening the database: %w", err)
		}
	}
	return e.store.DB().VacuumIfRequested(ctx)
}

// Format implements [fmt.Formatter], leaving out the token keys and the database's password.
func (e *Engine) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "billing.Engine%v", e.config) }

// Close stops [Engine.Run], waits for the work in hand, and closes the database.
func (e *Engine) Close() error {
	e.mu.Lock()
	e.close()
	e.mu.Unlock()
	e.running.Wait()
	return e.store.Close()
}

// Schema returns the PostgreSQL schema that holds all of the engine's tables, and
// "" on SQLite. It is dana_billing, with a suffix if the URL has a search_path
// that does not start with public.
func (e *Engine) Schema() string { return e.store.DB().Schema() }

// Now returns the time on the engine's clock, which is [Config.Now] if that is set.
func (e *Engine) Now() time.Time { return e.store.Now() }

// callback runs the merchant's code, and gives up on it if it panics or hangs.
func callback[In, Out any](ctx context.Context, limit time.Duration, f func(context.Context, In) (Out, error), in In) (Out, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	var out, none Out
	done := make(chan error, 1)
	go func() {
		err := errors.New("it did not return")
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("panic: %v", cause)
			}
			done <- err
		}()
		out, err = f(ctx, in)
	}()
	select {
	case err := <-done:
		return out, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}

// wrap names the method in an error, and leaves nil alone.
func wrap(method string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("billing: %s: %w", method, err)
}

// always makes a change of an account from one that cannot be refused.
func always(f func(*rule.Account)) func(*rule.Account) error {
	return func(a *rule.Account) error {
		f(a)
		return nil
	}
}

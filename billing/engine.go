package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/dana/dana"
)

// The causes for which a method refuses, for [errors.Is]. An error from DANA is a
// [*dana.Error] instead.
var (
	// ErrNotFound means that the engine has nothing under an id.
	ErrNotFound = errors.New("not found")
	// ErrInvalid means that an argument is wrong.
	ErrInvalid = errors.New("invalid")
	// ErrWrongState means that a subscription, an invoice or a refund is not in a
	// state that allows the request.
	ErrWrongState = errors.New("not possible")
	// ErrNeedsRebinding means that the customer has to bind their account again.
	ErrNeedsRebinding = errors.New("the customer has to bind their account again")
)

var errNoClient = errors.New("billing: this needs Config.Client")

// Engine bills subscriptions. It is safe for concurrent use, and keeps all of its
// state in the database.
type Engine struct {
	config Config
	policy Policy
	log    *slog.Logger
	db     *database
	keys   keyring
	gateway
	newEvents bell

	mu      sync.Mutex // orders the start of a Run and Close
	closing context.Context
	close   context.CancelFunc
	running sync.WaitGroup
}

// Open opens the database, and creates or upgrades the engine's tables. It calls
// nobody and starts nothing: see [Engine.Run] and [Engine.Handler].
func Open(ctx context.Context, config Config) (_ *Engine, err error) {
	e := &Engine{config: config, log: cmp.Or(config.Logger, slog.Default()), newEvents: make(bell, 1)}
	if e.policy, err = config.Policy.withDefaults(); err == nil {
		e.keys, err = newKeyring(config.TokenKeys, config.PlainTokens)
	}
	if err == nil {
		e.gateway, err = newGateway(config.Client, e.policy.CallsPerSecond)
	}
	if err == nil {
		e.db, err = openDatabase(ctx, config.Database)
	}
	if err != nil {
		return nil, fmt.Errorf("billing: %w", err)
	}
	if err = e.migrate(ctx); err == nil {
		err = e.rotateKeys(ctx)
	}
	if err == nil {
		err = e.purge(ctx)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("billing: opening the database: %w", err), e.db.close())
	}
	e.closing, e.close = context.WithCancel(context.WithoutCancel(ctx))
	return e, nil
}

// Close stops [Engine.Run], waits for the work in hand, and closes the database.
func (e *Engine) Close() error {
	e.mu.Lock()
	e.close()
	e.mu.Unlock()
	e.running.Wait()
	return e.db.close()
}

// Schema returns the PostgreSQL schema that holds all of the engine's tables, and
// "" on SQLite. It is dana_billing, with a suffix if the URL has a search_path
// that does not start with public.
func (e *Engine) Schema() string { return e.db.schema }

// now is as exact as the database.
func (e *Engine) now() time.Time {
	if e.config.Now != nil {
		return stored(e.config.Now())
	}
	return stored(time.Now())
}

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

const (
	idr     = "IDR"
	maxID   = 64  // DANA's limit
	maxText = 512 // for a title, a token, a note or a customer's id
)

// checkText checks a required value. It never quotes one, which may be a secret.
func checkText(field, value string, limit int) error {
	switch {
	case strings.TrimSpace(value) == "":
		return fmt.Errorf("%w: %s is required", ErrInvalid, field)
	case value != storable(value):
		return fmt.Errorf("%w: %s has a NUL or is not UTF-8", ErrInvalid, field)
	case utf8.RuneCountInString(value) > limit:
		return fmt.Errorf("%w: %s has more than %d characters", ErrInvalid, field, limit)
	}
	return nil
}

// storable replaces what PostgreSQL does not take as text.
func storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}

// wrap names the method in an error, and leaves nil alone.
func wrap(method string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("billing: %s: %w", method, err)
}

func rupiah(minor int64) dana.Money {
	if minor == 0 {
		return dana.Money{}
	}
	return dana.Money{Minor: minor, Currency: idr}
}

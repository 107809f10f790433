package dana

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/dana/dana/internal/transport"
)

// Option changes how a [Client] sends. [NewClient] reports one that is invalid.
type Option func(*options) error

type options struct {
	httpClient *http.Client
	logger     *slog.Logger
	timeout    time.Duration // zero leaves each endpoint its own
	retry      RetryPolicy
	tracer     Tracer
	throttle   *func(context.Context) error // by pointer, so that Client stays comparable
}

func (o *options) apply(opts []Option) (p problems) {
	for _, opt := range opts {
		if opt == nil {
			p.add("an Option", "is nil")
		} else if err := opt(o); err != nil {
			p = append(p, err.Error())
		}
	}
	return p
}

func defaultOptions() options {
	return options{
		httpClient: new(http.Client),
		logger:     slog.New(slog.DiscardHandler),
		retry:      RetryPolicy{MaxAttempts: 3, BaseDelay: 200 * time.Millisecond, MaxDelay: 2 * time.Second},
	}
}

// WithHTTPClient sends through client, which is read at each call and never
// changed. Redirects are not followed, whatever its CheckRedirect says. Its
// Transport must not resend requests on its own.
//
// Without a Transport, requests use a pool of the Client's own, or
// [http.DefaultTransport] once that has been replaced, as httpmock does.
func WithHTTPClient(client *http.Client) Option {
	return func(o *options) error {
		if client == nil {
			return errors.New("WithHTTPClient was given nil")
		}
		o.httpClient = client
		return nil
	}
}

// WithLogger logs one line per attempt, at Info if it succeeded and otherwise at
// Warn. It also logs each notification that is not acknowledged or that no callback
// takes, and warns of an amount under IDR 1,000. No line holds a secret.
// Without a logger, or with a nil one, a Client is silent.
func WithLogger(logger *slog.Logger) Option {
	return func(o *options) error {
		o.logger = cmp.Or(logger, defaultOptions().logger)
		return nil
	}
}

// WithTracer tells tracer of every call. Without one, or with a nil one, tracing
// costs nothing.
func WithTracer(tracer Tracer) Option {
	return func(o *options) error {
		o.tracer = tracer
		return nil
	}
}

// WithTimeout limits each attempt of every call to d. The default is each call's
// own: 3 s for subscriptions, 8 s for payments and binding, 30 s for cards. A
// call's context limits all of its attempts together.
func WithTimeout(d time.Duration) Option {
	return func(o *options) error {
		if d <= 0 {
			return errors.New("WithTimeout needs a positive duration")
		}
		o.timeout = d
		return nil
	}
}

// WithThrottle calls wait before every attempt, to keep within a rate limit; the
// Wait method of a rate.Limiter fits. An error from wait ends the call without
// that attempt. Several throttles run in the order in which they were given.
func WithThrottle(wait func(context.Context) error) Option {
	return func(o *options) error {
		if wait == nil {
			return errors.New("WithThrottle was given nil")
		}
		earlier := *o
		both := func(ctx context.Context) error {
			if err := earlier.waitForThrottle(ctx); err != nil {
				return err
			}
			return wait(ctx)
		}
		o.throttle = &both
		return nil
	}
}

func (o *options) waitForThrottle(ctx context.Context) error {
	if o.throttle == nil {
		return nil
	}
	return (*o.throttle)(ctx)
}

// RetryPolicy bounds the resending within one call. It never makes a call resend
// what is unsafe to resend. A zero field takes its default.
type RetryPolicy struct {
	// MaxAttempts counts the first attempt, so 1 turns resending off. Default 3.
	MaxAttempts int
	// BaseDelay is the longest first wait. It doubles with each attempt, and the
	// actual wait is drawn at random below it. Default 200 ms.
	BaseDelay time.Duration
	// MaxDelay caps each wait, also one that Retry-After asks for. Default 2 s.
	MaxDelay time.Duration
}

// WithRetry replaces the default [RetryPolicy].
func WithRetry(policy RetryPolicy) Option {
	return func(o *options) error {
		if policy.MaxAttempts < 0 || policy.BaseDelay < 0 || policy.MaxDelay < 0 {
			return errors.New("WithRetry was given a negative MaxAttempts, BaseDelay or MaxDelay")
		}
		defaults := defaultOptions().retry
		o.retry = RetryPolicy{
			MaxAttempts: cmp.Or(policy.MaxAttempts, defaults.MaxAttempts),
			BaseDelay:   cmp.Or(policy.BaseDelay, defaults.BaseDelay),
			MaxDelay:    cmp.Or(policy.MaxDelay, defaults.MaxDelay),
		}
		return nil
	}
}

// wait sleeps after the nth failure, or until ctx ends.
func (p RetryPolicy) wait(ctx context.Context, n int, retryAfter time.Duration) error {
	return transport.Sleep(ctx, transport.Backoff(n, p.BaseDelay, p.MaxDelay, retryAfter))
}

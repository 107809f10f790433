package billing

import (
	"context"
	"errors"

	"golang.org/x/time/rate"

	"github.com/dana/dana"
)

// gateway is the merchant's client in the forms that the engine needs. Those for
// workers try once: a resend is a new step, which first looks whether it is allowed.
type gateway struct {
	limiter *rate.Limiter
	// direct is for moving money. Its caller waits for the limiter before it
	// decides to send, so that no wait comes between the decision and the request.
	direct *dana.Client
	// background is for all other work.
	background *dana.Client
	// interactive is for calls that a customer waits for.
	interactive *dana.Client
	// turn lets only one background call queue at the limiter, so that a first
	// charge is never far back.
	turn chan struct{}
}

func newGateway(client *dana.Client, callsPerSecond float64) (g gateway, err error) {
	if client == nil {
		return g, nil
	}
	g.limiter, g.turn = rate.NewLimiter(rate.Inf, 1), make(chan struct{}, 1)
	if callsPerSecond > 0 {
		g.limiter.SetLimit(rate.Limit(callsPerSecond))
	}
	once := dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1})
	var errs [3]error
	g.direct, errs[0] = client.With(once)
	g.background, errs[1] = client.With(once, dana.WithThrottle(g.waitInTurn))
	g.interactive, errs[2] = client.With(dana.WithThrottle(g.limiter.Wait))
	return g, errors.Join(errs[:]...)
}

func (g gateway) waitInTurn(ctx context.Context) error {
	select {
	case g.turn <- struct{}{}:
		defer func() { <-g.turn }()
		return g.limiter.Wait(ctx)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// limited bounds one exchange with DANA.
func (e *Engine) limited(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(ctx, e.policy.Timeout)
}

// call makes one call within the policy's timeout.
func call[Req, Resp any](ctx context.Context, e *Engine, method func(context.Context, Req) (Resp, error), req Req) (Resp, error) {
	ctx, cancel := e.limited(ctx)
	defer cancel()
	return method(ctx, req)
}

// goneAtDANA reports whether DANA says that it does not have the subscription.
func (e *Engine) goneAtDANA(ctx context.Context, id string) bool {
	_, err := call(ctx, e, e.background.QuerySubscription, dana.QuerySubscriptionRequest{SubscriptionID: id})
	return errors.Is(err, dana.ErrSubscriptionNotExist)
}

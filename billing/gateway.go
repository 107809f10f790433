package billing

import (
	"context"
	"errors"
	"fmt"

	"golang.org/x/time/rate"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/store"
)

// clients are the merchant's client in the forms that the engine needs. Those for
// workers try once: a resend is a new step, which first looks whether it is allowed.
type clients struct {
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

func newClients(client *dana.Client, callsPerSecond float64) (g clients, err error) {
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

// errThrottled says that a call was not made, because of the engine's own rate limit.
var errThrottled = errors.New("Policy.CallsPerSecond left no room for the call")

func (g clients) waitInTurn(ctx context.Context) (err error) {
	select {
	case g.turn <- struct{}{}:
		err = g.limiter.Wait(ctx)
		<-g.turn
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("%w: %w", errThrottled, err)
	}
	return nil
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

// history reads a subscription's whole history, within the policy's timeout.
func (e *Engine) history(ctx context.Context, id string) (rows []dana.Transaction, err error) {
	ctx, cancel := e.limited(ctx)
	defer cancel()
	for row, err := range e.background.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: id}) {
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (e *Engine) querySubscription(ctx context.Context, id string) error {
	_, err := call(ctx, e, e.background.QuerySubscription, dana.QuerySubscriptionRequest{SubscriptionID: id})
	if err == nil {
		e.rememberMerchant(ctx)
	}
	return err
}

func (e *Engine) merchant() store.Merchant {
	return store.Merchant{Environment: e.config.Client.Environment(), ID: e.config.Client.MerchantID()}
}

// rememberMerchant follows DANA's confirmation of a subscription or a payment.
func (e *Engine) rememberMerchant(ctx context.Context) {
	if !e.merchantStored.Load() && e.store.ReplaceMerchant(ctx, store.Merchant{}, e.merchant()) == nil {
		e.merchantStored.Store(true) // after a failure, the next confirmation tries again
	}
}

func (e *Engine) refuseOtherMerchant(ctx context.Context) error {
	if e.config.Client == nil {
		return nil
	}
	stored, err := e.store.Merchant(ctx)
	switch given := e.merchant(); {
	case err != nil, stored == store.Merchant{}:
		return err
	case stored == given:
		e.merchantStored.Store(true)
		return nil
	case e.config.ChangeMerchant: // DANA has yet to confirm anything under the new one
		return e.store.ReplaceMerchant(ctx, stored, store.Merchant{})
	default:
		return fmt.Errorf("the database belongs to merchant %s in %s, but the client is of merchant %s in %s; if that is meant, set Config.ChangeMerchant",
			stored.ID, stored.Environment, given.ID, given.Environment)
	}
}

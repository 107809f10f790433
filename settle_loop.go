package dana

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// settleTimeout bounds settling when the caller's context does not.
const settleTimeout = 2 * time.Minute

// withoutResending returns a client for settling, whose rounds are the retries.
func (c *Client) withoutResending() *Client {
	single := c.untraced()
	single.retry.MaxAttempts = 1
	return single
}

// progress is what the rounds of one settling have in common.
type progress struct {
	attempts   int           // all requests so far
	retryAfter time.Duration // the longest wait that this round was asked for
	last       *Error        // the latest failure that was not merely cut short
	doubt      string        // why the latest whole round had no verdict
}

// count adds a call, which failed unless err is nil.
func (p *progress) count(attempts int, err error) {
	p.attempts, p.retryAfter = p.attempts+attempts, max(p.retryAfter, errorOf(err).retryAfter)
}

// settle repeats round until it gives a response or an error, or time runs out.
func settle[T any, R interface {
	*T
	response
}](ctx context.Context, c *Client, op, ref string, round func(context.Context, *progress) (R, *Error)) (R, error) {
	if _, bounded := ctx.Deadline(); !bounded {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, settleTimeout)
		defer cancel()
	}
	ctx, span := c.startSpan(ctx, op, ref)
	p := progress{last: new(Error), doubt: "DANA did not answer"}
	for n := 1; ; n++ {
		p.retryAfter = 0
		resp, failure := round(ctx, &p)
		if resp != nil {
			resp.result().Attempts = p.attempts
			span.end(ctx, *resp.result(), nil)
			return resp, nil
		}
		switch {
		case failure != nil:
			if errors.Is(failure, context.DeadlineExceeded) || errors.Is(failure, context.Canceled) {
				failure.cause = finalCause{failure.cause}
			}
		case c.retry.wait(ctx, n, p.retryAfter) == nil:
			continue
		default:
			failure = p.last.withVerdict(pendingToReview, fmt.Errorf("no verdict in time: %w; %s", ctx.Err(), p.doubt))
		}
		failure.Attempts = p.attempts
		span.end(ctx, Result{}, failure)
		return nil, failure.withOp(op)
	}
}

// restingOn returns a verdict for which a query's reply is the evidence.
func restingOn(reply Result, v verdict, cause error) *Error {
	failure := v.because(cause)
	failure.Result = reply.withoutCode()
	return failure
}

// finalCause is the cause of a verdict. A caller takes a context's error as the sign
// to call again, so it hides that of a single request which timed out.
type finalCause struct{ cause error }

func (f finalCause) Error() string { return f.cause.Error() }

func (f finalCause) Is(target error) bool {
	return target != context.DeadlineExceeded && target != context.Canceled && errors.Is(f.cause, target)
}

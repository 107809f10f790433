package dana

import (
	"context"
	"time"

	"github.com/dana/dana/internal/redact"
)

// Tracer is told of each call, for traces, metrics and alerts; see [WithTracer].
// It runs on the caller's goroutine, and must be safe for concurrent use.
//
// A method that makes several requests, as settling does, is one call with their
// sum for its attempts. [Client.AllTransactions] is a call for each page.
type Tracer interface {
	// TraceCallStart returns the context for the call and for TraceCallEnd.
	TraceCallStart(ctx context.Context, data TraceCallStartData) context.Context
	TraceCallEnd(ctx context.Context, data TraceCallEndData)
}

// TraceCallStartData is a call that is about to be made. It holds no secret.
type TraceCallStartData struct {
	// Op is the method, such as "CreateScheduledPayment".
	Op string
	// Ref is the id of the order, refund, cycle or subscription, if there is one.
	Ref string
}

// TraceCallEndData is a call that has ended. It holds no secret.
type TraceCallEndData struct {
	TraceCallStartData
	// Attempts is zero if the call was refused before it was sent.
	Attempts int
	// Duration includes the waits between attempts.
	Duration time.Duration
	// Code is the [Result]'s.
	Code string
	// Disposition and Action are empty after a success.
	Disposition Disposition
	Action      Action
}

// span is a call under way. Without a tracer it is nil, and costs nothing.
type span struct {
	tracer Tracer
	data   TraceCallStartData
	start  time.Time
}

func (c *Client) startSpan(ctx context.Context, op, ref string) (context.Context, *span) {
	if c.tracer == nil {
		return ctx, nil
	}
	s := &span{c.tracer, TraceCallStartData{op, redact.Line(ref, c.config.ClientSecret)}, time.Now()}
	return c.tracer.TraceCallStart(ctx, s.data), s
}

// end reports the failure, or the result if there is none.
func (s *span) end(ctx context.Context, result Result, failure *Error) {
	if s == nil {
		return
	}
	if failure == nil {
		failure = &Error{Result: result}
	}
	s.tracer.TraceCallEnd(ctx, TraceCallEndData{s.data, failure.Attempts, time.Since(s.start), failure.Code, failure.Disposition, failure.Action})
}

// untraced returns a client for the parts of a call that is traced as a whole.
func (c *Client) untraced() *Client {
	part := *c
	part.tracer = nil
	return &part
}

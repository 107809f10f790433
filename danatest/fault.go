package danatest

import (
	"context"
	"time"
)

// Fault is what goes wrong with one request. The zero Fault lets it through.
//
// Drop, HTTPStatus and Code each replace the reply, in that order of precedence.
// The request then has no effect, unless Commit is set.
type Fault struct {
	// Drop closes the connection without a reply.
	Drop bool
	// HTTPStatus answers with that status and unsigned text, as a proxy does.
	HTTPStatus int
	// Code answers with that failure; see [Failure] for its forms.
	Code string
	// Commit carries the request out all the same: the customer is charged, and
	// the merchant is not told. DANA sends no notice of an unclear payment, so the
	// request's [Notice] waits for [Server.Redeliver].
	Commit bool

	// Delay holds the reply back, after the request has had its effect.
	Delay time.Duration
	// BeforeReply runs after the request has had its effect, and may use the Server.
	BeforeReply func()
}

// Inject queues faults for the next requests to path, a Path constant: one fault
// for each request. A client resends, so a fault that is to reach the caller of a
// scheduled payment or a query has to be given once per attempt.
func (s *Server) Inject(path string, faults ...Fault) {
	mustBeRoute(path)
	defer s.lock()()
	s.faults[path] = append(s.faults[path], faults...)
}

// SetIdempotencyLast chooses when a repeated scheduled payment is recognised,
// which DANA does not document. By default that comes first, and the order's
// result is repeated. If it comes last, the resend of a paid order is declined,
// with INVALID_SUBSCRIPTION_SCHEDULE or whatever other check fails by then.
func (s *Server) SetIdempotencyLast(last bool) {
	defer s.lock()()
	s.idempotencyLast = last
}

func mustBeRoute(path string) {
	if _, ok := routes[path]; !ok {
		panic("danatest: no call has the path " + path)
	}
}

func (s *Server) nextFault(path string) (fault Fault) {
	if queue := s.faults[path]; len(queue) > 0 {
		fault, s.faults[path] = queue[0], queue[1:]
	}
	return fault
}

func (f Fault) replacesReply() bool { return f.Drop || f.HTTPStatus != 0 || f.Code != "" }

// hold does what a fault puts between the request's effect and its reply.
func (s *Server) hold(ctx context.Context, f Fault) {
	if f.BeforeReply != nil {
		f.BeforeReply()
	}
	if f.Delay > 0 {
		select {
		case <-time.After(f.Delay):
		case <-ctx.Done():
		case <-s.closing.Done():
		}
	}
}

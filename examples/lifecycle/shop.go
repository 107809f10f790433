package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"sync/atomic"

	"github.com/dana/dana"
)

// shop is the merchant. It keeps its events in channels, where a real one would
// store them before it acknowledges; see examples/billing.
type shop struct {
	client  *dana.Client
	network lossyNetwork
	url     string
	out     io.Writer

	visit      func(ctx context.Context, page string) error // sends the customer to a page
	setBalance func(dana.Secret, dana.Money)                // nil in the sandbox

	redirects chan url.Values
	reminders chan dana.Reminder
	payments  chan dana.PaymentNotice

	token          dana.Secret
	subscriptionID string
}

func newShop(publicURL string, out io.Writer) *shop {
	return &shop{
		url:       publicURL,
		out:       out,
		redirects: make(chan url.Values, 16),
		reminders: make(chan dana.Reminder, 16),
		payments:  make(chan dana.PaymentNotice, 16),
	}
}

func (s *shop) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/dana", s.client.NotificationHandler(dana.NotificationFuncs{
		Reminder: func(ctx context.Context, r dana.Reminder) error { return put(ctx, s.reminders, r) },
		Paid:     func(ctx context.Context, p dana.PaymentNotice) error { return put(ctx, s.payments, p) },
	}))
	mux.HandleFunc("GET /bound", func(w http.ResponseWriter, r *http.Request) {
		if put(r.Context(), s.redirects, r.URL.Query()) == nil {
			_, _ = io.WriteString(w, "You can close this page.\n")
		}
	})
	mux.HandleFunc("GET /thanks", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "Thank you.\n")
	})
	return mux
}

func (s *shop) say(step, format string, args ...any) {
	_, _ = fmt.Fprintf(s.out, "%-10s %s\n", step, fmt.Sprintf(format, args...))
}

func put[E any](ctx context.Context, events chan<- E, event E) error {
	select {
	case events <- event:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// await returns the first event that is wanted.
func await[E any](ctx context.Context, events <-chan E, wanted func(E) bool) (event E, err error) {
	for {
		select {
		case event = <-events:
			if wanted(event) {
				return event, nil
			}
		case <-ctx.Done():
			return event, fmt.Errorf("waiting for a %T: %w", event, ctx.Err())
		}
	}
}

// lossyNetwork can lose a reply after the gateway has acted on the request.
type lossyNetwork struct{ loseNextReply atomic.Bool }

func (n *lossyNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	resp, err := http.DefaultTransport.RoundTrip(r)
	if err == nil && n.loseNextReply.Swap(false) {
		return nil, errors.Join(errors.New("the reply was lost"), resp.Body.Close())
	}
	return resp, err
}

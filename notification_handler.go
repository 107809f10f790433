package dana

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"runtime/debug"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/redact"
	"github.com/dana/dana/internal/transport"
)

// NotificationFuncs are the callbacks of [Client.NotificationHandler]. They run
// concurrently, and should store the event and return: DANA waits 8 seconds.
type NotificationFuncs struct {
	// Reminder and Paid must not be lost, so without a callback they are not
	// acknowledged.
	Reminder func(context.Context, Reminder) error
	Paid     func(context.Context, PaymentNotice) error
	// Closed is told of an order that ended unpaid.
	Closed  func(context.Context, PaymentNotice) error
	Unbound func(context.Context, UnbindNotice) error
	// Other receives every other verified notification, which includes a closed
	// payment or an unbinding that has no callback, and a payment notice whose status
	// is unknown. Without it they are acknowledged, and logged as a warning.
	Other func(context.Context, Notification) error
}

// NotificationHandler returns the handler for your notification URL.
//
// A callback runs only for a notification that DANA signed for this ClientID or,
// in the SNAP form, this MerchantID. If your ClientID serves several merchants,
// look at the event's MerchantID.
//
// A notification is acknowledged only once its callback has returned nil. An error
// or a panic is logged and asks for redelivery, with nothing of it in the answer. A
// request that is forged, malformed, above 1 MiB or not a POST gets a plain 4xx.
func (c *Client) NotificationHandler(funcs NotificationFuncs) http.Handler {
	if funcs.Other == nil {
		funcs.Other = c.warnOfUnhandled
	}
	return c.receiver(func(r *http.Request, body []byte) (Acknowledgement, error) {
		n, err := c.ParseNotification(body, SNAPHeaders{
			Path:      calledPath(r),
			Signature: r.Header.Get("X-SIGNATURE"),
			Timestamp: r.Header.Get("X-TIMESTAMP"),
		})
		if err != nil {
			return refusal(err), err
		}
		handleErr := guard(func() error { return funcs.dispatch(r.Context(), n) })
		if handleErr != nil {
			handleErr = fmt.Errorf("%s: %w", n.Key(), handleErr)
			if n.Unbound != nil {
				handleErr = redact.Error(handleErr, n.Unbound.AccessTokens...)
			}
		}
		ack, err := c.acknowledge(r.Context(), n, handleErr)
		if err != nil {
			ack = plain(http.StatusInternalServerError)
		}
		return ack, errors.Join(handleErr, err)
	})
}

func (f NotificationFuncs) dispatch(ctx context.Context, n *Notification) error {
	switch {
	case n.Reminder != nil:
		return required(ctx, f.Reminder, *n.Reminder)
	case n.Paid != nil:
		return required(ctx, f.Paid, *n.Paid)
	case n.Closed != nil && f.Closed != nil:
		return f.Closed(ctx, *n.Closed)
	case n.Unbound != nil && f.Unbound != nil:
		return f.Unbound(ctx, *n.Unbound)
	}
	return f.Other(ctx, *n)
}

// warnOfUnhandled leaves a trace of a notification that no callback takes.
func (c *Client) warnOfUnhandled(ctx context.Context, n Notification) error {
	attr := func(key, value string) slog.Attr { return slog.String(key, redact.Line(value, c.config.ClientSecret)) }
	c.logger.LogAttrs(ctx, slog.LevelWarn, "dana notification acknowledged without a callback; set NotificationFuncs.Other to receive it",
		attr("function", n.Function), attr("key", n.Key()), attr("ref", n.orderID))
	return nil
}

// calledPath returns the path and query as they arrived, before a router stripped a prefix.
func calledPath(r *http.Request) string {
	if u, err := url.ParseRequestURI(r.RequestURI); err == nil {
		return u.RequestURI()
	}
	return r.URL.RequestURI()
}

// Acknowledgement is the HTTP response to a notification.
type Acknowledgement struct {
	HTTPStatus  int
	ContentType string
	Body        []byte
	// Timestamp, unless it is empty, is to be sent as the X-TIMESTAMP header.
	Timestamp string
}

func jsonAnswer(status int, body []byte) Acknowledgement {
	return Acknowledgement{HTTPStatus: status, ContentType: "application/json", Body: body}
}

// plain is an unsigned answer that says nothing beyond its status.
func plain(status int) Acknowledgement {
	return Acknowledgement{HTTPStatus: status, ContentType: "text/plain; charset=utf-8", Body: []byte(http.StatusText(status))}
}

// refusal is the answer to a request that could not be read or verified.
func refusal(err error) Acknowledgement {
	switch {
	case errors.Is(err, ErrNotConfigured):
		return plain(http.StatusInternalServerError)
	case errors.Is(err, transport.ErrTooLarge):
		return plain(http.StatusRequestEntityTooLarge)
	case errors.Is(err, ErrUnverified):
		return plain(http.StatusUnauthorized)
	}
	return plain(http.StatusBadRequest)
}

// receiver returns a handler that gives the body of each POST to handle, sends
// its answer and logs its error.
func (c *Client) receiver(handle func(*http.Request, []byte) (Acknowledgement, error)) http.Handler {
	answer := func(r *http.Request) (Acknowledgement, error) {
		if r.Method != http.MethodPost || r.Body == nil {
			return plain(http.StatusMethodNotAllowed), errors.New("it is not a POST with a body")
		}
		body, err := transport.ReadBody(r.Body, r.ContentLength)
		if errors.Is(err, http.ErrBodyReadAfterClose) {
			err = errEmptyBody
		}
		if err != nil {
			return refusal(err), err
		}
		return handle(r, body)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ack, err := answer(r)
		if err != nil && c.logger != nil { // a zero Client has none
			level := slog.LevelError
			if ack.HTTPStatus/100 == 4 { // anyone can send these
				level = slog.LevelWarn
			}
			c.logger.LogAttrs(r.Context(), level, "dana notification not acknowledged",
				slog.Int("http_status", ack.HTTPStatus), slog.String("error", redact.Error(err, c.config.ClientSecret).Error()))
		}
		if ack.HTTPStatus == http.StatusMethodNotAllowed {
			w.Header().Set("Allow", http.MethodPost)
		}
		if ack.Timestamp != "" {
			w.Header().Set("X-TIMESTAMP", ack.Timestamp)
		}
		w.Header().Set("Content-Type", ack.ContentType)
		w.WriteHeader(ack.HTTPStatus)
		_, _ = w.Write(ack.Body) // a sender that has gone delivers again
	})
}

var errEmptyBody = fmt.Errorf("%w: its body is empty, most likely because middleware has read it; a body can be read only once, so put it back or mount the handler first", ErrUnverified)

// decodeInbound reads the outer JSON of a message that is not yet verified.
func decodeInbound(body []byte, v any) error {
	switch {
	case len(body) == 0:
		return errEmptyBody
	case len(body) > transport.MaxBody:
		return transport.ErrTooLarge
	case json.Unmarshal(envelope.TrimBOM(body), v) != nil:
		return fmt.Errorf("%w: it is not a JSON object", ErrUnverified)
	}
	return nil
}

func (c *Client) inboundError(what string, err error) error {
	return redact.Error(fmt.Errorf("dana: %s: %w", what, err), c.config.ClientSecret)
}

// required runs a callback without which the event would be lost.
func required[E any](ctx context.Context, callback func(context.Context, E) error, event E) error {
	if callback == nil {
		return errors.New("no callback is set for it")
	}
	return callback(ctx, event)
}

// guard turns a callback's panic into an error.
func guard(run func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("the callback panicked: %v: %s", v, debug.Stack())
		}
	}()
	return run()
}

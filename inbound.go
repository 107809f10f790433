package dana

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/redact"
	"github.com/dana/dana/internal/transport"
)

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
		if err != nil {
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

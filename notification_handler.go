package dana

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"github.com/dana/dana/internal/redact"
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
	// payment or an unbinding that has no callback. Without it they are
	// acknowledged and dropped.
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
		ack, err := c.Acknowledge(n, handleErr)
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
	case f.Other != nil:
		return f.Other(ctx, *n)
	}
	return nil
}

// calledPath returns the path and query as they arrived, before a router stripped a prefix.
func calledPath(r *http.Request) string {
	if u, err := url.ParseRequestURI(r.RequestURI); err == nil {
		return u.RequestURI()
	}
	return r.URL.RequestURI()
}

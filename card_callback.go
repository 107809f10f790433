package dana

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
)

// CardCallback is the card gateway's verified report on an order. It names no
// merchant, so act on it only if the reference and the amount are those of a
// charge that you made. It may come more than once.
type CardCallback struct {
	OrderID           int64
	MerchantReference string
	Status            CardStatus
	// Amount is given [CardConfig].Currency, since the callback names none.
	Amount      Money
	CardType    string
	MaskedPAN   string
	UpdatedTime time.Time
	Raw         Raw `json:"-"`
}

// Key is the same for every delivery of this event, and for no other event.
func (c CardCallback) Key() string { return fmt.Sprintf("card:%d:%s", c.OrderID, c.Status) }

// CardCallbackHandler returns the handler for [CardCallbackURLs].Notify. It calls
// handle with each verified callback and acknowledges it once handle returns nil.
// After an error or a panic it answers 500, so that the gateway calls again. It
// refuses bad requests as [Client.NotificationHandler] does.
func (c *Client) CardCallbackHandler(handle func(context.Context, CardCallback) error) http.Handler {
	return c.receiver(func(r *http.Request, body []byte) (Acknowledgement, error) {
		callback, err := c.ParseCardCallback(body)
		if err != nil {
			return refusal(err), err
		}
		if err := guard(func() error { return required(r.Context(), handle, *callback) }); err != nil {
			return plain(http.StatusInternalServerError), fmt.Errorf("%s: %w", callback.Key(), err)
		}
		return plain(http.StatusOK), nil
	})
}

// ParseCardCallback verifies body with [CardConfig].GatewayKey and reads it, for
// frameworks without net/http. Acknowledge it with status 200 and the text "OK".
// The error of a forged or unsigned callback matches [ErrUnverified].
//
// The signature covers the members joined with & and =, so a callback in which a value
// holds & and then = is refused. Keep both out of your references.
func (c *Client) ParseCardCallback(body []byte) (*CardCallback, error) {
	callback, err := c.parseCardCallback(body)
	if err != nil {
		return nil, c.inboundError("card callback", err)
	}
	return callback, nil
}

func (c *Client) parseCardCallback(body []byte) (*CardCallback, error) {
	account := c.config.card()
	if account.GatewayKey == nil {
		return nil, fmt.Errorf("%w: the Config has no Card.GatewayKey", ErrNotConfigured)
	}
	var members envelope.Flat
	if err := decodeInbound(body, &members); err != nil {
		return nil, err
	}
	text := members.Text
	if !envelope.Verify(account.GatewayKey, members.SignedText(), text("signature")) {
		return nil, fmt.Errorf("%w: its signature is missing or does not match Card.GatewayKey", ErrUnverified)
	}

	var (
		id      loose.Int
		amount  loose.MajorUnits
		updated loose.ZonedTime
	)
	if err := errors.Join(id.UnmarshalJSON(members["orderId"]), amount.UnmarshalJSON(members["amount"]), updated.UnmarshalJSON(members["updateTime"])); err != nil {
		return nil, err
	}
	if id == 0 || text("merchantReference") == "" || text("status") == "" || strings.Contains(text("status"), "&") {
		return nil, errors.New("it lacks a plain orderId, merchantReference or status")
	}
	if members.Ambiguous() {
		return nil, fmt.Errorf("%w: a member holds & and =, so its signature also fits other members", ErrUnverified)
	}
	return &CardCallback{
		OrderID:           int64(id),
		MerchantReference: text("merchantReference"),
		Status:            CardStatus(text("status")),
		Amount:            majorAmount(amount, loose.String(account.Currency)),
		CardType:          text("cardType"),
		MaskedPAN:         text("maskedPan"),
		UpdatedTime:       updated.Time,
		Raw:               slices.Clone(envelope.TrimBOM(body)),
	}, nil
}

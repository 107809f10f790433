package dana

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/transport"
)

// cardAPI is the card gateway's protocol: the body as a signed string, and
// unsigned replies.
type cardAPI struct{}

const (
	cardSuccess = "0000"
	cardTimeout = 30 * time.Second // none is documented
)

func (cardAPI) ready(config *Config) error {
	if config.Card == nil {
		return fmt.Errorf("the card gateway is %w: the Config has no Card", ErrNotConfigured)
	}
	return nil
}

func (cardAPI) wrap(ctx context.Context, config *Config, c *call, body []byte, _ string) (transport.Request, error) {
	message, err := envelope.SealString(envelope.Until(ctx, config.Card.Signer), body)
	return transport.Request{URL: config.Card.BaseURL + c.path, Body: message}, err
}

// unwrap leaves the code to each call, as the code alone says little.
func (cardAPI) unwrap(_ *Config, c *call, reply []byte, result *Result) ([]byte, *Error) {
	var head struct{ ResponseCode, Message loose.String }
	err := json.Unmarshal(reply, &head)
	result.Code, result.Message, result.Raw = string(head.ResponseCode), string(head.Message), reply
	switch {
	case err != nil:
		return nil, c.unreadableReply(result.HTTPStatus, err)
	case result.HTTPStatus/100 != 2:
		failure := c.withoutAnswer(result.HTTPStatus, failForReview).because(errors.New("the gateway gave an HTTP error"))
		if r := (cardReply{}); json.Unmarshal(reply, &r) == nil {
			return nil, r.attach(failure)
		}
		return nil, failure
	}
	return reply, nil
}

package dana

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/transport"
)

// snapAPI is Indonesia's SNAP standard, which DANA uses for binding and checkout:
// a bare body, the signature in a header, and unsigned replies.
type snapAPI struct {
	danaGateway
	// signsClient marks the token call, which signs the client id, not the request.
	signsClient bool
}

const (
	snapChannel = "95221"
	snapTimeout = 8 * time.Second
)

func (s snapAPI) wrap(ctx context.Context, config *Config, c *call, body []byte, requestID string) (transport.Request, error) {
	header := make(http.Header)
	set := func(name, value string) {
		if value != "" {
			header.Set(name, value)
		}
	}
	timestamp := wireTime(time.Now())
	set("X-TIMESTAMP", timestamp)
	set("X-PARTNER-ID", config.ClientID)
	set("CHANNEL-ID", snapChannel)
	set("ORIGIN", config.Origin)
	set("X-DEVICE-ID", c.deviceID)
	if c.token != "" {
		set("Authorization-Customer", "Bearer "+string(c.token))
	}

	signed := []byte(config.ClientID + "|" + timestamp)
	if s.signsClient {
		set("X-CLIENT-KEY", config.ClientID)
	} else {
		set("X-EXTERNAL-ID", requestID)
		signed = envelope.SNAPText(c.path, body, timestamp)
	}
	signature, err := envelope.Sign(envelope.Until(ctx, config.Signer), signed)
	set("X-SIGNATURE", signature)
	return transport.Request{URL: config.BaseURL + c.path, Header: header, Body: body}, err
}

func (snapAPI) unwrap(_ *Config, c *call, reply []byte, result *Result) ([]byte, *Error) {
	var head struct {
		ResponseCode, ResponseMessage, AccessToken, RefreshToken loose.String
		UserResources                                            userResources
	}
	err := json.Unmarshal(reply, &head)
	result.Code, result.Message, result.Raw = string(head.ResponseCode), string(head.ResponseMessage), reply
	// The message could repeat a secret that this very reply hands out.
	c.secrets = append(c.secrets, Secret(head.AccessToken), Secret(head.RefreshToken), head.UserResources.ott())

	v, listed := c.codes[result.Code]
	switch {
	case err != nil:
		return nil, c.unreadableReply(result.HTTPStatus, err)
	case result.Code == c.success && result.HTTPStatus/100 == 2:
		return reply, nil
	case strings.HasPrefix(result.Code, "401") && strings.Contains(strings.ToLower(result.Message), "signature"):
		// One code can stand for the customer's token and for the merchant's key.
		return nil, fixCredentials.because(nil)
	case listed:
		return nil, v.because(nil)
	case isPassingSNAPCode(result.Code):
		return nil, c.afterInterruption(unanswered).because(nil)
	case strings.HasPrefix(result.Code, "400"):
		return nil, fixRequest.because(nil)
	case strings.HasPrefix(result.Code, "401"):
		return nil, fixCredentials.because(nil)
	}
	return nil, c.withoutAnswer(result.HTTPStatus, failForReview).because(errors.New("the reply is no known result"))
}

// isPassingSNAPCode reports whether code, which starts with its HTTP status, is a
// fault or throttling at DANA.
func isPassingSNAPCode(code string) bool {
	return strings.HasPrefix(code, "5") || strings.HasPrefix(code, "429")
}

package dana

import (
	"context"
	"fmt"
	"time"

	"github.com/dana/dana/internal/transport"
)

// endpoint declares all that sending needs to know about an operation.
type endpoint struct {
	name     string // the method's
	protocol protocol
	path     string
	function string // Open API only
	version  string // Open API only
	timeout  time.Duration

	success string // the result code of success
	codes   codes  // its failures, beyond the protocol's common ones

	movesMoney  bool
	resendAfter interruption
}

// call is one request to an endpoint.
type call struct {
	*endpoint
	problems problems // what validation found; with any, nothing is sent
	ref      string   // the merchant's id for it, to find it in logs
	body     any      // encoded once for all attempts
	amount   Money    // the least that it asks for, if any
	refusal  *Error   // set if the call fails without being sent
	token    Secret   // the customer's access token
	deviceID string   // SNAP only
	secrets  []Secret // to mask, beside the token and the client secret
}

// protocol is how a gateway wraps requests and replies. The three of them share
// everything else.
type protocol interface {
	// ready returns an error if config leaves this protocol's gateway out.
	ready(config *Config) error
	// wrap signs body for one attempt.
	wrap(ctx context.Context, config *Config, c *call, body []byte, requestID string) (transport.Request, error)
	// unwrap verifies and classifies a reply, and fills in result. It returns the
	// bytes to decode, or the failure.
	unwrap(config *Config, c *call, reply []byte, result *Result) ([]byte, *Error)
}

// danaGateway is what DANA's two protocols have in common.
type danaGateway struct{}

func (danaGateway) ready(config *Config) error {
	if !config.hasDANA() {
		return fmt.Errorf("DANA is %w: the Config has only Card", ErrNotConfigured)
	}
	return nil
}

// refuse returns the error of a call that must not be sent, and otherwise nil.
func (c *call) refuse(config *Config) *Error {
	if err := c.protocol.ready(config); err != nil {
		return fixCredentials.because(err)
	}
	if len(c.problems) > 0 {
		return fixRequest.because(fmt.Errorf("%w: %s", ErrInvalidRequest, c.problems))
	}
	return c.refusal
}

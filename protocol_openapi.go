package dana

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/redact"
	"github.com/dana/dana/internal/transport"
)

// openAPI is DANA's Open API: a head and a body in an envelope, signed both ways.
type openAPI struct{ danaGateway }

const (
	codeSuccess = "SUCCESS"

	subscriptionTimeout = 3 * time.Second
	paymentTimeout      = 8 * time.Second
)

// wireTime writes t as DANA wants it, and the zero time as nothing.
func wireTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(loose.Jakarta).Format(time.RFC3339)
}

type requestHead struct {
	Version      string `json:"version"`
	Function     string `json:"function"`
	ClientID     string `json:"clientId"`
	ClientSecret Secret `json:"clientSecret"`
	ReqTime      string `json:"reqTime"`
	ReqMsgID     string `json:"reqMsgId"`
	AccessToken  Secret `json:"accessToken,omitempty"`
	Reserve      string `json:"reserve"`
}

// platform is the part of envInfo that the protocol fixes.
type platform struct {
	SourcePlatform string `json:"sourcePlatform"`
	TerminalType   string `json:"terminalType"`
}

var fixedPlatform = platform{SourcePlatform: "IPG", TerminalType: "APP"}

func (openAPI) wrap(ctx context.Context, config *Config, c *call, body []byte, requestID string) (transport.Request, error) {
	message, err := envelope.Seal(envelope.Until(ctx, config.Signer), "request", requestHead{
		Version:      c.version,
		Function:     c.function,
		ClientID:     config.ClientID,
		ClientSecret: config.ClientSecret,
		ReqTime:      wireTime(time.Now()),
		ReqMsgID:     requestID,
		AccessToken:  c.token,
		Reserve:      "{}",
	}, body)
	return transport.Request{URL: config.BaseURL + c.path, Body: message}, err
}

func (openAPI) unwrap(config *Config, c *call, reply []byte, result *Result) ([]byte, *Error) {
	msg, err := envelope.OpenReply(reply)
	result.ResultStatus, result.Code = string(msg.Result.Status), string(msg.Result.Code)
	result.CodeID, result.Message = string(msg.Result.CodeID), string(msg.Result.Message)
	result.ReplyTime, result.Raw = cmp.Or(msg.Head.RespTime, msg.Head.ReqTime).Time, Raw(msg.Body)

	unverified := func(otherwise verdict, why string) *Error {
		return c.withoutAnswer(result.HTTPStatus, otherwise).because(fmt.Errorf("reply %w: %s", ErrUnverified, why))
	}
	switch {
	case err != nil:
		return nil, c.unreadableReply(result.HTTPStatus, err)
	case msg.Signature == "":
		return nil, unverified(fixCredentials, "it is not signed")
	case !config.signedByDANA(msg.Payload, msg.Signature):
		return nil, unverified(fixCredentials, "its signature does not match DANAKey")
	case !agrees(msg.Head.Function, c.function) || !agrees(msg.Head.ReqMsgID, result.RequestID):
		return nil, unverified(failForReview, "it answers another request")
	case !agrees(msg.Head.ClientID, config.ClientID):
		return nil, unverified(failForReview, "it is for another client")
	}
	result.Verified = true
	if result.ResultStatus == "S" && result.Code == c.success {
		return redact.JSON(msg.Body, c.secrets...), nil
	}
	return nil, c.classify(result.ResultStatus, result.Code)
}

// classify returns the error for a verified result that is not a success.
func (e *endpoint) classify(status, code string) *Error {
	v, listed := e.codes[code]
	if !listed {
		v, listed = commonCodes[code]
	}
	switch {
	case v == passingFault:
		return e.afterInterruption(systemError).because(nil)
	case !listed && status == "U":
		return e.pendingOr(retryLater).because(nil)
	case !listed && status == "F":
		return e.pendingOr(failForReview).because(nil)
	case !listed:
		return e.pendingOr(failForReview).because(fmt.Errorf("status %q with this code is no known result", status))
	case status == "F", status == "U" && v == throttled:
		return v.because(nil)
	}
	// Only the status F says that a declined request had no effect.
	return e.pendingOr(v).because(fmt.Errorf("status %q contradicts the code", status))
}

package dana

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/redact"
	"github.com/dana/dana/internal/transport"
)

// Client calls the gateways. Make one with [NewClient] and keep it: it is safe
// for concurrent use, and holds a connection pool but no state about payments.
type Client struct {
	config Config
	options
	sender *transport.Sender
}

// NewClient checks config and returns a Client, or an error that names every bad
// field. It sends nothing; [Client.Ping] proves that the credentials work.
func NewClient(config Config, opts ...Option) (*Client, error) {
	p := config.validate()
	o := defaultOptions()
	p = append(p, o.apply(opts)...)
	if len(p) > 0 {
		return nil, fmt.Errorf("dana: invalid config: %s", p)
	}
	return &Client{config: config.resolved(), options: o, sender: transport.NewSender(o.httpClient)}, nil
}

// With returns a copy of c with further options, such as one that never resends.
// The two share their connections, unless the copy gets its own HTTP client.
func (c *Client) With(opts ...Option) (*Client, error) {
	derived := *c
	if p := derived.apply(opts); len(p) > 0 {
		return nil, fmt.Errorf("dana: invalid options: %s", p)
	}
	if derived.httpClient != c.httpClient {
		derived.sender = transport.NewSender(derived.httpClient)
	}
	return &derived, nil
}

// Environment returns the [Config]'s, which a Config with only Card may leave empty.
func (c *Client) Environment() Environment { return c.config.Environment }

// MerchantID returns the [Config]'s, which is DANA's id for the merchant.
func (c *Client) MerchantID() string { return c.config.MerchantID }

// CloseIdleConnections closes the idle connections in the Client's own pool. The
// Client stays usable, and a Transport that you supplied is left alone.
func (c *Client) CloseIdleConnections() {
	if c.sender != nil {
		c.sender.CloseIdleConnections()
	}
}

// Format implements [fmt.Formatter], leaving out secrets and keys.
func (c Client) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "dana.Client%v", c.config) }

// LogValue implements [slog.LogValuer], leaving out secrets and keys.
func (c Client) LogValue() slog.Value { return printed(c) }

// invoke is the path that every call takes. A successful reply is decoded into a
// W, which read turns into the response or rejects.
func invoke[W any, R response](ctx context.Context, c *Client, call call, read func(W) (R, error)) (R, error) {
	var resp, none R
	ctx, span := c.startSpan(ctx, call.name, call.ref)
	result, failure := c.send(ctx, &call, func(body []byte) (err error) {
		var reply W
		if err = loose.Decode(body, &reply); err == nil {
			resp, err = read(reply)
		}
		return err
	})
	span.end(ctx, result, failure)
	if failure != nil {
		return none, failure.withOp(call.name)
	}
	*resp.result() = result
	return resp, nil
}

// send makes attempts until one succeeds or no more are allowed.
func (c *Client) send(ctx context.Context, call *call, decode func([]byte) error) (Result, *Error) {
	if failure := call.refuse(&c.config); failure != nil {
		return Result{}, failure
	}
	body, err := envelope.Marshal(call.body)
	if err != nil {
		return Result{}, fixRequest.because(fmt.Errorf("%w: %w", ErrInvalidRequest, err))
	}
	if err := ctx.Err(); err != nil {
		return Result{}, neverSent.because(err)
	}
	call.secrets = append(call.secrets, call.token, c.config.ClientSecret)
	c.warnOfSmallAmount(ctx, call)

	var pending bool
	for n := 1; ; n++ {
		start := time.Now()
		result := Result{RequestID: uuid.NewString(), Attempts: n}
		failure := c.attempt(ctx, call, body, &result, decode)
		result.mask(call.secrets)
		if failure == nil {
			c.log(ctx, call, &result, nil, start)
			return result, nil
		}

		failure.Op, failure.Result = call.name, result
		failure.cause = redact.Error(failure.cause, call.secrets...)
		if pending {
			failure.keepPending()
		}
		pending = failure.Disposition == Pending
		c.log(ctx, call, &result, failure, start)

		if n == c.retry.MaxAttempts || call.resendAfter&failure.interruption == 0 || c.retry.wait(ctx, n, failure.retryAfter) != nil {
			failure.addCause(ctx.Err())
			return result, failure
		}
	}
}

// attempt signs, sends, verifies, classifies and decodes, once.
func (c *Client) attempt(ctx context.Context, call *call, body []byte, result *Result, decode func([]byte) error) *Error {
	if err := c.waitForThrottle(ctx); err != nil {
		return retryLater.because(fmt.Errorf("not sent: %w", err))
	}
	req, err := call.protocol.wrap(ctx, &c.config, call, body, result.RequestID)
	if err != nil {
		return retryLater.because(err)
	}
	resp, err := c.sender.Post(ctx, req, cmp.Or(c.timeout, call.timeout))
	result.HTTPStatus = resp.Status
	if err != nil {
		return call.failedExchange(resp.Status, err)
	}
	reply, failure := call.protocol.unwrap(&c.config, call, envelope.TrimBOM(resp.Body), result)
	if failure != nil {
		failure.retryAfter = resp.RetryAfter
		failure.addCause(wrongAddress(req.URL, call.path, result))
		return failure
	}
	if err := decode(reply); err != nil {
		if rejected := (*Error)(nil); errors.As(err, &rejected) {
			return rejected
		}
		return call.unreadableReply(resp.Status, err)
	}
	return nil
}

// wrongAddress returns a hint if the reply seems to come from no gateway at all.
func wrongAddress(called, path string, result *Result) error {
	base, _ := url.Parse(strings.TrimSuffix(called, path)) // NewClient has checked it
	switch status := result.HTTPStatus; {
	case result.Verified, status >= 500, status == http.StatusTooManyRequests:
	case base.Path != "" && (result.Code == "" || status == http.StatusNotFound):
		return fmt.Errorf("called %s; the base URL should probably not end in %s, as each call adds its whole path", called, base.Path)
	case result.Code == "":
		return fmt.Errorf("called %s; check the base URL, and any proxy on the way", called)
	}
	return nil
}

// warnOfSmallAmount points to the likeliest cause of an amount under IDR 1,000.
func (c *Client) warnOfSmallAmount(ctx context.Context, call *call) {
	if call.amount.Currency == "IDR" && call.amount.Minor < IDR(1_000).Minor {
		c.logger.LogAttrs(ctx, slog.LevelWarn, "dana amount is under IDR 1,000; in Go, 25.000 is 25, so write 25_000",
			slog.String("op", call.name), slog.String("ref", redact.Line(call.ref, call.secrets...)), slog.String("amount", call.amount.String()))
	}
}

func (c *Client) log(ctx context.Context, call *call, result *Result, failure *Error, start time.Time) {
	level, outcome := slog.LevelInfo, "success"
	if failure != nil {
		level, outcome = slog.LevelWarn, failure.Disposition.String()
	}
	if !c.logger.Enabled(ctx, level) {
		return
	}
	attrs := []slog.Attr{
		slog.String("op", call.name),
		slog.String("ref", redact.Line(call.ref, call.secrets...)),
		slog.Int("attempt", result.Attempts),
		slog.String("request_id", result.RequestID),
		slog.Duration("duration", time.Since(start)),
		slog.Int("http_status", result.HTTPStatus),
		slog.String("code", result.Code),
		slog.Bool("verified", result.Verified),
		slog.String("outcome", outcome),
	}
	if failure != nil {
		attrs = append(attrs, slog.String("action", failure.Action.String()), slog.String("error", failure.Error()))
	}
	c.logger.LogAttrs(ctx, level, "dana call", attrs...)
}

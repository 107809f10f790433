// Package transport posts a request at most once and knows when it provably
// did not post it at all.
package transport

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptrace"
	"sync/atomic"
	"time"
)

// MaxBody is the most that is read of any message, after decompression.
const MaxBody = 1 << 20

// userAgent lets a gateway's support tell this SDK from the gateway's own.
const userAgent = "dana-recurring-go (+https://github.com/dana/dana)"

// ErrTooLarge reports a message beyond [MaxBody].
var ErrTooLarge = errors.New("the body is larger than 1 MiB")

// UnsentError is a failure that came before any connection was obtained, so
// that no byte of the request left the process.
type UnsentError struct{ Err error }

func (e *UnsentError) Error() string { return "not sent: " + e.Err.Error() }
func (e *UnsentError) Unwrap() error { return e.Err }

// Request is a JSON POST.
type Request struct {
	URL    string
	Header http.Header // may be nil
	Body   []byte
}

// Response is an answer of any status.
type Response struct {
	Status     int
	RetryAfter time.Duration
	Body       []byte
}

// stock is http.DefaultTransport before httpmock or anything else swaps it.
var stock, _ = http.DefaultTransport.(*http.Transport)

// Sender posts requests. It is safe for concurrent use.
type Sender struct {
	client *http.Client
	pool   *http.Transport
}

// NewSender returns a Sender that reads client at every request, so that a mock
// installed later takes effect, and never changes it.
func NewSender(client *http.Client) *Sender {
	s := &Sender{client: client}
	if stock != nil {
		// The stock transport keeps two idle connections per host, so every
		// burst of calls would dial and handshake anew.
		s.pool = stock.Clone()
		s.pool.MaxIdleConns = 200
		s.pool.MaxIdleConnsPerHost = 100
		s.pool.HTTP2 = &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 5 * time.Second}
	}
	return s
}

// Post sends r and reads the answer within timeout. When the body cannot be
// read it returns the status along with the error.
func (s *Sender) Post(ctx context.Context, r Request, timeout time.Duration) (Response, error) {
	if err := ctx.Err(); err != nil {
		return Response{}, &UnsentError{err}
	}
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	var conn progress
	// Hiding the reader's type leaves GetBody nil; with GetBody, net/http
	// replays POSTs on its own.
	body := io.NopCloser(bytes.NewReader(r.Body))
	req, err := http.NewRequestWithContext(conn.trace(ctx), http.MethodPost, r.URL, body)
	if err != nil {
		return Response{}, &UnsentError{err}
	}
	req.ContentLength = int64(len(r.Body))
	maps.Copy(req.Header, r.Header)
	// One array for all values, where Header.Set would allocate for each.
	values := []string{"application/json", "application/json", userAgent}
	for i, name := range []string{"Content-Type", "Accept", "User-Agent"} {
		req.Header[name] = values[i : i+1 : i+1]
	}

	client := *s.client
	client.CheckRedirect = refuseRedirect
	if current, _ := http.DefaultTransport.(*http.Transport); client.Transport == nil && stock != nil && current == stock {
		client.Transport = s.pool
	}
	resp, err := client.Do(req)
	if err != nil {
		if conn.unsent(err) {
			err = &UnsentError{err}
		}
		return Response{}, err
	}
	defer resp.Body.Close()

	out := Response{Status: resp.StatusCode, RetryAfter: retryAfter(resp.Header.Get("Retry-After"))}
	out.Body, err = ReadBody(resp.Body, resp.ContentLength)
	return out, err
}

// CloseIdleConnections closes the idle connections of the Sender's own pool.
func (s *Sender) CloseIdleConnections() {
	if s.pool != nil {
		s.pool.CloseIdleConnections()
	}
}

// refuseRedirect keeps credentials from being forwarded to another host.
func refuseRedirect(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }

// ReadBody reads r, whose declared length may be unknown, and stops with
// [ErrTooLarge] as soon as it is known to exceed [MaxBody].
func ReadBody(r io.Reader, length int64) ([]byte, error) {
	if length > MaxBody {
		return nil, ErrTooLarge
	}
	const usual = 2048 // so that a charge's reply takes one allocation
	body := bytes.NewBuffer(make([]byte, 0, usual))
	if _, err := body.ReadFrom(io.LimitReader(r, MaxBody+1)); err != nil {
		return nil, fmt.Errorf("reading the body: %w", err)
	}
	if body.Len() > MaxBody {
		return nil, ErrTooLarge
	}
	return body.Bytes(), nil
}

// progress records how far a request came toward a connection. net/http reports
// both steps before it writes anything, and before RoundTrip returns; its
// "wrote headers" report may come later, so its absence would prove nothing.
type progress struct{ asked, got atomic.Bool }

func (p *progress) trace(ctx context.Context) context.Context {
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn: func(string) { p.asked.Store(true) },
		GotConn: func(httptrace.GotConnInfo) { p.got.Store(true) },
	})
}

// unsent reports whether err ended the request during the dial or the TLS
// handshake. A transport that reports no progress is believed only when it
// returns a dial error.
func (p *progress) unsent(err error) bool {
	var op *net.OpError
	return !p.got.Load() && (p.asked.Load() || errors.As(err, &op) && op.Op == "dial")
}

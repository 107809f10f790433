package dana_test

import (
	"bytes"
	"context"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

// smallKey stands for every party in the property test, where signing with keys of
// the real size would take most of the time.
var smallKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 1024)) }) //nolint:gosec // It protects nothing.

func replySignedBy(key *rsa.PrivateKey, payload string) []byte {
	digest := sha256.Sum256([]byte(payload))
	signature := base64.StdEncoding.EncodeToString(must(key.Sign(nil, digest[:], crypto.SHA256)))
	return fmt.Appendf(nil, `{"response":%s,"signature":%q}`, payload, signature)
}

// quickSimulator is a simulator that has smallKey.
type quickSimulator struct {
	*danatest.Server
	transport http.RoundTripper
}

func newQuickSimulator(t *testing.T) quickSimulator {
	sim, server, key := danatest.NewServer(), httptest.NewUnstartedServer(nil), smallKey()
	server.Config.Handler = simhook.Host(sim, simhook.Options{
		URL: "http://" + server.Listener.Addr().String(), Epoch: someTime,
		Keys: simhook.Keys{Merchant: key, DANA: key, CardMerchant: key, CardGateway: key},
	})
	server.Start()
	t.Cleanup(func() { sim.Close(); server.Close() })
	return quickSimulator{sim, server.Client().Transport}
}

func (s quickSimulator) client(transport http.RoundTripper, attempts int) *dana.Client {
	config := danatest.Config()
	config.BaseURL, config.Card.BaseURL = s.URL, s.URL
	client := must(dana.NewClient(config, dana.WithHTTPClient(&http.Client{Transport: transport}), dana.WithRetry(dana.RetryPolicy{MaxAttempts: attempts, MaxDelay: 1})))
	dana.SignWith(client, smallKey())
	dana.TrustKey(client, &smallKey().PublicKey)
	return client
}

var faultKinds = []string{
	"none", "refused", "dropped", "timeout", "5xx", "HTML", "truncated", "unsigned", "wrong key", "replayed", "cancelled",
	"SYSTEM_ERROR", "12005129", "PAYMENT_IN_PROCESS", "UNKNOWN_EXCEPTION", "NEW_CODE",
	"REQUEST_TRAFFIC_EXCEED_LIMIT", "ACCESS_DENIED", "REJECT_BY_RISK_CTL", "SUBSCRIPTION_PAYMENT_NOT_READY",
}

// fault is what happens to one request, before or after the simulator acts on it.
type fault struct {
	Kind   string
	Commit bool
}

// outageKinds are the ways in which a witness is down for whole calls.
var outageKinds = []string{"refused", "timeout", "5xx", "408", "HTML", "SYSTEM_ERROR"}

// faultyNetwork is the way to the simulator. Once its faults are used up it works,
// except for the paths that are down.
type faultyNetwork struct {
	patience int // the requests that still get through after that, until the call is cancelled
	sim      *danatest.Server
	next     http.RoundTripper
	faults   []fault
	down     map[string]string // the kind of outage, by path
	cancel   context.CancelFunc
	// observe is told of each request, and again with a reply that arrives unharmed.
	observe func(path string, reply []byte)
}

func (n *faultyNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	n.observe(r.URL.Path, nil)
	var f fault
	if len(n.faults) > 0 {
		f, n.faults = n.faults[0], n.faults[1:]
	} else if n.patience--; n.patience < 0 {
		f.Kind = "cancelled"
	}
	if kind := n.down[r.URL.Path]; kind != "" && f.Kind != "cancelled" {
		f = fault{Kind: kind}
	}
	switch f.Kind {
	case "", "none":
		reply := n.forward(r)
		n.observe(r.URL.Path, reply)
		return okResponse(reply), nil
	case "408":
		return &http.Response{StatusCode: http.StatusRequestTimeout, Body: http.NoBody}, nil
	case "refused":
		return nil, &net.OpError{Op: "dial", Err: errors.New("connection refused")}
	case "dropped":
		n.sim.Inject(r.URL.Path, danatest.Fault{Drop: true, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "5xx":
		n.sim.Inject(r.URL.Path, danatest.Fault{HTTPStatus: 502, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "SYSTEM_ERROR", "12005129", "PAYMENT_IN_PROCESS", "UNKNOWN_EXCEPTION", "NEW_CODE":
		n.sim.Inject(r.URL.Path, danatest.Fault{Code: f.Kind, Commit: f.Commit})
		return n.next.RoundTrip(r)
	case "REQUEST_TRAFFIC_EXCEED_LIMIT", "ACCESS_DENIED", "REJECT_BY_RISK_CTL", "SUBSCRIPTION_PAYMENT_NOT_READY":
		n.sim.Inject(r.URL.Path, danatest.Fault{Code: f.Kind}) // a signed decline is true of its own request
		return n.next.RoundTrip(r)
	}

	// The rest replace the reply. A forged or replayed one claims the opposite of the truth.
	claim := resultBody("S", "SUCCESS")
	if f.Commit && bytes.Contains(n.forward(r), []byte(`"resultStatus":"S"`)) {
		claim = resultBody("F", "PAYMENT_FAILED")
	}
	lie := payload(nil, claim)
	switch f.Kind {
	case "timeout":
		return nil, context.DeadlineExceeded
	case "cancelled":
		n.cancel()
		return nil, context.Canceled
	case "HTML":
		return okResponse([]byte("<html>Please sign in</html>")), nil
	case "truncated":
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(iotest.ErrReader(io.ErrUnexpectedEOF))}, nil
	case "unsigned":
		return okResponse([]byte(`{"response":` + lie + `}`)), nil
	case "wrong key":
		return okResponse(replySignedBy(strangerKey(), lie)), nil
	}
	return okResponse(replySignedBy(smallKey(), payload(map[string]string{"reqMsgId": "an earlier call's"}, claim))), nil
}

func (n *faultyNetwork) forward(r *http.Request) []byte {
	resp := must(n.next.RoundTrip(r)) //nolint:bodyclose // The linter does not see through must.
	defer resp.Body.Close()
	return must(io.ReadAll(resp.Body))
}

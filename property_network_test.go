package dana_test

import (
	"bytes"
	"context"
	"crypto"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"testing/iotest"

	"github.com/dana/dana/danatest"
)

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

// faultyNetwork is the way to the simulator. Once its faults are used up it works.
type faultyNetwork struct {
	patience int // the requests that still get through after that, until the call is cancelled
	sim      *danatest.Server
	next     http.RoundTripper
	faults   []fault
	cancel   context.CancelFunc
}

func (n *faultyNetwork) RoundTrip(r *http.Request) (*http.Response, error) {
	var f fault
	if len(n.faults) > 0 {
		f, n.faults = n.faults[0], n.faults[1:]
	} else if n.patience--; n.patience < 0 {
		f.Kind = "cancelled"
	}
	switch f.Kind {
	case "", "none":
		return okResponse(n.forward(r)), nil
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
		digest := sha256.Sum256([]byte(lie))
		signature := base64.StdEncoding.EncodeToString(must(strangerKey().Sign(rand.Reader, digest[:], crypto.SHA256)))
		return okResponse(fmt.Appendf(nil, `{"response":%s,"signature":%q}`, lie, signature)), nil
	}
	return okResponse([]byte(sealed("response", payload(map[string]string{"reqMsgId": "an earlier call's"}, claim)))), nil
}

func (n *faultyNetwork) forward(r *http.Request) []byte {
	resp := must(n.next.RoundTrip(r)) //nolint:bodyclose // The linter does not see through must.
	defer resp.Body.Close()
	return must(io.ReadAll(resp.Body))
}

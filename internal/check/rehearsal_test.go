package check

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// A run makes some sixty signed calls, so by default a test takes a sample of its cases.
var exhaustive = flag.Bool("exhaustive", false, "run every case of each test, and each quirk by itself")

// sample returns the first n cases, or all of them under -exhaustive.
func sample[T any](n int, cases ...T) []T {
	if *exhaustive {
		return cases
	}
	return cases[:n]
}

// operator reads a check's progress, and answers each page that it prints.
type operator struct {
	t       *testing.T
	gateway *danatest.Server
	// answer presses a page's button; the default is Approve. A nil URL leaves the page open.
	answer func(page string) (*url.URL, error)
	onLine func(line string)

	mu       sync.Mutex
	progress bytes.Buffer
}

func (o *operator) Write(text []byte) (int, error) {
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "http") {
			o.open(line)
		} else if o.onLine != nil {
			o.onLine(line)
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.progress.Write(text)
}

func (o *operator) open(page string) {
	answer := o.answer
	if answer == nil {
		answer = o.gateway.Approve
	}
	back, err := answer(page)
	require.NoError(o.t, err)
	if back == nil {
		return
	}
	req, err := http.NewRequestWithContext(o.t.Context(), http.MethodGet, back.String(), http.NoBody)
	require.NoError(o.t, err)
	resp, err := http.DefaultClient.Do(req)
	require.NoError(o.t, err)
	require.NoError(o.t, resp.Body.Close())
}

// rehearsal is a check against the simulator, to be adjusted before it runs.
type rehearsal struct {
	operator
	Options
	noticePath string
	client     *dana.Client
}

func rehearse(t *testing.T, quirks ...danatest.Quirk) *rehearsal {
	gateway := danatest.NewServer()
	t.Cleanup(gateway.Close)
	gateway.SetQuirks(quirks...)
	return &rehearsal{
		operator: operator{t: t, gateway: gateway},
		Options: Options{
			Overdraft: 25_000_000, CardUser: "holder", CardToken: 7,
			PersonWait: time.Minute, NoticeWait: time.Minute, RecordWait: 20 * time.Millisecond,
		},
		noticePath: noticePath,
		client:     gateway.Client(),
	}
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(req *http.Request) (*http.Response, error) { return f(req) }

// misreport makes the gateway say one thing for another in its replies on a path.
func (r *rehearsal) misreport(path, truth, lie string) {
	transport := roundTripper(func(req *http.Request) (*http.Response, error) {
		resp, err := http.DefaultTransport.RoundTrip(req)
		if err != nil || req.URL.Path != path {
			return resp, err
		}
		defer resp.Body.Close()
		var reply struct{ Response json.RawMessage }
		if err := json.NewDecoder(resp.Body).Decode(&reply); err != nil {
			return nil, err
		}
		changed := strings.ReplaceAll(string(reply.Response), truth, lie)
		signed := fmt.Sprintf(`{"response":%s,"signature":%q}`, changed, danatest.Sign([]byte(changed)))
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader(signed)), ContentLength: -1}, nil
	})
	var err error
	r.client, err = r.client.With(dana.WithHTTPClient(&http.Client{Transport: transport}))
	require.NoError(r.t, err)
}

func listenOnLoopback(t *testing.T) net.Listener {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	return listener
}

func (r *rehearsal) run(ctx context.Context) *Report {
	listener := listenOnLoopback(r.t)
	if r.noticePath != "" {
		r.gateway.SetNotifyURL("http://" + listener.Addr().String() + r.noticePath)
	}
	got, err := Run(ctx, r.Options, r.gateway.Config(), r.client, listener, &r.operator)
	require.NoError(r.t, err)
	return got
}

// assertUndone looks at the gateway, whatever the report says.
func (r *rehearsal) assertUndone() {
	r.t.Helper()
	balance := make(map[string]int64)
	for _, entry := range r.gateway.Ledger() {
		switch entry.Kind {
		case danatest.EntryCharge:
			balance[entry.AcquirementID] += entry.Amount.Minor
		case danatest.EntryRefund, danatest.EntryCancellation:
			balance[entry.AcquirementID] -= entry.Amount.Minor
		}
	}
	for order, kept := range balance {
		assert.Zero(r.t, kept, "the merchant keeps money of %s", order)
	}
	if _, rest, created := strings.Cut(r.progress.String(), "agree to subscription "); created {
		id, _, _ := strings.Cut(rest, ":")
		_, err := r.gateway.NextCycle(id)
		require.ErrorContains(r.t, err, "not active")
		r.gateway.SetQuirks()
		for row, err := range r.gateway.Client().AllTransactions(r.t.Context(), dana.QueryTransactionsRequest{SubscriptionID: id}) {
			require.NoError(r.t, err)
			assert.True(r.t, row.Status != dana.TransactionInit || isAnnouncement(row), "order %s is left open", row.MerchantTransID)
		}
	}
	assert.Equal(r.t, 1, r.gateway.Requests(danatest.PathUnbind))
}

func (r *Report) named(want Verdict) (names []string) {
	for _, line := range r.Assumptions {
		if line.Verdict == want {
			names = append(names, line.Name)
		}
	}
	return names
}

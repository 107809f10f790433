package dana_test

import (
	"net"
	"net/http"
	"net/http/httptest"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestBurstsReuseConnections(t *testing.T) {
	const bursts, width = 30, 64
	goroutines := runtime.NumGoroutine()
	reply := text(200, sealed("response", payload(nil, resultBody("S", "SUCCESS"))))

	var opened atomic.Int32
	var arrived sync.WaitGroup
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		arrived.Done()
		arrived.Wait() // so that each burst really needs all its connections at once
		reply(w, receive(r))
	}))
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			opened.Add(1)
		}
	}
	server.Start()
	defer server.Close()

	client := clientAt(server.URL, once, dana.WithTimeout(time.Minute))
	for range bursts {
		var done sync.WaitGroup
		arrived.Add(width)
		done.Add(width)
		for range width {
			go func() {
				defer done.Done()
				_, err := client.CreateScheduledPayment(t.Context(), payment())
				assert.NoError(t, err)
			}()
		}
		done.Wait()
	}
	t.Logf("%d bursts of %d calls opened %d connections", bursts, width, opened.Load())
	assert.LessOrEqual(t, int(opened.Load()), 2*width)

	client.CloseIdleConnections()
	const listener, poller = 1, 1
	assert.Eventually(t, func() bool { return runtime.NumGoroutine() <= goroutines+listener+poller }, time.Minute, 10*time.Millisecond)
}

func TestHTTPMockWorksWheneverItIsActivated(t *testing.T) {
	own := &http.Client{Timeout: time.Minute}
	for name, tt := range map[string]struct {
		opts     []dana.Option
		activate func()
	}{
		"default client":            {nil, func() { httpmock.Activate() }},
		"own client, default mock":  {[]dana.Option{dana.WithHTTPClient(new(http.Client))}, func() { httpmock.Activate() }},
		"own client, mocked itself": {[]dana.Option{dana.WithHTTPClient(own)}, func() { httpmock.ActivateNonDefault(own) }},
	} {
		t.Run(name, func(t *testing.T) {
			g := newGateway(t, false, failure("OAUTH_FAILED"))
			before := clientAt(g.URL, tt.opts...)
			tt.activate()
			httpmock.RegisterResponder("POST", danatest.PathQueryTransactions, danatest.Success())
			assert.NoError(t, before.Ping(t.Context()))
			assert.NoError(t, clientAt(g.URL, tt.opts...).Ping(t.Context()))
			httpmock.DeactivateAndReset()

			require.ErrorIs(t, before.Ping(t.Context()), dana.ErrOAuthFailed)
			assert.Len(t, g.requests(), 1)
		})
	}
	assert.Nil(t, own.CheckRedirect, "the caller's client is never changed")
}

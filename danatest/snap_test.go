package danatest_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// withHeader returns a client that sends that header with that value, or not at all.
func (w world) withHeader(name, value string) *dana.Client {
	return w.Client(dana.WithHTTPClient(&http.Client{Transport: transport(func(r *http.Request) (*http.Response, error) {
		if r.Header.Del(name); value != "" {
			r.Header.Set(name, value)
		}
		return http.DefaultTransport.RoundTrip(r)
	})}))
}

func TestSNAPRefusalsNameTheirCause(t *testing.T) {
	w := newWorld(t)
	const unknown = "Unauthorized. Unknown client in "
	for _, tt := range []struct{ header, value, token, ott string }{
		{"CHANNEL-ID", "", "", "Bad Request. CHANNEL-ID"},
		{"X-PARTNER-ID", "", "", "Bad Request. X-PARTNER-ID"},
		{"X-EXTERNAL-ID", "", "", "Bad Request. X-EXTERNAL-ID"},
		{"X-CLIENT-KEY", "", "Bad Request. X-CLIENT-KEY", ""},
		{"X-TIMESTAMP", "", "Bad Request. X-TIMESTAMP", "Bad Request. X-TIMESTAMP"},
		{"X-PARTNER-ID", "other", unknown + "X-PARTNER-ID", unknown + "X-PARTNER-ID"},
		{"X-SIGNATURE", "", "Invalid Signature", "Invalid Signature"},
	} {
		client := w.withHeader(tt.header, tt.value)
		_, tokenErr := client.RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: w.Rebind(w.token).RefreshToken})
		_, ottErr := client.ApplyOTT(t.Context(), dana.ApplyOTTRequest{AccessToken: w.token, DeviceID: "d"})
		for i, err := range []error{tokenErr, ottErr} {
			if want := []string{tt.token, tt.ott}[i]; want == "" {
				require.NoError(t, err, tt.header)
			} else {
				require.ErrorContains(t, err, want)
				assert.NotEqual(t, dana.ActionRebind, dana.ActionOf(err), "the customer's token is not at fault")
			}
		}
	}

	refresh := func(token dana.Secret) error {
		_, err := w.client.RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: token})
		return err
	}
	token := w.Rebind(w.token).RefreshToken
	require.NoError(t, refresh(token))
	require.ErrorContains(t, refresh(token), "Refresh Token Used")
	require.ErrorContains(t, refresh(w.token), "Refresh Token Invalid")
}

func TestSNAPNoticeHasWhatRealOnesHave(t *testing.T) {
	w := newWorld(t)
	req := charge(w.cycle(), 1, 25_000)
	headers, bodies := make(chan http.Header, 2), make(chan []byte, 2)
	shop := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		headers <- r.Header
		bodies <- must(io.ReadAll(r.Body))
	}))
	defer shop.Close()
	w.SetNotifyURL(shop.URL)
	w.SetSNAPNotices(true)
	require.NoError(t, w.pay(req))
	paid := w.Notices()[1]
	require.Equal(t, danatest.NoticePaid, paid.Kind)
	require.ErrorContains(t, w.Redeliver(paid.ID), "not acknowledged")

	first, second := <-headers, <-headers
	assert.Equal(t, w.Config().ClientID, first.Get("X-PARTNER-ID"))
	assert.NotEmpty(t, first.Get("CHANNEL-ID"))
	assert.NotEqual(t, first.Get("X-EXTERNAL-ID"), second.Get("X-EXTERNAL-ID"))
	var body map[string]any
	require.NoError(t, json.Unmarshal(<-bodies, &body))
	assert.Equal(t, "SUCCESS", body["transactionStatusDesc"])
}

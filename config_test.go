package dana_test

import (
	"crypto/ed25519"
	"crypto/rsa"
	"net/http"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestNewClientNamesWhatIsWrong(t *testing.T) {
	_, err := dana.NewClient(dana.Config{}, dana.WithTimeout(0), dana.WithHTTPClient(nil), dana.WithRetry(dana.RetryPolicy{MaxAttempts: -1}), nil)
	for _, want := range []string{"Environment", "ClientID", "ClientSecret", "MerchantID", "Signer", "DANAKey", "WithTimeout", "WithHTTPClient", "WithRetry", "Option is nil"} {
		require.ErrorContains(t, err, want)
	}
	for want, change := range map[string]func(*dana.Config){
		"Environment must be":             func(c *dana.Config) { c.Environment = "staging" },
		"BaseURL must be https":           func(c *dana.Config) { c.BaseURL = "http://localhost.example" },
		"BindingBaseURL must be https":    func(c *dana.Config) { c.BindingBaseURL = "ftp://127.0.0.1" },
		"Card.BaseURL must be https":      func(c *dana.Config) { c.Card.BaseURL = "http://cards.example" },
		"without credentials":             func(c *dana.Config) { c.BaseURL = "https://user:pass@proxy.example" },
		"BaseURL is DANA's production":    func(c *dana.Config) { c.BaseURL = "https://API.saas.dana.id:443/" },
		"Card.BaseURL is DANA's sandbox":  func(c *dana.Config) { c.Card.BaseURL = "https://api.sandbox.dana.id" },
		"ClientSecret has a line break":   func(c *dana.Config) { c.ClientSecret += "\n" },
		"Signer is required":              func(c *dana.Config) { c.Signer = (*rsa.PrivateKey)(nil) },
		"not an RSA key":                  func(c *dana.Config) { c.Signer = ed25519.NewKeyFromSeed(make([]byte, 32)) },
		"DANAKey is unusable":             func(c *dana.Config) { c.DANAKey = new(rsa.PublicKey) },
		"DANAKey is your own public key":  func(c *dana.Config) { c.DANAKey, _ = c.Signer.Public().(*rsa.PublicKey) },
		"Card.GatewayKey is your own":     func(c *dana.Config) { c.Card.GatewayKey, _ = c.Card.Signer.Public().(*rsa.PublicKey) },
		"Card.Currency must be":           func(c *dana.Config) { c.Card.Currency = "IDR" },
		"Card.FinalCodes must not":        func(c *dana.Config) { c.Card.FinalCodes = []string{"0000"} },
		"NotificationPath must start":     func(c *dana.Config) { c.NotificationPath = "dana" },
		"Card.BaseURL is required; Card.": func(c *dana.Config) { c.Card = new(dana.CardConfig) },
	} {
		config := danatest.Config()
		change(&config)
		_, err := dana.NewClient(config)
		require.ErrorContains(t, err, want)
		assertNoSecret(t, want, err.Error(), "user:pass")
	}
}

func TestHosts(t *testing.T) {
	for _, tt := range []struct {
		env                   dana.Environment
		baseURL, api, binding string
	}{
		{dana.Sandbox, "", "https://api.sandbox.dana.id", "https://m.sandbox.dana.id"},
		{dana.Production, "", "https://api.saas.dana.id", "https://m.dana.id"},
		{dana.Production, "https://proxy.example/dana/", "https://proxy.example/dana", "https://m.dana.id"},
		{dana.Sandbox, "http://[::1]:8080", "http://[::1]:8080", "https://m.sandbox.dana.id"},
	} {
		config := danatest.Config()
		config.Environment, config.BaseURL, config.BindingBaseURL = tt.env, tt.baseURL, ""
		client := must(dana.NewClient(config, through(func(r *http.Request) (*http.Response, error) {
			assert.Equal(t, tt.api+danatest.PathQueryTransactions, r.URL.String())
			return danatest.Success()(r)
		})))
		require.NoError(t, client.Ping(t.Context()))
		assert.Contains(t, must(client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example"})).URL, tt.binding+"/v1.0/get-auth-code?")
	}
}

func TestEitherGatewayMayBeLeftOut(t *testing.T) {
	danaOnly := danatest.Config()
	cardOnly := dana.Config{Card: danaOnly.Card}
	danaOnly.Card = nil
	for _, m := range methods {
		with, without := danaOnly, cardOnly
		if m.protocol == card {
			with, without = without, with
		}
		_, err := m.do(t.Context(), must(dana.NewClient(with, through(danatest.Success()))))
		require.NoError(t, err, m.name)
		_, err = m.do(t.Context(), must(dana.NewClient(without, through(danatest.Success()))))
		outcome(t, err, dana.Fail, dana.ActionFixCredentials)
		require.ErrorIs(t, err, dana.ErrNotConfigured, m.name)
	}
}

func TestBaseURLWithAPath(t *testing.T) {
	for _, reply := range []step{text(404, "404 page not found"), text(404, `{"responseCode":"4040000"}`), text(200, "<html>")} {
		g := newGateway(t, false, reply)
		for _, m := range methods {
			_, err := m.do(t.Context(), clientAt(g.URL+"/v1.0"))
			assert.Regexp(t, "called "+g.URL+`/v1.0/\S+; the base URL should probably not end in /v1.0`, err, m.name)
			assert.NotContains(t, err.Error(), "invalid character")
		}
	}
}

func TestAllowHTTP(t *testing.T) {
	config := danatest.Config()
	config.AllowHTTP, config.BaseURL, config.BindingBaseURL, config.Card.BaseURL = true, "http://sim:8080", "http://sim:8080", "http://sim:8080"
	require.NoError(t, must(dana.NewClient(config, through(danatest.Success()))).Ping(t.Context()))

	production, cardOnly, genuine := config, dana.Config{AllowHTTP: true, Card: config.Card}, config
	production.Environment, genuine.BaseURL = dana.Production, "http://api.sandbox.dana.id"
	for _, c := range []dana.Config{production, cardOnly, genuine} {
		_, err := dana.NewClient(c)
		assert.Regexp(t, "AllowHTTP needs the sandbox|must be https for a host of DANA's", err)
	}
}

func TestSeveralDANAKeys(t *testing.T) {
	config := danatest.Config()
	config.DANAKey, config.ExtraDANAKeys = &strangerKey().PublicKey, &dana.KeySet{config.DANAKey}
	assert.True(t, reflect.TypeOf(config).Comparable())
	require.NoError(t, must(dana.NewClient(config, through(danatest.Success()))).Ping(t.Context()))
	in := new(inbox)
	assert.Equal(t, confirmed, answer(t, in.serve(config, in.funcs(), posted("/", openAPINotice(reminderFunction, reminderBody)))))
	assert.Equal(t, snapConfirmed, answer(t, in.serve(config, in.funcs(), snapNotice("/n", "/n", snapBody))))

	config.ExtraDANAKeys = &dana.KeySet{}
	require.ErrorIs(t, must(dana.NewClient(config, through(danatest.Success()))).Ping(t.Context()), dana.ErrUnverified)
	own, _ := config.Signer.Public().(*rsa.PublicKey)
	config.ExtraDANAKeys = &dana.KeySet{nil, own}
	_, err := dana.NewClient(config)
	require.ErrorContains(t, err, "ExtraDANAKeys[0] is required; ExtraDANAKeys[1] is your own")
}

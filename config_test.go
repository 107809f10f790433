package dana_test

import (
	"crypto/ed25519"
	"crypto/rsa"
	"net/http"
	"os"
	"path/filepath"
	"strings"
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

// setEnv sets the simulator's variables whose names keep accepts, and no others.
func setEnv(t *testing.T, sim *danatest.Server, keep func(name string) bool) {
	t.Helper()
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "DANA_") {
			t.Setenv(name, "")
		}
	}
	for _, pair := range sim.Environ() {
		if name, value, _ := strings.Cut(pair, "="); keep(name) {
			t.Setenv(name, value)
		}
	}
}

func TestConfigFromEnv(t *testing.T) {
	sim := simulate(t)
	isCard := func(name string) bool { return strings.HasPrefix(name, "DANA_CARD_") }

	setEnv(t, sim.Server, func(string) bool { return true })
	key, path := os.Getenv("DANA_PRIVATE_KEY"), filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.WriteFile(path, []byte(key), 0o600)) //nolint:gosec // The path is the test's own.
	t.Setenv("DANA_PRIVATE_KEY_PATH", path)
	_, err := dana.ConfigFromEnv()
	require.ErrorContains(t, err, "DANA_PRIVATE_KEY and DANA_PRIVATE_KEY_PATH are both set")

	t.Setenv("DANA_PRIVATE_KEY", "")
	t.Setenv("DANA_ENVIRONMENT", " SandBox\r\n")
	t.Setenv("DANA_CARD_FINAL_CODES", "1001, 1002")
	config := must(dana.ConfigFromEnv())
	assert.Equal(t, []string{"1001", "1002"}, config.Card.FinalCodes)
	require.NoError(t, must(dana.NewClient(config)).Ping(t.Context()))

	t.Setenv("DANA_ENVIRONMENT", "prod")
	t.Setenv("DANA_PRIVATE_KEY_PATH", key)
	t.Setenv("DANA_PUBLIC_KEY", key)
	_, err = dana.ConfigFromEnv()
	require.ErrorContains(t, err, `DANA_ENVIRONMENT must be sandbox or production, not "prod"`)
	require.ErrorContains(t, err, "DANA_PRIVATE_KEY_PATH names no readable file")
	require.ErrorContains(t, err, "DANA_PUBLIC_KEY is unusable: it is a private key")
	assert.NotContains(t, err.Error(), key[100:130])

	setEnv(t, sim.Server, isCard)
	_, err = must(dana.NewClient(must(dana.ConfigFromEnv()))).TokenizationRecurring(t.Context(), cardCharge())
	require.NoError(t, err)

	setEnv(t, sim.Server, func(name string) bool { return !isCard(name) })
	assert.Nil(t, must(dana.ConfigFromEnv()).Card)

	setEnv(t, sim.Server, func(string) bool { return false })
	_, err = dana.ConfigFromEnv()
	for _, want := range []string{"DANA_ENVIRONMENT", "DANA_CLIENT_ID", "DANA_CLIENT_SECRET", "DANA_MERCHANT_ID", "DANA_PUBLIC_KEY_PATH", "DANA_PRIVATE_KEY_PATH"} {
		require.ErrorContains(t, err, want)
	}
}

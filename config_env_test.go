package dana_test

import (
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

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

func TestPastedVariables(t *testing.T) {
	setEnv(t, simulate(t).Server, func(string) bool { return true })
	path := filepath.Join(t.TempDir(), "my key.pem")
	require.NoError(t, os.WriteFile(path, []byte(os.Getenv("DANA_PRIVATE_KEY")), 0o600)) //nolint:gosec // The path is the test's own.
	for name, value := range map[string]string{
		"DANA_PRIVATE_KEY": "", "DANA_PRIVATE_KEY_PATH": path, "DANA_ORIGIN": "https://shop.example", "DANA_NOTIFICATION_PATH": "/dana",
		"DANA_ALLOW_HTTP": "true", "DANA_CARD_FINAL_CODES": "1001",
	} {
		t.Setenv(name, value)
	}
	want := must(dana.ConfigFromEnv())
	assert.True(t, want.AllowHTTP)

	understood := []string{`"%s"`, `'%s'`, "“%s”", `\"%s\"`, `"%s",`, `"%s" # sandbox`, "\uFEFF%s\u200b\u00a0\r\n"}
	doubtful := []string{"%s # sandbox", `"%s`, "'%s", "%s,", "%s;", "<%s>", "=%s", "DANA_X=%s", `%s\n`, "%s sandbox", "%s…", "${%s}", "\u200b%s\u200bx"}
	for _, pair := range os.Environ() {
		name, value, _ := strings.Cut(pair, "=")
		if !strings.HasPrefix(name, "DANA_") || value == "" {
			continue
		}
		for i, format := range append(understood, doubtful...) {
			t.Setenv(name, fmt.Sprintf(format, value))
			got, err := dana.ConfigFromEnv()
			switch {
			case err == nil && name == "DANA_CARD_FINAL_CODES" && format == "%s sandbox": // a list of two
			case err == nil:
				assert.True(t, assert.ObjectsAreEqual(want, got), "%s=%s was misread", name, format)
			case (i < len(understood) || format == "%s # sandbox") && name != "DANA_CLIENT_SECRET" && (format != `"%s",` || !strings.HasSuffix(name, "_KEY")):
				t.Errorf("%s=%s: %v", name, format, err)
			default:
				require.ErrorContains(t, err, name, format)
				assertNoSecret(t, name, err.Error())
			}
		}
		t.Setenv(name, value)
	}

	for _, mangled := range []string{"2.166E+20", "2,166E+20", "2.166e20", "2E+20", "216600000000000000001.0", "216,600,000", "２１６６"} {
		t.Setenv("DANA_MERCHANT_ID", mangled)
		_, err := dana.ConfigFromEnv()
		require.ErrorContains(t, err, "DANA_MERCHANT_ID", mangled)
	}
	t.Setenv("DANA_MERCHANT_ID", "2166 # sandbox")
	for pasted, secret := range map[string]string{
		"a#b$c'd": "a#b$c'd", "1234e567": "1234e567", "QUJD==": "QUJD==", "x=y": "x=y", `"abc" # sandbox`: "abc", `"=a b';"`: "=a b';",
	} {
		t.Setenv("DANA_CLIENT_SECRET", pasted)
		config := must(dana.ConfigFromEnv())
		assert.Equal(t, "2166 "+secret, config.MerchantID+" "+string(config.ClientSecret))
	}
}

func TestVariablesOfDANAsOwnClients(t *testing.T) {
	setEnv(t, simulate(t).Server, func(string) bool { return false })
	names := map[string]string{
		"DANA_ENV": "DANA_ENVIRONMENT", "X_PARTNER_ID": "DANA_CLIENT_ID", "CLIENT_SECRET": "DANA_CLIENT_SECRET",
		"MERCHANT_ID": "DANA_MERCHANT_ID", "PRIVATE_KEY_PATH": "DANA_PRIVATE_KEY_PATH", "ORIGIN": "DANA_ORIGIN",
	}
	for theirs := range names {
		t.Setenv(theirs, "their-value")
	}
	_, err := dana.ConfigFromEnv()
	for theirs, ours := range names {
		require.ErrorContains(t, err, theirs+" is set, which is called "+ours+" here")
	}
	assert.NotContains(t, err.Error(), "their-value")
}

func TestSeveralKeysFromTheEnvironment(t *testing.T) {
	sim := simulate(t)
	setEnv(t, sim.Server, func(string) bool { return true })
	old, current := x509.MarshalPKCS1PublicKey(&strangerKey().PublicKey), x509.MarshalPKCS1PublicKey(sim.Config().DANAKey)
	for _, value := range []string{
		armored("PUBLIC KEY", old) + armored("PUBLIC KEY", current),
		armored("PUBLIC KEY", old) + "," + armored("PUBLIC KEY", current),
		base64.StdEncoding.EncodeToString(old) + ", " + base64.StdEncoding.EncodeToString(current),
	} {
		t.Setenv("DANA_PUBLIC_KEY", value)
		config := must(dana.ConfigFromEnv())
		assert.True(t, strangerKey().PublicKey.Equal(config.DANAKey))
		require.NoError(t, must(dana.NewClient(config)).Ping(t.Context()))
	}
	t.Setenv("DANA_PUBLIC_KEY", base64.StdEncoding.EncodeToString(old)+" "+base64.StdEncoding.EncodeToString(current))
	if config, err := dana.ConfigFromEnv(); err == nil {
		require.NoError(t, must(dana.NewClient(config)).Ping(t.Context()), "a key was dropped in silence")
	}
}

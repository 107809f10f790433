package main

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// closedPort keeps a test that names no gateway from reaching DANA's.
const closedPort = "http://127.0.0.1:1"

// useVariables leaves only these NAME=value pairs set, of all that the command
// reads, until the test ends.
func useVariables(t *testing.T, pairs ...string) {
	t.Helper()
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "DANA_") {
			t.Setenv(name, "")
		}
	}
	for _, name := range []string{"DANA_ENV", "ENV", "X_PARTNER_ID", "CLIENT_SECRET", "MERCHANT_ID", "PRIVATE_KEY", "PRIVATE_KEY_PATH", "ORIGIN"} {
		t.Setenv(name, "")
	}
	t.Setenv("DANA_BASE_URL", closedPort)
	for _, pair := range pairs {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
}

func startGateway(t *testing.T) *danatest.Server {
	gateway := danatest.NewServer()
	t.Cleanup(gateway.Close)
	return gateway
}

type ended struct {
	status         int
	stdout, stderr string
}

func execute(t *testing.T, args ...string) ended {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), args, &stdout, &stderr)
	assert.NotContains(t, stdout.String()+stderr.String(), string(danatest.Config().ClientSecret))
	return ended{status, stdout.String(), stderr.String()}
}

// fetch returns the body at a URL. An empty host leaves the Host header to the URL.
func fetch(t *testing.T, url, host string) string {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, http.NoBody)
	require.NoError(t, err)
	req.Host = host
	resp, err := http.DefaultClient.Do(req)
	require.NoError(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return string(body)
}

func tempFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600)) //nolint:gosec // The test names the file.
	return path
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path) //nolint:gosec // The tests name the files.
	require.NoError(t, err)
	return string(content)
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	overview, manual := execute(t, "--help"), contentOf(t, "../../docs/command.md")
	assert.Zero(t, overview.status)
	for _, field := range reflect.VisibleFields(reflect.TypeFor[commands]()) {
		name := strings.ToLower(field.Name)
		help := execute(t, name, "--help")
		assert.Zero(t, help.status, name)
		assert.Empty(t, help.stderr, name)
		assert.Regexp(t, `(?s)Example.*\n +dana `+name, help.stdout)
		assert.Contains(t, overview.stdout, name)
		assert.Contains(t, manual, "`dana "+name+"`")
	}
}

func TestBadCommandLines(t *testing.T) {
	useVariables(t)
	for line, want := range map[string]string{
		"":                                "doctor",
		"docter":                          `did you mean "doctor"`,
		"history":                         "<subscription-id>",
		"check --public-url shop.example": "--public-url must start with https://",
		"check --overdraft 500":           "--overdraft must be 0, or",
		"check --notice-wait 0s":          "must be positive",
		"check --card-user u":             "--card-token",
	} {
		got := execute(t, strings.Fields(line)...)
		assert.Equal(t, exitUsage, got.status, line)
		assert.Contains(t, got.stderr, want)
	}
}

func TestKeygen(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "keys")
	privatePath, publicPath := filepath.Join(dir, "merchant-private.pem"), filepath.Join(dir, "merchant-public.pem")
	got := execute(t, "keygen", "--dir", dir)
	require.Zero(t, got.status, got.stderr)
	assert.NotContains(t, got.stdout, "BEGIN")

	privatePEM, publicPEM := contentOf(t, privatePath), contentOf(t, publicPath)
	private, err := dana.ParsePrivateKey([]byte(privatePEM))
	require.NoError(t, err)
	block, _ := pem.Decode([]byte(publicPEM))
	public, err := x509.ParsePKIXPublicKey(block.Bytes)
	require.NoError(t, err)
	assert.True(t, private.PublicKey.Equal(public))
	assert.Equal(t, 2048, private.N.BitLen())
	for _, path := range []string{privatePath, publicPath} {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.True(t, info.Mode().Perm() == 0o600 || runtime.GOOS == "windows", "%s has the mode %v", path, info.Mode())
	}

	assert.Equal(t, exitFailure, execute(t, "keygen", "--dir", dir).status)
	assert.Equal(t, privatePEM, contentOf(t, privatePath))

	require.NoError(t, os.Remove(privatePath))
	assert.Contains(t, execute(t, "keygen", "--dir", dir).stderr, "merchant-public.pem exists")
	assert.Equal(t, publicPEM, contentOf(t, publicPath))
	assert.NoFileExists(t, privatePath, "half of a pair is left behind")
}

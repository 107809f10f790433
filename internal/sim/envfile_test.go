package sim

import (
	"crypto/x509"
	"encoding/base64"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func assertOwnerOnly(t *testing.T, path string) {
	t.Helper()
	if runtime.GOOS != "windows" {
		assert.Equal(t, fs.FileMode(0o600), must(os.Stat(path)).Mode().Perm())
	}
}

func TestCredentialsOutliveARestart(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "sim.env")
	first := start(t, Options{EnvFile: path})
	client, text := first.client(), readFile(path)
	assertOwnerOnly(t, path)
	assert.Equal(t, first.url, first.vars()["DANA_BASE_URL"])
	assert.NotContains(t, text, "DANA_ALLOW_HTTP")
	assert.NotEqual(t, first.vars()["DANA_PRIVATE_KEY"], start(t, Options{}).vars()["DANA_PRIVATE_KEY"])
	for name, parse := range map[string]func([]byte) (any, error){
		"DANA_PRIVATE_KEY": x509.ParsePKCS8PrivateKey, "DANA_CARD_PRIVATE_KEY": x509.ParsePKCS8PrivateKey,
		danaKeyVariable: x509.ParsePKCS8PrivateKey, cardKeyVariable: x509.ParsePKCS8PrivateKey,
		"DANA_PUBLIC_KEY": x509.ParsePKIXPublicKey, "DANA_CARD_PUBLIC_KEY": x509.ParsePKIXPublicKey,
	} {
		_, err := parse(must(base64.StdEncoding.DecodeString(first.vars()[name])))
		require.NoError(t, err, name)
	}
	first.stop()

	require.NoError(t, os.Chmod(path, 0o644)) //nolint:gosec // The simulator is to undo it.
	second := start(t, Options{EnvFile: path, Listen: strings.TrimPrefix(first.url, "http://")})
	must(client.CreateScheduledPayment(t.Context(), second.cycle().order(1)))
	assert.Equal(t, text, readFile(path))
	assertOwnerOnly(t, path)
	assert.Len(t, must(os.ReadDir(filepath.Dir(path))), 1)
}

func TestFileWithPKCS1KeysStillOpens(t *testing.T) {
	vars := must(parseEnv(credentials()))
	must(x509.ParsePKCS1PublicKey(must(base64.StdEncoding.DecodeString(vars["DANA_PUBLIC_KEY"]))))

	s := start(t, Options{EnvFile: writeFile(t, credentials()), PublicURL: vars[urlVariable]})
	assert.Equal(t, credentials(), readFile(s.envFile))
	assert.True(t, must(s.pay(s.cycle().order(1))).Verified)

	for _, other := range []string{"DANA_CARD_PUBLIC_KEY", danaKeyVariable} {
		edited := strings.Replace(credentials(), vars["DANA_PUBLIC_KEY"], vars[other], 1)
		require.ErrorContains(t, failure(t, Options{EnvFile: writeFile(t, edited)}), "its DANA_PUBLIC_KEY is not what")
	}
}

func TestShellReadsTheSameCredentials(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	s := start(t, Options{PublicURL: "http://[2001:db8::1]:3262/"})
	out := must(exec.CommandContext(t.Context(), "sh", "-c", `set -ae; . "$0"; env`, s.envFile).Output()) //nolint:gosec // The test names the file.
	require.Equal(t, "true", s.vars()["DANA_ALLOW_HTTP"])
	for name, value := range s.vars() {
		assert.Contains(t, strings.Split(string(out), "\n"), name+"="+value)
	}
}

func TestOperatorsLinesAreKept(t *testing.T) {
	const before, after = "\ufeff# mine\r\nexport DATABASE_URL='postgres://db'\r\nNOTE=\"two\nlines\"\nDANA_NOTIFICATION_PATH=/dana", "API=http://127.0.0.1:1\n"
	target := writeFile(t, before)
	path := filepath.Join(t.TempDir(), "link.env")
	if os.Symlink(target, path) != nil {
		path = target
	}
	move := func(url string) string {
		start(t, Options{EnvFile: path, PublicURL: url, newKey: spareKey}).stop()
		return readFile(target)
	}
	text := move("http://127.0.0.1:1")
	require.True(t, strings.HasPrefix(text, before+"\n"))
	text += after
	require.NoError(t, os.WriteFile(target, []byte(text), 0o600))

	moved := move("http://sim:3262")
	assert.Equal(t, 4, strings.Count(moved, "=http://sim:3262\n"))
	assert.Contains(t, moved, "\nDANA_ALLOW_HTTP=true\n")
	assert.Equal(t, 1, strings.Count(move("http://sim:1"), "DANA_ALLOW_HTTP"))
	assert.NotContains(t, move("https://sim"), "DANA_ALLOW_HTTP")
	assert.Equal(t, text, move("http://127.0.0.1:1"))

	text += "DANA_ALLOW_HTTP=true\n"
	require.NoError(t, os.WriteFile(target, []byte(text), 0o600))
	move("http://sim:3262")
	assert.Equal(t, text, move("http://127.0.0.1:1"), "an opt-in of the operator's own stays")
	assertOwnerOnly(t, target)
}

func TestResavedFileStillWorks(t *testing.T) {
	for name, resave := range map[string]*strings.Replacer{
		"CRLF":     strings.NewReplacer("\n", "\r\n"),
		"exported": strings.NewReplacer("\nDANA_", "\nexport DANA_"),
		"quoted":   strings.NewReplacer("http://127.0.0.1:1", `"http://127.0.0.1:1" # local`),
		"shared":   strings.NewReplacer("\nDANA_CLIENT_ID", "\nHTTP_DEBUG\nmy-app.port=80\nDANA_CLIENT_ID"),
		"remarked": strings.NewReplacer("danatest-client-secret", "danatest-client-secret #local"),
		"referred": strings.NewReplacer("DANA_BASE_URL=http://127.0.0.1:1", "DANA_BASE_URL=${DANA_SIM_URL}"),
	} {
		text := resave.Replace(credentials())
		s := start(t, Options{EnvFile: writeFile(t, text)})
		assert.Equal(t, strings.ReplaceAll(text, "http://127.0.0.1:1", s.url), readFile(s.envFile), name)
	}
}

func TestForeignFileIsLeftAlone(t *testing.T) {
	own := credentials()
	for want, text := range map[string]string{
		"already sets DANA_ENVIRONMENT, DANA_CLIENT_SECRET": "DANA_ENVIRONMENT=production\nexport DANA_CLIENT_SECRET=hunter2\n",
		"already sets DANA_PRIVATE_KEY_PATH":                "DANA_PRIVATE_KEY_PATH=hunter2.pem",
		"not made of NAME=value lines":                      "-----BEGIN PRIVATE KEY-----\nhunter2\n",
		"it is not made of":                                 "hunter2",
		"not in UTF-8":                                      "A\x00=\x00",
		"line 2 is not NAME=value":                          "A=1\nDANA_CLIENT_SECRET hunter2\n",
		"its DANA_CLIENT_SECRET is not what":                strings.Replace(own, "danatest-client-secret", "hunter2", 1),
		"its DANA_BASE_URL is not what":                     strings.Replace(own, "DANA_BASE_URL=http://127.0.0.1:1", "DANA_BASE_URL=http://127.0.0.1:12", 1),
		"its DANA_MERCHANT_ID is not what":                  own + "DANA_MERCHANT_ID=hunter2\n",
		"its DANA_SIM_SIGNING_KEY is not what":              strings.Replace(own, "DANA_SIM_SIGNING_KEY=", "DANA_SIM_SIGNING_KEY=hunter2", 1),
	} {
		path := writeFile(t, text)
		err := failure(t, Options{EnvFile: path})
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "hunter2")
		assert.Equal(t, text, readFile(path), want)
	}
	require.ErrorContains(t, failure(t, Options{EnvFile: t.TempDir()}), "not a regular file")

	path := writeFile(t, own)
	require.NoError(t, os.Chmod(path, 0o400))
	require.ErrorContains(t, failure(t, Options{EnvFile: path}), "read-only")
}

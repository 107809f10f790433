package cli

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/danatest"
)

const oneRow = "id,customerId,accessToken,title,price\nsub-1,ani,stored-token,Gold,25000\n"

func TestEveryExampleInTheHelpParses(t *testing.T) {
	t.Parallel()
	s, example := newShell(t), regexp.MustCompile(`(?m)^ +dana-billing ([^>\n]+)`)
	for _, command := range kong.Must(new(commandLine)).Model.Children {
		assert.Contains(t, s.ok("--help"), "\n  "+command.Name+" ")
		examples := example.FindAllStringSubmatch(s.ok("help", command.Name), -1)
		require.NotEmpty(t, examples, command.Name)
		for _, match := range examples {
			parsed, err := kong.Must(new(commandLine)).Parse(strings.Fields(match[1]))
			require.NoError(t, err, match[1])
			assert.Equal(t, command.Name, parsed.Selected().Name)
		}
	}
}

func TestWrongCommandLine(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, args := range [][]string{
		{}, {"lisst"}, {"retry", "trx-1"}, {"erase", ""}, {"access", "ani", ""}, {"dismiss", "trx-1", ""}, {"dismiss", "-"}, {"import", "--dates", "dmy"},
		{"export", "--month", "01-2027"}, {"export", "--json", "--excel-id"}, {"console", ":8081"}, {"console", "0.0.0.0:8081"},
	} {
		assert.Equal(t, exitUsage, s.pipe("", args...).status, args)
	}
}

func TestMissingFileIsNeverCreatedInSilence(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	path := s.env["BILLING_DB"]
	for _, args := range [][]string{{"list"}, {"health"}, {"export"}, {"find", "ani"}, {"erase", "ani"}, {"console"}} {
		assert.Contains(t, s.refused(args...), "the database "+path+" does not exist")
	}
	assert.Contains(t, s.pipe(oneRow, "import", "--dry-run").out, "would save 1 subscription: 1 new")
	assert.Equal(t, exitFailure, s.pipe(oneRow+"sub-2", "import").status)
	assert.Empty(t, must(os.ReadDir(filepath.Dir(path))))

	assert.Contains(t, s.pipe(oneRow, "import").log, "Created the database "+path)
	assert.Empty(t, s.pipe(oneRow, "import").log)
}

func TestBillingDBIsReadAsTheEngineReadsIt(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	require.Zero(t, s.pipe(oneRow, "import").status)
	s.env["BILLING_DB"] = `"` + s.env["BILLING_DB"] + `"`
	assert.Contains(t, s.pipe(oneRow, "import", "--dry-run").out, "1 unchanged")

	for _, name := range []string{"host=" + t.TempDir() + " user=shop password=hunter2", "shop:hunter2@127.0.0.1/shop"} {
		s.env["BILLING_DB"] = name
		assert.NotContains(t, s.refused("health"), "hunter2")
		assert.NotContains(t, s.pipe(oneRow, "import", "--dry-run").log, "hunter2")
	}
}

func TestPlainTokensOnlyIfTold(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	delete(s.env, "BILLING_TOKEN_KEYS")
	assert.Contains(t, s.pipe(oneRow, "import").log, "BILLING_TOKEN_KEYS is not set")
	assert.Contains(t, s.refused("serve", "127.0.0.1:0"), "BILLING_TOKEN_KEYS is not set")
	assert.NoFileExists(t, s.env["BILLING_DB"])
	assert.Zero(t, s.pipe(oneRow, "import", "--plain-tokens").status)

	s = newShell(t)
	require.Zero(t, s.pipe(oneRow, "import", "--plain-tokens").status)
	assert.NotContains(t, string(must(os.ReadFile(s.env["BILLING_DB"]))), "stored-token", "a key outranks the flag")
	delete(s.env, "BILLING_TOKEN_KEYS")
	assert.Contains(t, s.ok("find", "ani"), "sub-1", "reading needs no key")
}

func TestNoCommandLocksTheRunningEngineOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 100_000)
	r.env["BILLING_TOKEN_KEYS"] = keyText(2) + "," + keyText(1)
	for _, args := range [][]string{{"list"}, {"find", "ani"}, {"export"}, {"health"}, {"pause", id}, {"resume", id}} {
		r.ok(args...)
	}
	for _, args := range [][]string{{"import", "--dry-run"}, {"import"}} {
		got := r.pipe(oneRow, args...)
		assert.Equal(t, exitFailure, got.status)
		assert.Contains(t, got.log, "the stored tokens are not under the first of BILLING_TOKEN_KEYS")
	}
	assert.Equal(t, billing.InvoicePaid, r.cycle(id).State)
}

func TestStoredTextCannotSteerTheTerminal(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 0)
	sub := r.subscription(id)
	sub.Title = "Gold\x1b[2J\nplan"
	require.NoError(t, r.Engine.Import(t.Context(), sub))
	assert.Contains(t, r.ok("find", id), "Gold [2J plan\n")
}

func TestProgress(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		var calls atomic.Int32
		s := &session{Program: Program{Log: &log}}
		stop := s.showProgress(func() string { return strings.Repeat("#", int(calls.Add(1))) })
		time.Sleep(progressEvery * 5 / 2)
		stop()
		time.Sleep(progressEvery)
		assert.Equal(t, "#\n##\n", log.String())
	})
}

// start runs a server until stop is called, and returns the first match of a
// pattern's group in what it prints.
func (s *shell) start(pattern string, args ...string) (found string, stop func()) {
	s.t.Helper()
	ctx, cancel := context.WithCancel(s.t.Context())
	printed, w := io.Pipe()
	p, status := s.program(), make(chan int, 1)
	p.Out, p.Log = w, w
	go func() { status <- p.Main(ctx, withPooler(args)); _ = w.Close() }()
	stop = func() { cancel(); assert.Zero(s.t, <-status) }

	var all strings.Builder
	for lines := bufio.NewScanner(io.TeeReader(printed, &all)); lines.Scan(); {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(lines.Text()); match != nil {
			go io.Copy(io.Discard, printed) //nolint:errcheck // It only keeps the server from blocking.
			return match[1], stop
		}
	}
	s.t.Fatal(all.String())
	return "", stop
}

func get(t *testing.T, url string) (status int, body string) {
	response, err := http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)))
	require.NoError(t, err)
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func TestConsoleNeedsItsSecret(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 0)
	const printed = `(http://127\.0\.0\.1:\d+/\w{26}/)$`
	url, stop := r.start(printed, "console", "--operator", "dewi")
	defer stop()
	readOnly, stop := r.start(printed, "console", "--read-only", "localhost:0")
	defer stop()

	status, page := get(t, url+"?q="+id)
	assert.Equal(t, http.StatusOK, status)
	assert.Regexp(t, `(?s)dewi.*`+id+`.*Pause`, page)
	_, page = get(t, readOnly+"?q="+id)
	assert.Contains(t, page, id)
	assert.NotContains(t, page, "Pause")

	host, otherSecret := url[:len(url)-27], readOnly[len(readOnly)-27:]
	for _, wrong := range []string{host, host + otherSecret, url[:len(url)-2] + "/"} {
		status, page := get(t, wrong+"?q="+id)
		assert.Equal(t, http.StatusForbidden, status)
		assert.NotContains(t, page, id)
	}
}

func TestServe(t *testing.T) {
	r := newRig(t)
	id, _ := r.subscriber("ani", 100_000)
	r.cycle(id) // by which the database learns its merchant
	useCredentials := func(sim *danatest.Server) {
		for _, pair := range sim.Environ() {
			name, value, _ := strings.Cut(pair, "=")
			t.Setenv(name, value)
		}
	}
	const serving = `"msg":"serving","address":"(.*?)"`
	useCredentials(r.DANA)
	r.now = nil
	r.env["BILLING_TOKEN_KEYS"] = keyText(2) + "," + keyText(1)
	address, stop := r.start(serving, "serve", "127.0.0.1:0", "--operator", "dewi")
	r.DANA.SetNotifyURL("http://" + address)
	cycle := must(r.DANA.NextCycle(id)).TransactionID
	require.Eventually(t, func() bool { return must(r.Engine.Invoice(t.Context(), id, cycle)).State == billing.InvoicePaid }, time.Minute, 10*time.Millisecond)
	stop()
	assert.NotContains(t, r.ok("events"), "dewi", "the engine's own work has no operator")

	r.env["BILLING_TOKEN_KEYS"] = keyText(2) // which is enough only after a rotation
	t.Setenv("DANA_MERCHANT_ID", "another")
	assert.Contains(t, r.refused("serve", "127.0.0.1:0"), "--change-merchant")
	_, stop = r.start(serving, "serve", "127.0.0.1:0", "--change-merchant")
	stop()
}

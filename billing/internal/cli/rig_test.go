package cli

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/billing/internal/dbtest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func key(b byte) []byte { return bytes.Repeat([]byte{b}, 32) }

func keyText(b byte) string { return base64.StdEncoding.EncodeToString(key(b)) }

// shell runs commands with variables of its own.
type shell struct {
	t   *testing.T
	env map[string]string
	now func() time.Time
}

// newShell names a SQLite file that does not exist yet.
func newShell(t *testing.T) *shell {
	return &shell{t: t, env: map[string]string{"BILLING_DB": filepath.Join(t.TempDir(), "billing.db"), "BILLING_TOKEN_KEYS": keyText(1)}}
}

type result struct {
	status   int
	out, log string
}

func (s *shell) program() Program {
	return Program{Getenv: func(name string) string { return s.env[name] }, now: s.now}
}

// withPooler adds the flag that the test's database needs.
func withPooler(args []string) []string {
	if dbtest.Pooled() && len(args) > 0 {
		return append(args[:len(args):len(args)], "--pgbouncer")
	}
	return args
}

func (s *shell) pipe(in string, args ...string) result {
	var out, log strings.Builder
	p := s.program()
	p.In, p.Out, p.Log = strings.NewReader(in), &out, &log
	status := p.Main(s.t.Context(), withPooler(args))
	return result{status, out.String(), log.String()}
}

// ok runs a command that must succeed, and returns its output.
func (s *shell) ok(args ...string) string {
	s.t.Helper()
	got := s.pipe("", args...)
	require.Zero(s.t, got.status, got.log)
	return got.out
}

// refused runs a command that must fail, and returns its error.
func (s *shell) refused(args ...string) string {
	s.t.Helper()
	got := s.pipe("", args...)
	require.NotZero(s.t, got.status, got.out)
	return got.log
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(text), &v), text)
	return v
}

// rig is a shell beside a merchant's running engine, on the same database and clock.
type rig struct {
	*shell
	*billingtest.Rig
}

func newRig(t *testing.T) rig {
	t.Helper()
	s, database := newShell(t), dbtest.Empty(t)
	engine, err := billingtest.New(t.Context(), billing.Config{Database: database, PollOnly: dbtest.Pooled(), TokenKeys: [][]byte{key(1)}, Logger: slog.New(slog.DiscardHandler)})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, engine.Close()) })
	if s.now, s.env["BILLING_DB"] = engine.Now, database; dbtest.OnPostgres() {
		s.env["DATABASE_URL"] = database
	}
	return rig{s, engine}
}

var price = dana.IDR(25_000)

// subscriber returns a subscription at price, and its customer's token.
func (r rig) subscriber(customerID string, balance int64) (string, dana.Secret) {
	id, token, err := r.NewSubscription(r.t.Context(), customerID, price, dana.IDR(balance))
	require.NoError(r.t, err)
	return id, token
}

func (r rig) cycle(id string) billing.Invoice { return must(r.NextCycle(r.t.Context(), id)) }

func (r rig) advance(d time.Duration) { require.NoError(r.t, r.Advance(r.t.Context(), d)) }

func (r rig) subscription(id string) billing.Subscription {
	return must(r.Engine.Subscription(r.t.Context(), id))
}

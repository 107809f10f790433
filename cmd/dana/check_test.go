package main

import (
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/check"
)

// terminal keeps a check's output, and does what its progress asks of a person.
type terminal struct {
	t       *testing.T
	gateway *danatest.Server
	text    strings.Builder
}

func (term *terminal) Write(text []byte) (int, error) {
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if _, url, found := strings.Cut(line, " for notices to "); found {
			term.gateway.SetNotifyURL(strings.TrimSuffix(url, "."))
		}
		if strings.HasPrefix(line, "http") {
			back, err := term.gateway.Approve(line)
			require.NoError(term.t, err)
			fetch(term.t, back.String(), "")
		}
	}
	return term.text.Write(text)
}

// checkByCommandLine runs the whole command, in the environment that the test has set.
func checkByCommandLine(t *testing.T, gateway *danatest.Server, flags ...string) ended {
	stdout, stderr := &terminal{t: t, gateway: gateway}, &terminal{t: t, gateway: gateway}
	status := run(t.Context(), append([]string{"check", "--listen", "127.0.0.1:0", "--record-wait", "20ms"}, flags...), stdout, stderr)
	return ended{status, stdout.text.String(), stderr.text.String()}
}

func TestCheckAsText(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, gateway.Environ()...)
	got := checkByCommandLine(t, gateway, "--overdraft", "0")
	assert.Zero(t, got.status, got.stderr)
	assert.Regexp(t, `not checked +card-in-major-units: .*\n +Evidence: .*\n +If it is wrong: .*\n +By hand: Store a card`, got.stdout)
	assert.NotRegexp(t, "access-|refresh-|danatest-client-secret", got.stdout)

	gateway.SetQuirks(danatest.QuirkQueryBlind)
	got = checkByCommandLine(t, gateway, "--overdraft", "0")
	assert.Equal(t, exitFailure, got.status)
	assert.Regexp(t, `fails +query-finds-order: .*\n +Evidence: .*ORDER_NOT_EXISTS.*\n +What follows: `, got.stdout)
	assert.Equal(t, "dana check: these assumptions fail: query-finds-order\n", got.stderr)
}

func TestCheckPrintsOnlyWhatStoppedIt(t *testing.T) {
	gateway := startGateway(t)
	for variable, value := range map[string]string{
		"DANA_CLIENT_SECRET": "hunter2hunter2",
		"DANA_CLIENT_ID":     "other",
		"DANA_MERCHANT_ID":   "216600000000000000002",
		"DANA_BASE_URL":      gateway.URL + "/v1.0",
	} {
		useVariables(t, append(gateway.Environ(), variable+"="+value)...)
		got := checkByCommandLine(t, gateway)
		assert.Equal(t, exitFailure, got.status)
		assert.Regexp(t, `^dana check: .*the run stopped early: .*`+variable+` .*\n  Fix: .*\n$`, got.stderr)
		assert.NotContains(t, got.stdout, "Evidence:")
		assert.LessOrEqual(t, strings.Count(got.stdout, "\n"), 10, got.stdout)
		assert.NotContains(t, got.stdout+got.stderr, "hunter2")
	}

	useVariables(t, append(gateway.Environ(), "DANA_CLIENT_SECRET=hunter2hunter2")...)
	var r check.Report
	require.NoError(t, json.Unmarshal([]byte(checkByCommandLine(t, gateway, "--json").stdout), &r))
	assert.Contains(t, r.Stopped, "DANA_CLIENT_SECRET")
	assert.Greater(t, len(r.Assumptions), 40, "JSON keeps every assumption")
}

func TestCheckAsJSONIsSafeToPost(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, gateway.Environ()...)
	got := checkByCommandLine(t, gateway, "--json", "--card-user", "holder", "--card-token", "7")
	assert.Zero(t, got.status, got.stderr)
	type shape struct {
		Of     string
		Signed bool
	}
	var r struct {
		Passed bool
		Shapes []shape
	}
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &r))
	assert.True(t, r.Passed)
	for _, of := range []string{"QuerySubscription", "RemoveSubscription", "RefundPayment", "reminder", "payment notice"} {
		assert.True(t, slices.ContainsFunc(r.Shapes, func(s shape) bool { return s.Of == of && s.Signed }), of)
	}
	config := gateway.Config()
	for _, private := range []string{config.ClientID, config.MerchantID, "access-", "user-0", "holder", "411111", "127.0.0.1"} {
		assert.NotContains(t, got.stdout, private)
	}
	assert.Empty(t, regexp.MustCompile(`ott-[A-Z0-9]+`).FindString(got.stdout))
}

func TestCheckRefusesProduction(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, append(gateway.Environ(), "DANA_ENVIRONMENT=production")...)
	got := execute(t, "check", "--listen", "127.0.0.1:0", "--person-wait", "1ms")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.stderr, "refuses production")
	assert.Zero(t, gateway.Requests(danatest.PathQueryTransactions))
}

package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// operator reads a check's progress, and answers each page that it prints.
type operator struct {
	t       *testing.T
	gateway *danatest.Server
	// answer presses a page's button; the default is Approve. A nil URL leaves the page open.
	answer func(page string) (*url.URL, error)
	onLine func(line string)

	mu       sync.Mutex
	progress bytes.Buffer
}

func (o *operator) Write(text []byte) (int, error) {
	for line := range strings.Lines(string(text)) {
		if line = strings.TrimSpace(line); strings.HasPrefix(line, "http") {
			o.open(line)
		} else if o.onLine != nil {
			o.onLine(line)
		}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.progress.Write(text)
}

func (o *operator) open(page string) {
	answer := o.answer
	if answer == nil {
		answer = o.gateway.Approve
	}
	back, err := answer(page)
	require.NoError(o.t, err)
	if back == nil {
		return
	}
	req, err := http.NewRequestWithContext(o.t.Context(), http.MethodGet, back.String(), http.NoBody)
	require.NoError(o.t, err)
	resp, err := http.DefaultClient.Do(req)
	require.NoError(o.t, err)
	require.NoError(o.t, resp.Body.Close())
}

// rehearsal is a check against the simulator, to be adjusted before it runs.
type rehearsal struct {
	operator
	checkCommand
	noticePath string
}

func rehearse(t *testing.T, quirks ...danatest.Quirk) *rehearsal {
	return &rehearsal{
		operator: operator{t: t, gateway: startGateway(t, quirks...)},
		checkCommand: checkCommand{
			Overdraft: 25_000_000, CardUser: "holder", CardToken: 7,
			PersonWait: time.Minute, NoticeWait: time.Minute, RecordWait: 20 * time.Millisecond,
		},
		noticePath: noticePath,
	}
}

func listenOnLoopback(t *testing.T) net.Listener {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	return listener
}

func (r *rehearsal) run(ctx context.Context) *report {
	listener := listenOnLoopback(r.t)
	if r.noticePath != "" {
		r.gateway.SetNotifyURL("http://" + listener.Addr().String() + r.noticePath)
	}
	got, err := r.check(ctx, r.gateway.Config(), r.gateway.Client(), listener, &r.operator)
	require.NoError(r.t, err)
	return got
}

// assertUndone looks at the gateway, whatever the report says.
func (r *rehearsal) assertUndone() {
	r.t.Helper()
	balance := make(map[string]int64)
	for _, entry := range r.gateway.Ledger() {
		switch entry.Kind {
		case danatest.EntryCharge:
			balance[entry.AcquirementID] += entry.Amount.Minor
		case danatest.EntryRefund, danatest.EntryCancellation:
			balance[entry.AcquirementID] -= entry.Amount.Minor
		}
	}
	for order, kept := range balance {
		assert.Zero(r.t, kept, "the merchant keeps money of %s", order)
	}
	if _, rest, created := strings.Cut(r.progress.String(), "agree to subscription "); created {
		id, _, _ := strings.Cut(rest, ":")
		_, err := r.gateway.NextCycle(id)
		require.ErrorContains(r.t, err, "not active")
		r.gateway.SetQuirks()
		rows, err := allTransactions(r.t.Context(), r.gateway.Client(), dana.QueryTransactionsRequest{SubscriptionID: id})
		require.NoError(r.t, err)
		for _, row := range rows {
			assert.True(r.t, row.Status != dana.TransactionInit || isAnnouncement(row), "order %s is left open", row.MerchantTransID)
		}
	}
	assert.Equal(r.t, 1, r.gateway.Requests(danatest.PathUnbind))
}

func (r *report) named(want verdict) (names []string) {
	for _, line := range r.Assumptions {
		if line.Verdict == want {
			names = append(names, line.Name)
		}
	}
	return names
}

func TestCheckPassesWithoutQuirks(t *testing.T) {
	var manual []string
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			if a.judge == nil {
				manual = append(manual, a.name)
			}
		}
	}
	for _, idempotencyLast := range []bool{false, true} {
		for path, snap := range map[string]bool{noticePath: false, snapNoticePath: true} {
			t.Run(fmt.Sprint(idempotencyLast, snap), func(t *testing.T) {
				r := rehearse(t)
				r.gateway.SetIdempotencyLast(idempotencyLast)
				r.gateway.SetSNAPNotices(snap)
				r.noticePath = path
				got := r.run(t.Context())
				require.NoError(t, got.failure())
				assert.Equal(t, manual, got.named(verdictNotChecked))
				require.Len(t, got.NotUndone, 1)
				assert.Contains(t, got.NotUndone[0], "card charge")
				r.assertUndone()
			})
		}
	}
}

// brokenBy returns the assumptions that the list says these quirks break.
func brokenBy(quirks ...danatest.Quirk) (names []string) {
	for _, a := range moneyAssumptions {
		has := func(q danatest.Quirk) bool { return slices.Contains(quirks, q) }
		if slices.ContainsFunc(a.quirks, has) && (a.alongWith == "" || has(a.alongWith)) {
			names = append(names, a.name)
		}
	}
	return names
}

func TestCheckBlamesExactlyTheBrokenAssumption(t *testing.T) {
	sets := [][]danatest.Quirk{
		{danatest.QuirkQueryBlind, danatest.QuirkHistoryLate},
		{danatest.QuirkQueryLate, danatest.QuirkHistoryLate},
		{danatest.QuirkRepeatChargesAgain, danatest.QuirkSuccessAwaitsCheckout}, // two open orders under one id
	}
	for _, quirk := range danatest.Quirks() {
		sets = append(sets, []danatest.Quirk{quirk})
	}
	for _, quirks := range sets {
		for _, otherReading := range []bool{false, true} {
			t.Run(fmt.Sprint(quirks, otherReading), func(t *testing.T) {
				t.Parallel()
				r := rehearse(t, quirks...)
				r.gateway.SetIdempotencyLast(otherReading)
				r.gateway.SetSNAPNotices(otherReading)
				got := r.run(t.Context())
				require.NotEmpty(t, brokenBy(quirks...), "no assumption lists this quirk")
				assert.Equal(t, brokenBy(quirks...), got.named(verdictFails))
				assert.False(t, got.Passed)
				assert.Empty(t, got.Stopped)
				assert.True(t, got.cleanedUp, got.NotUndone)
				r.assertUndone()
			})
		}
	}
}

func TestCheckLeavesToAPersonWhatItCannotProvoke(t *testing.T) {
	for name, adjust := range map[string]func(*rehearsal){
		"no overdraft": func(r *rehearsal) { r.Overdraft = 0 },
		"rich wallet":  func(r *rehearsal) { r.Overdraft = 500_000 },
		"price refused": func(r *rehearsal) {
			r.gateway.Inject(danatest.PathCreateSubscription, danatest.Fault{Code: "PARAM_ILLEGAL"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := rehearse(t)
			r.CardUser = ""
			adjust(r)
			got := r.run(t.Context())
			require.NoError(t, got.failure())
			assert.Subset(t, got.named(verdictNotChecked), []string{"decline-is-final", "card-in-major-units", "card-in-account-currency"})
			assert.Empty(t, got.NotUndone)
			r.assertUndone()
		})
	}
}

func TestCheckDoesNotPassOrBlameDuringAnOutage(t *testing.T) {
	for _, path := range []string{danatest.PathQueryPayment, danatest.PathQueryTransactions, danatest.PathCreateScheduledPayment} {
		for _, fault := range []danatest.Fault{{HTTPStatus: http.StatusBadGateway, Commit: true}, {Code: "SYSTEM_ERROR"}} {
			t.Run(fmt.Sprint(path, fault.Code), func(t *testing.T) {
				t.Parallel()
				r := rehearse(t)
				r.onLine = func(line string) {
					if strings.HasPrefix(line, "The first payment") {
						r.gateway.Inject(path, slices.Repeat([]danatest.Fault{fault}, 1000)...)
					}
				}
				got := r.run(t.Context())
				assert.False(t, got.Passed)
				assert.Empty(t, got.named(verdictFails))
			})
		}
	}
}

func TestCheckTakesNoUnrelatedRefusalForIdempotency(t *testing.T) {
	for _, code := range []string{"BALANCE_NOT_ENOUGH", "OAUTH_FAILED", "REJECT_BY_RISK_CTL"} {
		r := rehearse(t, danatest.QuirkRepeatChargesAgain)
		r.gateway.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{}, danatest.Fault{Code: code})
		got := r.run(t.Context())
		assert.Contains(t, got.named(verdictNotChecked), "repeat-is-same-payment", code)
		assert.False(t, got.Passed, code)
	}
}

func TestCheckCleansUpWhereverItIsInterrupted(t *testing.T) {
	for _, at := range []string{"Open this page, and agree", "The first payment", "Opening the next", "Charging IDR 12,000", "Sending the same charge", "Refunding", "Charging IDR 25,000,000", "Cancelling", "Reading the history"} {
		t.Run(at, func(t *testing.T) {
			t.Parallel()
			ctx, interrupt := context.WithCancel(t.Context())
			defer interrupt()
			r := rehearse(t)
			r.onLine = func(line string) {
				if strings.HasPrefix(line, at) {
					interrupt()
				}
			}
			got := r.run(ctx)
			assert.Equal(t, "it was interrupted", got.Stopped)
			assert.Empty(t, got.named(verdictFails))
			assert.Empty(t, got.NotUndone)
			r.assertUndone()
		})
	}
}

func TestCheckRefundsAChargeWhoseReplyWasLost(t *testing.T) {
	r := rehearse(t, danatest.QuirkQueryBlind)
	r.gateway.Inject(danatest.PathCreateScheduledPayment, slices.Repeat([]danatest.Fault{{Drop: true, Commit: true}}, 3)...)
	got := r.run(t.Context())
	assert.Contains(t, got.Stopped, "money may have moved")
	assert.Empty(t, got.NotUndone)
	r.assertUndone()
}

func TestCheckReportsWhatItCouldNotUndo(t *testing.T) {
	r := rehearse(t)
	r.CardUser = ""
	r.onLine = func(line string) {
		if strings.HasPrefix(line, "Cleaning up") {
			for _, path := range []string{danatest.PathRefundPayment, danatest.PathRemoveSubscription, danatest.PathUnbind} {
				r.gateway.Inject(path, danatest.Fault{HTTPStatus: http.StatusForbidden})
			}
		}
	}
	got := r.run(t.Context())
	require.EqualError(t, got.failure(), "not everything was undone")
	assert.Regexp(t, `^IDR 10,000.00 of .* acq-\d+ may not be refunded.*\nSubscription sub-\d+ may still be active.*\nThe test customer is still bound.*$`, strings.Join(got.NotUndone, "\n"))
}

func TestCheckWaitsAreBounded(t *testing.T) {
	ignore := func(r *rehearsal, part string) {
		r.answer = func(page string) (*url.URL, error) {
			if strings.Contains(page, part) {
				return nil, nil
			}
			return r.gateway.Approve(page)
		}
	}
	for want, adjust := range map[string]func(*rehearsal){
		"nobody came back from the binding page": func(r *rehearsal) { ignore(r, "get-auth-code") },
		"nobody finished the checkout page":      func(r *rehearsal) { ignore(r, "checkout") },
		"no reminder came":                       func(r *rehearsal) { r.noticePath = "" },
	} {
		t.Run(want, func(t *testing.T) {
			r := rehearse(t)
			r.PersonWait, r.NoticeWait = 10*time.Millisecond, 10*time.Millisecond
			adjust(r)
			got := r.run(t.Context())
			require.ErrorContains(t, got.failure(), want)
			assert.Empty(t, got.named(verdictFails))
			assert.Empty(t, got.NotUndone)
			if !strings.Contains(want, "binding") {
				r.assertUndone()
			}
		})
	}
}

// checkByCommandLine runs the whole command, with an operator on both of its outputs.
func checkByCommandLine(t *testing.T, gateway *danatest.Server, flags ...string) ended {
	useVariables(t, gateway.Environ()...)
	notify := func(line string) {
		if _, url, found := strings.Cut(line, " for notices to "); found {
			gateway.SetNotifyURL(strings.TrimSuffix(url, "."))
		}
	}
	stdout, stderr := &operator{t: t, gateway: gateway, onLine: notify}, &operator{t: t, gateway: gateway, onLine: notify}
	status := run(t.Context(), append([]string{"check", "--listen", "127.0.0.1:0", "--record-wait", "20ms"}, flags...), stdout, stderr)
	return ended{status, stdout.progress.String(), stderr.progress.String()}
}

func TestCheckAsText(t *testing.T) {
	got := checkByCommandLine(t, startGateway(t))
	assert.Zero(t, got.status, got.stderr)
	assert.Regexp(t, `not checked +card-in-major-units: .*\n +Evidence: .*\n +If it is wrong: .*\n +By hand: Store a card`, got.stdout)
	assert.NotRegexp(t, "access-|refresh-|danatest-client-secret", got.stdout)

	got = checkByCommandLine(t, startGateway(t, danatest.QuirkQueryBlind))
	assert.Equal(t, exitFailure, got.status)
	assert.Regexp(t, `fails +query-finds-order: .*\n +Evidence: .*ORDER_NOT_EXISTS.*\n +What follows: `, got.stdout)
	assert.Equal(t, "dana check: these assumptions fail: query-finds-order\n", got.stderr)
}

func TestCheckAsJSONIsSafeToPost(t *testing.T) {
	gateway := startGateway(t)
	got := checkByCommandLine(t, gateway, "--json", "--card-user", "holder", "--card-token", "7")
	assert.Zero(t, got.status, got.stderr)
	var r report
	require.NoError(t, json.Unmarshal([]byte(got.stdout), &r))
	assert.True(t, r.Passed)
	for _, of := range []string{"QuerySubscription", "RemoveSubscription", "RefundPayment", "reminder", "payment notice"} {
		assert.True(t, slices.ContainsFunc(r.Shapes, func(s shape) bool { return s.Of == of && s.Signed }), of)
	}
	config := gateway.Config()
	for _, private := range []string{config.ClientID, config.MerchantID, "access-", "ott-", "user-0", "holder", "411111", "127.0.0.1"} {
		assert.NotContains(t, got.stdout, private)
	}
}

func TestShapesKeepFormatsAndNoValues(t *testing.T) {
	body, _ := decodeJSON([]byte(`{"resultCode":"SUCCESS","status":"Budi 0812","phone":"0812-3456","n":25.50,"at":"2027-01-31T09:30:00+07:00",
		"rows":[{"name":"BUDI"},{"name":"SITI"}],"ext":"{\"token\":\"abc\"}","byUser":{"216610001":true},"none":null}`))
	got, err := json.Marshal(blank("", body))
	require.NoError(t, err)
	assert.JSONEq(t, `{"resultCode":"SUCCESS","status":"text","phone":"9999-9999","n":99.99,"at":"9999-99-99T99:99:99+99:99",
		"rows":[{"name":"text"}],"ext":{"(JSON in a string)":{"token":"text"}},"byUser":{"(name)":true},"none":null}`, string(got))
}

func TestCheckRefusesProduction(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, append(gateway.Environ(), "DANA_ENVIRONMENT=production")...)
	got := execute(t, "check", "--listen", "127.0.0.1:0", "--person-wait", "1ms")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.stderr, "refuses production")
	assert.Zero(t, gateway.Requests(danatest.PathQueryTransactions))

	// No client is made of these, so nothing can be sent.
	config := danatest.Config()
	config.Card.BaseURL = "https://" + strings.ToUpper(cardProductionHost)
	require.ErrorContains(t, (&checkCommand{CardUser: "holder"}).refuse(config), "production host")
	config.BaseURL = ""
	require.ErrorContains(t, new(checkCommand).refuse(config), "--public-url")
}

package check

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/danatest"
)

func TestCheckPassesWithoutQuirks(t *testing.T) {
	var manual []string
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			if a.judge == nil || a.name == "history-names-open-order" { // no order stays in progress
				manual = append(manual, a.name)
			}
		}
	}
	type reading struct{ idempotencyLast, snap bool }
	for _, c := range sample(1, reading{true, true}, reading{false, false}, reading{false, true}, reading{true, false}) {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			t.Parallel()
			r := rehearse(t)
			r.gateway.SetIdempotencyLast(c.idempotencyLast)
			if r.gateway.SetSNAPNotices(c.snap); c.snap {
				r.noticePath = snapNoticePath
			}
			got := r.run(t.Context())
			require.NoError(t, got.Failure())
			assert.Equal(t, manual, got.named(NotChecked))
			require.Len(t, got.NotUndone, 1)
			assert.Contains(t, got.NotUndone[0], "card charge")
			r.assertUndone()
		})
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

// quirkGroups has every quirk, beside others that hide none of its evidence.
var quirkGroups = [][]danatest.Quirk{
	{danatest.QuirkQueryLate, danatest.QuirkHistoryLate, danatest.QuirkRefundRepeats, danatest.QuirkCardInCents},
	{danatest.QuirkQueryBlind, danatest.QuirkHistoryLate, danatest.QuirkHistoryInRupiah, danatest.QuirkCardInOtherCurrency},
	{danatest.QuirkQueryRefused, danatest.QuirkHistoryWithoutOrderIDs, danatest.QuirkHistoryIgnoresPage, danatest.QuirkRepeatChargesAgain},
	{danatest.QuirkAbsenceUnnamed, danatest.QuirkHistoryRefused, danatest.QuirkDeclineStaysOpen},
	{danatest.QuirkSuccessAwaitsCheckout, danatest.QuirkHistoryBareInit},
	{danatest.QuirkHistoryRenamesCycles, danatest.QuirkRepeatChargesAgain, danatest.QuirkSuccessAwaitsCheckout}, // two open orders under one id
}

func TestCheckBlamesExactlyTheBrokenAssumption(t *testing.T) {
	sets := append(slices.Clone(quirkGroups),
		[]danatest.Quirk{danatest.QuirkQueryBlind, danatest.QuirkHistoryLate},
		[]danatest.Quirk{danatest.QuirkQueryLate, danatest.QuirkHistoryLate},
		[]danatest.Quirk{danatest.QuirkRepeatChargesAgain, danatest.QuirkSuccessAwaitsCheckout},
		[]danatest.Quirk{danatest.QuirkHistoryLate, danatest.QuirkHistoryWithoutOrderIDs},
	)
	for _, quirk := range danatest.Quirks() {
		assert.Contains(t, slices.Concat(quirkGroups...), quirk)
		sets = append(sets, []danatest.Quirk{quirk})
	}
	for i, quirks := range sample(len(quirkGroups), sets...) {
		for _, otherReading := range sample(1, i%2 == 1, i%2 == 0) {
			t.Run(fmt.Sprint(quirks, otherReading), func(t *testing.T) {
				t.Parallel()
				r := rehearse(t, quirks...)
				r.gateway.SetIdempotencyLast(otherReading)
				r.gateway.SetSNAPNotices(otherReading)
				got := r.run(t.Context())
				require.NotEmpty(t, brokenBy(quirks...), "no assumption lists this quirk")
				assert.Equal(t, brokenBy(quirks...), got.named(Fails))
				assert.False(t, got.Passed)
				assert.Empty(t, got.Stopped)
				assert.True(t, got.cleanedUp, got.NotUndone)
				r.assertUndone()
			})
		}
	}
}

func TestCheckFailsAGatewayThatContradictsItself(t *testing.T) {
	for _, c := range sample(1, []struct{ path, truth, lie, blamed string }{
		{danatest.PathQueryPayment, `"acquirementStatus":"SUCCESS"`, `"acquirementStatus":"PAYING"`, "witnesses-agree"},
		{danatest.PathQueryPayment, `"acquirementStatus":"SUCCESS"`, `"acquirementStatus":"CLOSED"`, "witnesses-agree"},
		{danatest.PathQueryPayment, `"acquirementStatus":"CLOSED"`, `"acquirementStatus":"PAYING"`, "witnesses-agree"},
		{danatest.PathQueryPayment, `"acquirementStatus":"CANCELLED"`, `"acquirementStatus":"SUCCESS"`, "cancel-is-accepted"},
		{danatest.PathQueryPayment, `"acq-`, `"other-`, "witnesses-agree"},
		{danatest.PathQueryTransactions, `"trxStatus":"SUCCESS"`, `"trxStatus":"INIT"`, "witnesses-agree"},
		{danatest.PathQueryTransactions, `"trxStatus":"FAILED"`, `"trxStatus":"SUCCESS"`, "witnesses-agree"},
		{danatest.PathQueryRefunds, `"200000"`, `"2000"`, "refund-is-listed"},
	}...) {
		t.Run(c.truth+c.lie, func(t *testing.T) {
			t.Parallel()
			r := rehearse(t)
			r.misreport(c.path, c.truth, c.lie)
			got := r.run(t.Context())
			assert.Contains(t, got.named(Fails), c.blamed)
			assert.False(t, got.Passed)
		})
	}
}

func TestCheckLeavesToAPersonWhatItCannotProvoke(t *testing.T) {
	causes := map[string]func(*rehearsal){
		"no overdraft": func(r *rehearsal) { r.Overdraft = 0 },
		"rich wallet":  func(r *rehearsal) { r.Overdraft = 500_000 },
		"price refused": func(r *rehearsal) {
			r.gateway.Inject(danatest.PathCreateSubscription, danatest.Fault{Code: "PARAM_ILLEGAL"})
		},
	}
	for _, name := range sample(1, "price refused", "rich wallet", "no overdraft") {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rehearse(t)
			r.CardUser = ""
			causes[name](r)
			got := r.run(t.Context())
			require.NoError(t, got.Failure())
			assert.Subset(t, got.named(NotChecked), []string{"decline-is-final", "card-in-major-units", "card-in-account-currency"})
			assert.Empty(t, got.NotUndone)
			r.assertUndone()
		})
	}
}

func TestCheckDoesNotPassOrBlameDuringAnOutage(t *testing.T) {
	for _, path := range sample(2, danatest.PathQueryPayment, danatest.PathCreateScheduledPayment, danatest.PathQueryTransactions) {
		for _, fault := range sample(1, danatest.Fault{HTTPStatus: http.StatusBadGateway, Commit: true}, danatest.Fault{Code: "SYSTEM_ERROR"}) {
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
				assert.Empty(t, got.named(Fails))
			})
		}
	}
}

func TestCheckTakesNoUnrelatedRefusalForIdempotency(t *testing.T) {
	for _, code := range sample(1, "BALANCE_NOT_ENOUGH", "OAUTH_FAILED", "REJECT_BY_RISK_CTL") {
		r := rehearse(t, danatest.QuirkRepeatChargesAgain)
		r.Overdraft = 0
		r.gateway.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{}, danatest.Fault{Code: code})
		got := r.run(t.Context())
		assert.Contains(t, got.named(NotChecked), "repeat-is-same-payment", code)
		assert.False(t, got.Passed, code)
	}
}

func TestCheckCleansUpWhereverItIsInterrupted(t *testing.T) {
	for _, at := range sample(2,
		"Open this page, and agree", "Charging IDR 12,000", "Cancelling", "The first payment", "Opening the next",
		"Sending the same charge", "Refunding", "Charging IDR 25,000,000", "Reading the history", "Charging the cycle before",
	) {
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
			assert.Empty(t, got.named(Fails))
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
	r.CardUser, r.Overdraft = "", 0
	r.onLine = func(line string) {
		if strings.HasPrefix(line, "Cleaning up") {
			for _, path := range []string{danatest.PathRefundPayment, danatest.PathRemoveSubscription, danatest.PathUnbind} {
				r.gateway.Inject(path, danatest.Fault{HTTPStatus: http.StatusForbidden})
			}
		}
	}
	got := r.run(t.Context())
	require.EqualError(t, got.Failure(), "not everything was undone")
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
			require.ErrorContains(t, got.Failure(), want)
			assert.Empty(t, got.named(Fails))
			assert.Empty(t, got.NotUndone)
			if !strings.Contains(want, "binding") {
				r.assertUndone()
			}
		})
	}
}

func TestOptionsThatCannotWork(t *testing.T) {
	// No client is made of these, so nothing can be sent.
	config := danatest.Config()
	config.Card.BaseURL = "https://" + strings.ToUpper(cardProductionHost)
	require.ErrorContains(t, Options{CardUser: "holder"}.Validate(config), "production host")
	config.BaseURL = ""
	require.ErrorContains(t, Options{}.Validate(config), "--public-url")
}

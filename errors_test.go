package dana_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

var sentinels = []error{
	dana.ErrAccessDenied, dana.ErrAgreementCancelNotAllowed, dana.ErrAmountIsNotCorrect, dana.ErrBalanceNotEnough, dana.ErrCancelExpired,
	dana.ErrInvalidSubscriptionAmount, dana.ErrInvalidSubscriptionSchedule, dana.ErrInvalidUserInfo, dana.ErrOAuthFailed,
	dana.ErrOrderHasBeenRefunded, dana.ErrOrderIsClosed, dana.ErrOrderIsFrozen, dana.ErrOrderNotConsistent, dana.ErrOrderNotExists,
	dana.ErrParamIllegal, dana.ErrParamMissing, dana.ErrPartnerSystemError, dana.ErrPaymentFailed, dana.ErrPaymentInProcess,
	dana.ErrProcessFail, dana.ErrRejectByRiskCtl, dana.ErrRepeatReqInconsistent, dana.ErrSubscriptionNotExist,
	dana.ErrSubscriptionPaymentNotReady, dana.ErrSubscriptionScheduleNotExist, dana.ErrSystemError, dana.ErrTrxIDEmpty,
	dana.ErrUnknownClient, dana.ErrUnknownException, dana.ErrUserNotExist, dana.ErrUserStatusIsFrozen, dana.ErrWithoutAvailablePayMethod,
	dana.ErrMerchantNotExist, dana.ErrMerchantStatusAbnormal, dana.ErrUserNotExists, dana.ErrUserStatusAbnormal, dana.ErrAccountStatusAbnormal,
	dana.ErrOrderHasBeenDisputed, dana.ErrOrderHasBeenVoided, dana.ErrOrderHasBeenConfirmed, dana.ErrOrderHasBeenAccepted,
}

var codeRow = regexp.MustCompile("(?m)^\\| ([\\w ]+) \\| ([FU-]) \\| ([\\d-]+) \\| `(\\w+)` \\| (\\w+) \\| `(\\w+)` \\| (yes|no) \\| (\\S+) \\|$")

// TestResultCodeTable plays every row of the table in the docs to a client, and
// checks that the code has no row which the table lacks.
func TestResultCodeTable(t *testing.T) {
	rows := codeRow.FindAllStringSubmatch(read("docs/outcomes.md"), -1)
	documented, matched := map[string]bool{}, map[error]bool{}
	for _, row := range rows {
		call, status, id, code, resent, sentinel := row[1], strings.Replace(row[2], "-", "F", 1), strings.Trim(row[3], "-"), row[4], row[7] == "yes", row[8]
		documented[call+" "+code] = true
		m := methodNamed(strings.Replace(call, "Any", "CreateScheduledPayment", 1))
		reply := signed(fmt.Sprintf(`{"resultInfo":{"resultStatus":%q,"resultCodeId":%q,"resultCode":%q}}`, status, id, code))
		if m.protocol == snap {
			reply = failure(code)
		}
		g := newGateway(t, false, reply)
		_, err := m.do(t.Context(), g.client())

		e := outcome(t, err, dana.Disposition(row[5]), dana.Action(row[6]))
		assert.Equal(t, [2]string{code, id}, [2]string{e.Code, e.CodeID})
		assert.Equal(t, resent, len(g.requests()) == 3, row[0])
		for _, s := range sentinels {
			named := strings.EqualFold(sentinel, "`Err"+strings.ReplaceAll(s.Error(), "_", "")+"`")
			assert.Equal(t, named, errors.Is(err, s), "%v in %s", s, row[0])
			matched[s] = matched[s] || named
		}
	}
	for _, listed := range dana.ListedCodes() {
		assert.True(t, documented[listed], "the docs lack %s", listed)
	}
	assert.NotContains(t, slices.Collect(maps.Values(matched)), false)
	assert.Len(t, matched, strings.Count(read("errors_codes.go"), " error = "))
}

func TestSentinelNeedsAVerifiedCode(t *testing.T) {
	for _, code := range []string{"PARAM_ILLEGAL", "SYSTEM_ERROR"} {
		_, err := methodNamed("QueryTransactions").do(t.Context(), scripted(t, text(200, `{"response":`+payload(nil, resultBody("F", code))+`}`)))
		assert.Equal(t, code, outcome(t, err, dana.Fail, dana.ActionFixCredentials).Code)
		require.NotErrorIs(t, err, dana.ErrParamIllegal)
		require.NotErrorIs(t, err, dana.ErrSystemError)
	}
}

func TestDispositionOf(t *testing.T) {
	fail, pending := &dana.Error{Disposition: dana.Fail}, &dana.Error{Disposition: dana.Pending}
	for _, tt := range []struct {
		err  error
		want string
	}{
		{nil, ""},
		{fail, "fail"},
		{fmt.Errorf("a: %w", fmt.Errorf("b: %w", &dana.Error{Disposition: dana.Retry})), "retry"},
		{fmt.Errorf("%w: %w", os.ErrClosed, fail), "fail"},
		{errors.Join(fail, pending), "pending"},
		{errors.Join(pending, fail), "pending"},
		{fmt.Errorf("flattened: %s", fail.Error()), "pending"},
		{context.Canceled, "pending"},
		{dana.ErrBalanceNotEnough, "pending"},
		{new(dana.Error), "pending"},
		{(*dana.Error)(nil), "pending"},
	} {
		assert.Equal(t, tt.want, dana.DispositionOf(tt.err).String())
	}
	assert.Equal(t, dana.ActionReview, dana.ActionOf(context.Canceled))
	assert.Empty(t, dana.ActionOf(nil))
	assert.NoError(t, dana.AfterPending(nil))
}

func TestErrorText(t *testing.T) {
	for want, reply := range map[string]step{
		"BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]":                                      failure("BALANCE_NOT_ENOUGH"),
		"PAYMENT_IN_PROCESS 12005135 (payment in process) [pending, money may have moved: send the same request again later]":      failure("PAYMENT_IN_PROCESS"),
		"HTTP 502: unreadable reply: it has no response member [pending, money may have moved: send the same request again later]": text(502, "{}"),
	} {
		_, err := scripted(t, reply).CreateScheduledPayment(t.Context(), payment())
		require.EqualError(t, err, "dana: CreateScheduledPayment: "+want)
	}
}

// TestAfterPendingGoesByExportedFields rebuilds each error as a merchant's test would.
func TestAfterPendingGoesByExportedFields(t *testing.T) {
	charge := func(c *dana.Client) error { _, err := c.CreateScheduledPayment(t.Context(), payment()); return err }
	cancel := func(c *dana.Client) error { _, err := methodNamed("CancelPayment").do(t.Context(), c); return err }
	_, settled := scripted(t, absent, silent, noFunds, absent, silent).SettleScheduledPayment(t.Context(), payment())
	nowhere := clientAt("http://127.0.0.1:1", once)
	for name, tt := range map[string]struct {
		err  error
		want string
	}{
		"failed":                {charge(scripted(t, failure("PAYMENT_FAILED"))), "fail/new_order"},
		"closed":                {charge(scripted(t, failure("ORDER_IS_CLOSED"))), "fail/new_order"},
		"declined":              {charge(scripted(t, noFunds)), "pending/query"},
		"rejected for its risk": {charge(scripted(t, failure("REJECT_BY_RISK_CTL"))), "pending/query"},
		"throttled":             {charge(scripted(t, failure("REQUEST_TRAFFIC_EXCEED_LIMIT"))), "pending/resend"},
		"not sent":              {charge(nowhere), "pending/resend"},
		"a cancellation unsent": {cancel(nowhere), "pending/query"},
		"nothing to cancel":     {cancel(scripted(t, failure("ORDER_IS_CLOSED"))), "pending/query"},
		"settled":               {settled, "fail/check_funds"},
	} {
		var e *dana.Error
		require.ErrorAs(t, tt.err, &e)
		for _, err := range []error{e, &dana.Error{Op: e.Op, Disposition: e.Disposition, Action: e.Action, Result: e.Result}} {
			err = dana.AfterPending(err)
			assert.Equal(t, tt.want, fmt.Sprint(dana.DispositionOf(err), "/", dana.ActionOf(err)), name)
		}
	}
}

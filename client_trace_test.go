package dana_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// recorder notes each call that ended in the context that its start returned.
type recorder struct{ calls []dana.TraceCallEndData }

func (r *recorder) TraceCallStart(ctx context.Context, data dana.TraceCallStartData) context.Context {
	return context.WithValue(ctx, r, data)
}

func (r *recorder) TraceCallEnd(ctx context.Context, data dana.TraceCallEndData) {
	if ctx.Value(r) == data.TraceCallStartData {
		r.calls = append(r.calls, data)
	}
}

func TestEveryCallIsTracedOnce(t *testing.T) {
	for _, m := range methods {
		r := new(recorder)
		must(m.do(t.Context(), newGateway(t, false, success).client(dana.WithTracer(r))))
		_, _ = m.do(t.Context(), newGateway(t, false, echoes()["as the code"]).client(dana.WithTracer(r)))
		require.Len(t, r.calls, 2, m.name)
		assert.Equal(t, m.name+" 1 ", fmt.Sprint(r.calls[0].Op, " ", r.calls[0].Attempts, " ", r.calls[0].Disposition))
		assert.Positive(t, r.calls[0].Duration)
		assert.Equal(t, m.movesMoney, r.calls[1].Disposition == dana.Pending)
		assertNoSecret(t, m.name, shown(r.calls))
	}
}

func TestTraceSpeaksForTheWholeCall(t *testing.T) {
	r := new(recorder)
	client := func(script ...step) *dana.Client { return newGateway(t, false, script...).client(dana.WithTracer(r)) }
	_, _ = client(drop, noFunds).CreateScheduledPayment(t.Context(), payment())
	_, _ = client(absent, historyOf(paidRow), noFunds).SettleScheduledPayment(t.Context(), payment())
	_, _ = client(absent, silent, noFunds, absent, silent).SettleScheduledPayment(t.Context(), payment())
	_, _ = client(absent, silent).CheckCycle(t.Context(), cycleWith(1))
	_, _ = client(success).RefundPayment(t.Context(), dana.RefundPaymentRequest{})
	_ = client(failure("PARAM_ILLEGAL")).Ping(t.Context())
	var got []string
	for _, c := range r.calls {
		got = append(got, fmt.Sprintf("%s %s %d %s %s/%s", c.Op, c.Ref, c.Attempts, c.Code, c.Disposition, c.Action))
	}
	assert.Equal(t, []string{
		"CreateScheduledPayment trx-1-1 2 BALANCE_NOT_ENOUGH pending/query",
		"SettleScheduledPayment trx-1-1 3 SUCCESS /",
		"SettleScheduledPayment trx-1-1 5 BALANCE_NOT_ENOUGH fail/check_funds",
		"CheckCycle trx-1 2  /",
		"RefundPayment  0  fail/fix_request",
		"Ping  1 PARAM_ILLEGAL /",
	}, got)
}

func TestThrottle(t *testing.T) {
	full, allowed := errors.New("the limit is reached"), 1
	g := newGateway(t, false, drop)
	plain := g.client()
	client := must(plain.With(dana.WithThrottle(func(context.Context) error {
		if allowed--; allowed < 0 {
			return full
		}
		return nil
	})))
	for _, want := range []dana.Disposition{dana.Pending, dana.Retry} { // the first was sent once
		_, err := client.CreateScheduledPayment(t.Context(), payment())
		outcome(t, err, want, dana.ActionResend)
		require.ErrorIs(t, err, full)
		assert.Len(t, g.requests(), 1)
	}
	require.NotErrorIs(t, plain.Ping(t.Context()), full, "With leaves the original alone")
	_, err := plain.With(dana.WithThrottle(nil))
	require.ErrorContains(t, err, "WithThrottle was given nil")
}

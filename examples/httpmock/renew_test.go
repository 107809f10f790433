package renewal

import (
	"io"
	"testing"
	"time"

	"github.com/jarcoal/httpmock"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRenew(t *testing.T) {
	client, err := dana.NewClient(danatest.Config(), dana.WithRetry(dana.RetryPolicy{MaxDelay: time.Millisecond}))
	require.NoError(t, err)
	lost := httpmock.NewErrorResponder(io.ErrUnexpectedEOF)

	for name, tt := range map[string]struct {
		reply    httpmock.Responder
		want     State
		requests int
	}{
		"paid":                   {danatest.Success(), Paid, 1},
		"no funds":               {danatest.Failure("BALANCE_NOT_ENOUGH"), Declined, 1},
		"too early":              {danatest.Failure("SUBSCRIPTION_PAYMENT_NOT_READY"), Later, 1},
		"the id is taken":        {danatest.Failure("REPEAT_REQ_INCONSISTENT"), Unknown, 1},
		"DANA is down":           {httpmock.NewStringResponder(503, "unavailable"), Unknown, 3},
		"a lost reply, paid":     {lost.Then(danatest.Success()), Paid, 2},
		"a lost reply, declined": {lost.Then(danatest.Failure("BALANCE_NOT_ENOUGH")), Unknown, 2},
	} {
		t.Run(name, func(t *testing.T) {
			httpmock.Activate(t)
			httpmock.RegisterResponder("POST", danatest.PathCreateScheduledPayment, tt.reply)

			assert.Equal(t, tt.want, Renew(t.Context(), client, dana.Reminder{SubscriptionID: "sub-1", TransactionID: "trx-1"}))
			assert.Equal(t, tt.requests, httpmock.GetTotalCallCount())
		})
	}
}

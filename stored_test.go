package dana_test

import (
	"context"
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// The files in testdata/stored are what merchants have in their databases, and
// the bodies that those must keep giving. Add files; never change one.

func load[T any](t *testing.T, name string) (v T) {
	t.Helper()
	stored := fixture("stored/" + name + ".json")
	dec := json.NewDecoder(strings.NewReader(stored))
	dec.DisallowUnknownFields()
	require.NoError(t, dec.Decode(&v), name)
	assert.JSONEq(t, stored, string(must(json.Marshal(v))), name)
	return v
}

func checkStored[Q, R any](t *testing.T, name string, call func(*dana.Client, context.Context, Q) (R, error)) {
	t.Helper()
	req := load[Q](t, name)
	var storedAgain Q
	require.NoError(t, json.Unmarshal(must(json.Marshal(req)), &storedAgain))
	for _, req := range []Q{req, storedAgain} {
		g := newGateway(t, false, success)
		_, err := call(g.client(), t.Context(), req)
		require.NoError(t, err, name)
		assert.Equal(t, strings.TrimSpace(fixture("stored/"+name+".wire")), string(g.requests()[0].body), name)
	}
}

func TestStoredRequestsGiveTheSameBody(t *testing.T) {
	checkStored(t, "scheduled_payment", (*dana.Client).CreateScheduledPayment)
	checkStored(t, "scheduled_payment_minimal", (*dana.Client).CreateScheduledPayment)
	checkStored(t, "subscription", (*dana.Client).CreateSubscription)
	checkStored(t, "refund", (*dana.Client).RefundPayment)
	checkStored(t, "cancel", (*dana.Client).CancelPayment)
	checkStored(t, "cancel_by_acquirement", (*dana.Client).CancelPayment)
	checkStored(t, "card", (*dana.Client).TokenizationRecurring)
	checkStored(t, "unbind", (*dana.Client).Unbind)
	checkStored(t, "check_cycle", (*dana.Client).CheckCycle)
	checkStored(t, "call", (*dana.Client).Call)
}

func TestStoredValuesOpenWhole(t *testing.T) {
	assert.Equal(t, dana.Money{Minor: math.MaxInt64, Currency: "IDR"}, load[dana.Money](t, "money"))

	token := load[dana.Token](t, "token")
	assert.Equal(t, "stored-access-token stored-refresh-token", string(token.AccessToken+" "+token.RefreshToken))
	assert.WithinDuration(t, someTime.AddDate(1, 0, 0), token.AccessTokenExpiryTime, time.Duration(0))
}

package main

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// billOnce has one order declined and the next paid, and refunds a part of it.
func billOnce(t *testing.T, gateway *danatest.Server) *dana.CreateScheduledPaymentResponse {
	t.Helper()
	useVariables(t, gateway.Environ()...)
	client, token := gateway.Client(), gateway.NewCustomer(dana.IDR(30_000))
	cycle, err := gateway.NextCycle(gateway.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000)))
	require.NoError(t, err)
	req := dana.CreateScheduledPaymentRequest{SubscriptionID: cycle.SubscriptionID, TransactionID: cycle.TransactionID}
	req.Order = dana.Order{MerchantTransID: "invoice-1", Title: "Gold", Amount: dana.IDR(40_000)}
	_, err = client.CreateScheduledPayment(t.Context(), req)
	require.ErrorIs(t, err, dana.ErrBalanceNotEnough)
	req.Order = dana.Order{MerchantTransID: "invoice-2", Title: "Gold\x1b[2J\nplan", Amount: dana.IDR(25_000)}
	paid, err := client.CreateScheduledPayment(t.Context(), req)
	require.NoError(t, err)
	_, err = client.RefundPayment(t.Context(), dana.RefundPaymentRequest{MerchantRefundID: "goodwill", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: time.Now()})
	require.NoError(t, err)
	return paid
}

func TestHistory(t *testing.T) {
	gateway := startGateway(t)
	paid := billOnce(t, gateway)
	assert.Regexp(t, `^DATE +CYCLE .*\n.* invoice-2 +SUCCESS +IDR 25,000.00 .*\n.* invoice-1 +FAILED +- .* BALANCE_NOT_ENOUGH\n$`, execute(t, "history", paid.SubscriptionID).stdout)

	var rows []historyRow
	require.NoError(t, json.Unmarshal([]byte(execute(t, "history", paid.SubscriptionID, "--json").stdout), &rows))
	require.Len(t, rows, 2)
	assert.Equal(t, dana.IDR(25_000), rows[0].Amount)
	assert.Equal(t, paid.AcquirementID, rows[0].ExternalTransactionID)

	assert.Equal(t, ended{exitFailure, "", "dana history: DANA has no history under this id; check the id and DANA_ENVIRONMENT\n"}, execute(t, "history", "typo"))
}

func TestHistoryPrintsAllOrNothing(t *testing.T) {
	gateway := startGateway(t)
	paid := billOnce(t, gateway)
	for range 50 {
		_, err := gateway.NextCycle(paid.SubscriptionID)
		require.NoError(t, err)
	}
	assert.Contains(t, execute(t, "history", paid.SubscriptionID).stdout, "invoice-1", "it is on the second page")

	gateway.SetQuirks(danatest.QuirkHistoryIgnoresPage)
	got := execute(t, "history", paid.SubscriptionID)
	assert.Equal(t, exitFailure, got.status)
	assert.Empty(t, got.stdout)
	assert.Contains(t, got.stderr, "incomplete")
}

func TestPayment(t *testing.T) {
	gateway := startGateway(t)
	paid := billOnce(t, gateway)
	got := execute(t, "payment", "invoice-2")
	assert.Regexp(t, fmt.Sprintf(`(?s)Acquirement id +%s\nTitle +Gold \[2J plan\nStatus +SUCCESS\nAmount +IDR 25,000.00\n.*Refund +IDR 5,000.00 +SUCCESS .* goodwill\n$`, paid.AcquirementID), got.stdout)
	assert.Equal(t, got, execute(t, "payment", "--acquirement", paid.AcquirementID))

	var details paymentDetails
	require.NoError(t, json.Unmarshal([]byte(execute(t, "payment", "invoice-2", "--json").stdout), &details))
	assert.Equal(t, dana.PaymentSuccess, details.Status)
	require.Len(t, details.Refunds, 1)
	assert.Equal(t, dana.IDR(5_000), details.Refunds[0].Amount)

	gateway.Inject(danatest.PathQueryRefunds, danatest.Fault{Code: "ACCESS_DENIED"})
	got = execute(t, "payment", "invoice-2", "--json")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.stdout, `"refunds": null`)

	gateway.SetQuirks(danatest.QuirkQueryBlind)
	got = execute(t, "payment", "invoice-2")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.stderr, "does not prove it unpaid")
}

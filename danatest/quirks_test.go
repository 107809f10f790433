package danatest_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func (w world) query(id string) string {
	order, err := w.client.QueryPayment(w.t.Context(), dana.QueryPaymentRequest{MerchantTransID: id})
	if e := new(dana.Error); errors.As(err, &e) {
		return e.Code
	}
	return string(order.Status)
}

// row returns a field of the history's nth row, or the code that refuses it.
func (w world) row(r dana.Reminder, n int, field func(dana.Transaction) string) string {
	page, err := w.client.QueryTransactions(w.t.Context(), dana.QueryTransactionsRequest{SubscriptionID: r.SubscriptionID, PageNum: n, PageSize: 1})
	if e := new(dana.Error); errors.As(err, &e) {
		return e.Code
	}
	return field(page.Transactions[0])
}

// TestQuirks makes the same observation without a quirk and with it, of a cycle
// that has been charged once.
func TestQuirks(t *testing.T) {
	type probe func(world, dana.Reminder) string
	thrice := func(p probe) probe {
		return func(w world, r dana.Reminder) string { return p(w, r) + " " + p(w, r) + " " + p(w, r) }
	}
	query := func(w world, r dana.Reminder) string { return w.query(r.TransactionID + "-1") }
	row := func(field func(dana.Transaction) string) probe {
		return func(w world, r dana.Reminder) string { return w.row(r, 1, field) }
	}
	status := func(tx dana.Transaction) string { return string(tx.Status) }
	card := func(w world, _ dana.Reminder) string {
		_, err := w.client.TokenizationRecurring(w.t.Context(), dana.TokenizationRecurringRequest{
			UserID: "u", TokenID: 1, Reason: "r", MerchantReference: "m", Amount: dana.Money{Minor: 3050, Currency: "USD"},
		})
		return fmt.Sprint(w.Ledger()[1].Amount, " ", dana.DispositionOf(err))
	}

	var current []danatest.Quirk // of the observation that is being made
	tests := map[danatest.Quirk]struct {
		observe       probe
		without, with string
	}{
		danatest.QuirkQueryBlind:             {thrice(query), "SUCCESS SUCCESS SUCCESS", "ORDER_NOT_EXISTS ORDER_NOT_EXISTS ORDER_NOT_EXISTS"},
		danatest.QuirkQueryLate:              {thrice(query), "SUCCESS SUCCESS SUCCESS", "ORDER_NOT_EXISTS ORDER_NOT_EXISTS SUCCESS"},
		danatest.QuirkQueryRefused:           {query, "SUCCESS", "ACCESS_DENIED"},
		danatest.QuirkAbsenceUnnamed:         {func(w world, _ dana.Reminder) string { return w.query("none") }, "ORDER_NOT_EXISTS", "PARAM_ILLEGAL"},
		danatest.QuirkHistoryLate:            {thrice(row(status)), "SUCCESS SUCCESS SUCCESS", "INIT INIT SUCCESS"},
		danatest.QuirkHistoryRefused:         {row(status), "SUCCESS", "ACCESS_DENIED"},
		danatest.QuirkHistoryWithoutOrderIDs: {row(func(tx dana.Transaction) string { return tx.MerchantTransID }), "trx-000003-1", ""},
		danatest.QuirkHistoryInRupiah:        {row(func(tx dana.Transaction) string { return tx.Amount.String() }), "IDR 25,000.00", "IDR 250.00"},
		danatest.QuirkHistoryRenamesCycles:   {row(func(tx dana.Transaction) string { return tx.TransactionID }), "trx-000003", "row-of-trx-000003"},
		danatest.QuirkHistoryIgnoresPage: {func(w world, r dana.Reminder) string {
			must(w.NextCycle(r.SubscriptionID))
			return w.row(r, 2, status)
		}, "SUCCESS", "INIT"},
		danatest.QuirkHistoryBareInit: {func(w world, r dana.Reminder) string {
			w.SetQuirks(append(current, danatest.QuirkSuccessAwaitsCheckout)...)
			_ = w.pay(charge(r, 2, 25_000)) // it stays in progress
			return w.row(r, 1, func(tx dana.Transaction) string {
				return fmt.Sprint(tx.Status, "/", tx.MerchantTransID, "/", tx.BizOrderID, "/", tx.ExternalTransactionID)
			})
		}, "INIT/trx-000003-2/acq-000005/acq-000005", "INIT///"},
		danatest.QuirkRepeatChargesAgain: {func(w world, r dana.Reminder) string {
			return fmt.Sprint(w.pay(charge(r, 1, 25_000)), " ", len(w.Ledger()))
		}, "<nil> 1", "<nil> 2"},
		danatest.QuirkDeclineStaysOpen: {func(w world, r dana.Reminder) string {
			w.SetBalance(w.token, dana.IDR(0))
			declined := fmt.Sprint(dana.ActionOf(w.pay(charge(r, 2, 25_000))), " ", w.query(r.TransactionID+"-2"))
			w.SetBalance(w.token, dana.IDR(25_000))
			return declined + " " + w.query(r.TransactionID+"-2")
		}, "check_funds CLOSED CLOSED", "check_funds INIT SUCCESS"},
		danatest.QuirkSuccessAwaitsCheckout: {func(w world, r dana.Reminder) string {
			before := query(w, r)
			_, _ = w.Approve(w.URL + "/simulator/payment?acquirementId=acq-000004")
			return before + " " + query(w, r)
		}, "SUCCESS SUCCESS", "INIT SUCCESS"},
		danatest.QuirkRefundRepeats: {func(w world, _ dana.Reminder) string {
			for range 2 {
				must(w.client.RefundPayment(w.t.Context(), dana.RefundPaymentRequest{
					MerchantRefundID: "r", AcquirementID: w.Ledger()[0].AcquirementID, Amount: dana.IDR(5_000), AppliedTime: time.Unix(1, 0),
				}))
			}
			return w.Balance(w.token).String()
		}, "IDR 80,000.00", "IDR 85,000.00"},
		danatest.QuirkCardInCents:         {card, "USD 30.50 ", "USD 0.30 pending"},
		danatest.QuirkCardInOtherCurrency: {card, "USD 30.50 ", "HKD 30.50 pending"},
	}
	for _, quirk := range append(danatest.Quirks(), danatest.QuirkHistoryBareInit) {
		t.Run(string(quirk), func(t *testing.T) {
			tt := tests[quirk]
			observe := func(quirks ...danatest.Quirk) string {
				w := newWorld(t)
				current = quirks
				w.SetQuirks(quirks...)
				r := w.cycle()
				_ = w.pay(charge(r, 1, 25_000)) // one quirk leaves it pending
				return tt.observe(w, r)
			}
			assert.Equal(t, tt.without, observe())
			assert.Equal(t, tt.with, observe(quirk))
		})
	}
	assert.PanicsWithValue(t, "danatest: no quirk is named blind", func() { newWorld(t).SetQuirks("blind") })
}

func TestHistoryIsLateOnlyForTheOpenCycle(t *testing.T) {
	w := newWorld(t)
	w.SetQuirks(danatest.QuirkHistoryLate)
	r := w.cycle()
	require.NoError(t, w.pay(charge(r, 1, 25_000)))
	must(w.NextCycle(r.SubscriptionID))
	assert.Equal(t, "SUCCESS", w.row(r, 2, func(tx dana.Transaction) string { return string(tx.Status) }))
}

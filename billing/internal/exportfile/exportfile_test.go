package exportfile

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

var price = dana.IDR(25_000)

func written(t *testing.T, forExcel bool, entries ...billing.Entry) string {
	var out strings.Builder
	each := func(yield func(billing.Entry, error) bool) {
		for _, entry := range entries {
			if !yield(entry, nil) {
				return
			}
		}
	}
	require.NoError(t, Write(&out, each, forExcel))
	return out.String()
}

func TestFormats(t *testing.T) {
	t.Parallel()
	at := time.Date(2026, 12, 31, 17, 0, 0, 0, time.UTC)
	payment := billing.Entry{
		Kind: billing.EntryPayment, Time: at, Amount: price, CustomerID: "0812", SubscriptionID: "sub-1", Title: "Kopi, Crème",
		PeriodStart: at, PeriodEnd: at.AddDate(0, 1, 0), TransactionID: "trx-1", OrderID: "trx-1-1", AcquirementID: "20270101111212800110",
	}
	refund := billing.Entry{Kind: billing.EntryRefund, Time: at, Amount: dana.Money{Minor: 100050, Currency: "IDR"}, CustomerID: "=1+1", OrderID: "ticket-1", RefundID: "r-1"}

	assert.Equal(t, `time,kind,amount,currency,customerId,subscriptionId,title,periodStart,periodEnd,transactionId,orderId,acquirementId,refundId
2027-01-01 00:00:00,payment,25000,IDR,0812,sub-1,"Kopi, Crème",2027-01-01 00:00:00,2027-02-01 00:00:00,trx-1,trx-1-1,20270101111212800110,
2027-01-01 00:00:00,refund,-1000.50,IDR,'=1+1,,,,,,ticket-1,,r-1
`, written(t, false, payment, refund))
	assert.Equal(t, "\uFEFF"+strings.Join(header, ";")+"\r\n"+
		"2027-01-01 00:00:00;payment;25000;IDR;'0812;sub-1;Kopi, Crème;2027-01-01 00:00:00;2027-02-01 00:00:00;trx-1;trx-1-1;'20270101111212800110;\r\n"+
		"2027-01-01 00:00:00;refund;-1000,50;IDR;'=1+1;;;;;;ticket-1;;r-1\r\n", written(t, true, payment, refund))
}

// FuzzNoFormula splits a row at every delimiter that a spreadsheet might take.
func FuzzNoFormula(f *testing.F) {
	for _, text := range []string{"=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1", "a;=1", "a,=1", "a\n=1", `a";"=1`, ";;=1,-1", "\u00A0=1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		e := billing.Entry{Amount: price, CustomerID: text, SubscriptionID: text, Title: text, TransactionID: text, OrderID: text, AcquirementID: text, RefundID: text}
		for _, forExcel := range []bool{false, true} {
			for cell := range strings.FieldsFuncSeq(written(t, forExcel, e), func(r rune) bool { return strings.ContainsRune(",;\t\r\n", r) }) {
				cell = strings.TrimLeft(cell, "\" \u00A0")
				require.NotZero(t, strings.IndexAny(cell, "=+-@"), cell)
			}
		}
	})
}

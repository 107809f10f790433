// Package exportfile writes payments and refunds as CSV, for the command and the
// console. No cell can become a spreadsheet's formula.
package exportfile

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"strings"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
)

// Amount is negative for a refund.
func Amount(e billing.Entry) dana.Money {
	if e.Kind == billing.EntryRefund {
		e.Amount.Minor = -e.Amount.Minor
	}
	return e.Amount
}

var header = []string{
	"time", "kind", "amount", "currency", "customerId", "subscriptionId", "title",
	"periodStart", "periodEnd", "transactionId", "orderId", "acquirementId", "refundId",
}

// Write streams a header, and a row for each entry. forExcel writes for Indonesian
// Excel, with a byte-order mark, semicolons and a decimal comma.
func Write(out io.Writer, entries iter.Seq2[billing.Entry, error], forExcel bool) error {
	w, point, text := csv.NewWriter(out), ".", notFormula
	if forExcel {
		w.Comma, w.UseCRLF, point, text = ';', true, ",", notNumber
		if _, err := io.WriteString(out, "\uFEFF"); err != nil { // by which Excel knows UTF-8
			return err
		}
	}
	if err := w.Write(header); err != nil {
		return err
	}
	for e, err := range entries {
		number := strings.Replace(strings.TrimSuffix(Amount(e).Decimal(), ".00"), ".", point, 1)
		if err == nil {
			err = w.Write([]string{
				tools.DateTime(e.Time), string(e.Kind), number, e.Amount.Currency, text(e.CustomerID), text(e.SubscriptionID), text(e.Title),
				tools.DateTime(e.PeriodStart), tools.DateTime(e.PeriodEnd), text(e.TransactionID), text(e.OrderID), text(e.AcquirementID), text(e.RefundID),
			})
		}
		if err != nil {
			return err
		}
	}
	w.Flush()
	return w.Error()
}

var (
	control = regexp.MustCompile(`\p{Cc}`)
	// formulaStart also looks behind a comma or a semicolon, since a spreadsheet that
	// expects the other delimiter starts a cell there, whatever the quotes say.
	formulaStart = regexp.MustCompile(`(^|[,;])([\p{Z}"]*[=+\-@＝＋－＠])`)
	// changedNumber is what a spreadsheet would round, or strip of its zeros.
	changedNumber = regexp.MustCompile(`^(\d{12,}|0\d+|\d+[eE]\d+)$`)
)

// notFormula keeps text on one line, and puts an apostrophe before whatever could start a formula.
func notFormula(text string) string {
	return formulaStart.ReplaceAllString(control.ReplaceAllString(text, " "), "$1'$2")
}

// notNumber is notFormula that also keeps a long or zero-padded id whole.
func notNumber(text string) string {
	if changedNumber.MatchString(text) {
		return "'" + text
	}
	return notFormula(text)
}

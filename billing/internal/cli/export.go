package cli

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"sync/atomic"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/exportfile"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/billing/internal/tz"
)

type exportCommand struct {
	Month   string `placeholder:"YYYY-MM" help:"The month, by Jakarta's calendar. The default is last month."`
	ExcelID bool   `name:"excel-id" help:"Write for Indonesian Excel: semicolons, a decimal comma, and an apostrophe before an id that it would take for a number."`
}

func (exportCommand) Help() string {
	return `Each payment and each accepted refund is a row, oldest first. A refund's amount is negative, so the column adds up to what you kept. The totals go to standard error.

    dana-billing export --month 2027-01 > january.csv`
}

func (c exportCommand) Run(ctx context.Context, s *session) error {
	const layout = "2006-01"
	from, err := time.ParseInLocation(layout, c.Month, tz.Jakarta)
	if err != nil && c.Month != "" {
		return usageError{fmt.Errorf("--month must be a year and a month such as 2027-01, not %q", c.Month)}
	}
	if c.ExcelID && s.JSON {
		return usageError{errors.New("--excel-id and --json exclude each other")}
	}
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		if now := e.Now().In(tz.Jakarta); c.Month == "" {
			from = time.Date(now.Year(), now.Month()-1, 1, 0, 0, 0, 0, tz.Jakarta)
		}
		to := from.AddDate(0, 1, 0)
		var sum totals
		entries := sum.add(e.Entries(ctx, from, to))
		stop := s.showProgress(func() string { return fmt.Sprintf("Wrote %d rows.", sum.rows.Load()) })
		if s.JSON {
			err = printJSONArray(s.Out, entries, viewEntry)
		} else {
			err = exportfile.Write(s.Out, entries, c.ExcelID)
		}
		if stop(); err != nil {
			return fmt.Errorf("the export is incomplete: %w", err)
		}
		s.note("%s has %s of %v in all, and %s of %v.", from.Format(layout),
			tools.Count(sum.payments, "payment"), dana.Money{Minor: sum.paid, Currency: "IDR"}, tools.Count(sum.refunds, "refund"), dana.Money{Minor: sum.refunded, Currency: "IDR"})
		if to.After(e.Now()) {
			s.note("The month is not over yet.")
		}
		s.warnIfEmpty(ctx, e)
		return nil
	})
}

type totals struct {
	rows              atomic.Int64
	payments, refunds int
	paid, refunded    int64 // in hundredths
}

// add counts entries as they pass.
func (t *totals) add(entries iter.Seq2[billing.Entry, error]) iter.Seq2[billing.Entry, error] {
	return func(yield func(billing.Entry, error) bool) {
		for entry, err := range entries {
			switch t.rows.Add(1); entry.Kind {
			case billing.EntryPayment:
				t.payments, t.paid = t.payments+1, t.paid+entry.Amount.Minor
			case billing.EntryRefund:
				t.refunds, t.refunded = t.refunds+1, t.refunded+entry.Amount.Minor
			}
			if !yield(entry, err) {
				return
			}
		}
	}
}

type entryView struct {
	Time           instant           `json:"time"`
	Kind           billing.EntryKind `json:"kind"`
	Amount         dana.Money        `json:"amount"`
	CustomerID     string            `json:"customerId"`
	SubscriptionID string            `json:"subscriptionId"`
	Title          string            `json:"title"`
	PeriodStart    instant           `json:"periodStart,omitzero"`
	PeriodEnd      instant           `json:"periodEnd,omitzero"`
	TransactionID  string            `json:"transactionId"`
	OrderID        string            `json:"orderId,omitempty"`
	AcquirementID  string            `json:"acquirementId,omitempty"`
	RefundID       string            `json:"refundId,omitempty"`
}

func viewEntry(e billing.Entry) any {
	return entryView{
		instant{e.Time}, e.Kind, exportfile.Amount(e), e.CustomerID, e.SubscriptionID, e.Title,
		instant{e.PeriodStart}, instant{e.PeriodEnd}, e.TransactionID, e.OrderID, e.AcquirementID, e.RefundID,
	}
}

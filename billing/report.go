package billing

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/store"
	"github.com/dana/dana/billing/internal/tz"
)

// EntryKind is the way in which an [Entry] moved money.
type EntryKind string

// The kinds of Entry.
const (
	EntryPayment EntryKind = "payment"
	EntryRefund  EntryKind = "refund"
)

// Entry is a payment or an accepted refund, as the books have it.
type Entry struct {
	Kind EntryKind
	// Time is the invoice's PaidTime, or the refund's AcceptedTime.
	Time time.Time
	// Amount is positive, whichever way the money went.
	Amount dana.Money

	CustomerID, SubscriptionID, Title, TransactionID string
	// OrderID is the MerchantTransID of the order that paid, or your id for the refund.
	OrderID string
	// AcquirementID is DANA's id for the payment, and is empty for one by other means.
	AcquirementID string
	// RefundID is DANA's id for a refund, if that is known.
	RefundID string

	PeriodStart, PeriodEnd time.Time
}

func entryFrom(kind EntryKind, e *store.Entry) Entry {
	return Entry{
		Kind: kind, Time: e.Time, Amount: e.Amount, CustomerID: e.CustomerID, SubscriptionID: e.SubscriptionID, Title: e.Title,
		TransactionID: e.TransactionID, OrderID: e.OrderID, AcquirementID: e.AcquirementID, RefundID: e.RefundID,
		PeriodStart: e.PeriodStart, PeriodEnd: e.PeriodEnd,
	}
}

// Entries walks the payments and refunds from one time up to another, oldest first,
// to their end or to one error. It holds only a few hundred in memory. The second
// payment of a cycle has a [FlagPaidTwice] instead of an entry.
func (e *Engine) Entries(ctx context.Context, from, to time.Time) iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		nextPayment, stopPayments := iter.Pull2(e.store.Payments(ctx, from, to))
		defer stopPayments()
		nextRefund, stopRefunds := iter.Pull2(e.store.AcceptedRefunds(ctx, from, to))
		defer stopRefunds()

		payment, err, _ := nextPayment()
		var refund *store.Entry
		if err == nil {
			refund, err, _ = nextRefund()
		}
		for err == nil && (payment != nil || refund != nil) {
			var entry Entry
			if refund == nil || payment != nil && !payment.Time.After(refund.Time) {
				entry = entryFrom(EntryPayment, payment)
				payment, err, _ = nextPayment()
			} else {
				entry = entryFrom(EntryRefund, refund)
				refund, err, _ = nextRefund()
			}
			if !yield(entry, nil) {
				return
			}
		}
		if err != nil {
			yield(Entry{}, wrap("Entries", err))
		}
	}
}

// DayTotal is what was collected and declined on one day.
type DayTotal struct {
	// Day is the midnight in Jakarta at which it starts.
	Day time.Time
	// Declines counts orders, for as long as their events are kept.
	Payments, Declines  int
	Collected, Declined dana.Money
}

// DailyTotals returns a total for each of Jakarta's days from one time up to another,
// empty days too. It takes at most 400 days.
func (e *Engine) DailyTotals(ctx context.Context, from, to time.Time) ([]DayTotal, error) {
	year, month, day := from.In(tz.Jakarta).Date()
	start := time.Date(year, month, day, 0, 0, 0, 0, tz.Jakarta)
	if to.After(start.AddDate(0, 0, 400)) {
		return nil, wrap("DailyTotals", fmt.Errorf("%w: it takes at most 400 days", ErrInvalid))
	}
	var totals []DayTotal
	end := start
	for ; end.Before(to); end = end.AddDate(0, 0, 1) {
		totals = append(totals, DayTotal{Day: end, Collected: dana.IDR(0), Declined: dana.IDR(0)})
	}
	paid, declined, err := e.store.DailySums(ctx, start, end)
	if err != nil {
		return nil, wrap("DailyTotals", err)
	}
	for _, sum := range paid {
		totals[sum.Day].Payments, totals[sum.Day].Collected.Minor = sum.Count, sum.Amount.Minor
	}
	for _, sum := range declined {
		totals[sum.Day].Declines, totals[sum.Day].Declined.Minor = sum.Count, sum.Amount.Minor
	}
	return totals, nil
}

package rule

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dana/dana"
)

// ServiceInvoice is an invoice as the billing service, the first release's program,
// stored it. That program had only text, so this file has to read it.
type ServiceInvoice struct {
	TransactionID              string
	State                      InvoiceState
	OrderNumber                int
	Request                    dana.CreateScheduledPaymentRequest
	DueTime, SentAt, ChangedAt time.Time
	Reason                     string
	Action                     dana.Action
	PaidOrder, AcquirementID   string
}

// orderID is that of the order which paid, or else of the present one.
func (row *ServiceInvoice) orderID() string {
	return cmp.Or(row.PaidOrder, row.Request.Order.MerchantTransID)
}

// AdoptFromService starts the account of one of the service's subscriptions.
func (a *Account) AdoptFromService(in Import, rows []*ServiceInvoice, flags []*Flag) {
	a.CreateImported(in)
	a.Flags = FlagsOfService(flags, rows, a.Now)
	for _, row := range rows {
		a.Invoices = append(a.Invoices, a.adoptInvoice(row))
	}
	for _, f := range a.Flags {
		if f.Kind == FlagNoInvoice {
			a.Sub.History.Missed = append(a.Sub.History.Missed, f.TransactionID)
		}
	}
	a.Upgrade()
}

// adoptInvoice keeps every order under its id, and assumes the worst of what the
// service did not record.
func (a *Account) adoptInvoice(row *ServiceInvoice) *Invoice {
	sent := row.Request.Order
	inv := &Invoice{
		SubscriptionID: a.Sub.ID, TransactionID: row.TransactionID, OrderPrefix: row.TransactionID, State: row.State,
		OrderID: row.orderID(), Amount: sent.Amount, AcquirementID: row.AcquirementID, Action: row.Action, Reason: row.Reason,
		CreatedTime: row.ChangedAt, DueTime: row.DueTime,
	}
	// The service kept no reminder's time. That of the latest order is the nearest.
	inv.Retries, inv.Times = row.OrderNumber-1, []int64{row.DueTime.UnixMilli()}

	// A scheduled order has been sent only if that was after it fell due.
	placed := row.OrderNumber
	if inv.State == InvoiceScheduled && row.SentAt.Before(inv.DueTime) {
		placed--
	}
	if utf8.RuneCountInString(sent.MerchantTransID) > MaxID { // the SDK has refused to send it
		inv.OrderPrefix, placed = HashedPrefix(inv.SubscriptionID, inv.TransactionID), 0
		if inv.Open() {
			inv.State, inv.OrderID = InvoiceScheduled, inv.NextOrderID()
		}
	}
	for n := 1; n <= placed; n++ {
		inv.Orders = append(inv.Orders, Order{
			ID: inv.NextOrderID(), Title: sent.Title, Amount: sent.Amount, SentAt: row.SentAt,
			Ended: n < row.OrderNumber || inv.State == InvoiceFailed,
		})
	}
	if inv.State == InvoicePaid {
		inv.PaidTime = row.ChangedAt
	}
	if inv.Open() {
		a.adoptOpenInvoice(inv, row)
	}
	return inv
}

func (a *Account) adoptOpenInvoice(inv *Invoice, row *ServiceInvoice) {
	var flagged, flaggedConflict bool
	for _, f := range a.Flags {
		if f.TransactionID == inv.TransactionID {
			flagged, flaggedConflict = true, flaggedConflict || f.Kind == FlagConflict
		}
	}
	// The service stored the arrival of a late reminder in place of its time.
	inv.NeedsEvidence = flagged || len(inv.Orders) > 0 || !inv.DueTime.After(row.ChangedAt)
	if inv.DueTime.After(a.Now) && JudgeTime(inv.DueTime, a.Now) != "" {
		inv.BadTime, inv.NeedsEvidence = TimeImplausible, true
	}
	o := inv.Current()
	if o == nil {
		return
	}
	inv.TriedAt, inv.TryAt = row.SentAt, a.Now
	if inv.State == InvoicePending {
		o.SentAt = a.Now // the service was still resending it
		o.UnansweredAt, o.Seen = row.ChangedAt, strings.Contains(inv.Reason, "PAYMENT_IN_PROCESS")
	}
	o.Taken = strings.Contains(inv.Reason, "REPEAT_REQ_INCONSISTENT") || strings.Contains(inv.Reason, "ORDER_NOT_CONSISTENT")
	if o.Taken || flaggedConflict {
		inv.State, inv.Conflict = InvoicePending, true
	}
}

// serviceReasons has the start of each reason that the service gave for a flag.
// Any other is a difference from the history.
var serviceReasons = map[string]FlagKind{
	"pending for too long":                        FlagStuck,
	"DANA does not confirm":                       FlagStuck,
	"no job is working":                           FlagStuck,
	"DANA's order does not match the invoice":     FlagConflict,
	"failed through no fault of the customer":     FlagFailed,
	"DANA has this cycle but there is no invoice": FlagNoInvoice,
	"not billed, as another":                      FlagNoInvoice,
	"a reminder came for an unknown subscription": FlagNoSubscription,
	"paid a second time":                          FlagPaidTwice,
	"order ":                                      FlagPaidLate,
	"DANA reports order":                          FlagWrongNotice,
}

// FlagsOfService gives the service's flags their kinds, their orders and their codes.
func FlagsOfService(stored []*Flag, rows []*ServiceInvoice, now time.Time) (flags []Flag) {
	for _, f := range stored {
		f.Kind, f.Time = FlagHistoryDiffers, now
		for start, kind := range serviceReasons {
			if strings.HasPrefix(f.Reason, start) {
				f.Kind = kind
			}
		}
		if i := slices.IndexFunc(rows, func(row *ServiceInvoice) bool { return row.TransactionID == f.TransactionID }); i >= 0 {
			f.OrderID = rows[i].orderID()
		}
		if second, ok := strings.CutPrefix(f.Reason, "paid a second time, by order "); ok {
			f.OrderID = second
		}
		if f.Reason == "the invoice is paid, but DANA shows no payment" {
			f.Code = "no_payment"
		}
		if hasKey(flags, f.FlagKey) { // it differs from another only in its wording
			f.Code = fmt.Sprint(f.Code, "-", len(flags))
		}
		flags = append(flags, *f)
	}
	return flags
}

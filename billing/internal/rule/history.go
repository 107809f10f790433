package rule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
)

// HistoryNotes is what a subscription remembers of the cycles in DANA's history
// that have no invoice. It is stored as JSON.
type HistoryNotes struct {
	// Read says that the history has been read once, which fixes Past.
	Read bool `json:"read,omitempty"`
	// ReadAt is when it was last read.
	ReadAt time.Time `json:"readAt,omitzero"`
	// Past are from before the subscription was imported.
	Past []string `json:"past,omitempty"`
	// Missed had no invoice at the last check. Their reminder may have been on its way.
	Missed []string `json:"missed,omitempty"`
	// InPause turned up in a pause, so that a lost reminder leaves nothing to collect.
	InPause []string `json:"inPause,omitempty"`
	// UnlistedPayments are those that notices have reported and the history has yet
	// to show. Any cycle may be the one that they paid.
	UnlistedPayments []UnlistedPayment `json:"strays,omitempty"`
	// PausedAt and ResumedAt enclose the latest pause.
	PausedAt  time.Time `json:"pausedAt,omitzero"`
	ResumedAt time.Time `json:"resumedAt,omitzero"`
}

// UnlistedPayment is a payment by an order that the engine did not send.
type UnlistedPayment struct {
	OrderID       string `json:"orderId,omitempty"`
	AcquirementID string `json:"acquirementId,omitempty"`
}

func (p UnlistedPayment) endsIn(row dana.Transaction) bool {
	sameOrder := p.OrderID != "" && p.OrderID == row.MerchantTransID
	samePayment := p.AcquirementID != "" && p.AcquirementID == row.ExternalTransactionID
	return row.Status != dana.TransactionInit && (sameOrder || samePayment)
}

// lists reports whether a check has found the cycle without an invoice.
func (h *HistoryNotes) lists(cycle string) bool {
	return slices.Contains(h.Missed, cycle) || slices.Contains(h.Past, cycle) || slices.Contains(h.InPause, cycle)
}

// inPause reports whether a cycle fell due in the latest pause, once that is over.
// DANA's times have whole seconds.
func (h *HistoryNotes) inPause(due time.Time) bool {
	return !due.Before(h.PausedAt) && due.Before(h.ResumedAt.Truncate(time.Second))
}

// shownCycle is the rows that the history has under one cycle's id.
type shownCycle struct {
	id       string
	rows     []dana.Transaction
	payments []dana.CyclePayment
}

// cyclesOf groups a history, and keeps its order: newest first.
func cyclesOf(rows []dana.Transaction) (cycles []*shownCycle) {
	byID := make(map[string]*shownCycle)
	for _, row := range rows {
		id := Storable(cmp.Or(row.TransactionID, row.MerchantTransID, row.ExternalTransactionID))
		if id == "" {
			continue
		}
		c := byID[id]
		if c == nil {
			c = &shownCycle{id: id}
			byID[id], cycles = c, append(cycles, c)
		}
		c.rows = append(c.rows, row)
		if row.Status == dana.TransactionSuccess {
			c.payments = append(c.payments, dana.CyclePayment{MerchantTransID: row.MerchantTransID, AcquirementID: row.ExternalTransactionID, Amount: row.Amount})
		}
	}
	return cycles
}

func (c *shownCycle) hasOrder(id string) bool {
	return id != "" && slices.ContainsFunc(c.rows, func(row dana.Transaction) bool { return row.MerchantTransID == id })
}

func (c *shownCycle) hasPayment(acquirementID string) bool {
	return acquirementID != "" && slices.ContainsFunc(c.rows, func(row dana.Transaction) bool { return row.ExternalTransactionID == acquirementID })
}

// date returns the start of the cycle's day, if that is given and is before today.
func (c *shownCycle) date(now time.Time) time.Time {
	day, err := time.ParseInLocation(time.DateOnly, c.rows[0].BizDate, tz.Jakarta)
	if err != nil || day.AddDate(0, 0, 1).After(now) {
		return time.Time{}
	}
	return day
}

// predates reports whether a cycle that the first reading shows without an invoice
// is from before the import. The newest one is not while it can still be charged.
func (c *shownCycle) predates(sub *Subscription, newest bool) bool {
	if day := c.rows[0].BizDate; sub.StaticAmount && day != "" {
		return day < sub.CreatedTime.In(tz.Jakarta).Format(time.DateOnly)
	}
	return !newest || !sub.StaticAmount && c.rows[0].Status != dana.TransactionInit
}

// invoiceOf finds a cycle's invoice: by its id, or else by an order or a payment.
func (a *Account) invoiceOf(c *shownCycle) *Invoice {
	// A first payment has its own invoice, even if its cycle had a reminder too.
	collected := a.findInvoice(func(inv *Invoice) bool {
		return inv.Collected && inv.State == InvoicePaid && (c.hasOrder(inv.TransactionID) || c.hasPayment(inv.AcquirementID))
	})
	if inv := cmp.Or(collected, a.Invoice(c.id)); inv != nil {
		return inv
	}
	return a.findInvoice(func(inv *Invoice) bool {
		return c.hasOrder(inv.OrderID) || c.hasPayment(inv.AcquirementID) ||
			slices.ContainsFunc(inv.Orders, func(o Order) bool { return c.hasOrder(o.ID) })
	})
}

// compare records what the history proves, and flags where it differs. It reports
// whether a cycle has turned up whose reminder may still be on its way.
func (a *Account) compare(rows []dana.Transaction, readAt time.Time) (newlyMissed bool) {
	notes, cycles := &a.Sub.History, cyclesOf(rows)
	notes.UnlistedPayments = slices.DeleteFunc(notes.UnlistedPayments, func(p UnlistedPayment) bool { return slices.ContainsFunc(rows, p.endsIn) })
	for _, c := range slices.Backward(cycles) {
		if a.Sub.AwaitsFirstPayment() && len(c.payments) > 0 {
			a.activateFromHistory(c.payments[0], c.date(a.Now))
		}
	}

	known := slices.Clone(a.Invoices)
	shown := make(map[*Invoice]*shownCycle)
	var want []Flag
	var missed []string
	for i, c := range slices.Backward(cycles) {
		if inv := a.invoiceOf(c); inv != nil {
			a.noteShown(inv, c, shown)
			continue
		}
		if !a.lacksInvoice(c, i == 0, len(missed) == 0 && a.dueBeforePause()) {
			continue
		}
		suspected := slices.Contains(notes.Missed, c.id)
		missed, newlyMissed = append(missed, c.id), newlyMissed || !suspected
		if suspected || a.Sub.Over() {
			key := FlagKey{TransactionID: c.id, SubscriptionID: a.Sub.ID, Kind: FlagNoInvoice}
			want = append(want, Flag{FlagKey: key, Reason: "DANA has this cycle but there is no invoice; its reminder may be lost"})
		}
	}
	for _, inv := range known {
		want = append(want, a.compareInvoice(inv, cmp.Or(shown[inv], new(shownCycle)), readAt)...)
	}
	a.replaceFlags(want, FlagNoInvoice, FlagHistoryDiffers, FlagHistoryUnreadable)
	notes.Read, notes.ReadAt, notes.Missed = true, readAt, missed
	return newlyMissed
}

// NoteHistoryIDs learns under which ids the history has the payments that DANA collected.
func (a *Account) NoteHistoryIDs(rows []dana.Transaction) {
	shown := make(map[*Invoice]*shownCycle)
	for _, c := range cyclesOf(rows) {
		if inv := a.invoiceOf(c); inv != nil {
			a.noteShown(inv, c, shown)
		}
	}
}

// noteShown ties a cycle of the history to its invoice. A second invoice under the
// cycle's id would book the same payment again.
func (a *Account) noteShown(inv *Invoice, c *shownCycle, shown map[*Invoice]*shownCycle) {
	if older := shown[inv]; older != nil {
		c.rows, c.payments = append(c.rows, older.rows...), append(c.payments, older.payments...)
	}
	shown[inv], inv.Unconfirmed = c, false
	if !inv.Collected || c.id == inv.TransactionID {
		return
	}
	inv.HistoryID = c.id
	switch second := a.Invoice(c.id); {
	case second == nil:
	case second.paidOutside():
		a.raisePaidTwice(second, dana.CyclePayment{MerchantTransID: inv.OrderID})
	case second.Open() && len(second.Orders) == 0:
		a.endAsBookedOn(second, inv)
	}
}

// dueBeforePause reports whether a cycle is known to have been overdue when the latest pause began.
func (a *Account) dueBeforePause() bool {
	notes, due := &a.Sub.History, a.latestPeriodEnd()
	return a.Sub.Interval != dana.Interval{} && len(notes.InPause) == 0 && !due.IsZero() && due.Before(notes.PausedAt)
}

// lacksInvoice deals with a cycle that has no invoice, and reports whether it ought
// to have had one.
func (a *Account) lacksInvoice(c *shownCycle, newest, beforePause bool) bool {
	sub, notes := &a.Sub, &a.Sub.History
	suspected, paid := slices.Contains(notes.Missed, c.id), len(c.payments) > 0
	pausedSinceLastCheck := sub.State == SubscriptionPaused || notes.ResumedAt.After(notes.ReadAt)
	switch {
	case sub.AwaitsFirstPayment(), c.hasOrder(sub.SignupID), slices.Contains(notes.Past, c.id):
	case !notes.Read && c.predates(sub, newest) && (!suspected || paid):
		notes.Past = append(notes.Past, c.id)
	case sub.StaticAmount:
		a.recordShownDeduction(c)
	case paid:
		return true
	case sub.Over(), sub.Ending, slices.Contains(notes.InPause, c.id):
	case pausedSinceLastCheck && !suspected && !beforePause:
		notes.InPause = append(notes.InPause, c.id)
	default:
		return true
	}
	return false
}

// recordShownDeduction stores a cycle of a static amount, once DANA has paid or failed it.
func (a *Account) recordShownDeduction(c *shownCycle) {
	switch row := c.rows[0]; {
	case len(c.payments) > 0:
		a.recordDeduction(c.id, c.payments[0], c.date(a.Now))
	case row.Status == dana.TransactionFailed:
		inv := a.addCollected(c.id, c.date(a.Now))
		inv.OrderID, inv.Action, inv.Reason = row.MerchantTransID, dana.ActionCheckAccount, "DANA could not deduct it: "+row.FailureReason
		a.invoiceEvent(EventDeclined, inv)
		a.endInvoice(inv, stop{state: InvoiceFailed, action: inv.Action, reason: inv.Reason})
	}
}

// compareInvoice records the payments that an invoice has missed, and returns the
// flags for what still differs.
func (a *Account) compareInvoice(inv *Invoice, c *shownCycle, readAt time.Time) []Flag {
	if inv.State == InvoicePending { // its own job, or a person, weighs all the evidence
		return nil
	}
	if inv.Unconfirmed && inv.Open() && !readAt.Before(inv.CreatedTime) {
		a.endInvoice(inv, stop{state: InvoiceCancelled, cause: CauseUnknownCycle, reason: "a person asked for this cycle to be charged, but DANA's history does not have it"})
	}
	recorded := a.bookShownPayments(inv, c)
	switch {
	case inv.State != InvoicePaid:
	case recorded != nil && !sameAmount(recorded.Amount, inv.Amount):
		return []Flag{inv.flag(FlagHistoryDiffers, inv.OrderID, "amount", fmt.Sprintf("DANA shows %v paid, not %v", recorded.Amount, inv.Amount))}
	case recorded == nil && !inv.paidOutside() && readAt.Sub(inv.PaidTime) >= a.Policy.MaxWait: // or the history may be behind
		return []Flag{inv.flag(FlagHistoryDiffers, inv.OrderID, "no_payment", "the invoice is paid, but DANA shows no payment")}
	}
	return nil
}

// bookShownPayments returns the row that the invoice's payment accounts for, if there
// is one. Any other is a further payment.
func (a *Account) bookShownPayments(inv *Invoice, c *shownCycle) (recorded *dana.CyclePayment) {
	for _, p := range slices.Backward(c.payments) {
		fits := inv.State != InvoicePaid || inv.paidBy(p)
		onlyUnnamed := len(c.payments) == 1 && p.MerchantTransID == "" && !inv.paidOutside()
		if recorded != nil || !fits && !onlyUnnamed {
			a.raisePaidTwice(inv, p)
			continue
		}
		recorded = &p
		if fits {
			a.pay(inv, p)
		}
		if fits && inv.Cause == CauseMarkedPaid && !sameAmount(p.Amount, inv.Amount) {
			inv.Amount = p.Amount // a person gave no amount, and a refund must not exceed this one
		}
	}

	// A second payment has been undone, or has turned out to be the recorded one.
	if len(c.payments) == 0 && inv.paidOutside() || len(c.payments) == 1 && recorded != nil {
		a.clearFlags(func(f Flag) bool {
			return f.Kind == FlagPaidTwice && f.TransactionID == inv.TransactionID && slices.ContainsFunc(c.rows, func(row dana.Transaction) bool {
				return row.Status != dana.TransactionInit && (f.OrderID == row.MerchantTransID || f.OrderID == row.ExternalTransactionID)
			})
		})
	}
	return recorded
}

package billing

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// unbilledCycles is what a subscription remembers of the cycles in DANA's history
// that have no invoice. It is stored as JSON.
type unbilledCycles struct {
	// Read says that the history has been read once, which fixes Past.
	Read bool `json:"read,omitempty"`
	// Past are from before the subscription was imported.
	Past []string `json:"past,omitempty"`
	// Missed had no invoice at the last check. Their reminder may have been on its way.
	Missed []string `json:"missed,omitempty"`
	// Strays are the payments that notices have reported and the history has yet to
	// show. Any cycle may be the one that they paid.
	Strays []stray `json:"strays,omitempty"`
	// PausedAt and ResumedAt enclose the latest pause.
	PausedAt  time.Time `json:"pausedAt,omitzero"`
	ResumedAt time.Time `json:"resumedAt,omitzero"`
}

// stray is a payment by an order that the engine did not send.
type stray struct {
	OrderID       string `json:"orderId,omitempty"`
	AcquirementID string `json:"acquirementId,omitempty"`
}

func (p stray) endsIn(row dana.Transaction) bool {
	return row.Status != dana.TransactionInit &&
		(p.OrderID != "" && p.OrderID == row.MerchantTransID || p.AcquirementID != "" && p.AcquirementID == row.ExternalTransactionID)
}

// mayBePaid reports whether something is known that speaks against charging a cycle
// without evidence.
func (u *unbilledCycles) mayBePaid(cycle string) bool {
	return len(u.Strays) > 0 || slices.Contains(u.Missed, cycle) || slices.Contains(u.Past, cycle)
}

// inPause reports whether a cycle fell due in the latest pause, once that is over.
// DANA's times have whole seconds.
func (u *unbilledCycles) inPause(due time.Time) bool {
	return !due.Before(u.PausedAt) && due.Before(u.ResumedAt.Truncate(time.Second))
}

// checkSoon brings a subscription's next check forward.
func (s *store) checkSoon(sub *subscription) {
	if soon := s.now.Add(s.policy.MinWait); sub.wake.at.IsZero() || sub.wake.at.After(soon) || !sub.wake.at.After(s.now) {
		sub.wake.at = soon
		s.saveSubscription(sub)
	}
}

// tend does what a subscription's alarm stands for: its removal at DANA, or else a
// comparison with DANA's history. It moves no money.
func (e *Engine) tend(ctx context.Context, t task) error {
	s := e.read(ctx)
	sub := subscriptions.get(s, t.ID)
	switch {
	case sub == nil || !sub.wake.ringsFor(t):
		return s.err
	case sub.toRemove:
		return e.remove(ctx, sub)
	}
	rows, failure := call(ctx, e, e.history, sub.ID)
	if failure != nil {
		e.log.WarnContext(ctx, "a subscription's history could not be read", "subscription", sub.ID, "error", failure)
	}
	gone := !sub.over() && !sub.awaitsFirstPayment() && e.goneAtDANA(ctx, sub.ID)

	started := s.now
	return e.change(ctx, sub.ID, func(s *store, sub *subscription) error {
		undisturbed := sub.wake.ringsFor(t)
		var next time.Time
		if failure == nil {
			next = s.compare(sub, rows, started)
		} else {
			next = s.historyFailed(sub, failure)
		}
		if gone && !sub.over() {
			s.end(sub, SubscriptionEnded, "DANA does not have the subscription")
		}
		if undisturbed {
			sub.wake.at = next
		}
		s.saveSubscription(sub)
		return nil
	})
}

func (e *Engine) history(ctx context.Context, id string) (rows []dana.Transaction, err error) {
	for row, err := range e.background.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: id}) {
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// historyFailed flags a refusal at once and an outage in time, and returns when to try again.
func (s *store) historyFailed(sub *subscription, failure error) time.Time {
	sub.failingSince = cmp.Or(sub.failingSince, s.now)
	lasted := s.now.Sub(sub.failingSince)
	if dana.DispositionOf(failure) == dana.Retry && lasted < s.policy.ReviewAfter {
		return s.policy.nextTry(sub.failingSince, s.now)
	}
	s.raise(sub.CustomerID, Flag{Kind: FlagHistoryUnreadable, SubscriptionID: sub.ID, Reason: "DANA does not give the subscription's history"})
	if sub.over() {
		return time.Time{}
	}
	return s.now.Add(s.policy.CheckEvery)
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
		id := storable(cmp.Or(row.TransactionID, row.MerchantTransID, row.ExternalTransactionID))
		if id == "" {
			continue
		}
		c := byID[id]
		if c == nil {
			c = &shownCycle{id: id}
			byID[id], cycles = c, append(cycles, c)
		}
		if c.rows = append(c.rows, row); row.Status == dana.TransactionSuccess {
			c.payments = append(c.payments, dana.CyclePayment{MerchantTransID: row.MerchantTransID, AcquirementID: row.ExternalTransactionID, Amount: row.Amount})
		}
	}
	return cycles
}

func (c *shownCycle) hasOrder(id string) bool {
	return id != "" && slices.ContainsFunc(c.rows, func(row dana.Transaction) bool { return row.MerchantTransID == id })
}

// invoiceIn finds a cycle's invoice: by its id, or else by an order or a payment.
func (c *shownCycle) invoiceIn(all []*invoice) *invoice {
	// A first payment has its own invoice, even if its cycle had a reminder too.
	i := slices.IndexFunc(all, func(inv *invoice) bool {
		return inv.Collected && inv.State == InvoicePaid && c.hasOrder(inv.TransactionID)
	})
	if i < 0 {
		i = slices.IndexFunc(all, func(inv *invoice) bool { return inv.TransactionID == c.id })
	}
	if i < 0 {
		i = slices.IndexFunc(all, func(inv *invoice) bool {
			return c.hasOrder(inv.OrderID) || slices.ContainsFunc(c.rows, func(row dana.Transaction) bool {
				return inv.order(row.MerchantTransID) != nil || inv.AcquirementID != "" && inv.AcquirementID == row.ExternalTransactionID
			})
		})
	}
	if i < 0 {
		return nil
	}
	return all[i]
}

// jakarta is assumed to be the zone of a row's BizDate.
var jakarta = time.FixedZone("WIB", 7*60*60)

// predates reports whether a cycle that the first reading shows without an invoice
// is from before the import. The newest one is not while it can still be charged.
func (c *shownCycle) predates(sub *subscription, newest bool) bool {
	if day := c.rows[0].BizDate; sub.StaticAmount && day != "" {
		return day < sub.CreatedTime.In(jakarta).Format(time.DateOnly)
	}
	return !newest || !sub.StaticAmount && c.rows[0].Status != dana.TransactionInit
}

const reasonNoInvoice = "DANA has this cycle but there is no invoice; its reminder may be lost"

// compare records what the history proves and flags where it differs. It returns
// when to look again, which is never for a subscription that is over.
func (s *store) compare(sub *subscription, rows []dana.Transaction, readAt time.Time) time.Time {
	cycles := cyclesOf(rows)
	sub.failingSince = time.Time{}
	sub.cycles.Strays = slices.DeleteFunc(sub.cycles.Strays, func(p stray) bool { return slices.ContainsFunc(rows, p.endsIn) })
	for _, c := range slices.Backward(cycles) {
		if sub.awaitsFirstPayment() && len(c.payments) > 0 {
			p := c.payments[0]
			if sameAmount(p.Amount, sub.MinPrice) {
				p.Amount = sub.MinPrice
			}
			s.activate(sub, p)
		}
	}

	all := invoices.all(s, `WHERE subscription_id = $1`, sub.ID)
	shown := make(map[*invoice]*shownCycle)
	var want []Flag
	var missed []string
	for i, c := range cycles {
		inv := c.invoiceIn(all)
		suspected := slices.Contains(sub.cycles.Missed, c.id)
		switch {
		case inv != nil:
			if other := shown[inv]; other != nil {
				c.rows, c.payments = append(c.rows, other.rows...), append(c.payments, other.payments...)
			}
			shown[inv] = c
		case sub.awaitsFirstPayment(), c.hasOrder(sub.SignupID), slices.Contains(sub.cycles.Past, c.id):
		case !sub.cycles.Read && c.predates(sub, i == 0) && (!suspected || len(c.payments) > 0):
			sub.cycles.Past = append(sub.cycles.Past, c.id)
		case sub.StaticAmount:
			s.recordShown(sub, c)
		case sub.over() && len(c.payments) == 0:
		default:
			if missed = append(missed, c.id); suspected || sub.over() {
				want = append(want, Flag{Kind: FlagNoInvoice, SubscriptionID: sub.ID, TransactionID: c.id, Reason: reasonNoInvoice})
			}
		}
	}
	for _, inv := range all {
		want = append(want, s.compareInvoice(sub, inv, cmp.Or(shown[inv], new(shownCycle)), readAt)...)
	}
	s.setFlags(sub.CustomerID, want, `subscription_id = $1 AND kind IN ($2, $3, $4)`, sub.ID, FlagNoInvoice, FlagHistoryDiffers, FlagHistoryUnreadable)
	newlyMissed := slices.ContainsFunc(missed, func(id string) bool { return !slices.Contains(sub.cycles.Missed, id) })
	sub.cycles.Read, sub.cycles.Missed = true, missed

	switch {
	case sub.over():
		return time.Time{}
	case sub.awaitsFirstPayment() && readAt.Sub(sub.checkoutAt) > s.policy.RetryFor:
		sub.State = SubscriptionAbandoned
		s.announce(sub, EventAbandoned, "")
		return time.Time{}
	case sub.awaitsFirstPayment():
		return s.policy.nextTry(sub.checkoutAt, s.now)
	case newlyMissed, len(sub.cycles.Strays) > 0:
		return s.now.Add(min(s.policy.MaxWait, s.policy.CheckEvery))
	}
	return s.now.Add(s.policy.CheckEvery)
}

// recordShown stores a cycle of a static amount, once DANA has paid or failed it.
func (s *store) recordShown(sub *subscription, c *shownCycle) {
	switch row := c.rows[0]; {
	case len(c.payments) > 0:
		s.recordStatic(sub, c.id, c.payments[0])
	case row.Status == dana.TransactionFailed:
		inv := s.newInvoice(sub, c.id)
		inv.Collected, inv.OrderID, inv.Action, inv.Reason = true, row.MerchantTransID, dana.ActionCheckAccount, "DANA could not deduct it: "+row.FailureReason
		inv.note(EventDeclined)
		inv.end(InvoiceFailed, inv.Action, inv.Reason)
		s.saveInvoice(sub, inv)
	}
}

// compareInvoice records the payments that an invoice has missed, and returns the
// flags for what still differs.
func (s *store) compareInvoice(sub *subscription, inv *invoice, c *shownCycle, readAt time.Time) (want []Flag) {
	if inv.State == InvoicePending { // its own job, or a person, weighs all the evidence
		return nil
	}
	// The recorded payment accounts for one row, and any other is a further payment.
	var recorded *dana.CyclePayment
	before := inv.Invoice
	for _, p := range slices.Backward(c.payments) {
		if recorded == nil && (inv.State != InvoicePaid || inv.paidBy(p) || len(c.payments) == 1 && p.MerchantTransID == "") {
			if recorded = &p; inv.State != InvoicePaid || inv.paidBy(p) {
				inv.pay(p, s.now)
			}
			if inv.Reason == reasonMarkedPaid && inv.paidBy(p) && !sameAmount(p.Amount, inv.Amount) {
				inv.Amount = p.Amount // a person gave no amount, and a refund must not exceed this one
			}
			continue
		}
		name := cmp.Or(p.MerchantTransID, p.AcquirementID, "without an id")
		inv.findings = append(inv.findings, inv.paidTwice(name))
	}
	if inv.Invoice != before || len(inv.findings) > 0 {
		s.saveInvoice(sub, inv)
	}
	if inv.State != InvoicePaid {
		return nil
	}
	for _, row := range c.rows {
		if row.Status == dana.TransactionFailed && len(c.payments) == 1 { // a second payment has been undone
			s.setFlags(sub.CustomerID, nil, `transaction_id = $1 AND subscription_id = $2 AND kind = $3 AND order_id IN ($4, $5)`,
				inv.TransactionID, sub.ID, FlagPaidTwice, row.MerchantTransID, row.ExternalTransactionID)
		}
	}

	paidOutside := inv.Reason == reasonMarkedPaid && inv.AcquirementID == ""
	switch {
	case recorded != nil && !sameAmount(recorded.Amount, inv.Amount):
		want = append(want, inv.flag(FlagHistoryDiffers, inv.OrderID, fmt.Sprintf("DANA shows %v paid, not %v", recorded.Amount, inv.Amount)))
	case recorded == nil && !paidOutside && readAt.Sub(inv.PaidTime) >= s.policy.MaxWait: // or the history may be behind
		want = append(want, inv.flag(FlagHistoryDiffers, inv.OrderID, "the invoice is paid, but DANA shows no payment"))
	}
	return want
}

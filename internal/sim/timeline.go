package sim

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

// row is a line of a timeline: a call, a notice or a movement of money.
type row struct {
	ID, Kind       string
	Time           time.Time
	SubscriptionID string
	Title, Subject string
	// Outcome is the row's badge, and Tone its colour: good, warn, bad or plain.
	Outcome, Tone string
	Reason        string
	PaidTwice     bool
	Call          *call
	Notice        *simhook.Notice
}

// listRows fills in the timeline, newest first. Row ids carry the epoch, so that
// a row that is open in a browser is not taken for another after a reset.
func (v *page) listRows(state simhook.State, calls []call, epoch time.Time) {
	twice := make(map[string]bool)
	for _, sub := range state.Subscriptions {
		for _, c := range sub.Cycles {
			twice[c.TransactionID] = c.PaidTwice
		}
	}
	for _, c := range calls {
		if c.Refused {
			v.Refusals++
		}
		v.addRow(callRow(c), fmt.Sprint("call-", epoch.UnixMilli(), "-", c.serial))
	}
	for i, e := range state.Ledger {
		v.addRow(moneyRow(e, twice[e.TransactionID]), fmt.Sprint("money-", epoch.UnixMilli(), "-", i+1))
	}
	for _, n := range state.Notices {
		v.addRow(noticeRow(n), n.ID)
	}
	slices.SortStableFunc(v.Rows, func(a, b row) int { return a.Time.Compare(b.Time) })
	slices.Reverse(v.Rows)
	v.HiddenRows = max(0, len(v.Rows)-maxRows)
	v.Rows = v.Rows[:len(v.Rows)-v.HiddenRows]
}

func (v *page) addRow(r row, id string) {
	switch {
	case v.Selected != nil && r.SubscriptionID != v.Selected.ID:
	case v.OnlyRefused && (r.Call == nil || !r.Call.Refused):
	default:
		r.ID = id
		v.Rows = append(v.Rows, r)
	}
}

func callRow(c call) row {
	r := row{
		Kind: "call", Time: c.Time, SubscriptionID: c.SubscriptionID, Call: &c, Reason: c.Reason,
		Title: cmp.Or(callNames[c.Path], c.Path), Subject: c.MerchantTransID, Outcome: "success", Tone: "good",
	}
	switch f := cmp.Or(c.Fault, new(simhook.Fault)); {
	case c.Refused:
		r.Outcome, r.Tone = cmp.Or(c.Code, "refused"), "warn"
	case f.Drop:
		r.Outcome, r.Tone = "reply lost", "warn"
	case f.HTTPStatus != 0:
		r.Outcome, r.Tone = fmt.Sprint("HTTP ", f.HTTPStatus), "warn"
	case f.Code != "":
		r.Outcome, r.Tone = f.Code, "warn"
	}
	return r
}

var moneyTitles = map[danatest.EntryKind]string{
	danatest.EntryCharge: "Charged", danatest.EntryRefund: "Refunded",
	danatest.EntryCancellation: "Cancelled", danatest.EntryCardCharge: "Charged a card",
}

func moneyRow(e simhook.Entry, paidTwice bool) row {
	kind := danatest.EntryKind(e.Kind)
	r := row{
		Kind: "money", Time: e.Time, SubscriptionID: e.SubscriptionID,
		Title: moneyTitles[kind] + " " + e.Amount.String(), Subject: e.MerchantTransID,
	}
	if paidTwice && kind == danatest.EntryCharge {
		r.PaidTwice, r.Outcome, r.Tone = true, "paid twice", "bad"
	}
	return r
}

var noticeTitles = map[danatest.NoticeKind]string{
	danatest.NoticeReminder: "Reminder", danatest.NoticePaid: "Order paid", danatest.NoticeClosed: "Order closed",
	danatest.NoticeUnbound: "Customer unbound", danatest.NoticeCard: "Card callback",
}

func noticeRow(n simhook.Notice) row {
	r := row{
		Kind: "notice", Time: n.Time, SubscriptionID: n.SubscriptionID, Notice: &n, Reason: n.Error,
		Title: noticeTitles[danatest.NoticeKind(n.Kind)], Subject: cmp.Or(n.MerchantTransID, n.TransactionID), Outcome: n.Status, Tone: "plain",
	}
	switch n.Status {
	case simhook.Acknowledged:
		r.Tone = "good"
	case simhook.Failed, simhook.Blocked:
		r.Tone = "warn"
	case simhook.Withheld:
		r.Reason = "A fault replaced the call's reply, so this notice waits until you redeliver it."
	case simhook.Unsent:
		r.Reason = "No notification URL was set."
	}
	if n.Deliveries > 1 {
		r.Outcome += fmt.Sprintf(", sent %d times", n.Deliveries)
	}
	return r
}

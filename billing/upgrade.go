package billing

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dana/dana"
)

// serviceTables are those of the billing service, the program from which the engine
// was made. They are read once, when the engine's own are created.
type serviceTables struct {
	*store
	prefix string // what a table's name starts with, once it is set aside
}

// serviceColumns tell the service's tables from a merchant's of the same names.
var serviceColumns = map[string][]string{
	"subscriptions": {"id", "signup_id", "access_token", "title", "price_minor", "currency"},
	"flags":         {"transaction_id", "subscription_id", "reason", "dismissed"},
	"invoices": {
		"transaction_id", "subscription_id", "state", "order_number", "request", "due_at", "sent_at", "changed_at",
		"version", "reason", "action", "paid_order", "acquirement_id",
	},
}

// setServiceAside renames the service's tables, or returns nil if there are none.
// That also stops a service that is still running from sending another order.
func (s *store) setServiceAside() *serviceTables {
	hasColumn, schema := `SELECT 1 FROM pragma_table_info($1) WHERE name = $2`, ""
	if s.db.schema != "" {
		hasColumn = `SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass(quote_ident(current_schema()) || '.' || $1) AND attname = $2`
		s.scan(`SELECT COALESCE(quote_ident(current_schema()) || '.', '')`, nil, &schema)
	}
	for table, columns := range serviceColumns {
		for _, column := range columns {
			if !s.exists(hasColumn, table, column) {
				return nil
			}
		}
	}
	for _, table := range []string{"subscriptions", "invoices", "flags"} {
		s.exec(fmt.Sprintf(`ALTER TABLE %s%s RENAME TO upgraded_%[2]s`, schema, table))
	}
	s.exec(`CREATE INDEX upgraded_flags_subscription ON ` + schema + `upgraded_flags (subscription_id)`)
	// Jobs are made anew from the invoices. On PostgreSQL the old queue may be shared
	// with the merchant, and is left alone.
	if s.db.schema == "" {
		s.exec(`DELETE FROM river_job`)
	}
	return &serviceTables{s, schema + "upgraded_"}
}

// adopt copies everything, and then erases the plain tokens.
func (old *serviceTables) adopt() error {
	for after := ""; ; {
		type row struct {
			Subscription
			token dana.Secret
		}
		var batch []*row
		old.each(`SELECT id, signup_id, access_token, title, price_minor FROM `+old.prefix+`subscriptions WHERE id > $1 ORDER BY id LIMIT $2`,
			[]any{after, batchSize}, func() []any {
				r := new(row)
				batch = append(batch, r)
				return []any{&r.ID, &r.SignupID, &r.token, &r.Title, asMinor(&r.Price)}
			})
		if old.err != nil {
			return old.err
		}
		if len(batch) == 0 {
			break
		}
		for _, r := range batch {
			if err := old.adoptSubscription(r.Subscription, r.token); err != nil {
				return err
			}
		}
		after = batch[len(batch)-1].ID
	}
	old.adoptFlags(`NOT EXISTS (SELECT 1 FROM `+old.prefix+`subscriptions WHERE id = subscription_id)`, nil)
	old.exec(`UPDATE ` + old.prefix + `subscriptions SET access_token = ''`)
	return nil
}

// adoptSubscription gives a subscription a customer of the same id, since the
// service had none.
func (old *serviceTables) adoptSubscription(details Subscription, token dana.Secret) error {
	c := &customer{Customer: Customer{ID: details.ID, NeedsRebinding: token == ""}}
	if token != "" {
		c.tokenHash, c.savedHash = hashOf(token), hashOfWhole(dana.Token{AccessToken: token})
		if err := old.keys.seal(c, dana.Token{AccessToken: token}); err != nil {
			return err
		}
	}
	customers.insert(old.store, c)

	var rows []*serviceInvoice
	old.each(`SELECT transaction_id, state, order_number, request, due_at, sent_at, changed_at, reason, action, paid_order, acquirement_id FROM `+old.prefix+`invoices WHERE subscription_id = $1`,
		[]any{details.ID}, func() []any {
			r := &serviceInvoice{Invoice: Invoice{SubscriptionID: details.ID}}
			rows = append(rows, r)
			return []any{
				&r.TransactionID, &r.State, &r.orderNumber, asJSON(&r.request), asMillis(&r.DueTime), asMillis(&r.sentAt), asMillis(&r.changedAt),
				&r.Reason, &r.Action, &r.paidOrder, &r.AcquirementID,
			}
		})
	if old.err != nil {
		return old.err
	}
	found := old.adoptFlags(`subscription_id = $1`, rows, details.ID)

	details.CustomerID, details.State, details.CreatedTime = details.ID, SubscriptionActive, old.now
	sub := &subscription{Subscription: details, wake: alarm{at: old.now.Add(old.policy.CheckEvery)}}
	for _, f := range found {
		if f.Kind == FlagNoInvoice {
			sub.cycles.Missed = append(sub.cycles.Missed, f.TransactionID)
		}
	}
	subscriptions.insert(old.store, sub)
	old.armSubscription(sub)

	for _, row := range rows {
		inv := row.upgrade(old.now, slices.ContainsFunc(found, func(f *flag) bool { return f.TransactionID == row.TransactionID && f.Kind == FlagConflict }))
		inv.MustCheck = inv.MustCheck || slices.ContainsFunc(found, func(f *flag) bool { return f.TransactionID == row.TransactionID })
		if !invoices.insert(old.store, inv) {
			return fmt.Errorf("the invoice for cycle %q could not be copied", row.TransactionID)
		}
		old.armInvoice(inv)
	}
	return nil
}

type serviceInvoice struct {
	Invoice
	orderNumber       int
	request           dana.CreateScheduledPaymentRequest
	sentAt, changedAt time.Time
	paidOrder         string
}

// orderID is that of the order which paid, or else of the present one.
func (row *serviceInvoice) orderID() string {
	return cmp.Or(row.paidOrder, row.request.Order.MerchantTransID)
}

// upgrade keeps every order under its id, and assumes the worst of what the service
// did not record.
func (row *serviceInvoice) upgrade(now time.Time, flaggedConflict bool) *invoice {
	sent := row.request.Order
	inv := &invoice{Invoice: row.Invoice, prefix: row.TransactionID, version: 1}
	inv.OrderID, inv.Amount, inv.CreatedTime = row.orderID(), sent.Amount, row.changedAt
	inv.Retries, inv.Flagged = row.orderNumber-1, true

	// A scheduled order has been sent only if that was after it fell due.
	placed := row.orderNumber
	if inv.State == InvoiceScheduled && row.sentAt.Before(inv.DueTime) {
		placed--
	}
	if utf8.RuneCountInString(sent.MerchantTransID) > maxID { // the SDK has refused to send it
		inv.prefix, placed = hashedPrefix(inv.SubscriptionID, inv.TransactionID), 0
		if inv.open() {
			inv.State, inv.OrderID = InvoiceScheduled, inv.nextOrderID()
		}
	}
	for n := 1; n <= placed; n++ {
		inv.Orders = append(inv.Orders, order{
			ID: inv.nextOrderID(), Title: sent.Title, Amount: sent.Amount, SentAt: row.sentAt,
			Ended: n < row.orderNumber || inv.State == InvoiceFailed,
		})
	}
	if inv.State == InvoicePaid {
		inv.PaidTime = row.changedAt
	}
	if !inv.open() {
		return inv
	}

	// The service stored the arrival of a late reminder in place of its time.
	inv.MustCheck = placed > 0 || !inv.DueTime.After(row.changedAt)
	inv.Times, inv.wake.at, inv.reviewAt = []int64{toMillis(inv.DueTime)}, inv.DueTime, now
	if inv.DueTime.After(now.Add(farAhead)) {
		inv.BadTime, inv.MustCheck = reasonImplausible, true
	}
	if o := inv.current(); o != nil {
		inv.TriedAt, inv.wake.at = row.sentAt, now
		if inv.State == InvoicePending {
			o.SentAt = now // the service was still resending it
			o.UnansweredAt, o.Seen = row.changedAt, strings.Contains(inv.Reason, "PAYMENT_IN_PROCESS")
		}
		o.Taken = strings.Contains(inv.Reason, "REPEAT_REQ_INCONSISTENT") || strings.Contains(inv.Reason, "ORDER_NOT_CONSISTENT")
		if o.Taken || flaggedConflict {
			inv.State, inv.Conflict, inv.wake.at = InvoicePending, true, time.Time{}
		}
	}
	return inv
}

// serviceReasons has the start of each reason that the service gave for a flag.
// Any other is a difference from the history.
var serviceReasons = map[string]FlagKind{
	reasonStuck:               FlagStuck,
	"DANA does not confirm":   FlagStuck,
	"no job is working":       FlagStuck,
	reasonConflict:            FlagConflict,
	reasonFailed:              FlagFailed,
	reasonNoInvoice:           FlagNoInvoice,
	"not billed, as another":  FlagNoInvoice,
	reasonUnknownSubscription: FlagNoSubscription,
	"paid a second time":      FlagPaidTwice,
	"order ":                  FlagPaidLate,
	"DANA reports order":      FlagWrongNotice,
}

// adoptFlags copies the flags that match a condition, and names their invoice's order.
func (old *serviceTables) adoptFlags(condition string, rows []*serviceInvoice, args ...any) (found []*flag) {
	old.each(`SELECT transaction_id, subscription_id, reason, dismissed FROM `+old.prefix+`flags WHERE `+condition, args, func() []any {
		f := &flag{Flag: Flag{Kind: FlagHistoryDiffers, Time: old.now}}
		found = append(found, f)
		return []any{&f.TransactionID, &f.SubscriptionID, &f.Reason, &f.dismissed}
	})
	for _, f := range found {
		for start, kind := range serviceReasons {
			if strings.HasPrefix(f.Reason, start) {
				f.Kind = kind
			}
		}
		if i := slices.IndexFunc(rows, func(row *serviceInvoice) bool { return row.TransactionID == f.TransactionID }); i >= 0 {
			f.OrderID = rows[i].orderID()
		}
		if second, ok := strings.CutPrefix(f.Reason, "paid a second time, by order "); ok {
			f.OrderID = second
		}
		flags.insert(old.store, f)
	}
	return found
}

package store

import (
	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// A column that is added here is read, compared and written with the rest.

var millis = sqldb.AsMillis

func col(name string, field any) sqldb.Column { return sqldb.Column{Name: name, Field: field} }

func minor(m *dana.Money) sqldb.Codec[int64] {
	return sqldb.Codec[int64]{
		Encode: func() (int64, error) { return m.Minor, nil },
		Decode: func(n int64) error { *m = rule.Rupiah(n); return nil },
	}
}

var customers = sqldb.NewTable("customers", 1, func(c *rule.Customer) []sqldb.Column {
	return []sqldb.Column{
		col("id", &c.ID), col("key_id", &c.Token.KeyID), col("token", &c.Token.Text), col("token_hash", &c.TokenHash), col("saved_hash", &c.SavedHash),
		col("expires_at", millis(&c.TokenExpiryTime)), col("needs_rebinding", &c.NeedsRebinding),
		col("refresh_at", millis(&c.RefreshAt)), col("refreshing_till", millis(&c.RefreshingTill)), col("failing_since", millis(&c.FailingSince)),
		col("progress", sqldb.AsJSON(&c.CustomerProgress)), col("wake_at", millis(&c.WakeAt)), col("version", &c.Version),
	}
})

var subscriptions = sqldb.NewTable("subscriptions", 1, func(s *rule.Subscription) []sqldb.Column {
	return []sqldb.Column{
		col("id", &s.ID), col("customer_id", &s.CustomerID), col("signup_id", &s.SignupID), col("title", &s.Title), col("goods_id", &s.GoodsID),
		col("price", minor(&s.Price)), col("min_price", minor(&s.MinPrice)), col("max_price", minor(&s.MaxPrice)), col("static_amount", &s.StaticAmount),
		col("interval_unit", &s.Interval.Unit), col("interval_count", &s.Interval.Count), col("cycle_limit", &s.Cycles),
		col("state", &s.State), col("created_at", millis(&s.CreatedTime)), col("paid_through", millis(&s.PaidThrough)),
		col("checkout_url", &s.CheckoutURL), col("checkout_at", millis(&s.CheckoutAt)),
		col("check_at", millis(&s.CheckAt)), col("failing_since", millis(&s.FailingSince)), col("remove_at", millis(&s.RemoveAt)), col("denied_at", millis(&s.DeniedAt)),
		col("cycles", sqldb.AsJSON(&s.History)), col("progress", sqldb.AsJSON(&s.SubscriptionProgress)),
		col("review_at", millis(&s.ReviewAt)), col("wake_at", millis(&s.WakeAt)), col("version", &s.Version),
	}
})

var invoices = sqldb.NewTable("invoices", 2, func(i *rule.Invoice) []sqldb.Column {
	return []sqldb.Column{
		col("transaction_id", &i.TransactionID), col("subscription_id", &i.SubscriptionID), col("order_prefix", &i.OrderPrefix),
		col("state", &i.State), col("cause", &i.Cause), col("action", &i.Action), col("reason", &i.Reason),
		col("order_id", &i.OrderID), col("amount", minor(&i.Amount)), col("refunded", minor(&i.Refunded)), col("acquirement_id", &i.AcquirementID),
		col("created_at", millis(&i.CreatedTime)), col("due_at", millis(&i.DueTime)), col("paid_at", millis(&i.PaidTime)),
		col("period_start", millis(&i.PeriodStart)), col("period_end", millis(&i.PeriodEnd)),
		col("progress", sqldb.AsJSON(&i.InvoiceProgress)), col("try_at", millis(&i.TryAt)), col("wake_at", millis(&i.WakeAt)), col("version", &i.Revision),
	}
})

var refunds = sqldb.NewTable("refunds", 1, func(r *rule.Refund) []sqldb.Column {
	return []sqldb.Column{
		col("id", &r.ID), col("subscription_id", &r.SubscriptionID), col("transaction_id", &r.TransactionID),
		col("acquirement_id", &r.AcquirementID), col("refund_id", &r.RefundID), col("amount", minor(&r.Amount)), col("note", &r.Note),
		col("state", &r.State), col("cause", &r.Cause), col("reason", &r.Reason),
		col("created_at", millis(&r.CreatedTime)), col("accepted_at", millis(&r.AcceptedTime)), col("tried_at", millis(&r.TriedAt)),
		col("try_at", millis(&r.TryAt)), col("wake_at", millis(&r.WakeAt)),
	}
})

var flags = sqldb.NewTable("flags", 5, func(f *rule.Flag) []sqldb.Column {
	return []sqldb.Column{
		col("transaction_id", &f.TransactionID), col("subscription_id", &f.SubscriptionID), col("kind", &f.Kind), col("order_id", &f.OrderID), col("code", &f.Code),
		col("reason", &f.Reason), col("raised_at", millis(&f.Time)), col("dismissed", &f.Dismissed),
	}
})

var events = sqldb.NewTable("events", 1, func(e *Event) []sqldb.Column {
	return []sqldb.Column{
		col("position", &e.position), col("id", &e.ID), col("type", &e.Type), col("happened_at", millis(&e.Time)), col("operator", &e.Operator),
		col("customer_id", &e.CustomerID), col("subscription_id", &e.SubscriptionID), col("transaction_id", &e.TransactionID), col("order_id", &e.OrderID),
		col("amount", minor(&e.Amount)), col("action", &e.Action), col("flag", &e.Flag), col("reason", &e.Reason), col("wake_at", millis(&e.wakeAt)),
	}
})

// gatewayID is the key of the one row of gateways.
const gatewayID = "dana"

var gateways = sqldb.NewTable("gateway", 1, func(g *rule.Gateway) []sqldb.Column {
	return []sqldb.Column{
		col("id", new(gatewayID)), col("down_since", millis(&g.DownSince)), col("recovered_at", millis(&g.RecoveredAt)),
		col("suspect", &g.Suspect), col("last_witness", &g.LastWitness), col("wake_at", millis(&g.WakeAt)),
	}
})

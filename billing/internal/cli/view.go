package cli

import (
	"cmp"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/billing/internal/tz"
)

// The types in this file are the JSON that scripts read, so a member's name stays.

// instant is written in Jakarta's zone, whatever the machine's.
type instant struct{ time.Time }

func (t instant) MarshalJSON() ([]byte, error) { return t.In(tz.Jakarta).MarshalJSON() }

type subscriptionView struct {
	ID           string                    `json:"id"`
	CustomerID   string                    `json:"customerId"`
	SignupID     string                    `json:"signupId,omitempty"`
	State        billing.SubscriptionState `json:"state"`
	Title        string                    `json:"title"`
	GoodsID      string                    `json:"goodsId,omitempty"`
	Price        dana.Money                `json:"price"`
	MinPrice     dana.Money                `json:"minPrice,omitzero"`
	MaxPrice     dana.Money                `json:"maxPrice,omitzero"`
	StaticAmount bool                      `json:"staticAmount,omitempty"`
	Interval     dana.Interval             `json:"interval,omitzero"`
	CreatedTime  instant                   `json:"createdTime"`
	PaidThrough  instant                   `json:"paidThrough,omitzero"`
	CancelTime   instant                   `json:"cancelTime,omitzero"`
}

func viewSubscription(s billing.Subscription) subscriptionView {
	return subscriptionView{
		s.ID, s.CustomerID, s.SignupID, s.State, s.Title, s.GoodsID, s.Price, s.MinPrice, s.MaxPrice, s.StaticAmount, s.Interval,
		instant{s.CreatedTime}, instant{s.PaidThrough}, instant{s.CancelTime},
	}
}

var subscriptionTable = table[billing.Subscription]{
	heading: []string{"SUBSCRIPTION", "CUSTOMER", "STATE", "PRICE", "PAID THROUGH", "CANCELS", "TITLE"},
	columns: func(s billing.Subscription) []string {
		return []string{s.ID, s.CustomerID, string(s.State), s.Price.String(), tools.DateTime(s.PaidThrough), tools.DateTime(s.CancelTime), s.Title}
	},
	bare: func(s billing.Subscription) []string {
		return []string{s.ID, string(s.State), s.Price.String(), s.Title}
	},
	json: func(s billing.Subscription) any { return viewSubscription(s) },
}

type invoiceView struct {
	TransactionID  string               `json:"transactionId"`
	SubscriptionID string               `json:"subscriptionId"`
	State          billing.InvoiceState `json:"state"`
	OrderID        string               `json:"orderId,omitempty"`
	AcquirementID  string               `json:"acquirementId,omitempty"`
	Amount         dana.Money           `json:"amount"`
	Refunded       dana.Money           `json:"refunded,omitzero"`
	Action         dana.Action          `json:"action,omitempty"`
	Reason         string               `json:"reason,omitempty"`
	DueTime        instant              `json:"dueTime,omitzero"`
	PaidTime       instant              `json:"paidTime,omitzero"`
	PeriodStart    instant              `json:"periodStart,omitzero"`
	PeriodEnd      instant              `json:"periodEnd,omitzero"`
}

func viewInvoice(i billing.Invoice) invoiceView {
	return invoiceView{
		i.TransactionID, i.SubscriptionID, i.State, i.OrderID, i.AcquirementID, i.Amount, i.Refunded, i.Action, i.Reason,
		instant{i.DueTime}, instant{i.PaidTime}, instant{i.PeriodStart}, instant{i.PeriodEnd},
	}
}

var invoiceTable = table[billing.Invoice]{
	heading: []string{"CYCLE", "SUBSCRIPTION", "STATE", "AMOUNT", "PERIOD", "PAID", "ORDER", "PAYMENT", "REASON"},
	columns: func(i billing.Invoice) []string {
		period := ""
		if !i.PeriodStart.IsZero() {
			period = i.PeriodStart.In(tz.Jakarta).Format(time.DateOnly) + " to " + i.PeriodEnd.In(tz.Jakarta).Format(time.DateOnly)
		}
		return []string{i.TransactionID, i.SubscriptionID, string(i.State), i.Amount.String(), period, tools.DateTime(i.PaidTime), i.OrderID, i.AcquirementID, i.Reason}
	},
	bare: func(i billing.Invoice) []string {
		return []string{i.TransactionID, i.SubscriptionID, i.OrderID, i.Amount.String(), i.Action.String(), i.Reason}
	},
	json: func(i billing.Invoice) any { return viewInvoice(i) },
}

type refundView struct {
	ID             string              `json:"id"`
	TransactionID  string              `json:"transactionId"`
	SubscriptionID string              `json:"subscriptionId"`
	State          billing.RefundState `json:"state"`
	Amount         dana.Money          `json:"amount"`
	RefundID       string              `json:"refundId,omitempty"`
	Note           string              `json:"note,omitempty"`
	Reason         string              `json:"reason,omitempty"`
	CreatedTime    instant             `json:"createdTime"`
	AcceptedTime   instant             `json:"acceptedTime,omitzero"`
}

func viewRefund(r billing.Refund) refundView {
	return refundView{r.ID, r.TransactionID, r.SubscriptionID, r.State, r.Amount, r.RefundID, r.Note, r.Reason, instant{r.CreatedTime}, instant{r.AcceptedTime}}
}

var refundTable = table[billing.Refund]{
	heading: []string{"CYCLE", "SUBSCRIPTION", "REFUND", "STATE", "AMOUNT", "ACCEPTED", "AT DANA", "REASON"},
	columns: func(r billing.Refund) []string {
		return []string{r.TransactionID, r.SubscriptionID, r.ID, string(r.State), r.Amount.String(), tools.DateTime(r.AcceptedTime), r.RefundID, r.Reason}
	},
	bare: func(r billing.Refund) []string {
		return []string{r.TransactionID, r.SubscriptionID, r.ID, r.Amount.String(), string(r.State), r.Reason}
	},
	json: func(r billing.Refund) any { return viewRefund(r) },
}

type eventView struct {
	ID             string            `json:"id"`
	Type           billing.EventType `json:"type"`
	Time           instant           `json:"time"`
	CustomerID     string            `json:"customerId,omitempty"`
	SubscriptionID string            `json:"subscriptionId,omitempty"`
	TransactionID  string            `json:"transactionId,omitempty"`
	OrderID        string            `json:"orderId,omitempty"`
	Amount         dana.Money        `json:"amount,omitzero"`
	Action         dana.Action       `json:"action,omitempty"`
	Flag           billing.FlagKind  `json:"flag,omitempty"`
	Operator       string            `json:"operator,omitempty"`
	Reason         string            `json:"reason,omitempty"`
}

var eventTable = table[billing.Event]{
	heading: []string{"TIME", "TYPE", "CYCLE", "SUBSCRIPTION", "CUSTOMER", "ORDER", "AMOUNT", "OPERATOR", "REASON"},
	columns: func(e billing.Event) []string {
		return []string{tools.DateTime(e.Time), string(e.Type), e.TransactionID, e.SubscriptionID, e.CustomerID, e.OrderID, amount(e.Amount), e.Operator, e.Reason}
	},
	bare: func(e billing.Event) []string {
		return []string{e.Time.UTC().Format(time.RFC3339), string(e.Type), e.TransactionID, cmp.Or(e.SubscriptionID, e.CustomerID), e.OrderID, amount(e.Amount), e.Reason}
	},
	json: func(e billing.Event) any {
		return eventView{e.ID, e.Type, instant{e.Time}, e.CustomerID, e.SubscriptionID, e.TransactionID, e.OrderID, e.Amount, e.Action, e.Flag, e.Operator, e.Reason}
	},
}

type flagView struct {
	Kind           billing.FlagKind `json:"kind"`
	TransactionID  string           `json:"transactionId,omitempty"`
	SubscriptionID string           `json:"subscriptionId,omitempty"`
	OrderID        string           `json:"orderId,omitempty"`
	Time           instant          `json:"time"`
	Reason         string           `json:"reason"`
	Remedy         string           `json:"remedy"`
}

func viewFlag(f billing.Flag) flagView {
	return flagView{f.Kind, f.TransactionID, f.SubscriptionID, f.OrderID, instant{f.Time}, f.Reason, f.Kind.Remedy()}
}

var flagTable = table[billing.Flag]{
	heading: []string{"CYCLE", "SUBSCRIPTION", "KIND", "SINCE", "ORDER", "REASON"},
	columns: func(f billing.Flag) []string {
		return []string{f.TransactionID, f.SubscriptionID, string(f.Kind), tools.DateTime(f.Time), f.OrderID, f.Reason}
	},
	bare: func(f billing.Flag) []string {
		return []string{"flagged   " + cmp.Or(f.TransactionID, none) + " of " + cmp.Or(f.SubscriptionID, none) + ": " + f.Reason}
	},
	json: func(f billing.Flag) any { return viewFlag(f) },
}

type accessView struct {
	Active         bool                 `json:"active"`
	Reason         billing.AccessReason `json:"reason"`
	SubscriptionID string               `json:"subscriptionId,omitempty"`
	PaidThrough    instant              `json:"paidThrough,omitzero"`
	Until          instant              `json:"until,omitzero"`
	NextRenewal    instant              `json:"nextRenewal,omitzero"`
	Unpaid         invoiceView          `json:"unpaid,omitzero"`
}

func viewAccess(a billing.Access) accessView {
	return accessView{a.Active, a.Reason, a.SubscriptionID, instant{a.PaidThrough}, instant{a.Until}, instant{a.NextRenewal}, viewInvoice(a.Unpaid)}
}

// views never returns nil, which JSON would write as null.
func views[T, View any](items []T, view func(T) View) []View {
	all := make([]View, len(items))
	for i, item := range items {
		all[i] = view(item)
	}
	return all
}

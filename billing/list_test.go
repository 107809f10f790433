package billing

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/store"
)

func TestListingsArePaged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var cycles []string
	a := r.account(100_000)
	for range 3 {
		cycles = append(cycles, a.newCycle().cycle)
		r.account(0).newCycle()
		r.pass(0)
	}
	first := must(r.Invoices(r.ctx, Query{CustomerID: a.id, Limit: 2}))
	last := must(r.Invoices(r.ctx, Query{CustomerID: a.id, Limit: 2, After: first.Next}))
	for i, inv := range []Invoice{first.Items[0], first.Items[1], last.Items[0]} {
		assert.Equal(t, cycles[i], inv.TransactionID)
	}
	assert.Empty(t, last.Next)

	assert.Len(t, everything(t, r.Invoices, Query{InvoiceState: InvoiceScheduled, Limit: 1}), 3)
	assert.Len(t, everything(t, r.Subscriptions, Query{SubscriptionState: SubscriptionActive, Limit: 3}), 4)
	var trail []EventType
	for _, e := range everything(t, r.Events, Query{SubscriptionID: a.id, TransactionID: cycles[0], Limit: 1}) {
		trail = append(trail, e.Type)
	}
	assert.Equal(t, []EventType{EventScheduled, EventPaid}, trail)

	for _, q := range []Query{{After: "nonsense"}, {Limit: -1}, {InvoiceState: "payed"}, {SubscriptionState: SubscriptionActive}} {
		_, err := r.Invoices(r.ctx, q)
		require.ErrorIs(t, err, ErrInvalid)
	}
}

func TestListingsByTime(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.ok(r.SaveCustomer(r.ctx, "ayu", dana.Token{AccessToken: "token"}))
	oldest := []string{"c", "a", "b"}
	for _, id := range oldest {
		r.skip(time.Second)
		r.ok(r.Import(r.ctx, Subscription{ID: id, CustomerID: "ayu", Title: id, Price: price}))
		r.ok(r.onReminder(r.ctx, dana.Reminder{SubscriptionID: id, TransactionID: id}))
		r.ok(r.MarkPaid(r.ctx, id, id, id))
		must(r.Refund(r.ctx, RefundRequest{ID: id, SubscriptionID: id, TransactionID: id}))
	}
	for order, want := range map[SortOrder][]string{OldestFirst: oldest, NewestFirst: {"b", "a", "c"}} {
		q := Query{Sort: order, Limit: 1}
		assert.Equal(t, want, idsOf(t, r.Subscriptions, q, func(s Subscription) string { return s.ID }))
		assert.Equal(t, want, idsOf(t, r.Invoices, q, func(i Invoice) string { return i.SubscriptionID }))
		assert.Equal(t, want, idsOf(t, r.Refunds, q, func(r Refund) string { return r.ID }))
		assert.Equal(t, want, idsOf(t, r.Flags, q, func(f Flag) string { return f.SubscriptionID }))
		assert.Equal(t, want, slices.Compact(idsOf(t, r.Events, q, func(e Event) string { return e.SubscriptionID })))
	}
	byID := must(r.Invoices(r.ctx, Query{Limit: 1})).Next
	for _, q := range []Query{{Sort: "latest"}, {Sort: NewestFirst, After: byID}} {
		_, err := r.Invoices(r.ctx, q)
		require.ErrorIs(t, err, ErrInvalid)
	}
}

func idsOf[T any](t *testing.T, list func(context.Context, Query) (Page[T], error), q Query, id func(T) string) (ids []string) {
	for _, item := range everything(t, list, q) {
		ids = append(ids, id(item))
	}
	return ids
}

func TestFailedReadIsNotNotFound(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(0).newCycle()
	r.sql(`ALTER TABLE @invoices RENAME TO elsewhere`)
	_, errRead := r.Invoice(r.ctx, b.id, b.cycle)
	for _, err := range []error{errRead, r.Pause(r.ctx, b.id), r.onPaid(r.ctx, dana.PaymentNotice{MerchantTransID: "x-1"}), r.workInvoice(r.ctx, store.Task{ID: b.id})} {
		require.Error(t, err)
		require.NotErrorIs(t, err, ErrNotFound)
	}
}

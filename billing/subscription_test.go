package billing

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

var signup = SubscribeRequest{CustomerID: "ayu", SignupID: "signup-1", DeviceID: "phone", Title: "Gold plan", Price: price}

func (r *rig) subscribe(rupiah int64, changes ...func(*SubscribeRequest)) (*account, Checkout) {
	token, req := r.sim.NewCustomer(dana.IDR(rupiah)), signup
	for _, change := range changes {
		change(&req)
	}
	r.ok(r.SaveCustomer(r.ctx, req.CustomerID, dana.Token{AccessToken: token}))
	checkout := must(r.Subscribe(r.ctx, req))
	return &account{r, checkout.SubscriptionID, token}, checkout
}

func (a *account) state() SubscriptionState { return must(a.Subscription(a.ctx, a.id)).State }

func TestSubscribe(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"notice", "SNAP notice", "history"} {
		t.Run(way, func(t *testing.T) {
			r := newRig(t)
			r.sim.SetSNAPNotices(way == "SNAP notice")
			a, _ := r.subscribe(100_000)
			again := must(r.Subscribe(r.ctx, signup))
			assert.Equal(t, a.id, again.SubscriptionID)
			r.pass(time.Minute)
			assert.Equal(t, SubscriptionPending, a.state())

			must(r.sim.Approve(string(again.URL)))
			if way == "history" {
				r.pass(time.Minute)
			} else {
				r.redeliver(danatest.NoticePaid)
			}
			assert.Equal(t, SubscriptionActive, a.state())
			r.redeliver(danatest.NoticePaid)
			a.newCycle()
			r.pass(3 * day)

			assert.Len(t, r.heard(EventActivated), 1)
			assert.Len(t, r.heard(EventPaid), 2)
			first := must(r.Invoice(r.ctx, a.id, signup.SignupID))
			assert.Equal(t, []any{InvoicePaid, price, r.sim.Ledger()[0].AcquirementID}, []any{first.State, first.Amount, first.AcquirementID})
			r.flagged()
			_, err := r.Subscribe(r.ctx, signup)
			require.ErrorIs(t, err, ErrWrongState)
			assert.Equal(t, 1, r.sim.Requests(danatest.PathCreateSubscription))
		})
	}
}

func TestReminderOfTheFirstCycleDoesNotChargeItAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	b := &bill{a, r.sim.Ledger()[0].TransactionID, r.now()}
	b.remind(b.due)
	r.pass(2 * day)
	b.charged(signup.SignupID)
	assert.Equal(t, SubscriptionActive, a.state())
}

func TestAbandonedCheckout(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	r.skip(49 * time.Hour)
	r.pass(0)
	assert.Equal(t, SubscriptionAbandoned, a.state())
	assert.Zero(t, must(r.RunDue(r.ctx)))

	other := signup
	other.Price = dana.IDR(9000)
	_, err := r.Subscribe(r.ctx, other)
	require.ErrorIs(t, err, ErrInvalid)

	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	assert.Equal(t, SubscriptionActive, a.state())
}

func TestFirstPaymentAfterACancelIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(100_000)
	must(r.sim.Approve(string(checkout.URL)))
	r.ok(r.Cancel(r.ctx, a.id))
	r.pass(2 * day)
	assert.Equal(t, SubscriptionCancelled, a.state())
	r.flagged(FlagPaidLate)
}

func TestCancel(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	b, later := a.lostCycle(), &bill{a, "later", r.now()}
	b.remind(b.due.Add(day))
	r.ok(r.Cancel(r.ctx, a.id))
	b.is(InvoiceCancelled)
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA has removed it")

	r.ok(r.Cancel(r.ctx, a.id))
	a.save()
	later.remind(later.due)
	later.is(InvoiceCancelled)
	for _, err := range []error{r.Resume(r.ctx, a.id), r.Pause(r.ctx, a.id), r.Retry(r.ctx, a.id, b.cycle), r.SetPrice(r.ctx, a.id, price)} {
		require.ErrorIs(t, err, ErrWrongState)
	}
	require.ErrorIs(t, r.Cancel(r.ctx, "nothing"), ErrNotFound)
	r.pass(2 * day)
	assert.Len(t, r.heard(EventCancelled), 1)
	assert.Zero(t, r.sim.Requests(pathPay))
}

func TestCancelOutlastsAnOutage(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	r.sim.Inject(danatest.PathRemoveSubscription, lostRequest, lostRequest, lostReply)
	r.ok(r.Cancel(r.ctx, a.id))
	r.skip(7 * time.Hour)
	r.pass(0)
	r.flagged(FlagNotRemoved)
	r.pass(2 * time.Hour)
	r.flagged()
	assert.Equal(t, 4, r.sim.Requests(danatest.PathRemoveSubscription))
}

func TestPauseSkipsWhatFallsDue(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	r.ok(r.Pause(r.ctx, a.id))
	skipped := a.newCycle()
	r.pass(day)
	spared := a.lostCycle()
	spared.remind(spared.due.Add(day))
	r.pass(time.Hour)
	r.ok(r.Resume(r.ctx, a.id))
	r.pass(2 * day)
	skipped.is(InvoiceSkipped)
	skipped.charged()
	spared.charged("-1")
	r.flagged()
}

func TestCancelInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	unpaid, paid := r.account(100_000).newCycle(), r.account(100_000).newCycle()
	r.sim.Inject(pathPay, lostRequest, lostReply)
	for _, b := range []*bill{unpaid, paid} {
		b.step()
		r.ok(r.CancelInvoice(r.ctx, b.id, b.cycle))
	}
	r.pass(2 * day)
	unpaid.is(InvoiceCancelled)
	paid.is(InvoicePaid)
	r.flagged(FlagPaidLate)
	assert.Equal(t, 2, r.sim.Requests(pathPay))
}

func TestImportAllSavesAllOrNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	row := func(id string) ImportRow {
		return ImportRow{Subscription{ID: id, CustomerID: id, Title: "Gold plan", Price: price}, dana.Token{AccessToken: "token"}}
	}
	for cause, change := range map[string]func(*ImportRow){
		"ID is required":             func(r *ImportRow) { r.Subscription.ID = " " },
		"ID has more than 64":        func(r *ImportRow) { r.Subscription.ID = strings.Repeat("x", 65) },
		"Title has a NUL":            func(r *ImportRow) { r.Subscription.Title = "a\x00" },
		"is not UTF-8":               func(r *ImportRow) { r.Subscription.Title = "caf\xe9" },
		"below the policy's minimum": func(r *ImportRow) { r.Subscription.Price = dana.IDR(999) },
		"positive amount in IDR":     func(r *ImportRow) { r.Subscription.Price.Currency = "USD" },
		"above the subscription's":   func(r *ImportRow) { r.Subscription.MaxPrice = dana.IDR(20_000) },
		"below the subscription's":   func(r *ImportRow) { r.Subscription.MinPrice = dana.IDR(30_000) },
		"SaveCustomer comes first":   func(r *ImportRow) { r.Token = dana.Token{} },
		"AccessToken is required":    func(r *ImportRow) { r.Token = dana.Token{RefreshToken: "refresh"} },
	} {
		bad := row("b")
		change(&bad)
		var refused *ImportError
		require.ErrorAs(t, r.ImportAll(r.ctx, []ImportRow{row("a"), bad}), &refused, cause)
		assert.Equal(t, 1, refused.Index)
		require.ErrorContains(t, refused, cause)
	}
	assert.Zero(t, r.count(`SELECT (SELECT COUNT(*) FROM @customers) + (SELECT COUNT(*) FROM @events) + (SELECT COUNT(*) FROM @river_job)`))

	r.config.Policy.MinPrice = dana.IDR(1)
	r.reopen()
	cheap := row("a")
	cheap.Subscription.Price = dana.IDR(1)
	r.ok(r.ImportAll(r.ctx, []ImportRow{row("a"), row("b"), cheap}))
	assert.Equal(t, dana.IDR(1), must(r.Subscription(r.ctx, "a")).Price)
}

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

func TestReminderDoesNotReopenAnInvoice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).lostCycle()
	r.ok(r.Retry(r.ctx, b.id, b.cycle))
	r.ok(r.MarkPaid(r.ctx, b.id, b.cycle, "")) // in cash, say
	b.remind(b.due)
	r.pass(2 * day)
	b.is(InvoicePaid)
	b.charged()
	r.flagged()
	require.ErrorContains(t, b.giveBack("r", price), "MarkPaid")
}

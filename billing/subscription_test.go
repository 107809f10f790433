package billing

import (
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

func TestCancel(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	b, later := a.lostCycle(), &bill{a, "later", r.Now()}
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
	r.flagged(FlagNotRemoved) // DANA has denied it only once
	r.pass(time.Hour)
	r.noFlags()
	assert.Equal(t, 6, r.sim.Requests(danatest.PathRemoveSubscription), "three faults, a denial, and two around the control")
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
	skipped.notCharged()
	spared.charged("-1")
	r.noFlags()
}

func TestCancelStaticWithExpiredToken(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(500_000, func(q *SubscribeRequest) { q.StaticAmount = true })
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	r.ok(r.SaveCustomer(r.ctx, "ayu", dana.Token{AccessToken: a.token, AccessTokenExpiryTime: r.Now().Add(day)}))
	r.pass(2 * day)
	r.ok(r.Cancel(r.ctx, a.id))
	r.ok(r.SaveCustomer(r.ctx, "ayu", r.sim.Rebind(a.token)))
	r.pass(5 * day)
	assert.NotZero(t, r.sim.Requests(danatest.PathRemoveSubscription))
	_, err := r.sim.NextCycle(a.id)
	assert.Error(t, err, "DANA deducted after Cancel")
}

func TestCancelStaticAfterAnUnbinding(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a, checkout := r.subscribe(500_000, func(q *SubscribeRequest) { q.StaticAmount = true })
	r.listening(func() { must(r.sim.Approve(string(checkout.URL))) })
	chargedByUs := r.account(0)
	for _, account := range []*account{a, chargedByUs} {
		account.unbind()
		r.ok(r.Cancel(r.ctx, account.id))
	}
	r.pass(5 * day)
	r.flagged(FlagNotRemoved)
	r.ok(r.Dismiss(r.ctx, Flag{Kind: FlagNotRemoved, SubscriptionID: a.id}))

	r.ok(r.SaveCustomer(r.ctx, "ayu", r.sim.Rebind(a.token)))
	r.pass(0)
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA deducted after Cancel")
	assert.Len(t, r.heard(EventFlagCleared), 1)
}

func TestCycleDueInAPause(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	r.ok(r.Pause(r.ctx, a.id))
	b := a.lostCycle()
	r.pass(5 * time.Hour)
	r.ok(r.Resume(r.ctx, a.id))
	b.remind(b.due)
	r.pass(time.Hour)
	b.notCharged()
	b.is(InvoiceSkipped)

	after := a.newCycle()
	r.pass(0)
	after.charged("-1")
}

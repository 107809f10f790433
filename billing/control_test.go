package billing

import (
	"context"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestRemovalAtDANAEndsTheSubscription(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	waiting, untried, idle := r.account(0).newCycle(), r.account(100_000).newCycle(), r.account(0)
	r.account(0) // which DANA still knows
	waiting.step()
	for _, a := range []*account{waiting.account, untried.account, idle} {
		must(r.sim.Client().RemoveSubscription(r.ctx, dana.RemoveSubscriptionRequest{AccessToken: a.token, SubscriptionID: a.id}))
	}
	r.pass(3 * day)
	waiting.is(InvoiceCancelled)
	untried.is(InvoiceCancelled)
	assert.Equal(t, 2, r.sim.Requests(pathPay), "the waiting retry is not sent")
	assert.Len(t, r.heard(EventCancelled), 3)
	r.noFlags()

	(&bill{idle, "later", r.Now()}).remind(r.Now())
	assert.Equal(t, SubscriptionActive, idle.state())
	r.noFlags()
}

const (
	pathExists = danatest.PathQuerySubscription
	pathRemove = danatest.PathRemoveSubscription
)

var noSuchSubscription = danatest.Fault{Code: "SUBSCRIPTION_NOT_EXIST"}

// divert sends the engine's calls to another server, until the result is called.
func (r *rig) divert(serverURL string) (end func()) {
	r.detour.Store(new(strings.TrimPrefix(serverURL, "http://")))
	return func() { r.detour.Store(nil) }
}

// wrongGateway has the engine talk to a DANA that knows nobody.
func (r *rig) wrongGateway() (end func()) {
	other := danatest.NewServer()
	r.t.Cleanup(other.Close)
	return r.divert(other.URL)
}

func (r *rig) outage() (end func()) {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) }))
	r.t.Cleanup(proxy.Close)
	return r.divert(proxy.URL)
}

// endWrongly has DANA deny a subscription until the engine believes it.
func (a *account) endWrongly() {
	a.t.Helper()
	a.fail(pathExists, 1, noSuchSubscription)
	a.checkNow(a.id)
	a.fail(pathExists, 2, noSuchSubscription)
	a.pass(time.Hour)
	require.Equal(a.t, SubscriptionEnded, a.state())
}

func TestOneDenialOnlyDelaysAnOrder(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, noSuchSubscription)
	r.pass(5 * time.Minute)
	b.charged("-1")
	assert.Equal(t, SubscriptionActive, b.state())
	assert.Empty(t, r.heard(EventCancelled, EventInvoiceCancelled, EventFlagged))
}

func TestDenialIsBelievedOnlyAfterMaxWait(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	r.account(0)
	a := r.account(100_000)
	b := a.lostCycle()
	b.remind(r.Now().Add(time.Minute))
	r.ok(r.sim.EndSubscription(a.id))
	r.checkNow(a.id)
	r.pass(30 * time.Minute)
	r.checkNow(a.id)
	r.pass(30*time.Minute - time.Second)
	assert.Equal(t, SubscriptionActive, a.state())
	assert.Zero(t, r.sim.Requests(pathPay), "its orders are held")
	r.pass(time.Second)
	assert.Equal(t, SubscriptionEnded, a.state())
	b.is(InvoiceCancelled)
}

func TestDenialIsAskedAgainAfterTheControl(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	r.fail(pathExists, 2, noSuchSubscription)
	r.checkNow(a.id)
	r.pass(day)
	assert.Empty(t, r.heard(EventCancelled))
}

func TestGatewayThatDeniesEveryoneEndsNobody(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	var accounts []*account
	for range 12 {
		accounts = append(accounts, r.account(100_000))
	}
	paid := accounts[0].newCycle()
	r.pass(2 * time.Hour)
	due, paused := accounts[1].newCycle(), accounts[2]
	r.ok(r.Pause(r.ctx, paused.id))

	end := r.wrongGateway()
	r.pass(3 * day)
	r.flagged(FlagGateway)
	assert.Len(t, r.heard(EventFlagged), 1)
	assert.NotEmpty(t, must(r.Health(r.ctx)).Problems)

	end()
	r.pass(3 * time.Hour)
	r.noFlags()
	due.charged("-1")
	paid.is(InvoicePaid)
	r.pass(day)
	assert.Empty(t, r.heard(EventCancelled, EventFailed, EventInvoiceCancelled, EventNeedsRebinding))
	assert.Len(t, r.heard(EventFlagged), 1)
	assert.Equal(t, SubscriptionPaused, paused.state())
}

func TestOutageCostsAFewProbesAndOneFlag(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for range 20 {
		r.account(0)
	}
	end := r.outage()
	r.pass(day)
	r.flagged(FlagGateway)
	assert.Less(t, r.calls.Load(), int64(4*24), "for all subscriptions together")
	end()
	r.pass(time.Hour)
	r.noFlags()
	assert.Len(t, r.heard(EventFlagged), 1)
}

func TestOutageOfTheHistoryAloneRaisesOneFlag(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for range 4 {
		r.account(0)
	}
	r.fail(pathHistory, 1000, lostRequest)
	r.pass(day)
	r.flagged(FlagGateway)
}

func TestEndedSubscriptionsDoNotFailEveryControl(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for range 8 {
		r.ok(r.sim.EndSubscription(r.account(0).id))
	}
	live := r.account(0)
	r.pass(3 * day)
	assert.Len(t, r.heard(EventCancelled), 8)
	assert.LessOrEqual(t, len(r.heard(EventFlagged)), 1, "the engine's flag does not come and go")
	assert.Equal(t, SubscriptionActive, live.state())
	r.noFlags()
}

func TestWrongEndIsTakenBack(t *testing.T) {
	t.Parallel()
	for name, undo := range map[string]func(*bill){
		"by Resume":     func(b *bill) { b.ok(b.Resume(b.ctx, b.id)) },
		"by a reminder": func(b *bill) { b.remind(b.due) },
		"by a payment": func(b *bill) {
			b.ok(b.onPaid(b.ctx, dana.PaymentNotice{SubscriptionID: b.id, MerchantTransID: "other", Amount: price}))
		},
		"by its last check": func(b *bill) { b.checkNow(b.id) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, noChecks)
			b := r.account(100_000).lostCycle()
			b.due = b.due.Add(9 * day)
			b.remind(b.due)
			r.ok(r.Pause(r.ctx, b.id))
			b.endWrongly()
			b.is(InvoiceCancelled)

			undo(b)
			assert.Equal(t, SubscriptionPaused, b.state())
			b.is(InvoiceScheduled)
			assert.Equal(t, b.due, b.invoice().DueTime)
		})
	}
}

func TestDeniedRemovalIsNotDone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.static()
	r.fail(pathRemove, 1, noSuchSubscription)
	r.ok(r.Cancel(r.ctx, a.id))
	r.pass(2 * time.Hour)
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA deducted after Cancel")
	r.noFlags()
}

func TestRemovalStartsAgain(t *testing.T) {
	t.Parallel()
	for name, again := range map[string]func(*account){
		"after a deduction": func(a *account) {
			a.listening(func() { a.lostCycle() })
			a.flagged(FlagPaidLate)
		},
		"after another Cancel": func(a *account) { a.ok(a.Cancel(a.ctx, a.id)) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			a := r.static()
			r.fail(pathRemove, 3, noSuchSubscription)
			r.ok(r.Cancel(r.ctx, a.id))
			r.pass(3 * time.Hour)
			require.Equal(t, 3, r.sim.Requests(pathRemove), "the denial is believed")

			again(a)
			r.pass(0)
			_, err := r.sim.NextCycle(a.id)
			require.Error(t, err, "DANA deducted after Cancel")
		})
	}
}

func TestUnknownNoticeHasItsSubscriptionChecked(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	r.ok(r.sim.EndSubscription(a.id))
	for _, id := range []string{`"nobody"`, `12`, `{"a":1}`, strconv.Quote(a.id)} {
		require.True(t, r.notify(danatest.NewNotification("/", "dana.something.new", `{"subscriptionId":`+id+`}`)))
	}
	r.pass(time.Hour)
	assert.Equal(t, SubscriptionEnded, a.state())
}

func TestOpenRefusesAnotherMerchant(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	other := r.sim.Config()
	other.Environment, other.MerchantID = dana.Production, "999"
	wrong := r.config
	wrong.Client = must(dana.NewClient(other))
	b := r.account(100_000).newCycle()
	r.ok(must(Open(r.ctx, wrong)).Close()) // DANA has confirmed nothing yet

	b.step()
	_, err := Open(r.ctx, wrong)
	for _, text := range []string{"999", "production", r.sim.Config().MerchantID, "sandbox", "Config.ChangeMerchant"} {
		require.ErrorContains(t, err, text)
	}
	r.reopen()
	wrong.ChangeMerchant = true
	r.ok(must(Open(r.ctx, wrong)).Close())
}

func TestChecksAreSpread(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	for range 24 {
		r.account(0)
	}
	for range 2 {
		before := r.sim.Requests(pathHistory)
		for range 4 {
			start := r.sim.Requests(pathHistory)
			r.pass(6 * time.Hour)
			assert.InDelta(t, 6, r.sim.Requests(pathHistory)-start, 5)
		}
		assert.Equal(t, 24, r.sim.Requests(pathHistory)-before, "each once a day")
	}
}

func TestPassingTroubleBesideAnEndedWitnessStopsNothing(t *testing.T) {
	t.Parallel()
	for name, trouble := range map[string]func(*rig){
		"one denial": func(r *rig) {
			r.fail(danatest.PathQuerySubscription, 1, danatest.Fault{Code: "SUBSCRIPTION_NOT_EXIST"})
		},
		"one outage": func(r *rig) { r.fail(pathHistory, 1, lostRequest) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			b, gone := r.account(0).newCycle(), r.account(0)
			b.step()
			b.topUp()
			r.ok(r.sim.EndSubscription(gone.id))
			trouble(r)
			r.checkNow(b.id)
			r.pass(2 * day)
			b.charged("-2")
			assert.Equal(t, SubscriptionEnded, gone.state())
			r.noFlags()
		})
	}
}

func TestNewCustomerEndsTheDoubtOfAShopThatHadLostAll(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	gone := r.account(0)
	r.ok(r.sim.EndSubscription(gone.id))
	r.ok(r.sim.EndSubscription(r.account(0).id))
	r.checkNow(gone.id)
	r.flagged(FlagGateway)

	a, checkout := r.subscribe(75_000)
	must(r.sim.Approve(string(checkout.URL))) // its notice is lost
	r.pass(4 * time.Hour)
	assert.Equal(t, SubscriptionActive, a.state())
	assert.Equal(t, SubscriptionEnded, gone.state())
	r.noFlags()
}

func TestGatewayThatDeniesIdleSubscriptionsEndsNobody(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.account(0)
	r.account(0)
	r.wrongGateway()
	r.pass(2 * day)
	r.flagged(FlagGateway)
	assert.Empty(t, r.heard(EventCancelled))
}

func TestDenialCountsFromTheRecoveryOfTheGateway(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	r.account(0)
	r.ok(r.sim.EndSubscription(a.id))
	end := r.wrongGateway()
	r.checkNow(a.id)
	r.pass(5 * time.Hour)
	end()
	r.pass(time.Hour)
	r.noFlags()
	r.checkNow(a.id)
	assert.Equal(t, SubscriptionActive, a.state(), "the right gateway has not been denying it for MaxWait")
	r.pass(2 * time.Hour)
	assert.Equal(t, SubscriptionEnded, a.state())
}

var stops = map[string]func(*Engine, context.Context, string) error{"paused": (*Engine).Pause, "cancelled": (*Engine).Cancel}

var noAccess = danatest.Fault{Code: "ACCESS_DENIED"}

func TestAWrongGatewayProvesNoOrderUnpaid(t *testing.T) {
	t.Parallel()
	for story, tell := range map[string]func(r *rig, other *danatest.Server, stop func()){
		"beside another subscription": func(r *rig, _ *danatest.Server, stop func()) {
			r.account(0)
			stop()
		},
		"of the only subscription": func(_ *rig, _ *danatest.Server, stop func()) { stop() },
		"that refuses the query": func(_ *rig, other *danatest.Server, stop func()) {
			other.Inject(pathExists, slices.Repeat([]danatest.Fault{noAccess}, 100)...)
			stop()
		},
		"that is being asked": func(r *rig, _ *danatest.Server, stop func()) { r.beforeNext(pathHistory, stop) },
	} {
		for name, stop := range stops {
			t.Run(story+"/"+name, func(t *testing.T) {
				t.Parallel()
				r, other := newRig(t, noChecks), danatest.NewServer()
				t.Cleanup(other.Close)
				b := r.account(100_000).newCycle()
				r.fail(pathPay, 1, lostReply)
				b.step()
				tell(r, other, func() { assert.NoError(t, stop(r.Engine, r.ctx, b.id)) })
				end := r.divert(other.URL)
				r.skip(2 * time.Hour)
				b.step()
				r.pass(5 * time.Hour)
				b.is(InvoicePending)

				end()
				r.pass(5 * time.Hour)
				b.is(InvoicePaid)
				assert.Empty(t, r.heard(EventSkipped, EventInvoiceCancelled))
			})
		}
	}
}

func TestARowOfTheHistoryShowsTheRightGateway(t *testing.T) {
	t.Parallel()
	for name, stop := range stops {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, noChecks)
			b := r.account(100_000).newCycle()
			r.fail(pathPay, 1, lostRequest)
			b.step()
			r.fail(pathExists, 100, noAccess)
			r.ok(stop(r.Engine, r.ctx, b.id))
			r.pass(5 * time.Hour)
			assert.Len(t, r.heard(EventSkipped, EventInvoiceCancelled), 1)
		})
	}
}

func TestAnOrderThatNoGatewayKnowsIsFlagged(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 1, lostReply)
	b.step()
	r.ok(r.Cancel(r.ctx, b.id))
	r.wrongGateway()
	r.pass(3 * day)
	b.is(InvoicePending)
	r.flagged(FlagStuck)
}

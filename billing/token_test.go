package billing

import (
	"bytes"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestOneRefusedRefreshIsNotBelieved(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	old := a.expiring(2 * day)
	r.fail(danatest.PathApplyToken, 1, danatest.Fault{Code: "4017400"})
	r.pass(2 * day)
	assert.NotEqual(t, old.AccessToken, a.storedToken())
	assert.Empty(t, r.heard(EventNeedsRebinding))
}

func TestWrongGatewayAsksNobodyToBindAgain(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	refreshing, due := r.account(0), r.account(100_000).newCycle()
	r.account(0)
	old := refreshing.expiring(10 * time.Hour)
	end := r.wrongGateway()
	r.pass(day)
	r.flagged(FlagGateway)
	end()
	r.pass(4 * time.Hour)
	assert.Empty(t, r.heard(EventNeedsRebinding))
	assert.NotEqual(t, old.AccessToken, refreshing.storedToken())
	due.charged("-1")
	r.noFlags()
}

func TestLostUnbindNoticeTakesOneOrder(t *testing.T) {
	t.Parallel()
	for _, refreshable := range []bool{false, true} {
		r := newRig(t, noChecks)
		a := r.account(100_000)
		if refreshable {
			a.expiring(1000 * day)
		}
		r.ok(r.sim.Unbind(a.token))
		b := a.newCycle()
		r.pass(59 * time.Minute)
		assert.Empty(t, r.heard(EventNeedsRebinding))
		r.pass(2 * time.Hour)
		b.is(InvoiceFailed)
		next := a.newCycle()
		r.pass(day)
		next.is(InvoiceFailed)
		assert.Equal(t, dana.ActionRebind, b.invoice().Action)
		assert.Len(t, r.heard(EventNeedsRebinding), 1)
		assert.Equal(t, 1, r.sim.Requests(pathPay))
		r.noFlags()

		r.ok(r.SaveCustomer(r.ctx, a.id, r.sim.Rebind(a.token)))
		r.ok(r.Retry(r.ctx, a.id, next.cycle))
		r.pass(0)
		next.charged("-1")
	}
}

func TestRefusedOrderDoesNotBlameATokenThatWorks(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	r.fail(pathPay, 10, danatest.Fault{Code: "OAUTH_FAILED"})
	r.pass(12 * time.Hour)
	b.charged("-1")
	assert.Empty(t, r.heard(EventNeedsRebinding))
}

func TestAnotherWalletIsRefusedWhileTheFirstIsNeeded(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	a := r.account(0)
	a.expiring(1000 * day)
	other := r.sim.Rebind(r.sim.NewCustomer(price))
	refused := func() {
		t.Helper()
		err := r.SaveCustomer(r.ctx, a.id, other)
		require.ErrorIs(t, err, ErrOtherWallet)
		require.ErrorIs(t, err, ErrWrongState)
	}
	refused()
	a.unbind()
	refused()
	r.ok(r.SaveCustomer(r.ctx, a.id, r.sim.Rebind(a.token)))

	r.fail(pathRemove, 1, lostRequest)
	r.ok(r.Cancel(r.ctx, a.id))
	refused()
	r.pass(time.Minute)
	r.ok(r.SaveCustomer(r.ctx, a.id, other))
	assert.Equal(t, other.AccessToken, a.storedToken())
}

func TestUnbindWaitsForARemoval(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.static()
	r.fail(pathRemove, 2, lostRequest)
	r.ok(r.Cancel(r.ctx, a.id))
	require.ErrorIs(t, r.Unbind(r.ctx, "ayu", "phone"), ErrWrongState)
	assert.Zero(t, r.sim.Requests(danatest.PathUnbind))

	r.ok(r.Unbind(r.ctx, "ayu", "phone"))
	_, err := r.sim.NextCycle(a.id)
	require.Error(t, err, "DANA deducted after Cancel")
}

func TestUnbindWhoseReplyWasLostIsFinished(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	r.ok(r.Cancel(r.ctx, a.id))
	r.sim.Inject(danatest.PathUnbind, danatest.Fault{Code: "4010902"}, lostReply)
	require.Error(t, r.Unbind(r.ctx, a.id, "phone"), "the token still works, whatever DANA said")
	require.Error(t, r.Unbind(r.ctx, a.id, "phone"))
	r.ok(r.Unbind(r.ctx, a.id, "phone"))
	r.pass(0)
	assert.Len(t, r.heard(EventUnbound), 1)
}

func TestToolLeavesTheKeysAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	tool := r.config
	tool.TokenKeys, tool.SkipKeyRotation = [][]byte{bytes.Repeat([]byte{2}, 32), testKey}, true
	e := must(Open(r.ctx, tool))
	defer e.Close()
	require.ErrorContains(t, e.SaveCustomer(r.ctx, a.id, dana.Token{AccessToken: "new"}), "Config.TokenKeys")
	require.ErrorContains(t, e.ImportAll(r.ctx, []ImportRow{{Token: dana.Token{AccessToken: "new"}}}), "Config.TokenKeys")
	assert.Equal(t, a.token, a.storedToken())
}

func TestConfigHidesItsSecrets(t *testing.T) {
	t.Parallel()
	config := Config{Database: "postgres://shop:hunter2@127.0.0.1/shop", TokenKeys: [][]byte{bytes.Repeat([]byte("k"), 32)}}
	var out bytes.Buffer
	for _, value := range []any{config, &config, struct{ C Config }{config}, &Engine{config: config}} {
		fmt.Fprintf(&out, "%v %+v %#v %s", value, value, value, value)
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "config", value)
	}
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "config", config, "pointer", &config)
	assert.Contains(t, out.String(), "127.0.0.1")
	for _, secret := range []string{"hunter2", "kkk", "107 107", "0x6b", "a2tr"} {
		assert.NotContains(t, out.String(), secret)
	}
}

func TestWrongGatewayThatRefusesARefreshIsNotBelieved(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	r.account(0).expiring(10 * time.Hour)
	r.account(0)
	r.wrongGateway()
	r.pass(day)
	r.flagged(FlagGateway)
	assert.Empty(t, r.heard(EventNeedsRebinding))
}

func TestRebindingWithinAStepSendsNoOrderWithTheOldToken(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	b := r.account(100_000).newCycle()
	r.skip(2 * time.Hour) // so that it asks for evidence first
	r.beforeNext(pathHistory, func() { r.ok(r.SaveCustomer(r.ctx, b.id, r.sim.Rebind(b.token))) })
	b.step()
	assert.Zero(t, r.sim.Requests(pathPay))
	r.pass(time.Hour)
	b.charged("-1")
}

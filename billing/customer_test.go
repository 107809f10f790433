package billing

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/danatest"
)

func (a *account) storedToken() dana.Secret { return must(a.accessToken(a.ctx, a.id)) }

// leaks reports whether the database holds a secret in plain, in a row or anywhere in its files.
func (r *rig) leaks(secret dana.Secret) bool {
	found := r.count(`SELECT COUNT(*) FROM @customers WHERE token LIKE '%`+string(secret)+`%'`) > 0
	if !dbtest.OnPostgres() {
		r.ok(r.Close())
		defer r.reopen()
		for _, file := range must(filepath.Glob(r.config.Database + "*")) {
			found = found || bytes.Contains(must(os.ReadFile(file)), []byte(secret)) //nolint:gosec // It is the test's.
		}
	}
	return found
}

func TestTokensAreEncryptedAndKeysRotate(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(c *Config) { c.TokenKeys, c.PlainTokens = nil, true })
	a, other := r.account(100_000), r.account(0)
	require.True(t, r.leaks(a.token))

	newKey := bytes.Repeat([]byte{2}, 32)
	for _, keys := range [][][]byte{{testKey}, {newKey, testKey}, {newKey}} {
		r.config.TokenKeys = keys
		r.reopen()
		assert.False(t, r.leaks(a.token))
		assert.Equal(t, a.token, a.storedToken())
	}
	for _, keys := range [][][]byte{{testKey}, nil} {
		wrong := r.config
		wrong.TokenKeys = keys
		_, err := Open(r.ctx, wrong)
		require.ErrorContains(t, err, "not in Config.TokenKeys")
	}

	r.sql(`UPDATE @customers SET token = (SELECT token FROM @customers WHERE id = ?)`, a.id)
	_, err := r.accessToken(r.ctx, other.id)
	require.ErrorContains(t, err, "authentication failed", "a token is no use in another row")
}

// With many rows, SQLite leaves copies of some in the pages that it has split. The
// ids come in a fixed, scattered order, so that it does so in every run.
func TestEncryptingLeavesNoTokenInTheFile(t *testing.T) {
	t.Parallel()
	rows := make([]ImportRow, 1000)
	for i := range rows {
		id := rule.Digest(fmt.Sprint(i))[:26]
		rows[i] = ImportRow{Subscription{ID: id, CustomerID: id, Title: "Gold", Price: price}, dana.Token{AccessToken: dana.Secret("PLAIN-" + id)}}
	}
	for name, fill := range map[string]func(t *testing.T, path string){
		"the service's": func(t *testing.T, path string) {
			db := must(sql.Open("sqlite", path))
			must(db.ExecContext(t.Context(), string(must(os.ReadFile("testdata/service.sqlite.sql")))))
			tx := must(db.BeginTx(t.Context(), nil))
			for _, row := range rows {
				must(tx.ExecContext(t.Context(), `INSERT INTO subscriptions VALUES ($1, '', $2, 'Gold', 2500000, 'IDR')`, row.Subscription.ID, string(row.Token.AccessToken)))
			}
			require.NoError(t, errors.Join(tx.Commit(), db.Close()))
		},
		"with plain tokens": func(t *testing.T, path string) {
			e := must(Open(t.Context(), Config{Database: path, PlainTokens: true}))
			require.NoError(t, errors.Join(e.ImportAll(t.Context(), rows), e.Close()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "billing.db")
			fill(t, path)
			e := must(Open(t.Context(), Config{Database: path, TokenKeys: [][]byte{testKey}}))
			defer e.Close()
			for _, file := range must(filepath.Glob(path + "*")) {
				assert.Zero(t, bytes.Count(must(os.ReadFile(file)), []byte("PLAIN-")), file) //nolint:gosec // It is the test's.
			}
		})
	}
}

// expiring gives an account a token that expires in so long, and can be refreshed.
func (a *account) expiring(in time.Duration) dana.Token {
	token := a.sim.Rebind(a.token)
	token.AccessTokenExpiryTime = a.Now().Add(in)
	a.ok(a.SaveCustomer(a.ctx, a.id, token))
	return token
}

func TestTokenIsRefreshedByOneWorker(t *testing.T) {
	t.Parallel()
	r := newRig(t, func(c *Config) { c.Policy.CheckEvery = 1000 * day })
	a := r.account(100_000)
	old := a.expiring(100 * day)
	r.ok(r.SaveCustomer(r.ctx, a.id, dana.Token{AccessToken: old.AccessToken})) // must not lose the refresh token
	r.pass(69 * day)
	assert.Zero(t, r.sim.Requests(danatest.PathApplyToken))

	second := must(Open(r.ctx, r.config))
	defer second.Close()
	r.beforeNext(danatest.PathApplyToken, func() { must(second.RunDue(r.ctx)) })
	r.pass(2 * day)
	assert.Equal(t, 1, r.sim.Requests(danatest.PathApplyToken))
	assert.NotEqual(t, old.AccessToken, a.storedToken())
	assert.Empty(t, r.heard(EventNeedsRebinding))
	b := a.newCycle()
	b.step()
	b.is(InvoicePaid)
}

func TestRefreshThatFails(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	a.expiring(2 * day)
	r.sim.Inject(danatest.PathApplyToken, lostRequest, lostReply) // which uses the refresh token up
	r.pass(day)
	r.skip(7 * time.Hour)
	r.pass(0)
	r.flagged(FlagRefreshFailing)
	r.pass(time.Hour)
	r.noFlags()
	assert.Empty(t, r.heard(EventNeedsRebinding), "one refusal is not believed")
	r.pass(time.Hour)
	assert.Len(t, r.heard(EventNeedsRebinding), 1)
	assert.True(t, must(r.Customer(r.ctx, a.id)).NeedsRebinding)

	inTime := a.newCycle()
	r.pass(day)
	tooLate := a.newCycle()
	r.pass(0)
	inTime.is(InvoicePaid)
	tooLate.is(InvoiceFailed)
}

func TestRefreshDoesNotUndoAnUnbinding(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(0)
	old := a.expiring(time.Hour)
	r.fail(danatest.PathApplyToken, 1, danatest.Fault{BeforeReply: func() {
		r.ok(r.onUnbound(r.ctx, dana.UnbindNotice{AccessTokens: dana.Secrets{old.AccessToken}}))
	}})
	r.pass(time.Hour)
	assert.True(t, must(r.Customer(r.ctx, a.id)).NeedsRebinding)
}

func TestOneRebindingServesAllSubscriptions(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	second := &account{r, r.sim.NewSubscription(a.token, price, price), a.token}
	r.ok(r.Import(r.ctx, Subscription{ID: second.id, CustomerID: a.id, Title: "Extra", Price: price}))
	a.unbind()
	bills := []*bill{a.newCycle(), second.newCycle()}
	r.pass(0)
	assert.Len(t, r.heard(EventNeedsRebinding), 1)
	require.ErrorIs(t, r.Retry(r.ctx, a.id, bills[0].cycle), ErrNeedsRebinding)

	r.ok(r.SaveCustomer(r.ctx, a.id, r.sim.Rebind(a.token)))
	r.redeliver(danatest.NoticeUnbound) // of the old token
	for _, b := range bills {
		assert.Equal(t, dana.ActionRebind, b.invoice().Action)
		r.ok(r.Retry(r.ctx, b.id, b.cycle))
		r.pass(0)
		b.charged("-1")
	}
}

func TestSavingATokenAgainUndoesNoUnbinding(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	b := a.lostCycle()
	b.remind(r.Now().Add(time.Hour))
	a.unbind()
	a.save()
	r.pass(3 * day)
	assert.Empty(t, r.heard(EventRebound))
	assert.Zero(t, r.sim.Requests(pathPay))
}

func TestSavingATokenAgainUndoesNoRefresh(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.unimported(100_000)
	token := r.sim.Rebind(a.token)
	token.AccessTokenExpiryTime = r.Now().Add(2 * day)
	rows := []ImportRow{{Subscription{ID: a.id, CustomerID: "c", Title: "Gold", Price: price}, token}}
	r.ok(r.ImportAll(r.ctx, rows))
	r.pass(3 * day)
	fresh := must(r.accessToken(r.ctx, "c"))
	assert.NotEqual(t, token.AccessToken, fresh)
	r.ok(r.ImportAll(r.ctx, rows))
	b := a.newCycle()
	r.pass(3 * day)
	b.is(InvoicePaid)
}

func TestLostUnbindNotice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	a := r.account(100_000)
	r.ok(r.SaveCustomer(r.ctx, must(r.Subscription(r.ctx, a.id)).CustomerID, r.sim.Rebind(a.token)))
	b := a.newCycle()
	r.ok(r.sim.Unbind(a.token))
	r.pass(3 * day)
	b.notCharged()
	assert.Len(t, r.heard(EventNeedsRebinding), 1)
}

func TestUnbindByTheMerchant(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.account(100_000).newCycle()
	id := must(r.Subscription(r.ctx, b.id)).CustomerID
	r.ok(r.Unbind(r.ctx, id, "device-1"))
	r.ok(r.Unbind(r.ctx, id, "device-1"))
	r.pass(day)
	assert.Equal(t, [2]int{1, 0}, [2]int{r.sim.Requests(danatest.PathUnbind), r.sim.Requests(pathPay)})
	assert.True(t, must(r.Customer(r.ctx, id)).NeedsRebinding)
	assert.Len(t, r.heard(EventUnbound), 1)
	assert.Empty(t, r.heard(EventNeedsRebinding))
}

func TestSavingAPartOfATokenKeepsTheRest(t *testing.T) {
	t.Parallel()
	r := newRig(t, noChecks)
	expiry := r.Now().AddDate(1, 0, 0).UTC()
	whole := dana.Token{AccessToken: "a", RefreshToken: "r", AccessTokenExpiryTime: expiry, RefreshTokenExpiryTime: expiry.Add(day), PublicUserID: "wallet"}
	saved := func(token dana.Token) dana.Token {
		r.ok(r.SaveCustomer(r.ctx, "ayu", token))
		return must(r.store.Decrypt(must(r.store.Customer(r.ctx, "ayu"))))
	}
	require.Equal(t, whole, saved(whole))
	assert.Equal(t, whole, saved(dana.Token{AccessToken: "a", AccessTokenExpiryTime: expiry}))
	assert.Equal(t, whole, saved(dana.Token{AccessToken: "a", RefreshToken: "r"}))
	assert.Equal(t, dana.Token{AccessToken: "b"}, saved(dana.Token{AccessToken: "b"}))
}

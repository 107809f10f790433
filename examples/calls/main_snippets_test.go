package main

import (
	"context"
	"errors"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestEachSnippetNeedsNoOtherFile(t *testing.T) {
	names, err := filepath.Glob("*.go")
	require.NoError(t, err)
	var checked int
	for _, name := range names {
		if strings.HasPrefix(name, "main") {
			continue
		}
		fset := token.NewFileSet()
		file, err := parser.ParseFile(fset, name, nil, 0)
		require.NoError(t, err)
		// Without an importer each import fails, and only the file's own names are checked.
		config := types.Config{Error: func(err error) { assert.Contains(t, err.Error(), "could not import") }}
		_, _ = config.Check("snippet", fset, []*ast.File{file}, nil)
		checked++
	}
	assert.Equal(t, len(snippets), checked)
}

func newBackend(t *testing.T) (*danatest.Server, backend) {
	t.Helper()
	sim := danatest.NewServer()
	t.Cleanup(sim.Close)
	token := sim.NewCustomer(dana.IDR(100_000))
	reminder, err := sim.NextCycle(sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000)))
	require.NoError(t, err)
	return sim, backend{sim.Client(), newMemory(), token, reminder}
}

func TestSubscribeLeadsToTheFirstPayment(t *testing.T) {
	sim, b := newBackend(t)
	page, err := subscribe(t.Context(), b.client, b.store, b.token, "signup-1", "device-1")
	require.NoError(t, err)
	_, err = sim.Approve(string(page))
	require.NoError(t, err)
	require.Len(t, sim.Ledger(), 1)
	assert.Equal(t, b.store.signUps["signup-1"], sim.Ledger()[0].SubscriptionID)
}

var lostReply = danatest.Fault{Commit: true, Drop: true}

func TestCycleIsChargedOnce(t *testing.T) {
	for _, idempotencyLast := range []bool{false, true} {
		sim, b := newBackend(t)
		sim.SetIdempotencyLast(idempotencyLast)
		sim.Inject(danatest.PathCreateScheduledPayment, lostReply, lostReply, lostReply)
		for _, price := range []dana.Money{dana.IDR(25_000), dana.IDR(30_000)} {
			paid, err := chargeCycle(t.Context(), b.client, b.store, b.token, b.reminder, price)
			require.NoError(t, err)
			assert.Equal(t, dana.IDR(25_000), paid.Amount)
		}
		assert.Len(t, sim.Ledger(), 1)
		for _, stored := range b.store.orders {
			assert.Empty(t, stored.AccessToken)
		}
	}
}

func TestOrderIDThatIsTakenIsNoDecline(t *testing.T) {
	sim, b := newBackend(t)
	_, err := chargeCycle(t.Context(), b.client, newMemory(), b.token, b.reminder, dana.IDR(25_000))
	require.NoError(t, err)
	_, err = chargeCycle(t.Context(), b.client, b.store, b.token, b.reminder, dana.IDR(30_000))
	assert.Equal(t, dana.Pending, dana.DispositionOf(err))
	assert.Len(t, sim.Ledger(), 1)
}

func TestCardIsChargedOnce(t *testing.T) {
	sim, b := newBackend(t)
	charge := func(ctx context.Context, minor int64) error {
		_, err := chargeCard(ctx, b.client, b.store, storedCard{UserID: "u", TokenID: 1}, "renewal-7", dana.Money{Minor: minor, Currency: "USD"})
		return err
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	assert.Equal(t, dana.Retry, dana.DispositionOf(charge(cancelled, 3050)))

	sim.Inject(danatest.PathTokenizationRecurring, lostReply)
	sim.Inject(danatest.PathQueryCardOrder, danatest.Fault{Code: "9999"})
	assert.Equal(t, dana.Pending, dana.DispositionOf(charge(t.Context(), 3050)), "the query's failure is not the charge's")
	require.NoError(t, charge(t.Context(), 3050))
	assert.Equal(t, dana.Pending, dana.DispositionOf(charge(t.Context(), 4000)))
	assert.Equal(t, 1, sim.Requests(danatest.PathTokenizationRecurring))
}

type brokenStore struct{ *memory }

var errStore = errors.New("the database is down")

func (brokenStore) SaveSubscription(context.Context, string, string) error { return errStore }

func (brokenStore) InsertReference(context.Context, string) (bool, error) { return true, errStore }

func (brokenStore) InsertOrder(_ context.Context, req dana.CreateScheduledPaymentRequest) (dana.CreateScheduledPaymentRequest, bool, error) {
	return req, true, errStore
}

func TestNothingIsPaidUnlessItIsStored(t *testing.T) {
	sim, b := newBackend(t)
	_, err := subscribe(t.Context(), b.client, brokenStore{}, b.token, "signup-1", "device-1")
	require.ErrorIs(t, err, errStore)
	_, err = chargeCycle(t.Context(), b.client, brokenStore{}, b.token, b.reminder, dana.IDR(25_000))
	require.ErrorIs(t, err, errStore)
	_, err = chargeCard(t.Context(), b.client, brokenStore{}, storedCard{UserID: "u", TokenID: 1}, "renewal-7", dana.Money{Minor: 3050, Currency: "USD"})
	require.ErrorIs(t, err, errStore)
	assert.Empty(t, sim.Ledger())
	assert.Zero(t, sim.Requests(danatest.PathApplyOTT))
}

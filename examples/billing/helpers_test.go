package main

import (
	"errors"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func collect[T any](rows iter.Seq2[T, error]) (all []T) {
	for v, err := range rows {
		all = append(all, must(v, err))
	}
	return all
}

// rig is a service on a throwaway database, with a simulator. Nothing works its
// jobs until a test does.
type rig struct {
	*service
	t     testing.TB
	sim   *danatest.Server
	place scratch
}

func newRig(t testing.TB) *rig {
	t.Helper()
	r := &rig{t: t, sim: danatest.NewServer(), place: must(newScratch(t.Context()))}
	db := must(openDatabase(t.Context(), r.place.url, r.place.path))
	r.service = &service{impatient, db, r.sim.Client(dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1})), slog.New(slog.DiscardHandler)}
	t.Cleanup(func() {
		r.sim.Close()
		db.close()
		assert.NoError(t, r.place.remove())
	})
	return r
}

// cycle returns the undelivered reminder of a new customer's first cycle.
func (r *rig) cycle(rupiah int64) dana.Reminder {
	return must(r.sim.NextCycle(must(subscribe(r.t.Context(), r.db, r.sim, dana.IDR(rupiah)))))
}

// due returns the id of a new customer's invoice.
func (r *rig) due(rupiah int64) string {
	reminder := r.cycle(rupiah)
	require.NoError(r.t, r.onReminder(r.t.Context(), reminder))
	return reminder.TransactionID
}

func (r *rig) load(id string) invoice { return must(r.db.invoice(r.t.Context(), id)) }

func (r *rig) token(id string) dana.Secret {
	return must(r.db.subscription(r.t.Context(), r.load(id).request.SubscriptionID)).AccessToken
}

// work runs an invoice's job once. It returns the invoice, and the job's snooze.
func (r *rig) work(id string) (invoice, time.Duration) {
	err := r.charge(r.t.Context(), &river.Job[chargeArgs]{Args: chargeArgs{id}})
	if snooze, ok := errors.AsType[*river.JobSnoozeError](err); ok {
		return r.load(id), snooze.Duration
	}
	require.NoError(r.t, err)
	return r.load(id), 0
}

// age makes everything about an invoice older.
func (r *rig) age(id string, by time.Duration) {
	must(r.db.sql.ExecContext(r.t.Context(),
		`UPDATE invoices SET due_at = due_at - $2, sent_at = sent_at - $2, changed_at = changed_at - $2 WHERE transaction_id = $1`, id, by.Milliseconds()))
}

func (r *rig) flagged() map[string]string {
	reasons := map[string]string{}
	for _, f := range collect(r.db.flags(r.t.Context())) {
		reasons[f.transactionID] += f.reason
	}
	return reasons
}

// fail makes the next n charges fail.
func (r *rig) fail(n int, f danatest.Fault) {
	for range n {
		r.sim.Inject(danatest.PathCreateScheduledPayment, f)
	}
}

// notify gives a request to the service's handler, and returns the answer.
func (r *rig) notify(req *http.Request) string {
	w := httptest.NewRecorder()
	r.notifications().ServeHTTP(w, req)
	return w.Body.String()
}

const acknowledged = `"resultStatus":"S"`

func (r *rig) await(s state, n int) {
	r.t.Helper()
	require.Eventually(r.t, func() bool { return must(r.db.count(r.t.Context(), s)) == n }, 2*time.Minute, 20*time.Millisecond)
}

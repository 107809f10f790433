package sqldb

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

func configFor(name string) Config {
	return Config{Name: name, Schema: "dana_billing", Pooler: dbtest.Pooled(), Timeout: time.Minute}
}

func open(t testing.TB, config Config) *DB {
	t.Helper()
	db, err := Open(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

func migrated(t testing.TB, config Config) *DB {
	t.Helper()
	db := open(t, config)
	require.NoError(t, db.Migrate(t.Context(), notes))
	return db
}

func exec(t testing.TB, conn Conn, statement string, args ...any) int64 {
	t.Helper()
	changed, err := conn.Exec(t.Context(), statement, args...)
	require.NoError(t, err)
	return changed
}

func number(t testing.TB, conn Conn, query string, args ...any) (n int) {
	t.Helper()
	found, err := conn.QueryRow(t.Context(), query, args, &n)
	require.NoError(t, err)
	require.True(t, found)
	return n
}

func TestTransactionIsAllOrNothing(t *testing.T) {
	t.Parallel()
	db := migrated(t, configFor(dbtest.Empty(t)))
	for id, outcome := range map[string]error{"kept": nil, "undone": errors.New("refused")} {
		err := db.Transact(t.Context(), func(tx *Tx) error {
			assert.EqualValues(t, 1, exec(t, tx, `INSERT INTO @notes VALUES (?, ?)`, id, 1))
			_, err := tx.InsertJobs(t.Context(), []river.InsertManyParams{{Args: job{id}}})
			require.NoError(t, err)
			return outcome
		})
		assert.Equal(t, outcome, err)
	}
	assert.Equal(t, 1, number(t, db, `SELECT COUNT(*) FROM @notes, @river_job`))
	assert.Equal(t, 1, number(t, db, `SELECT version FROM @notes WHERE id = ?`, "kept"))
}

func TestNothingIsStoredAfterAFailedStatement(t *testing.T) {
	t.Parallel()
	db := migrated(t, configFor(dbtest.Empty(t)))
	insert := `INSERT INTO @notes VALUES (?, 1)`
	if !db.IsPostgres() {
		insert = `INSERT OR ROLLBACK INTO @notes VALUES (?, 1)` // as a full disk does
	}
	require.Error(t, db.Transact(t.Context(), func(tx *Tx) error {
		for _, id := range []string{"a", "a", "b"} {
			_, _ = tx.Exec(t.Context(), insert, id)
		}
		return nil
	}))
	assert.Zero(t, number(t, db, `SELECT COUNT(*) FROM @notes`))
}

func TestFailedReadIsAnError(t *testing.T) {
	t.Parallel()
	db := migrated(t, configFor(dbtest.Empty(t)))
	found, err := db.QueryRow(t.Context(), `SELECT id FROM @notes`, nil, new(string))
	require.NoError(t, err)
	assert.False(t, found)
	for _, query := range []string{`SELECT 1 FROM @missing`, `SELECT 'text'`} {
		found, err := db.QueryRow(t.Context(), query, nil, new(int))
		require.Error(t, err)
		assert.False(t, found)
	}
}

func TestArgumentsAreConvertedInACopy(t *testing.T) {
	t.Parallel()
	type state string
	db := migrated(t, configFor(dbtest.Empty(t)))
	args := []any{state("open"), time.Duration(5)}
	exec(t, db, `INSERT INTO @notes VALUES (?, ?)`, args...)
	assert.Equal(t, []any{state("open"), time.Duration(5)}, args)
	assert.Equal(t, 5, number(t, db, `SELECT version FROM @notes WHERE id = 'open'`))
}

type job struct{ ID string }

func (job) Kind() string { return "note" }

// work runs jobs until the test ends, and sends the id of each.
func work(t *testing.T, db *DB, config river.Config) <-chan string {
	t.Helper()
	worked := make(chan string, 1000)
	config.Workers = river.NewWorkers()
	river.AddWorker(config.Workers, river.WorkFunc(func(_ context.Context, j *river.Job[job]) error {
		worked <- j.Args.ID
		return nil
	}))
	config.Queues = map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 4}}
	config.FetchPollInterval = 50 * time.Millisecond
	runner, err := db.NewRunner(&config)
	require.NoError(t, err)
	require.NoError(t, runner.Start(t.Context()))
	t.Cleanup(func() { <-runner.Stopped() })
	return worked
}

func TestUniqueJobIsInsertedOnceAndWorked(t *testing.T) {
	t.Parallel()
	db := migrated(t, configFor(dbtest.Empty(t)))
	jobs := []river.InsertManyParams{{Args: job{"a"}, InsertOpts: &river.InsertOpts{UniqueOpts: river.UniqueOpts{ByArgs: true}}}}
	for _, want := range []int{1, 0} {
		require.NoError(t, db.Transact(t.Context(), func(tx *Tx) error {
			inserted, err := tx.InsertJobs(t.Context(), jobs)
			assert.Equal(t, want, inserted)
			return err
		}))
	}
	assert.Equal(t, "a", <-work(t, db, river.Config{Logger: silent}))
}

func TestOneStatementWritesTwoTables(t *testing.T) {
	t.Parallel()
	if !dbtest.OnPostgres() {
		t.Skip("SQLite cannot write in a WITH clause")
	}
	db := migrated(t, configFor(dbtest.Empty(t)))
	exec(t, db, `INSERT INTO @notes VALUES ('a', 1)`)
	for _, want := range []int64{1, 0} {
		assert.Equal(t, want, exec(t, db, `WITH saved AS (UPDATE @notes SET version = ? WHERE id = ? AND version = ? RETURNING 1)
			INSERT INTO @copies SELECT ?, ?, ? FROM saved`, 2, "a", 1, "a", int64(1)<<40, true))
	}
	assert.Equal(t, 1<<40, number(t, db, `SELECT size FROM @copies WHERE done`))
}

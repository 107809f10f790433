package sqldb

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

// shortTimeout still lets a busy machine answer.
const shortTimeout = 2 * time.Second

// behindProxy opens a migrated database twice: by way of a proxy, and without.
func behindProxy(t *testing.T, timeout time.Duration) (db *DB, proxy *dbtest.Proxy, other *DB) {
	t.Helper()
	dbtest.NeedPostgres(t)
	config := configFor(dbtest.Empty(t))
	other = migrated(t, config)
	proxy = dbtest.NewProxy(t, config.Name)
	config.Name, config.Timeout = proxy.Name, timeout
	return open(t, config), proxy, other
}

func TestEveryCallOnASilentConnectionEnds(t *testing.T) {
	t.Parallel()
	const insert = `INSERT INTO @notes VALUES ('a', 1)`
	inTransaction := func(last func(context.Context, *Tx) error) func(context.Context, *DB, func()) error {
		return func(ctx context.Context, db *DB, silence func()) error {
			return db.Transact(ctx, func(tx *Tx) error {
				if _, err := tx.Exec(ctx, insert); err != nil {
					return err
				}
				silence()
				return last(ctx, tx)
			})
		}
	}
	for name, call := range map[string]func(ctx context.Context, db *DB, silence func()) error{
		"statement": func(ctx context.Context, db *DB, silence func()) error {
			silence()
			_, err := db.Exec(ctx, insert)
			return err
		},
		"query": func(ctx context.Context, db *DB, silence func()) error {
			silence()
			_, err := db.QueryRow(ctx, `SELECT 1`, nil, new(int))
			return err
		},
		"begin": func(ctx context.Context, db *DB, silence func()) error {
			silence()
			return db.Transact(ctx, func(*Tx) error { return nil })
		},
		"jobs": inTransaction(func(ctx context.Context, tx *Tx) error {
			_, err := tx.InsertJobs(ctx, []river.InsertManyParams{{Args: job{}}})
			return err
		}),
		"commit":   inTransaction(func(context.Context, *Tx) error { return nil }),
		"rollback": inTransaction(func(context.Context, *Tx) error { return context.DeadlineExceeded }),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			db, proxy, _ := behindProxy(t, shortTimeout)
			number(t, db, `SELECT 1`)
			require.ErrorIs(t, call(t.Context(), db, proxy.SilenceNewToo), context.DeadlineExceeded)
			assert.Positive(t, proxy.Dropped())

			// This needs a new connection, and the lock that the silent one held.
			proxy.Silence()
			eventually(t, func() bool {
				changed, _ := db.Exec(t.Context(), insert+` ON CONFLICT (id) DO UPDATE SET version = 2`)
				return changed == 1
			})
		})
	}
}

func TestServerThatNeverAnswers(t *testing.T) {
	t.Parallel()
	db, proxy, _ := behindProxy(t, 200*time.Millisecond)
	proxy.SilenceNewToo()
	require.ErrorContains(t, db.Migrate(t.Context(), notes), "waiting for a connection to PostgreSQL")
}

func TestAllSilentConnectionsAreDroppedAtOnce(t *testing.T) {
	t.Parallel()
	fillPool := func(t *testing.T, db *DB) {
		var begun, ended sync.WaitGroup
		begun.Add(10)
		for range 10 {
			ended.Go(func() {
				assert.NoError(t, db.Transact(t.Context(), func(*Tx) error { begun.Done(); begun.Wait(); return nil }))
			})
		}
		ended.Wait()
	}
	// Each silent connection that is tried costs a second, so ten would be too many.
	query := func(ctx context.Context, db *DB, limit time.Duration) error {
		ctx, cancel := context.WithTimeout(ctx, limit)
		defer cancel()
		_, err := db.QueryRow(ctx, `SELECT 1`, nil, new(int))
		return err
	}
	t.Run("after a ping", func(t *testing.T) {
		t.Parallel()
		db, proxy, _ := behindProxy(t, time.Minute)
		fillPool(t, db)
		proxy.Silence()
		time.Sleep(pingAfter)
		require.NoError(t, query(t.Context(), db, 6*time.Second))
		assert.EqualValues(t, 1, db.pool.Stat().IdleConns())
	})
	t.Run("after the caller's deadline", func(t *testing.T) {
		t.Parallel()
		db, proxy, _ := behindProxy(t, time.Minute)
		fillPool(t, db)
		proxy.Silence()
		_ = query(t.Context(), db, pingAfter+100*time.Millisecond) // it succeeds if its connection was pinged
		assert.LessOrEqual(t, db.pool.Stat().IdleConns(), int32(1))
		assert.Eventually(t, func() bool { return db.pool.Stat().TotalConns() <= 1 && db.pool.Stat().AcquiredConns() == 0 },
			10*time.Second, 10*time.Millisecond, "the silent connection gives up its place sooner than pgx would")
		require.NoError(t, query(t.Context(), db, 6*time.Second))
	})
}

func TestRiverOutlivesSilentConnections(t *testing.T) {
	t.Parallel()
	db, proxy, other := behindProxy(t, shortTimeout)
	worked := work(t, db, river.Config{Logger: silent})
	insertJobs(t, other, "before", 1)
	assert.Equal(t, "before0", <-worked)

	proxy.Silence()
	insertJobs(t, other, "after", 1)
	assert.Equal(t, "after0", <-worked)
	eventually(t, func() bool { return number(t, other, `SELECT COUNT(*) FROM @river_job WHERE state = 'completed'`) == 2 })

	proxy.Silence() // stopping River and closing the database have to end too
}

func TestOnlySingleCallsHaveADeadline(t *testing.T) {
	t.Parallel()
	dbtest.NeedPostgres(t)
	config := configFor(dbtest.Empty(t))
	config.Timeout = shortTimeout
	const long = `SELECT pg_sleep(2.1)`

	t.Run("transaction", func(t *testing.T) {
		t.Parallel()
		require.NoError(t, open(t, config).Transact(t.Context(), func(tx *Tx) error {
			for range 21 {
				exec(t, tx, `SELECT pg_sleep(0.1)`)
			}
			return nil
		}))
	})
	t.Run("migration", func(t *testing.T) {
		t.Parallel()
		require.NoError(t, open(t, config).Migrate(t.Context(), Migration{Scripts: scripts(long)}))
	})
	t.Run("statement", func(t *testing.T) {
		t.Parallel()
		_, err := open(t, config).Exec(t.Context(), long)
		require.ErrorIs(t, err, context.DeadlineExceeded)
	})
}

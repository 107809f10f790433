package sqldb

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/riverqueue/river"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

// emptyPostgres returns a URL that goes straight to the server.
func emptyPostgres(t *testing.T) string {
	t.Helper()
	dbtest.NeedPostgres(t)
	return dbtest.Direct(t, dbtest.Empty(t))
}

func direct(name string) Config {
	return Config{Name: name, Schema: "dana_billing", Timeout: time.Minute}
}

func pooled(t *testing.T, name string, poolSize int) Config {
	t.Helper()
	config := direct(dbtest.PgBouncer(t, name, poolSize))
	config.Pooler = true
	return config
}

// bothWays runs a test straight on the server, and through a PgBouncer of its own.
func bothWays(t *testing.T, change func(t *testing.T, name string) string, test func(t *testing.T, config Config)) {
	t.Helper()
	t.Run("direct", func(t *testing.T) { test(t, direct(change(t, emptyPostgres(t)))) })
	t.Run("PgBouncer", func(t *testing.T) { test(t, pooled(t, change(t, emptyPostgres(t)), 4)) })
}

func insertJobs(t *testing.T, db *DB, prefix string, n int) {
	t.Helper()
	jobs := make([]river.InsertManyParams, n)
	for i := range jobs {
		jobs[i].Args = job{fmt.Sprint(prefix, i)}
	}
	assert.NoError(t, db.Transact(t.Context(), func(tx *Tx) error {
		_, err := tx.InsertJobs(t.Context(), jobs)
		return err
	}))
}

func eventually(t *testing.T, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, time.Minute, 10*time.Millisecond)
}

// lockedBuffer is a log that a test can read while River writes it.
type lockedBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *lockedBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func TestSchemaFollowsTheSearchPath(t *testing.T) {
	t.Parallel()
	for query, want := range map[string]string{
		"":                                        "base",
		"search_path=public,shop":                 "base",
		"search_path=%22shop%22,%20public":        "base_shop",
		"options=-c%20search_path%3Dshop":         "base_shop",
		"options=--search_path%3Dshop":            "base_shop",
		"search_path=Odd%20name%3B":               "base_271724c8b47672b4",
		"search_path=a&options=--search_path%3Db": "base_a",
	} {
		for _, pooler := range []bool{false, true} {
			db := open(t, Config{Name: "postgres://127.0.0.1/shop?" + query, Schema: "base", Pooler: pooler})
			assert.Equal(t, want, db.Schema(), query)
		}
	}
}

func TestPgBouncerGetsNoSearchPath(t *testing.T) {
	t.Parallel()
	params := map[string]string{"options": "-c search_path=shop -c statement_timeout=5s", "application_name": "shop"}
	assert.Equal(t, "shop", removeSearchPath(params))
	assert.Equal(t, map[string]string{"options": "-c statement_timeout=5s", "application_name": "shop"}, params)

	config := pooled(t, emptyPostgres(t), 1)
	schema := migrated(t, config).Schema()
	config.Name = strings.Replace(config.Name, "search_path=", "options=-c%20search_path%3D", 1)
	db := migrated(t, config)
	assert.Equal(t, schema, db.Schema())

	var session string
	_, err := db.QueryRow(t.Context(), `SELECT current_setting('search_path') || current_setting('idle_in_transaction_session_timeout')`, nil, &session)
	require.NoError(t, err)
	assert.Equal(t, `"$user", public0`, session, "the pool's other clients get the session as it was")
}

func TestPgBouncerWithoutPoolerModeIsExplained(t *testing.T) {
	t.Parallel()
	config := pooled(t, emptyPostgres(t), 1)
	config.Pooler = false
	require.ErrorContains(t, open(t, config).Migrate(t.Context(), notes), "set Config.PollOnly")

	config.Name = strings.Replace(config.Name, "search_path=", "application_name=", 1)
	number(t, open(t, config), `SELECT 1 + ?`, 1)
	_, err := open(t, config).QueryRow(t.Context(), `SELECT 1 + ?`, []any{1}, new(int))
	require.ErrorContains(t, err, "set Config.PollOnly")
}

func TestEveryQueryModeWorks(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"simple_protocol", "exec"} {
		t.Run(mode, func(t *testing.T) {
			db := migrated(t, direct(emptyPostgres(t)+"&default_query_exec_mode="+mode))
			insertJobs(t, db, mode, 1)
			assert.Equal(t, mode+"0", <-work(t, db, river.Config{Logger: silent}))
			eventually(t, func() bool { return number(t, db, `SELECT COUNT(*) FROM @river_job WHERE state = 'completed'`) == 1 })
		})
	}
}

func TestSixInstancesOpenOnAPoolOfFour(t *testing.T) {
	t.Parallel()
	t.Run("PgBouncer", func(t *testing.T) { migrateAtOnce(t, pooled(t, emptyPostgres(t), 4)) })
	t.Run("PgBouncer with one", func(t *testing.T) { migrateAtOnce(t, pooled(t, emptyPostgres(t), 1)) })
	t.Run("one connection each", func(t *testing.T) { migrateAtOnce(t, direct(emptyPostgres(t)+"&pool_max_conns=1")) })
	t.Run("serializable", func(t *testing.T) {
		migrateAtOnce(t, direct(dbtest.WithIsolation(t, emptyPostgres(t), "serializable")))
	})
}

func TestStricterServer(t *testing.T) {
	t.Parallel()
	for _, level := range []string{"repeatable read", "serializable"} {
		t.Run(level, func(t *testing.T) {
			stricter := func(t *testing.T, name string) string { return dbtest.WithIsolation(t, name, level) }
			bothWays(t, stricter, func(t *testing.T, config Config) {
				db := migrated(t, config)
				require.Equal(t, 1, number(t, db, `SELECT COUNT(*) WHERE current_setting('transaction_isolation') = ?`, level))
				lockedReadSeesOtherRows(t, db)
				singleStatementsAllSucceed(t, db)
				riverWorksEachJobOnce(t, config)
			})
		})
	}
}

// lockedReadSeesOtherRows has each transaction add a copy only if there is none.
func lockedReadSeesOtherRows(t *testing.T, db *DB) {
	exec(t, db, `INSERT INTO @notes VALUES ('locked', 0)`)
	var begun, ended sync.WaitGroup
	begun.Add(2)
	for range 2 {
		ended.Go(func() {
			assert.NoError(t, db.Transact(t.Context(), func(tx *Tx) error {
				number(t, tx, `SELECT COUNT(*) FROM @copies`)
				begun.Done()
				begun.Wait()
				number(t, tx, `SELECT version FROM @notes WHERE id = 'locked'`+db.ForUpdate())
				exec(t, tx, `INSERT INTO @copies SELECT 'locked', 0, TRUE WHERE NOT EXISTS (SELECT 1 FROM @copies)`)
				return nil
			}))
		})
	}
	ended.Wait()
	assert.Equal(t, 1, number(t, db, `SELECT COUNT(*) FROM @copies`))
}

func singleStatementsAllSucceed(t *testing.T, db *DB) {
	exec(t, db, `INSERT INTO @notes VALUES ('counter', 0)`)
	var writers sync.WaitGroup
	for range 4 {
		writers.Go(func() {
			for range 10 {
				_, err := db.Exec(t.Context(), `UPDATE @notes SET version = version + 1 WHERE id = 'counter'`)
				assert.NoError(t, err)
				rows := 0
				assert.NoError(t, db.Query(t.Context(), `UPDATE @notes SET version = version + 1 WHERE id = 'counter' RETURNING version`, nil, func() []any {
					rows++
					return []any{new(int)}
				}))
				assert.Equal(t, 1, rows)
			}
		})
	}
	writers.Wait()
	assert.Equal(t, 80, number(t, db, `SELECT version FROM @notes WHERE id = 'counter'`))
}

func riverWorksEachJobOnce(t *testing.T, config Config) {
	const n = 300
	var log lockedBuffer
	db := open(t, config)
	var worked []<-chan string
	for range 3 {
		logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))
		worked = append(worked, work(t, open(t, config), river.Config{Logger: logger}))
	}
	for batch := range n / 10 {
		insertJobs(t, db, fmt.Sprint(batch, "-"), 10)
	}
	eventually(t, func() bool { return number(t, db, `SELECT COUNT(*) FROM @river_job WHERE state = 'completed'`) == n })
	assert.Equal(t, n, len(worked[0])+len(worked[1])+len(worked[2]))
	assert.NotContains(t, log.String(), "SQLSTATE")
}

func TestRoleThatMayNotCreateTables(t *testing.T) {
	t.Parallel()
	name := emptyPostgres(t)
	owner := open(t, direct(name))
	role := dbtest.NewRole(t, name)
	db := open(t, direct(role.Name))
	require.ErrorContains(t, db.Migrate(t.Context(), notes), "open it once with a role that may")

	require.NoError(t, owner.Migrate(t.Context(), firstScript))
	role.Grant(t, db.Schema())
	require.NoError(t, db.Migrate(t.Context(), firstScript))
	insertJobs(t, db, "a", 1)
	assert.Equal(t, "a0", <-work(t, db, river.Config{Logger: silent}))
	exec(t, db, `REINDEX INDEX CONCURRENTLY @river_job_pkey`)
	require.ErrorContains(t, db.Migrate(t.Context(), notes), "open it once with a role that may")
}

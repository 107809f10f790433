package sqldb

import (
	"context"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newFile(t testing.TB) Config {
	return Config{Name: filepath.Join(t.TempDir(), "notes.db"), Timeout: 50 * time.Millisecond}
}

func preparedStatements(t *testing.T, db *DB) (n int) {
	t.Helper()
	conn, err := db.SQL().Conn(t.Context())
	require.NoError(t, err)
	defer conn.Close()
	require.NoError(t, conn.Raw(func(raw any) error {
		n = len(raw.(*sqliteConn).prepared)
		return nil
	}))
	return n
}

// holds reports whether any file of a database has a text in it.
func holds(t *testing.T, path, text string) bool {
	t.Helper()
	files, err := filepath.Glob(path + "*")
	require.NoError(t, err)
	for _, file := range files {
		data, err := os.ReadFile(file) //nolint:gosec // The test made it.
		require.NoError(t, err)
		if strings.Contains(string(data), text) {
			return true
		}
	}
	return false
}

func TestFileIsPrivateAndDurable(t *testing.T) {
	t.Parallel()
	config := newFile(t)
	db := migrated(t, config)
	for _, suffix := range []string{"", "-wal"} {
		info, err := os.Stat(config.Name + suffix)
		require.NoError(t, err)
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}
	for pragma, want := range map[string]int{"synchronous": 2, "foreign_keys": 1, "secure_delete": 1} {
		assert.Equal(t, want, number(t, db, `PRAGMA `+pragma), pragma)
	}
}

func TestWritersWaitBehindALongTransaction(t *testing.T) {
	t.Parallel()
	config := newFile(t)
	db := migrated(t, config)
	writers := map[string]*DB{"this process": db, "another process": open(t, config), "a third": open(t, config)}
	insert := func(ctx context.Context, conn Conn, id string) error {
		_, err := conn.Exec(ctx, `INSERT INTO @notes VALUES (?, 1)`, id)
		return err
	}

	ended := make(chan error)
	require.NoError(t, db.Transact(t.Context(), func(tx *Tx) error {
		for name, writer := range writers {
			hurried, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			defer cancel()
			require.ErrorIs(t, insert(hurried, writer, "gave up"), context.DeadlineExceeded, name)
			go func() {
				if name == "a third" {
					ended <- insert(t.Context(), writer, name)
					return
				}
				ended <- writer.Transact(t.Context(), func(tx *Tx) error { return insert(t.Context(), tx, name) })
			}()
		}
		select {
		case err := <-ended:
			t.Fatal("a writer did not wait:", err)
		case <-time.After(500 * time.Millisecond): // longer than the busy_timeout and Config.Timeout
		}
		return insert(t.Context(), tx, "long")
	}))
	for range writers {
		require.NoError(t, <-ended)
	}
	assert.Equal(t, 4, number(t, db, `SELECT COUNT(*) FROM @notes`))
	assert.Equal(t, 1, number(t, db, `SELECT integrity_check = 'ok' FROM pragma_integrity_check`))
}

func TestVacuumWaitsForTheNextCallIfAReaderKeepsOldPages(t *testing.T) {
	t.Parallel()
	config := newFile(t)
	db := migrated(t, config)
	exec(t, db, `INSERT INTO @notes VALUES ('old secret', 1)`)
	reader, err := open(t, config).SQL().BeginTx(t.Context(), &sql.TxOptions{ReadOnly: true})
	require.NoError(t, err)
	require.NoError(t, reader.QueryRowContext(t.Context(), `SELECT version FROM notes`).Scan(new(int)))
	require.NoError(t, db.Transact(t.Context(), func(tx *Tx) error {
		exec(t, tx, `UPDATE @notes SET id = 'new secret'`)
		return tx.RequestVacuum(t.Context())
	}))

	require.NoError(t, db.VacuumIfRequested(t.Context()))
	assert.Equal(t, 1, number(t, db, `PRAGMA user_version`))
	require.NoError(t, reader.Rollback())
	require.NoError(t, db.VacuumIfRequested(t.Context()))
	assert.Equal(t, 0, number(t, db, `PRAGMA user_version`))
	assert.False(t, holds(t, config.Name, "old secret"))
	assert.True(t, holds(t, config.Name, "new secret"))
}

func TestARequestThatComesDuringAVacuumIsKept(t *testing.T) {
	t.Parallel()
	db := migrated(t, newFile(t))
	for range 2 {
		require.NoError(t, db.Transact(t.Context(), func(tx *Tx) error { return tx.RequestVacuum(t.Context()) }))
	}
	require.NoError(t, db.clearVacuumRequests(t.Context(), 1))
	assert.Equal(t, 2, number(t, db, `PRAGMA user_version`))
}

func TestParametersUseIndexes(t *testing.T) {
	t.Parallel()
	db := migrated(t, newFile(t))
	exec(t, db, `CREATE INDEX due ON notes (version, id) WHERE version > 0`)
	for _, condition := range []string{`id = ? AND version = ?`, `id IN (?, ?)`, `version > 0 AND (version, id) > (?, ?) ORDER BY version, id`} {
		var plan string
		_, err := db.QueryRow(t.Context(), `EXPLAIN QUERY PLAN SELECT * FROM @notes WHERE `+condition, []any{1, 1}, new(int), new(int), new(int), &plan)
		require.NoError(t, err)
		assert.Contains(t, plan, "SEARCH notes USING")
	}
}

// BenchmarkStatementCache compares a read and an update, in a transaction that is
// not committed, with the same on the plain driver.
func BenchmarkStatementCache(b *testing.B) {
	config := newFile(b)
	db := migrated(b, config)
	exec(b, db, `WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n LIMIT 1000) INSERT INTO @notes SELECT i, 1 FROM n; ANALYZE`)
	plain, err := sql.Open("sqlite", config.Name)
	require.NoError(b, err)
	defer plain.Close()
	for _, handle := range []*sql.DB{plain, db.SQL()} {
		read, update := `SELECT version FROM notes WHERE id >= ? ORDER BY id LIMIT ?`, `UPDATE notes SET version = ? WHERE id = ? AND version = ?`
		if handle != plain {
			read, update = db.statements.native(read), db.statements.native(update)
		}
		b.Run(fmt.Sprint("cached=", handle != plain), func(b *testing.B) {
			tx, err := handle.BeginTx(b.Context(), nil)
			require.NoError(b, err)
			for b.Loop() {
				var version int
				require.NoError(b, tx.QueryRowContext(b.Context(), read, "1", 1).Scan(&version))
				_, err := tx.ExecContext(b.Context(), update, version+1, "1", version)
				require.NoError(b, err)
			}
			require.NoError(b, tx.Rollback())
		})
	}
}

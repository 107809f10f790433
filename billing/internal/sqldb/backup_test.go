package sqldb

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

// addPair keeps the two tables equally long.
func addPair(ctx context.Context, db *DB) error {
	return db.Transact(ctx, func(tx *Tx) error {
		_, _ = tx.Exec(ctx, `INSERT INTO @notes SELECT hex(randomblob(200)), 1`)
		_, err := tx.Exec(ctx, `INSERT INTO @copies VALUES (?, 1, TRUE)`, strings.Repeat("x", 400))
		return err
	})
}

func TestBackupWhileWritingAndRestoreAfterAKill(t *testing.T) {
	t.Parallel()
	dbtest.Program(t, "sqlite3")
	live := Config{Name: filepath.Join(t.TempDir(), "billing.db")}
	db := migrated(t, live)
	insertJobs(t, db, "a", 3)
	for range 20 {
		require.NoError(t, addPair(t.Context(), db))
	}
	writing, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() {
		var err error
		for err == nil && writing.Err() == nil {
			err = addPair(t.Context(), db)
		}
		stopped <- err
	}()
	dbtest.Shell(t, live.Name, dbtest.BackUp)
	stop()
	require.NoError(t, <-stopped)
	require.NoError(t, addPair(t.Context(), db))
	written := number(t, db, `SELECT COUNT(*) FROM @notes`)

	// A killed process leaves its three files as they are now.
	killed := Config{Name: filepath.Join(t.TempDir(), "billing.db")}
	dbtest.Shell(t, live.Name, "cp billing.db billing.db-wal billing.db-shm backup.db '"+filepath.Dir(killed.Name)+"'")
	dbtest.Shell(t, killed.Name, dbtest.Restore)

	restored := migrated(t, killed)
	n := number(t, restored, `SELECT COUNT(*) FROM @notes`)
	assert.GreaterOrEqual(t, n, 20)
	assert.Less(t, n, written, "nothing comes back from the old log")
	assert.Equal(t, n, number(t, restored, `SELECT COUNT(*) FROM @copies`))
	assert.Equal(t, 3, number(t, restored, `SELECT COUNT(*) FROM @river_job`))
	assert.Equal(t, 1, number(t, restored, `SELECT integrity_check = 'ok' FROM pragma_integrity_check`))
	insertJobs(t, restored, "b", 1)

	info, err := os.Stat(filepath.Join(filepath.Dir(live.Name), "backup.db"))
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
}

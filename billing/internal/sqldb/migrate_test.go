package sqldb

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"sync/atomic"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing/internal/dbtest"
)

const (
	createNotes  = `CREATE TABLE notes (id TEXT PRIMARY KEY, version BIGINT NOT NULL); -- isn't it?`
	createCopies = `CREATE TABLE copies (id TEXT NOT NULL, size BIGINT NOT NULL, done BOOLEAN NOT NULL)`
)

var (
	firstScript = Migration{Scripts: scripts(createNotes)}
	notes       = Migration{Scripts: scripts(createNotes, createCopies)}
)

func scripts(texts ...string) fs.FS {
	files := fstest.MapFS{"README": {Data: []byte("not a script")}}
	for i, text := range texts {
		files[fmt.Sprintf("%03d.sql", i+1)] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func TestHooksRunAroundMissingScriptsOnly(t *testing.T) {
	t.Parallel()
	name := dbtest.Empty(t)
	_, err := dbtest.Connect(t, name).ExecContext(t.Context(), `CREATE TABLE older AS SELECT 7 AS n`)
	require.NoError(t, err)
	db := open(t, configFor(name))
	var calls []string
	hook := func(query string) func(context.Context, *Tx, int) error {
		return func(_ context.Context, tx *Tx, from int) error {
			calls = append(calls, fmt.Sprint("from ", from, " read ", number(t, tx, query)))
			return nil
		}
	}
	for _, m := range []Migration{firstScript, notes, notes} {
		m.Before, m.After = hook(`SELECT n FROM older`), hook(`SELECT MAX(version) FROM versions`)
		require.NoError(t, db.Migrate(t.Context(), m))
	}
	assert.Equal(t, []string{"from 0 read 7", "from 0 read 1", "from 1 read 7", "from 1 read 2"}, calls)
}

func TestMigrationThatFailsChangesNothing(t *testing.T) {
	t.Parallel()
	db := open(t, configFor(dbtest.Empty(t)))
	require.ErrorContains(t, db.Migrate(t.Context(), Migration{Scripts: scripts(createNotes, `NONSENSE`)}), "002.sql")
	refusal := errors.New("refused")
	require.ErrorIs(t, db.Migrate(t.Context(), Migration{Scripts: notes.Scripts, After: func(context.Context, *Tx, int) error { return refusal }}), refusal)
	require.NoError(t, db.Migrate(t.Context(), notes), "which would fail if a table had stayed")
}

func TestNewerTablesAreRefusedButNotANewerRiver(t *testing.T) {
	t.Parallel()
	db := migrated(t, configFor(dbtest.Empty(t)))
	exec(t, db, `INSERT INTO @river_migration (line, version) VALUES ('main', 99)`)
	require.NoError(t, db.Migrate(t.Context(), notes))
	exec(t, db, `INSERT INTO @versions VALUES (99)`)
	require.EqualError(t, db.Migrate(t.Context(), notes), "its tables have version 99, and this release knows only 2")
}

func TestUpToDateDatabaseNeedsNoLock(t *testing.T) {
	t.Parallel()
	config := configFor(dbtest.Empty(t))
	require.NoError(t, migrated(t, config).Transact(t.Context(), func(tx *Tx) error {
		require.NoError(t, tx.lockSchema(t.Context()))
		return open(t, config).Migrate(t.Context(), notes)
	}))
}

func TestInstancesMigrateAtOnce(t *testing.T) {
	t.Parallel()
	migrateAtOnce(t, configFor(dbtest.Empty(t)))
}

func migrateAtOnce(t *testing.T, config Config) {
	t.Helper()
	var runs atomic.Int64
	m := Migration{Scripts: notes.Scripts, After: func(context.Context, *Tx, int) error { runs.Add(1); return nil }}
	var instances sync.WaitGroup
	for range 6 {
		db := open(t, config)
		instances.Go(func() { assert.NoError(t, db.Migrate(t.Context(), m)) })
	}
	instances.Wait()
	assert.EqualValues(t, 1, runs.Load())
}

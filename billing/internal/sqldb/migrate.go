package sqldb

import (
	"context"
	"fmt"
	"io/fs"

	"github.com/riverqueue/river/rivermigrate"
)

// Migration is all that brings a database's tables up to date.
type Migration struct {
	// Scripts has the *.sql files in its root, which run in the order of their names.
	// A database's version is the number of scripts that have run on it.
	Scripts fs.FS
	// Before and After are optional. They run in the scripts' transaction, only if
	// there are scripts to run, and are given the version that the database had.
	// Before has the search_path of Config.Name, and After that of the schema.
	Before, After func(ctx context.Context, tx *Tx, from int) error
}

// Migrate brings River's tables up to date, and then runs the missing scripts in one
// transaction. Any number of processes may call it at once. If there is nothing to
// do, it takes no lock and needs no right to create anything.
func (db *DB) Migrate(ctx context.Context, m Migration) error {
	scripts, err := fs.Glob(m.Scripts, "*.sql")
	if err != nil {
		return err
	}
	queue, err := rivermigrate.New(db.river, &rivermigrate.Config{Schema: db.schema, Logger: silent})
	if err != nil {
		return err
	}
	version, err := db.scriptVersion(ctx, db, len(scripts))
	if err != nil {
		return err
	}
	queueVersion, err := db.latestVersion(ctx, db, "river_migration")
	if err != nil || version == len(scripts) && queueVersion >= len(queue.AllVersions()) {
		return err
	}

	// River's steps cannot share a transaction. Each takes the lock in its own, so
	// that a process never needs a second connection to hold it.
	ctx = allowLong(ctx)
	for done := false; !done && err == nil; {
		err = db.Transact(ctx, func(tx *Tx) error {
			if err := tx.lockSchema(ctx); err != nil {
				return err
			}
			step, err := queue.MigrateTx(ctx, tx.sql, rivermigrate.DirectionUp, &rivermigrate.MigrateOpts{MaxSteps: 1}) //nolint:staticcheck // It is deprecated for several steps at once.
			if err != nil || len(step.Versions) > 0 {
				return err
			}
			done = true
			return tx.runScripts(ctx, m, scripts)
		})
	}
	if sqlState(err) == insufficientPrivilege {
		return fmt.Errorf("its tables have to be created or upgraded, so open it once with a role that may do that: %w", err)
	}
	return err
}

// scriptVersion returns how many scripts have run, and refuses more than are known.
func (db *DB) scriptVersion(ctx context.Context, conn Conn, known int) (int, error) {
	version, err := db.latestVersion(ctx, conn, "versions")
	if version > known {
		return version, fmt.Errorf("its tables have version %d, and this release knows only %d", version, known)
	}
	return version, err
}

// latestVersion reads a table of versions, and returns 0 if there is no such table.
func (db *DB) latestVersion(ctx context.Context, conn Conn, table string) (version int, err error) {
	hasTable, args := `SELECT 1 FROM sqlite_schema WHERE type = 'table' AND name = ?`, []any{table}
	if db.IsPostgres() {
		hasTable, args = `SELECT 1 FROM pg_tables WHERE schemaname = ? AND tablename = ?`, []any{db.schema, table}
	}
	found, err := conn.QueryRow(ctx, hasTable, args, new(int))
	if found {
		_, err = conn.QueryRow(ctx, `SELECT COALESCE(MAX(version), 0) FROM @`+table, nil, &version)
	}
	return version, err
}

// lockSchema waits for other migrations, and creates the schema if it is missing.
// On SQLite a transaction has the file to itself already.
func (tx *Tx) lockSchema(ctx context.Context) error {
	if !tx.db.IsPostgres() {
		return nil
	}
	if _, err := tx.Exec(ctx, `SELECT pg_advisory_xact_lock(hashtextextended(?, 0))`, tx.db.schema); err != nil {
		return fmt.Errorf("locking the schema: %w", err)
	}
	// IF NOT EXISTS would need the right to create schemas even if this one exists.
	found, err := tx.QueryRow(ctx, `SELECT 1 FROM pg_namespace WHERE nspname = ?`, []any{tx.db.schema}, new(int))
	if !found && err == nil {
		_, err = tx.Exec(ctx, `CREATE SCHEMA `+tx.db.schema)
	}
	return err
}

func (tx *Tx) runScripts(ctx context.Context, m Migration, scripts []string) error {
	from, err := tx.db.scriptVersion(ctx, tx, len(scripts))
	if err != nil || from == len(scripts) {
		return err
	}
	if _, err := tx.Exec(ctx, `CREATE TABLE IF NOT EXISTS @versions (version INTEGER PRIMARY KEY)`); err != nil {
		return err
	}
	if err := tx.setSearchPath(ctx, tx.db.withheldSearchPath); err != nil {
		return err
	}
	if m.Before != nil {
		if err := m.Before(ctx, tx, from); err != nil {
			return err
		}
	}
	if err := tx.setSearchPath(ctx, tx.db.schema); err != nil {
		return err
	}
	for i, name := range scripts[from:] {
		script, err := fs.ReadFile(m.Scripts, name)
		if err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, string(script)); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if _, err := tx.Exec(ctx, `INSERT INTO @versions (version) VALUES (?)`, from+i+1); err != nil {
			return err
		}
	}
	if m.After != nil {
		return m.After(ctx, tx, from)
	}
	return nil
}

// setSearchPath lasts until the transaction ends. An empty path changes nothing.
func (tx *Tx) setSearchPath(ctx context.Context, path string) error {
	if path == "" {
		return nil
	}
	_, err := tx.Exec(ctx, `SELECT set_config('search_path', ?, true)`, path)
	return err
}

package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/riverqueue/river/riverdriver/riversqlite"
	"modernc.org/sqlite"
)

// A commit has to survive a power cut, hence synchronous(FULL), and a replaced
// secret must leave no trace, hence secure_delete. The busy_timeout is short because
// sqliteConn does the waiting.
const sqliteOptions = "?_txlock=immediate&_pragma=busy_timeout(200)&_pragma=journal_mode(WAL)" +
	"&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=secure_delete(1)"

func (db *DB) openSQLite(path string) error {
	if err := createFile(path); err != nil {
		return fmt.Errorf("Config.Database: the file %s cannot be created: %w", Redact(path), err)
	}
	connector, err := sqlite.NewConnector("file:" + escapePath(path) + sqliteOptions)
	if err != nil {
		return err
	}
	db.sql = sql.OpenDB(sqliteConnector{connector})
	db.sql.SetMaxOpenConns(1) // SQLite has one writer, and River asks for this
	db.river = riversqlite.New(db.sql)
	return nil
}

func escapePath(path string) string {
	if strings.HasPrefix(path, "//") {
		path = "//" + path // an empty host, or SQLite would take the first directory for one
	}
	return strings.NewReplacer("%", "%25", "?", "%3f", "#", "%23").Replace(path)
}

// createFile makes a file that only its owner may read. One that exists is left
// unopened, since closing it would drop the locks that this process has on it.
func createFile(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_RDWR, 0o600) //nolint:gosec // The caller names the file.
	if err == nil {
		return file.Close()
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	return errors.Unwrap(err) // the cause without the path, which may be a mistyped URL
}

// RequestVacuum notes in a SQLite file that secrets have been replaced. The note is
// a part of the transaction, so a crash cannot lose it.
func (tx *Tx) RequestVacuum(ctx context.Context) error {
	if tx.db.IsPostgres() {
		return nil
	}
	requests, err := vacuumRequests(ctx, tx)
	if err == nil {
		_, err = tx.Exec(ctx, fmt.Sprint(`PRAGMA user_version = `, requests+1))
	}
	return err
}

func vacuumRequests(ctx context.Context, conn Conn) (n int, err error) {
	_, err = conn.QueryRow(ctx, `SELECT user_version FROM pragma_user_version`, nil, &n)
	return n, err
}

// clearVacuumRequests keeps the requests if another has come since the rewrite began.
func (db *DB) clearVacuumRequests(ctx context.Context, served int) error {
	return db.Transact(ctx, func(tx *Tx) error {
		requests, err := vacuumRequests(ctx, tx)
		if err == nil && requests == served {
			_, err = tx.Exec(ctx, `PRAGMA user_version = 0`)
		}
		return err
	})
}

// VacuumIfRequested rewrites a SQLite file after [Tx.RequestVacuum]. Even with
// secure_delete, a page from which rows have moved keeps copies of them.
//
// The old pages stay for as long as another process reads them. If that outlasts
// Config.Timeout, the request is kept for the next call.
func (db *DB) VacuumIfRequested(ctx context.Context) error {
	if db.IsPostgres() {
		return nil
	}
	requests, err := vacuumRequests(ctx, db)
	if requests == 0 {
		return err
	}
	if _, err := db.Exec(allowLong(ctx), `VACUUM`); err != nil {
		return err
	}
	for start := time.Now(); time.Since(start) < db.config.Timeout; time.Sleep(busyPause) {
		var blocked bool
		if _, err := db.QueryRow(ctx, `PRAGMA wal_checkpoint(TRUNCATE)`, nil, &blocked, new(int), new(int)); err != nil {
			return err
		}
		if !blocked {
			return db.clearVacuumRequests(ctx, requests)
		}
	}
	return nil
}

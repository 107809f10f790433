package main

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/pressly/goose/v3/lock"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
	_ "modernc.org/sqlite"
)

//go:embed migrations/*.sql
var migrations embed.FS

// database is SQLite or PostgreSQL. Only this file knows which.
type database struct {
	sql  *sql.DB
	pool *pgxpool.Pool // nil for SQLite
	// jobs only inserts, which it can do inside a transaction of sql.
	jobs *river.Client[*sql.Tx]
}

// openDatabase opens and migrates PostgreSQL if url is set, and otherwise the
// SQLite file at path.
func openDatabase(ctx context.Context, url, path string) (*database, error) {
	db := new(database)
	var err error
	if url != "" {
		err = db.openPostgres(ctx, url)
	} else {
		err = db.openSQLite(ctx, path)
	}
	if err != nil {
		db.close()
		return nil, fmt.Errorf("opening the database: %w", err)
	}
	return db, nil
}

func (db *database) openSQLite(ctx context.Context, path string) error {
	// It holds access tokens, so only its owner may read it.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o600) //nolint:gosec // The operator names the file.
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	// "Possibly sent" has to survive a power cut, hence synchronous(FULL).
	const options = "?_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)"
	if db.sql, err = sql.Open("sqlite", "file:"+strings.NewReplacer("%", "%25", "?", "%3f", "#", "%23").Replace(path)+options); err != nil {
		return err
	}
	db.sql.SetMaxOpenConns(1) // SQLite has one writer, and River asks for this
	return db.migrate(ctx, goose.DialectSQLite3, riversqlite.New(db.sql))
}

func (db *database) openPostgres(ctx context.Context, url string) (err error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return err
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = 16
	}
	config.MaxConns = max(config.MaxConns, 2) // one holds the lock while another migrates
	if db.pool, err = pgxpool.NewWithConfig(ctx, config); err != nil {
		return err
	}
	db.sql = stdlib.OpenDBFromPool(db.pool)

	// Instances that start together migrate one after the other.
	conn, err := db.sql.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	locker, err := lock.NewPostgresSessionLocker(lock.WithLockTimeout(1, 300))
	if err != nil {
		return err
	}
	if err := locker.SessionLock(ctx, conn); err != nil {
		return err
	}
	err = db.migrate(ctx, goose.DialectPostgres, riverdatabasesql.New(db.sql))
	return errors.Join(err, locker.SessionUnlock(context.WithoutCancel(ctx), conn))
}

// migrate brings River's tables and ours up to date.
func (db *database) migrate(ctx context.Context, dialect goose.Dialect, driver riverdriver.Driver[*sql.Tx]) error {
	riverTables, err := rivermigrate.New(driver, &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if _, err := riverTables.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	files, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	ourTables, err := goose.NewProvider(dialect, db.sql, files)
	if err != nil {
		return err
	}
	if _, err := ourTables.Up(ctx); err != nil {
		return err
	}
	db.jobs, err = river.NewClient(driver, &river.Config{})
	return err
}

// runner is a River client that works jobs, on either driver.
type runner interface {
	Start(context.Context) error
	Stopped() <-chan struct{}
}

func (db *database) newRunner(config *river.Config) (runner, error) {
	if db.pool != nil {
		return river.NewClient(riverpgxv5.New(db.pool), config)
	}
	return river.NewClient(riversqlite.New(db.sql), config)
}

func (db *database) close() {
	if db.sql != nil {
		_ = db.sql.Close() // every write has been committed or has failed by now
	}
	if db.pool != nil {
		db.pool.Close()
	}
}

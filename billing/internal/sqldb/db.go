// Package sqldb gives SQLite and PostgreSQL one interface: statements,
// transactions, migrations, and a River job queue in the same database.
package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
)

// Config says which database to open, and how.
type Config struct {
	// Name is a PostgreSQL URL, PostgreSQL settings, or the path of a SQLite file.
	Name string
	// Schema is the PostgreSQL schema of all tables. It gets a suffix if Name has a
	// search_path that does not start with public.
	Schema string
	// Pooler says that each transaction may run in another PostgreSQL session, as it
	// does behind PgBouncer.
	Pooler bool
	// Timeout limits each single call to PostgreSQL: getting a connection, a
	// statement, the start of a transaction, or its end. Zero means 15 seconds.
	// SQLite has no connection that could go silent, so a call there waits for as long
	// as its context allows.
	Timeout time.Duration
}

// DB is an open database. It is safe for concurrent use.
type DB struct {
	sql        *sql.DB
	statements statements
	config     Config
	river      riverdriver.Driver[*sql.Tx]
	jobs       *river.Client[*sql.Tx] // only inserts

	// These are empty on SQLite.
	pool   *pgxpool.Pool
	schema string
	// withheldSearchPath is that of Config.Name, if a pooler keeps it from the server.
	withheldSearchPath string
}

// Open opens a database, and creates the file of a SQLite database that has none.
func Open(ctx context.Context, config Config) (*DB, error) {
	if config.Timeout <= 0 {
		config.Timeout = 15 * time.Second
	}
	target, err := parseName(config.Name)
	if err != nil {
		return nil, err
	}
	db := &DB{config: config}
	if target.postgres != "" {
		err = db.openPostgres(ctx, target.postgres)
	} else {
		err = db.openSQLite(target.path)
	}
	if err != nil {
		return nil, err
	}
	db.statements.schema = db.schema
	db.jobs, err = river.NewClient(db.river, &river.Config{Schema: db.schema, FetchCooldown: FetchCooldown, Logger: silent})
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

var silent = slog.New(slog.DiscardHandler)

// Close closes the database, once the calls in progress have ended.
func (db *DB) Close() error {
	err := db.sql.Close()
	if db.pool != nil {
		db.pool.Close()
	}
	return err
}

// Schema returns the schema that holds the tables, and "" on SQLite.
func (db *DB) Schema() string { return db.schema }

// IsPostgres reports whether the database is PostgreSQL rather than SQLite.
func (db *DB) IsPostgres() bool { return db.pool != nil }

// ForUpdate ends a query that locks its rows. It is empty on SQLite, where a
// transaction locks the whole file.
func (db *DB) ForUpdate() string {
	if db.IsPostgres() {
		return " FOR NO KEY UPDATE"
	}
	return ""
}

// SkipLocked is [DB.ForUpdate] for a query that passes over rows that are locked.
func (db *DB) SkipLocked() string {
	if db.IsPostgres() {
		return " FOR NO KEY UPDATE SKIP LOCKED"
	}
	return ""
}

// SQL returns the underlying handle, for tests.
func (db *DB) SQL() *sql.DB { return db.sql }

type longKey struct{}

// allowLong marks work whose statements may take any time. They have no deadline
// but the context's.
func allowLong(ctx context.Context) context.Context { return context.WithValue(ctx, longKey{}, true) }

func mayTakeLong(ctx context.Context) bool { return ctx.Value(longKey{}) != nil }

package billing

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	_ "modernc.org/sqlite" // the driver
)

// database is SQLite or PostgreSQL.
type database struct {
	sql    *sql.DB
	driver riverdriver.Driver[*sql.Tx]
	// jobs only inserts, which it can do inside a transaction of sql.
	jobs *river.Client[*sql.Tx]

	path string // SQLite's

	pool   *pgxpool.Pool // PostgreSQL's, like the rest
	schema string
	// forUpdate ends a query that locks its rows. SQLite locks the whole file.
	forUpdate string
	// skipLocked does the same, but passes over rows that are locked.
	skipLocked string
}

var (
	postgresName = regexp.MustCompile(`^postgres(ql)?://|(^|\s)(host|hostaddr|port|dbname|user|password|service|sslmode|search_path|pool_max_conns)\s*=`)
	otherURL     = regexp.MustCompile(`^[\w+]+://`)
)

func openDatabase(ctx context.Context, name string) (db *database, err error) {
	switch {
	case postgresName.MatchString(name):
		db, err = openPostgres(ctx, name)
	case name == "", name == ":memory:", otherURL.MatchString(name):
		err = errors.New("Config.Database must be the path of a file or a postgres:// URL")
	default:
		db, err = openSQLite(name)
	}
	if err != nil {
		return nil, err
	}
	if db.jobs, err = river.NewClient(db.driver, &river.Config{Schema: db.schema, FetchCooldown: fetchCooldown, Logger: slog.New(slog.DiscardHandler)}); err != nil {
		return nil, errors.Join(err, db.close())
	}
	return db, nil
}

func openSQLite(path string) (*database, error) {
	// It holds tokens, so only its owner may read it. A file that exists is left
	// unopened, since closing it would drop the locks that this process has on it.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_RDWR, 0o600) //nolint:gosec // The merchant names the file.
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, os.ErrExist) {
		return nil, err
	}
	// "Possibly sent" has to survive a power cut, hence synchronous(FULL), and a
	// replaced token must leave no trace, hence secure_delete.
	conn, err := sql.Open("sqlite", sqliteURL(path)+"&_pragma=journal_mode(WAL)&_pragma=synchronous(FULL)&_pragma=foreign_keys(1)&_pragma=secure_delete(1)")
	if err != nil {
		return nil, err
	}
	conn.SetMaxOpenConns(1) // SQLite has one writer, and River asks for this
	return &database{sql: conn, driver: riversqlite.New(conn), path: path}, nil
}

func sqliteURL(path string) string {
	return "file:" + strings.NewReplacer("%", "%25", "?", "%3f", "#", "%23").Replace(path) + "?_txlock=immediate&_pragma=busy_timeout(60000)"
}

func openPostgres(ctx context.Context, url string) (*database, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	if !strings.Contains(url, "pool_max_conns") {
		config.MaxConns = 16
	}
	config.MaxConns = max(config.MaxConns, 2) // one holds the lock while another migrates
	pool, err := pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, err
	}
	conn := stdlib.OpenDBFromPool(pool)
	return &database{
		sql: conn, driver: riverdatabasesql.New(conn),
		pool: pool, schema: schemaFor(config.ConnConfig.RuntimeParams),
		forUpdate: " FOR NO KEY UPDATE", skipLocked: " FOR NO KEY UPDATE SKIP LOCKED",
	}, nil
}

var (
	searchPathOption = regexp.MustCompile(`search_path=(\S+)`)
	shortIdentifier  = regexp.MustCompile(`^[a-z0-9_]{1,30}$`) // River needs room for its topics
)

// schemaFor keeps apart the engines whose URLs differ in their search_path. It
// goes by the URL alone, so that no setting on the server can move an engine.
func schemaFor(params map[string]string) string {
	path := params["search_path"]
	if option := searchPathOption.FindStringSubmatch(params["options"]); path == "" && option != nil {
		path = option[1]
	}
	first, _, _ := strings.Cut(path, ",")
	switch first = strings.Trim(first, `" `); {
	case first == "", first == "public":
		return "dana_billing"
	case shortIdentifier.MatchString(first):
		return "dana_billing_" + first
	}
	return "dana_billing_" + digest(first)[:16]
}

// qualify puts the schema in place of the @ that starts each table's name in a
// statement. Unlike a search_path, that also works behind PgBouncer.
func (db *database) qualify(statement string) string {
	if db.schema == "" {
		return strings.ReplaceAll(statement, "@", "")
	}
	return strings.ReplaceAll(statement, "@", db.schema+".")
}

// alone runs f while no other process runs one on this database.
func (db *database) alone(ctx context.Context, f func() error) error {
	holder := db.sql
	if db.pool == nil {
		// The lock is on a file of its own, as f needs the database. Whoever is left
		// waiting on a removed one finds the work done.
		lockFile := db.path + "-lock"
		var err error
		if holder, err = sql.Open("sqlite", sqliteURL(lockFile)+"&_pragma=journal_mode(OFF)"); err != nil {
			return err
		}
		defer os.Remove(lockFile)
		defer holder.Close()
	}
	lock, err := holder.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer lock.Rollback() //nolint:errcheck // It wrote nothing.
	if db.pool != nil {
		if _, err := lock.ExecContext(ctx, `SELECT pg_advisory_xact_lock(hashtextextended($1, 0))`, db.schema); err != nil {
			return fmt.Errorf("locking the schema: %w", err)
		}
	}
	return f()
}

// runner is a River client that works jobs, on either driver.
type runner interface {
	Start(context.Context) error
	Stopped() <-chan struct{}
}

func (db *database) newRunner(config *river.Config) (runner, error) {
	if config.Schema = db.schema; db.pool != nil {
		return river.NewClient(riverpgxv5.New(db.pool), config)
	}
	return river.NewClient(db.driver, config)
}

func (db *database) close() error {
	err := db.sql.Close()
	if db.pool != nil {
		db.pool.Close()
	}
	return err
}

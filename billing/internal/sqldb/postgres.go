package sqldb

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
)

// pingAfter is how long a connection may be idle before it is tested, and also how
// long it then has to answer.
const pingAfter = time.Second

func (db *DB) openPostgres(ctx context.Context, name string) error {
	config, err := parsePostgres(name)
	if err != nil {
		return err
	}
	if !strings.Contains(name, "pool_max_conns") {
		config.MaxConns = 16
	}
	settings := config.ConnConfig
	settings.ConnectTimeout = cmp.Or(settings.ConnectTimeout, db.config.Timeout)
	db.schema = schemaFor(db.config.Schema, searchPathOf(settings.RuntimeParams))
	if db.config.Pooler {
		// A prepared statement would stay behind in one session. This mode keeps only
		// the types of its parameters and columns, which are the same in all.
		settings.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
		settings.DescriptionCacheCapacity = maxStatements
		db.withheldSearchPath = removeSearchPath(settings.RuntimeParams)
	}

	connector := &postgresConnector{timeout: db.config.Timeout, pingTimeout: cmp.Or(config.PingTimeout, min(pingAfter, db.config.Timeout/2))}
	config.ShouldPing = connector.shouldPing
	config.BeforeClose = func(conn *pgx.Conn) {
		// After a failure pgx waits 15 seconds for the server to hang up, and the
		// connection would keep its place in the pool for that long.
		if conn.IsClosed() {
			_ = conn.PgConn().Conn().Close()
		}
	}
	if db.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return err
	}
	connector.pool, connector.Connector = db.pool, stdlib.GetPoolConnector(db.pool)
	db.sql = sql.OpenDB(connector)
	db.sql.SetMaxIdleConns(0) // the pool keeps them
	db.river = riverdatabasesql.NewWithPgxListener(db.sql, db.pool)
	return nil
}

var (
	searchPathOption = regexp.MustCompile(`(?:-c\s*|--)?search_path=(\S+)`)
	shortIdentifier  = regexp.MustCompile(`^[a-z0-9_]{1,30}$`) // River needs room for its topics
)

func searchPathOf(params map[string]string) string {
	if option := searchPathOption.FindStringSubmatch(params["options"]); params["search_path"] == "" && option != nil {
		return option[1]
	}
	return params["search_path"]
}

// removeSearchPath takes the search_path out of the parameters with which a
// connection starts, since PgBouncer refuses it there.
func removeSearchPath(params map[string]string) (searchPath string) {
	searchPath = searchPathOf(params)
	delete(params, "search_path")
	params["options"] = strings.TrimSpace(searchPathOption.ReplaceAllString(params["options"], ""))
	if params["options"] == "" {
		delete(params, "options")
	}
	return searchPath
}

// schemaFor keeps apart the users of URLs that differ in their search_path. It goes
// by the URL alone, so that no setting on the server can move the tables.
func schemaFor(base, searchPath string) string {
	first, _, _ := strings.Cut(searchPath, ",")
	first = strings.Trim(first, `" `)
	switch {
	case first == "", first == "public":
		return base
	case shortIdentifier.MatchString(first):
		return base + "_" + first
	}
	hash := sha256.Sum256(fmt.Appendf(nil, "%d:%s", len(first), first))
	return fmt.Sprintf("%s_%x", base, hash[:8])
}

// Package dbtest gives tests their databases: SQLite files, or schemas in the
// PostgreSQL that DATABASE_URL names.
//
// If DATABASE_URL names a pooler such as PgBouncer, DIRECT_DATABASE_URL must name
// the server behind it.
package dbtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib" // the driver
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	_ "modernc.org/sqlite" // the driver
)

// OnPostgres reports whether the tests run on PostgreSQL rather than SQLite.
func OnPostgres() bool { return os.Getenv("DATABASE_URL") != "" }

// Pooled reports whether the tests reach PostgreSQL through a pooler, and so have
// to set PollOnly.
func Pooled() bool { return OnPostgres() && os.Getenv("DIRECT_DATABASE_URL") != "" }

// NeedPostgres skips the test on SQLite.
func NeedPostgres(t testing.TB) {
	t.Helper()
	if !OnPostgres() {
		t.Skip("DATABASE_URL is not set")
	}
}

// Empty returns the name of a database that has no tables, and removes it when the
// test ends. On PostgreSQL that is a URL whose search_path is a new schema.
func Empty(t testing.TB) string {
	t.Helper()
	if !OnPostgres() {
		return filepath.Join(t.TempDir(), "billing.db")
	}
	u := parse(t, os.Getenv("DATABASE_URL"))
	schema, params := "test_"+strings.ToLower(rand.Text()[:12]), u.Query()
	params.Set("search_path", schema)
	setParameters(u, params)

	db := Connect(t, u.String())
	db.SetMaxIdleConns(0) // many tests run at once
	_, err := db.ExecContext(t.Context(), "CREATE SCHEMA "+schema)
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := db.ExecContext(context.WithoutCancel(t.Context()), "DROP SCHEMA IF EXISTS "+schema+", dana_billing_"+schema+" CASCADE")
		assert.NoError(t, err)
	})
	return u.String()
}

// Connect opens a database with the plain driver, until the test ends. It goes past
// a pooler, which would refuse the name's search_path.
func Connect(t testing.TB, name string) *sql.DB {
	t.Helper()
	driver := "sqlite"
	if strings.HasPrefix(name, "postgres://") || strings.HasPrefix(name, "postgresql://") {
		driver, name = "pgx", Direct(t, name)
	}
	db, err := sql.Open(driver, name)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, db.Close()) })
	return db
}

// Direct returns a PostgreSQL URL with the server's address in place of the pooler's.
func Direct(t testing.TB, name string) string {
	t.Helper()
	if !Pooled() {
		return name
	}
	u := parse(t, name)
	u.Host = parse(t, os.Getenv("DIRECT_DATABASE_URL")).Host
	return u.String()
}

func parse(t testing.TB, name string) *url.URL {
	t.Helper()
	u, err := url.Parse(name)
	require.NoError(t, err)
	return u
}

// setParameters writes a space as %20, since PostgreSQL's URLs take a + literally.
func setParameters(u *url.URL, params url.Values) {
	u.RawQuery = strings.ReplaceAll(params.Encode(), "+", "%20")
}

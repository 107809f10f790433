package dbtest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Grants are the manual's, for the schema dana_billing and the role shop.
const Grants = `GRANT USAGE ON SCHEMA dana_billing TO shop;
GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA dana_billing TO shop;
GRANT USAGE ON ALL SEQUENCES IN SCHEMA dana_billing TO shop;`

// Role is a PostgreSQL role that may only log in.
type Role struct {
	// Name is the database's URL for this role, straight to the server.
	Name string

	role  string
	owner *sql.DB
}

// NewRole creates one until the test ends, or skips the test if it may not.
func NewRole(t testing.TB, name string) Role {
	t.Helper()
	role, owner := "test_"+strings.ToLower(rand.Text()), Connect(t, name)
	var allowed bool
	require.NoError(t, owner.QueryRowContext(t.Context(), `SELECT rolsuper FROM pg_roles WHERE rolname = current_user`).Scan(&allowed))
	if !allowed {
		t.Skip("DATABASE_URL's role is not a superuser")
	}
	_, err := owner.ExecContext(t.Context(), "CREATE ROLE "+role+" LOGIN PASSWORD "+quote(role))
	require.NoError(t, err)
	t.Cleanup(func() {
		_, err := owner.ExecContext(context.WithoutCancel(t.Context()), "DROP OWNED BY "+role+"; DROP ROLE "+role)
		assert.NoError(t, err)
	})
	u := parse(t, Direct(t, name))
	u.User = url.UserPassword(role, role)
	return Role{u.String(), role, owner}
}

// Grant gives the role [Grants] on a schema.
func (r Role) Grant(t testing.TB, schema string) {
	t.Helper()
	_, err := r.owner.ExecContext(t.Context(), strings.NewReplacer("dana_billing", schema, "shop", r.role).Replace(Grants))
	require.NoError(t, err)
}

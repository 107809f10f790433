package dbtest

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const isolationParameter = "default_transaction_isolation"

// WithIsolation returns a URL that goes straight to the server, and whose sessions
// default to an isolation level such as "repeatable read".
func WithIsolation(t testing.TB, name, level string) string {
	t.Helper()
	u := parse(t, Direct(t, name))
	params := u.Query()
	params.Set(isolationParameter, level)
	setParameters(u, params)
	return u.String()
}

// PgBouncer starts one in transaction mode until the test ends, and returns the
// database's URL by way of it. It has poolSize connections to the server.
func PgBouncer(t testing.TB, name string, poolSize int) string {
	t.Helper()
	program := Program(t, "pgbouncer")
	u := parse(t, Direct(t, name))
	host, port, err := net.SplitHostPort(address(u))
	require.NoError(t, err)
	server := fmt.Sprintf("host=%s port=%s user=%s", host, port, u.User.Username())
	if password, ok := u.User.Password(); ok {
		server += " password=" + quote(password)
	}
	params := u.Query()
	if level := params.Get(isolationParameter); level != "" {
		server += " connect_query=" + quote("SET "+isolationParameter+" = "+quote(level))
	}
	params.Del(isolationParameter)
	params.Set("sslmode", "disable")
	setParameters(u, params)

	free := listen(t)
	u.Host = free.Addr().String()
	settings := fmt.Sprintf(`[databases]
* = %s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = %d
max_client_conn = 500
`, server, u.Port(), poolSize)
	if os.Getuid() == 0 {
		settings += "user = nobody\n" // it refuses to run as root
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	require.NoError(t, os.WriteFile(file, []byte(settings), 0o600))

	cmd := exec.Command(program, "-q", file) //nolint:gosec,noctx // The test names it, and it outlives the test's context.
	require.NoError(t, free.Close())
	require.NoError(t, cmd.Start())
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait() // it reports the kill
	})
	require.Eventually(t, func() bool {
		conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", u.Host)
		return err == nil && conn.Close() == nil
	}, 30*time.Second, 5*time.Millisecond, "PgBouncer did not start")
	return u.String()
}

// Program returns the path of a program, and skips the test if it is not installed.
// With REQUIRE_DATABASE_TOOLS set, the test fails instead.
func Program(t testing.TB, name string) string {
	t.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	require.Empty(t, os.Getenv("REQUIRE_DATABASE_TOOLS"), "%s is not installed", name)
	t.Skipf("%s is not installed", name)
	return ""
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func address(u *url.URL) string { return net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "5432")) }

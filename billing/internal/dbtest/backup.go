package dbtest

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// These are the manual's commands for a SQLite file named billing.db.
const (
	BackUp  = `(umask 077 && sqlite3 -cmd '.timeout 60000' billing.db "VACUUM INTO 'backup.db'")`
	Restore = `rm -f billing.db-wal billing.db-shm && cp backup.db billing.db`
)

// Shell runs a command that may need sqlite3 in the directory of a database's file,
// and returns its output.
func Shell(t testing.TB, file, command string) string {
	t.Helper()
	Program(t, "sqlite3")
	cmd := exec.CommandContext(t.Context(), "sh", "-c", command) //nolint:gosec // The tests write the commands.
	cmd.Dir = filepath.Dir(file)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s: %s", command, output)
	return string(output)
}

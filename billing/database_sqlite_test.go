package billing

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana/billing/internal/dbtest"
)

func TestRestoredFileChargesNothingTwice(t *testing.T) {
	t.Parallel()
	dbtest.Program(t, "sqlite3")
	file := filepath.Join(t.TempDir(), "billing.db")
	r := newRig(t, onDatabase(file, false))
	before := r.account(100_000).newCycle()
	r.pass(time.Minute)
	after := r.account(100_000).newCycle()
	dbtest.Shell(t, file, dbtest.BackUp)
	r.pass(time.Minute)
	after.is(InvoicePaid)

	// A killed process leaves its three files as they are now.
	r.config.Database = filepath.Join(t.TempDir(), "billing.db")
	dbtest.Shell(t, file, "cp billing.db billing.db-wal billing.db-shm backup.db '"+filepath.Dir(r.config.Database)+"'")
	dbtest.Shell(t, r.config.Database, dbtest.Restore)
	r.reopen()
	assert.Equal(t, 1, r.count(`SELECT integrity_check = 'ok' FROM pragma_integrity_check`))
	before.is(InvoicePaid)
	after.is(InvoiceScheduled)

	r.skip(time.Hour)
	r.pass(day)
	after.is(InvoicePaid)
	before.charged("-1")
	after.charged("-1")
	r.flagged(FlagPaidElsewhere) // the backup has no record of that order
}

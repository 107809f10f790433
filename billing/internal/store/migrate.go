package store

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"github.com/dana/dana/billing/internal/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

// periodsScript is the number of the script that added periods.
const periodsScript = 3

// migrate brings the tables up to date in one transaction, together with what only
// Go can compute.
func (s *Store) migrate(ctx context.Context) error {
	scripts, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	w := &writer{now: s.Now()}
	var service *serviceTables
	return s.db.Migrate(ctx, sqldb.Migration{
		Scripts: scripts,
		Before: func(ctx context.Context, tx *sqldb.Tx, from int) (err error) {
			w.tx = tx
			if from == 0 {
				service, err = s.setServiceAside(ctx, w)
			}
			return err
		},
		After: func(ctx context.Context, _ *sqldb.Tx, from int) (err error) {
			if service != nil {
				err = service.adopt(ctx)
			} else if from < periodsScript {
				err = s.upgradeAccounts(ctx, w)
			}
			if err == nil {
				_, err = w.insertJobs(ctx)
			}
			return err
		},
	})
}

func (s *Store) upgradeAccounts(ctx context.Context, w *writer) error {
	for after := ""; ; {
		ids, err := texts(ctx, w.tx, `SELECT id FROM @subscriptions WHERE id > ? ORDER BY id LIMIT ?`, after, batchSize)
		if len(ids) == 0 {
			return err
		}
		for _, after = range ids {
			a, err := s.readAccount(ctx, w.tx, after, w.now)
			if err == nil {
				a.Upgrade()
				err = w.saveAccount(ctx, a)
			}
			if err != nil {
				return fmt.Errorf("upgrading subscription %q: %w", after, err)
			}
		}
	}
}

package billing

import (
	"context"
	"embed"
	"fmt"
	"log/slog"

	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations/*.sql
var migrations embed.FS

// migrate brings River's tables and the engine's up to date. The engine's change
// in one transaction, together with the upgrade from the billing service.
func (e *Engine) migrate(ctx context.Context) error {
	return e.db.alone(ctx, func() error {
		if e.db.schema != "" {
			// IF NOT EXISTS would need the right to create schemas even if it exists.
			s := e.read(ctx)
			if !s.exists(`SELECT 1 FROM pg_namespace WHERE nspname = $1`, e.db.schema) {
				s.exec(`CREATE SCHEMA ` + e.db.schema)
			}
			if s.err != nil {
				return s.err
			}
		}
		riverTables, err := rivermigrate.New(e.db.driver, &rivermigrate.Config{Schema: e.db.schema, Logger: slog.New(slog.DiscardHandler)})
		if err != nil {
			return err
		}
		if _, err := riverTables.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
			return err
		}
		return e.transact(ctx, (*store).migrate)
	})
}

func (s *store) migrate() error {
	files, err := migrations.ReadDir("migrations")
	if err != nil {
		return err
	}
	var version int
	s.exec(`CREATE TABLE IF NOT EXISTS @versions (version INTEGER PRIMARY KEY)`)
	s.scan(`SELECT COALESCE(MAX(version), 0) FROM @versions`, nil, &version)
	if version > len(files) {
		return fmt.Errorf("its tables have version %d, and this release knows only %d", version, len(files))
	}

	var old *serviceTables
	if version == 0 {
		old = s.setServiceAside()
	}
	for i, file := range files[version:] {
		script, err := migrations.ReadFile("migrations/" + file.Name())
		if err != nil {
			return err
		}
		if s.db.schema != "" {
			s.exec(`SET LOCAL search_path = ` + s.db.schema)
		}
		s.exec(string(script))
		s.exec(`INSERT INTO @versions (version) VALUES ($1)`, version+i+1)
	}
	if old != nil {
		s.needPurge()
		return old.adopt()
	}
	return nil
}

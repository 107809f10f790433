package cli

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/sqldb"
)

// config needs no key, as most commands handle no token.
func (s *session) config() (config billing.Config, err error) {
	config = billing.Config{
		PollOnly: s.PgBouncer, SkipKeyRotation: !s.Lenient,
		Policy: s.Policy, Now: s.now,
		Logger: slog.New(slog.DiscardHandler), // an import could log a flag for each row
	}
	config.Policy.Grace = cmp.Or(s.Grace, config.Policy.Grace)
	if config.Database, err = s.database(); err != nil {
		return config, err
	}
	config.TokenKeys, err = parseKeys(s.Getenv("BILLING_TOKEN_KEYS"))
	config.PlainTokens = len(config.TokenKeys) == 0
	return config, err
}

// configForTokens is that of a command that stores tokens.
func (s *session) configForTokens() (billing.Config, error) {
	config, err := s.config()
	if err == nil && config.PlainTokens && !s.PlainTokens && !s.Lenient {
		err = errors.New("BILLING_TOKEN_KEYS is not set; give it the engine's keys, or a first one from `openssl rand -base64 32`, or give --plain-tokens to store tokens unencrypted")
	}
	return config, err
}

func parseKeys(list string) (keys [][]byte, err error) {
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	for i, text := range strings.Split(list, ",") {
		key, err := base64.StdEncoding.DecodeString(strings.TrimSpace(text))
		if err != nil || len(key) != 32 {
			return nil, fmt.Errorf("key %d of BILLING_TOKEN_KEYS is not 32 bytes in base64, as `openssl rand -base64 32` prints them", i+1)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// database returns DATABASE_URL in a form that the engine cannot take for a file,
// or else BILLING_DB.
func (s *session) database() (string, error) {
	name := s.Getenv("DATABASE_URL")
	if name == "" {
		return cmp.Or(s.Getenv("BILLING_DB"), "billing.db"), nil
	}
	if strings.HasPrefix(name, "postgres://") || strings.HasPrefix(name, "postgresql://") {
		return name, nil
	}
	parsed, err := pgconn.ParseConfig(name)
	if err != nil { // which may quote a password
		return "", errors.New("DATABASE_URL must name a PostgreSQL database, as postgres://USER@HOST/NAME does; a SQLite file goes in BILLING_DB")
	}
	// Settings may leave everything that marks them as PostgreSQL's to PG* variables.
	return fmt.Sprintf("user='%s' %s", strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(parsed.User), name), nil
}

// missingFile returns the path of the file that opening the database would create, or "".
func (s *session) missingFile() string {
	name, _ := s.database() // whose error config reports
	return sqldb.MissingFile(name)
}

// checkExists returns an error if opening the database would create a file.
func (s *session) checkExists() error {
	path, command := s.missingFile(), "import"
	if path == "" {
		return nil
	}
	if s.Lenient {
		command = "add"
	}
	return fmt.Errorf("the database %s does not exist; check BILLING_DB, or create it with %s or serve", path, command)
}

// work is a command's body. Its context names the operator.
type work func(context.Context, *billing.Engine) error

// onEngine does work on a database that exists.
func (s *session) onEngine(ctx context.Context, w work) error {
	config, err := s.config()
	if err = cmp.Or(s.checkExists(), err); err != nil {
		return err
	}
	return s.withEngine(ctx, config, w)
}

func (s *session) withEngine(ctx context.Context, config billing.Config, w work) error {
	e, err := s.open(ctx, config)
	if err != nil {
		return err
	}
	return errors.Join(w(billing.WithOperator(ctx, s.operator()), e), e.Close())
}

// open says so if it creates a file, since its path may be mistyped.
func (s *session) open(ctx context.Context, config billing.Config) (*billing.Engine, error) {
	missing := s.missingFile()
	e, err := billing.Open(ctx, config)
	if missing != "" && s.missingFile() == "" {
		s.note("Created the database %s. If you meant one that exists, remove this one and check BILLING_DB.", missing)
	}
	return e, err
}

// warnIfEmpty keeps a wrong DATABASE_URL from passing for a quiet month or good health.
func (s *session) warnIfEmpty(ctx context.Context, e *billing.Engine) {
	if page, err := e.Subscriptions(ctx, billing.Query{Limit: 1}); err == nil && len(page.Items) == 0 {
		s.note("The database has no subscriptions at all; check DATABASE_URL or BILLING_DB.")
	}
}

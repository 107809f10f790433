package main

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

// policy has the engine's defaults, but allows any price, since add takes any
// positive number of hundredths. parsePrice guards what is given in rupiah.
var policy = billing.Policy{MinPrice: dana.Money{Minor: 1, Currency: "IDR"}}

// configFromEnv leaves out the client, which only serve needs.
func configFromEnv(t terminal) (config billing.Config, err error) {
	config = billing.Config{Database: sqliteFile(), Policy: policy, Logger: slog.New(slog.NewJSONHandler(t.log, nil))}
	if config.Database == "" {
		if config.Database, err = postgresURL(); err != nil {
			return config, err
		}
	}
	keys := strings.TrimSpace(os.Getenv("BILLING_TOKEN_KEYS"))
	if config.PlainTokens = keys == ""; config.PlainTokens {
		return config, nil
	}
	for i, text := range strings.Split(keys, ",") {
		key, err := base64.StdEncoding.DecodeString(strings.TrimSpace(text))
		if err != nil || len(key) != 32 {
			return config, fmt.Errorf("key %d of BILLING_TOKEN_KEYS is not 32 bytes in base64, as `openssl rand -base64 32` prints them", i+1)
		}
		config.TokenKeys = append(config.TokenKeys, key)
	}
	return config, nil
}

// sqliteFile returns "" if the database is PostgreSQL.
func sqliteFile() string {
	if os.Getenv("DATABASE_URL") != "" {
		return ""
	}
	return cmp.Or(os.Getenv("BILLING_DB"), "billing.db")
}

// postgresURL returns DATABASE_URL in a form that the engine cannot take for a file.
func postgresURL() (string, error) {
	name := os.Getenv("DATABASE_URL")
	parsed, err := pgconn.ParseConfig(name)
	switch {
	case err != nil:
		return "", fmt.Errorf("DATABASE_URL must name a PostgreSQL database: %w", err)
	case strings.HasPrefix(name, "postgres://"), strings.HasPrefix(name, "postgresql://"):
		return name, nil
	}
	// Settings may leave everything that marks them as PostgreSQL's to PG* variables.
	return fmt.Sprintf("user='%s' %s", strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(parsed.User), name), nil
}

// missingFile returns an error if opening the database would create a file.
func missingFile() error {
	if path := sqliteFile(); path != "" {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			return fmt.Errorf("the database %s does not exist; check BILLING_DB, or create it with add or serve", path)
		}
	}
	return nil
}

// withEngine opens the database for as long as f runs, and creates it if need be.
func withEngine(ctx context.Context, t terminal, f func(*billing.Engine) error) error {
	config, err := configFromEnv(t)
	if err != nil {
		return err
	}
	engine, err := billing.Open(ctx, config)
	if err != nil {
		return err
	}
	return errors.Join(f(engine), engine.Close())
}

// action is a command on a database that exists.
type action func(ctx context.Context, e *billing.Engine, t terminal, args []string) error

func onEngine(act action) func(context.Context, terminal, []string) error {
	return func(ctx context.Context, t terminal, args []string) error {
		if err := missingFile(); err != nil {
			return err
		}
		return withEngine(ctx, t, func(e *billing.Engine) error { return act(ctx, e, t, args) })
	}
}

// Package store has all of the billing engine's SQL.
//
// A change is decided outside any transaction: the store reads the rows, lets a
// function change them in memory, and writes what differs unless someone else has
// been faster, in which case it starts again. Transactions run only this package's
// code and package rule's, and neither has a client or a callback. So no transaction
// can wait for DANA or for the merchant.
package store

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Config is the input of [Open].
type Config struct {
	Database sqldb.Config
	Keys     Keyring
	Policy   *rule.Policy
	Now      func() time.Time
	Logger   *slog.Logger
}

// Store is the engine's database. It is safe for concurrent use.
type Store struct {
	db        *sqldb.DB
	keys      Keyring
	policy    *rule.Policy
	clock     func() time.Time
	log       *slog.Logger
	newEvents chan struct{}
}

// Open opens the database, and creates or upgrades the engine's tables.
func Open(ctx context.Context, config Config) (*Store, error) {
	db, err := sqldb.Open(ctx, config.Database)
	if err != nil {
		return nil, err
	}
	s := &Store{db: db, keys: config.Keys, policy: config.Policy, clock: config.Now, log: config.Logger, newEvents: make(chan struct{}, 1)}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("opening the database: %w", err), db.Close())
	}
	return s, nil
}

// Close closes the database.
func (s *Store) Close() error { return s.db.Close() }

// DB returns the database, for running its jobs.
func (s *Store) DB() *sqldb.DB { return s.db }

// Now returns the time in whole milliseconds, which is all that a column holds.
func (s *Store) Now() time.Time { return sqldb.AsStored(s.clock()) }

// batchSize is how many rows are read or written at a time.
const batchSize = 500

// errStale says that a row has changed since it was read.
var errStale = errors.New("the row has changed since it was read")

// writer is a transaction, with what is to follow it.
type writer struct {
	tx  *sqldb.Tx
	now time.Time
	// jobs are inserted before the commit.
	jobs []river.InsertManyParams
	// flagged are logged after it.
	flagged []rule.Event
}

// transact stores all that f does, with its events and jobs, or nothing.
func (s *Store) transact(ctx context.Context, f func(*writer) error) error {
	w := &writer{now: s.Now()}
	err := s.db.Transact(ctx, func(tx *sqldb.Tx) error {
		w.tx = tx
		if err := f(w); err != nil {
			return err
		}
		_, err := w.insertJobs(ctx)
		return err
	})
	if err != nil {
		return err
	}
	s.SignalEvents()
	for _, e := range w.flagged {
		s.log.ErrorContext(ctx, "flagged for review", "kind", e.Flag, "subscription", e.SubscriptionID,
			"transaction", e.TransactionID, "order", e.OrderID, "reason", e.Reason)
	}
	return nil
}

// exists reports whether a query finds a row.
func exists(ctx context.Context, conn sqldb.Conn, query string, args ...any) (bool, error) {
	return conn.QueryRow(ctx, query+" LIMIT 1", args, new(int))
}

// texts returns the one column of a query.
func texts(ctx context.Context, conn sqldb.Conn, query string, args ...any) ([]string, error) {
	rows, err := sqldb.Collect(ctx, conn, func(text *string) []any { return []any{text} }, query, args...)
	all := make([]string, len(rows))
	for i, text := range rows {
		all[i] = *text
	}
	return all, err
}

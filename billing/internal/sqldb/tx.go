package sqldb

import (
	"cmp"
	"context"
	"database/sql"
)

// Tx is a transaction. It is valid only inside the function that is given it.
//
// Once a statement has failed, every later one returns its error, and nothing is
// stored. PostgreSQL works that way. SQLite may have rolled back by itself, and would
// store each later statement on its own.
type Tx struct {
	db      *DB
	sql     *sql.Tx
	failure error
}

// Transact stores all that f does, or nothing if f returns an error. The isolation
// level is READ COMMITTED, whatever the server's default. Each call in the
// transaction has a deadline, and the transaction as a whole has none.
//
// f must use only tx, since the DB may have no second connection. It must not wait
// for anything else: PostgreSQL ends a transaction that is idle for Config.Timeout.
func (db *DB) Transact(ctx context.Context, f func(tx *Tx) error) error {
	begun, err := db.sql.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer begun.Rollback() //nolint:errcheck // It does nothing after Commit.

	tx := &Tx{db: db, sql: begun}
	err = f(tx)
	if err := cmp.Or(err, tx.failure); err != nil {
		return err
	}
	return begun.Commit()
}

// Exec implements [Conn].
func (tx *Tx) Exec(ctx context.Context, statement string, args ...any) (changed int64, err error) {
	if tx.failure == nil {
		changed, tx.failure = tx.db.exec(ctx, tx.sql, statement, args)
	}
	return changed, tx.failure
}

// Query implements [Conn].
func (tx *Tx) Query(ctx context.Context, query string, args []any, next func() []any) error {
	var rows *sql.Rows
	if tx.failure == nil {
		rows, tx.failure = tx.db.query(ctx, tx.sql, query, args)
	}
	if tx.failure != nil {
		return tx.failure
	}
	return scan(rows, next)
}

// QueryRow implements [Conn].
func (tx *Tx) QueryRow(ctx context.Context, query string, args []any, into ...any) (found bool, err error) {
	return queryRow(ctx, tx, query, args, into)
}

package sqldb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
)

// Conn runs statements: a [*DB] each in a transaction of its own, and a [*Tx] all
// in one.
//
// In a statement, each ? stands for the next argument, and @name for a table in
// the schema. Neither has that meaning inside quotes or a comment.
type Conn interface {
	// Exec returns the number of rows that the statement changed.
	Exec(ctx context.Context, statement string, args ...any) (changed int64, err error)
	// Query scans each row into the pointers that next returns. next must not use
	// the database.
	Query(ctx context.Context, query string, args []any, next func() []any) error
	// QueryRow scans a query of at most one row, and reports whether there was one.
	QueryRow(ctx context.Context, query string, args []any, into ...any) (found bool, err error)
}

// Exec implements [Conn].
func (db *DB) Exec(ctx context.Context, statement string, args ...any) (changed int64, err error) {
	return db.exec(ctx, db.sql, statement, args)
}

// Query implements [Conn].
func (db *DB) Query(ctx context.Context, query string, args []any, next func() []any) error {
	rows, err := db.query(ctx, db.sql, query, args)
	if err != nil {
		return err
	}
	return scan(rows, next)
}

// QueryRow implements [Conn].
func (db *DB) QueryRow(ctx context.Context, query string, args []any, into ...any) (found bool, err error) {
	return queryRow(ctx, db, query, args, into)
}

// handle is a *sql.DB or a *sql.Tx.
type handle interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

func (db *DB) exec(ctx context.Context, on handle, statement string, args []any) (changed int64, err error) {
	values, err := plainValues(args)
	if err != nil {
		return 0, err
	}
	result, err := on.ExecContext(ctx, db.statements.native(statement), values...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

func (db *DB) query(ctx context.Context, on handle, query string, args []any) (*sql.Rows, error) {
	values, err := plainValues(args)
	if err != nil {
		return nil, err
	}
	return on.QueryContext(ctx, db.statements.native(query), values...)
}

func scan(rows *sql.Rows, next func() []any) error {
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(next()...); err != nil {
			return err
		}
	}
	return rows.Err()
}

func queryRow(ctx context.Context, conn Conn, query string, args, into []any) (found bool, err error) {
	err = conn.Query(ctx, query, args, func() []any {
		found = true
		return into
	})
	return found && err == nil, err
}

// plainValues converts arguments, so that both drivers get the same values.
func plainValues(args []any) ([]any, error) {
	values := make([]any, len(args))
	for i, arg := range args {
		value, err := driver.DefaultParameterConverter.ConvertValue(arg)
		if err != nil {
			return nil, fmt.Errorf("argument %d: %w", i+1, err)
		}
		values[i] = value
	}
	return values, nil
}

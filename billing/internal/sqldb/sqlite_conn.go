package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const (
	// maxLockWait has room for another process's largest import or VACUUM.
	maxLockWait = 10 * time.Minute
	busyPause   = 5 * time.Millisecond
)

// sqliteConnector adds two things to SQLite's driver: it keeps prepared statements,
// and it waits for another process's lock for as long as the context allows. It is a
// database/sql driver so that River's statements get both too.
type sqliteConnector struct{ driver.Connector }

func (c sqliteConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := whenUnlocked(ctx, func() (driver.Conn, error) { return c.Connector.Connect(ctx) })
	if err != nil {
		return nil, err
	}
	return &sqliteConn{conn.(sqliteDriverConn), make(map[string]sqliteStatement)}, nil
}

type sqliteDriverConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.SessionResetter
	driver.Validator
}

type sqliteStatement interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type sqliteConn struct {
	sqliteDriverConn
	prepared map[string]sqliteStatement
}

func (c *sqliteConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	return whenUnlocked(ctx, func() (driver.Tx, error) {
		return c.sqliteDriverConn.BeginTx(context.WithoutCancel(ctx), options)
	})
}

func (c *sqliteConn) ExecContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Result, error) {
	return whenUnlocked(ctx, func() (driver.Result, error) {
		statement, err := c.prepare(text)
		if err != nil {
			return nil, err
		}
		return statement.ExecContext(interruptIfLong(ctx), args)
	})
}

func (c *sqliteConn) QueryContext(ctx context.Context, text string, args []driver.NamedValue) (driver.Rows, error) {
	return whenUnlocked(ctx, func() (driver.Rows, error) {
		statement, err := c.prepare(text)
		if err != nil {
			return nil, err
		}
		return storeRows(statement.QueryContext(interruptIfLong(ctx), args))
	})
}

func (c *sqliteConn) prepare(text string) (sqliteStatement, error) {
	if statement, ok := c.prepared[text]; ok {
		return statement, nil
	}
	if len(c.prepared) >= maxStatements {
		c.forgetStatements()
	}
	statement, err := c.Prepare(text)
	if err != nil {
		return nil, err
	}
	c.prepared[text] = statement.(sqliteStatement)
	return c.prepared[text], nil
}

func (c *sqliteConn) forgetStatements() {
	for _, statement := range c.prepared {
		_ = statement.Close() // it can only repeat the error of the statement's last run
	}
	clear(c.prepared)
}

func (c *sqliteConn) Close() error {
	c.forgetStatements()
	return c.sqliteDriverConn.Close()
}

// interruptIfLong lets an ordinary statement finish once it has started. Watching a
// context costs a goroutine, and can report a failure for a change that was stored.
func interruptIfLong(ctx context.Context) context.Context {
	if mayTakeLong(ctx) {
		return ctx
	}
	return context.Background()
}

// whenUnlocked repeats f while another process has the file locked. A statement that
// meets the lock has changed nothing, and one in a transaction never meets it, since
// a transaction starts by taking it.
func whenUnlocked[T any](ctx context.Context, f func() (T, error)) (result T, err error) {
	if err := ctx.Err(); err != nil {
		return result, err
	}
	for start := time.Now(); ; time.Sleep(busyPause) {
		if result, err = f(); !isBusy(err) || time.Since(start) > maxLockWait {
			return result, err
		}
		if ctx.Err() != nil {
			return result, fmt.Errorf("waiting for another process to unlock the file: %w", ctx.Err())
		}
	}
}

func isBusy(err error) bool {
	const primaryCode = 0xff
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && failure.Code()&primaryCode == sqlite3.SQLITE_BUSY
}

package sqldb

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
)

// postgresConnector adds two things to pgx: a deadline on each call, and READ
// COMMITTED on a server whose default is stricter. It is a database/sql driver so
// that River's statements get them too. It changes no setting of a session, which a
// pooler would hand on to other programs.
type postgresConnector struct {
	driver.Connector
	pool                 *pgxpool.Pool
	timeout, pingTimeout time.Duration
}

// call makes one call to the server, within the timeout.
func (c *postgresConnector) call(ctx context.Context, f func(context.Context) error) error {
	if !mayTakeLong(ctx) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.timeout)
		defer cancel()
	}
	start := time.Now()
	err := f(ctx)
	if errors.Is(err, context.DeadlineExceeded) && time.Since(start) >= c.pingTimeout {
		c.dropConnections()
		return fmt.Errorf("PostgreSQL did not answer in time: %w", err)
	}
	return explainPooler(err)
}

// dropConnections follows a connection that went silent. A failover or a firewall
// silences all of them, and finding that out for each in turn would take too long.
// Those in use are dropped only when their work has ended.
func (c *postgresConnector) dropConnections() { c.pool.Reset() }

// shouldPing tests an idle connection itself, in order to learn the result. It
// returns true for one that failed, which the pool's own test then discards at once.
func (c *postgresConnector) shouldPing(ctx context.Context, idle pgxpool.ShouldPingParams) bool {
	if idle.IdleDuration < pingAfter {
		return false
	}
	limited, cancel := context.WithTimeout(ctx, c.pingTimeout)
	defer cancel()
	err := idle.Conn.Ping(limited)
	if err != nil && ctx.Err() == nil {
		c.dropConnections()
	}
	return err != nil
}

func (c *postgresConnector) Connect(ctx context.Context) (driver.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	conn, err := c.Connector.Connect(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("waiting for a connection to PostgreSQL: %w", err)
	}
	if err != nil {
		return nil, explainPooler(err)
	}
	return &postgresConn{conn.(*stdlib.Conn), c}, nil
}

type postgresConn struct {
	*stdlib.Conn
	connector *postgresConnector
}

func (c *postgresConn) BeginTx(ctx context.Context, _ driver.TxOptions) (driver.Tx, error) {
	// If the connection goes silent, the server has to give up the transaction's locks.
	begin := fmt.Sprintf(`BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = %d`,
		min(c.connector.timeout, 24*time.Hour).Milliseconds())
	tx := &postgresTx{ctx: ctx, connector: c.connector}
	err := c.connector.call(ctx, func(ctx context.Context) (err error) {
		tx.tx, err = c.Conn.Conn().BeginTx(ctx, pgx.TxOptions{BeginQuery: begin})
		return err
	})
	if err != nil {
		return nil, err
	}
	return tx, nil
}

type postgresTx struct {
	ctx       context.Context
	connector *postgresConnector
	tx        pgx.Tx
}

func (t *postgresTx) Commit() error { return t.connector.call(t.ctx, t.tx.Commit) }

func (t *postgresTx) Rollback() error { return t.connector.call(t.ctx, t.tx.Rollback) }

func (c *postgresConn) ExecContext(ctx context.Context, statement string, args []driver.NamedValue) (result driver.Result, err error) {
	if strings.HasPrefix(statement, "REINDEX ") {
		return c.reindex(ctx, statement)
	}
	err = c.run(ctx, func(ctx context.Context) (err error) {
		result, err = c.Conn.ExecContext(ctx, statement, args)
		return err
	})
	return result, err
}

// reindex runs River's nightly REINDEX, for which River sets a longer deadline. A
// role that does not own the tables has to leave it to one that does.
func (c *postgresConn) reindex(ctx context.Context, statement string) (driver.Result, error) {
	result, err := c.Conn.ExecContext(ctx, statement, nil)
	if sqlState(err) == insufficientPrivilege {
		return driver.RowsAffected(0), nil
	}
	return result, err
}

func (c *postgresConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (rows driver.Rows, err error) {
	err = c.run(ctx, func(ctx context.Context) (err error) {
		rows, err = storeRows(c.Conn.QueryContext(ctx, query, args))
		return err
	})
	return rows, err
}

// run runs a statement. Outside a transaction that happens at the server's default
// level, where a concurrent change may undo it. It is then repeated under READ
// COMMITTED, where that cannot happen.
func (c *postgresConn) run(ctx context.Context, statement func(context.Context) error) error {
	const idle = 'I'
	inTransaction := c.Conn.Conn().PgConn().TxStatus() != idle
	err := c.connector.call(ctx, statement)
	if inTransaction || sqlState(err) != serializationFailure {
		return err
	}
	tx, err := c.BeginTx(ctx, driver.TxOptions{})
	if err != nil {
		return err
	}
	if err := c.connector.call(ctx, statement); err != nil {
		_ = tx.Rollback() // if it fails, pgx closes the connection
		return err
	}
	return tx.Commit()
}

// These are PostgreSQL's codes for errors.
const (
	protocolViolation     = "08P01"
	unknownStatement      = "26000"
	serializationFailure  = "40001"
	insufficientPrivilege = "42501"
	duplicateStatement    = "42P05"
)

func sqlState(err error) string {
	if serverErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return serverErr.Code
	}
	return ""
}

// explainPooler adds the remedy to the errors that PgBouncer causes for a client that
// expects a session of its own.
func explainPooler(err error) error {
	state := sqlState(err)
	refusedSearchPath := state == protocolViolation && strings.Contains(err.Error(), "unsupported startup parameter: search_path")
	if refusedSearchPath || state == unknownStatement || state == duplicateStatement {
		return fmt.Errorf("%w; behind PgBouncer, set Config.PollOnly", err)
	}
	return err
}

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// impatient is the production policy with hours shrunk to moments.
var impatient = policy{
	workers:        8,
	sendTimeout:    2 * time.Second,
	minWait:        100 * time.Millisecond,
	maxWait:        time.Second,
	retryFor:       time.Minute,
	reviewAfter:    time.Minute,
	newOrderAfter:  500 * time.Millisecond,
	maxOrders:      3,
	reconcileEvery: 2 * time.Second,
}

var demoPrice = dana.IDR(25_000)

// demo bills 30 customers through lost replies, an outage, an empty wallet and a
// lost reminder. The service does not need this file.
func demo(ctx context.Context, out io.Writer) (err error) {
	place, err := newScratch(ctx)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, place.remove()) }()
	db, err := openDatabase(ctx, place.url, place.path)
	if err != nil {
		return err
	}
	defer db.close()
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()
	sim := danatest.NewServer()
	defer sim.Close()

	ctx, stop := context.WithTimeout(ctx, time.Minute)
	stopped := make(chan error)
	go func() {
		stopped <- (&service{impatient, db, sim.Client(), slog.New(slog.DiscardHandler)}).run(ctx, listener)
	}()
	defer func() { stop(); err = errors.Join(err, <-stopped) }()

	const customers = 30
	fmt.Fprintln(out, "Billing", customers, "customers: 3 replies get lost, DANA has an outage, 1 wallet is empty, 1 reminder never comes.")
	lost, down := danatest.Fault{Drop: true, Commit: true}, danatest.Fault{HTTPStatus: 503}
	sim.Inject(danatest.PathCreateScheduledPayment, lost, lost, lost, down, down, down, down, down, down, down, down, down)
	for i := range customers {
		balance := dana.IDR(100_000)
		if i == 7 {
			balance = dana.IDR(0)
		}
		id, err := subscribe(ctx, db, sim, balance)
		if err != nil {
			return err
		}
		if i == 1 { // the first customer's reminder had nowhere to go
			sim.SetNotifyURL("http://" + listener.Addr().String())
		}
		if _, err := sim.NextCycle(id); err != nil {
			return err
		}
	}
	if err := watch(ctx, db, out); err != nil {
		return err
	}
	fmt.Fprintf(out, "\nThe simulator's ledger has %d charges. Invoices by state:\n", len(sim.Ledger()))
	return summarize(ctx, db, out)
}

// subscribe gives the simulator and the database a new customer.
func subscribe(ctx context.Context, db *database, sim *danatest.Server, balance dana.Money) (string, error) {
	token := sim.NewCustomer(balance)
	id := sim.NewSubscription(token, demoPrice, demoPrice)
	return id, db.saveSubscription(ctx, subscription{ID: id, AccessToken: token, Title: "Gold plan", Price: demoPrice})
}

// watch prints progress until no invoice is open and the lost reminder is flagged.
func watch(ctx context.Context, db *database, out io.Writer) error {
	for last := ""; ; time.Sleep(50 * time.Millisecond) {
		var open, ended, flagged int
		err := db.sql.QueryRowContext(ctx, `
			SELECT count(*) FILTER (WHERE state IN ('scheduled', 'pending')), count(*) FILTER (WHERE state IN ('paid', 'failed')), (SELECT count(*) FROM flags)
			FROM invoices`).Scan(&open, &ended, &flagged)
		if err != nil {
			return err
		}
		if line := fmt.Sprintf("  %2d open, %2d ended, %d flagged", open, ended, flagged); line != last {
			fmt.Fprintln(out, line)
			last = line
		}
		if open == 0 && flagged > 0 {
			return nil
		}
	}
}

// scratch is a place for a throwaway database: a schema of its own at
// DATABASE_URL, or else a temporary file.
type scratch struct {
	url, path string
	remove    func() error
}

func newScratch(ctx context.Context) (scratch, error) {
	server := os.Getenv("DATABASE_URL")
	if server == "" {
		dir, err := os.MkdirTemp("", "billing")
		return scratch{path: filepath.Join(dir, "billing.db"), remove: func() error { return os.RemoveAll(dir) }}, err
	}
	u, err := url.Parse(server)
	if err != nil || u.Scheme == "" {
		return scratch{}, errors.New("DATABASE_URL must be a postgres:// URL")
	}
	schema, params := "scratch_"+strings.ToLower(rand.Text()), u.Query()
	params.Del("pool_max_conns")
	params.Set("search_path", schema)
	u.RawQuery = params.Encode()
	ctx = context.WithoutCancel(ctx) // an interrupted run still cleans up
	exec := func(statement string) error {
		conn, err := pgx.Connect(ctx, u.String())
		if err != nil {
			return err
		}
		_, err = conn.Exec(ctx, statement)
		return errors.Join(err, conn.Close(ctx))
	}
	return scratch{url: u.String(), remove: func() error { return exec("DROP SCHEMA " + schema + " CASCADE") }}, exec("CREATE SCHEMA " + schema)
}

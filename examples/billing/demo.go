package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/danatest"
)

// impatient is the default policy with hours shrunk to moments.
var impatient = billing.Policy{
	Workers:       8,
	MinWait:       100 * time.Millisecond,
	MaxWait:       time.Second,
	RetrySchedule: []time.Duration{500 * time.Millisecond, 500 * time.Millisecond},
	CheckEvery:    2 * time.Second,
}

var demoPrice = dana.IDR(25_000)

// demo bills 30 customers through lost replies, an outage, an empty wallet and a
// lost reminder.
func demo(ctx context.Context, t terminal, _ []string) (err error) {
	sim := danatest.NewServer()
	defer sim.Close()
	engine, _, remove, err := openScratch(ctx, billing.Config{Client: sim.Client(), PlainTokens: true, Policy: impatient, Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, remove()) }()

	notices := httptest.NewServer(engine.Handler())
	defer notices.Close()
	ctx, stop := context.WithTimeout(ctx, 3*time.Minute)
	stopped := make(chan error)
	go func() { stopped <- engine.Run(ctx) }()
	defer func() { stop(); err = errors.Join(err, <-stopped) }()

	const customers = 30
	fmt.Fprintln(t.out, "Billing", customers, "customers: 3 replies get lost, DANA has an outage, 1 wallet is empty, 1 reminder never comes.")
	lost, down := danatest.Fault{Drop: true, Commit: true}, danatest.Fault{HTTPStatus: 503}
	sim.Inject(danatest.PathCreateScheduledPayment, lost, lost, lost, down, down, down, down, down, down, down, down, down)
	for i := range customers {
		balance := dana.IDR(100_000)
		if i == 7 {
			balance = dana.IDR(0)
		}
		token := sim.NewCustomer(balance)
		id := sim.NewSubscription(token, demoPrice, demoPrice)
		sub := billing.Subscription{ID: id, CustomerID: id, Title: "Gold plan", Price: demoPrice}
		if err := engine.ImportAll(ctx, []billing.ImportRow{{Subscription: sub, Token: dana.Token{AccessToken: token}}}); err != nil {
			return err
		}
		if i == 1 { // the first customer's reminder had nowhere to go
			sim.SetNotifyURL(notices.URL)
		}
		if _, err := sim.NextCycle(id); err != nil {
			return err
		}
	}
	if err := watch(ctx, engine, t.out); err != nil {
		return err
	}
	fmt.Fprintf(t.out, "\nThe simulator's ledger has %d charges. Invoices by state:\n", len(sim.Ledger()))
	return summarize(ctx, engine, t.out)
}

// summarize prints how the invoices have ended, and the flags.
func summarize(ctx context.Context, e *billing.Engine, out io.Writer) error {
	counts, err := e.CountInvoices(ctx)
	if err != nil {
		return err
	}
	for _, state := range []billing.InvoiceState{billing.InvoiceScheduled, billing.InvoicePending, billing.InvoicePaid, billing.InvoiceFailed} {
		fmt.Fprintf(out, "%-9s %d\n", state, counts[state])
	}
	flags, err := e.Flags(ctx, billing.Query{})
	for _, f := range flags.Items {
		fmt.Fprintf(out, "flagged   %s of %s: %s\n", f.TransactionID, f.SubscriptionID, f.Reason)
	}
	return err
}

// watch prints progress until no invoice is open and the lost reminder is flagged.
func watch(ctx context.Context, e *billing.Engine, out io.Writer) error {
	for last := ""; ; time.Sleep(200 * time.Millisecond) {
		n, err := e.CountInvoices(ctx)
		if err != nil {
			return err
		}
		flags, err := e.Flags(ctx, billing.Query{})
		if err != nil {
			return err
		}
		open, ended := n[billing.InvoiceScheduled]+n[billing.InvoicePending], n[billing.InvoicePaid]+n[billing.InvoiceFailed]
		if line := fmt.Sprintf("  %2d open, %2d ended, %d flagged", open, ended, len(flags.Items)); line != last {
			fmt.Fprintln(out, line)
			last = line
		}
		if open == 0 && len(flags.Items) > 0 {
			return nil
		}
	}
}

// openScratch opens an engine on a throwaway database: a schema of its own at
// DATABASE_URL, or else a temporary file. remove closes the engine too.
func openScratch(ctx context.Context, config billing.Config) (e *billing.Engine, database string, remove func() error, err error) {
	ctx = context.WithoutCancel(ctx) // an interrupted run still cleans up
	server := os.Getenv("DATABASE_URL")
	if server == "" {
		dir, err := os.MkdirTemp("", "billing")
		if err != nil {
			return nil, "", nil, err
		}
		config.Database = filepath.Join(dir, "billing.db")
		if e, err = billing.Open(ctx, config); err != nil {
			return nil, "", nil, errors.Join(err, os.RemoveAll(dir))
		}
		return e, config.Database, func() error { return errors.Join(e.Close(), os.RemoveAll(dir)) }, nil
	}

	u, err := url.Parse(server)
	if err != nil || u.Scheme != "postgres" && u.Scheme != "postgresql" {
		return nil, "", nil, errors.New("DATABASE_URL must be a postgres:// URL")
	}
	params := u.Query()
	params.Del("pool_max_conns")
	params.Set("search_path", "scratch_"+strings.ToLower(rand.Text()[:16])) // which names the engine's schema
	u.RawQuery = strings.ReplaceAll(params.Encode(), "+", "%20")
	config.Database = u.String()
	config.PollOnly, _ = strconv.ParseBool(os.Getenv("BILLING_PGBOUNCER")) // unset is false
	e, err = billing.Open(ctx, config)
	return e, config.Database, func() error {
		closed := e.Close()
		params.Del("search_path") // which PgBouncer refuses
		u.RawQuery = strings.ReplaceAll(params.Encode(), "+", "%20")
		conn, err := pgx.Connect(ctx, u.String())
		if err != nil {
			return errors.Join(closed, err)
		}
		_, err = conn.Exec(ctx, "DROP SCHEMA "+pgx.Identifier{e.Schema()}.Sanitize()+" CASCADE")
		return errors.Join(closed, err, conn.Close(ctx))
	}, err
}

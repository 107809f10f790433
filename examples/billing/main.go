// Billing charges DANA subscriptions from their reminders, exactly once per cycle,
// through crashes and deploys. It runs on SQLite, or on PostgreSQL if DATABASE_URL
// is set. See docs/billing.md, and read charge.go first.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"syscall"

	"github.com/dana/dana"
)

var errUsage = errors.New(`usage: billing COMMAND

  demo             run against the simulator, on a throwaway database
  serve [ADDRESS]  bill, and receive notifications at ADDRESS (127.0.0.1:8080)
  add              add or update the subscriptions given as JSON on standard input
  list [STATE]     count invoices by state, or list those in one:
                   scheduled, pending, paid or failed
  dismiss CYCLE    hide the flags of a cycle that a person has dealt with

environment:

  DATABASE_URL     a PostgreSQL database
  BILLING_DB       the SQLite file to use without one (billing.db)
  DANA_*           the credentials for serve`)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if err := run(ctx, os.Args[1:], os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, in io.Reader, out io.Writer) error {
	if len(args) == 0 || len(args) > 2 {
		return errUsage
	}
	name, arg := args[0], cmp.Or(args[1:]...)
	var command func(*database) error
	switch {
	case name == "demo" && arg == "":
		return demo(ctx, out)
	case name == "serve":
		command = func(db *database) error { return serve(ctx, db, cmp.Or(arg, "127.0.0.1:8080")) }
	case name == "add" && arg == "":
		command = func(db *database) error { return add(ctx, db, in, out) }
	case name == "list" && arg == "":
		command = func(db *database) error { return summarize(ctx, db, out) }
	case name == "list":
		command = func(db *database) error { return list(ctx, db, state(arg), out) }
	case name == "dismiss" && arg != "":
		command = func(db *database) error { return dismiss(ctx, db, arg) }
	default:
		return errUsage
	}
	db, err := openDatabase(ctx, os.Getenv("DATABASE_URL"), cmp.Or(os.Getenv("BILLING_DB"), "billing.db"))
	if err != nil {
		return err
	}
	defer db.close()
	return command(db)
}

func serve(ctx context.Context, db *database, address string) error {
	log := slog.New(slog.NewJSONHandler(os.Stderr, nil))
	config, err := dana.ConfigFromEnv()
	if err != nil {
		return err
	}
	client, err := dana.NewClient(config, dana.WithLogger(log))
	if err != nil {
		return err
	}
	// With a wrong DANA key every charge would stay pending. An outage, though, is
	// no reason not to start.
	if err := client.Ping(ctx); dana.ActionOf(err) == dana.ActionFixCredentials {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return err
	}
	defer listener.Close()
	log.InfoContext(ctx, "serving", "address", listener.Addr().String())
	return (&service{production, db, client, log}).run(ctx, listener)
}

// Billing runs the billing engine as a service, with a demonstration and the basic
// commands of dana-billing. README.md says how the two differ.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/cmd/lenient"
)

// policy has the engine's defaults, but allows any price, since add takes any
// positive number of hundredths.
var policy = billing.Policy{MinPrice: dana.Money{Minor: 1, Currency: "IDR"}}

// terminal is the standard streams. Scripts read out, and log is for people.
type terminal struct {
	in       io.Reader
	out, log io.Writer
}

type command struct {
	// syntax is the name and the arguments, with the optional ones in brackets.
	syntax, help string
	// run gets the command's name and its arguments.
	run func(ctx context.Context, t terminal, args []string) error
}

var commands = []command{
	{"demo", "run against the simulator, on a throwaway database", demo},
	{"serve [ADDRESS]", "bill, and receive notifications at ADDRESS (127.0.0.1:8080)", shared},
	{"add", "add or update the subscriptions given as JSON on standard input", add},
	{"list [STATE]", "count invoices and show flags, or list the invoices in one state", shared},
	{"subscriptions [SUBSCRIPTION]", "list subscriptions", shared},
	{"refunds [SUBSCRIPTION]", "list refunds", shared},
	{"events [SUBSCRIPTION]", "list what has happened, oldest first", shared},
	{"dismiss CYCLE [SUBSCRIPTION]", "hide the flags of a cycle that a person has dealt with", shared},
	{"pause SUBSCRIPTION", "skip each cycle that falls due", shared},
	{"resume SUBSCRIPTION", "end a pause", shared},
	{"cancel SUBSCRIPTION", "end a subscription for good", shared},
	{"price SUBSCRIPTION RUPIAH", "change the price of every order that has not been sent", shared},
	{"retry CYCLE SUBSCRIPTION", "charge a cycle, once DANA shows that nobody has paid it", shared},
	{"mark-paid CYCLE SUBSCRIPTION [PAYMENT]", "end an invoice that a person has found to be paid", shared},
	{"cancel-invoice CYCLE SUBSCRIPTION", "give up on an unpaid invoice", shared},
	{"refund CYCLE SUBSCRIPTION REFUND RUPIAH|all", "refund a paid invoice, under an id of your own", shared},
	{"cancel-refund REFUND", "give up on a refund that DANA has not accepted", shared},
}

// shared runs the command of dana-billing that has the same name. No argument is a flag.
func shared(ctx context.Context, t terminal, args []string) error {
	return lenient.Run(ctx, policy, slices.Concat(args[:1], []string{"--"}, args[1:]), t.in, t.out, t.log)
}

func usage() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprint(w, "usage: billing COMMAND\n\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %s\t%s\n", c.syntax, c.help)
	}
	_ = w.Flush() // a Builder does not fail
	return text.String() + `
environment:

  DATABASE_URL        a PostgreSQL database
  BILLING_DB          the SQLite file to use without one (billing.db)
  BILLING_TOKEN_KEYS  keys that encrypt the tokens, in base64, with commas between
  DANA_*              the credentials for serve`
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if err := run(ctx, os.Args[1:], terminal{os.Stdin, os.Stdout, os.Stderr}); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, t terminal) error {
	if len(args) == 0 {
		return errors.New(usage())
	}
	if args[0] == "help" || slices.ContainsFunc(args, func(arg string) bool { return arg == "--help" || arg == "-help" || arg == "-h" }) {
		_, err := fmt.Fprintln(t.out, usage())
		return err
	}
	if len(args) == 2 && args[1] == "" { // as from serve "$ADDRESS"
		args = args[:1]
	}
	for _, c := range commands {
		words := strings.Fields(c.syntax)
		if words[0] != args[0] {
			continue
		}
		left := len(words) - len(args)
		if left < 0 || left > strings.Count(c.syntax, "[") || slices.Contains(args, "") {
			return errors.New("usage: billing " + c.syntax)
		}
		return c.run(ctx, t, args)
	}
	return fmt.Errorf("no command is named %q\n\n%s", args[0], usage())
}

// Package cli is the body of the command dana-billing. It uses only the public API
// of the engine and of the console.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/user"
	"regexp"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/dana/dana/billing"
)

// Program is what a command runs in.
type Program struct {
	In io.Reader
	// Out gets the result, and Log what only a person needs.
	Out, Log io.Writer
	Getenv   func(string) string
	Policy   billing.Policy
	// Lenient gives the defaults and the output that scripts expect of examples/billing.
	Lenient bool

	now func() time.Time // replaces the engine's clock in a test
}

// options are the flags of every command.
type options struct {
	JSON        bool          `help:"Print the result as JSON."`
	Operator    string        `env:"BILLING_OPERATOR" placeholder:"NAME" help:"Who acts, for the audit trail. The default is the system's user name."`
	Grace       time.Duration `env:"BILLING_GRACE" placeholder:"72h" help:"Your program's Policy.Grace, if it sets one."`
	PgBouncer   bool          `name:"pgbouncer" env:"BILLING_PGBOUNCER" help:"DATABASE_URL names a PgBouncer in transaction mode."`
	PlainTokens bool          `env:"BILLING_PLAIN_TOKENS" help:"Without BILLING_TOKEN_KEYS, store tokens unencrypted."`
}

// commandLine is the grammar. Each command has a Help method, which ends in an
// example, and a Run method.
type commandLine struct {
	options

	Find          findCommand          `cmd:"" group:"Look" help:"Show all that is known about any id."`
	Access        accessCommand        `cmd:"" group:"Look" help:"Say whether a customer has access, and why."`
	Flags         flagsCommand         `cmd:"" group:"Look" help:"List what needs a person, with its remedy."`
	Health        healthCommand        `cmd:"" group:"Look" help:"Report problems, and exit with 1 if there are any."`
	List          listCommand          `cmd:"" group:"Look" help:"Count the invoices, or list those in one state."`
	Subscriptions subscriptionsCommand `cmd:"" group:"Look" help:"List subscriptions."`
	Refunds       refundsCommand       `cmd:"" group:"Look" help:"List refunds."`
	Events        eventsCommand        `cmd:"" group:"Look" help:"List what has happened, oldest first."`

	Pause         pauseCommand         `cmd:"" group:"Act" help:"Skip each cycle that falls due."`
	Resume        resumeCommand        `cmd:"" group:"Act" help:"End a pause, or undo cancel --at-period-end."`
	Cancel        cancelCommand        `cmd:"" group:"Act" help:"End a subscription, now or when its paid period ends."`
	Price         priceCommand         `cmd:"" group:"Act" help:"Change the price of every order that has not been sent."`
	Retry         retryCommand         `cmd:"" group:"Act" help:"Charge a cycle, once DANA shows that nobody has paid it."`
	MarkPaid      markPaidCommand      `cmd:"" group:"Act" help:"End an invoice that you have found to be paid."`
	CancelInvoice cancelInvoiceCommand `cmd:"" group:"Act" help:"Give up on an unpaid invoice."`
	Refund        refundCommand        `cmd:"" group:"Act" help:"Refund all or part of a paid invoice."`
	CancelRefund  cancelRefundCommand  `cmd:"" group:"Act" help:"Give up on a refund that DANA has not accepted."`
	Dismiss       dismissCommand       `cmd:"" group:"Act" help:"Hide flags that you have dealt with."`
	Erase         eraseCommand         `cmd:"" group:"Act" help:"Forget a customer for good, and keep the amounts."`

	Import importCommand `cmd:"" group:"Files" aliases:"add" help:"Add or update subscriptions from CSV or JSON."`
	Export exportCommand `cmd:"" group:"Files" help:"Write a month's payments and refunds as CSV."`

	Console consoleCommand `cmd:"" group:"Servers" help:"Serve the operators' web pages on this machine."`
	Serve   serveCommand   `cmd:"" group:"Servers" help:"Run the engine, if no program of yours does."`
}

const description = `Look into the database of a DANA billing engine, and act on it. Only serve calls DANA; the running engine sends what the other commands ask for. Times are Jakarta's.

Variables:

    DATABASE_URL        a PostgreSQL database
    BILLING_DB          the SQLite file to use without one (billing.db)
    BILLING_TOKEN_KEYS  the engine's token keys, in base64, with commas between

Examples:

    dana-billing find customer-1
    dana-billing import --dry-run subscribers.csv
    dana-billing export --month 2027-01 > january.csv`

// session is one run of a command.
type session struct {
	Program
	options
}

// usageError is a command line that could not be parsed.
type usageError struct{ error }

// The exit statuses beside 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

// Main runs a command line, prints its error, and returns the exit status.
func (p Program) Main(ctx context.Context, args []string) int {
	err := p.Run(ctx, args)
	if err == nil {
		return 0
	}
	fmt.Fprintln(p.Log, "dana-billing:", forOperator(err))
	if errors.As(err, new(usageError)) {
		fmt.Fprintln(p.Log, `Run "dana-billing --help" for the commands, and "dana-billing COMMAND --help" for one of them.`)
		return exitUsage
	}
	return exitFailure
}

// Run runs a command line.
func (p Program) Run(ctx context.Context, args []string) error {
	var line commandLine
	var helped bool
	parser := kong.Must(&line,
		kong.Name("dana-billing"),
		kong.Description(description),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.Writers(p.Out, p.Log),
		kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	if len(args) > 0 && args[0] == "help" {
		args = append(args[1:len(args):len(args)], "--help")
	}
	command, err := parser.Parse(args)
	switch {
	case helped:
		return nil
	case len(args) == 0:
		return usageError{errors.New("it needs a command")}
	case err != nil:
		return usageError{err}
	}
	// An unset shell variable must not widen a command, as from one plan to any.
	for _, step := range command.Path {
		if arg := step.Positional; arg != nil && arg.Target.IsZero() {
			return usageError{fmt.Errorf("<%s> is empty", arg.Name)}
		}
	}
	return command.Run(&session{p, line.options})
}

func (s *session) operator() string {
	if name := strings.TrimSpace(s.Operator); name != "" {
		return name
	}
	if u, err := user.Current(); err == nil && u.Username != "" {
		return u.Username
	}
	return fmt.Sprint("user ", os.Getuid()) // as in a container whose user has no name
}

var (
	methodPrefix = regexp.MustCompile(`(?m)^billing: ([A-Z]\w+: )?`)
	goNames      = strings.NewReplacer(
		"Config.TokenKeys", "BILLING_TOKEN_KEYS", "set Config.ChangeMerchant", "give --change-merchant",
		"set Config.PollOnly", "give --pgbouncer",
		"Config.Database", "the database's name", "; SaveCustomer comes first", "", "give it to MarkPaid", "give it to mark-paid",
	)
)

// forOperator puts the command's names in place of the engine's Go names.
func forOperator(err error) string {
	return goNames.Replace(methodPrefix.ReplaceAllString(err.Error(), ""))
}

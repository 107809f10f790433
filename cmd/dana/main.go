// Command dana helps a merchant to set up, test and support an integration with
// DANA's recurring payments. Run "dana --help" for its subcommands.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// commands is the command line. Each subcommand has a Help method, which ends in
// an example, and a Run method, which may ask for a context and an io.Writer.
type commands struct {
	Sim     simCommand     `cmd:"" help:"Run the simulator, to develop against."`
	Keygen  keygenCommand  `cmd:"" help:"Write a key pair for DANA's portal."`
	Doctor  doctorCommand  `cmd:"" help:"Check the variables, keys, host and credentials."`
	Check   checkCommand   `cmd:"" help:"Test the SDK's assumptions against the sandbox."`
	History historyCommand `cmd:"" help:"List a subscription's payments."`
	Payment paymentCommand `cmd:"" help:"Show an order and its refunds."`
	Version versionCommand `cmd:"" help:"Print the version."`
}

// errorWriter is standard error, for a Run method that asks for it.
type errorWriter interface{ io.Writer }

// The exit statuses beside 0.
const (
	exitFailure = 1
	exitUsage   = 2
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal lets a command clean up, and a second one ends it at once.
	context.AfterFunc(ctx, stop)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run runs the command line in args, and returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	var helped bool
	parser := kong.Must(new(commands),
		kong.Name("dana"),
		kong.Description("Set up, test and support an integration with DANA's recurring payments."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.Writers(stdout, stderr),
		kong.Exit(func(int) { helped = true }),
		kong.BindTo(ctx, (*context.Context)(nil)),
		kong.BindTo(stdout, (*io.Writer)(nil)),
		kong.BindTo(stderr, (*errorWriter)(nil)),
	)
	command, err := parser.Parse(args)
	if helped {
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "dana: %v\nRun \"dana --help\" for the commands and their flags.\n", err)
		return exitUsage
	}
	if err := command.Run(); err != nil {
		fmt.Fprintf(stderr, "dana %s: %v\n", command.Selected().Name, err)
		return exitFailure
	}
	return 0
}

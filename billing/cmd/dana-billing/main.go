// Command dana-billing gives support, finance and whoever is on call the data and
// the actions of a billing engine. Run "dana-billing --help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/dana/dana/billing/internal/cli"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	os.Exit(cli.Program{In: os.Stdin, Out: os.Stdout, Log: os.Stderr, Getenv: os.Getenv}.Main(ctx, os.Args[1:]))
}

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dana/dana/internal/check"
)

type doctorCommand struct{ credentials }

func (*doctorCommand) Help() string {
	return `It only asks about subscriptions and orders that do not exist, so it moves no money and is safe in production. Each failure names its variable and the fix.

Example:

	dana doctor --env-file sandbox.env`
}

func (c *doctorCommand) Run(ctx context.Context, out io.Writer) error {
	var failed bool
	report := func(subject string, err error) {
		var doubt check.Unproven
		switch {
		case ctx.Err() != nil:
			failed = true
		case err == nil:
			fmt.Fprintln(out, "ok       ", subject)
		case errors.As(err, &doubt):
			fmt.Fprintf(out, "unproven  %s: %s\n", subject, doubt)
		default:
			failed = true
			fmt.Fprintf(out, "FAILED    %s\n          %s\n", subject, strings.ReplaceAll(err.Error(), "\n", "\n          "))
		}
	}

	config, client, err := c.connect()
	report("The variables and keys", err)
	if err == nil {
		check.Credentials(ctx, config, client, report)
	}
	switch {
	case ctx.Err() != nil:
		return errors.New("it was interrupted")
	case failed:
		return errors.New("the configuration does not work")
	}
	return nil
}

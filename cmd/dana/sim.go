package main

import (
	"context"
	"io"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/sim"
)

type simCommand struct {
	Listen          string           `default:"127.0.0.1:3262" placeholder:"ADDRESS" help:"Listen here. The default is ${default}, and port 0 takes any free port."`
	EnvFile         string           `default:"dana-sim.env" placeholder:"FILE" help:"Keep the credentials in this file. The default is ${default}."`
	PublicURL       string           `name:"public-url" placeholder:"URL" help:"Put this URL into the credentials and into links, if backends and browsers cannot reach the simulator at its --listen address."`
	NotifyURL       string           `name:"notify-url" placeholder:"URL" help:"Send notices here, unless an order names its own URL."`
	NotifyHost      []string         `placeholder:"HOST" help:"Let notices go to these hosts, as well as to loopback and the host of --notify-url."`
	AllowHost       []string         `placeholder:"HOST" help:"Serve the API and the pages under these names, as well as under loopback and the host of --public-url."`
	Quirk           []danatest.Quirk `placeholder:"NAME" help:"Break one of the SDK's assumptions. Repeat the flag for several; GET /api/quirks lists the names."`
	SNAPNotices     bool             `name:"snap-notices" help:"Send payment notices in the SNAP form."`
	IdempotencyLast bool             `help:"Recognise a repeated order only after every other check."`
	Redeliveries    int              `default:"20" placeholder:"N" help:"Send an unacknowledged notice again at most this many times. The default is ${default}."`
}

func (*simCommand) Help() string {
	return `It plays DANA and the card gateway for a backend in any language, until you stop it. Its URL shows a page with every call, notice and payment, and has a JSON API under /api/. The credentials last across restarts; customers and subscriptions do not.

Example:

	dana sim --notify-url http://127.0.0.1:8080/v1.0/debit/notify
	set -a; . ./dana-sim.env; set +a   # in your backend's shell`
}

func (c *simCommand) Run(ctx context.Context, out io.Writer) error {
	return sim.Run(ctx, sim.Options{
		Listen: c.Listen, EnvFile: c.EnvFile, PublicURL: c.PublicURL, NotifyURL: c.NotifyURL,
		NotifyHosts: c.NotifyHost, AllowHosts: c.AllowHost, Quirks: c.Quirk,
		SNAPNotices: c.SNAPNotices, IdempotencyLast: c.IdempotencyLast, Redeliveries: c.Redeliveries,
	}, out)
}

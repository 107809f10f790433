package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/check"
)

type checkCommand struct {
	credentials
	Listen    string `default:"127.0.0.1:8080" placeholder:"ADDRESS" help:"Receive notices and redirects here. The default is ${default}."`
	PublicURL string `placeholder:"URL" help:"The URL at which DANA and your browser reach that address. It is required, unless DANA_BASE_URL is set."`
	JSON      bool   `help:"Write the report as JSON that is safe to post, and the progress to standard error."`
	Overdraft int64  `default:"25000000" placeholder:"RUPIAH" help:"Provoke a decline by charging this sum, which must be more than the wallet holds. With 0, no decline is tested. The default is ${default}."`

	PersonWait time.Duration `group:"Waits" default:"10m" placeholder:"TIME" help:"How long to wait for you on each page. The default is ${default}."`
	NoticeWait time.Duration `group:"Waits" default:"2m" placeholder:"TIME" help:"How long to wait for each notice. The default is ${default}."`
	RecordWait time.Duration `group:"Waits" default:"10s" placeholder:"TIME" help:"How long to wait for DANA's records to show an order or a refund. The default is ${default}."`

	CardUser        string `group:"Card gateway" and:"card" placeholder:"ID" help:"Your id for the holder of a stored test card, which is then charged 1.50 and not refunded."`
	CardToken       int64  `group:"Card gateway" and:"card" placeholder:"ID" help:"The token id of that card."`
	CardParentOrder int64  `group:"Card gateway" placeholder:"ID" help:"The id of the sale that stored the card."`
}

func (*checkCommand) Help() string {
	return `It subscribes a test customer, makes charges and refunds, and then undoes them. You open two pages as that customer. First set your notification URL at DANA to the public URL with /dana or /v1.0/debit/notify appended. It refuses production.

It exits with 1 if an assumption fails, if the run stops early, or if the clean-up leaves something undone. It also does so if it should have been able to check an assumption that guards money, and could not.

Example:

	dana check --env-file sandbox.env --listen 127.0.0.1:8080 --public-url https://shop.example`
}

// Validate is called by the parser.
func (c *checkCommand) Validate() error {
	u, err := url.Parse(c.PublicURL)
	switch {
	case c.PublicURL != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || strings.ContainsAny(c.PublicURL, "?#")):
		return errors.New("--public-url must start with https:// or http://, and have no query")
	case c.Overdraft != 0 && dana.IDR(c.Overdraft).Minor <= check.CyclePrice.Minor:
		return fmt.Errorf("--overdraft must be 0, or whole rupiah above %v", check.CyclePrice)
	case min(c.PersonWait, c.NoticeWait, c.RecordWait) <= 0:
		return errors.New("--person-wait, --notice-wait and --record-wait must be positive")
	}
	return nil
}

func (c *checkCommand) Run(ctx context.Context, out io.Writer, errOut errorWriter) error {
	config, client, err := c.connect()
	if err != nil {
		return err
	}
	options := check.Options{
		PublicURL: c.PublicURL, Overdraft: c.Overdraft,
		PersonWait: c.PersonWait, NoticeWait: c.NoticeWait, RecordWait: c.RecordWait,
		CardUser: c.CardUser, CardToken: c.CardToken, CardParentOrder: c.CardParentOrder,
	}
	if err := options.Validate(config); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Listen)
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	defer listener.Close()

	// Ctrl-C also ends a "| tee", and writing to that must not end the clean-up.
	signal.Ignore(syscall.SIGPIPE)
	progress := out
	if c.JSON {
		progress = errOut
	}
	r, err := check.Run(ctx, options, config, client, listener, progress)
	if err != nil {
		return err
	}
	if c.JSON {
		return errors.Join(writeJSON(out, r), r.Failure())
	}
	writeReport(out, r)
	return r.Failure()
}

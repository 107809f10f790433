package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/redact"
)

type checkCommand struct {
	credentials
	Listen    string `default:"127.0.0.1:8080" placeholder:"ADDRESS" help:"Receive notices and redirects here. The default is ${default}."`
	PublicURL string `placeholder:"URL" help:"The URL at which DANA and your browser reach that address. Only a simulator does without it."`
	JSON      bool   `help:"Write the report as JSON that is safe to post, and the progress to standard error."`
	Overdraft int64  `default:"25000000" placeholder:"RUPIAH" help:"Provoke a decline by charging this sum, which must be more than the wallet holds. 0 leaves that out. The default is ${default}."`

	PersonWait time.Duration `group:"Waits" default:"10m" placeholder:"TIME" help:"How long to wait for you on each page. The default is ${default}."`
	NoticeWait time.Duration `group:"Waits" default:"2m" placeholder:"TIME" help:"How long to wait for each notice. The default is ${default}."`
	RecordWait time.Duration `group:"Waits" default:"10s" placeholder:"TIME" help:"How long to wait for DANA's records to show an order or a refund. The default is ${default}."`

	CardUser        string `group:"Card gateway" and:"card" placeholder:"ID" help:"Your id for the holder of a stored test card, which is then charged 1.50 and not refunded."`
	CardToken       int64  `group:"Card gateway" and:"card" placeholder:"ID" help:"The token id of that card."`
	CardParentOrder int64  `group:"Card gateway" placeholder:"ID" help:"The id of the sale that stored the card."`
}

func (*checkCommand) Help() string {
	return `It subscribes a test customer, charges, repeats, refunds and cancels, and then undoes what it did. You open two pages as that customer. Your notification URL at DANA must be the public URL with /dana or /v1.0/debit/notify appended. It refuses production.

It exits with 0 only if no assumption fails, all that guard money and need no person were checked, and the clean-up worked.

Example:

	dana check --env-file sandbox.env --listen 127.0.0.1:8080 --public-url https://shop.example`
}

// Validate is called by the parser.
func (c *checkCommand) Validate() error {
	u, err := url.Parse(c.PublicURL)
	switch {
	case c.PublicURL != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https" || strings.ContainsAny(c.PublicURL, "?#")):
		return errors.New("--public-url must start with https:// or http://, and have no query")
	case c.Overdraft != 0 && dana.IDR(c.Overdraft).Minor <= cyclePrice.Minor:
		return fmt.Errorf("--overdraft must be 0, or whole rupiah above %v", cyclePrice)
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
	if err := c.refuse(config); err != nil {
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
	r, err := c.check(ctx, config, client, listener, progress)
	if err != nil {
		return err
	}
	if c.JSON {
		return errors.Join(writeJSON(out, r), r.failure())
	}
	r.writeText(out)
	return r.failure()
}

const cardProductionHost = "payapi.prod.bbmsl.com"

// refuse keeps the check away from real money. NewClient has already refused a
// sandbox config with one of DANA's production hosts.
func (c *checkCommand) refuse(config dana.Config) error {
	switch {
	case config.Environment == dana.Production:
		return errors.New("it moves money, so it refuses production; set DANA_ENVIRONMENT=sandbox, with the sandbox's credentials")
	case config.ClientID == "":
		return errors.New("it needs DANA's credentials, and only the DANA_CARD_* variables are set")
	case config.BaseURL == "" && c.PublicURL == "":
		return errors.New("DANA cannot reach this machine without --public-url; forward a public URL to --listen, and give it")
	case c.CardUser == "":
		return nil
	case config.Card == nil:
		return errors.New("--card-user needs the DANA_CARD_* variables")
	case strings.Contains(strings.ToLower(config.Card.BaseURL), cardProductionHost):
		return errors.New("it charges the card, so it refuses the card gateway's production host; set DANA_CARD_BASE_URL to the test host")
	}
	return nil
}

// check gathers observations, cleans up, and only then judges.
func (c *checkCommand) check(ctx context.Context, config dana.Config, client *dana.Client, listener net.Listener, progress io.Writer) (*report, error) {
	c.PublicURL = cmp.Or(c.PublicURL, "http://"+listener.Addr().String())
	// People also give the notification URL itself.
	c.PublicURL = strings.TrimRight(c.PublicURL, "/")
	if u, err := url.Parse(c.PublicURL); err == nil && (u.Path == noticePath || u.Path == snapNoticePath) {
		c.PublicURL = strings.TrimSuffix(c.PublicURL, u.Path)
	}
	t := &trial{
		checkCommand: c, config: config, client: client, inbox: newInbox(),
		progress: log.New(progress, "", 0), id: "check-" + strings.ToLower(rand.Text()[:10]),
		seen: observations{cardAsked: c.CardUser != ""},
	}

	// This client logs why it refuses a notice.
	receiver, err := client.With(dana.WithLogger(slog.New(slog.NewTextHandler(lineWriter{t.progress}, nil))))
	if err != nil {
		return nil, err
	}
	server := &http.Server{Handler: t.inbox.handler(receiver), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // it ends with Shutdown
	t.progress.Printf("Listening on %s for notices to %s.", listener.Addr(), c.PublicURL+noticePath)

	stopped := t.run(ctx)
	if stopped != nil {
		t.progress.Printf("Stopping: %v", stopped)
	}
	left := t.cleanUp(ctx)
	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if server.Shutdown(closing) != nil {
		_ = server.Close() // a browser may hold a connection open
	}

	t.seen.notices = t.notices()
	r := judge(&t.seen)
	r.NotUndone, r.cleanedUp = slices.Concat(left, t.cardLeftover()), len(left) == 0
	if stopped != nil {
		r.Stopped = redact.Line(stopped.Error(), string(config.ClientSecret), string(t.token), config.ClientID, config.MerchantID, c.PublicURL, config.BaseURL)
	}
	r.Passed = r.failure() == nil
	return r, nil
}

// lineWriter lets a second goroutine write whole lines among the progress.
type lineWriter struct{ *log.Logger }

func (w lineWriter) Write(line []byte) (int, error) { return len(line), w.Output(0, string(line)) }

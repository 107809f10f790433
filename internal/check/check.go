// Package check is the body of "dana doctor", which tries a merchant's credentials,
// and of "dana check", which tests the SDK's assumptions against a sandbox.
package check

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/redact"
)

// Options are the flags of "dana check", whose help describes them.
type Options struct {
	PublicURL string
	Overdraft int64 // in rupiah

	PersonWait, NoticeWait, RecordWait time.Duration

	CardUser                   string
	CardToken, CardParentOrder int64
}

const cardProductionHost = "payapi.prod.bbmsl.com"

// Validate keeps the check away from real money. NewClient has already refused a
// sandbox config with one of DANA's production hosts.
func (o Options) Validate(config dana.Config) error {
	switch {
	case config.Environment == dana.Production:
		return errors.New("it moves money, so it refuses production; set DANA_ENVIRONMENT=sandbox, with the sandbox's credentials")
	case config.ClientID == "":
		return errors.New("it needs DANA's credentials, and only the DANA_CARD_* variables are set")
	case config.BaseURL == "" && o.PublicURL == "":
		return errors.New("DANA cannot reach this machine without --public-url; forward a public URL to --listen, and give it")
	case o.CardUser == "":
		return nil
	case config.Card == nil:
		return errors.New("--card-user needs the DANA_CARD_* variables")
	case strings.Contains(strings.ToLower(config.Card.BaseURL), cardProductionHost):
		return errors.New("it charges the card, so it refuses the card gateway's production host; set DANA_CARD_BASE_URL to the test host")
	}
	return nil
}

// Run gathers observations, cleans up, and only then judges. It receives notices and
// redirects on listener. The options must have passed [Options.Validate].
func Run(ctx context.Context, o Options, config dana.Config, client *dana.Client, listener net.Listener, progress io.Writer) (*Report, error) {
	o.PublicURL = cmp.Or(o.PublicURL, "http://"+listener.Addr().String())
	// People also give the notification URL itself.
	o.PublicURL = strings.TrimRight(o.PublicURL, "/")
	if u, err := url.Parse(o.PublicURL); err == nil && (u.Path == noticePath || u.Path == snapNoticePath) {
		o.PublicURL = strings.TrimSuffix(o.PublicURL, u.Path)
	}
	t := &trial{
		Options: o, config: config, client: client, inbox: newInbox(),
		progress: log.New(progress, "", 0), id: "check-" + strings.ToLower(rand.Text()[:10]),
		seen: observations{cardAsked: o.CardUser != ""},
	}

	// This client logs why it refuses a notice.
	receiver, err := client.With(dana.WithLogger(slog.New(slog.NewTextHandler(lineWriter{t.progress}, nil))))
	if err != nil {
		return nil, err
	}
	server := &http.Server{Handler: t.inbox.handler(receiver), ReadHeaderTimeout: 10 * time.Second}
	go func() { _ = server.Serve(listener) }() // it ends with Shutdown
	t.progress.Printf("Listening on %s for notices to %s.", listener.Addr(), o.PublicURL+noticePath)

	stopped := t.run(ctx)
	closures := t.notices().closures // the clean-up's own are no evidence
	left := t.cleanUp(ctx)
	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if server.Shutdown(closing) != nil {
		_ = server.Close() // a browser may hold a connection open
	}

	t.seen.notices = t.notices()
	t.seen.notices.closures = closures
	r := judge(&t.seen)
	r.NotUndone, r.cleanedUp = slices.Concat(left, t.cardLeftover()), len(left) == 0
	if stopped != nil {
		r.cause = stopped
		r.Stopped = redact.Line(stopped.Error(), string(config.ClientSecret), string(t.token), config.ClientID, config.MerchantID, o.PublicURL, config.BaseURL)
	}
	r.Passed = r.Failure() == nil
	return r, nil
}

// lineWriter lets a second goroutine write whole lines among the progress.
type lineWriter struct{ *log.Logger }

func (w lineWriter) Write(line []byte) (int, error) { return len(line), w.Output(0, string(line)) }

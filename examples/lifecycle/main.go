// Lifecycle takes one subscription from binding to removal, with every step over
// HTTP. By default it runs against a simulator whose payment query is blind.
//
// With -sandbox it runs against DANA's sandbox, with the credentials that
// dana.ConfigFromEnv reads. You then play the customer, and DANA must be able to
// reach -public-url, whose /dana must be your notification URL in the portal. That
// run tests no assumption; "dana check" does.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, out io.Writer) error {
	flags := flag.NewFlagSet("lifecycle", flag.ExitOnError)
	sandbox := flags.Bool("sandbox", false, "use DANA's sandbox and the DANA_* variables, not the simulator")
	listen := flags.String("listen", "127.0.0.1:0", "`address` on which the shop receives redirects and notifications")
	publicURL := flags.String("public-url", "", "`URL` at which DANA and the browser reach that address")
	_ = flags.Parse(args) // it exits on an error

	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", *listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	s := newShop(cmp.Or(*publicURL, "http://"+listener.Addr().String()), out)

	var config dana.Config
	if *sandbox {
		if config, err = dana.ConfigFromEnv(); err != nil {
			return err
		}
		if config.Environment != dana.Sandbox {
			return errors.New("this example moves money, so it runs only with DANA_ENVIRONMENT=sandbox")
		}
		s.visit = func(_ context.Context, page string) error {
			s.say("open", "%s", page)
			return nil
		}
	} else {
		sim := danatest.NewServer()
		defer sim.Close()
		sim.SetNotifyURL(s.url + "/dana")
		// The hard case: DANA declines the resend of a paid order, and its query sees
		// no subscription order. Only the history knows.
		sim.SetIdempotencyLast(true)
		sim.SetQuirks(danatest.QuirkQueryBlind)
		config, s.setBalance = sim.Config(), sim.SetBalance
		s.visit = func(ctx context.Context, page string) error { return approve(ctx, sim, page) }
	}

	// With one attempt per call, the lost reply reaches the shop as Pending.
	s.client, err = dana.NewClient(config,
		dana.WithHTTPClient(&http.Client{Transport: &s.network}),
		dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1}))
	if err != nil {
		return err
	}
	server := &http.Server{Handler: s.handler(), ReadHeaderTimeout: 5 * time.Second}
	go func() { _ = server.Serve(listener) }() // it ends with Close
	defer server.Close()

	ctx, cancel := context.WithTimeout(ctx, 15*time.Minute)
	defer cancel()
	return s.tell(ctx)
}

// approve plays the customer, who presses Approve and is sent back to the shop.
func approve(ctx context.Context, sim *danatest.Server, page string) error {
	back, err := sim.Approve(page)
	if err != nil {
		return err
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, back.String(), http.NoBody)
	if err != nil {
		return err
	}
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return err
	}
	return resp.Body.Close()
}

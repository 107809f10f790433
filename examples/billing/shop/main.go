// Shop sells one subscription through the billing engine: a customer links their
// DANA account, subscribes, visits the members' page, pays after a decline and
// cancels. Its staff get the console. Read shop.go first.
//
//	go run ./shop -sim   # with the simulator
//	go run ./shop        # with the DANA_* variables
package main

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

type options struct {
	listen, url, database string
	simulate              bool
}

func main() {
	var opts options
	flag.StringVar(&opts.listen, "listen", "127.0.0.1:8080", "listen at this `address`")
	flag.StringVar(&opts.url, "url", "", "the `URL` by which customers reach the shop, if not its address")
	flag.StringVar(&opts.database, "db", "shop.db", "a SQLite `file`, or a postgres:// URL")
	flag.BoolVar(&opts.simulate, "sim", false, "start the simulator too, and use a throwaway database")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal kills at once
	if err := run(ctx, opts, os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, opts options, out io.Writer) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", opts.listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	local := "http://" + listener.Addr().String()
	public, err := url.Parse(cmp.Or(opts.url, local))
	if err != nil || public.Scheme != "http" && public.Scheme != "https" || public.Host == "" || strings.Trim(public.Path, "/") != "" {
		return errors.New("-url must be a URL without a path, such as https://shop.example")
	}
	config := billing.Config{Database: opts.database}
	if opts.simulate {
		stop, err := simulate(ctx, local+"/dana", &config, out)
		if err != nil {
			return err
		}
		defer stop()
	}
	if err := configure(&config); err != nil {
		return err
	}
	s := &shop{client: config.Client, url: public.Scheme + "://" + public.Host}
	config.OnEvent = mailer{s, os.Stderr}.onEvent
	if s.engine, err = billing.Open(ctx, config); err != nil {
		return err
	}
	defer s.engine.Close()

	mux := http.NewServeMux()
	mux.Handle("/", s.handler())
	staff, err := s.mountConsole(mux, os.Getenv("SHOP_CONSOLE_PASSWORD"), opts.simulate)
	if err != nil {
		return err
	}
	server := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second}
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	go func() { fail(server.Serve(listener)) }()
	fmt.Fprintf(out, "The shop is open at %s\n%s\n", s.url, staff)
	err = s.engine.Run(ctx)
	if cause := context.Cause(ctx); errors.As(cause, new(*net.OpError)) {
		err = cause
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
	defer cancel()
	return errors.Join(err, server.Shutdown(grace))
}

// configure reads the credentials and the token key from the environment.
func configure(config *billing.Config) error {
	credentials, err := dana.ConfigFromEnv()
	if err != nil {
		return fmt.Errorf("%w\nTo try the shop without credentials, add -sim", err)
	}
	key, err := base64.StdEncoding.DecodeString(os.Getenv("SHOP_TOKEN_KEY"))
	switch {
	case err == nil && len(key) == 32:
		config.TokenKeys = [][]byte{key}
	case err == nil && len(key) == 0 && credentials.Environment == dana.Sandbox:
		config.PlainTokens = true
	default:
		return errors.New("SHOP_TOKEN_KEY must be 32 bytes in base64, as `openssl rand -base64 32` prints them")
	}
	config.Client, err = dana.NewClient(credentials)
	return err
}

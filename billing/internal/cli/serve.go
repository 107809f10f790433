package cli

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

type serveCommand struct {
	Address        string `arg:"" optional:"" default:"127.0.0.1:8080" help:"Where to take DANA's notifications, on any path (${default})."`
	ChangeMerchant bool   `env:"BILLING_CHANGE_MERCHANT" help:"Take credentials of another environment or merchant than the database remembers."`
}

func (serveCommand) Help() string {
	return `It bills with the default policy, and reads the DANA_* credentials. It speaks plain HTTP, so put TLS in front of it. On SIGTERM it finishes the work in hand.

Do not run it beside a program of your own that runs the engine: it would charge without your Config.Amount, and take events from your Config.OnEvent. It is the only command that re-encrypts the stored tokens with the first key.

    dana-billing serve 127.0.0.1:8080`
}

func (c serveCommand) Run(ctx context.Context, s *session) error {
	config, err := s.configForTokens()
	if err != nil {
		return err
	}
	config.SkipKeyRotation, config.ChangeMerchant = false, c.ChangeMerchant
	config.Logger = slog.New(slog.NewJSONHandler(s.Log, nil))
	credentials, err := dana.ConfigFromEnv()
	if err != nil {
		return err
	}
	if config.Client, err = dana.NewClient(credentials, dana.WithLogger(config.Logger)); err != nil {
		return err
	}
	// With a wrong DANA key every charge would stay pending. An outage, though, is
	// no reason not to start.
	if err := config.Client.Ping(ctx); dana.ActionOf(err) == dana.ActionFixCredentials {
		return err
	}
	// Listening comes first, so that a second start leaves the first one's database alone.
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", c.Address)
	if err != nil {
		return err
	}
	defer listener.Close()
	missing := s.missingFile()
	e, err := billing.Open(ctx, config)
	if err != nil {
		return err
	}
	config.Logger.InfoContext(ctx, "serving", "address", listener.Addr().String())
	if missing != "" {
		config.Logger.WarnContext(ctx, "created the database; if you meant one that exists, check BILLING_DB", "path", missing)
	}
	if config.PlainTokens {
		config.Logger.WarnContext(ctx, "tokens are stored unencrypted; set BILLING_TOKEN_KEYS")
	}
	return errors.Join(serveDuring(ctx, listener, e.Handler(), e.Run), e.Close())
}

// serveDuring serves HTTP for as long as run runs, which it ends if serving fails.
// Requests in hand may then finish.
func serveDuring(ctx context.Context, listener net.Listener, handler http.Handler, run func(context.Context) error) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	server := &http.Server{Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	served := make(chan error, 1)
	go func() {
		defer stop()
		served <- server.Serve(listener)
	}()
	err := run(ctx)

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), server.WriteTimeout)
	defer cancel()
	err = errors.Join(err, server.Shutdown(grace))
	if failure := <-served; !errors.Is(failure, http.ErrServerClosed) {
		return errors.Join(err, failure)
	}
	return err
}

package main

import (
	"cmp"
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

func serve(ctx context.Context, t terminal, args []string) error {
	config, err := configFromEnv(t)
	if err != nil {
		return err
	}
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
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cmp.Or(args[0], "127.0.0.1:8080"))
	if err != nil {
		return err
	}
	defer listener.Close()
	engine, err := billing.Open(ctx, config)
	if err != nil {
		return err
	}
	config.Logger.InfoContext(ctx, "serving", "address", listener.Addr().String())
	if config.PlainTokens {
		config.Logger.WarnContext(ctx, "tokens are stored unencrypted; set BILLING_TOKEN_KEYS")
	}
	return errors.Join(bill(ctx, engine, listener), engine.Close())
}

// bill runs the engine and takes notifications on any path until ctx ends, and then
// lets the work in hand finish.
func bill(ctx context.Context, engine *billing.Engine, listener net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	server := &http.Server{Handler: engine.Handler(), ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	served := make(chan error, 1)
	go func() {
		defer stop()
		served <- server.Serve(listener)
	}()
	err := engine.Run(ctx)

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), server.WriteTimeout)
	defer cancel()
	err = errors.Join(err, server.Shutdown(grace))
	if failure := <-served; !errors.Is(failure, http.ErrServerClosed) {
		return errors.Join(err, failure)
	}
	return err
}

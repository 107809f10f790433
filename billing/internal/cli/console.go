package cli

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/console"
)

type consoleCommand struct {
	Address  string `arg:"" optional:"" default:"127.0.0.1:0" help:"A loopback address. The default takes any free port."`
	ReadOnly bool   `help:"Show the pages without their actions."`
}

func (consoleCommand) Help() string {
	return `It prints a URL with a secret that is new at each start. Whoever has the URL acts under your name. From another machine, reach it through an SSH tunnel.

    dana-billing console --read-only 127.0.0.1:8081`
}

func (c consoleCommand) Run(ctx context.Context, s *session) error {
	address, err := netip.ParseAddrPort(strings.Replace(c.Address, "localhost:", "127.0.0.1:", 1))
	if err != nil || !address.Addr().IsLoopback() {
		return usageError{fmt.Errorf("the console listens only on a loopback address with a port, such as 127.0.0.1:8081, not on %q", c.Address)}
	}
	return s.onEngine(ctx, func(ctx context.Context, e *billing.Engine) error {
		operator := s.operator()
		pages, err := console.New(e, console.Config{ReadOnly: c.ReadOnly, Authorize: func(*http.Request) (string, error) { return operator, nil }})
		if err != nil {
			return err
		}
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address.String())
		if err != nil {
			return err
		}
		defer listener.Close()
		secret := rand.Text()
		url := fmt.Sprintf("http://%s/%s/", listener.Addr(), secret)
		if err := s.result(map[string]string{"url": url}, "The console is at "+url); err != nil {
			return err
		}
		return serveDuring(ctx, listener, behindSecret(secret, pages), func(ctx context.Context) error {
			<-ctx.Done()
			return nil
		})
	})
}

// behindSecret serves pages under /secret/ alone. A cookie would not do, as a
// browser sends it to every port of the host.
func behindSecret(secret string, pages http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		given, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		if subtle.ConstantTimeCompare([]byte(given), []byte(secret)) != 1 {
			http.Error(w, "Open the whole URL that dana-billing console printed.", http.StatusForbidden)
			return
		}
		pages.ServeHTTP(w, r)
	})
}

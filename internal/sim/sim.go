// Package sim is the process that `dana sim` runs: the simulator of package
// danatest with lasting credentials, a JSON API and a web page.
package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/loopback"
	"github.com/dana/dana/internal/simhook"
)

// world is all that a reset throws away.
type world struct {
	*danatest.Server
	simhook.Hosted
	epoch time.Time
	log   requestLog
	ended atomic.Bool
}

func (w *world) end() {
	w.ended.Store(true)
	w.Close()
}

type process struct {
	Options
	keys simhook.Keys
	// notifyHosts may get notices, and ownHosts may be a request's Host. Loopback
	// is on neither list, and passes both.
	notifyHosts, ownHosts []string

	resetting sync.Mutex
	world     atomic.Pointer[world]
}

// Run serves until ctx ends. The first line that it writes to out ends in the
// public URL, and comes when the credentials are written and the port is open.
func Run(ctx context.Context, opts Options, out io.Writer) error {
	p, err := newProcess(opts)
	if err != nil {
		return err
	}
	// Listening comes first, so that a second start leaves the first one's file alone.
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", p.Listen)
	if err != nil {
		return fmt.Errorf("cannot listen, so choose another --listen: %w", err)
	}
	defer listener.Close()
	address := listener.Addr().(*net.TCPAddr)
	p.PublicURL = cmp.Or(p.PublicURL, localURL(address))

	file, err := openEnvFile(p.EnvFile, p.newKey)
	if err != nil {
		return err
	}
	p.keys = file.keys
	p.reset()
	defer func() { p.world.Load().end() }()
	if err := file.save(p.PublicURL, p.world.Load().Environ()); err != nil {
		return err
	}
	p.announce(out, address)

	server := &http.Server{Handler: p.handler(), ReadHeaderTimeout: 10 * time.Second}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })() // nothing is worth draining
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// localURL reaches address from this machine.
func localURL(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		return fmt.Sprint("http://127.0.0.1:", address.Port)
	}
	return "http://" + (&net.TCPAddr{IP: address.IP, Port: address.Port}).String()
}

func (p *process) announce(out io.Writer, address *net.TCPAddr) {
	text := fmt.Sprintf("The simulator is ready at %s\n  address      %s\n  credentials  %s\n  notices      %s\n",
		p.PublicURL, address, p.EnvFile, cmp.Or(mask(p.NotifyURL), "only to an order's own URL; set --notify-url"))
	if !address.IP.IsLoopback() {
		text += "The API has no password, so whoever reaches this address controls the simulator.\n"
	}
	fmt.Fprint(out, text)
}

// reset replaces the world with one that is as the options describe it.
func (p *process) reset() {
	p.resetting.Lock()
	defer p.resetting.Unlock()
	w, old := &world{Server: danatest.NewServer(), epoch: time.Now().Round(0)}, p.world.Load()
	if old != nil {
		old.end()
		if earliest := old.epoch.Add(time.Millisecond); w.epoch.Before(earliest) {
			w.epoch = earliest
		}
	}
	w.Hosted = simhook.Host(w.Server, simhook.Options{
		URL: p.PublicURL, Keys: p.keys, Epoch: w.epoch, MayNotify: p.mayNotify, Dial: p.dial,
		Answered:  w.log.add,
		Delivered: func(n simhook.Notice) { p.scheduleRedelivery(w, n) },
	})
	w.SetNotifyURL(p.NotifyURL)
	w.SetSNAPNotices(p.SNAPNotices)
	w.SetIdempotencyLast(p.IdempotencyLast)
	w.SetQuirks(p.Quirks...)
	p.world.Store(w)
}

func (p *process) mayNotify(host string) bool { return listed(p.notifyHosts, host) }

func listed(hosts []string, host string) bool {
	return loopback.Is(host) || host != "" && slices.ContainsFunc(hosts, func(h string) bool { return strings.EqualFold(h, host) })
}

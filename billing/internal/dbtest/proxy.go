package dbtest

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// Proxy carries connections to PostgreSQL, until a test makes them go silent as a
// failover or a firewall does.
type Proxy struct {
	// Name is the database's URL by way of the proxy.
	Name string

	opened, silenced atomic.Int64 // connections are numbered from 1
	dropped          atomic.Int64
}

// NewProxy listens on loopback until the test ends.
func NewProxy(t testing.TB, name string) *Proxy {
	t.Helper()
	u := parse(t, name)
	server, listener := address(u), listen(t)
	u.Host = listener.Addr().String()
	p := &Proxy{Name: u.String()}

	var (
		accepting, copying sync.WaitGroup
		conns              []net.Conn
	)
	accepting.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			upstream, err := new(net.Dialer).DialContext(t.Context(), "tcp", server)
			if err != nil {
				_ = client.Close()
				continue
			}
			conns = append(conns, client, upstream)
			number := p.opened.Add(1)
			copying.Go(func() { p.copy(number, client, upstream) })
			copying.Go(func() { p.copy(number, upstream, client) })
		}
	})
	t.Cleanup(func() {
		_ = listener.Close()
		accepting.Wait()
		for _, conn := range conns {
			_ = conn.Close()
		}
		copying.Wait()
	})
	return p
}

// Silence makes the open connections lose everything, even that one side has hung
// up. New connections work.
func (p *Proxy) Silence() { p.silenced.Store(p.opened.Load()) }

// SilenceNewToo is [Proxy.Silence] for future connections as well, until the next
// call of Silence.
func (p *Proxy) SilenceNewToo() { p.silenced.Store(1 << 62) }

// Dropped returns how many bytes have been lost.
func (p *Proxy) Dropped() int64 { return p.dropped.Load() }

func (p *Proxy) copy(number int64, to, from net.Conn) {
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if number <= p.silenced.Load() {
			p.dropped.Add(int64(n))
		} else if _, writeErr := to.Write(buffer[:n]); err != nil || writeErr != nil {
			_ = to.Close()
		}
		if err != nil {
			return
		}
	}
}

func listen(t testing.TB) net.Listener {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	return listener
}

//go:build unix

package billing

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/dbtest"
)

const (
	beforeSending   = "before sending"
	afterCommit     = "after the gateway commits"
	beforeRecording = "before recording"
)

// TestMain makes the test binary an instance of a shop when it is started as one.
func TestMain(m *testing.M) {
	switch database := os.Getenv("BILLING_DB"); os.Getenv("BILLING_ROLE") {
	case "opener":
		_, _ = os.Stdin.Read(make([]byte, 1)) // all start when it closes
		must(0, must(Open(context.Background(), Config{Database: database, PollOnly: dbtest.Pooled(), PlainTokens: true})).Close())
	case "worker":
		ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
		defer stop()
		k := &killer{point: os.Getenv("KILL_POINT"), at: must(strconv.ParseInt(os.Getenv("KILL_AT"), 10, 64))}
		client := must(dana.NewClient(must(dana.ConfigFromEnv()), dana.WithHTTPClient(&http.Client{Transport: k}), dana.WithLogger(slog.New(slog.NewTextHandler(k, nil)))))
		e := must(Open(ctx, Config{
			Client: client, Database: database, PollOnly: dbtest.Pooled(), TokenKeys: [][]byte{testKey},
			Policy: Policy{Workers: 8, MinWait: 200 * time.Millisecond, MaxWait: time.Second, Timeout: 2 * time.Second},
		}))
		server := http.Server{Handler: e.Handler(), ReadTimeout: time.Minute}
		go server.Serve(must(net.FileListener(os.NewFile(3, "listener")))) //nolint:errcheck // It ends with the process.
		must(0, e.Run(ctx))
		must(0, e.Close())
	default:
		m.Run()
	}
}

// killer sends its own process SIGKILL at a point of its nth charge. It sees the
// first two points as the transport, and the last as the log of a verified reply.
type killer struct {
	point string
	at    int64
	seen  atomic.Int64
}

func (k *killer) reach(point string) {
	if point == k.point && k.seen.Add(1) == k.at {
		must(0, syscall.Kill(os.Getpid(), syscall.SIGKILL))
		select {}
	}
}

func (k *killer) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Path == pathPay {
		k.reach(beforeSending)
		defer k.reach(afterCommit) // the reply has begun, but is not read
	}
	return http.DefaultTransport.RoundTrip(r)
}

func (k *killer) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("op=CreateScheduledPayment")) && bytes.Contains(line, []byte("outcome=success")) {
		k.reach(beforeRecording)
	}
	return len(line), nil
}

type process struct {
	*exec.Cmd
	ended chan struct{}
}

func spawn(t *testing.T, database string, stdin, listener *os.File, env ...string) process {
	t.Helper()
	if dbtest.OnPostgres() {
		database += "&pool_max_conns=3" // so that all cases fit PostgreSQL's default limit
	}
	p := process{exec.CommandContext(t.Context(), os.Args[0]), make(chan struct{})} //nolint:gosec // It is this test binary.
	var output bytes.Buffer
	p.Env, p.Stdin, p.ExtraFiles, p.Stderr = slices.Concat(os.Environ(), env, []string{"BILLING_DB=" + database}), stdin, []*os.File{listener}, &output
	require.NoError(t, p.Start())
	go func() {
		_ = p.Wait() // the test looks at ProcessState
		close(p.ended)
	}()
	t.Cleanup(func() {
		if <-p.ended; t.Failed() {
			t.Log(output.String())
		}
	})
	return p
}

func TestProcessesOpenANewDatabaseAtOnce(t *testing.T) {
	t.Parallel()
	database := dbtest.Empty(t)
	wait, start, err := os.Pipe()
	require.NoError(t, err)
	defer wait.Close()
	var all []process
	for range 4 {
		all = append(all, spawn(t, database, wait, nil, "BILLING_ROLE=opener"))
	}
	require.NoError(t, start.Close())
	for _, p := range all {
		<-p.ended
		assert.True(t, p.ProcessState.Success())
	}
}

// TestCrash runs its cases side by side, whatever -parallel says, because each
// spends some 20 s waiting for River to notice that its leader has died.
func TestCrash(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(*seed, 0)) //nolint:gosec // It has to be repeatable.
	var wg sync.WaitGroup
	for _, point := range []string{beforeSending, afterCommit, beforeRecording} {
		at := 1 + random.IntN(8)
		wg.Go(func() { t.Run(fmt.Sprintf("%s, charge %d", point, at), func(t *testing.T) { crash(t, point, at) }) })
	}
	wg.Wait()
}

func crash(t *testing.T, point string, at int) {
	r := newRig(t, realTime)
	r.sim.SetIdempotencyLast(point == afterCommit) // so the resend of the paid order is declined
	listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer listener.Close()
	socket := must(listener.File())
	defer socket.Close()
	worker := func(point string) process {
		return spawn(t, r.config.Database, os.Stdin, socket, append(r.sim.Environ(), "BILLING_ROLE=worker", "KILL_POINT="+point, fmt.Sprint("KILL_AT=", at))...)
	}

	// The simulator has no URL, so no paid notice covers up for the worker.
	var bills []*bill
	for range 10 {
		bills = append(bills, r.account(100_000).newCycle())
	}
	doomed := worker(point)
	var workers []process
	if dbtest.OnPostgres() {
		workers = append(workers, worker(""))
	}
	for alive := true; alive; {
		select {
		case <-doomed.ended:
			alive = false
		case <-time.After(time.Second / 2): // the other worker may have taken all there was
			for i := 0; i < 8 && dbtest.OnPostgres(); i++ {
				bills = append(bills, r.account(100_000).newCycle())
			}
			require.Less(t, len(bills), 1000, "the worker never reached its point")
		}
	}
	require.Equal(t, "signal: killed", doomed.ProcessState.String())

	open, charged := everything(t, r.Invoices, Query{InvoiceState: InvoicePending}), map[string]bool{}
	for _, entry := range r.sim.Ledger() {
		charged[entry.TransactionID] = true
	}
	assert.True(t, slices.ContainsFunc(open, func(inv Invoice) bool { return charged[inv.TransactionID] == (point != beforeSending) }),
		"the kill left no invoice in doubt")

	workers = append(workers, worker(""))
	allPaid := func() bool { return must(r.CountInvoices(r.ctx))[InvoicePaid] == len(bills) }
	r.eventually(allPaid)

	// A second cycle goes through the workers' own handlers.
	r.sim.SetNotifyURL("http://" + listener.Addr().String())
	for _, b := range bills[:10] {
		bills = append(bills, b.lostCycle())
	}
	r.eventually(allPaid)
	for _, b := range bills {
		b.charged("-1")
	}
	assert.Equal(t, len(bills), r.count(`SELECT COUNT(*) FROM @events WHERE type = 'invoice.paid'`))

	for _, w := range workers {
		require.NoError(t, w.Process.Signal(syscall.SIGTERM))
		<-w.ended
		assert.True(t, w.ProcessState.Success())
	}
}

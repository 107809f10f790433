//go:build unix

package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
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
	"github.com/dana/dana/danatest"
)

var seed = flag.Uint64("seed", 20260101, "chooses the charge at which each worker is killed")

const (
	beforeSending   = "before sending"
	afterCommit     = "after the gateway commits"
	beforeRecording = "before recording"
)

// TestMain makes the test binary a worker process when it is started as one.
func TestMain(m *testing.M) {
	if os.Getenv("WORKER") == "" {
		os.Exit(m.Run())
	}
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	k := &killer{point: os.Getenv("KILL_POINT"), at: must(strconv.ParseInt(os.Getenv("KILL_AT"), 10, 64))}
	client := must(dana.NewClient(must(dana.ConfigFromEnv()), dana.WithHTTPClient(&http.Client{Transport: k}), dana.WithLogger(slog.New(slog.NewTextHandler(k, nil)))))
	db := must(openDatabase(ctx, os.Getenv("DATABASE_URL"), os.Getenv("BILLING_DB")))
	must(0, (&service{impatient, db, client, slog.Default()}).run(ctx, must(net.FileListener(os.NewFile(3, "listener")))))
	stop()
	db.close()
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
	if r.URL.Path == danatest.PathCreateScheduledPayment {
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

// worker is a process that runs the service.
type worker struct {
	*exec.Cmd
	ended chan struct{}
}

func (r *rig) spawn(t *testing.T, listener *os.File, point string, at int) worker {
	t.Helper()
	url := r.place.url
	if url != "" {
		url += "&pool_max_conns=3" // so that all cases fit PostgreSQL's default limit
	}
	w := worker{exec.CommandContext(t.Context(), os.Args[0]), make(chan struct{})} //nolint:gosec // It is this test binary.
	w.Env = slices.Concat(os.Environ(), r.sim.Environ(),
		[]string{"WORKER=1", "DATABASE_URL=" + url, "BILLING_DB=" + r.place.path, "KILL_POINT=" + point, fmt.Sprint("KILL_AT=", at)})
	var output bytes.Buffer
	w.ExtraFiles, w.Stderr = []*os.File{listener}, &output
	require.NoError(t, w.Start())
	go func() {
		_ = w.Wait() // the test looks at ProcessState
		close(w.ended)
	}()
	t.Cleanup(func() {
		if <-w.ended; t.Failed() {
			t.Log(output.String())
		}
	})
	return w
}

// TestCrash runs its cases side by side, whatever -parallel says, because each
// spends some 20 s waiting for River to notice that its leader has died.
func TestCrash(t *testing.T) {
	random := rand.New(rand.NewPCG(*seed, 0)) //nolint:gosec // It has to be repeatable.
	var wg sync.WaitGroup
	for _, point := range []string{beforeSending, afterCommit, beforeRecording} {
		// With idempotency last, the resend of the paid order is declined.
		at, idempotencyLast := 1+random.IntN(10), point == afterCommit
		wg.Go(func() {
			t.Run(fmt.Sprintf("%s, charge %d", point, at), func(t *testing.T) { crash(t, point, at, idempotencyLast) })
		})
	}
	wg.Wait()
}

func crash(t *testing.T, point string, at int, idempotencyLast bool) {
	r := newRig(t)
	r.sim.SetIdempotencyLast(idempotencyLast)
	listener := must(net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	defer listener.Close()
	socket := must(listener.File())
	defer socket.Close()

	// The simulator has no URL, so no paid notice covers up for the worker.
	customers := 0
	for ; customers < 20; customers++ {
		r.due(100_000)
	}
	doomed := r.spawn(t, socket, point, at)
	var workers []worker
	if r.place.url != "" {
		workers = append(workers, r.spawn(t, socket, "", 0))
	}
	for alive := true; alive; {
		select {
		case <-doomed.ended:
			alive = false
		case <-time.After(100 * time.Millisecond): // the other worker may have taken all there was
			r.due(100_000)
			customers++
			require.Less(t, customers, 1000, "the worker never reached its point")
		}
	}
	require.Equal(t, "signal: killed", doomed.ProcessState.String())

	charged := map[string]bool{}
	open := collect(r.db.invoicesIn(t.Context(), pending))
	for _, entry := range r.sim.Ledger() {
		charged[entry.TransactionID] = true
	}
	assert.True(t, slices.ContainsFunc(open, func(inv invoice) bool { return charged[inv.request.TransactionID] == (point != beforeSending) }),
		"the kill left no invoice in doubt")

	workers = append(workers, r.spawn(t, socket, "", 0))
	r.await(paid, customers)

	// A second cycle goes through the workers' own handlers.
	for _, id := range collect(r.db.subscriptionIDs(t.Context(), "", customers)) {
		reminder := must(r.sim.NextCycle(id))
		require.Eventually(t, func() bool { return deliver("http://"+listener.Addr().String(), reminder) }, impatient.retryFor, impatient.minWait/10)
	}
	r.await(paid, 2*customers)

	var billed, ledger []string
	for _, inv := range collect(r.db.invoicesIn(t.Context(), paid)) {
		billed = append(billed, fmt.Sprint(inv.request.TransactionID, inv.request.Order.MerchantTransID, inv.request.Order.Amount))
	}
	for _, entry := range r.sim.Ledger() {
		ledger = append(ledger, fmt.Sprint(entry.TransactionID, entry.MerchantTransID, entry.Amount))
	}
	assert.ElementsMatch(t, billed, ledger)

	for _, w := range workers {
		require.NoError(t, w.Process.Signal(syscall.SIGTERM))
		<-w.ended
		assert.True(t, w.ProcessState.Success())
	}
}

// deliver reports whether a reminder was acknowledged.
func deliver(url string, reminder dana.Reminder) bool {
	req := danatest.NewReminder(url, reminder)
	req.Close = true // a connection that never sends a request would hold up the shutdown
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return false
	}
	defer resp.Body.Close()
	answer, _ := io.ReadAll(resp.Body)
	return bytes.Contains(answer, []byte(acknowledged))
}

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/joho/godotenv"

	"github.com/dana/dana/billing"
)

// simulate builds and starts `dana sim`, which go.mod names as a tool, and puts its credentials
// in place of every DANA_* variable. It gives config a database that lasts as long
// as the simulator's memory, and short waits.
func simulate(ctx context.Context, notifyURL string, config *billing.Config, out io.Writer) (stop func(), err error) {
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		return nil, err
	}
	config.Database = filepath.Join(dir, "shop.db")
	config.Policy = billing.Policy{MinWait: time.Second, MaxWait: 5 * time.Second, RetrySchedule: []time.Duration{5 * time.Minute, 5 * time.Minute}}

	program, envFile := filepath.Join(dir, "dana.exe"), filepath.Join(dir, "sim.env")                                        // Windows needs the .exe
	build := exec.CommandContext(ctx, "go", "build", "-ldflags=-s", "-o", program, "github.com/dana/dana/cmd/dana") //nolint:gosec // The arguments are our own.
	if output, err := build.CombinedOutput(); err != nil {
		_ = os.RemoveAll(dir)
		return nil, fmt.Errorf("the simulator did not build, so run the shop from its module: %w\n%s", err, output)
	}
	ctx, cancel := context.WithCancel(ctx)
	sim := exec.CommandContext(ctx, program, "sim", "--listen", "127.0.0.1:0", "--env-file", envFile, "--notify-url", notifyURL) //nolint:gosec // As above.
	sim.Stderr = os.Stderr
	stop = func() {
		cancel()
		_ = sim.Wait() // it was told to stop
		_ = os.RemoveAll(dir)
	}

	ready, err := firstLine(sim)
	for _, pair := range os.Environ() {
		if name, _, _ := strings.Cut(pair, "="); strings.HasPrefix(name, "DANA_") {
			err = errors.Join(err, os.Unsetenv(name))
		}
	}
	if err == nil {
		err = godotenv.Load(envFile)
	}
	if err != nil {
		stop()
		return nil, fmt.Errorf("the simulator did not start: %w", err)
	}
	fmt.Fprint(out, ready)
	return stop, nil
}

// firstLine starts a command, and waits for its first line of output.
func firstLine(cmd *exec.Cmd) (string, error) {
	output, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		return "", err
	}
	return bufio.NewReader(output).ReadString('\n')
}

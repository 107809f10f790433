package main

import (
	"bufio"
	"context"
	"io"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/envfile"
)

func simParse(t *testing.T, args ...string) *simCommand {
	t.Helper()
	command := new(simCommand)
	parser, err := kong.New(command)
	require.NoError(t, err)
	_, err = parser.Parse(args)
	require.NoError(t, err)
	return command
}

func TestSimNeedsNoFlag(t *testing.T) {
	assert.Equal(t, &simCommand{Listen: "127.0.0.1:3262", EnvFile: "dana-sim.env", Redeliveries: 20}, simParse(t))
}

func TestSimServesWhatItsFlagsSay(t *testing.T) {
	t.Chdir(t.TempDir())
	command := simParse(t, strings.Fields(`--listen 127.0.0.1:0 --env-file my.env --notify-url http://127.0.0.1:1/dana --allow-host sim.test
		--quirk query-blind,query-late --quirk refund-repeats --snap-notices --idempotency-last`)...)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, in := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := command.Run(ctx, in)
		in.CloseWithError(err)
		done <- err
	}()
	line, err := bufio.NewReader(out).ReadString('\n')
	require.NoError(t, err)
	require.Regexp(t, `^The simulator is ready at http://127\.0\.0\.1:\d+\n$`, line)
	url := line[strings.Index(line, "http") : len(line)-1]

	assert.Equal(t, "ok\n", fetch(t, url+"/readyz", "sim.test"))
	assert.JSONEq(t, `{"notifyUrl":"http://127.0.0.1:1/dana","snapNotices":true,"idempotencyLast":true,
		"quirks":["query-blind","query-late","refund-repeats"]}`, fetch(t, url+"/api/settings", "sim.test"))

	file, err := envfile.Parse([]byte(contentOf(t, "my.env")))
	require.NoError(t, err)
	vars := file.Values
	require.Equal(t, url, vars["DANA_BASE_URL"])
	for name, value := range vars {
		t.Setenv(name, value)
	}
	config, err := dana.ConfigFromEnv()
	require.NoError(t, err)
	client, err := dana.NewClient(config)
	require.NoError(t, err)
	require.NoError(t, client.Ping(ctx))

	stop()
	require.NoError(t, <-done)
}

package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEnvFileReplacesTheEnvironment(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, "DANA_CLIENT_ID=stale", "DANA_PRIVATE_KEY_PATH=stale.pem", "DANA_ORIGIN=https://kept.example")
	got := execute(t, "doctor", "--env-file", tempFile(t, "HTTP_DEBUG\r\nmy-app.port=80\r\n"+strings.Join(gateway.Environ(), "\r\n")))
	assert.Zero(t, got.status, got.stdout)
	assert.Equal(t, "https://kept.example", os.Getenv("DANA_ORIGIN"))

	got = execute(t, "history", "sub-1", "--env-file", "missing.env")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.stderr, "--env-file missing.env: ")
}

package main

import (
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestVersion(t *testing.T) {
	got := execute(t, "version")
	assert.Zero(t, got.status)
	assert.Regexp(t, `^dana \S+ go1\.\d+.* \w+/\w+\n$`, got.stdout)

	assert.Equal(t, "v1.2.3", versionIn(&debug.BuildInfo{Main: debug.Module{Version: "v1.2.3"}}))
	assert.Equal(t, "(devel)", versionIn(&debug.BuildInfo{Main: debug.Module{Version: "v0.0.0", Replace: &debug.Module{Path: "../dana"}}}))
	assert.Equal(t, "(devel)", versionIn(nil))
}

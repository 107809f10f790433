package main

import (
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const module = "../.."

// Running the mutations takes minutes. This notices at once that a rule was reworded.
func TestEachMutationFindsItsRule(t *testing.T) {
	names := map[string]bool{}
	for _, m := range mutations {
		assert.False(t, names[m.name], "two breaks are named %q", m.name)
		names[m.name] = true

		switched, fixed := []mutation{m}, shortKeys
		if !m.switchable() {
			fixed = switched
		}
		changed, err := sources(module, switched, fixed)
		if err == nil && m.switchable() {
			_, err = parser.ParseFile(token.NewFileSet(), m.file, changed[m.file], parser.SkipObjectResolution)
		}
		assert.NoError(t, err, m.name)
	}
}

func TestEachMutationFindsItsTests(t *testing.T) {
	var tests []string
	name := regexp.MustCompile(`\bTest\w+`)
	for _, pkg := range packages {
		files, err := filepath.Glob(filepath.Join(module, pkg, "*_test.go"))
		require.NoError(t, err)
		for _, file := range files {
			source, err := os.ReadFile(file) //nolint:gosec // It is one of the module's.
			require.NoError(t, err)
			tests = append(tests, name.FindAllString(string(source), -1)...)
		}
	}
	for _, m := range mutations {
		for pattern := range strings.SplitSeq(m.test, "|") {
			assert.True(t, slices.ContainsFunc(tests, regexp.MustCompile(pattern).MatchString), "%s: no test matches %s", m.name, pattern)
		}
	}
}

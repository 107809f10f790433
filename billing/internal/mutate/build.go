package main

import (
	"context"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Compiling and linking the tests takes far longer than running one. So all breaks of
// Go code go into one build, in which each function that has any begins by looking
// whether this variable names one of them.
const switchVariable = "BILLING_BREAK"

// packages have the tests, the quickest first.
var packages = []string{"internal/rule", "."}

// shortKeys make the tests some three times as fast, as they spend most of their
// time on the simulator's RSA. No rule of the engine depends on a key's length.
var shortKeys = []mutation{
	{file: "../danatest/credentials.go", rule: "rand.Reader, 2048", broken: "rand.Reader, 1024"},
	{file: "../internal/keys/keys.go", rule: "= 2048", broken: "= 1024"},
}

// programs is a directory with a test program for each package.
type programs string

func (p programs) inOrder() iter.Seq2[string, string] {
	return func(yield func(pkg, program string) bool) {
		for i, pkg := range packages {
			if !yield(pkg, filepath.Join(string(p), fmt.Sprint(i, ".test.exe"))) {
				return
			}
		}
	}
}

func (m mutation) switchable() bool { return filepath.Ext(m.file) == ".go" }

// find returns where a source has the rule.
func (m mutation) find(source string) (int, error) {
	if n := strings.Count(source, m.rule); n != 1 {
		return 0, fmt.Errorf("%s has %q %d times", m.file, m.rule, n)
	}
	return strings.Index(source, m.rule), nil
}

// sources returns the changed text of each file, by its path from the module's
// directory. The switched breaks can be turned on, and the fixed ones are always on.
func sources(module string, switched, fixed []mutation) (map[string]string, error) {
	changed, byFile := map[string]string{}, map[string][]mutation{}
	for _, m := range fixed {
		source, err := os.ReadFile(filepath.Join(module, m.file)) //nolint:gosec // The paths are its own.
		if err == nil {
			_, err = m.find(string(source))
		}
		if err != nil {
			return nil, err
		}
		changed[m.file] = strings.Replace(string(source), m.rule, m.broken, 1)
	}
	for _, m := range switched {
		if m.switchable() {
			byFile[m.file] = append(byFile[m.file], m)
		}
	}
	for file, breaks := range byFile {
		source, err := os.ReadFile(filepath.Join(module, file)) //nolint:gosec // The paths are its own.
		if err == nil {
			changed[file], err = withSwitches(string(source), breaks)
		}
		if err != nil {
			return nil, err
		}
	}
	return changed, nil
}

// withSwitches puts a broken copy of a function's body at its start, for each break.
func withSwitches(source string, breaks []mutation) (string, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, breaks[0].file, source, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	offset := func(pos token.Pos) int { return files.Position(pos).Offset }
	inserts := map[int]string{offset(file.Name.End()): `; import breakos "os"`}
	for _, m := range breaks {
		at, err := m.find(source)
		if err != nil {
			return "", err
		}
		var within *ast.FuncDecl
		for _, decl := range file.Decls {
			if f, ok := decl.(*ast.FuncDecl); ok && offset(f.Body.Pos()) < at && at+len(m.rule) < offset(f.End()) {
				within = f
			}
		}
		if within == nil {
			return "", fmt.Errorf("%s has %q outside a function's body", m.file, m.rule)
		}
		start := offset(within.Body.Pos())
		call := "func() " + source[offset(within.Type.Params.End()):at] + m.broken + source[at+len(m.rule):offset(within.End())] + "()"
		if within.Type.Results == nil {
			call += "; return"
		} else {
			call = "return " + call
		}
		inserts[start+1] += fmt.Sprintf("if breakos.Getenv(%q) == %q { %s };", switchVariable, m.name, call)
	}
	var out strings.Builder
	for i := range len(source) {
		out.WriteString(inserts[i])
		out.WriteByte(source[i])
	}
	return out.String(), nil
}

// build compiles the tests in a new directory under parent. fixed may be nil.
func build(parent string, switched []mutation, fixed *mutation) (programs, error) {
	always := shortKeys
	if fixed != nil {
		always = append([]mutation{*fixed}, shortKeys...)
	}
	changed, err := sources(".", switched, always)
	if err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(parent, "")
	if err != nil {
		return "", err
	}
	overlay, err := writeOverlay(dir, changed)
	if err != nil {
		return "", err
	}
	for pkg, program := range programs(dir).inOrder() {
		cmd := exec.CommandContext(context.Background(), "go", "test", "-c", "-vet=off", "-ldflags=-s -w", "-overlay", overlay, "-o", program, "./"+pkg) //nolint:gosec // The arguments are its own.
		if out, err := cmd.CombinedOutput(); err != nil {
			return "", fmt.Errorf("building the tests: %w\n%s", err, out)
		}
	}
	return programs(dir), nil
}

// writeOverlay returns the path of a file for the go command's -overlay.
func writeOverlay(dir string, changed map[string]string) (string, error) {
	replace := map[string]string{}
	for file, text := range changed {
		replace[file] = filepath.Join(dir, fmt.Sprint(len(replace), "-", filepath.Base(file)))
		if err := os.WriteFile(replace[file], []byte(text), 0o600); err != nil {
			return "", err
		}
	}
	data, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	if err != nil {
		return "", err
	}
	path := filepath.Join(dir, "overlay.json")
	return path, os.WriteFile(path, data, 0o600)
}

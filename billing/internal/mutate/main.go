// Mutate breaks each rule of the engine that guards money, one at a time, and
// checks that a test fails. Run it in the module's directory; it changes no file.
// An argument picks the rules whose names contain it.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

func main() {
	only, failed := strings.Join(os.Args[1:], " "), false
	for _, m := range mutations {
		if !strings.Contains(m.name, only) {
			continue
		}
		if err := m.try(); err != nil {
			fmt.Printf("FAIL    %s: %v\n", m.name, err)
			failed = true
		} else {
			fmt.Printf("caught  %s\n", m.name)
		}
	}
	if failed {
		os.Exit(1)
	}
}

func (m mutation) try() error {
	source, err := os.ReadFile(m.file)
	if err != nil {
		return err
	}
	if n := bytes.Count(source, []byte(m.rule)); n != 1 {
		return fmt.Errorf("%s has %q %d times", m.file, m.rule, n)
	}
	dir, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	mutant, overlay := filepath.Join(dir, "mutant.go"), filepath.Join(dir, "overlay.json")
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {m.file: mutant}})
	broken := bytes.Replace(source, []byte(m.rule), []byte(m.broken), 1)
	if err := errors.Join(err, os.WriteFile(mutant, broken, 0o600), os.WriteFile(overlay, replace, 0o600)); err != nil { //nolint:gosec // The paths are its own.
		return err
	}
	out, err := exec.CommandContext(context.Background(), "go", "test", "-vet=off", "-failfast", "-timeout=3m", "-overlay", overlay, "-run", m.test, ".").CombinedOutput() //nolint:gosec // The arguments are its own.
	switch {
	case err == nil:
		return fmt.Errorf("the tests that match %s still pass", m.test)
	case !bytes.Contains(out, []byte("--- FAIL")):
		return fmt.Errorf("no test ran to a failure:\n%s", out)
	}
	return nil
}

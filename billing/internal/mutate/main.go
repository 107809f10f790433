// Mutate breaks each rule of the engine that guards money, one at a time, and
// checks that a test fails. Run it in the module's directory; it changes no file.
//
//	go run ./internal/mutate [-tests regexp] [regexp]
//
// The argument picks breaks by name or file. With -tests it runs those tests in
// place of each break's own, which shows whether any catches a new break.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
)

func main() {
	tests := flag.String("tests", "", "run the tests that match this, in place of each break's own")
	flag.Parse()
	if err := run(strings.Join(flag.Args(), " "), *tests); err != nil {
		fmt.Fprintln(os.Stderr, "mutate:", err)
		os.Exit(1)
	}
}

func run(filter, tests string) error {
	picked, err := pick(filter, tests)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	shared, err := build(dir, picked, nil)
	if err != nil {
		return err
	}

	// A test that fails anyway would seem to catch every break.
	var patterns []string
	for _, m := range picked {
		patterns = append(patterns, m.test)
	}
	if failed, err := shared.test(strings.Join(patterns, "|"), ""); failed != "" || err != nil {
		return errors.Join(fmt.Errorf("with nothing broken, a test fails: %s", failed), err)
	}

	var mu sync.Mutex
	var caught int
	var running sync.WaitGroup
	slots := make(chan struct{}, runtime.GOMAXPROCS(0))
	for _, m := range picked {
		slots <- struct{}{}
		running.Go(func() {
			defer func() { <-slots }()
			by, err := m.try(dir, shared)
			mu.Lock()
			defer mu.Unlock()
			if err != nil {
				fmt.Printf("FAIL    %s: %v\n", m.name, err)
				return
			}
			caught++
			fmt.Printf("caught  %s (%s)\n", m.name, by)
		})
	}
	running.Wait()
	fmt.Printf("%d of %d breaks were caught\n", caught, len(picked))
	if caught < len(picked) {
		return errors.New("a rule has no test")
	}
	return nil
}

func pick(filter, tests string) (picked []mutation, err error) {
	wanted, err := regexp.Compile(filter)
	if err != nil {
		return nil, err
	}
	for _, m := range mutations {
		if tests != "" {
			m.test = tests
		}
		if wanted.MatchString(m.name) || wanted.MatchString(m.file) {
			picked = append(picked, m)
		}
	}
	if len(picked) == 0 {
		return nil, fmt.Errorf("no break matches %q", filter)
	}
	return picked, nil
}

// try returns the name of a test that catches the break.
func (m mutation) try(dir string, p programs) (by string, err error) {
	if !m.switchable() {
		if p, err = build(dir, nil, &m); err != nil {
			return "", err
		}
	}
	by, err = p.test(m.test, m.name)
	if by == "" && err == nil {
		err = fmt.Errorf("the tests that match %s still pass", m.test)
	}
	return by, err
}

// storiesPerBreak is more than the tests run by default, since few stories meet each break.
const storiesPerBreak = "25"

var failedTest = regexp.MustCompile(`--- FAIL: (\S+)`)

// test switches a break on by its name, and returns the first test that fails, or "".
func (p programs) test(pattern, breakName string) (failed string, err error) {
	for pkg, program := range p.inOrder() {
		args := []string{"-test.failfast", "-test.timeout=10m", "-test.run", pattern}
		if pkg == "." {
			args = append(args, "-stories", storiesPerBreak)
		}
		cmd := exec.CommandContext(context.Background(), program, args...) //nolint:gosec // It has just built the program.
		cmd.Dir, cmd.Env = pkg, slices.Concat(os.Environ(), []string{switchVariable + "=" + breakName})
		out, err := cmd.CombinedOutput()
		if match := failedTest.FindSubmatch(out); match != nil {
			return string(match[1]), nil
		}
		if err != nil {
			return "", fmt.Errorf("no test ran to a failure: %w\n%.2000s", err, out)
		}
	}
	return "", nil
}

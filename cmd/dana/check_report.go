package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/dana/dana/internal/check"
)

// writeReport prints a report as text. After an early stop it leaves out what was not
// reached, so that the cause, which is the command's error, is not buried.
func writeReport(out io.Writer, r *check.Report) {
	lines := r.Assumptions
	if r.Stopped != "" {
		lines = slices.DeleteFunc(slices.Clone(lines), func(line check.Line) bool {
			return line.Verdict == check.NotChecked || line.Verdict == check.Holds && !line.GuardsMoney
		})
	}
	var heading string
	for _, line := range lines {
		if line.Topic != heading {
			heading = line.Topic
			fmt.Fprintf(out, "\n%s\n\n", heading)
		}
		writeLine(out, line)
	}
	if len(r.NotUndone) > 0 {
		fmt.Fprintf(out, "\nNot undone\n\n%s\n", strings.Join(r.NotUndone, "\n"))
	}
	if len(lines) == 0 {
		return
	}
	count := make(map[check.Verdict]int)
	for _, line := range r.Assumptions {
		count[line.Verdict]++
	}
	fmt.Fprintf(out, "\nHolding: %d. Failing: %d. Not checked: %d.\n", count[check.Holds], count[check.Fails], count[check.NotChecked])
	if r.Passed {
		fmt.Fprintln(out, "The check passed.")
	}
}

func writeLine(out io.Writer, line check.Line) {
	const indent = "             "
	fmt.Fprintf(out, "%-*s%s: %s\n", len(indent), line.Verdict, line.Name, line.Statement)
	fmt.Fprintln(out, indent+"Evidence:", line.Evidence)
	switch line.Verdict {
	case check.Fails:
		fmt.Fprintln(out, indent+"What follows:", line.IfWrong)
	case check.NotChecked:
		fmt.Fprintln(out, indent+"If it is wrong:", line.IfWrong)
	}
	if line.Steps != "" && line.Verdict != check.Fails {
		fmt.Fprintln(out, indent+"By hand:", line.Steps)
	}
}

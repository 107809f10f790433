package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/dana/dana/internal/redact"
)

// report is the result of a check. It holds no credential and nothing of the customer.
type report struct {
	Passed      bool         `json:"passed"`
	Stopped     string       `json:"stopped,omitempty"` // why the run ended early
	Assumptions []reportLine `json:"assumptions"`
	NotUndone   []string     `json:"notUndone,omitempty"`
	Shapes      []shape      `json:"shapes,omitempty"`

	cleanedUp bool // all is undone that can be
}

type reportLine struct {
	Name        string  `json:"name"`
	Topic       string  `json:"topic"`
	GuardsMoney bool    `json:"guardsMoney"`
	Statement   string  `json:"statement"`
	Verdict     verdict `json:"verdict"`
	NeedsPerson bool    `json:"needsPerson,omitempty"`
	Evidence    string  `json:"evidence"`
	IfWrong     string  `json:"ifWrong"`
	Steps       string  `json:"steps,omitempty"`
}

var withoutMarkdown = strings.NewReplacer("`", "", "**", "")

func judge(seen *observations) *report {
	r := &report{Shapes: shapesOf(seen)}
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			found := leftToPerson("It needs a person.")
			if a.judge != nil {
				found = a.judge(seen)
			}
			r.Assumptions = append(r.Assumptions, reportLine{
				Name: a.name, Topic: topic.heading, GuardsMoney: topic.guardsMoney,
				Verdict: found.verdict, NeedsPerson: found.needsPerson, Evidence: redact.Line[string](found.evidence),
				Statement: withoutMarkdown.Replace(a.statement), IfWrong: withoutMarkdown.Replace(a.ifWrong), Steps: withoutMarkdown.Replace(a.steps),
			})
		}
	}
	return r
}

// failure returns why the check did not pass, or nil.
func (r *report) failure() error {
	var failed, missed, reasons []string
	for _, line := range r.Assumptions {
		switch {
		case line.Verdict == verdictFails:
			failed = append(failed, line.Name)
		case line.Verdict == verdictNotChecked && line.GuardsMoney && !line.NeedsPerson:
			missed = append(missed, line.Name)
		}
	}
	if len(failed) > 0 {
		reasons = append(reasons, "these assumptions fail: "+strings.Join(failed, ", "))
	}
	if r.Stopped != "" {
		reasons = append(reasons, "the run stopped early: "+r.Stopped)
	} else if len(missed) > 0 {
		reasons = append(reasons, fmt.Sprintf("%d of those that guard money could not be checked", len(missed)))
	}
	if !r.cleanedUp {
		reasons = append(reasons, "not everything was undone")
	}
	if len(reasons) == 0 {
		return nil
	}
	return errors.New(strings.Join(reasons, "; "))
}

func (r *report) writeText(out io.Writer) {
	const indent = "             "
	var heading string
	count := make(map[verdict]int)
	for _, line := range r.Assumptions {
		if line.Topic != heading {
			heading = line.Topic
			fmt.Fprintf(out, "\n%s\n\n", heading)
		}
		count[line.Verdict]++
		fmt.Fprintf(out, "%-*s%s: %s\n", len(indent), line.Verdict, line.Name, line.Statement)
		fmt.Fprintln(out, indent+"Evidence:", line.Evidence)
		switch line.Verdict {
		case verdictFails:
			fmt.Fprintln(out, indent+"What follows:", line.IfWrong)
		case verdictNotChecked:
			fmt.Fprintln(out, indent+"If it is wrong:", line.IfWrong)
		}
		if line.Steps != "" && line.Verdict == verdictNotChecked {
			fmt.Fprintln(out, indent+"By hand:", line.Steps)
		}
	}
	if len(r.NotUndone) > 0 {
		fmt.Fprintf(out, "\nNot undone\n\n%s\n", strings.Join(r.NotUndone, "\n"))
	}
	fmt.Fprintf(out, "\nHolding: %d. Failing: %d. Not checked: %d.\n", count[verdictHolds], count[verdictFails], count[verdictNotChecked])
	if r.Passed {
		fmt.Fprintln(out, "The check passed.")
	}
}

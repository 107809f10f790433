package check

import (
	"errors"
	"fmt"
	"strings"

	"github.com/dana/dana/internal/redact"
)

// Report is the result of a check. It holds no credential and nothing of the customer.
type Report struct {
	Passed      bool     `json:"passed"`
	Stopped     string   `json:"stopped,omitempty"` // why the run ended early
	Assumptions []Line   `json:"assumptions"`
	NotUndone   []string `json:"notUndone,omitempty"`
	Shapes      []shape  `json:"shapes,omitempty"`

	cause     error // as Stopped, but with its lines and with nothing hidden
	cleanedUp bool  // all is undone that can be
}

// Line is the verdict on one assumption.
type Line struct {
	Name        string  `json:"name"`
	Topic       string  `json:"topic"`
	GuardsMoney bool    `json:"guardsMoney"`
	Statement   string  `json:"statement"`
	Verdict     Verdict `json:"verdict"`
	NeedsPerson bool    `json:"needsPerson,omitempty"`
	Evidence    string  `json:"evidence"`
	IfWrong     string  `json:"ifWrong"`
	Steps       string  `json:"steps,omitempty"`
}

var withoutMarkdown = strings.NewReplacer("`", "", "**", "")

func judge(seen *observations) *Report {
	r := &Report{Shapes: shapesOf(seen)}
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			found := leftToPerson("It needs a person.")
			if a.judge != nil {
				found = a.judge(seen)
			}
			r.Assumptions = append(r.Assumptions, Line{
				Name: a.name, Topic: topic.heading, GuardsMoney: topic.guardsMoney,
				Verdict: found.verdict, NeedsPerson: found.needsPerson, Evidence: redact.Line[string](found.evidence),
				Statement: withoutMarkdown.Replace(a.statement), IfWrong: withoutMarkdown.Replace(a.ifWrong), Steps: withoutMarkdown.Replace(a.steps),
			})
		}
	}
	return r
}

// Failure returns why the check did not pass, or nil.
func (r *Report) Failure() error {
	var failed, missed, reasons []string
	for _, line := range r.Assumptions {
		switch {
		case line.Verdict == Fails:
			failed = append(failed, line.Name)
		case line.Verdict == NotChecked && line.GuardsMoney && !line.NeedsPerson:
			missed = append(missed, line.Name)
		}
	}
	if len(failed) > 0 {
		reasons = append(reasons, "these assumptions fail: "+strings.Join(failed, ", "))
	}
	if !r.cleanedUp {
		reasons = append(reasons, "not everything was undone")
	}
	if r.cause != nil { // last, since it may end in a line with the fix
		reasons = append(reasons, "the run stopped early: "+r.cause.Error())
	} else if len(missed) > 0 {
		reasons = append(reasons, fmt.Sprintf("%d of those that guard money could not be checked", len(missed)))
	}
	if len(reasons) == 0 {
		return nil
	}
	return errors.New(strings.Join(reasons, "; "))
}

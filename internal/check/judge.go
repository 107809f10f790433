package check

import (
	"fmt"
)

// A judge blames an assumption only on evidence against that very one. Where
// another failure hides the answer, its finding is "not checked".

// Verdict is what a run says of an assumption.
type Verdict string

// The verdicts.
const (
	Holds      Verdict = "holds"
	Fails      Verdict = "fails"
	NotChecked Verdict = "not checked"
)

type finding struct {
	verdict     Verdict
	evidence    string
	needsPerson bool // it is not checked, and no unattended run could have
}

func holds(format string, args ...any) finding {
	return finding{verdict: Holds, evidence: fmt.Sprintf(format, args...)}
}

func fails(format string, args ...any) finding {
	return finding{verdict: Fails, evidence: fmt.Sprintf(format, args...)}
}

func notChecked(format string, args ...any) finding {
	return finding{verdict: NotChecked, evidence: fmt.Sprintf(format, args...)}
}

func leftToPerson(format string, args ...any) finding {
	return finding{NotChecked, fmt.Sprintf(format, args...), true}
}

var (
	notReached = notChecked("The run did not get that far.")
	noRow      = notChecked("The history did not show the order.")
)

// ofBothCharges judges the first charge, unless the replacement shows a fault that
// the first does not.
func ofBothCharges(o *observations, judge func(*order) finding) finding {
	first := judge(&o.charge)
	if second := judge(&o.replacement); second.verdict == Fails && first.verdict != Fails {
		return fails("For the order after the decline: %s", second.evidence)
	}
	return first
}

package cli

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/importfile"
	"github.com/dana/dana/billing/internal/tools"
)

type faultView struct {
	Row    int    `json:"row"` // or a JSON file's line
	Column string `json:"column,omitempty"`
	Cause  string `json:"cause"`
}

type importView struct {
	Saved     bool        `json:"saved"`
	Created   int         `json:"created"`
	Updated   int         `json:"updated"`
	Unchanged int         `json:"unchanged"`
	OldTokens int         `json:"oldTokens"`
	Refused   []faultView `json:"refused"`
}

// refuse prints every fault, and returns the error that sums them up.
func (s *session) refuse(faults []importfile.Fault) error {
	if s.Lenient {
		return faults[0]
	}
	places := make(map[importfile.Place]bool)
	for _, f := range faults {
		places[f.Place] = true
		s.note("%s", forOperator(f))
	}
	view := importView{Refused: views(faults, func(f importfile.Fault) faultView { return faultView{f.Line, f.Column, f.Cause} })}
	return cmp.Or(s.result(view), fmt.Errorf("refused %s", tools.Count(len(places), "row")))
}

// reportImport cannot fail, as the import has succeeded.
func (s *session) reportImport(result billing.ImportResult, dryRun bool, understood []string) {
	verb := "Saved"
	if dryRun {
		verb = "Nothing was saved. Without --dry-run it would save"
	}
	total := tools.Count(result.Created+result.Updated+result.Unchanged, "subscription")
	lines := append([]string{fmt.Sprintf("%s %s: %d new, %d updated, %d unchanged.", verb, total, result.Created, result.Updated, result.Unchanged)}, understood...)
	if result.OldTokens > 0 {
		lines = append(lines, fmt.Sprintf("Passed over %s, as the engine has newer ones.", tools.Count(result.OldTokens, "token")))
	}
	view := importView{!dryRun, result.Created, result.Updated, result.Unchanged, result.OldTokens, []faultView{}}
	if err := s.result(view, lines...); err != nil {
		s.note("%s", lines[0])
	}
}

// describeRows says enough of what was understood for a person to notice a misreading.
func describeRows(rows []billing.ImportRow, now time.Time) []string {
	low, high := rows[0].Subscription.Price, rows[0].Subscription.Price
	var dates []time.Time
	var over, ownCustomers int
	for _, row := range rows {
		sub := row.Subscription
		low.Minor, high.Minor = min(low.Minor, sub.Price.Minor), max(high.Minor, sub.Price.Minor)
		if sub.CustomerID == sub.ID {
			ownCustomers++
		}
		if !sub.PaidThrough.IsZero() {
			dates = append(dates, sub.PaidThrough)
			if sub.PaidThrough.Before(now) {
				over++
			}
		}
	}
	lines := []string{"Price: " + span(low.String(), high.String())}
	if len(dates) > 0 {
		lines = append(lines, "Paid time ends: "+span(tools.DateTime(slices.MinFunc(dates, time.Time.Compare)), tools.DateTime(slices.MaxFunc(dates, time.Time.Compare))))
	}
	if over > 0 {
		lines = append(lines, fmt.Sprintf("The paid time is over in %s. Without a newer payment, access ends with the grace, and the subscription is flagged.", tools.Count(over, "row")))
	}
	if undated := len(rows) - len(dates); undated > 0 {
		lines = append(lines, fmt.Sprintf("There is no paidThrough in %s. A new subscription then has access until its first cycle, for one interval at most.", tools.Count(undated, "row")))
	}
	if ownCustomers > 0 {
		lines = append(lines, fmt.Sprintf("The customer's id is the subscription's in %s, which is the default without a customerId.", tools.Count(ownCustomers, "row")))
	}
	return lines
}

func span(from, to string) string {
	if from == to {
		return from
	}
	return from + " to " + to
}

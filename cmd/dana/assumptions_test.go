package main

import (
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var updatePage = flag.Bool("update", false, "rewrite the tables of docs/assumptions.md")

func tableOf(topic topic) string {
	table := "| Name | Assumption | If it is wrong | Check |\n|---|---|---|---|\n"
	if topic.guardsMoney {
		table = "| Name | Assumption | If it is wrong | Check | Quirks |\n|---|---|---|---|---|\n"
	}
	for _, a := range topic.assumptions {
		check := "By hand. " + a.steps
		if a.judge != nil {
			check = strings.TrimSpace("`dana check`. " + a.steps)
		}
		cells := []string{"`" + a.name + "`", a.statement, a.ifWrong, check}
		if topic.guardsMoney {
			var names []string
			for _, quirk := range a.quirks {
				names = append(names, "`"+string(quirk)+"`")
			}
			quirks := strings.Join(names, " or ")
			if a.alongWith != "" {
				quirks += ", with `" + string(a.alongWith) + "`"
			}
			cells = append(cells, quirks)
		}
		table += "| " + strings.Join(cells, " | ") + " |\n"
	}
	return table
}

func TestAssumptionsPage(t *testing.T) {
	const path = "../../docs/assumptions.md"
	page := contentOf(t, path)
	want, headings := page, []string{}
	for _, topic := range topics {
		section := regexp.MustCompile(`(?m)(^## ` + topic.heading + `\n(?:[^|#\n].*\n|\n)*)(?:\|.*\n)+`)
		require.Regexp(t, section, page)
		want = section.ReplaceAllString(want, "${1}"+strings.ReplaceAll(tableOf(topic), "$", "$$"))
		headings = append(headings, "## "+topic.heading)
	}
	if *updatePage {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o600))
		return
	}
	assert.Equal(t, want, page, "run go test ./cmd/dana -run TestAssumptionsPage -update")
	assert.Equal(t, append(headings, "## Unknown, and so not modelled"), regexp.MustCompile(`(?m)^## .*`).FindAllString(page, -1))
}

func TestEveryAssumptionCanBeChecked(t *testing.T) {
	names := make(map[string]bool)
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			assert.False(t, names[a.name], "%s is listed twice", a.name)
			names[a.name] = true
			assert.NotEmpty(t, a.ifWrong, a.name)
			assert.Equal(t, topic.guardsMoney, len(a.quirks) > 0, a.name)
			if a.judge == nil {
				assert.NotEmpty(t, a.steps, a.name)
				continue
			}
			unseen := a.judge(new(observations))
			assert.Equal(t, verdictNotChecked, unseen.verdict, "%s is judged without evidence", a.name)
			assert.True(t, !unseen.needsPerson || a.steps != "", "%s lacks its steps", a.name)
		}
	}
}

package check

import (
	"cmp"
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
	table := "| Name | Assumption | If it is wrong |\n|---|---|---|\n"
	if topic.guardsMoney {
		table = "| Name | Assumption | If it is wrong | Quirks |\n|---|---|---|---|\n"
	}
	for _, a := range topic.assumptions {
		name := "`" + a.name + "`"
		if a.judge == nil {
			name += " (manual)"
		}
		cells := []string{name, a.statement, a.ifWrong}
		if topic.guardsMoney {
			var names []string
			for _, quirk := range a.quirks {
				names = append(names, "`"+string(quirk)+"`")
			}
			quirks := cmp.Or(strings.Join(names, " or "), "None")
			if a.alongWith != "" {
				quirks += " with `" + string(a.alongWith) + "`"
			}
			cells = append(cells, quirks)
		}
		table += "| " + strings.Join(cells, " | ") + " |\n"
	}
	return table
}

func TestAssumptionsPage(t *testing.T) {
	const path = "../../docs/assumptions.md"
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	page := string(content)
	want, headings := page, []string{}
	for _, topic := range topics {
		section := regexp.MustCompile(`(?m)(^## ` + topic.heading + `\n(?:[^|#\n].*\n|\n)*)(?:\|.*\n)+`)
		require.Regexp(t, section, page)
		want = section.ReplaceAllString(want, "${1}"+strings.ReplaceAll(tableOf(topic), "$", "$$"))
		headings = append(headings, "## "+topic.heading)
	}
	if *updatePage {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o600)) //nolint:gosec // The path is a constant.
		return
	}
	assert.Equal(t, want, page, "run go test ./internal/check -run TestAssumptionsPage -update")
	assert.Equal(t, append(headings, "## Unknown, and so not modelled"), regexp.MustCompile(`(?m)^## .*`).FindAllString(page, -1))
}

func TestEveryAssumptionCanBeChecked(t *testing.T) {
	names := make(map[string]bool)
	for _, topic := range topics {
		for _, a := range topic.assumptions {
			assert.False(t, names[a.name], "%s is listed twice", a.name)
			names[a.name] = true
			assert.NotEmpty(t, a.ifWrong, a.name)
			// Tests of their own break witnesses-agree, for which the simulator has no quirk.
			assert.Equal(t, topic.guardsMoney && a.name != "witnesses-agree", len(a.quirks) > 0, a.name)
			if a.judge == nil {
				assert.NotEmpty(t, a.steps, a.name)
				continue
			}
			unseen := a.judge(new(observations))
			assert.Equal(t, NotChecked, unseen.verdict, "%s is judged without evidence", a.name)
			assert.True(t, !unseen.needsPerson || a.steps != "", "%s lacks its steps", a.name)
		}
	}
}

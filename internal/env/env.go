// Package env reads environment variables into which people have pasted values. It
// takes off what plainly came along, such as quotes, and refuses what is doubtful.
// Its problems name the variable and repeat none of the value.
package env

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode"
)

// Kind is what a variable holds, which decides what may stand in it.
type Kind uint8

// The kinds of variable.
const (
	Text   Kind = 1 << iota // a word, a URL or a URL's path
	ID                      // ASCII, and easily mangled by a spreadsheet
	Secret                  // ASCII, in which # starts no comment
)

// Group reads variables that belong together.
type Group struct {
	Used     bool // at least one is set
	Problems []string
}

// Fail records a problem, in a sentence whose subject is the variable.
func (g *Group) Fail(name, format string, args ...any) {
	g.Problems = append(g.Problems, name+" "+fmt.Sprintf(format, args...))
}

// Optional returns a variable's value, or "" if it is unset or refused. Plain
// quotes vouch for what is between them, unless it is an id.
func (g *Group) Optional(name string, kind Kind) string {
	pasted := strings.TrimFunc(os.Getenv(name), isBlank)
	if match := verbatim.FindStringSubmatch(pasted); match != nil && kind != ID {
		g.Used = true
		return match[1] + match[2]
	}
	return g.checked(name, unwrap(pasted, kind != Secret), kind)
}

// Required is [Group.Optional] for a variable that must be set.
func (g *Group) Required(name string, kind Kind) string {
	before := len(g.Problems)
	value := g.Optional(name, kind)
	if value == "" && len(g.Problems) == before {
		g.Fail(name, "is required")
	}
	return value
}

// List returns the ids that a variable separates by commas, semicolons or spaces.
func (g *Group) List(name string) (ids []string) {
	list := unwrap(os.Getenv(name), true)
	for _, item := range strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) }) {
		ids = append(ids, g.checked(name, unwrap(item, false), Text))
	}
	return ids
}

// Switch returns whether a variable says yes.
func (g *Group) Switch(name string) bool {
	switch strings.ToLower(g.Optional(name, Text)) {
	case "true", "1", "yes", "on":
		return true
	case "", "false", "0", "no", "off":
	default:
		g.Fail(name, "must be true or false")
	}
	return false
}

// File returns what name holds, or the content of the file that name_PATH names,
// and the variable that it came from. The variable is "" if there is nothing to read.
func (g *Group) File(name string, required bool) (content []byte, variable string) {
	inline, path := os.Getenv(name), strings.TrimSpace(os.Getenv(name+"_PATH"))
	if _, err := os.Stat(path); err != nil { //nolint:gosec // The operator names the file.
		path = unwrap(path, true)
	}
	isInline := strings.Contains(strings.TrimSpace(inline), "\n") || unwrap(inline, true) != ""
	g.Used = g.Used || isInline || path != ""
	switch {
	case isInline && path != "":
		g.Fail(name, "and %s_PATH are both set; keep one", name)
	case isInline:
		return []byte(remark.ReplaceAllString(inline, "")), name
	case path != "":
		content, err := os.ReadFile(path) //nolint:gosec // The operator names the file.
		if err == nil {
			return content, name + "_PATH"
		}
		// The path is left out, since it may be a key in the wrong variable.
		if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		g.Fail(name+"_PATH", "names no readable file: %v", err)
	case required:
		g.Fail(name, "or %s_PATH is required", name)
	}
	return nil, ""
}

// IsSet reports whether a variable has a value.
func IsSet(name string) bool { return strings.TrimSpace(os.Getenv(name)) != "" }

const quotes = "\"'`“”„‘’«»"

var (
	quoted   = regexp.MustCompile(`^\\?[` + quotes + `]([^` + quotes + `]*?)\\?[` + quotes + `][,;]?(?:[\s\p{Zs}]*#.*)?$`)
	verbatim = regexp.MustCompile(`^(?:"([!#-~](?:[ !#-~]*[!#-~])?)"|'([!-&(-~](?:[ -&(-~]*[!-&(-~])?)')$`)
	// remark is a comment after a key, which may have a # of its own before it.
	remark  = regexp.MustCompile(`[ \t]+#[^\n]{0,80}\s*$`)
	comment = regexp.MustCompile(`(?:^|[\s\p{Zs}])#.*$`)
)

func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

// unwrap takes off surrounding space, invisible characters, quotes and a comment.
func unwrap(value string, cutComment bool) string {
	value = strings.TrimFunc(value, isBlank)
	if match := quoted.FindStringSubmatch(value); match != nil {
		value = match[1]
	} else if cutComment {
		value = comment.ReplaceAllString(value, "")
	}
	return strings.TrimFunc(value, isBlank)
}

// mistakes are what a value must not match, if it is of one of the kinds.
var mistakes = []struct {
	pattern *regexp.Regexp
	kinds   Kind
	problem string
}{
	{regexp.MustCompile(`^(?:(?:export|set)\s+)?(?:[A-Z]+(?:_[A-Z]+)+)?=[^=]`), Text | ID | Secret, "has a name or = before its value; give the value alone"},
	{regexp.MustCompile(`^(?:<.*>|\$\{.*\}|\$[A-Z_]+|\{\{.*\}\}|%[A-Z_]+%)$`), Text | ID | Secret, "is a placeholder or stands in brackets; give the value alone"},
	{regexp.MustCompile(`\*{4}|•|…|\.\.\.`), Text | ID | Secret, "is masked or shortened; copy the whole value"},
	{regexp.MustCompile(`[\s\pZ\pC\x{FFFD}]|\\[nrt]$`), Text | ID | Secret, "has a space, a comment, a line break or an invisible character in it"},
	{regexp.MustCompile(`^[` + quotes + `]|[` + quotes + `]$`), Text | ID | Secret, "has a stray quotation mark"},
	{regexp.MustCompile(`^\[|^[^\[]*\]$`), Text, "stands in brackets; give the value alone"},
	{regexp.MustCompile(`[,;]$`), Text | ID | Secret, "ends in a comma or a semicolon"},
	{regexp.MustCompile(`^\d[\d.,]*[eE]\+\d+$|^\d+[.,][\d.,]*(?:[eE]\d+)?$`), ID | Secret, "looks like a number that a spreadsheet or YAML has reformatted; copy it again as text"},
	{regexp.MustCompile(`[^!-~]`), ID | Secret, "has a character that is not ASCII"},
	{regexp.MustCompile(`[^\w.:@+/-]|[.:]$`), ID, "has punctuation that is no part of an id"},
}

func (g *Group) checked(name, value string, kind Kind) string {
	g.Used = g.Used || value != ""
	for _, m := range mistakes {
		if m.kinds&kind != 0 && m.pattern.MatchString(value) {
			if kind == Secret {
				m.problem += " (if it is right as it is, make double quotes a part of the value)"
			}
			g.Fail(name, "%s", m.problem)
			return ""
		}
	}
	return value
}

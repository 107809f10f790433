package envfile

import (
	"regexp"
	"strings"
	"unicode"
)

// value is the right side of an assignment.
type value struct {
	written   string // without its quotes and its comment
	quote     byte   // 0 if it has none
	rest      string // the text after it
	ambiguous bool   // it could also end elsewhere
}

var (
	// bareKey is one PEM block or several, pasted over many lines without quotes.
	bareKey = regexp.MustCompile(`^[ \t]*((?:\s*?-----BEGIN [A-Z ]+-----[ \t]*\n[^'"-]+-----END [A-Z ]+-----)+)`)
	// comment follows a space. A no-break space counts only after the value has begun.
	comment = regexp.MustCompile(`(?:[ \t]|([^\s\pZ])` + space + `+)#.*`)
	lineEnd = regexp.MustCompile(`^` + space + `*(?:[#\n]|$)`)
)

// readValue reads the value at the start of text. In a literal one, a backslash
// before the closing quote is a part of the value.
func readValue(text string, literal bool) (value, error) {
	if key := bareKey.FindStringSubmatch(text); key != nil {
		return closed(value{written: key[1], quote: '\'', rest: text[len(key[0]):]})
	}
	quoted := strings.TrimLeftFunc(text, func(r rune) bool { return r != '\n' && unicode.IsSpace(r) })
	if quoted == "" || quoted[0] != '"' && quoted[0] != '\'' {
		line, rest, _ := strings.Cut(text, "\n")
		return value{written: strings.TrimSpace(comment.ReplaceAllString(line, "$1")), rest: rest}, nil
	}

	quote, escaped := quoted[0], false
	for i := 1; i < len(quoted); i++ {
		if quoted[i] != quote {
			continue
		}
		rest := quoted[i+1:]
		if quoted[i-1] != '\\' || literal && lineEnd.MatchString(rest) {
			return closed(value{written: quoted[1:i], quote: quote, rest: rest, ambiguous: literal && escaped})
		}
		escaped = true
	}
	return value{}, errOpenQuote
}

// closed checks what follows a closing quote: a comment, another assignment or nothing.
func closed(v value) (value, error) {
	switch {
	case lineEnd.MatchString(v.rest):
	case !assignmentStart.MatchString(v.rest):
		return value{}, errNotAssignment
	case v.rest[0] != ' ' && v.rest[0] != '\t':
		v.ambiguous = true // a shell would add it to the value
	}
	return v, nil
}

const reference = `\$\{?[A-Z\d_]+\}?`

var (
	specialWithoutQuotes  = regexp.MustCompile(`\\\$|` + reference)
	specialInDoubleQuotes = regexp.MustCompile(`(?s)\\.|` + reference)
)

// expand replaces escapes, and references to variables.
func (v value) expand(variables map[string]string) string {
	special := specialWithoutQuotes
	switch v.quote {
	case '\'':
		return v.written
	case '"':
		special = specialInDoubleQuotes
	}
	return special.ReplaceAllStringFunc(v.written, func(found string) string {
		switch {
		case found == `\n`:
			return "\n"
		case found == `\r`:
			return "\r"
		case found[0] == '\\':
			return found[1:]
		}
		return variables[strings.Trim(found, "${}")]
	})
}

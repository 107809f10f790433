// Package envfile reads the file that --env-file names. The file may be shared with
// other programs, so only a line about a DANA_* variable can be malformed, and any
// other line that cannot be read is passed over. No error repeats a part of the file.
package envfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// File is what an env file sets.
type File struct {
	// Values has each DANA_* value as it is written, so that a $ or a \ in a secret
	// survives. The other values are as in Expanded.
	Values map[string]string
	// Expanded has each value after its escapes, and its references to earlier
	// variables of the file, have been replaced.
	Expanded map[string]string
	// Ambiguity names the first DANA_* line that may not be read as it was meant.
	Ambiguity error
}

const prefix = "DANA_"

var (
	errNotEnvFile    = errors.New("it is not made of NAME=value lines")
	errNotAssignment = errors.New("is not NAME=value; put a value that spans lines or holds a quote in quotes of the other kind, and start a comment with #")
	errOpenQuote     = errors.New("opens a quote that is never closed")
	errContinuation  = errors.New("seems to continue the value above it; put that value on one line, or a blank line between the two")
	errNotUnicode    = errors.New("is not in UTF-8 or UTF-16; save the file as UTF-8")
	errHashInSecret  = errors.New("has a # that may start a comment or belong to the secret; put the whole secret in single quotes, and a space after a comment's #")
)

// space is white space within a line.
const space = `[\t\v\f\x{85}\pZ]`

var (
	// assignmentStart is a name, which other programs spell freely, and its = or :.
	assignmentStart = regexp.MustCompile(`^(?:export` + space + `+)?((?:[\pL\pN_.-]|` + space + `)*?)` + space + `*[=:]`)
	variableName    = regexp.MustCompile(`^[A-Za-z_][\w.]*$`)
	// bareName is how Docker passes on a variable of the environment.
	bareName = regexp.MustCompile(`^(?:export +)?[A-Z][A-Z\d_]*$`)
	// namesOurs finds a DANA_* name that is neither the end of another name nor a reference.
	// A terminal's colour code before it ends in a letter, and does not hide it.
	namesOurs = regexp.MustCompile(`^(?:[^=]*(?:[^\w.${=]|\x1b\[[\d;]*m))?` + prefix)
	base64    = regexp.MustCompile(`^[A-Za-z\d+/]+=*$`)
	// hashInSecret is a # outside the secret's quotes that does not look like a comment.
	hashInSecret = regexp.MustCompile(`^[^=:]*[=:](?:\s*'[^']*'|\s*"[^"]*"|\s*[^\s'"#]*\s+)#\S`)
)

// Parse reads a file in UTF-8 or UTF-16, with any line endings.
func Parse(data []byte) (File, error) {
	p := parser{rest: plainText(data), line: 1, file: File{Values: map[string]string{}, Expanded: map[string]string{}}}
	for p.skipSpace(); p.rest != ""; p.skipSpace() {
		if err := p.statement(); err != nil {
			return File{}, p.atLine(err)
		}
	}
	if !p.hasOurs && p.unreadable > p.assignments {
		return File{}, errNotEnvFile
	}
	return p.file, nil
}

type parser struct {
	file File
	rest string // the text that has not been read
	line int    // the number of the line on which rest starts

	hasOurs                 bool
	assignments, unreadable int
	// wrapLine is the line after the latest key or secret without quotes. An editor
	// that wraps long lines would have put the rest of the value there.
	wrapLine int
}

func (p *parser) advanceTo(rest string) {
	p.line += strings.Count(p.rest[:len(p.rest)-len(rest)], "\n")
	p.rest = rest
}

func (p *parser) skipSpace() { p.advanceTo(strings.TrimLeftFunc(p.rest, unicode.IsSpace)) }

func (p *parser) atLine(err error) error { return fmt.Errorf("line %d %w", p.line, err) }

func (p *parser) noteAmbiguity(err error) {
	if p.file.Ambiguity == nil {
		p.file.Ambiguity = p.atLine(err)
	}
}

// statement reads a comment, an assignment or a line that is neither.
func (p *parser) statement() error {
	line, nextLine, _ := strings.Cut(p.rest, "\n")
	trimmed := strings.TrimSpace(line)
	switch start := assignmentStart.FindStringSubmatch(line); {
	case line[0] == '#':
	case start != nil:
		err := p.assignment(start[1], p.rest[len(start[0]):], line)
		if err == nil || namesOurs.MatchString(start[1]) {
			return err
		}
	case namesOurs.MatchString(line):
		return errNotAssignment
	case bareName.MatchString(trimmed):
	case p.line == p.wrapLine && base64.MatchString(trimmed):
		return errContinuation
	default:
		p.unreadable++
	}
	p.advanceTo(nextLine)
	return nil
}

// assignment reads the value at the start of text. After an error it has read nothing.
func (p *parser) assignment(name, text, line string) error {
	ours := strings.HasPrefix(name, prefix)
	v, err := readValue(text, ours)
	switch {
	case err != nil:
		return err
	case strings.Contains(v.written, "\x00"):
		return errNotUnicode
	case namesOurs.MatchString(name) && strings.Contains(name, "-"):
		return errNotAssignment
	case namesOurs.MatchString(name) && !variableName.MatchString(name), v.ambiguous && (ours || strings.Contains(v.written, prefix)):
		p.noteAmbiguity(errNotAssignment)
	case ours && strings.ContainsRune(v.written, utf8.RuneError):
		p.noteAmbiguity(errNotUnicode)
	case name == "DANA_CLIENT_SECRET" && hashInSecret.MatchString(line):
		p.noteAmbiguity(errHashInSecret)
	}

	if variableName.MatchString(name) {
		expanded := v.expand(p.file.Expanded)
		p.file.Expanded[name], p.file.Values[name] = expanded, expanded
		if ours {
			p.file.Values[name], p.hasOurs = v.written, true
		}
	}
	if ours && v.quote == 0 && (strings.HasSuffix(name, "_KEY") || strings.HasSuffix(name, "_SECRET")) {
		p.wrapLine = p.line + 1
	}
	p.assignments++
	p.advanceTo(v.rest)
	return nil
}

package main

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/joho/godotenv"
)

// loadEnvFile sets a file's variables, over those of the environment.
func loadEnvFile(path string) error {
	data, err := os.ReadFile(path) //nolint:gosec // The user names the file.
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return fmt.Errorf("--env-file %.200s: %w", path, pathErr.Err)
	}
	variables, err := parseEnvFile(data)
	if err != nil {
		return fmt.Errorf("--env-file %s: %w", path, err)
	}
	// A file with credentials of its own must not send them to the hosts of other
	// ones, such as those of a simulator that this shell has loaded.
	if own, other := variables["DANA_CLIENT_ID"], os.Getenv("DANA_CLIENT_ID"); own != "" && other != "" && own != other {
		for _, pair := range os.Environ() {
			name, _, _ := strings.Cut(pair, "=")
			if strings.HasPrefix(name, "DANA_CARD_") || name == "DANA_BASE_URL" || name == "DANA_BINDING_BASE_URL" || name == "DANA_ALLOW_HTTP" {
				err = errors.Join(err, os.Unsetenv(name))
			}
		}
	}
	// A key in the file also replaces the environment's in its other form.
	for name := range variables {
		if key := strings.TrimSuffix(name, "_PATH"); strings.HasPrefix(key, "DANA_") && strings.HasSuffix(key, "_KEY") {
			err = errors.Join(err, os.Unsetenv(key), os.Unsetenv(key+"_PATH"))
		}
	}
	for name, value := range variables {
		err = errors.Join(err, os.Setenv(name, value))
	}
	return err
}

var (
	variableName = regexp.MustCompile(`^[A-Za-z_][\w.]*$`)
	// bareKey is one PEM block or several, pasted over many lines without quotes.
	bareKey = regexp.MustCompile(`(?m)^([^#'"=\n]+=[ \t]*)((?:\s*?-----BEGIN [A-Z ]+-----[ \t]*\n[^'"-]+-----END [A-Z ]+-----)+)`)
	// comment follows a value without quotes. godotenv would look for the last one.
	comment = regexp.MustCompile(`^([^#'"=]+=(?:[ \t]*[^'"\s].*?)??)[ \t]+#.*`)
	// hashInSecret is a # outside the secret's quotes that does not look like a comment.
	hashInSecret = regexp.MustCompile(`^[^#=]*DANA_CLIENT_SECRET\s*[=:](?:\s*'[^']*'|\s*"[^"]*"|\s*[^\s'"#]*\s+)#\S`)

	// godotenv expands $NAME and drops backslashes, which would change a secret. So it
	// is given stand-ins, from the code points that Unicode keeps out of any text.
	toStandIns   = strings.NewReplacer("$", "\uFDD0", `\`, "\uFDD1")
	fromStandIns = strings.NewReplacer("\uFDD0", "$", "\uFDD1", `\`)
)

// parseEnvFile returns the variables that an env file sets, with the DANA_* values
// exactly as they are written. godotenv's errors quote the file, secrets included,
// so it is given one assignment at a time, and an error here names only the line.
func parseEnvFile(data []byte) (map[string]string, error) {
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n", "\uFEFF", "").Replace(decodeText(data))
	text = bareKey.ReplaceAllString(text, "$1'$2'")

	variables := make(map[string]string)
	var assignment string
	var start int
	for i, line := range strings.Split(text, "\n") {
		if assignment == "" {
			start = i + 1
			if hashInSecret.MatchString(line) {
				return nil, fmt.Errorf("line %d has a # that may start a comment or belong to the secret; put the whole secret in single quotes, and a space after a comment's #", start)
			}
			line = comment.ReplaceAllString(line, "$1")
		}
		assignment += line + "\n"
		err := parseAssignment(assignment, variables)
		switch {
		case errors.Is(err, errOpenQuote):
		case err != nil:
			return nil, fmt.Errorf("line %d %w", start, err)
		default:
			assignment = ""
		}
	}
	if assignment != "" {
		return nil, fmt.Errorf("line %d %w", start, errOpenQuote)
	}
	return variables, nil
}

var (
	errOpenQuote     = errors.New("opens a quote that is never closed")
	errNotAssignment = errors.New("is not NAME=value; put a value that spans lines or holds a quote in quotes of the other kind, and start a comment with #")
	errNotUnicode    = errors.New("is not in UTF-8 or UTF-16; save the file as UTF-8")
)

func parseAssignment(text string, variables map[string]string) error {
	name, _, _ := strings.Cut(text, "=")
	if strings.Contains(name, "DANA_") {
		text = toStandIns.Replace(text)
	}
	parsed, err := godotenv.Unmarshal(text)
	switch {
	case err != nil && strings.HasPrefix(err.Error(), "unterminated"):
		return errOpenQuote
	case err != nil, len(parsed) > 1:
		return errNotAssignment
	}
	for name, value := range parsed {
		switch {
		case !variableName.MatchString(name):
			return errNotAssignment
		case strings.Contains(value, "\x00"), strings.HasPrefix(name, "DANA_") && strings.ContainsRune(value, utf8.RuneError):
			return errNotUnicode
		}
		variables[name] = fromStandIns.Replace(value)
	}
	return nil
}

// decodeText reads UTF-16, as Windows PowerShell writes it, by its byte-order mark
// or by the zero byte of its first letter. It takes anything else for UTF-8.
func decodeText(data []byte) string {
	var order binary.ByteOrder
	switch {
	case len(data) < 2:
		return string(data)
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[1] == 0:
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0:
		order = binary.BigEndian
	default:
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

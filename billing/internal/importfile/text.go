package importfile

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const notUTF8 = `has a character that is not UTF-8, as from a Windows code page; save the file as UTF-8 ("CSV UTF-8" in Excel)`

// toUTF8 decodes UTF-16 and UTF-32, which show in a byte-order mark or in the zero
// bytes of the first character. A code page does not show, and is never guessed.
func toUTF8(data []byte) ([]byte, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case len(data) < 4 && !starts("\xFF\xFE"):
		return data, nil
	case starts("\x00\x00"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM).NewDecoder().Bytes(data)
	case bytes.HasPrefix(data[2:], []byte("\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Bytes(data)
	case starts("\xFE\xFF"), data[0] == 0:
		return utf.UTF16(utf.BigEndian, utf.UseBOM).NewDecoder().Bytes(data)
	case starts("\xFF\xFE"), data[1] == 0:
		return utf.UTF16(utf.LittleEndian, utf.UseBOM).NewDecoder().Bytes(data)
	}
	return data, nil
}

// trim takes off what copying and pasting leaves around a value.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' })
}

// quote shows a value in a message, unless it is long enough to be a token that has
// slipped into another column.
func quote(text string) string {
	if utf8.RuneCountInString(text) > 25 {
		return notQuoted
	}
	return fmt.Sprintf("%q", text)
}

const notQuoted = "the value"

// The errors of the checks below follow the name of a field.

func checkText(text string) error {
	for _, r := range text {
		switch {
		case r == utf8.RuneError: // which is also what decoding makes of a stray byte
			return errors.New(notUTF8)
		case unicode.IsControl(r) && !unicode.IsSpace(r):
			return fmt.Errorf("has the control character %U", r)
		}
	}
	return nil
}

var roundedNumber = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)

const formatAsText = "format the column as text, and paste the values in again from their source"

// checkIdentifier checks text that has to match DANA's, or the merchant's, exactly.
func checkIdentifier(text string) error {
	for _, r := range text {
		if !unicode.IsPrint(r) {
			return fmt.Errorf("has the invisible character %U", r)
		}
	}
	if roundedNumber.MatchString(text) {
		return errors.New("has lost digits, as a spreadsheet took it for a number; " + formatAsText)
	}
	return nil
}

func checkToken(text string) error {
	for _, mask := range []string{"**", "•", "●", "…", "...", "[REDACTED]", "[redacted]"} {
		if strings.Contains(text, mask) {
			return errors.New("is masked or cut short; take the whole token from where it is stored, not from a screen or a log")
		}
	}
	return checkIdentifier(text)
}

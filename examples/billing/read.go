package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// place is where a row starts in the input. Both numbers count from 1.
type place struct{ line, number int }

func (p place) String() string { return fmt.Sprintf("line %d, subscription %d", p.line, p.number) }

type row struct {
	place
	details
}

// between is what may stand between rows. Files that were joined have a byte-order
// mark there, and DOS ends a file with 0x1A.
const between = " \t\r\n,\uFEFF\x1A"

// readRows reads JSON objects that follow one another, bare or in arrays.
func readRows(data []byte) (rows []row, err error) {
	rest, err := toUTF8(data)
	if err != nil {
		return nil, err
	}
	line, inArray := 1, false
	skip := func(n int) {
		line += bytes.Count(rest[:n], []byte("\n"))
		rest = rest[n:]
	}
	for {
		skip(len(rest) - len(bytes.TrimLeft(rest, between)))
		r := row{place: place{line, len(rows) + 1}}
		switch {
		case len(rest) == 0 && inArray:
			return nil, fmt.Errorf("%v: the input ends before its array does", r.place)
		case len(rest) == 0:
			return rows, nil
		case rest[0] == '[' && !inArray, rest[0] == ']' && inArray:
			inArray = !inArray
			skip(1)
			continue
		}
		object, err := firstObject(rest)
		if err == nil {
			r.details, err = parseDetails(object)
		}
		if err != nil {
			return nil, fmt.Errorf("%v: %w", r.place, err)
		}
		rows = append(rows, r)
		skip(len(object))
	}
}

// firstObject returns the JSON object that text starts with.
func firstObject(text []byte) (object json.RawMessage, err error) {
	if text[0] != '{' {
		return nil, errors.New(`it is not a JSON object such as {"id": "sub-1", ...}`)
	}
	err = json.NewDecoder(bytes.NewReader(text)).Decode(&object)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("the input ends in the middle of it")
	}
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return object, err
	}
	read, where := text[:min(int(syntax.Offset), len(text))], ""
	if names := memberName.FindAllSubmatch(read, -1); names != nil {
		where = fmt.Sprintf(" in or after %s", names[len(names)-1][1])
	}
	// Some code pages have a backslash as the second byte of a character.
	if !utf8.Valid(read[:len(read)-1]) {
		return nil, fmt.Errorf("it is not valid JSON%s: it %s", where, notUTF8)
	}
	return nil, fmt.Errorf("it is not valid JSON%s: %w", where, err)
}

var memberName = regexp.MustCompile(`"(\w{1,20})"\s*:`)

const notUTF8 = "has a character that is not UTF-8, as from a Windows code page; save the file as UTF-8"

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
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	case starts("\xFF\xFE"), data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Bytes(data)
	}
	return data, nil
}

package importfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dana/dana"
)

// between is what may stand between objects. Files that were joined have a
// byte-order mark there, and DOS ends a file with 0x1A.
const between = " \t\r\n,\uFEFF\x1A"

// readJSON reads objects that follow one another, bare or in arrays.
func (f *File) readJSON(rest []byte) error {
	line, inArray := 1, false
	skip := func(n int) {
		line += bytes.Count(rest[:n], []byte("\n"))
		rest = rest[n:]
	}
	for {
		skip(len(rest) - len(bytes.TrimLeft(rest, between)))
		place := Place{line, f.count + 1}
		switch {
		case len(rest) == 0:
			if inArray {
				f.refuse(place, "", "the input ends before its array does")
			}
			return nil
		case rest[0] == '[' && !inArray, rest[0] == ']' && inArray:
			inArray = !inArray
			skip(1)
			continue
		}
		if f.count++; f.count > MaxRows {
			return errTooLarge
		}
		object, err := firstObject(rest)
		if err == nil {
			f.addObject(place, object)
			skip(len(object))
			continue
		}
		f.refuse(place, "", err.Error())
		// Only a line that starts with a brace is sure to start another row.
		next := bytes.Index(rest, []byte("\n{"))
		if next < 0 {
			return nil
		}
		skip(next + 1)
	}
}

func (f *File) addObject(place Place, object json.RawMessage) {
	m, unknown, err := parseMembers(object, fields...)
	if err == nil && f.options.StrictJSON {
		err = refuseUnknown(unknown, fields...)
	}
	if err != nil {
		f.refuse(place, "", err.Error())
		return
	}
	for _, name := range unknown {
		f.passOver(fmt.Sprintf("%.20q", name))
	}
	f.add(place, m)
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

// members are those of a JSON object that are not null, by their proper names.
type members map[field]json.RawMessage

// parseMembers takes each name in any letter case, and in snake_case too.
func parseMembers(object json.RawMessage, names ...field) (m members, unknown []string, err error) {
	m, dec := members{}, json.NewDecoder(bytes.NewReader(object))
	if _, err := dec.Token(); err != nil {
		return nil, nil, err
	}
	for dec.More() {
		key, err := dec.Token()
		var value json.RawMessage
		if err = cmp.Or(err, dec.Decode(&value)); err != nil {
			return nil, nil, err
		}
		given := fold(fmt.Sprint(key))
		name := cmp.Or(fieldByName[given], field(given))
		switch {
		case !slices.Contains(names, name):
			unknown = append(unknown, fmt.Sprint(key))
		case string(value) == "null":
		case m[name] != nil && !bytes.Equal(m[name], value):
			return nil, nil, fmt.Errorf("%s is given twice", name)
		default:
			m[name] = value
		}
	}
	return m, unknown, nil
}

func refuseUnknown(unknown []string, names ...field) error {
	if len(unknown) > 0 {
		return fmt.Errorf("the member %.20q is unknown; there are %s", unknown[0], join(names))
	}
	return nil
}

// parseParts reads an object within a row, in which every member matters.
func parseParts(object json.RawMessage, names ...field) (members, error) {
	m, unknown, err := parseMembers(object, names...)
	return m, cmp.Or(err, refuseUnknown(unknown, names...))
}

func (m members) text(name field) (text string, err error) {
	if m[name] != nil && json.Unmarshal(m[name], &text) != nil {
		return "", errors.New("must be text in quotes")
	}
	return trim(text), checkText(text)
}

// literal returns a value as it was written, in quotes or not. A number never
// becomes a float, which would make 25 of 25.000.
func (m members) literal(name field) string {
	var text string
	if m[name] != nil && json.Unmarshal(m[name], &text) != nil {
		text = string(m[name])
	}
	return withoutExponent(trim(text))
}

// scalar also takes an interval as [dana.Interval] is written in JSON.
func (m members) scalar(name field) (string, error) {
	if name != fieldInterval || !bytes.HasPrefix(m[name], []byte("{")) {
		return m.literal(name), nil
	}
	parts, err := parseParts(m[name], "unit", "count")
	if err == nil && (parts["unit"] == nil || parts["count"] == nil) {
		err = errors.New("it needs a unit and a count")
	}
	return parts.literal("count") + " " + parts.literal("unit"), err
}

// price reads plain rupiah, or an object with hundredths and a currency.
func (m members) price(name field) (dana.Money, error) {
	switch {
	case m[name] == nil:
		return dana.Money{}, nil
	case m[name][0] == '[':
		return dana.Money{}, errors.New("it must be one amount, not an array")
	case m[name][0] == '{':
		return parseMoneyObject(m[name])
	case name == fieldPrice:
		return ParsePrice(m.literal(name))
	}
	return parsePlain(m.literal(name))
}

func parseMoneyObject(object json.RawMessage) (dana.Money, error) {
	parts, err := parseParts(object, "minor", fieldCurrency)
	if err != nil {
		return dana.Money{}, err
	}
	if currency := parts.literal(fieldCurrency); !strings.EqualFold(currency, "IDR") {
		return dana.Money{}, fmt.Errorf("currency must be IDR, not %.20q", currency)
	}
	// ParseMoney knows the ambiguous forms, and reads a hundred times the number.
	scaled, err := dana.ParseMoney(parts.literal("minor"), "IDR")
	if err != nil || scaled.Minor == 0 || scaled.Minor%100 != 0 {
		return dana.Money{}, fmt.Errorf("minor must be a positive whole number without separators, such as 2500000 for IDR 25,000, not %.20q", parts.literal("minor"))
	}
	return dana.Money{Minor: scaled.Minor / 100, Currency: "IDR"}, nil
}

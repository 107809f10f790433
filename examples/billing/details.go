package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dana/dana"
)

// details is what a row of add says. No error about one quotes its token.
type details struct {
	id, signupID, title string
	token               dana.Secret
	price               dana.Money
}

func parseDetails(object json.RawMessage) (details, error) {
	m, err := parseMembers(object, "id", "signupId", "accessToken", "title", "price")
	if err != nil {
		return details{}, err
	}
	id, badID := m.identifier("id")
	signupID, badSignupID := m.identifier("signupId")
	token, badToken := m.identifier("accessToken")
	title, badTitle := m.text("title")
	if err := cmp.Or(badID, badSignupID, badToken, badTitle); err != nil {
		return details{}, err
	}
	switch {
	case id == "":
		return details{}, errors.New("it needs an id")
	case token == "":
		return details{}, errors.New("it needs an accessToken")
	case title == "":
		return details{}, errors.New("it needs a title")
	case m["price"] == nil:
		return details{}, errors.New("it needs a price")
	}
	price, err := m.price()
	if err != nil {
		return details{}, fmt.Errorf("price: %w", err)
	}
	return details{id, signupID, title, dana.Secret(token), price}, nil
}

// members are those of a JSON object that are not null, by their proper names.
type members map[string]json.RawMessage

var nameSeparators = strings.NewReplacer("_", "", "-", "", " ", "")

// parseMembers takes each name in any letter case, and in snake_case too.
func parseMembers(object json.RawMessage, names ...string) (members, error) {
	m, dec := members{}, json.NewDecoder(bytes.NewReader(object))
	if _, err := dec.Token(); err != nil {
		return nil, err
	}
	for dec.More() {
		key, err := dec.Token()
		var value json.RawMessage
		if err = cmp.Or(err, dec.Decode(&value)); err != nil {
			return nil, err
		}
		given := nameSeparators.Replace(trim(fmt.Sprint(key)))
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, given) })
		switch {
		case i < 0:
			return nil, fmt.Errorf("the member %.20q is unknown; there are %s", key, strings.Join(names, ", "))
		case string(value) == "null":
		case m[names[i]] != nil && !bytes.Equal(m[names[i]], value):
			return nil, fmt.Errorf("%s is given twice", names[i])
		default:
			m[names[i]] = value
		}
	}
	return m, nil
}

// trim takes off what copying and pasting leaves around a value.
func trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200B' || r == '\uFEFF' })
}

// text returns "" for a member that is absent.
func (m members) text(name string) (text string, err error) {
	if m[name] != nil && json.Unmarshal(m[name], &text) != nil {
		return "", fmt.Errorf("%s must be text in quotes", name)
	}
	for _, r := range text {
		switch {
		case r == utf8.RuneError: // which is also what decoding makes of a stray byte
			return "", fmt.Errorf("%s %s", name, notUTF8)
		case unicode.IsControl(r) && !unicode.IsSpace(r):
			return "", fmt.Errorf("%s has the control character %U", name, r)
		}
	}
	return trim(text), nil
}

// identifier is text that has to match DANA's exactly.
func (m members) identifier(name string) (string, error) {
	text, err := m.text(name)
	for _, r := range text {
		if !unicode.IsPrint(r) {
			return "", fmt.Errorf("%s has the invisible character %U", name, r)
		}
	}
	return text, err
}

// number returns a number as it was written, in quotes or not. It never becomes a
// float, which would make 25 of 25.000.
func (m members) number(name string) string {
	var text string
	if json.Unmarshal(m[name], &text) != nil {
		text = string(m[name])
	}
	return withoutExponent(trim(text))
}

var scientific = regexp.MustCompile(`^(\d)\.(\d+)[eE]\+?(\d{1,2})$`)

// withoutExponent writes out a number that has all of its digits. It leaves one
// such as 1.23E+06 to be refused, since a spreadsheet may have rounded it.
func withoutExponent(number string) string {
	parts := scientific.FindStringSubmatch(number)
	if parts == nil {
		return number
	}
	shift, err := strconv.Atoi(parts[3])
	if err != nil || shift > len(parts[2]) {
		return number
	}
	return strings.TrimSuffix(parts[1]+parts[2][:shift]+"."+parts[2][shift:], ".")
}

// price reads plain rupiah, or an object with hundredths and a currency.
func (m members) price() (dana.Money, error) {
	switch m["price"][0] {
	case '{':
	case '[':
		return dana.Money{}, errors.New("it must be one amount, not an array")
	default:
		return parsePrice(m.number("price"))
	}
	parts, err := parseMembers(m["price"], "minor", "currency")
	if err != nil {
		return dana.Money{}, err
	}
	if currency, err := parts.text("currency"); err != nil || !strings.EqualFold(currency, "IDR") {
		return dana.Money{}, fmt.Errorf("currency must be IDR, not %.20q", parts.number("currency"))
	}
	// ParseMoney knows the ambiguous forms, and reads a hundred times the number.
	scaled, err := dana.ParseMoney(parts.number("minor"), "IDR")
	if err != nil || scaled.Minor == 0 || scaled.Minor%100 != 0 {
		return dana.Money{}, fmt.Errorf("minor must be a positive whole number without separators, such as 2500000 for IDR 25,000, not %.20q", parts.number("minor"))
	}
	return dana.Money{Minor: scaled.Minor / 100, Currency: "IDR"}, nil
}

// lowPrice is the amount under which a price is most likely a mistake.
var lowPrice = dana.IDR(1000)

// parsePrice reads plain rupiah.
func parsePrice(text string) (dana.Money, error) {
	price, err := dana.ParseMoney(text, "IDR")
	switch {
	case err != nil:
		return dana.Money{}, errors.New(strings.TrimPrefix(err.Error(), "dana: "))
	case price.Minor < lowPrice.Minor:
		return dana.Money{}, fmt.Errorf("%v is under %v; write whole rupiah without separators, such as 25000", price, lowPrice)
	}
	return price, nil
}

package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/dana/dana"
)

const (
	hundredths = `{"minor": 4900000, "currency": "IDR"}`
	first      = `{"id": "a", "signupId": "s", "accessToken": "secret-a", "title": "Tea", "price": 12000}`
	second     = `{"id": "b", "accessToken": "secret-b", "title": "Café", "price": ` + hundredths + `}`
	sample     = first + "\n" + second + "\n"
)

func changed(from, to string) string {
	if !strings.Contains(sample, from) {
		panic("the sample has no " + from)
	}
	return strings.Replace(sample, from, to, 1)
}

func encoded(e encoding.Encoding) string { return must(e.NewEncoder().String(sample)) }

// sameAsSample are other ways to write the sample.
var sameAsSample = map[string]string{
	"itself":                sample,
	"a byte-order mark":     "\uFEFF" + sample,
	"joined files":          "\uFEFF" + first + "\r\n\r\n\uFEFF" + second + "\r\n\x1A",
	"UTF-16LE":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16BE":              encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
	"unmarked UTF-16LE":     encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
	"unmarked UTF-16BE":     encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"UTF-32LE":              encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
	"UTF-32BE":              encoded(utf32.UTF32(utf32.BigEndian, utf32.UseBOM)),
	"one line":              first + second,
	"an array":              "[\n" + first + ",\n" + second + "\n]",
	"other names":           changed(`"accessToken": "secret-b"`, `"ACCESS_TOKEN": "secret-b", "signupId": null`),
	"padded values":         changed(`"b"`, `" b\u00a0\u200b"`),
	"a lower-case currency": changed(`IDR`, `idr`),
	"minor as text":         changed(`4900000`, `"4900000"`),
	"minor with a point":    changed(`4900000`, `4900000.0`),
	"rupiah":                changed(hundredths, `49000`),
	"an exact exponent":     changed(hundredths, `4.9000E+04`),
	"rupiah as text":        changed(hundredths, `"49000.00"`),
}

func TestReadRows(t *testing.T) {
	for name, input := range sameAsSample {
		rows, err := readRows([]byte(input))
		require.NoError(t, err, name)
		require.Len(t, rows, 2, name)
		assert.Equal(t, details{"a", "s", "Tea", "secret-a", dana.IDR(12_000)}, rows[0].details, name)
		assert.Equal(t, details{"b", "", "Café", "secret-b", dana.IDR(49_000)}, rows[1].details, name)
	}
	assert.Empty(t, must(readRows(nil)))
}

// faults have the start of their error, which is always about the second row.
var faults = map[string]string{
	encoded(charmap.Windows1252):                 "title has a character that is not UTF-8",
	changed(`Café`, `Caf\ud800`):                 "title has a character that is not UTF-8",
	changed(`Café`, `Café\u0000`):                "title has the control character U+0000",
	changed(`"Café"`, `" "`):                     "it needs a title",
	changed(`"b"`, `12345678901234567000`):       "id must be text in quotes",
	changed(`"id": "b"`, `"id": "b", "ID": "c"`): "id is given twice",
	changed(`"id": "b"`, `"plan": "b"`):          `the member "plan" is unknown`,
	changed(`secret-b`, `secret\n-b`):            "accessToken has the invisible character U+000A",
	changed(`"secret-b"`, `["secret-b"]`):        "accessToken must be text in quotes",
	changed(`"secret-b"`, `null`):                "it needs an accessToken",
	changed(`"secret-b"`, `secret-b`):            "it is not valid JSON in or after accessToken: invalid character",
	changed(`Café`, "\x83\x5c\x83\x67"):          "it is not valid JSON in or after title: it has a character that is not UTF-8", // Shift JIS
	changed(hundredths, `null`):                  "it needs a price",
	changed(hundredths, `25.000`):                `price: amount "25.000" is ambiguous`,
	changed(hundredths, `"25.000"`):              `price: amount "25.000" is ambiguous`,
	changed(hundredths, `"1.250.000"`):           `price: amount "1.250.000" has separators`,
	changed(hundredths, `"25,000"`):              `price: amount "25,000" has separators`,
	changed(hundredths, `2.5e4`):                 `price: amount "2.5e4" is not a plain decimal`,
	changed(hundredths, `-25000`):                `price: amount "-25000" is negative`,
	changed(hundredths, `25.0`):                  "price: IDR 25.00 is under IDR 1,000.00", // a spreadsheet's reading of 25.000
	changed(`4900000`, `25.000`):                 "price: minor must be a positive whole number",
	changed(`4900000`, `4900000.5`):              "price: minor must be a positive whole number",
	changed(`4900000`, `0`):                      "price: minor must be a positive whole number",
	changed(`4900000`, `99999999999999999999`):   "price: minor must be a positive whole number",
	changed(`IDR`, `USD`):                        `price: currency must be IDR, not "USD"`,
	first + "\n" + second[:30]:                   "the input ends in the middle of it",
	"[" + first + ",\n":                          "the input ends before its array does",
	first + "\nb,secret-b,Café,49000":            "it is not a JSON object",
}

func TestReadRowsNamesTheFault(t *testing.T) {
	for input, want := range faults {
		rows, err := readRows([]byte(input))
		require.ErrorContains(t, err, "line 2, subscription 2: "+want)
		assert.NotContains(t, err.Error(), "secret")
		assert.Empty(t, rows)
	}
}

// FuzzRows checks that an input is refused at a place, or else gives sound rows that
// read the same once they are written out plainly.
func FuzzRows(f *testing.F) {
	for _, input := range sameAsSample {
		f.Add([]byte(input))
	}
	for input := range faults {
		f.Add([]byte(input))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := readRows(data)
		if err != nil {
			require.Regexp(t, `^line \d+, subscription \d+: `, err.Error())
		}
		quoted := func(text string) []byte { return must(json.Marshal(text)) }
		for i, r := range rows {
			require.Equal(t, i+1, r.number)
			require.Positive(t, r.price.Minor)
			require.False(t, strings.ContainsAny(r.id+r.signupID+r.title+string(r.token), "\x00"+string(utf8.RuneError)))
			again, err := readRows(fmt.Appendf(nil, `{"id":%s,"signupId":%s,"accessToken":%s,"title":%s,"price":%s}`,
				quoted(r.id), quoted(r.signupID), quoted(string(r.token)), quoted(r.title), must(json.Marshal(r.price))))
			require.NoError(t, err)
			require.Equal(t, r.details, again[0].details)
		}
	})
}

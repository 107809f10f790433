package importfile

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

const (
	header = "id,customerId,accessToken,title,price\n"
	first  = "sub-a,ani,secret-a,Teh Manis,12000\n"
	second = "sub-b,budi,secret-b,Kopi Crème,1250000\n"
	sample = header + first + second
)

var sampleDetails = []Details{
	{ID: "sub-a", CustomerID: "ani", Token: dana.Token{AccessToken: "secret-a"}, Title: "Teh Manis", Price: dana.IDR(12_000)},
	{ID: "sub-b", CustomerID: "budi", Token: dana.Token{AccessToken: "secret-b"}, Title: "Kopi Crème", Price: dana.IDR(1_250_000)},
}

func changed(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }

func read(text string) *File { return must(Read(strings.NewReader(text), Options{})) }

func detailsOf(f *File) (all []Details) {
	for _, row := range f.Rows {
		all = append(all, row.Details)
	}
	return all
}

func faultsOf(f *File) (all []string) {
	for _, fault := range f.Faults {
		all = append(all, fault.Error())
	}
	return all
}

var sameAsSample = map[string]string{
	"itself":            sample,
	"Indonesian Excel":  "\uFEFF" + changed(",", ";", "\n", "\r\n", "12000", " Rp12.000,00 ", "1250000", "1.250.000") + ";;;;\r\n",
	"English Excel":     changed("12000", `"12,000"`, "1250000", `"IDR 1,250,000.00"`),
	"Unicode text":      encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), changed(",", "\t")),
	"unmarked UTF-16":   encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), sample),
	"UTF-32":            encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), sample),
	"an old Mac":        changed("\n", "\r"),
	"bars":              changed(",", " | "),
	"a delimiter line":  "sep=;\n" + changed(",", ";"),
	"a title":           "[Draft] Pelanggan \"Emas\"; Januari, 2027\nPrice,,,,\n\n" + header + "\n,,,,\n" + first + "  \n" + second,
	"joined files":      "\uFEFF" + header + first + "\uFEFF" + header + second + "\x1A",
	"other headings":    changed(header, "Subscription ID, CUSTOMER_ID ,access-token,Title*,Price (Rp)\n"),
	"another order":     ",price,title,accessToken,customerId,id\n,12000,Teh Manis,secret-a,ani,sub-a\n,1250000,Kopi Crème,secret-b,budi,sub-b",
	"a total":           sample + "Total,,,,1262000",
	"a no-break space":  changed("Teh M", "Teh\u00A0M"),
	"cells kept text":   changed("sub-a", "'sub-a", "sub-b", `"=""sub-b"""`),
	"empty options":     changed(header, "id,customerId,accessToken,title,price,interval,paidThrough,currency\n", "12000", "12000,NULL,-,idr"),
	"JSON with a note":  `[{"id":"sub-a","customer_id":"ani","accessToken":"secret-a","title":"Teh Manis","price":12000,"note":1},` + "\n" + `{"id":"sub-b","customerId":"budi","accessToken":"secret-b","title":"Kopi Crème","price":{"minor":125000000,"currency":"IDR"}}]`,
	"an unread remark":  changed("price\n", "price,Catatan\n", "12000", "12000,\"two\nlines \xE9\""),
	"an unnamed column": changed("price\n", "price,\n", "12000", "12000,moved"),
}

func TestFormsOfOneFile(t *testing.T) {
	for name, text := range sameAsSample {
		f := read(text)
		assert.Empty(t, faultsOf(f), name)
		assert.Equal(t, sampleDetails, detailsOf(f), name)
	}
	assert.Empty(t, read(sample).Unknown)
	assert.Equal(t, []string{`"Catatan"`}, read(sameAsSample["an unread remark"]).Unknown)
	assert.Equal(t, []string{"F (no heading)"}, read(sameAsSample["an unnamed column"]).Unknown)
	assert.Equal(t, []string{`"note"`}, read(sameAsSample["JSON with a note"]).Unknown)
	assert.Equal(t, []string{"row 4 (a total)"}, read(sameAsSample["a total"]).Unknown)
	assert.Len(t, read(changed("sub-a", "total")).Rows, 2)
	assert.Empty(t, read("\uFEFF\r\n").Rows)
}

const everyColumn = `id,accessToken,title,price,signupId,refreshToken,accessTokenExpiryTime,refreshTokenExpiryTime,goodsId,minPrice,maxPrice,staticAmount,interval,paidThrough
a,t,Teh,12000,s,r,2030-01-02,2031-01-02T03:04:05Z,tea,1,20.000,ya,3 bulan,31/01/2027`

const everyMember = `{"id":"a","accessToken":"t","title":"Teh","price":12000,"signupId":"s","refreshToken":"r","accessTokenExpiryTime":"2030-01-02",
"refreshTokenExpiryTime":"2031-01-02T03:04:05Z","goodsId":"tea","minPrice":1,"maxPrice":20000,"staticAmount":true,"interval":{"unit":"MONTHLY","count":3},"paidThrough":"2027-01-31"}`

func TestEveryField(t *testing.T) {
	want := Details{
		ID: "a", SignupID: "s", Title: "Teh", GoodsID: "tea", Price: dana.IDR(12_000), MinPrice: dana.IDR(1), MaxPrice: dana.IDR(20_000),
		StaticAmount: true, HasStaticAmount: true, Interval: dana.Monthly(3), PaidThrough: time.Date(2027, 2, 1, 0, 0, 0, 0, tz.Jakarta),
		Token: dana.Token{
			AccessToken: "t", AccessTokenExpiryTime: time.Date(2030, 1, 2, 0, 0, 0, 0, tz.Jakarta),
			RefreshToken: "r", RefreshTokenExpiryTime: time.Date(2031, 1, 2, 10, 4, 5, 0, tz.Jakarta),
		},
	}
	assert.Equal(t, []Details{want}, detailsOf(read(everyColumn)))
	assert.Equal(t, []Details{want}, detailsOf(read(everyMember)))
}

// faults have the start of their only fault.
var faults = map[string]string{
	encoded(charmap.Windows1252, sample):             "row 3, column D (title): title has a character that is not UTF-8",
	changed("sub-b", `"2,02701E+17"`):                "row 3, column A (id): id has lost digits",
	changed("budi", "6.28123E+12"):                   "row 3, column B (customerId): customerId has lost digits",
	changed("sub-b", "202701041113158000000"):        "row 3, column A (id): id seems to have been changed",
	changed("budi", "1002.0"):                        "row 3, column B (customerId): customerId seems to have been changed",
	changed("budi", "1.002"):                         "row 3, column B (customerId): customerId seems to have been changed",
	changed("budi", "#N/A"):                          `row 3, column B (customerId): customerId is the spreadsheet's error "#N/A"`,
	changed("secret-b", "secret****b"):               "row 3, column C (accessToken): accessToken is masked",
	changed("secret-b", "secret\u200B-b"):            "row 3, column C (accessToken): accessToken has the invisible character U+200B",
	changed("secret-b", "NULL"):                      "row 3, column C (accessToken): it needs an accessToken",
	changed(",1250000", ""):                          "row 3, column E (price): it needs a price",
	changed("1250000", "25.00"):                      "row 3, column E (price): price: IDR 25.00 is under IDR 1,000.00",
	changed("1250000", "0"):                          "row 3, column E (price): price: IDR 0.00 is under",
	changed("1250000", "secret-in-the-wrong-cell!!"): "row 3, column E (price): price: the value is not an amount",
	changed("1250000", "1250000,50"):                 "row 3, column F: the row has more cells than the header",
	changed("price\n", "price,notes\n", "Kopi Crème,1250000", "Kopi, 2027,1250000,"): "row 3, column G: the row has more cells than the header",
	changed("price\n", "price,notes\n", "1250000\n", "1250"):                         "row 3, column E: the file ends in the middle of this row",
	changed("Kopi", `"Kopi`):                                         "row 3, column D: it has a stray or unclosed quote",
	changed("Teh Manis", "\"Teh\nManis\"", "sub-b", "\n"):            "row 4, column A (id): it needs an id",
	changed("price\n", "price,currency\n", "1250000", "1250000,USD"): `row 3, column F (currency): currency: it must be IDR, not "USD"`,
}

func TestFaultNamesRowColumnAndCause(t *testing.T) {
	for text, want := range faults {
		f := read(text)
		require.Len(t, f.Faults, 1, want)
		assert.True(t, strings.HasPrefix(f.Faults[0].Error(), want), "%v\nis not\n%s", f.Faults[0], want)
		assert.NotContains(t, f.Faults[0].Error(), "secret")
		assert.Len(t, f.Rows, 1, want)
	}
}

func TestAColumnShowsWhetherItsLongIDsWereRounded(t *testing.T) {
	rounded := read(changed("ani,", "3174012345678910,", "budi", "31740123456789200"))
	require.Len(t, rounded.Faults, 2)
	require.ErrorContains(t, rounded.Faults[1], "row 3, column B (customerId): customerId seems to have been changed")
	assert.Empty(t, faultsOf(read(changed("ani,", "3174012345678910,", "budi", "3174012345678921"))))
	assert.Empty(t, faultsOf(read(changed("budi", "'3174012345678910"))))
}

func TestNamesAreNotTakenForIDsOrForNothing(t *testing.T) {
	assert.Equal(t, "Nan", read(changed("budi", "Nan")).Rows[1].CustomerID)
	assert.Equal(t, []string{`"Customer"`}, read(changed("customerId", "Customer")).Unknown)
}

func TestATokenAsAPriceIsNotQuoted(t *testing.T) {
	assert.Equal(t, []string{"line 1, subscription 1: price: the value is not an amount of rupiah such as 25000"},
		faultsOf(read(`{"id":"a","accessToken":"t","title":"Teh","price":"secret-in-the-wrong-member"}`)))
}

func TestEveryFaultIsReported(t *testing.T) {
	assert.Equal(t, []string{
		"row 2, column A (id): it needs an id",
		`row 2, column E (price): price: "free" is not an amount of rupiah such as 25000 or Rp25.000,00`,
		"row 3, column D (title): it needs a title",
	}, faultsOf(read(changed("sub-a", "", "12000", "free", "Kopi Crème", ""))))

	assert.Equal(t, []string{`line 1, subscription 1: it is not a JSON object such as {"id": "sub-1", ...}`}, faultsOf(read("// a comment\n"+everyMember)))
	f := read(`{"id":"a",oops}` + "\n" + `{"id":"b","accessToken":"t","title":"Teh"}` + "\n" + `{"id":"c","accessToken":"t","title":"Teh","price":12000}`)
	require.Len(t, f.Faults, 2)
	require.ErrorContains(t, f.Faults[0], "line 1, subscription 1: it is not valid JSON")
	require.EqualError(t, f.Faults[1], "line 2, subscription 2: it needs a price")
	assert.Equal(t, Place{3, 3}, f.Rows[0].Place)
}

func TestFileThatCannotBeRead(t *testing.T) {
	for text, want := range map[string]string{
		first + second:                           "the file has no header",
		"PK\x03\x04\x14\x00":                     "the file is a workbook",
		changed("price", "Price (USD)"):          `row 1: the header has no column for price; the unknown columns are "Price (USD)"`,
		changed("customerId", "subscription id"): "row 1: the columns A and B both give the id",
	} {
		_, err := Read(strings.NewReader(text), Options{})
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error(), "secret")
	}
}

func TestTooManyRows(t *testing.T) {
	require.ErrorIs(t, (&File{count: MaxRows - 1}).readSheet([]byte(sample)), errTooLarge)
	require.NoError(t, (&File{count: MaxRows - 2}).readSheet([]byte(sample)))
	assert.ErrorIs(t, (&File{count: MaxRows}).readJSON([]byte(everyMember)), errTooLarge)
}

func TestColumnLetters(t *testing.T) {
	assert.Equal(t, []string{"A", "Z", "AA", "BA", "AAA"}, []string{columnLetters(0), columnLetters(25), columnLetters(26), columnLetters(52), columnLetters(702)})
}

// FuzzRead checks that the rows of any file are sound, and read the same once they
// are written out plainly.
func FuzzRead(f *testing.F) {
	for _, text := range sameAsSample {
		f.Add([]byte(text))
	}
	for text := range faults {
		f.Add([]byte(text))
	}
	f.Add([]byte(everyColumn))
	f.Add([]byte(everyMember))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(bytes.NewReader(data), Options{})
		if err != nil {
			return
		}
		refused := make(map[Place]bool)
		for _, fault := range file.Faults {
			require.Positive(t, fault.Line)
			refused[fault.Place] = true
		}
		for _, row := range file.Rows {
			require.False(t, refused[row.Place])
			require.Positive(t, row.Price.Minor)
			if row.Price.Minor < lowPrice.Minor { // which only JSON's hundredths allow
				continue
			}
			var plain strings.Builder
			asText := func(text string) string { return `="` + text + `"` }
			require.NoError(t, csv.NewWriter(&plain).WriteAll([][]string{{asText(row.ID), asText(row.CustomerID), asText(string(row.Token.AccessToken)), "Title", row.Price.Display()}}))
			want := Details{ID: row.ID, CustomerID: row.CustomerID, Token: dana.Token{AccessToken: row.Token.AccessToken}, Title: "Title", Price: row.Price}
			require.Equal(t, []Details{want}, detailsOf(read(header+plain.String())))
		}
	})
}

func BenchmarkRead(b *testing.B) {
	var text bytes.Buffer
	text.WriteString("id;customerId;accessToken;title;price;interval;paidThrough\n")
	for i := range 100_000 {
		fmt.Fprintf(&text, "sub-%d;customer-%[1]d;token-%[1]d;Paket Emas;Rp25.000,00;monthly;31/01/2027\n", i)
	}
	for b.Loop() {
		require.Len(b, must(Read(bytes.NewReader(text.Bytes()), Options{})).Rows, 100_000)
	}
}

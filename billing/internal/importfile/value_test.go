package importfile

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// amounts are in hundredths, and 0 if refused.
var amounts = map[string]int64{
	"25000": 2500000, "25.000": 2500000, "25,000": 2500000, "Rp25.000,00": 2500000, "Rp. 25.000,-": 2500000, "IDR 25,000.00": 2500000,
	"25\u00A0000": 2500000, "25'000": 2500000, "25000 IDR": 2500000, "25000.0": 2500000, "2,5000E+04": 2500000,
	"25000,5": 2500050, "25.000,50": 2500050, "1.250.000": 125000000, "1,250,000.25": 125000025,
	"25000.000": 0, "25.000,000": 0, "25.000.00": 0, "1.250,000": 0, "0.500": 0, "12,34,567": 0, "2.5E+04": 0, "2.5000E+01": 0,
	"-25000": 0, "(25.000)": 0, "25rb": 0, "$25,000": 0, "Rp": 0, "99999999999999999999": 0,
}

func TestCellAmount(t *testing.T) {
	for text, want := range amounts {
		got, err := parseCellAmount(text)
		assert.Equal(t, want, got.Minor, text)
		assert.Equal(t, want == 0, err != nil, text)
	}
}

var intervals = map[string]dana.Interval{
	"1": dana.Monthly(1), "3.0": dana.Monthly(3), "MONTHLY": dana.Monthly(1), "3 Months": dana.Monthly(3), "P6M": dana.Monthly(6),
	"Bulanan": dana.Monthly(1), "per bulan": dana.Monthly(1), "quarterly": dana.Monthly(3), "2 tahun": dana.Monthly(24),
	"weekly": {Unit: dana.IntervalWeekly, Count: 1}, "30 days": {Unit: dana.IntervalDaily, Count: 30},
	"0": {}, "-1": {}, "1.5": {}, "p": {}, "bimonthly": {}, "1000": {},
}

func TestInterval(t *testing.T) {
	for text, want := range intervals {
		got, err := parseInterval(text)
		assert.Equal(t, want, got, text)
		assert.Equal(t, want.Count == 0, err != nil, text)
	}
}

// paidThrough reads a column of dates, and returns each in Jakarta or its fault.
func paidThrough(order DateOrder, dates ...string) (got []string) {
	text := "id;accessToken;title;price;paidThrough\n"
	for _, date := range dates {
		text += "a;t;Teh;12000;" + date + "\n"
	}
	f := must(Read(strings.NewReader(text), Options{DateOrder: order}))
	got = make([]string, len(dates))
	for _, fault := range f.Faults {
		got[fault.Line-2] = fault.Cause
	}
	for _, row := range f.Rows {
		got[row.Line-2] += row.PaidThrough.Format(time.DateTime)
	}
	return got
}

const endOfJanuary = "2027-02-01 00:00:00"

var singleDates = map[string]string{
	"2027-01-31": endOfJanuary, "2027/1/31": endOfJanuary, "20270131": endOfJanuary, "31/01/2027": endOfJanuary, "1/31/27": endOfJanuary,
	"31.01.2027": endOfJanuary, "31-Jan-27": endOfJanuary, "Minggu, 31 Januari 2027": endOfJanuary, "January 31st, 2027": endOfJanuary,
	"2027-01-31 00:00:00": endOfJanuary, "1/31/2027 12:00:00 AM": endOfJanuary, "31/01/2027 00.00": endOfJanuary,
	"05/05/2027": "2027-05-06 00:00:00", "17 Agt 2027": "2027-08-18 00:00:00",
	"2027-01-31 14:30": "2027-01-31 14:30:00", "1/31/2027 2:30 PM": "2027-01-31 14:30:00", "31/01/2027 14.30.05": "2027-01-31 14:30:05",
	"2027-01-31T00:00:00Z": "2027-01-31 07:00:00", "2027-01-31 00:00:00.000+07": "2027-01-31 00:00:00", "2027-01-31T00:00-03:30": "2027-01-31 10:30:00",
	"2027-01-31 09:00 WIT": "2027-01-31 07:00:00",

	"01/02/2027": "could have the day or the month first", "46418": "count of days", "27-01-31": "not a date", "2027-02-29": "not a date",
	"31/13/2027": "not a date", "1970-01-01": "not a date", "Jan-27": "not a date", "31 Foo 2027": "not a date",
	"2027-01-31 25:00": "not a date", "2027-01-31 13:00 PM": "not a date", "2027-01-31 10:00+99": "not a date",
}

func TestDate(t *testing.T) {
	for text, want := range singleDates {
		assert.Contains(t, paidThrough("", text)[0], want, text)
	}
}

func TestTheFileSettlesTheOrderOfDates(t *testing.T) {
	assert.Equal(t, []string{"2027-02-02 00:00:00", endOfJanuary}, paidThrough("", "01/02/2027", "31/01/2027"))
	assert.Equal(t, []string{"2027-01-03 00:00:00", endOfJanuary}, paidThrough("", "01/02/2027", "01/31/2027"))
	assert.Equal(t, []string{"2027-01-03 00:00:00"}, paidThrough(MonthFirst, "01/02/2027"))
	assert.Equal(t, []string{`paidThrough: "31/01/2027" is no date when read month-first`}, paidThrough(MonthFirst, "31/01/2027"))
	assert.Contains(t, paidThrough("", "01/02/2027", "2027-01-31", "31 Jan 2027")[0], "could have the day or the month first")
	for _, got := range paidThrough("", "01/02/2027", "31/01/2027", "01/31/2027") {
		assert.Contains(t, got, "the day comes first in row 3 and the month in row 4")
	}

	// A row that is refused for another cause still shows the order.
	f := read("id,accessToken,title,price,paidThrough\n,t,Teh,12000,31/01/2027\nb,t,Teh,12000,01/02/2027")
	require.Len(t, f.Rows, 1)
	assert.Equal(t, "2027-02-02", f.Rows[0].PaidThrough.Format(time.DateOnly))
}

// FuzzCell checks that a value that is read as an amount, an interval or a date
// reads the same once it is written out plainly.
func FuzzCell(f *testing.F) {
	for text := range amounts {
		f.Add(text)
	}
	for text := range intervals {
		f.Add(text)
	}
	for text := range singleDates {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if amount, err := parseCellAmount(text); err == nil {
			require.GreaterOrEqual(t, amount.Minor, int64(0))
			for _, form := range []string{amount.Decimal(), amount.String(), amount.Display()} {
				require.Equal(t, amount, must(parseCellAmount(form)))
			}
		}
		if interval, err := parseInterval(text); err == nil && interval.Count < 1000 {
			require.Equal(t, interval, must(parseInterval(fmt.Sprint(interval.Count, " ", interval.Unit))))
		}
		r, err := parseDate(text, true)
		require.Equal(t, err != nil, r == readings{})
		for _, date := range []time.Time{r.dayFirst, r.monthFirst} {
			if date.Year() >= 2000 && date.Year() < 3000 {
				require.Equal(t, readings{date, date}, must(parseDate(date.Format(time.RFC3339), true)))
			}
		}
	})
}

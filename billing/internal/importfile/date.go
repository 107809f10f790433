package importfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana/billing/internal/tz"
)

// DateOrder says what comes first in a date such as 01/02/2027.
type DateOrder string

// The orders of a date that ends in its year.
const (
	DayFirst   DateOrder = "day-first"
	MonthFirst DateOrder = "month-first"
)

// dates holds back the dates that end in their year and have no month's name, until
// the whole file has shown which order it uses.
type dates struct {
	open []openDate
	// The first date that fits one order alone, for each order.
	dayFirst, monthFirst *openDate
}

type openDate struct {
	place Place
	row   int // in File.Rows, or -1 if the row has a fault
	name  field
	text  string
	readings
}

// readings are what a date means in each order, or zero where it does not fit.
type readings struct {
	dayFirst, monthFirst time.Time
}

func (f *File) readDate(row *Row, name field, text string) error {
	r, err := parseDate(text, name == fieldPaidThrough)
	if err != nil {
		return err
	}
	if r.dayFirst.Equal(r.monthFirst) {
		*row.date(name) = r.dayFirst
		return nil
	}
	d := openDate{row.Place, -1, name, text, r}
	if r.monthFirst.IsZero() {
		f.dates.dayFirst = cmp.Or(f.dates.dayFirst, &d)
	} else if r.dayFirst.IsZero() {
		f.dates.monthFirst = cmp.Or(f.dates.monthFirst, &d)
	}
	f.dates.open = append(f.dates.open, d)
	return nil
}

func (d *Details) date(name field) *time.Time {
	switch name {
	case fieldAccessExpiry:
		return &d.Token.AccessTokenExpiryTime
	case fieldRefreshExpiry:
		return &d.Token.RefreshTokenExpiryTime
	}
	return &d.PaidThrough
}

// settleDates fills in the dates that were held back, or refuses their rows.
func (f *File) settleDates() {
	order, doubt := f.dates.order(f.options.DateOrder)
	refused := make(map[Place]bool)
	for _, d := range f.dates.open {
		var t time.Time
		switch order {
		case DayFirst:
			t = d.dayFirst
		case MonthFirst:
			t = d.monthFirst
		}
		if t.IsZero() {
			refused[d.place] = true
			f.refuse(d.place, d.name, fmt.Sprintf("%s: %s %s", d.name, quote(d.text), doubt))
		} else if d.row >= 0 {
			*f.Rows[d.row].date(d.name) = t
		}
	}
	f.Rows = slices.DeleteFunc(f.Rows, func(r Row) bool { return refused[r.Place] })
	f.dates = dates{}
}

// order returns the file's order, if it has one, and what to say of a date that
// cannot be read in it.
func (d *dates) order(given DateOrder) (order DateOrder, doubt string) {
	switch {
	case given != "":
		return given, "is no date when read " + string(given)
	case d.dayFirst != nil && d.monthFirst != nil:
		return "", fmt.Sprintf("is in doubt, as the day comes first in %v and the month in %v; write each date as 2027-01-31", d.dayFirst.place, d.monthFirst.place)
	case d.dayFirst != nil:
		return DayFirst, ""
	case d.monthFirst != nil:
		return MonthFirst, ""
	}
	return "", "could have the day or the month first; write it as 2027-01-31, or give --dates day-first or --dates month-first"
}

var (
	clockText = regexp.MustCompile(`(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(am|pm)? ?(z|utc|gmt|wib|wita|wit|[+-]\d\d(?::?\d\d)?)?$`)
	// dottedClock is a time as Indonesian spreadsheets write it.
	dottedClock = regexp.MustCompile(`^(\S+[/-]\S+|.* \d{4}),? (\d{1,2})\.(\d\d)(?:\.(\d\d))?$`)

	yearFirst = regexp.MustCompile(`^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$|^(20\d\d)(\d\d)(\d\d)$`)
	// A short year counts only after slashes or points, as 27-01-31 may start with it.
	yearLast     = regexp.MustCompile(`^(\d{1,2})[-/.](\d{1,2})(?:[-/.](\d{4})|[/.](\d\d))$`)
	dayThenName  = regexp.MustCompile(`^(?:[a-z]+, )?(\d{1,2})(?:st|nd|rd|th)?[-/ ]([a-z]{3,})\.?,?[-/ ](\d{4}|\d\d)$`)
	nameThenDay  = regexp.MustCompile(`^(?:[a-z]+, )?([a-z]{3,})\.? (\d{1,2})(?:st|nd|rd|th)?,? (\d{4})$`)
	serialNumber = regexp.MustCompile(`^\d{5}([.,]\d+)?$`)
)

// monthNames are the English and Indonesian ones, which may be cut to three letters.
var monthNames = [12][]string{
	{"january", "januari"}, {"february", "februari"}, {"march", "maret"}, {"april"}, {"may", "mei"}, {"june", "juni"},
	{"july", "juli"}, {"august", "agustus", "agt", "ags"}, {"september"}, {"october", "oktober"}, {"november"}, {"december", "desember"},
}

// monthNamed returns 0 for a name that is no month's.
func monthNamed(name string) int {
	return 1 + slices.IndexFunc(monthNames[:], func(names []string) bool {
		return slices.ContainsFunc(names, func(full string) bool { return strings.HasPrefix(full, name) })
	})
}

// parseDate reads a date, with or without a time. With wholeDay, one without a time
// means the end of that day. So does midnight without a zone, which is how a
// spreadsheet writes a date in a column of times.
func parseDate(text string, wholeDay bool) (r readings, err error) {
	date := strings.ToLower(strings.Join(strings.Fields(text), " "))
	if p := dottedClock.FindStringSubmatch(date); p != nil {
		date = fmt.Sprintf("%s %s:%s:%s", p[1], p[2], p[3], cmp.Or(p[4], "00"))
	}
	sinceMidnight, zone, clockFits := time.Duration(0), tz.Jakarta, true
	if p := clockText.FindStringSubmatch(date); p != nil {
		date, zone = strings.TrimSuffix(date, p[0]), zoneNamed(p[5])
		sinceMidnight, clockFits = timeOfDay(number(p[1]), number(p[2]), number(p[3]), p[4])
		wholeDay = wholeDay && sinceMidnight == 0 && p[5] == ""
	}
	if wholeDay {
		sinceMidnight = 24 * time.Hour
	}
	at := func(year string, month, day int) time.Time {
		if len(year) == 2 {
			year = "20" + year
		}
		t := time.Date(number(year), time.Month(month), day, 0, 0, 0, 0, cmp.Or(zone, tz.Jakarta))
		if !clockFits || zone == nil || int(t.Month()) != month || t.Day() != day || t.Year() < 2000 || t.Year() > 2999 {
			return time.Time{}
		}
		return t.Add(sinceMidnight).In(tz.Jakarta)
	}
	either := func(t time.Time) readings { return readings{t, t} }

	if p := yearFirst.FindStringSubmatch(date); p != nil {
		r = either(at(p[1]+p[4], number(p[2]+p[5]), number(p[3]+p[6])))
	} else if p := yearLast.FindStringSubmatch(date); p != nil {
		r = readings{at(p[3]+p[4], number(p[2]), number(p[1])), at(p[3]+p[4], number(p[1]), number(p[2]))}
	} else if p := dayThenName.FindStringSubmatch(date); p != nil {
		r = either(at(p[3], monthNamed(p[2]), number(p[1])))
	} else if p := nameThenDay.FindStringSubmatch(date); p != nil {
		r = either(at(p[3], monthNamed(p[1]), number(p[2])))
	}
	switch {
	case r != readings{}:
		return r, nil
	case serialNumber.MatchString(date):
		return r, fmt.Errorf("%s is a spreadsheet's count of days; format the column as dates, and save it again", quote(text))
	}
	return r, fmt.Errorf("%s is not a date such as 2027-01-31, in the years 2000 to 2999", quote(text))
}

func timeOfDay(hour, minute, second int, half string) (sinceMidnight time.Duration, fits bool) {
	fits = hour < 24 && minute < 60 && second < 60
	if half != "" {
		fits, hour = fits && hour >= 1 && hour <= 12, hour%12
	}
	if half == "pm" {
		hour += 12
	}
	return time.Duration((hour*60+minute)*60+second) * time.Second, fits
}

// zoneNamed takes what clockText matches, and returns nil for an impossible offset.
func zoneNamed(name string) *time.Location {
	switch name {
	case "", "wib":
		return tz.Jakarta
	case "z", "utc", "gmt":
		return time.UTC
	case "wita":
		name = "+08"
	case "wit":
		name = "+09"
	}
	hours, minutes := number(name[1:3]), number(strings.TrimPrefix(name[3:], ":"))
	if hours > 14 || minutes > 59 {
		return nil
	}
	return time.FixedZone("", number(name[:1]+"60")*(hours*60+minutes))
}

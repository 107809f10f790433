package rule

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/tz"
)

func TestAddIntervalsGoesByJakartasCalendar(t *testing.T) {
	local := time.Local
	t.Cleanup(func() { time.Local = local })
	time.Local = time.FixedZone("PST", -8*60*60)

	at := func(text string) time.Time {
		parsed, err := time.ParseInLocation("2006-01-02 15:04", text, tz.Jakarta)
		require.NoError(t, err)
		return parsed.Local()
	}
	for _, c := range []struct {
		from     string
		interval dana.Interval
		want     string
	}{
		{"2027-03-31 00:30", dana.Monthly(1), "2027-04-30 00:30"},
		{"2027-03-01 00:30", dana.Monthly(1), "2027-04-01 00:30"}, // February in UTC
		{"2027-01-31 23:59", dana.Monthly(1), "2027-02-28 23:59"},
		{"2028-01-30 06:00", dana.Monthly(1), "2028-02-29 06:00"},
		{"2028-02-29 06:00", dana.Monthly(12), "2029-02-28 06:00"},
		{"2099-11-30 12:00", dana.Monthly(3), "2100-02-28 12:00"},
		{"2027-12-31 12:00", dana.Monthly(1), "2028-01-31 12:00"},
		{"2028-02-22 12:00", dana.Interval{Unit: dana.IntervalWeekly, Count: 2}, "2028-03-07 12:00"},
		{"2028-02-28 12:00", dana.Interval{Unit: dana.IntervalDaily, Count: 2}, "2028-03-01 12:00"},
	} {
		assert.Equal(t, at(c.want).UTC(), AddIntervals(at(c.from), c.interval, 1), c.from)
	}

	for to, want := range map[string]int{"2027-02-28 09:00": 1, "2027-03-03 09:00": 1, "2027-04-30 09:00": 3, "2028-01-31 09:00": 12, "2027-02-15 09:00": 0, "2027-01-31 09:01": 0} {
		assert.Equal(t, want, wholeMonths(at("2027-01-31 09:00"), at(to)), to)
	}
}

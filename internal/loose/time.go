package loose

import (
	"strconv"
	"strings"
	"time"
)

// Jakarta is DANA's zone. It is fixed, so that neither TZ nor missing tzdata matters.
var Jakarta = time.FixedZone("WIB", 7*60*60)

// Time is a [ZonedTime], or a time without a zone, which is taken for Jakarta's.
type Time struct{ time.Time }

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Time) UnmarshalJSON(data []byte) error {
	raw, err := unquote(data)
	text := strings.TrimSpace(string(raw))
	if t.Time = zoned(text); t.IsZero() && text != "" {
		t.Time = inJakarta(text)
	}
	return err
}

// ZonedTime is a time with its offset, or epoch seconds or milliseconds. Anything
// else reads as the zero time: an odd timestamp must neither hide that a payment
// succeeded, nor pass for another time.
type ZonedTime struct{ time.Time }

// UnmarshalJSON implements [json.Unmarshaler].
func (t *ZonedTime) UnmarshalJSON(data []byte) error {
	raw, err := unquote(data)
	t.Time = zoned(strings.TrimSpace(string(raw)))
	return err
}

func zoned(text string) time.Time {
	if !strings.Contains(text, ":") {
		return epoch(text)
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02 15:04:05Z07:00"} {
		// With time.Parse the result's Location would depend on TZ.
		t, err := time.ParseInLocation(layout, text, time.UTC)
		if _, offset := t.Zone(); err == nil && max(offset, -offset) < 24*60*60 { // or JSON could not store it
			return t
		}
	}
	return time.Time{}
}

// epoch tells seconds from milliseconds by their digits, which holds from 2001 on.
func epoch(text string) (t time.Time) {
	n, _ := strconv.ParseInt(text, 10, 64)
	switch {
	case n >= 1e12 && n < 1e13:
		t = time.UnixMilli(n)
	case n >= 1e9 && n < 1e10:
		if hour, err := time.Parse("2006010215", text); err == nil && plausible(hour) {
			return time.Time{} // it may as well be a day and an hour
		}
		t = time.Unix(n, 0)
	}
	if !plausible(t) {
		return time.Time{}
	}
	return t.UTC()
}

func inJakarta(text string) time.Time {
	for _, layout := range []string{"2006-01-02T15:04:05", time.DateTime, "20060102150405"} {
		if t, err := time.ParseInLocation(layout, text, Jakarta); err == nil && plausible(t) {
			return t
		}
	}
	return time.Time{}
}

// plausible keeps digits that only happen to parse from passing for a time.
func plausible(t time.Time) bool { return t.Year() >= 2000 && t.Year() < 2200 }

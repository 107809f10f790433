package dana

import "time"

// jakarta is a fixed zone, so that neither TZ nor missing tzdata matters.
var jakarta = time.FixedZone("WIB", 7*60*60)

// wireTime writes t as DANA wants it, and the zero time as nothing.
func wireTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(jakarta).Format(time.RFC3339)
}

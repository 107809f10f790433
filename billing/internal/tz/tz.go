// Package tz has the one time zone of the engine and its tools.
package tz

import "time"

// Jakarta is the zone in which periods are counted, times are shown, and a time that
// names no zone is read. It is also assumed to be that of the dates in DANA's history.
// It has no daylight saving time, so neither TZ nor missing zone data matters.
var Jakarta = time.FixedZone("WIB", 7*60*60)

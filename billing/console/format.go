package console

import (
	"crypto/sha256"
	"fmt"
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/billing/internal/tz"
)

var formats = template.FuncMap{
	"style":    func() template.CSS { return template.CSS(style) }, //nolint:gosec // It is the embedded file.
	"link":     link,
	"date":     date,
	"time":     dateAndTime,
	"period":   period,
	"interval": interval,
	"count":    tools.Count,
	"duration": duration,
	"sentence": sentence,
	"words":    func(name any) string { return words(fmt.Sprint(name)) },
	"tone":     func(name any) string { return tones[fmt.Sprint(name)] },
}

// tones are the colours of states and events. The others are grey.
var tones = map[string]string{
	"active": "good", "paid": "good", "accepted": "good",
	"pending": "warn", "paused": "warn", "scheduled": "info", "failed": "bad",

	string(billing.EventPaid): "good", string(billing.EventAccessBegan): "good", string(billing.EventRefunded): "info",
	string(billing.EventPending): "warn", string(billing.EventDeclined): "warn", string(billing.EventNeedsRebinding): "warn",
	string(billing.EventFailed): "bad", string(billing.EventRefundFailed): "bad", string(billing.EventFlagged): "bad",
	string(billing.EventAccessLapsed): "bad",
}

// link returns a URL that keeps the page's path, from names and values. It leaves
// out empty values.
func link(pairs ...string) string {
	query := make(url.Values)
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return "?" + query.Encode()
}

func date(t time.Time) string { return t.In(tz.Jakarta).Format("2 Jan 2006") }

func dateAndTime(t time.Time) string { return t.In(tz.Jakarta).Format("2 Jan 2006, 15:04") }

// period returns "" for an invoice whose period is not known.
func period(inv billing.Invoice) string {
	switch start, end := inv.PeriodStart.In(tz.Jakarta), inv.PeriodEnd.In(tz.Jakarta); {
	case start.IsZero() || end.IsZero():
		return ""
	case start.Year() == end.Year():
		return start.Format("2 Jan") + " – " + date(end)
	default:
		return date(start) + " – " + date(end)
	}
}

var units = map[dana.IntervalUnit]string{dana.IntervalMonthly: "month", dana.IntervalWeekly: "week", dana.IntervalDaily: "day"}

func interval(i dana.Interval) string {
	switch unit := units[i.Unit]; {
	case unit == "":
		return "a cycle"
	case i.Count == 1:
		return "a " + unit
	default:
		return "every " + tools.Count(i.Count, unit)
	}
}

func duration(d time.Duration) string {
	switch {
	case d >= 48*time.Hour:
		return tools.Count(int(d.Hours()/24), "day")
	case d >= 2*time.Hour:
		return tools.Count(int(d.Hours()), "hour")
	case d >= 2*time.Minute:
		return tools.Count(int(d.Minutes()), "minute")
	}
	return tools.Count(int(d.Seconds()), "second")
}

var separators = strings.NewReplacer("_", " ", ".", " ")

// words turns a name such as "invoice.paid" into "Invoice paid".
func words(name string) string { return capital(separators.Replace(name)) }

func capital(text string) string {
	if first, size := utf8.DecodeRuneInString(text); size > 0 {
		return string(unicode.ToUpper(first)) + text[size:]
	}
	return ""
}

func sentence(text string) string { return capital(strings.TrimSuffix(text, ".")) + "." }

var methodPrefix = regexp.MustCompile(`^billing: (\w+: )?`)

func errorSentence(err error) string { return sentence(methodPrefix.ReplaceAllString(err.Error(), "")) }

// rupiahPattern relies on rupiah never having three decimals.
var rupiahPattern = regexp.MustCompile(`^(?i:Rp\.?|IDR)?\s*(\d+|[1-9]\d{0,2}(?:[.,]\d{3})+)(?:[.,](\d\d))?$`)

// parseRupiah reads 25000, 25.000, 25,000 and Rp25.000,00 alike.
func parseRupiah(text string) (dana.Money, bool) {
	parts := rupiahPattern.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return dana.Money{}, false
	}
	whole := strings.NewReplacer(".", "", ",", "").Replace(parts[1])
	amount, err := dana.ParseMoney(whole+"."+(parts[2] + "00")[:2], "IDR")
	return amount, err == nil && amount.Minor > 0
}

func digest(parts ...string) string {
	return fmt.Sprintf("%.16x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

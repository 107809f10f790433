package dana

import (
	"fmt"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/dana/dana/internal/loose"
)

const (
	maxID     = 64
	maxToken  = 512
	maxURL    = 2048
	unlimited = 0 // no limit is documented
)

// problems collects what is wrong with a request or a config, so that one error
// names every bad field. It never quotes free text, which may be a secret.
type problems []string

func (p problems) String() string { return strings.Join(p, "; ") }

func (p *problems) add(field, format string, args ...any) {
	*p = append(*p, field+" "+fmt.Sprintf(format, args...))
}

func (p *problems) required(field, value string, limit int) {
	if strings.TrimSpace(value) == "" {
		p.add(field, "is required")
		return
	}
	p.optional(field, value, limit)
}

func (p *problems) optional(field, value string, limit int) {
	if !utf8.ValidString(value) {
		p.add(field, "is not valid UTF-8")
	} else if n := utf8.RuneCountInString(value); limit != unlimited && n > limit {
		p.add(field, "has %d characters, more than %d", n, limit)
	}
}

// credential checks a required value that must fit an HTTP header. It catches
// the newline that comes along when a secret is read from a file.
func (p *problems) credential(field, value string, limit int) {
	before := len(*p)
	p.required(field, value, limit)
	if len(*p) == before && (value != strings.TrimSpace(value) || strings.ContainsFunc(value, isControl)) {
		p.add(field, "has a line break, a control character or surrounding space")
	}
}

func isControl(r rune) bool { return r < ' ' || r == 0x7f }

// oneOf checks that exactly one of the fields, each an id, is given.
func (p *problems) oneOf(fields []string, values ...string) {
	given := 0
	for i, value := range values {
		if value != "" {
			given++
			p.required(fields[i], value, maxID)
		}
	}
	if given != 1 {
		p.add("exactly one of", "%s is required", strings.Join(fields, ", "))
	}
}

func (p *problems) amount(field string, m Money) {
	switch {
	case m == Money{}:
		p.add(field, "is required")
	case m.Currency == overflowed:
		p.add(field, "overflows 64 bits of minor units")
	case currencyNumbers[m.Currency] == "":
		p.add(field, "has currency %.8q, not IDR, HKD or USD", m.Currency)
	case m.Minor <= 0:
		p.add(field, "must be positive")
	}
}

// webURL checks an optional http or https URL.
func (p *problems) webURL(field, value string) {
	p.optional(field, value, maxURL)
	if u, err := url.Parse(value); value != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		p.add(field, "must be a URL that starts with https:// or http://")
	}
}

// time checks that an optional time can be written in RFC 3339.
func (p *problems) time(field string, t time.Time) {
	if year := t.In(loose.Jakarta).Year(); year < 1 || year > 9999 {
		p.add(field, "is outside the years 1 to 9999")
	}
}

func (p *problems) notNegative(field string, n int64) {
	if n < 0 {
		p.add(field, "must not be negative")
	}
}

// agrees reports whether a reply's member is absent or is the expected one.
func agrees[S ~string](got S, want string) bool { return got == "" || string(got) == want }

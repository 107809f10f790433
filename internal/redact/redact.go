// Package redact makes text from a server safe to print.
package redact

import (
	"errors"
	"strconv"
	"strings"
	"unicode"
)

// Mask stands in for a secret.
const Mask = "[redacted]"

// Line returns text on one line with every secret masked, whether it appears
// as it is, quoted or URL-encoded.
func Line[S ~string](text string, secrets ...S) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, hide(text, secrets))
}

func hide[S ~string](text string, secrets []S) string {
	for _, secret := range secrets {
		if secret != "" && len(secret) <= len(text) {
			text = string(replace([]byte(text), string(secret)))
		}
	}
	return text
}

// Short is [Line] cut to 512 bytes, for text whose length a server chooses.
func Short[S ~string](text string, secrets ...S) string {
	return cut(Line(text, secrets...), 512)
}

// minDistinct is the length below which a secret may be part of an id or an
// amount by chance.
const minDistinct = 12

// JSON returns data with every secret masked that is too long to be there by
// chance. It copies data only when it finds one.
func JSON[S ~string](data []byte, secrets ...S) []byte {
	for _, secret := range secrets {
		if len(secret) >= minDistinct {
			data = replace(data, string(secret))
		}
	}
	return data
}

// Error returns an error whose text is [Line] of err's, cut to a length that suits
// a log. It wraps err, unless that shows a secret: error trackers print every
// error of a chain. [errors.Is] sees err either way.
func Error[S ~string](err error, secrets ...S) error {
	if err == nil {
		return nil
	}
	raw := err.Error()
	text := hide(raw, secrets)
	return &masked{cut(Line[S](text), 4096), err, text != raw}
}

type masked struct {
	text   string
	err    error
	sealed bool
}

func (m *masked) Error() string        { return m.text }
func (m *masked) GoString() string     { return strconv.Quote(m.text) }
func (m *masked) Is(target error) bool { return m.sealed && errors.Is(m.err, target) }

func (m *masked) Unwrap() error {
	if m.sealed {
		return nil
	}
	return m.err
}

func cut(text string, limit int) string {
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return text
}

// Package redact makes text from a server safe to print.
package redact

import (
	"bytes"
	"net/url"
	"strconv"
	"strings"
	"unicode"
)

// Mask stands in for a secret.
const Mask = "[redacted]"

// Line returns text on one line with every secret masked, whether it appears
// as it is, quoted or URL-encoded.
func Line[S ~string](text string, secrets ...S) string {
	for _, s := range secrets {
		secret := string(s)
		if secret == "" || len(secret) > len(text) {
			continue
		}
		text = strings.ReplaceAll(text, secret, Mask)
		if encoded := url.QueryEscape(secret); encoded != secret {
			quoted := strconv.Quote(secret)
			quoted = quoted[1 : len(quoted)-1]
			for _, form := range []string{encoded, quoted, strings.ReplaceAll(quoted, "/", `\/`)} {
				text = strings.ReplaceAll(text, form, Mask)
			}
		}
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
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
		if len(secret) >= minDistinct && bytes.Contains(data, []byte(secret)) {
			data = bytes.ReplaceAll(data, []byte(secret), []byte(Mask))
		}
	}
	return data
}

// Error returns an error that wraps err and whose text is [Line] of err's, cut
// to a length that suits a log.
func Error[S ~string](err error, secrets ...S) error {
	if err == nil {
		return nil
	}
	return &masked{cut(Line(err.Error(), secrets...), 4096), err}
}

type masked struct {
	text string
	err  error
}

func (m *masked) Error() string    { return m.text }
func (m *masked) GoString() string { return strconv.Quote(m.text) }
func (m *masked) Unwrap() error    { return m.err }

func cut(text string, limit int) string {
	if len(text) > limit {
		return strings.ToValidUTF8(text[:limit], "") + "…"
	}
	return text
}

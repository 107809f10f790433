package redact

import (
	"bytes"
	"strconv"
	"strings"
)

// replace masks secret in data, also where any of its characters is escaped as in
// JSON, Go or a URL. Encoders differ in which characters they escape. It copies
// data only when it finds the secret.
func replace(data []byte, secret string) []byte {
	if bytes.Contains(data, []byte(secret)) { // even if it looks like an escape itself
		data = bytes.ReplaceAll(data, []byte(secret), []byte(Mask))
	}
	// Most data holds nothing that could be an escape.
	if bytes.IndexByte(data, '%') < 0 && bytes.IndexByte(data, '\\') < 0 && !strings.Contains(secret, " ") {
		return data
	}
	var out []byte
	var copied int
	for i := 0; i < len(data); i++ {
		if c := data[i]; c != secret[0] && c != '%' && c != '\\' && c != '+' {
			continue
		}
		if n := max(spelled(data[i:], secret, false), spelled(data[i:], secret, true)); n > 0 {
			out = append(append(out, data[copied:i]...), Mask...)
			copied = i + n
			i = copied - 1
		}
	}
	if out == nil {
		return data
	}
	return append(out, data[copied:]...)
}

// spelled returns how many bytes at the start of data spell secret, or 0. Only
// in a URL is a percent sign of the secret itself escaped.
func spelled(data []byte, secret string, inURL bool) (n int) {
	for _, want := range []byte(secret) {
		switch c, size := unescape(data[n:]); {
		case size > 0 && c == want && (inURL || want != '%'):
			n += size
		case n < len(data) && data[n] == want:
			n++
		default:
			return 0
		}
	}
	return n
}

// unescape reads an escape at the start of data. The size is 0 if there is none.
func unescape(data []byte) (c byte, size int) {
	if bytes.HasPrefix(data, []byte("+")) {
		return ' ', 1
	}
	for _, prefix := range []string{"%", `\x`, `\u00`} {
		if size = len(prefix) + 2; len(data) >= size && string(data[:len(prefix)]) == prefix {
			if n, err := strconv.ParseUint(string(data[len(prefix):size]), 16, 8); err == nil {
				return byte(n), size
			}
		}
	}
	if len(data) >= 2 && data[0] == '\\' {
		if i := strings.IndexByte(`"\/nrt`, data[1]); i >= 0 {
			return "\"\\/\n\r\t"[i], 2
		}
	}
	return 0, 0
}

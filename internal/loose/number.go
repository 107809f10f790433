package loose

import (
	"fmt"
	"strconv"
	"strings"
)

// Number is an amount as text, which may have come quoted or bare.
type Number struct {
	// Text is a string's content, or a bare number as it is written.
	Text string
	// Bare says that it is a JSON number, in which a point is a decimal point.
	Bare bool
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(data []byte) error {
	text, err := unquote(data)
	*n = Number{string(text), len(data) > 0 && data[0] >= '0' && data[0] <= '9'}
	return err
}

// maxExponent is far beyond any amount, and keeps 1e999999999 from filling memory.
const maxExponent = 30

// Plain returns a bare number exactly, without an exponent or zeros at the end of
// its fraction: 2.5E6 and 2500000.0 are both "2500000". It leaves a string alone.
func (n Number) Plain() (string, error) {
	if !n.Bare || !strings.ContainsAny(n.Text, ".eE") {
		return n.Text, nil
	}
	mantissa, exponent, scaled := strings.Cut(strings.ToLower(n.Text), "e")
	shift, err := strconv.Atoi(exponent)
	if scaled && (err != nil || shift > maxExponent || shift < -maxExponent) {
		return "", fmt.Errorf("has an exponent beyond %d", maxExponent)
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	padding := strings.Repeat("0", maxExponent)
	digits, point := padding+whole+fraction+padding, maxExponent+len(whole)+shift
	if whole = strings.TrimLeft(digits[:point], "0"); whole == "" {
		whole = "0"
	}
	return strings.TrimSuffix(whole+"."+strings.TrimRight(digits[point:], "0"), "."), nil
}

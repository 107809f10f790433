package loose

import (
	"errors"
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

// IsFloat reports a bare number that is written with a fraction or an exponent.
func (n Number) IsFloat() bool { return n.Bare && strings.ContainsAny(n.Text, ".eE") }

// maxExponent is far beyond any amount, and keeps 1e999999999 from filling memory.
const maxExponent = 30

// Plain returns a bare number exactly, without an exponent or zeros at the end of
// its fraction: 2.5E6 and 2500000.0 are both "2500000". It leaves a string alone.
func (n Number) Plain() (string, error) {
	if !n.IsFloat() {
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

// MajorUnits reads a SNAP or card amount, with or without a point, as hundredths.
type MajorUnits int64

// UnmarshalJSON implements [json.Unmarshaler].
func (m *MajorUnits) UnmarshalJSON(data []byte) error {
	var number Number
	if err := number.UnmarshalJSON(data); err != nil || number.Text == "" {
		return err
	}
	var minor int64
	text, err := number.Plain()
	if err == nil {
		minor, err = Hundredths(text)
	}
	if err != nil {
		return fmt.Errorf("amount %q %w", number.Text, err)
	}
	*m = MajorUnits(minor)
	return nil
}

// Hundredths turns a decimal into hundredths. Its errors continue a sentence
// whose subject is the text.
func Hundredths(text string) (int64, error) {
	whole, fraction, hasPoint := strings.Cut(text, ".")
	switch {
	case strings.HasPrefix(text, "-"):
		return 0, errors.New("is negative")
	case strings.Contains(text, ",") || strings.Contains(fraction, "."):
		return 0, errors.New("has separators; write digits with at most one decimal point, as in 10000.50")
	case !IsDigits(whole) || hasPoint && !IsDigits(fraction):
		return 0, errors.New("is not a plain decimal such as 10000.50")
	case len(fraction) == 3 && len(whole) <= 3 && whole[0] != '0':
		return 0, errors.New("is ambiguous: the point may separate thousands or start three decimals; write no separators and at most two decimals")
	case len(fraction) > 2:
		return 0, errors.New("has more than two decimals")
	}
	minor, err := strconv.ParseInt(whole+fraction+"00"[len(fraction):], 10, 64)
	if err != nil {
		return 0, errors.New("overflows 64 bits of minor units")
	}
	return minor, nil
}

// IsDigits reports whether text is one or more ASCII digits.
func IsDigits(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

package rule

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dana/dana"
)

// IDR is the only currency that the engine bills.
const IDR = "IDR"

// The most characters that a value may have.
const (
	MaxID   = 64  // DANA's limit
	MaxText = 512 // for a title, a token, a note or a customer's id
)

// FieldError is an [ErrInvalid] that names the field at fault.
type FieldError struct{ Field, Problem string }

func (e *FieldError) Error() string { return fmt.Sprintf("%v: %s %s", ErrInvalid, e.Field, e.Problem) }

// Unwrap returns [ErrInvalid].
func (e *FieldError) Unwrap() error { return ErrInvalid }

func invalid(field, format string, args ...any) error {
	return &FieldError{field, fmt.Sprintf(format, args...)}
}

// RequireText validates a required value. It never quotes one, which may be a secret.
func RequireText(field, value string, limit int) error {
	switch {
	case strings.TrimSpace(value) == "":
		return invalid(field, "is required")
	case value != Storable(value):
		return invalid(field, "has a NUL or is not UTF-8")
	case utf8.RuneCountInString(value) > limit:
		return invalid(field, "has more than %d characters", limit)
	}
	return nil
}

// OptionalText is [RequireText] for a value that may be empty.
func OptionalText(field, value string, limit int) error {
	if value == "" {
		return nil
	}
	return RequireText(field, value, limit)
}

func optionalAmount(field string, m dana.Money) error {
	if m != (dana.Money{}) && (m.Currency != IDR || m.Minor <= 0) {
		return invalid(field, "must be a positive amount in IDR, not %v", m)
	}
	return nil
}

// Storable replaces what PostgreSQL does not take as text.
func Storable(text string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(text, "\uFFFD"), "\x00", "\uFFFD")
}

// Rupiah returns so many hundredths of a rupiah, and the zero Money for none.
func Rupiah(minor int64) dana.Money {
	if minor == 0 {
		return dana.Money{}
	}
	return dana.Money{Minor: minor, Currency: IDR}
}

// sameAmount allows for a history that leaves an amount out, or gives it in whole
// rupiah, which DANA's pages do not rule out.
func sameAmount(shown, billed dana.Money) bool {
	return shown == dana.Money{} || shown == billed || dana.IDR(shown.Minor) == billed && shown.Currency == IDR
}

// Digest returns 64 hexadecimal digits that stand for the parts.
func Digest(parts ...string) string {
	hash := sha256.New()
	for _, part := range parts {
		fmt.Fprintf(hash, "%d:%s", len(part), part)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

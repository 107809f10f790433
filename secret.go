package dana

import (
	"fmt"
	"io"
	"log/slog"

	"github.com/dana/dana/internal/redact"
)

// Secret is a credential. It prints as "[redacted]" when it, or a value of this
// package that holds it, is passed to fmt or slog. string(s) gives its value.
//
// JSON keeps a Secret whole, so that it can be stored. For that reason slog's
// JSON handler shows one that is inside a struct, slice or map of your own, and
// fmt shows one in an unexported field: log the SDK's values themselves.
type Secret string

// Format implements [fmt.Formatter]. An empty Secret prints as nothing.
func (s Secret) Format(f fmt.State, _ rune) {
	if s != "" {
		_, _ = io.WriteString(f, redact.Mask)
	}
}

// LogValue implements [slog.LogValuer], hiding the secret.
func (s Secret) LogValue() slog.Value { return printed(s) }

// Secrets is a list of credentials, each as well hidden as a [Secret].
type Secrets []Secret

// LogValue implements [slog.LogValuer], hiding the secrets.
func (s Secrets) LogValue() slog.Value { return printed(s) }

// Raw is JSON as a gateway sent it, for members that this package does not
// model. It may hold secrets, so fmt and slog show only its length.
type Raw []byte

// Format implements [fmt.Formatter], showing only the length.
func (r Raw) Format(f fmt.State, _ rune) { _, _ = fmt.Fprintf(f, "[%d bytes]", len(r)) }

// LogValue implements [slog.LogValuer], showing only the length.
func (r Raw) LogValue() slog.Value { return printed(r) }

// printed is the LogValue of everything that holds a Secret. It keeps slog's
// JSON handler from marshalling v, which would show the secret.
func printed(v any) slog.Value { return slog.StringValue(fmt.Sprintf("%+v", v)) }

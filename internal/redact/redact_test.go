package redact_test

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/internal/redact"
)

func TestEverySpellingIsMasked(t *testing.T) {
	const base64, odd = "/secret+token/==", "100%25 \"odd\"\\\\\n\x01é"
	for spelling, secret := range map[string]string{
		base64:                            base64,
		`\/secret+token\/==`:              base64,
		`/secret\u002Btoken/\u003d\u003d`: base64,
		`%2fsecret%2btoken/%3D=`:          base64,
		url.QueryEscape(base64):           base64,
		odd:                               odd,
		url.QueryEscape(odd):              odd,
		url.PathEscape(odd):               odd,
	} {
		text, want := "a="+spelling+spelling+"&b=%", "a=[redacted][redacted]&b=%"
		assert.Equal(t, want, redact.Line(text, secret), spelling)
		assert.Equal(t, want, string(redact.JSON([]byte(text), secret)), spelling)
	}
	assert.Equal(t, `"[redacted]"`, redact.Line(strconv.Quote(odd), odd))

	const nearly = `%zz \u00 \/secret+token\/= /secret+token/=\`
	assert.Equal(t, nearly, redact.Line(nearly, base64))
}

func TestErrorUnwrapsOnlyWithoutASecret(t *testing.T) {
	for text, unwraps := range map[string]bool{"token": false, "other": true} {
		err := redact.Error(fmt.Errorf("%s: %w", text, context.Canceled), "token")
		require.ErrorIs(t, err, context.Canceled)
		assert.Equal(t, unwraps, errors.Unwrap(err) != nil)
		assert.NotContains(t, err.Error(), "token")
	}
}

package transport

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestBackoffDoublesWithFullJitter(t *testing.T) {
	for n, ceiling := range map[int]time.Duration{1: 100, 2: 200, 4: 800, 5: 1000, 64: 1000, 1000: 1000} {
		low, high := ceiling, time.Duration(0)
		for range 2000 {
			d := Backoff(n, 100, 1000, 0)
			low, high = min(low, d), max(high, d)
		}
		assert.Less(t, low, ceiling/10)
		assert.Greater(t, high, ceiling*9/10)
		assert.Less(t, high, ceiling)
	}
	assert.Equal(t, time.Duration(700), Backoff(1, 100, 1000, 700))
	assert.Equal(t, time.Duration(1000), Backoff(1, 100, 1000, time.Hour))
}

func TestRetryAfter(t *testing.T) {
	for header, want := range map[string]time.Duration{"": 0, "2": 2 * time.Second, "-1": 0, "soon": 0, "Wed, 01 Jan 2020 00:00:00 GMT": 0} {
		assert.Equal(t, want, retryAfter(header), header)
	}
	assert.InDelta(t, 60, retryAfter(time.Now().Add(time.Hour).UTC().Format(http.TimeFormat)).Minutes(), 1)
	assert.Positive(t, retryAfter("18446744073709551615"))
}

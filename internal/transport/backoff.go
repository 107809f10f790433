package transport

import (
	"context"
	"math"
	"math/rand/v2"
	"net/http"
	"strconv"
	"time"
)

// Backoff returns the wait after the nth attempt: a random time below base
// doubled n-1 times, or the server's retryAfter if longer, and at most limit.
func Backoff(n int, base, limit, retryAfter time.Duration) time.Duration {
	ceiling := limit
	if base <= limit>>(n-1) {
		ceiling = base << (n - 1)
	}
	return min(max(rand.N(ceiling), retryAfter), limit) //nolint:gosec // Jitter is no secret.
}

// Sleep waits for d, or returns ctx's error as soon as ctx ends.
func Sleep(ctx context.Context, d time.Duration) error {
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-ctx.Done():
	case <-timer.C:
	}
	return ctx.Err()
}

// retryAfter reads a Retry-After header, in seconds or as a date.
func retryAfter(header string) time.Duration {
	if header == "" {
		return 0
	}
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, math.MaxInt32)) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return max(time.Until(date), 0)
	}
	return 0
}

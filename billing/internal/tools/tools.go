// Package tools has the helpers that the command, the console and the export share.
package tools

import (
	"context"
	"fmt"
	"time"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tz"
)

// Collect returns every item of a listing, or none and an error.
func Collect[T any](ctx context.Context, list func(context.Context, billing.Query) (billing.Page[T], error), q billing.Query) (items []T, _ error) {
	for item, err := range billing.All(ctx, list, q) {
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	return items, nil
}

// Count returns a number with its noun, such as "1 flag" or "2 flags".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// DateTime writes a time in Jakarta's zone, and returns "" for the zero time.
func DateTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.In(tz.Jakarta).Format(time.DateTime)
}

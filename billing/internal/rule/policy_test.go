package rule

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestRetriesHaveRepeatableJitter(t *testing.T) {
	t.Parallel()
	p := &Policy{MinWait: 30 * time.Second, MaxWait: time.Hour}
	waits := map[time.Duration]bool{}
	for i := range 100 {
		wait := func(now time.Time) time.Duration {
			return p.NextTry(fmt.Sprint(i), now.Add(-5*time.Hour), now).Sub(now)
		}
		got := wait(time.Unix(1e9, 0))
		assert.Equal(t, got, wait(time.Unix(2e9, 0)), "it does not depend on when a test starts")
		assert.InDelta(t, 54, got.Minutes(), 6)
		waits[got] = true
	}
	assert.Greater(t, len(waits), 90)
}

func TestNextCheckIsNeverLaterThanCheckEvery(t *testing.T) {
	t.Parallel()
	p := &Policy{CheckEvery: 24 * time.Hour}
	sub := &Subscription{ID: "sub-1", CreatedTime: time.Unix(1e9, 0)}
	for hours := -50; hours < 100; hours++ {
		now := sub.CreatedTime.Add(time.Duration(hours) * time.Hour)
		next := p.nextCheck(sub, now)
		assert.WithinRange(t, next, now.Add(time.Millisecond), now.Add(p.CheckEvery))
		assert.Equal(t, next.Add(p.CheckEvery), p.nextCheck(sub, next))
	}
}

package rule

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// Policy is the part of billing.Policy that decisions depend on, with its defaults
// filled in.
type Policy struct {
	MinWait, MaxWait    time.Duration
	RetrySchedule       []time.Duration
	RetryFor            time.Duration
	ReviewAfter         time.Duration
	CheckEvery          time.Duration
	Grace               time.Duration
	CancelAfterFailures int
	MinPrice            dana.Money
	// GuardPeriods holds a cycle whose period is paid or over.
	GuardPeriods bool
}

// NextTry waits as long again as the trouble has lasted, which doubles each time.
// It takes up to a fifth off, by the row's id and the length of the trouble, so
// that rows which failed together do not come back together.
func (p *Policy) NextTry(id string, since, now time.Time) time.Time {
	lasted := now.Sub(since)
	wait := min(max(lasted, p.MinWait), p.MaxWait)
	wait -= share(fmt.Sprint(id, lasted), wait/5)
	return now.Add(max(wait.Truncate(time.Millisecond), time.Millisecond))
}

// nextCheck returns the first of a subscription's regular checks after now. They
// are CheckEvery apart, and each subscription has its own offset.
func (p *Policy) nextCheck(sub *Subscription, now time.Time) time.Time {
	every := max(p.CheckEvery.Truncate(time.Millisecond), time.Millisecond)
	offset := share(sub.ID, every).Truncate(time.Millisecond)
	sinceLast := (now.Sub(sub.CreatedTime)%every - offset + 2*every) % every
	return now.Add(every - sinceLast)
}

// share returns a part of whole that looks random, and is the same for the same key.
func share(key string, whole time.Duration) time.Duration {
	sum := sha256.Sum256([]byte(key))
	return time.Duration(float64(whole) * float64(binary.BigEndian.Uint32(sum[:])) / (1 << 32))
}

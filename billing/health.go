package billing

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana/billing/internal/store"
)

// Health is how the engine is doing, on all instances together.
type Health struct {
	// Problems is empty if all is well. Its sentences are for people, and may be reworded.
	Problems []string

	// OverdueWork counts the rows whose work is more than five minutes late, and
	// OverdueFor is how late the oldest is. Either no instance runs, or they are behind.
	OverdueWork int
	OverdueFor  time.Duration
	// UndeliveredEvents counts the events that [Config.OnEvent] has not taken, and
	// UndeliveredFor is the age of the oldest. That is a problem after five minutes.
	UndeliveredEvents int
	UndeliveredFor    time.Duration
	// Flags counts the open flags of each kind that has any, the engine's own included.
	// Each is a problem.
	Flags map[FlagKind]int
}

// tolerableDelay is how late work or an event may be, as during a deploy.
const tolerableDelay = 5 * time.Minute

// Health reads the database alone, so any process can ask. It reads only the rows
// that it counts, which makes it cheap enough for a probe every few seconds.
func (e *Engine) Health(ctx context.Context) (Health, error) {
	now := e.Now()
	overdue, errWork := e.store.Overdue(ctx, now.Add(-tolerableDelay))
	if errWork != nil { // the database may be silent, so do not wait for it again
		return Health{}, wrap("Health", errWork)
	}
	undelivered, errEvents := e.store.Undelivered(ctx)
	flags, errFlags := store.CountFlags[FlagKind](ctx, e.store)
	if err := errors.Join(errEvents, errFlags); err != nil {
		return Health{}, wrap("Health", err)
	}
	h := Health{OverdueWork: overdue.Count, UndeliveredEvents: undelivered.Count, Flags: flags}
	if overdue.Count > 0 {
		h.OverdueFor = now.Sub(overdue.Since)
	}
	if undelivered.Count > 0 {
		h.UndeliveredFor = max(now.Sub(undelivered.Since), 0)
	}
	h.Problems = h.problems()
	return h, nil
}

func (h *Health) problems() (problems []string) {
	if h.Flags[FlagGateway] > 0 {
		problems = append(problems, "DANA is down, or denies what it ought to know, so the engine is waiting.")
	}
	if h.OverdueWork > 0 {
		problems = append(problems, fmt.Sprintf("Work is overdue by %v (%d waiting); check that an instance is running.", h.OverdueFor.Truncate(time.Second), h.OverdueWork))
	}
	if h.UndeliveredFor > tolerableDelay {
		problems = append(problems, fmt.Sprintf("Events have been undelivered for %v (%d waiting).", h.UndeliveredFor.Truncate(time.Second), h.UndeliveredEvents))
	}
	var counts []string
	for _, kind := range slices.Sorted(maps.Keys(h.Flags)) {
		if kind != FlagGateway {
			counts = append(counts, fmt.Sprint(h.Flags[kind], " ", kind))
		}
	}
	if len(counts) > 0 {
		problems = append(problems, "Flags are waiting for a person: "+strings.Join(counts, ", ")+".")
	}
	return problems
}

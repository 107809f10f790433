package billing

import (
	"context"
	"slices"
	"strings"
	"time"
)

// Events are delivered straight from their table, in batches, which costs a
// fraction of what a job for each would.

// bell wakes whoever waits on it, now or next.
type bell chan struct{}

func (b bell) ring() {
	select {
	case b <- struct{}{}:
	default:
	}
}

// delivery is the end of one call of OnEvent.
type delivery struct {
	*event
	failure error
}

// deliverEvents keeps as many calls of OnEvent going as it may, until ctx ends.
func (e *Engine) deliverEvents(ctx context.Context) {
	work := context.WithoutCancel(ctx)
	slots := e.policy.Workers
	ended, inHand := make(chan delivery, slots), 0
	poll := time.NewTicker(e.pollInterval())
	defer poll.Stop()
	for ctx.Err() == nil || inHand > 0 {
		var batch []delivery
		for len(ended) > 0 {
			batch = append(batch, <-ended)
		}
		inHand -= len(batch)
		err := e.recordDeliveries(work, batch)
		if err == nil && ctx.Err() == nil && inHand < slots {
			var claimed []*event
			claimed, err = e.claimEvents(work, slots-inHand)
			inHand += len(claimed)
			for _, row := range claimed {
				go func() {
					ended <- e.deliver(work, row)
					e.newEvents.ring()
				}()
			}
		}
		if err != nil {
			e.log.ErrorContext(ctx, "delivering events failed", "error", err)
		}

		select {
		case <-e.newEvents:
		case <-poll.C:
		case <-ctx.Done():
		}
		time.Sleep(2 * fetchCooldown) // lets a batch gather
	}
}

// deliverDue delivers the events that are due, one after another.
func (e *Engine) deliverDue(ctx context.Context) error {
	claimed, err := e.claimEvents(ctx, batchSize)
	if err != nil {
		return err
	}
	var batch []delivery
	for _, row := range claimed {
		batch = append(batch, e.deliver(ctx, row))
	}
	return e.recordDeliveries(ctx, batch)
}

// claimEvents puts off the oldest events that are due, for longer than a call can
// take. That keeps other instances away, and brings them back after a crash.
func (e *Engine) claimEvents(ctx context.Context, limit int) ([]*event, error) {
	s := e.read(ctx)
	claimed := events.query(s, `
		WITH due AS MATERIALIZED (SELECT position AS claimed FROM @events WHERE wake_at > 0 AND wake_at <= $2 ORDER BY wake_at, position LIMIT $3`+e.db.skipLocked+`)
		UPDATE @events SET wake_at = $1 WHERE position IN (SELECT claimed FROM due) RETURNING `+events.list,
		toMillis(s.now.Add(2*e.policy.Timeout)), toMillis(s.now), limit)
	slices.SortFunc(claimed, func(a, b *event) int { return strings.Compare(a.position, b.position) })
	return claimed, s.err
}

func (e *Engine) deliver(ctx context.Context, row *event) delivery {
	if e.config.OnEvent == nil {
		return delivery{event: row}
	}
	_, failure := callback(ctx, e.policy.Timeout, func(ctx context.Context, ev Event) (struct{}, error) {
		return struct{}{}, e.config.OnEvent(ctx, ev)
	}, row.Event)
	return delivery{row, failure}
}

// recordDeliveries never gives up on an event.
func (e *Engine) recordDeliveries(ctx context.Context, batch []delivery) error {
	s := e.read(ctx)
	var delivered []any
	for _, d := range batch {
		if d.failure == nil {
			delivered = append(delivered, d.position)
			continue
		}
		e.log.WarnContext(ctx, "OnEvent failed, and will be called again", "event", d.ID, "type", d.Type, "error", d.failure)
		s.exec(`UPDATE @events SET wake_at = $2 WHERE position = $1`, d.position, toMillis(e.policy.nextTry(d.Time, s.now)))
	}
	if len(delivered) > 0 {
		s.exec(`UPDATE @events SET wake_at = 0 WHERE position IN (`+marks(0, len(delivered))+`)`, delivered...)
	}
	return s.err
}

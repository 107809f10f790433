package billing

import (
	"context"
	"errors"
	"time"

	"github.com/dana/dana/billing/internal/sqldb"
	"github.com/dana/dana/billing/internal/store"
)

// Events are delivered straight from their table, in batches, which costs a
// fraction of what a job for each would.

// delivery is the end of one call of OnEvent.
type delivery struct {
	event   *store.Event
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
			var claimed []*store.Event
			claimed, err = e.claimEvents(work, slots-inHand)
			inHand += len(claimed)
			for _, row := range claimed {
				go func() {
					ended <- e.deliver(work, row)
					e.store.SignalEvents()
				}()
			}
		}
		if err != nil {
			e.log.ErrorContext(ctx, "delivering events failed", "error", err)
		}

		select {
		case <-e.store.NewEvents():
		case <-poll.C:
		case <-ctx.Done():
		}
		time.Sleep(2 * sqldb.FetchCooldown) // lets a batch gather
	}
}

// deliverDue delivers the events that are due, one after another.
func (e *Engine) deliverDue(ctx context.Context) error {
	claimed, err := e.claimEvents(ctx, 500)
	if err != nil {
		return err
	}
	var batch []delivery
	for _, row := range claimed {
		batch = append(batch, e.deliver(ctx, row))
	}
	return e.recordDeliveries(ctx, batch)
}

// claimEvents keeps other instances away for longer than a call of OnEvent can take.
func (e *Engine) claimEvents(ctx context.Context, limit int) ([]*store.Event, error) {
	return e.store.ClaimEvents(ctx, limit, 2*e.policy.Timeout)
}

func (e *Engine) deliver(ctx context.Context, event *store.Event) delivery {
	if e.config.OnEvent == nil {
		return delivery{event: event}
	}
	_, failure := callback(ctx, e.policy.Timeout, func(ctx context.Context, ev Event) (struct{}, error) {
		return struct{}{}, e.config.OnEvent(ctx, ev)
	}, eventFrom(event))
	return delivery{event, failure}
}

func (e *Engine) recordDeliveries(ctx context.Context, batch []delivery) (err error) {
	var delivered []*store.Event
	for _, d := range batch {
		if d.failure == nil {
			delivered = append(delivered, d.event)
			continue
		}
		e.log.WarnContext(ctx, "OnEvent failed, and will be called again", "event", d.event.ID, "type", d.event.Type, "error", d.failure)
		if err == nil { // or its claim runs out
			err = e.store.EventFailed(ctx, d.event)
		}
	}
	return errors.Join(err, e.store.EventsDelivered(ctx, delivered))
}

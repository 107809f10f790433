package store

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Event is a stored [rule.Event].
type Event struct {
	rule.Event
	ID       string
	Time     time.Time
	Operator string

	position string
	// wakeAt is the time of its next delivery, and zero once it is delivered.
	wakeAt time.Time
}

type operatorKey struct{}

// WithOperator returns a context whose changes store their events under a person's name.
func WithOperator(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, operatorKey{}, rule.Storable(name))
}

// insertEvents leaves each event to be delivered even without OnEvent, which the
// instance that runs may have.
func insertEvents(ctx context.Context, now time.Time, all []rule.Event) (inserts []sqldb.Statement, err error) {
	operator, _ := ctx.Value(operatorKey{}).(string)
	for _, e := range all {
		position, err := uuid.NewV7()
		if err != nil {
			return nil, err
		}
		row := Event{Event: e, ID: position.String(), Time: now, Operator: operator, position: position.String(), wakeAt: now}
		switch e.Type { // these ids survive restoring the database
		case rule.EventPaid:
			row.ID = rule.Digest(string(e.Type), e.SubscriptionID, e.TransactionID)[:32]
		case rule.EventRefunded:
			row.ID = rule.Digest(string(e.Type), e.OrderID)[:32]
		}
		values, err := events.Encode(&row)
		if err != nil {
			return nil, err
		}
		inserts = append(inserts, events.Insert(values))
	}
	return inserts, nil
}

func (w *writer) emit(ctx context.Context, all ...rule.Event) error {
	inserts, err := insertEvents(ctx, w.now, all)
	for i := 0; i < len(inserts) && err == nil; i++ {
		_, err = inserts[i].Run(ctx, w.tx)
		if all[i].Type == rule.EventFlagged {
			w.flagged = append(w.flagged, all[i])
		}
	}
	return err
}

// NewEvents receives a value when there may be events to deliver.
func (s *Store) NewEvents() <-chan struct{} { return s.newEvents }

// SignalEvents wakes whoever waits on [Store.NewEvents], now or next.
func (s *Store) SignalEvents() {
	select {
	case s.newEvents <- struct{}{}:
	default:
	}
}

// ClaimEvents returns the oldest events that are due, and puts them off for the
// lease. That keeps other instances away, and brings them back after a crash.
func (s *Store) ClaimEvents(ctx context.Context, limit int, lease time.Duration) ([]*Event, error) {
	now := s.Now()
	claimed, err := sqldb.Collect(ctx, s.db, events.Fields, `
		WITH due AS MATERIALIZED (SELECT position AS claimed FROM @events WHERE wake_at > 0 AND wake_at <= ? ORDER BY wake_at, position LIMIT ?`+s.db.SkipLocked()+`)
		UPDATE @events SET wake_at = ? WHERE position IN (SELECT claimed FROM due) RETURNING `+events.List(""),
		sqldb.ToMillis(now), limit, sqldb.ToMillis(now.Add(lease)))
	slices.SortFunc(claimed, func(a, b *Event) int { return strings.Compare(a.position, b.position) })
	return claimed, err
}

// EventsDelivered records that the shop has taken these events.
func (s *Store) EventsDelivered(ctx context.Context, delivered []*Event) error {
	if len(delivered) == 0 {
		return nil
	}
	positions := make([]any, len(delivered))
	for i, e := range delivered {
		positions[i] = e.position
	}
	_, err := s.db.Exec(ctx, `UPDATE @events SET wake_at = 0 WHERE position IN (`+sqldb.Marks(len(positions))+`)`, positions...)
	return err
}

// EventFailed sets an event's next delivery. No event is ever given up.
func (s *Store) EventFailed(ctx context.Context, e *Event) error {
	key := string(e.Type) + e.CustomerID + e.TransactionID // unlike its id, this is the same in each run of a test
	next := s.policy.NextTry(key, e.Time, s.Now())
	_, err := s.db.Exec(ctx, `UPDATE @events SET wake_at = ?, failed = TRUE WHERE position = ?`, sqldb.ToMillis(next), e.position)
	return err
}

// ReviewEvents raises or clears the engine's flag for an event that the shop keeps refusing.
func (s *Store) ReviewEvents(ctx context.Context) error {
	var failing, flagged bool
	_, err := s.db.QueryRow(ctx, `SELECT EXISTS (SELECT 1 FROM @events WHERE wake_at > 0 AND failed AND happened_at <= ?),
		EXISTS (SELECT 1 FROM @flags WHERE transaction_id = '' AND subscription_id = '' AND kind = ?)`,
		[]any{sqldb.ToMillis(s.Now().Add(-s.policy.ReviewAfter)), rule.FlagEvents}, &failing, &flagged)
	if err != nil || failing == flagged {
		return err
	}
	return s.transact(ctx, func(w *writer) error {
		if failing {
			return w.raise(ctx, rule.Flag{FlagKey: rule.FlagKey{Kind: rule.FlagEvents}, Reason: "Config.OnEvent keeps failing, so the shop has not heard of some events"})
		}
		return w.clearEngineFlag(ctx, rule.FlagEvents)
	})
}

// PruneEvents deletes the delivered events that are older than keep.
func (s *Store) PruneEvents(ctx context.Context, keep time.Duration) error {
	for {
		n, err := s.db.Exec(ctx, `DELETE FROM @events WHERE happened_at < ? AND position IN (SELECT position FROM @events WHERE wake_at = 0 ORDER BY position LIMIT ?)`,
			sqldb.ToMillis(s.Now().Add(-keep)), batchSize)
		if err != nil || n < batchSize {
			return err
		}
	}
}

package store

import (
	"context"
	"fmt"

	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// Raise stores a flag that belongs to no account, unless it is there already.
func (s *Store) Raise(ctx context.Context, f rule.Flag) error {
	return s.transact(ctx, func(w *writer) error { return w.raise(ctx, f) })
}

func (w *writer) raise(ctx context.Context, f rule.Flag) error {
	f.Time = w.now
	inserted, err := insertIfAbsent(ctx, w.tx, flags, &f)
	if !inserted {
		return err
	}
	return w.emit(ctx, f.Event(rule.EventFlagged))
}

func insertIfAbsent[T any](ctx context.Context, conn sqldb.Conn, t *sqldb.Table[T], row *T) (inserted bool, err error) {
	values, err := t.Encode(row)
	if err != nil {
		return false, err
	}
	return t.InsertIfAbsent(values).Run(ctx, conn)
}

func (w *writer) clearEngineFlag(ctx context.Context, kind rule.FlagKind) error {
	cleared, err := sqldb.Collect(ctx, w.tx, flags.Fields, `DELETE FROM @flags WHERE transaction_id = '' AND subscription_id = '' AND kind = ? RETURNING `+flags.List(""), kind)
	if len(cleared) == 0 {
		return err
	}
	return w.emit(ctx, cleared[0].Event(rule.EventFlagCleared))
}

// Dismiss hides the flags that equal match in each field that it sets.
func (s *Store) Dismiss(ctx context.Context, match rule.Flag) error {
	var where filter
	where.equal("subscription_id", match.SubscriptionID)
	where.equal("transaction_id", match.TransactionID)
	where.equal("order_id", match.OrderID)
	where.equal("kind", string(match.Kind))
	where.equal("reason", match.Reason)
	return s.transact(ctx, func(w *writer) error {
		found, err := exists(ctx, w.tx, `SELECT 1 FROM @flags `+where.String(), where.args...)
		if err != nil {
			return err
		}
		if !found {
			return fmt.Errorf("such a flag: %w", rule.ErrNotFound)
		}
		dismissed, err := sqldb.Collect(ctx, w.tx, flags.Fields, `UPDATE @flags SET dismissed = TRUE `+where.String()+` AND NOT dismissed RETURNING `+flags.List(""), where.args...)
		for i := 0; i < len(dismissed) && err == nil; i++ {
			e := dismissed[i].Event(rule.EventFlagDismissed)
			_, err = w.tx.QueryRow(ctx, `SELECT customer_id FROM @subscriptions WHERE id = ?`, []any{e.SubscriptionID}, &e.CustomerID)
			if err == nil {
				err = w.emit(ctx, e)
			}
		}
		return err
	})
}

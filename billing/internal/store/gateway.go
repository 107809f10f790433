package store

import (
	"context"
	"errors"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

func readGateway(ctx context.Context, conn sqldb.Conn, suffix string) (*rule.Gateway, error) {
	g, err := gateways.First(ctx, conn, `WHERE id = ?`+suffix, gatewayID)
	if g == nil && err == nil {
		err = errors.New("the table gateway has lost its row")
	}
	return g, err
}

// Gateway returns what the engine has found out about DANA as a whole.
func (s *Store) Gateway(ctx context.Context) (*rule.Gateway, error) {
	return readGateway(ctx, s.db, "")
}

// RecordControl stores the result of a control, with the engine's flag and the next probe.
func (s *Store) RecordControl(ctx context.Context, c rule.Control) error {
	return s.transact(ctx, func(w *writer) error {
		g, err := readGateway(ctx, w.tx, s.db.ForUpdate())
		if err != nil {
			return err
		}
		before, errBefore := gateways.Encode(g)
		flag := g.Record(c, w.now, s.policy)
		after, errAfter := gateways.Encode(g)
		if err := errors.Join(errBefore, errAfter); err != nil || slices.Equal(before, after) {
			return err
		}
		err = w.apply(ctx, &change{
			guard: gateways.Update(before, after),
			tasks: appendTask(nil, gateways, before, after, queuedTask{SettleQueue, Task{Table: Gateway, ID: gatewayID}}),
		})
		switch {
		case err != nil:
			return err
		case flag != nil:
			return w.raise(ctx, *flag)
		}
		return w.clearEngineFlag(ctx, rule.FlagGateway)
	})
}

// Witnesses returns the ids of a few subscriptions that DANA ought to have, other
// than the suspect. It takes the next ones in turn, so that those which have really
// ended cannot fail every control, and adds one that DANA has not denied.
func (s *Store) Witnesses(ctx context.Context, suspect, after string) (ids []string, last string, err error) {
	const inTurn = 4
	for _, pick := range []struct {
		where string
		after string
		most  int
	}{{"", after, inTurn}, {"", "", inTurn}, {"AND denied_at = 0", "", inTurn + 1}} {
		if len(ids) >= pick.most {
			continue
		}
		subs, err := subscriptions.All(ctx, s.db, `WHERE state IN ('active', 'paused') AND remove_at = 0 AND id > ? AND id <> ? `+pick.where+` ORDER BY id LIMIT 20`, pick.after, suspect)
		if err != nil {
			return nil, "", err
		}
		for _, sub := range subs {
			if len(ids) < pick.most && sub.IsWitness() && !slices.Contains(ids, sub.ID) {
				ids = append(ids, sub.ID)
			}
		}
	}
	if len(ids) >= inTurn {
		last = ids[inTurn-1]
	}
	return ids, last, nil
}

// Merchant is the account at DANA that a database belongs to.
type Merchant struct {
	Environment dana.Environment
	ID          string
}

// Merchant returns the zero Merchant until one has been set.
func (s *Store) Merchant(ctx context.Context) (m Merchant, err error) {
	_, err = s.db.QueryRow(ctx, `SELECT environment, merchant_id FROM @gateway`, nil, &m.Environment, &m.ID)
	return m, err
}

// ReplaceMerchant sets the merchant, if it is still the old one.
func (s *Store) ReplaceMerchant(ctx context.Context, old, m Merchant) error {
	_, err := s.db.Exec(ctx, `UPDATE @gateway SET environment = ?, merchant_id = ? WHERE environment = ? AND merchant_id = ?`, m.Environment, m.ID, old.Environment, old.ID)
	return err
}

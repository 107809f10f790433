package main

import (
	"context"
	"fmt"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana"
)

const (
	reconcileQueue = "reconcile"
	reconcileBatch = 500
)

// reconcileArgs is the batch of subscriptions whose ids follow After.
type reconcileArgs struct {
	After string `json:"after"`
}

func (reconcileArgs) Kind() string                 { return "reconcile" }
func (reconcileArgs) InsertOpts() river.InsertOpts { return reconcileOpts }

// compareArgs names a subscription to compare with DANA's history.
type compareArgs struct {
	SubscriptionID string `json:"subscriptionId"`
}

func (compareArgs) Kind() string                 { return "compare" }
func (compareArgs) InsertOpts() river.InsertOpts { return reconcileOpts }

// Few attempts will do, since the next round comes anyway.
var reconcileOpts = river.InsertOpts{Queue: reconcileQueue, MaxAttempts: 8}

// reconcile queues a comparison for each subscription of a batch, and the next batch.
func (s *service) reconcile(ctx context.Context, job *river.Job[reconcileArgs]) error {
	var jobs []river.InsertManyParams
	for id, err := range s.db.subscriptionIDs(ctx, job.Args.After, reconcileBatch) {
		if err != nil {
			return err
		}
		if jobs = append(jobs, river.InsertManyParams{Args: compareArgs{id}}); len(jobs) == reconcileBatch {
			jobs = append(jobs, river.InsertManyParams{Args: reconcileArgs{After: id}})
		}
	}
	if len(jobs) == 0 {
		return nil
	}
	_, err := s.db.jobs.InsertMany(ctx, jobs)
	return err
}

// compare flags each cycle on which DANA and the invoices differ. It moves no money.
func (s *service) compare(ctx context.Context, job *river.Job[compareArgs]) error {
	sub, err := s.db.subscription(ctx, job.Args.SubscriptionID)
	if err != nil {
		return err
	}
	recent := time.Now().Add(-s.minWait)
	payments := make(map[string][]dana.Money) // by cycle, also for one that has none
	for tx, err := range s.dana.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: sub.ID}) {
		switch {
		case err != nil:
			return err
		case sub.SignupID != "" && tx.MerchantTransID == sub.SignupID:
		case tx.Status == dana.TransactionSuccess:
			payments[tx.TransactionID] = append(payments[tx.TransactionID], tx.Amount)
		case payments[tx.TransactionID] == nil:
			payments[tx.TransactionID] = nil
		}
	}

	reasons := make(map[string]string)
	for cycle := range payments {
		reasons[cycle] = "DANA has this cycle but there is no invoice; its reminder may be lost"
	}
	for inv, err := range s.db.invoicesOf(ctx, sub.ID) {
		if err != nil {
			return err
		}
		cycle := inv.request.TransactionID
		if reasons[cycle] = ""; inv.changedAt.Before(recent) { // or the history may be behind
			reasons[cycle] = s.difference(inv, payments[cycle])
		}
	}
	for cycle, reason := range reasons {
		if reason != "" {
			if err := s.flag(ctx, sub.ID, cycle, reason); err != nil {
				return err
			}
		}
	}
	return nil
}

// difference says what is wrong with an invoice for which DANA shows these payments.
func (s *service) difference(inv invoice, payments []dana.Money) string {
	open, idle := inv.state == scheduled || inv.state == pending, min(time.Since(inv.changedAt), time.Since(inv.dueAt))
	switch {
	case len(payments) > 1:
		return fmt.Sprintf("DANA shows %d payments", len(payments))
	case len(payments) == 1 && payments[0] != inv.request.Order.Amount:
		return fmt.Sprintf("DANA shows %v paid, not %v", payments[0], inv.request.Order.Amount)
	case len(payments) == 1 && inv.state != paid:
		return fmt.Sprintf("DANA shows it paid, but the invoice is %s", inv.state)
	case len(payments) == 0 && inv.state == paid:
		return "the invoice is paid, but DANA shows no payment"
	case open && idle > s.maxWait+s.reviewAfter:
		return "no job is working on this invoice"
	}
	return ""
}

package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana"
)

// chargeArgs names an invoice. Its one job snoozes until the invoice has ended,
// or conflicts with DANA's order.
type chargeArgs struct {
	TransactionID string `json:"transactionId"`
}

func (chargeArgs) Kind() string { return "charge" }

// orderID is the idempotency key of a cycle's nth order.
func orderID(transactionID string, n int) string { return fmt.Sprint(transactionID, "-", n) }

// placed reports whether the invoice has had an order with that id.
func (inv *invoice) placed(id string) bool {
	for n := 1; n <= inv.orderNumber; n++ {
		if id == orderID(inv.request.TransactionID, n) {
			return true
		}
	}
	return false
}

// charge takes an invoice one step on. It may be killed at any line, and may run
// twice at once.
func (s *service) charge(ctx context.Context, job *river.Job[chargeArgs]) error {
	inv, err := s.db.invoice(ctx, job.Args.TransactionID)
	switch {
	case err != nil:
		return err
	case inv.state == paid:
		return nil
	case inv.state == failed:
		return s.flagFailure(ctx, inv)
	case time.Until(inv.dueAt) > 0:
		return river.JobSnooze(time.Until(inv.dueAt))
	}
	sub, err := s.db.subscription(ctx, inv.request.SubscriptionID)
	if err != nil {
		return err
	}
	if sub.AccessToken == "" {
		return s.endUnbound(ctx, inv)
	}
	if inv.state == scheduled {
		switch unpaid, err := s.allUnpaid(ctx, inv, inv.orderNumber-1); {
		case err != nil:
			return err
		case !unpaid:
			return s.askAgain(ctx, inv.request.TransactionID)
		}
	}
	req := inv.request
	req.AccessToken = sub.AccessToken

	// Pending is saved before anything is sent, so whoever comes next settles this
	// order. The save also makes a slower worker's verdict stale.
	settling, send := inv.state == pending, s.dana.SettleScheduledPayment
	if !settling {
		inv.state, inv.sentAt, send = pending, time.Now(), s.dana.CreateScheduledPayment
	}
	if err := s.db.updateInvoice(ctx, &inv); err != nil {
		return s.snoozeIfStale(err)
	}
	sendCtx, cancel := context.WithTimeout(ctx, s.sendTimeout)
	defer cancel()
	payment, sendErr := send(sendCtx, req)
	if sendErr == nil {
		return s.recordPaid(ctx, inv, payment.MerchantTransID, payment.AcquirementID)
	}

	wait := s.decide(&inv, sendErr, settling)
	conflict := inv.action == dana.ActionReview && sendCtx.Err() == nil ||
		inv.action == dana.ActionQuery && dana.DispositionOf(sendErr) == dana.Fail
	if err := s.db.updateInvoice(ctx, &inv); err != nil {
		return s.snoozeIfStale(err)
	}
	switch {
	case inv.state == failed:
		return s.flagFailure(ctx, inv)
	case conflict:
		// The job ends: settling again could take the other order's payment for this one's.
		return s.flagInvoice(ctx, inv, "DANA's order does not match the invoice")
	case inv.state == pending && time.Since(inv.sentAt) > s.reviewAfter:
		if err := s.flagInvoice(ctx, inv, "pending for too long"); err != nil {
			return err
		}
	}
	return river.JobSnooze(wait)
}

// flagFailure calls a person, unless the cause lies with the customer.
func (s *service) flagFailure(ctx context.Context, inv invoice) error {
	if slices.Contains([]dana.Action{dana.ActionCheckFunds, dana.ActionCheckAccount, dana.ActionNewOrder, dana.ActionRebind}, inv.action) {
		return nil
	}
	return s.flagInvoice(ctx, inv, "failed through no fault of the customer")
}

// decide moves a pending invoice on after the error of its order, and returns how
// long to wait. settling says that the order may have been sent before this try.
func (s *service) decide(inv *invoice, err error, settling bool) time.Duration {
	inv.reason, inv.action = err.Error(), dana.ActionOf(err)
	disposition := dana.DispositionOf(err)
	// A bad deploy of credentials or of the merchant id must not fail every invoice that falls due.
	sameOrderAgain := disposition == dana.Retry || inv.action == dana.ActionFixCredentials || errors.Is(err, dana.ErrParamIllegal)
	switch {
	case disposition == dana.Pending, inv.action == dana.ActionQuery:
		return s.backoff(inv.sentAt)

	case sameOrderAgain && settling:
		// Its first request may yet land, or have landed under the right merchant id.
		return s.backoff(inv.sentAt)

	case sameOrderAgain:
		if inv.state = scheduled; time.Since(inv.dueAt) > s.retryFor {
			inv.state = failed
		}
		return s.backoff(inv.dueAt)

	case (inv.action == dana.ActionNewOrder || inv.action == dana.ActionCheckFunds) && inv.orderNumber < s.maxOrders:
		inv.orderNumber++
		inv.request.Order.MerchantTransID = orderID(inv.request.TransactionID, inv.orderNumber)
		inv.state, inv.dueAt = scheduled, time.Now().Add(s.newOrderAfter)
		return s.newOrderAfter
	}
	inv.state = failed
	return 0
}

// backoff waits as long again as the trouble has lasted, which doubles each time.
func (s *service) backoff(since time.Time) time.Duration {
	return min(max(time.Since(since), s.minWait), s.maxWait)
}

func (s *service) snoozeIfStale(err error) error {
	if errors.Is(err, errStale) {
		return river.JobSnooze(s.minWait)
	}
	return err
}

// recordPaid ends an invoice, for the worker and for a paid notice.
func (s *service) recordPaid(ctx context.Context, inv invoice, order, acquirementID string) error {
	if inv.state == failed || order != inv.request.Order.MerchantTransID {
		if err := s.flagInvoice(ctx, inv, "order "+order+" was paid after it had been given up"); err != nil {
			return err
		}
	}
	if first, err := s.db.markPaid(ctx, inv.request.TransactionID, order, acquirementID); first || err != nil {
		return err
	}
	return s.flagInvoice(ctx, inv, "paid a second time, by order "+order)
}

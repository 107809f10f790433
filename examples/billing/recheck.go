package main

import (
	"context"
	"errors"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana"
)

// allUnpaid reports whether DANA shows each of an invoice's first n orders as ended
// or absent, and records one that is paid. A request that was held up can land
// after its order was given up, and DANA need not send a notice of that.
func (s *service) allUnpaid(ctx context.Context, inv invoice, n int) (bool, error) {
	queryCtx, cancel := context.WithTimeout(ctx, s.sendTimeout/3) // so that a charge still fits in the job
	defer cancel()
	for i := 1; i <= n; i++ {
		id := orderID(inv.request.TransactionID, i)
		order, err := s.dana.QueryPayment(queryCtx, dana.QueryPaymentRequest{MerchantTransID: id})
		switch {
		case errors.Is(err, dana.ErrOrderNotExists):
		case err != nil:
			s.log.WarnContext(ctx, "an order could not be checked", "order", id, "error", err)
			return false, nil
		case order.Status == dana.PaymentSuccess:
			return false, s.onPaid(ctx, dana.PaymentNotice{MerchantTransID: id, AcquirementID: order.AcquirementID, Amount: order.Amount})
		case order.Status != dana.PaymentClosed && order.Status != dana.PaymentCancelled:
			return false, nil
		}
	}
	return true, nil
}

// askAgain puts off an invoice that allUnpaid did not clear, unless it is now paid.
func (s *service) askAgain(ctx context.Context, transactionID string) error {
	inv, err := s.db.invoice(ctx, transactionID)
	if err != nil || inv.state == paid {
		return err
	}
	if time.Since(inv.dueAt) > s.reviewAfter {
		if err := s.flagInvoice(ctx, inv, "DANA does not confirm that its earlier orders are unpaid"); err != nil {
			return err
		}
	}
	return river.JobSnooze(s.backoff(inv.dueAt))
}

// endUnbound finds out whether a customer who has unbound had paid before that. It
// never resends, because a resend could be what charges them.
func (s *service) endUnbound(ctx context.Context, inv invoice) error {
	sent := inv.orderNumber - 1
	if inv.state == pending {
		sent++
	}
	unpaid, err := s.allUnpaid(ctx, inv, sent)
	if err != nil {
		return err
	}
	mayLand := inv.state == pending && time.Since(inv.changedAt) < s.maxWait
	if !unpaid || mayLand {
		return s.askAgain(ctx, inv.request.TransactionID)
	}
	inv.state, inv.reason, inv.action = failed, "the customer has unbound their account", dana.ActionRebind
	return s.snoozeIfStale(s.db.updateInvoice(ctx, &inv))
}

package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/dana/dana"
)

// notifications acknowledges an event only once it is in the database.
func (s *service) notifications() http.Handler {
	return s.dana.NotificationHandler(dana.NotificationFuncs{Reminder: s.onReminder, Paid: s.onPaid, Unbound: s.onUnbound})
}

func (s *service) onReminder(ctx context.Context, r dana.Reminder) error {
	sub, err := s.db.subscription(ctx, r.SubscriptionID)
	if errors.Is(err, sql.ErrNoRows) {
		const reason = "a reminder came for an unknown subscription"
		return errors.Join(errors.New(reason), s.flag(ctx, r.SubscriptionID, r.TransactionID, reason))
	}
	if err != nil {
		return err
	}
	inv := invoice{
		request: dana.CreateScheduledPaymentRequest{
			SubscriptionID: r.SubscriptionID,
			TransactionID:  r.TransactionID,
			Order:          dana.Order{MerchantTransID: orderID(r.TransactionID, 1), Title: sub.Title, Amount: sub.Price},
		},
		orderNumber: 1,
		state:       scheduled,
		dueAt:       r.ScheduleTime,
	}
	if now := time.Now(); inv.dueAt.Before(now) { // a late reminder still gets the whole time to retry
		inv.dueAt = now
	}
	if created, err := s.db.createInvoice(ctx, inv); created || err != nil {
		return err
	}

	// DANA repeats reminders, but does not promise that cycle ids are unique.
	if inv, err = s.db.invoice(ctx, r.TransactionID); err != nil || inv.request.SubscriptionID == r.SubscriptionID {
		return err
	}
	return s.flag(ctx, r.SubscriptionID, r.TransactionID, "not billed, as another subscription has this cycle id")
}

func (s *service) onPaid(ctx context.Context, p dana.PaymentNotice) error {
	inv, err := s.db.invoice(ctx, p.MerchantTransID[:max(0, strings.LastIndex(p.MerchantTransID, "-"))])
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return nil // a first payment, or another system's order
	case err != nil:
		return err
	case !inv.placed(p.MerchantTransID) || p.Amount != inv.request.Order.Amount:
		return s.flagInvoice(ctx, inv, "DANA reports order "+p.MerchantTransID+" paid for "+p.Amount.String()+", which is not what was billed")
	}
	return s.recordPaid(ctx, inv, p.MerchantTransID, p.AcquirementID)
}

func (s *service) onUnbound(ctx context.Context, u dana.UnbindNotice) error {
	for _, token := range u.AccessTokens {
		if err := s.db.forgetToken(ctx, token); err != nil {
			return err
		}
	}
	return nil
}

package main

import (
	"context"
	"fmt"
	"io"

	"github.com/dana/dana/billing"
)

// mailer tells customers what has happened, which the engine leaves to you.
type mailer struct {
	*shop
	outbox io.Writer // stands in for your mail service
}

// onEvent is called again until it returns nil. An event may also come twice, so give
// its ID to your mail service as the idempotency key. It may come late too, so ask the
// engine whether bad news is still true.
func (m mailer) onEvent(ctx context.Context, event billing.Event) error {
	var text string
	switch event.Type {
	case billing.EventPaid:
		text = "Thank you for your payment of " + event.Amount.Display() + "."
	case billing.EventRefunded:
		text = "We have refunded " + event.Amount.Display() + " to your DANA wallet."
	case billing.EventDeclined, billing.EventAccessLapsed:
		switch access, err := m.engine.Access(ctx, event.CustomerID, plan); {
		case err != nil:
			return err
		case event.Type == billing.EventDeclined && access.Unpaid.TransactionID == event.TransactionID:
			text = "DANA declined your payment of " + event.Amount.Display() + ". You can pay it at " + m.url
		case event.Type == billing.EventAccessLapsed && !access.Active:
			text = "Your membership has ended. You are welcome back at " + m.url
		}
	}
	if text == "" {
		return nil
	}
	_, err := fmt.Fprintf(m.outbox, "Mail %s to customer %s: %s\n", event.ID, event.CustomerID, text)
	return err
}

package billing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana"
)

// Handler returns the handler for your notification URL. It acknowledges a
// notification only once it is in the database, and logs one that it has no use for.
func (e *Engine) Handler() http.Handler {
	if e.config.Client == nil {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, errNoClient.Error(), http.StatusInternalServerError)
		})
	}
	return e.config.Client.NotificationHandler(dana.NotificationFuncs{
		Reminder: logged(e, e.onReminder),
		Paid:     logged(e, e.onPaid),
		Closed:   logged(e, e.onClosed),
		Unbound:  logged(e, e.onUnbound),
		Other: func(ctx context.Context, n dana.Notification) error {
			e.log.WarnContext(ctx, "ignored a notification of an unknown kind", "function", n.Function, "key", n.Key())
			return nil
		},
	})
}

// logged reports a failure in the engine's log, since the client may have none.
func logged[N interface{ Key() string }](e *Engine, handle func(context.Context, N) error) func(context.Context, N) error {
	return func(ctx context.Context, n N) error {
		err := handle(ctx, n)
		if err != nil {
			e.log.WarnContext(ctx, "asked DANA to deliver a notification again", "key", n.Key(), "error", err)
		}
		return err
	}
}

func (e *Engine) onReminder(ctx context.Context, r dana.Reminder) error {
	var unknown error
	err := e.transact(ctx, func(s *store) error {
		stray := Flag{Kind: FlagNoSubscription, SubscriptionID: r.SubscriptionID, TransactionID: r.TransactionID, Reason: reasonUnknownSubscription}
		sub := subscriptions.lock(s, r.SubscriptionID)
		if sub == nil {
			s.raise("", stray)
			unknown = noSubscription(r.SubscriptionID) // it may be imported before DANA tries again
			return nil
		}
		inv := invoices.get(s, r.TransactionID, sub.ID)
		switch {
		case inv != nil:
		case sub.StaticAmount:
			s.checkSoon(sub)
			return nil
		case sub.State == SubscriptionEnded:
			stray.Reason = "a reminder came for a subscription that DANA had said it did not have"
			s.raise(sub.CustomerID, stray)
			return nil
		default:
			inv = s.newInvoice(sub, r.TransactionID)
			inv.MustCheck = sub.cycles.mayBePaid(r.TransactionID) || s.justCheckedOut(sub)
			if sub.awaitsFirstPayment() && sub.State != SubscriptionCancelled {
				inv.MustCheck = true // this may be the cycle that the checkout pays
				s.expectPayment(sub)
			}
		}
		if !inv.remind(stored(r.ScheduleTime), s.now, sub.Price) {
			return nil
		}
		if h := sub.halt(true); sub.over() && len(inv.Orders) == 0 {
			inv.end(h.state, h.action, h.reason)
		} else if inv.untried() && sub.cycles.inPause(r.ScheduleTime) {
			inv.end(InvoiceSkipped, "", reasonPaused)
		}
		s.saveInvoice(sub, inv)
		return nil
	})
	return cmp.Or(err, unknown)
}

// justCheckedOut reports whether a reminder may be for the cycle that the checkout paid.
func (s *store) justCheckedOut(sub *subscription) bool {
	if sub.checkoutURL == "" {
		return false
	}
	first := invoices.get(s, sub.SignupID, sub.ID)
	return first != nil && s.now.Sub(first.PaidTime) < 24*time.Hour
}

const reasonUnknownSubscription = "a reminder came for an unknown subscription"

// invoiceOf returns the invoice after which an order is named, if any.
func (s *store) invoiceOf(orderID string) *invoice {
	return invoices.first(s, `WHERE order_prefix = $1`, orderID[:max(0, strings.LastIndex(orderID, "-"))])
}

// subscriptionOf returns the id of the subscription that a notice may be about.
func (s *store) subscriptionOf(p dana.PaymentNotice) (id string) {
	if p.SubscriptionID == "" && p.MerchantTransID != "" {
		s.scan(`SELECT id FROM @subscriptions WHERE signup_id = $1 LIMIT 1`, []any{p.MerchantTransID}, &id)
	}
	return cmp.Or(p.SubscriptionID, id)
}

func (e *Engine) onPaid(ctx context.Context, p dana.PaymentNotice) error {
	s := e.read(ctx)
	named, id := s.invoiceOf(p.MerchantTransID), s.subscriptionOf(p)
	if s.err != nil {
		return s.err
	}
	// An id that only looks like an order's may be a sign-up's, or DANA's own.
	if named != nil && !named.Collected && (named.order(p.MerchantTransID) != nil || id == "" || p.SubscriptionID == named.SubscriptionID) {
		if named.State == InvoicePaid && named.OrderID == p.MerchantTransID && named.AcquirementID != "" && named.matches(p) {
			return nil
		}
		return e.changeInvoice(ctx, named.SubscriptionID, named.TransactionID, func(d *debt, now time.Time) error {
			d.noticed(p, now)
			return nil
		})
	}

	err := e.change(ctx, id, func(s *store, sub *subscription) error {
		payment := dana.CyclePayment{MerchantTransID: p.MerchantTransID, AcquirementID: p.AcquirementID, Amount: p.Amount}
		switch signup := p.MerchantTransID == sub.SignupID && sub.SignupID != ""; {
		case signup && sub.awaitsFirstPayment():
			s.activate(sub, payment)
		case signup:
		case sub.StaticAmount && !sub.awaitsFirstPayment():
			s.noticedStatic(sub, payment)
		default:
			// Only the history says which cycle it paid. Until then, none goes unchecked.
			e.log.WarnContext(ctx, "a payment was made by an order that the engine did not send", "subscription", sub.ID, "order", p.MerchantTransID)
			if paid := (stray{p.MerchantTransID, p.AcquirementID}); !slices.Contains(sub.cycles.Strays, paid) {
				sub.cycles.Strays = append(sub.cycles.Strays, paid)
				s.saveSubscription(sub)
			}
			for _, inv := range s.openInvoices(sub) {
				inv.MustCheck = true
				s.saveInvoice(sub, inv)
			}
			s.checkSoon(sub)
		}
		return nil
	})
	if errors.Is(err, ErrNotFound) {
		e.log.WarnContext(ctx, "ignored a payment notice for an unknown order", "subscription", p.SubscriptionID, "order", p.MerchantTransID, "acquirement", p.AcquirementID)
		return nil
	}
	return err
}

// matches reports whether a notice is about one of the invoice's orders, as it was sent.
func (inv *invoice) matches(p dana.PaymentNotice) bool {
	o := inv.order(p.MerchantTransID)
	return o != nil && !o.Taken && p.Amount == o.Amount && (p.SubscriptionID == "" || p.SubscriptionID == inv.SubscriptionID)
}

func (inv *invoice) noticed(p dana.PaymentNotice, now time.Time) {
	o := inv.order(p.MerchantTransID)
	if o != nil {
		o.Seen = true
	}
	if inv.OrderCancelled && inv.OrderID == p.MerchantTransID {
		return // the notice is older than the cancellation, which gave the money back
	}
	if inv.matches(p) {
		// Without a subscription's id, a notice cannot say whose the payment is.
		if p.SubscriptionID != "" || !inv.Conflict {
			inv.pay(dana.CyclePayment{MerchantTransID: p.MerchantTransID, AcquirementID: p.AcquirementID}, now)
		}
		return
	}
	if o == nil && inv.State == InvoicePaid && inv.OrderID == p.MerchantTransID {
		return // the history has shown this payment before
	}
	if o != nil && p.SubscriptionID != "" && p.SubscriptionID != inv.SubscriptionID {
		o.Taken = true
	}
	reason := fmt.Sprintf("DANA reports order %s paid for %v, which is not what was billed", p.MerchantTransID, p.Amount)
	inv.findings = append(inv.findings, inv.flag(FlagWrongNotice, p.MerchantTransID, reason))
	inv.conflict(dana.ActionReview, reason)
}

// noticedStatic records a payment that DANA deducted, unless the history already has.
func (s *store) noticedStatic(sub *subscription, p dana.CyclePayment) {
	name := cmp.Or(p.MerchantTransID, p.AcquirementID)
	inv := invoices.first(s, `WHERE subscription_id = $1 AND (transaction_id = $2 OR order_id = $2 OR acquirement_id = $3 AND $3 <> '')`, sub.ID, name, p.AcquirementID)
	if inv == nil {
		s.recordStatic(sub, name, p)
		return
	}
	inv.pay(p, s.now)
	s.saveInvoice(sub, inv)
}

func (s *store) recordStatic(sub *subscription, transactionID string, p dana.CyclePayment) {
	inv := s.recordCollected(sub, transactionID, p)
	if sub.over() {
		s.raise(sub.CustomerID, inv.flag(FlagPaidLate, inv.OrderID, "the payment was seen after the subscription had ended"))
	}
}

// onClosed decides nothing: a closed order is weighed with the rest of the evidence.
func (e *Engine) onClosed(ctx context.Context, p dana.PaymentNotice) error {
	s := e.read(ctx)
	if inv := s.invoiceOf(p.MerchantTransID); s.err != nil || inv != nil && inv.order(p.MerchantTransID) != nil {
		return s.err
	}
	id := s.subscriptionOf(p)
	err := cmp.Or(s.err, e.change(ctx, id, func(s *store, sub *subscription) error {
		if sub.StaticAmount {
			s.checkSoon(sub)
		}
		return nil
	}))
	if errors.Is(err, ErrNotFound) {
		e.log.WarnContext(ctx, "ignored a notice of an unknown closed order", "subscription", p.SubscriptionID, "order", p.MerchantTransID)
		return nil
	}
	return err
}

func (e *Engine) onUnbound(ctx context.Context, u dana.UnbindNotice) error {
	var found bool
	err := e.transact(ctx, func(s *store) error {
		for _, token := range u.AccessTokens {
			found = s.unbind(token, needsRebinding(reasonUnbound)) || found
		}
		return nil
	})
	if err == nil && !found {
		e.log.WarnContext(ctx, "ignored an unbinding of tokens that are not in use", "key", u.Key())
	}
	return err
}

package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/dana/dana"
)

// cleanUpLimit bounds the clean-up, beside its waits for DANA's records.
const cleanUpLimit = 3 * time.Minute

// cleanUp undoes what the trial did, also after ctx has ended, and returns what it
// could not undo. The token goes last, since the removal needs it.
func (t *trial) cleanUp(ctx context.Context) (left []string) {
	if t.token == "" {
		return nil
	}
	t.progress.Print("Cleaning up. Interrupting this leaves the rest undone.")
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cleanUpLimit+5*t.RecordWait)
	defer cancel()

	switch {
	case t.subscriptionID != "" && len(t.notices().payments) == 0:
		left = append(t.removeSubscription(ctx), t.undoOrders(ctx)...) // its checkout page may still be open
	case t.subscriptionID != "":
		left = append(t.undoOrders(ctx), t.removeSubscription(ctx)...)
	case t.seen.subscription.made() && !t.seen.subscription.refused():
		left = append(left, "A subscription may have been created. Nobody can check it out, so it will never charge.")
	}
	if _, err := t.client.Unbind(ctx, dana.UnbindRequest{AccessToken: t.token, DeviceID: trialDevice}); err != nil {
		left = append(left, fmt.Sprintf("The test customer is still bound, as unbinding got %s. Unlink the account in DANA's app.", codeOf(err)))
	}
	return left
}

func (t *trial) removeSubscription(ctx context.Context) []string {
	t.seen.removal = outcomeOf(t.client.RemoveSubscription(ctx, dana.RemoveSubscriptionRequest{AccessToken: t.token, SubscriptionID: t.subscriptionID}))
	if !t.seen.removal.succeeded() {
		return []string{fmt.Sprintf("Subscription %s may still be active, as its removal got %v.", t.subscriptionID, t.seen.removal)}
	}
	t.progress.Printf("Removed subscription %s.", t.subscriptionID)
	t.poll(ctx, func() bool {
		t.seen.afterRemoval = outcomeOf(t.client.QuerySubscription(ctx, dana.QuerySubscriptionRequest{SubscriptionID: t.subscriptionID}))
		return !t.seen.afterRemoval.succeeded()
	})
	return nil
}

// payments are the amounts to refund, by DANA's id for each order.
type payments map[string]dana.Money

// add keeps the first amount that it is given for an order.
func (p payments) add(acquirementID string, amount dana.Money) {
	p[acquirementID] = cmp.Or(p[acquirementID], amount)
}

// undoOrders refunds every payment that any source shows, and cancels each other
// order that may be open.
func (t *trial) undoOrders(ctx context.Context) (left []string) {
	paid := make(payments)
	for _, o := range t.seen.orders() {
		if o == &t.seen.replacement && t.seen.cancellation.succeeded() && !t.seen.cancellationIgnored() {
			continue
		}
		s := t.look(ctx, o)
		found := t.paymentsOf(o, s)
		maps.Copy(paid, found)
		switch twins := o.twins(); {
		case twins != nil:
			left = append(left, t.cancelUnpaid(ctx, twins, found)...)
		case len(found) == 0:
			left = append(left, t.cancel(ctx, o, s)...)
		}
	}
	for _, notice := range t.notices().payments {
		// The first payment may come under an id that is not the sign-up's.
		if !slices.ContainsFunc(t.seen.orders(), func(o *order) bool { return o.id == notice.MerchantTransID }) {
			paid.add(notice.AcquirementID, notice.Amount)
		}
	}
	for i, acquirementID := range slices.Sorted(maps.Keys(paid)) {
		left = append(left, t.refundRest(ctx, fmt.Sprint(t.id, "-refund-", i+1), acquirementID, paid[acquirementID])...)
	}
	return left
}

// paymentsOf returns an order's payments: more than one if a repeat charged again.
// It trusts the amount that was sent over any that DANA reports.
func (t *trial) paymentsOf(o *order, s sighting) payments {
	if s.byQuery() == stateEnded {
		return nil
	}
	found := make(payments)
	for _, reply := range []chargeOutcome{o.reply, o.repeat} {
		if reply.succeeded() && (s.shows(statePaid) || !s.shows(stateOpen)) {
			found.add(reply.resp.AcquirementID, o.amount)
		}
	}
	for _, notice := range t.notices().payments {
		if notice.MerchantTransID == o.id {
			found.add(notice.AcquirementID, cmp.Or(o.amount, notice.Amount))
		}
	}
	if s.byQuery() == statePaid {
		found.add(s.query.resp.AcquirementID, cmp.Or(o.amount, s.query.resp.Amount))
	}
	if delete(found, ""); countPaid(s.rows) > len(found) {
		for _, row := range s.rows {
			if row.Status == dana.TransactionSuccess && row.ExternalTransactionID != "" {
				found.add(row.ExternalTransactionID, cmp.Or(o.amount, row.Amount))
			}
		}
	}
	return found
}

// cancel ends an order of which no payment is known.
func (t *trial) cancel(ctx context.Context, o *order, s sighting) []string {
	live := s.shows(stateOpen) || s.shows(statePaid)
	if s.byQuery() == stateEnded || s.byHistory() == stateEnded && !live {
		return nil
	}
	_, err := t.client.CancelPayment(ctx, dana.CancelPaymentRequest{MerchantTransID: o.id})
	// A reminder shows that the sign-up was paid, since only then do cycles follow.
	expected := o.reply.accepted() || dana.DispositionOf(o.reply.err) == dana.Pending || o == &t.seen.signUp && len(t.notices().reminders) > 0
	switch {
	case err == nil:
		t.progress.Printf("Cancelled order %s.", o.id)
	case errors.Is(err, dana.ErrOrderIsClosed):
	case live, expected, !errors.Is(err, dana.ErrOrderNotExists) && !o.reply.refused():
		return []string{fmt.Sprintf("Order %s may be open or paid, and cancelling it got %s.", o.id, codeOf(err))}
	}
	return nil
}

// cancelUnpaid is for orders that share the merchant's id, and so go by DANA's.
func (t *trial) cancelUnpaid(ctx context.Context, acquirementIDs []string, paid payments) (left []string) {
	for _, id := range acquirementIDs {
		if _, isPaid := paid[id]; isPaid {
			continue
		}
		if _, err := t.client.CancelPayment(ctx, dana.CancelPaymentRequest{AcquirementID: id}); err != nil && !errors.Is(err, dana.ErrOrderIsClosed) {
			left = append(left, fmt.Sprintf("The order with the acquirement id %s may be open or paid, and cancelling it got %s.", id, codeOf(err)))
		}
	}
	return left
}

// refundRest refunds what the trial has not refunded of a payment.
func (t *trial) refundRest(ctx context.Context, refundID, acquirementID string, amount dana.Money) []string {
	if acquirementID == t.seen.charge.acquirementID() {
		amount.Minor -= t.refunded(ctx)
	}
	req := dana.RefundPaymentRequest{MerchantRefundID: refundID, AcquirementID: acquirementID, Amount: amount, AppliedTime: time.Now()}
	_, err := t.client.RefundPayment(ctx, req)
	if dana.DispositionOf(err) == dana.Pending {
		ctx, cancel := context.WithTimeout(ctx, max(t.RecordWait, time.Second))
		defer cancel()
		if _, unsettled := t.client.SettleRefund(ctx, req); unsettled == nil {
			err = nil
		}
	}
	if err != nil {
		return []string{fmt.Sprintf("%v of the order with the acquirement id %s may not be refunded, as the refund got %s.", amount, acquirementID, codeOf(err))}
	}
	t.progress.Printf("Refunded %v of %s.", amount, acquirementID)
	return nil
}

// refunded returns how much the partial refund and its repeat gave back.
func (t *trial) refunded(ctx context.Context) int64 {
	times := 0
	if repeatIsSameRefund(&t.seen).verdict == Fails {
		times = 2
	} else if t.seen.refund.succeeded() {
		times = 1
	}
	// The list also has a refund whose reply was lost.
	if list, err := t.client.QueryRefunds(ctx, dana.QueryRefundsRequest{AcquirementID: t.seen.charge.acquirementID()}); err == nil {
		times = max(times, len(list.Refunds))
	}
	return int64(times) * partRefund.Minor
}

// cardLeftover names the card charge, for which the SDK has no refund.
func (t *trial) cardLeftover() []string {
	if charge := t.seen.cardCharge; !charge.succeeded() && dana.DispositionOf(charge.err) != dana.Pending {
		return nil
	}
	return []string{fmt.Sprintf("The card charge %s stands. Void it in the card gateway's portal.", t.cardReference())}
}

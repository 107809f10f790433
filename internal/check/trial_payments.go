package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// nextCycle stands in for waiting a month, and returns the cycle's id.
func (t *trial) nextCycle(ctx context.Context) (cycle string, _ error) {
	t.progress.Print("Opening the next cycle, and waiting for its reminder.")
	for _, status := range []dana.ScheduleStatus{dana.ScheduleScheduled, dana.ScheduleInitial} {
		if _, err := t.client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: t.subscriptionID, Status: status}); err != nil {
			return "", fmt.Errorf("no cycle could be opened: %s.\n  Fix: Agree and pay on the checkout page, with a test customer who has the funds", detailOf(err))
		}
	}
	if !t.inbox.await(ctx, t.NoticeWait, func() bool {
		for _, reminder := range t.notices().reminders {
			if !slices.Contains(t.cycles, reminder.TransactionID) {
				cycle = reminder.TransactionID
			}
		}
		return cycle != ""
	}) {
		return "", fmt.Errorf("no reminder came within %v.\n  Fix: Set your notification URL at DANA to %s", t.NoticeWait, t.PublicURL+noticePath)
	}
	t.cycles = append(t.cycles, cycle)
	return cycle, nil
}

func (t *trial) chargeTwice(ctx context.Context) error {
	cycle, err := t.nextCycle(ctx)
	if err != nil {
		return err
	}
	t.poll(ctx, func() bool {
		t.seen.announced = t.readHistory(ctx, 0)
		return slices.ContainsFunc(t.seen.announced.rows, isAnnouncement)
	})
	charge := &t.seen.charge
	if t.place(ctx, charge, order{id: t.id + "-charge", cycle: cycle, amount: CyclePrice}); !charge.reply.accepted() || ctx.Err() != nil {
		return charge.reply.err
	}
	t.inbox.await(ctx, t.RecordWait, func() bool {
		_, noticed := noticeOf(charge.id, t.notices().payments)
		return noticed
	})
	t.seen.unknownOrder = outcomeOf(t.client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: t.id + "-never-used"}))
	if ctx.Err() == nil {
		t.progress.Print("Sending the same charge again.")
		charge.repeat = t.send(ctx, charge)
	}
	return nil
}

func (t *trial) refundTwice(ctx context.Context) error {
	charge := &t.seen.charge
	if !charge.atLast.shows(statePaid) || charge.acquirementID() == "" {
		return nil
	}
	t.progress.Printf("Refunding %v, and sending the same refund again.", partRefund)
	req := dana.RefundPaymentRequest{MerchantRefundID: t.id + "-part", AcquirementID: charge.acquirementID(), Amount: partRefund, AppliedTime: time.Now()}
	ctx = context.WithoutCancel(ctx)
	if t.seen.refund = outcomeOf(t.client.RefundPayment(ctx, req)); !t.seen.refund.succeeded() {
		return nil
	}
	t.seen.refundRepeat = outcomeOf(t.client.RefundPayment(ctx, req))
	t.poll(ctx, func() bool {
		t.seen.refunds = outcomeOf(t.client.QueryRefunds(ctx, dana.QueryRefundsRequest{AcquirementID: req.AcquirementID}))
		return timesListed(&t.seen) > 0
	})
	return nil
}

// overdraw provokes a decline without anybody emptying the wallet. Then it charges
// the same cycle under a new id, and cancels that order.
func (t *trial) overdraw(ctx context.Context) error {
	if t.maxPrice == CyclePrice {
		return nil
	}
	cycle, err := t.nextCycle(ctx)
	if err != nil {
		return err
	}
	if t.place(ctx, &t.seen.overdraft, order{id: t.id + "-overdraft", cycle: cycle, amount: t.maxPrice}); !lacksFunds(t.seen.overdraft.reply) {
		return nil
	}
	replacement := &t.seen.replacement
	t.place(ctx, replacement, order{id: t.id + "-replacement", cycle: cycle, amount: CyclePrice, othersRows: t.seen.overdraft.atLast.rows})
	if !replacement.reply.accepted() {
		return nil
	}
	t.progress.Printf("Cancelling order %s.", replacement.id)
	replacement.cancelled = true
	t.seen.cancellation = outcomeOf(t.client.CancelPayment(context.WithoutCancel(ctx), dana.CancelPaymentRequest{MerchantTransID: replacement.id}))
	if t.seen.cancellation.succeeded() {
		t.poll(context.WithoutCancel(ctx), func() bool {
			t.seen.afterCancellation = t.query(context.WithoutCancel(ctx), replacement)
			return !t.seen.cancellationIgnored()
		})
	}
	return nil
}

// pageThrough keeps a walk by pages only if the history did not change meanwhile.
func (t *trial) pageThrough(ctx context.Context) error {
	t.progress.Print("Reading the history page by page.")
	t.poll(ctx, func() bool {
		before, paged, after := t.readHistory(ctx, 0), t.readHistory(ctx, 1), t.readHistory(ctx, 0)
		steady := before.read && after.read && slices.Equal(before.rows, after.rows)
		if steady {
			t.seen.whole, t.seen.paged = after, paged
		}
		return steady
	})
	t.seen.historyPage = outcomeOf(t.client.QueryTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: t.subscriptionID}))
	return nil
}

// lookAtSignUp comes long after the first payment, so it needs no wait.
func (t *trial) lookAtSignUp(ctx context.Context) error {
	signUp := &t.seen.signUp
	signUp.atLast.query = t.query(ctx, signUp) // first, since rowsIn may need its id
	signUp.atLast.history, signUp.atLast.rows = t.seen.whole, signUp.rowsIn(t.seen.whole)
	return nil
}

// chargeOldCycle opens two cycles and charges the first. A gateway may open no cycle
// while another is unpaid, and that does not stop the trial.
func (t *trial) chargeOldCycle(ctx context.Context) error {
	old, err := t.nextCycle(ctx)
	if err == nil {
		_, err = t.nextCycle(ctx)
	}
	if err == nil && ctx.Err() == nil {
		belated := &t.seen.belated
		*belated = order{id: t.id + "-belated", cycle: old, amount: CyclePrice}
		t.progress.Printf("Charging the cycle before that one, as order %s.", belated.id)
		belated.reply = t.send(ctx, belated)
	}
	return nil
}

// chargeCard comes last, since nothing can undo it.
func (t *trial) chargeCard(ctx context.Context) error {
	if !t.seen.cardAsked {
		return nil
	}
	t.seen.cardAmount = dana.Money{Minor: 1_50, Currency: t.config.Card.Currency}
	t.progress.Printf("Charging the card %v.", t.seen.cardAmount)
	t.seen.cardCharge = outcomeOf(t.client.TokenizationRecurring(context.WithoutCancel(ctx), dana.TokenizationRecurringRequest{
		UserID: t.CardUser, TokenID: t.CardToken, ParentOrderID: t.CardParentOrder,
		Reason: "dana check", Amount: t.seen.cardAmount, MerchantReference: t.cardReference(),
	}))
	t.seen.cardQuery = outcomeOf(t.client.QueryCardOrder(ctx, dana.QueryCardOrderRequest{MerchantReference: t.cardReference()}))
	return nil
}

func (t *trial) cardReference() string { return t.id + "-card" }

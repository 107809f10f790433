package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"slices"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/transport"
)

// The amounts differ, so that none can pass for another.
var (
	lowestPrice = dana.IDR(10_000)
	cyclePrice  = dana.IDR(12_000)
	partRefund  = dana.IDR(2_000)
)

const trialDevice = "dana-check"

// trial takes one subscription through its life, and notes what it sees. It
// judges nothing. A call that creates something is not cut short when the context
// ends, so that the clean-up knows of it.
type trial struct {
	*checkCommand
	config   dana.Config
	client   *dana.Client
	inbox    *inbox
	progress *log.Logger
	id       string // starts every id that the trial makes up

	token          dana.Secret
	subscriptionID string
	maxPrice       dana.Money
	seen           observations
}

// run returns why the trial stopped early, or nil.
func (t *trial) run(ctx context.Context) error {
	for _, step := range []func(context.Context) error{
		t.ping, t.bind, t.subscribe, t.checkOut, t.chargeTwice, t.refundTwice, t.overdraw, t.pageThrough, t.chargeCard,
	} {
		err := step(ctx)
		if ctx.Err() != nil {
			return errors.New("it was interrupted")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) ping(ctx context.Context) error {
	t.progress.Print("Trying the credentials.")
	if err := t.client.Ping(ctx); err != nil {
		return diagnosePing(err)
	}
	t.seen.pinged = true
	return nil
}

func (t *trial) bind(ctx context.Context) error {
	binding, err := t.client.StartBinding(dana.StartBindingRequest{RedirectURL: t.PublicURL + boundPath})
	if err != nil {
		return err
	}
	t.progress.Printf("Open this page as a test customer, and link the account:\n%s", binding.URL)
	var redirect url.Values
	if !t.inbox.await(ctx, t.PersonWait, func() bool {
		for _, query := range t.inbox.all().bindings {
			if query.Get("state") == binding.State {
				redirect = query
			}
		}
		return redirect != nil
	}) {
		return fmt.Errorf("nobody came back from the binding page within %v; open it sooner, and see that --public-url leads to --listen", t.PersonWait)
	}
	bound, err := t.client.FinishBinding(context.WithoutCancel(ctx), dana.FinishBindingRequest{State: binding.State, Query: redirect})
	if err != nil {
		return err
	}
	t.token = bound.Token.AccessToken
	return nil
}

func (t *trial) subscribe(ctx context.Context) error {
	create := func(id string, maxPrice dana.Money) {
		t.seen.signUp.id, t.maxPrice = t.id+id, maxPrice
		t.seen.subscription = outcomeOf(t.client.CreateSubscription(context.WithoutCancel(ctx), dana.CreateSubscriptionRequest{
			AccessToken:     t.token,
			MerchantTransID: t.seen.signUp.id,
			Interval:        dana.Monthly(1),
			Goods:           dana.SubscriptionGoods{ExtGoodsID: "dana-check", Name: "dana check", MinPrice: lowestPrice, MaxPrice: maxPrice},
			PayReturnURL:    t.PublicURL + returnPath,
		}))
	}
	if t.Overdraft > 0 {
		if create("-signup", dana.IDR(t.Overdraft)); t.seen.subscription.refused() {
			t.progress.Printf("A highest price of %v got %v. Trying a low one.", t.maxPrice, t.seen.subscription)
		}
	}
	if t.Overdraft == 0 || t.seen.subscription.refused() {
		create("-signup-low", cyclePrice)
	}
	if err := t.seen.subscription.err; err != nil {
		t.seen.signUp = order{}
		return fmt.Errorf(`%w; run "dana doctor" to rule out the merchant id`, err)
	}
	t.subscriptionID = t.seen.subscription.resp.SubscriptionID
	return nil
}

// notices returns those that concern this trial.
func (t *trial) notices() notices { return t.inbox.all().about(t.subscriptionID, t.seen.orders()) }

func (t *trial) checkOut(ctx context.Context) error {
	checkout, err := t.client.StartCheckout(ctx, dana.StartCheckoutRequest{
		AccessToken: t.token, DeviceID: trialDevice, CheckoutURL: t.seen.subscription.resp.CheckoutURL,
	})
	if err != nil {
		return err
	}
	t.progress.Printf("Open this page, and agree to subscription %s:\n%s", t.subscriptionID, string(checkout.URL))
	paid := func() bool { return len(t.notices().payments) > 0 }
	if !t.inbox.await(ctx, t.PersonWait, func() bool { return paid() || t.notices().returned }) {
		return fmt.Errorf("nobody finished the checkout page within %v", t.PersonWait)
	}
	if t.inbox.await(ctx, t.NoticeWait, paid) {
		t.progress.Printf("The first payment was %v. The rest needs nothing from you.", t.notices().payments[0].Amount)
	} else if ctx.Err() == nil {
		t.progress.Printf("No notice of the first payment came within %v.", t.NoticeWait)
	}
	t.seen.details = outcomeOf(t.client.QuerySubscription(ctx, dana.QuerySubscriptionRequest{SubscriptionID: t.subscriptionID}))
	return nil
}

// nextCycle stands in for waiting a month, and returns the cycle's id.
func (t *trial) nextCycle(ctx context.Context) (cycle string, _ error) {
	t.progress.Print("Opening the next cycle, and waiting for its reminder.")
	for _, status := range []dana.ScheduleStatus{dana.ScheduleScheduled, dana.ScheduleInitial} {
		if _, err := t.client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: t.subscriptionID, Status: status}); err != nil {
			return "", fmt.Errorf("no cycle could be opened, as happens if checkout was declined or not paid: %w", err)
		}
	}
	if !t.inbox.await(ctx, t.NoticeWait, func() bool {
		for _, reminder := range t.notices().reminders {
			if reminder.TransactionID != t.seen.charge.cycle {
				cycle = reminder.TransactionID
			}
		}
		return cycle != ""
	}) {
		return "", fmt.Errorf("no reminder came within %v; your notification URL at DANA must be %s", t.NoticeWait, t.PublicURL+noticePath)
	}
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
	if t.place(ctx, charge, order{id: t.id + "-charge", cycle: cycle, amount: cyclePrice}); !charge.reply.accepted() || ctx.Err() != nil {
		return charge.reply.err
	}
	t.inbox.await(ctx, t.RecordWait, func() bool {
		_, noticed := t.notices().paymentOf(charge.id)
		return noticed
	})
	t.seen.unknownOrder = outcomeOf(t.client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: t.id + "-never-used"}))
	if ctx.Err() == nil {
		t.progress.Print("Sending the same charge again.")
		charge.repeat = t.send(ctx, charge)
	}
	return nil
}

// place sends a new order, which it keeps in o, and watches what becomes of it.
func (t *trial) place(ctx context.Context, o *order, fresh order) {
	t.poll(ctx, func() bool {
		*o = fresh
		t.progress.Printf("Charging %v as order %s.", o.amount, o.id)
		o.reply = t.send(ctx, o)
		return dana.ActionOf(o.reply.err) != dana.ActionWaitForSchedule
	})
	if !o.reply.made() {
		return
	}
	o.atOnce = t.look(context.WithoutCancel(ctx), o)
	if o.atLast = o.atOnce; !o.atLast.final() {
		t.poll(ctx, func() bool {
			o.atLast = t.look(context.WithoutCancel(ctx), o)
			return o.atLast.final()
		})
	}
}

func (t *trial) send(ctx context.Context, o *order) chargeOutcome {
	return outcomeOf(t.client.CreateScheduledPayment(context.WithoutCancel(ctx), dana.CreateScheduledPaymentRequest{
		AccessToken:    t.token,
		SubscriptionID: t.subscriptionID,
		TransactionID:  o.cycle,
		Order:          dana.Order{MerchantTransID: o.id, Title: "dana check", Amount: o.amount},
	}))
}

func (t *trial) look(ctx context.Context, o *order) sighting {
	query := outcomeOf(t.client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: o.id}))
	h := t.readHistory(ctx, 0)
	return sighting{query, h, o.rowsIn(h)}
}

func (t *trial) readHistory(ctx context.Context, pageSize int) history {
	rows, err := allTransactions(ctx, t.client, dana.QueryTransactionsRequest{SubscriptionID: t.subscriptionID, PageSize: pageSize})
	return history{read: err == nil, rows: rows, err: err}
}

// poll calls done until it is true, with pauses that double and add up to
// RecordWait at most. It stops when ctx ends.
func (t *trial) poll(ctx context.Context, done func() bool) {
	const pauses = 5
	for n := pauses; ctx.Err() == nil && !done() && n > 0; n-- {
		_ = transport.Sleep(ctx, t.RecordWait>>n) // the loop looks at ctx
	}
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
	if t.maxPrice == cyclePrice {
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
	if t.place(ctx, replacement, order{id: t.id + "-replacement", cycle: cycle, amount: cyclePrice}); replacement.reply.accepted() {
		t.progress.Printf("Cancelling order %s.", replacement.id)
		t.seen.cancellation = outcomeOf(t.client.CancelPayment(context.WithoutCancel(ctx), dana.CancelPaymentRequest{MerchantTransID: replacement.id}))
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

package check

import (
	"context"
	"errors"
	"log"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/transport"
)

// CyclePrice is what the check charges for a cycle.
var CyclePrice = dana.IDR(12_000)

// The amounts differ, so that none can pass for another.
var (
	lowestPrice = dana.IDR(10_000)
	partRefund  = dana.IDR(2_000)
)

const trialDevice = "dana-check"

// trial takes one subscription through its life, and notes what it sees. It
// judges nothing. A call that creates something is not cut short when the context
// ends, so that the clean-up knows of it.
type trial struct {
	Options
	config   dana.Config
	client   *dana.Client
	inbox    *inbox
	progress *log.Logger
	id       string // starts every id that the trial makes up

	token          dana.Secret
	subscriptionID string
	maxPrice       dana.Money
	cycles         []string // those that the trial has opened
	seen           observations
}

// run returns why the trial stopped early, or nil.
func (t *trial) run(ctx context.Context) error {
	for _, step := range []func(context.Context) error{
		t.ping, t.bind, t.subscribe, t.checkOut, t.chargeTwice, t.refundTwice, t.overdraw, t.pageThrough, t.lookAtSignUp, t.chargeOldCycle, t.chargeCard,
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

// notices returns those that concern this trial.
func (t *trial) notices() notices { return t.inbox.all().about(t.subscriptionID, t.seen.orders()) }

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

func (t *trial) query(ctx context.Context, o *order) outcome[dana.QueryPaymentResponse] {
	return outcomeOf(t.client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: o.id}))
}

func (t *trial) look(ctx context.Context, o *order) sighting {
	query, h := t.query(ctx, o), t.readHistory(ctx, 0)
	return sighting{query, h, o.rowsIn(h)}
}

func (t *trial) readHistory(ctx context.Context, pageSize int) history {
	var rows []dana.Transaction
	for row, err := range t.client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: t.subscriptionID, PageSize: pageSize}) {
		if err != nil {
			return history{rows: rows, err: err}
		}
		rows = append(rows, row)
	}
	return history{read: true, rows: rows}
}

// poll calls done until it is true, with pauses that double and add up to
// RecordWait at most. It stops when ctx ends.
func (t *trial) poll(ctx context.Context, done func() bool) {
	const shortestPause = 10 * time.Millisecond
	pauses := 5
	for pauses > 1 && t.RecordWait>>pauses < shortestPause {
		pauses--
	}
	for n := pauses; ctx.Err() == nil && !done() && n > 0; n-- {
		_ = transport.Sleep(ctx, t.RecordWait>>n) // the loop looks at ctx
	}
}

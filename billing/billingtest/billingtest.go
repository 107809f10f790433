// Package billingtest runs a billing engine against the simulator in package
// danatest, on a clock that a test moves. Months pass in moments, and nothing sleeps.
package billingtest

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/danatest"
)

// Rig is an engine and the simulator that it talks to. Work is done only within
// [Rig.Advance], [Rig.AdvanceMonths] and [Rig.NextCycle], so
// do not call [billing.Engine.Run].
type Rig struct {
	Engine *billing.Engine
	// DANA sends its notifications to the engine.
	DANA *danatest.Server

	handler *httptest.Server
	dir     string
	now     atomic.Int64 // in Unix milliseconds
}

// New opens an engine with your config, in which it replaces Client and Now. It
// fills in a temporary SQLite file and a token key, unless the config has its own.
// Close the rig when done.
func New(ctx context.Context, config billing.Config) (*Rig, error) {
	dir, err := os.MkdirTemp("", "billingtest")
	if err != nil {
		return nil, err
	}
	r := &Rig{DANA: danatest.NewServer(), dir: dir}
	r.now.Store(time.Now().Truncate(time.Second).UnixMilli())
	config.Client, config.Now = r.DANA.Client(), r.Now
	config.Database = cmp.Or(config.Database, filepath.Join(dir, "billing.db"))
	if len(config.TokenKeys) == 0 && !config.PlainTokens {
		config.TokenKeys = [][]byte{[]byte((rand.Text() + rand.Text())[:32])}
	}
	if r.Engine, err = billing.Open(ctx, config); err != nil {
		r.DANA.Close()
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	r.handler = httptest.NewServer(r.Engine.Handler())
	r.DANA.SetNotifyURL(r.handler.URL)
	return r, nil
}

// Close stops the simulator and the engine, and removes the temporary database.
func (r *Rig) Close() error {
	r.DANA.Close()
	r.handler.Close()
	return errors.Join(r.Engine.Close(), os.RemoveAll(r.dir))
}

// Now returns the engine's time. It starts at the real one, which the simulator keeps.
func (r *Rig) Now() time.Time { return time.UnixMilli(r.now.Load()) }

// NewSubscription returns the id of an active subscription at that price, and the
// access token of its customer, who has that balance and is saved under customerID.
// It is monthly, its title is "Test plan", and DANA allows it any amount. Like any
// import without a paid date, it has access until its first cycle.
func (r *Rig) NewSubscription(ctx context.Context, customerID string, price, balance dana.Money) (id string, token dana.Secret, err error) {
	token = r.DANA.NewCustomer(balance)
	id = r.DANA.NewSubscription(token, dana.IDR(1), dana.IDR(1_000_000_000))
	return id, token, r.Engine.ImportAll(ctx, []billing.ImportRow{{
		Subscription: billing.Subscription{ID: id, CustomerID: customerID, Title: "Test plan", Price: price, Interval: dana.Monthly(1)},
		Token:        dana.Token{AccessToken: token},
	}})
}

// NextCycle has DANA open a subscription's next cycle, due now, and returns its
// invoice after all that happens at once. It does not move the clock.
func (r *Rig) NextCycle(ctx context.Context, subscriptionID string) (billing.Invoice, error) {
	sub, err := r.Engine.Subscription(ctx, subscriptionID)
	if err != nil {
		return billing.Invoice{}, err
	}
	transactionID, err := r.openCycle(ctx, sub)
	if err == nil {
		err = r.Advance(ctx, 0)
	}
	if err != nil {
		return billing.Invoice{}, err
	}
	return r.Engine.Invoice(ctx, subscriptionID, transactionID)
}

// errNoCycle says that DANA opens no more cycles of a subscription.
var errNoCycle = errors.New("billingtest")

func (r *Rig) openCycle(ctx context.Context, sub billing.Subscription) (transactionID string, err error) {
	if !sub.StaticAmount { // the simulator's own reminder would have the real time
		r.DANA.SetNotifyURL("")
	}
	reminder, err := r.DANA.NextCycle(sub.ID)
	r.DANA.SetNotifyURL(r.handler.URL)
	if err != nil {
		return "", fmt.Errorf("%w: %w", errNoCycle, err)
	}
	reminder.ScheduleTime = r.Now()
	answer := httptest.NewRecorder()
	r.Engine.Handler().ServeHTTP(answer, danatest.NewReminder(r.handler.URL, reminder).WithContext(ctx))
	if !strings.Contains(answer.Body.String(), `"resultStatus":"S"`) {
		return "", fmt.Errorf("billingtest: the engine did not acknowledge the reminder of %s", reminder.TransactionID)
	}
	return reminder.TransactionID, nil
}

// AdvanceMonths moves the clock on by n months of Jakarta's calendar. On the way DANA
// opens each subscription's next cycle when its latest period ends, and the engine
// does all its work. A subscription that has had no period renews one interval after
// it was created.
func (r *Rig) AdvanceMonths(ctx context.Context, n int) error {
	end := rule.AddIntervals(r.Now(), dana.Monthly(1), n)
	opened := make(map[string]time.Time) // by subscription, the time of its last cycle
	for {
		sub, due, err := r.nextRenewal(ctx, opened)
		if err != nil {
			return err
		}
		if due.IsZero() || due.After(end) {
			return r.Advance(ctx, end.Sub(r.Now()))
		}
		if err := r.Advance(ctx, due.Sub(r.Now())); err != nil {
			return err
		}
		opened[sub.ID] = due
		if _, err := r.openCycle(ctx, sub); err != nil && !errors.Is(err, errNoCycle) {
			return err
		}
		if err := r.Advance(ctx, 0); err != nil {
			return err
		}
	}
}

// nextRenewal returns the subscription whose period ends first, or a zero time.
func (r *Rig) nextRenewal(ctx context.Context, opened map[string]time.Time) (first billing.Subscription, firstDue time.Time, err error) {
	for sub, err := range billing.All(ctx, r.Engine.Subscriptions, billing.Query{}) {
		if err != nil {
			return first, firstDue, err
		}
		if sub.State != billing.SubscriptionActive && sub.State != billing.SubscriptionPaused {
			continue
		}
		due := sub.PaidThrough
		for inv, err := range billing.All(ctx, r.Engine.Invoices, billing.Query{SubscriptionID: sub.ID}) {
			if err != nil {
				return first, firstDue, err
			}
			if inv.PeriodEnd.After(due) {
				due = inv.PeriodEnd
			}
		}
		due = cmp.Or(due, rule.AddIntervals(sub.CreatedTime, cmp.Or(sub.Interval, dana.Monthly(1)), 1))
		if due.After(opened[sub.ID]) && (firstDue.IsZero() || due.Before(firstDue)) {
			first, firstDue = sub, due
		}
	}
	return first, firstDue, nil
}

// Advance moves the clock on by d, and does all work that falls due on the way, each
// piece at its time. That includes calling OnEvent. Advance by 0 does what is due now.
// It opens no cycle: use [Rig.AdvanceMonths] or [Rig.NextCycle] for that.
func (r *Rig) Advance(ctx context.Context, d time.Duration) error {
	end := r.Now().Add(max(d, 0))
	for notices := -1; ; {
		raised := len(r.DANA.Notices()) // it waits for those under way
		next, err := r.Engine.RunDue(ctx)
		switch {
		case err != nil:
			return err
		case raised != notices || len(r.DANA.Notices()) != raised:
			notices = raised // one of them may have brought more work
		case next.IsZero() || next.After(end):
			r.now.Store(end.UnixMilli())
			return nil
		default:
			r.now.Store(next.UnixMilli())
		}
	}
}

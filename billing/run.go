package billing

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana/billing/internal/sqldb"
	"github.com/dana/dana/billing/internal/store"
)

// Run charges, refunds, refreshes tokens, checks and delivers events, until ctx
// ends or the engine is closed. It then lets the work in hand finish, and returns
// nil. An error means that it could not start.
func (e *Engine) Run(ctx context.Context) error {
	if e.config.Client == nil {
		return errNoClient
	}
	e.mu.Lock()
	closed := e.closing.Err() != nil
	if !closed {
		e.running.Add(1)
		defer e.running.Done()
	}
	e.mu.Unlock()
	if closed {
		return errors.New("billing: Run: the engine is closed")
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(e.closing, stop)()

	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(e.runJob))
	others := river.QueueConfig{MaxWorkers: max(e.policy.Workers/4, 1)}
	jobs, err := e.store.DB().NewRunner(&river.Config{
		Workers:              workers,
		Queues:               map[string]river.QueueConfig{store.ChargeQueue: {MaxWorkers: e.policy.Workers}, store.SettleQueue: others, store.CheckQueue: others},
		FetchPollInterval:    e.pollInterval(),
		JobTimeout:           e.jobTimeout(),
		SoftStopTimeout:      e.jobTimeout(),
		RescueStuckJobsAfter: e.jobTimeout() + e.policy.Timeout,
		Logger:               slog.New(warnings{e.log.Handler()}),
	})
	if err == nil {
		err = jobs.Start(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return wrap("Run", err)
	}
	if err == nil {
		var delivery sync.WaitGroup
		delivery.Go(func() { e.deliverEvents(ctx) })
		e.keepReviewing(ctx)
		<-jobs.Stopped()
		delivery.Wait()
	}
	return nil
}

// jobTimeout has room for the longest step: evidence, a callback and a charge.
func (e *Engine) jobTimeout() time.Duration { return 4*e.policy.Timeout + time.Second }

func (e *Engine) pollInterval() time.Duration {
	return min(max(e.policy.MinWait, 5*sqldb.FetchCooldown), time.Second)
}

// errStepFailed is all that a job's row is told, so that no customer's id or other
// detail is stored outside the engine's tables. The log has the cause.
var errStepFailed = errors.New("the step failed; see the engine's log")

func (e *Engine) runJob(ctx context.Context, job *river.Job[store.Task]) error {
	if early := sqldb.FromMillis(job.Args.At).Sub(e.Now()); early > 0 {
		return river.JobSnooze(early)
	}
	if err := e.work(ctx, job.Args); err != nil {
		e.log.ErrorContext(ctx, "a step failed, and will be tried again", "table", job.Args.Table, "id", job.Args.ID, "transaction", job.Args.Cycle, "error", err)
		return errStepFailed
	}
	return nil
}

// work takes one row one step on. A step may be killed at any line, and may run twice at once.
func (e *Engine) work(ctx context.Context, t store.Task) error {
	switch t.Table {
	case store.Invoices:
		return e.workInvoice(ctx, t)
	case store.Subscriptions:
		return e.workSubscription(ctx, t)
	case store.Refunds:
		return e.workRefund(ctx, t)
	case store.Customers:
		return e.workCustomer(ctx, t)
	case store.Gateway:
		return e.probeGateway(ctx, t)
	}
	return fmt.Errorf("no table is named %q", t.Table)
}

// keepReviewing queues lost jobs again and reviews the books, until ctx ends.
func (e *Engine) keepReviewing(ctx context.Context) {
	every := min(max(2*e.policy.MinWait, time.Second), time.Minute)
	for {
		_, errJobs := e.store.Requeue(ctx, e.Now().Add(-every))
		err := errors.Join(errJobs, e.review(ctx))
		if err != nil && ctx.Err() == nil {
			e.log.ErrorContext(ctx, "reviewing the books failed", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(every):
		}
	}
}

// review does what time alone calls for: flags, the end of grace, cancellations at a
// period's end, and old events. It needs neither DANA nor a job, so it works when
// they do not.
func (e *Engine) review(ctx context.Context) error {
	err := errors.Join(e.store.Review(ctx), e.store.ReviewEvents(ctx))
	if e.policy.KeepEvents > 0 {
		err = errors.Join(err, e.store.PruneEvents(ctx, e.policy.KeepEvents))
	}
	return err
}

// RunDue does what [Engine.Run] would do now, one step after another, and returns
// when more is due, or the zero time if nothing is. With [Config.Now] it lets a
// test pass days without waiting; package billingtest is built on it.
func (e *Engine) RunDue(ctx context.Context) (next time.Time, err error) {
	if e.config.Client == nil {
		return next, errNoClient
	}
	for err == nil {
		next, err = e.store.NextDue(ctx)
		if err != nil || next.IsZero() || next.After(e.Now()) {
			break
		}
		err = e.store.EachDue(ctx, e.work)
		if err == nil {
			err = errors.Join(e.deliverDue(ctx), e.review(ctx))
		}
	}
	return next, wrap("RunDue", err)
}

// warnings keeps River's routine lines out of the merchant's log.
type warnings struct{ slog.Handler }

func (w warnings) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && w.Handler.Enabled(ctx, level)
}

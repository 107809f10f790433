package billing

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"github.com/riverqueue/river"
)

const fetchCooldown = 10 * time.Millisecond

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
	others := river.QueueConfig{MaxWorkers: e.policy.otherWorkers()}
	jobs, err := e.db.newRunner(&river.Config{
		Workers:              workers,
		Queues:               map[string]river.QueueConfig{chargeQueue: {MaxWorkers: e.policy.Workers}, settleQueue: others, checkQueue: others},
		FetchCooldown:        fetchCooldown,
		FetchPollInterval:    e.pollInterval(),
		JobTimeout:           e.jobTimeout(),
		SoftStopTimeout:      e.jobTimeout(),
		RescueStuckJobsAfter: e.jobTimeout() + e.policy.Timeout,
		PollOnly:             e.config.PollOnly,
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
		e.patrol(ctx)
		<-jobs.Stopped()
		delivery.Wait()
	}
	return nil
}

// jobTimeout has room for the longest step: a check, a callback and a charge.
func (e *Engine) jobTimeout() time.Duration { return 4*e.policy.Timeout + time.Second }

func (e *Engine) pollInterval() time.Duration {
	return min(max(e.policy.MinWait, 5*fetchCooldown), time.Second)
}

func (e *Engine) runJob(ctx context.Context, job *river.Job[task]) error {
	if early := fromMillis(job.Args.At).Sub(e.now()); early > 0 {
		return river.JobSnooze(early)
	}
	err := e.work(ctx, job.Args)
	if err != nil {
		e.log.ErrorContext(ctx, "a step failed, and will be tried again", "table", job.Args.Table, "id", job.Args.ID, "transaction", job.Args.Cycle, "error", err)
	}
	return err
}

// patrol queues lost jobs again and flags stuck invoices, until ctx ends. It needs
// neither DANA nor a job, so it works when they do not.
func (e *Engine) patrol(ctx context.Context) {
	every := min(max(2*e.policy.MinWait, time.Second), time.Minute)
	for {
		_, err := e.requeue(ctx, e.now().Add(-every))
		if err := errors.Join(err, e.flagStuck(ctx)); err != nil && ctx.Err() == nil {
			e.log.ErrorContext(ctx, "looking for stuck work failed", "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(every):
		}
	}
}

// requeue gives a job to each row that was due by a time and has none. It stops at
// a batch that lacks none, which is a backlog: a lost row is soon the oldest.
func (e *Engine) requeue(ctx context.Context, by time.Time) (lost int, err error) {
	for _, c := range chores() {
		for after, more := (task{}), true; more; {
			s := e.read(ctx)
			tasks := c.due(s, after, by)
			if s.err != nil {
				return lost, s.err
			}
			if len(tasks) == 0 {
				break
			}
			err := e.transact(ctx, func(s *store) error {
				for _, t := range tasks {
					s.enqueue(c.queue, t)
				}
				inserted := s.insertJobs()
				lost, after, more = lost+inserted, tasks[len(tasks)-1], inserted > 0
				return nil
			})
			if err != nil {
				return lost, err
			}
		}
	}
	return lost, nil
}

// flagStuck saves each invoice whose time for review has come, which flags it.
func (e *Engine) flagStuck(ctx context.Context) error {
	for {
		s := e.read(ctx)
		stuck := invoices.all(s, `WHERE review_at > 0 AND review_at <= $1 LIMIT $2`, toMillis(s.now), batchSize)
		for _, inv := range stuck {
			if err := e.changeInvoice(ctx, inv.SubscriptionID, inv.TransactionID, func(*debt, time.Time) error { return nil }); err != nil {
				return err
			}
		}
		if len(stuck) < batchSize {
			return s.err
		}
	}
}

// RunDue does what [Engine.Run] would do now, one step after another, and returns
// when more is due, or the zero time if nothing is. With [Config.Now] it lets a
// test pass days without waiting; package billingtest is built on it.
func (e *Engine) RunDue(ctx context.Context) (next time.Time, err error) {
	if e.config.Client == nil {
		return next, errNoClient
	}
	for {
		s := e.read(ctx)
		if next = s.nextDue(); s.err != nil || next.IsZero() || next.After(s.now) {
			return next, wrap("RunDue", s.err)
		}
		for _, c := range chores() {
			for _, t := range c.due(s, task{}, s.now) {
				if err := c.work(e, ctx, t); err != nil {
					return next, wrap("RunDue", err)
				}
			}
		}
		if err := errors.Join(s.err, e.flagStuck(ctx), e.deliverDue(ctx)); err != nil {
			return next, wrap("RunDue", err)
		}
	}
}

func (s *store) nextDue() (next time.Time) {
	query := `SELECT MIN(review_at) AS due FROM @invoices WHERE review_at > 0 UNION ALL SELECT MIN(wake_at) FROM @events WHERE wake_at > 0`
	for _, c := range chores() {
		query += fmt.Sprintf(` UNION ALL SELECT MIN(wake_at) FROM @%s WHERE wake_at > 0`, c.table)
	}
	s.scan(`SELECT COALESCE(MIN(due), 0) FROM (`+query+`) AS times`, nil, asMillis(&next))
	return next
}

// warnings keeps River's routine lines out of the merchant's log.
type warnings struct{ slog.Handler }

func (w warnings) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && w.Handler.Enabled(ctx, level)
}

package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/dana/dana/billing/internal/sqldb"
)

// Task is one step of work on one row, and the only kind of job. A row's wake_at is
// the truth about when it needs work: saving a new one queues a job, and a job for
// any other time does nothing.
type Task struct {
	Table string `json:"table"`
	ID    string `json:"id"`
	// Cycle is set for an invoice, whose ID is its subscription's.
	Cycle string `json:"cycle,omitempty"`
	At    int64  `json:"at"`
}

// Kind implements [river.JobArgs].
func (Task) Kind() string { return "dana_billing" }

// IsFor reports whether t is the task of a row that wakes at that time.
func (t Task) IsFor(wakeAt time.Time) bool { return t.At == sqldb.ToMillis(wakeAt) }

// The tables whose rows need work.
const (
	Gateway       = "gateway"
	Customers     = "customers"
	Invoices      = "invoices"
	Refunds       = "refunds"
	Subscriptions = "subscriptions"
)

// Each queue has workers of its own, so that nothing holds up a first charge.
const (
	ChargeQueue = "charge"
	SettleQueue = "settle"
	CheckQueue  = "check"
)

// taskTable is a table whose rows need work.
type taskTable struct {
	name string
	// key is the columns that give a task's ID and Cycle.
	key string
	// queue is for a job that was lost.
	queue string
}

var taskTables = []taskTable{
	{Gateway, "id, ''", SettleQueue},
	{Customers, "id, ''", SettleQueue},
	{Invoices, "subscription_id, transaction_id", SettleQueue},
	{Refunds, "id, ''", SettleQueue},
	{Subscriptions, "id, ''", CheckQueue},
}

type queuedTask struct {
	queue string
	Task
}

// appendTask adds a row's task if it has been given a new time to wake.
func appendTask[T any](tasks []queuedTask, t *sqldb.Table[T], before, after sqldb.Values, task queuedTask) []queuedTask {
	task.At, _ = t.Value(after, "wake_at").(int64)
	if task.At == 0 || before != nil && t.Value(before, "wake_at") == task.At {
		return tasks
	}
	return append(tasks, task)
}

// schedulerLag is how late River may start a scheduled job. A job that is due sooner
// starts at once, and snoozes.
const schedulerLag = 5 * time.Second

// enqueue adds a job for each task, unless it has one that is not finished.
func (w *writer) enqueue(ctx context.Context, tasks ...queuedTask) error {
	for _, t := range tasks {
		opts := &river.InsertOpts{Queue: t.queue, MaxAttempts: 3, UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
			rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
		}}}
		if wait := sqldb.FromMillis(t.At).Sub(w.now); wait > schedulerLag {
			opts.ScheduledAt = time.Now().Add(wait)
		}
		if !w.hasJob(t.Task) { // one statement cannot insert a unique job twice
			w.jobs = append(w.jobs, river.InsertManyParams{Args: t.Task, InsertOpts: opts})
		}
	}
	if len(w.jobs) <= batchSize {
		return nil
	}
	_, err := w.insertJobs(ctx)
	return err
}

func (w *writer) hasJob(t Task) bool {
	for _, job := range w.jobs {
		if job.Args == t {
			return true
		}
	}
	return false
}

// insertJobs returns how many of the jobs were new.
func (w *writer) insertJobs(ctx context.Context) (int, error) {
	jobs := w.jobs
	w.jobs = nil
	if len(jobs) == 0 {
		return 0, nil
	}
	return w.tx.InsertJobs(ctx, jobs)
}

// due returns a batch of the tasks that follow after and are due by a time, oldest first.
func (t taskTable) due(ctx context.Context, conn sqldb.Conn, after Task, by time.Time) ([]*Task, error) {
	query := fmt.Sprintf(`SELECT wake_at, %s FROM @%s WHERE wake_at > 0 AND wake_at <= ? AND (wake_at, %[1]s) > (?, ?, ?) ORDER BY 1, 2, 3 LIMIT %[3]d`, t.key, t.name, batchSize)
	return sqldb.Collect(ctx, conn, func(task *Task) []any {
		task.Table = t.name
		return []any{&task.At, &task.ID, &task.Cycle}
	}, query, sqldb.ToMillis(by), after.At, after.ID, after.Cycle)
}

// EachDue calls f for a batch of each table's tasks that are due.
func (s *Store) EachDue(ctx context.Context, f func(context.Context, Task) error) error {
	for _, t := range taskTables {
		tasks, err := t.due(ctx, s.db, Task{}, s.Now())
		if err != nil {
			return err
		}
		for _, task := range tasks {
			if err := f(ctx, *task); err != nil {
				return err
			}
		}
	}
	return nil
}

// Requeue gives a job to each row that was due by a time and has none. It stops at
// a batch that lacks none, which is a backlog: a lost row is soon the oldest.
func (s *Store) Requeue(ctx context.Context, by time.Time) (lost int, err error) {
	for _, t := range taskTables {
		for after, inserted := (Task{}), 1; inserted > 0; lost += inserted {
			tasks, err := t.due(ctx, s.db, after, by)
			if err != nil {
				return lost, err
			}
			if len(tasks) == 0 {
				break
			}
			after = *tasks[len(tasks)-1]
			if inserted, err = s.queueAll(ctx, t.queue, tasks); err != nil {
				return lost, err
			}
		}
	}
	return lost, nil
}

func (s *Store) queueAll(ctx context.Context, queue string, tasks []*Task) (inserted int, err error) {
	err = s.transact(ctx, func(w *writer) (err error) {
		for _, task := range tasks {
			if err := w.enqueue(ctx, queuedTask{queue, *task}); err != nil {
				return err
			}
		}
		inserted, err = w.insertJobs(ctx)
		return err
	})
	return inserted, err
}

// NextDue returns when a row or an event next needs work, or zero if none does.
func (s *Store) NextDue(ctx context.Context) (next time.Time, err error) {
	parts := []string{`SELECT MIN(review_at) AS due FROM @subscriptions WHERE review_at > 0`, `SELECT MIN(wake_at) FROM @events WHERE wake_at > 0`}
	for _, t := range taskTables {
		parts = append(parts, `SELECT MIN(wake_at) FROM @`+t.name+` WHERE wake_at > 0`)
	}
	_, err = s.db.QueryRow(ctx, `SELECT COALESCE(MIN(due), 0) FROM (`+strings.Join(parts, " UNION ALL ")+`) AS times`, nil, millis(&next))
	return next, err
}

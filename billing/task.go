package billing

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

// alarm is when a row next needs work, or zero. It is the truth about that: saving
// a row with a new time queues a job, and a job for any other time does nothing.
type alarm struct {
	at     time.Time
	queued int64 // the time for which the row has a job
}

func (a *alarm) Value() (driver.Value, error) { return toMillis(a.at), nil }

func (a *alarm) Scan(src any) error {
	err := asMillis(&a.at).Scan(src)
	a.queued = toMillis(a.at)
	return err
}

// ringsFor reports whether t is the row's present task.
func (a *alarm) ringsFor(t task) bool { return a.queued == t.At }

// needsJob reports whether the alarm has been set to a new time.
func (a *alarm) needsJob() bool { return !a.at.IsZero() && toMillis(a.at) != a.queued }

// task is one step of work on one row, and the only kind of job.
type task struct {
	Table string `json:"table"`
	ID    string `json:"id"`
	Cycle string `json:"cycle,omitempty"` // for an invoice, whose ID is its subscription's
	At    int64  `json:"at"`
}

func (task) Kind() string { return "dana_billing" }

// Each queue has workers of its own, so that nothing holds up a first charge.
const (
	chargeQueue = "charge"
	settleQueue = "settle"
	checkQueue  = "check"
)

// chore is the work that a table's rows need.
type chore struct {
	table string
	key   string // the columns that give a task's ID and Cycle
	queue string
	work  func(*Engine, context.Context, task) error
}

func chores() []chore {
	return []chore{
		{"customers", "id, ''", settleQueue, (*Engine).refresh},
		{"invoices", "subscription_id, transaction_id", settleQueue, (*Engine).charge},
		{"refunds", "id, ''", settleQueue, (*Engine).refund},
		{"subscriptions", "id, ''", checkQueue, (*Engine).tend},
	}
}

func (e *Engine) work(ctx context.Context, t task) error {
	for _, c := range chores() {
		if c.table == t.Table {
			return c.work(e, ctx, t)
		}
	}
	return fmt.Errorf("no table is named %q", t.Table)
}

// due returns a batch of the tasks that follow after and are due by a time, oldest first.
func (c chore) due(s *store, after task, by time.Time) []task {
	tasks := make([]task, 0, batchSize)
	s.each(fmt.Sprintf(`SELECT wake_at, %s FROM @%s WHERE wake_at > 0 AND wake_at <= $1 AND (wake_at, %[1]s) > ($2, $3, $4) ORDER BY 1, 2, 3 LIMIT %[3]d`, c.key, c.table, batchSize),
		[]any{toMillis(by), after.At, after.ID, after.Cycle}, func() []any {
			tasks = append(tasks, task{Table: c.table})
			t := &tasks[len(tasks)-1]
			return []any{&t.At, &t.ID, &t.Cycle}
		})
	return tasks
}

const (
	batchSize = 500
	// schedulerLag is how late River may start a scheduled job. A job that is due
	// sooner starts at once, and snoozes.
	schedulerLag = 5 * time.Second
)

// arm queues a job for a row that is being saved, if its alarm has changed.
func (s *store) arm(a *alarm, queue string, t task) {
	if t.At = toMillis(a.at); a.needsJob() {
		s.enqueue(queue, t)
	}
	a.queued = t.At
}

// enqueue adds a task's job, unless it has one that is not finished.
func (s *store) enqueue(queue string, t task) {
	opts := &river.InsertOpts{Queue: queue, MaxAttempts: 3, UniqueOpts: river.UniqueOpts{ByArgs: true, ByState: []rivertype.JobState{
		rivertype.JobStateAvailable, rivertype.JobStatePending, rivertype.JobStateRetryable, rivertype.JobStateRunning, rivertype.JobStateScheduled,
	}}}
	if wait := fromMillis(t.At).Sub(s.now); wait > schedulerLag {
		opts.ScheduledAt = time.Now().Add(wait)
	}
	for _, job := range s.jobs {
		if job.Args == t { // one statement cannot insert a unique job twice
			return
		}
	}
	if s.jobs = append(s.jobs, river.InsertManyParams{Args: t, InsertOpts: opts}); len(s.jobs) > batchSize {
		s.insertJobs()
	}
}

// insertJobs returns how many of the jobs were new.
func (s *store) insertJobs() (inserted int) {
	tx, ok := s.conn.(*sql.Tx)
	if !ok || s.err != nil || len(s.jobs) == 0 {
		return 0
	}
	var results []*rivertype.JobInsertResult
	results, s.err = s.db.jobs.InsertManyTx(s.ctx, tx, s.jobs)
	s.jobs = nil
	for _, result := range results {
		if !result.UniqueSkippedAsDuplicate {
			inserted++
		}
	}
	return inserted
}

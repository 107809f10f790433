package sqldb

import (
	"context"
	"time"

	"github.com/riverqueue/river"
)

// FetchCooldown is the least time between two fetches of jobs from a queue.
const FetchCooldown = 10 * time.Millisecond

// InsertJobs queues jobs as a part of the transaction. It returns how many were
// new, which leaves out the duplicates of unique jobs.
func (tx *Tx) InsertJobs(ctx context.Context, jobs []river.InsertManyParams) (inserted int, err error) {
	if tx.failure != nil || len(jobs) == 0 {
		return 0, tx.failure
	}
	results, err := tx.db.jobs.InsertManyTx(ctx, tx.sql, jobs)
	tx.failure = err
	for _, result := range results {
		if !result.UniqueSkippedAsDuplicate {
			inserted++
		}
	}
	return inserted, err
}

// Runner works jobs from Start until Start's context ends.
type Runner interface {
	Start(ctx context.Context) error
	Stopped() <-chan struct{}
}

// NewRunner sets the config's Schema, PollOnly and FetchCooldown, and returns a
// River client with it.
func (db *DB) NewRunner(config *river.Config) (Runner, error) {
	config.Schema, config.PollOnly, config.FetchCooldown = db.schema, db.config.Pooler, FetchCooldown
	client, err := river.NewClient(db.river, config)
	if err != nil {
		return nil, err
	}
	return client, nil
}

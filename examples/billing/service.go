package main

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana"
)

// policy is every number that a merchant may want to change.
type policy struct {
	workers        int           // charges at once, per instance
	sendTimeout    time.Duration // for one charge, or one spell of settling
	minWait        time.Duration // between two tries; waits grow from here
	maxWait        time.Duration
	retryFor       time.Duration // from an order's due time, after which Retry becomes failed
	reviewAfter    time.Duration // of being pending, after which a person is called
	newOrderAfter  time.Duration // a settled decline; far longer than a request can be under way
	maxOrders      int           // per invoice
	reconcileEvery time.Duration
}

var production = policy{
	workers:        64,
	sendTimeout:    30 * time.Second,
	minWait:        30 * time.Second,
	maxWait:        time.Hour,
	retryFor:       48 * time.Hour,
	reviewAfter:    6 * time.Hour,
	newOrderAfter:  12 * time.Hour,
	maxOrders:      3,
	reconcileEvery: 24 * time.Hour,
}

type service struct {
	policy
	db   *database
	dana *dana.Client
	log  *slog.Logger
}

// run receives notifications and works jobs until ctx ends, and then lets the work
// in hand finish.
func (s *service) run(ctx context.Context, listener net.Listener) error {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(s.charge))
	river.AddWorker(workers, river.WorkFunc(s.reconcile))
	river.AddWorker(workers, river.WorkFunc(s.compare))
	jobTimeout := s.sendTimeout * 3 / 2
	jobs, err := s.db.newRunner(&river.Config{
		Workers: workers,
		Queues: map[string]river.QueueConfig{
			river.QueueDefault: {MaxWorkers: s.workers},
			reconcileQueue:     {MaxWorkers: 4}, // so that it never holds up charges
		},
		PeriodicJobs: []*river.PeriodicJob{river.NewPeriodicJob(river.PeriodicInterval(s.reconcileEvery), func() (river.JobArgs, *river.InsertOpts) {
			return reconcileArgs{}, &river.InsertOpts{UniqueOpts: river.UniqueOpts{ByArgs: true, ByPeriod: max(s.reconcileEvery, time.Second)}}
		}, &river.PeriodicJobOpts{RunOnStart: true})},
		FetchCooldown:        10 * time.Millisecond,
		JobTimeout:           jobTimeout,
		SoftStopTimeout:      jobTimeout,
		RescueStuckJobsAfter: 2 * jobTimeout, // when a killed worker's jobs are taken up again
		Logger:               s.log,
	})
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if err := jobs.Start(ctx); err != nil {
		return err
	}

	server := &http.Server{Handler: s.notifications(), ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second}
	failure := make(chan error, 1)
	go func() { failure <- server.Serve(listener) }()
	select {
	case err = <-failure:
		stop()
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), server.WriteTimeout)
	defer cancel()
	err = errors.Join(err, server.Shutdown(grace))
	<-jobs.Stopped()
	return err
}

// flag calls a person, once for each cycle and reason.
func (s *service) flag(ctx context.Context, subscriptionID, transactionID, reason string) error {
	isNew, err := s.db.addFlag(ctx, finding{subscriptionID, transactionID, reason})
	if isNew {
		s.log.ErrorContext(ctx, "flagged for review", "subscription", subscriptionID, "transaction", transactionID, "reason", reason)
	}
	return err
}

func (s *service) flagInvoice(ctx context.Context, inv invoice, reason string) error {
	return s.flag(ctx, inv.request.SubscriptionID, inv.request.TransactionID, reason)
}

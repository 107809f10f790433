package main

import (
	"context"
	"errors"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/dana/dana/billing"
)

// observeHealth reports an engine's health as gauges, with one call of Health for
// each collection. Alert when dana.billing.problems is above zero, or is missing
// because the database cannot be read.
func observeHealth(metrics metric.MeterProvider, engine *billing.Engine) error {
	meter := metrics.Meter("github.com/dana/dana/billing")
	var failed error
	var gauges []metric.Observable
	gauge := func(name, unit, description string) metric.Int64ObservableGauge {
		g, err := meter.Int64ObservableGauge("dana.billing."+name, metric.WithUnit(unit), metric.WithDescription(description))
		failed, gauges = errors.Join(failed, err), append(gauges, g)
		return g
	}
	var (
		problems       = gauge("problems", "{problem}", "Reasons to call a person")
		overdue        = gauge("overdue.count", "{task}", "Work that should have been done by now")
		overdueFor     = gauge("overdue.age", "s", "How late the oldest overdue work is")
		undelivered    = gauge("undelivered.count", "{event}", "Events that have not been delivered")
		undeliveredFor = gauge("undelivered.age", "s", "The age of the oldest undelivered event")
		flags          = gauge("flags", "{flag}", "Open flags, for each kind that has any")
	)
	if failed != nil {
		return failed
	}
	_, err := meter.RegisterCallback(func(ctx context.Context, o metric.Observer) error {
		health, err := engine.Health(ctx)
		if err != nil {
			return err
		}
		o.ObserveInt64(problems, int64(len(health.Problems)))
		o.ObserveInt64(overdue, int64(health.OverdueWork))
		o.ObserveInt64(overdueFor, int64(health.OverdueFor.Seconds()))
		o.ObserveInt64(undelivered, int64(health.UndeliveredEvents))
		o.ObserveInt64(undeliveredFor, int64(health.UndeliveredFor.Seconds()))
		for kind, n := range health.Flags {
			o.ObserveInt64(flags, int64(n), metric.WithAttributes(attribute.String("dana.flag", string(kind))))
		}
		return nil
	}, gauges...)
	return err
}

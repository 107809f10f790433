// Otel feeds the SDK's calls and the billing engine's health to OpenTelemetry;
// tracer.go and health.go are the files to copy. It makes three charges against the
// simulator and gives an engine a flag, and prints the spans and the metrics.
package main

import (
	"context"
	"errors"
	"io"
	"log"
	"log/slog"
	"os"

	"go.opentelemetry.io/otel/exporters/stdout/stdoutmetric"
	"go.opentelemetry.io/otel/exporters/stdout/stdouttrace"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/danatest"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) (err error) {
	spans, err := stdouttrace.New(stdouttrace.WithWriter(out), stdouttrace.WithPrettyPrint())
	if err != nil {
		return err
	}
	counts, err := stdoutmetric.New(stdoutmetric.WithWriter(out), stdoutmetric.WithPrettyPrint())
	if err != nil {
		return err
	}
	rig, err := billingtest.New(ctx, billing.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rig.Close()) }() // after the last collection
	remindOfUnknown(rig)

	traces := sdktrace.NewTracerProvider(sdktrace.WithSyncer(spans))
	metrics := sdkmetric.NewMeterProvider(sdkmetric.WithReader(sdkmetric.NewPeriodicReader(counts)))
	tracer, err := newTracer(traces, metrics)
	if err == nil {
		err = errors.Join(charge(ctx, tracer), observeHealth(metrics, rig.Engine))
	}
	return errors.Join(err, traces.Shutdown(ctx), metrics.Shutdown(ctx))
}

// charge makes a charge that succeeds, one that is declined, and one whose reply is
// lost. A billing engine that is given such a client is traced in the same way.
func charge(ctx context.Context, tracer dana.Tracer) error {
	sim := danatest.NewServer()
	defer sim.Close()
	client := sim.Client(dana.WithTracer(tracer), dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1}))

	price := dana.IDR(25_000)
	for i, balance := range []dana.Money{price, dana.IDR(0), price} {
		token := sim.NewCustomer(balance)
		cycle, err := sim.NextCycle(sim.NewSubscription(token, price, price))
		if err != nil {
			return err
		}
		if i == 2 {
			sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Drop: true, Commit: true})
		}
		// Two of the three fail on purpose, and the tracer reports how.
		_, _ = client.CreateScheduledPayment(ctx, dana.CreateScheduledPaymentRequest{
			AccessToken: token, SubscriptionID: cycle.SubscriptionID, TransactionID: cycle.TransactionID,
			Order: dana.Order{MerchantTransID: cycle.TransactionID + "-1", Title: "Gold plan", Amount: price},
		})
	}
	return nil
}

// remindOfUnknown has DANA announce a cycle of a subscription that the engine does
// not have, which raises a flag.
func remindOfUnknown(rig *billingtest.Rig) {
	price := dana.IDR(25_000)
	// The error says that the engine did not acknowledge the reminder.
	_, _ = rig.DANA.NextCycle(rig.DANA.NewSubscription(rig.DANA.NewCustomer(price), price, price))
}

// Otel feeds the SDK's calls to OpenTelemetry; tracer.go is the file to copy. It
// makes three charges against the simulator, and prints their spans and the counter.
package main

import (
	"context"
	"errors"
	"io"
	"log"
	"os"

	"go.opentelemetry.io/otel/exporters/stdout/stdoutmetric"
	"go.opentelemetry.io/otel/exporters/stdout/stdouttrace"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) error {
	spans, err := stdouttrace.New(stdouttrace.WithWriter(out), stdouttrace.WithPrettyPrint())
	if err != nil {
		return err
	}
	counts, err := stdoutmetric.New(stdoutmetric.WithWriter(out), stdoutmetric.WithPrettyPrint())
	if err != nil {
		return err
	}
	traces := sdktrace.NewTracerProvider(sdktrace.WithSyncer(spans))
	metrics := sdkmetric.NewMeterProvider(sdkmetric.WithReader(sdkmetric.NewPeriodicReader(counts)))
	tracer, err := newTracer(traces, metrics)
	if err == nil {
		err = charge(ctx, tracer)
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

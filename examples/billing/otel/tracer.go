package main

import (
	"cmp"
	"context"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/dana/dana"
)

// tracer gives each call to DANA a span, and counts the calls by disposition.
type tracer struct {
	spans trace.Tracer
	calls metric.Int64Counter
}

func newTracer(traces trace.TracerProvider, metrics metric.MeterProvider) (dana.Tracer, error) {
	const scope = "github.com/dana/dana"
	calls, err := metrics.Meter(scope).Int64Counter("dana.calls", metric.WithUnit("{call}"), metric.WithDescription("Calls to DANA that have ended"))
	return tracer{traces.Tracer(scope), calls}, err
}

func (t tracer) TraceCallStart(ctx context.Context, call dana.TraceCallStartData) context.Context {
	ctx, _ = t.spans.Start(ctx, "dana."+call.Op, trace.WithSpanKind(trace.SpanKindClient), trace.WithAttributes(attribute.String("dana.ref", call.Ref)))
	return ctx
}

func (t tracer) TraceCallEnd(ctx context.Context, call dana.TraceCallEndData) {
	// The counter gets only attributes with few values, so no id.
	outcome := []attribute.KeyValue{
		attribute.String("dana.op", call.Op),
		attribute.String("dana.disposition", cmp.Or(string(call.Disposition), "success")),
	}
	t.calls.Add(ctx, 1, metric.WithAttributes(outcome...))

	span := trace.SpanFromContext(ctx)
	span.SetAttributes(outcome...)
	span.SetAttributes(attribute.String("dana.code", call.Code), attribute.Int("dana.attempts", call.Attempts))
	if call.Disposition != "" {
		span.SetAttributes(attribute.String("dana.action", string(call.Action)))
		span.SetStatus(codes.Error, cmp.Or(call.Code, string(call.Disposition)))
	}
	span.End()
}

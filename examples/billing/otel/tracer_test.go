package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
)

func TestCallsBecomeSpansAndCounts(t *testing.T) {
	recorder, reader := tracetest.NewSpanRecorder(), sdkmetric.NewManualReader()
	traces := sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(recorder))
	tracer, err := newTracer(traces, sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader)))
	require.NoError(t, err)
	ctx, parent := traces.Tracer("shop").Start(t.Context(), "renewals")
	require.NoError(t, charge(ctx, tracer))

	var spans []string
	for _, span := range recorder.Ended() {
		assert.Equal(t, "dana.CreateScheduledPayment", span.Name())
		assert.Equal(t, parent.SpanContext(), span.Parent())
		attributes := attribute.NewSet(span.Attributes()...)
		text := func(key attribute.Key) string { value, _ := attributes.Value(key); return value.AsString() }
		assert.Regexp(t, `^trx-\d+-1$`, text("dana.ref"))
		spans = append(spans, fmt.Sprint(span.Status().Code, "/", text("dana.disposition"), "/", text("dana.action"), "/", text("dana.code")))
	}
	assert.Equal(t, []string{"Unset/success//SUCCESS", "Error/fail/check_funds/BALANCE_NOT_ENOUGH", "Error/pending/resend/"}, spans)

	var collected metricdata.ResourceMetrics
	require.NoError(t, reader.Collect(ctx, &collected))
	calls := collected.ScopeMetrics[0].Metrics[0]
	counts := make(map[string]int64)
	for _, point := range calls.Data.(metricdata.Sum[int64]).DataPoints {
		counts[calls.Name+" "+point.Attributes.Encoded(attribute.DefaultEncoder())] = point.Value
	}
	assert.Equal(t, map[string]int64{
		"dana.calls dana.disposition=success,dana.op=CreateScheduledPayment": 1,
		"dana.calls dana.disposition=fail,dana.op=CreateScheduledPayment":    1,
		"dana.calls dana.disposition=pending,dana.op=CreateScheduledPayment": 1,
	}, counts)
}

func TestProgramPrintsSpansAndTheCounter(t *testing.T) {
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, 3, strings.Count(out.String(), `"Name": "dana.CreateScheduledPayment"`))
	assert.Contains(t, out.String(), `"Name": "dana.calls"`)
}

package main

import (
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.opentelemetry.io/otel/attribute"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
)

func TestHealthBecomesGauges(t *testing.T) {
	ctx := t.Context()
	config := billing.Config{Database: filepath.Join(t.TempDir(), "billing.db"), PlainTokens: true, Logger: slog.New(slog.DiscardHandler)}
	rig, err := billingtest.New(ctx, config)
	require.NoError(t, err)
	defer rig.Close()
	// The monitor is another engine on the same database, whose clock can run ahead.
	var ahead time.Duration
	config.Now = func() time.Time { return rig.Now().Add(ahead) }
	monitor, err := billing.Open(ctx, config)
	require.NoError(t, err)
	defer monitor.Close()

	reader := sdkmetric.NewManualReader()
	require.NoError(t, observeHealth(sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader)), monitor))
	gauges := func() map[string]int64 {
		var collected metricdata.ResourceMetrics
		require.NoError(t, reader.Collect(ctx, &collected))
		values := make(map[string]int64)
		for _, m := range collected.ScopeMetrics[0].Metrics {
			for _, point := range m.Data.(metricdata.Gauge[int64]).DataPoints {
				values[strings.TrimSpace(strings.TrimPrefix(m.Name, "dana.billing.")+" "+point.Attributes.Encoded(attribute.DefaultEncoder()))] = point.Value
			}
		}
		return values
	}
	well := map[string]int64{"problems": 0, "overdue.count": 0, "overdue.age": 0, "undelivered.count": 0, "undelivered.age": 0}
	assert.Equal(t, well, gauges())

	remindOfUnknown(rig)
	require.NoError(t, rig.Advance(ctx, 0))
	flagged := gauges()
	assert.EqualValues(t, 1, flagged["flags dana.flag=no_subscription"])
	assert.EqualValues(t, 1, flagged["problems"])

	require.NoError(t, rig.Engine.Dismiss(ctx, billing.Flag{Kind: billing.FlagNoSubscription}))
	require.NoError(t, rig.Advance(ctx, 0))
	assert.Equal(t, well, gauges())

	_, _, err = rig.NewSubscription(ctx, "customer-1", dana.IDR(25_000), dana.IDR(0))
	require.NoError(t, err)
	ahead = 72 * time.Hour // in which nothing has run
	health, err := monitor.Health(ctx)
	require.NoError(t, err)
	require.Positive(t, health.OverdueWork*health.UndeliveredEvents)
	assert.Equal(t, map[string]int64{
		"problems": 2, "overdue.count": int64(health.OverdueWork), "overdue.age": int64(health.OverdueFor / time.Second),
		"undelivered.count": int64(health.UndeliveredEvents), "undelivered.age": 72 * 60 * 60,
	}, gauges())
}

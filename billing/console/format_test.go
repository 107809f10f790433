package console

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

func TestParseRupiah(t *testing.T) {
	for text, minor := range map[string]int64{
		"25000": 2500000, "25.000": 2500000, "25,000": 2500000, " rp 25.000,00": 2500000, "IDR 25,000.00": 2500000,
		"25000.50": 2500050, "1.250.000": 125000000, "0,50": 50,
	} {
		amount, ok := parseRupiah(text)
		assert.True(t, ok, text)
		assert.Equal(t, rupiah(minor), amount, text)
	}
	for _, text := range []string{"", "0", "-5", "25.0", "0.250", "2500.000", "25.0000", "1e3", "25 000", "USD 5", "99999999999999999999"} {
		_, ok := parseRupiah(text)
		assert.False(t, ok, text)
	}
}

func TestTimesAreJakartas(t *testing.T) {
	eve := time.Date(2026, 12, 31, 17, 30, 0, 0, time.UTC)
	assert.Equal(t, "1 Jan 2027, 00:30", dateAndTime(eve))
	assert.Equal(t, "1 Jan – 1 Feb 2027", period(billing.Invoice{PeriodStart: eve, PeriodEnd: eve.AddDate(0, 1, 0)}))
	assert.Equal(t, "31 Dec 2026 – 1 Jan 2027", period(billing.Invoice{PeriodStart: eve.Add(-time.Hour), PeriodEnd: eve}))
	assert.Empty(t, period(billing.Invoice{}))
}

func TestBarsAreToScale(t *testing.T) {
	c := newChart([]billing.DayTotal{{}, {Collected: dana.IDR(200_000), Declined: dana.IDR(100_000)}, {Collected: dana.IDR(380_000)}})
	assert.Equal(t, []dana.Money{dana.IDR(400_000), dana.IDR(200_000), dana.IDR(0)}, c.Scale)
	b := c.Bars[1]
	assert.Equal(t, []percent{50, 50, 25, 25}, []percent{b.CollectedTop, b.CollectedHeight, b.DeclinedTop, b.DeclinedHeight})
	assert.Zero(t, c.Bars[0].CollectedHeight)
	assert.Equal(t, dana.IDR(580_000), c.Total.Collected)
	assert.Equal(t, dana.IDR(10_000), newChart(make([]billing.DayTotal, 3)).Scale[0])
}

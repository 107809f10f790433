package console

import (
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tz"
)

// chart has a bar for each day. Its places are percentages, so that the drawing
// takes any width while its text keeps its size.
type chart struct {
	Total billing.DayTotal
	Scale []dana.Money // from the top down
	Bars  []bar
}

type bar struct {
	billing.DayTotal
	Label                         string // of every seventh day, counted back from the last
	X, Middle, Width              percent
	CollectedTop, CollectedHeight percent
	DeclinedTop, DeclinedHeight   percent
}

type percent float64

func (p percent) String() string { return fmt.Sprintf("%.2f%%", float64(p)) }

func newChart(days []billing.DayTotal) chart {
	c := chart{Total: billing.DayTotal{Collected: dana.IDR(0), Declined: dana.IDR(0)}}
	var highest int64
	for _, day := range days {
		c.Total.Payments += day.Payments
		c.Total.Declines += day.Declines
		c.Total.Collected.Minor += day.Collected.Minor
		c.Total.Declined.Minor += day.Declined.Minor
		highest = max(highest, day.Collected.Minor+day.Declined.Minor)
	}
	top := roundUp(highest)
	c.Scale = []dana.Money{rupiah(top), rupiah(top / 2), rupiah(0)}

	height := func(amount dana.Money) percent {
		if amount.Minor == 0 {
			return 0
		}
		return max(100*percent(amount.Minor)/percent(top), 1) // a small amount still shows
	}
	slot := 100 / percent(len(days))
	for i, day := range days {
		day.Collected, day.Declined = rupiah(day.Collected.Minor), rupiah(day.Declined.Minor)
		b := bar{
			DayTotal: day, X: slot * (percent(i) + 0.15), Middle: slot * (percent(i) + 0.5), Width: slot * 0.7,
			CollectedHeight: height(day.Collected), DeclinedHeight: height(day.Declined),
		}
		b.CollectedTop = 100 - b.CollectedHeight
		b.DeclinedTop = b.CollectedTop - b.DeclinedHeight
		if (len(days)-1-i)%7 == 0 {
			b.Label = day.Day.In(tz.Jakarta).Format("2 Jan")
		}
		c.Bars = append(c.Bars, b)
	}
	return c
}

// roundUp returns a round amount, of at least Rp10.000, that minor does not exceed.
func roundUp(minor int64) int64 {
	unit := dana.IDR(10_000).Minor
	for minor/10 > unit {
		unit *= 10
	}
	return max((minor+unit-1)/unit, 1) * unit
}

func rupiah(minor int64) dana.Money { return dana.Money{Minor: minor, Currency: "IDR"} }

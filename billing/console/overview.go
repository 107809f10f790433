package console

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tz"
)

const (
	chartDays    = 30
	flagsPerPage = 25
)

type overview struct {
	Health    billing.Health
	OpenFlags int
	FlagKinds []billing.FlagKind
	Flags     []row
	MoreFlags string // the link to the next page
	Chart     chart
	LastMonth time.Time
}

func (c *console) overview(ctx context.Context, query url.Values) (_ page, err error) {
	var v overview
	if v.Health, err = c.engine.Health(ctx); err != nil {
		return page{}, err
	}
	v.FlagKinds = slices.Sorted(maps.Keys(v.Health.Flags))
	for _, n := range v.Health.Flags {
		v.OpenFlags += n
	}

	flags, err := c.engine.Flags(ctx, billing.Query{Sort: billing.NewestFirst, Limit: flagsPerPage, After: query.Get("flags")})
	if err != nil {
		return page{}, err
	}
	if v.Flags, err = c.flagRows(ctx, flags.Items); err != nil {
		return page{}, err
	}
	if flags.Next != "" {
		v.MoreFlags = link("flags", flags.Next) + "#flags"
	}

	year, month, day := c.engine.Now().In(tz.Jakarta).Date()
	tomorrow := time.Date(year, month, day+1, 0, 0, 0, 0, tz.Jakarta)
	days, err := c.engine.DailyTotals(ctx, tomorrow.AddDate(0, 0, -chartDays), tomorrow)
	if err != nil {
		return page{}, err
	}
	v.Chart, v.LastMonth = newChart(days), time.Date(year, month-1, 1, 0, 0, 0, 0, tz.Jakarta)
	return page{template: "overview", Title: "Overview", Content: v}, nil
}

// flagRows gives each flag its subscription, if the engine has one. A cycle without an
// invoice has no other row, so it is charged from its flag.
func (c *console) flagRows(ctx context.Context, flags []billing.Flag) (rows []row, err error) {
	for _, f := range flags {
		t := target{Flag: f, Invoice: billing.Invoice{TransactionID: f.TransactionID}}
		if t.Subscription, err = c.engine.Subscription(ctx, f.SubscriptionID); err != nil && !errors.Is(err, billing.ErrNotFound) {
			return nil, err
		}
		t.CustomerID = t.Subscription.CustomerID
		if lacksInvoice(f) {
			rows = append(rows, c.row(t, onInvoice, onFlag))
		} else {
			rows = append(rows, c.row(t, onFlag))
		}
	}
	return rows, nil
}

// lacksInvoice reports whether a flag names a cycle that DANA has, and the engine has not.
func lacksInvoice(f billing.Flag) bool {
	return f.TransactionID != "" && (f.Kind == billing.FlagNoInvoice || f.Kind == billing.FlagNoSubscription)
}

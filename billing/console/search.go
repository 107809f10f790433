package console

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/dana/dana/billing"
)

type results struct {
	Matches []billing.Match
	// Flags are those on subscriptions that the engine does not have.
	Flags []row
}

// search shows the customer's page if all that has the id is one customer's.
func (c *console) search(ctx context.Context, id string) (p page, err error) {
	matches, err := c.engine.Find(ctx, id)
	if trimmed := strings.TrimSpace(id); err == nil && len(matches) == 0 && trimmed != id {
		return c.search(ctx, trimmed)
	}
	if err != nil {
		return page{}, err
	}
	elsewhere := func(m billing.Match) bool { return m.CustomerID == "" || m.CustomerID != matches[0].CustomerID }
	if len(matches) > 0 && !slices.ContainsFunc(matches, elsewhere) {
		p, err = c.customer(ctx, matches[0].CustomerID, url.Values{"subscription": {matches[0].SubscriptionID}, "cycle": {matches[0].TransactionID}})
	} else {
		p, err = c.results(ctx, matches)
	}
	p.Search = id
	return p, err
}

func (c *console) results(ctx context.Context, matches []billing.Match) (page, error) {
	var v results
	var flags []billing.Flag
	for _, m := range matches {
		if m.CustomerID != "" {
			v.Matches = append(v.Matches, m)
			continue
		}
		found, err := c.engine.Flags(ctx, billing.Query{SubscriptionID: m.SubscriptionID, TransactionID: m.TransactionID})
		if err != nil {
			return page{}, err
		}
		for _, f := range found.Items {
			if !slices.Contains(flags, f) {
				flags = append(flags, f)
			}
		}
	}
	var err error
	v.Flags, err = c.flagRows(ctx, flags)
	return page{template: "results", Title: "Search", Content: v}, err
}

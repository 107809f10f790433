package console

import (
	"html"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/billing/internal/dbtest"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/danatest"
)

var price = dana.IDR(49_000)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// rig is a console, and a person who uses it.
type rig struct {
	*billingtest.Rig
	t       *testing.T
	handler http.Handler
}

func support(*http.Request) (string, error) { return "support", nil }

// newRig makes an engine that gives an invoice one order, so a decline fails it.
func newRig(t *testing.T) rig {
	t.Parallel()
	engine := must(billingtest.New(t.Context(), billing.Config{
		Database: dbtest.Empty(t), PollOnly: dbtest.Pooled(),
		Logger: slog.New(slog.DiscardHandler), Policy: billing.Policy{RetrySchedule: []time.Duration{}},
	}))
	t.Cleanup(func() { assert.NoError(t, engine.Close()) })
	return rig{Rig: engine, t: t}.instance(Config{Authorize: support})
}

// instance returns another console on the same engine.
func (r rig) instance(config Config) rig {
	r.handler = must(New(r.Engine, config))
	return r
}

// bill returns the first invoice of a new customer, and their token.
func (r rig) bill(customerID string, balance int64) (billing.Invoice, dana.Secret) {
	id, token, err := r.NewSubscription(r.t.Context(), customerID, price, dana.IDR(balance))
	require.NoError(r.t, err)
	return must(r.NextCycle(r.t.Context(), id)), token
}

func (r rig) work() { require.NoError(r.t, r.Advance(r.t.Context(), 0)) }

func (r rig) invoice(inv billing.Invoice) billing.Invoice {
	return must(r.Engine.Invoice(r.t.Context(), inv.SubscriptionID, inv.TransactionID))
}

func (r rig) refunds() []billing.Refund {
	return must(r.Engine.Refunds(r.t.Context(), billing.Query{})).Items
}

// moved returns the amounts of one kind in DANA's ledger.
func (r rig) moved(kind danatest.EntryKind) (amounts []dana.Money) {
	for _, entry := range r.DANA.Ledger() {
		if entry.Kind == kind {
			amounts = append(amounts, entry.Amount)
		}
	}
	return amounts
}

// bySupport returns the types of the events that name the operator.
func (r rig) bySupport() (types []billing.EventType) {
	for _, event := range must(tools.Collect(r.t.Context(), r.Engine.Events, billing.Query{})) {
		if event.Operator == "support" {
			types = append(types, event.Type)
		}
	}
	return types
}

type answer struct {
	*httptest.ResponseRecorder
	html string
}

func (r rig) send(method, target string, form url.Values, header ...string) answer {
	req := httptest.NewRequestWithContext(r.t.Context(), method, "http://shop.example/admin/"+target, strings.NewReader(form.Encode()))
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	if len(header) > 0 {
		req.Header.Set(header[0], header[1])
	}
	w := httptest.NewRecorder()
	r.handler.ServeHTTP(w, req)
	return answer{w, strings.Replace(w.Body.String(), style, "", 1)}
}

func (r rig) get(target string) answer { return r.send(http.MethodGet, target, nil) }

// all returns the first group of each match.
func (a answer) all(pattern string) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(a.html, -1) {
		found = append(found, html.UnescapeString(match[1]))
	}
	return found
}

var tags = regexp.MustCompile(`<[^>]*>`)

func (a answer) text() string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(a.html, ""))), " ")
}

func (a answer) actions() []string { return a.all(`data-action="([^"]*)"`) }

// button returns the URL of the first button for an action on a page.
func (r rig) button(page, action string) string {
	r.t.Helper()
	links := r.get(page).all(`data-action="` + action + `" href="([^"]*)"`)
	require.NotEmpty(r.t, links, "%s has no button %s", page, action)
	return links[0]
}

// form is that of a confirmation.
type form struct {
	answer
	url    string
	fields url.Values
}

func (r rig) open(target string) form {
	r.t.Helper()
	a := r.get(target)
	require.Equal(r.t, http.StatusOK, a.Code, a.text())
	f := form{a, a.all(`<form method="post" action="([^"]*)"`)[0], url.Values{"seen": a.all(`name="seen" value="([^"]*)"`)}}
	f.fields["amount"] = a.all(`name="amount" value="([^"]*)"`)
	return f
}

func (r rig) post(f form, header ...string) answer {
	return r.send(http.MethodPost, f.url, f.fields, header...)
}

// act presses a button on a page, confirms, and returns the page that follows.
func (r rig) act(page, action string) answer {
	r.t.Helper()
	a := r.post(r.open(r.button(page, action)))
	require.Equal(r.t, http.StatusSeeOther, a.Code, a.text())
	return r.get(a.Header().Get("Location"))
}

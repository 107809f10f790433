package console

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tz"
	"github.com/dana/dana/danatest"
)

func TestOnlyANamedPersonOnThisSiteMayAct(t *testing.T) {
	r := newRig(t)
	_, err := New(r.Engine, Config{})
	require.ErrorContains(t, err, "Authorize is required")
	_, err = New(nil, Config{Authorize: support})
	require.Error(t, err)

	r.bill("customer-1", 100_000)
	refund := r.open(r.button("?q=customer-1", "refund"))
	for _, authorize := range []func(*http.Request) (string, error){
		func(*http.Request) (string, error) { return "support", errors.New("a detail of the login") },
		func(*http.Request) (string, error) { return " ", nil },
	} {
		stranger := r.instance(Config{Authorize: authorize})
		for _, a := range []answer{stranger.get(""), stranger.get("?q=customer-1"), stranger.get("?export=2027-01"), stranger.post(refund)} {
			assert.Equal(t, http.StatusForbidden, a.Code)
			assert.Equal(t, "You may not use the billing console. Sign in first.", a.text())
		}
	}

	reader := r.instance(Config{Authorize: support, ReadOnly: true})
	assert.Contains(t, reader.get("?q=customer-1").text(), "Rp49.000 paid")
	assert.Empty(t, reader.get("?q=customer-1").actions())
	assert.Equal(t, http.StatusForbidden, reader.get(refund.url).Code)
	assert.Equal(t, http.StatusForbidden, reader.post(refund).Code)

	assert.Equal(t, http.StatusForbidden, r.post(refund, "Sec-Fetch-Site", "cross-site").Code)
	assert.Equal(t, http.StatusForbidden, r.post(refund, "Sec-Fetch-Site", "same-site").Code)
	assert.Equal(t, http.StatusForbidden, r.post(refund, "Origin", "https://other.example").Code)
	assert.Equal(t, http.StatusMethodNotAllowed, r.send(http.MethodPut, refund.url, refund.fields).Code)
	assert.Equal(t, http.StatusOK, r.get(refund.url+"&"+refund.fields.Encode()).Code)
	assert.Equal(t, http.StatusConflict, r.send(http.MethodPost, refund.url, nil).Code, "without having been asked")
	assert.Empty(t, r.refunds())

	assert.Equal(t, http.StatusSeeOther, r.post(refund, "Origin", "http://shop.example").Code)
	assert.Len(t, r.refunds(), 1)
}

func TestItWorksUnderAnyPrefix(t *testing.T) {
	r := newRig(t)
	mux := http.NewServeMux()
	mux.Handle("/", r.handler)
	mux.Handle("/kept/billing/", r.handler)
	mux.Handle("/stripped/", http.StripPrefix("/stripped", r.handler))
	mux.Handle("/with-slash/", http.StripPrefix("/with-slash/", r.handler))
	mux.Handle("/bare", http.StripPrefix("/bare", r.handler))
	server := httptest.NewServer(mux)
	defer server.Close()

	for _, path := range []string{"/", "/kept/billing/", "/stripped/", "/with-slash/", "/bare"} {
		at := must(url.Parse(server.URL + path))
		follow := func(method, link string, form url.Values) answer {
			req := must(http.NewRequestWithContext(t.Context(), method, must(at.Parse(link)).String(), strings.NewReader(form.Encode())))
			req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
			resp, err := server.Client().Do(req)
			require.NoError(t, err)
			defer resp.Body.Close()
			require.Equal(t, http.StatusOK, resp.StatusCode)
			require.Equal(t, path, resp.Request.URL.Path)
			return answer{html: string(must(io.ReadAll(resp.Body)))}
		}
		r.bill("of "+path, 100_000)
		a := follow("GET", link("q", "of "+path), nil)
		a = follow("GET", a.all(`data-action="pause" href="([^"]*)"`)[0], nil)
		a = follow("POST", a.all(`method="post" action="([^"]*)"`)[0], url.Values{"seen": a.all(`name="seen" value="([^"]*)"`)})
		assert.Contains(t, a.text(), "The subscription is paused.")
		assert.Contains(t, follow("GET", a.all(`class="brand" href="([^"]*)"`)[0], nil).text(), "Overview")
	}
}

func TestEveryPageKeepsTextAsTextAndShowsNoToken(t *testing.T) {
	const odd = `<i id="x">&q=#/../'é`
	r := newRig(t).instance(Config{Authorize: func(*http.Request) (string, error) { return odd, nil }})
	inv, token := r.bill(odd, 100_000)
	require.NoError(t, r.Engine.Import(t.Context(), billing.Subscription{ID: inv.SubscriptionID, CustomerID: odd, Title: odd, Price: price}))
	refund := r.open(r.button(link("q", odd), "refund") + "&amount=1000")
	refund.fields.Set("note", odd)
	require.Equal(t, http.StatusSeeOther, r.post(refund).Code)
	r.remind(odd, odd)

	todo := []string{"?", link("q", odd), link("q", odd+"?")}
	for i := 0; i < len(todo); i++ {
		a := r.get(todo[i])
		require.Equal(t, http.StatusOK, a.Code, todo[i])
		assert.Contains(t, a.text(), odd)
		for _, unwanted := range []string{"<i ", "<script", "style=", "ZgotmplZ", "Jan 0001", string(token)} {
			assert.NotContains(t, a.html, unwanted, todo[i])
		}
		assert.Contains(t, a.Header().Get("Content-Security-Policy"), "default-src 'none'; style-src 'sha256-")
		assert.Equal(t, "no-store", a.Header().Get("Cache-Control"))
		for _, next := range a.all(`<a [^>]*href="([^"]*)"`) {
			if !slices.Contains(todo, next) {
				todo = append(todo, next)
			}
		}
	}
	assert.Greater(t, len(todo), 10)
}

// remind sends the engine a reminder, which is flagged if the subscription is unknown.
func (r rig) remind(subscriptionID, cycle string) {
	reminder := dana.Reminder{SubscriptionID: subscriptionID, TransactionID: cycle, ScheduleTime: r.Now()}
	r.Engine.Handler().ServeHTTP(httptest.NewRecorder(), danatest.NewReminder("http://shop.example/dana", reminder))
}

func TestSearchTakesAnyID(t *testing.T) {
	r := newRig(t)
	inv, _ := r.bill("customer-1", 100_000)
	other, _ := r.bill("customer-2", 100_000)
	r.act("?q=customer-1", "refund")
	for _, id := range []string{"customer-1", " customer-1\t", inv.SubscriptionID} {
		assert.Equal(t, []string{"customer-1"}, r.get(link("q", id)).all(`<h1><bdi>(.*)</bdi>`), id)
	}
	for _, id := range []string{inv.TransactionID, inv.OrderID, inv.AcquirementID, r.refunds()[0].ID} {
		assert.Equal(t, []string{inv.TransactionID}, r.get(link("q", id)).all(`data-cycle="([^"]*)" aria-current`), id)
	}

	r.bill(other.OrderID, 0)
	assert.ElementsMatch(t, []string{"customer-2", other.OrderID}, r.get(link("q", other.OrderID)).all(`class="owner"[^>]*><bdi>(.*)</bdi>`))
	r.remind("unknown", "its-cycle")
	assert.Equal(t, []string{"no_subscription"}, r.get("?q=its-cycle").all(`data-flag="([^"]*)"`))
	for _, id := range []string{"customer", "%", "\x00\xff", strings.Repeat("x", 5000)} {
		assert.Contains(t, r.get(link("q", id)).text(), "Nothing has this id.")
	}
}

func TestABadURLIsExplained(t *testing.T) {
	r := newRig(t)
	inv, _ := r.bill("customer-1", 100_000)
	for query, status := range map[string]int{
		"?customer=nobody": 404, "?customer=%00%ff": 404, "?do=nothing": 404, "?do=pause": 404, "?do=erase": 404, "?do=dismiss": 404,
		"?do=retry&subscription=" + inv.SubscriptionID: 404, "?do=retry&cycle=made-up&subscription=" + inv.SubscriptionID: 404,
		link("do", "cancel-refund", "subscription", inv.SubscriptionID, "cycle", inv.TransactionID): 404,
		link("do", "retry", "subscription", inv.SubscriptionID, "cycle", inv.TransactionID):         409,
		"?flags=x": 400, "?customer=customer-1&invoices=x": 400, "?customer=customer-1&events=x": 400,
	} {
		a := r.get(query)
		assert.Equal(t, status, a.Code, query)
		assert.Len(t, a.all(`id="problem"[^>]*>(.+)</p>`), 1, query)
	}
}

func TestLongListsHavePages(t *testing.T) {
	r := newRig(t)
	first, _ := r.bill("customer-1", 10_000_000)
	for i := range flagsPerPage + 1 {
		require.NoError(t, r.Advance(t.Context(), time.Second))
		must(r.NextCycle(t.Context(), first.SubscriptionID))
		r.remind("unknown", fmt.Sprint("cycle-", i))
	}
	walk := func(page, anchor, item string) (items []string) {
		for next := []string{page}; len(next) > 0; {
			a := r.get(next[0])
			items, next = append(items, a.all(item)...), a.all(`class="more" href="([^"]*)#`+anchor)
		}
		assert.Less(t, len(r.get(page).all(item)), len(items))
		return items
	}
	assert.Len(t, walk("?", "flags", `data-flag="([^"]*)"`), flagsPerPage+1)
	assert.Len(t, walk("?q=customer-1", "timeline", `data-event="(invoice.paid)"`), flagsPerPage+2)
	cycles := walk("?q=customer-1", "invoices", `data-cycle="([^"]*)"`)
	require.Len(t, cycles, flagsPerPage+2)
	assert.Equal(t, first.TransactionID, cycles[flagsPerPage+1])
	assert.Equal(t, []string{first.TransactionID}, r.get(link("q", first.OrderID)).all(`data-cycle="([^"]*)" aria-current`))
}

func TestOverview(t *testing.T) {
	r := newRig(t)
	assert.Contains(t, r.get("").text(), "all is well")
	r.bill("customer-1", 100_000)
	r.bill("customer-2", 100_000)
	r.bill("customer-3", 0)
	r.remind("unknown", "its-cycle")

	text, today := r.get("").text(), r.Now().In(tz.Jakarta)
	assert.Contains(t, text, "needs attention")
	assert.Contains(t, text, "Rp98.0002 payments")
	assert.Contains(t, text, today.Format("2 Jan 2006")+": Rp98.000 collected, Rp49.000 declined")
	assert.Contains(t, text, billing.FlagNoSubscription.Remedy())
}

func TestLastMonthsSpreadsheet(t *testing.T) {
	r := newRig(t).instance(Config{Authorize: support, ReadOnly: true})
	now := r.Now().In(tz.Jakarta)
	boundary := time.Date(now.Year(), now.Month()+2, 1, 0, 0, 0, 0, tz.Jakarta)
	require.NoError(t, r.Advance(t.Context(), boundary.Sub(now)-time.Second))
	r.bill("=before", 100_000)
	require.NoError(t, r.Advance(t.Context(), time.Second))
	r.bill("after", 100_000)

	month := r.get("").all(`name="export" value="([^"]*)"`)[0]
	file := r.get(link("export", month))
	assert.Equal(t, `attachment; filename="billing-`+boundary.AddDate(0, -1, 0).Format("2006-01")+`.csv"`, file.Header().Get("Content-Disposition"))
	assert.Regexp(t, `^time,kind,.*\n.* 23:59:59,payment,49000,IDR,'=before,.*\n$`, file.html)
	assert.Contains(t, r.get(link("export", month)+"&excel-id=").html, ";payment;49000;")
	assert.Equal(t, http.StatusBadRequest, r.get("?export=January").Code)
}

// brokenWriter is a connection that takes nothing.
type brokenWriter struct{ http.ResponseWriter }

func (brokenWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestADownloadThatFailsDoesNotLookWhole(t *testing.T) {
	r := newRig(t)
	assert.PanicsWithValue(t, http.ErrAbortHandler, func() {
		r.handler.ServeHTTP(brokenWriter{httptest.NewRecorder()}, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/?export=2027-01", nil))
	})
}

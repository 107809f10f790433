package danatest

import (
	"crypto/rand"
	"errors"
	"fmt"
	"html/template"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/simhook"
)

const (
	checkoutPath = "/simulator/checkout"
	paymentPath  = "/simulator/payment"
	pagePath     = "/simulator/pages/"
)

// page is a question that waits for the customer's answer.
type page struct {
	Title, Question string
	// decide acts on the answer, and returns where the customer goes next, if anywhere.
	decide func(approved bool) string
}

var pageHTML = template.Must(template.New("page").Parse(`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Simulator: {{.Title}}</title>
<body style="font: 1rem/1.5 sans-serif; max-width: 32rem; margin: 3rem auto; padding: 0 1rem">
<p style="background: #ffe08a; padding: .75rem"><b>Simulator.</b> This is not DANA, and no real money moves.</p>
<h1>{{.Title}}</h1>
{{with .Question}}<p>{{.}}</p>
<form method="post">
<button name="answer" value="approve">Approve</button>
<button name="answer" value="decline">Decline</button>
</form>{{end}}
</body>
</html>
`))

func render(w http.ResponseWriter, status int, p *page) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(status)
	_ = pageHTML.Execute(w, p) // the browser may have gone
}

// openPage checks a link and sends the customer on to a page of its own, which
// can be reloaded although the link works once.
func (s *Server) openPage(build func(url.Values) (*page, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		defer s.lock()()
		p, err := build(r.URL.Query())
		if err != nil {
			s.report(simhook.Call{
				Time: time.Now(), Path: r.URL.Path, Request: []byte(r.URL.RawQuery),
				SubscriptionID: r.URL.Query().Get("subscriptionId"), Problem: "The link does not work: " + err.Error() + ".",
			})
			w.Header().Set("Simulator-Error", err.Error())
			render(w, http.StatusBadRequest, &page{Title: "This link does not work: " + err.Error()})
			return
		}
		id := rand.Text()
		s.pages[id] = p
		http.Redirect(w, r, pagePath+id, http.StatusSeeOther)
	}
}

var expiredPage = &page{Title: "This page has expired"}

func (s *Server) showPage(w http.ResponseWriter, r *http.Request) {
	defer s.lock()()
	if p := s.pages[r.PathValue("id")]; p != nil {
		render(w, http.StatusOK, p)
	} else {
		render(w, http.StatusNotFound, expiredPage)
	}
}

func (s *Server) decidePage(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, 1<<10)
	id, approved := r.PathValue("id"), r.PostFormValue("answer") == "approve"
	defer s.lock()()
	p := s.pages[id]
	if p == nil {
		render(w, http.StatusNotFound, expiredPage)
		return
	}
	delete(s.pages, id)
	if next := p.decide(approved); next != "" {
		http.Redirect(w, r, next, http.StatusSeeOther)
	} else {
		render(w, http.StatusOK, &page{Title: "Done"})
	}
}

func (s *Server) bindingPage(query url.Values) (*page, error) {
	back, err := url.Parse(query.Get("redirectUrl"))
	switch {
	case query.Get("partnerId") != clientID:
		return nil, errors.New("the partnerId is unknown")
	case err != nil || !back.IsAbs():
		return nil, errors.New("the redirectUrl is no URL")
	case !isStamp(query.Get("timestamp")) || query.Get("isSnapBI") != "true",
		slices.Contains([]string{query.Get("externalId"), query.Get("channelId"), query.Get("scopes"), query.Get("state")}, ""):
		return nil, errors.New("a required parameter is missing or malformed")
	}
	return &page{
		Title:    "Link your account",
		Question: fmt.Sprintf("Allow %s these scopes: %s?", back.Host, strings.ReplaceAll(query.Get("scopes"), ",", ", ")),
		decide: func(approved bool) string {
			result := back.Query()
			result.Set("state", query.Get("state"))
			if approved { // DANA's code for a refusal is not known, so a refusal has none
				result.Set("responseCode", "2001000")
				result.Set("authCode", s.issue(authCode, s.newCustomer(dana.IDR(1_000_000))))
			}
			back.RawQuery = result.Encode()
			return back.String()
		},
	}, nil
}

func (s *Server) checkoutPage(query url.Values) (*page, error) {
	sub := s.subscriptions[query.Get("subscriptionId")]
	switch {
	case sub == nil || sub.state != awaitingCheckout:
		return nil, errors.New("no such subscription waits for checkout")
	case len(query["ott"]) != 1 || s.redeem(oneTimeToken, query.Get("ott")) != sub.customer:
		return nil, errors.New("the ott is missing, repeated, used, expired or another customer's")
	}
	return &page{
		Title:    "Subscribe",
		Question: fmt.Sprintf("Subscribe to %s, and pay %v now?", sub.title, dana.Money{Minor: sub.minPrice, Currency: "IDR"}),
		decide: func(approved bool) string {
			if approved && sub.state == awaitingCheckout {
				s.firstPayment(sub)
			}
			return sub.returnURL
		},
	}, nil
}

// paymentPage is where a charge waits under [QuirkSuccessAwaitsCheckout].
func (s *Server) paymentPage(query url.Values) (*page, error) {
	o := s.acquirements[query.Get("acquirementId")]
	if o == nil || o.checkoutURL == "" {
		return nil, errors.New("no such order waits for checkout")
	}
	return &page{
		Title:    "Pay",
		Question: fmt.Sprintf("Pay %v for %s?", o.amount, o.title),
		decide: func(approved bool) string {
			if approved && o.checkoutURL != "" {
				s.finish(o)
			}
			return ""
		},
	}, nil
}

// firstPayment collects the lowest price, under the sign-up's merchantTransId. If
// that fails, the customer may try checkout again.
func (s *Server) firstPayment(sub *subscription) {
	if len(sub.cycles) == 0 {
		s.openCycle(sub)
	}
	o := sub.orderAtMinPrice(sub.cycles[0], sub.merchantTransID)
	if s.collect(o); o.status == dana.PaymentSuccess {
		sub.state = active
	}
}

// Approve plays the customer: over HTTP, it opens a binding or checkout URL and
// presses Approve. It returns the URL that the customer is sent back to, without
// opening it; that is empty for a checkout that has no PayReturnURL.
//
// An approved checkout makes the first payment, of the subscription's MinPrice.
func (s *Server) Approve(pageURL string) (*url.URL, error) { return s.answerPage(pageURL, "approve") }

// Decline is [Server.Approve] with the other button.
func (s *Server) Decline(pageURL string) (*url.URL, error) { return s.answerPage(pageURL, "decline") }

func (s *Server) answerPage(pageURL, answer string) (*url.URL, error) {
	if !strings.HasPrefix(pageURL, s.URL+"/") {
		return nil, errors.New("danatest: that is not a page of this Server")
	}
	form, err := s.browse(http.MethodGet, pageURL, http.NoBody)
	if err != nil {
		return nil, err
	}
	next, err := s.browse(http.MethodPost, s.URL+form, strings.NewReader("answer="+answer))
	if err != nil {
		return nil, err
	}
	return url.Parse(next)
}

// browse makes one request, and returns where it redirects to.
func (s *Server) browse(method, url string, form io.Reader) (string, error) {
	req, err := http.NewRequestWithContext(s.closing, method, url, form)
	if err != nil {
		return "", err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	resp, err := s.browser.RoundTrip(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	if resp.StatusCode >= 400 {
		return "", fmt.Errorf("danatest: the page answered %s: %s", resp.Status, resp.Header.Get("Simulator-Error"))
	}
	return resp.Header.Get("Location"), nil
}

package main

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"log/slog"
	"net/http"
	"slices"
	"strings"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

const plan = "Gold plan"

var price = dana.IDR(25_000)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Parse(pageText))

type view struct {
	Plan, Problem         string
	Price                 dana.Money
	Bound, Waiting, Taken bool
	Subscriptions         []billing.Subscription
	Invoices              []billing.Invoice
}

type shop struct {
	client *dana.Client
	engine *billing.Engine
	url    string // as customers reach it
}

func (s *shop) handler() http.Handler {
	pages := http.NewServeMux()
	pages.Handle("GET /{$}", s.withCustomer(s.home))
	pages.Handle("POST /bind", s.withCustomer(s.bind))
	pages.Handle("GET /bound", s.withCustomer(s.bound))
	pages.Handle("POST /subscribe", s.withCustomer(s.subscribe))
	pages.Handle("POST /cancel", s.withCustomer(s.cancel))

	mux := http.NewServeMux()
	mux.Handle("/", http.NewCrossOriginProtection().Handler(pages)) // no other site's form may post here
	mux.Handle("/dana", s.engine.Handler())
	mux.Handle("/v1.0/debit/notify", s.engine.Handler())
	return mux
}

// withCustomer stands in for your login: each browser is a customer. Their id is a
// hash of the session's secret, so that no log or database gives a session away.
func (s *shop) withCustomer(serve func(w http.ResponseWriter, r *http.Request, customer string) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'")
		session := cmp.Or(s.cookie(r, "session"), rand.Text())
		s.setCookie(w, "session", session, 400*24*60*60)
		if err := serve(w, r, fmt.Sprintf("%.16x", sha256.Sum256([]byte(session)))); err != nil {
			slog.WarnContext(r.Context(), "a request failed", "route", r.Pattern, "error", err)
			status, problem := explain(err)
			w.WriteHeader(status)
			_ = page.Execute(w, view{Problem: problem}) // the browser may have gone
		}
	}
}

func explain(err error) (status int, problem string) {
	switch {
	case errors.Is(err, dana.ErrUnverified), errors.Is(err, dana.ErrBindingDeclined):
		return http.StatusBadRequest, "Your DANA account was not linked. Please start again."
	case errors.Is(err, billing.ErrNeedsRebinding), dana.ActionOf(err) == dana.ActionRebind:
		return http.StatusConflict, "Please link your DANA account again."
	case errors.Is(err, billing.ErrWrongState):
		return http.StatusConflict, "You have a subscription already."
	case errors.Is(err, billing.ErrNotFound):
		return http.StatusNotFound, "You have no such account or subscription."
	}
	return http.StatusInternalServerError, "Something went wrong. Please try again."
}

func (s *shop) home(w http.ResponseWriter, r *http.Request, customer string) error {
	account, err := s.engine.Customer(r.Context(), customer)
	if err != nil && !errors.Is(err, billing.ErrNotFound) {
		return err
	}
	v := view{Plan: plan, Price: price, Bound: err == nil && !account.NeedsRebinding}
	for sub, err := range billing.All(r.Context(), s.engine.Subscriptions, billing.Query{CustomerID: customer}) {
		if err != nil {
			return err
		}
		v.Subscriptions = append(v.Subscriptions, sub)
		v.Waiting = v.Waiting || sub.State == billing.SubscriptionPending
		v.Taken = v.Taken || sub.State == billing.SubscriptionActive || sub.State == billing.SubscriptionPaused
	}
	for invoice, err := range billing.All(r.Context(), s.engine.Invoices, billing.Query{CustomerID: customer}) {
		if err != nil {
			return err
		}
		v.Invoices = append(v.Invoices, invoice)
	}
	slices.SortFunc(v.Invoices, func(a, b billing.Invoice) int { return b.CreatedTime.Compare(a.CreatedTime) })
	return page.Execute(w, v)
}

// bind keeps the binding's state for ten minutes, for this browser and customer only.
func (s *shop) bind(w http.ResponseWriter, r *http.Request, customer string) error {
	binding, err := s.client.StartBinding(dana.StartBindingRequest{RedirectURL: s.url + "/bound"})
	if err != nil {
		return err
	}
	s.setCookie(w, "binding", customer+"."+binding.State, 10*60)
	return redirect(w, r, binding.URL)
}

// bound takes the state from the cookie and never from the URL, or anyone could
// link their own account to this customer.
func (s *shop) bound(w http.ResponseWriter, r *http.Request, customer string) error {
	state, ok := strings.CutPrefix(s.cookie(r, "binding"), customer+".")
	if !ok {
		return fmt.Errorf("redirect %w: this session has started no binding", dana.ErrUnverified)
	}
	s.setCookie(w, "binding", "", -1)
	bound, err := s.client.FinishBinding(r.Context(), dana.FinishBindingRequest{State: state, Query: r.URL.Query()})
	if err == nil {
		err = s.engine.SaveCustomer(r.Context(), customer, bound.Token)
	}
	if err != nil {
		return err
	}
	return redirect(w, r, "/")
}

// subscribe keeps its sign-up id until that subscription is over, so a double click
// or a second tab cannot make another. The return from checkout proves nothing: the
// engine activates the subscription when it sees the payment.
func (s *shop) subscribe(w http.ResponseWriter, r *http.Request, customer string) error {
	signup := 1
	for sub, err := range billing.All(r.Context(), s.engine.Subscriptions, billing.Query{CustomerID: customer}) {
		if err != nil {
			return err
		}
		if sub.State == billing.SubscriptionCancelled || sub.State == billing.SubscriptionEnded {
			signup++
		}
	}
	checkout, err := s.engine.Subscribe(r.Context(), billing.SubscribeRequest{
		CustomerID: customer, SignupID: fmt.Sprint(customer, "-", signup), DeviceID: customer,
		Title: plan, Price: price, PayReturnURL: s.url + "/",
	})
	if err != nil {
		return err
	}
	return redirect(w, r, string(checkout.URL))
}

func (s *shop) cancel(w http.ResponseWriter, r *http.Request, customer string) error {
	sub, err := s.engine.Subscription(r.Context(), r.PostFormValue("id"))
	if err != nil || sub.CustomerID != customer {
		return cmp.Or(err, billing.ErrNotFound)
	}
	if err := s.engine.Cancel(r.Context(), sub.ID); err != nil {
		return err
	}
	return redirect(w, r, "/")
}

func redirect(w http.ResponseWriter, r *http.Request, url string) error {
	http.Redirect(w, r, url, http.StatusSeeOther) //nolint:gosec // It is a page of ours or of DANA, never one from the request.
	return nil
}

package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

const plan = "Gold plan"

var price = dana.IDR(25_000)

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Funcs(template.FuncMap{"date": date, "shortDate": shortDate}).Parse(pageText))

var jakarta = time.FixedZone("WIB", 7*60*60)

func date(t time.Time) string      { return t.In(jakarta).Format("2 January 2006") }
func shortDate(t time.Time) string { return t.In(jakarta).Format("2 Jan 2006") }

type view struct {
	Now            time.Time
	Plan, Problem  string
	Price          dana.Money
	Bound, Members bool
	Access         billing.Access
	Live           billing.Subscription // the one that is pending, active or paused, if any
	Subscriptions  []billing.Subscription
	Invoices       []billing.Invoice
}

type shop struct {
	client *dana.Client
	engine *billing.Engine
	url    string // as customers reach it
}

func (s *shop) handler() http.Handler {
	pages := http.NewServeMux()
	pages.Handle("GET /{$}", s.withCustomer(s.home))
	pages.Handle("GET /members", s.withCustomer(s.members))
	pages.Handle("POST /bind", s.withCustomer(s.bind))
	pages.Handle("GET /bound", s.withCustomer(s.bound))
	pages.Handle("POST /subscribe", s.withCustomer(s.subscribe))
	pages.Handle("POST /pay", s.withCustomer(s.pay))
	pages.Handle("POST /cancel", s.withSubscription(s.engine.Cancel))
	pages.Handle("POST /cancel-at-period-end", s.withSubscription(s.engine.CancelAtPeriodEnd))
	pages.Handle("POST /keep", s.withSubscription(s.keep))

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
		s.setCookie(w, "session", session, longestCookie)
		if err := serve(w, r, hash(session)); err != nil {
			slog.WarnContext(r.Context(), "a request failed", "route", r.Pattern, "error", err)
			status, problem := explain(err)
			w.WriteHeader(status)
			_ = page.Execute(w, view{Problem: problem}) // the browser may have gone
		}
	}
}

func hash(text string) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(text))) }

// withSubscription changes the subscription that a form names, if it is the customer's.
func (s *shop) withSubscription(change func(ctx context.Context, id string) error) http.HandlerFunc {
	return s.withCustomer(func(w http.ResponseWriter, r *http.Request, customer string) error {
		sub, err := s.engine.Subscription(r.Context(), r.PostFormValue("id"))
		if err != nil || sub.CustomerID != customer {
			return cmp.Or(err, billing.ErrNotFound)
		}
		if err := change(billing.WithOperator(r.Context(), "the customer"), sub.ID); err != nil {
			return err
		}
		return redirect(w, r, "/")
	})
}

var errNoAccess = errors.New("the customer has no access")

func explain(err error) (status int, problem string) {
	switch {
	case errors.Is(err, dana.ErrUnverified), errors.Is(err, dana.ErrBindingDeclined):
		return http.StatusBadRequest, "Your DANA account was not linked. Please start again."
	case errors.Is(err, billing.ErrNeedsRebinding), dana.ActionOf(err) == dana.ActionRebind:
		return http.StatusConflict, "Please link your DANA account again."
	case errors.Is(err, errNoAccess):
		return http.StatusForbidden, "This page is for members. Subscribe, or pay your open invoice, to see it."
	case errors.Is(err, billing.ErrOtherWallet):
		return http.StatusConflict, "Your subscription belongs to another DANA account. Link that one, or cancel first."
	case errors.Is(err, billing.ErrWrongState):
		return http.StatusConflict, "Your subscription has changed since you saw that page, so nothing was done."
	case errors.Is(err, billing.ErrNotFound):
		return http.StatusNotFound, "You have no such account or subscription."
	}
	return http.StatusInternalServerError, "Something went wrong. Please try again."
}

// view reads what the shop knows of a customer.
func (s *shop) view(ctx context.Context, customer string) (view, error) {
	account, err := s.engine.Customer(ctx, customer)
	if err != nil && !errors.Is(err, billing.ErrNotFound) {
		return view{}, err
	}
	v := view{Now: s.engine.Now(), Plan: plan, Price: price, Bound: err == nil && !account.NeedsRebinding}
	newest := billing.Query{CustomerID: customer, Sort: billing.NewestFirst}
	for sub, err := range billing.All(ctx, s.engine.Subscriptions, newest) {
		if err != nil {
			return v, err
		}
		v.Subscriptions = append(v.Subscriptions, sub)
		if sub.State == billing.SubscriptionActive || sub.State == billing.SubscriptionPaused || sub.State == billing.SubscriptionPending && v.Live.ID == "" {
			v.Live = sub
		}
	}
	invoices, err := s.engine.Invoices(ctx, newest)
	if v.Invoices = invoices.Items; err == nil {
		v.Access, err = s.engine.Access(ctx, customer, plan)
	}
	return v, err
}

func (s *shop) home(w http.ResponseWriter, r *http.Request, customer string) error {
	v, err := s.view(r.Context(), customer)
	if err != nil {
		return err
	}
	return page.Execute(w, v)
}

// members is what the customer pays for. Access knows of periods, grace and cancelling.
func (s *shop) members(w http.ResponseWriter, r *http.Request, customer string) error {
	access, err := s.engine.Access(r.Context(), customer, plan)
	if err != nil || !access.Active {
		return cmp.Or(err, errNoAccess)
	}
	return page.Execute(w, view{Plan: plan, Members: true})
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
	s.setCookie(w, "salt", rand.Text(), longestCookie) // see subscribe
	return redirect(w, r, "/")
}

// subscribe gives a double click or a second tab the same sign-up id, so they cannot
// make another subscription. That id stays in the books after Erase, so it is salted
// and leads back to nobody. The return from checkout proves nothing: the engine
// activates the subscription when it sees the payment.
func (s *shop) subscribe(w http.ResponseWriter, r *http.Request, customer string) error {
	v, err := s.view(r.Context(), customer)
	signup := hash(fmt.Sprintln(s.cookie(r, "salt"), customer, len(v.Subscriptions)))
	switch {
	case err != nil, v.Live.ID == "":
	case v.Live.State != billing.SubscriptionPending:
		err = billing.ErrWrongState
	case v.Live.Price == price:
		signup = v.Live.SignupID
	default: // they left a checkout at an earlier price
		err = s.engine.Cancel(r.Context(), v.Live.ID)
	}
	if err != nil {
		return err
	}
	checkout, err := s.engine.Subscribe(r.Context(), billing.SubscribeRequest{
		CustomerID: customer, SignupID: signup, DeviceID: customer, Title: plan, Price: price, PayReturnURL: s.url + "/",
	})
	if err != nil {
		return err
	}
	return redirect(w, r, string(checkout.URL))
}

// pay collects a declined invoice now. The engine never lets that pay a cycle twice.
func (s *shop) pay(w http.ResponseWriter, r *http.Request, customer string) error {
	access, err := s.engine.Access(r.Context(), customer, plan)
	if unpaid := access.Unpaid; err == nil && unpaid.TransactionID != "" {
		err = s.engine.Retry(billing.WithOperator(r.Context(), "the customer"), unpaid.SubscriptionID, unpaid.TransactionID)
	}
	if err != nil {
		return err
	}
	return redirect(w, r, "/")
}

// keep undoes CancelAtPeriodEnd. Resume alone would also end a pause by your staff.
func (s *shop) keep(ctx context.Context, id string) error {
	sub, err := s.engine.Subscription(ctx, id)
	if err != nil || sub.CancelTime.IsZero() {
		return err
	}
	return s.engine.Resume(ctx, id)
}

func redirect(w http.ResponseWriter, r *http.Request, url string) error {
	http.Redirect(w, r, url, http.StatusSeeOther)
	return nil
}

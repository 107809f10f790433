package check

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/dana/dana"
)

// The paths that a trial serves.
const (
	noticePath     = "/dana"
	snapNoticePath = "/v1.0/debit/notify" // which DANA's guides prescribe
	boundPath      = "/bound"
	returnPath     = "/subscribed"
)

// notices is what DANA and the customer's browser have sent.
type notices struct {
	bindings    []url.Values // the redirects' queries
	returned    bool         // the customer came back from checkout
	reminders   []dana.Reminder
	payments    []dana.PaymentNotice
	closures    []dana.PaymentNotice // of orders that ended unpaid
	paymentForm string
	bodies      []noticeBody
}

type noticeBody struct {
	kind string
	body []byte
}

// noticeOf returns the first of these notices that is about an order.
func noticeOf(orderID string, among []dana.PaymentNotice) (dana.PaymentNotice, bool) {
	i := slices.IndexFunc(among, func(p dana.PaymentNotice) bool { return p.MerchantTransID == orderID })
	if i < 0 {
		return dana.PaymentNotice{}, false
	}
	return among[i], true
}

// about leaves out the notices of other subscriptions in the same sandbox.
func (n notices) about(subscriptionID string, orders []*order) notices {
	n.reminders = slices.DeleteFunc(slices.Clone(n.reminders), func(r dana.Reminder) bool { return r.SubscriptionID != subscriptionID })
	n.payments = slices.DeleteFunc(slices.Clone(n.payments), func(p dana.PaymentNotice) bool {
		ofSubscription := p.SubscriptionID != "" && p.SubscriptionID == subscriptionID
		return !ofSubscription && !slices.ContainsFunc(orders, func(o *order) bool { return o.id == p.MerchantTransID })
	})
	return n
}

// inbox receives notices and redirects while a trial runs.
type inbox struct {
	mu       sync.Mutex
	received notices
	arrival  chan struct{} // holds a token if something came since the last look
}

func newInbox() *inbox { return &inbox{arrival: make(chan struct{}, 1)} }

func (in *inbox) add(change func(*notices)) {
	in.mu.Lock()
	defer in.mu.Unlock()
	change(&in.received)
	select {
	case in.arrival <- struct{}{}:
	default:
	}
}

func (in *inbox) all() notices {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.received
}

// await reports whether arrived came true within limit, and before ctx ended.
func (in *inbox) await(ctx context.Context, limit time.Duration, arrived func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	for !arrived() {
		select {
		case <-in.arrival:
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func (in *inbox) handler(client *dana.Client) http.Handler {
	mux := http.NewServeMux()
	for _, path := range []string{noticePath, snapNoticePath} {
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) { in.serveNotice(client, w, r) })
	}
	mux.HandleFunc("GET "+boundPath, func(w http.ResponseWriter, r *http.Request) {
		in.add(func(n *notices) { n.bindings = append(n.bindings, r.URL.Query()) })
		fmt.Fprintln(w, "Go back to the terminal for the next page.")
	})
	mux.HandleFunc(returnPath, func(w http.ResponseWriter, _ *http.Request) {
		in.add(func(n *notices) { n.returned = true })
		fmt.Fprintln(w, "That was the last page. The check goes on in the terminal.")
	})
	return mux
}

// serveNotice keeps a verified notice, and its body for the report's shapes.
func (in *inbox) serveNotice(client *dana.Client, w http.ResponseWriter, r *http.Request) {
	var body bytes.Buffer
	r.Body = io.NopCloser(io.TeeReader(r.Body, &body))
	form := "Open API"
	if r.Header.Get("X-SIGNATURE") != "" {
		form = "SNAP"
	}
	keep := func(kind string, change func(*notices)) {
		in.add(func(n *notices) {
			n.bodies = append(n.bodies, noticeBody{kind, body.Bytes()})
			change(n)
		})
	}
	client.NotificationHandler(dana.NotificationFuncs{
		Reminder: func(_ context.Context, reminder dana.Reminder) error {
			keep("reminder", func(n *notices) { n.reminders = append(n.reminders, reminder) })
			return nil
		},
		Paid: func(_ context.Context, payment dana.PaymentNotice) error {
			keep("payment notice", func(n *notices) { n.payments, n.paymentForm = append(n.payments, payment), form })
			return nil
		},
		Closed: func(_ context.Context, closure dana.PaymentNotice) error {
			keep("other notice", func(n *notices) { n.closures = append(n.closures, closure) })
			return nil
		},
		Other: func(context.Context, dana.Notification) error {
			keep("other notice", func(*notices) {})
			return nil
		},
	}).ServeHTTP(w, r)
}

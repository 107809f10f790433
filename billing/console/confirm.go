package console

import (
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
)

// An action takes two requests to one URL. GET shows a confirmation, with the target's
// fingerprint in its form. POST acts only if the target still has that fingerprint.
// Every action changes it, so a form that is sent again does nothing.
//
// Two instances can both pass that check before either has acted. Then both ask for a
// refund under one id, which the engine makes once; a retry pays a cycle at most once
// however often it is asked for; and every other action only sets a state.

// request is an action that has been asked for.
type request struct {
	target
	action *action
	now    time.Time

	// Seen is the fingerprint of the target as the person saw it.
	Seen string
	// Amount and Note are those of a refund.
	Amount    dana.Money
	Note      string
	PaymentID string
}

func (r request) refundID() string { return "console-" + r.Seen }

type confirmation struct {
	request
	question
	Action, URL string
	Refundable  dana.Money
}

func (c *console) request(ctx context.Context, query url.Values) (r request, err error) {
	if r.action = actionNamed(query.Get("do")); r.action == nil {
		return r, fmt.Errorf("action %q: %w", query.Get("do"), billing.ErrNotFound)
	}
	r.target, err = c.load(ctx, r.action.scope, query)
	r.now, r.Seen = c.engine.Now(), r.fingerprint()
	return r, err
}

// readAmount takes the amount of a refund, which is all that is left if text is empty.
func (r *request) readAmount(text string) error {
	if r.Amount = r.refundable(); r.action.name != actionRefund || text == "" {
		return nil
	}
	switch amount, ok := parseRupiah(text); {
	case !ok:
		return fmt.Errorf("%w: %q is not an amount above zero, such as 25000 or 25.000", billing.ErrInvalid, text)
	case amount.Minor > r.Amount.Minor:
		return fmt.Errorf("%w: %s is more than the %s that is left to refund", billing.ErrInvalid, amount.Display(), r.Amount.Display())
	default:
		r.Amount = amount
		return nil
	}
}

// ask shows the confirmation.
func (c *console) ask(ctx context.Context, query url.Values) (page, error) {
	r, err := c.request(ctx, query)
	switch {
	case err != nil:
		return page{}, err
	case !r.action.offered(r.target):
		return c.outdated(ctx, r, "“"+r.action.label+"” is no longer possible. This is how things stand now.")
	}
	err = r.readAmount(query.Get("amount"))
	return r.confirmation(err), nil
}

// confirmation returns the page that asks, with the reason for a refusal if there is one.
func (r request) confirmation(refused error) page {
	v := confirmation{
		request: r, question: r.action.question(r), Action: r.action.name, Refundable: r.refundable(),
		URL: link(append(r.names(r.action.scope), "do", r.action.name)...),
	}
	p := page{template: "confirm", Title: v.Title, Content: v}
	if refused != nil {
		p.status, p.Problem = refusal(refused), "Nothing was done. "+errorSentence(refused)
	}
	return p
}

// perform does what a confirmation has asked about.
func (c *console) perform(ctx context.Context, query, form url.Values) (page, error) {
	lock := &c.locks[sha256.Sum256([]byte(query.Get("customer") + query.Get("subscription")))[0]]
	lock.Lock()
	defer lock.Unlock()
	// A browser drops the first request of a double click, which must not stop halfway.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Minute)
	defer cancel()

	r, err := c.request(ctx, query)
	if err != nil {
		return page{}, err
	}
	changed := r.Seen != form.Get("seen")
	r.Seen, r.Note, r.PaymentID = form.Get("seen"), strings.TrimSpace(form.Get("note")), strings.TrimSpace(form.Get("payment"))
	switch {
	case r.repeatsRefund(form.Get("amount")):
		return r.done(), nil
	case changed || !r.action.offered(r.target):
		return c.outdated(ctx, r, "Things have changed since you were asked, so this request did nothing. "+
			"It may have been sent twice. The timeline shows what was done, and by whom.")
	}
	if err = r.readAmount(form.Get("amount")); err == nil {
		err = r.action.do(ctx, c.engine, r)
	}
	switch {
	case err == nil:
		return r.done(), nil
	case refusal(err) != 0:
		return r.confirmation(err), nil
	}
	return page{}, err
}

// repeatsRefund reports whether this very refund has been asked for, and has not failed.
func (r request) repeatsRefund(amountText string) bool {
	amount, _ := parseRupiah(amountText)
	return r.action.name == actionRefund && slices.ContainsFunc(r.Refunds, func(made billing.Refund) bool {
		return made.ID == r.refundID() && made.Amount == amount && made.State != billing.RefundFailed
	})
}

func (r request) done() page {
	if r.action.name == actionErase {
		return page{redirect: link("done", actionErase)}
	}
	return page{redirect: link(append(r.home(), "done", r.action.name)...)}
}

// outdated shows the target as it is now, under the reason why nothing was done.
func (c *console) outdated(ctx context.Context, r request, problem string) (page, error) {
	if r.CustomerID == "" {
		return problemPage(http.StatusConflict, problem), nil
	}
	p, err := c.customer(ctx, r.CustomerID, url.Values{"subscription": {r.Subscription.ID}, "cycle": {r.Invoice.TransactionID}})
	p.status, p.Problem = http.StatusConflict, problem
	return p, err
}

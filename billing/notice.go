package billing

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
)

// noticeTimeout leaves room for the answer within the 8 s that DANA waits.
const noticeTimeout = 6 * time.Second

// Handler returns the handler for your notification URL. It acknowledges a
// notification only once it is in the database, and logs one that it has no use for.
func (e *Engine) Handler() http.Handler {
	if e.config.Client == nil {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			http.Error(w, errNoClient.Error(), http.StatusInternalServerError)
		})
	}
	return e.config.Client.NotificationHandler(dana.NotificationFuncs{
		Reminder: logged(e, e.onReminder),
		Paid:     logged(e, e.onPaid),
		Closed:   logged(e, e.onClosed),
		Unbound:  logged(e, e.onUnbound),
		Other:    logged(e, e.onOther),
	})
}

// logged bounds the handling of a notice, and reports a failure in the engine's log,
// since the client may have none.
func logged[N interface{ Key() string }](e *Engine, handle func(context.Context, N) error) func(context.Context, N) error {
	return func(ctx context.Context, n N) error {
		ctx, cancel := context.WithTimeout(ctx, noticeTimeout)
		defer cancel()
		err := handle(ctx, n)
		if err != nil {
			e.log.WarnContext(ctx, "asked DANA to deliver a notification again", "key", n.Key(), "error", err)
		}
		return err
	}
}

// onReminder refuses the reminder of an unknown subscription, which may be imported
// before DANA tries again.
func (e *Engine) onReminder(ctx context.Context, r dana.Reminder) error {
	err := e.store.Change(ctx, r.SubscriptionID, always(func(a *rule.Account) { a.Remind(r.TransactionID, sqldb.AsStored(r.ScheduleTime)) }))
	if errors.Is(err, ErrNotFound) {
		return errors.Join(err, e.store.Raise(ctx, rule.UnknownReminderFlag(r.SubscriptionID, r.TransactionID)))
	}
	return err
}

// subjectOf returns the invoice after which a notice's order is named, or nil, and
// the id of the subscription that the notice names, by itself or by a sign-up's id.
func (e *Engine) subjectOf(ctx context.Context, p dana.PaymentNotice) (named *rule.Invoice, subscriptionID string, err error) {
	named, err = e.store.InvoiceOfOrder(ctx, p.MerchantTransID)
	subscriptionID = p.SubscriptionID
	if err == nil && subscriptionID == "" {
		subscriptionID, err = e.store.SubscriptionOfSignup(ctx, p.MerchantTransID)
	}
	return named, subscriptionID, err
}

func (e *Engine) onPaid(ctx context.Context, p dana.PaymentNotice) error {
	named, id, err := e.subjectOf(ctx, p)
	if err != nil {
		return err
	}
	if named != nil && rule.NamesOrderOf(p, named, id) {
		return e.store.ChangeInvoice(ctx, named.SubscriptionID, named.TransactionID, func(a *rule.Account, inv *rule.Invoice) error {
			a.OrderPaid(inv, p)
			return nil
		})
	}

	var unlisted bool
	err = e.store.Change(ctx, id, always(func(a *rule.Account) {
		a.OtherPaid(p)
		unlisted = len(a.Sub.History.UnlistedPayments) > 0
	}))
	switch {
	case errors.Is(err, ErrNotFound) && id != "":
		return e.store.Raise(ctx, rule.UnknownPaymentFlag(id, cmp.Or(p.MerchantTransID, p.AcquirementID), p.Amount.String()))
	case errors.Is(err, ErrNotFound): // the shop may sell more than subscriptions
		e.log.WarnContext(ctx, "ignored a payment notice for an unknown order", "order", p.MerchantTransID, "acquirement", p.AcquirementID)
		return nil
	case unlisted:
		e.log.WarnContext(ctx, "a payment was made by an order that the engine did not send", "subscription", id, "order", p.MerchantTransID)
	}
	return err
}

// onClosed decides nothing: a closed order is weighed with the rest of the evidence.
func (e *Engine) onClosed(ctx context.Context, p dana.PaymentNotice) error {
	named, id, err := e.subjectOf(ctx, p)
	if err != nil || named != nil && named.Order(p.MerchantTransID) != nil {
		return err
	}
	err = e.store.Change(ctx, id, always((*rule.Account).OtherClosed))
	if errors.Is(err, ErrNotFound) {
		e.log.WarnContext(ctx, "ignored a notice of an unknown closed order", "subscription", p.SubscriptionID, "order", p.MerchantTransID)
		return nil
	}
	return err
}

func (e *Engine) onUnbound(ctx context.Context, u dana.UnbindNotice) error {
	var found bool
	for _, token := range u.AccessTokens {
		hash := rule.HashOf(token)
		ids, err := e.store.CustomersWithToken(ctx, hash)
		for i := 0; i < len(ids) && err == nil; i++ {
			found, err = true, e.store.ChangeCustomer(ctx, ids[i], func(b *rule.Binding) { b.Unbound(hash, false) })
		}
		if err != nil {
			return err
		}
	}
	if !found {
		e.log.WarnContext(ctx, "ignored an unbinding of tokens that are not in use", "key", u.Key())
	}
	return nil
}

// onOther checks a subscription that a notice of an unknown kind names. DANA has a
// notice for a removed subscription, and does not document it. That it would have the
// member subscriptionId, like the others, is an assumption; without it the next
// regular check finds the removal.
func (e *Engine) onOther(ctx context.Context, n dana.Notification) error {
	e.log.WarnContext(ctx, "got a notification of an unknown kind", "function", n.Function, "key", n.Key())
	id := subscriptionNamedIn(n.Raw)
	if id == "" {
		return nil
	}
	err := e.store.Change(ctx, id, always((*rule.Account).CheckNow))
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// subscriptionNamedIn takes the id as a string or as a bare number, as DANA sends both.
func subscriptionNamedIn(body []byte) (id string) {
	var notice struct{ SubscriptionID json.RawMessage }
	if json.Unmarshal(body, &notice) == nil && json.Unmarshal(notice.SubscriptionID, &id) != nil {
		return string(notice.SubscriptionID)
	}
	return id
}

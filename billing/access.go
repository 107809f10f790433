package billing

import (
	"context"
	"time"

	"github.com/dana/dana/billing/internal/rule"
)

// AccessReason is why a customer has access, or has none. Later releases may add reasons.
type AccessReason string

// The reasons for which [Access.Active] is true.
const (
	// AccessPaid lasts through the last period that is paid, or that [Config.Amount]
	// skipped. A cancellation or a refund does not shorten it.
	AccessPaid AccessReason = "paid"
	// AccessAssumed is that of a subscription which came without a PaidThrough. It
	// lasts until the first cycle, for one interval at most. One that an earlier release
	// stored has no Interval, and also has it between its first two cycles, for up to a year.
	AccessAssumed AccessReason = "assumed"
	// AccessGrace follows either for [Policy.Grace], if the subscription is to renew.
	AccessGrace AccessReason = "grace"
	// AccessPending follows that for as long as the renewal may have been paid.
	AccessPending AccessReason = "pending"
)

// The reasons for which it is false.
const (
	AccessLapsed AccessReason = "lapsed"
	// AccessNone is that of a customer who has never paid for the plan.
	AccessNone AccessReason = "none"
)

// Access says whether a customer is paid up.
type Access struct {
	// Active is the one thing to gate on.
	Active bool
	Reason AccessReason
	// SubscriptionID names the subscription that the rest is about: of several, the
	// one that gives the longest access. It is empty if there is none, and may be set
	// while Active is false, as during a checkout.
	SubscriptionID string

	// PaidThrough is the end of the last period that is paid, and zero if none is known.
	PaidThrough time.Time
	// Until is when access ends or ended, grace included, if nothing more is paid. It
	// is zero for [AccessPending] and [AccessNone].
	Until time.Time
	// NextRenewal is when the next cycle is expected. It is zero if the subscription is
	// not to renew, or if the time is not known.
	NextRenewal time.Time
	// Unpaid is the invoice that was declined, and that [Engine.Retry] can collect as
	// "pay now". Its TransactionID is empty if there is none.
	Unpaid Invoice
}

// Access says whether a customer is paid up for a plan, which is a subscription's
// GoodsID, or its Title if it has none. An empty goodsID stands for any plan. An
// unknown customer has no access, and gives no error.
//
// It reads the database and the clock. It calls nobody, and depends on no event
// having been delivered.
func (e *Engine) Access(ctx context.Context, customerID, goodsID string) (Access, error) {
	subs, err := e.store.SubscriptionsOf(ctx, customerID)
	if err != nil {
		return Access{}, wrap("Access", err)
	}
	sub, best := rule.BestAccess(subs, goodsID, e.Now(), e.policy.Grace)
	access := Access{Active: best.Active(), Reason: AccessReason(best.Reason), Until: best.Until}
	if sub == nil {
		return access, nil
	}
	access.SubscriptionID, access.PaidThrough, access.NextRenewal = sub.ID, sub.PaidThrough, sub.NextRenewal
	if sub.Unpaid == "" {
		return access, nil
	}
	inv, err := e.store.Invoice(ctx, sub.ID, sub.Unpaid)
	if err != nil {
		return Access{}, wrap("Access", err)
	}
	if inv.PeriodEnd.After(e.Now()) { // or paying it would buy nothing
		access.Unpaid = invoiceFrom(inv)
	}
	return access, nil
}

package rule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// pay wins over every other state, since money has moved. One payment is booked on
// one invoice, and one that the invoice was not waiting for is flagged.
func (a *Account) pay(inv *Invoice, p dana.CyclePayment) {
	o := inv.Order(p.MerchantTransID)
	if other := a.bookedOn(p); o == nil && other != nil && other != inv {
		if inv.Open() {
			a.endAsBookedOn(inv, other)
		}
		return
	}
	switch {
	case inv.State == InvoicePaid && inv.paidBy(p):
		inv.AcquirementID = cmp.Or(inv.AcquirementID, p.AcquirementID)
		return
	case inv.State == InvoicePaid:
		a.raisePaidTwice(inv, p)
		return
	case inv.Collected:
	case o == nil:
		a.raise(inv.flag(FlagPaidElsewhere, p.MerchantTransID, "", fmt.Sprintf("paid by order %s, which the engine has no record of sending", nameOf(p))))
	case o.Ended:
		a.raise(inv.flag(FlagPaidLate, o.ID, "", "order "+o.ID+" was paid after it had been given up"))
	}
	if o != nil {
		inv.Amount = o.Amount
	} else if p.Amount.Currency == IDR && !sameAmount(p.Amount, inv.Amount) {
		inv.Amount = p.Amount
	}
	inv.OrderID, inv.AcquirementID, inv.PaidTime, inv.Unconfirmed = p.MerchantTransID, p.AcquirementID, a.Now, false
	a.endInvoice(inv, stop{state: InvoicePaid})
}

func (a *Account) payFromEvidence(inv *Invoice, p dana.CyclePayment) {
	if a.Sub.AwaitsFirstPayment() && inv.Order(p.MerchantTransID) == nil {
		a.activateFromHistory(p, time.Time{})
	}
	a.pay(inv, p)
}

func (a *Account) endAsBookedOn(inv, other *Invoice) {
	a.endInvoice(inv, stop{state: InvoiceSkipped, cause: CauseBookedElsewhere, reason: "the invoice for " + other.TransactionID + " has this cycle's payment"})
}

func nameOf(p dana.CyclePayment) string {
	return cmp.Or(p.MerchantTransID, p.AcquirementID, "without an id")
}

func (a *Account) raisePaidTwice(inv *Invoice, p dana.CyclePayment) {
	a.raise(inv.flag(FlagPaidTwice, nameOf(p), "", "paid a second time, by order "+nameOf(p)))
}

// bookedOn returns the invoice that names p as its payment, or nil.
func (a *Account) bookedOn(p dana.CyclePayment) *Invoice {
	return a.findInvoice(func(inv *Invoice) bool {
		if p.AcquirementID != "" && inv.AcquirementID != "" {
			return inv.State == InvoicePaid && p.AcquirementID == inv.AcquirementID
		}
		return inv.State == InvoicePaid && p.MerchantTransID != "" && p.MerchantTransID == inv.OrderID
	})
}

// paidOutside reports whether a person has marked the invoice paid by other means than DANA.
func (inv *Invoice) paidOutside() bool {
	return inv.Cause == CauseMarkedPaid && inv.AcquirementID == ""
}

// paidBy reports whether p can be the payment that a paid invoice has recorded.
func (inv *Invoice) paidBy(p dana.CyclePayment) bool {
	switch {
	case inv.paidOutside():
		return false
	case p.AcquirementID != "" && p.AcquirementID == inv.AcquirementID:
		return true
	case p.MerchantTransID != "" && inv.OrderID != "":
		return p.MerchantTransID == inv.OrderID
	}
	return p.AcquirementID == "" || inv.AcquirementID == ""
}

// NamesOrderOf reports whether a notice is about the invoice after which its order
// is named. An id that only looks like an order's may be a sign-up's, or DANA's own.
// subscriptionID is that which the notice names, by itself or by a sign-up's id.
func NamesOrderOf(p dana.PaymentNotice, inv *Invoice, subscriptionID string) bool {
	return !inv.Collected && (inv.Order(p.MerchantTransID) != nil || subscriptionID == "" || p.SubscriptionID == inv.SubscriptionID)
}

// OrderPaid takes the notice of a payment by an order that is named after an invoice.
func (a *Account) OrderPaid(inv *Invoice, p dana.PaymentNotice) {
	o := inv.Order(p.MerchantTransID)
	otherSubscription := p.SubscriptionID != "" && p.SubscriptionID != inv.SubscriptionID
	asSent := o != nil && !o.Taken && p.Amount == o.Amount && !otherSubscription
	recorded := inv.State == InvoicePaid && inv.OrderID == p.MerchantTransID
	if recorded && (o == nil || asSent && inv.AcquirementID != "") {
		return
	}
	if o != nil {
		o.Seen = true
	}
	switch {
	case inv.OrderCancelled && inv.OrderID == p.MerchantTransID:
		// The notice is older than the cancellation, which gave the money back.
	case asSent && inv.Conflict && p.SubscriptionID == "":
		// Without a subscription's id, a notice cannot say whose the payment is.
	case asSent:
		a.confirmed()
		a.pay(inv, dana.CyclePayment{MerchantTransID: p.MerchantTransID, AcquirementID: p.AcquirementID})
	default:
		if o != nil && otherSubscription {
			o.Taken = true
		}
		reason := fmt.Sprintf("DANA reports order %s paid for %v, which is not what was billed", p.MerchantTransID, p.Amount)
		a.raise(inv.flag(FlagWrongNotice, p.MerchantTransID, "", reason))
		a.conflict(inv, dana.ActionReview, reason)
	}
}

// OtherPaid takes the notice of a payment for the subscription that no order of the
// engine made.
func (a *Account) OtherPaid(notice dana.PaymentNotice) {
	p := dana.CyclePayment{MerchantTransID: notice.MerchantTransID, AcquirementID: notice.AcquirementID, Amount: notice.Amount}
	isSignup := a.Sub.SignupID != "" && p.MerchantTransID == a.Sub.SignupID
	switch {
	case isSignup && a.Sub.AwaitsFirstPayment():
		a.activate(p, notice.FinishedTime)
	case isSignup:
	case a.Sub.StaticAmount && !a.Sub.AwaitsFirstPayment():
		a.deductionNoticed(p, notice.FinishedTime)
	default:
		a.unlistedPaymentNoticed(p)
	}
}

// deductionNoticed records a static amount that DANA deducted, unless the history already has.
func (a *Account) deductionNoticed(p dana.CyclePayment, at time.Time) {
	name := cmp.Or(p.MerchantTransID, p.AcquirementID)
	inv := a.findInvoice(func(inv *Invoice) bool {
		return inv.TransactionID == name || inv.OrderID == name || p.AcquirementID != "" && inv.AcquirementID == p.AcquirementID
	})
	if inv == nil {
		a.recordDeduction(name, p, at)
	} else {
		a.pay(inv, p)
	}
}

// recordDeduction records a payment of a static amount. It proves that DANA still
// has the subscription.
func (a *Account) recordDeduction(transactionID string, p dana.CyclePayment, at time.Time) {
	a.confirmed()
	inv := a.addCollected(transactionID, at)
	a.pay(inv, p)
	if a.Sub.Over() || a.Sub.Removed {
		a.raise(inv.flag(FlagPaidLate, inv.OrderID, "ended", "the payment was seen after the subscription had ended"))
		a.Sub.Removed = false
		a.startRemoval(a.Now)
	}
}

// addCollected adds the invoice of a cycle that DANA charged by itself, at a time
// that may be unknown: a first payment, or that of a static amount.
func (a *Account) addCollected(transactionID string, at time.Time) *Invoice {
	inv, _ := a.addInvoice(transactionID)
	inv.Collected = true
	at = at.UTC().Truncate(time.Millisecond)
	if a.canStartPeriod(at) {
		inv.setPeriodStart(at)
	}
	return inv
}

// unlistedPaymentNoticed lets no order go out until the history says which cycle
// the payment was for.
func (a *Account) unlistedPaymentNoticed(p dana.CyclePayment) {
	if a.bookedOn(p) != nil {
		return
	}
	a.confirmed()
	history := &a.Sub.History
	if paid := (UnlistedPayment{p.MerchantTransID, p.AcquirementID}); !slices.Contains(history.UnlistedPayments, paid) {
		history.UnlistedPayments = append(history.UnlistedPayments, paid)
	}
	for _, inv := range a.Invoices {
		if inv.Open() {
			inv.NeedsEvidence = true
			inv.Revision++ // evidence that a worker has in hand may be older than the payment
		}
	}
	a.checkSoon()
}

// OtherClosed takes the notice of a closed order that the engine did not send.
func (a *Account) OtherClosed() {
	if a.Sub.StaticAmount {
		a.checkSoon()
	}
}

package rule

import (
	"fmt"
	"regexp"
)

// Mentions reports whether a text has an id as a word of its own, so that erasing
// customer 7 leaves the operator agent7 in the audit trail.
func Mentions(text, id string) bool {
	return regexp.MustCompile(`(^|[^\pL\pN])` + regexp.QuoteMeta(id) + `($|[^\pL\pN])`).MatchString(text)
}

// ErasedPrefix and 26 random characters make the id that replaces an erased customer's.
const ErasedPrefix = "erased-"

var erasedID = regexp.MustCompile(`^` + ErasedPrefix + `[a-z2-7]{26}$`)

// RefuseIfErased keeps an old file from undoing an erasure.
func (a *Account) RefuseIfErased() error {
	if erasedID.MatchString(a.Sub.CustomerID) {
		return fmt.Errorf("%w: the customer of subscription %q has been erased; leave it out", ErrWrongState, a.Sub.ID)
	}
	return nil
}

// Erase puts the account under another customer's id, and drops the free text that
// may name the customer. It refuses while anything is live or undecided.
func (a *Account) Erase(pseudonym string) error {
	if problem := a.unfinishedBusiness(); problem != "" {
		return fmt.Errorf("%w: %s", ErrWrongState, problem)
	}
	sub := &a.Sub
	for _, inv := range a.Invoices {
		if Mentions(inv.Reason, sub.CustomerID) {
			inv.Reason = ""
		}
	}
	for _, r := range a.Refunds {
		r.Note = ""
	}
	sub.CustomerID = pseudonym
	if sub.State != SubscriptionCancelled { // no notice may bring it back
		a.setState(SubscriptionCancelled, EventUpdated, "its customer was erased")
	}
	return nil
}

func (a *Account) unfinishedBusiness() string {
	sub := &a.Sub
	switch {
	case !sub.Over():
		return fmt.Sprintf("subscription %q is %s; cancel it first", sub.ID, sub.State)
	case sub.RemovalUnfinished():
		return fmt.Sprintf("DANA has yet to confirm the removal of subscription %q", sub.ID)
	}
	if inv := a.findInvoice((*Invoice).Open); inv != nil {
		return fmt.Sprintf("the invoice for cycle %q is %s", inv.TransactionID, inv.State)
	}
	for _, r := range a.Refunds {
		if r.Open() {
			return fmt.Sprintf("refund %q is %s", r.ID, r.State)
		}
	}
	for _, f := range a.Flags {
		if !f.Dismissed {
			return fmt.Sprintf("subscription %q has a %s flag; answer or dismiss it first", sub.ID, f.Kind)
		}
	}
	return ""
}

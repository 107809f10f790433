package rule

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dana/dana"
)

// bookListedRefunds books each refund in DANA's list that the books lack. Whoever
// asked for a refund that is still to be sent did not know of those, so it is held.
// It returns what is odd about the refunds that are listed, but not as made.
func (a *Account) bookListedRefunds(inv *Invoice, list []dana.Refund) (oddities map[*Refund]string) {
	oddities = make(map[*Refund]string)
	unmatched := a.refundsOf(inv)
	var news bool
	for _, shown := range list {
		made := shown.Status == dana.RefundSuccess || shown.Status == ""
		i := slices.IndexFunc(unmatched, func(r *Refund) bool { return r.isListedAs(shown) })
		if i < 0 {
			news = a.bookOtherRefund(inv, shown, made) || news
			continue
		}
		r := unmatched[i]
		unmatched = slices.Delete(unmatched, i, i+1)
		switch {
		case !sameAmount(shown.Amount, r.Amount):
			oddities[r] = fmt.Sprintf("DANA has another refund with this id, for %v", shown.Amount)
		case !made:
			oddities[r] = fmt.Sprintf("DANA lists the refund as %.32q", shown.Status)
		default:
			news = news || r.State == RefundFailed
			a.acceptRefund(r, Storable(shown.RefundID))
		}
	}
	for _, r := range a.refundsOf(inv) {
		switch {
		case news && r.State == RefundScheduled && slices.Contains(unmatched, r):
			r.Cause, r.Reason = CauseOtherRefund, "DANA lists a refund of this payment that the books lacked"
		case news && r.Cause == CauseSentWithoutList:
			r.Cause = CauseMayRepeat
		case r.Cause == CauseSentWithoutList:
			r.Cause = ""
		}
	}
	return oddities
}

func (r *Refund) isListedAs(shown dana.Refund) bool {
	switch {
	case shown.RefundID != "" && shown.RefundID == r.RefundID:
		return true
	case shown.MerchantRefundID != "":
		return r.ID == shown.MerchantRefundID || r.ID == otherRefundID(r.AcquirementID, shown)
	}
	eitherLacksID := shown.RefundID == "" || r.RefundID == ""
	return eitherLacksID && r.State == RefundAccepted && sameAmount(shown.Amount, r.Amount)
}

// otherRefundID names a refund from DANA's list whose own id is missing or unfit.
func otherRefundID(acquirementID string, shown dana.Refund) string {
	return "dana-" + Digest(acquirementID, shown.MerchantRefundID, shown.RefundID)[:20]
}

// bookOtherRefund books a refund that the engine has no record of, and reports
// whether it is news. One that cannot be booked is news only once.
func (a *Account) bookOtherRefund(inv *Invoice, shown dana.Refund, made bool) (news bool) {
	id := otherRefundID(inv.AcquirementID, shown)
	if !made || shown.Amount.Currency != IDR || shown.Amount.Minor <= 0 {
		news = !slices.Contains(inv.OddRefunds, id)
		if news {
			inv.OddRefunds = append(inv.OddRefunds, id)
		}
		return news
	}
	isFree := func(id string) bool {
		return RequireText("ID", id, MaxID) == nil && a.Refund(id) == nil && !slices.Contains(a.TakenRefundIDs, id)
	}
	switch {
	case isFree(shown.MerchantRefundID): // so that repeating a forgotten request finds it
		id = shown.MerchantRefundID
	case !isFree(id):
		id = fmt.Sprint(id, "-", len(a.Refunds))
	}
	r := &Refund{
		RefundRequest: RefundRequest{ID: id, SubscriptionID: a.Sub.ID, TransactionID: inv.TransactionID, Amount: shown.Amount},
		AcquirementID: inv.AcquirementID, CreatedTime: a.Now,
	}
	r.Note = cmp.Or(Storable(shown.Reason), "found in DANA's list")
	a.Refunds = append(a.Refunds, r)
	a.acceptRefund(r, Storable(shown.RefundID))
	return true
}

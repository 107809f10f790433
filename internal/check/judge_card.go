package check

import (
	"github.com/dana/dana"
)

// cardOrderHas judges what the gateway says it charged.
func cardOrderHas(o *observations, agrees func(charged dana.Money) bool) finding {
	charged := sdkError(o.cardCharge.err).CardOrder
	if o.cardCharge.succeeded() {
		charged = &o.cardCharge.resp.Order
	}
	switch {
	case !o.cardAsked:
		return noCard
	case !o.cardCharge.made():
		return notReached
	case charged == nil || !charged.Status.Paid():
		return notChecked("The card was not charged: the gateway gave %v.", o.cardCharge)
	case !agrees(charged.Amount):
		return fails("Asked for %v, the gateway reports %v.", o.cardAmount, charged.Amount)
	}
	return holds("Asked for %v, the gateway reports %v.", o.cardAmount, charged.Amount)
}

var noCard = leftToPerson("No stored card was given.")

func cardInMajorUnits(o *observations) finding {
	return cardOrderHas(o, func(charged dana.Money) bool { return charged.Minor == o.cardAmount.Minor })
}

func cardInAccountCurrency(o *observations) finding {
	return cardOrderHas(o, func(charged dana.Money) bool { return charged.Currency == o.cardAmount.Currency })
}

func cardQueryFindsOrder(o *observations) finding {
	switch query := o.cardQuery; {
	case !o.cardAsked:
		return noCard
	case query.succeeded() && o.cardCharge.succeeded() && (!query.resp.Order.Status.Paid() || query.resp.Order.Amount != o.cardAmount):
		return fails("After a charge of %v was confirmed, the query shows %v with the status %s.", o.cardAmount, query.resp.Order.Amount, query.resp.Order.Status)
	case query.succeeded():
		return holds("The query gave the status %s.", query.resp.Order.Status)
	case !o.cardCharge.succeeded() || dana.DispositionOf(query.err) != dana.Fail:
		return notChecked("There was no confirmed charge, or no answer to its query.")
	default:
		return fails("The query for a paid charge got %v.", query)
	}
}

func cardCallsInTime(o *observations) finding {
	if !o.cardAsked {
		return noCard
	}
	return inTime(o.cardQuery.made(), o.cardCharge.err, o.cardQuery.err)
}

package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/dana/dana"
)

// testimony is what one source says of an order.
type testimony struct {
	source        string
	state         state
	acquirementID string // empty if the source gives none, or another judge compares it
}

// testimonies returns what each source said of an order in the end. A source that
// said that the order had ended is held to its first word too.
func testimonies(c *order, n notices) []testimony {
	all := []testimony{{"the query", c.atLast.byQuery(), ""}, {"the history", c.atLast.byHistory(), ""}}
	if c.atLast.query.succeeded() {
		all[0].acquirementID = c.atLast.query.resp.AcquirementID
	}
	if first := c.atOnce.byQuery(); first != stateOpen {
		all = append(all, testimony{"the first query", first, ""})
	}
	if first := c.atOnce.byHistory(); first != stateOpen {
		all = append(all, testimony{"the first reading of the history", first, ""})
	}
	if c.reply.succeeded() {
		all = append(all, testimony{"the reply", statePaid, c.reply.resp.AcquirementID})
	}
	if errors.Is(c.repeat.err, dana.ErrOrderIsClosed) {
		all = append(all, testimony{"the reply to the repeat", stateEnded, ""})
	}
	// A repeat that charged again has notices of its own, and another judge.
	if paid, ok := noticeOf(c.id, n.payments); ok && c.twins() == nil {
		all = append(all, testimony{"the payment notice", statePaid, paid.AcquirementID})
	}
	// A cancellation closes a paid order, so it may well be followed by a notice.
	if closed, ok := noticeOf(c.id, n.closures); ok && !c.cancelled {
		all = append(all, testimony{"the notice of its closing", stateEnded, closed.AcquirementID})
	}
	return slices.DeleteFunc(all, func(t testimony) bool { return t.state == stateUnseen })
}

// contradiction returns the first way in which the sources disagree on an order, or "".
func contradiction(c *order, said []testimony) string {
	for i, a := range said {
		for _, b := range said[i+1:] {
			if a.state != b.state {
				return fmt.Sprintf("%s shows %s, and %s shows %s", a.source, a.state, b.source, b.state)
			}
			if a.acquirementID != "" && b.acquirementID != "" && a.acquirementID != b.acquirementID {
				return fmt.Sprintf("%s gives the acquirementId %s, and %s gives %s", a.source, a.acquirementID, b.source, b.acquirementID)
			}
		}
	}
	first, last := c.atOnce, c.atLast
	switch {
	case first.query.succeeded() && last.deniedByQuery():
		return "the query showed the order, and later denied it"
	case len(first.rows) > 0 && last.history.read && len(last.rows) == 0:
		return "the history showed the order, and later left it out"
	case last.query.succeeded() && last.query.resp.MerchantTransID != "" && last.query.resp.MerchantTransID != c.id:
		return "the query answers with another order"
	}
	return ""
}

// witnessesAgree compares all that was said of each order. Whether a decline agrees
// with the rest is for declineIsFinal.
func witnessesAgree(o *observations) finding {
	compared := 0
	for _, c := range o.orders() {
		said := testimonies(c, o.notices)
		if found := contradiction(c, said); found != "" {
			return fails("For order %s, %s.", c.id, found)
		}
		if len(said) > 1 {
			compared++
		}
	}
	if compared == 0 {
		return notChecked("No two sources spoke of the same order.")
	}
	return holds("No source contradicts another on any of %d orders.", compared)
}

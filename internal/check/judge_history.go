package check

import (
	"slices"

	"github.com/dana/dana"
)

func historyIsReadable(o *observations) finding {
	switch h := o.charge.atLast.history; {
	case h.read:
		return holds("The history gave %d rows.", len(h.rows))
	case isRefusal(h.err):
		return fails("The history was refused with %s.", codeOf(h.err))
	case h.err != nil:
		return notChecked("Reading the history got %s.", codeOf(h.err))
	}
	return notReached
}

func historyIsCurrent(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		switch first := c.atOnce; {
		case !c.reply.accepted():
			return notReached
		case len(first.rows) > 0:
			return holds("The first reading after the charge showed the order.")
		case !first.history.read:
			return notChecked("The first reading after the charge got %s.", codeOf(first.history.err))
		case len(c.atLast.rows) > 0:
			return fails("The first reading after the charge left the order out, and a later one showed it.")
		case c.atLast.mayBeBareRow():
			return notChecked("The order stayed in progress, and may be the row that has no ids.")
		}
		return fails("No reading after the charge showed the order.")
	})
}

func historyIsPaged(o *observations) finding {
	whole, paged := o.whole.rows, o.paged.rows
	switch {
	case !o.whole.read || len(whole) < 2:
		return notChecked("There was no steady history of two rows or more to page through.")
	case o.paged.read && len(paged) == len(whole):
		return holds("Pages of one row gave all %d rows.", len(whole))
	case o.paged.read, sdkError(o.paged.err).Op == "AllTransactions": // which blames the pages, not a call
		return fails("Pages of one row gave %d of %d rows.", len(paged), len(whole))
	}
	return notChecked("A page got %s.", codeOf(o.paged.err))
}

// rowHas judges one id in an order's row.
func rowHas(c *order, member, want string, of func(dana.Transaction) string) finding {
	rows := c.atLast.rows
	if len(rows) == 0 {
		return noRow
	}
	if got := of(rows[0]); got != want {
		return fails("The order's row has the %s %q, not %q.", member, got, want)
	}
	return holds("The order's row has the right %s.", member)
}

func historyNamesOrder(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		return rowHas(c, "MERCHANT_TRANS_ID", c.id, func(row dana.Transaction) string { return row.MerchantTransID })
	})
}

func historyNamesOpenOrder(o *observations) finding {
	found := leftToPerson("No order was seen in progress.")
	for _, c := range o.orders() {
		switch s := c.atLast; {
		case s.byHistory() == stateOpen:
			found = holds("An order in progress had a row with its ids.")
		case s.mayBeBareRow():
			return fails("The query shows an order in progress, and the history has only an INIT row without ids.")
		}
	}
	return found
}

func historyNamesCycle(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		return rowHas(c, "trxId", c.cycle, func(row dana.Transaction) string { return row.TransactionID })
	})
}

func historyHasAcquirementID(o *observations) finding {
	return ofBothCharges(o, func(c *order) finding {
		if c.acquirementID() == "" || c.atLast.byHistory() != statePaid {
			return notChecked("No paid row could be compared with an acquirementId.")
		}
		return rowHas(c, "externalTrxId", c.acquirementID(), func(row dana.Transaction) string { return row.ExternalTransactionID })
	})
}

func historyListsOpenCycle(o *observations) finding {
	switch {
	case !o.announced.read:
		return notChecked("The history was not read while a cycle was open.")
	case slices.ContainsFunc(o.announced.rows, isAnnouncement):
		return holds("Before the charge, the history had a row in INIT without an order.")
	}
	return fails("Before the charge, the history had no row in INIT without an order.")
}

func historyNamesSignUp(o *observations) finding {
	s := o.signUp.atLast
	switch {
	case !o.whole.read || historyNamesOrder(o).verdict != Holds:
		return notChecked("The history was not seen to name any order.")
	case !slices.ContainsFunc(o.whole.rows, func(row dana.Transaction) bool { return row.MerchantTransID == o.signUp.id }):
		return fails("No row has the sign-up's id.")
	case s.query.succeeded():
		return holds("A row has the sign-up's id, and the query finds that order.")
	case s.query.refused() && queryFindsOrder(o).verdict == Holds:
		return fails("A row has the sign-up's id, but the query for it got %v.", s.query)
	}
	return notChecked("A row has the sign-up's id, but the query could not be tried on it.")
}

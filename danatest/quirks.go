package danatest

import "slices"

// Quirk is a way in which a gateway could keep to its published pages, and still
// differ from what package dana assumes. See [Server.SetQuirks].
type Quirk string

// The quirks of the payment query.
const (
	// QuirkQueryBlind has the query say that no subscription order exists.
	QuirkQueryBlind Quirk = "query-blind"
	// QuirkQueryLate has the first two queries for an order say that it does not exist.
	QuirkQueryLate Quirk = "query-late"
	// QuirkQueryRefused has the query answer ACCESS_DENIED.
	QuirkQueryRefused Quirk = "query-refused"
	// QuirkAbsenceUnnamed has the query answer PARAM_ILLEGAL for an unknown order.
	QuirkAbsenceUnnamed Quirk = "absence-unnamed"
)

// The quirks of a subscription's history.
const (
	// QuirkHistoryLate leaves an order out of the first two pages that are read after
	// it, unless a later cycle has begun.
	QuirkHistoryLate Quirk = "history-late"
	// QuirkHistoryRefused has the history of a known subscription answer ACCESS_DENIED.
	QuirkHistoryRefused Quirk = "history-refused"
	// QuirkHistoryWithoutOrderIDs leaves the merchant's order id out of each row.
	QuirkHistoryWithoutOrderIDs Quirk = "history-without-order-ids"
	// QuirkHistoryInRupiah gives amounts in whole rupiah, without a decimal point.
	QuirkHistoryInRupiah Quirk = "history-in-rupiah"
	// QuirkHistoryRenamesCycles gives a cycle another id than its reminder did.
	QuirkHistoryRenamesCycles Quirk = "history-renames-cycles"
	// QuirkHistoryIgnoresPage gives the first page, whichever one is asked for.
	QuirkHistoryIgnoresPage Quirk = "history-ignores-page"
	// QuirkHistoryBareInit lists an order in progress as INIT without any order id,
	// just like a cycle that has no order yet. It shows only together with
	// [QuirkSuccessAwaitsCheckout] or [QuirkDeclineStaysOpen], so [Quirks] leaves it out.
	QuirkHistoryBareInit Quirk = "history-bare-init"
)

// The quirks of the calls that move money.
const (
	// QuirkRepeatChargesAgain takes a repeated order id for a new order.
	QuirkRepeatChargesAgain Quirk = "repeat-charges-again"
	// QuirkDeclineStaysOpen keeps an order open after declining it for lack of
	// funds, and collects it as soon as [Server.SetBalance] allows.
	QuirkDeclineStaysOpen Quirk = "decline-stays-open"
	// QuirkSuccessAwaitsCheckout answers a charge with a success that has a checkout
	// URL. The order is paid only if the customer approves it there.
	QuirkSuccessAwaitsCheckout Quirk = "success-awaits-checkout"
	// QuirkRefundRepeats takes a repeated refund id for a new refund.
	QuirkRefundRepeats Quirk = "refund-repeats"
	// QuirkCardInCents reads the whole part of a card amount as cents.
	QuirkCardInCents Quirk = "card-in-cents"
	// QuirkCardInOtherCurrency charges cards in HKD, although the account says USD.
	QuirkCardInOtherCurrency Quirk = "card-in-other-currency"
)

// Quirks returns every [Quirk] that has an effect by itself, for a test to range over.
func Quirks() []Quirk {
	return []Quirk{
		QuirkQueryBlind, QuirkQueryLate, QuirkQueryRefused, QuirkAbsenceUnnamed,
		QuirkHistoryLate, QuirkHistoryRefused, QuirkHistoryWithoutOrderIDs, QuirkHistoryInRupiah, QuirkHistoryRenamesCycles, QuirkHistoryIgnoresPage,
		QuirkRepeatChargesAgain, QuirkDeclineStaysOpen, QuirkSuccessAwaitsCheckout, QuirkRefundRepeats, QuirkCardInCents, QuirkCardInOtherCurrency,
	}
}

// SetQuirks gives the simulator these quirks and no others. It starts with none.
func (s *Server) SetQuirks(quirks ...Quirk) {
	for _, q := range quirks {
		if !slices.Contains(Quirks(), q) && q != QuirkHistoryBareInit {
			panic("danatest: no quirk is named " + string(q))
		}
	}
	defer s.lock()()
	s.quirks = slices.Clone(quirks)
}

func (s *Server) has(q Quirk) bool { return slices.Contains(s.quirks, q) }

// lateReads is how many reads miss an order when their source is late. Counting
// reads, not time, keeps tests repeatable.
const lateReads = 2

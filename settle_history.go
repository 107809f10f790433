package dana

import (
	"context"
	"errors"
	"slices"
)

// maxHistoryWalks is how often one reading starts over because the history changed.
const maxHistoryWalks = 3

// historyReading is a subscription's history, read as evidence.
type historyReading struct {
	rows   []Transaction // newest first
	result Result        // the last page's, with the attempts of all pages
	err    error         // why a missing row proves nothing; the rows still count
}

// readHistory walks the whole history. A row that is added during a walk lands on a
// page that has been read, so a history that changed is walked again.
func (c *Client) readHistory(ctx context.Context, subscriptionID string) (h historyReading) {
	for range maxHistoryWalks {
		earlier := h
		h.rows = nil
		walk, err := c.walkHistory(ctx, QueryTransactionsRequest{SubscriptionID: subscriptionID}, func(row Transaction) bool {
			h.rows = append(h.rows, row)
			return true
		})
		h.result, h.err = walk.last, err
		h.result.Attempts += earlier.result.Attempts
		if err != nil { // keep what an earlier walk has shown
			h.rows = append(h.rows, slices.DeleteFunc(earlier.rows, func(row Transaction) bool { return slices.Contains(h.rows, row) })...)
		}
		if !walk.changed {
			if err == nil {
				h.err = h.flaw(c.config.Environment)
			}
			return h
		}
	}
	if h.err == nil {
		h.err = errors.New("it kept changing while it was read")
	}
	return h
}

// flaw says why a history that was read to its end may still hide a payment.
func (h *historyReading) flaw(environment Environment) error {
	switch {
	case len(h.rows) == 0 && environment == Production: // elsewhere an empty one serves as a mock
		return errors.New("it is empty, although every subscription has its first payment; check both ids")
	case slices.ContainsFunc(h.rows, func(row Transaction) bool { return row.TransactionID == "" && !row.failed() }):
		return errors.New("one of its rows names no cycle")
	}
	return nil
}

// newestPayment names the newest paid order that the query can be asked for. A row
// with the merchant's id is preferred, as that is the id which settling asks by.
func (h *historyReading) newestPayment() (_ QueryPaymentRequest, found bool) {
	if i := slices.IndexFunc(h.rows, func(row Transaction) bool { return row.paid() && row.MerchantTransID != "" }); i >= 0 {
		return QueryPaymentRequest{MerchantTransID: h.rows[i].MerchantTransID}, true
	}
	if i := slices.IndexFunc(h.rows, func(row Transaction) bool { return row.paid() && row.ExternalTransactionID != "" }); i >= 0 {
		return QueryPaymentRequest{AcquirementID: h.rows[i].ExternalTransactionID}, true
	}
	return QueryPaymentRequest{}, false
}

func (tx *Transaction) paid() bool   { return tx.Status == TransactionSuccess }
func (tx *Transaction) failed() bool { return tx.Status == TransactionFailed }
func (tx *Transaction) ended() bool  { return tx.paid() || tx.failed() }

// bare reports an INIT row without any order id. DANA's pages allow two readings of
// it: an order in progress, or a cycle that waits for its first order.
func (tx *Transaction) bare() bool {
	return tx.Status == TransactionInit && tx.MerchantTransID == "" && tx.BizOrderID == "" &&
		(tx.ExternalTransactionID == "" || tx.ExternalTransactionID == tx.TransactionID)
}

package dana

import (
	"cmp"
	"context"
	"fmt"
	"iter"
)

// maxStalePages is how many pages in a row may bring no new row. New payments
// explain a few, at a small page size.
const maxStalePages = 10

// maxPages is the most that fits the four digits which DANA gives the page count.
// Only a test changes it.
var maxPages = 9999

// AllTransactions walks a subscription's history from req.PageNum on, fetching a
// page only when the loop needs it. A row that comes again because a new payment
// shifted the pages is dropped; rows that differ in TransactionID,
// ExternalTransactionID, MerchantTransID, Status or Amount are never taken for one.
//
// It ends after the last page or an empty one, or with one error. It never ends
// short in silence: a walk that saw fewer rows than the first page counted, or whose
// pages only repeat earlier ones, ends with an error, and may be tried again. A walk
// whose pages never end gives an error after 10 pages in a row without a new row, or
// after 9,999 pages.
func (c *Client) AllTransactions(ctx context.Context, req QueryTransactionsRequest) iter.Seq2[Transaction, error] {
	return func(yield func(Transaction, error) bool) {
		if _, err := c.walkHistory(ctx, req, func(tx Transaction) bool { return yield(tx, nil) }); err != nil {
			yield(Transaction{}, err)
		}
	}
}

// historyWalk is the state of a walk through a history's pages.
type historyWalk struct {
	last    Result // the last page's, with the attempts of all pages
	changed bool   // the pages disagree, as they do when a row is added meanwhile

	rows               rowCounter
	first              *QueryTransactionsResponse
	counted            bool // the walk began at page 1, which counts the rows
	least              int  // how many rows page 1 promises
	stale, staleInARow int  // pages without a new row
}

// walkHistory gives each row to visit, until that returns false.
func (c *Client) walkHistory(ctx context.Context, req QueryTransactionsRequest, visit func(Transaction) bool) (historyWalk, error) {
	req.PageNum = cmp.Or(req.PageNum, 1)
	w := historyWalk{rows: rowCounter{most: make(map[rowKey]int)}}
	for pages := 1; ; pages, req.PageNum = pages+1, req.PageNum+1 {
		page, err := c.QueryTransactions(ctx, req)
		if err != nil {
			w.last.Attempts += errorOf(err).Attempts
			return w, err
		}
		for _, tx := range w.add(req.PageNum, page) {
			if !visit(tx) {
				return w, nil
			}
		}

		var failure *Error
		addedPages := max(page.TotalPages-w.first.TotalPages, 0) // each explains one that repeats
		switch ended := len(page.Transactions) == 0 || page.TotalPages > 0 && req.PageNum >= page.TotalPages; {
		case ended && w.rows.total < w.least:
			failure = retryLater.because(fmt.Errorf("the history is incomplete: its pages gave %d of %d rows", w.rows.total, w.least))
		case ended && !w.counted && w.stale > addedPages:
			failure = retryLater.because(fmt.Errorf("the history is incomplete: %d of its pages only repeated earlier rows", w.stale))
		case ended:
			return w, nil
		case w.staleInARow == maxStalePages || pages == maxPages:
			failure = failForReview.because(fmt.Errorf("the pages do not end; stopped after %d", pages))
		default:
			continue
		}
		failure.Result = w.last.withoutCode()
		return w, failure.withOp("AllTransactions")
	}
}

// add takes in a page, and returns its new rows.
func (w *historyWalk) add(number int, page *QueryTransactionsResponse) []Transaction {
	page.Attempts += w.last.Attempts
	w.last, w.first = page.Result, cmp.Or(w.first, page)
	if number == 1 {
		w.counted, w.least = page.TotalCount > 0, page.TotalCount
		if !w.counted && page.TotalPages > 1 { // several pages hold at least one row
			w.least = 1
		}
	}
	fresh, repeats := w.rows.add(page)
	if len(fresh) > 0 {
		w.staleInARow = 0
	} else if repeats {
		w.stale, w.staleInARow = w.stale+1, w.staleInARow+1
	}

	differs := func(now, before int) bool { return now > 0 && now != before }
	endsEarly := len(page.Transactions) == 0 && number > 1 && number <= w.first.TotalPages && !w.counted
	w.changed = w.changed || repeats || endsEarly || differs(page.TotalCount, w.first.TotalCount) || differs(page.TotalPages, w.first.TotalPages)
	return fresh
}

type rowKey struct {
	cycle, external, order string
	status                 TransactionStatus
	amount                 Money
}

// rowCounter counts the rows of a walk. Rows that look alike are one if they come
// on different pages, and several if they come on one.
type rowCounter struct {
	most  map[rowKey]int // how often each stood on one page
	total int
}

// add counts a page. It returns the new rows, and whether an earlier page had any of
// the others. Of rows that look alike on one page, each is new only if DANA gives a
// count to vouch for them.
func (c *rowCounter) add(page *QueryTransactionsResponse) (fresh []Transaction, repeats bool) {
	onPage := make(map[rowKey]int, len(page.Transactions))
	for _, tx := range page.Transactions {
		key := rowKey{tx.TransactionID, tx.ExternalTransactionID, tx.MerchantTransID, tx.Status, tx.Amount}
		onPage[key]++
		repeats = repeats || onPage[key] == 1 && c.most[key] > 0
		if onPage[key] > c.most[key] && (onPage[key] == 1 || page.TotalCount > 0) {
			c.most[key]++
			c.total++
			fresh = append(fresh, tx)
		}
	}
	return fresh, repeats
}

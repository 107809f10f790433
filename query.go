package dana

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/dana/dana/internal/loose"
)

var queryTransactions = endpoint{
	name:        "QueryTransactions",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/querySubscriptionTransaction.htm",
	function:    "dana.recurring.openapi.subscription.querySubscriptionTransaction",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: anyInterruption,
}

const (
	defaultPageSize = 50
	maxStalePages   = 10 // in a row; new payments explain a few, at a small page size
)

// maxPages is the most that fits the four digits which DANA gives the page count.
// Only a test changes it.
var maxPages = 9999

// TransactionStatus is the state of a [Transaction]. One that DANA adds later is
// kept as it is.
type TransactionStatus string

// The states of a [Transaction].
const (
	TransactionInit    TransactionStatus = "INIT" // still processing
	TransactionSuccess TransactionStatus = "SUCCESS"
	TransactionFailed  TransactionStatus = "FAILED"
)

// QueryTransactionsRequest is the input of [Client.QueryTransactions] and
// [Client.AllTransactions].
type QueryTransactionsRequest struct {
	// SubscriptionID is required, with at most 64 characters.
	SubscriptionID string `json:"subscriptionId"`
	// Statuses selects the rows to list. Empty selects all.
	Statuses []TransactionStatus `json:"statuses,omitempty"`
	// PageNum starts at 1, which is the default.
	PageNum int `json:"pageNum,omitempty"`
	// PageSize defaults to 50. DANA's reply has two digits for it.
	PageSize int `json:"pageSize,omitempty"`
}

// QueryTransactionsResponse is a page of transactions, newest first. A count that
// DANA left out is zero.
type QueryTransactionsResponse struct {
	Result
	Transactions []Transaction
	PageNum      int
	PageSize     int
	TotalCount   int
	TotalPages   int
}

// Transaction is a row of a subscription's history. What DANA left out is zero.
type Transaction struct {
	SubscriptionID string
	// TransactionID is the cycle's, so several rows can share it.
	TransactionID string
	// ExternalTransactionID is the acquiring system's id, once the payment has ended.
	ExternalTransactionID string
	MerchantTransID       string
	Status                TransactionStatus
	// Amount is sure to be given only for a success.
	Amount Money
	// PaymentAmount is what was due, and ActualPaymentAmount what the customer
	// paid after promotions. Each is zero also if it is unreadable.
	PaymentAmount       Money
	ActualPaymentAmount Money
	GoodsType           string
	BizOrderID          string
	// BizDate is the day, as YYYY-MM-DD.
	BizDate       string
	FailureReason string
}

// QueryTransactions returns one page of a subscription's history.
//
// Vendor page: "Query Subscription Transaction" at https://dashboard.dana.id/api-docs-v2.
func (c *Client) QueryTransactions(ctx context.Context, req QueryTransactionsRequest) (*QueryTransactionsResponse, error) {
	return invoke(ctx, c, call{
		endpoint: &queryTransactions,
		problems: req.validate(),
		ref:      req.SubscriptionID,
		body:     req.wire(),
	}, transactionsReply.response)
}

// AllTransactions walks a subscription's history from req.PageNum on, fetching a
// page only when the loop needs it. A row that comes again because a new payment
// shifted the pages is dropped; rows that differ in TransactionID,
// ExternalTransactionID, MerchantTransID, Status or Amount are never taken for one.
//
// It ends after the last page or an empty one, or with one error. It never ends
// short in silence: a walk from the first page that saw fewer rows than that page
// counted ends with an error, and may be tried again. So does one whose pages
// never end, after 10 pages in a row without a new row or after 9,999 pages.
func (c *Client) AllTransactions(ctx context.Context, req QueryTransactionsRequest) iter.Seq2[Transaction, error] {
	return func(yield func(Transaction, error) bool) {
		if _, err := c.walkHistory(ctx, req, func(tx Transaction) bool { return yield(tx, nil) }); err != nil {
			yield(Transaction{}, err)
		}
	}
}

// walkHistory gives each row to visit, until that returns false. The Result is
// the last page's, with the attempts of all pages.
func (c *Client) walkHistory(ctx context.Context, req QueryTransactionsRequest, visit func(Transaction) bool) (last Result, _ error) {
	req.PageNum = cmp.Or(req.PageNum, 1)
	rows := rowCounter{most: make(map[rowKey]int)}
	var counted int // by the first page
	for pages, stale := 1, 0; ; pages, req.PageNum = pages+1, req.PageNum+1 {
		page, err := c.QueryTransactions(ctx, req)
		if err != nil {
			last.Attempts += errorOf(err).Attempts
			return last, err
		}
		page.Attempts += last.Attempts
		last = page.Result
		if req.PageNum == 1 {
			counted = page.TotalCount
			if counted == 0 && page.TotalPages > 1 { // several pages hold at least one row
				counted = 1
			}
		}
		stale++
		for _, tx := range rows.add(page) {
			if stale = 0; !visit(tx) {
				return last, nil
			}
		}

		var failure *Error
		switch ended := len(page.Transactions) == 0 || page.TotalPages > 0 && req.PageNum >= page.TotalPages; {
		case ended && rows.total >= counted:
			return last, nil
		case ended:
			failure = retryLater.because(fmt.Errorf("the history is incomplete: its pages gave %d of %d rows", rows.total, counted))
		case stale == maxStalePages || pages == maxPages:
			failure = failForReview.because(fmt.Errorf("the pages do not end; stopped after %d", pages))
		default:
			continue
		}
		failure.Result = last.withoutCode()
		return last, failure.withOp("AllTransactions")
	}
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

// add counts a page, and returns its new rows. Of rows that look alike on one page,
// each is new only if DANA gives a count to vouch for them.
func (c *rowCounter) add(page *QueryTransactionsResponse) (fresh []Transaction) {
	onPage := make(map[rowKey]int, len(page.Transactions))
	for _, tx := range page.Transactions {
		key := rowKey{tx.TransactionID, tx.ExternalTransactionID, tx.MerchantTransID, tx.Status, tx.Amount}
		if onPage[key]++; onPage[key] > c.most[key] && (onPage[key] == 1 || page.TotalCount > 0) {
			c.most[key]++
			c.total++
			fresh = append(fresh, tx)
		}
	}
	return fresh
}

func (r *QueryTransactionsRequest) validate() (p problems) {
	p.required("SubscriptionID", r.SubscriptionID, maxID)
	for i, status := range r.Statuses {
		if status != TransactionInit && status != TransactionSuccess && status != TransactionFailed {
			p.add(fmt.Sprintf("Statuses[%d]", i), "must be INIT, SUCCESS or FAILED")
		}
	}
	p.notNegative("PageNum", int64(r.PageNum))
	p.notNegative("PageSize", int64(r.PageSize))
	return p
}

type transactionsBody struct {
	SubscriptionID string              `json:"subscriptionId"`
	Status         []TransactionStatus `json:"status,omitempty"`
	PageNum        int                 `json:"pageNum"`
	PageSize       int                 `json:"pageSize"`
	EnvInfo        platform            `json:"envInfo"`
}

func (r *QueryTransactionsRequest) wire() transactionsBody {
	return transactionsBody{r.SubscriptionID, r.Statuses, cmp.Or(r.PageNum, 1), cmp.Or(r.PageSize, defaultPageSize), fixedPlatform}
}

type transactionsReply struct {
	BizOrderInfoList loose.Nested[[]*transactionRow]
	Paginator        loose.Nested[struct{ PageNum, PageSize, TotalCount, TotalPage loose.Int }]
}

type transactionRow struct {
	SubscriptionID, TrxID, ExternalTrxID, GoodsType, TrxStatus loose.String
	TrxAmount                                                  historyMoney
	ExtInfo                                                    loose.Detail[transactionExtInfo]
}

type transactionExtInfo struct {
	BizOrderID          loose.String               `json:"BIZ_ORDER_ID"`
	BizDate             loose.String               `json:"BIZ_DATE"`
	PaymentAmount       loose.Detail[historyMoney] `json:"PAYMENT_AMOUNT"`
	ActualPaymentAmount loose.Detail[historyMoney] `json:"ACTUAL_PAYMENT_AMOUNT"`
	MerchantTransID     loose.String               `json:"MERCHANT_TRANS_ID"`
	DeductFailedReason  loose.String               `json:"DEDUCT_FAILED_REASON"`
}

func (r transactionsReply) response() (*QueryTransactionsResponse, error) {
	paginator := r.Paginator.V
	page := &QueryTransactionsResponse{
		Transactions: make([]Transaction, 0, len(r.BizOrderInfoList.V)),
		PageNum:      int(paginator.PageNum),
		PageSize:     int(paginator.PageSize),
		TotalCount:   int(paginator.TotalCount),
		TotalPages:   int(paginator.TotalPage),
	}
	for _, row := range r.BizOrderInfoList.V {
		if row == nil {
			continue
		}
		ext := &row.ExtInfo.V
		page.Transactions = append(page.Transactions, Transaction{
			SubscriptionID:        string(row.SubscriptionID),
			TransactionID:         string(row.TrxID),
			ExternalTransactionID: string(row.ExternalTrxID),
			MerchantTransID:       string(ext.MerchantTransID),
			Status:                TransactionStatus(row.TrxStatus),
			Amount:                row.TrxAmount.Money,
			PaymentAmount:         ext.PaymentAmount.V.Money,
			ActualPaymentAmount:   ext.ActualPaymentAmount.V.Money,
			GoodsType:             string(row.GoodsType),
			BizOrderID:            string(ext.BizOrderID),
			BizDate:               string(ext.BizDate),
			FailureReason:         string(ext.DeductFailedReason),
		})
	}
	return page, nil
}

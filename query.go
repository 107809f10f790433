package dana

import (
	"cmp"
	"context"
	"fmt"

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

const defaultPageSize = 50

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

package dana_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// pageBody is a page of rows, each written "trxId/externalTrxId".
func pageBody(totalPages int, rows ...string) string {
	var list []string
	for _, row := range rows {
		trx, external, _ := strings.Cut(row, "/")
		list = append(list, fmt.Sprintf(`{"subscriptionId":"sub-1","trxId":%q,"externalTrxId":%q,"trxStatus":"SUCCESS",`+
			`"trxAmount":"{\"amount\":\"2500000\",\"currency\":\"IDR\"}","extInfo":{"BIZ_DATE":"2026-03-02"}}`, trx, external))
	}
	return fmt.Sprintf(`{"resultInfo":{"resultStatus":"S","resultCode":"SUCCESS"},"bizOrderInfoList":[%s],"paginator":{"totalPage":%d}}`, strings.Join(list, ","), totalPages)
}

func page(totalPages int, rows ...string) step { return signed(pageBody(totalPages, rows...)) }

var history = dana.QueryTransactionsRequest{SubscriptionID: "sub-1"}

func TestAllTransactions(t *testing.T) {
	for name, tt := range map[string]struct {
		script   []step
		rows     string
		requests int
		err      string
	}{
		"empty":                  {[]step{page(0)}, "", 1, ""},
		"to the last page":       {[]step{page(2, "c/3", "b/2"), page(2, "a/1")}, "c/3 b/2 a/1", 2, ""},
		"to an empty page":       {[]step{page(9, "a/1"), page(9)}, "a/1", 2, ""},
		"without a paginator":    {[]step{page(0, "b/2"), page(0, "a/1"), page(0)}, "b/2 a/1", 3, ""},
		"shifted by a payment":   {[]step{page(2, "c/3", "b/2"), page(2, "b/2", "a/1")}, "c/3 b/2 a/1", 2, ""},
		"shifted by a full page": {[]step{page(2, "b/2"), page(3, "b/2"), page(3, "a/1")}, "b/2 a/1", 3, ""},
		"rows that share an id":  {[]step{page(1, "a/2", "a/1", "b/1", "a1/", "a/")}, "a/2 a/1 b/1 a1/ a/", 1, ""},
		"the same page for ever": {[]step{page(1<<30, "a/1")}, "a/1", 11, "pages do not end"},
		"a failure on the way":   {[]step{page(2, "b/2"), failure("ACCESS_DENIED")}, "b/2", 2, "ACCESS_DENIED"},
	} {
		t.Run(name, func(t *testing.T) {
			g := newGateway(t, false, tt.script...)
			var rows, errs []string
			for tx, err := range g.client().AllTransactions(t.Context(), history) {
				if err != nil {
					errs = append(errs, err.Error())
					assert.Equal(t, dana.Fail, dana.DispositionOf(err))
				} else {
					rows = append(rows, tx.TransactionID+"/"+tx.ExternalTransactionID)
				}
			}
			assert.Equal(t, tt.rows, strings.Join(rows, " "))
			assert.Len(t, errs, min(len(tt.err), 1))
			assert.Contains(t, strings.Join(errs, ""), tt.err)
			require.Len(t, g.requests(), tt.requests)
			for i, r := range g.requests() {
				assert.Contains(t, string(r.body), fmt.Sprintf(`"pageNum":%d,`, i+1))
			}
		})
	}
}

func TestAllTransactionsNeverEndsShortInSilence(t *testing.T) {
	counting := func(count, totalPages int, rows ...string) step {
		return signed(strings.Replace(pageBody(totalPages, rows...), `"paginator":{`, fmt.Sprintf(`"paginator":{"totalCount":%d,`, count), 1))
	}
	for name, tt := range map[string]struct {
		firstPage int
		script    []step
		err       string
	}{
		"pages that overlap":      {1, []step{counting(4, 2, "t1", "t2"), counting(4, 2, "t2", "t3")}, "3 of 4 rows"},
		"the page is ignored":     {1, []step{counting(4, 2, "t1", "t2")}, "2 of 4 rows"},
		"an early empty page":     {1, []step{counting(4, 2, "t1", "t2"), counting(2, 1)}, "2 of 4 rows"},
		"uncounted, and ignored":  {1, []step{page(3, "t1", "t2")}, "2 of its pages only repeated"},
		"one page comes twice":    {1, []step{page(3, "t3"), page(3, "t3"), page(3, "t1")}, "1 of its pages only repeated"},
		"ignored from page 2 on":  {2, []step{counting(6, 3, "t1", "t2")}, "1 of its pages only repeated"},
		"an empty first page":     {1, []step{page(3)}, "0 of 1 rows"},
		"shifted by a payment":    {1, []step{counting(3, 2, "t3", "t2"), counting(4, 2, "t2", "t1")}, ""},
		"rows that look the same": {1, []step{counting(2, 1, "t1", "t1")}, ""},
		"from a later page":       {2, []step{counting(4, 2, "t3", "t4")}, ""},
	} {
		var last error
		rows := 0
		for _, err := range scripted(t, tt.script...).AllTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageNum: tt.firstPage}) {
			last, rows = err, rows+1
		}
		if tt.err == "" {
			assert.GreaterOrEqual(t, rows, 2, name)
			require.NoError(t, last, name)
		} else {
			assert.Empty(t, outcome(t, last, dana.Retry, dana.ActionResend).Code)
			require.ErrorContains(t, last, tt.err, name)
		}
	}
}

func TestAllTransactionsIsLazyAndReusable(t *testing.T) {
	g := newGateway(t, false, page(5, "b/2", "a/1"))
	all := g.client().AllTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1", PageNum: 3})
	for walks := range 2 {
		assert.Len(t, g.requests(), walks)
		for tx, err := range all {
			require.NoError(t, err)
			assert.Equal(t, "b", tx.TransactionID)
			break
		}
		assert.Contains(t, string(g.requests()[walks].body), `"pageNum":3,`)
	}
}

func TestAllTransactionsEndsWhenRowsNeverDo(t *testing.T) {
	dana.LimitPages(t, 25)
	g := newGateway(t, false, func(w http.ResponseWriter, s sent) {
		var asked struct{ PageNum int }
		must(0, json.Unmarshal(s.body, &asked))
		page(asked.PageNum+1, fmt.Sprint(asked.PageNum))(w, s)
	})
	var last error
	for _, last = range g.client().AllTransactions(t.Context(), history) {
		require.LessOrEqual(t, len(g.requests()), 25)
	}
	outcome(t, last, dana.Fail, dana.ActionReview)
	assert.Len(t, g.requests(), 25)
}

// In DANA's sample a row's two ids are equal, so they may not tell orders apart.
func TestAllTransactionsKeepsEachOrderOfACycle(t *testing.T) {
	row := func(order string) string {
		return `{"trxId":"a","externalTrxId":"a","extInfo":{"MERCHANT_TRANS_ID":"` + order + `"}}`
	}
	reply := strings.Replace(pageBody(1), "[]", "["+row("a-2")+","+row("a-1")+","+row("a-1")+"]", 1)
	var orders []string
	for tx, err := range scripted(t, signed(reply)).AllTransactions(t.Context(), history) {
		orders = append(orders, must(tx, err).MerchantTransID)
	}
	assert.Equal(t, []string{"a-2", "a-1"}, orders)
}

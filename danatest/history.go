package danatest

import (
	"slices"
	"strconv"
	"time"

	"github.com/dana/dana"
)

func (s *Server) queryTransactions(req *request) (object, string) {
	sub := s.subscriptions[req.required("subscriptionId", 64)]
	req.positive("pageNum", true)
	req.positive("pageSize", true)
	statuses := lookup[[]any](req.body, "status")
	req.check("status", statuses != nil || !req.has("status"))
	for _, status := range statuses {
		req.check("status", status == "INIT" || status == "SUCCESS" || status == "FAILED")
	}
	req.platform()
	query := sentQuery(req)
	switch {
	case req.bad != "":
		return nil, "PARAM_ILLEGAL"
	case sub != nil && s.has(QuirkHistoryRefused):
		return nil, "ACCESS_DENIED"
	case s.has(QuirkHistoryIgnoresPage):
		query.PageNum = 1
	}
	return historyPage(s.history(sub), query), ""
}

// historyPage returns the page of rows that query asks for.
func historyPage(rows []object, query dana.QueryTransactionsRequest) object {
	rows = slices.DeleteFunc(rows, func(row object) bool {
		status := dana.TransactionStatus(lookup[string](row, "trxStatus"))
		return len(query.Statuses) > 0 && !slices.Contains(query.Statuses, status)
	})
	pages := slices.Collect(slices.Chunk(rows, min(max(query.PageSize, 1), 1<<30)))
	page := []object{}
	if 1 <= query.PageNum && query.PageNum <= len(pages) {
		page = pages[query.PageNum-1]
	}
	return object{
		"bizOrderInfoList": page,
		"paginator":        object{"pageNum": query.PageNum, "pageSize": query.PageSize, "totalCount": len(rows), "totalPage": len(pages)},
	}
}

// history lists each order, newest first, and a cycle without one as INIT.
func (s *Server) history(sub *subscription) (rows []object) {
	if sub == nil {
		return nil
	}
	for i, c := range sub.cycles {
		before, late := len(rows), s.has(QuirkHistoryLate) && i == len(sub.cycles)-1
		for _, o := range c.orders {
			if o.historyReads++; o.historyReads > lateReads || !late {
				rows = append(rows, s.orderRow(o))
			}
		}
		if len(rows) == before {
			rows = append(rows, s.cycleRow(sub, c))
		}
	}
	slices.Reverse(rows)
	return rows
}

func (s *Server) cycleRow(sub *subscription, c *cycle) object {
	row := object{"subscriptionId": sub.id, "trxId": c.id, "goodsType": "EXTERNAL_MERCHANT", "trxStatus": "INIT"}
	if s.has(QuirkHistoryRenamesCycles) {
		row["trxId"] = "row-of-" + c.id
	}
	return row
}

func (s *Server) orderRow(o *order) object {
	row := s.cycleRow(o.subscription, o.cycle)
	if o.status == dana.PaymentInit && s.has(QuirkHistoryBareInit) {
		return row
	}
	ext := object{"BIZ_ORDER_ID": o.acquirementID, "BIZ_DATE": o.created.Format(time.DateOnly)}
	if !s.has(QuirkHistoryWithoutOrderIDs) {
		ext["MERCHANT_TRANS_ID"] = o.merchantTransID
	}
	row["externalTrxId"], row["extInfo"] = o.acquirementID, ext

	switch o.status {
	case dana.PaymentInit:
	case dana.PaymentSuccess:
		units := o.amount.Minor
		if s.has(QuirkHistoryInRupiah) {
			units /= 100
		}
		// As in DANA's sample, an amount is a string that holds JSON.
		amount := string(encode(object{"amount": strconv.FormatInt(units, 10), "currency": "IDR"}))
		row["trxStatus"], row["trxAmount"], ext["PAYMENT_AMOUNT"], ext["ACTUAL_PAYMENT_AMOUNT"] = "SUCCESS", amount, amount, amount
	default:
		row["trxStatus"], ext["DEDUCT_FAILED_REASON"] = "FAILED", o.decline
	}
	return row
}

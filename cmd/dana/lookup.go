package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/redact"
)

type historyCommand struct {
	credentials
	SubscriptionID string `arg:"" help:"DANA's id for the subscription."`
	JSON           bool   `help:"Write JSON instead of a table."`
}

func (*historyCommand) Help() string {
	return `It lists every row of the subscription's history, newest first, and changes nothing.

Example:

	dana history --env-file production.env 20270131111212800110166`
}

type historyRow struct {
	TransactionID         string                 `json:"transactionId"`
	MerchantTransID       string                 `json:"merchantTransId,omitempty"`
	ExternalTransactionID string                 `json:"externalTransactionId,omitempty"`
	Status                dana.TransactionStatus `json:"status"`
	Amount                dana.Money             `json:"amount,omitzero"`
	Date                  string                 `json:"date,omitempty"`
	FailureReason         string                 `json:"failureReason,omitempty"`
}

func (c *historyCommand) Run(ctx context.Context, out io.Writer) error {
	_, client, err := c.connect()
	if err != nil {
		return err
	}
	var rows []historyRow
	table := [][]string{{"DATE", "CYCLE", "ORDER", "STATUS", "AMOUNT", "ACQUIREMENT ID", "REASON"}}
	for tx, err := range client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: strings.TrimSpace(c.SubscriptionID)}) {
		if err != nil {
			return withDoctorHint(err) // and print no row, since a part would pass for the whole
		}
		rows = append(rows, historyRow{tx.TransactionID, tx.MerchantTransID, tx.ExternalTransactionID, tx.Status, tx.Amount, tx.BizDate, tx.FailureReason})
		table = append(table, []string{tx.BizDate, tx.TransactionID, tx.MerchantTransID, string(tx.Status), amountCell(tx.Amount), tx.ExternalTransactionID, tx.FailureReason})
	}
	if len(rows) == 0 {
		return errors.New("DANA has no history under this id; check the id and DANA_ENVIRONMENT")
	}
	if c.JSON {
		return writeJSON(out, rows)
	}
	return writeTable(out, table)
}

type paymentCommand struct {
	credentials
	OrderID     string `arg:"" help:"Your id for the order, its MerchantTransID."`
	Acquirement bool   `help:"Look the order up by DANA's id for it, its AcquirementID."`
	JSON        bool   `help:"Write JSON instead of a table."`
}

func (*paymentCommand) Help() string {
	return `It changes nothing. A refunded order keeps the status SUCCESS, so its refunds are listed too.

Example:

	dana payment --env-file production.env invoice-1042-1`
}

type paymentDetails struct {
	MerchantTransID string             `json:"merchantTransId"`
	AcquirementID   string             `json:"acquirementId"`
	Title           string             `json:"title,omitempty"`
	Status          dana.PaymentStatus `json:"status"`
	Frozen          bool               `json:"frozen"`
	Amount          dana.Money         `json:"amount,omitzero"`
	CreatedTime     time.Time          `json:"createdTime,omitzero"`
	Refunds         []refundDetails    `json:"refunds"` // null if they could not be read
}

type refundDetails struct {
	MerchantRefundID string            `json:"merchantRefundId"`
	RefundID         string            `json:"refundId"`
	Status           dana.RefundStatus `json:"status"`
	Amount           dana.Money        `json:"amount,omitzero"`
	AcceptedTime     time.Time         `json:"acceptedTime,omitzero"`
}

func (c *paymentCommand) Run(ctx context.Context, out io.Writer) error {
	_, client, err := c.connect()
	if err != nil {
		return err
	}
	id := strings.TrimSpace(c.OrderID)
	req := dana.QueryPaymentRequest{MerchantTransID: id}
	if c.Acquirement {
		req = dana.QueryPaymentRequest{AcquirementID: id}
	}
	p, err := client.QueryPayment(ctx, req)
	if errors.Is(err, dana.ErrOrderNotExists) {
		return errors.New(`DANA's query knows no such order (ORDER_NOT_EXISTS). That does not prove it unpaid: look for it with "dana history". If the id is DANA's, add --acquirement`)
	} else if err != nil {
		return withDoctorHint(err)
	}
	details := paymentDetails{p.MerchantTransID, p.AcquirementID, p.Title, p.Status, p.Frozen, p.Amount, p.CreatedTime, nil}

	list, err := client.QueryRefunds(ctx, dana.QueryRefundsRequest{MerchantTransID: req.MerchantTransID, AcquirementID: req.AcquirementID})
	if err != nil {
		err = fmt.Errorf("the order's refunds are unknown: %w", err)
	} else {
		details.Refunds = []refundDetails{}
		for _, r := range list.Refunds {
			details.Refunds = append(details.Refunds, refundDetails{r.MerchantRefundID, r.RefundID, r.Status, r.Amount, r.AcceptedTime})
		}
	}
	if c.JSON {
		return errors.Join(writeJSON(out, details), err)
	}
	return errors.Join(writeTable(out, details.table()), err)
}

func (p *paymentDetails) table() [][]string {
	status := string(p.Status)
	if p.Frozen {
		status += ", frozen"
	}
	table := [][]string{
		{"Order", p.MerchantTransID}, {"Acquirement id", p.AcquirementID}, {"Title", p.Title},
		{"Status", status}, {"Amount", amountCell(p.Amount)}, {"Created", timeCell(p.CreatedTime)},
	}
	for _, r := range p.Refunds {
		table = append(table, []string{"Refund", amountCell(r.Amount), string(r.Status), timeCell(r.AcceptedTime), r.MerchantRefundID})
	}
	return table
}

func amountCell(amount dana.Money) string {
	if amount == (dana.Money{}) {
		return ""
	}
	return amount.String()
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(time.RFC3339)
}

// writeTable keeps control characters in a gateway's text from the terminal.
func writeTable(out io.Writer, rows [][]string) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = cmp.Or(redact.Line[string](cell), "-")
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}

func writeJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func withDoctorHint(err error) error {
	if dana.ActionOf(err) == dana.ActionFixCredentials {
		return fmt.Errorf("%w\nRun \"dana doctor\" to find the variable at fault", err)
	}
	return err
}

package main

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/cmd/lenient"
)

// add stands in for a shop's sign-up flow. It imports JSON, and shows each row.
func add(ctx context.Context, t terminal, _ []string) error {
	data, err := io.ReadAll(t.in)
	if err != nil {
		return err
	}
	rows, err := readRows(data)
	if err != nil {
		return fmt.Errorf("%w; nothing was saved", err)
	}
	if err := shared(ctx, terminal{bytes.NewReader(data), t.out, t.log}, []string{"import"}); err != nil {
		return err
	}
	echo(t.log, rows)
	_, err = fmt.Fprintln(t.out, "saved", len(rows))
	return err
}

// place is where a row starts in the input. Both numbers count from 1.
type place struct{ line, number int }

func (p place) String() string { return fmt.Sprintf("line %d, subscription %d", p.line, p.number) }

// details is what a row says.
type details struct {
	id, signupID, title string
	token               dana.Secret
	price               dana.Money
}

type row struct {
	place
	details
}

func readRows(data []byte) (rows []row, err error) {
	read, err := lenient.ReadJSON(data)
	for _, r := range read {
		rows = append(rows, row{place{r.Line, r.Number}, details{r.ID, r.SignupID, r.Title, r.AccessToken, r.Price}})
	}
	return rows, err
}

// lowPrice is the amount under which a price is most likely a mistake.
var lowPrice = dana.IDR(1000)

// echo shows what was understood, except for the tokens.
func echo(log io.Writer, rows []row) {
	if len(rows) == 0 {
		fmt.Fprintln(log, "warning: standard input has no subscriptions")
	}
	latest := make(map[string]row)
	for _, r := range rows {
		fmt.Fprintf(log, "%s: %q at %v a cycle", r.id, r.title, r.price)
		if r.signupID != "" {
			fmt.Fprint(log, ", sign-up ", r.signupID)
		}
		fmt.Fprintln(log)
		if r.price.Minor < lowPrice.Minor {
			fmt.Fprintf(log, "warning: %v: the price is under %v; minor counts hundredths of a rupiah\n", r.place, lowPrice)
		}
		if earlier, ok := latest[r.id]; ok && earlier.details != r.details {
			fmt.Fprintf(log, "warning: %v: it replaces subscription %d, which has the same id\n", r.place, earlier.number)
		}
		latest[r.id] = r
	}
}

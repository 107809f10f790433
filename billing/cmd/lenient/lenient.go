// Package lenient lets the service in examples/billing, which is another module, run
// the commands of dana-billing. A merchant has no use for it, and should run
// dana-billing itself.
package lenient

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/cli"
	"github.com/dana/dana/billing/internal/importfile"
)

// Run runs a command line of dana-billing under a policy, and with the service's
// defaults. Without keys it stores plain tokens, and with keys every command
// re-encrypts. Listings have bare columns between tabs, and most actions print nothing.
func Run(ctx context.Context, policy billing.Policy, args []string, in io.Reader, out, log io.Writer) error {
	return cli.Program{In: in, Out: out, Log: log, Getenv: os.Getenv, Policy: policy, Lenient: true}.Run(ctx, args)
}

// Row is what the service shows of a subscription that it adds.
type Row struct {
	// Line and Number say where it is in the input, and count from 1.
	Line, Number        int
	ID, SignupID, Title string
	AccessToken         dana.Secret
	Price               dana.Money
}

// ReadJSON returns the rows that the import command of [Run] reads from data, or
// their first fault.
func ReadJSON(data []byte) ([]Row, error) {
	file, err := importfile.Read(bytes.NewReader(data), importfile.Options{StrictJSON: true})
	if err != nil {
		return nil, err
	}
	if len(file.Faults) > 0 {
		return nil, file.Faults[0]
	}
	rows := make([]Row, len(file.Rows))
	for i, r := range file.Rows {
		rows[i] = Row{r.Line, r.Number, r.ID, r.SignupID, r.Title, r.Token.AccessToken, r.Price}
	}
	return rows, nil
}

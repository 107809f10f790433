package cli

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/exportfile"
	"github.com/dana/dana/billing/internal/tz"
)

func TestExportStopsAtAnError(t *testing.T) {
	t.Parallel()
	broken := errors.New("the connection broke")
	entries := func(yield func(billing.Entry, error) bool) {
		_ = yield(billing.Entry{}, nil) && yield(billing.Entry{}, broken)
	}
	require.ErrorIs(t, exportfile.Write(io.Discard, entries, false), broken)
	require.ErrorIs(t, printJSONArray(io.Discard, entries, viewEntry), broken)
}

func TestExportCutsMonthsInJakarta(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	now := r.Now().In(tz.Jakarta)
	boundary := time.Date(now.Year(), now.Month()+2, 1, 0, 0, 0, 0, tz.Jakarta)
	r.advance(boundary.Sub(now) - time.Second)
	id, _ := r.subscriber("ani", 100_000)
	before := r.cycle(id)
	r.advance(time.Second)
	other, _ := r.subscriber("budi", 100_000)
	after := r.cycle(other)
	r.ok("refund", before.TransactionID, id, "ticket-1", "10000")
	r.advance(time.Second)

	rows := func(got result) (rows []string) {
		for _, row := range must(csv.NewReader(strings.NewReader(got.out)).ReadAll())[1:] {
			rows = append(rows, strings.Join([]string{row[1], row[2], row[4], row[11]}, " "))
		}
		return rows
	}
	lastMonth := r.pipe("", "export")
	assert.Equal(t, []string{"payment 25000 ani " + before.AcquirementID}, rows(lastMonth))
	assert.Equal(t, boundary.AddDate(0, -1, 0).Format("2006-01")+" has 1 payment of IDR 25,000.00 in all, and 0 refunds of IDR 0.00.\n", lastMonth.log)
	thisMonth := r.pipe("", "export", "--month", boundary.Format("2006-01"))
	assert.ElementsMatch(t, []string{"payment 25000 budi " + after.AcquirementID, "refund -10000 ani " + before.AcquirementID}, rows(thisMonth))
	assert.Contains(t, thisMonth.log, "1 refund of IDR 10,000.00.\nThe month is not over yet.")
	assert.Contains(t, r.ok("export", "--json"), `{"time":"`+boundary.Add(-time.Second).Format(time.RFC3339)+`","kind":"payment","amount":{"minor":2500000,"currency":"IDR"}`)
}

package rule

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
)

func TestStaticPaymentsBeforeTheImportAreLeftOut(t *testing.T) {
	t.Parallel()
	sub := &Subscription{Terms: Terms{StaticAmount: true}, CreatedTime: time.Date(2026, 3, 1, 18, 0, 0, 0, time.UTC)}
	for date, want := range map[string]bool{"2026-03-01": true, "2026-03-02": false} {
		c := shownCycle{rows: []dana.Transaction{{BizDate: date, Status: dana.TransactionSuccess}}}
		assert.Equal(t, want, c.predates(sub, true), date)
	}
}

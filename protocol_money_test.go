package dana_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

func TestAFloatCountsHundredthsInANotice(t *testing.T) {
	client := scripted(t, success)
	parse := func(number string) (*dana.Notification, error) {
		return client.ParseNotification([]byte(openAPINotice(finishFunction, strings.Replace(finishBody, `"2500000"`, number, 1))), dana.SNAPHeaders{})
	}
	for _, number := range []string{"25000.00", "2.5E4"} {
		assert.Equal(t, dana.IDR(250), must(parse(number)).Paid.Amount, number)
	}
	for _, number := range []string{"25000.50", "2.50005E4", "5e-1"} {
		_, err := parse(number)
		require.ErrorContains(t, err, "minor units", number)
	}
}

func TestAFloatCountsRupiahInTheHistory(t *testing.T) {
	for number, minor := range map[string]int64{"9999999.0": 9_999_999_00, "1.0E7": 10_000_000_00, "1e7": 10_000_000_00, "1.00000005E7": 10_000_000_50, "25000.50": 25_000_50} {
		client := scripted(t, successWith(`{"bizOrderInfoList":[{"trxAmount":{"value":`+number+`,"currency":"IDR"}}]}`))
		assert.Equal(t, minor, must(client.QueryTransactions(t.Context(), history)).Transactions[0].Amount.Minor, number)
	}
}

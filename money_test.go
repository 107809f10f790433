package dana_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestParseMoney(t *testing.T) {
	for text, want := range map[string]int64{
		"0": 0, "25000": 2500000, "30.5": 3050, "30.05": 3005, "0.01": 1, "007": 700, "92233720368547758.07": math.MaxInt64,
	} {
		assert.Equal(t, dana.Money{Minor: want, Currency: "IDR"}, must(dana.ParseMoney(text, "IDR")), text)
	}
	assert.Equal(t, dana.IDR(5), must(dana.ParseMoney(" 5\n", "IDR")))
	for text, want := range map[string]string{
		"10.000": "ambiguous", "1.234": "ambiguous", "0.125": "more than two decimals", "10000.001": "more than two decimals",
		"10,000": "separators", "1.000.000": "separators", "10,5": "separators", "-1": "negative", "92233720368547758.08": "overflows",
		"": "plain decimal", ".5": "plain decimal", "5.": "plain decimal", "+5": "plain decimal", "1e3": "plain decimal",
		"1 000": "plain decimal", "Rp5": "plain decimal", "٣": "plain decimal", "1_0": "plain decimal",
	} {
		_, err := dana.ParseMoney(text, "IDR")
		require.ErrorContains(t, err, want, text)
	}
	_, err := dana.ParseMoney("5", "JPY")
	require.ErrorContains(t, err, `currency "JPY"`)
}

func TestMoneyString(t *testing.T) {
	for want, m := range map[string]dana.Money{
		"0.00": {}, "USD 0.05": usd(5), "USD -0.05": usd(-5), "USD 999.99": usd(99999), "USD -100.00": usd(-10000),
		"IDR 1,000.00": dana.IDR(1000), "IDR -250,000.00": dana.IDR(-250_000), "USD -92,233,720,368,547,758.08": usd(math.MinInt64),
		"IDR 92,233,720,368,547,758.00": dana.IDR(math.MaxInt64 / 100), "an overflowed amount": dana.IDR(math.MaxInt64/100 + 1),
	} {
		assert.Equal(t, want, m.String())
	}
}

func TestOpenAPIAmounts(t *testing.T) {
	read := func(amount string) (dana.Money, error) {
		client := scripted(t, from(danatest.SuccessWith(`{"bizOrderInfoList":[{"trxAmount":`+amount+`}]}`)))
		page, err := client.QueryTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1"})
		if err != nil {
			return dana.Money{}, err
		}
		return page.Transactions[0].Amount, nil
	}
	for _, amount := range []string{
		`{"value":"1000000","currency":"IDR"}`,
		`{"value":1000000,"currency":"IDR"}`,
		`{"value":"10000.00","currency":"IDR"}`,
		`{"value":10000.0,"currency":"IDR"}`,
		`{"cent":"1000000","currencyValue":"360"}`,
		`{"cent":1000000,"amount":10000,"currency":"IDR"}`,
		`"{\"amount\":\"1000000\",\"currency\":\"IDR\"}"`,
	} {
		assert.Equal(t, dana.IDR(10_000), must(read(amount)), amount)
	}
	for amount, want := range map[string]string{
		`{"value":"10.000"}`: "ambiguous", `{"value":"9223372036854775808"}`: "64 bits", `{"cent":"1.5"}`: "minor units",
		`{"value":"-5"}`: "minor units", `{"value":1e6}`: "minor units", `"10000"`: "malformed",
	} {
		_, err := read(amount)
		require.ErrorContains(t, err, want, amount)
	}
}

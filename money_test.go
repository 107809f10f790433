package dana_test

import (
	"bytes"
	"log/slog"
	"math"
	"strings"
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

func TestMoneyDisplay(t *testing.T) {
	sen := func(minor int64) dana.Money { return dana.Money{Minor: minor, Currency: "IDR"} }
	for want, m := range map[string]dana.Money{
		"Rp0": dana.IDR(0), "Rp999": dana.IDR(999), "Rp1.000": dana.IDR(1000), "Rp49.000": dana.IDR(49_000), "Rp1.250.000": dana.IDR(1_250_000),
		"Rp49.000,50": sen(4900050), "Rp0,05": sen(5), "-Rp0,05": sen(-5), "-Rp250.000": dana.IDR(-250_000),
		"-Rp92.233.720.368.547.758,08": sen(math.MinInt64), "an overflowed amount": dana.IDR(math.MaxInt64),
		"USD 1.030,00": usd(103000), "-USD 30,50": usd(-3050), "0,00": {},
	} {
		assert.Equal(t, want, m.Display())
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
		`{"cent":1000000.0,"currency":"IDR"}`,
		`{"cent":"1000000","currencyValue":"360"}`,
		`{"cent":1000000,"amount":10000,"currency":"IDR"}`,
		`"{\"amount\":\"1000000\",\"currency\":\"IDR\"}"`,
	} {
		assert.Equal(t, dana.IDR(10_000), must(read(amount)), amount)
	}
	for amount, want := range map[string]string{
		`{"value":"10.000"}`: "ambiguous", `{"value":"9223372036854775808"}`: "64 bits", `{"cent":"1.5"}`: "minor units",
		`{"value":"-5"}`: "minor units", `{"value":"1e6"}`: "minor units", `{"value":1e999999999}`: "exponent", `"10000"`: "malformed",
	} {
		_, err := read(amount)
		require.ErrorContains(t, err, want, amount)
	}
}

func TestBareNumbersCountByTheirValue(t *testing.T) {
	for _, number := range []string{"2500000", "2500000.0", "2500000.000", "2.5E6", "25e+5", "0.25e7", "25000000e-1"} {
		paid, err := scripted(t, from(danatest.SuccessWith(`{"orderAmount":{"value":`+number+`,"currency":"IDR"}}`))).CreateScheduledPayment(t.Context(), payment())
		require.NoError(t, err, number)
		assert.Equal(t, dana.IDR(25_000), paid.Amount)

		n, err := scripted(t, success).ParseNotification([]byte(openAPINotice(finishFunction, strings.Replace(finishBody, `"2500000"`, number, 1))), dana.SNAPHeaders{})
		require.NoError(t, err, number)
		assert.Equal(t, dana.IDR(25_000), n.Paid.Amount, number)
	}
	for _, number := range []string{"25000.000", "2.5E4"} {
		in := new(inbox)
		in.serve(danatest.Config(), in.funcs(), snapNotice("/n", "/n", strings.Replace(snapBody, `"25000"`, number, 1)))
		require.Len(t, in.events, 1, number)
		notice, _ := in.events[0].(dana.PaymentNotice)
		assert.Equal(t, dana.IDR(25_000), notice.Amount, number)
	}
	order := must(scripted(t, text(200, `{"responseCode":"0000","order":{"id":1,"amount":3.05E1,"currency":"USD","createTime":"2026-03-02 03:30:00"}}`)).
		QueryCardOrder(t.Context(), dana.QueryCardOrderRequest{OrderID: 1})).Order
	assert.Equal(t, usd(3050), order.Amount)
	assert.Zero(t, order.CreatedTime, "the card gateway's zone is not known")
}

func TestSmallAmountIsChargedWithAWarning(t *testing.T) {
	for amount, warnings := range map[dana.Money]int{dana.IDR(25.000): 3, dana.IDR(999): 3, dana.IDR(1_000): 0} {
		var logged bytes.Buffer
		client := newGateway(t, false, success).client(dana.WithLogger(slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelWarn}))))
		charge, subscription, back := payment(), signup(), refund()
		charge.Order.Amount, subscription.Goods.MinPrice, back.Amount = amount, amount, amount
		assert.Equal(t, amount, must(client.CreateScheduledPayment(t.Context(), charge)).Amount)
		must(client.CreateSubscription(t.Context(), subscription))
		must(client.RefundPayment(t.Context(), back))
		must(client.TokenizationRecurring(t.Context(), cardCharge()))
		assert.Equal(t, warnings, strings.Count(logged.String(), "25_000"), amount)
	}
}

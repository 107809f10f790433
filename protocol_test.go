package dana_test

import (
	"context"
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func requireSignedBy(t *testing.T, signer crypto.Signer, data, signature string) {
	t.Helper()
	key, _ := signer.Public().(*rsa.PublicKey)
	digest := sha256.Sum256([]byte(data))
	require.NoError(t, rsa.VerifyPKCS1v15(key, crypto.SHA256, digest[:], must(base64.StdEncoding.DecodeString(signature))))
}

func sentBy(t *testing.T, name string) sent {
	t.Helper()
	g, config := newGateway(t, false, success), danatest.Config()
	config.BaseURL, config.Card.BaseURL = g.URL, g.URL
	_, err := methodNamed(name).do(t.Context(), must(dana.NewClient(config)))
	require.NoError(t, err)
	return g.requests()[0]
}

func TestOpenAPIEnvelope(t *testing.T) {
	s := sentBy(t, "CreateScheduledPayment")
	request := fmt.Sprintf(`{"head":{"version":"1.0","function":"dana.acquiring.order.subscription.apply","clientId":"danatest-client",`+
		`"clientSecret":"danatest-client-secret","reqTime":%q,"reqMsgId":%q,"accessToken":%q,"reserve":"{}"},"body":%s}`,
		s.head["reqTime"], s.head["reqMsgId"], string(accessToken), s.body)
	signature, found := strings.CutPrefix(string(s.raw), `{"request":`+request+`,"signature":"`)
	require.True(t, found, "%s", s.raw)
	requireSignedBy(t, danatest.Config().Signer, request, strings.TrimSuffix(signature, `"}`))

	assert.Regexp(t, `^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+07:00$`, s.head["reqTime"])
	assert.WithinDuration(t, time.Now(), must(time.Parse(time.RFC3339, s.head["reqTime"])), time.Minute)
	assert.NotContains(t, sentBy(t, "QueryTransactions").head, "accessToken")
}

func TestBodiesLeaveOutWhatIsUnset(t *testing.T) {
	const env, merchant = `"envInfo":{"sourcePlatform":"IPG","terminalType":"APP"}`, `"merchantId":"216600000000000000001"`
	for name, want := range map[string]string{
		"CreateSubscription": `{"subscriptionVersion":"1","recurringType":"AUTODEDUCTION","bizType":"USER_BIZ",` + merchant + `,"merchantTransId":"signup-1",` + env +
			`,"extInfo":{"PAY_MODE":"DIRECT"},"subscriptionInfo":{"subscriptionTitle":"Gold plan","subscriptionIntervalInfo":{"type":"MONTHLY","value":"1"},` +
			`"goodsInfo":{"extGoodsId":"gold","goodsName":"Gold plan","goodsType":"EXTERNAL_MERCHANT","currency":"IDR",` +
			`"minPrice":{"cent":"1000000","currencyValue":"360"},"maxPrice":{"cent":"5000000","currencyValue":"360"}}}}`,
		"QueryTransactions":     `{"subscriptionId":"sub-1","pageNum":1,"pageSize":50,` + env + `}`,
		"TestScheduler":         `{"subscriptionId":"sub-1","scheduleStatus":"INITIAL"}`,
		"QuerySubscription":     `{"subscriptionId":"sub-1",` + env + `}`,
		"RemoveSubscription":    `{"subscriptionId":"sub-1",` + env + `,` + merchant + `,"needNotify":"false"}`,
		"QueryPayment":          `{` + merchant + `,"merchantTransId":"trx-1-1"}`,
		"QueryRefunds":          `{` + merchant + `,"acquirementId":"acq-1"}`,
		"TokenizationRecurring": `{"merchantId":"7001","userId":"User-1","tokenId":77,"reason":"renewal","amount":30.50,"merchantReference":"renewal-7"}`,
		"QueryCardOrder":        `{"merchantId":"7001","merchantReference":"renewal-7"}`,
		"FinishBinding":         `{"grantType":"AUTHORIZATION_CODE","authCode":"` + authCode + `"}`,
		"RefreshToken":          `{"grantType":"REFRESH_TOKEN","refreshToken":"` + string(refreshToken) + `"}`,
		"ApplyOTT":              `{"userResources":["OTT"],"additionalInfo":{"accessToken":"` + string(accessToken) + `","deviceId":"device-1"}}`,
	} {
		assert.Equal(t, want, string(sentBy(t, name).body), name)
	}
}

func TestSNAPAndCardSignatures(t *testing.T) {
	config := danatest.Config()

	token := sentBy(t, "RefreshToken").Header
	requireSignedBy(t, config.Signer, config.ClientID+"|"+token.Get("X-TIMESTAMP"), token.Get("X-SIGNATURE"))
	assert.Equal(t, config.ClientID, token.Get("X-CLIENT-KEY"))
	assert.Empty(t, token.Values("X-EXTERNAL-ID"))
	assert.Empty(t, token.Values("ORIGIN"))

	ott := sentBy(t, "ApplyOTT")
	requireSignedBy(t, config.Signer, fmt.Sprintf("POST:/rest/v1.1/qr/apply-ott:%x:%s", sha256.Sum256(ott.raw), ott.Header.Get("X-TIMESTAMP")), ott.Header.Get("X-SIGNATURE"))
	assert.Equal(t, "95221", ott.Header.Get("CHANNEL-ID"))
	assert.Len(t, ott.Header.Get("X-EXTERNAL-ID"), 36)

	var charge struct{ Request, Signature string }
	require.NoError(t, json.Unmarshal(sentBy(t, "TokenizationRecurring").raw, &charge))
	requireSignedBy(t, config.Card.Signer, charge.Request, charge.Signature)
}

// utc lets times from different zones be compared with ==.
func utc(times ...*time.Time) {
	for _, t := range times {
		*t = t.UTC()
	}
}

func TestRepliesDecode(t *testing.T) {
	reply := func(name string) *dana.Client { return scripted(t, signed(fixture("replies/"+name+".json"))) }

	paid := must(reply("scheduled_payment").CreateScheduledPayment(t.Context(), payment()))
	utc(&paid.CreatedTime)
	assert.Equal(t, &dana.CreateScheduledPaymentResponse{
		Result: paid.Result, MerchantTransID: "trx-1-1", AcquirementID: "20260302111212800110166000000000042", SubscriptionID: "sub-1",
		Amount: dana.IDR(25_000), CreatedTime: someTime, PaidTime: someTime.Add(time.Second),
	}, paid)
	assert.Equal(t, strings.TrimSpace(fixture("replies/scheduled_payment.json")), string(paid.Raw))

	page := must(reply("transactions").QueryTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: "sub-1"}))
	assert.Equal(t, &dana.QueryTransactionsResponse{Result: page.Result, PageNum: 1, PageSize: 10, TotalCount: 3, TotalPages: 1, Transactions: []dana.Transaction{
		{SubscriptionID: "sub-1", TransactionID: "trx-3", Status: "ON_HOLD", GoodsType: "EXTERNAL_MERCHANT"},
		{
			SubscriptionID: "sub-1", TransactionID: "trx-2", ExternalTransactionID: "ext-2", MerchantTransID: "trx-2-1", Status: dana.TransactionSuccess,
			Amount: dana.IDR(25_000), PaymentAmount: dana.IDR(25_000), ActualPaymentAmount: dana.IDR(20_000),
			GoodsType: "EXTERNAL_MERCHANT", BizOrderID: "700200", BizDate: "2026-03-02",
		},
		{SubscriptionID: "sub-1", TransactionID: "trx-1", ExternalTransactionID: "ext-1", Status: dana.TransactionFailed, FailureReason: "no funds"},
	}}, page)

	order := must(reply("payment").QueryPayment(t.Context(), dana.QueryPaymentRequest{AcquirementID: "acq-1"}))
	utc(&order.CreatedTime, &order.ExpiryTime)
	assert.EqualExportedValues(t, &dana.QueryPaymentResponse{
		Result: order.Result, MerchantTransID: "trx-1-1", AcquirementID: "acq-1", Title: "Gold plan",
		Amount: dana.IDR(25_000), Status: dana.PaymentMerchantAccept, Frozen: true,
	}, order)
	assert.Equal(t, []time.Time{someTime, someTime.Add(time.Hour)}, []time.Time{order.CreatedTime, order.ExpiryTime})

	refunds := must(reply("refunds").QueryRefunds(t.Context(), dana.QueryRefundsRequest{RefundID: "ref-1"})).Refunds
	utc(&refunds[0].AcceptedTime, &refunds[0].RefundedTime)
	assert.Equal(t, []dana.Refund{{
		RefundID: "ref-1", MerchantRefundID: "refund-1", Amount: dana.IDR(5_000), Reason: "goodwill",
		Status: dana.RefundSuccess, AcceptedTime: someTime, RefundedTime: someTime.Add(time.Second),
	}}, refunds)

	charge := must(scripted(t, text(200, fixture("replies/card.json"))).TokenizationRecurring(t.Context(), cardCharge()))
	assert.Equal(t, dana.CardOrder{
		ID: 8101, MerchantID: "7001", MerchantReference: "renewal-7", Amount: usd(3050), NetAmount: usd(2950), Status: dana.CardSuccess,
		CardType: "MASTER", Email: "customer@example.com", Recurring: true, CreatedTime: someTime, UpdatedTime: someTime.Add(time.Second),
	}, charge.Order)
	assert.Equal(t, dana.CardTransaction{
		ID: 6200, MerchantID: "7001", Type: "SALE", Amount: usd(3050), Status: dana.CardSettled, MaskedPAN: "555555XXXXXX4444", STAN: "006200",
	}, charge.Transaction)
}

func TestSuccessMustBeForThisOrder(t *testing.T) {
	for members, want := range map[string]dana.Action{
		`{"merchantTransId":"other"}`:                            dana.ActionReview,
		`{"subscriptionId":"other"}`:                             dana.ActionReview,
		`{"orderAmount":{"value":"25000","currency":"IDR"}}`:     dana.ActionReview,
		`{"orderAmount":{"value":"0"}}`:                          dana.ActionReview,
		`{"orderAmount":{"value":"2500000","currency":"USD"}}`:   dana.ActionReview,
		`{"orderAmount":{"value":"25.000","currency":"IDR"}}`:    dana.ActionQuery,
		`{"orderAmount":{"value":"25000.00"},"paidTime":"soon"}`: "",
		`{"orderAmount":null,"merchantTransId":""}`:              "",
	} {
		g := newGateway(t, false, from(danatest.SuccessWith(members)))
		paid, err := g.client().CreateScheduledPayment(t.Context(), payment())
		if want == "" {
			require.NoError(t, err, members)
			assert.Equal(t, dana.IDR(25_000), paid.Amount)
		} else {
			assert.NotEmpty(t, outcome(t, err, dana.Pending, want).Raw)
			assert.Nil(t, paid)
		}
		assert.Len(t, g.requests(), 1)
	}
}

func TestTimesUnderAnyZone(t *testing.T) {
	t.Parallel()
	for _, zone := range []string{"America/St_Johns", "Asia/Jakarta", "No/Such_Zone"} {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^Test(OpenAPIEnvelope|RepliesDecode|StoredRequestsGiveTheSameBody)$") //nolint:gosec // It is this test binary.
		cmd.Env = append(os.Environ(), "TZ="+zone)
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
		assert.Equal(t, 3, strings.Count(string(out), "--- PASS"))
	}
}

func TestAnOddDetailHidesNothing(t *testing.T) {
	odd := func(members string) *dana.Client { return scripted(t, from(danatest.SuccessWith(members))) }

	card := must(scripted(t, text(200, strings.Replace(fixture("replies/card.json"), "29.500", "29.115", 1))).TokenizationRecurring(t.Context(), cardCharge()))
	assert.Equal(t, [2]dana.Money{usd(3050), usd(0)}, [2]dana.Money{card.Order.Amount, card.Order.NetAmount})

	page := must(odd(`{"bizOrderInfoList":[{"trxId":"a","extInfo":"none"},{"trxId":"b","extInfo":{"PAYMENT_AMOUNT":"n/a","MERCHANT_TRANS_ID":"b-1"}}]}`).QueryTransactions(t.Context(), history))
	assert.Equal(t, []dana.Transaction{{TransactionID: "a"}, {TransactionID: "b", MerchantTransID: "b-1"}}, page.Transactions)

	order := must(odd(`{"timeDetail":[]}`).QueryPayment(t.Context(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"}))
	assert.Equal(t, dana.PaymentSuccess, order.Status)

	refreshed := must(odd(`{"accessToken":"new","additionalInfo":[]}`).RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: refreshToken}))
	assert.Equal(t, dana.Secret("new"), refreshed.Token.AccessToken)
}

func TestByteOrderMarkIsSkipped(t *testing.T) {
	client := scripted(t, func(w http.ResponseWriter, s sent) {
		fmt.Fprint(w, "\uFEFF")
		success(w, s)
	})
	for _, m := range methods {
		_, err := m.do(t.Context(), client)
		require.NoError(t, err, m.name)
	}
	n, err := client.ParseNotification([]byte("\uFEFF"+openAPINotice(reminderFunction, reminderBody)), dana.SNAPHeaders{})
	require.NoError(t, err)
	assert.Equal(t, "trx-1", n.Reminder.TransactionID)
}

// The files in testdata/stored are what merchants have in their databases, and
// the bodies that those must keep giving. Add files; never change one.

func load[T any](t *testing.T, name string) (v T) {
	t.Helper()
	stored := fixture("stored/" + name + ".json")
	dec := json.NewDecoder(strings.NewReader(stored))
	dec.DisallowUnknownFields()
	require.NoError(t, dec.Decode(&v), name)
	assert.JSONEq(t, stored, string(must(json.Marshal(v))), name)
	return v
}

func checkStored[Q, R any](t *testing.T, name string, call func(*dana.Client, context.Context, Q) (R, error)) {
	t.Helper()
	req := load[Q](t, name)
	var storedAgain Q
	require.NoError(t, json.Unmarshal(must(json.Marshal(req)), &storedAgain))
	for _, req := range []Q{req, storedAgain} {
		g := newGateway(t, false, success)
		_, err := call(g.client(), t.Context(), req)
		require.NoError(t, err, name)
		assert.Equal(t, strings.TrimSpace(fixture("stored/"+name+".wire")), string(g.requests()[0].body), name)
	}
}

func TestStoredRequestsGiveTheSameBody(t *testing.T) {
	checkStored(t, "scheduled_payment", (*dana.Client).CreateScheduledPayment)
	checkStored(t, "scheduled_payment_minimal", (*dana.Client).CreateScheduledPayment)
	checkStored(t, "subscription", (*dana.Client).CreateSubscription)
	checkStored(t, "refund", (*dana.Client).RefundPayment)
	checkStored(t, "cancel", (*dana.Client).CancelPayment)
	checkStored(t, "cancel_by_acquirement", (*dana.Client).CancelPayment)
	checkStored(t, "card", (*dana.Client).TokenizationRecurring)
	checkStored(t, "unbind", (*dana.Client).Unbind)
	checkStored(t, "check_cycle", (*dana.Client).CheckCycle)
	checkStored(t, "call", (*dana.Client).Call)
}

func TestStoredValuesOpenWhole(t *testing.T) {
	assert.Equal(t, dana.Money{Minor: math.MaxInt64, Currency: "IDR"}, load[dana.Money](t, "money"))

	token := load[dana.Token](t, "token")
	assert.Equal(t, "stored-access-token stored-refresh-token", string(token.AccessToken+" "+token.RefreshToken))
	assert.WithinDuration(t, someTime.AddDate(1, 0, 0), token.AccessTokenExpiryTime, time.Duration(0))
}

package dana_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestCardChargeOutcomes(t *testing.T) {
	const order, transaction, code = `"SUCCESS"`, `"SETTLED"`, `"0000"`
	for name, tt := range map[string]struct {
		replace []string
		status  int
		want    dana.Disposition
	}{
		"paid":                       {nil, 200, ""},
		"declined":                   {[]string{order, `"OPEN"`, transaction, `"DECLINED"`}, 200, dana.Fail},
		"failed, under another code": {[]string{order, `"OPEN"`, transaction, `"FAILURE"`, code, `"9"`}, 200, dana.Fail},
		"closed":                     {[]string{order, `"CLOSED"`, transaction, `null`}, 200, dana.Fail},
		"a final code":               {[]string{order, `"OPEN"`, transaction, `""`, code, `"FINAL"`}, 200, dana.Fail},
		"a final code, but paid":     {[]string{code, `"FINAL"`}, 200, dana.Pending},
		"an unknown code":            {[]string{code, `"9"`}, 200, dana.Pending},
		"open":                       {[]string{order, `"OPEN"`}, 200, dana.Pending},
		"processing":                 {[]string{transaction, `"PROCESSING"`}, 200, dana.Pending},
		"voided":                     {[]string{order, `"VOIDED"`, transaction, `"VOIDED"`}, 200, dana.Pending},
		"declined, but paid":         {[]string{transaction, `"DECLINED"`}, 200, dana.Pending},
		"closed, but paid":           {[]string{order, `"CLOSED"`}, 200, dana.Pending},
		"another's decline":          {[]string{order, `"OPEN"`, transaction, `"DECLINED"`, "renewal-7", "other"}, 200, dana.Pending},
		"another reference":          {[]string{"renewal-7", "other"}, 200, dana.Pending},
		"another order amount":       {[]string{"30.5,", "305,"}, 200, dana.Pending},
		"another charged amount":     {[]string{`"30.50"`, `"3050"`}, 200, dana.Pending},
		"another currency":           {[]string{"USD", "HKD"}, 200, dana.Pending},
		"paid, with an HTTP error":   {nil, 500, dana.Pending},
	} {
		t.Run(name, func(t *testing.T) {
			g := newGateway(t, false, text(tt.status, strings.NewReplacer(tt.replace...).Replace(fixture("replies/card.json"))))
			_, err := g.client().TokenizationRecurring(t.Context(), cardCharge())
			assert.Len(t, g.requests(), 1)
			if tt.want == "" {
				require.NoError(t, err)
				return
			}
			e := outcome(t, err, tt.want, map[dana.Disposition]dana.Action{dana.Fail: dana.ActionNewOrder, dana.Pending: dana.ActionQuery}[tt.want])
			assert.Equal(t, [2]int64{8101, 6200}, [2]int64{e.CardOrder.ID, e.CardTransaction.ID})
		})
	}

	_, err := scripted(t, failure("FINAL")).TokenizationRecurring(t.Context(), cardCharge())
	assert.Nil(t, outcome(t, err, dana.Fail, dana.ActionNewOrder).CardOrder)
}

func TestLostCardReplyIsSettledByQuery(t *testing.T) {
	sim := simulate(t)
	client := sim.Client()
	sim.Inject(danatest.PathTokenizationRecurring, danatest.Fault{Drop: true, Commit: true})
	_, err := client.TokenizationRecurring(t.Context(), cardCharge())
	outcome(t, err, dana.Pending, dana.ActionQuery)
	assert.Len(t, sim.Ledger(), 1)

	found := must(client.QueryCardOrder(t.Context(), dana.QueryCardOrderRequest{MerchantReference: "renewal-7"})).Order
	assert.True(t, found.Status.Paid())
	assert.Equal(t, usd(3050), found.Amount)
	assert.Equal(t, found, must(client.QueryCardOrder(t.Context(), dana.QueryCardOrderRequest{OrderID: found.ID})).Order)

	_, err = client.QueryCardOrder(t.Context(), dana.QueryCardOrderRequest{MerchantReference: "unknown"})
	outcome(t, err, dana.Fail, dana.ActionReview)
	_, err = scripted(t, text(200, fixture("replies/card.json"))).QueryCardOrder(t.Context(), dana.QueryCardOrderRequest{OrderID: 1})
	require.ErrorContains(t, err, "another order")
}

func TestCardCallback(t *testing.T) {
	config := danatest.Config()
	config.Card.GatewayKey = config.DANAKey // so that danatest.Sign can play the gateway
	client := must(dana.NewClient(config))
	signature := danatest.Sign([]byte("amount=30.50&cardType=VISA&extra=null&maskedPan=4X1&merchantReference=a/b&orderId=8101&status=SUCCESS&updateTime=2026-03-01T20:30:00.000+00:00"))
	body := fmt.Sprintf(`{"orderId":8101,"merchantReference":"a\/b","status":"SUCCESS","amount":30.50,"cardType":"VISA","maskedPan":"4X1",`+
		`"updateTime":"2026-03-01T20:30:00.000+00:00","extra":null,"signature":%q}`, signature)

	var got []dana.CardCallback
	var handleErr error
	handler := client.CardCallbackHandler(func(_ context.Context, c dana.CardCallback) error { got = append(got, c); return handleErr })
	post := func(body string) string {
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/", strings.NewReader(body)))
		return fmt.Sprint(w.Code, " ", w.Body)
	}
	assert.Equal(t, "200 OK", post(body))
	assert.Equal(t, []dana.CardCallback{{
		OrderID: 8101, MerchantReference: "a/b", Status: dana.CardSuccess, Amount: usd(3050), CardType: "VISA", MaskedPAN: "4X1", UpdatedTime: someTime, Raw: dana.Raw(body),
	}}, got)
	assert.Equal(t, "card:8101:SUCCESS", got[0].Key())

	for _, change := range [][2]string{{"30.50", "30.5"}, {`"extra"`, `"Status":"CLOSED","extra"`}, {`"extra"`, `"status":"CLOSED","extra"`}, {signature, ""}, {body, "null"}} {
		assert.Equal(t, "401 Unauthorized", post(strings.Replace(body, change[0], change[1], 1)), change)
	}
	assert.Equal(t, "400 Bad Request", post(strings.Replace(body, `"orderId":8101,"merchantReference":"a\/b"`, `"merchantReference":"a/b&orderId=8101"`, 1)))
	assert.Len(t, got, 1)

	handleErr = errors.New("the database is down")
	assert.Equal(t, "500 Internal Server Error", post(body))

	config.Card.GatewayKey = nil
	_, err := must(dana.NewClient(config)).ParseCardCallback([]byte(body))
	require.ErrorIs(t, err, dana.ErrNotConfigured)
	_, err = client.ParseCardCallback(bytes.Repeat([]byte(" "), 1<<20+1))
	require.ErrorContains(t, err, "1 MiB")
}

func TestCardCallbackMustSplitInOneWay(t *testing.T) {
	config := danatest.Config()
	config.Card.GatewayKey = config.DANAKey
	parse := func(signedText, members string) error {
		_, err := must(dana.NewClient(config)).ParseCardCallback(fmt.Appendf(nil, `{%s,"signature":%q}`, members, danatest.Sign([]byte(signedText))))
		return err
	}
	// The gateway signed a decline whose reference is "r&orderId=7&status=SUCCESS&t=".
	const declined = "merchantReference=r&orderId=7&status=SUCCESS&t=&orderId=7&status=DECLINED"
	const success = `"merchantReference":"r","orderId":7,"status":"SUCCESS",`
	for name, members := range map[string]string{
		"the rest in a value": success + `"t":"&orderId=7&status=DECLINED"`,
		"the rest in a name":  success + `"t=&orderId=7&status":"DECLINED"`,
		"as it was signed":    `"merchantReference":"r&orderId=7&status=SUCCESS&t=","orderId":7,"status":"DECLINED"`,
	} {
		require.ErrorIs(t, parse(declined, members), dana.ErrUnverified, name)
		require.ErrorContains(t, parse(declined, members), "also fits", name)
	}
	for _, reference := range []string{"tea&cake", "YQ==", "a=b&c"} {
		assert.NoError(t, parse("merchantReference="+reference+"&orderId=7&status=SUCCESS", `"merchantReference":"`+reference+`","orderId":7,"status":"SUCCESS"`))
	}
}

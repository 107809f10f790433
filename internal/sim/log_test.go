package sim

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/simhook"
)

func TestBadSignatureShowsWhatWasHashed(t *testing.T) {
	s := start(t, Options{})
	config := s.config()
	const sent = `{"head": {"clientId":"danatest-client","clientSecret":"hunter2"},"body":{}}`
	const other = `{"head":{"clientId":"danatest-client","clientSecret":"hunter2"},"body":{}}`
	for signature, want := range map[string]string{
		"":    `no signature. It belongs in the member "signature" beside`,
		"a-b": "not standard base64",
		must(envelope.Sign(config.Card.Signer, []byte(sent))): "not made with DANA_PRIVATE_KEY",
		must(envelope.Sign(config.Signer, []byte(other))):     fmt.Sprintf("The key is right, but it signed other bytes, whose SHA-256 is %x.", sha256.Sum256([]byte(other))),
	} {
		s.ok("POST "+danatest.PathQueryPayment, `{"request":`+sent+`,"signature":"`+signature+`"}`)
		got := s.lastCall()
		assert.Equal(t, "INVALID_SIGNATURE", got.Code)
		assert.Contains(t, got.Reason, want)
		assert.Equal(t, &hashed{strings.Replace(sent, "hunter2", "[redacted]", 1), len(sent), fmt.Sprintf("%x", sha256.Sum256([]byte(sent)))}, got.Hashed)
	}
	page := s.ok("GET /?refused")
	assert.Contains(t, page, `<pre data-field="hashed">{&#34;head&#34;: {`)
	assert.NotContains(t, page+s.ok("GET /api/requests"), "hunter2")

	swapped := s.client(func(c *dana.Config) { c.Signer, c.Card.Signer = c.Card.Signer, c.Signer })
	_, err := swapped.StartCheckout(t.Context(), dana.StartCheckoutRequest{AccessToken: "hunter2", DeviceID: "d", CheckoutURL: s.url + "/simulator/checkout?ott="})
	require.Error(t, err)
	assert.Regexp(t, "^POST:"+danatest.PathApplyOTT+":[0-9a-f]{64}:20", s.lastCall().Hashed.Text)
	_, err = swapped.TokenizationRecurring(t.Context(), dana.TokenizationRecurringRequest{
		UserID: "u", TokenID: 436, Reason: "renewal", MerchantReference: "r-1", Amount: dana.Money{Minor: 1, Currency: "USD"},
	})
	require.Error(t, err)
	assert.Contains(t, s.lastCall().Reason, "DANA_CARD_PRIVATE_KEY")
	assert.Contains(t, s.lastCall().Hashed.Text, `"tokenId":[redacted]`)
	assert.NotContains(t, s.ok("GET /api/requests"), "hunter2")
}

func TestRefusalsSayWhy(t *testing.T) {
	s := start(t, Options{})
	dear := s.cycle().order(1)
	dear.Order.Amount = dana.IDR(60_000)
	const sealed = `{"head":{"clientId":"danatest-client","clientSecret":"danatest-client-secret","version":"2.0",` +
		`"function":"dana.acquiring.order.query","reqMsgId":"1","reqTime":"2030-01-01T00:00:00+07:00"},"body":{"merchantTransId":"o"}}`
	post := func(path string) {
		s.send("POST "+path, `{"request":`+sealed+`,"signature":"`+must(envelope.Sign(s.config().Signer, []byte(sealed)))+`"}`)
	}
	token := func(headers ...string) {
		s.send("POST "+danatest.PathApplyToken, "{}", append([]string{"X-TIMESTAMP", "2030-01-01T00:00:00+07:00"}, headers...)...)
	}
	for want, refused := range map[string]func(){
		"outside the subscription's lowest": func() { _, _ = s.pay(dear) },
		"head.clientSecret is not the one": func() {
			_, _ = s.client(func(c *dana.Config) { c.ClientSecret = "hunter2" }).CreateScheduledPayment(t.Context(), dear)
		},
		"merchantId is missing":                      func() { post(danatest.PathQueryPayment) },
		"head.function dana.acquiring.order.cancel ": func() { post(danatest.PathCancelPayment) },
		"No call has this path":                      func() { post("/dana/pay.htm") },
		"must be POST, not GET":                      func() { s.send("GET "+danatest.PathQueryPayment, "") },
		"not JSON of the form":                       func() { s.send("POST "+danatest.PathQueryPayment, "clientSecret=hunter2") },
		"X-PARTNER-ID is not the one":                func() { token("X-CLIENT-KEY", "danatest-client", "X-PARTNER-ID", "other") },
		"X-CLIENT-KEY is not the one":                func() { token("X-CLIENT-KEY", "other") },
		"X-CLIENT-KEY is missing":                    func() { token() },
		"X-TIMESTAMP must be in Jakarta time":        func() { token("X-TIMESTAMP", "2030-01-01T00:00:00+00:00") },
		"the partnerId is unknown":                   func() { s.send("GET /v1.0/get-auth-code", "") },
	} {
		refused()
		assert.True(t, s.lastCall().Refused, want)
		assert.Contains(t, s.lastCall().Reason, want)
	}
	assert.NotContains(t, s.ok("GET /api/requests"), "hunter2")
	status, _ := s.send("GET /favicon.ico", "")
	assert.Equal(t, http.StatusNotFound, status)
	assert.Len(t, ask[requests](s, "GET /api/requests").Log, 12)
}

func TestMask(t *testing.T) {
	token := "access-" + strings.Repeat("A", 26)
	for text, want := range map[string]string{
		`{"accessToken" : "a\"b","tokenType":"x"}`: `{"accessToken" : "[redacted]","tokenType":"x"}`,
		`{"CLIENT_SECRET":"a b`:                    `{"CLIENT_SECRET":"[redacted]"`,
		`"{\"authCode\":\"abc\",\"n\":1}"`:         `"{\"authCode\":\"[redacted]\",\"n\":1}"`,
		`{'refresh_token': 'abc'}`:                 `{'refresh_token': '[redacted]'}`,
		`{"unbindAccessToken":["a","b"]}`:          `{"unbindAccessToken":[redacted]}`,
		`{"accessToken":""}`:                       `{"accessToken":""}`,
		`id=1&ott=abc&scott=2`:                     `id=1&ott=[redacted]&scott=2`,
		`head[clientSecret]=abc&a=1`:               `head[clientSecret][redacted]`,
		`%22clientSecret%22%3A%22abc`:              `%22clientSecret%22[redacted]`,
		`['clientSecret' => 'abc']`:                `['clientSecret' =[redacted]`,
		`<accessToken>abc</accessToken>`:           `<accessToken>[redacted]`,
		`Bearer abc`:                               `Bearer [redacted]`,
		`http://me:abc@shop/`:                      `http://[redacted]@shop/`,
		`{"value":"` + token + `"}`:                `{"value":"[redacted]"}`,
	} {
		assert.Equal(t, want, mask(text))
	}
	assert.Equal(t, "x [redacted]…", excerpt("x "+token, len(token)), "a token that is cut short")
}

func TestLogIsBounded(t *testing.T) {
	var log requestLog
	begin := time.Now()
	for i := range maxCalls + 5 {
		log.add(simhook.Call{Time: begin.Add(time.Duration(2 * i)), OrderID: fmt.Sprint(i)})
	}
	huge := strings.Repeat("x", 1<<20)
	log.add(simhook.Call{Time: begin.Add(2*(maxCalls+4) - 1), Path: huge, OrderID: huge, SubscriptionID: huge, Request: []byte(huge), Reply: []byte(huge)})

	calls, dropped := log.read()
	require.Len(t, calls, maxCalls)
	assert.Equal(t, 6, dropped)
	assert.Equal(t, "6", calls[0].MerchantTransID)
	late := calls[maxCalls-2]
	assert.Equal(t, huge[:maxBody]+"…", late.Request, "a call that is reported late keeps its place")
	assert.Less(t, len(fmt.Sprint(late)), 3*maxBody)
}

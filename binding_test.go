package dana_test

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func TestBindingURL(t *testing.T) {
	client := must(dana.NewClient(danatest.Config()))
	req := dana.StartBindingRequest{RedirectURL: "https://shop.example/back?a=1&b=2", ExternalID: "ext-1", SubMerchantID: "division-1", Lang: "id"}
	binding := must(client.StartBinding(req))
	query := must(url.Parse(binding.URL)).Query()
	assert.WithinDuration(t, time.Now(), must(time.Parse(time.RFC3339, query.Get("timestamp"))), time.Minute)
	query.Del("timestamp")
	assert.Equal(t, url.Values{
		"partnerId": {"danatest-client"}, "merchantId": {"216600000000000000001"}, "subMerchantId": {"division-1"}, "externalId": {"ext-1"},
		"channelId": {"95221"}, "scopes": {"CASHIER,QUERY_BALANCE,DEFAULT_BASIC_PROFILE,MINI_DANA,AGREEMENT_PAY"},
		"redirectUrl": {req.RedirectURL}, "state": {binding.State}, "isSnapBI": {"true"}, "lang": {"id"},
	}, query)
	assert.GreaterOrEqual(t, len(binding.State), 26)
	assert.NotEqual(t, binding.State, must(client.StartBinding(req)).State)

	_, err := client.StartBinding(dana.StartBindingRequest{Scopes: []string{"A,B"}})
	require.ErrorContains(t, err, "RedirectURL is required; Scopes")
	_, err = client.StartBinding(dana.StartBindingRequest{RedirectURL: "/back"})
	require.ErrorContains(t, err, "RedirectURL must be a whole URL")
	assert.Contains(t, must(client.StartBinding(dana.StartBindingRequest{RedirectURL: "shop://back"})).URL, "redirectUrl=shop%3A%2F%2Fback")
}

func TestFinishBindingChecksTheRedirect(t *testing.T) {
	for query, want := range map[string]error{
		"state=mine&authCode=c&responseCode=2001000": nil,
		"state=mine&authCode=c":                      nil,
		"state=theirs&authCode=c":                    dana.ErrUnverified,
		"authCode=c":                                 dana.ErrUnverified,
		"state=mine":                                 dana.ErrBindingDeclined,
		"state=mine&authCode=c&responseCode=4%0A":    dana.ErrBindingDeclined,
	} {
		g := newGateway(t, false, success)
		_, err := g.client().FinishBinding(t.Context(), dana.FinishBindingRequest{State: "mine", Query: must(url.ParseQuery(query))})
		require.ErrorIs(t, err, want, query)
		if want != nil {
			outcome(t, err, dana.Fail, dana.ActionRebind)
			assert.Empty(t, g.requests())
		}
	}
}

func TestTokenReplies(t *testing.T) {
	req := dana.RefreshTokenRequest{RefreshToken: refreshToken}
	resp := must(scripted(t, text(200, `{"responseCode":2007400,"accessToken":"new","tokenType":"Bearer","accessTokenExpiryTime":"2026-03-01T20:30:00Z",`+
		`"additionalInfo":{"userInfo":{"publicUserId":123}}}`)).RefreshToken(t.Context(), req))
	assert.Equal(t, dana.Token{AccessToken: "new", RefreshToken: refreshToken, AccessTokenExpiryTime: someTime, TokenType: "Bearer", PublicUserID: "123"}, resp.Token)

	resp, err := scripted(t, text(200, `{"responseCode":"2007400"}`)).RefreshToken(t.Context(), req)
	require.ErrorContains(t, err, "no accessToken")
	assert.Nil(t, resp)
}

func TestCheckoutURLHasOneOTT(t *testing.T) {
	client := scripted(t, from(danatest.SuccessWith(`{"userResources":[{"resourceType":"OTHER","value":"x"},{"resourceType":"OTT","value":"a+b&c"}]}`)))
	for given, want := range map[string]string{
		"?z=1&a=%2f&ott=":    "?z=1&a=%2f&ott=a%2Bb%26c",
		"?ott=old&knott=1#f": "?ott=a%2Bb%26c&knott=1#f",
		"":                   "?ott=a%2Bb%26c",
		"#/route?id=1&ott=":  "#/route?id=1&ott=a%2Bb%26c",
	} {
		resp := must(client.StartCheckout(t.Context(), dana.StartCheckoutRequest{AccessToken: accessToken, DeviceID: "d", CheckoutURL: "https://pay.example/c" + given}))
		assert.Equal(t, "https://pay.example/c"+want, string(resp.URL))
	}
}

func TestRedirectWithAFailure(t *testing.T) {
	for code, want := range map[string]dana.Disposition{"5001001": dana.Retry, "5041000": dana.Retry, "4291000": dana.Retry, "4011000": dana.Fail} {
		query := url.Values{"state": {"mine"}, "responseCode": {code}, "responseMessage": {"Out of\norder"}}
		_, err := scripted(t, success).FinishBinding(t.Context(), dana.FinishBindingRequest{State: "mine", Query: query})
		e := outcome(t, err, want, dana.ActionRebind)
		assert.Equal(t, code+" Out of order", e.Code+" "+e.Message)
		require.ErrorIs(t, err, dana.ErrBindingDeclined)
	}
}

func TestABadKeySendsNobodyToBindAgain(t *testing.T) {
	for message, want := range map[string]dana.Action{
		"Unauthorized. Invalid Signature":  dana.ActionFixCredentials,
		"Unauthorized. SignatureException": dana.ActionFixCredentials,
		"Unauthorized. Auth Code Used":     dana.ActionRebind,
		"Unauthorized. Auth Code Expired":  dana.ActionRebind,
	} {
		for _, name := range []string{"FinishBinding", "RefreshToken"} {
			_, err := methodNamed(name).do(t.Context(), scripted(t, text(401, `{"responseCode":"4017400","responseMessage":"`+message+`"}`)))
			outcome(t, err, dana.Fail, want)
		}
	}

	sim := simulate(t)
	config := sim.Config()
	config.Signer = strangerKey()
	_, err := must(dana.NewClient(config)).RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: sim.Rebind(sim.req.AccessToken).RefreshToken})
	outcome(t, err, dana.Fail, dana.ActionFixCredentials)
}

func TestUnbind(t *testing.T) {
	sim := simulate(t)
	client, token := sim.Client(), sim.Rebind(sim.req.AccessToken)
	req := dana.UnbindRequest{AccessToken: token.AccessToken, DeviceID: "device-1"}
	must(client.Unbind(t.Context(), req))
	_, err := client.RefreshToken(t.Context(), dana.RefreshTokenRequest{RefreshToken: token.RefreshToken})
	outcome(t, err, dana.Fail, dana.ActionRebind)
	_, err = client.Unbind(t.Context(), req)
	outcome(t, err, dana.Fail, dana.ActionFixCredentials)
}

// DANA's own Go client sends a newline after the body that it signed.
func TestSimulatorHashesTheMinifiedBody(t *testing.T) {
	sim := simulate(t)
	client := sim.Client(through(func(r *http.Request) (*http.Response, error) {
		r.Body, r.ContentLength = io.NopCloser(io.MultiReader(r.Body, strings.NewReader("\n"))), r.ContentLength+1
		return http.DefaultTransport.RoundTrip(r)
	}))
	_, err := client.ApplyOTT(t.Context(), dana.ApplyOTTRequest{AccessToken: sim.req.AccessToken, DeviceID: "device-1"})
	require.NoError(t, err)
}

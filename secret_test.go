package dana_test

import (
	"bytes"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// shown returns all that fmt and slog make of v, and of what v points to.
func shown(v any) string {
	var out bytes.Buffer
	values := []any{v}
	if p := reflect.ValueOf(v); p.Kind() == reflect.Pointer && !p.IsNil() {
		values = append(values, p.Elem().Interface())
	}
	for _, v := range values {
		for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%d"} {
			fmt.Fprintf(&out, verb+"\n", v)
		}
		slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", v)
		slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", v)
	}
	return out.String()
}

func assertNoSecret(t *testing.T, what, text string, secrets ...string) {
	t.Helper()
	config := danatest.Config()
	secrets = append(secrets, string(config.ClientSecret), string(accessToken), url.QueryEscape(string(accessToken)), string(refreshToken), authCode,
		"access-danatest", "refresh-danatest", "ott-danatest")
	for _, signer := range []any{config.Signer, config.Card.Signer} {
		key, _ := signer.(*rsa.PrivateKey)
		secrets = append(secrets, key.D.String()[:30], fmt.Sprint(key.D.Bits()[1]), fmt.Sprintf("%x", key.D.Bits()[1]))
	}
	for _, secret := range secrets {
		asBytes := strings.Trim(fmt.Sprintf("%d", []byte(secret)), "[]")
		assert.False(t, strings.Contains(text, secret) || strings.Contains(text, asBytes), "%s shows %q in:\n%s", what, secret, text)
	}
}

func TestValuesHideSecrets(t *testing.T) {
	config := danatest.Config()
	token := dana.Token{AccessToken: accessToken, RefreshToken: refreshToken}
	unbound := &dana.UnbindNotice{AccessTokens: []dana.Secret{accessToken}}
	for _, v := range []any{
		&config, config.Card, must(dana.NewClient(config)), accessToken, &token, unbound, unbound.AccessTokens, dana.Raw(accessToken),
		&dana.Notification{Unbound: unbound, Raw: dana.Raw(accessToken)},
		dana.CallRequest{Body: json.RawMessage(`{"token":"` + accessToken + `"}`)},
	} {
		assertNoSecret(t, fmt.Sprintf("%T", v), shown(v))
	}
	for _, m := range methods {
		resp, err := m.do(t.Context(), scripted(t, success))
		require.NoError(t, err)
		assertNoSecret(t, m.name, shown(m.request)+shown(resp))
	}
	assert.Contains(t, shown(payment()), "trx-1-1", "the rest still shows")
}

// echoes returns replies that repeat the secrets of the request that they answer.
func echoes() map[string]step {
	secretsIn := func(s sent) (found string) {
		for _, secret := range []dana.Secret{danatest.Config().ClientSecret, accessToken, refreshToken, authCode} {
			if bytes.Contains(s.raw, []byte(secret)) {
				found += string(secret) + " "
			}
		}
		return found
	}
	result := func(status, code string, s sent) string {
		return fmt.Sprintf(`{"resultInfo":{"resultStatus":%q,"resultCode":%q,"resultCodeId":%[3]q,"resultMsg":%q}}`,
			status, code, secretsIn(s), "bad:\r\n\x1b[2J\u2028"+url.QueryEscape(secretsIn(s))+string(s.raw))
	}
	withMembers := func(format string) step {
		return func(w http.ResponseWriter, s sent) {
			from(danatest.SuccessWith(strings.ReplaceAll(format, "ECHO", secretsIn(s))))(w, s)
		}
	}
	return map[string]step{
		"in a decline": func(w http.ResponseWriter, s sent) {
			signed(strings.ReplaceAll(result("F", "PARAM_ILLEGAL", s), `\x1b`, `\u001b`))(w, s)
		},
		"as the code":     func(w http.ResponseWriter, s sent) { signed(resultBody(secretsIn(s), secretsIn(s)))(w, s) },
		"in an HTML page": func(w http.ResponseWriter, s sent) { text(502, "<html>\n"+string(s.raw))(w, s) },
		"as the reply":    func(w http.ResponseWriter, s sent) { text(200, string(s.raw))(w, s) },
		"in a SNAP error": func(w http.ResponseWriter, s sent) {
			text(401, fmt.Sprintf(`{"responseCode":"4010000","responseMessage":%q}`, "\n"+string(s.raw)))(w, s)
		},
		"in a success": withMembers(`{"checkoutUrl":"ECHO","refundId":"ECHO","orderTitle":"ECHO","responseMessage":"ECHO"}`),
		"escaped in a success": func(w http.ResponseWriter, s sent) {
			echo := strings.ReplaceAll(secretsIn(s), "/", `\/`) + url.QueryEscape(secretsIn(s))
			signed(`{"resultInfo":{"resultStatus":"S","resultCode":"SUCCESS"},"subscriptionId":"sub-1","checkoutUrl":"`+echo+`"}`)(w, s)
		},
		"in a mismatch":  withMembers(`{"merchantTransId":"ECHO"}`),
		"in a bad value": withMembers(`{"orderAmount":{"value":"ECHO"},"paginator":{"pageNum":"ECHO"}}`),
		"as the status line": func(w http.ResponseWriter, s sent) {
			conn, _, _ := http.NewResponseController(w).Hijack()
			_, _ = io.WriteString(conn, strings.ReplaceAll(secretsIn(s), " ", ",")+"\r\n\r\n")
			_ = conn.Close()
		},
		"in a redirect": func(w http.ResponseWriter, s sent) {
			w.Header().Set("Location", "http://[bad/"+secretsIn(s))
			w.WriteHeader(http.StatusFound)
		},
	}
}

func TestEchoedSecretsStayHidden(t *testing.T) {
	for name, echo := range echoes() {
		g := newGateway(t, false, echo)
		for _, m := range methods {
			var logged bytes.Buffer
			resp, err := m.do(t.Context(), g.client(once, dana.WithLogger(slog.New(slog.NewTextHandler(&logged, nil)))))
			assertNoSecret(t, m.name+", echoed "+name, shown(resp)+shown(err)+logged.String())
			assert.Equal(t, 1, strings.Count(logged.String(), "\n"))
			if err != nil {
				assert.False(t, strings.ContainsAny(err.Error(), "\r\n\x1b\u2028"), "%q", err)
			}
			for cause := err; cause != nil; cause = errors.Unwrap(cause) {
				assertNoSecret(t, m.name+"'s cause, echoed "+name, cause.Error())
			}
		}
	}
}

func TestIssuedSecretsAreMaskedInTheMessage(t *testing.T) {
	for name, issued := range map[string]string{"RefreshToken": "access-danatest refresh-danatest", "ApplyOTT": "ott-danatest"} {
		resp, err := methodNamed(name).do(t.Context(), scripted(t, from(danatest.SuccessWith(`{"responseMessage":"`+issued+`"}`))))
		require.NoError(t, err)
		assertNoSecret(t, name, shown(resp))
	}
}

func TestCardGatewayGetsNoDANACredential(t *testing.T) {
	g := newGateway(t, false, success)
	must(g.client().TokenizationRecurring(t.Context(), cardCharge()))
	config := danatest.Config()
	assertNoSecret(t, "the request", fmt.Sprint(g.requests()[0].Header, string(g.requests()[0].raw)), config.ClientID, config.MerchantID)
}

func TestLogging(t *testing.T) {
	var stray, logged bytes.Buffer
	defer log.SetOutput(log.Writer())
	log.SetOutput(&stray) // where slog's default logger writes
	must(scripted(t, drop, success).CreateScheduledPayment(t.Context(), payment()))
	assert.Empty(t, stray.String())

	g := newGateway(t, false, failure("SYSTEM_ERROR"), success)
	must(g.client(dana.WithLogger(slog.New(slog.NewJSONHandler(&logged, nil)))).CreateScheduledPayment(t.Context(), payment()))
	type line struct {
		Level, Op, Ref, Code, Outcome, Action string
		Attempt                               int
		RequestID                             string `json:"request_id"`
	}
	var lines []line
	for text := range strings.Lines(logged.String()) {
		var l line
		require.NoError(t, json.Unmarshal([]byte(text), &l))
		lines = append(lines, l)
	}
	assert.Equal(t, []line{
		{"WARN", "CreateScheduledPayment", "trx-1-1", "SYSTEM_ERROR", "pending", "resend", 1, g.requests()[0].head["reqMsgId"]},
		{"INFO", "CreateScheduledPayment", "trx-1-1", "SUCCESS", "success", "", 2, g.requests()[1].head["reqMsgId"]},
	}, lines)
}

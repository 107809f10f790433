package dana_test

import (
	"bytes"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"io"
	"math/big"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// blankSigner signs with zeros, which nobody here verifies.
type blankSigner struct{ crypto.Signer }

func (blankSigner) Sign(io.Reader, []byte, crypto.SignerOpts) ([]byte, error) {
	return make([]byte, 8), nil
}

// cheapGateway all but takes RSA out of a fuzzer's loop: requests are not signed,
// and replies are signed with a toy key.
type cheapGateway struct {
	client *dana.Client
	key    *rsa.PrivateKey
	reply  []byte
}

func newCheapGateway(f *testing.F) *cheapGateway {
	config := danatest.Config()
	config.Signer, config.Card.Signer = blankSigner{config.Signer}, blankSigner{config.Card.Signer}
	f.Setenv("GODEBUG", "rsa1024min=0")
	g := &cheapGateway{key: must(rsa.GenerateKey(rand.Reader, 512))} //nolint:gosec // It protects nothing.
	g.client = must(dana.NewClient(config, once, through(func(*http.Request) (*http.Response, error) { return okResponse(g.reply), nil })))
	dana.TrustKey(g.client, &g.key.PublicKey)
	return g
}

func (g *cheapGateway) sign(payload string) string {
	digest := sha256.Sum256([]byte(payload))
	return base64.StdEncoding.EncodeToString(must(rsa.SignPKCS1v15(nil, g.key, crypto.SHA256, digest[:])))
}

// FuzzEnvelope looks for an envelope that makes a signed decline into anything else.
func FuzzEnvelope(f *testing.F) {
	declined := payload(nil, resultBody("F", "BALANCE_NOT_ENOUGH"))
	paid := payload(nil, resultBody("S", "SUCCESS"))
	// Each fuzzing process has its own keys, so a seed holds a mark for the signature.
	for _, seed := range []string{``, `null`, `{"response":` + declined + `,"signature":"SIG"}`, `{"Response":` + paid + `,"response":` + declined + `,"signature":"SIG","response":null}`} {
		f.Add([]byte(seed))
	}
	g := newCheapGateway(f)
	signature := []byte(g.sign(declined))
	f.Fuzz(func(t *testing.T, data []byte) {
		data = bytes.ReplaceAll(data, []byte("SIG"), signature)
		client := g.client
		g.reply = data
		_, err := client.CreateScheduledPayment(t.Context(), payment())
		if dana.DispositionOf(err) != dana.Pending {
			require.ErrorIs(t, err, dana.ErrBalanceNotEnough)
			require.Contains(t, string(data), declined)
		}
		_, err = client.ParseNotification(data, dana.SNAPHeaders{Signature: string(signature)})
		require.Error(t, err)
		_, err = client.ParseCardCallback(data)
		require.Error(t, err)
	})
}

// FuzzReplyBody gives any body, properly signed, to any call.
func FuzzReplyBody(f *testing.F) {
	for i := range methods {
		for _, name := range []string{"card", "payment", "refunds", "scheduled_payment", "transactions"} {
			f.Add(uint8(i), fixture("replies/"+name+".json"))
		}
	}
	g := newCheapGateway(f)
	f.Fuzz(func(t *testing.T, which uint8, body string) {
		m := methods[int(which)%len(methods)]
		if g.reply = []byte(body); m.protocol == openAPI {
			g.reply = fmt.Appendf(nil, `{"response":%s,"signature":%q}`, payload(nil, body), g.sign(payload(nil, body)))
		}
		if _, err := m.do(t.Context(), g.client); err != nil {
			require.ErrorAs(t, err, new(*dana.Error))
			require.NotContains(t, err.Error(), "\n")
			require.True(t, m.movesMoney || dana.DispositionOf(err) != dana.Pending)
		}
	})
}

func FuzzMoney(f *testing.F) {
	for _, seed := range []string{"0", "30.5", "10.000", "1,0", "-1", "92233720368547758.07", "1e3", " 7 "} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := dana.ParseMoney(text, "IDR")
		if err != nil {
			return
		}
		exact, ok := new(big.Rat).SetString(strings.TrimSpace(text))
		require.True(t, ok)
		require.Zero(t, exact.Cmp(big.NewRat(m.Minor, 100)))
		require.Equal(t, m, must(dana.ParseMoney(m.Decimal(), "IDR")))
	})
}

func FuzzKeys(f *testing.F) {
	f.Add([]byte(armored("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(strangerKey())))))
	for _, seed := range pasted("PUBLIC KEY", x509.MarshalPKCS1PublicKey(&strangerKey().PublicKey)) {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if key, err := dana.ParsePrivateKey(data); err == nil {
			require.NoError(t, key.Validate())
			require.GreaterOrEqual(t, key.N.BitLen(), 2048)
		}
		if key, err := dana.ParsePublicKey(data); err == nil {
			require.GreaterOrEqual(t, key.N.BitLen(), 2048)
		}
	})
}

package danatest

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"encoding/base64"
	"sync"

	"github.com/dana/dana"
)

const (
	clientID       = "danatest-client"
	clientSecret   = "danatest-client-secret"
	merchantID     = "216600000000000000001"
	cardMerchantID = "7001"
	cardCurrency   = "USD"

	// nowhere is a closed loopback port, so a test that forgets its mock reaches nobody.
	nowhere = "http://127.0.0.1:1"
)

// keyring has a key for each party, so that using the wrong one fails.
type keyring struct{ merchant, dana, cardMerchant, cardGateway func() *rsa.PrivateKey }

// processKeys serve all that this package exports. Each is made on first use.
var processKeys = &keyring{sync.OnceValue(newKey), sync.OnceValue(newKey), sync.OnceValue(newKey), sync.OnceValue(newKey)}

func newKey() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) }

// Config returns a sandbox config for both gateways, whose keys verify what this
// package signs. Its URLs lead nowhere, which suits httpmock; for the simulator
// use [Server.Config]. The card account is in USD.
func Config() dana.Config { return processKeys.config(nowhere) }

func (k *keyring) config(url string) dana.Config {
	return dana.Config{
		Environment:    dana.Sandbox,
		BaseURL:        url,
		BindingBaseURL: url,
		ClientID:       clientID,
		ClientSecret:   clientSecret,
		MerchantID:     merchantID,
		Signer:         k.merchant(),
		DANAKey:        &k.dana().PublicKey,
		Card: &dana.CardConfig{
			BaseURL:    url,
			MerchantID: cardMerchantID,
			Currency:   cardCurrency,
			Signer:     k.cardMerchant(),
			GatewayKey: &k.cardGateway().PublicKey,
		},
	}
}

// Sign returns the base64 signature of data under the key that [Config] has as
// DANAKey, for messages that you put together yourself.
func Sign(data []byte) string { return sign(processKeys.dana(), data) }

func sign(key *rsa.PrivateKey, data []byte) string {
	digest := sha256.Sum256(data)
	return base64.StdEncoding.EncodeToString(must(rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:])))
}

func signedBy(key *rsa.PrivateKey, data []byte, signature string) bool {
	digest := sha256.Sum256(data)
	raw, err := base64.StdEncoding.DecodeString(signature)
	return err == nil && rsa.VerifyPKCS1v15(&key.PublicKey, crypto.SHA256, digest[:], raw) == nil
}

// must is for what fails only through a mistake in this package or in a test.
func must[T any](v T, err error) T {
	if err != nil {
		panic("danatest: " + err.Error())
	}
	return v
}

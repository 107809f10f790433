package dana

import (
	"crypto"
	"crypto/rsa"
	"testing"
)

// LimitPages lowers the page limit of AllTransactions for one test.
func LimitPages(t *testing.T, limit int) {
	t.Helper()
	was := maxPages
	maxPages = limit
	t.Cleanup(func() { maxPages = was })
}

// ListedCodes returns "Method CODE" for every classified code, with the method
// "Any" for the common ones.
func ListedCodes() (listed []string) {
	for _, e := range []endpoint{
		{name: "Any", codes: commonCodes},
		createSubscription, querySubscription, removeSubscription, queryTransactions, testScheduler,
		createScheduledPayment, queryPayment, cancelPayment, refundPayment, queryRefunds, applyToken, applyOTT,
	} {
		for code := range e.codes {
			listed = append(listed, e.name+" "+code)
		}
	}
	return listed
}

// TrustKey has c take key for both gateways', however small it is.
func TrustKey(c *Client, key *rsa.PublicKey) { c.config.DANAKey, c.config.Card.GatewayKey = key, key }

// SignWith has c sign for both gateways with signer, whatever its key.
func SignWith(c *Client, signer crypto.Signer) {
	c.config.Signer, c.config.Card.Signer = signer, signer
}

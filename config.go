package dana

import (
	"cmp"
	"crypto"
	"crypto/rsa"
	"fmt"
	"log/slog"
	"net/url"
	"slices"
	"strings"

	"github.com/dana/dana/internal/loopback"
)

// Environment selects DANA's hosts. It has no default.
type Environment string

// DANA's environments.
const (
	Sandbox    Environment = "sandbox"
	Production Environment = "production"
)

var hosts = map[Environment]struct{ api, binding string }{
	Sandbox:    {"api.sandbox.dana.id", "m.sandbox.dana.id"},
	Production: {"api.saas.dana.id", "m.dana.id"},
}

// Config is a merchant's credentials. Either gateway may be left out, DANA by
// setting nothing but Card; its methods then return [ErrNotConfigured].
//
// Every base URL must be https, unless its host is loopback or AllowHTTP is set.
type Config struct {
	Environment Environment
	// BaseURL overrides the environment's API host. Each call appends its own path.
	BaseURL string
	// BindingBaseURL overrides the host of the page on which customers bind.
	BindingBaseURL string
	// AllowHTTP lets the base URLs be plain http on any host, as for a simulator in
	// a neighbouring container. Secrets then travel unencrypted, so it needs [Sandbox].
	AllowHTTP bool

	ClientID     string
	ClientSecret Secret
	MerchantID   string
	// Signer is the merchant's RSA key, be it in memory, a KMS or an HSM. It must
	// be safe for concurrent use. A call stops waiting for it when the context ends.
	Signer crypto.Signer `json:"-"`
	// DANAKey is DANA's public key, which is not the one the portal shows you.
	DANAKey *rsa.PublicKey
	// ExtraDANAKeys are trusted beside DANAKey, so that no reply or notification is
	// lost while DANA changes its key.
	ExtraDANAKeys *KeySet

	// Origin, if set, is the ORIGIN header of the binding and checkout calls.
	Origin string
	// NotificationPath is the path at which DANA calls you, which SNAP
	// notifications sign. Set it when a proxy rewrites that path.
	NotificationPath string

	Card *CardConfig
}

// CardConfig is a merchant's account at the card gateway, BBMSL's PayAPI. That
// gateway is not DANA's, and none of DANA's credentials are sent to it. It
// must have your servers' IP addresses on its allow list.
type CardConfig struct {
	BaseURL    string
	MerchantID string
	// Currency is the account's, HKD or USD. A charge carries no currency, so an
	// amount in any other is refused.
	Currency string
	// Signer is the merchant's RSA key for this gateway.
	Signer crypto.Signer `json:"-"`
	// GatewayKey is the gateway's public key. Only callbacks need it.
	GatewayKey *rsa.PublicKey
	// FinalCodes are the response codes that the gateway has told you mean "not
	// charged". It documents none, so any other leaves a charge [Pending].
	FinalCodes []string
}

// Format implements [fmt.Formatter], leaving out secrets and keys.
func (c Config) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{Environment:%s BaseURL:%s ClientID:%s ClientSecret:%v MerchantID:%s Card:%v}",
		c.Environment, c.BaseURL, c.ClientID, c.ClientSecret, c.MerchantID, c.Card)
}

// LogValue implements [slog.LogValuer], leaving out secrets and keys.
func (c Config) LogValue() slog.Value { return printed(c) }

// Format implements [fmt.Formatter], leaving out keys.
func (c CardConfig) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{BaseURL:%s MerchantID:%s Currency:%s FinalCodes:%v}", c.BaseURL, c.MerchantID, c.Currency, c.FinalCodes)
}

// LogValue implements [slog.LogValuer], leaving out keys.
func (c CardConfig) LogValue() slog.Value { return printed(c) }

func (c *Config) hasDANA() bool {
	return c.ClientID != "" || c.ClientSecret != "" || c.MerchantID != "" || c.Signer != nil || c.DANAKey != nil
}

func (c *Config) validate() (p problems) {
	wantsDANA := c.hasDANA() || c.Card == nil
	if _, known := hosts[c.Environment]; !known && (wantsDANA || c.Environment != "") {
		p.add("Environment", "must be dana.Sandbox or dana.Production")
	}
	if wantsDANA {
		p.credential("ClientID", c.ClientID, 36)
		p.credential("ClientSecret", string(c.ClientSecret), 64)
		p.credential("MerchantID", c.MerchantID, maxID)
		own := p.signer("Signer", c.Signer)
		p.gatewayKey("DANAKey", c.DANAKey, own)
		for i, key := range c.ExtraDANAKeys.all() {
			p.gatewayKey(fmt.Sprintf("ExtraDANAKeys[%d]", i), key, own)
		}
	}
	if c.AllowHTTP && c.Environment != Sandbox {
		p.add("AllowHTTP", "needs the sandbox environment")
	}
	p.baseURL("BaseURL", c.BaseURL, c.Environment, c.AllowHTTP)
	p.baseURL("BindingBaseURL", c.BindingBaseURL, c.Environment, c.AllowHTTP)
	if c.Origin != "" {
		p.credential("Origin", c.Origin, unlimited)
	}
	if c.NotificationPath != "" && c.NotificationPath[0] != '/' {
		p.add("NotificationPath", "must start with /")
	}
	if c.Card != nil {
		c.Card.validate(&p, c.AllowHTTP)
	}
	return p
}

func (c *CardConfig) validate(p *problems, allowHTTP bool) {
	p.required("Card.BaseURL", c.BaseURL, unlimited)
	p.baseURL("Card.BaseURL", c.BaseURL, "", allowHTTP)
	p.credential("Card.MerchantID", c.MerchantID, unlimited)
	if c.Currency != "HKD" && c.Currency != "USD" {
		p.add("Card.Currency", "must be HKD or USD")
	}
	own := p.signer("Card.Signer", c.Signer)
	if c.GatewayKey != nil {
		p.gatewayKey("Card.GatewayKey", c.GatewayKey, own)
	}
	if slices.Contains(c.FinalCodes, cardSuccess) || slices.Contains(c.FinalCodes, "") {
		p.add("Card.FinalCodes", "must not hold the success code or an empty one")
	}
}

// baseURL checks an optional base URL. A host of DANA's must be env's, or a
// program that believes it is in the sandbox could move real money.
func (p *problems) baseURL(field, value string, env Environment, allowHTTP bool) {
	u, err := url.Parse(value)
	switch {
	case value == "":
		return
	case err != nil || u.Hostname() == "" || u.User != nil || strings.ContainsAny(value, "?#"):
		p.add(field, "must be an https URL without credentials, query or fragment")
		return
	case u.Scheme != "https" && (u.Scheme != "http" || !allowHTTP && !loopback.Is(u.Hostname())):
		p.add(field, "must be https, unless its host is loopback or AllowHTTP is set")
	}
	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	for other, h := range hosts {
		switch {
		case host != h.api && host != h.binding:
		case other != env:
			p.add(field, "is DANA's %s host, which the rest of the config does not call for", other)
		case allowHTTP && u.Scheme == "http":
			p.add(field, "must be https for a host of DANA's")
		}
	}
}

// resolved returns a copy that has its defaults, and that the caller's later
// changes to its keys or its Card do not reach.
func (c Config) resolved() Config {
	if h, known := hosts[c.Environment]; known {
		c.BaseURL = strings.TrimRight(cmp.Or(c.BaseURL, "https://"+h.api), "/")
		c.BindingBaseURL = strings.TrimRight(cmp.Or(c.BindingBaseURL, "https://"+h.binding), "/")
	}
	extra := slices.Clone(c.ExtraDANAKeys.all())
	c.ExtraDANAKeys = &extra
	if c.Card != nil {
		card := *c.Card
		card.BaseURL = strings.TrimRight(card.BaseURL, "/")
		card.FinalCodes = slices.Clone(card.FinalCodes)
		c.Card = &card
	}
	return c
}

package dana

import (
	"crypto"
	"fmt"
	"strings"

	"github.com/dana/dana/internal/env"
	"github.com/dana/dana/internal/keys"
)

// ConfigFromEnv reads a [Config] from these variables:
//
//	DANA_ENVIRONMENT        sandbox or production, in any letter case
//	DANA_CLIENT_ID
//	DANA_CLIENT_SECRET
//	DANA_MERCHANT_ID
//	DANA_PRIVATE_KEY        the merchant's key
//	DANA_PUBLIC_KEY         DANA's key, or several during a rotation
//	DANA_BASE_URL           optional, as are the next four
//	DANA_BINDING_BASE_URL
//	DANA_ORIGIN
//	DANA_NOTIFICATION_PATH
//	DANA_ALLOW_HTTP         true or false
//
//	DANA_CARD_BASE_URL
//	DANA_CARD_MERCHANT_ID
//	DANA_CARD_CURRENCY
//	DANA_CARD_PRIVATE_KEY   the merchant's key for the card gateway
//	DANA_CARD_PUBLIC_KEY    the card gateway's key; optional
//	DANA_CARD_FINAL_CODES   separated by commas; optional
//
// Either group may be left out. Each key is given inline, or as a file named by
// the same variable with _PATH appended. Several keys are PEM blocks one after
// another, or are separated by commas.
//
// Quotes around a value and a comment after it are taken off. The error names every
// variable that is missing, unreadable or garbled, as by a spreadsheet; [NewClient]
// checks the rest.
func ConfigFromEnv() (Config, error) {
	var common, dana, card env.Group
	config := Config{
		Environment:      Environment(strings.ToLower(common.Optional("DANA_ENVIRONMENT", env.Text))),
		AllowHTTP:        common.Switch("DANA_ALLOW_HTTP"),
		BaseURL:          dana.Optional("DANA_BASE_URL", env.Text),
		BindingBaseURL:   dana.Optional("DANA_BINDING_BASE_URL", env.Text),
		ClientID:         dana.Required("DANA_CLIENT_ID", env.ID),
		ClientSecret:     Secret(dana.Required("DANA_CLIENT_SECRET", env.Secret)),
		MerchantID:       dana.Required("DANA_MERCHANT_ID", env.ID),
		Signer:           envSigner(&dana, "DANA_PRIVATE_KEY"),
		Origin:           dana.Optional("DANA_ORIGIN", env.Text),
		NotificationPath: dana.Optional("DANA_NOTIFICATION_PATH", env.Text),
	}
	if danaKeys := envKey(&dana, "DANA_PUBLIC_KEY", keys.AllPublic, true); len(danaKeys) > 0 {
		if config.DANAKey = danaKeys[0]; len(danaKeys) > 1 {
			extra := KeySet(danaKeys[1:])
			config.ExtraDANAKeys = &extra
		}
	}
	cardConfig := &CardConfig{
		BaseURL:    card.Required("DANA_CARD_BASE_URL", env.Text),
		MerchantID: card.Required("DANA_CARD_MERCHANT_ID", env.ID),
		Currency:   strings.ToUpper(card.Required("DANA_CARD_CURRENCY", env.ID)),
		FinalCodes: card.List("DANA_CARD_FINAL_CODES"),
		GatewayKey: envKey(&card, "DANA_CARD_PUBLIC_KEY", keys.Public, false),
		Signer:     envSigner(&card, "DANA_CARD_PRIVATE_KEY"),
	}

	wantsDANA := dana.Used || !card.Used
	if _, known := hosts[config.Environment]; !known && (wantsDANA || config.Environment != "") && len(common.Problems) == 0 {
		common.Fail("DANA_ENVIRONMENT", "must be sandbox or production, not %.16q", config.Environment)
	}
	p := problems(common.Problems)
	if wantsDANA {
		p = append(p, dana.Problems...)
	}
	if card.Used {
		config.Card, p = cardConfig, append(p, card.Problems...)
	}
	if len(p) > 0 {
		return Config{}, fmt.Errorf("dana: invalid environment: %s", append(p, renamings()...))
	}
	return config, nil
}

// renamings names the variables that are set only as DANA's own clients read them.
// They are not read here, since names as common as ENV may be meant for something else.
func renamings() (p problems) {
	for _, pair := range [][2]string{
		{"DANA_ENV", "DANA_ENVIRONMENT"}, {"ENV", "DANA_ENVIRONMENT"},
		{"X_PARTNER_ID", "DANA_CLIENT_ID"}, {"CLIENT_SECRET", "DANA_CLIENT_SECRET"}, {"MERCHANT_ID", "DANA_MERCHANT_ID"},
		{"PRIVATE_KEY", "DANA_PRIVATE_KEY"}, {"PRIVATE_KEY_PATH", "DANA_PRIVATE_KEY_PATH"}, {"ORIGIN", "DANA_ORIGIN"},
	} {
		theirs, ours := pair[0], pair[1]
		if stem := strings.TrimSuffix(ours, "_PATH"); env.IsSet(theirs) && !env.IsSet(stem) && !env.IsSet(stem+"_PATH") {
			p.add(theirs, "is set, which is called %s here", ours)
		}
	}
	return p
}

func envKey[K any](g *env.Group, name string, parse func([]byte) (K, error), required bool) (key K) {
	data, variable := g.File(name, required)
	if variable == "" {
		return key
	}
	parsed, err := parse(data)
	if err != nil {
		g.Fail(variable, "is unusable: %v", err)
		return key
	}
	return parsed
}

// envSigner returns a nil interface if there is no key.
func envSigner(g *env.Group, name string) crypto.Signer {
	if key := envKey(g, name, keys.Private, true); key != nil {
		return key
	}
	return nil
}

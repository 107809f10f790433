package dana

import (
	"crypto/rsa"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/dana/dana/internal/keys"
)

// ConfigFromEnv reads a [Config] from these variables:
//
//	DANA_ENVIRONMENT        sandbox or production, in any letter case
//	DANA_CLIENT_ID
//	DANA_CLIENT_SECRET
//	DANA_MERCHANT_ID
//	DANA_PRIVATE_KEY        the merchant's key
//	DANA_PUBLIC_KEY         DANA's key
//	DANA_BASE_URL           optional, as are the next three
//	DANA_BINDING_BASE_URL
//	DANA_ORIGIN
//	DANA_NOTIFICATION_PATH
//
//	DANA_CARD_BASE_URL
//	DANA_CARD_MERCHANT_ID
//	DANA_CARD_CURRENCY
//	DANA_CARD_PRIVATE_KEY   the merchant's key for the card gateway
//	DANA_CARD_PUBLIC_KEY    the card gateway's key; optional
//	DANA_CARD_FINAL_CODES   separated by commas; optional
//
// Either group may be left out. Each key is given inline, or as a file named by
// the same variable with _PATH appended. The error names every variable that is
// missing or unreadable; [NewClient] checks the values.
func ConfigFromEnv() (Config, error) {
	var card, dana envGroup
	cardConfig := &CardConfig{
		BaseURL:    card.required("DANA_CARD_BASE_URL"),
		MerchantID: card.required("DANA_CARD_MERCHANT_ID"),
		Currency:   strings.ToUpper(card.required("DANA_CARD_CURRENCY")),
		FinalCodes: strings.Fields(strings.ReplaceAll(card.optional("DANA_CARD_FINAL_CODES"), ",", " ")),
		GatewayKey: envKey(&card, "DANA_CARD_PUBLIC_KEY", keys.Public, false),
	}
	if key := envKey(&card, "DANA_CARD_PRIVATE_KEY", keys.Private, true); key != nil {
		cardConfig.Signer = key
	}
	config := Config{
		Environment:      Environment(strings.ToLower(getenv("DANA_ENVIRONMENT"))),
		BaseURL:          dana.optional("DANA_BASE_URL"),
		BindingBaseURL:   dana.optional("DANA_BINDING_BASE_URL"),
		ClientID:         dana.required("DANA_CLIENT_ID"),
		ClientSecret:     Secret(dana.required("DANA_CLIENT_SECRET")),
		MerchantID:       dana.required("DANA_MERCHANT_ID"),
		DANAKey:          envKey(&dana, "DANA_PUBLIC_KEY", keys.Public, true),
		Origin:           dana.optional("DANA_ORIGIN"),
		NotificationPath: dana.optional("DANA_NOTIFICATION_PATH"),
	}
	if key := envKey(&dana, "DANA_PRIVATE_KEY", keys.Private, true); key != nil {
		config.Signer = key
	}

	var p problems
	wantsDANA := dana.used || !card.used
	if _, known := hosts[config.Environment]; !known && (wantsDANA || config.Environment != "") {
		p.add("DANA_ENVIRONMENT", "must be sandbox or production, not %.16q", config.Environment)
	}
	if wantsDANA {
		p = append(p, dana.problems...)
	}
	if card.used {
		config.Card, p = cardConfig, append(p, card.problems...)
	}
	if len(p) > 0 {
		return Config{}, fmt.Errorf("dana: invalid environment: %s", p)
	}
	return config, nil
}

func getenv(name string) string { return strings.TrimSpace(os.Getenv(name)) }

// envGroup reads one gateway's variables.
type envGroup struct {
	used     bool // at least one is set
	problems problems
}

func (g *envGroup) optional(name string) string {
	value := getenv(name)
	g.used = g.used || value != ""
	return value
}

func (g *envGroup) required(name string) string {
	value := g.optional(name)
	g.problems.required(name, value, unlimited)
	return value
}

func envKey[K *rsa.PrivateKey | *rsa.PublicKey](g *envGroup, name string, parse func([]byte) (K, error), required bool) K {
	data, path := []byte(g.optional(name)), g.optional(name+"_PATH")
	switch {
	case len(data) > 0 && path != "":
		g.problems.add(name, "and %s_PATH are both set; keep one", name)
		return nil
	case path != "":
		name += "_PATH"
		var err error
		if data, err = os.ReadFile(path); err != nil { //nolint:gosec // The operator names the file.
			// The path is left out, since it may be a key in the wrong variable.
			if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
				err = pathErr.Err
			}
			g.problems.add(name, "names no readable file: %v", err)
			return nil
		}
	case len(data) == 0:
		if required {
			g.problems.add(name, "or %s_PATH is required", name)
		}
		return nil
	}
	key, err := parse(data)
	if err != nil {
		g.problems.add(name, "is unusable: %v", err)
		return nil
	}
	return key
}

package check

import (
	"errors"
	"regexp"
	"strings"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/env"
)

// Connect makes a client from the environment, and sends nothing. Its error names
// each variable at fault, with the fix.
func Connect() (dana.Config, *dana.Client, error) {
	config, err := dana.ConfigFromEnv()
	if err != nil {
		return config, nil, byVariable(err.Error())
	}
	client, err := dana.NewClient(config)
	if err != nil {
		return config, nil, byVariable(inVariables(err.Error()))
	}
	return config, client, nil
}

// setting is a variable, the field of [dana.Config] that it fills, and how to get it right.
type setting struct{ variable, field, fix string }

var settings = []setting{
	{"DANA_ENVIRONMENT", "Environment", "Set it to sandbox or production, whichever your credentials are for."},
	{"DANA_CLIENT_ID", "ClientID", "Copy the client id from DANA's portal. It must be for the environment in DANA_ENVIRONMENT."},
	{"DANA_CLIENT_SECRET", "ClientSecret", "Copy the client secret from DANA's portal. In a shell, put it in single quotes."},
	{"DANA_MERCHANT_ID", "MerchantID", "Copy the merchant id from DANA's portal. It is not the client id."},
	{"DANA_PRIVATE_KEY", "Signer", `Use the private half of the key that you entered in DANA's portal. "dana keygen" makes a pair.`},
	{"DANA_PUBLIC_KEY", "DANAKey", "Use DANA's own key for this environment, not yours. DANA prints the sandbox's in its authentication guide, and gives out production's on request."},
	{"DANA_BASE_URL", "BaseURL", "Leave it unset for DANA's own host, or give a scheme and a host that this machine can reach, without the path of a call."},
	{"DANA_BINDING_BASE_URL", "BindingBaseURL", "Leave it unset for DANA's own host, or give a scheme and a host."},
	{"DANA_ALLOW_HTTP", "AllowHTTP", "Leave it unset, unless you use a simulator on another host."},
	{"DANA_ORIGIN", "Origin", "Give your site's origin, or leave it unset."},
	{"DANA_NOTIFICATION_PATH", "NotificationPath", "Give the path of your notification URL, such as /dana, or leave it unset."},
	{"DANA_CARD_BASE_URL", "Card.BaseURL", "Give the card gateway's https URL, and have this machine's IP address put on its allow list."},
	{"DANA_CARD_MERCHANT_ID", "Card.MerchantID", "Copy the merchant id from the card gateway's portal."},
	{"DANA_CARD_CURRENCY", "Card.Currency", "Give your card account's currency, HKD or USD."},
	{"DANA_CARD_PRIVATE_KEY", "Card.Signer", "Use the private half of the key that you gave the card gateway."},
	{"DANA_CARD_PUBLIC_KEY", "Card.GatewayKey", "Use the card gateway's own key, not yours."},
	{"DANA_CARD_FINAL_CODES", "Card.FinalCodes", `List only the codes that the card gateway says mean "not charged", or leave it unset.`},
}

// misconfiguration is a problem with one variable.
type misconfiguration struct {
	variable string
	problem  string // a sentence whose subject is the variable
}

// blame names the variable from which the value came, which for a key may be its file's.
func blame(variable, problem string) misconfiguration {
	if env.IsSet(variable+"_PATH") && !env.IsSet(variable) {
		variable += "_PATH"
	}
	return misconfiguration{variable, problem}
}

func (m misconfiguration) Error() string {
	fix := "Rename it." // it is a variable of DANA's own clients
	for _, s := range settings {
		if m.variable == s.variable || m.variable == s.variable+"_PATH" {
			fix = s.fix
		}
	}
	if strings.HasPrefix(m.problem, "names no readable file") {
		fix = "Check the path and the file's permissions. A relative path starts from the current directory."
	}
	return m.variable + " " + m.problem + ".\n  Fix: " + fix
}

var fieldName = regexp.MustCompile(`\b(Card\.)?[A-Z]\w+(\[\d+\])?`)

// inVariables puts variables for the fields of [dana.Config] in an error's text.
func inVariables(text string) string {
	return fieldName.ReplaceAllStringFunc(text, func(word string) string {
		if strings.HasPrefix(word, "ExtraDANAKeys") {
			word = "DANAKey"
		}
		for _, s := range settings {
			if s.field == word {
				return blame(s.variable, "").variable
			}
		}
		return word
	})
}

// problemStart is where a configuration error turns to its next variable.
var problemStart = regexp.MustCompile(`(?:^dana: invalid \w+:|;) ([A-Z][A-Z_]+) `)

// byVariable splits the text of a configuration error.
func byVariable(text string) error {
	starts, problems := problemStart.FindAllStringSubmatch(text, -1), problemStart.Split(text, -1)
	if problems[0] != "" {
		return errors.New(text)
	}
	var all []error
	for i, start := range starts {
		all = append(all, misconfiguration{start[1], problems[i+1]})
	}
	return errors.Join(all...)
}

package check

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"

	"github.com/dana/dana"
)

// Unproven is a doubt that no harmless call can settle. It is no failure.
type Unproven string

func (u Unproven) Error() string { return string(u) }

// Credentials tries a config against its gateways, and moves no money. It calls report
// with each subject that it has tried, and with nil, an [Unproven] or the fault and its fix.
func Credentials(ctx context.Context, config dana.Config, client *dana.Client, report func(subject string, err error)) {
	if config.ClientID != "" {
		place := string(config.Environment)
		if config.BaseURL != "" {
			place += " at " + config.BaseURL
		}
		err := diagnosePing(client.Ping(ctx))
		report("The host, client id, secret and both keys, in "+place, err)
		if err == nil {
			report("The merchant id", proveMerchantID(ctx, config, client))
		}
	}
	if config.Card != nil {
		report("The card gateway", reachCardGateway(ctx, client))
	}
}

// refusalBlames maps the gateway's refusals to the variable at fault.
var refusalBlames = map[string]string{
	"UNKNOWN_CLIENT":    "DANA_CLIENT_ID",
	"OAUTH_FAILED":      "DANA_CLIENT_SECRET",
	"INVALID_SIGNATURE": "DANA_PRIVATE_KEY",
	"KEY_NO_FOUND":      "DANA_PRIVATE_KEY",
}

// diagnosePing turns an error of Ping into the variable at fault. It goes by a
// refusal's code even if that is unsigned, as gateways' errors often are.
func diagnosePing(err error) error {
	e, detail := sdkError(err), detailOf(err)
	switch variable := refusalBlames[e.Code]; {
	case err == nil:
		return nil
	case variable != "":
		return blame(variable, "was refused: "+detail)
	case errors.Is(err, dana.ErrUnverified) && strings.Contains(err.Error(), "DANAKey"):
		return blame("DANA_PUBLIC_KEY", "does not verify the gateway's reply")
	case e.Code == "":
		return blame("DANA_BASE_URL", "(or, if that is unset, the host for DANA_ENVIRONMENT) gave no usable answer: "+detail)
	case e.Disposition == dana.Retry:
		return fmt.Errorf("DANA has a passing fault, and no variable is to blame: %s.\n  Fix: Try again later", detail)
	}
	return fmt.Errorf("DANA_CLIENT_ID may not be allowed to use subscriptions: %s.\n  Fix: Ask DANA to enable them for this client id", detail)
}

// detailOf returns what happened to a call, without the SDK's advice to a program.
func detailOf(err error) string {
	if err == nil {
		return ""
	}
	text := strings.TrimPrefix(err.Error(), "dana: "+sdkError(err).Op+": ")
	if advice := strings.LastIndex(text, " ["); advice > 0 {
		text = text[:advice]
	}
	return inVariables(text)
}

// merchantProbes ask about an order, under the client's merchant id.
var merchantProbes = []func(ctx context.Context, client *dana.Client, orderID string) error{
	func(ctx context.Context, client *dana.Client, orderID string) error {
		_, err := client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: orderID})
		return err
	},
	func(ctx context.Context, client *dana.Client, orderID string) error {
		_, err := client.QueryRefunds(ctx, dana.QueryRefundsRequest{MerchantTransID: orderID})
		return err
	},
}

// proveMerchantID asks about an order that does not exist. "No such order" proves
// the id only if an id of zeros, which is nobody's, is turned away.
func proveMerchantID(ctx context.Context, config dana.Config, client *dana.Client) error {
	config.MerchantID = strings.Repeat("0", len(config.MerchantID))
	nobody, err := dana.NewClient(config)
	if err != nil {
		return err
	}
	orderID := "doctor-" + rand.Text()
	lookedUp := func(err error) bool { return err == nil || errors.Is(err, dana.ErrOrderNotExists) }
	var doubt, refusal error
	for _, probe := range merchantProbes {
		switch err := probe(ctx, client, orderID); {
		case lookedUp(err):
			if control := probe(ctx, nobody, orderID); isRefusal(control) && !lookedUp(control) {
				return nil
			}
			doubt = Unproven(`DANA takes DANA_MERCHANT_ID, but was not seen to refuse a wrong one. "dana check" proves it with a charge.`)
		case errors.Is(err, dana.ErrAccessDenied):
			refusal = cmp.Or(refusal, error(blame("DANA_MERCHANT_ID", "is not this client's, or DANA has not enabled its payment queries: "+detailOf(err))))
		case isRefusal(err):
			refusal = blame("DANA_MERCHANT_ID", "was refused: "+detailOf(err))
		default:
			return fmt.Errorf("DANA_MERCHANT_ID could not be tried: %s.\n  Fix: Try again later", detailOf(err))
		}
	}
	return cmp.Or(doubt, refusal)
}

// reachCardGateway can prove only the host, since the gateway documents no failure code.
func reachCardGateway(ctx context.Context, client *dana.Client) error {
	_, err := client.QueryCardOrder(ctx, dana.QueryCardOrderRequest{MerchantReference: "doctor-" + rand.Text()})
	if e := sdkError(err); err != nil && (e.Code == "" || e.HTTPStatus >= 500) {
		return blame("DANA_CARD_BASE_URL", "gave no usable answer: "+detailOf(err))
	}
	return Unproven(`It answers, but only a charge proves its merchant id and key. "dana check --card-user" makes one.`)
}

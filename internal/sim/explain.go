package sim

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"math/big"
	"net/http"
	"strings"
	"time"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

const deadToken = "The access token is missing, unknown, revoked or another customer's. Tokens do not outlive a restart or a reset."

// reasons says what makes the simulator answer with each code.
var reasons = map[string]string{
	"MSG_PARSE_ERROR":                 `The body is not JSON of the form {"request":{"head":{…},"body":{…}},"signature":"…"}.`,
	"UNKNOWN_CLIENT":                  "head.clientId is not the DANA_CLIENT_ID of the credentials file.",
	"OAUTH_FAILED":                    deadToken,
	"USER_NOT_EXIST":                  deadToken,
	"4010902":                         deadToken,
	"4014902":                         deadToken,
	"4017400":                         "The auth code or refresh token is unknown, used or expired.",
	"TRX_ID_EMPTY":                    "The charge has no transactionId. Send the one from the cycle's reminder.",
	"INVALID_USER_INFO":               "The access token belongs to another customer than the subscription does.",
	"SUBSCRIPTION_NOT_EXIST":          "No subscription has this id, or it has ended. Subscriptions do not outlive a restart or a reset.",
	"SUBSCRIPTION_PAYMENT_NOT_READY":  "The customer has not finished checkout.",
	"SUBSCRIPTION_SCHEDULE_NOT_EXIST": "The subscription has no cycle with this transactionId, or its amount is static and DANA deducts it.",
	"INVALID_SUBSCRIPTION_SCHEDULE":   "A later cycle has opened, or this is the repeat of a paid order and idempotency is checked last.",
	"INVALID_SUBSCRIPTION_AMOUNT":     "The amount is outside the subscription's lowest and highest price.",
	"REPEAT_REQ_INCONSISTENT":         "An earlier order has this merchantTransId, with another amount, product code or customer.",
	"BALANCE_NOT_ENOUGH":              "The wallet held less than the amount when this order was first sent.",
	"ORDER_NOT_EXISTS":                "No order has this id, or a quirk hides it.",
	"ORDER_IS_CLOSED":                 "The order was closed or cancelled.",
	"ORDER_HAS_BEEN_REFUNDED":         "The order has a refund, so it cannot be cancelled.",
	"ACCESS_DENIED":                   "A quirk refuses this call.",
	"PARAM_ILLEGAL":                   "No order has this id, and a quirk keeps the query from saying so.",
	"DECLINED":                        "This is the card that is always declined.",
}

// memberReasons are for members that can be well formed and still refused.
var memberReasons = map[[2]string]string{
	{danatest.PathTestScheduler, "subscriptionId"}:     "subscriptionId names no active subscription with a cycle to come.",
	{danatest.PathRefundPayment, "acquirementId"}:      "acquirementId names no paid order.",
	{danatest.PathRefundPayment, "refundAmount"}:       "refundAmount is more than what is left of the order.",
	{danatest.PathRefundPayment, "requestId"}:          "requestId is missing, too long, or was used for another order or amount.",
	{danatest.PathQueryCardOrder, "merchantReference"}: "No card order has this merchantReference or orderId.",
}

func explainRefusal(c simhook.Call) string {
	switch {
	case c.Code == "":
		return ""
	case c.BadSignature != nil:
		return explainSignature(c)
	case c.Code == "NO_INTERFACE_DEF":
		return "This path takes " + c.Member + "."
	case c.Member == "head.clientSecret", strings.HasPrefix(c.Code, "401") && strings.HasPrefix(c.Member, "X-"):
		return c.Member + " is not the one in the credentials file."
	case c.Member == "X-TIMESTAMP" || c.Member == "head.reqTime":
		return c.Member + " must be in Jakarta time, such as 2030-01-31T09:00:00+07:00."
	case c.Member == "" || c.Code == "4017400":
		return reasons[c.Code]
	}
	return cmp.Or(memberReasons[[2]string{c.Path, c.Member}], c.Member+" is missing, or its type, length or value is not one that the gateway takes.")
}

// explainSignature tells the two common mistakes apart: the wrong key, and the
// wrong bytes. Under the right key, a signature opens to the digest that was signed.
func explainSignature(c simhook.Call) string {
	s, variable := c.BadSignature, "DANA_PRIVATE_KEY"
	place, covers := `the member "signature" beside "request", not inside it`, `the bytes of "request" exactly as sent, braces included`
	switch c.Path {
	case danatest.PathApplyToken:
		place, covers = "the header X-SIGNATURE", "the client id and X-TIMESTAMP, joined by |"
	case danatest.PathApplyOTT, danatest.PathUnbind:
		place, covers = "the header X-SIGNATURE", "the method, the path, the minified body's SHA-256 and X-TIMESTAMP, joined by colons"
	case danatest.PathTokenizationRecurring, danatest.PathQueryCardOrder:
		variable, covers = "DANA_CARD_PRIVATE_KEY", `the text inside the string "request", before it is escaped`
	}
	raw, err := base64.StdEncoding.DecodeString(s.Value)
	switch {
	case s.Value == "":
		return "The request has no signature. It belongs in " + place + "."
	case err != nil:
		return "The signature is not standard base64 with padding."
	case len(raw) == s.Key.Size():
		opened := new(big.Int).Exp(new(big.Int).SetBytes(raw), big.NewInt(int64(s.Key.E)), s.Key.N).FillBytes(raw)
		if head, digest := opened[:len(opened)-sha256.Size], opened[len(opened)-sha256.Size:]; bytes.HasSuffix(head, sha256Info) {
			return fmt.Sprintf("The key is right, but it signed other bytes, whose SHA-256 is %x. Sign %s.", digest, covers)
		}
	}
	return "The signature was not made with " + variable + " of the credentials file, or not with RSA PKCS #1 v1.5 and SHA-256."
}

// sha256Info comes before a SHA-256 digest in a signature (RFC 8017, section 9.2).
var sha256Info = []byte("\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20")

func explainFault(c simhook.Call) string {
	f, did := c.Fault, ""
	switch {
	case f.Drop:
		did = "A fault closed the connection without a reply"
	case f.HTTPStatus != 0:
		did = fmt.Sprintf("A fault answered HTTP %d %s", f.HTTPStatus, http.StatusText(f.HTTPStatus))
	case f.Code != "":
		did = "A fault answered " + f.Code
	case f.DelayMS != 0:
		return fmt.Sprintf("A fault held the reply back for %v.", time.Duration(f.DelayMS)*time.Millisecond)
	default:
		return ""
	}
	switch {
	case c.Code != "":
		return did + "."
	case f.Commit:
		return did + ", after the request was carried out."
	}
	return did + ", and the request had no effect."
}

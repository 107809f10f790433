package check

import (
	"bytes"
	"encoding/json"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/dana/dana"
)

// shape is a message with its values taken out, which leaves names, types and formats.
type shape struct {
	Of string `json:"of"`
	// Signed says that DANA's signature on the message was verified.
	Signed bool `json:"signed"`
	Body   any  `json:"body"`
}

// shapesOf describes the messages of which DANA documents least.
func shapesOf(o *observations) (shapes []shape) {
	add := func(of string, r dana.Result) {
		body, ok := decodeJSON(r.Raw)
		if !ok {
			return
		}
		s := shape{of, r.Verified, blank("", body)}
		if !slices.ContainsFunc(shapes, func(earlier shape) bool { return reflect.DeepEqual(earlier, s) }) {
			shapes = append(shapes, s)
		}
	}
	add("QuerySubscription", o.details.result())
	add("CreateScheduledPayment", o.charge.reply.result())
	add("CreateScheduledPayment, repeated", o.charge.repeat.result())
	add("CreateScheduledPayment, above the balance", o.overdraft.reply.result())
	add("QueryPayment", o.charge.atLast.query.result())
	add("QueryPayment, after a decline", o.overdraft.atLast.query.result())
	add("QueryPayment, for an unknown order", o.unknownOrder.result())
	add("QueryTransactions", o.historyPage.result())
	add("RefundPayment", o.refund.result())
	add("RefundPayment, repeated", o.refundRepeat.result())
	add("QueryRefunds", o.refunds.result())
	add("CancelPayment", o.cancellation.result())
	add("RemoveSubscription", o.removal.result())
	add("QuerySubscription, after the removal", o.afterRemoval.result())
	add("TokenizationRecurring", o.cardCharge.result())
	for _, notice := range o.notices.bodies {
		add(notice.kind, dana.Result{Raw: notice.body, Verified: true})
	}
	return shapes
}

func decodeJSON(data []byte) (value any, ok bool) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	ok = json.Valid(data) && decoder.Decode(&value) == nil
	return value, ok
}

var (
	// publicMember names the members whose values are the protocol's own words.
	publicMember = regexp.MustCompile(`^(result(Status|Code|CodeId)|responseCode|function|version|currency|status|[a-z]\w*Status)$`)
	publicValue  = regexp.MustCompile(`^([A-Z_]{1,40}|[\d.]{1,8}|dana(\.[a-zA-Z]+)+)$`)
	// plainName tells a member's name from data that is used as one.
	plainName   = regexp.MustCompile(`^[A-Za-z_]{1,40}\d{0,2}$`)
	numberOrDay = regexp.MustCompile(`^\d[\d.,:+\-/ TZE]*$`)
	anyDigit    = regexp.MustCompile(`\d`)
)

// blank takes the values out of a member. Digits become nines, and other text "text".
func blank(name string, value any) any {
	switch v := value.(type) {
	case map[string]any:
		members := make(map[string]any, len(v))
		for name, member := range v {
			if !plainName.MatchString(name) {
				name = "(name)"
			}
			members[name] = blank(name, member)
		}
		return members
	case []any:
		kinds := []any{}
		for _, element := range v {
			kind := blank(name, element)
			if !slices.ContainsFunc(kinds, func(earlier any) bool { return reflect.DeepEqual(earlier, kind) }) {
				kinds = append(kinds, kind)
			}
		}
		return kinds
	case json.Number:
		return json.Number(anyDigit.ReplaceAllString(v.String(), "9"))
	case string:
		return blankText(name, v)
	}
	return value
}

func blankText(name, text string) any {
	switch inner, isJSON := decodeJSON([]byte(text)); {
	case text == "", text == "true", text == "false", publicMember.MatchString(name) && publicValue.MatchString(text):
		return text
	case numberOrDay.MatchString(text):
		return anyDigit.ReplaceAllString(text, "9")
	case isJSON && strings.ContainsAny(text[:1], "{["):
		return map[string]any{"(JSON in a string)": blank(name, inner)}
	}
	return "text"
}

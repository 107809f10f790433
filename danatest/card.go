package danatest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/dana/dana"
)

// DeclinedCard is the TokenID of a card that the simulator always declines. It
// charges any other.
const DeclinedCard = 402

// cardRefusal is plainly no real code, since the gateway documents no failure.
const cardRefusal = "SIMULATED_REFUSAL"

// cardAPI is the card gateway.
type cardAPI struct{}

func (cardAPI) read(keys *keyring, r *http.Request, raw []byte) (*request, string) {
	outer := decode(raw)
	inner := []byte(lookup[string](outer, "request"))
	req := &request{keys: keys, path: r.URL.Path, body: decode(inner)}
	req.check("Content-Type", strings.HasPrefix(r.Header.Get("Content-Type"), "application/json"))
	req.check("request", req.body != nil)
	req.check("signature", req.verify(keys.cardMerchant(), inner, lookup[string](outer, "signature")))
	if req.fixed("merchantId", cardMerchantID); req.bad != "" {
		return req, cardRefusal
	}
	return req, ""
}

func (cardAPI) succeed(_ *request, members object) reply {
	body := object{"responseCode": "0000", "message": "Success"}
	maps.Copy(body, members)
	return reply{http.StatusOK, encode(body)}
}

func (cardAPI) resultMembers(r dana.Result) object {
	return object{"responseCode": r.Code, "message": r.Message}
}

func (c cardAPI) fail(req *request, code string) reply {
	if code == "DECLINED" {
		return c.succeed(req, requestedCardOrder(req, false).charge())
	}
	return reply{http.StatusOK, encode(object{"responseCode": code, "message": strings.TrimSpace("refused " + req.bad)})}
}

type cardOrder struct {
	id        int64
	reference string
	amount    json.Number
	currency  string
	paid      bool
	created   time.Time
}

func requestedCardOrder(req *request, paid bool) *cardOrder {
	id, _ := lookup[json.Number](req.body, "orderId").Int64()
	return &cardOrder{
		id:        cmp.Or(id, 1),
		reference: lookup[string](req.body, "merchantReference"),
		amount:    cmp.Or(lookup[json.Number](req.body, "amount"), "0"),
		currency:  cardCurrency,
		paid:      paid,
		created:   now(),
	}
}

// members returns the order, which a declined payment leaves open.
func (o *cardOrder) members() object {
	status, when := "OPEN", o.created.UTC().Format("2006-01-02T15:04:05.000-07:00")
	if o.paid {
		status = "SUCCESS"
	}
	return object{
		"id": o.id, "merchantId": json.Number(cardMerchantID), "merchantReference": o.reference,
		"currency": o.currency, "amount": o.amount, "netAmount": o.amount, "cardType": "VISA",
		"createTime": when, "updateTime": when, "status": status, "recurring": true,
	}
}

const maskedPAN = "411111XXXXXX1111"

func (o *cardOrder) charge() object {
	status := "DECLINED"
	if o.paid {
		status = "SUCCESS"
	}
	return object{"order": o.members(), "transaction": object{
		"id": o.id, "merchantId": json.Number(cardMerchantID), "type": "SALE", "amount": o.amount,
		"currency": o.currency, "status": status, "maskedPan": maskedPAN, "stan": strconv.FormatInt(o.id, 10),
	}}
}

func (s *Server) chargeCard(req *request) (object, string) {
	req.required("userId", unlimited)
	req.required("reason", unlimited)
	req.required("merchantReference", 64)
	if req.has("parentOrderId") {
		req.positive("parentOrderId", true)
	}
	req.check("callbackUrl", !req.has("callbackUrl") || lookup[object](req.body, "callbackUrl") != nil)
	o := requestedCardOrder(req, req.positive("tokenId", true) != DeclinedCard)
	amount, err := dana.ParseMoney(o.amount.String(), cardCurrency)
	if req.check("amount", err == nil && amount.Minor > 0 && amount.Minor <= 999999999); req.bad != "" {
		return nil, cardRefusal
	}
	if s.has(QuirkCardInCents) {
		amount.Minor /= 100
		o.amount = json.Number(amount.Decimal())
	}
	if s.has(QuirkCardInOtherCurrency) {
		o.currency, amount.Currency = "HKD", "HKD"
	}
	s.cardOrders = append(s.cardOrders, o)
	o.id = s.cardIDBase + int64(len(s.cardOrders))
	if o.paid {
		s.enter(Entry{Kind: EntryCardCharge, MerchantTransID: o.reference, Amount: amount})
	}
	if url := lookup[string](req.body, "callbackUrl.notify"); url != "" {
		s.deliverSoon(s.record(NoticeCard, topic{merchantTransID: o.reference}, url, cardNotice{o}))
	}
	return o.charge(), ""
}

func (s *Server) queryCardOrder(req *request) (object, string) {
	for _, o := range slices.Backward(s.cardOrders) {
		if o.reference == lookup[string](req.body, "merchantReference") || strconv.FormatInt(o.id, 10) == lookup[json.Number](req.body, "orderId").String() {
			return object{"order": o.members()}, ""
		}
	}
	req.check("merchantReference", false)
	return nil, cardRefusal
}

// cardNotice is the card gateway's callback.
type cardNotice struct{ order *cardOrder }

func (c cardNotice) render(keys *keyring, _ string) ([]byte, http.Header) {
	order := c.order.members()
	body := object{
		"orderId": order["id"], "merchantReference": order["merchantReference"], "status": order["status"], "amount": order["amount"],
		"cardType": order["cardType"], "maskedPan": maskedPAN, "updateTime": order["updateTime"],
	}
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(body)) {
		pairs = append(pairs, fmt.Sprint(name, "=", body[name]))
	}
	body["signature"] = sign(keys.cardGateway(), []byte(strings.Join(pairs, "&")))
	return encode(body), nil
}

func (cardNotice) acknowledged(_ *keyring, _, answer []byte) bool { return string(answer) == "OK" }

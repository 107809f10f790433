package danatest

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"maps"
	"net/http"

	"github.com/dana/dana"
)

const (
	functionReminder = "dana.recurring.subscription.ipg.init"
	functionFinish   = "dana.acquiring.order.finishNotify"
	functionUnbind   = "dana.oauth.unbind.notify"
)

// message is a notification in one of the gateways' forms.
type message interface {
	// render signs it afresh, for a merchant who listens at path.
	render(keys *keyring, path string) ([]byte, http.Header)
	// acknowledged reports whether answer, which came with status 200, confirms sent.
	acknowledged(keys *keyring, sent, answer []byte) bool
}

// NewNotification returns a request as DANA would send it to the merchant in
// [Config], for testing a handler without a [Server]. body is the JSON of the
// message's body. Like httptest.NewRequest, it panics if url is malformed.
func NewNotification(url, function, body string) *http.Request {
	return must(newRequest(context.Background(), processKeys, url, openAPINotice{function, json.RawMessage(body)}))
}

// NewReminder is [NewNotification] for a reminder.
func NewReminder(url string, r dana.Reminder) *http.Request {
	return must(newRequest(context.Background(), processKeys, url, reminderNotice(r)))
}

// NewPaymentNotice is [NewNotification] for a payment notice. An empty Status
// stands for paid.
func NewPaymentNotice(url string, p dana.PaymentNotice) *http.Request {
	p.Status = cmp.Or(p.Status, dana.PaymentSuccess)
	return must(newRequest(context.Background(), processKeys, url, paymentNotice(p, false)))
}

func newRequest(ctx context.Context, keys *keyring, url string, m message) (*http.Request, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, url, http.NoBody)
	if err != nil {
		return nil, err
	}
	body, header := m.render(keys, cmp.Or(req.URL.EscapedPath(), "/"))
	req.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
	req.Body, req.ContentLength = must(req.GetBody()), int64(len(body))
	maps.Copy(req.Header, header)
	req.Header.Set("Content-Type", "application/json")
	return req, nil
}

type openAPINotice struct {
	function string
	body     any
}

func (n openAPINotice) render(keys *keyring, _ string) ([]byte, http.Header) {
	return keys.seal("request", object{
		"version": "2.0", "function": n.function, "clientId": clientID, "clientSecret": clientSecret,
		"reqTime": stamp(now()), "reqMsgId": rand.Text(),
	}, encode(n.body)), nil
}

func (openAPINotice) acknowledged(keys *keyring, sent, answer []byte) bool {
	payload, signature := open(answer, "response")
	ack, signed := decode(payload), signedBy(keys.merchant(), payload, signature)
	sentHead := lookup[object](decode(sent), "request.head")
	for _, name := range []string{"version", "function", "clientId", "reqMsgId"} {
		if lookup[string](ack, "head."+name) != lookup[string](sentHead, name) {
			return false
		}
	}
	return signed && isStamp(lookup[string](ack, "head.respTime")) &&
		lookup[string](ack, "body.resultInfo.resultStatus") == "S" && lookup[string](ack, "body.resultInfo.resultCode") == "SUCCESS"
}

type snapNotice struct{ body object }

func (n snapNotice) render(keys *keyring, path string) ([]byte, http.Header) {
	body, timestamp, header := encode(n.body), stamp(now()), make(http.Header)
	header.Set("X-TIMESTAMP", timestamp)
	header.Set("X-PARTNER-ID", clientID)
	header.Set("X-EXTERNAL-ID", rand.Text())
	header.Set("CHANNEL-ID", "95221")
	header.Set("X-SIGNATURE", sign(keys.dana(), snapText(path, body, timestamp)))
	return body, header
}

func (snapNotice) acknowledged(_ *keyring, _, answer []byte) bool {
	return lookup[string](decode(answer), "responseCode") == "2005600"
}

func reminderNotice(r dana.Reminder) message {
	return openAPINotice{functionReminder, object{
		"subscriptionId": r.SubscriptionID, "transactionId": r.TransactionID, "scheduleTime": stamp(cmp.Or(r.ScheduleTime, now())),
		"merchantId": cmp.Or(r.MerchantID, merchantID), "productName": r.ProductName, "publicId": r.PublicID,
	}}
}

func paymentNotice(p dana.PaymentNotice, snap bool) message {
	body := object{
		"merchantId":   cmp.Or(p.MerchantID, merchantID),
		"createdTime":  stamp(cmp.Or(p.CreatedTime, now())),
		"finishedTime": stamp(cmp.Or(p.FinishedTime, now())),
	}
	if !snap {
		maps.Copy(body, object{
			"merchantTransId": p.MerchantTransID, "acquirementId": p.AcquirementID, "subscriptionId": p.SubscriptionID,
			"orderAmount": valueOf(p.Amount), "acquirementStatus": p.Status, "extendInfo": string(p.ExtendInfo),
		})
		return openAPINotice{functionFinish, body}
	}
	maps.Copy(body, object{
		"originalPartnerReferenceNo": p.MerchantTransID, "originalReferenceNo": p.AcquirementID,
		"amount":                  object{"value": p.Amount.Decimal(), "currency": p.Amount.Currency},
		"latestTransactionStatus": map[dana.PaymentStatus]string{dana.PaymentSuccess: "00", dana.PaymentClosed: "05"}[p.Status],
		"transactionStatusDesc":   p.Status,
		"additionalInfo":          object{},
	})
	return snapNotice{body}
}

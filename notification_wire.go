package dana

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/redact"
)

// SNAPHeaders is what verifies a notification in the SNAP form. The Open API form
// needs none of it, but you cannot know which will come, so always fill it in.
type SNAPHeaders struct {
	// Path is the request's, with its query if it has one. [Config].NotificationPath
	// takes the path's place if set.
	Path string
	// Signature and Timestamp are the X-SIGNATURE and X-TIMESTAMP headers.
	Signature string
	Timestamp string
}

// ParseNotification verifies and reads a notification, for frameworks without
// net/http. body must be the bytes as they came, at most 1 MiB.
//
// The error matches [ErrUnverified] if DANA did not sign it, or signed it for
// someone else. Answer any error with a plain 4xx, and otherwise with
// [Client.Acknowledge].
func (c *Client) ParseNotification(body []byte, snap SNAPHeaders) (*Notification, error) {
	n, err := c.parseNotification(body, snap)
	if err != nil {
		return nil, c.inboundError("notification", err)
	}
	return n, nil
}

func (c *Client) parseNotification(body []byte, snap SNAPHeaders) (*Notification, error) {
	if err := (danaGateway{}).ready(&c.config); err != nil {
		return nil, err
	}
	var env envelope.Envelope
	if err := decodeInbound(body, &env); err != nil {
		return nil, err
	}
	if env.Request == nil {
		return c.parseSNAPNotification(body, snap)
	}

	msg, err := envelope.Open(env.Request)
	switch {
	case !c.config.signedByDANA(env.Request, string(env.Signature)):
		return nil, errBadSignature
	case err != nil:
		return nil, err
	case string(msg.Head.ClientID) != c.config.ClientID:
		return nil, fmt.Errorf("%w: it is for another client", ErrUnverified)
	}
	n := &Notification{
		Function:  string(msg.Head.Function),
		Raw:       Raw(msg.Body),
		version:   string(msg.Head.Version),
		requestID: string(msg.Head.ReqMsgID),
	}
	masked := redact.JSON(msg.Body, c.config.ClientSecret)
	switch n.Function {
	case "dana.recurring.subscription.ipg.init":
		err = n.readReminder(masked)
	case "dana.acquiring.order.finishNotify":
		err = n.readFinish(masked)
	case "dana.oauth.unbind.notify":
		err = n.readUnbind(msg.Body)
	}
	return n, err
}

var errBadSignature = fmt.Errorf("%w: its signature is missing or does not match DANAKey", ErrUnverified)

func (n *Notification) readReminder(body []byte) error {
	var w struct {
		SubscriptionID, TransactionID, MerchantID, ProductName, PublicID loose.String
		ScheduleTime                                                     loose.Time
	}
	if err := json.Unmarshal(body, &w); err != nil {
		return err
	}
	if w.SubscriptionID == "" || w.TransactionID == "" {
		return errors.New("the reminder lacks its subscriptionId or transactionId")
	}
	n.Reminder = &Reminder{
		SubscriptionID: string(w.SubscriptionID),
		TransactionID:  string(w.TransactionID),
		ScheduleTime:   w.ScheduleTime.Time,
		MerchantID:     string(w.MerchantID),
		ProductName:    string(w.ProductName),
		PublicID:       string(w.PublicID),
	}
	return nil
}

func (n *Notification) readFinish(body []byte) error {
	var w struct {
		AcquirementID, MerchantTransID, MerchantID, SubscriptionID, AcquirementStatus, ExtendInfo loose.String
		OrderAmount                                                                               openAPIMoney
		CreatedTime, FinishedTime                                                                 loose.Time
	}
	if err := json.Unmarshal(body, &w); err != nil {
		return err
	}
	return n.setPayment(&PaymentNotice{
		MerchantTransID: string(w.MerchantTransID),
		AcquirementID:   string(w.AcquirementID),
		SubscriptionID:  string(w.SubscriptionID),
		MerchantID:      string(w.MerchantID),
		Amount:          w.OrderAmount.Money,
		Status:          PaymentStatus(w.AcquirementStatus),
		CreatedTime:     w.CreatedTime.Time,
		FinishedTime:    w.FinishedTime.Time,
		ExtendInfo:      Raw(w.ExtendInfo),
	})
}

// setPayment leaves a notice of any status but the two known ones without an event.
func (n *Notification) setPayment(p *PaymentNotice) error {
	n.orderID = cmp.Or(p.MerchantTransID, p.AcquirementID)
	switch {
	case p.Status != PaymentSuccess && p.Status != PaymentClosed:
	case p.MerchantTransID == "" && p.AcquirementID == "":
		return errors.New("the payment notice names no order")
	case p.Status == PaymentSuccess:
		n.Paid = p
	default:
		n.Closed = p
	}
	return nil
}

func (n *Notification) readUnbind(body []byte) error {
	var w struct {
		UnbindAccessToken loose.Nested[[]loose.String]
		UnbindTime        loose.Time
	}
	if err := json.Unmarshal(body, &w); err != nil {
		// The decoder's own error may quote a token.
		return errors.New("unbindAccessToken is not a list of tokens")
	}
	n.Unbound = &UnbindNotice{UnbindTime: w.UnbindTime.Time}
	for _, token := range w.UnbindAccessToken.V {
		if token != "" {
			n.Unbound.AccessTokens = append(n.Unbound.AccessTokens, Secret(token))
		}
	}
	return nil
}

var snapStatuses = map[loose.String]PaymentStatus{"00": PaymentSuccess, "05": PaymentClosed}

func (c *Client) verifySNAP(body []byte, snap SNAPHeaders) error {
	if snap.Signature == "" {
		return errBadSignature
	}
	calledPath, calledQuery, _ := strings.Cut(snap.Path, "?")
	path, query, _ := strings.Cut(cmp.Or(c.config.NotificationPath, calledPath), "?")
	for _, text := range envelope.SNAPTexts(path, cmp.Or(query, calledQuery), body, snap.Timestamp) {
		if c.config.signedByDANA(text, snap.Signature) {
			return nil
		}
	}
	return fmt.Errorf("%w for the path %q; if a proxy rewrites it, set Config.NotificationPath", errBadSignature, path)
}

func (c *Client) parseSNAPNotification(body []byte, snap SNAPHeaders) (*Notification, error) {
	if err := c.verifySNAP(body, snap); err != nil {
		return nil, err
	}
	body = envelope.TrimBOM(body)
	var w struct {
		OriginalPartnerReferenceNo, OriginalReferenceNo, MerchantID, LatestTransactionStatus, AdditionalInfo loose.String
		CreatedTime, FinishedTime                                                                            loose.Time
		Amount                                                                                               loose.Nested[struct {
			Value    loose.MajorUnits
			Currency loose.String
		}]
	}
	if err := json.Unmarshal(redact.JSON(body, c.config.ClientSecret), &w); err != nil {
		return nil, err
	}
	if string(w.MerchantID) != c.config.MerchantID {
		return nil, fmt.Errorf("%w: it is for another merchant", ErrUnverified)
	}
	n := &Notification{Raw: slices.Clone(body), snap: true}
	return n, n.setPayment(&PaymentNotice{
		MerchantTransID: string(w.OriginalPartnerReferenceNo),
		AcquirementID:   string(w.OriginalReferenceNo),
		MerchantID:      string(w.MerchantID),
		Amount:          majorAmount(w.Amount.V.Value, w.Amount.V.Currency),
		Status:          snapStatuses[w.LatestTransactionStatus],
		CreatedTime:     w.CreatedTime.Time,
		FinishedTime:    w.FinishedTime.Time,
		ExtendInfo:      Raw(w.AdditionalInfo),
	})
}

// Acknowledge returns the answer to a notification from [Client.ParseNotification].
// handleErr is how handling it went: nil confirms it for good, and anything else
// asks DANA to deliver it again, without saying why.
//
// The error is the Signer's. Answer it with a plain 500.
func (c *Client) Acknowledge(n *Notification, handleErr error) (Acknowledgement, error) {
	return c.acknowledge(context.Background(), n, handleErr)
}

func (c *Client) acknowledge(ctx context.Context, n *Notification, handleErr error) (Acknowledgement, error) {
	if n == nil || !c.config.hasDANA() {
		return Acknowledgement{}, errors.New("dana: Acknowledge needs a Notification from ParseNotification")
	}
	now := wireTime(time.Now())
	if n.snap {
		ack := jsonAnswer(http.StatusOK, []byte(`{"responseCode":"2005600","responseMessage":"Successful"}`))
		if handleErr != nil {
			ack = jsonAnswer(http.StatusInternalServerError, []byte(`{"responseCode":"5005601","responseMessage":"Internal Server Error"}`))
		}
		ack.Timestamp = now
		return ack, nil
	}

	const failed = `{"resultInfo":{"resultStatus":%q,"resultCodeId":"00000900","resultCode":"SYSTEM_ERROR","resultMsg":"system error"}}`
	body := `{"resultInfo":{"resultStatus":"S","resultCodeId":"00000000","resultCode":"SUCCESS","resultMsg":"success"}}`
	switch {
	case handleErr != nil && n.Unbound != nil: // its page gives the failure another status
		body = fmt.Sprintf(failed, "F")
	case handleErr != nil:
		body = fmt.Sprintf(failed, "U")
	}
	head := struct {
		Version  string `json:"version"`
		Function string `json:"function"`
		ClientID string `json:"clientId"`
		RespTime string `json:"respTime"`
		ReqMsgID string `json:"reqMsgId"`
	}{n.version, n.Function, c.config.ClientID, now, n.requestID}
	message, err := envelope.Seal(envelope.Until(ctx, c.config.Signer), "response", head, []byte(body))
	if err != nil {
		return Acknowledgement{}, c.inboundError("acknowledgement", err)
	}
	return jsonAnswer(http.StatusOK, message), nil
}

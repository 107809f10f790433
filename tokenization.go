package dana

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
)

var tokenizationRecurring = endpoint{
	name:        "TokenizationRecurring",
	protocol:    cardAPI{},
	path:        "/tokenization/recurring",
	timeout:     cardTimeout,
	movesMoney:  true,
	resendAfter: unsent,
}

const maxCardAmount = 9_999_999_99

// TokenizationRecurringRequest is the input of [Client.TokenizationRecurring].
type TokenizationRecurringRequest struct {
	// UserID is your id for the cardholder, sent as it is. Required. Copies of the
	// gateway's page allow it 56 or 64 characters.
	UserID string `json:"userId"`
	// TokenID is that of a card which was stored with isRecurring. Required.
	TokenID int64 `json:"tokenId"`
	// Reason is required.
	Reason string `json:"reason"`
	// Amount must be in [CardConfig].Currency, and at most 9,999,999.99.
	Amount Money `json:"amount"`
	// MerchantReference is your unique id for this charge. Required, at most 64
	// characters.
	MerchantReference string `json:"merchantReference"`

	// ParentOrderID is the sale that stored the card. Give it if you have it: newer
	// copies of the gateway's page require it.
	ParentOrderID int64            `json:"parentOrderId,omitempty"`
	CallbackURLs  CardCallbackURLs `json:"callbackUrls,omitzero"`
}

// CardCallbackURLs are where the card gateway reports a charge. Each is optional.
type CardCallbackURLs struct {
	// Success, Fail and Cancel are for redirects of the cardholder.
	Success string `json:"success,omitempty"`
	Fail    string `json:"fail,omitempty"`
	Cancel  string `json:"cancel,omitempty"`
	// Notify is your [Client.CardCallbackHandler].
	Notify string `json:"notify,omitempty"`
}

// TokenizationRecurringResponse is a paid card charge.
type TokenizationRecurringResponse struct {
	Result
	Order       CardOrder
	Transaction CardTransaction
}

// TokenizationRecurring charges a stored card. The call is not DANA's: it goes to
// the gateway in [CardConfig], whose replies only TLS vouches for.
//
// What a repeated MerchantReference does is unknown, so it is resent only if it
// was not sent. Never resend a [Pending] charge: use [Client.QueryCardOrder]. The
// [Error] holds the order and the transaction if the reply did.
//
// Vendor page: "/tokenization/recurring" at https://docs.bbmsl.com.
func (c *Client) TokenizationRecurring(ctx context.Context, req TokenizationRecurringRequest) (*TokenizationRecurringResponse, error) {
	account := c.config.card()
	return invoke(ctx, c, call{
		endpoint: &tokenizationRecurring,
		problems: req.validate(account.Currency),
		ref:      req.MerchantReference,
		body:     req.wire(account.MerchantID),
	}, func(reply cardReply) (*TokenizationRecurringResponse, error) {
		return req.read(reply, account.FinalCodes)
	})
}

func (r *TokenizationRecurringRequest) validate(currency string) (p problems) {
	p.required("UserID", r.UserID, unlimited)
	if r.TokenID <= 0 {
		p.add("TokenID", "must be positive")
	}
	p.required("Reason", r.Reason, unlimited)
	before := len(p)
	p.amount("Amount", r.Amount)
	switch {
	case len(p) > before:
	case r.Amount.Currency != currency:
		p.add("Amount", "is in %s, but the gateway would charge that number in %s", r.Amount.Currency, currency)
	case r.Amount.Minor > maxCardAmount:
		p.add("Amount", "is above 9,999,999.99")
	}
	p.required("MerchantReference", r.MerchantReference, maxID)
	p.notNegative("ParentOrderID", r.ParentOrderID)
	p.optional("CallbackURLs.Success", r.CallbackURLs.Success, unlimited)
	p.optional("CallbackURLs.Fail", r.CallbackURLs.Fail, unlimited)
	p.optional("CallbackURLs.Cancel", r.CallbackURLs.Cancel, unlimited)
	p.webURL("CallbackURLs.Notify", r.CallbackURLs.Notify)
	return p
}

type tokenizationBody struct {
	MerchantID        string           `json:"merchantId"`
	UserID            string           `json:"userId"`
	TokenID           int64            `json:"tokenId"`
	Reason            string           `json:"reason"`
	Amount            json.Number      `json:"amount"`
	MerchantReference string           `json:"merchantReference"`
	ParentOrderID     int64            `json:"parentOrderId,omitempty"`
	CallbackURL       CardCallbackURLs `json:"callbackUrl,omitzero"`
}

func (r *TokenizationRecurringRequest) wire(merchantID string) tokenizationBody {
	return tokenizationBody{merchantID, r.UserID, r.TokenID, r.Reason, json.Number(r.Amount.Decimal()), r.MerchantReference, r.ParentOrderID, r.CallbackURLs}
}

// read goes by the statuses, since a declined payment comes with the success code.
func (r *TokenizationRecurringRequest) read(reply cardReply, finalCodes []string) (*TokenizationRecurringResponse, error) {
	code, order, transaction := string(reply.ResponseCode), reply.order(), reply.transaction()
	if code == cardSuccess && order.Status.Paid() && transaction.Status.Paid() &&
		order.MerchantReference == r.MerchantReference && order.Amount == r.Amount &&
		(transaction.Amount == r.Amount || transaction.Amount == Money{}) {
		return &TokenizationRecurringResponse{Order: order, Transaction: transaction}, nil
	}

	turnedDown := transaction.Status == CardDeclined || transaction.Status == CardFailure
	declined := turnedDown || order.Status == CardClosed || slices.Contains(finalCodes, code)
	// A decline counts only if nothing else in the reply speaks against it.
	consistent := agrees(order.MerchantReference, r.MerchantReference) &&
		(order.Status == "" || order.Status == CardOpen || order.Status == CardClosed) &&
		(transaction.Status == "" || turnedDown)

	v, what := pendingToQuery, "the reply does not confirm this charge"
	if declined && consistent {
		v, what = newOrder, "the charge was declined"
	}
	return nil, reply.attach(v.because(fmt.Errorf("%s: order %q for %v is %q, its transaction %q",
		what, order.MerchantReference, order.Amount, order.Status, transaction.Status)))
}

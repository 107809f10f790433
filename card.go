package dana

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana/internal/envelope"
	"github.com/dana/dana/internal/loose"
	"github.com/dana/dana/internal/transport"
)

// cardAPI is the card gateway's protocol: the body as a signed string, and
// unsigned replies.
type cardAPI struct{}

const (
	cardSuccess = "0000"
	cardTimeout = 30 * time.Second // none is documented
)

func (cardAPI) ready(config *Config) error {
	if config.Card == nil {
		return fmt.Errorf("the card gateway is %w: the Config has no Card", ErrNotConfigured)
	}
	return nil
}

func (cardAPI) wrap(config *Config, c *call, body []byte, _ string) (transport.Request, error) {
	message, err := envelope.SealString(config.Card.Signer, body)
	return transport.Request{URL: config.Card.BaseURL + c.path, Body: message}, err
}

// unwrap leaves the code to each call, as the code alone says little.
func (cardAPI) unwrap(_ *Config, c *call, reply []byte, result *Result) ([]byte, *Error) {
	var head struct{ ResponseCode, Message loose.String }
	err := json.Unmarshal(reply, &head)
	result.Code, result.Message, result.Raw = string(head.ResponseCode), string(head.Message), reply
	switch {
	case err != nil:
		return nil, c.unreadableReply(result.HTTPStatus, err)
	case result.HTTPStatus/100 != 2:
		failure := c.withoutAnswer(result.HTTPStatus, failForReview).because(errors.New("the gateway gave an HTTP error"))
		if r := (cardReply{}); json.Unmarshal(reply, &r) == nil {
			return nil, r.attach(failure)
		}
		return nil, failure
	}
	return reply, nil
}

// card returns the card account, or an empty one for a call that will be refused.
func (c *Config) card() *CardConfig {
	if c.Card == nil {
		return new(CardConfig)
	}
	return c.Card
}

// CardStatus is the state of a [CardOrder] or a [CardTransaction]. One that the
// gateway adds later is kept as it is.
type CardStatus string

// The states of card orders and transactions.
const (
	CardSuccess  CardStatus = "SUCCESS"
	CardSettled  CardStatus = "SETTLED"
	CardVoided   CardStatus = "VOIDED"
	CardRefunded CardStatus = "REFUNDED"

	CardOpen   CardStatus = "OPEN"   // an order that is in progress, or whose payment was declined
	CardClosed CardStatus = "CLOSED" // an order that ended unpaid

	CardProcessing CardStatus = "PROCESSING" // transactions only
	CardDeclined   CardStatus = "DECLINED"   // transactions only
	CardFailure    CardStatus = "FAILURE"    // transactions only
)

// Paid reports whether s is [CardSuccess] or [CardSettled]. False does not mean
// that no money moved or will move.
func (s CardStatus) Paid() bool { return s == CardSuccess || s == CardSettled }

// CardOrder is an order at the card gateway. What the gateway left out is zero.
type CardOrder struct {
	ID                int64
	MerchantID        string
	MerchantReference string
	Amount            Money
	NetAmount         Money // zero also if it is unreadable, as with three decimals
	Status            CardStatus
	CardType          string
	Email             string
	Recurring         bool
	CreatedTime       time.Time
	UpdatedTime       time.Time
}

// CardTransaction is a payment against a [CardOrder]. What the gateway left out
// is zero.
type CardTransaction struct {
	ID         int64
	MerchantID string
	Type       string
	Amount     Money
	Status     CardStatus
	MaskedPAN  string
	// STAN is the system trace audit number.
	STAN string
}

type cardReply struct {
	ResponseCode loose.String
	Order        loose.Nested[struct {
		ID                                                               loose.Int
		MerchantID, MerchantReference, Currency, Status, CardType, Email loose.String
		Amount                                                           majorUnits
		NetAmount                                                        loose.Detail[majorUnits]
		Recurring                                                        loose.Bool
		CreateTime, UpdateTime                                           loose.ZonedTime // this gateway is not in Jakarta
	}]
	Transaction loose.Nested[struct {
		ID                                                  loose.Int
		MerchantID, Type, Currency, Status, MaskedPAN, STAN loose.String
		Amount                                              majorUnits
	}]
}

func (r *cardReply) order() CardOrder {
	o := &r.Order.V
	return CardOrder{
		ID:                int64(o.ID),
		MerchantID:        string(o.MerchantID),
		MerchantReference: string(o.MerchantReference),
		Amount:            o.Amount.withCurrency(o.Currency),
		NetAmount:         o.NetAmount.V.withCurrency(o.Currency),
		Status:            CardStatus(o.Status),
		CardType:          string(o.CardType),
		Email:             string(o.Email),
		Recurring:         bool(o.Recurring),
		CreatedTime:       o.CreateTime.Time,
		UpdatedTime:       o.UpdateTime.Time,
	}
}

func (r *cardReply) transaction() CardTransaction {
	t := r.Transaction.V
	if t.Currency == "" && t.Amount != 0 { // the page's table gives only the order a currency
		t.Currency = r.Order.V.Currency
	}
	return CardTransaction{
		ID:         int64(t.ID),
		MerchantID: string(t.MerchantID),
		Type:       string(t.Type),
		Amount:     t.Amount.withCurrency(t.Currency),
		Status:     CardStatus(t.Status),
		MaskedPAN:  string(t.MaskedPAN),
		STAN:       string(t.STAN),
	}
}

// attach makes the reply's order and transaction reachable from failure.
func (r *cardReply) attach(failure *Error) *Error {
	if order := r.order(); order != (CardOrder{}) {
		failure.CardOrder = &order
	}
	if transaction := r.transaction(); transaction != (CardTransaction{}) {
		failure.CardTransaction = &transaction
	}
	return failure
}

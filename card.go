package dana

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/dana/dana/internal/loose"
)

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
		Amount                                                           loose.MajorUnits
		NetAmount                                                        loose.Detail[loose.MajorUnits]
		Recurring                                                        loose.Bool
		CreateTime, UpdateTime                                           loose.ZonedTime // this gateway is not in Jakarta
	}]
	Transaction loose.Nested[struct {
		ID                                                  loose.Int
		MerchantID, Type, Currency, Status, MaskedPAN, STAN loose.String
		Amount                                              loose.MajorUnits
	}]
}

func (r *cardReply) order() CardOrder {
	o := &r.Order.V
	return CardOrder{
		ID:                int64(o.ID),
		MerchantID:        string(o.MerchantID),
		MerchantReference: string(o.MerchantReference),
		Amount:            majorAmount(o.Amount, o.Currency),
		NetAmount:         majorAmount(o.NetAmount.V, o.Currency),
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
		Amount:     majorAmount(t.Amount, t.Currency),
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

var queryCardOrder = endpoint{
	name:        "QueryCardOrder",
	protocol:    cardAPI{},
	path:        "/hosted-checkout/query",
	timeout:     cardTimeout,
	resendAfter: anyInterruption,
}

// QueryCardOrderRequest is the input of [Client.QueryCardOrder]. It takes exactly
// one of the two ids.
type QueryCardOrderRequest struct {
	MerchantReference string `json:"merchantReference,omitempty"`
	OrderID           int64  `json:"orderId,omitempty"`
}

// QueryCardOrderResponse is a card order in any state.
type QueryCardOrderResponse struct {
	Result
	Order CardOrder
}

// QueryCardOrder returns a card order, and is the only way to settle a [Pending]
// card charge. The charge is paid if Order.Status.Paid() and Order.Amount is
// yours, and unpaid if the status is [CardClosed]. An order that stays
// [CardOpen], or that is not found, is for a person to review: an error here says
// nothing about the charge.
//
// Vendor page: "/hosted-checkout/query" at https://docs.bbmsl.com.
func (c *Client) QueryCardOrder(ctx context.Context, req QueryCardOrderRequest) (*QueryCardOrderResponse, error) {
	var p problems
	p.optional("MerchantReference", req.MerchantReference, maxID)
	p.notNegative("OrderID", req.OrderID)
	if (req.MerchantReference == "") == (req.OrderID == 0) {
		p.add("exactly one of", "MerchantReference, OrderID is required")
	}
	type body struct {
		MerchantID string `json:"merchantId"`
		QueryCardOrderRequest
	}
	return invoke(ctx, c, call{
		endpoint: &queryCardOrder,
		problems: p,
		ref:      req.MerchantReference,
		body:     body{c.config.card().MerchantID, req},
	}, req.read)
}

func (r QueryCardOrderRequest) read(reply cardReply) (*QueryCardOrderResponse, error) {
	var cause error
	switch order := reply.order(); {
	case reply.ResponseCode != cardSuccess || order == CardOrder{}:
		cause = errors.New("the gateway returned no order")
	case r.MerchantReference != "" && order.MerchantReference != r.MerchantReference, r.OrderID != 0 && order.ID != r.OrderID:
		cause = fmt.Errorf("the gateway answered about another order, %q", order.MerchantReference)
	default:
		return &QueryCardOrderResponse{Order: order}, nil
	}
	return nil, reply.attach(failForReview.because(cause))
}

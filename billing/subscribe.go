package billing

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/dana/dana"
)

// SubscribeRequest is the input of [Engine.Subscribe]. Its first five fields are
// required.
type SubscribeRequest struct {
	// CustomerID is that of a saved customer.
	CustomerID string
	// SignupID is your unique id for this sign-up, with at most 64 characters.
	SignupID string
	// DeviceID is your id for the customer's device.
	DeviceID string
	// Title names the plan, with at most 64 characters.
	Title string
	Price dana.Money

	// MinPrice and MaxPrice are the range that the customer agrees to, and each
	// defaults to Price. Leave room for [Engine.SetPrice] and [Config.Amount]. DANA
	// sets the first payment, which is assumed to be MinPrice.
	MinPrice, MaxPrice dana.Money
	// StaticAmount has DANA deduct Price each cycle, and allows no range.
	StaticAmount bool
	// Interval defaults to one month.
	Interval dana.Interval
	// GoodsID is your id for the plan. The default is Title.
	GoodsID string
	// PayReturnURL is where the customer goes after checkout.
	PayReturnURL string
}

// Checkout is a subscription that waits for its customer.
type Checkout struct {
	SubscriptionID string
	// URL is the page to send the customer to. It works once, within ten minutes.
	URL dana.Secret
}

// Subscribe creates a subscription at DANA, and returns the page on which the
// customer agrees and makes the first payment. The subscription becomes active
// when that payment shows in a notice or in DANA's history. It is recorded as a
// paid invoice, whose TransactionID is the SignupID.
//
// The same request gives a fresh URL for the same subscription, until it is active.
func (e *Engine) Subscribe(ctx context.Context, req SubscribeRequest) (Checkout, error) {
	if e.config.Client == nil {
		return Checkout{}, errNoClient
	}
	checkout, err := e.subscribe(ctx, req)
	return checkout, wrap("Subscribe", err)
}

func (e *Engine) subscribe(ctx context.Context, req SubscribeRequest) (Checkout, error) {
	details := Subscription{
		CustomerID: req.CustomerID, SignupID: req.SignupID, Title: req.Title, StaticAmount: req.StaticAmount,
		Price: req.Price, MinPrice: cmp.Or(req.MinPrice, req.Price), MaxPrice: cmp.Or(req.MaxPrice, req.Price),
	}
	if err := cmp.Or(checkText("SignupID", req.SignupID, maxID), checkText("DeviceID", req.DeviceID, maxText), details.checkPrice(req.Price, &e.policy), details.check(&e.policy)); err != nil {
		return Checkout{}, err
	}
	s := e.read(ctx)
	sub := subscriptions.first(s, `WHERE signup_id = $1`, req.SignupID)
	token, err := s.accessToken(req.CustomerID)
	if err != nil {
		return Checkout{}, err
	}
	if sub == nil {
		created, err := e.interactive.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
			AccessToken: token, MerchantTransID: req.SignupID, Interval: cmp.Or(req.Interval, dana.Monthly(1)),
			Goods:        dana.SubscriptionGoods{ExtGoodsID: cmp.Or(req.GoodsID, req.Title), Name: req.Title, MinPrice: details.MinPrice, MaxPrice: details.MaxPrice},
			StaticAmount: req.StaticAmount, PayReturnURL: req.PayReturnURL,
		})
		if err != nil {
			return Checkout{}, err
		}
		sub = &subscription{Subscription: details, checkoutURL: created.CheckoutURL}
		sub.ID = created.SubscriptionID
	}

	// The subscription is stored before anyone can pay for it.
	if err := e.transact(ctx, func(s *store) (err error) {
		sub, err = s.awaitCheckout(sub, details)
		return err
	}); err != nil {
		return Checkout{}, err
	}
	started, err := e.interactive.StartCheckout(ctx, dana.StartCheckoutRequest{AccessToken: token, DeviceID: req.DeviceID, CheckoutURL: sub.checkoutURL})
	if err != nil {
		return Checkout{}, err
	}
	return Checkout{SubscriptionID: sub.ID, URL: started.URL}, nil
}

// awaitCheckout returns the one subscription of a sign-up, which is created unless
// another request was first. The customer's lock keeps a double click to one.
func (s *store) awaitCheckout(created *subscription, want Subscription) (*subscription, error) {
	customers.lock(s, want.CustomerID)
	sub := subscriptions.first(s, `WHERE signup_id = $1`+s.db.forUpdate, want.SignupID)
	if sub == nil {
		sub = created
		sub.State, sub.CreatedTime = SubscriptionPending, s.now
		sub.cycles.Read = true // it has no past
		sub.checkoutAt, sub.wake.at = s.now, s.now.Add(s.policy.MinWait)
		if !s.create(sub) {
			return nil, fmt.Errorf("%w: DANA answered with subscription %q, which another sign-up has", ErrWrongState, sub.ID)
		}
		return sub, nil
	}
	want.ID, want.State, want.CreatedTime = sub.ID, sub.State, sub.CreatedTime
	switch {
	case sub.State != SubscriptionPending && sub.State != SubscriptionAbandoned:
		return nil, sub.wrongState()
	case want != sub.Subscription:
		return nil, fmt.Errorf("%w: SignupID %q was used for a different subscription", ErrInvalid, want.SignupID)
	}
	s.expectPayment(sub)
	return sub, nil
}

// expectPayment looks for a first payment again, often at first.
func (s *store) expectPayment(sub *subscription) {
	sub.checkoutAt, sub.wake.at = s.now, s.now.Add(s.policy.MinWait)
	if sub.State == SubscriptionAbandoned {
		sub.State = SubscriptionPending
		s.announce(sub, EventUpdated, "it waits for its checkout again")
	}
	s.saveSubscription(sub)
}

// activate records a subscription's first payment.
func (s *store) activate(sub *subscription, p dana.CyclePayment) {
	sub.checkoutAt = time.Time{}
	if !sub.toRemove {
		sub.wake.at = s.now.Add(s.policy.CheckEvery)
	}
	if sub.State == SubscriptionPending || sub.State == SubscriptionAbandoned {
		sub.State = SubscriptionActive
		s.announce(sub, EventActivated, "")
	} else {
		s.saveSubscription(sub)
		s.raise(sub.CustomerID, Flag{Kind: FlagPaidLate, SubscriptionID: sub.ID, TransactionID: sub.SignupID, OrderID: sub.SignupID, Reason: "the first payment was seen after the subscription had ended"})
	}
	p.MerchantTransID = sub.SignupID
	s.recordCollected(sub, sub.SignupID, p)
}

// recordCollected stores a payment that DANA collected by itself: a first payment,
// or that of a static amount.
func (s *store) recordCollected(sub *subscription, transactionID string, p dana.CyclePayment) *invoice {
	inv := s.newInvoice(sub, transactionID)
	inv.Collected = true
	inv.pay(p, s.now)
	s.saveInvoice(sub, inv)
	return inv
}

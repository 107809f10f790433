package billing

import (
	"cmp"
	"context"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
)

// SubscribeRequest is the input of [Engine.Subscribe]. Its first five fields are
// required.
type SubscribeRequest struct {
	// CustomerID is that of a saved customer.
	CustomerID string
	// SignupID is your unique id for this sign-up, with at most 64 characters. It
	// is an order's id, which [Engine.Erase] keeps, so put nothing personal in it.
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
	// Cycles is the number of periods, the first included, after which the
	// subscription ends by itself. Zero sets no end.
	Cycles int
	// GoodsID is your id for the plan, which [Engine.Access] asks about. The default is Title.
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
// The same request gives a fresh URL for the same subscription, and an error once
// that is active.
func (e *Engine) Subscribe(ctx context.Context, req SubscribeRequest) (Checkout, error) {
	if e.config.Client == nil {
		return Checkout{}, errNoClient
	}
	checkout, err := e.subscribe(ctx, req)
	return checkout, wrap("Subscribe", err)
}

func (e *Engine) subscribe(ctx context.Context, req SubscribeRequest) (Checkout, error) {
	terms := rule.Terms{
		CustomerID: req.CustomerID, SignupID: req.SignupID, Title: req.Title, GoodsID: req.GoodsID, StaticAmount: req.StaticAmount,
		Price: req.Price, MinPrice: cmp.Or(req.MinPrice, req.Price), MaxPrice: cmp.Or(req.MaxPrice, req.Price),
		Interval: cmp.Or(req.Interval, dana.Monthly(1)), Cycles: req.Cycles,
	}
	err := cmp.Or(rule.RequireText("SignupID", req.SignupID, rule.MaxID), rule.RequireText("DeviceID", req.DeviceID, rule.MaxText), terms.Validate(e.rules))
	if err != nil {
		return Checkout{}, err
	}
	token, err := e.accessToken(ctx, req.CustomerID)
	if err != nil {
		return Checkout{}, err
	}
	id, err := e.store.SubscriptionOfSignup(ctx, req.SignupID)
	if err == nil && id == "" {
		id, err = e.createSubscription(ctx, terms, token, req.PayReturnURL)
	}
	if err != nil {
		return Checkout{}, err
	}

	// The subscription is stored before anyone can pay for it.
	var checkoutURL string
	err = e.store.Change(ctx, id, func(a *rule.Account) error {
		checkoutURL = a.Sub.CheckoutURL
		return a.StartCheckout(terms)
	})
	if err != nil {
		return Checkout{}, err
	}
	started, err := e.interactive.StartCheckout(ctx, dana.StartCheckoutRequest{AccessToken: token, DeviceID: req.DeviceID, CheckoutURL: checkoutURL})
	if err != nil {
		return Checkout{}, err
	}
	return Checkout{SubscriptionID: id, URL: started.URL}, nil
}

func (e *Engine) createSubscription(ctx context.Context, t rule.Terms, token dana.Secret, payReturnURL string) (id string, err error) {
	created, err := e.interactive.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken: token, MerchantTransID: t.SignupID, Interval: t.Interval, Period: t.Cycles,
		Goods:        dana.SubscriptionGoods{ExtGoodsID: cmp.Or(t.GoodsID, t.Title), Name: t.Title, MinPrice: t.MinPrice, MaxPrice: t.MaxPrice},
		StaticAmount: t.StaticAmount, PayReturnURL: payReturnURL,
	})
	if err != nil {
		return "", err
	}
	e.rememberMerchant(ctx)
	return e.store.CreateForCheckout(ctx, created.SubscriptionID, t, created.CheckoutURL)
}

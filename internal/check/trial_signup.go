package check

import (
	"context"
	"errors"
	"fmt"
	"net/url"

	"github.com/dana/dana"
)

func (t *trial) ping(ctx context.Context) error {
	t.progress.Print("Trying the credentials.")
	if err := t.client.Ping(ctx); err != nil {
		return diagnosePing(err)
	}
	t.seen.pinged = true
	return nil
}

// explain gives the cause of a step's failure and its fix. It first rules out the
// merchant id, which Ping does not carry.
func (t *trial) explain(ctx context.Context, failure string, err error, fix string) error {
	if dana.DispositionOf(err) == dana.Retry {
		fix = "Try again later"
	} else if wrong := proveMerchantID(ctx, t.config, t.client); errors.As(wrong, new(misconfiguration)) {
		return fmt.Errorf("%s (%s), and %w", failure, codeOf(err), wrong)
	}
	return fmt.Errorf("%s: %s.\n  Fix: %s", failure, detailOf(err), fix)
}

func (t *trial) bind(ctx context.Context) error {
	binding, err := t.client.StartBinding(dana.StartBindingRequest{RedirectURL: t.PublicURL + boundPath})
	if err != nil {
		return err
	}
	t.progress.Printf("Open this page as a test customer, and link the account:\n%s", binding.URL)
	var redirect url.Values
	if !t.inbox.await(ctx, t.PersonWait, func() bool {
		for _, query := range t.inbox.all().bindings {
			if query.Get("state") == binding.State {
				redirect = query
			}
		}
		return redirect != nil
	}) {
		return fmt.Errorf("nobody came back from the binding page within %v.\n  Fix: Open it sooner, and see that --public-url leads to --listen", t.PersonWait)
	}
	bound, err := t.client.FinishBinding(context.WithoutCancel(ctx), dana.FinishBindingRequest{State: binding.State, Query: redirect})
	if err != nil {
		return t.explain(ctx, "the customer could not be bound", err, "Link the account on the binding page, and ask DANA whether this client id may bind customers")
	}
	t.token = bound.Token.AccessToken
	return nil
}

func (t *trial) subscribe(ctx context.Context) error {
	create := func(id string, maxPrice dana.Money) {
		t.seen.signUp.id, t.maxPrice = t.id+id, maxPrice
		t.seen.subscription = outcomeOf(t.client.CreateSubscription(context.WithoutCancel(ctx), dana.CreateSubscriptionRequest{
			AccessToken:     t.token,
			MerchantTransID: t.seen.signUp.id,
			Interval:        dana.Monthly(1),
			Goods:           dana.SubscriptionGoods{ExtGoodsID: "dana-check", Name: "dana check", MinPrice: lowestPrice, MaxPrice: maxPrice},
			PayReturnURL:    t.PublicURL + returnPath,
		}))
	}
	if t.Overdraft > 0 {
		if create("-signup", dana.IDR(t.Overdraft)); t.seen.subscription.refused() {
			t.progress.Printf("A highest price of %v got %v. Trying a low one.", t.maxPrice, t.seen.subscription)
		}
	}
	if t.Overdraft == 0 || t.seen.subscription.refused() {
		create("-signup-low", CyclePrice)
	}
	if err := t.seen.subscription.err; err != nil {
		t.seen.signUp = order{}
		return t.explain(ctx, "no subscription could be created", err, "Ask DANA whether this client id may create subscriptions")
	}
	t.subscriptionID = t.seen.subscription.resp.SubscriptionID
	return nil
}

func (t *trial) checkOut(ctx context.Context) error {
	checkout, err := t.client.StartCheckout(ctx, dana.StartCheckoutRequest{
		AccessToken: t.token, DeviceID: trialDevice, CheckoutURL: t.seen.subscription.resp.CheckoutURL,
	})
	if err != nil {
		return err
	}
	t.progress.Printf("Open this page, and agree to subscription %s:\n%s", t.subscriptionID, string(checkout.URL))
	paid := func() bool { return len(t.notices().payments) > 0 }
	if !t.inbox.await(ctx, t.PersonWait, func() bool { return paid() || t.notices().returned }) {
		return fmt.Errorf("nobody finished the checkout page within %v.\n  Fix: Finish it sooner, or raise --person-wait", t.PersonWait)
	}
	if t.inbox.await(ctx, t.NoticeWait, paid) {
		t.progress.Printf("The first payment was %v. The rest needs nothing from you.", t.notices().payments[0].Amount)
	} else if ctx.Err() == nil {
		t.progress.Printf("No notice of the first payment came within %v.", t.NoticeWait)
	}
	t.seen.details = outcomeOf(t.client.QuerySubscription(ctx, dana.QuerySubscriptionRequest{SubscriptionID: t.subscriptionID}))
	return nil
}

package billing_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"log"
	"log/slog"
	"net/http/httptest"
	"os"
	"path/filepath"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
	"github.com/dana/dana/danatest"
)

// The engine bills a cycle once, although DANA's reply is lost.
func Example() {
	ctx := context.Background()
	sim := danatest.NewServer() // stands in for DANA
	defer sim.Close()
	dir, err := os.MkdirTemp("", "shop")
	if err != nil {
		log.Panic(err)
	}
	defer os.RemoveAll(dir)
	key := make([]byte, 32) // a shop keeps its key among its secrets
	rand.Read(key)

	paid := make(chan billing.Event, 1)
	engine, err := billing.Open(ctx, billing.Config{
		Client:    sim.Client(),
		Database:  filepath.Join(dir, "billing.db"),
		TokenKeys: [][]byte{key},
		Policy:    billing.Policy{MinWait: 100 * time.Millisecond},
		OnEvent: func(_ context.Context, e billing.Event) error {
			if e.Type == billing.EventPaid {
				paid <- e
			}
			return nil
		},
	})
	if err != nil {
		log.Panic(err)
	}
	defer engine.Close()
	shop := httptest.NewServer(engine.Handler())
	defer shop.Close()
	go func() {
		if err := engine.Run(ctx); err != nil {
			log.Panic(err)
		}
	}()

	token := sim.NewCustomer(dana.IDR(100_000))
	id := sim.NewSubscription(token, dana.IDR(25_000), dana.IDR(25_000))
	if err := engine.SaveCustomer(ctx, "ayu", dana.Token{AccessToken: token}); err != nil {
		log.Panic(err)
	}
	if err := engine.Import(ctx, billing.Subscription{ID: id, CustomerID: "ayu", Title: "Gold plan", Price: dana.IDR(25_000)}); err != nil {
		log.Panic(err)
	}

	sim.SetNotifyURL(shop.URL)
	sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Drop: true, Commit: true})
	if _, err := sim.NextCycle(id); err != nil {
		log.Panic(err)
	}
	e := <-paid
	fmt.Println(e.CustomerID, "paid", e.Amount, "and has", sim.Balance(token))
	// Output: ayu paid IDR 25,000.00 and has IDR 75,000.00
}

func ExampleEngine_Subscribe() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	engine := rig.Engine

	if err := engine.SaveCustomer(ctx, "ayu", dana.Token{AccessToken: rig.DANA.NewCustomer(dana.IDR(100_000))}); err != nil {
		log.Panic(err)
	}
	checkout, err := engine.Subscribe(ctx, billing.SubscribeRequest{
		CustomerID: "ayu", SignupID: "signup-1", DeviceID: "phone-1", Title: "Gold plan", Price: dana.IDR(25_000),
	})
	if err != nil {
		log.Panic(err)
	}
	if _, err := rig.DANA.Approve(string(checkout.URL)); err != nil { // a shop redirects the customer there
		log.Panic(err)
	}
	if _, err := rig.NextCycle(ctx, checkout.SubscriptionID); err != nil {
		log.Panic(err)
	}

	for invoice, err := range billing.All(ctx, engine.Invoices, billing.Query{CustomerID: "ayu"}) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(invoice.State, invoice.Amount)
	}
	// Output:
	// paid IDR 25,000.00
	// paid IDR 25,000.00
}

func ExampleEngine_Refund() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, token, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(25_000))
	if err != nil {
		log.Panic(err)
	}
	invoice, err := rig.NextCycle(ctx, id)
	if err != nil {
		log.Panic(err)
	}

	for range 2 { // the same ID is the same refund
		refund, err := rig.Engine.Refund(ctx, billing.RefundRequest{
			ID: "ticket-4711", SubscriptionID: id, TransactionID: invoice.TransactionID, Amount: dana.IDR(10_000),
		})
		if err != nil {
			log.Panic(err)
		}
		if err := rig.Advance(ctx, time.Minute); err != nil {
			log.Panic(err)
		}
		fmt.Println(refund.State, rig.DANA.Balance(token))
	}
	// Output:
	// scheduled IDR 10,000.00
	// accepted IDR 10,000.00
}

// An operator collects a cycle whose reminder never came.
func ExampleEngine_Retry() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, token, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(100_000))
	if err != nil {
		log.Panic(err)
	}
	rig.DANA.SetNotifyURL("")
	if _, err := rig.DANA.NextCycle(id); err != nil {
		log.Panic(err)
	}
	if err := rig.Advance(ctx, 48*time.Hour); err != nil {
		log.Panic(err)
	}

	for flag, err := range billing.All(ctx, rig.Engine.Flags, billing.Query{}) {
		if err == nil && flag.Kind == billing.FlagNoInvoice {
			fmt.Println(flag.Reason)
			err = rig.Engine.Retry(ctx, flag.SubscriptionID, flag.TransactionID)
		}
		if err != nil {
			log.Panic(err)
		}
	}
	if err := rig.Advance(ctx, time.Minute); err != nil {
		log.Panic(err)
	}
	fmt.Println(rig.DANA.Balance(token))
	// Output:
	// DANA has this cycle but there is no invoice; its reminder may be lost
	// IDR 75,000.00
}

// Each cycle costs the price and what the customer has used.
func ExampleConfig_amount() {
	ctx := context.Background()
	used := dana.IDR(4000)
	rig, err := billingtest.New(ctx, billing.Config{
		Amount: func(_ context.Context, c billing.Cycle) (dana.Money, error) {
			if used.Minor == 0 {
				return dana.Money{}, billing.ErrSkipCycle
			}
			return dana.Money{Minor: c.Subscription.Price.Minor + used.Minor, Currency: "IDR"}, nil
		},
	})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, _, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(100_000))
	if err != nil {
		log.Panic(err)
	}
	for range 2 {
		invoice, err := rig.NextCycle(ctx, id)
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(invoice.State, invoice.Amount)
		used = dana.IDR(0)
	}
	// Output:
	// paid IDR 29,000.00
	// skipped IDR 25,000.00
}

// A shop gates on Active, and offers "pay now" for a declined invoice.
func ExampleEngine_Access() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, token, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(0))
	if err != nil {
		log.Panic(err)
	}
	if _, err := rig.NextCycle(ctx, id); err != nil { // the wallet is empty
		log.Panic(err)
	}

	access, err := rig.Engine.Access(ctx, "ayu", "Test plan")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(access.Active, access.Reason, "and owes", access.Unpaid.Amount.Display())

	rig.DANA.SetBalance(token, dana.IDR(100_000))
	if err := rig.Engine.Retry(ctx, access.SubscriptionID, access.Unpaid.TransactionID); err != nil {
		log.Panic(err)
	}
	if err := rig.Advance(ctx, time.Minute); err != nil {
		log.Panic(err)
	}
	for _, customer := range []string{"ayu", "a stranger"} {
		access, err := rig.Engine.Access(ctx, customer, "Test plan")
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(access.Active, access.Reason)
	}
	// Output:
	// true grace and owes Rp25.000
	// true paid
	// false none
}

// A customer cancels, changes their mind, and a month later cancels after all.
func ExampleEngine_CancelAtPeriodEnd() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, token, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(100_000))
	if err != nil {
		log.Panic(err)
	}
	show := func(step string, err error) {
		if err != nil {
			log.Panic(err)
		}
		access, err := rig.Engine.Access(ctx, "ayu", "")
		if err != nil {
			log.Panic(err)
		}
		fmt.Printf("%s: access %t, renews %t, %s left\n", step, access.Active, !access.NextRenewal.IsZero(), rig.DANA.Balance(token).Display())
	}

	show("a month", rig.AdvanceMonths(ctx, 1))
	show("cancel", rig.Engine.CancelAtPeriodEnd(ctx, id))
	show("undo", rig.Engine.Resume(ctx, id))
	show("a month", rig.AdvanceMonths(ctx, 1))
	show("cancel", rig.Engine.CancelAtPeriodEnd(ctx, id))
	show("a month", rig.AdvanceMonths(ctx, 1))
	// Output:
	// a month: access true, renews true, Rp75.000 left
	// cancel: access true, renews false, Rp75.000 left
	// undo: access true, renews true, Rp75.000 left
	// a month: access true, renews true, Rp50.000 left
	// cancel: access true, renews false, Rp50.000 left
	// a month: access false, renews false, Rp50.000 left
}

// A probe reports a cycle whose reminder never came.
func ExampleEngine_Health() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, _, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(100_000))
	if err != nil {
		log.Panic(err)
	}
	rig.DANA.SetNotifyURL("")
	if _, err := rig.DANA.NextCycle(id); err != nil {
		log.Panic(err)
	}
	if err := rig.Advance(ctx, 48*time.Hour); err != nil {
		log.Panic(err)
	}

	health, err := rig.Engine.Health(ctx)
	if err != nil {
		log.Panic(err)
	}
	for _, problem := range health.Problems { // none, if all is well
		fmt.Println(problem)
	}
	for kind := range health.Flags {
		fmt.Println(kind.Remedy())
	}
	// Output:
	// Flags are waiting for a person: 1 no_invoice.
	// Retry the cycle, which charges it or records its payment.
}

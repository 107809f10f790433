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

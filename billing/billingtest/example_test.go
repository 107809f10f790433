package billingtest_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/billingtest"
)

// A merchant's test runs three cycles, the second of which is declined at first.
func Example() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{
		OnEvent: func(_ context.Context, e billing.Event) error {
			if e.Type == billing.EventPaid || e.Type == billing.EventDeclined {
				fmt.Println(e.Type, e.CustomerID, e.Amount)
			}
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer rig.Close()

	id, token, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(30_000))
	if err != nil {
		log.Panic(err)
	}
	for cycle := 1; cycle <= 3; cycle++ {
		invoice, err := rig.NextCycle(ctx, id)
		if err != nil {
			log.Panic(err)
		}
		if invoice.Action == dana.ActionCheckFunds {
			rig.DANA.SetBalance(token, dana.IDR(100_000))
		}
		if err := rig.Advance(ctx, 30*24*time.Hour); err != nil {
			log.Panic(err)
		}
	}
	fmt.Println("balance:", rig.DANA.Balance(token))
	// Output:
	// invoice.paid ayu IDR 25,000.00
	// invoice.declined ayu IDR 25,000.00
	// invoice.paid ayu IDR 25,000.00
	// invoice.paid ayu IDR 25,000.00
	// balance: IDR 50,000.00
}

// A wallet pays for one month. The customer then has their grace, lapses, and is
// cancelled when a second invoice has failed.
func ExampleRig_AdvanceMonths() {
	ctx := context.Background()
	rig, err := billingtest.New(ctx, billing.Config{Policy: billing.Policy{CancelAfterFailures: 2}})
	if err != nil {
		log.Panic(err)
	}
	defer rig.Close()
	id, _, err := rig.NewSubscription(ctx, "ayu", dana.IDR(25_000), dana.IDR(25_000))
	if err != nil {
		log.Panic(err)
	}
	show := func(errAdvance error) {
		access, errAccess := rig.Engine.Access(ctx, "ayu", "")
		sub, errSub := rig.Engine.Subscription(ctx, id)
		if err := errors.Join(errAdvance, errAccess, errSub); err != nil {
			log.Panic(err)
		}
		fmt.Println(access.Active, access.Reason, sub.State)
	}

	show(rig.AdvanceMonths(ctx, 1))
	show(rig.AdvanceMonths(ctx, 1))
	show(rig.Advance(ctx, 7*24*time.Hour))
	show(rig.AdvanceMonths(ctx, 1))
	// Output:
	// true paid active
	// true grace active
	// false lapsed active
	// false lapsed cancelled
}

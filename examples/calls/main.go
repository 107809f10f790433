// Calls runs a snippet per call against the simulator. Each file whose name does
// not start with main is one snippet, which needs no other file and can be pasted
// into a backend. With names as arguments the program runs only those:
//
//	go run ./examples/calls scheduled-payment
package main

import (
	"context"
	"fmt"
	"log"
	"maps"
	"os"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// backend is what a merchant has at hand after binding and a reminder.
type backend struct {
	client   *dana.Client
	store    *memory
	token    dana.Secret
	reminder dana.Reminder
}

// snippets runs each snippet, and prints what it returned.
var snippets = map[string]func(context.Context, backend) error{
	"call": func(ctx context.Context, b backend) error {
		resp, err := queryByHand(ctx, b.client, b.reminder.SubscriptionID)
		if err == nil {
			fmt.Println(resp.Code)
		}
		return err
	},
	"ping": func(ctx context.Context, b backend) error {
		err := checkCredentials(ctx, b.client)
		if err == nil {
			fmt.Println("the credentials and DANA's key work")
		}
		return err
	},
	"query": func(ctx context.Context, b backend) error {
		history, err := listTransactions(ctx, b.client, b.reminder.SubscriptionID)
		for _, tx := range history {
			fmt.Println(tx.TransactionID, tx.Status)
		}
		return err
	},
	"scheduled-payment": func(ctx context.Context, b backend) error {
		paid, err := chargeCycle(ctx, b.client, b.store, b.token, b.reminder, dana.IDR(25_000))
		if err == nil {
			fmt.Println("paid", paid.Amount)
		}
		return err
	},
	"scheduler": func(ctx context.Context, b backend) error {
		resp, err := triggerReminder(ctx, b.client, b.reminder.SubscriptionID)
		if err == nil {
			fmt.Println(resp.Code)
		}
		return err
	},
	"subscription": func(ctx context.Context, b backend) error {
		_, err := subscribe(ctx, b.client, b.store, b.token, "signup-1001", "device-1")
		if err == nil {
			fmt.Println("created", b.store.signUps["signup-1001"])
		}
		return err
	},
	"tokenization": func(ctx context.Context, b backend) error {
		card := storedCard{UserID: "customer-17", TokenID: 9001, OrderID: 8100}
		paid, err := chargeCard(ctx, b.client, b.store, card, "renewal-7", dana.Money{Minor: 3050, Currency: "USD"})
		if err == nil {
			fmt.Println("paid", paid.Order.Amount, "with", paid.Transaction.MaskedPAN)
		}
		return err
	},
}

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, names []string) error {
	all := slices.Sorted(maps.Keys(snippets))
	if len(names) == 0 {
		names = all
	}
	sim := danatest.NewServer()
	defer sim.Close()
	for _, name := range names {
		if snippets[name] == nil {
			return fmt.Errorf("no snippet is named %q; there are %v", name, all)
		}
		token := sim.NewCustomer(dana.IDR(100_000))
		reminder, err := sim.NextCycle(sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000)))
		if err != nil {
			return err
		}
		fmt.Print(name, ": ")
		if err := snippets[name](ctx, backend{sim.Client(), newMemory(), token, reminder}); err != nil {
			return err
		}
	}
	return nil
}

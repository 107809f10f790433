// Calls runs a short snippet per call against the simulator, a file each. With
// names as arguments it runs only those:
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

// given is what a merchant has at hand after binding and a reminder.
type given struct {
	client   *dana.Client
	token    dana.Secret
	reminder dana.Reminder
}

var snippets = map[string]func(context.Context, given) error{
	"call":              call,
	"ping":              ping,
	"query":             query,
	"scheduled-payment": scheduledPayment,
	"scheduler":         scheduler,
	"subscription":      subscription,
	"tokenization":      tokenization,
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
		if err := snippets[name](ctx, given{sim.Client(), token, reminder}); err != nil {
			return err
		}
	}
	return nil
}

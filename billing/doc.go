// Package billing charges DANA subscriptions once per cycle, through lost replies,
// outages, crashes and deploys, and knows who has paid until when. It keeps its state
// in SQLite, or in PostgreSQL for any number of instances.
//
// # Setting up
//
// Open the engine, give it DANA's notifications, and let it run:
//
//	engine, err := billing.Open(ctx, billing.Config{
//		Client:    client,
//		Database:  "billing.db",
//		TokenKeys: [][]byte{key},
//		OnEvent:   onEvent,
//	})
//	if err != nil {
//		return err
//	}
//	defer engine.Close()
//	mux.Handle("/v1.0/debit/notify", engine.Handler())
//	return engine.Run(ctx) // beside your HTTP server
//
// # Customers and subscriptions
//
// A customer binds their DANA account to your shop with [dana.Client.StartBinding]
// and [dana.Client.FinishBinding]. Give the resulting token to
// [Engine.SaveCustomer]. [Engine.Subscribe] then returns the page on which they
// agree and make the first payment. [Engine.Import] takes over a subscription that
// exists already. [Engine.SetPrice], [Engine.Pause], [Engine.Resume],
// [Engine.CancelAtPeriodEnd] and [Engine.Cancel] change one.
//
// # Access
//
// Gate what you sell on [Engine.Access]. It also gives the next renewal, and the
// declined invoice that a "pay now" button can pass to [Engine.Retry].
//
// # Invoices
//
// DANA announces each cycle of a subscription with a reminder. The engine stores it
// as an [Invoice], and sends an order, which is one try at collecting it, at the
// reminder's time. After a decline it follows [Policy.RetrySchedule].
//
// Only the first order of a punctual reminder goes straight out. Before any other,
// [dana.Client.CheckCycle] has to find the cycle unpaid. An order that got no clear
// answer is never replaced before it is known to be unpaid. It is resent under the
// same id, which DANA is assumed to charge only once.
//
// # Events
//
// [Config.OnEvent] hears of each [Event] at least once: chiefly [EventActivated],
// [EventPaid], [EventDeclined], [EventAccessLapsed], [EventCancelled] and
// [EventNeedsRebinding]. Events may come out of order, so read the present state
// where order matters.
//
// # Operating
//
// Alert on [Engine.Health]. What the engine cannot decide becomes a [Flag], and
// [FlagKind.Remedy] says how a person answers it: with [Engine.Retry],
// [Engine.MarkPaid], [Engine.CancelInvoice], [Engine.Refund], [Engine.CancelRefund]
// or [Engine.Dismiss]. Package [github.com/dana/dana/billing/console] and
// the command dana-billing do that without code.
//
// # Testing
//
// Package [github.com/dana/dana/billing/billingtest] runs the engine against
// a simulator of DANA, on a clock that the test moves.
//
// The guides are docs/billing.md and docs/operating.md in the repository.
package billing

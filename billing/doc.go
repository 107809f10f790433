// Package billing charges DANA subscriptions once per cycle, through lost replies,
// outages, crashes and deploys. It keeps its state in SQLite, or in PostgreSQL for
// any number of instances.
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
//	defer engine.Close()
//	mux.Handle("/v1.0/debit/notify", engine.Handler())
//	go engine.Run(ctx)
//
// # Customers and subscriptions
//
// A customer binds their DANA account to your shop with [dana.Client.StartBinding]
// and [dana.Client.FinishBinding]. Give the resulting token to
// [Engine.SaveCustomer]. [Engine.Subscribe] then returns the page on which they
// agree and make the first payment. [Engine.Import] takes over a subscription that
// exists already. [Engine.SetPrice], [Engine.Pause], [Engine.Resume] and
// [Engine.Cancel] change one.
//
// # Invoices
//
// A cycle is one period of a subscription, and DANA announces each with a reminder.
// The engine stores it as an [Invoice], and sends an order, which is one try at
// collecting it, at the reminder's time. After a decline it follows
// [Policy.RetrySchedule].
//
// Only the first order of a punctual reminder goes straight out. Every other one
// needs evidence, from [dana.Client.CheckCycle], that nobody has paid the cycle. An
// order that got no clear answer is resent under the same id, and is never replaced
// before it is known to be unpaid.
//
// # Events and flags
//
// Grant and withdraw access in [Config.OnEvent], which hears of each change at least
// once: chiefly [EventActivated], [EventPaid], [EventDeclined], [EventFailed],
// [EventRefunded], [EventCancelled], [EventNeedsRebinding] and [EventFlagged].
// Events may come out of order, so read the present state where order matters.
//
// What the engine cannot decide becomes a [Flag]. A person answers it with
// [Engine.Retry], [Engine.MarkPaid], [Engine.CancelInvoice], [Engine.Refund],
// [Engine.CancelRefund] or [Engine.Dismiss].
//
// # Testing
//
// Package [github.com/dana/dana/billing/billingtest] runs the engine against
// a simulator of DANA, on a clock that the test moves.
//
// The manual for operators is docs/billing.md in the repository.
package billing

// Package dana bills customers through DANA's subscription API, and through a
// card gateway's recurring token payments. It is unofficial, and has not been
// run against the live gateways.
//
// # Outcomes
//
// A nil error is a confirmed success of that call and nothing else. Every other
// outcome is an [*Error], whose [Disposition] says whether money moved and whose
// [Action] says what to do next. A [Pending] charge may have been paid: settle
// it with [Client.SettleScheduledPayment], and never repeat it under a new id.
//
// # A subscription's life
//
//  1. [Client.StartBinding] and [Client.FinishBinding] get the customer's [Token].
//  2. [Client.CreateSubscription] and [Client.StartCheckout] give the page on
//     which the customer agrees and makes the first payment.
//  3. Each cycle, [Client.NotificationHandler] receives a [Reminder], and
//     [Client.CreateScheduledPayment] charges it.
//  4. [Client.RefundPayment] gives money back, and [Client.RemoveSubscription]
//     ends the subscription.
//
// # Storing and logging
//
// Requests, [Token] and [Money] can be stored as JSON. The format is stable, and
// a stored request yields the same message body in every later release. JSON
// keeps secrets whole, whereas fmt and slog hide them; see [Secret].
//
// Package [github.com/dana/dana/danatest] has a simulator and httpmock
// responders to test with.
package dana

// Package dana bills customers through the subscription API of DANA, an Indonesian
// e-wallet, and through a card gateway's recurring payments. It is unofficial.
//
// # Terms
//
// A customer binds their account to let you charge it, which gives you their
// [Token]. A subscription is their agreement to pay at an interval, and each
// payment that falls due is a cycle, named by a TransactionID.
//
// An [Order] is one try at collecting a cycle, named by a MerchantTransID of your
// choosing. Each new order id can charge again. The SDK assumes that a repeated one
// never does, which the command "dana check" tests in DANA's sandbox.
//
// DANA has two protocols, which this package hides: the Open API, whose replies are
// signed, and SNAP, Indonesia's national standard, which binding and checkout use.
//
// # The client
//
// Pass [ConfigFromEnv] or a [Config] of your own to [NewClient], once, and share the
// [Client]. [Client.Ping] proves the credentials. [WithLogger] and [WithTracer] show
// what it does.
//
// # A subscription's life
//
//  1. [Client.StartBinding] and [Client.FinishBinding] get the customer's [Token].
//  2. [Client.CreateSubscription] and [Client.StartCheckout] give the page on
//     which the customer agrees and makes the first payment.
//  3. Each cycle, [Client.NotificationHandler] receives a [Reminder], and
//     [Client.CreateScheduledPayment] charges it.
//  4. [Client.RefundPayment] gives money back, [Client.RemoveSubscription] ends
//     the subscription, and [Client.Unbind] gives up the token.
//
// # Outcomes
//
// A nil error is a confirmed success of that call and nothing else. Every other
// outcome is an [*Error], whose [Action] says what to do next and whose
// [Disposition] says whether money moved:
//
//   - [Pending]: it may have. Never use a new order id.
//   - [Retry]: it did not, and you may send the same request later.
//   - [Fail]: this request did not move it, and something has to change first.
//
// # Charging exactly once
//
// A Client keeps no state, so three rules are yours to keep:
//
//  1. Store a request, marked as possibly sent, before you send it.
//  2. After Pending or a crash, pass the same request to
//     [Client.SettleScheduledPayment], or to [Client.SettleRefund].
//  3. Place a second order for a cycle only if [Client.CheckCycle] finds it unpaid.
//
// The module github.com/dana/dana/billing keeps them for you.
//
// # Money
//
// [Money] counts hundredths. [IDR] takes whole rupiah, as in IDR(25_000), and
// [ParseMoney] reads text.
//
// # Storing and logging
//
// Requests, [Token] and [Money] can be stored as JSON. The format is stable, and
// a stored request yields the same message body in every later release. JSON
// keeps secrets whole, whereas fmt and slog hide them; see [Secret].
//
// # Testing
//
// Package [github.com/dana/dana/danatest] has a simulator and httpmock
// responders. Every example here runs against it, and can be copied as it is.
package dana

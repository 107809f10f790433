package main

import "github.com/dana/dana/danatest"

// assumption is something that package dana takes for granted. Its texts are
// Markdown, since they are also the rows of docs/assumptions.md. After a change,
// run "go test ./cmd/dana -run TestAssumptionsPage -update".
type assumption struct {
	name      string
	statement string
	ifWrong   string
	// Each of quirks makes the simulator break it, together with alongWith if that is set.
	quirks    []danatest.Quirk
	alongWith danatest.Quirk
	// judge is nil if only a person can check it.
	judge func(*observations) finding
	// steps say how a person checks it, or what the judge cannot see.
	steps string
}

// topic is a heading of docs/assumptions.md.
type topic struct {
	heading     string
	guardsMoney bool
	assumptions []assumption
}

var topics = []topic{
	{"Those that guard money", true, moneyAssumptions},
	{"The Open API", false, openAPIAssumptions},
	{"Notifications", false, noticeAssumptions},
	{"Binding and checkout", false, bindingAssumptions},
	{"The card gateway", false, cardAssumptions},
}

var moneyAssumptions = []assumption{{
	name:      "repeat-is-same-payment",
	statement: "A repeated scheduled payment with the same body is the same payment, although its head has a new id, time and maybe token.",
	ifWrong:   "A resend would **charge twice**.",
	quirks:    []danatest.Quirk{danatest.QuirkRepeatChargesAgain},
	judge:     repeatIsSamePayment,
}, {
	name:      "one-witness-is-current",
	statement: "The payment query and the history are not both behind.",
	ifWrong:   "Settling could take a paid order for an absent one, and your next order would **charge twice**.",
	quirks:    []danatest.Quirk{danatest.QuirkQueryBlind, danatest.QuirkQueryLate},
	alongWith: danatest.QuirkHistoryLate,
	judge:     oneWitnessIsCurrent,
}, {
	name:      "decline-is-final",
	statement: "A decline with the status F leaves the order unpaid, and `PAYMENT_FAILED` and `ORDER_IS_CLOSED` end it for good.",
	ifWrong:   "An order that gave `Fail` could be paid later. A second order would then **charge twice**, unless `CheckCycle` came first.",
	quirks:    []danatest.Quirk{danatest.QuirkDeclineStaysOpen},
	judge:     declineIsFinal,
	steps:     "Charge an empty wallet, top it up, and look the order up later with `dana payment`.",
}, {
	name:      "success-means-paid",
	statement: "A scheduled payment's success means that the order is paid, with nothing left for the customer to do.",
	ifWrong:   "A success with a `checkoutUrl` and no `paidTime` is `Pending` until the order ends. Any other success would count as paid.",
	quirks:    []danatest.Quirk{danatest.QuirkSuccessAwaitsCheckout},
	judge:     successMeansPaid,
}, {
	name:      "query-finds-order",
	statement: "`QueryPayment` finds a subscription's order at once by its `MerchantTransID`, without an access token.",
	ifWrong:   "Settling rests on the history alone, which cannot show that an order was cancelled. If the query is refused, a decline that leaves no row there stays `Pending`.",
	quirks:    []danatest.Quirk{danatest.QuirkQueryBlind, danatest.QuirkQueryLate, danatest.QuirkQueryRefused},
	judge:     queryFindsOrder,
}, {
	name:      "query-names-absence",
	statement: "The query for an order that does not exist gives F `ORDER_NOT_EXISTS`.",
	ifWrong:   "A decline after a lost reply stays `Pending`, unless the history shows the order as failed.",
	quirks:    []danatest.Quirk{danatest.QuirkAbsenceUnnamed},
	judge:     queryNamesAbsence,
}, {
	name:      "history-is-readable",
	statement: "You may read your subscriptions' history.",
	ifWrong:   "Settling rests on the query alone, and `CheckCycle` never finds a cycle unpaid.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryRefused},
	judge:     historyIsReadable,
}, {
	name:      "history-is-current",
	statement: "The history shows an order at once.",
	ifWrong:   "Until it does, only the query shows a payment, and only for an order whose id you give.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryLate},
	judge:     historyIsCurrent,
}, {
	name:      "history-is-paged",
	statement: "The history's pages give each row, and the first page counts them.",
	ifWrong:   "Beyond one page, `AllTransactions` ends with an error and `CheckCycle` never finds a cycle unpaid. Rows that are missing from the count too go unnoticed.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryIgnoresPage},
	judge:     historyIsPaged,
}, {
	name:      "history-names-order",
	statement: "An order's row in the history has its `MerchantTransID`.",
	ifWrong:   "A payment that only the history shows is `Pending`, for review.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryWithoutOrderIDs},
	judge:     historyNamesOrder,
}, {
	name:      "history-names-cycle",
	statement: "The history gives a cycle the `TransactionID` of its reminder.",
	ifWrong:   "An order that its resend does not settle is `Pending`, for review, once the history shows it. `CheckCycle` never finds a cycle unpaid.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryRenamesCycles},
	judge:     historyNamesCycle,
}, {
	name:      "amounts-in-hundredths",
	statement: "An Open API amount counts hundredths unless it has a decimal point, and a SNAP amount counts rupiah. A bare JSON number in a payment reply or notice always counts hundredths, even as `2500000.0`.",
	ifWrong:   "Amounts that you read are off a hundredfold, and a payment that only such an amount confirms is `Pending`, for review.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryInRupiah},
	judge:     amountsInHundredths,
	steps:     "Compare the amounts that `dana check` prints with the wallet.",
}, {
	name:      "repeat-is-same-refund",
	statement: "A refund's `requestId` is its idempotency key.",
	ifWrong:   "A refund that you resend yourself is paid twice. The SDK resends none that may have arrived.",
	quirks:    []danatest.Quirk{danatest.QuirkRefundRepeats},
	judge:     repeatIsSameRefund,
}, {
	name:      "card-in-major-units",
	statement: "A card amount is in major units, such as dollars.",
	ifWrong:   "The wrong sum is charged, and the call is `Pending`.",
	quirks:    []danatest.Quirk{danatest.QuirkCardInCents},
	judge:     cardInMajorUnits,
	steps:     cardSteps,
}, {
	name:      "card-in-account-currency",
	statement: "A card is charged in the currency of the sale that stored it, which is your `CardConfig.Currency`.",
	ifWrong:   "The number is charged in another currency, and the call is `Pending`.",
	quirks:    []danatest.Quirk{danatest.QuirkCardInOtherCurrency},
	judge:     cardInAccountCurrency,
	steps:     cardSteps,
}}

const cardSteps = "Store a card on the gateway's test host, and pass `--card-user` and `--card-token`. Compare the charge of 1.50 with the gateway's portal."

var openAPIAssumptions = []assumption{{
	name:      "replies-are-signed",
	statement: "DANA signs a reply over the exact bytes of its `response` member.",
	ifWrong:   "`Ping` fails, and every charge is `Pending`.",
	judge:     pingPassed,
}, {
	name:      "ping-proves-credentials",
	statement: "A query for an unknown subscription gives a success, `SUBSCRIPTION_NOT_EXIST` or `PARAM_ILLEGAL`, and only after the credentials have passed.",
	ifWrong:   "`Ping` fails with good credentials, or passes with bad ones.",
	steps:     "Run `dana doctor`, which must pass, and again with a wrong client secret, which must fail.",
}, {
	name:      "refusals-are-named",
	statement: "The gateway signs its refusals and names them `INVALID_SIGNATURE`, `KEY_NO_FOUND`, `NO_INTERFACE_DEF`, `API_IS_INVALID` and `MSG_PARSE_ERROR`. It names throttling `REQUEST_TRAFFIC_EXCEED_LIMIT`.",
	ifWrong:   "A refused charge is `Pending`.",
	steps:     "Run `dana doctor` with a wrong private key, and read the code. Ask DANA about throttling.",
}, {
	name:      "samples-give-types",
	statement: "Where a table and its sample disagree on a type, the sample is right: numbers are strings, and `extInfo` is an object.",
	ifWrong:   "`CreateSubscription` fails.",
	judge:     subscriptionCreated,
	steps:     "Subscribe with `Period` and `Goods.ExtInfo` too.",
}, {
	name:      "period-counts-first-payment",
	statement: "`Period` counts the first payment, and a subscription without one has no end.",
	ifWrong:   "A subscription has more or fewer cycles than you meant.",
	steps:     "Subscribe with `Period` 2, and run `TestScheduler` for two more cycles.",
}, {
	name:      "static-price-is-range",
	statement: "A static price is sent as equal minimum and maximum prices.",
	ifWrong:   "A subscription with `StaticAmount` is refused, or deducts another sum.",
	steps:     "Subscribe with `StaticAmount`, run `TestScheduler`, and look at the wallet.",
}, {
	name:      "price-range-is-enforced",
	statement: "DANA refuses a charge outside the price range, although its page calls the prices an estimate.",
	ifWrong:   "Nothing but your own code limits a charge.",
	steps:     "Charge above `MaxPrice`.",
}, {
	name:      "charge-needs-little",
	statement: "A scheduled payment needs only its ids, a title and an amount, and takes the sample's `productCode`.",
	ifWrong:   "Charges fail until you set `ProductCode` or the missing field.",
	judge:     chargeAccepted,
	steps:     "Ask DANA for your product code.",
}, {
	name:      "reminder-names-cycle",
	statement: "A scheduled payment's `transactionId` is the one in the cycle's reminder.",
	ifWrong:   "Every charge is declined.",
	judge:     chargeAccepted,
}, {
	name:      "success-repeats-order",
	statement: "A scheduled payment's success has the request's order id, subscription and amount, although the sample's does not.",
	ifWrong:   "Every charge is `Pending`, for review.",
	judge:     successRepeatsOrder,
}, {
	name:      "history-lists-open-cycle",
	statement: "The history lists a cycle that was announced but never charged.",
	ifWrong:   "A cycle whose reminder is lost or late goes unbilled, because `CheckCycle` never finds it unpaid.",
	judge:     historyListsOpenCycle,
}, {
	name:      "history-names-sign-up",
	statement: "The history gives the first payment the sign-up's `MerchantTransID`.",
	ifWrong:   "The first payment cannot be told from a payment by an unknown order.",
	judge:     historyNamesSignUp,
}, {
	name:      "history-has-acquirement-id",
	statement: "The history's `externalTrxId` is the order's `acquirementId`.",
	ifWrong:   "An order that only the history shows paid gets a wrong `AcquirementID`, with which you cannot refund it.",
	judge:     historyHasAcquirementID,
}, {
	name:      "new-order-after-decline",
	statement: "After `BALANCE_NOT_ENOUGH` or a frozen account, the cycle can be charged under a new order id.",
	ifWrong:   "A declined cycle cannot be collected.",
	judge:     newOrderAfterDecline,
	steps:     "Charge an empty wallet, top it up, and charge with a new id.",
}, {
	name:      "refund-is-accepted",
	statement: "A refund takes a subscription's order, needs no reason, and is accepted with the status S. Its `envInfo` may say `IPG` and `APP`, where a client of DANA's sends `SYSTEM`.",
	ifWrong:   "Every refund is `Fail` or `Pending`.",
	judge:     refundIsAccepted,
}, {
	name:      "refund-is-listed",
	statement: "`QueryRefunds` lists the refunds of a subscription's order.",
	ifWrong:   "`SettleRefund` never reaches a verdict.",
	judge:     refundIsListed,
}, {
	name:      "cancel-is-accepted",
	statement: "`CancelPayment` takes a subscription's order, and needs no reason.",
	ifWrong:   "You cannot cancel your way out of an unclear charge.",
	judge:     cancelIsAccepted,
	steps:     "Charge a cycle, and call `CancelPayment` on its order.",
}, {
	name:      "payment-calls-in-time",
	statement: "Cancelling, refunding and the queries of payments and refunds answer within 8 s.",
	ifWrong:   "They time out until you raise the limit with `WithTimeout`.",
	judge:     paymentCallsInTime,
}, {
	name:      "times-are-jakartas",
	statement: "A time without a zone is Jakarta's.",
	ifWrong:   "Such a time, like a reminder's `ScheduleTime`, is off by some hours.",
	steps:     "Look for a time without a zone in the shapes of `dana check --json`. If there is one, compare the SDK's reading of it with your clock.",
}}

var noticeAssumptions = []assumption{{
	name:      "payment-notice-comes",
	statement: "A payment notice comes in the Open API or the SNAP form. Both are accepted.",
	ifWrong:   "`Paid` is never called, so you learn of a first payment only from the history.",
	judge:     paymentNoticeComes,
}, {
	name:      "notices-name-you",
	statement: "An Open API notification names your `clientId` in its head, and a SNAP one your `merchantId`.",
	ifWrong:   "The notification is refused.",
	judge:     noticesNameYou,
}, {
	name:      "reminder-is-acknowledged",
	statement: "A reminder is acknowledged like a payment notice. Whether it is ever redelivered is unknown.",
	ifWrong:   "A reminder may come again, which its `Key` shows.",
	steps:     "Return an error from `Reminder` once and nil after that, and count the deliveries.",
}}

var bindingAssumptions = []assumption{{
	name:      "tokens-come-from-snap",
	statement: "Subscriptions use the SNAP calls for tokens and one-time tokens, whose header names may come in any letter case.",
	ifWrong:   "No customer can subscribe.",
	judge:     subscriptionRenewed,
}, {
	name:      "scopes-suffice",
	statement: "Subscriptions need the scope `AGREEMENT_PAY` beside DANA's four default ones, and you are allowed all five. DANA's own clients ask for it only in the sandbox.",
	ifWrong:   "Binding or subscribing fails until you set `Scopes`, which replaces the list.",
	judge:     subscriptionRenewed,
	steps:     "Ask DANA which scopes you have in production.",
}}

var cardAssumptions = []assumption{{
	name:      "card-query-finds-order",
	statement: "The gateway's order query finds the charge of a stored card.",
	ifWrong:   "A `Pending` card charge can be settled only in the gateway's portal.",
	judge:     cardQueryFindsOrder,
	steps:     "Pass `--card-user` and `--card-token`.",
}, {
	name:      "card-callback-is-signed",
	statement: "Its callback signs every other member, sorted by key, as `key=value` joined by `&`.",
	ifWrong:   "Every callback is refused.",
	steps:     "Set `CallbackURLs.Notify`, and see that your callback runs.",
}, {
	name:      "card-calls-in-time",
	statement: "It answers within 30 s.",
	ifWrong:   "Charges are `Pending` until you raise the limit with `WithTimeout`.",
	judge:     cardCallsInTime,
	steps:     "Pass `--card-user` and `--card-token`.",
}}

package check

import "github.com/dana/dana/danatest"

// assumption is something that package dana takes for granted. Its texts are
// Markdown, since they are also the rows of docs/assumptions.md. After a change,
// run "go test ./internal/check -run TestAssumptionsPage -update".
type assumption struct {
	name      string
	statement string
	ifWrong   string
	// Each of quirks, if there are any, makes the simulator break it, together with alongWith if that is set.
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
	{"Subscriptions and periods", false, subscriptionAssumptions},
	{"Notifications", false, noticeAssumptions},
	{"Binding and checkout", false, bindingAssumptions},
	{"The card gateway", false, cardAssumptions},
}

var moneyAssumptions = []assumption{{
	name:      "repeat-is-same-payment",
	statement: "A scheduled payment that is repeated with the same body is the same payment, despite a new request id, time or token.",
	ifWrong:   "A resend would **charge twice**.",
	quirks:    []danatest.Quirk{danatest.QuirkRepeatChargesAgain},
	judge:     repeatIsSamePayment,
}, {
	name:      "one-witness-is-current",
	statement: "The query and the history are not both behind on the newest order alone.",
	ifWrong:   "Settling could take a paid order for absent, and your next would **charge twice**.",
	quirks:    []danatest.Quirk{danatest.QuirkQueryLate},
	alongWith: danatest.QuirkHistoryLate,
	judge:     oneWitnessIsCurrent,
}, {
	name:      "witnesses-agree",
	statement: "The reply, the notices, the query and the history come to agree on an order.",
	ifWrong:   "An order can stay `Pending` for ever, or get a wrong verdict.",
	judge:     witnessesAgree,
}, {
	name:      "decline-is-final",
	statement: "A decline with the status F leaves the order unpaid, and `PAYMENT_FAILED` and `ORDER_IS_CLOSED` end it for good.",
	ifWrong:   "A failed order could be paid later. A second would then **charge twice**, unless `CheckCycle` came first.",
	quirks:    []danatest.Quirk{danatest.QuirkDeclineStaysOpen},
	judge:     declineIsFinal,
	steps:     "Charge an empty wallet, top it up, and look the order up later with `dana payment`.",
}, {
	name:      "success-means-paid",
	statement: "A scheduled payment's success means that the order is paid.",
	ifWrong:   "A success with a `checkoutUrl` and no `paidTime` is `Pending` until the order ends. Any other counts as paid.",
	quirks:    []danatest.Quirk{danatest.QuirkSuccessAwaitsCheckout},
	judge:     successMeansPaid,
}, {
	name:      "query-finds-order",
	statement: "`QueryPayment` finds a subscription's order at once by its `MerchantTransID`, without an access token.",
	ifWrong:   "Settling rests on the history, which cannot show a cancellation. An order without a row there stays `Pending`, and its cycle unknown.",
	quirks:    []danatest.Quirk{danatest.QuirkQueryBlind, danatest.QuirkQueryLate, danatest.QuirkQueryRefused},
	judge:     queryFindsOrder,
}, {
	name:      "query-names-absence",
	statement: "The query for an unknown order gives `ORDER_NOT_EXISTS`.",
	ifWrong:   "A decline after a lost reply stays `Pending`, unless the history shows the order as failed.",
	quirks:    []danatest.Quirk{danatest.QuirkAbsenceUnnamed},
	judge:     queryNamesAbsence,
}, {
	name:      "history-is-readable",
	statement: "You may read your subscriptions' history.",
	ifWrong:   "Settling rests on the query, and resends even if somebody else has collected the cycle. `CheckCycle` never finds a cycle unpaid.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryRefused},
	judge:     historyIsReadable,
}, {
	name:      "history-is-current",
	statement: "The history shows an order at once.",
	ifWrong:   "Until it does, only the query shows a payment, and it needs the order's id.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryLate},
	judge:     historyIsCurrent,
}, {
	name:      "history-is-paged",
	statement: "The history's pages give every row, and the first counts them.",
	ifWrong:   "Beyond one page, `AllTransactions` fails and `CheckCycle` never finds a cycle unpaid. Uncounted rows go unnoticed.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryIgnoresPage},
	judge:     historyIsPaged,
}, {
	name:      "history-names-order",
	statement: "An order's row in the history has its `MerchantTransID`.",
	ifWrong:   "A payment that only the history shows is `Pending`, for review.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryWithoutOrderIDs},
	judge:     historyNamesOrder,
}, {
	name:      "history-names-open-order",
	statement: "An order in progress has its ids in the history, so an `INIT` row without ids is an uncharged cycle.",
	ifWrong:   "Only the query shows your order in progress. Somebody else's first order for a cycle goes unseen until it ends.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryBareInit},
	alongWith: danatest.QuirkSuccessAwaitsCheckout,
	judge:     historyNamesOpenOrder,
	steps:     "Run `dana history` while a charge gives `PAYMENT_IN_PROCESS`, or ask DANA.",
}, {
	name:      "history-names-cycle",
	statement: "The history gives a cycle the `TransactionID` of its reminder.",
	ifWrong:   "An order that needs settling is `Pending`, for review, once the history shows it. `CheckCycle` never finds a cycle unpaid.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryRenamesCycles},
	judge:     historyNamesCycle,
}, {
	name:      "amounts-in-hundredths",
	statement: "Open API amounts count hundredths, and SNAP ones rupiah. With a fraction, a string counts rupiah, and a bare number does so only in the history.",
	ifWrong:   "Amounts read a hundredfold off, and a payment without other proof is `Pending`, for review.",
	quirks:    []danatest.Quirk{danatest.QuirkHistoryInRupiah},
	judge:     amountsInHundredths,
	steps:     "Compare the amounts that `dana check` prints with the wallet.",
}, {
	name:      "repeat-is-same-refund",
	statement: "A refund's `requestId` is its idempotency key.",
	ifWrong:   "A refund that you resend is paid twice. The SDK resends none that may have arrived.",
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
	statement: "A card is charged in the currency of the sale that stored it, your `CardConfig.Currency`.",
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
	statement: "A query for an unknown subscription gives a success, `SUBSCRIPTION_NOT_EXIST` or `PARAM_ILLEGAL`, but only with good credentials.",
	ifWrong:   "`Ping` fails with good credentials, or passes with bad ones.",
	steps:     "Run `dana doctor`, which must pass, and again with a wrong client secret, which must fail.",
}, {
	name:      "refusals-are-named",
	statement: "The gateway signs its refusals and names them `INVALID_SIGNATURE`, `KEY_NO_FOUND`, `NO_INTERFACE_DEF`, `API_IS_INVALID` and `MSG_PARSE_ERROR`. It names throttling `REQUEST_TRAFFIC_EXCEED_LIMIT`.",
	ifWrong:   "A refused charge is `Pending`.",
	steps:     "Run `dana doctor` with a wrong private key, and read the code. Ask DANA about throttling.",
}, {
	name:      "samples-give-types",
	statement: "DANA's samples, not its tables, have the right types: numbers are strings, and `extInfo` is an object.",
	ifWrong:   "`CreateSubscription` fails.",
	judge:     subscriptionCreated,
	steps:     "Subscribe with `Period` and `Goods.ExtInfo` too.",
}, {
	name:      "period-counts-first-payment",
	statement: "`Period` counts the first payment, and a subscription without one has no end.",
	ifWrong:   "A subscription has the wrong number of cycles.",
	steps:     "Subscribe with `Period` 2, and run `TestScheduler` for two more cycles.",
}, {
	name:      "static-price-is-range",
	statement: "A static price is sent as equal minimum and maximum prices.",
	ifWrong:   "A `StaticAmount` subscription is refused, or deducts another sum.",
	steps:     "Subscribe with `StaticAmount`, run `TestScheduler`, and look at the wallet.",
}, {
	name:      "price-range-is-enforced",
	statement: "DANA refuses a charge outside the price range, although its page calls the prices an estimate.",
	ifWrong:   "Nothing but your own code limits a charge.",
	steps:     "Charge above `MaxPrice`.",
}, {
	name:      "charge-needs-little",
	statement: "A scheduled payment needs only its ids, a title and an amount, and takes the sample's `productCode`.",
	ifWrong:   "Charges fail until you set `ProductCode` or what is missing.",
	judge:     chargeAccepted,
	steps:     "Ask DANA for your product code.",
}, {
	name:      "reminder-names-cycle",
	statement: "A scheduled payment's `transactionId` is the one in the cycle's reminder.",
	ifWrong:   "Every charge is declined.",
	judge:     chargeAccepted,
}, {
	name:      "success-repeats-order",
	statement: "Unlike the sample, a real success repeats the charge's order id, subscription and amount.",
	ifWrong:   "Every charge is `Pending`, for review.",
	judge:     successRepeatsOrder,
}, {
	name:      "history-lists-open-cycle",
	statement: "The history lists a cycle that was announced but never charged.",
	ifWrong:   "A cycle with a lost or late reminder goes unbilled, as `CheckCycle` never finds it unpaid.",
	judge:     historyListsOpenCycle,
}, {
	name:      "history-names-sign-up",
	statement: "The history lists the first payment under the sign-up's `MerchantTransID`, and the query finds it.",
	ifWrong:   "The first payment looks like an unknown order. Until another cycle is paid, settling can misjudge whether the query finds orders.",
	judge:     historyNamesSignUp,
}, {
	name:      "history-has-acquirement-id",
	statement: "The history's `externalTrxId` is the order's `acquirementId`.",
	ifWrong:   "A payment that only the history shows gets a wrong `AcquirementID`, so its refund fails.",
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
	statement: "`CancelPayment` ends a subscription's order, and needs no reason.",
	ifWrong:   "You cannot cancel an unclear charge.",
	judge:     cancelIsAccepted,
	steps:     "Charge a cycle, and call `CancelPayment` on its order.",
}, {
	name:      "payment-calls-in-time",
	statement: "Cancelling, refunding and the queries of payments and refunds answer within 8 s.",
	ifWrong:   "They time out until you raise `WithTimeout`.",
	judge:     paymentCallsInTime,
}, {
	name:      "times-are-jakartas",
	statement: "A time without a zone is Jakarta's.",
	ifWrong:   "A time such as `ScheduleTime` is hours off.",
	steps:     "Look for a time without a zone in the shapes of `dana check --json`. If there is one, compare the SDK's reading of it with your clock.",
}}

var subscriptionAssumptions = []assumption{{
	name:      "ended-subscription-is-absent",
	statement: "`QuerySubscription` gives `SUBSCRIPTION_NOT_EXIST` for an ended subscription, and a success for a live one.",
	ifWrong:   "The billing engine misses that a subscription has ended, or ends a live one.",
	judge:     endedSubscriptionIsAbsent,
}, {
	name:      "old-cycle-is-refused",
	statement: "DANA refuses a charge for a cycle once the next has opened.",
	ifWrong:   "A late order makes the customer pay two cycles at once. The engine holds it only in production, and with a given `Interval`.",
	judge:     oldCycleIsRefused,
}, {
	name:      "dana-may-end-subscription",
	statement: "DANA or the customer may end a subscription without telling you.",
	ifWrong:   "The engine's regular queries are needless.",
	steps:     "End a subscription in DANA's app, and watch for a notice. Ask DANA when it ends one by itself.",
}, {
	name:      "periods-follow-calendar",
	statement: "Cycles follow Jakarta's calendar, and one on 31 March is followed by one on 30 April.",
	ifWrong:   "The engine's periods and access are some days off.",
	steps:     "Ask DANA when it renews a subscription that began on the 31st.",
}, {
	name:      "period-has-one-id",
	statement: "DANA never announces one period under two `TransactionID`s.",
	ifWrong:   "Your own code could **charge twice**. So could the engine, except in production with a given `Interval`.",
	steps:     "Ask DANA whether a repeated reminder keeps its `transactionId`.",
}, {
	name:      "notice-names-subscription",
	statement: "A notice of an unknown kind, such as a removal's, names its subscription as `subscriptionId`.",
	ifWrong:   "The engine learns of a removal only from its next check or charge.",
	steps:     "End a subscription in DANA's app, and read the `Raw` of what `Other` gets.",
}, {
	name:      "ott-tests-token",
	statement: "`ApplyOTT` takes any device id, and tells a dead token from a live one.",
	ifWrong:   "After a lost unbind notice, the engine flags the invoice instead of asking for a rebinding.",
	steps:     "Call `ApplyOTT` with a made-up device id, before and after `Unbind`. It must succeed, and then give the action `rebind`.",
}}

var noticeAssumptions = []assumption{{
	name:      "payment-notice-comes",
	statement: "A payment notice comes in the Open API or the SNAP form.",
	ifWrong:   "`Paid` is never called, so only the history shows a first payment.",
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
	statement: "Subscriptions use the SNAP calls for tokens and one-time tokens, whose header names may be in any case.",
	ifWrong:   "No customer can subscribe.",
	judge:     subscriptionRenewed,
}, {
	name:      "scopes-suffice",
	statement: "Subscriptions need the scope `AGREEMENT_PAY` beside DANA's four default ones, and you are allowed all five. DANA's own clients ask for it only in the sandbox.",
	ifWrong:   "Binding or subscribing fails until you replace the list with `Scopes`.",
	judge:     subscriptionRenewed,
	steps:     "Ask DANA which scopes you have in production.",
}}

var cardAssumptions = []assumption{{
	name:      "card-query-finds-order",
	statement: "The gateway's order query finds the charge of a stored card.",
	ifWrong:   "Only the gateway's portal can settle a `Pending` card charge.",
	judge:     cardQueryFindsOrder,
	steps:     "Pass `--card-user` and `--card-token`.",
}, {
	name:      "card-callback-is-signed",
	statement: "Its callback signs every other member, sorted by key, as `key=value` joined by `&`.",
	ifWrong:   "Every callback is refused, as is one whose signed text could be split another way. Use `QueryCardOrder`.",
	steps:     "Set `CallbackURLs.Notify`, and see that your callback runs.",
}, {
	name:      "card-calls-in-time",
	statement: "It answers within 30 s.",
	ifWrong:   "Charges are `Pending` until you raise `WithTimeout`.",
	judge:     cardCallsInTime,
	steps:     "Pass `--card-user` and `--card-token`.",
}}

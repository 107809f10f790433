package main

// mutation replaces rule with broken in a file, which a test that matches must notice.
type mutation struct{ name, test, file, rule, broken string }

var mutations = []mutation{
	// Which orders need evidence.
	{"a successor goes straight out", "SupportHasCollected", "rule.go", "return first && inv.State", "return (first || true) && inv.State"},
	{"a pending order goes straight out", "SupportHasCollected|RestoredDatabase", "rule.go", "case at.evidence == nil && maySend && inv.goesStraightOut(at.now):\n\t\treturn stepSend", "case at.evidence == nil && maySend && inv.goesStraightOut(at.now), at.evidence != nil && pending && maySend:\n\t\treturn stepSend"},
	{"a first order goes straight out however late", "SupportHasCollected|RestoredDatabase", "rule.go", " && now.Sub(inv.DueTime) <= onTime", ""},
	{"a late reminder goes straight out", "SupportHasCollected", "transition.go", " || now.Sub(due) > onTime", ""},
	{"a reminder without a time goes straight out", "ReminderTimes", "rule.go", " && !inv.MustCheck", ""},
	{"an operator's retry goes straight out", "SupportHasCollected", "operator.go", `= true, false, ""`, `= false, false, ""`},
	{"a strange payment's notice is forgotten", "StrangeOrder", "notice.go", "inv.MustCheck = true\n", "\n"},
	{"the checkout's cycle is charged again", "FirstCycle", "notice.go", "inv.MustCheck = true //", "//"},
	{"an order is sent before it is due", "Punctual", "rule.go", "at.now.Before(inv.DueTime) && !forGood", "false && !forGood"},
	{"a reminder reopens an invoice", "DoesNotReopen", "transition.go", "first := inv.version == 0", `first := inv.OrderID == ""`},
	{"a cycle that the history has shown goes straight out", "KnownToBePaid", "notice.go", "sub.cycles.mayBePaid(r.TransactionID) || ", ""},
	{"the cycle of a fresh checkout goes straight out", "AfterActivation", "notice.go", " || s.justCheckedOut(sub)", ""},
	{"an order does not wait for a stray payment", "StrayPayment", "rule.go", "case at.strayPayment:", "case false:"},

	// What the evidence means.
	{"an order that the history shows paid is resent", "NoResendOfAnOrder", "rule.go", " && !at.evidence.Payments[0].InHistory", ""},
	{"an unanswered resend confirms the query", "OutagesDoNotWin", "charge.go", ", a.Outcome == outcomeUnclear:", ":"},
	{"a refund ignores those that only DANA lists", "OnlyDANALists", "refund.go", "others += shown.Amount.Minor", "others += 0"},
	{"the upgrade leaves tokens in the file", "LeavesNoToken", "keyring.go", "`VACUUM`", "`SELECT 1`"},
	{"an order in progress counts as unpaid", "InProgress", "rule.go", "case dana.CycleUnpaid:", "case dana.CycleUnpaid, dana.CycleUnknown:"},
	{"an old order is resent without evidence", "NoEvidenceNoOrder", "rule.go", "at.now.Sub(o.SentAt) <= onTime", "true"},
	{"only the last earlier order is checked", "EveryEarlierOrder", "charge.go", "range inv.Orders {", "range inv.Orders[max(len(inv.Orders)-1, 0):] {"},
	{"a cancelled order has a successor", "NoSuccessor", "rule.go", "return stepCancelled", "return stepSend"},
	{"a cancelled order passes for closed", "NoSuccessor", "charge.go", "e.mayBeCancelled(ctx, d, o)", "false"},
	{"a cancelled order can be retried", "NoSuccessor", "charge.go", "inv.OrderCancelled = true", ""},
	{"the query's word is taken for whose payment it is", "AnotherSubscriptionsPayment", "rule.go", "if resendable && at.evidence.Payments", "if false && at.evidence.Payments"},
	{"a taken id is checked again", "AnotherSubscriptionsPayment", "charge.go", "if !o.Taken {", "if true {"},
	{"a conflict in the evidence is ignored", "ConflictInTheEvidence", "rule.go", "return stepConflict", "return stepWait"},
	{"a conflict is worked on", "ConflictInTheEvidence", "rule.go", "case !inv.open(), inv.Conflict:", "case !inv.open():"},
	{"what a query showed is forgotten", "WasSeen", "charge.go", "o.Seen || shown.Seen", "o.Seen"},
	{"what an answer showed is forgotten", "WasSeen", "transition.go", "o.Seen || a.seen", "o.Seen"},
	{"a new order does not wait for a request under way", "UnderWay", "rule.go", "(!maySend || o == nil)", "!maySend"},

	// What an answer means.
	{"an unclear answer counts as a decline", "EachAnswer", "rule.go", "a.Outcome = outcomeUnclear", ""},
	{"an inconsistent code counts as a decline", "EachAnswer", "rule.go", "a.Outcome, a.taken = outcomeConflict, true", ""},
	{"the decline of a resend needs no evidence", "DeclinedResend", "transition.go", "case !sent.resend:", "case true:"},
	{"a refusal fails a pending order", "NeverFailed", "transition.go", "case a.Outcome == outcomeRefused:", "case false:"},
	{"the time to retry counts from the due time", "FromTheFirstTry", "transition.go", "now.Sub(o.SentAt) > p.RetryFor && now.Sub(inv.TriedAt) > p.RetryFor", "now.Sub(inv.DueTime) > p.RetryFor"},
	{"the retry schedule starts again", "RetrySchedule", "transition.go", "inv.Retries++", ""},
	{"a new order takes the old price", "NewPrice", "charge.go", "\tcase e.config.Amount == nil:", "\tcase len(inv.Orders) > 0:\n\t\tamount = inv.Orders[0].Amount\n\tcase e.config.Amount == nil:"},
	{"a callback's amount is not checked", "AmountCallback", "charge.go", "err == nil && amount != sub.Price", "false"},

	// Halts.
	{"a static amount outlives its cancellation in silence", "StaticAfterAnUnbinding", "subscription.go", `token == "" && sub.StaticAmount`, "false"},
	{"a rebinding revives a cancelled static amount", "StaticAfterAnUnbinding", "customer.go", "s.resumeRemovals(id)", ""},
	{"a halted order is resent", "Halted", "rule.go", "case !maySend:\n\t\t\treturn stepHalt", "case !maySend && !pending:\n\t\t\treturn stepHalt"},
	{"a halted invoice ends although its query failed", "Halted", "rule.go", "\tif resendable && !at.strayPayment && (o.Seen", "\tif !maySend {\n\t\treturn stepHalt\n\t}\n\tif resendable && !at.strayPayment && (o.Seen"},
	{"a halted invoice does not wait for a request under way", "Halted", "rule.go", "(!maySend || o == nil)", "o == nil"},
	{"a pause within a step is missed", "Halted", "debt.go", "AND s.state = $%d", "AND $%d <> ''"},
	{"an unbinding within a step is missed", "Halted", "debt.go", "c.token_hash = $%d", "$%d IS NOT NULL"},
	{"a static amount is charged", "Static", "rule.go", "case sub.StaticAmount:", "case false:"},
	{"an import undoes a cancellation", "^TestCancel$", "import.go", "details.State, details.CreatedTime = sub.State, sub.CreatedTime", ""},

	// Workers side by side.
	{"marking paid leaves the version alone", "OlderInvoice", "invoice.go", "inv.version++", "if inv.State != InvoicePaid {\n\t\tinv.version++\n\t}"},
	{"a save ignores the version", "OlderInvoice", "debt.go", "AND version = $%d", "AND $%d >= 0"},
	{"an old answer is acted on", "OlderInvoice", "transition.go", "case inv.version != sent.version:", "case !inv.open():"},
	{"old evidence is acted on", "OlderInvoice", "charge.go", "inv.version != ready.version", "false"},
	{"two workers refresh a token", "OneWorker", "refresh.go", "s.now.Before(c.refreshingTill)", "false"},

	// Payments that were not expected.
	{"a notice's subscription is ignored", "MustMatch", "notice.go", ` && (p.SubscriptionID == "" || p.SubscriptionID == inv.SubscriptionID)`, ""},
	{"a notice's amount is ignored", "MustMatch", "notice.go", " && p.Amount == o.Amount", ""},
	{"any notice ends a conflict", "DoesNotEndAConflict", "notice.go", `p.SubscriptionID != "" || !inv.Conflict`, "true"},
	{"a failed invoice is paid with no flag", "EndedInvoice", "transition.go", "case o.Ended:", "case false:"},
	{"a second payment's notice is not flagged", "SecondPayment", "transition.go", "inv.findings = append(inv.findings, inv.paidTwice(name))", ""},
	{"the history's second payment is not flagged", "HistoryIsCompared", "history.go", "inv.findings = append(inv.findings, inv.paidTwice(name))", "_ = name"},
	{"the history's amounts are ignored", "HistoryIsCompared", "history.go", "!sameAmount(recorded.Amount, inv.Amount)", "false"},
	{"a payment that the history lacks is not flagged", "HistoryIsCompared", "history.go", "recorded == nil && !paidOutside", "false && !paidOutside"},

	// Refunds.
	{"a pending refund is sent again", "WaitsForAPerson", "refund.go", "case disposition == dana.Pending:", "case disposition == dana.Pending:\n\t\tr.State = RefundScheduled"},
	{"two workers send a refund", "NeverSentTwice", "refund.go", "send = send && r.State == RefundScheduled", ""},
	{"an old refund goes out unchecked", "NeverSentTwice", "refund.go", " && s.now.Sub(r.CreatedTime) <= onTime", ""},
	{"refunds exceed the payment", "NeverExceed", "refund.go", "left.Minor -= r.Amount.Minor", "_ = r"},

	// The upgrade.
	{"the upgrade takes an unsent order for a sent one", "UpgradeFrom", "upgrade.go", "inv.State == InvoiceScheduled && row.sentAt.Before(inv.DueTime)", "false"},
	{"the upgrade forgets a conflict", "UpgradeFrom", "upgrade.go", "o.Taken || flaggedConflict", "flaggedConflict"},

	// The random stories by themselves.
	{"random stories: a successor goes straight out", "RandomStories", "rule.go", "case at.evidence == nil && maySend && inv.goesStraightOut(at.now):", "case at.evidence == nil && maySend && !pending:"},
	{"random stories: a cancellation is ignored", "RandomStories", "rule.go", ":= at.halt == nil,", ":= at.halt == nil || at.halt.state == InvoiceCancelled,"},
}

package main

var orderBreaks = []mutation{
	// Which orders need evidence.
	{"a successor goes straight out", "SupportHasCollected", inRule + "invoice_step.go", "return inv.onFirstOrder() && ", "return "},
	{"a pending order goes straight out", "SupportHasCollected|RestoredDatabase", inRule + "invoice_step.go", "case maySend && inv.goesStraightOut(at.now):", "case maySend && (inv.goesStraightOut(at.now) || inv.State == InvoicePending):"},
	{"a first order goes straight out however late", "SupportHasCollected|RestoredDatabase", inRule + "invoice_step.go", " && now.Sub(inv.DueTime) <= onTime", ""},
	{"a late reminder goes straight out", "SupportHasCollected", inRule + "reminder.go", " || a.Now.Sub(due) > onTime", ""},
	{"a reminder without a time goes straight out", "ReminderTimes", inRule + "invoice_step.go", " && !inv.NeedsEvidence", ""},
	{"a cycle from before the import goes straight out", "FromBeforeTheImport", inRule + "reminder.go", "due.Before(a.Sub.CreatedTime)", "false"},
	{"an operator's retry goes straight out", "SupportHasCollected", inRule + "operator.go", `= true, false, ""`, `= false, false, ""`},
	{"a strange payment's notice is forgotten", "StrangeOrder", inRule + "payment.go", "history.UnlistedPayments = append(history.UnlistedPayments, paid)\n\t}\n\tfor _, inv := range a.Invoices {\n\t\tif inv.Open() {", "}\n\tfor _, inv := range a.Invoices {\n\t\tif false {"},
	{"the checkout's cycle is charged again", "FirstCycle", inRule + "reminder.go", "inv.NeedsEvidence = true //", "//"},
	{"an order is sent before it is due", "NextStepOnEveryInput", inRule + "invoice_step.go", "case notDue && (", "case false && notDue && ("},
	{"a decline forgets the computed amount", "KeepsItsComputedAmount", inRule + "invoice_charge.go", "inv.Orders[n-1].Price == a.Sub.Price {", "false {"},
	{"a computed amount outlasts a new price", "OnlyANewPrice", inRule + "invoice_charge.go", " && inv.Orders[n-1].Price == a.Sub.Price {", " {"},
	{"a new title forgets the computed amount", "OnlyANewPrice", inRule + "subscription_state.go", "a.nextAmount(inv)", "terms.Price"},
	{"a reminder reopens an invoice", "DoesNotReopen", inRule + "reminder.go", "if inv.Cause == CauseUnknownCycle {", "if !inv.Open() {"},
	{"a cycle that the history has shown goes straight out", "ThatOneCheckHasShown", inRule + "reminder.go", " || a.Sub.History.lists(transactionID)", ""},
	{"the cycle of a fresh checkout goes straight out", "AfterActivation", inRule + "reminder.go", "a.Now.Sub(first.PaidTime) < 24*time.Hour", "false"},
	{"an order does not wait for an unlisted payment", "StrayPayment", inRule + "invoice_step.go", "case len(a.Sub.History.UnlistedPayments) > 0:", "case false:"},

	// What the evidence means.
	{"an order that the history shows paid is resent", "NoResendOfAnOrder", inRule + "invoice_step.go", " && !p.InHistory", ""},
	{"an unanswered resend confirms the query", "OutagesDoNotWin", inRule + "answer.go", "case disposition == dana.Pending:", "case disposition == dana.Pending && (!sent.Resend || evidence.State != dana.CyclePaid):"},
	{"an order in progress counts as unpaid", "InProgress", inRule + "invoice_step.go", "case dana.CycleUnpaid:", "case dana.CycleUnpaid, dana.CycleUnknown:"},
	{"an order joins another's that is in progress", "NextStepOnEveryInput", inRule + "invoice_step.go", " && !at.evidence.OtherInProgress", ""},
	{"an old order is resent without evidence", "NoEvidenceNoOrder", inRule + "invoice_step.go", "at.now.Sub(o.SentAt) <= onTime", "true"},
	{"only the last earlier order is checked", "EveryEarlierOrder", "charge.go", "range inv.Orders {", "range inv.Orders[max(len(inv.Orders)-1, 0):] {"},
	{"a cancelled order has a successor", "NoSuccessor", inRule + "invoice_step.go", "return StepCancelled", "return send"},
	{"a cancelled order passes for closed", "NoSuccessor", inRule + "answer.go", "if !expired && !traceless {", "if false && !expired && !traceless {"},
	{"a cancelled order can be retried", "NoSuccessor", inRule + "invoice_charge.go", "inv.OrderCancelled = true", ""},
	{"the query's word is taken for whose payment it is", "AnotherSubscriptionsPayment", inRule + "invoice_step.go", "if pending && !stopped && ", "if false && "},
	{"a taken id is checked again", "AnotherSubscriptionsPayment", "charge.go", "if !o.Taken {", "if true {"},
	{"a conflict in the evidence is ignored", "ConflictInTheEvidence", inRule + "invoice_step.go", "return StepConflict", "return StepWait"},
	{"a conflict is worked on", "NextStepOnEveryInput", inRule + "invoice_step.go", "case !inv.Open(), inv.Conflict, ", "case !inv.Open(), "},
	{"what a query showed is forgotten", "WasSeen", inRule + "invoice_charge.go", "o.Seen || shown.Seen", "o.Seen"},
	{"what an answer showed is forgotten", "WasSeen", inRule + "invoice_charge.go", "o.Seen || answer.seen", "o.Seen"},
	{"a new order does not wait for a request under way", "UnderWay", inRule + "invoice_step.go", "(stopped || o == nil)", "stopped"},

	// What an answer means.
	{"an unclear answer counts as a decline", "EachAnswer", inRule + "answer.go", "a.Outcome = OutcomeUnclear", ""},
	{"an inconsistent code counts as a decline", "EachAnswer", inRule + "answer.go", "a.Outcome, a.taken = OutcomeConflict, true", ""},
	{"the decline of a resend needs no evidence", "DeclinedResend", inRule + "invoice_charge.go", "case !sent.Resend:", "case true:"},
	{"a refusal fails a pending order", "NeverFailed", inRule + "invoice_charge.go", "case answer.Outcome == OutcomeRefused:", "case false:"},
	{"the time to retry counts from the due time", "FromTheFirstTry", inRule + "invoice_charge.go", "latest(o.SentAt, inv.TriedAt)", "inv.DueTime"},
	{"the retry schedule starts again", "RetrySchedule", inRule + "invoice_charge.go", "inv.Retries++", ""},
	{"a new order takes the old price", "NewPrice", "charge.go", "\tif e.config.Amount == nil {", "\tif len(inv.Orders) > 0 {\n\t\treturn inv.Orders[0].Amount, nil\n\t}\n\tif e.config.Amount == nil {"},
	{"a callback's amount is not checked", "AmountCallback", "charge.go", "err = a.Sub.ValidatePrice(amount, e.rules)", ""},

	// When nothing may be sent.
	{"a static amount outlives its cancellation in silence", "StaticAfterAnUnbinding", inRule + "removal.go", "sub.StaticAmount && !sub.Removed", "false"},
	{"a rebinding revives a cancelled static amount", "StaticAfterAnUnbinding", inRule + "account.go", "a.resumeRemoval()", ""},
	{"a stopped order is resent", "Halted", inRule + "invoice_step.go", "case stopped:", "case stopped && !pending:"},
	{"a stopped invoice ends although its query failed", "Halted", inRule + "invoice_step.go", "\tif !pending || stopped {", "\tif stopped {\n\t\treturn StepStop\n\t}\n\tif !pending {"},
	{"a stopped invoice does not wait for a request under way", "Halted", inRule + "invoice_step.go", "(stopped || o == nil)", "o == nil"},
	{"a static amount is charged", "TurnsOutStatic", inRule + "invoice_step.go", "case sub.StaticAmount:", "case false:"},
	{"an import undoes a cancellation", "^TestCancel$", inRule + "signup.go", "a.setTerms(in.Terms)", "a.setTerms(in.Terms)\n\tif sub.Over() {\n\t\ta.setState(SubscriptionActive, EventUpdated, \"\")\n\t}"},
	{"a reminder that was lost in a pause is flagged", "LostInAPause", inRule + "history.go", "case pausedSinceLastCheck && ", "case false && pausedSinceLastCheck && "},
	{"a pause hides a reminder that was lost before it", "LostBeforeAPause", inRule + "history.go", " && !beforePause", ""},
	{"a cycle of a pause is charged after it", "DueInAPause", inRule + "reminder.go", "case inv.Untried() && a.Sub.History.inPause(due):", "case false:"},

	// A try that a person asks for.
	{"pay now uses up the schedule of a cycle without a time", "ACycleWithoutATime", inRule + "operator.go", ` && len(inv.Orders) == 0`, ""},
	{"a wrong gateway lets an old file replace a token", "OldFileReplacesNo", inRule + "customer.go", "&& !gatewayAtFault", "&& (true || gatewayAtFault)"},
	{"pay now uses up the retry schedule", "PayNowLeaves", inRule + "operator.go", "inv.ScheduledRetry = scheduled", "_ = scheduled"},
	{"pay now overrules a payment that a notice reported", "PayNowWaits", inRule + "operator.go", " && hasKey(a.Flags, inv.stuckFlag().FlagKey)", ""},
	{"a retry books the first payment again", "NotBookedAgain", inRule + "operator.go", "return a.refuseIfBookedElsewhere(transactionID)", "return nil"},
	{"a cycle that DANA lacks stays scheduled", "DANADoesNotHave", inRule + "operator.go", "inv.Unconfirmed = !confirmed", "inv.Unconfirmed = false && confirmed"},
}

var paymentBreaks = []mutation{
	{"a notice's subscription is ignored", "MustMatch", inRule + "payment.go", " && !otherSubscription", ""},
	{"a notice's amount is ignored", "MustMatch", inRule + "payment.go", " && p.Amount == o.Amount", ""},
	{"any notice ends a conflict", "DoesNotEndAConflict", inRule + "payment.go", `case asSent && inv.Conflict && p.SubscriptionID == "":`, "case false:"},
	{"a late notice pays a cancelled order", "LateNoticeOfCancelled", inRule + "payment.go", "case inv.OrderCancelled && ", "case false && "},
	{"a failed invoice is paid with no flag", "EndedInvoice", inRule + "payment.go", "case o.Ended:", "case false:"},
	{"a second payment's notice is not flagged", "SecondPayment", inRule + "payment.go", "a.raisePaidTwice(inv, p)", ""},
	{"the history's second payment is not flagged", "HistoryIsCompared", inRule + "history.go", "a.raisePaidTwice(inv, p)", ""},
	{"the history's amounts are ignored", "HistoryIsCompared", inRule + "history.go", "!sameAmount(recorded.Amount, inv.Amount)", "false"},
	{"a payment that the history lacks is not flagged", "HistoryIsCompared", inRule + "history.go", "case recorded == nil && ", "case false && "},
	{"a payment for an unknown subscription is only logged", "UnknownSubscriptionIsFlagged", "notice.go", `case errors.Is(err, ErrNotFound) && id != "":`, "case false:"},
	{"a second sign-up for a plan is not flagged", "SecondSignup", inRule + "flag.go", "first != nil {", "false {"},

	// A person's word that an invoice is paid.
	{"a bank transfer absorbs DANA's payment", "BankTransfer", inRule + "payment.go", "case inv.paidOutside():", "case false:"},
	{"marking paid books the first payment again", "NotBookedAgain", inRule + "operator.go", "a.refuseIfBookedElsewhere(inv.TransactionID); err != nil", "a.refuseIfBookedElsewhere(inv.TransactionID); false"},
	{"one payment is marked on two invoices", "NotBookedAgain|CannotBeMarked", inRule + "operator.go", "other != nil && other != inv", "false"},
	{"a marked payment keeps the price as its amount", "WithinAMarkedPayment", inRule + "history.go", "inv.Amount = p.Amount //", "//"},
}

var refundBreaks = []mutation{
	{"a pending refund is sent again", "WaitsForAPerson", inRule + "refund.go", "case disposition == dana.Pending:", "case disposition == dana.Pending:\n\t\tr.State = RefundScheduled"},
	{"a refund that one worker has claimed is sent by another", "NeverSentTwice|WaitsForAPerson", inRule + "refund.go", "case r.State == RefundScheduled && mayGo:", "case r.Open() && mayGo:"},
	{"an old refund goes out unchecked", "NeverSentTwice", inRule + "refund.go", " && a.Now.Sub(r.CreatedTime) <= onTime", ""},
	{"refunds exceed the payment", "NeverExceed", inRule + "refund.go", "left.Minor -= r.Amount.Minor", ""},
	{"an outage passes for a list of no refunds", "ProxysPage", inRule + "refund.go", "IsRefusal(list.Err) && ", ""},
	{"a refund ignores those that only DANA lists", "OnlyDANALists|BooksLack", inRule + "refund_list.go", "news = a.bookOtherRefund(inv, shown, made) || news", ""},
	{"a refund that the books lacked holds no other", "BooksLack", inRule + "refund_list.go", "case news && r.State == RefundScheduled && ", "case false && "},
	{"one refused list sends a refund unchecked", "BooksLack", "refund.go", "if rule.IsRefusal(err) && ", "if false && "},
	{"a refund that may repeat another is not flagged", "ReadsItLater", inRule + "refund_list.go", "r.Cause = CauseMayRepeat", ""},
	{"a refund that was given up and made holds no other", "BooksLack|MistakenCancelRefund", inRule + "refund_list.go", "news = news || r.State == RefundFailed", ""},
	{"a held refund is sent", "BooksLack", inRule + "refund.go", "case r.held():\n\tcase !r.Open()", "case !r.Open()"},
	{"a listed refund is counted each time", "NeverExceed|BooksLack", inRule + "refund.go", "if r.State == RefundAccepted {\n\t\treturn\n\t}", ""},
	{"a mistaken CancelRefund stands", "MistakenCancelRefund", inRule + "refund.go", "r.State == RefundPending\n\t\ta.failRefund", "false\n\t\ta.failRefund"},
	{"a list that was refused is not read later", "ReadsItLater", inRule + "refund.go", "if r.Open() || list.Err != nil {", "if r.Open() {"},
}

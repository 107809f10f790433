package main

var periodBreaks = []mutation{
	{"periods go by UTC's calendar", "JakartasCalendar", inRule + "period.go", "t.In(tz.Jakarta), n*", "t.UTC(), n*"},
	{"a short month spills into the next", "JakartasCalendar", inRule + "period.go", "min(t.Day(), lastDay)-1", "max(t.Day(), 0*lastDay)-1"},
	{"a late reminder moves its period", "PeriodDoesNotMove", inRule + "reminder.go", "if inv.BadTime == \"\" {\n\t\tinv.setPeriodStart(due)", "if inv.BadTime == \"\" {\n\t\tinv.setPeriodStart(latest(due, a.Now))"},
	{"a period is paid twice", "PeriodIsPaidOnce", inRule + "period.go", "(*Invoice).covers); paid != nil", "(*Invoice).covers); false"},
	{"a cycle in the second half of a period is held", "SecondHalf", inRule + "period.go", "midpoint(inv.PeriodStart, inv.PeriodEnd)", "inv.PeriodEnd"},
	{"a cycle does not wait for a pending one of its period", "PendingOneOfItsPeriod", inRule + "invoice_step.go", "case a.periodMayBePaid(inv):", "case false:"},
	{"imported paid time is charged again", "ImportedPaidTime", inRule + "period.go", "if !through.IsZero() && ", "if false && "},
	{"stale cycles are charged", "StaleCycles", inRule + "period.go", "ancient || !a.Now.Before(inv.PeriodEnd)", "ancient"},
	{"a guessed interval holds a cycle back", "WhereTheGuardHolds", inRule + "period.go", " || a.Sub.Interval == (dana.Interval{}) || ", " || "},
	{"pay now overrules a later hold", "OverrulesNoLaterHold", inRule + "operator.go", "\tif hold := a.holdFor(inv); hold != nil {", "\tinv.Overruled = CausePeriodPaid\n\tif hold := a.holdFor(inv); hold != nil {"},
	{"an interval is not inferred", "IntervalIsInferred", inRule + "period.go", "dana.Monthly(max(shortest, 1))", "dana.Monthly(1)"},
	{"a mistaken interval cannot be corrected", "MistakenInterval", inRule + "period.go", "if !inv.covers() || inv.PeriodEnd.IsZero() {", "if !inv.EndFixed || !inv.covers() || inv.PeriodEnd.IsZero() {"},
	{"a new interval shortens a period that was paid", "MistakenInterval", inRule + "period.go", "} else if inv.EndFixed {", "} else if false {"},
	{"a cycle that is retried late takes a coming period", "RetriedLate", inRule + "period.go", "; namedByPerson && ", "; false && namedByPerson && "},
	{"silence is not flagged", "SilenceIsFlagged", inRule + "flag.go", "sub.Renews && !due.IsZero()", "false"},
	{"a cycle beyond the last is charged", "FixedNumber", inRule + "invoice_step.go", "case sub.Cycles > 0 && ", "case false && "},
	{"our own failures cancel a customer", "CancelAfterFailures", inRule + "subscription_state.go", "case inv.failedByCustomer():", "case inv.State == InvoiceFailed:"},
	{"failures that are not in a row cancel a customer", "CancelAfterFailures", inRule + "subscription_state.go", "inRow = 0", ""},

	// Cancelling at the period's end.
	{"an announced cycle is charged after CancelAtPeriodEnd", "^TestCancelAtPeriodEnd$", inRule + "invoice_step.go", "case sub.Ending:", "case false:"},
	{"CancelAtPeriodEnd never takes effect", "^TestCancelAtPeriodEnd$", inRule + "subscription_state.go", `a.cancel("its last period has ended")`, ""},
	{"Resume leaves the announced cycle cancelled", "^TestCancelAtPeriodEnd$", inRule + "subscription_state.go", "a.reopen(CauseEnding)", ""},
	{"a static amount is removed only as its period ends", "ADayBefore", inRule + "subscription_state.go", ".Add(-24 * time.Hour)", ""},
	{"Resume revives a static amount that is removed", "ADayBefore", inRule + "subscription_state.go", "case sub.Ending && (", "case false && ("},
	{"a later paid date lets Resume undo a removal", "CannotBeResumed", inRule + "subscription_state.go", "sub.Removed || sub.RemovalUnfinished() || ", ""},
	{"an import undoes CancelAtPeriodEnd", "ImportAgainUndoesNothing", inRule + "signup.go", "a.setTerms(in.Terms)", "a.setTerms(in.Terms)\n\tsub.Ending = false"},
	{"an import shortens what is paid", "ShortensNoPaidTime", inRule + "signup.go", "in.PaidThrough.After(sub.PaidThrough)", "!in.PaidThrough.IsZero()"},
}

var accessBreaks = []mutation{
	{"there is no grace", "ToLapseAndBack", inRule + "access.go", "until = until.Add(grace)", ""},
	{"a subscription that is not to renew has grace", "^TestCancelAtPeriodEnd$|WhatCovers", inRule + "access.go", "if sub.Renews && !sub.AwaitsFirstCycle {", "if !sub.AwaitsFirstCycle {"},
	{"our doubt costs the customer their access", "OurDoubt", inRule + "access.go", "case sub.Renews && sub.RenewalPending:", "case false:"},
	{"an old doubt gives access for ever", "OldDoubt", inRule + "access.go", "if pending != nil && ", "if false && "},
	{"a pause covers a period", "WhatCovers", inRule + "period.go", " && inv.Cause == CauseFree", ""},
	{"a free cycle covers no period", "WhatCovers", inRule + "period.go", "inv.Cause == CauseFree", "false"},
	{"one plan gives access to another", "BestSubscription", inRule + "access.go", `plan != "" && sub.plan() != plan`, "false"},
	{"an import without a date outlasts its first cycle", "WithoutADate", inRule + "access.go", "sub.AssumedThrough = earliest(sub.AssumedThrough, cycles[i].PeriodStart)", ""},
	{"a tool with another grace announces a lapse", "AnotherGrace", inRule + "access.go", " && !a.InReview:", " && false:"},
	{"a lapse is not announced", "ToLapseAndBack", inRule + "access.go", "a.emit(Event{Type: EventAccessLapsed})", ""},
}

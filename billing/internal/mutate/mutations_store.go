package main

var storeBreaks = []mutation{
	// Workers side by side.
	{"a save ignores the version", "OlderInvoice", inStore + "save.go", `.And("version = ?", t.Value(before, "version"))`, ""},
	{"a change of an invoice leaves its revision alone", "OlderInvoice", inStore + "save.go", "raiseVersion(invoices, &inv.Revision, after)", ""},
	{"a pause within a step is missed", "Halted", inStore + "save.go", "if !saved {", "if false && !saved {"},
	{"an unbinding within a step is missed", "Halted", inStore + "customer.go", "if b.stored != nil {", "if false {"},
	{"an order goes out with a token that was just replaced", "RebindingWithinAStep", inRule + "invoice_charge.go", ", ready.TokenHash != a.Customer.TokenHash:", ":"},
	{"an old answer is acted on", "OlderInvoice", inRule + "invoice_charge.go", "case inv.Revision != sent.Revision:", "case !inv.Open():"},
	{"old evidence is acted on", "OlderInvoice", inRule + "invoice_charge.go", "inv.Revision != ready.Revision", "false"},

	// Erasing a customer.
	{"a live subscription is erased", "Erase", inRule + "erase.go", "case !sub.Over():", "case false:"},
	{"an unfinished removal is erased", "Erase", inRule + "erase.go", "case sub.RemovalUnfinished():", "case false:"},
	{"an undecided invoice is erased", "Erase", inRule + "erase.go", "(*Invoice).Open); inv != nil", "(*Invoice).Open); false"},
	{"an undecided refund is erased", "Erase", inRule + "erase.go", "if r.Open() {", "if false {"},
	{"an open flag is erased", "Erase", inRule + "erase.go", "if !f.Dismissed {", "if false && !f.Dismissed {"},
	{"erasing leaves the id in the events", "Erase", inStore + "erase.go", "Args: []any{pseudonym, id}", "Args: []any{id, id}"},
	{"erasing leaves the token", "Erase", inStore + "erase.go", "customers.Delete(b.stored),", ""},

	// The upgrade.
	{"encrypting leaves tokens in the file", "LeavesNoToken", "internal/sqldb/sqlite.go", "`VACUUM`", "`SELECT 1`"},
	{"the upgrade takes an unsent order for a sent one", "UpgradeFrom", inRule + "upgrade_service.go", "inv.State == InvoiceScheduled && row.SentAt.Before(inv.DueTime)", "false"},
	{"the upgrade forgets a conflict", "UpgradeFrom", inRule + "upgrade_service.go", "o.Taken || flaggedConflict", "flaggedConflict"},
}

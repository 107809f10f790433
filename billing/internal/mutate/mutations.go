package main

import "slices"

// mutation replaces rule with broken in a file, which a test that matches must notice.
// The rule has to lie within the body of one function.
type mutation struct{ name, test, file, rule, broken string }

const (
	inRule  = "internal/rule/"
	inStore = "internal/store/"
)

var mutations = slices.Concat(orderBreaks, paymentBreaks, refundBreaks, denialBreaks, tokenBreaks, periodBreaks, accessBreaks, storeBreaks, storyBreaks)

// storyBreaks show that each judge of the random stories can fail by itself.
var storyBreaks = []mutation{
	{"random stories: a successor goes straight out", "RandomStories", inRule + "invoice_step.go", "case maySend && inv.goesStraightOut(at.now):", "case maySend && inv.State == InvoiceScheduled:"},
	{"random stories: a cancellation is ignored", "RandomStories", inRule + "invoice_step.go", "case sub.Over():", "case false:"},
	{"random stories: one denial is believed", "RandomStories", inRule + "denial.go", "a.Sub.DeniedAt = a.Now\n", "a.believeDenial()\n"},
	{"random stories: outside refunds are passed over", "RandomStories", inRule + "refund_list.go", "news = a.bookOtherRefund(inv, shown, made) || news", ""},
	{"random stories: a period is paid twice", "RandomStories", inRule + "period.go", "(*Invoice).covers); paid != nil", "(*Invoice).covers); false"},
	{"random stories: there is no grace", "RandomStories", inRule + "access.go", "until = until.Add(grace)", ""},
}

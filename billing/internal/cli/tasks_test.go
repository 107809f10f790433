package cli

import (
	"os/user"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/billing/internal/tz"
)

// These tests are what support does in a day.

const day = 24 * time.Hour

func TestIWasChargedTwice(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, token := r.subscriber("ani", 100_000)
	first, second := r.cycle(id), r.cycle(id)

	found := r.ok("find", second.AcquirementID)
	assert.Contains(t, found, "Found the payment "+second.AcquirementID+" of cycle "+second.TransactionID+" of subscription "+id+".\nCustomer ani has access")
	assert.Regexp(t, first.TransactionID+` .* paid .*\n`+second.TransactionID+` .* paid `, found)

	assert.Contains(t, r.refused("refund", second.TransactionID, id, "ticket-1", "25.000"), "ambiguous")
	assert.Contains(t, r.ok("refund", second.TransactionID, id, "ticket-1", "all", "--operator", "dewi"), "Refund ticket-1 of IDR 25,000.00 for cycle "+second.TransactionID)
	r.advance(0)
	assert.Contains(t, r.ok("refund", second.TransactionID, id, "ticket-1", "all"), "is accepted.")
	r.advance(0)
	assert.Equal(t, dana.IDR(75_000), r.DANA.Balance(token))
	assert.Regexp(t, `refund.scheduled .* dewi`, r.ok("events", id))

	for kind, key := range map[billing.MatchKind]string{
		billing.MatchCustomer: "ani", billing.MatchSubscription: id, billing.MatchCycle: first.TransactionID,
		billing.MatchOrder: first.OrderID, billing.MatchPayment: first.AcquirementID, billing.MatchRefund: "ticket-1",
	} {
		text := r.ok("find", key, "--json")
		records := decode[[]recordView](t, text)
		require.Len(t, records, 1)
		assert.Equal(t, kind, records[0].Matches[0].Kind)
		assert.Len(t, records[0].Invoices, 2)
		assert.Equal(t, billing.RefundAccepted, records[0].Refunds[0].State)
		assert.NotContains(t, text, string(token))
	}
	assert.Contains(t, r.refused("find", "nobody"), `has the id "nobody"`)
}

func TestIPaidAndHaveNoAccess(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 0)
	cycle := r.cycle(id).TransactionID
	r.advance(4 * day)

	assert.Regexp(t, `(?s)^Customer ani has no access, .*dana-billing retry `+cycle+" "+id, r.ok("access", "ani"))
	assert.True(t, decode[accessView](t, r.ok("access", "ani", "--json", "--grace", "120h")).Active)
	assert.Contains(t, r.ok("mark-paid", cycle, id), "is paid. This moved no money.")
	assert.Contains(t, r.ok("access", "ani"), "Customer ani has access, as the period is paid.")
	assert.Regexp(t, `invoice.paid .* `+must(user.Current()).Username, r.ok("events", id))

	assert.Contains(t, r.ok("access", "ani", "gold"), `is to the plan "Test plan"`)
	assert.Contains(t, r.refused("access", id), "no customer has the id")
}

func TestThreeFlags(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	assert.Equal(t, result{out: "All is well.\n", log: "The database has no subscriptions at all; check DATABASE_URL or BILLING_DB.\n"}, r.pipe("", "health"))

	stranger := r.DANA.NewSubscription(r.DANA.NewCustomer(price), price, price)
	_, err := r.DANA.NextCycle(stranger)
	require.ErrorContains(t, err, "not acknowledged")
	unknown := decode[[]flagView](t, r.ok("flags", "--json"))[0].TransactionID
	id, token := r.subscriber("ani", 100_000)
	silent, _ := r.subscriber("budi", 100_000)
	r.cycle(silent)
	r.DANA.SetNotifyURL("")
	lost := must(r.DANA.NextCycle(id)).TransactionID
	r.advance(3 * day)

	flags := r.ok("flags")
	for _, kind := range []billing.FlagKind{billing.FlagNoSubscription, billing.FlagNoInvoice} {
		assert.Contains(t, flags, "Remedy for "+string(kind)+": "+kind.Remedy())
	}
	assert.Contains(t, r.ok("find", stranger), "The engine does not have that subscription.")
	health := r.pipe("", "health", "--json")
	assert.Equal(t, exitFailure, health.status)
	assert.Equal(t, map[billing.FlagKind]int{billing.FlagNoSubscription: 1, billing.FlagNoInvoice: 1}, decode[healthView](t, health.out).Flags)

	assert.Contains(t, r.ok("retry", lost, id), "is scheduled.")
	r.advance(time.Hour)
	assert.Equal(t, dana.IDR(75_000), r.DANA.Balance(token))
	assert.Contains(t, r.refused("dismiss", unknown, "--kind", "stuck"), `has no flag with the kind "stuck"`)
	assert.Equal(t, "Dismissed 1 flag: no_subscription.\n", r.ok("dismiss", unknown, stranger))

	r.ok("cancel", id)
	r.advance(35 * day)
	require.Len(t, decode[[]flagView](t, r.ok("flags", "--kind", "no_cycle", "--json")), 1)
	assert.Contains(t, r.refused("dismiss", "-", "--kind", "no_cycle"), "the engine has no flag of its own")
	assert.Equal(t, "Dismissed 1 flag: no_cycle.\n", r.ok("dismiss", "-", silent))
	r.advance(0)
	assert.Equal(t, "No flag is open.\n", r.ok("flags"))
	assert.Equal(t, "All is well.\n", r.ok("health"))
}

func TestErasure(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 100_000)
	r.cycle(id)
	month := r.Now().In(tz.Jakarta).Format("2006-01")

	assert.Contains(t, r.refused("erase", "ani"), id)
	assert.Contains(t, r.ok("cancel", id), "is cancelled.")
	r.advance(time.Hour)
	assert.Contains(t, r.ok("erase", "ani"), "Erased customer ani")
	r.refused("find", "ani")
	assert.Contains(t, r.ok("export", "--month", month), ",payment,25000,IDR,erased-")
	assert.NotContains(t, r.ok("events")+r.ok("find", id), " ani ")
}

func TestChangingASubscription(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	id, _ := r.subscriber("ani", 100_000)
	paid := r.cycle(id)

	assert.Contains(t, r.ok("cancel", "--at-period-end", id), "is active until "+tools.DateTime(paid.PeriodEnd))
	assert.Equal(t, "Subscription "+id+" of customer ani is active, at IDR 25,000.00 a cycle.\n", r.ok("resume", id))
	assert.Contains(t, r.refused("price", id, "25"), "is under IDR 1,000.00")
	assert.Equal(t, dana.IDR(30_000), decode[outcome](t, r.ok("price", id, "30000", "--json")).Subscription.Price)
	assert.Contains(t, r.ok("pause", id), "is paused.")
	skipped := r.cycle(id).TransactionID
	assert.Contains(t, r.ok("list", "skipped"), skipped)
	assert.Contains(t, r.ok("cancel-invoice", skipped, id), "is cancelled.")
	assert.Equal(t, "scheduled 0\npending   0\npaid      1\nfailed    0\ncancelled 1\n", r.ok("list"))

	r.ok("refund", paid.TransactionID, id, "ticket-1", "all")
	r.ok("cancel-refund", "ticket-1")
	assert.Contains(t, r.refused("refund", paid.TransactionID, id, "ticket-1", "all"), "give another id")
	assert.Regexp(t, `ticket-1 +failed`, r.ok("refunds", id))
	assert.Equal(t, "dana-billing: subscription \"typo\": not found\n", r.refused("pause", "typo"))
}

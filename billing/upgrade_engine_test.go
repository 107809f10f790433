package billing

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
)

// TestVersion1 opens what the second release stored, which was the first with the engine.
func TestVersion1(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.loadWhole(dump("version1"))
	r.flagged(FlagConflict)
	assert.Equal(t, dana.Secret("stored-access-token"), must(r.accessToken(r.ctx, "encrypted")))

	r.pass(13 * time.Hour)
	bills["unsent"].charged("-1")
	bills["declined"].charged("-2")
	bills["conflict"].notCharged()
	assert.Len(t, r.heard(EventPaid), 3, "with the one that had not been delivered")
}

func TestVersion1GoesOnWhereItStopped(t *testing.T) {
	t.Parallel()
	r := newRig(t, guardPeriods)
	bills := r.loadWhole(dump("version1_full"))
	assert.Len(t, r.flags(), 11, "the upgrade raises no flag, and revives none")
	assert.Equal(t, 11, r.count(`SELECT COUNT(*) FROM @flags WHERE dismissed`))
	assert.Zero(t, must(r.store.Requeue(r.ctx, endOfTime)), "all that waits has its job")
	assert.Equal(t, bills["monthly"].token, must(r.accessToken(r.ctx, "monthly")))
	upgraded := r.Now()

	assert.ElementsMatch(t, []string{"unsent: charge -1", "declined: charge -2", "future: charge -1", "refunded: refund -1"}, r.catchUp(bills))
	for _, name := range []string{"charged", "unsent", "declined", "future"} {
		bills[name].is(InvoicePaid)
	}
	assert.Len(t, r.heard(EventPaid), 4)
	assert.Len(t, r.heard(EventCreated), 5, "those that had not been delivered, and no others")
	assert.Empty(t, r.heard(EventFlagged, EventAccessBegan))
	r.flagged(FlagNotRemoved, FlagNoSubscription, FlagNoSubscription, FlagConflict, FlagBadTime, FlagPaidElsewhere, FlagPaidLate, FlagPaidLate, FlagWrongNotice)

	refunds := map[string]RefundState{}
	for _, refund := range everything(t, r.Refunds, Query{}) {
		refunds[refund.ID] = refund.State
		if refund.ID == "accepted" {
			assert.Equal(t, upgraded.Add(-3*day), refund.AcceptedTime)
		}
	}
	assert.Equal(t, map[string]RefundState{
		"accepted": RefundAccepted, "pending": RefundAccepted, "scheduled": RefundAccepted, "given-up": RefundFailed,
		"failed": RefundPending, // DANA does not list it, and it may have been made
	}, refunds)
	assert.Equal(t, dana.IDR(6000), bills["refunded"].invoice().Refunded)
	for _, name := range []string{"refreshDue", "refreshFailing"} {
		assert.NotEqual(t, bills[name].token, bills[name].storedToken(), name)
	}
	assert.Error(t, r.sim.EndSubscription(bills["notRemoved"].id), "the engine has removed it")
}

func TestVersion1GetsPeriodsAndAccess(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	bills := r.load(dump("version1_full")) // on 15 December 2026

	for name, want := range map[string]string{
		"quarterly": "08-20 to 11-20, 11-20 to 02-20",
		"monthly":   "09-25 to 10-25, 10-25 to 11-25, 11-25 to 12-25", // one reminder came early, and one late
		"static":    "10-28 to 11-28, 11-28 to 12-28",
		"paused":    "11-01 to 12-01, 12-01 to 01-01",
		"future":    "12-17 to 01-17",
		"noTime":    "12-12 to 01-12",
		"farTime":   "12-12 to 01-12",
	} {
		var periods []string
		for _, inv := range everything(t, r.Invoices, Query{SubscriptionID: bills[name].id, Sort: OldestFirst}) {
			periods = append(periods, inv.PeriodStart.Format("01-02")+" to "+inv.PeriodEnd.Format("01-02"))
		}
		assert.Equal(t, want, strings.Join(periods, ", "), name)
	}
	assert.Equal(t, jakarta("2026-12-15 09:59"), bills["declined"].invoice().PeriodStart, "its retry is half a day later")

	delete(bills, "unknown")
	assert.Equal(t, map[AccessReason]string{
		AccessPaid: "free markedPaid monthly noPayment noTime notRemoved otherAmount paidElsewhere paidLate paidTwice " +
			"quarterly refunded static tenDaysOld unbound wrongNotice",
		AccessAssumed: "ended fiveWeeksOld future imported lost refreshDue refreshFailing twoMonthsOld",
		AccessGrace:   "charged declined unsent",
		AccessPending: "conflict",
		AccessLapsed:  "failed farTime paused", // each has an unpaid cycle whose grace is over
		AccessNone:    "checkingOut",
	}, accessOf(bills))
	assert.Zero(t, bills["twoMonthsOld"].access().NextRenewal, "its interval is not known")

	// Any of these may be on a yearly plan. The others have shown their intervals.
	r.skip(100 * day)
	r.ok(r.review(r.ctx))
	for _, name := range []string{"imported", "twoMonthsOld", "tenDaysOld"} {
		bills[name].hasAccess(AccessAssumed)
	}
	for _, name := range []string{"quarterly", "monthly", "declined", "notRemoved"} {
		bills[name].hasAccess(AccessLapsed)
	}
	flags := everything(t, r.Flags, Query{SubscriptionID: bills["tenDaysOld"].id})
	if assert.Len(t, flags, 1) {
		assert.Contains(t, flags[0].Reason, "import it with its Interval")
	}
	r.skip(266 * day)
	bills["imported"].hasAccess(AccessLapsed)
	bills["tenDaysOld"].hasAccess(AccessLapsed)
}

// The second release stored neither GoodsID nor Interval, so the merchant adds them.
func TestVersion1TakesPlansFromAnImport(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.load(dump("version1_full"))
	before := everything(t, r.Subscriptions, Query{})
	assert.True(t, must(r.Access(r.ctx, "tenDaysOld", "Gold plan")).Active)

	for _, sub := range before {
		sub.GoodsID, sub.Interval = "gold", dana.Monthly(3)
		r.ok(r.Import(r.ctx, sub))
	}
	for i, sub := range everything(t, r.Subscriptions, Query{}) {
		want := before[i]
		want.GoodsID, want.Interval, want.PaidThrough = "gold", dana.Monthly(3), sub.PaidThrough
		assert.Equal(t, want, sub)
	}
	access := must(r.Access(r.ctx, "twoMonthsOld", "gold"))
	assert.Equal(t, []any{AccessPaid, jakarta("2027-01-15 10:00")}, []any{access.Reason, access.PaidThrough})
}

func TestVersion1FinishesItsCheckout(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	b := r.load(dump("version1_full"))["checkingOut"]
	req := signup
	req.CustomerID, req.SignupID, req.GoodsID, req.Interval = "checkingOut", "signup-checkingOut", "gold", dana.Monthly(3)
	assert.Equal(t, b.id, must(r.Subscribe(r.ctx, req)).SubscriptionID)

	r.ok(b.lostCycle().collect(req.SignupID, price))
	r.checkNow(b.id)
	access := must(r.Access(r.ctx, req.CustomerID, "gold"))
	assert.Equal(t, AccessPaid, access.Reason)
	assert.Equal(t, jakarta("2027-03-15 10:00"), access.PaidThrough)
}

func guardPeriods(c *Config) { c.Policy.PeriodGuard = GuardAlways }

// catchUp lets the engine do what has been due, and again what is due two days later,
// when each subscription is checked. It returns the money that has moved meanwhile.
func (r *rig) catchUp(bills map[string]*bill) (moved []string) {
	before := len(r.sim.Ledger())
	r.pass(time.Hour)
	r.skip(2 * day)
	r.pass(time.Hour)
	for _, entry := range r.sim.Ledger()[before:] {
		for name, b := range bills {
			if b.id == entry.SubscriptionID {
				moved = append(moved, name+": "+string(entry.Kind)+" "+strings.TrimPrefix(entry.MerchantTransID, b.cycle))
			}
		}
	}
	return moved
}

// accessOf names the accounts under each reason.
func accessOf(bills map[string]*bill) map[AccessReason]string {
	names := map[AccessReason]string{}
	for _, name := range slices.Sorted(maps.Keys(bills)) {
		reason := bills[name].access().Reason
		names[reason] = strings.TrimSpace(names[reason] + " " + name)
	}
	return names
}

package rule

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

// stepCase is one input of the rule for charging, as plain facts. The oracle and the
// invariants read only these, and share no function with the rule.
type stepCase struct {
	state                          InvoiceState
	cause                          Cause
	conflict, needsEvidence, tried bool
	due                            stepDue
	earlier, current               stepOrder
	stop                           stepStop
	doubt, gatewayDown             bool
	shown                          stepShown
}

type stepOrder struct{ exists, seen, recentlyUnanswered, sentLongAgo, resendDeclined bool }

type (
	stepDue   string
	stepStop  string
	stepShown string
)

const (
	dueSoon      stepDue = "in a moment"
	dueNow       stepDue = "now"
	dueAnHourAgo stepDue = "an hour ago"
	dueLongAgo   stepDue = "over an hour ago"

	stopNone    stepStop = ""
	stopForGood stepStop = "cancelled"
	stopPaused  stepStop = "paused"
	stopUnbound stepStop = "unbound"
	stopPeriod  stepStop = "its period is paid"

	shownNothingYet   stepShown = ""
	shownUnpaid       stepShown = "unpaid"
	shownUnknown      stepShown = "unknown"
	shownOtherOpen    stepShown = "another order is in progress"
	shownCancelled    stepShown = "cancelled"
	shownConflict     stepShown = "conflict"
	shownPaid         stepShown = "the current order is paid"
	shownPaidByQuery  stepShown = "the query alone has the current order paid"
	shownOtherPaid    stepShown = "another order is paid"
	shownOtherByQuery stepShown = "the query alone has another order paid"
)

const stepMaxWait = 4 * time.Hour

var (
	stepNow  = time.Date(2026, 3, 31, 12, 0, 0, 0, time.UTC)
	stepDues = map[stepDue]time.Duration{dueSoon: time.Millisecond, dueNow: 0, dueAnHourAgo: -time.Hour, dueLongAgo: -time.Hour - time.Millisecond}

	stepStops = map[stepStop]*stop{
		stopNone: nil, stopForGood: {state: InvoiceCancelled, early: true}, stopPaused: {state: InvoiceSkipped},
		stopUnbound: {state: InvoiceFailed}, stopPeriod: {state: InvoiceScheduled, cause: CausePeriodPaid},
	}
	stepEvidence = map[stepShown]*dana.CheckCycleResponse{
		shownNothingYet:   nil,
		shownUnpaid:       {State: dana.CycleUnpaid},
		shownUnknown:      {State: dana.CycleUnknown},
		shownOtherOpen:    {State: dana.CycleUnknown, OtherInProgress: true},
		shownCancelled:    {State: dana.CycleCancelled},
		shownConflict:     {State: dana.CycleConflict},
		shownPaid:         {State: dana.CyclePaid, Payments: []dana.CyclePayment{{MerchantTransID: "current", InHistory: true}}},
		shownPaidByQuery:  {State: dana.CyclePaid, Payments: []dana.CyclePayment{{MerchantTransID: "current"}}},
		shownOtherPaid:    {State: dana.CyclePaid, Payments: []dana.CyclePayment{{MerchantTransID: "other", InHistory: true}}},
		shownOtherByQuery: {State: dana.CyclePaid, Payments: []dana.CyclePayment{{MerchantTransID: "other"}}},
	}
)

// order puts each time right at its limit, or a millisecond beyond.
func (o stepOrder) order(id string) Order {
	order := Order{ID: id, Seen: o.seen, Ended: id != "current", SentAt: stepNow.Add(-time.Hour), UnansweredAt: stepNow.Add(-stepMaxWait)}
	if o.sentLongAgo {
		order.SentAt = order.SentAt.Add(-time.Millisecond)
	}
	if o.recentlyUnanswered {
		order.UnansweredAt = order.UnansweredAt.Add(time.Millisecond)
	}
	if o.resendDeclined {
		order.Decline = &Answer{Outcome: OutcomeDeclined}
	}
	return order
}

func (c *stepCase) invoice() *Invoice {
	inv := &Invoice{State: c.state, Cause: c.cause, DueTime: stepNow.Add(stepDues[c.due])}
	inv.Conflict, inv.NeedsEvidence = c.conflict, c.needsEvidence
	if c.tried {
		inv.TriedAt = stepNow
	}
	if c.earlier.exists {
		inv.Orders = append(inv.Orders, c.earlier.order("earlier"))
	}
	if c.current.exists {
		inv.Orders = append(inv.Orders, c.current.order("current"))
	}
	return inv
}

// varyStepCases returns each case once for each value.
func varyStepCases[T any](cases []stepCase, field func(*stepCase) *T, values ...T) (all []stepCase) {
	for _, c := range cases {
		for _, *field(&c) = range values {
			all = append(all, c)
		}
	}
	return all
}

func everyStepInvoice() []stepCase {
	orders := []stepOrder{{}}
	for bits := range 16 {
		orders = append(orders, stepOrder{true, bits&1 != 0, bits&2 != 0, bits&4 != 0, bits&8 != 0})
	}
	all := varyStepCases([]stepCase{{}}, func(c *stepCase) *InvoiceState { return &c.state },
		InvoiceScheduled, InvoicePending, InvoicePaid, InvoiceFailed, InvoiceSkipped, InvoiceCancelled)
	all = varyStepCases(all, func(c *stepCase) *Cause { return &c.cause }, "", CausePeriodPaid, CausePeriodOver)
	all = varyStepCases(all, func(c *stepCase) *bool { return &c.conflict }, false, true)
	all = varyStepCases(all, func(c *stepCase) *bool { return &c.needsEvidence }, false, true)
	all = varyStepCases(all, func(c *stepCase) *bool { return &c.tried }, false, true)
	all = varyStepCases(all, func(c *stepCase) *stepDue { return &c.due }, dueSoon, dueNow, dueAnHourAgo, dueLongAgo)
	all = varyStepCases(all, func(c *stepCase) *stepOrder { return &c.earlier }, orders[:5]...) // of an ended order, only the first two facts count
	return varyStepCases(all, func(c *stepCase) *stepOrder { return &c.current }, orders...)
}

func (c *stepCase) anySent() bool { return c.earlier.exists || c.current.exists }

func (c *stepCase) shownAsPaid() bool {
	return c.shown == shownPaid || c.shown == shownPaidByQuery || c.shown == shownOtherPaid || c.shown == shownOtherByQuery
}

func (c *stepCase) hasWork() bool {
	held := c.state == InvoiceScheduled && c.cause != ""
	return (c.state == InvoiceScheduled || c.state == InvoicePending) && !c.conflict && !held
}

func (c *stepCase) punctualFirstOrder() bool {
	return c.state == InvoiceScheduled && !c.earlier.exists && !c.needsEvidence && (c.due == dueNow || c.due == dueAnHourAgo)
}

func (o stepOrder) underWay() bool { return o.recentlyUnanswered && !o.seen }

// oracle takes the invoice's position first and the evidence last, where the rule
// does the opposite.
func (c *stepCase) oracle() Step {
	switch {
	case !c.hasWork():
		return StepRest
	case c.state == InvoiceScheduled && c.due == dueSoon && c.stop != stopForGood:
		return StepSleep
	case c.stop != stopNone:
		return c.oracleWhenStopped()
	}
	step := c.oracleWhenFree()
	if step != StepSend || !c.doubt {
		return step
	}
	if c.shown == shownNothingYet {
		return c.ask()
	}
	return StepWait
}

func (c *stepCase) ask() Step {
	if c.gatewayDown {
		return StepWait
	}
	return StepAsk
}

// verdict is what the evidence says by itself.
func (c *stepCase) verdict() Step {
	switch {
	case c.shown == shownNothingYet:
		return c.ask()
	case c.shownAsPaid():
		return StepPaid
	case c.shown == shownCancelled:
		return StepCancelled
	case c.shown == shownConflict:
		return StepConflict
	case c.shown == shownUnpaid && c.state == InvoicePending && c.current.resendDeclined:
		return StepDeclined
	}
	return StepWait
}

// oracleWhenStopped sends nothing, and still finds out what may have been sent.
func (c *stepCase) oracleWhenStopped() Step {
	if !c.anySent() {
		if c.stop == stopPeriod && (c.shown == shownNothingYet || c.shownAsPaid()) {
			return c.verdict() // nobody need be called for a cycle that is paid
		}
		return StepStop
	}
	if c.shown == shownUnpaid && c.verdict() == StepWait && !c.earlier.underWay() && !c.current.underWay() {
		return StepStop
	}
	return c.verdict()
}

// oracleWhenFree lists the five grounds for sending.
func (c *stepCase) oracleWhenFree() Step {
	pending, unknown := c.state == InvoicePending, c.shown == shownUnknown || c.shown == shownOtherOpen
	straightOut := c.shown == shownNothingYet && c.punctualFirstOrder() && (!c.gatewayDown || !c.tried && !c.anySent())
	newOrder := c.shown == shownUnpaid && !c.current.exists && !c.earlier.underWay()
	sameOrder := c.shown == shownUnpaid && c.current.exists && c.verdict() != StepDeclined
	toLearnWhose := pending && c.shown == shownPaidByQuery
	toSettle := pending && (unknown && c.current.seen || c.shown == shownUnknown && !c.current.sentLongAgo)
	if straightOut || newOrder || sameOrder || toLearnWhose || toSettle {
		return StepSend
	}
	return c.verdict()
}

// brokenInvariant names a promise that the step breaks, whatever the oracle says.
func (c *stepCase) brokenInvariant(step Step) string {
	sends, endsUnpaid := step == StepSend, step == StepStop || step == StepDeclined
	switch {
	case sends && (c.stop != stopNone || c.doubt):
		return "nothing is sent when stopped or in doubt"
	case sends && c.state == InvoiceScheduled && c.due == dueSoon:
		return "nothing is sent before it is due"
	case sends && c.state != InvoicePending && c.shown != shownUnpaid && (c.shown != shownNothingYet || !c.punctualFirstOrder()):
		return "every order but a punctual first one needs evidence that the cycle is unpaid"
	case sends && c.state == InvoicePending && c.shown == shownNothingYet:
		return "nothing is resent without a look at the evidence"
	case sends && (c.shown == shownCancelled || c.shown == shownConflict):
		return "nothing follows a cancelled order or a conflict"
	case sends && c.shownAsPaid() && c.shown != shownPaidByQuery:
		return "nothing is sent for a cycle that is known to be paid"
	case sends && !c.current.exists && c.earlier.underWay():
		return "no new order crosses a request that is under way"
	case sends && c.shown == shownOtherOpen && !c.current.seen:
		return "no order joins somebody else's that is in progress"
	case endsUnpaid && c.anySent() && c.shown != shownUnpaid:
		return "what was sent counts as unpaid only on evidence"
	case step == StepPaid && !c.shownAsPaid():
		return "nothing counts as paid without a payment"
	case step == StepAsk && (c.shown != shownNothingYet || c.gatewayDown):
		return "DANA is asked once in a step, and not while it is down"
	case (step == StepRest) == c.hasWork():
		return "an invoice rests just when it has ended or waits for a person"
	}
	return ""
}

func TestNextStepOnEveryInput(t *testing.T) {
	t.Parallel()
	type surroundings struct {
		facts stepCase
		at    situation
	}
	var everySituation []surroundings
	for name, stop := range stepStops {
		for shown, evidence := range stepEvidence {
			for bits := range 4 {
				facts := stepCase{stop: name, shown: shown, doubt: bits&1 != 0, gatewayDown: bits&2 != 0}
				at := situation{now: stepNow, maxWait: stepMaxWait, stop: stop, gatewayDown: facts.gatewayDown, evidence: evidence}
				if facts.doubt {
					at.doubt = &doubt{}
				}
				everySituation = append(everySituation, surroundings{facts, at})
			}
		}
	}

	combinations, reached := 0, map[Step]bool{}
	for _, c := range everyStepInvoice() {
		if c.state == InvoicePending && !c.current.exists && !c.conflict {
			continue // only an order or a conflict makes an invoice pending
		}
		inv := c.invoice()
		for i := range everySituation {
			s := &everySituation[i]
			c.stop, c.shown, c.doubt, c.gatewayDown = s.facts.stop, s.facts.shown, s.facts.doubt, s.facts.gatewayDown
			got := inv.nextStep(s.at)
			if broken := c.brokenInvariant(got); broken != "" {
				t.Fatalf("%q for %+v, but %s", got, c, broken)
			}
			if want := c.oracle(); got != want {
				t.Fatalf("%q and not %q for %+v", got, want, c)
			}
			if combinations++; got != StepRest {
				reached[got] = true
			}
		}
	}
	require.Equal(t, 9_744_000, combinations)
	require.Len(t, reached, 9, "every step but rest")
}

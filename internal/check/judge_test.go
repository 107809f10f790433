package check

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func queryShowing(status dana.PaymentStatus) outcome[dana.QueryPaymentResponse] {
	return outcomeOf(&dana.QueryPaymentResponse{Status: status, AcquirementID: "acq-1"}, nil)
}

func sightingOf(query dana.PaymentStatus, row dana.TransactionStatus) (s sighting) {
	if query != "" {
		s.query = queryShowing(query)
	}
	if s.history.read = true; row != "" {
		s.rows = []dana.Transaction{{Status: row}}
	}
	return s
}

var signedSuccess = dana.Result{Verified: true, ResultStatus: "S", Code: "SUCCESS"}

func paidReply() chargeOutcome {
	return outcomeOf(&dana.CreateScheduledPaymentResponse{Result: signedSuccess, AcquirementID: "acq-1"}, nil)
}

// refusals returns the errors that the client makes of these codes in reply to a charge,
// and of a query for an unknown order.
func refusals(t *testing.T, codes ...string) map[string]error {
	gateway := danatest.NewServer()
	defer gateway.Close()
	client, err := gateway.Client().With(dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1}))
	require.NoError(t, err)
	errs := make(map[string]error)
	for _, code := range codes {
		gateway.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Code: code})
		_, errs[code] = client.CreateScheduledPayment(t.Context(), dana.CreateScheduledPaymentRequest{
			SubscriptionID: "sub-1", TransactionID: "trx-1", Order: dana.Order{MerchantTransID: "order-1", Title: "Gold", Amount: CyclePrice},
		})
		require.Equal(t, code, sdkError(errs[code]).Code)
	}
	_, errs["ORDER_NOT_EXISTS"] = client.QueryPayment(t.Context(), dana.QueryPaymentRequest{MerchantTransID: "order-1"})
	return errs
}

func TestWitnessesAgreeOnlyIfAllSayTheSame(t *testing.T) {
	// Each source's words, with a letter for their meaning: open, paid or ended.
	queries := map[dana.PaymentStatus]string{"": "", "INIT": "o", "PAYING": "o", "MERCHANT_ACCEPT": "o", "SUCCESS": "p", "CLOSED": "e", "CANCELLED": "e"}
	rows := map[dana.TransactionStatus]string{"": "", "INIT": "o", "SUCCESS": "p", "FAILED": "e"}
	notice := []dana.PaymentNotice{{MerchantTransID: "order-1"}}
	others := map[string]func(*observations, *order){
		"":   func(*observations, *order) {},
		"p":  func(_ *observations, c *order) { c.reply = paidReply() },
		"pp": func(o *observations, c *order) { c.reply, o.notices.payments = paidReply(), notice },
		"pe": func(o *observations, _ *order) { o.notices.payments, o.notices.closures = notice, notice },
		"e":  func(o *observations, _ *order) { o.notices.closures = notice },
	}
	for query, a := range queries {
		for row, b := range rows {
			for rest, tell := range others {
				for which := range 4 {
					var o observations
					c := []*order{&o.signUp, &o.charge, &o.overdraft, &o.replacement}[which]
					c.id, c.atLast = "order-1", sightingOf(query, row)
					tell(&o, c)
					want, said := Holds, a+b+rest
					if len(said) < 2 {
						want = NotChecked
					} else if strings.Trim(said, said[:1]) != "" {
						want = Fails
					}
					assert.Equal(t, want, witnessesAgree(&o).verdict, "query %q, row %q, others %q", query, row, rest)
				}
			}
		}
	}
}

func TestJudgesOfSingleFaults(t *testing.T) {
	refused := refusals(t, "ORDER_IS_CLOSED", "BALANCE_NOT_ENOUGH", "OAUTH_FAILED", "REJECT_BY_RISK_CTL", "PARAM_ILLEGAL",
		"SUBSCRIPTION_NOT_EXIST", "INVALID_SUBSCRIPTION_SCHEDULE", "SUBSCRIPTION_SCHEDULE_NOT_EXIST", "SYSTEM_ERROR")
	type details = outcome[dana.QuerySubscriptionResponse]
	live, paid := details{resp: &dana.QuerySubscriptionResponse{Result: signedSuccess}}, sightingOf("SUCCESS", "SUCCESS")
	denial := outcome[dana.QueryPaymentResponse]{err: refused["ORDER_NOT_EXISTS"]}
	repeatGets := func(code string) func(*observations) {
		return func(o *observations) { o.charge.repeat.err = refused[code] }
	}
	oldCycleGets := func(code string) func(*observations) {
		return func(o *observations) { o.belated.reply.err = refused[code] }
	}
	removedGets := func(code string) func(*observations) {
		return func(o *observations) { o.afterRemoval.err = refused[code] }
	}
	for name, c := range map[string]struct {
		judge  func(*observations) finding
		change func(*observations)
		want   Verdict
	}{
		"the query catches up":         {witnessesAgree, func(o *observations) { o.charge.atOnce = sightingOf("PAYING", "INIT") }, Holds},
		"a closed order becomes paid":  {witnessesAgree, func(o *observations) { o.charge.atOnce = sightingOf("CLOSED", "") }, Fails},
		"a failed row becomes paid":    {witnessesAgree, func(o *observations) { o.charge.atOnce = sightingOf("", "FAILED") }, Fails},
		"the query forgets":            {witnessesAgree, func(o *observations) { o.charge.atLast.query = denial }, Fails},
		"the history forgets":          {witnessesAgree, func(o *observations) { o.charge.atLast.rows = nil }, Fails},
		"another acquirement id":       {witnessesAgree, func(o *observations) { o.charge.reply.resp.AcquirementID = "acq-2" }, Fails},
		"a paid order's repeat closed": {witnessesAgree, repeatGets("ORDER_IS_CLOSED"), Fails},

		"a declined order has a payment notice": {declineIsFinal, func(o *observations) {
			o.overdraft = order{id: "order-2", reply: chargeOutcome{err: refused["BALANCE_NOT_ENOUGH"]}, atLast: sightingOf("CLOSED", "FAILED")}
			o.notices.payments = []dana.PaymentNotice{{MerchantTransID: "order-2"}}
		}, Fails},
		"a refused charge is paid": {declineIsFinal, func(o *observations) { o.charge.reply = chargeOutcome{err: refused["PARAM_ILLEGAL"]} }, Fails},
		"the query denies the second charge": {queryFindsOrder, func(o *observations) {
			o.replacement = order{id: "order-2", reply: paidReply(), atOnce: sighting{query: denial}, atLast: sighting{query: denial}}
		}, Fails},
		"a cancelled order stays paid": {cancelIsAccepted, func(o *observations) { o.afterCancellation = queryShowing("SUCCESS") }, Fails},
		"a charged card's order is not paid": {cardQueryFindsOrder, func(o *observations) {
			o.cardAsked, o.cardCharge.resp, o.cardQuery.resp = true, new(dana.TokenizationRecurringResponse), new(dana.QueryCardOrderResponse)
		}, Fails},
		"the query denies the first payment": {historyNamesSignUp, func(o *observations) {
			o.charge.atLast.rows = []dana.Transaction{{MerchantTransID: o.charge.id}}
			o.signUp = order{id: "signup", atLast: sighting{query: denial}}
			o.whole = history{read: true, rows: []dana.Transaction{{MerchantTransID: "signup"}}}
		}, Fails},

		"a repeat lacks funds":    {repeatIsSamePayment, repeatGets("BALANCE_NOT_ENOUGH"), NotChecked},
		"a repeat's token fails":  {repeatIsSamePayment, repeatGets("OAUTH_FAILED"), NotChecked},
		"a repeat is found risky": {repeatIsSamePayment, repeatGets("REJECT_BY_RISK_CTL"), NotChecked},

		"an old cycle is charged":          {oldCycleIsRefused, func(o *observations) { o.belated.reply = paidReply() }, Fails},
		"an old cycle reaches the wallet":  {oldCycleIsRefused, oldCycleGets("BALANCE_NOT_ENOUGH"), Fails},
		"an old cycle is out of schedule":  {oldCycleIsRefused, oldCycleGets("INVALID_SUBSCRIPTION_SCHEDULE"), Holds},
		"an old cycle is unknown":          {oldCycleIsRefused, oldCycleGets("SUBSCRIPTION_SCHEDULE_NOT_EXIST"), Holds},
		"an old cycle meets another fault": {oldCycleIsRefused, oldCycleGets("OAUTH_FAILED"), NotChecked},

		"a removed subscription is absent":       {endedSubscriptionIsAbsent, removedGets("SUBSCRIPTION_NOT_EXIST"), Holds},
		"a removed subscription has other words": {endedSubscriptionIsAbsent, removedGets("PARAM_ILLEGAL"), Fails},
		"the query after a removal is down":      {endedSubscriptionIsAbsent, removedGets("SYSTEM_ERROR"), NotChecked},
		"a removed subscription is found":        {endedSubscriptionIsAbsent, func(o *observations) { o.afterRemoval = live }, Fails},
		"a live subscription is absent":          {endedSubscriptionIsAbsent, func(o *observations) { o.details = details{err: refused["SUBSCRIPTION_NOT_EXIST"]} }, Fails},
	} {
		o := observations{
			details: live, notices: notices{reminders: []dana.Reminder{{}}},
			charge: order{id: "order-1", reply: paidReply(), atOnce: paid, atLast: paid},
		}
		require.NotEqual(t, Fails, c.judge(&o).verdict, "%s: before the change", name)
		c.change(&o)
		assert.Equal(t, c.want, c.judge(&o).verdict, "%s: %s", name, c.judge(&o).evidence)
	}
}

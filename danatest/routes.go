package danatest

import (
	"net/http"

	"github.com/dana/dana"
)

// The path of each call, for [Server.Inject] and for httpmock.RegisterResponder,
// which matches a bare path on any host.
const (
	PathCreateSubscription     = "/dana/recurring/subscription/createsubscription.htm"
	PathQuerySubscription      = "/dana/recurring/subscription/querySubscriptionById.htm"
	PathRemoveSubscription     = "/dana/recurring/subscription/removeSubscription.htm"
	PathQueryTransactions      = "/dana/recurring/subscription/querySubscriptionTransaction.htm" // also Ping
	PathTestScheduler          = "/dana/recurring/subscription/testScheduler.htm"
	PathCreateScheduledPayment = "/dana/acquiring/order/subscription/apply.htm"
	PathQueryPayment           = "/dana/acquiring/order/query.htm"
	PathCancelPayment          = "/dana/acquiring/order/cancel.htm"
	PathRefundPayment          = "/dana/acquiring/refund/refund.htm"
	PathQueryRefunds           = "/dana/acquiring/refund/query.htm"
	PathApplyToken             = "/v1.0/access-token/b2b2c.htm" // FinishBinding and RefreshToken
	PathApplyOTT               = "/rest/v1.1/qr/apply-ott"      // also StartCheckout
	PathUnbind                 = "/v1.0/registration-account-unbinding.htm"
	PathTokenizationRecurring  = "/tokenization/recurring"
	PathQueryCardOrder         = "/hosted-checkout/query"
)

// route is one call, as the simulator and the responders serve it.
type route struct {
	protocol protocol
	// serve does the call's work, under the Server's lock. It returns the reply's
	// members, or a failure code.
	serve func(*Server, *request) (object, string)
	// sample returns the members of a success that fits the request.
	sample func(*request) object
}

// protocol is one of the three ways in which calls are wrapped.
type protocol interface {
	// read parses a request, and returns the code to refuse it with, if any.
	read(keys *keyring, r *http.Request, raw []byte) (req *request, refusal string)
	succeed(req *request, members object) reply
	fail(req *request, code string) reply
	// resultMembers returns the members of a reply that say how the call went.
	resultMembers(r dana.Result) object
}

type reply struct {
	status int
	body   []byte
}

const subscriptionAPI = "dana.recurring.openapi.subscription."

var routes = map[string]route{
	PathCreateSubscription:     {openAPI{subscriptionAPI + "createSubscription", "1.0"}, (*Server).createSubscription, sampleSubscription},
	PathQuerySubscription:      {openAPI{subscriptionAPI + "querySubscriptionById", "1.0"}, (*Server).querySubscription, sampleNothing},
	PathRemoveSubscription:     {openAPI{subscriptionAPI + "removeSubscription", "1.0"}, (*Server).removeSubscription, sampleNothing},
	PathQueryTransactions:      {openAPI{subscriptionAPI + "querySubscriptionTransaction", "1.0"}, (*Server).queryTransactions, sampleHistory},
	PathTestScheduler:          {openAPI{subscriptionAPI + "testScheduler", "1.0"}, (*Server).testScheduler, sampleNothing},
	PathCreateScheduledPayment: {openAPI{"dana.acquiring.order.subscription.apply", "1.0"}, (*Server).scheduledPayment, samplePayment},
	PathQueryPayment:           {openAPI{"dana.acquiring.order.query", "2.0"}, (*Server).queryPayment, sampleOrder},
	PathCancelPayment:          {openAPI{"dana.acquiring.order.cancel", "2.0"}, (*Server).cancelPayment, sampleCancellation},
	PathRefundPayment:          {openAPI{"dana.acquiring.refund.refund", "2.0"}, (*Server).refundPayment, sampleRefund},
	PathQueryRefunds:           {openAPI{"dana.acquiring.refund.query", "2.0"}, (*Server).queryRefunds, sampleNothing},
	PathApplyToken:             {snapAPI{tokenService}, (*Server).applyToken, sampleToken},
	PathApplyOTT:               {snapAPI{ottService}, (*Server).applyOTT, sampleOTT},
	PathUnbind:                 {snapAPI{unbindService}, (*Server).unbindByMerchant, sampleNothing},
	PathTokenizationRecurring:  {cardAPI{}, (*Server).chargeCard, sampleCardCharge},
	PathQueryCardOrder:         {cardAPI{}, (*Server).queryCardOrder, sampleCardOrder},
}

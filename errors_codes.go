package dana

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/dana/dana/internal/transport"
)

// declineCode is a result code that turns a request down.
type declineCode string

// faultCode is a result code that leaves the outcome open.
type faultCode string

func (c declineCode) Error() string { return string(c) }
func (c faultCode) Error() string   { return string(c) }

// Result codes that leave the outcome open, for [errors.Is]. Each matches only a
// verified reply.
var (
	ErrPartnerSystemError error = faultCode("PARTNER_SYSTEM_ERROR")
	ErrPaymentInProcess   error = faultCode("PAYMENT_IN_PROCESS")
	ErrProcessFail        error = faultCode("PROCESS_FAIL")
	ErrSystemError        error = faultCode("SYSTEM_ERROR")
	ErrUnknownException   error = faultCode("UNKNOWN_EXCEPTION")
)

// Result codes that turn a request down, for [errors.Is]. Each matches only a
// verified reply with the status F, and never a [Pending] error.
var (
	ErrAccessDenied                 error = declineCode("ACCESS_DENIED")
	ErrAccountStatusAbnormal        error = declineCode("ACCOUNT_STATUS_ABNORMAL")
	ErrAgreementCancelNotAllowed    error = declineCode("AGREEMENT_CANCEL_NOT_ALLOWED")
	ErrAmountIsNotCorrect           error = declineCode("AMOUNT_IS_NOT_CORRECT")
	ErrBalanceNotEnough             error = declineCode("BALANCE_NOT_ENOUGH")
	ErrCancelExpired                error = declineCode("CANCEL_EXPIRED")
	ErrInvalidSubscriptionAmount    error = declineCode("INVALID_SUBSCRIPTION_AMOUNT")
	ErrInvalidSubscriptionSchedule  error = declineCode("INVALID_SUBSCRIPTION_SCHEDULE")
	ErrInvalidUserInfo              error = declineCode("INVALID_USER_INFO")
	ErrMerchantNotExist             error = declineCode("MERCHANT_NOT_EXIST")
	ErrMerchantStatusAbnormal       error = declineCode("MERCHANT_STATUS_ABNORMAL")
	ErrOAuthFailed                  error = declineCode("OAUTH_FAILED")
	ErrOrderHasBeenAccepted         error = declineCode("ORDER_HAS_BEEN_ACCEPTED")
	ErrOrderHasBeenConfirmed        error = declineCode("ORDER_HAS_BEEN_CONFIRMED")
	ErrOrderHasBeenDisputed         error = declineCode("ORDER_HAS_BEEN_DISPUTED")
	ErrOrderHasBeenRefunded         error = declineCode("ORDER_HAS_BEEN_REFUNDED")
	ErrOrderHasBeenVoided           error = declineCode("ORDER_HAS_BEEN_VOIDED")
	ErrOrderIsClosed                error = declineCode("ORDER_IS_CLOSED")
	ErrOrderIsFrozen                error = declineCode("ORDER_IS_FROZEN")
	ErrOrderNotConsistent           error = declineCode("ORDER_NOT_CONSISTENT")
	ErrOrderNotExists               error = declineCode("ORDER_NOT_EXISTS")
	ErrParamIllegal                 error = declineCode("PARAM_ILLEGAL")
	ErrParamMissing                 error = declineCode("PARAM_MISSING")
	ErrPaymentFailed                error = declineCode("PAYMENT_FAILED")
	ErrRejectByRiskCtl              error = declineCode("REJECT_BY_RISK_CTL")
	ErrRepeatReqInconsistent        error = declineCode("REPEAT_REQ_INCONSISTENT")
	ErrSubscriptionNotExist         error = declineCode("SUBSCRIPTION_NOT_EXIST")
	ErrSubscriptionPaymentNotReady  error = declineCode("SUBSCRIPTION_PAYMENT_NOT_READY")
	ErrSubscriptionScheduleNotExist error = declineCode("SUBSCRIPTION_SCHEDULE_NOT_EXIST")
	ErrTrxIDEmpty                   error = declineCode("TRX_ID_EMPTY")
	ErrUnknownClient                error = declineCode("UNKNOWN_CLIENT")
	ErrUserNotExist                 error = declineCode("USER_NOT_EXIST")  // from a charge or a new subscription
	ErrUserNotExists                error = declineCode("USER_NOT_EXISTS") // as a cancellation spells it
	ErrUserStatusAbnormal           error = declineCode("USER_STATUS_ABNORMAL")
	ErrUserStatusIsFrozen           error = declineCode("USER_STATUS_IS_FROZEN")
	ErrWithoutAvailablePayMethod    error = declineCode("WITHOUT_AVAILABLE_PAY_METHOD")
)

// codes maps result codes to their meaning. It goes by name, because one id
// stands for two codes and two F codes leave the outcome open.
type codes map[string]verdict

// commonCodes can come from any Open API call.
var commonCodes = codes{
	"ACCESS_DENIED":                fixCredentials,
	"API_IS_INVALID":               fixCredentials,
	"INVALID_SIGNATURE":            fixCredentials,
	"KEY_NO_FOUND":                 fixCredentials,
	"MSG_PARSE_ERROR":              fixCredentials,
	"NO_INTERFACE_DEF":             fixCredentials,
	"OAUTH_FAILED":                 fixCredentials,
	"UNKNOWN_CLIENT":               fixCredentials,
	"REQUEST_TRAFFIC_EXCEED_LIMIT": throttled,
	"PARAM_ILLEGAL":                fixRequest,
	"PROCESS_FAIL":                 passingFault,
	"SYSTEM_ERROR":                 passingFault,
}

// interruption is why an attempt failed, where trying again may help. Combined
// with |, interruptions are those after which an endpoint may be resent.
type interruption uint8

const (
	unsent      interruption = 1 << iota // the request provably never left the process
	systemError                          // DANA signed that it had a fault
	unanswered                           // a transport fault, 429, 5xx or throttling

	notInterrupted  interruption = 0 // sending again at once would fail again
	anyInterruption              = unsent | systemError | unanswered
)

// verdict is what one attempt's failure means, taken by itself.
type verdict struct {
	disposition  Disposition
	action       Action
	interruption interruption
}

var (
	fixRequest      = verdict{disposition: Fail, action: ActionFixRequest}
	fixCredentials  = verdict{disposition: Fail, action: ActionFixCredentials}
	checkAccount    = verdict{disposition: Fail, action: ActionCheckAccount}
	checkFunds      = verdict{disposition: Fail, action: ActionCheckFunds}
	rebind          = verdict{disposition: Fail, action: ActionRebind}
	failToQuery     = verdict{disposition: Fail, action: ActionQuery}
	failForReview   = verdict{disposition: Fail, action: ActionReview}
	newOrder        = verdict{disposition: Fail, action: ActionNewOrder}
	waitForSchedule = verdict{disposition: Retry, action: ActionWaitForSchedule}
	retryLater      = verdict{disposition: Retry, action: ActionResend}
	neverSent       = verdict{disposition: Retry, action: ActionResend, interruption: unsent}
	throttled       = verdict{disposition: Retry, action: ActionResend, interruption: unanswered}
	pendingToQuery  = verdict{disposition: Pending, action: ActionQuery}
	pendingToReview = verdict{disposition: Pending, action: ActionReview}

	// passingFault means what afterInterruption makes of it.
	passingFault = verdict{interruption: systemError}
)

// because returns the verdict as an error. The cause may be nil.
func (v verdict) because(cause error) *Error {
	return &Error{Disposition: v.disposition, Action: v.action, interruption: v.interruption, cause: cause}
}

// afterInterruption is the verdict on an interrupted request that may have arrived.
func (e *endpoint) afterInterruption(i interruption) verdict {
	switch {
	case !e.movesMoney:
		return verdict{disposition: Retry, action: ActionResend, interruption: i}
	case e.resendAfter&i != 0:
		return verdict{disposition: Pending, action: ActionResend, interruption: i}
	}
	return verdict{disposition: Pending, action: ActionQuery, interruption: i}
}

// pendingOr is the verdict on a reply that says nothing to rely on: pending for a
// call that moves money, and the given one for any other.
func (e *endpoint) pendingOr(otherwise verdict) verdict {
	if e.movesMoney {
		return pendingToQuery
	}
	return otherwise
}

// withoutAnswer is the verdict on an HTTP response that holds no answer of the
// gateway's. Only its status can say that trying again may help.
func (e *endpoint) withoutAnswer(httpStatus int, otherwise verdict) verdict {
	if httpStatus == http.StatusTooManyRequests || httpStatus >= 500 {
		return e.afterInterruption(unanswered)
	}
	return e.pendingOr(otherwise)
}

// unreadableReply is the error for a reply that is not the protocol's JSON.
func (e *endpoint) unreadableReply(httpStatus int, err error) *Error {
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		err = errors.New("it is not JSON")
	}
	return e.withoutAnswer(httpStatus, failForReview).because(fmt.Errorf("unreadable reply: %w", err))
}

// failedExchange is the error for an exchange that did not end in a whole reply.
func (e *endpoint) failedExchange(httpStatus int, err error) *Error {
	var notSent *transport.UnsentError
	switch {
	case errors.As(err, &notSent):
		return neverSent.because(err)
	case errors.Is(err, transport.ErrTooLarge):
		return e.unreadableReply(httpStatus, err)
	}
	return e.afterInterruption(unanswered).because(err)
}

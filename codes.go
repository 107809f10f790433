package dana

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
	ErrUserNotExist                 error = declineCode("USER_NOT_EXIST")
	ErrUserNotExists                error = declineCode("USER_NOT_EXISTS")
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

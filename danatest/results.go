package danatest

import "slices"

type result struct{ status, id, code string }

// results has each call's own documented failures; the key "" has those of any call.
var results = map[string][]result{
	PathCreateScheduledPayment: {
		{"U", "00000900", "SYSTEM_ERROR"},
		{"F", "12005129", "SYSTEM_ERROR"},
		{"F", "12005131", "SUBSCRIPTION_NOT_EXIST"},
		{"F", "12005132", "INVALID_SUBSCRIPTION_SCHEDULE"},
		{"F", "12005133", "AMOUNT_IS_NOT_CORRECT"},
		{"F", "12005134", "USER_NOT_EXIST"},
		{"U", "12005135", "PAYMENT_IN_PROCESS"},
		{"F", "12005136", "PAYMENT_FAILED"},
		{"F", "12005136", "SUBSCRIPTION_SCHEDULE_NOT_EXIST"},
		{"F", "12005140", "PARAM_MISSING"},
		{"F", "12015134", "USER_NOT_EXIST"},
		{"F", "12015144", "PARAM_ILLEGAL"},
		{"F", "12015147", "SUBSCRIPTION_PAYMENT_NOT_READY"},
		{"F", "12015148", "ORDER_NOT_CONSISTENT"},
		{"F", "12015149", "INVALID_USER_INFO"},
		{"F", "12015150", "USER_STATUS_IS_FROZEN"},
		{"F", "12015152", "WITHOUT_AVAILABLE_PAY_METHOD"},
		{"F", "12015153", "UNKNOWN_EXCEPTION"},
		{"F", "12015161", "BALANCE_NOT_ENOUGH"},
		{"F", "12015170", "TRX_ID_EMPTY"},
		{"F", "12015171", "REJECT_BY_RISK_CTL"},
		{"F", "12015172", "INVALID_SUBSCRIPTION_AMOUNT"},
		{"F", "12015173", "ORDER_IS_CLOSED"},
		{"F", "", "REPEAT_REQ_INCONSISTENT"},
	},
	PathCreateSubscription: {
		{"F", "00000900", "PARTNER_SYSTEM_ERROR"},
		{"F", "12015901", "USER_NOT_EXIST"},
	},
	"": {
		{"F", "00000004", "PARAM_ILLEGAL"},
		{"U", "00000900", "SYSTEM_ERROR"},
		{"F", "12005002", "ORDER_NOT_EXISTS"},
	},
}

// resultFor finds a failure by its name or id. Any other name gets the status F
// and no id.
func resultFor(path, code string) result {
	for _, r := range slices.Concat(results[path], results[""]) {
		if r.code == code || r.id == code {
			return r
		}
	}
	return result{"F", "", code}
}

package dana

import (
	"time"

	"github.com/dana/dana/internal/redact"
)

// Result describes a call's last attempt. Every response and every [Error]
// embeds one. Text from the gateway is put on one line, with secrets masked.
type Result struct {
	// ResultStatus is the Open API's S (success), F (failure) or U (unknown).
	ResultStatus string
	// Code is the Open API's resultCode, such as "BALANCE_NOT_ENOUGH", or the
	// responseCode of a binding, checkout or card call.
	Code string
	// CodeID is the Open API's resultCodeId. One id can stand for two codes.
	CodeID  string
	Message string
	// Verified reports that DANA signed the reply, and that it answers this
	// attempt. Replies to binding, checkout and card calls are never signed.
	Verified bool
	// HTTPStatus is zero if no reply came.
	HTTPStatus int
	// RequestID names the attempt in logs. DANA sees it as reqMsgId or
	// X-EXTERNAL-ID; token and card calls do not carry it.
	RequestID string
	// ReplyTime is the time in an Open API reply's head.
	ReplyTime time.Time
	// Attempts is how often sending was tried.
	Attempts int
	// Raw is the reply's body. An Open API reply's head is left out, because it
	// echoes credentials.
	Raw Raw `json:"-"`
}

// response is a pointer to any struct that embeds a Result.
type response interface{ result() *Result }

func (r *Result) result() *Result { return r }

func (r *Result) mask(secrets []Secret) {
	r.ResultStatus = redact.Short(r.ResultStatus, secrets...)
	r.Code = redact.Short(r.Code, secrets...)
	r.CodeID = redact.Short(r.CodeID, secrets...)
	r.Message = redact.Short(r.Message, secrets...)
}

// resultOnly reads a reply of which nothing but the Result is modelled.
func resultOnly[R any](struct{}) (*R, error) { return new(R), nil }

// withoutCode is a query's Result for an error that rests on it. The query's own
// success code is left out, so that nobody takes it for a payment's.
func (r Result) withoutCode() Result {
	r.ResultStatus, r.Code, r.CodeID, r.Message = "", "", "", ""
	return r
}

package check

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/dana/dana"
)

// outcome is how a call with the response R ended. It is zero if the call was not made.
type outcome[R any] struct {
	resp *R
	err  error
}

func outcomeOf[R any](resp *R, err error) outcome[R] { return outcome[R]{resp, err} }

func (o outcome[R]) made() bool      { return o.resp != nil || o.err != nil }
func (o outcome[R]) succeeded() bool { return o.resp != nil }

// result returns the Result that every response and every error embeds.
func (o outcome[R]) result() dana.Result {
	if o.resp != nil {
		return reflect.ValueOf(*o.resp).FieldByName("Result").Interface().(dana.Result)
	}
	return sdkError(o.err).Result
}

// accepted reports whether DANA signed a success, even one that the SDK distrusts.
func (o outcome[R]) accepted() bool {
	r := o.result()
	return r.Verified && r.ResultStatus == "S"
}

func (o outcome[R]) refused() bool { return isRefusal(o.err) }

// String gives the code without the gateway's message, which may name the merchant.
func (o outcome[R]) String() string {
	if o.resp != nil {
		return o.result().Code
	}
	return codeOf(o.err)
}

// sdkError returns the error of a call, or an empty one.
func sdkError(err error) *dana.Error {
	found := new(dana.Error)
	errors.As(err, &found)
	return found
}

// isRefusal reports whether DANA signed a no, as opposed to a fault or an outage.
func isRefusal(err error) bool {
	e := sdkError(err)
	passing := e.Action == dana.ActionResend || errors.Is(err, dana.ErrSystemError) || errors.Is(err, dana.ErrProcessFail)
	return e.Verified && e.ResultStatus == "F" && !passing
}

func codeOf(err error) string {
	switch e := sdkError(err); {
	case e.ResultStatus != "" && !e.Verified:
		return "an unverified " + e.Code
	case e.Code != "":
		return e.Code
	case e.HTTPStatus != 0:
		return fmt.Sprintf("an unusable answer (HTTP %d)", e.HTTPStatus)
	}
	return "no answer"
}

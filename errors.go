package dana

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Disposition says whether a failed call moved money.
type Disposition string

const (
	// Pending means that money may have moved. Keep the order open, follow the
	// [Action], and never send the request under a new id.
	Pending Disposition = "pending"
	// Retry means that no money moved, and that the same request may be sent later.
	Retry Disposition = "retry"
	// Fail means that this request moved no money, and that something has to
	// change first, as the [Action] says.
	Fail Disposition = "fail"
)

// String returns "pending", "retry" or "fail", and "" for the zero Disposition.
func (d Disposition) String() string { return string(d) }

// Action says what to do after a failed call. Later releases may add actions;
// treat one that you do not know as [ActionReview].
type Action string

const (
	// ActionResend means sending the identical request again later.
	ActionResend Action = "resend"
	// ActionQuery means asking the gateway what became of the order, which may be
	// paid. That holds with [Fail] too, where an earlier request used the same id.
	ActionQuery Action = "query"
	// ActionReview means that a person has to look.
	ActionReview Action = "review"
	// ActionWaitForSchedule means sending the identical request once it is due.
	ActionWaitForSchedule Action = "wait_for_schedule"
	// ActionNewOrder means that the order ended unpaid; another try needs a new id.
	ActionNewOrder Action = "new_order"
	// ActionCheckFunds means that the paying account needs more money.
	ActionCheckFunds Action = "check_funds"
	// ActionCheckAccount means that the customer's account is frozen or gone.
	ActionCheckAccount Action = "check_account"
	// ActionFixRequest means that a value in the request is wrong.
	ActionFixRequest Action = "fix_request"
	// ActionFixCredentials means that a key, a secret, a token or the merchant's
	// set-up at the gateway is wrong.
	ActionFixCredentials Action = "fix_credentials"
	// ActionRebind means that the customer has to bind their account again.
	ActionRebind Action = "rebind"
)

// String returns the action's name, such as "check_funds".
func (a Action) String() string { return string(a) }

var advice = map[Action]string{
	ActionResend:          "send the same request again later",
	ActionQuery:           "query the order before anything else, as it may have gone through",
	ActionReview:          "have a person review it",
	ActionWaitForSchedule: "send the same request again once the cycle is due",
	ActionNewOrder:        "to try again, use a new order id",
	ActionCheckFunds:      "have the account topped up",
	ActionCheckAccount:    "have the customer check their DANA account",
	ActionFixRequest:      "correct the request",
	ActionFixCredentials:  "check the keys, credentials and access token",
	ActionRebind:          "have the customer bind their account again",
}

// Error is the error of every call. Test for a result code or another cause with
// [errors.Is], which sees context and network errors too.
type Error struct {
	// Op is the method that failed, such as "CreateScheduledPayment".
	Op          string
	Disposition Disposition
	Action      Action
	Result

	// CardOrder and CardTransaction are what the card gateway's reply held, if any.
	CardOrder       *CardOrder
	CardTransaction *CardTransaction

	cause        error
	interruption interruption
	retryAfter   time.Duration
}

// Error says on one line what happened and what to do.
func (e *Error) Error() string {
	var facts []string
	if e.Code != "" {
		code := strings.TrimSpace(e.Code + " " + e.CodeID)
		if e.ResultStatus != "" && !e.Verified {
			code = "unverified " + code
		}
		if e.Message != "" && e.Message != e.Code {
			code += " (" + e.Message + ")"
		}
		facts = append(facts, code)
	}
	if e.HTTPStatus >= 300 {
		facts = append(facts, fmt.Sprint("HTTP ", e.HTTPStatus))
	}
	if e.cause != nil {
		facts = append(facts, e.cause.Error())
	}
	outcome := string(e.Disposition)
	if e.Disposition == Pending {
		outcome += ", money may have moved"
	}
	return fmt.Sprintf("dana: %s: %s [%s: %s]", e.Op, strings.Join(facts, ": "), outcome, cmp.Or(advice[e.Action], string(e.Action)))
}

// Unwrap returns the cause, if there is one beyond the result code.
func (e *Error) Unwrap() error { return e.cause }

// Is reports whether target is the sentinel of e's result code. An unverified
// code matches nothing. A decline matches only with the status F, and not while e
// is [Pending]: code that tests for [ErrBalanceNotEnough] never takes a paid order
// for a declined one.
func (e *Error) Is(target error) bool {
	switch code := target.(type) {
	case declineCode:
		return e.Verified && e.Code == string(code) && e.ResultStatus == "F" && e.Disposition != Pending
	case faultCode:
		return e.Verified && e.Code == string(code)
	}
	return false
}

// Causes that arise in this package rather than at a gateway.
var (
	// ErrInvalidRequest means that a request was refused before it was sent.
	ErrInvalidRequest = errors.New("invalid request")
	// ErrNotConfigured means that the [Config] leaves out what the method needs.
	ErrNotConfigured = errors.New("not configured")
	// ErrUnverified means that a reply, a notification or a redirect cannot be
	// shown to come from the gateway and to be meant for its receiver.
	ErrUnverified = errors.New("not verified")
)

// DispositionOf returns the disposition of the [*Error] that err is or wraps, and
// the zero Disposition for nil. An error that holds none is [Pending]. Of several
// that are joined, a Pending one counts, or else the first.
func DispositionOf(err error) Disposition { return errorOf(err).Disposition }

// ActionOf returns the action that goes with [DispositionOf]. For an error that it
// does not know, that is [ActionReview].
func ActionOf(err error) Action { return errorOf(err).Action }

// errorOf returns the Error that speaks for err. It is never nil.
func errorOf(err error) *Error {
	if err == nil {
		return new(Error)
	}
	if e := findError(err); e != nil {
		return e
	}
	return pendingToReview.because(err)
}

func findError(err error) (found *Error) {
	switch e := err.(type) { //nolint:errorlint // errors.As would stop at the first of several.
	case *Error:
		if e == nil || e.Disposition != Pending && e.Disposition != Retry && e.Disposition != Fail {
			return pendingToReview.because(nil)
		}
		return e
	case interface{ Unwrap() error }:
		return findError(e.Unwrap())
	case interface{ Unwrap() []error }:
		for _, inner := range e.Unwrap() {
			if next := findError(inner); found == nil || next != nil && next.Disposition == Pending {
				found = next
			}
		}
	}
	return found
}

// AfterPending reads the error of a request that was [Pending] in an earlier call.
//
// A Client keeps no state between calls, and DANA may decline the resend of a paid
// order. So only success, [ErrPaymentFailed] and [ErrOrderIsClosed] settle a
// pending order; those are returned as they are. For any other [Fail] or [Retry],
// AfterPending returns a Pending copy of the [*Error].
//
// The errors of [Client.SettleScheduledPayment] rest on more evidence, and are returned
// as they are too. Only an Error's exported fields count, so a test may build one.
func AfterPending(err error) error {
	e := errorOf(err)
	if err == nil || e.standsAfterPending() {
		return err
	}
	kept := *e
	kept.keepPending()
	return &kept
}

// endsOrder reports DANA's word that a charge's order has ended unpaid. A
// cancellation can get the same code, and then says to query.
func (e *Error) endsOrder() bool {
	return (e.Is(ErrPaymentFailed) || e.Is(ErrOrderIsClosed)) && e.Action != ActionQuery
}

// standsAfterPending reports whether e is true whatever was sent before.
func (e *Error) standsAfterPending() bool {
	return e.Disposition == Pending || e.endsOrder() || e.Op == opSettle
}

// keepPending makes e speak for an order that an earlier attempt may have paid.
func (e *Error) keepPending() {
	if e.standsAfterPending() {
		return
	}
	declined := e.Code != "" && commonCodes[e.Code] != throttled
	mayResend := e.Op == createScheduledPayment.name && e.Action == ActionResend && !declined
	if e.Disposition = Pending; !mayResend {
		e.Action = ActionQuery
	}
}

// addCause records a further cause, unless e has it already.
func (e *Error) addCause(err error) {
	switch {
	case e.cause == nil:
		e.cause = err
	case err != nil && !errors.Is(e.cause, err):
		e.cause = fmt.Errorf("%w; %w", e.cause, err)
	}
}

// withOp names the method that e comes from.
func (e *Error) withOp(op string) *Error {
	e.Op = op
	return e
}

// withVerdict gives e another verdict, and a further cause unless that is nil.
func (e *Error) withVerdict(v verdict, cause error) *Error {
	e.Disposition, e.Action = v.disposition, v.action
	e.addCause(cause)
	return e
}

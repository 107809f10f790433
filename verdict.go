package dana

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/dana/dana/internal/transport"
)

// trouble is the kind of a failure that may pass. As a set, it is the kinds
// after which an endpoint may be resent.
type trouble uint8

const (
	unsent      trouble = 1 << iota // provably never left the process
	systemError                     // DANA signed that it had a fault
	unanswered                      // a transport fault, 429, 5xx or throttling

	lasting    trouble = 0 // sending again at once would not help
	anyTrouble         = unsent | systemError | unanswered
)

// verdict is what one attempt's failure means, taken by itself.
type verdict struct {
	disposition Disposition
	action      Action
	trouble     trouble
	settles     bool // it also speaks for earlier attempts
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
	orderEnded      = verdict{disposition: Fail, action: ActionNewOrder, settles: true}
	waitForSchedule = verdict{disposition: Retry, action: ActionWaitForSchedule}
	retryLater      = verdict{disposition: Retry, action: ActionResend}
	neverSent       = verdict{disposition: Retry, action: ActionResend, trouble: unsent}
	throttled       = verdict{disposition: Retry, action: ActionResend, trouble: unanswered}
	pendingToQuery  = verdict{disposition: Pending, action: ActionQuery}
	pendingToReview = verdict{disposition: Pending, action: ActionReview}

	// passingFault means what endpoint.interrupted makes of it.
	passingFault = verdict{trouble: systemError}
)

// because returns the verdict as an error. The cause may be nil.
func (v verdict) because(cause error) *Error {
	return &Error{Disposition: v.disposition, Action: v.action, trouble: v.trouble, settled: v.settles, cause: cause}
}

// interrupted is the verdict on passing trouble after the request may have arrived.
func (e *endpoint) interrupted(t trouble) verdict {
	switch {
	case !e.movesMoney:
		return verdict{disposition: Retry, action: ActionResend, trouble: t}
	case e.resendAfter&t != 0:
		return verdict{disposition: Pending, action: ActionResend, trouble: t}
	}
	return verdict{disposition: Pending, action: ActionQuery, trouble: t}
}

// doubtful is the verdict on a reply that says nothing to rely on. A call that
// moves no money gets the harmless one instead.
func (e *endpoint) doubtful(harmless verdict) verdict {
	if e.movesMoney {
		return pendingToQuery
	}
	return harmless
}

// untrusted is doubtful, unless the HTTP status points to passing trouble.
func (e *endpoint) untrusted(httpStatus int, harmless verdict) verdict {
	if httpStatus == http.StatusTooManyRequests || httpStatus >= 500 {
		return e.interrupted(unanswered)
	}
	return e.doubtful(harmless)
}

// unreadable is the error for a reply that is not the protocol's JSON.
func (e *endpoint) unreadable(httpStatus int, err error) *Error {
	return e.untrusted(httpStatus, failForReview).because(fmt.Errorf("unreadable reply: %w", err))
}

// undelivered is the error for an exchange that did not end in a whole reply.
func (e *endpoint) undelivered(httpStatus int, err error) *Error {
	var notSent *transport.UnsentError
	switch {
	case errors.As(err, &notSent):
		return neverSent.because(err)
	case errors.Is(err, transport.ErrTooLarge):
		return e.unreadable(httpStatus, err)
	}
	return e.interrupted(unanswered).because(err)
}

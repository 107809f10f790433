package dana

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"log/slog"
	"slices"
	"time"
)

// Notification is a message that DANA signed for this client. At most one of
// its four events is set; with none, it is of a kind that only Raw shows.
//
// DANA redelivers for days, so no notification is refused for its age, and any
// may come twice or out of order. Deduplicate on Key.
type Notification struct {
	// Function is the Open API's name for the message, and empty in the SNAP form.
	Function string

	Reminder *Reminder
	Paid     *PaymentNotice
	Closed   *PaymentNotice
	Unbound  *UnbindNotice

	// Raw is the body, without the head, which may hold the client secret.
	Raw Raw `json:"-"`

	snap               bool
	version, requestID string // to echo
	orderID            string // of a payment notice in any status, to log
}

// Key is the event's key, or a hash of the content if there is no event.
func (n Notification) Key() string {
	switch {
	case n.Reminder != nil:
		return n.Reminder.Key()
	case n.Paid != nil:
		return n.Paid.Key()
	case n.Closed != nil:
		return n.Closed.Key()
	case n.Unbound != nil:
		return n.Unbound.Key()
	}
	return fmt.Sprintf("other:%x", sha256.Sum256(slices.Concat([]byte(n.Function+"\n"), n.Raw)))
}

// Format implements [fmt.Formatter], showing only the function and the key.
func (n Notification) Format(f fmt.State, _ rune) {
	_, _ = fmt.Fprintf(f, "{Function:%q Key:%q Raw:%v}", n.Function, n.Key(), n.Raw)
}

// LogValue implements [slog.LogValuer], showing only the function and the key.
func (n Notification) LogValue() slog.Value { return printed(n) }

// Reminder says that a cycle is to be charged. It has no amount: that is yours
// to choose, within the subscription's price range.
type Reminder struct {
	SubscriptionID string
	// TransactionID names the cycle.
	TransactionID string
	// ScheduleTime is when to charge. It is zero if DANA's was unreadable.
	ScheduleTime time.Time
	MerchantID   string
	ProductName  string
	// PublicID is empty unless DANA gave one.
	PublicID string
}

// Key is the same for every delivery of this event, and for no other event.
func (r Reminder) Key() string { return "reminder:" + r.SubscriptionID + ":" + r.TransactionID }

// PaymentNotice says that an order has ended, paid or closed. The Open API and
// SNAP forms both give one. What DANA left out is zero.
type PaymentNotice struct {
	MerchantTransID string
	AcquirementID   string
	// SubscriptionID is optional, and never in the SNAP form.
	SubscriptionID string
	MerchantID     string
	Amount         Money
	// Status is [PaymentSuccess] or [PaymentClosed].
	Status       PaymentStatus
	CreatedTime  time.Time
	FinishedTime time.Time
	// ExtendInfo is the Open API's extendInfo, which need not be JSON, or SNAP's
	// additionalInfo.
	ExtendInfo Raw `json:"-"`
}

// Key is the same for every delivery of this event, in either form, and for no
// other event.
func (p PaymentNotice) Key() string {
	return "payment:" + cmp.Or(p.AcquirementID, p.MerchantTransID) + ":" + string(p.Status)
}

// UnbindNotice says that customers have withdrawn their consent.
type UnbindNotice struct {
	// AccessTokens no longer work. Forget them.
	AccessTokens Secrets
	UnbindTime   time.Time
}

// Key is the same for every delivery of this event, and for no other event. It
// reveals no token.
func (u UnbindNotice) Key() string {
	hash := sha256.New()
	for _, token := range slices.Sorted(slices.Values(u.AccessTokens)) {
		_, _ = fmt.Fprintf(hash, "%q", string(token))
	}
	return fmt.Sprintf("unbind:%d:%x", u.UnbindTime.Unix(), hash.Sum(nil))
}

// LogValue implements [slog.LogValuer], hiding the tokens.
func (u UnbindNotice) LogValue() slog.Value { return printed(u) }

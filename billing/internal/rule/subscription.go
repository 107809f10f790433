package rule

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/dana/dana"
)

// SubscriptionState is where a [Subscription] stands.
type SubscriptionState string

// The states of a subscription. Package billing explains each under the same name.
const (
	SubscriptionPending   SubscriptionState = "pending"
	SubscriptionActive    SubscriptionState = "active"
	SubscriptionPaused    SubscriptionState = "paused"
	SubscriptionCancelled SubscriptionState = "cancelled"
	SubscriptionEnded     SubscriptionState = "ended"
	SubscriptionAbandoned SubscriptionState = "abandoned"
)

// Terms are the part of a subscription that the merchant gives. billing.Subscription
// explains them.
type Terms struct {
	CustomerID, SignupID      string
	Title, GoodsID            string
	Price, MinPrice, MaxPrice dana.Money
	StaticAmount              bool
	Interval                  dana.Interval
	Cycles                    int
}

// Subscription is a customer's agreement to be charged each cycle.
type Subscription struct {
	ID string
	Terms
	// State changes only in setState.
	State       SubscriptionState
	CreatedTime time.Time

	// CheckoutURL is empty if the subscription was imported.
	CheckoutURL string
	// CheckoutAt is when a checkout last began, until the first payment is seen.
	CheckoutAt time.Time
	// CheckAt is when it is next compared with DANA's history.
	CheckAt time.Time
	// FailingSince is when checks began to fail.
	FailingSince time.Time
	// RemoveAt is when DANA is next told of the cancellation, until it has confirmed it.
	RemoveAt time.Time
	// DeniedAt is when DANA first said that it does not have the subscription, until
	// that is believed or taken back.
	DeniedAt time.Time
	History  HistoryNotes
	SubscriptionProgress

	// PaidThrough, WakeAt and ReviewAt are derived. WakeAt is when the row's job runs,
	// and ReviewAt when time alone may change what is derived.
	PaidThrough, WakeAt, ReviewAt time.Time
	// Version is the store's, and covers the whole account.
	Version int64
}

// SubscriptionProgress is what else a subscription has to remember. It is stored as JSON.
type SubscriptionProgress struct {
	// ActivatedAt is when its first payment was seen.
	ActivatedAt time.Time `json:"activatedAt,omitzero"`
	// ImportedThrough is the date through which an import says that it is paid.
	ImportedThrough time.Time `json:"importedThrough,omitzero"`
	// AssumedSince is when it came without such a date.
	AssumedSince time.Time `json:"assumedSince,omitzero"`
	// UpgradedAt is when it came from a release that stored no interval.
	UpgradedAt time.Time `json:"upgradedAt,omitzero"`
	// Ending says that it is to be cancelled when its period ends.
	Ending bool `json:"ending,omitempty"`
	// FormerState is the one to restore, if DANA turns out to have an ended subscription.
	FormerState SubscriptionState `json:"formerState,omitempty"`

	RemovingSince time.Time `json:"removingSince,omitzero"`
	// RemovalNeedsToken says that DANA goes on deducting until the customer binds again.
	RemovalNeedsToken bool `json:"removalNeedsToken,omitempty"`
	// Removed says that DANA has confirmed the removal.
	Removed bool `json:"removed,omitempty"`

	// AccessAnnounced says that the latest event of access said that it began.
	AccessAnnounced bool `json:"accessAnnounced,omitempty"`
	Standing
}

// NoSubscription returns the error for an id that no subscription has.
func NoSubscription(id string) error { return fmt.Errorf("subscription %q: %w", id, ErrNotFound) }

func (sub *Subscription) wrongState() error {
	return fmt.Errorf("%w: subscription %q is %s", ErrWrongState, sub.ID, sub.State)
}

var errStatic = fmt.Errorf("%w: DANA itself charges a subscription with a static amount", ErrWrongState)

// Over reports whether the subscription is cancelled, ended or abandoned.
func (sub *Subscription) Over() bool { return !sub.running() && sub.State != SubscriptionPending }

func (sub *Subscription) running() bool {
	return sub.State == SubscriptionActive || sub.State == SubscriptionPaused
}

func (sub *Subscription) endedAtDANA() bool {
	return sub.State == SubscriptionEnded && sub.FormerState != ""
}

// Imported reports whether the subscription's checkout was not the engine's.
func (sub *Subscription) Imported() bool { return sub.CheckoutURL == "" }

// AwaitsFirstPayment reports whether a checkout has begun, and no payment has been seen.
func (sub *Subscription) AwaitsFirstPayment() bool { return !sub.CheckoutAt.IsZero() }

func (t *Terms) plan() string { return cmp.Or(t.GoodsID, t.Title) }

// Validate returns a [*FieldError] for the first field that is wrong.
func (t *Terms) Validate(p *Policy) error {
	units := []dana.IntervalUnit{dana.IntervalMonthly, dana.IntervalWeekly, dana.IntervalDaily}
	var other error
	switch {
	case t.Interval != dana.Interval{} && (!slices.Contains(units, t.Interval.Unit) || t.Interval.Count < 1 || t.Interval.Count > 1200):
		other = invalid("Interval", "needs a known unit and a count from 1 to 1,200, as in dana.Monthly(1)")
	case t.Cycles < 0:
		other = invalid("Cycles", "must not be negative")
	}
	return cmp.Or(
		RequireText("CustomerID", t.CustomerID, MaxText), RequireText("Title", t.Title, MaxText),
		OptionalText("SignupID", t.SignupID, MaxID), OptionalText("GoodsID", t.GoodsID, MaxText),
		t.ValidatePrice(t.Price, p), optionalAmount("MinPrice", t.MinPrice), optionalAmount("MaxPrice", t.MaxPrice), other,
	)
}

// ValidatePrice refuses an amount that the policy or the customer's agreement does not allow.
func (t *Terms) ValidatePrice(price dana.Money, p *Policy) error {
	switch {
	case price.Currency != IDR || price.Minor <= 0:
		return invalid("Price", "must be a positive amount in IDR, not %v", price)
	case price.Minor < p.MinPrice.Minor:
		return invalid("Price", "is %v, below the policy's minimum of %v", price, p.MinPrice)
	case price.Minor < t.MinPrice.Minor:
		return invalid("Price", "is %v, below the subscription's MinPrice of %v", price, t.MinPrice)
	case price.Minor > t.MaxPrice.Minor && t.MaxPrice.Minor > 0:
		return invalid("Price", "is %v, above the subscription's MaxPrice of %v", price, t.MaxPrice)
	}
	return nil
}

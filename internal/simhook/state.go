package simhook

import (
	"time"

	"github.com/dana/dana"
)

// State is a simulator at one moment. Its lists are oldest first, and never nil.
// The JSON names here are those of the process's API.
type State struct {
	Settings      Settings
	Customers     []Customer
	Subscriptions []Subscription
	Notices       []Notice
	Ledger        []Entry
	// Faults and Requests have the queue and the count of every call's path.
	Faults   map[string][]Fault
	Requests map[string]int
}

// Settings are what the setters of a danatest.Server have set.
type Settings struct {
	NotifyURL       string   `json:"notifyUrl"`
	SNAPNotices     bool     `json:"snapNotices"`
	IdempotencyLast bool     `json:"idempotencyLast"`
	Quirks          []string `json:"quirks"`
}

// Customer is the holder of a wallet.
type Customer struct {
	ID      string     `json:"id"`
	Balance dana.Money `json:"balance"`
	Bound   bool       `json:"bound"`
	// Token names the customer to the methods of a danatest.Server.
	Token dana.Secret `json:"-"`
}

// The statuses of a [Subscription].
const (
	AwaitingCheckout = "awaiting-checkout"
	Active           = "active"
	Removed          = "removed"
)

// Subscription is a subscription with its cycles.
type Subscription struct {
	ID         string     `json:"id"`
	CustomerID string     `json:"customerId"`
	Title      string     `json:"title"`
	Status     string     `json:"status"`
	MinPrice   dana.Money `json:"minPrice"`
	MaxPrice   dana.Money `json:"maxPrice"`
	Static     bool       `json:"static"`
	// Renews is whether it can have another cycle.
	Renews bool    `json:"renews"`
	Cycles []Cycle `json:"cycles"`
}

// Cycle is one billing period.
type Cycle struct {
	TransactionID string    `json:"transactionId"`
	ScheduleTime  time.Time `json:"scheduleTime"`
	// Payments counts the paid orders that were neither cancelled nor refunded in
	// full, and Paid is what the merchant keeps of them.
	Payments  int        `json:"payments"`
	Paid      dana.Money `json:"paid"`
	PaidTwice bool       `json:"paidTwice"`
}

// The statuses of a [Notice].
const (
	Unsent       = "unsent"   // it had no URL
	Withheld     = "withheld" // a fault replaced its request's reply
	Sending      = "sending"  // its first delivery is under way
	Blocked      = "blocked"  // notices may not go to its host
	Failed       = "failed"
	Acknowledged = "acknowledged"
)

// Notice is a notification. Its Error is not masked.
type Notice struct {
	ID string `json:"id"`
	// Number is for the Redeliver method of a danatest.Server.
	Number          int       `json:"-"`
	Time            time.Time `json:"time"`
	Kind            string    `json:"kind"`
	SubscriptionID  string    `json:"subscriptionId,omitempty"`
	TransactionID   string    `json:"transactionId,omitempty"`
	MerchantTransID string    `json:"merchantTransId,omitempty"`
	Status          string    `json:"status"`
	Deliveries      int       `json:"deliveries"`
	Error           string    `json:"error,omitempty"`
}

// Entry is a movement of money.
type Entry struct {
	Time            time.Time  `json:"time"`
	Kind            string     `json:"kind"`
	SubscriptionID  string     `json:"subscriptionId,omitempty"`
	TransactionID   string     `json:"transactionId,omitempty"`
	MerchantTransID string     `json:"merchantTransId"`
	AcquirementID   string     `json:"acquirementId,omitempty"`
	Amount          dana.Money `json:"amount"`
}

// Fault is what JSON can say of a danatest.Fault.
type Fault struct {
	Drop       bool   `json:"drop,omitempty"`
	HTTPStatus int    `json:"httpStatus,omitempty"`
	Code       string `json:"code,omitempty"`
	Commit     bool   `json:"commit,omitempty"`
	DelayMS    int64  `json:"delayMs,omitempty"`
}

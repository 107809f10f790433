// Package simhook lets the simulator's process use the parts of a danatest.Server
// that merchants do not need, and that package danatest therefore does not export.
package simhook

import (
	"context"
	"crypto/rsa"
	"net"
	"net/http"
	"time"
)

// Hook is embedded in a danatest.Server, which thereby fits [Host]. It has no
// exported member, so it adds nothing to that package's API.
type Hook struct{ host func(Options) Hosted }

// NewHook returns a Hook whose [Host] calls host.
func NewHook(host func(Options) Hosted) Hook { return Hook{host} }

func (h Hook) hook() Hook { return h }

// Host takes over a danatest.Server that is new and unused. The Server stops
// listening, and from then on answers through the result.
func Host(server interface{ hook() Hook }, opts Options) Hosted { return server.hook().host(opts) }

// Keys are the private keys of the four parties.
type Keys struct{ Merchant, DANA, CardMerchant, CardGateway *rsa.PrivateKey }

// Options are what sets a hosted simulator apart from one in a test.
type Options struct {
	// URL is where merchants and customers reach it.
	URL  string
	Keys Keys
	// Epoch goes into every id. Simulators whose epochs differ by a millisecond or
	// more share no id.
	Epoch time.Time
	// MayNotify reports whether notices may go to a host.
	MayNotify func(host string) bool
	// Dial, if not nil, makes the connections for notices.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Answered is told of each call before its reply is sent, and Delivered of each
	// delivery's end. Neither may block or use the simulator.
	Answered  func(Call)
	Delivered func(Notice)
}

// Hosted is what a hosted simulator has beyond a danatest.Server. Its handler
// serves the gateways' calls and the customer's pages.
type Hosted interface {
	http.Handler
	// State returns a copy of everything, without waiting for deliveries.
	State() State
	// Customer finds a customer by id, or by any token that they were given.
	Customer(idOrToken string) (Customer, bool)
	// Notice returns the notice that has this number.
	Notice(number int) Notice
	// ClearFaults empties every queue of faults.
	ClearFaults()
}

// Call is a request and its answer. Nothing in it is masked.
type Call struct {
	Time           time.Time
	Path           string
	Header         http.Header
	Request, Reply []byte
	// SubscriptionID and OrderID say what the call was about, where that is known.
	SubscriptionID, OrderID string
	// Code is the simulator's own refusal, if any, and Member what it objects to.
	Code, Member string
	// Problem is a refusal in words, where the protocol has no code for it.
	Problem      string
	BadSignature *Signature
	Fault        Fault
}

// Signature is a signature that did not verify.
type Signature struct {
	Value string
	// Text is what it had to cover, and Key what it was checked with.
	Text []byte
	Key  *rsa.PublicKey
}

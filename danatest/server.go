package danatest

import (
	"context"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/loopback"
	"github.com/dana/dana/internal/simhook"
)

// Server simulates DANA and the card gateway on loopback. It is safe for
// concurrent use. Its DANA side takes only rupiah and monthly intervals.
//
// A method that is given a token, an id or a path that it does not know panics,
// unless it returns an error.
type Server struct {
	// URL is the base URL of both gateways and of the customer's pages.
	URL string

	hook
	keys       *keyring
	host       simhook.Options
	idTag      string // in every id; empty unless hosted
	cardIDBase int64  // zero unless hosted

	server    *httptest.Server  // nil if hosted
	browser   http.RoundTripper // reaches the customer's pages
	client    *http.Client      // not the default one, which httpmock may have replaced
	transport *http.Transport   // the client's, which also delivers notices
	closing   context.Context
	shutdown  context.CancelFunc

	mu              sync.Mutex
	quiet           sync.Cond // signalled when a delivery ends
	idempotencyLast bool
	snapNotices     bool
	quirks          []Quirk
	notifyURL       string
	faults          map[string][]Fault
	requests        map[string]int
	serial          int64
	delivering      int
	withholding     bool // the request in hand is to send no notice

	customers     map[string]*customer // by their public id
	grants        map[string]*grant    // by the token, auth code or OTT
	subscriptions map[string]*subscription
	orders        map[string]*order // by merchantTransId
	acquirements  map[string]*order
	refunds       map[string]*refund // by requestId
	cardOrders    []*cardOrder
	pages         map[string]*page
	notices       []*notice
	ledger        []Entry
	ledgerTimes   []time.Time // of each entry
}

// NewServer starts a simulator. Close it when done.
func NewServer() *Server {
	s := &Server{
		keys:          processKeys,
		host:          simhook.Options{MayNotify: loopback.Is},
		transport:     &http.Transport{MaxIdleConnsPerHost: 100},
		faults:        make(map[string][]Fault),
		requests:      make(map[string]int),
		customers:     make(map[string]*customer),
		grants:        make(map[string]*grant),
		subscriptions: make(map[string]*subscription),
		orders:        make(map[string]*order),
		acquirements:  make(map[string]*order),
		refunds:       make(map[string]*refund),
		pages:         make(map[string]*page),
	}
	s.hook, s.quiet.L = simhook.NewHook(s.becomeHosted), &s.mu
	s.closing, s.shutdown = context.WithCancel(context.Background())
	s.client, s.browser = &http.Client{Transport: s.transport}, s.transport
	s.server = httptest.NewUnstartedServer(s.handler())
	s.URL = "http://" + s.server.Listener.Addr().String()
	s.server.Start()
	return s
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for path := range routes {
		mux.HandleFunc("POST "+path, s.serveCall)
	}
	mux.HandleFunc("GET /v1.0/get-auth-code", s.openPage(s.bindingPage))
	mux.HandleFunc("GET "+checkoutPath, s.openPage(s.checkoutPage))
	mux.HandleFunc("GET "+paymentPath, s.openPage(s.paymentPage))
	mux.HandleFunc("GET "+pagePath+"{id}", s.showPage)
	mux.HandleFunc("POST "+pagePath+"{id}", s.decidePage)
	return mux
}

// Close stops the simulator, and ends its delays and deliveries.
func (s *Server) Close() {
	s.shutdown()
	if s.server != nil {
		s.server.Close()
	}
	s.Notices()
	s.client.CloseIdleConnections()
}

// Config returns [Config] with the simulator's URL.
func (s *Server) Config() dana.Config { return s.keys.config(s.URL) }

// Client returns a client of the simulator. Unless opts say otherwise it waits
// only milliseconds between attempts, and httpmock does not affect it.
func (s *Server) Client(opts ...dana.Option) *dana.Client {
	return must(dana.NewClient(s.Config(), slices.Concat([]dana.Option{
		dana.WithHTTPClient(s.client),
		dana.WithRetry(dana.RetryPolicy{BaseDelay: time.Millisecond, MaxDelay: 10 * time.Millisecond}),
	}, opts)...))
}

// Environ returns [Server.Config] as the NAME=value pairs that
// [dana.ConfigFromEnv] reads, for a child process. Each key is base64 of PKCS #8,
// or of SPKI if it is public, as DANA's own clients take them.
func (s *Server) Environ() []string {
	private := func(key *rsa.PrivateKey) string {
		return base64.StdEncoding.EncodeToString(must(x509.MarshalPKCS8PrivateKey(key)))
	}
	public := func(key *rsa.PrivateKey) string {
		return base64.StdEncoding.EncodeToString(must(x509.MarshalPKIXPublicKey(&key.PublicKey)))
	}
	return []string{
		"DANA_ENVIRONMENT=sandbox",
		"DANA_BASE_URL=" + s.URL,
		"DANA_BINDING_BASE_URL=" + s.URL,
		"DANA_CLIENT_ID=" + clientID,
		"DANA_CLIENT_SECRET=" + clientSecret,
		"DANA_MERCHANT_ID=" + merchantID,
		"DANA_PRIVATE_KEY=" + private(s.keys.merchant()),
		"DANA_PUBLIC_KEY=" + public(s.keys.dana()),
		"DANA_CARD_BASE_URL=" + s.URL,
		"DANA_CARD_MERCHANT_ID=" + cardMerchantID,
		"DANA_CARD_CURRENCY=" + cardCurrency,
		"DANA_CARD_PRIVATE_KEY=" + private(s.keys.cardMerchant()),
		"DANA_CARD_PUBLIC_KEY=" + public(s.keys.cardGateway()),
	}
}

// Requests returns how many requests have arrived at path, a Path constant.
func (s *Server) Requests(path string) int {
	mustBeRoute(path)
	defer s.lock()()
	return s.requests[path]
}

// lock takes the lock, and returns what releases it.
func (s *Server) lock() func() {
	s.mu.Lock()
	return s.mu.Unlock
}

// newID returns an id that is unique in this Server, and the same in every run
// unless it is hosted.
func (s *Server) newID(prefix string) string {
	s.serial++
	return fmt.Sprintf("%s%s%06d", prefix, s.idTag, s.serial)
}

func (s *Server) serveCall(w http.ResponseWriter, r *http.Request) {
	raw, err := io.ReadAll(http.MaxBytesReader(w, r.Body, 1<<20))
	if err != nil {
		s.report(simhook.Call{Time: time.Now(), Path: r.URL.Path, Problem: "The body cannot be read: " + err.Error() + "."})
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	route := routes[r.URL.Path]
	req, code := route.protocol.read(s.keys, r, raw)

	var members object
	unlock := s.lock()
	arrived := time.Now()
	s.requests[req.path]++
	fault := s.nextFault(req.path)
	if code == "" && (fault.Commit || !fault.replacesReply()) {
		s.withholding = fault.replacesReply()
		members, code = route.serve(s, req)
		s.withholding = false
	}
	call := s.describeCall(req, members, code)
	unlock()

	s.hold(r.Context(), fault)
	var answer reply
	switch {
	case fault.Drop || fault.HTTPStatus != 0:
	case fault.Code != "":
		answer = route.protocol.fail(req, fault.Code)
	case code != "":
		answer = route.protocol.fail(req, code)
	default:
		answer = route.protocol.succeed(req, members)
	}
	call.Time, call.Header, call.Request, call.Reply, call.Fault = arrived, r.Header, raw, answer.body, fault.describe()
	s.report(call)

	switch {
	case fault.Drop:
		panic(http.ErrAbortHandler)
	case fault.HTTPStatus != 0:
		http.Error(w, http.StatusText(fault.HTTPStatus), fault.HTTPStatus)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	if _, snap := route.protocol.(snapAPI); snap {
		w.Header().Set("X-TIMESTAMP", stamp(now()))
	}
	w.WriteHeader(answer.status)
	_, _ = w.Write(answer.body) // the client may have given up
}

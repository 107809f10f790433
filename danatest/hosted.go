package danatest

import (
	"crypto/rsa"
	"net/http"
	"net/http/httptest"
	"strconv"

	"github.com/dana/dana/internal/simhook"
)

// hook gives the field that Server embeds an unexported name.
type hook = simhook.Hook

// hosted is a Server inside the process that `dana sim` runs. It has that
// process's keys, and leaves listening to it.
type hosted struct {
	*Server
	http.Handler
}

// becomeHosted is what [simhook.Host] calls.
func (s *Server) becomeHosted(opts simhook.Options) simhook.Hosted {
	h := hosted{s, s.server.Config.Handler}
	s.server.Close()
	s.server, s.host, s.transport.DialContext = nil, opts, opts.Dial

	given := func(key *rsa.PrivateKey) func() *rsa.PrivateKey { return func() *rsa.PrivateKey { return key } }
	k := opts.Keys
	s.keys = &keyring{given(k.Merchant), given(k.DANA), given(k.CardMerchant), given(k.CardGateway)}
	s.URL, s.browser = opts.URL, inProcess{h}
	s.idTag = strconv.FormatInt(opts.Epoch.UnixMilli(), 36) + "-"
	// A card order takes over a microsecond, so its id stays below a later epoch's.
	// It also stays below 2^53, and so is exact in JavaScript.
	s.cardIDBase = opts.Epoch.UnixMicro()
	return h
}

// inProcess reaches a handler without a network, since a public URL need not
// lead back to the process that it stands for.
type inProcess struct{ handler http.Handler }

func (p inProcess) RoundTrip(r *http.Request) (*http.Response, error) {
	w := httptest.NewRecorder()
	p.handler.ServeHTTP(w, r)
	return w.Result(), nil
}

func (h hosted) Customer(idOrToken string) (simhook.Customer, bool) {
	defer h.lock()()
	c := h.customers[idOrToken]
	if g := h.grants[idOrToken]; g != nil {
		c = g.customer
	}
	if c == nil {
		return simhook.Customer{}, false
	}
	return c.describe(), true
}

func (h hosted) Notice(number int) simhook.Notice {
	defer h.lock()()
	return h.describeNotice(h.notices[number-1])
}

func (h hosted) ClearFaults() {
	defer h.lock()()
	clear(h.faults)
}

func (s *Server) report(call simhook.Call) {
	if s.host.Answered != nil {
		s.host.Answered(call)
	}
}

package sim

import (
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/dana/dana/internal/simhook"
)

func (p *process) handler() http.Handler {
	customerPages := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { p.world.Load().ServeHTTP(w, r) })
	mux := http.NewServeMux()
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.Handle("/api/", p.guard(p.api()))
	mux.Handle("GET /{$}", p.guard(http.HandlerFunc(p.servePage)))
	mux.Handle("GET /web/{file}", p.guard(http.HandlerFunc(serveAsset)))
	mux.Handle("GET /v1.0/get-auth-code", p.guard(customerPages))
	mux.Handle("/simulator/", p.guard(customerPages))
	mux.HandleFunc("/", p.serveCall)
	return mux
}

// serveCall serves the gateways' calls. They are signed, so any Host may bring
// them, and SNAP has an ORIGIN header of its own. A browser may not, as even a
// refused call uses up a fault.
func (p *process) serveCall(w http.ResponseWriter, r *http.Request) {
	_, known := callNames[r.URL.Path]
	switch world := p.world.Load(); {
	case fromAnotherSite(r):
		writeError(w, errAnotherSite)
	case known && r.Method == http.MethodPost:
		world.ServeHTTP(w, r)
	case known:
		world.log.add(simhook.Call{Time: time.Now(), Path: r.URL.Path, Problem: fmt.Sprintf("The method must be POST, not %.16s.", r.Method)})
		w.Header().Set("Allow", http.MethodPost)
		writeError(w, refusal(http.StatusMethodNotAllowed, "this call takes POST"))
	default:
		if r.Method == http.MethodPost { // a mistyped call, rather than a browser that wants an icon
			world.log.add(simhook.Call{Time: time.Now(), Path: r.URL.Path, Problem: "No call has this path. Letter case counts."})
		}
		writeError(w, refusal(http.StatusNotFound, "no call has this path"))
	}
}

var errAnotherSite = refusal(http.StatusForbidden, "the request comes from another site's page, which may not drive the simulator")

// guard keeps other sites' pages out. Such a page shows in Origin when it calls
// across sites, and in Host when it has pointed its own name at this address.
func (p *process) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		// A shop may link to a page, or redirect its customer to one.
		link := r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Mode") == "navigate" && !strings.HasPrefix(r.URL.Path, "/api/")
		switch {
		case !p.answersTo(r):
			writeError(w, refusal(http.StatusForbidden, "the Host %.100q is not the simulator's; name it with --allow-host or --public-url", r.Host))
		case !link && (fromAnotherSite(r) || !p.ownOrigin(r)):
			writeError(w, errAnotherSite)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (p *process) answersTo(r *http.Request) bool {
	host := (&url.URL{Host: r.Host}).Hostname()
	local, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return listed(p.ownHosts, host) || local != nil && local.IP.Equal(net.ParseIP(host))
}

func (p *process) ownOrigin(r *http.Request) bool {
	switch strings.ToLower(r.Header.Get("Origin")) {
	case "", p.PublicURL, "http://" + strings.ToLower(r.Host), "https://" + strings.ToLower(r.Host):
		return true
	}
	return false
}

func fromAnotherSite(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	return site == "cross-site" || site == "same-site"
}

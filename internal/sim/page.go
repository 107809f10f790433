package sim

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"slices"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

//go:embed web
var web embed.FS

var pageHTML = template.Must(template.ParseFS(web, "web/page.html"))

// What the page lists at most. The API has the rest.
const (
	maxRows      = 200
	maxCustomers = 100
	maxCycles    = 12
)

// page is what web/page.html shows. The server renders all of it, so that
// html/template is the one place in which merchants' text meets markup.
type page struct {
	URL, EnvFile, PaymentPath string
	Settings                  simhook.Settings
	// Faults, Refusals and PaidTwice count queued faults, refused calls and cycles.
	Faults, Refusals, PaidTwice int

	Customers       []*customerCard // newest first
	HiddenCustomers int

	// The timeline is of Selected, or of the refused calls, or else of everything.
	Selected    *subscriptionCard
	OnlyRefused bool
	Missing     bool // the subscription that was asked for does not exist
	Rows        []row
	HiddenRows  int
}

type customerCard struct {
	simhook.Customer
	Subscriptions []*subscriptionCard
	pinned        bool // listed however old it is
}

type subscriptionCard struct {
	simhook.Subscription
	Balance   dana.Money
	Current   bool
	PaidTwice []simhook.Cycle
	Latest    []simhook.Cycle
}

func (p *process) servePage(w http.ResponseWriter, r *http.Request) {
	world, query := p.world.Load(), r.URL.Query()
	calls, _ := world.log.read()
	state := world.shown()
	view := page{
		URL: p.PublicURL, EnvFile: p.EnvFile, PaymentPath: danatest.PathCreateScheduledPayment,
		Settings: state.Settings, OnlyRefused: query.Has("refused"),
	}
	for _, queue := range state.Faults {
		view.Faults += len(queue)
	}
	view.listCustomers(state, query.Get("subscription"))
	view.Missing = query.Has("subscription") && view.Selected == nil
	view.listRows(state, calls, world.epoch)

	var html bytes.Buffer
	if err := pageHTML.Execute(&html, view); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
	_, _ = w.Write(maskIssued(html.Bytes())) // the browser may have gone
}

func (v *page) listCustomers(state simhook.State, selectedID string) {
	cards := make(map[string]*customerCard, len(state.Customers))
	for _, c := range state.Customers {
		cards[c.ID] = &customerCard{Customer: c}
	}
	for _, sub := range slices.Backward(state.Subscriptions) {
		owner := cards[sub.CustomerID]
		card := &subscriptionCard{
			Subscription: sub, Balance: owner.Balance, Current: sub.ID == selectedID,
			PaidTwice: slices.DeleteFunc(slices.Clone(sub.Cycles), func(c simhook.Cycle) bool { return !c.PaidTwice }),
			Latest:    sub.Cycles[max(0, len(sub.Cycles)-maxCycles):],
		}
		if card.Current {
			v.Selected = card
		}
		v.PaidTwice += len(card.PaidTwice)
		owner.pinned = owner.pinned || card.Current || len(card.PaidTwice) > 0
		owner.Subscriptions = append(owner.Subscriptions, card)
	}
	for _, c := range slices.Backward(state.Customers) {
		if card := cards[c.ID]; len(v.Customers) < maxCustomers || card.pinned {
			v.Customers = append(v.Customers, card)
		}
	}
	v.HiddenCustomers = len(cards) - len(v.Customers)
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	// The types are stated, since those that a system registers can be wrong.
	file := r.PathValue("file")
	contentType := map[string]string{"page.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}[file]
	data, err := web.ReadFile("web/" + file)
	if err != nil || contentType == "" {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentType+"; charset=utf-8")
	_, _ = w.Write(data) //nolint:gosec // The file is one of three that are embedded.
}

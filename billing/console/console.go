// Package console serves web pages on which support staff look into a billing engine
// and act on it: an overview with the open flags and each month's spreadsheet, a search
// for any id, and each customer's access, subscriptions, invoices and timeline.
//
// Mount the handler from [New] behind your own login. It ignores the request's path
// and links by query alone, so it works under any prefix, with or without
// [http.StripPrefix]. It keeps no session, so any instance can serve any request.
// Link to it from your own pages with ?q= and an id.
package console

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"html/template"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/dana/dana/billing"
)

// Config is the input of [New].
type Config struct {
	// Authorize is asked before every request, and names the person who makes it.
	// That name is stored as the [billing.Event.Operator] of whatever they do. An
	// error or an empty name refuses the request with status 403. Required.
	Authorize func(r *http.Request) (operator string, err error)
	// ReadOnly hides and refuses every action. To give some people more rights than
	// others, mount two consoles.
	ReadOnly bool
}

// New returns the console of an engine. The engine need not run in this process, but
// a retry or a refund reaches DANA only when [billing.Engine.Run] takes it up.
func New(engine *billing.Engine, config Config) (http.Handler, error) {
	switch {
	case engine == nil:
		return nil, errors.New("console: the engine is nil")
	case config.Authorize == nil:
		return nil, errors.New("console: Config.Authorize is required, since the console shows customers and moves money")
	}
	return &console{engine: engine, config: config}, nil
}

type console struct {
	engine  *billing.Engine
	config  Config
	origins http.CrossOriginProtection
	// locks make the second of a double click wait for the first, and see what it did.
	locks [256]sync.Mutex
}

var (
	//go:embed web/*.html
	files embed.FS
	//go:embed web/style.css
	style string

	pages = template.Must(template.New("").Funcs(formats).ParseFS(files, "web/*.html"))

	// The style is inline, since the console has no path of its own to serve it at.
	// Browsers hash it after turning a checkout's CRLF into LF.
	styleHash      = sha256.Sum256([]byte(strings.ReplaceAll(style, "\r\n", "\n")))
	securityPolicy = "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(styleHash[:]) +
		"'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// page is an answer, before it is rendered.
type page struct {
	status   int
	template string
	redirect string    // a query to go to instead
	download *download // a file to send instead

	Title   string
	Content any // what the template shows
	// Done and Problem are shown above the content.
	Done, Problem string

	Operator, Search string
	ReadOnly         bool
	Now              time.Time
}

func problemPage(status int, problem string) page {
	return page{status: status, template: "problem", Title: http.StatusText(status), Problem: problem}
}

func (c *console) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("Content-Security-Policy", securityPolicy)
	header.Set("Referrer-Policy", "same-origin") // no-referrer would blank the Origin of our own forms
	header.Set("X-Content-Type-Options", "nosniff")

	operator, err := c.config.Authorize(r)
	if err != nil || strings.TrimSpace(operator) == "" {
		http.Error(w, "You may not use the billing console. Sign in first.", http.StatusForbidden)
		return
	}
	r = r.WithContext(billing.WithOperator(r.Context(), operator))
	p, err := c.route(w, r)
	if err != nil {
		p = explain(r, err)
	}
	if p.redirect != "" {
		header.Set("Location", p.redirect) // http.Redirect would add the path, which may have been stripped
		w.WriteHeader(http.StatusSeeOther)
		return
	}
	if p.download != nil {
		c.send(w, r, *p.download)
		return
	}

	p.Operator, p.ReadOnly, p.Now = operator, c.config.ReadOnly, c.engine.Now()
	var body bytes.Buffer
	if err := pages.ExecuteTemplate(&body, p.template, p); err != nil {
		p = explain(r, err)
		http.Error(w, p.Problem, p.status)
		return
	}
	header.Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(max(p.status, http.StatusOK))
	_, _ = body.WriteTo(w) // the browser may have gone
}

func (c *console) fromAnotherSite(r *http.Request) bool { return c.origins.Check(r) != nil }

func (c *console) route(w http.ResponseWriter, r *http.Request) (p page, err error) {
	ctx, query, post := r.Context(), r.URL.Query(), r.Method == http.MethodPost
	switch {
	case !post && r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD, POST")
		return problemPage(http.StatusMethodNotAllowed, "The console takes only GET, HEAD and POST."), nil
	case c.fromAnotherSite(r):
		return problemPage(http.StatusForbidden, "The request came from another site, so nothing was done."), nil
	case c.config.ReadOnly && (post || query.Has("do")):
		return problemPage(http.StatusForbidden, "This console is read-only, so nothing was done."), nil
	case post:
		r.Body = http.MaxBytesReader(w, r.Body, 16<<10)
		if r.ParseForm() != nil {
			return problemPage(http.StatusBadRequest, "The form could not be read, so nothing was done."), nil //nolint:nilerr // The page tells of it.
		}
		return c.perform(ctx, query, r.PostForm)
	case query.Has("do"):
		return c.ask(ctx, query)
	case query.Has("export"):
		return export(query)
	case query.Get("customer") != "":
		p, err = c.customer(ctx, query.Get("customer"), query)
	case strings.TrimSpace(query.Get("q")) != "":
		p, err = c.search(ctx, query.Get("q"))
	default:
		p, err = c.overview(ctx, query)
	}
	if a := actionNamed(query.Get("done")); a != nil {
		p.Done = a.done
	}
	return p, err
}

// refusal returns the status for an error with which the engine turned a request down
// and changed nothing, and 0 for any other.
func refusal(err error) int {
	switch {
	case errors.Is(err, billing.ErrNotFound):
		return http.StatusNotFound
	case errors.Is(err, billing.ErrInvalid):
		return http.StatusBadRequest
	case errors.Is(err, billing.ErrWrongState), errors.Is(err, billing.ErrNeedsRebinding):
		return http.StatusConflict
	}
	return 0
}

// explain keeps an unexpected error for the log, as it may describe the database.
func explain(r *http.Request, err error) page {
	if status := refusal(err); status != 0 {
		return problemPage(status, errorSentence(err))
	}
	if r.Context().Err() == nil {
		slog.ErrorContext(r.Context(), "a request to the billing console failed", "error", err)
	}
	problem := "The console failed, and the server's log says why."
	if r.Method == http.MethodPost {
		problem += " The action may have been done all the same. Reloading this page is safe, and does it at most once."
	}
	return problemPage(http.StatusInternalServerError, problem)
}

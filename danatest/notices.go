package danatest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

// NoticeKind is what a [Notice] reports.
type NoticeKind string

// The kinds of [Notice].
const (
	NoticeReminder NoticeKind = "reminder"
	NoticePaid     NoticeKind = "paid"
	NoticeClosed   NoticeKind = "closed"
	NoticeUnbound  NoticeKind = "unbound"
	NoticeCard     NoticeKind = "card"
)

// Notice is a notification that the simulator has raised.
type Notice struct {
	// ID is for [Server.Redeliver].
	ID   int
	Kind NoticeKind
	// Deliveries counts how often it was sent.
	Deliveries int
	// Err is nil if the last delivery was properly acknowledged.
	Err error
}

type notice struct {
	Notice
	topic
	url     string // the order's own, if it named one
	message message
	raised  time.Time
	started bool // a delivery has begun
}

// topic is what a notice is about.
type topic struct{ subscriptionID, transactionID, merchantTransID string }

// ackTimeout is how long DANA waits for an answer.
const ackTimeout = 8 * time.Second

var (
	errNoURL    = errors.New("danatest: not delivered, as there is no URL; see SetNotifyURL")
	errWithheld = errors.New("danatest: not delivered, as a Fault replaced its request's reply; see Redeliver")
	errBlocked  = errors.New("is not on loopback")
)

// SetNotifyURL sets where notifications go, unless an order names its own URL.
// With "", the default, they are lost, but [Server.Redeliver] can send them later.
// Nothing is ever sent to a host that is not loopback.
func (s *Server) SetNotifyURL(url string) {
	defer s.lock()()
	s.notifyURL = url
}

// SetSNAPNotices chooses the SNAP form for payment notices from now on. The
// default is the Open API form; which of them DANA uses is not known.
func (s *Server) SetSNAPNotices(snap bool) {
	defer s.lock()()
	s.snapNotices = snap
}

// Notices returns every notification so far, oldest first. Those that a call
// raises are delivered in the background, and it waits for them: do not call it
// from your notification handler.
func (s *Server) Notices() []Notice {
	defer s.lock()()
	for s.delivering > 0 {
		s.quiet.Wait()
	}
	notices := make([]Notice, len(s.notices))
	for i, n := range s.notices {
		notices[i] = n.Notice
	}
	return notices
}

// Redeliver sends a [Notice] again, acknowledged or not, and returns nil if the
// merchant acknowledges it. The simulator never does so by itself.
func (s *Server) Redeliver(id int) error {
	unlock := s.lock()
	notices := s.notices
	unlock()
	if id < 1 || id > len(notices) {
		return fmt.Errorf("danatest: no notice has the ID %d", id)
	}
	return s.deliver(notices[id-1])
}

func (s *Server) record(kind NoticeKind, about topic, url string, m message) *notice {
	n := &notice{Notice: Notice{ID: len(s.notices) + 1, Kind: kind, Err: errNoURL}, topic: about, url: url, message: m, raised: time.Now()}
	s.notices = append(s.notices, n)
	return n
}

// deliverSoon delivers n, if any, in the background. The caller holds the lock.
func (s *Server) deliverSoon(n *notice) {
	if n == nil || n.url == "" && s.notifyURL == "" {
		return
	}
	if s.withholding {
		n.Err = errWithheld
		return
	}
	s.delivering++
	n.started = true
	go func() {
		_ = s.deliver(n) // Notices reports it
		defer s.lock()()
		s.delivering--
		s.quiet.Broadcast()
	}()
}

// deliverIfListening delivers n, if any. Having no URL is no error.
func (s *Server) deliverIfListening(n *notice) error {
	if n == nil {
		return nil
	}
	if err := s.deliver(n); !errors.Is(err, errNoURL) {
		return err
	}
	return nil
}

func (s *Server) deliver(n *notice) error {
	unlock := s.lock()
	url := cmp.Or(n.url, s.notifyURL)
	n.started = n.started || url != ""
	unlock()
	if url == "" {
		return errNoURL
	}
	err := s.post(url, n.message)
	if err != nil {
		err = fmt.Errorf("danatest: delivering the %s notice: %w", n.Kind, err)
	}
	defer s.lock()()
	n.Deliveries, n.Err = n.Deliveries+1, err
	if s.host.Delivered != nil {
		s.host.Delivered(s.describeNotice(n))
	}
	return err
}

func (s *Server) post(url string, m message) error {
	ctx, cancel := context.WithTimeout(s.closing, ackTimeout)
	defer cancel()
	req, err := newRequest(ctx, s.keys, url, m)
	if err != nil {
		return err
	}
	if !s.host.MayNotify(req.URL.Hostname()) {
		return fmt.Errorf("%s %w", url, errBlocked)
	}
	// The transport, unlike the client, follows no redirect.
	resp, err := s.transport.RoundTrip(req)
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	answer, err := io.ReadAll(io.LimitReader(resp.Body, 1<<20))
	if err != nil {
		return err
	}
	if sent := must(io.ReadAll(must(req.GetBody()))); resp.StatusCode != http.StatusOK || !m.acknowledged(s.keys, sent, answer) {
		return fmt.Errorf("not acknowledged: HTTP %d %.400s", resp.StatusCode, answer)
	}
	return nil
}

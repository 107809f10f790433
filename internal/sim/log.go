package sim

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dana/dana/danatest"
	"github.com/dana/dana/internal/simhook"
)

// The bounds of the request log: its length, and the bytes kept of a body and of
// any other text.
const (
	maxCalls = 1000
	maxBody  = 8 << 10
	maxText  = 256
)

// callNames has the name of every call, by its path.
var callNames = map[string]string{
	danatest.PathCreateSubscription:     "Create subscription",
	danatest.PathQuerySubscription:      "Query subscription",
	danatest.PathRemoveSubscription:     "Remove subscription",
	danatest.PathQueryTransactions:      "Query transactions",
	danatest.PathTestScheduler:          "Test scheduler",
	danatest.PathCreateScheduledPayment: "Scheduled payment",
	danatest.PathQueryPayment:           "Query payment",
	danatest.PathCancelPayment:          "Cancel payment",
	danatest.PathRefundPayment:          "Refund payment",
	danatest.PathQueryRefunds:           "Query refunds",
	danatest.PathApplyToken:             "Apply token",
	danatest.PathApplyOTT:               "Apply one-time token",
	danatest.PathUnbind:                 "Unbind",
	danatest.PathTokenizationRecurring:  "Card charge",
	danatest.PathQueryCardOrder:         "Query card order",
}

// call is an entry of the request log. All of its text is masked.
type call struct {
	serial          int
	Time            time.Time `json:"time"`
	Path            string    `json:"path"`
	SubscriptionID  string    `json:"subscriptionId,omitempty"`
	MerchantTransID string    `json:"merchantTransId,omitempty"`
	Refused         bool      `json:"refused"`
	Code            string    `json:"code,omitempty"`
	// Reason says why the call was refused, and what a fault did to it.
	Reason string `json:"reason,omitempty"`
	// Hashed is the text that a bad signature had to cover.
	Hashed  *hashed        `json:"hashed,omitempty"`
	Fault   *simhook.Fault `json:"fault,omitempty"`
	Headers string         `json:"headers,omitempty"`
	Request string         `json:"request"`
	Reply   string         `json:"reply"`
}

type hashed struct {
	Text string `json:"text"`
	// Bytes and SHA256 are of the text before it was masked.
	Bytes  int    `json:"bytes"`
	SHA256 string `json:"sha256"`
}

// requestLog holds the latest calls, oldest first.
type requestLog struct {
	mu    sync.Mutex
	calls []call
	total int
}

func (l *requestLog) add(c simhook.Call) {
	entry := call{
		Time: c.Time, Path: excerpt(c.Path, maxText), Refused: c.Code != "" || c.Problem != "", Code: c.Code,
		SubscriptionID: excerpt(c.SubscriptionID, maxText), MerchantTransID: excerpt(c.OrderID, maxText),
		Reason:  strings.TrimSpace(cmp.Or(c.Problem, explainRefusal(c)) + " " + explainFault(c)),
		Headers: snapHeaders(c.Header), Request: excerpt(c.Request, maxBody), Reply: excerpt(c.Reply, maxBody),
	}
	if s := c.BadSignature; s != nil {
		digest := sha256.Sum256(s.Text)
		entry.Hashed = &hashed{excerpt(s.Text, maxBody), len(s.Text), hex.EncodeToString(digest[:])}
	}
	if fault := c.Fault; fault != (simhook.Fault{}) {
		entry.Fault = &fault
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	l.total++
	entry.serial = l.total
	if len(l.calls) == maxCalls {
		l.calls = slices.Delete(l.calls, 0, 1)
	}
	at := len(l.calls)
	for at > 0 && l.calls[at-1].Time.After(entry.Time) { // a delayed call is reported late
		at--
	}
	l.calls = slices.Insert(l.calls, at, entry)
}

// read returns the calls, and how many older ones are gone.
func (l *requestLog) read() (calls []call, dropped int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return append([]call{}, l.calls...), l.total - len(l.calls)
}

// snapHeaders lists the headers that SNAP reads, less the two that grant access.
func snapHeaders(header http.Header) string {
	var lines []string
	for _, name := range []string{"X-TIMESTAMP", "X-PARTNER-ID", "X-CLIENT-KEY", "X-EXTERNAL-ID", "X-DEVICE-ID", "CHANNEL-ID"} {
		if value := header.Get(name); value != "" {
			lines = append(lines, name+": "+excerpt(value, maxText))
		}
	}
	return strings.Join(lines, "\n")
}

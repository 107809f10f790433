package billing

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

var (
	seed    = flag.Uint64("seed", 20260101, "the first story's seed, which also chooses where workers are killed")
	stories = flag.Uint64("stories", 3, "how many random stories of each kind to run")
)

// TestRandomStories runs the whole engine through random trouble, and judges it by
// the simulator's ledger. Repeat a story with -seed and -stories 1.
func TestRandomStories(t *testing.T) {
	t.Parallel()
	for i := range *stories {
		t.Run(fmt.Sprint("days,seed=", *seed+i), func(t *testing.T) {
			t.Parallel()
			s := newDaysStory(t, *seed+i)
			for range 70 {
				s.act()
				s.judgeEachMoment()
			}
			s.judge()
		})
		t.Run(fmt.Sprint("months,seed=", *seed+i), func(t *testing.T) {
			t.Parallel()
			s := newMonthsStory(t, *seed+i)
			for range 60 {
				s.act()
				s.judgeEachMoment()
				s.judgeAccess()
			}
			s.judge()
		})
	}
}

// story is what both kinds of story share: customers, a gateway that misbehaves, and
// a record of what has really happened.
type story struct {
	*rig
	random *rand.Rand
	diary  []string

	quirks []danatest.Quirk
	// faults wait, by path, for the engine's next calls to the right gateway.
	faults map[string][]danatest.Fault
	// emptyGateway knows nobody, and gets the engine's calls while misrouted is set.
	emptyGateway *danatest.Server
	misrouted    bool

	accounts []*account
	bills    []*bill
	// files are the rows that were first imported, by subscription.
	files map[string]ImportRow
	// cancelled has, by subscription, the ledger's length when the merchant cancelled it.
	cancelled map[string]int
	// mayEnd and mayNeedRebinding have the accounts that gave cause for it.
	mayEnd, mayNeedRebinding map[string]bool
	refunds                  int64
	// refundedWhenAsked has, by cycle, the ledger's refunds when one was last asked for.
	refundedWhenAsked map[string]int64
}

func pick[T any](s *story, from ...T) T { return from[s.random.IntN(len(from))] }

func (s *story) has(quirks ...danatest.Quirk) bool {
	return slices.ContainsFunc(quirks, func(q danatest.Quirk) bool { return slices.Contains(s.quirks, q) })
}

func (s *story) note(what ...any) {
	s.diary = append(s.diary, fmt.Sprintf("%s %v", s.Now().Format(time.DateTime), what))
}

func newStory(t *testing.T, seed uint64, changes ...func(*Config)) *story {
	s := &story{
		random: rand.New(rand.NewPCG(seed, 0)), //nolint:gosec // It has to be repeatable.
		faults: map[string][]danatest.Fault{}, emptyGateway: danatest.NewServer(),
		files: map[string]ImportRow{}, cancelled: map[string]int{}, refundedWhenAsked: map[string]int64{},
		mayEnd: map[string]bool{}, mayNeedRebinding: map[string]bool{},
	}
	t.Cleanup(s.emptyGateway.Close)
	s.rig = newRig(t, append(changes, func(c *Config) {
		c.Client = must(c.Client.With(dana.WithHTTPClient(&http.Client{Transport: s})))
		c.Policy.MinWait, c.Policy.MaxWait, c.Policy.RetryFor = 20*time.Minute, 4*time.Hour, 10*time.Hour
		c.Policy.RetrySchedule = []time.Duration{pick(s, time.Minute, 5*time.Hour), 2 * time.Hour}
	})...)
	s.sim.SetIdempotencyLast(pick(s, true, false))
	s.sim.SetSNAPNotices(pick(s, true, false))
	s.before = func(path string, body []byte) {
		for id := range s.cancelled {
			if path == pathPay && bytes.Contains(body, []byte(id)) {
				t.Errorf("an order of %s was sent after its cancellation", id)
			}
		}
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("quirks %v\n%s\nledger %v", s.quirks, strings.Join(s.diary, "\n"), s.sim.Ledger())
		}
	})

	// Nothing tells a wrong gateway from the end of a merchant's only subscription.
	// So this one stays live, as does the first of s.accounts.
	s.account(0)
	return s
}

// RoundTrip takes the engine's calls.
func (s *story) RoundTrip(req *http.Request) (*http.Response, error) {
	path := req.URL.Path
	if s.misrouted {
		req = req.Clone(req.Context())
		req.URL.Host = strings.TrimPrefix(s.emptyGateway.URL, "http://")
	} else if queue := s.faults[path]; len(queue) > 0 {
		s.sim.Inject(path, queue[0])
		s.faults[path] = queue[1:]
	}
	return s.rig.RoundTrip(req)
}

// join imports a subscription, with the details that sub adds.
func (s *story) join(a *account, sub Subscription) {
	sub.ID, sub.CustomerID, sub.Title, sub.Price = a.id, a.id, "Gold plan", price
	s.accounts, s.files[a.id] = append(s.accounts, a), ImportRow{Subscription: sub, Token: dana.Token{AccessToken: a.token}}
	s.ok(s.ImportAll(s.ctx, []ImportRow{s.files[a.id]}))
}

// allowed lets an operator be refused, and nothing else go wrong.
func (s *story) allowed(err error) {
	if !errors.Is(err, ErrWrongState) && !errors.Is(err, ErrNotFound) && !errors.Is(err, ErrNeedsRebinding) {
		s.ok(err)
	}
}

// moved returns the ledger's entries of one kind for a cycle.
func (s *story) moved(kind danatest.EntryKind, cycle string) []danatest.Entry {
	return slices.DeleteFunc(s.sim.Ledger(), func(e danatest.Entry) bool { return e.Kind != kind || e.TransactionID != cycle })
}

func (s *story) refundedInLedger(cycle string) (minor int64) {
	for _, e := range s.moved(danatest.EntryRefund, cycle) {
		minor += e.Amount.Minor
	}
	return minor
}

package billing

import (
	"bytes"
	"errors"
	goflag "flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

var (
	seed    = goflag.Uint64("seed", 20260101, "the first story's seed, which also chooses where workers are killed")
	stories = goflag.Uint64("stories", 4, "how many random stories to run")
)

// TestRandomStories runs the whole engine through random trouble, and judges it by
// the simulator's ledger. Repeat a story with -seed and -stories 1.
func TestRandomStories(t *testing.T) {
	t.Parallel()
	for i := range *stories {
		t.Run(fmt.Sprint("seed=", *seed+i), func(t *testing.T) {
			t.Parallel()
			s := newStory(t, *seed+i)
			for range 60 {
				s.act()
			}
			s.judge()
		})
	}
}

type story struct {
	*rig
	random    *rand.Rand
	quirks    []danatest.Quirk
	accounts  []*account
	bills     []*bill
	cancelled map[string]int // by subscription, the ledger's length at the time
	refunds   int64
	restore   func()
	diary     []string
}

func pick[T any](s *story, from ...T) T { return from[s.random.IntN(len(from))] }

func (s *story) has(quirks ...danatest.Quirk) bool {
	return slices.ContainsFunc(quirks, func(q danatest.Quirk) bool { return slices.Contains(s.quirks, q) })
}

func newStory(t *testing.T, seed uint64) *story {
	s := &story{random: rand.New(rand.NewPCG(seed, 0)), cancelled: map[string]int{}} //nolint:gosec // It has to be repeatable.
	s.rig = newRig(t, func(c *Config) {
		c.Policy.MinWait, c.Policy.MaxWait, c.Policy.RetryFor = 20*time.Minute, 4*time.Hour, 10*time.Hour
		c.Policy.RetrySchedule = []time.Duration{pick(s, time.Minute, 5*time.Hour), 2 * time.Hour}
	})
	for unsurvivable := true; unsurvivable; {
		s.quirks = []danatest.Quirk{pick(s, danatest.Quirks()...), pick(s, danatest.Quirks()...)}[:s.random.IntN(3)]
		unsurvivable = s.has(danatest.QuirkRepeatChargesAgain) ||
			s.has(danatest.QuirkHistoryLate) && s.has(danatest.QuirkQueryBlind, danatest.QuirkQueryLate)
	}
	s.sim.SetQuirks(s.quirks...)
	s.sim.SetIdempotencyLast(pick(s, true, false))
	s.sim.SetSNAPNotices(pick(s, true, false))
	for range 3 {
		s.accounts = append(s.accounts, s.account(pick[int64](s, 0, 30_000, 1_000_000)))
		s.bills = append(s.bills, s.accounts[len(s.accounts)-1].newCycle())
	}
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
	return s
}

func (s *story) fault() danatest.Fault {
	code := pick(s, "BALANCE_NOT_ENOUGH", "PAYMENT_FAILED", "ORDER_IS_CLOSED", "USER_STATUS_IS_FROZEN", "REJECT_BY_RISK_CTL",
		"SUBSCRIPTION_PAYMENT_NOT_READY", "OAUTH_FAILED", "REQUEST_TRAFFIC_EXCEED_LIMIT", "PARAM_ILLEGAL", "REPEAT_REQ_INCONSISTENT")
	unclear := pick(s, "SYSTEM_ERROR", "PAYMENT_IN_PROCESS", "NEVER_HEARD_OF")
	return pick(s, lostReply, lostRequest, danatest.Fault{Code: code}, danatest.Fault{Code: code}, danatest.Fault{Code: unclear, Commit: true})
}

// allowed lets an operator be refused, and nothing else go wrong.
func (s *story) allowed(err error) {
	if !errors.Is(err, ErrWrongState) && !errors.Is(err, ErrNotFound) && !errors.Is(err, ErrNeedsRebinding) {
		s.ok(err)
	}
}

// catchUp stands for the time in which a late history catches up, which the
// simulator counts in reads.
func (s *story) catchUp() {
	for _, a := range s.accounts {
		for reads := 0; reads < 2 && s.has(danatest.QuirkHistoryLate); {
			if _, err := s.history(s.ctx, a.id); err == nil || s.has(danatest.QuirkHistoryRefused) {
				reads++
			}
		}
	}
}

func (s *story) charges(b *bill) (orders []string) {
	for _, e := range s.sim.Ledger() {
		if e.Kind == danatest.EntryCharge && e.TransactionID == b.cycle {
			orders = append(orders, e.MerchantTransID)
		}
	}
	return orders
}

func (s *story) act() {
	a, b := pick(s, s.accounts...), pick(s, s.bills[len(s.bills)-3:]...)
	note := func(what ...any) {
		s.diary = append(s.diary, fmt.Sprintf("%s %v", s.now().Format(time.DateTime), what))
	}
	// Under this quirk a history says nothing of an order that the engine has no record of.
	historyHelps := !s.has(danatest.QuirkHistoryRenamesCycles)

	switch n := s.random.IntN(100); {
	case n < 14:
		reminder, err := s.sim.NextCycle(a.id)
		if err != nil {
			return
		}
		b = &bill{a, reminder.TransactionID, pick(s, s.now(), s.now(), s.now().Add(time.Hour), s.now().Add(-day), time.Time{})}
		s.bills = append(s.bills, b)
		lost := s.random.IntN(5) == 0
		if note("cycle", b.id, b.cycle, b.due, "lost:", lost); !lost {
			b.remind(b.due)
		}
	case n < 34:
		faults := []danatest.Fault{s.fault(), s.fault()}[:1+s.random.IntN(2)]
		note("faults", fmt.Sprintf("%+v", faults))
		s.sim.Inject(pathPay, faults...)
	case n < 39:
		path := pick(s, pathQuery, pathHistory, pathRefund, danatest.PathQueryRefunds, danatest.PathRemoveSubscription)
		note("outage", path)
		s.fail(path, 1+s.random.IntN(3), pick(s, lostReply, lostRequest))
	case n < 60:
		d := pick(s, 0, 0, 0, 30*time.Minute, 3*time.Hour, 8*time.Hour)
		note("pass", d)
		s.pass(d)
	case n < 62:
		note("downtime")
		s.skip(pick(s, time.Hour, 49*time.Hour))
	case n < 68:
		notice := pick(s, s.sim.Notices()...)
		note("redeliver", notice.ID, notice.Kind)
		s.listening(func() { s.ok(s.sim.Redeliver(notice.ID)) })
	case n < 70:
		note("remind again", b.cycle)
		b.remind(b.due)
	case n < 75:
		note("balance", a.id)
		s.sim.SetBalance(a.token, dana.IDR(pick[int64](s, 0, 1_000_000, 1_000_000)))
	case n < 81:
		note("retry", b.cycle)
		s.allowed(s.Retry(s.ctx, b.id, b.cycle))
	case n < 82:
		note("cancel", a.id)
		s.ok(s.Cancel(s.ctx, a.id))
		if _, again := s.cancelled[a.id]; !again {
			s.cancelled[a.id] = len(s.sim.Ledger())
		}
	case n < 84:
		note("pause or resume", a.id)
		s.allowed(pick(s, s.Pause, s.Resume, s.Resume)(s.ctx, a.id))
	case n < 85:
		note("unbind", a.id)
		a.unbind()
	case n < 87:
		note("rebind", a.id)
		a.token = s.sim.Rebind(a.token).AccessToken
		a.save()
	case n < 88:
		note("price", a.id)
		s.allowed(s.SetPrice(s.ctx, a.id, dana.IDR(pick[int64](s, 10_000, 40_000))))
	case n < 89:
		note("cancel invoice", b.cycle)
		s.allowed(s.CancelInvoice(s.ctx, b.id, b.cycle))
	case n < 92:
		s.refunds++ // its amount names it in the ledger
		note("refund", b.cycle, s.refunds)
		s.allowed(b.giveBack(fmt.Sprint("refund-", s.refunds), dana.IDR(s.refunds)))
	case n < 93:
		if orders := s.charges(b); len(orders) > 0 && orders[0] != "support-"+b.cycle {
			_, err := s.sim.Client().CancelPayment(s.ctx, dana.CancelPaymentRequest{MerchantTransID: orders[0]})
			note("cancel at DANA", orders[0], err)
		}
	case n < 96:
		// Support leaves alone what is paid, still open at DANA, or being charged just now.
		if _, gone := s.cancelled[b.id]; historyHelps && !gone && len(s.charges(b)) == 0 && !s.has(danatest.QuirkDeclineStaysOpen, danatest.QuirkSuccessAwaitsCheckout) {
			s.skip(2*time.Hour + time.Second)
			note("support collects", b.cycle, b.collect("support-"+b.cycle, price))
			s.catchUp()
		}
	case s.restore == nil:
		note("back up")
		s.restore = s.backUp()
	case historyHelps:
		// As the manual says: let time pass, and repeat the cancellations that were lost.
		note("restore")
		s.restore()
		s.skip(2*time.Hour + time.Second)
		s.catchUp()
		for _, a := range s.accounts {
			if _, gone := s.cancelled[a.id]; gone {
				s.ok(s.Cancel(s.ctx, a.id))
			}
		}
	}
}

func (s *story) judge() {
	t := s.t
	s.pass(12 * time.Hour)
	for range 8 { // enough for each invoice's last steps, and for two checks of the history
		s.skip(13 * time.Hour)
		s.pass(0)
	}

	blind := s.has(danatest.QuirkQueryBlind, danatest.QuirkQueryLate, danatest.QuirkQueryRefused)
	standing, undone, refunded := map[string]int{}, map[string]bool{}, map[dana.Money]bool{}
	for i, e := range s.sim.Ledger() {
		switch e.Kind {
		case danatest.EntryCharge:
			standing[e.TransactionID]++
			require.Equal(t, 1, standing[e.TransactionID], "cycle %s is paid twice", e.TransactionID)
			require.False(t, undone[e.TransactionID] && !blind, "the cancelled order of %s has a successor", e.TransactionID)
			at, cancelled := s.cancelled[e.SubscriptionID]
			require.False(t, cancelled && i >= at && !s.has(danatest.QuirkDeclineStaysOpen), "%s is charged after its cancellation", e.SubscriptionID)
		case danatest.EntryCancellation:
			standing[e.TransactionID], undone[e.TransactionID] = 0, true
		default:
			require.False(t, refunded[e.Amount], "refund %v is paid twice", e.Amount)
			refunded[e.Amount] = true
		}
	}

	flagged := map[string]bool{}
	for _, f := range s.flags() {
		flagged[f.SubscriptionID+f.TransactionID] = true
	}
	for _, b := range s.bills {
		inv, err := s.Invoice(s.ctx, b.id, b.cycle)
		if errors.Is(err, ErrNotFound) || flagged[b.id+b.cycle] || flagged[b.id] {
			continue
		}
		require.NotContains(t, []InvoiceState{InvoiceScheduled, InvoicePending}, inv.State, "%+v is neither ended nor flagged", inv)
		if _, gone := s.cancelled[b.id]; !gone && !s.has(danatest.QuirkHistoryRenamesCycles) { // or it is checked no more
			require.Equal(t, standing[b.cycle] == 1, inv.State == InvoicePaid, "%+v differs from the ledger, and is not flagged", inv)
		}
		told := slices.ContainsFunc(s.heard(EventPaid), func(e Event) bool { return e.TransactionID == b.cycle })
		require.True(t, told || inv.State != InvoicePaid, "the shop has not heard of %+v", inv)
	}
	for _, r := range everything(t, s.Refunds, Query{}) {
		require.True(t, flagged[r.SubscriptionID+r.TransactionID] || r.State == RefundAccepted && refunded[r.Amount], "%+v", r)
	}
	require.Zero(t, must(s.requeue(s.ctx, endOfTime)), "some work has no job")
}

package danatest_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func charge(r dana.Reminder, order int, rupiah int64) dana.CreateScheduledPaymentRequest {
	return dana.CreateScheduledPaymentRequest{
		SubscriptionID: r.SubscriptionID, TransactionID: r.TransactionID,
		Order: dana.Order{MerchantTransID: fmt.Sprint(r.TransactionID, "-", order), Title: "Gold plan", Amount: dana.IDR(rupiah)},
	}
}

// world is a simulator with a customer who has IDR 100,000.
type world struct {
	*danatest.Server
	t      *testing.T
	client *dana.Client
	token  dana.Secret
}

func newWorld(t *testing.T) world {
	t.Helper()
	sim := danatest.NewServer()
	t.Cleanup(sim.Close)
	return world{sim, t, sim.Client(dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1})), sim.NewCustomer(dana.IDR(100_000))}
}

func (w world) cycle() dana.Reminder {
	return must(w.NextCycle(w.NewSubscription(w.token, dana.IDR(10_000), dana.IDR(50_000))))
}

func (w world) pay(req dana.CreateScheduledPaymentRequest) error {
	_, err := w.client.CreateScheduledPayment(w.t.Context(), req)
	return err
}

func (w world) signUp(change func(*dana.CreateSubscriptionRequest)) *dana.CreateSubscriptionResponse {
	req := dana.CreateSubscriptionRequest{
		AccessToken: w.token, MerchantTransID: "signup-1", Interval: dana.Monthly(1), PayReturnURL: "https://shop.example/thanks",
		Goods: dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(40_000), MaxPrice: dana.IDR(40_000)},
	}
	change(&req)
	return must(w.client.CreateSubscription(w.t.Context(), req))
}

func (w world) checkoutURL(sub *dana.CreateSubscriptionResponse) string {
	return string(must(w.client.StartCheckout(w.t.Context(), dana.StartCheckoutRequest{AccessToken: w.token, DeviceID: "d", CheckoutURL: sub.CheckoutURL})).URL)
}

func TestIdempotency(t *testing.T) {
	w := newWorld(t)
	cycle := w.cycle()
	var wg sync.WaitGroup
	for range 8 {
		wg.Add(1)
		go func() { defer wg.Done(); assert.NoError(t, w.pay(charge(cycle, 1, 25_000))) }()
	}
	wg.Wait()
	require.ErrorIs(t, w.pay(charge(cycle, 1, 26_000)), dana.ErrRepeatReqInconsistent)
	assert.Equal(t, []danatest.Entry{{
		Kind: danatest.EntryCharge, SubscriptionID: cycle.SubscriptionID, TransactionID: cycle.TransactionID,
		MerchantTransID: cycle.TransactionID + "-1", AcquirementID: "acq-000004", Amount: dana.IDR(25_000),
	}}, w.Ledger())

	require.NoError(t, w.pay(charge(cycle, 2, 25_000)), "a new id is a second payment")
	assert.Equal(t, dana.IDR(50_000), w.Balance(w.token))

	must(w.client.RemoveSubscription(t.Context(), dana.RemoveSubscriptionRequest{AccessToken: w.token, SubscriptionID: cycle.SubscriptionID}))
	require.NoError(t, w.pay(charge(cycle, 1, 25_000)))
	w.SetIdempotencyLast(true)
	require.ErrorIs(t, w.pay(charge(cycle, 1, 25_000)), dana.ErrSubscriptionNotExist)
}

func TestChargeChecks(t *testing.T) {
	w := newWorld(t)
	past := w.cycle()
	cycle := must(w.NextCycle(past.SubscriptionID))
	stranger := charge(cycle, 1, 10_000)
	stranger.AccessToken = w.NewCustomer(dana.IDR(0))
	require.ErrorIs(t, w.pay(stranger), dana.ErrInvalidUserInfo)
	require.ErrorIs(t, w.pay(charge(past, 1, 10_000)), dana.ErrInvalidSubscriptionSchedule)
	require.ErrorIs(t, w.pay(charge(dana.Reminder{SubscriptionID: past.SubscriptionID, TransactionID: "x"}, 1, 10_000)), dana.ErrSubscriptionScheduleNotExist)
	require.ErrorIs(t, w.pay(charge(cycle, 1, 9_999)), dana.ErrInvalidSubscriptionAmount)
	require.ErrorIs(t, w.pay(charge(cycle, 1, 50_001)), dana.ErrInvalidSubscriptionAmount)
	w.SetBalance(w.token, dana.IDR(9_999))
	require.ErrorIs(t, w.pay(charge(cycle, 1, 10_000)), dana.ErrBalanceNotEnough)
	w.SetBalance(w.token, dana.IDR(10_000))
	require.ErrorIs(t, w.pay(charge(cycle, 1, 10_000)), dana.ErrBalanceNotEnough, "that order is closed")
	assert.Empty(t, w.Ledger())
	require.NoError(t, w.pay(charge(cycle, 2, 10_000)))

	var statuses []dana.TransactionStatus
	for tx, err := range w.client.AllTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: cycle.SubscriptionID, PageSize: 2}) {
		statuses = append(statuses, must(tx, err).Status)
	}
	assert.Equal(t, []dana.TransactionStatus{"SUCCESS", "FAILED", "INIT"}, statuses)
	assert.Equal(t, 2, w.Requests(danatest.PathQueryTransactions))
}

func TestRequiredMembersAreChecked(t *testing.T) {
	w := newWorld(t)
	const good = `{"subscriptionId":"s","pageNum":1,"pageSize":1,"envInfo":{"sourcePlatform":"IPG","terminalType":"APP"}}`
	call := func(body string) error {
		_, err := w.client.Call(t.Context(), dana.CallRequest{
			Path: danatest.PathQueryTransactions, Function: "dana.recurring.openapi.subscription.querySubscriptionTransaction", Body: json.RawMessage(body),
		})
		return err
	}
	require.NoError(t, call(good))
	for want, change := range map[string][2]string{
		"subscriptionId": {"subscriptionId", "subscriptionID"}, "pageNum": {`"pageNum":1`, `"pageNum":"1"`},
		"pageSize": {`"pageSize":1`, `"pageSize":0`}, "envInfo.terminalType": {"APP", "WEB"}, "status": {`"pageNum"`, `"status":["PAID"],"pageNum"`},
	} {
		require.ErrorContains(t, call(strings.Replace(good, change[0], change[1], 1)), "param illegal: "+want)
	}

	config := w.Config()
	config.Signer, config.Card.Signer = config.Card.Signer, config.Signer
	swapped := must(dana.NewClient(config))
	_, err := swapped.ApplyOTT(t.Context(), dana.ApplyOTTRequest{AccessToken: w.token, DeviceID: "d"})
	require.ErrorContains(t, err, "4014900")
	_, err = swapped.TokenizationRecurring(t.Context(), dana.TokenizationRecurringRequest{UserID: "u", TokenID: 1, Reason: "r", MerchantReference: "m", Amount: dana.Money{Minor: 1, Currency: "USD"}})
	require.ErrorContains(t, err, "refused signature")
	assert.Empty(t, w.Ledger())
}

func TestSignUpFollowsThePage(t *testing.T) {
	w := newWorld(t)
	const price = `{"cent":"100","currencyValue":"360"}`
	for more, bad := range map[string]string{
		`"subscriptionVersion":""`: "", `"subscriptionVersion":1`: "subscriptionVersion", `"merchantId":"other"`: "merchantId",
		`"payReturnUrl":"ftp://shop.example"`: "payReturnUrl", `"extInfo":{}`: "extInfo.PAY_MODE", `"extInfo":{"PAY_MODE":"DIRECT","TIMEZONE":"WIB"}`: "extInfo.TIMEZONE",
	} {
		_, err := w.client.Call(t.Context(), dana.CallRequest{
			Path: danatest.PathCreateSubscription, Function: "dana.recurring.openapi.subscription.createSubscription", AccessToken: w.token,
			Body: json.RawMessage(`{` + more + `,"recurringType":"AUTODEDUCTION","bizType":"USER_BIZ","merchantTransId":"m","envInfo":{"sourcePlatform":"IPG","terminalType":"APP"},
				"subscriptionInfo":{"subscriptionTitle":"Gold","subscriptionIntervalInfo":{"type":"MONTHLY","value":2},
				"goodsInfo":{"extGoodsId":"g","goodsName":"Gold","goodsType":"EXTERNAL_MERCHANT","currency":"IDR","minPrice":` + price + `,"maxPrice":` + price + `}}}`),
		})
		if bad == "" {
			require.NoError(t, err)
		} else {
			require.ErrorContains(t, err, "param illegal: "+bad)
		}
	}
}

func TestRepeatGoesByTheBuyer(t *testing.T) {
	w := newWorld(t)
	req := charge(w.cycle(), 1, 25_000)
	require.NoError(t, w.pay(req))

	req.SubscriptionID = w.cycle().SubscriptionID
	require.ErrorContains(t, w.pay(req), "not what was requested", "it gets the first subscription's success")
	for _, req.SubscriptionID = range []string{w.NewSubscription(w.NewCustomer(dana.IDR(1)), dana.IDR(1), dana.IDR(1)), "unknown"} {
		require.ErrorIs(t, w.pay(req), dana.ErrRepeatReqInconsistent)
	}
	assert.Len(t, w.Ledger(), 1)
}

func TestUnclearPaymentSendsNoNotice(t *testing.T) {
	w := newWorld(t)
	req := charge(w.cycle(), 1, 25_000)
	shop := httptest.NewServer(w.client.NotificationHandler(dana.NotificationFuncs{Paid: func(context.Context, dana.PaymentNotice) error { return nil }}))
	defer shop.Close()
	w.SetNotifyURL(shop.URL)
	w.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Code: "SYSTEM_ERROR", Commit: true})
	require.ErrorIs(t, w.pay(req), dana.ErrSystemError)

	paid := w.Notices()[1]
	assert.Zero(t, paid.Deliveries)
	require.ErrorContains(t, paid.Err, "Fault")
	require.NoError(t, w.Redeliver(paid.ID))
}

func TestEveryDocumentedChargeCodeCanBeInjected(t *testing.T) {
	w := newWorld(t)
	req := charge(w.cycle(), 1, 25_000)
	rows := regexp.MustCompile("CreateScheduledPayment \\| (.) \\| (\\S+) \\| `(\\w+)`").FindAllStringSubmatch(string(must(os.ReadFile("../docs/outcomes.md"))), -1)
	require.Len(t, rows, 24)
	named := map[string]bool{}
	for _, row := range rows {
		code := row[3]
		if named[code] {
			code = row[2]
		}
		named[code] = true
		w.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Code: code})
		var e *dana.Error
		require.ErrorAs(t, w.pay(req), &e)
		assert.Equal(t, []string{row[1], strings.Trim(row[2], "-"), row[3]}, []string{e.ResultStatus, e.CodeID, e.Code})
	}
	assert.Empty(t, w.Ledger())
}

func TestDelayComesAfterTheCharge(t *testing.T) {
	w := newWorld(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Delay: time.Hour, BeforeReply: cancel})
	_, err := w.client.CreateScheduledPayment(ctx, charge(w.cycle(), 1, 25_000))
	assert.Equal(t, dana.Pending, dana.DispositionOf(err))
	assert.Len(t, w.Ledger(), 1)
}

func TestBindingSecretsWorkOnce(t *testing.T) {
	w := newWorld(t)
	binding := must(w.client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example/back?keep=1"}))
	_, err := w.client.FinishBinding(t.Context(), dana.FinishBindingRequest{State: binding.State, Query: must(w.Decline(binding.URL)).Query()})
	require.ErrorIs(t, err, dana.ErrBindingDeclined)

	finish := dana.FinishBindingRequest{State: binding.State, Query: must(w.Approve(binding.URL)).Query()}
	assert.Equal(t, "1", finish.Query.Get("keep"))
	token := must(w.client.FinishBinding(t.Context(), finish)).Token
	_, err = w.client.FinishBinding(t.Context(), finish)
	require.ErrorContains(t, err, "4017400")

	refresh := dana.RefreshTokenRequest{RefreshToken: token.RefreshToken}
	assert.Equal(t, dana.IDR(1_000_000), w.Balance(must(w.client.RefreshToken(t.Context(), refresh)).Token.AccessToken))
	_, err = w.client.RefreshToken(t.Context(), refresh)
	require.ErrorContains(t, err, "4017400")
}

func TestCheckout(t *testing.T) {
	w := newWorld(t)
	sub := w.signUp(func(r *dana.CreateSubscriptionRequest) { r.Goods.Name = "<script>alert(1)</script>" })
	_, err := w.NextCycle(sub.SubscriptionID)
	require.ErrorContains(t, err, "not active")
	_, err = w.Approve(sub.CheckoutURL)
	require.ErrorContains(t, err, "the ott is missing")

	page := w.checkoutURL(sub)
	resp, err := http.DefaultClient.Do(must(http.NewRequestWithContext(t.Context(), http.MethodGet, page, http.NoBody)))
	require.NoError(t, err)
	defer resp.Body.Close()
	html := string(must(io.ReadAll(resp.Body)))
	assert.Contains(t, html, "This is not DANA")
	assert.Contains(t, html, "Subscribe to &lt;script&gt;")
	_, err = w.Approve(page)
	require.ErrorContains(t, err, "used")

	assert.Equal(t, "https://shop.example/thanks", must(w.Decline(w.checkoutURL(sub))).String())
	assert.Empty(t, w.Ledger())
	must(w.Approve(w.checkoutURL(sub)))
	assert.Equal(t, dana.IDR(60_000), w.Balance(w.token))
}

func TestStaticAmountIsDeducted(t *testing.T) {
	w := newWorld(t)
	sub := w.signUp(func(r *dana.CreateSubscriptionRequest) { r.StaticAmount, r.Period = true, 3 })
	must(w.Approve(w.checkoutURL(sub)))
	require.ErrorIs(t, w.pay(charge(must(w.NextCycle(sub.SubscriptionID)), 1, 40_000)), dana.ErrSubscriptionScheduleNotExist)
	must(w.NextCycle(sub.SubscriptionID))
	_, err := w.NextCycle(sub.SubscriptionID)
	require.ErrorContains(t, err, "at its end")

	var kinds []danatest.NoticeKind
	for _, n := range w.Notices() {
		kinds = append(kinds, n.Kind)
	}
	assert.Equal(t, []danatest.NoticeKind{"paid", "paid", "closed"}, kinds)
	assert.Equal(t, dana.IDR(20_000), w.Balance(w.token))
}

func TestEndSubscription(t *testing.T) {
	w := newWorld(t)
	first := w.cycle()
	id := first.SubscriptionID
	require.NoError(t, w.pay(charge(first, 1, 25_000)))
	open := must(w.NextCycle(id))
	notices := len(w.Notices())
	require.NoError(t, w.EndSubscription(id))

	require.ErrorIs(t, w.pay(charge(open, 1, 25_000)), dana.ErrSubscriptionNotExist)
	_, err := w.client.QuerySubscription(t.Context(), dana.QuerySubscriptionRequest{SubscriptionID: id})
	require.ErrorIs(t, err, dana.ErrSubscriptionNotExist)
	_, err = w.client.RemoveSubscription(t.Context(), dana.RemoveSubscriptionRequest{AccessToken: w.token, SubscriptionID: id})
	require.ErrorIs(t, err, dana.ErrSubscriptionNotExist)
	_, err = w.NextCycle(id)
	require.ErrorContains(t, err, "not active")
	assert.Len(t, must(w.client.QueryTransactions(t.Context(), dana.QueryTransactionsRequest{SubscriptionID: id})).Transactions, 2)
	assert.Len(t, w.Notices(), notices)
	assert.Equal(t, dana.IDR(75_000), w.Balance(w.token))
	w.signUp(func(*dana.CreateSubscriptionRequest) {}) // the token still works

	require.ErrorContains(t, w.EndSubscription(id), "already ended")
	require.ErrorContains(t, w.EndSubscription("sub-0"), "unknown")
}

func TestRefundsAndCancellation(t *testing.T) {
	w := newWorld(t)
	paid := must(w.client.CreateScheduledPayment(t.Context(), charge(w.cycle(), 1, 25_000)))
	refund := func(id string, rupiah int64) (*dana.RefundPaymentResponse, error) {
		return w.client.RefundPayment(t.Context(), dana.RefundPaymentRequest{MerchantRefundID: id, AcquirementID: paid.AcquirementID, Amount: dana.IDR(rupiah), AppliedTime: time.Now()})
	}
	first := must(refund("a", 10_000))
	assert.Equal(t, first.RefundID, must(refund("a", 10_000)).RefundID)
	_, err := refund("a", 1)
	require.ErrorContains(t, err, "requestId")
	_, err = refund("b", 15_001)
	require.ErrorContains(t, err, "refundAmount")
	must(refund("b", 15_000))
	assert.Len(t, must(w.client.QueryRefunds(t.Context(), dana.QueryRefundsRequest{MerchantTransID: paid.MerchantTransID})).Refunds, 2)
	assert.Len(t, must(w.client.QueryRefunds(t.Context(), dana.QueryRefundsRequest{RefundID: first.RefundID})).Refunds, 1)
	_, err = w.client.CancelPayment(t.Context(), dana.CancelPaymentRequest{AcquirementID: paid.AcquirementID})
	require.ErrorIs(t, err, dana.ErrOrderHasBeenRefunded)

	req := charge(w.cycle(), 1, 25_000)
	require.NoError(t, w.pay(req))
	w.Inject(danatest.PathCancelPayment, danatest.Fault{Drop: true, Commit: true})
	_, err = w.client.CancelPayment(t.Context(), dana.CancelPaymentRequest{MerchantTransID: req.Order.MerchantTransID})
	assert.Equal(t, dana.Pending, dana.DispositionOf(err))
	require.ErrorIs(t, w.pay(req), dana.ErrOrderIsClosed)
	assert.Equal(t, dana.IDR(100_000), w.Balance(w.token))
}

func TestDelivery(t *testing.T) {
	w := newWorld(t)
	var mu sync.Mutex
	var keys []string
	busy := true
	take := func(key string) error {
		mu.Lock()
		defer mu.Unlock()
		if keys = append(keys, key); busy {
			busy = false
			return errors.New("busy")
		}
		return nil
	}
	shop := httptest.NewServer(w.client.NotificationHandler(dana.NotificationFuncs{
		Reminder: func(_ context.Context, r dana.Reminder) error { return take(r.Key()) },
		Paid: func(_ context.Context, p dana.PaymentNotice) error {
			return take(p.SubscriptionID + " " + p.Amount.String())
		},
		Unbound: func(_ context.Context, u dana.UnbindNotice) error {
			return take(fmt.Sprint(u.AccessTokens[0] == w.token))
		},
	}))
	defer shop.Close()

	cycle := w.cycle()
	require.ErrorContains(t, w.Redeliver(1), "no URL")
	w.SetNotifyURL(shop.URL + "/dana")
	require.ErrorContains(t, w.Redeliver(1), "not acknowledged")
	require.NoError(t, w.Redeliver(1))
	for order, snap := range []bool{false, true} {
		w.SetSNAPNotices(snap)
		require.NoError(t, w.pay(charge(cycle, order, 25_000)))
		w.Notices()
	}
	require.NoError(t, w.Unbind(w.token))
	assert.Equal(t, []danatest.Notice{
		{ID: 1, Kind: "reminder", Deliveries: 2}, {ID: 2, Kind: "paid", Deliveries: 1}, {ID: 3, Kind: "paid", Deliveries: 1}, {ID: 4, Kind: "unbound", Deliveries: 1},
	}, w.Notices())
	assert.Equal(t, []string{cycle.Key(), cycle.Key(), "sub-000002 IDR 25,000.00", " IDR 25,000.00", "true"}, keys)

	careless := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer careless.Close()
	w.SetNotifyURL(careless.URL)
	for id := 1; id <= 4; id++ {
		require.ErrorContains(t, w.Redeliver(id), "not acknowledged: HTTP 200")
	}
	require.ErrorContains(t, w.Redeliver(5), "no notice")
}

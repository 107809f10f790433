package dana_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func Example() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("paid", paid.Amount, "and left", sim.Balance(token))
	// Output: paid IDR 25,000.00 and left IDR 75,000.00
}

func ExampleNewClient() {
	_, err := dana.NewClient(dana.Config{Environment: dana.Sandbox, ClientID: "id", ClientSecret: "secret", MerchantID: "merchant"})
	fmt.Println(err)
	// Output: dana: invalid config: Signer is required; DANAKey is required
}

func ExampleParseMoney() {
	price, err := dana.ParseMoney("25000.5", "IDR")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(price, price.Decimal(), price.Minor)
	_, err = dana.ParseMoney("10.000", "IDR")
	fmt.Println(err)
	// Output:
	// IDR 25,000.50 25000.50 2500050
	// dana: amount "10.000" is ambiguous: the point may separate thousands or start three decimals; write no separators and at most two decimals
}

func ExampleSecret() {
	token := dana.Token{AccessToken: "s3cr3t"}
	stored, err := json.Marshal(token)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(token.AccessToken, string(stored))
	// Output: [redacted] {"accessToken":"s3cr3t"}
}

func ExampleClient_Ping() {
	sim := danatest.NewServer()
	defer sim.Close()
	config := sim.Config()
	config.ClientSecret = "out of date"
	client, err := dana.NewClient(config)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(client.Ping(context.Background()))
	// Output: dana: Ping: OAUTH_FAILED (oauth failed) [fail: check the keys, credentials and access token]
}

func ExampleClient_With() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	single, err := client.With(dana.WithRetry(dana.RetryPolicy{MaxAttempts: 1}))
	if err != nil {
		log.Fatal(err)
	}
	sim.Inject(danatest.PathQueryTransactions, danatest.Fault{HTTPStatus: 503}, danatest.Fault{HTTPStatus: 503})
	fmt.Println(dana.DispositionOf(single.Ping(ctx)), client.Ping(ctx))
	// Output: retry <nil>
}

func ExampleClient_CloseIdleConnections() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	defer client.CloseIdleConnections()
	fmt.Println(client.Ping(ctx))
	// Output: <nil>
}

func ExampleClient_Call() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	body, err := json.Marshal(map[string]string{"merchantId": sim.Config().MerchantID, "acquirementId": paid.AcquirementID})
	if err != nil {
		log.Fatal(err)
	}

	resp, err := client.Call(ctx, dana.CallRequest{
		Path: "/dana/acquiring/order/query.htm", Function: "dana.acquiring.order.query", Version: "2.0", Body: body, ReadOnly: true,
	})
	if err != nil {
		log.Fatal(err)
	}
	var order struct{ OrderTitle string }
	err = json.Unmarshal(resp.Raw, &order)
	fmt.Println(order.OrderTitle, err)
	// Output: Gold plan <nil>
}

func ExampleClient_StartBinding() {
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}
	binding, err := client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example/bound"})
	if err != nil {
		log.Fatal(err)
	}
	// Keep binding.State in the session, and redirect the customer to binding.URL.
	fmt.Println(strings.Contains(binding.URL, "state="+binding.State))
	// Output: true
}

func ExampleClient_FinishBinding() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	binding, err := client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example/bound"})
	if err != nil {
		log.Fatal(err)
	}
	redirect, err := sim.Approve(binding.URL)
	if err != nil {
		log.Fatal(err)
	}

	bound, err := client.FinishBinding(ctx, dana.FinishBindingRequest{State: binding.State, Query: redirect.Query()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(bound.Token.AccessToken, bound.Token.PublicUserID)
	// Output: [redacted] user-000001
}

func ExampleClient_RefreshToken() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	stored := sim.Rebind(sim.NewCustomer(dana.IDR(0)))

	fresh, err := client.RefreshToken(ctx, dana.RefreshTokenRequest{RefreshToken: stored.RefreshToken})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("store a new token:", fresh.Token.AccessToken != stored.AccessToken)
	// Output: store a new token: true
}

func ExampleClient_Unbind() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(0))
	if _, err := client.Unbind(ctx, dana.UnbindRequest{AccessToken: token, DeviceID: "device-1"}); err != nil {
		log.Fatal(err)
	}
	_, err := client.ApplyOTT(ctx, dana.ApplyOTTRequest{AccessToken: token, DeviceID: "device-1"})
	fmt.Println(dana.ActionOf(err))
	// Output: rebind
}

func ExampleClient_ApplyOTT() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	resp, err := client.ApplyOTT(ctx, dana.ApplyOTTRequest{AccessToken: sim.NewCustomer(dana.IDR(0)), DeviceID: "device-1"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(resp.OTT)
	// Output: [redacted]
}

func ExampleClient_CreateSubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	sub, err := client.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken:     token,
		MerchantTransID: "signup-1001",
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(sub.SubscriptionID, "payments:", len(sim.Ledger()))
	// Output: sub-000002 payments: 0
}

func ExampleClient_StartCheckout() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	sub, err := client.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken:     token,
		MerchantTransID: "signup-1001",
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	})
	if err != nil {
		log.Fatal(err)
	}

	checkout, err := client.StartCheckout(ctx, dana.StartCheckoutRequest{AccessToken: token, DeviceID: "device-1", CheckoutURL: sub.CheckoutURL})
	if err != nil {
		log.Fatal(err)
	}
	// A handler would redirect the customer to the URL.
	if _, err := sim.Approve(string(checkout.URL)); err != nil {
		log.Fatal(err)
	}
	fmt.Println("first payment:", sim.Ledger()[0].Amount)
	// Output: first payment: IDR 10,000.00
}

func ExampleClient_QuerySubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	resp, err := client.QuerySubscription(ctx, dana.QuerySubscriptionRequest{SubscriptionID: subscriptionID})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(resp.Raw))
	// Output: {"resultInfo":{"resultCode":"SUCCESS","resultCodeId":"00000000","resultMsg":"success","resultStatus":"S"}}
}

func ExampleClient_RemoveSubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	if _, err := client.RemoveSubscription(ctx, dana.RemoveSubscriptionRequest{AccessToken: token, SubscriptionID: subscriptionID}); err != nil {
		log.Fatal(err)
	}
	_, err := client.QuerySubscription(ctx, dana.QuerySubscriptionRequest{SubscriptionID: subscriptionID})
	fmt.Println(errors.Is(err, dana.ErrSubscriptionNotExist))
	// Output: true
}

func ExampleClient_TestScheduler() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	if _, err := client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: subscriptionID, Status: dana.ScheduleInitial}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(sim.Notices()[0].Kind)
	// Output: reminder
}

func ExampleClient_CreateScheduledPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	sim.SetBalance(token, dana.IDR(5_000))

	_, err = client.CreateScheduledPayment(ctx, req)
	fmt.Println(err)
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err), errors.Is(err, dana.ErrBalanceNotEnough))
	// Output:
	// dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]
	// fail check_funds true
}

func ExampleClient_SettleScheduledPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	lost := danatest.Fault{Commit: true, Drop: true}
	sim.Inject(danatest.PathCreateScheduledPayment, lost, lost, lost)
	_, err = client.CreateScheduledPayment(ctx, req)
	fmt.Println(dana.DispositionOf(err))

	paid, err := client.SettleScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(paid.Amount, "charges:", len(sim.Ledger()))
	// Output:
	// pending
	// IDR 25,000.00 charges: 1
}

func ExampleClient_CheckCycle() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	sim.SetBalance(token, dana.IDR(0))
	_, err = client.CreateScheduledPayment(ctx, req)
	fmt.Println(dana.ActionOf(err))

	cycle, err := client.CheckCycle(ctx, dana.CheckCycleRequest{
		SubscriptionID: req.SubscriptionID,
		TransactionID:  req.TransactionID,
		Orders:         []dana.CycleOrder{{MerchantTransID: req.Order.MerchantTransID, Amount: req.Order.Amount}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("a second order is safe:", cycle.State == dana.CycleUnpaid)
	// Output:
	// check_funds
	// a second order is safe: true
}

func ExampleAfterPending() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	sim.SetIdempotencyLast(true)
	// Imagine a crash before this payment is recorded.
	if _, err := client.CreateScheduledPayment(ctx, req); err != nil {
		log.Fatal(err)
	}

	_, err = client.CreateScheduledPayment(ctx, req)
	fmt.Println(dana.DispositionOf(err), "is true of the resend alone")
	err = dana.AfterPending(err)
	fmt.Println(dana.DispositionOf(err), "is true of the order; next:", dana.ActionOf(err))
	// Output:
	// retry is true of the resend alone
	// pending is true of the order; next: query
}

func ExampleClient_QueryTransactions() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}

	page, err := client.QueryTransactions(ctx, dana.QueryTransactionsRequest{
		SubscriptionID: paid.SubscriptionID, Statuses: []dana.TransactionStatus{dana.TransactionSuccess}, PageSize: 10,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(page.TotalCount, page.Transactions[0].Amount)
	// Output: 1 IDR 25,000.00
}

func ExampleClient_AllTransactions() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}

	for tx, err := range client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: paid.SubscriptionID}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(tx.TransactionID, tx.Status, tx.Amount)
	}
	// Output: trx-000003 SUCCESS IDR 25,000.00
}

func ExampleClient_QueryPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}

	order, err := client.QueryPayment(ctx, dana.QueryPaymentRequest{MerchantTransID: paid.MerchantTransID})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.Status, order.Amount)
	// Output: SUCCESS IDR 25,000.00
}

func ExampleClient_CancelPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}

	if _, err := client.CancelPayment(ctx, dana.CancelPaymentRequest{MerchantTransID: paid.MerchantTransID, Reason: "outcome unclear"}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(sim.Balance(token))
	// Output: IDR 100,000.00
}

func ExampleClient_RefundPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}

	refund := dana.RefundPaymentRequest{
		MerchantRefundID: "refund-1", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: time.Now(),
	}
	accepted, err := client.RefundPayment(ctx, refund)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(accepted.Code, accepted.RefundID)
	// Output: ACCEPTED_SUCCESS ref-000005
}

func ExampleClient_SettleRefund() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	refund := dana.RefundPaymentRequest{
		MerchantRefundID: "refund-1", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: time.Now(),
	}
	sim.Inject(danatest.PathRefundPayment, danatest.Fault{Commit: true, Drop: true})
	_, err = client.RefundPayment(ctx, refund)
	fmt.Println(dana.DispositionOf(err))

	accepted, err := client.SettleRefund(ctx, refund)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(accepted.RefundID, "sent:", sim.Requests(danatest.PathRefundPayment))
	// Output:
	// pending
	// ref-000005 sent: 1
}

func ExampleClient_QueryRefunds() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	reminder, err := sim.NextCycle(subscriptionID)
	if err != nil {
		log.Fatal(err)
	}
	req := dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	}
	paid, err := client.CreateScheduledPayment(ctx, req)
	if err != nil {
		log.Fatal(err)
	}
	refund := dana.RefundPaymentRequest{
		MerchantRefundID: "refund-1", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: time.Now(),
	}
	if _, err := client.RefundPayment(ctx, refund); err != nil {
		log.Fatal(err)
	}

	list, err := client.QueryRefunds(ctx, dana.QueryRefundsRequest{AcquirementID: paid.AcquirementID})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range list.Refunds {
		fmt.Println(r.MerchantRefundID, r.Status, r.Amount)
	}
	// Output: refund-1 SUCCESS IDR 5,000.00
}

func ExampleClient_TokenizationRecurring() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	req := dana.TokenizationRecurringRequest{
		UserID: "customer-17", TokenID: 436, Reason: "renewal", MerchantReference: "renewal-7",
		Amount: dana.Money{Minor: 3050, Currency: "USD"},
	}
	req.TokenID = danatest.DeclinedCard
	_, err := client.TokenizationRecurring(ctx, req)
	if e := (*dana.Error)(nil); errors.As(err, &e) && e.CardTransaction != nil {
		fmt.Println(e.Disposition, e.Code, e.CardTransaction.Status)
	}
	// Output: fail 0000 DECLINED
}

func ExampleClient_QueryCardOrder() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	req := dana.TokenizationRecurringRequest{
		UserID: "customer-17", TokenID: 436, Reason: "renewal", MerchantReference: "renewal-7",
		Amount: dana.Money{Minor: 3050, Currency: "USD"},
	}
	sim.Inject(danatest.PathTokenizationRecurring, danatest.Fault{Commit: true, Drop: true})
	_, err := client.TokenizationRecurring(ctx, req)
	fmt.Println(dana.DispositionOf(err))

	resp, err := client.QueryCardOrder(ctx, dana.QueryCardOrderRequest{MerchantReference: req.MerchantReference})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("paid:", resp.Order.Status.Paid() && resp.Order.Amount == req.Amount)
	// Output:
	// pending
	// paid: true
}

func ExampleClient_NotificationHandler() {
	sim := danatest.NewServer()
	defer sim.Close()
	shop := httptest.NewServer(sim.Client().NotificationHandler(dana.NotificationFuncs{
		Reminder: func(_ context.Context, r dana.Reminder) error {
			fmt.Println("store", r.Key())
			return nil
		},
	}))
	defer shop.Close()
	sim.SetNotifyURL(shop.URL)

	token := sim.NewCustomer(dana.IDR(100_000))
	subscriptionID := sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))
	_, err := sim.NextCycle(subscriptionID)
	fmt.Println("acknowledged:", err == nil)
	// Output:
	// store reminder:sub-000002:trx-000003
	// acknowledged: true
}

func ExampleClient_ParseNotification() {
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}
	r := danatest.NewPaymentNotice("/dana", dana.PaymentNotice{MerchantTransID: "trx-1-1", Amount: dana.IDR(25_000)})
	body, err := io.ReadAll(r.Body)
	if err != nil {
		log.Fatal(err)
	}

	n, err := client.ParseNotification(body, dana.SNAPHeaders{
		Path: r.URL.RequestURI(), Signature: r.Header.Get("X-SIGNATURE"), Timestamp: r.Header.Get("X-TIMESTAMP"),
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(n.Paid.MerchantTransID, n.Paid.Amount)
	// Output: trx-1-1 IDR 25,000.00
}

func ExampleClient_Acknowledge() {
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}
	body, err := io.ReadAll(danatest.NewReminder("/dana", dana.Reminder{SubscriptionID: "sub-1", TransactionID: "trx-1"}).Body)
	if err != nil {
		log.Fatal(err)
	}
	n, err := client.ParseNotification(body, dana.SNAPHeaders{})
	if err != nil {
		log.Fatal(err)
	}

	ack, err := client.Acknowledge(n, nil) // or the error that kept you from storing it
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(ack.HTTPStatus, ack.ContentType, string(ack.Body[:12]))
	// Output: 200 application/json {"response":
}

func ExampleClient_CardCallbackHandler() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	shop := httptest.NewServer(client.CardCallbackHandler(func(_ context.Context, c dana.CardCallback) error {
		fmt.Println(c.MerchantReference, c.Status, c.Amount)
		return nil
	}))
	defer shop.Close()

	req := dana.TokenizationRecurringRequest{
		UserID: "customer-17", TokenID: 436, Reason: "renewal", MerchantReference: "renewal-7",
		Amount: dana.Money{Minor: 3050, Currency: "USD"},
	}
	req.CallbackURLs.Notify = shop.URL
	if _, err := client.TokenizationRecurring(ctx, req); err != nil {
		log.Fatal(err)
	}
	fmt.Println("acknowledged:", sim.Notices()[0].Err == nil)
	// Output:
	// renewal-7 SUCCESS USD 30.50
	// acknowledged: true
}

func ExampleClient_ParseCardCallback() {
	sim := danatest.NewServer()
	defer sim.Close()
	ctx, client := context.Background(), sim.Client()
	shop := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // a short read fails the signature
		c, err := client.ParseCardCallback(body)
		if err != nil {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Println(c.MerchantReference, c.Status, c.Amount)
		fmt.Fprint(w, "OK")
	}))
	defer shop.Close()

	req := dana.TokenizationRecurringRequest{
		UserID: "customer-17", TokenID: 436, Reason: "renewal", MerchantReference: "renewal-7",
		Amount: dana.Money{Minor: 3050, Currency: "USD"},
	}
	req.CallbackURLs.Notify = shop.URL
	if _, err := client.TokenizationRecurring(ctx, req); err != nil {
		log.Fatal(err)
	}
	fmt.Println("acknowledged:", sim.Notices()[0].Err == nil)
	// Output:
	// renewal-7 SUCCESS USD 30.50
	// acknowledged: true
}

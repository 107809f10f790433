package dana_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"strings"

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

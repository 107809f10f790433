package dana_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// In these examples must(v, err) panics on an error, and dueCycle gives a new
// customer of the simulator a subscription, and returns the request that charges
// its first cycle IDR 25,000.

func Example() {
	sim := danatest.NewServer()
	defer sim.Close()
	token := sim.NewCustomer(dana.IDR(100_000))
	reminder := must(sim.NextCycle(sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))))

	paid, err := sim.Client().CreateScheduledPayment(context.Background(), dana.CreateScheduledPaymentRequest{
		AccessToken:    token,
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	})
	fmt.Println(paid.Amount, err, sim.Balance(token))
	// Output: IDR 25,000.00 <nil> IDR 75,000.00
}

func ExampleNewClient() {
	_, err := dana.NewClient(dana.Config{Environment: dana.Sandbox, ClientID: "id", ClientSecret: "secret", MerchantID: "merchant"})
	fmt.Println(err)
	// Output: dana: invalid config: Signer is required; DANAKey is required
}

func ExampleParseMoney() {
	price := must(dana.ParseMoney("25000.5", "IDR"))
	fmt.Println(price, price.Decimal(), price.Minor)
	_, err := dana.ParseMoney("10.000", "IDR")
	fmt.Println(err)
	// Output:
	// IDR 25,000.50 25000.50 2500050
	// dana: amount "10.000" is ambiguous: the point may separate thousands or start three decimals; write no separators and at most two decimals
}

func ExampleSecret() {
	token := dana.Token{AccessToken: "s3cr3t"}
	fmt.Println(token.AccessToken, string(must(json.Marshal(token))))
	// Output: [redacted] {"accessToken":"s3cr3t"}
}

func ExampleAfterPending() {
	sim := danatest.NewServer()
	defer sim.Close()
	client, req := sim.Client(), dueCycle(sim, dana.IDR(100_000))
	sim.SetIdempotencyLast(true)
	must(client.CreateScheduledPayment(context.Background(), req)) // imagine a crash before this is recorded

	_, err := client.CreateScheduledPayment(context.Background(), req)
	fmt.Println(dana.DispositionOf(err), "is true of the resend alone")
	err = dana.AfterPending(err)
	fmt.Println(dana.DispositionOf(err), "is true of the order; next:", dana.ActionOf(err))
	// Output:
	// retry is true of the resend alone
	// pending is true of the order; next: query
}

func ExampleClient_Ping() {
	sim := danatest.NewServer()
	defer sim.Close()
	config := sim.Config()
	config.ClientSecret = "out of date"
	fmt.Println(must(dana.NewClient(config)).Ping(context.Background()))
	// Output: dana: Ping: OAUTH_FAILED (oauth failed) [fail: check the keys, credentials and access token]
}

func ExampleClient_CloseIdleConnections() {
	sim := danatest.NewServer()
	defer sim.Close()
	client := must(dana.NewClient(sim.Config()))
	defer client.CloseIdleConnections()
	fmt.Println(client.Ping(context.Background()))
	// Output: <nil>
}

func ExampleClient_StartBinding() {
	client := must(dana.NewClient(danatest.Config()))
	binding := must(client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example/bound"}))
	// Keep binding.State in the session, and redirect the customer to binding.URL.
	fmt.Println(must(url.Parse(binding.URL)).Path)
	// Output: /v1.0/get-auth-code
}

func ExampleClient_FinishBinding() {
	sim := danatest.NewServer()
	defer sim.Close()
	client := sim.Client()
	binding := must(client.StartBinding(dana.StartBindingRequest{RedirectURL: "https://shop.example/bound"}))
	redirect := must(sim.Approve(binding.URL))

	bound, err := client.FinishBinding(context.Background(), dana.FinishBindingRequest{State: binding.State, Query: redirect.Query()})
	fmt.Println(bound.Token.AccessToken, bound.Token.PublicUserID, err)
	// Output: [redacted] user-000001 <nil>
}

func ExampleClient_RefreshToken() {
	sim := danatest.NewServer()
	defer sim.Close()
	_, err := sim.Client().RefreshToken(context.Background(), dana.RefreshTokenRequest{RefreshToken: "expired"})
	// After a success, store the response's Token in place of the old one.
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err))
	// Output: fail rebind
}

func ExampleClient_ApplyOTT() {
	sim := danatest.NewServer()
	defer sim.Close()
	resp, err := sim.Client().ApplyOTT(context.Background(), dana.ApplyOTTRequest{AccessToken: sim.NewCustomer(dana.IDR(0)), DeviceID: "device-1"})
	fmt.Println(resp.OTT, err)
	// Output: [redacted] <nil>
}

func ExampleClient_CreateSubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	sub, err := sim.Client().CreateSubscription(context.Background(), dana.CreateSubscriptionRequest{
		AccessToken:     sim.NewCustomer(dana.IDR(100_000)),
		MerchantTransID: "signup-1001",
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
	})
	fmt.Println(sub.SubscriptionID, err, "payments:", len(sim.Ledger()))
	// Output: sub-000002 <nil> payments: 0
}

func ExampleClient_StartCheckout() {
	sim := danatest.NewServer()
	defer sim.Close()
	client, req := sim.Client(), signup()
	req.AccessToken = sim.NewCustomer(dana.IDR(100_000))
	sub := must(client.CreateSubscription(context.Background(), req))

	checkout := must(client.StartCheckout(context.Background(), dana.StartCheckoutRequest{
		AccessToken: req.AccessToken, DeviceID: "device-1", CheckoutURL: sub.CheckoutURL,
	}))
	must(sim.Approve(string(checkout.URL))) // in a handler: http.Redirect
	fmt.Println("first payment:", sim.Ledger()[0].Amount)
	// Output: first payment: IDR 10,000.00
}

func ExampleClient_QuerySubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	id := dueCycle(sim, dana.IDR(0)).SubscriptionID
	resp := must(sim.Client().QuerySubscription(context.Background(), dana.QuerySubscriptionRequest{SubscriptionID: id}))
	fmt.Println(string(resp.Raw))
	// Output: {"resultInfo":{"resultCode":"SUCCESS","resultCodeId":"00000000","resultMsg":"success","resultStatus":"S"}}
}

func ExampleClient_RemoveSubscription() {
	sim := danatest.NewServer()
	defer sim.Close()
	client, req := sim.Client(), dueCycle(sim, dana.IDR(100_000))
	must(client.RemoveSubscription(context.Background(), dana.RemoveSubscriptionRequest{AccessToken: req.AccessToken, SubscriptionID: req.SubscriptionID}))

	_, err := client.CreateScheduledPayment(context.Background(), req)
	fmt.Println(errors.Is(err, dana.ErrSubscriptionNotExist))
	// Output: true
}

func ExampleClient_TestScheduler() {
	sim := danatest.NewServer()
	defer sim.Close()
	id := sim.NewSubscription(sim.NewCustomer(dana.IDR(0)), dana.IDR(1), dana.IDR(1))
	must(sim.Client().TestScheduler(context.Background(), dana.TestSchedulerRequest{SubscriptionID: id, Status: dana.ScheduleInitial}))
	fmt.Println(sim.Notices()[0].Kind)
	// Output: reminder
}

func ExampleClient_CreateScheduledPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	_, err := sim.Client().CreateScheduledPayment(context.Background(), dueCycle(sim, dana.IDR(500)))
	fmt.Println(err)
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err), errors.Is(err, dana.ErrBalanceNotEnough))
	// Output:
	// dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]
	// fail check_funds true
}

func ExampleClient_SettleScheduledPayment() {
	sim := danatest.NewServer()
	defer sim.Close()
	client, req := sim.Client(), dueCycle(sim, dana.IDR(100_000))
	lost := danatest.Fault{Commit: true, Drop: true}
	sim.Inject(danatest.PathCreateScheduledPayment, lost, lost, lost)

	_, err := client.CreateScheduledPayment(context.Background(), req)
	fmt.Println(dana.DispositionOf(err))
	paid, err := client.SettleScheduledPayment(context.Background(), req)
	fmt.Println(paid.Amount, err, "charges:", len(sim.Ledger()))
	// Output:
	// pending
	// IDR 25,000.00 <nil> charges: 1
}

// paidOrder returns a simulator and an order of IDR 25,000 that is paid there.
func paidOrder() (*danatest.Server, *dana.CreateScheduledPaymentResponse) {
	sim := danatest.NewServer()
	return sim, must(sim.Client().CreateScheduledPayment(context.Background(), dueCycle(sim, dana.IDR(100_000))))
}

func ExampleClient_QueryTransactions() {
	sim, paid := paidOrder()
	defer sim.Close()
	page := must(sim.Client().QueryTransactions(context.Background(), dana.QueryTransactionsRequest{
		SubscriptionID: paid.SubscriptionID, Statuses: []dana.TransactionStatus{dana.TransactionSuccess}, PageSize: 10,
	}))
	fmt.Println(page.TotalCount, page.Transactions[0].Amount)
	// Output: 1 IDR 25,000.00
}

func ExampleClient_AllTransactions() {
	sim, paid := paidOrder()
	defer sim.Close()
	for tx, err := range sim.Client().AllTransactions(context.Background(), dana.QueryTransactionsRequest{SubscriptionID: paid.SubscriptionID}) {
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(tx.TransactionID, tx.Status, tx.Amount)
	}
	// Output: trx-000003 SUCCESS IDR 25,000.00
}

func ExampleClient_QueryPayment() {
	sim, paid := paidOrder()
	defer sim.Close()
	order := must(sim.Client().QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: paid.MerchantTransID}))
	fmt.Println(order.Status, order.Amount)
	// Output: SUCCESS IDR 25,000.00
}

func ExampleClient_CancelPayment() {
	sim, paid := paidOrder()
	defer sim.Close()
	client := sim.Client()
	must(client.CancelPayment(context.Background(), dana.CancelPaymentRequest{MerchantTransID: paid.MerchantTransID, Reason: "outcome unclear"}))
	fmt.Println(must(client.QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: paid.MerchantTransID})).Status)
	// Output: CANCELLED
}

func ExampleClient_RefundPayment() {
	sim, paid := paidOrder()
	defer sim.Close()
	accepted, err := sim.Client().RefundPayment(context.Background(), dana.RefundPaymentRequest{
		MerchantRefundID: "refund-1", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: paid.PaidTime,
	})
	fmt.Println(accepted.Code, accepted.RefundID, err)
	// Output: ACCEPTED_SUCCESS ref-000005 <nil>
}

func ExampleClient_QueryRefunds() {
	sim, paid := paidOrder()
	defer sim.Close()
	client := sim.Client()
	sim.Inject(danatest.PathRefundPayment, danatest.Fault{Commit: true, Drop: true})
	_, err := client.RefundPayment(context.Background(), dana.RefundPaymentRequest{
		MerchantRefundID: "refund-1", AcquirementID: paid.AcquirementID, Amount: dana.IDR(5_000), AppliedTime: paid.PaidTime,
	})
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err))

	for _, r := range must(client.QueryRefunds(context.Background(), dana.QueryRefundsRequest{AcquirementID: paid.AcquirementID})).Refunds {
		fmt.Println(r.MerchantRefundID, r.Status, r.Amount)
	}
	// Output:
	// pending query
	// refund-1 SUCCESS IDR 5,000.00
}

func ExampleClient_Call() {
	sim, paid := paidOrder()
	defer sim.Close()
	resp := must(sim.Client().Call(context.Background(), dana.CallRequest{
		Path:     "/dana/acquiring/order/query.htm",
		Function: "dana.acquiring.order.query",
		Version:  "2.0",
		Body:     must(json.Marshal(map[string]string{"merchantId": sim.Config().MerchantID, "acquirementId": paid.AcquirementID})),
		ReadOnly: true,
	}))
	var order struct{ OrderTitle string }
	err := json.Unmarshal(resp.Raw, &order)
	fmt.Println(order.OrderTitle, err)
	// Output: Gold plan <nil>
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

	_, err := sim.NextCycle(sim.NewSubscription(sim.NewCustomer(dana.IDR(0)), dana.IDR(1), dana.IDR(1)))
	fmt.Println("acknowledged:", err == nil)
	// Output:
	// store reminder:sub-000002:trx-000003
	// acknowledged: true
}

func ExampleClient_ParseNotification() {
	client := must(dana.NewClient(danatest.Config()))
	r := danatest.NewPaymentNotice("/dana", dana.PaymentNotice{MerchantTransID: "trx-1-1", Amount: dana.IDR(25_000)})

	n := must(client.ParseNotification(must(io.ReadAll(r.Body)), dana.SNAPHeaders{
		Path: r.URL.Path, Signature: r.Header.Get("X-SIGNATURE"), Timestamp: r.Header.Get("X-TIMESTAMP"),
	}))
	fmt.Println(n.Paid.MerchantTransID, n.Paid.Amount)
	// Output: trx-1-1 IDR 25,000.00
}

func ExampleClient_Acknowledge() {
	client := must(dana.NewClient(danatest.Config()))
	r := danatest.NewReminder("/dana", dana.Reminder{SubscriptionID: "sub-1", TransactionID: "trx-1"})
	n := must(client.ParseNotification(must(io.ReadAll(r.Body)), dana.SNAPHeaders{}))

	ack := must(client.Acknowledge(n, nil)) // or the error that kept you from storing it
	fmt.Println(ack.HTTPStatus, ack.ContentType, string(ack.Body[:12]))
	// Output: 200 application/json {"response":
}

func ExampleClient_TokenizationRecurring() {
	sim := danatest.NewServer()
	defer sim.Close()
	_, err := sim.Client().TokenizationRecurring(context.Background(), dana.TokenizationRecurringRequest{
		UserID: "customer-17", TokenID: danatest.DeclinedCard, Reason: "renewal", MerchantReference: "renewal-7",
		Amount: dana.Money{Minor: 3050, Currency: "USD"},
	})
	if e := (*dana.Error)(nil); errors.As(err, &e) && e.CardTransaction != nil {
		fmt.Println(e.Disposition, e.Code, e.CardTransaction.Status)
	}
	// Output: fail 0000 DECLINED
}

func ExampleClient_QueryCardOrder() {
	sim := danatest.NewServer()
	defer sim.Close()
	client, req := sim.Client(), cardCharge()
	sim.Inject(danatest.PathTokenizationRecurring, danatest.Fault{Commit: true, Drop: true})
	_, err := client.TokenizationRecurring(context.Background(), req)

	order := must(client.QueryCardOrder(context.Background(), dana.QueryCardOrderRequest{MerchantReference: req.MerchantReference})).Order
	fmt.Println(dana.DispositionOf(err), "but paid:", order.Status.Paid() && order.Amount == req.Amount)
	// Output: pending but paid: true
}

// chargeCardAndNotify has the simulator call handler back about a card charge.
func chargeCardAndNotify(handler http.Handler) danatest.Notice {
	sim, shop := danatest.NewServer(), httptest.NewServer(handler)
	defer sim.Close()
	defer shop.Close()
	req := cardCharge()
	req.CallbackURLs.Notify = shop.URL
	must(sim.Client().TokenizationRecurring(context.Background(), req))
	return sim.Notices()[0]
}

func ExampleClient_CardCallbackHandler() {
	client := must(dana.NewClient(danatest.Config()))
	notice := chargeCardAndNotify(client.CardCallbackHandler(func(_ context.Context, c dana.CardCallback) error {
		fmt.Println(c.MerchantReference, c.Status, c.Amount)
		return nil
	}))
	fmt.Println("acknowledged:", notice.Err == nil)
	// Output:
	// renewal-7 SUCCESS USD 30.50
	// acknowledged: true
}

func ExampleClient_ParseCardCallback() {
	client := must(dana.NewClient(danatest.Config()))
	chargeCardAndNotify(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		callback, err := client.ParseCardCallback(must(io.ReadAll(r.Body)))
		if err != nil {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		fmt.Println(callback.Key())
		must(io.WriteString(w, "OK"))
	}))
	// Output: card:1:SUCCESS
}

package dana_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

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

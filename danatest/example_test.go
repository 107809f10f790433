package danatest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/jarcoal/httpmock"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func ExampleServer_Inject() {
	sim := danatest.NewServer()
	defer sim.Close()
	token := sim.NewCustomer(dana.IDR(100_000))
	reminder, err := sim.NextCycle(sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000)))
	if err != nil {
		log.Fatal(err)
	}
	sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Commit: true, Drop: true})

	_, err = sim.Client().CreateScheduledPayment(context.Background(), dana.CreateScheduledPaymentRequest{
		SubscriptionID: reminder.SubscriptionID,
		TransactionID:  reminder.TransactionID,
		Order:          dana.Order{MerchantTransID: reminder.TransactionID + "-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	})
	fmt.Println(err, "requests:", sim.Requests(danatest.PathCreateScheduledPayment), "charges:", len(sim.Ledger()))
	// Output: <nil> requests: 2 charges: 1
}

func ExampleServer_SetQuirks() {
	sim := danatest.NewServer()
	defer sim.Close()
	sim.SetQuirks(danatest.QuirkQueryRefused)

	_, err := sim.Client().QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
	fmt.Println(dana.ActionOf(err))
	// Output: fix_credentials
}

func ExampleReply() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathQueryPayment, danatest.Reply(dana.QueryPaymentResponse{Status: dana.PaymentClosed}))
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}

	order, err := client.QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.MerchantTransID, order.Status)
	// Output: trx-1-1 CLOSED
}

func ExampleHistory() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathQueryTransactions, danatest.History(
		dana.Transaction{TransactionID: "trx-2", Status: dana.TransactionInit},
		dana.Transaction{TransactionID: "trx-1", MerchantTransID: "trx-1-1", Status: dana.TransactionSuccess, Amount: dana.IDR(25_000)},
	))
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}

	cycle, err := client.CheckCycle(context.Background(), dana.CheckCycleRequest{SubscriptionID: "sub-1", TransactionID: "trx-1"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cycle.State, cycle.Payments[0].Amount)
	// Output: paid IDR 25,000.00
}

func ExampleSent() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	var calls danatest.Recorder
	httpmock.RegisterResponder("POST", danatest.PathCreateScheduledPayment, calls.Wrap(danatest.Success()))
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}

	_, err = client.CreateScheduledPayment(context.Background(), dana.CreateScheduledPaymentRequest{
		SubscriptionID: "sub-1",
		TransactionID:  "trx-1",
		Order:          dana.Order{MerchantTransID: "trx-1-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, req := range danatest.Sent[dana.CreateScheduledPaymentRequest](&calls) {
		fmt.Println(req.Order.MerchantTransID, req.Order.Amount)
	}
	// Output: trx-1-1 IDR 25,000.00
}

func ExampleSuccessWith() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathQueryPayment, danatest.SuccessWith(`{"statusDetail":{"acquirementStatus":"PAYING"}}`))
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}

	order, err := client.QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(order.Status)
	// Output: PAYING
}

func ExampleFailure() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathCreateScheduledPayment, danatest.Failure("USER_STATUS_IS_FROZEN"))
	client, err := dana.NewClient(danatest.Config())
	if err != nil {
		log.Fatal(err)
	}

	_, err = client.CreateScheduledPayment(context.Background(), dana.CreateScheduledPaymentRequest{
		SubscriptionID: "sub-1",
		TransactionID:  "trx-1",
		Order:          dana.Order{MerchantTransID: "trx-1-1", Title: "Gold plan", Amount: dana.IDR(25_000)},
	})
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err))
	// Output: fail check_account
}

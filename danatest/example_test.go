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

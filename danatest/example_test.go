package danatest_test

import (
	"context"
	"fmt"

	"github.com/jarcoal/httpmock"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

func ExampleServer_Inject() {
	sim := danatest.NewServer()
	defer sim.Close()
	token := sim.NewCustomer(dana.IDR(100_000))
	reminder := must(sim.NextCycle(sim.NewSubscription(token, dana.IDR(10_000), dana.IDR(50_000))))
	sim.Inject(danatest.PathCreateScheduledPayment, danatest.Fault{Commit: true, Drop: true})

	_, err := sim.Client().CreateScheduledPayment(context.Background(), charge(reminder, 1, 25_000))
	fmt.Println(err, "requests:", sim.Requests(danatest.PathCreateScheduledPayment), "charges:", len(sim.Ledger()))
	// Output: <nil> requests: 2 charges: 1
}

func ExampleSuccessWith() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathQueryPayment, danatest.SuccessWith(`{"statusDetail":{"acquirementStatus":"PAYING"}}`))

	order, err := must(dana.NewClient(danatest.Config())).QueryPayment(context.Background(), dana.QueryPaymentRequest{MerchantTransID: "trx-1-1"})
	fmt.Println(order.Status, err)
	// Output: PAYING <nil>
}

func ExampleFailure() {
	httpmock.Activate()
	defer httpmock.DeactivateAndReset()
	httpmock.RegisterResponder("POST", danatest.PathCreateScheduledPayment, danatest.Failure("USER_STATUS_IS_FROZEN"))

	_, err := must(dana.NewClient(danatest.Config())).CreateScheduledPayment(context.Background(), charge(dana.Reminder{SubscriptionID: "sub-1", TransactionID: "trx-1"}, 1, 25_000))
	fmt.Println(dana.DispositionOf(err), dana.ActionOf(err))
	// Output: fail check_account
}

package dana_test

import (
	"context"
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

// pendingAlert reports each call after which money may have moved.
type pendingAlert struct{}

func (pendingAlert) TraceCallStart(ctx context.Context, _ dana.TraceCallStartData) context.Context {
	return ctx
}

func (pendingAlert) TraceCallEnd(_ context.Context, call dana.TraceCallEndData) {
	if call.Disposition == dana.Pending {
		fmt.Println("alert:", call.Op, call.Ref, "attempts:", call.Attempts)
	}
}

func ExampleWithTracer() {
	sim := danatest.NewServer()
	defer sim.Close()
	sim.Inject(danatest.PathCancelPayment, danatest.Fault{Drop: true})

	client := sim.Client(dana.WithTracer(pendingAlert{}))
	_, _ = client.CancelPayment(context.Background(), dana.CancelPaymentRequest{MerchantTransID: "trx-1-1"})
	// Output: alert: CancelPayment trx-1-1 attempts: 1
}

package dana_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"time"

	"github.com/dana/dana"
	"github.com/dana/dana/danatest"
)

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

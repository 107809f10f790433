package main

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"github.com/dana/dana"
)

var price = dana.IDR(25_000)

func (s *shop) tell(ctx context.Context) error {
	for _, step := range []func(context.Context) error{s.client.Ping, s.bind, s.subscribe, s.billThreeCycles, s.listHistory, s.remove} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *shop) bind(ctx context.Context) error {
	binding, err := s.client.StartBinding(dana.StartBindingRequest{RedirectURL: s.url + "/bound"})
	if err != nil {
		return err
	}
	if err := s.visit(ctx, binding.URL); err != nil {
		return err
	}
	query, err := await(ctx, s.redirects, func(url.Values) bool { return true })
	if err != nil {
		return err
	}
	bound, err := s.client.FinishBinding(ctx, dana.FinishBindingRequest{State: binding.State, Query: query})
	if err != nil {
		return err
	}
	s.token = bound.Token.AccessToken
	s.say("bind", "the customer linked their account; access token %v", s.token)
	return nil
}

func (s *shop) subscribe(ctx context.Context) error {
	signupID := fmt.Sprint("signup-", time.Now().Unix())
	sub, err := s.client.CreateSubscription(ctx, dana.CreateSubscriptionRequest{
		AccessToken:     s.token,
		MerchantTransID: signupID,
		Interval:        dana.Monthly(1),
		Goods:           dana.SubscriptionGoods{ExtGoodsID: "gold", Name: "Gold plan", MinPrice: dana.IDR(10_000), MaxPrice: dana.IDR(50_000)},
		PayReturnURL:    s.url + "/thanks",
	})
	if err != nil {
		return err
	}
	s.subscriptionID = sub.SubscriptionID
	s.say("subscribe", "created %s, which waits for checkout", sub.SubscriptionID)

	checkout, err := s.client.StartCheckout(ctx, dana.StartCheckoutRequest{AccessToken: s.token, DeviceID: "example-device", CheckoutURL: sub.CheckoutURL})
	if err != nil {
		return err
	}
	if err := s.visit(ctx, string(checkout.URL)); err != nil {
		return err
	}
	first, err := await(ctx, s.payments, func(p dana.PaymentNotice) bool {
		return p.MerchantTransID == signupID || p.SubscriptionID == sub.SubscriptionID
	})
	if err != nil {
		return err
	}
	s.say("checkout", "notified of the first payment, %v", first.Amount)
	return nil
}

func (s *shop) billThreeCycles(ctx context.Context) error {
	var (
		cycle dana.Reminder
		paid  *dana.CreateScheduledPaymentResponse
		err   error
	)
	for n := 1; n <= 3; n++ {
		if cycle, err = s.nextReminder(ctx, cycle); err != nil {
			return err
		}
		s.network.loseNextReply.Store(n == 2)
		if n == 3 && s.setBalance != nil {
			s.setBalance(s.token, dana.IDR(0))
		}
		if paid, err = s.collect(ctx, fmt.Sprint("cycle ", n), cycle); err != nil {
			return err
		}
	}
	return s.refund(ctx, paid)
}

// nextReminder stands in for waiting a month.
func (s *shop) nextReminder(ctx context.Context, last dana.Reminder) (dana.Reminder, error) {
	for _, status := range []dana.ScheduleStatus{dana.ScheduleScheduled, dana.ScheduleInitial} {
		if _, err := s.client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: s.subscriptionID, Status: status}); err != nil {
			return dana.Reminder{}, err
		}
	}
	return await(ctx, s.reminders, func(r dana.Reminder) bool {
		return r.SubscriptionID == s.subscriptionID && r.Key() != last.Key()
	})
}

// collect charges a cycle. Only proof that it is unpaid leads to a second order.
func (s *shop) collect(ctx context.Context, step string, cycle dana.Reminder) (*dana.CreateScheduledPaymentResponse, error) {
	check := dana.CheckCycleRequest{SubscriptionID: cycle.SubscriptionID, TransactionID: cycle.TransactionID}
	for n := 1; ; n++ {
		req := dana.CreateScheduledPaymentRequest{
			AccessToken:    s.token,
			SubscriptionID: cycle.SubscriptionID,
			TransactionID:  cycle.TransactionID,
			Order:          dana.Order{MerchantTransID: fmt.Sprint(cycle.TransactionID, "-", n), Title: "Gold plan", Amount: price},
		}
		paid, err := s.client.CreateScheduledPayment(ctx, req)
		if dana.DispositionOf(err) == dana.Pending {
			s.say(step, "no reply: pending, so settling the same order")
			paid, err = s.client.SettleScheduledPayment(ctx, req)
		}
		switch {
		case err == nil:
			s.say(step, "paid %v, order %s", paid.Amount, paid.MerchantTransID)
			return paid, nil
		case dana.ActionOf(err) == dana.ActionCheckFunds && s.setBalance != nil && n == 1:
			s.say(step, "declined for lack of funds; the customer tops up")
			s.setBalance(s.token, dana.IDR(100_000))
		default:
			return nil, err
		}

		check.Orders = append(check.Orders, dana.CycleOrder{MerchantTransID: req.Order.MerchantTransID, Amount: price})
		found, err := s.client.CheckCycle(ctx, check)
		if err != nil {
			return nil, err
		}
		if found.State != dana.CycleUnpaid {
			return nil, fmt.Errorf("no second order, as the cycle is %s: %s", found.State, found.Reason)
		}
		s.say(step, "checked that it is unpaid, so placing a new order")
	}
}

func (s *shop) refund(ctx context.Context, paid *dana.CreateScheduledPaymentResponse) error {
	req := dana.RefundPaymentRequest{
		MerchantRefundID: paid.MerchantTransID + "-refund",
		AcquirementID:    paid.AcquirementID,
		Amount:           dana.IDR(5_000),
		AppliedTime:      time.Now(),
		Reason:           "goodwill",
	}
	if _, err := s.client.RefundPayment(ctx, req); err != nil {
		return err
	}
	s.say("refund", "%v of order %s accepted", req.Amount, paid.MerchantTransID)
	return nil
}

func (s *shop) listHistory(ctx context.Context) error {
	for tx, err := range s.client.AllTransactions(ctx, dana.QueryTransactionsRequest{SubscriptionID: s.subscriptionID}) {
		if err != nil {
			return err
		}
		detail := tx.FailureReason
		if tx.Status == dana.TransactionSuccess {
			detail = tx.Amount.String()
		}
		s.say("history", "%s %-7s %s", tx.TransactionID, tx.Status, detail)
	}
	return nil
}

func (s *shop) remove(ctx context.Context) error {
	if _, err := s.client.RemoveSubscription(ctx, dana.RemoveSubscriptionRequest{AccessToken: s.token, SubscriptionID: s.subscriptionID}); err != nil {
		return err
	}
	s.say("remove", "%s has ended", s.subscriptionID)
	return nil
}

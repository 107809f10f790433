package main

import (
	"context"

	"github.com/dana/dana"
)

// triggerReminder has DANA's sandbox send a subscription's next reminder now, to
// your notification URL. A client for production refuses it without sending anything.
func triggerReminder(ctx context.Context, client *dana.Client, subscriptionID string) (*dana.TestSchedulerResponse, error) {
	return client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: subscriptionID, Status: dana.ScheduleInitial})
}

package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

func scheduler(ctx context.Context, g given) error {
	resp, err := g.client.TestScheduler(ctx, dana.TestSchedulerRequest{SubscriptionID: g.reminder.SubscriptionID, Status: dana.ScheduleInitial})
	if err != nil {
		return err
	}
	fmt.Println(resp.Code)
	return nil
}

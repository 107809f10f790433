package dana

import "context"

var testScheduler = endpoint{
	name:        "TestScheduler",
	protocol:    openAPI{},
	path:        "/dana/recurring/subscription/testScheduler.htm",
	function:    "dana.recurring.openapi.subscription.testScheduler",
	version:     "1.0",
	timeout:     subscriptionTimeout,
	success:     codeSuccess,
	resendAfter: unsent | systemError,
}

// ScheduleStatus is the step of a cycle that [Client.TestScheduler] triggers.
type ScheduleStatus string

const (
	// ScheduleScheduled reminds the customer of the coming payment.
	ScheduleScheduled ScheduleStatus = "SCHEDULED"
	// ScheduleInitial has DANA notify the merchant and wait for the charge.
	ScheduleInitial ScheduleStatus = "INITIAL"
)

// TestSchedulerRequest is the input of [Client.TestScheduler]. Both fields are
// required.
type TestSchedulerRequest struct {
	SubscriptionID string         `json:"subscriptionId"`
	Status         ScheduleStatus `json:"status"`
}

// TestSchedulerResponse says that the step was triggered.
type TestSchedulerResponse struct{ Result }

// TestScheduler moves a sandbox subscription's cycle on without waiting for the
// calendar. In [Production] it is refused before anything is sent.
//
// Vendor page: "Test Scheduler" at https://dashboard.dana.id/api-docs-v2.
func (c *Client) TestScheduler(ctx context.Context, req TestSchedulerRequest) (*TestSchedulerResponse, error) {
	var p problems
	if c.config.Environment == Production {
		p.add("TestScheduler", "is for the sandbox, and this client is in production")
	}
	p.required("SubscriptionID", req.SubscriptionID, maxID)
	if req.Status != ScheduleScheduled && req.Status != ScheduleInitial {
		p.add("Status", "must be SCHEDULED or INITIAL")
	}
	type body struct {
		SubscriptionID string         `json:"subscriptionId"`
		ScheduleStatus ScheduleStatus `json:"scheduleStatus"`
	}
	return invoke(ctx, c, call{
		endpoint: &testScheduler,
		problems: p,
		ref:      req.SubscriptionID,
		body:     body{req.SubscriptionID, req.Status},
	}, resultOnly[TestSchedulerResponse])
}

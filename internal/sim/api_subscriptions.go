package sim

import (
	"errors"
	"net/http"
	"time"

	"github.com/dana/dana/internal/simhook"
)

func (w *world) findSubscription(id string) (simhook.Subscription, error) {
	for _, sub := range w.State().Subscriptions {
		if sub.ID == id {
			return sub, nil
		}
	}
	return simhook.Subscription{}, refusal(http.StatusNotFound, "no subscription has the id %.64q", id)
}

func listSubscriptions(w *world, _ *http.Request) (any, error) { return w.State().Subscriptions, nil }

func getSubscription(w *world, r *http.Request) (any, error) {
	return w.findSubscription(r.PathValue("id"))
}

func createSubscription(w *world, r *http.Request) (any, error) {
	in, err := readJSON[struct {
		CustomerID string  `json:"customerId"`
		MinPrice   *amount `json:"minPrice"`
		MaxPrice   *amount `json:"maxPrice"`
	}](r)
	if err != nil {
		return nil, err
	}
	minPrice, minErr := in.MinPrice.money("minPrice")
	maxPrice, maxErr := in.MaxPrice.money("maxPrice")
	switch {
	case in.CustomerID == "":
		return nil, errors.New("customerId is required")
	case minErr != nil:
		return nil, minErr
	case maxErr != nil:
		return nil, maxErr
	case minPrice.Minor == 0 || minPrice.Minor > maxPrice.Minor:
		return nil, errors.New("minPrice must be above zero, and not above maxPrice")
	}
	c, err := w.findCustomer(in.CustomerID)
	if err != nil {
		return nil, err
	}
	return w.findSubscription(w.NewSubscription(c.Token, minPrice, maxPrice))
}

// delivery is part of the answer to what raises a notice. That the merchant did
// not acknowledge it is no error of the request, which has had its effect.
type delivery struct {
	DeliveryError string `json:"deliveryError,omitempty"`
}

func deliveryOf(err error) delivery {
	if err == nil {
		return delivery{}
	}
	return delivery{mask(errors.Unwrap(err).Error())}
}

func nextCycle(w *world, r *http.Request) (any, error) {
	sub, err := w.findSubscription(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	reminder, err := w.NextCycle(sub.ID)
	switch {
	case reminder.TransactionID != "":
	case sub.Status == simhook.Active:
		return nil, refusal(http.StatusConflict, "subscription %s has had its last cycle", sub.ID)
	default:
		return nil, refusal(http.StatusConflict, "subscription %s is %s, not active", sub.ID, sub.Status)
	}
	return struct {
		SubscriptionID string    `json:"subscriptionId"`
		TransactionID  string    `json:"transactionId"`
		ScheduleTime   time.Time `json:"scheduleTime"`
		delivery
	}{sub.ID, reminder.TransactionID, reminder.ScheduleTime, deliveryOf(err)}, nil
}

func endSubscription(w *world, r *http.Request) (any, error) {
	sub, err := w.findSubscription(r.PathValue("id"))
	if err != nil {
		return nil, err
	}
	if w.EndSubscription(sub.ID) != nil {
		return nil, refusal(http.StatusConflict, "subscription %s has already ended", sub.ID)
	}
	return w.findSubscription(sub.ID)
}

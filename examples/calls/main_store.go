package main

import (
	"context"

	"github.com/dana/dana"
)

// memory stands in for your database in this program, which runs one call at a time.
type memory struct {
	signUps    map[string]string
	orders     map[[2]string]dana.CreateScheduledPaymentRequest
	references map[string]bool
}

func newMemory() *memory {
	return &memory{map[string]string{}, map[[2]string]dana.CreateScheduledPaymentRequest{}, map[string]bool{}}
}

func (m *memory) SaveSubscription(_ context.Context, signUpID, subscriptionID string) error {
	m.signUps[signUpID] = subscriptionID
	return nil
}

func (m *memory) InsertOrder(_ context.Context, req dana.CreateScheduledPaymentRequest) (dana.CreateScheduledPaymentRequest, bool, error) {
	cycle := [2]string{req.SubscriptionID, req.TransactionID}
	if stored, exists := m.orders[cycle]; exists {
		return stored, false, nil
	}
	m.orders[cycle] = req
	return req, true, nil
}

func (m *memory) InsertReference(_ context.Context, reference string) (bool, error) {
	exists := m.references[reference]
	m.references[reference] = true
	return !exists, nil
}

func (m *memory) DeleteReference(_ context.Context, reference string) error {
	delete(m.references, reference)
	return nil
}

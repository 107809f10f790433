// Package billing charges DANA subscriptions, once per cycle.
package billing

package dana

import (
	"context"
	"errors"
)

// Ping proves that DANA accepts the client's credentials and that DANAKey
// verifies its replies. Call it at start-up: with a wrong DANAKey every charge
// would go through and stay [Pending].
//
// It asks for the history of a subscription that does not exist, and takes a
// verified "no such subscription" or "bad parameter" as proof too. It does not
// test MerchantID, which that query does not carry, or the card gateway.
func (c *Client) Ping(ctx context.Context) error {
	ping := queryTransactions
	ping.name = "Ping"
	query := QueryTransactionsRequest{SubscriptionID: "ping", PageSize: 1}
	ctx, span := c.startSpan(ctx, ping.name, "")
	result, err := invoke(ctx, c.untraced(), call{endpoint: &ping, body: query.wire()}, resultOnly[Result])
	switch failure := errorOf(err); {
	case err == nil:
		span.end(ctx, *result, nil)
	case errors.Is(err, ErrSubscriptionNotExist), errors.Is(err, ErrParamIllegal):
		span.end(ctx, failure.Result, nil)
	default:
		span.end(ctx, Result{}, failure)
		return err
	}
	return nil
}

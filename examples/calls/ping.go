package main

import (
	"context"
	"fmt"

	"github.com/dana/dana"
)

// checkCredentials belongs in your start-up. With a wrong key of DANA's, every
// charge would go through and stay pending.
func checkCredentials(ctx context.Context, client *dana.Client) error {
	if err := client.Ping(ctx); err != nil {
		return fmt.Errorf("checking the credentials for DANA: %w", err)
	}
	return nil
}

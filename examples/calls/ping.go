package main

import (
	"context"
	"fmt"
)

func ping(ctx context.Context, g given) error {
	if err := g.client.Ping(ctx); err != nil {
		return err
	}
	fmt.Println("the credentials and DANA's key work")
	return nil
}

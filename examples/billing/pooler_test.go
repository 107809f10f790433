package main

import (
	"log"
	"os"
	"testing"
)

// TestMain tells the commands of a pooler, for which the tests are given the server
// behind it in DIRECT_DATABASE_URL.
func TestMain(m *testing.M) {
	if os.Getenv("DIRECT_DATABASE_URL") != "" {
		if err := os.Setenv("BILLING_PGBOUNCER", "true"); err != nil {
			log.Fatal(err)
		}
	}
	m.Run()
}

package main

import (
	"fmt"

	"github.com/dana/dana"
	"github.com/dana/dana/internal/check"
	"github.com/dana/dana/internal/envfile"
)

// credentials is embedded in each command that calls a gateway.
type credentials struct {
	EnvFile string `placeholder:"FILE" help:"Read the DANA_* variables from this file. Its values replace those of the environment."`
}

// connect makes a client, and sends nothing.
func (c credentials) connect() (dana.Config, *dana.Client, error) {
	if c.EnvFile != "" {
		if err := envfile.Load(c.EnvFile); err != nil {
			return dana.Config{}, nil, fmt.Errorf("--env-file %w", err)
		}
	}
	return check.Connect()
}

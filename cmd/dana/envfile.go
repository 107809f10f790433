package main

import "github.com/joho/godotenv"

// parseEnvFile returns the variables that an env file sets.
func parseEnvFile(data []byte) (map[string]string, error) {
	return godotenv.UnmarshalBytes(data)
}

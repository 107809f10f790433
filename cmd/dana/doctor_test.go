package main

import (
	"crypto/x509"
	"encoding/pem"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/danatest"
)

func TestDoctorPassesUnderEveryQuirk(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, gateway.Environ()...)
	for _, quirk := range danatest.Quirks() {
		gateway.SetQuirks(quirk)
		got := execute(t, "doctor")
		assert.Zero(t, got.status, "%s: %s", quirk, got.stdout)
		assert.Regexp(t, "ok +The merchant id", got.stdout, quirk)
	}
	assert.Empty(t, gateway.Ledger())
}

func TestDoctorNamesTheVariableAndTheFix(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, gateway.Environ()...)
	otherPrivate, otherPublic := os.Getenv("DANA_CARD_PRIVATE_KEY"), os.Getenv("DANA_CARD_PUBLIC_KEY")
	dir := t.TempDir()
	private := tempFile(t, otherPrivate)
	ownPublic, err := x509.MarshalPKIXPublicKey(gateway.Config().Signer.Public())
	require.NoError(t, err)

	for _, c := range []struct {
		set    []string
		blamed string
		says   string
	}{
		{[]string{"DANA_CLIENT_ID=", "DANA_ENVIRONMENT=staging"}, "DANA_ENVIRONMENT DANA_CLIENT_ID", "is required"},
		{[]string{"DANA_CLIENT_ID=", "X_PARTNER_ID=1"}, "DANA_CLIENT_ID X_PARTNER_ID", "Rename it"},
		{[]string{"DANA_CLIENT_ID=" + strings.Repeat("1", 37)}, "DANA_CLIENT_ID", "37 characters"},
		{[]string{"DANA_CLIENT_ID=other"}, "DANA_CLIENT_ID", "UNKNOWN_CLIENT"},
		{[]string{"DANA_CLIENT_SECRET=hunter2hunter2"}, "DANA_CLIENT_SECRET", "OAUTH_FAILED"},
		{[]string{"DANA_MERCHANT_ID=216600000000000000002"}, "DANA_MERCHANT_ID", "PARAM_ILLEGAL"},
		{[]string{"DANA_MERCHANT_ID=2.166E+20"}, "DANA_MERCHANT_ID", "spreadsheet"},
		{[]string{"DANA_PRIVATE_KEY=" + otherPrivate}, "DANA_PRIVATE_KEY", "INVALID_SIGNATURE"},
		{[]string{"DANA_PRIVATE_KEY=", "DANA_PRIVATE_KEY_PATH=" + private}, "DANA_PRIVATE_KEY_PATH", "INVALID_SIGNATURE"},
		{[]string{"DANA_PRIVATE_KEY=" + otherPublic}, "DANA_PRIVATE_KEY", "it is a public key; use"},
		{[]string{"DANA_PUBLIC_KEY=", "DANA_PUBLIC_KEY_PATH=" + dir + "/missing.pem"}, "DANA_PUBLIC_KEY_PATH", "Check the path"},
		{[]string{"DANA_PUBLIC_KEY=" + otherPublic}, "DANA_PUBLIC_KEY", "does not verify"},
		{[]string{"DANA_PUBLIC_KEY=" + otherPublic + "," + string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: ownPublic}))}, "DANA_PUBLIC_KEY", "your own"},
		{[]string{"DANA_BASE_URL=" + closedPort}, "DANA_BASE_URL", "127.0.0.1:1"},
		{[]string{"DANA_BASE_URL=" + gateway.URL + "/v1.0"}, "DANA_BASE_URL", "404"},
		{[]string{"DANA_BASE_URL=ftp://127.0.0.1"}, "DANA_BASE_URL", "DANA_ALLOW_HTTP"},
		{[]string{"DANA_NOTIFICATION_PATH=dana", "DANA_CARD_CURRENCY=IDR"}, "DANA_NOTIFICATION_PATH DANA_CARD_CURRENCY", "HKD or USD"},
		{[]string{"DANA_CARD_BASE_URL=" + closedPort}, "DANA_CARD_BASE_URL", "allow list"},
	} {
		t.Run(c.blamed, func(t *testing.T) {
			useVariables(t, append(gateway.Environ(), c.set...)...)
			got := execute(t, "doctor")
			assert.Equal(t, exitFailure, got.status)
			var blamed []string
			for _, match := range regexp.MustCompile(`(?m)^ +([A-Z_]+) .*\n +Fix: \w`).FindAllStringSubmatch(got.stdout, -1) {
				blamed = append(blamed, match[1])
			}
			assert.Equal(t, c.blamed, strings.Join(blamed, " "), got.stdout)
			assert.Contains(t, got.stdout, c.says)
			assert.NotRegexp(t, "hunter2|MII", got.stdout)
		})
	}
}

func TestDoctorDoesNotTakeIndifferenceForProof(t *testing.T) {
	gateway := startGateway(t)
	useVariables(t, append(gateway.Environ(), "DANA_MERCHANT_ID=42")...)
	absent := danatest.Fault{Code: "ORDER_NOT_EXISTS"}
	gateway.Inject(danatest.PathQueryPayment, absent, absent)
	gateway.Inject(danatest.PathQueryRefunds, absent, absent)
	assert.Regexp(t, "unproven +The merchant id", execute(t, "doctor").stdout)
}

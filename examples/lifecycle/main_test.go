package main

import (
	"bytes"
	"net"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/danatest"
)

func TestStory(t *testing.T) {
	var out bytes.Buffer
	require.NoError(t, run(t.Context(), nil, &out))
	assert.Equal(t, `bind       the customer linked their account; access token [redacted]
subscribe  created sub-000002, which waits for checkout
checkout   notified of the first payment, IDR 10,000.00
cycle 1    paid IDR 25,000.00, order trx-000005-1
cycle 2    no reply: pending, so settling the same order
cycle 2    paid IDR 25,000.00, order trx-000007-1
cycle 3    declined for lack of funds; the customer tops up
cycle 3    checked that it is unpaid, so placing a new order
cycle 3    paid IDR 25,000.00, order trx-000009-2
refund     IDR 5,000.00 of order trx-000009-2 accepted
history    trx-000009 SUCCESS IDR 25,000.00
history    trx-000009 FAILED  BALANCE_NOT_ENOUGH
history    trx-000007 SUCCESS IDR 25,000.00
history    trx-000005 SUCCESS IDR 25,000.00
history    trx-000003 SUCCESS IDR 10,000.00
remove     sub-000002 has ended
`, out.String())
}

// person reads the program's output, and approves each page that it names.
type person struct {
	t   *testing.T
	sim *danatest.Server
}

func (p person) Write(line []byte) (int, error) {
	if words := strings.Fields(string(line)); words[0] == "open" {
		require.NoError(p.t, approve(p.t.Context(), p.sim, words[1]))
	}
	return len(line), nil
}

func TestSandboxFlag(t *testing.T) {
	sim := danatest.NewServer()
	defer sim.Close()
	for _, pair := range sim.Environ() {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv(name, value)
	}
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, free.Close())
	sim.SetNotifyURL("http://" + free.Addr().String() + "/dana")
	args := []string{"-sandbox", "-listen", free.Addr().String()}

	t.Setenv("DANA_ENVIRONMENT", "Production")
	require.ErrorContains(t, run(t.Context(), args, person{t, sim}), "only with DANA_ENVIRONMENT=sandbox")
	assert.Zero(t, sim.Requests(danatest.PathQueryTransactions))

	t.Setenv("DANA_ENVIRONMENT", "sandbox")
	require.NoError(t, run(t.Context(), args, person{t, sim}))
	assert.Len(t, sim.Ledger(), 5, "the first payment, three cycles and a refund")
}

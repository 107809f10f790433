LINT    := go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF := GOFLAGS=-trimpath go run golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
MODULE  := github.com/dana/dana
BILLING := examples/billing
FUZZTIME ?= 30s

# The race detector needs cgo and a C compiler, and not every platform has it.
RACE = $(shell go build -race errors 2>/dev/null && [ "$$(go env CGO_ENABLED)" = 1 ] && command -v "$$(go env CC)" >/dev/null && echo -race)

.PHONY: test test-sdk test-billing vet lint compat baseline soak fuzz bench bench-billing billing

test: test-sdk test-billing

test-sdk:
	go test $(RACE) ./...

# On PostgreSQL if DATABASE_URL is set, and otherwise on SQLite.
test-billing:
	go -C $(BILLING) test $(RACE) -count=1 ./...

vet:
	go build ./... && go vet ./...
	go -C $(BILLING) build -o /dev/null . && go -C $(BILLING) vet ./...

lint:
	$(LINT) run
	cd $(BILLING) && $(LINT) run

# apidiff exits with 0 after a break, so its output is the verdict.
compat:
	@for package in $(MODULE) $(MODULE)/danatest; do \
		breaks=$$($(APIDIFF) -incompatible testdata/api/$${package##*/}.export $$package) || exit 1; \
		[ -z "$$breaks" ] || { printf '%s breaks its released API:\n%s\n' $$package "$$breaks"; exit 1; }; \
	done; echo "the API is compatible with its baseline"

# Run it after adding to the API, so that the additions are guarded too.
baseline: compat
	$(APIDIFF) -w testdata/api/dana.export $(MODULE)
	$(APIDIFF) -w testdata/api/danatest.export $(MODULE)/danatest

# 50,000 fault sequences in each of the simulator's two check orders.
soak:
	go test -count=1 -v -timeout 3h -run '^TestNoInvoiceIsChargedTwice$$' . -rapid.checks=50000

fuzz:
	for target in Envelope ReplyBody Money Keys; do go test -run '^$$' -fuzz "^Fuzz$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x . || exit 1; done
	go test -run '^$$' -fuzz '^FuzzTime$$' -fuzztime $(FUZZTIME) -fuzzminimizetime 20x ./internal/loose

bench:
	go test -v -run '^TestBurstsReuseConnections$$' -bench . -benchtime 5s .

bench-billing:
	go -C $(BILLING) test -run '^$$' -bench . -benchtime 1x .

billing:
	@go -C $(BILLING) run . demo

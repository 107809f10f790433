LINT     := go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
APIDIFF  := GOFLAGS=-trimpath go run golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
MODULE   := github.com/dana/dana
MODULES  := . billing examples/billing
API      := $(CURDIR)/testdata/api
FUZZTIME ?= 30s

# Each guarded package, as the directory to look from and its import path.
PACKAGES := .:$(MODULE) .:$(MODULE)/danatest billing:$(MODULE)/billing \
	billing:$(MODULE)/billing/billingtest billing:$(MODULE)/billing/console

# Vetting is left to make vet.
TEST = test -vet=off
BROWSER = $(shell command -v chromium || command -v chromium-browser || command -v google-chrome)

.PHONY: test test-sdk test-billing test-engine test-shop test-race test-quirks vet lint compat baseline soak soak-sdk soak-billing mutate fuzz bench bench-billing bench-reads billing shop

# What the modules share is compiled once, and then their tests run side by side, since
# they also wait. Debug information, which go test drops anyway, is not made, and
# garbage is collected less often.
test: export GOFLAGS := $(shell go env GOFLAGS) -gcflags=all=-dwarf=false
test: export GOGC ?= 400
test:
	@go -C examples/billing list -export -deps -test ./... >/dev/null
	@$(MAKE) --no-print-directory -j3 test-billing test-sdk

test-sdk:
	go $(TEST) $(TESTFLAGS) ./...

# On PostgreSQL if DATABASE_URL is set, and otherwise on SQLite.
test-billing: test-engine test-shop

test-engine:
	go -C billing $(TEST) $(TESTFLAGS) -count=1 ./...

test-shop:
	go -C examples/billing $(TEST) $(TESTFLAGS) -count=1 ./...
	@[ -n "$(BROWSER)" ] || echo "The browser tests were skipped, as Chromium is not on PATH."

# The race detector needs cgo and a C compiler.
test-race:
	@$(MAKE) --no-print-directory test-sdk test-billing TESTFLAGS="-race -timeout 40m"

# The SDK's property test under each pair of quirks, and dana check under each quirk.
test-quirks:
	go $(TEST) -run '^TestNoInvoiceIsChargedTwice$$' . -pairs
	go $(TEST) ./internal/check -exhaustive

vet:
	for module in $(MODULES); do go -C $$module build ./... && go -C $$module vet ./... || exit 1; done

lint:
	for module in $(MODULES); do (cd $$module && $(LINT) run) || exit 1; done

# apidiff exits with 0 after a break, so its output is the verdict.
compat:
	@for entry in $(PACKAGES); do \
		package=$${entry#*:}; \
		breaks=$$(cd $${entry%%:*} && $(APIDIFF) -incompatible $(API)/$${package##*/}.export $$package) || exit 1; \
		[ -z "$$breaks" ] || { printf '%s breaks its released API:\n%s\n' $$package "$$breaks"; exit 1; }; \
	done; echo "the API is compatible with its baseline"

# Run it after adding to the API, so that the additions are guarded too.
baseline: compat
	@for entry in $(PACKAGES); do \
		package=$${entry#*:}; \
		(cd $${entry%%:*} && $(APIDIFF) -w $(API)/$${package##*/}.export $$package) || exit 1; \
	done

soak: soak-sdk soak-billing

# 100 fault sequences under each set of quirks.
soak-sdk:
	go test -count=1 -v -timeout 3h -run '^TestNoInvoiceIsChargedTwice$$' . -rapid.checks=100

soak-billing:
	go -C billing test -count=1 -v -timeout 3h -run '^TestRandomStories$$' . -stories 500

# Breaks each rule of the engine that guards money, and expects a test to fail.
mutate:
	go -C billing run ./internal/mutate

fuzz:
	for module in $(MODULES); do \
		for package in $$(go -C $$module list ./...); do \
			for target in $$(go -C $$module test -list '^Fuzz' $$package | grep '^Fuzz'); do \
				go -C $$module test -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x $$package || exit 1; \
			done; \
		done; \
	done

# Each figure is the median of five processes.
bench:
	go test -v -run '^TestBurstsReuseConnections$$' .
	for process in 1 2 3 4 5; do go test -run '^$$' -bench . -benchtime 4s . || exit 1; done

bench-billing:
	go -C billing test -run '^$$' -bench 'Charges|Stuck|Scale' -benchtime 1x -timeout 1h .

bench-reads:
	go -C billing test -run '^$$' -bench Reads -benchtime 200x -timeout 1h .

billing:
	@go -C examples/billing run . demo

shop:
	@go -C examples/billing run ./shop -sim

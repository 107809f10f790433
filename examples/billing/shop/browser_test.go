package main

import (
	"bufio"
	"context"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana/examples/billing/internal/browser"
)

// startSimulated runs the shop as -sim does, and returns the URLs that it prints.
func startSimulated(t *testing.T) (simURL, shopURL, consoleURL string) {
	environ := os.Environ()
	t.Setenv("DANA_PRIVATE_KEY_PATH", "a real key, which -sim must not use")
	t.Setenv("SHOP_CONSOLE_PASSWORD", "")
	ctx, stop := context.WithCancel(t.Context())
	out, in := io.Pipe()
	done := make(chan error, 1)
	go func() {
		err := run(ctx, options{listen: "127.0.0.1:0", simulate: true}, in)
		in.CloseWithError(err)
		done <- err
	}()
	t.Cleanup(func() {
		stop()
		assert.NoError(t, <-done)
		os.Clearenv()
		for _, pair := range environ {
			name, value, _ := strings.Cut(pair, "=")
			assert.NoError(t, os.Setenv(name, value)) //nolint:usetesting // It undoes what the shop has set.
		}
	})
	lines := bufio.NewScanner(out)
	nextURL := func() string {
		require.True(t, lines.Scan(), "%v", lines.Err())
		return lines.Text()[strings.LastIndex(lines.Text(), " ")+1:]
	}
	return nextURL(), nextURL(), nextURL()
}

func TestWholeFlowInABrowser(t *testing.T) {
	tab := browser.Open(t)
	simURL, shopURL, consoleURL := startSimulated(t)
	const subscriptions, invoices = "#subscriptions td:nth-child(2)", "#invoices td:nth-child(2)"

	tab.Resize(browser.Phone)
	tab.Visit(shopURL)
	tab.Await("#status", "It costs Rp25.000 a month, and you can cancel at any time.")
	tab.Follow("#bind")
	tab.Follow("[value=decline]")
	tab.Await("#problem", "Your DANA account was not linked. Please start again.")
	tab.Follow("#back")
	tab.Follow("#bind")
	tab.Follow("[value=approve]")
	tab.Follow("#subscribe")
	tab.Follow("[value=approve]")
	tab.AwaitReloading(subscriptions, "active")
	tab.Await(invoices, "paid")
	assert.Empty(t, tab.Eval("document.cookie"))
	tab.Fits("shop-member-phone")
	tab.Follow("#members")
	tab.Await("#welcome", "Welcome to the Gold plan.")

	tab.Resize(browser.Desktop)
	tab.Visit(simURL)
	tab.Click("#lose-reply")
	tab.Await("#clear-faults", "1 fault queued ×")
	tab.Click("[data-action=next-cycle]")
	tab.Await("[data-kind=money] b", "Charged IDR 25,000.00", "Charged IDR 25,000.00")
	tab.Visit(shopURL)
	tab.AwaitReloading(invoices, "paid", "paid")

	tab.Visit(simURL)
	tab.Click("[data-action=empty-wallet]")
	tab.Await("[data-field=balance]", "IDR 0.00")
	tab.Click("[data-action=next-cycle]")
	tab.Await("[data-subscription] small", "active · 3 cycles")
	tab.Visit(shopURL)
	tab.AwaitReloading(invoices, "scheduled; please top up your wallet", "paid", "paid")
	tab.Fits("shop-declined")

	tab.Visit(simURL)
	tab.Click("[data-action=fill-wallet]")
	tab.Await("[data-action=empty-wallet]", "Empty wallet")
	tab.Resize(browser.Phone)
	tab.Visit(shopURL)
	tab.Fits("shop-declined-phone")
	tab.Follow("#pay")
	tab.AwaitReloading(invoices, "paid", "paid", "paid")

	tab.Follow("#cancel-later")
	tab.Fits("shop-ending-phone")
	tab.Follow("#keep")
	tab.Await("#cancel-later", "Cancel at period end")

	subscription := tab.Eval(`document.querySelector("[data-subscription]").dataset.subscription`)
	tab.Visit(consoleURL + "?q=" + subscription)
	tab.Follow("[data-action=cancel]")
	tab.Follow("#confirm")
	tab.Visit(shopURL)
	tab.Await(subscriptions, "cancelled")
	tab.Await("#members, #subscribe", "Go to the members' page", "Subscribe")

	tab.Visit(simURL)
	tab.Await("[data-subscription] small", "removed · 3 cycles")
	tab.Await("[data-kind=money] b", "Charged IDR 25,000.00", "Charged IDR 25,000.00", "Charged IDR 25,000.00")
}

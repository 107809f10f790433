// Package browser drives Chromium for the tests of web pages.
package browser

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// names are the browsers that are looked for on PATH. The Makefile has the same list.
var names = []string{"chromium", "chromium-browser", "google-chrome"}

// patience is generous, since it only matters to a test that fails.
const patience = 30 * time.Second

// Tab is a page in a browser of its own. Its methods fail the test on an error.
type Tab struct {
	t   *testing.T
	ctx context.Context
}

// Open starts a browser that can reach only 127.0.0.1. Without one it skips the
// test, or fails it if REQUIRE_BROWSER is 1.
func Open(t *testing.T) *Tab {
	t.Helper()
	allocator, release := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()),
		chromedp.ExecPath(find(t)), // the profile is a new temporary directory
		chromedp.Flag("headless", true),
		chromedp.Flag("disable-gpu", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.Flag("no-first-run", true),
		chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-sync", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.WindowSize(1280, 900),
		chromedp.StartTimeout(2*patience),
	)
	t.Cleanup(release)
	ctx, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(closeTab)
	require.NoError(t, chromedp.Do(ctx), "starting the browser")
	return &Tab{t, ctx}
}

func find(t *testing.T) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	missing := "none of " + strings.Join(names, ", ") + " is on PATH"
	if os.Getenv("REQUIRE_BROWSER") == "1" {
		t.Fatal(missing, "and REQUIRE_BROWSER is 1")
	}
	t.Skip(missing)
	return ""
}

// For returns the same tab for a subtest.
func (tab *Tab) For(t *testing.T) *Tab { return &Tab{t, tab.ctx} }

func run[T any](tab *Tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

// Visit loads a page.
func (tab *Tab) Visit(url string) {
	tab.t.Helper()
	_, err := run(tab, chromedp.Navigate(url))
	require.NoError(tab.t, err, "visiting %s", url)
}

// Click waits for an element, and clicks it with the mouse.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	_, err := run(tab, chromedp.Click(chromedp.CSS(selector)))
	require.NoError(tab.t, err, "clicking %s", selector)
}

// Follow clicks an element, and waits for the page that it leads to.
func (tab *Tab) Follow(selector string) {
	tab.t.Helper()
	_, err := run(tab, chromedp.WaitEvent(page.LoadEventFired, nil, chromedp.Click(chromedp.CSS(selector))))
	require.NoError(tab.t, err, "following %s", selector)
}

// Confirm clicks an element that asks a question, and answers it.
func (tab *Tab) Confirm(selector string, accept bool) {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	dialogs, answered := chromedp.Events(ctx, page.JavascriptDialogOpening), make(chan error, 1)
	go func() {
		defer close(answered)
		for _, err := range dialogs {
			if err == nil {
				_, err = chromedp.Call(ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{Accept: accept})
			}
			answered <- err
			return
		}
	}()
	tab.Click(selector)
	require.NoError(tab.t, <-answered, "answering the question of %s", selector)
	require.NoError(tab.t, ctx.Err(), "%s asked no question", selector)
}

// Type replaces the text of an input.
func (tab *Tab) Type(selector, text string) {
	tab.t.Helper()
	tab.Eval(fmt.Sprintf(`document.querySelector(%q).value = ""`, selector))
	_, err := run(tab, chromedp.SendKeys(chromedp.CSS(selector), text))
	require.NoError(tab.t, err, "typing into %s", selector)
}

// The widths of two screens, for [Tab.Resize].
const (
	Desktop = 1280
	Phone   = 360
)

// Resize sets the width of the screen, which holds for later pages too.
func (tab *Tab) Resize(width int64) {
	tab.t.Helper()
	_, err := run(tab, chromedp.EmulateViewport(width, 800))
	require.NoError(tab.t, err, "resizing to %d", width)
}

// Fits checks that nothing on the page reaches beyond the screen's sides. If
// SCREENSHOTS names a directory, it saves a picture of the page there under that name.
func (tab *Tab) Fits(name string) {
	tab.t.Helper()
	assert.Empty(tab.t, tab.Eval(`[...document.querySelectorAll("body *")]
		.filter(e => e.checkVisibility() && e.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
		.map(e => e.outerHTML.slice(0, 80))`), "too wide on %s", name)
	if dir := os.Getenv("SCREENSHOTS"); dir != "" {
		picture, err := run(tab, chromedp.FullScreenshot(100))
		require.NoError(tab.t, err)
		require.NoError(tab.t, os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o600)) //nolint:gosec // The path is the developer's.
	}
}

// Eval returns the value of a JavaScript expression, as text.
func (tab *Tab) Eval(expression string) string {
	tab.t.Helper()
	value, err := run(tab, chromedp.Evaluate[string]("String("+expression+")"))
	require.NoError(tab.t, err, "evaluating %s", expression)
	return value
}

// Await waits until the elements that match a selector have exactly these texts,
// with white space collapsed. With no texts it waits until nothing matches.
func (tab *Tab) Await(selector string, texts ...string) {
	tab.t.Helper()
	tab.await(chromedp.Steps(), selector, texts)
}

// AwaitReloading is Await for a page that does not update by itself.
func (tab *Tab) AwaitReloading(selector string, texts ...string) {
	tab.t.Helper()
	tab.await(chromedp.Reload(), selector, texts)
}

func (tab *Tab) await(between chromedp.Action[chromedp.Void], selector string, want []string) {
	tab.t.Helper()
	read := chromedp.Evaluate[[]string](fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.textContent.replace(/\s+/g, " ").trim())`, selector))
	want = append([]string{}, want...)
	require.EventuallyWithT(tab.t, func(c *assert.CollectT) {
		got, err := run(tab, read)
		if !assert.NoError(c, err) || !assert.Equal(c, want, got) {
			_, _ = run(tab, between) // the next reading shows a failure
		}
	}, patience, 50*time.Millisecond, "waiting for %s", selector)
}

//go:build !race

package panel_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"stoker/internal/testenv"
)

type page struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T) page {
	if testing.Short() {
		t.Skip("starts a browser")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Need(t, "chromium")), chromedp.WindowSize(1400, 1200),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return page{t, ctx}
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

// await waits for a condition in JavaScript, in which $ selects an element.
func (p page) await(condition string) {
	p.t.Helper()
	script := fmt.Sprintf(`(($) => Boolean(%s))(s => document.querySelector(s))`, condition)
	eventually(p.t, condition, func() bool {
		met, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool](script)) // an element may not be there yet
		return met
	})
}

func (p page) click(selector string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%q).matches(":enabled")`, selector))
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p page) enter(selector, text string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%q).matches(":enabled")`, selector))
	p.do(chromedp.SendKeys(chromedp.CSS(selector), text+"\r"))
}

// press clicks a button as soon as it is enabled, wherever the layout has moved it.
func (p page) press(selector string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`$(%[1]q).matches(":enabled") && ($(%[1]q).click(), true)`, selector))
}

// choose presses the button with this text within a part of the page, and confirms.
func (p page) choose(within, text string) {
	p.t.Helper()
	button := fmt.Sprintf(`[...document.querySelectorAll("%s button")].find(b => b.textContent === %q)`, within, text)
	p.await(`!$("#confirm").open && (` + button + `.click(), $("#confirm").open)`)
	p.click("#yes")
}

// check fails unless a script gives an empty list of complaints. $$ selects all elements.
func (p page) check(what, complaints string) {
	p.t.Helper()
	script := fmt.Sprintf(`(($, $$) => %s)(s => document.querySelector(s), s => [...document.querySelectorAll(s)])`, complaints)
	if found, err := chromedp.Run(p.ctx, chromedp.Evaluate[[]string](script)); err != nil || len(found) > 0 {
		p.t.Errorf("%s: %q, %v", what, found, err)
	}
}

// visit loads a panel afresh, and waits for its first state.
func (p page) visit(url string) {
	p.t.Helper()
	p.do(chromedp.Navigate("about:blank"), chromedp.Navigate(url))
	p.await(`$("#clock").textContent`)
}

// turnTo goes to one of the panel's pages, as its link does.
func (p page) turnTo(name string) {
	p.t.Helper()
	p.await(fmt.Sprintf(`($("#pages [href='#%s']").click(), $("#page-%[1]s").checkVisibility())`, name))
}

func (p page) unlock() {
	p.t.Helper()
	p.press("#lock")
	p.enter("#token", token)
	p.await(`$("#lock").textContent === "Lock"`)
}

func tokenFile(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(path, []byte(token), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

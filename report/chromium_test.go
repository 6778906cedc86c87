package report_test

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/fetch"
	cdplog "github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/hitcurve/hitcurve/report"
)

// lacking skips a test for want of a tool, except in CI, which must have them all.
func lacking(t *testing.T, what string) {
	t.Helper()
	if os.Getenv("HITCURVE_CI") != "" {
		t.Fatal(what)
	}
	t.Skip(what)
}

func library(t *testing.T) string {
	t.Helper()
	script, err := os.ReadFile(report.EChartsFile)
	if err != nil {
		lacking(t, "ECharts is not in "+report.EChartsFile+"; make fetches it")
	}
	return string(script)
}

// onlyDejaVu returns the environment of a machine that has no other font. DejaVu
// is what a bare Debian gets with Chromium, and is much wider than Arial.
func onlyDejaVu(t *testing.T) string {
	t.Helper()
	var files []string
	for _, pattern := range []string{"/usr/share/fonts/*/DejaVuSans.ttf", "/usr/share/fonts/*/*/DejaVuSans.ttf"} {
		found, _ := filepath.Glob(pattern) // The patterns are sound.
		files = append(files, found...)
	}
	if len(files) == 0 {
		lacking(t, "DejaVu Sans is not in /usr/share/fonts")
	}
	dir := t.TempDir()
	config := filepath.Join(dir, "fonts.conf")
	if err := errors.Join(
		os.Symlink(files[0], filepath.Join(dir, "DejaVuSans.ttf")),
		os.WriteFile(config, fmt.Appendf(nil, "<fontconfig><dir>%s</dir><cachedir>%[1]s/cache</cachedir></fontconfig>", dir), 0o666),
	); err != nil {
		t.Fatal(err)
	}
	return "FONTCONFIG_FILE=" + config
}

func startChromium(t *testing.T, environment ...string) context.Context {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, _ = exec.LookPath(name); path != "" {
			break
		}
	}
	if path == "" {
		lacking(t, "chromium is not on PATH")
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun, chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND")}
	for _, flag := range []string{"disable-quic", "disable-background-networking", "disable-component-update", "disable-sync", "disable-dev-shm-usage"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	options = append(options, chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Env(environment...))
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// A tab shows one page, with the network cut off.
type tab struct {
	*testing.T
	ctx context.Context

	mu       sync.Mutex
	requests []string
	problems []string
}

type tabOptions struct {
	width    int64
	noScript bool
	// served answers the request for ECharts in place of its host.
	served string
}

func open(browser context.Context, t *testing.T, page string, options tabOptions) *tab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(path, []byte(page), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := chromedp.NewContext(browser)
	t.Cleanup(cancel)
	tb := &tab{T: t, ctx: ctx}
	tb.check(chromedp.Listen(ctx, func(event any) { tb.hear(event, options.served) }))
	_, err := chromedp.Call(ctx, fetch.Enable, fetch.EnableParams{Patterns: []*fetch.RequestPattern{{URLPattern: "http*"}}})
	tb.check(err)
	_, err = chromedp.Call(ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: options.noScript})
	tb.check(err)
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	if options.width == 0 {
		options.width = 1280
	}
	tb.check(chromedp.Do(ctx, chromedp.EmulateViewport(options.width, 900), chromedp.Navigate(address.String())))
	return tb
}

// hear notes what the page asks for and complains of. No request leaves the browser.
func (tb *tab) hear(event any, served string) {
	tb.mu.Lock()
	defer tb.mu.Unlock()
	switch e := event.(type) {
	case *fetch.EventRequestPaused:
		tb.requests = append(tb.requests, e.Request.URL)
		go func() { // An answer fails only when the tab has closed.
			if served == "" {
				_, _ = chromedp.Call(tb.ctx, fetch.FailRequest, fetch.FailRequestParams{RequestID: e.RequestID, ErrorReason: network.ErrorReasonInternetDisconnected})
				return
			}
			_, _ = chromedp.Call(tb.ctx, fetch.FulfillRequest, fetch.FulfillRequestParams{
				RequestID: e.RequestID, ResponseCode: 200, Body: []byte(served),
				ResponseHeaders: []*fetch.HeaderEntry{{Name: "Access-Control-Allow-Origin", Value: "*"}, {Name: "Content-Type", Value: "text/javascript; charset=utf-8"}},
			})
		}()
	case *runtime.EventExceptionThrown:
		tb.problems = append(tb.problems, e.ExceptionDetails.Text+" "+e.ExceptionDetails.Exception.Description)
	case *runtime.EventConsoleAPICalled:
		tb.problems = append(tb.problems, "console."+string(e.Type))
	case *cdplog.EventEntryAdded:
		if e.Entry.Level == "error" {
			tb.problems = append(tb.problems, e.Entry.URL)
		}
	}
}

func (tb *tab) check(err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// quiet checks that the page asked for nothing, and complained of nothing, but these failed loads.
func (tb *tab) quiet(failed ...string) {
	tb.Helper()
	tb.want("document.readyState", "complete")
	tb.mu.Lock()
	defer tb.mu.Unlock()
	if !slices.Equal(tb.requests, failed) || !slices.Equal(tb.problems, failed) {
		tb.Errorf("requests %q and errors %q, want %q", tb.requests, tb.problems, failed)
	}
}

// text evaluates an expression, in which all(selector) lists elements.
func (tb *tab) text(expression string) string {
	tb.Helper()
	got, err := chromedp.Run(tb.ctx, chromedp.Evaluate[string](`{ const all = (selector) => [...document.querySelectorAll(selector)]; String(`+expression+`) }`))
	tb.check(err)
	return got
}

// want waits for an expression to have a value.
func (tb *tab) want(expression, want string) {
	tb.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(50 * time.Millisecond) {
		got := tb.text(expression)
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			tb.Fatalf("%s is %q, want %q", expression, got, want)
		}
	}
}

func (tb *tab) click(selector string) {
	tb.Helper()
	tb.check(chromedp.Do(tb.ctx, chromedp.Click(chromedp.CSS(selector))))
}

// point moves the mouse to a place on an element, given in shares of its size.
func (tb *tab) point(element string, x, y float64) {
	tb.Helper()
	box, err := chromedp.Run(tb.ctx, chromedp.Evaluate[[4]float64](`{
		const element = `+element+`;
		element.scrollIntoView({ block: "center" });
		const box = element.getBoundingClientRect();
		[box.x, box.y, box.width, box.height]
	}`))
	tb.check(err)
	tb.check(chromedp.Do(tb.ctx, chromedp.MouseEvent("mouseMoved", box[0]+x*box[2], box[1]+y*box[3])))
}

package report_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/report"
)

const (
	unfold = `all("details").forEach((fold) => { fold.open = true })`
	// undrawn counts the charts in view on which ECharts has put no ink.
	undrawn = `all(".chart").filter((chart) => !chart.closest("details:not([open])")).filter((chart) => {
		const canvas = chart.querySelector("canvas");
		return !canvas || !new Uint32Array(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer).some(Boolean);
	}).length`
	linesInView = `all("#answer .series").filter((series) => series.checkVisibility({ visibilityProperty: true }) && series.getBoundingClientRect().height > 50).length`
	firstRow    = `[...all("#table tbody tr")[0].cells].slice(0, 3).map((cell) => cell.textContent)`
)

func crowd() *results.Set { return made.Set(made.Crowd(1)...) }

func TestInChromium(t *testing.T) {
	browser := startChromium(t)
	for _, test := range []struct {
		name string
		run  func(context.Context, *testing.T)
	}{
		{"with ECharts", withECharts},
		{"without ECharts", withoutECharts},
		{"with the linked ECharts", withLinkedECharts},
		{"without JavaScript", withoutJavaScript},
		{"text stays text", textStaysText},
		{"every kind of chart is drawn", everyKindIsDrawn},
		{"labels fit", labelsFit},
		{"a long table", longTable},
		{"the script prints figures as Go does", figuresAgree},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(browser, t) })
	}
}

func (tb *tab) sorts() {
	tb.Helper()
	tb.want(firstRow, "fifo,1 MiB,0.0%")
	tb.click(`th[data-field="hit_rate"]`)
	tb.click(`th[data-field="hit_rate"]`)
	tb.want(firstRow, "bound (offline),2 GiB,71.1%")
	// Bound has no latency, so it comes last and not as zero.
	tb.click(`th[data-field="latency_mean_ms"]`)
	tb.want(firstRow, "belady (offline),2 GiB,70.0%")
	tb.want(`all("#table tbody tr").at(-1).cells[4].textContent`, units.Missing)
}

func withECharts(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, crowd(), library(t)), tabOptions{})
	tb.want(undrawn, "0")
	tb.want(linesInView, "0")

	const chart, tip = `document.querySelector("#answer .plot")`, `all(".tip").filter((tip) => tip.checkVisibility({ visibilityProperty: true })).map((tip) => tip.textContent)`
	tb.point(chart, 0.01, 0.5)
	tb.want(tip, "1 MiBbound (offline)27.1%policy-2224.9%policy-2123.7%policy-2022.6%lru1.1%fifo0.0%")
	tb.click(`#answer .legend [data-key="lru"]`)
	tb.click(`#answer .legend .more`)
	tb.click(`#answer .legend [data-key="policy-5"]`)
	tb.point(chart, 0.99, 0.5)
	tb.want(tip, "2 GiBbound (offline)71.1%policy-2268.9%policy-2167.7%policy-2066.6%policy-549.7%fifo44.0%")
	tb.point(`document.querySelector(".heat").closest(".plot")`, 0.01, 0.01)
	tb.want(tip+`.at(-1)`, "policy-22 at 1 MiB+23.7 points")
	tb.sorts()

	const colour = `echarts.getInstanceByDom(all(".live")[0]).getOption().series[0].color`
	tb.want(colour, "#7b68ee")
	tb.emulate(emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}}})
	tb.want(colour, "#c0b5ff")
	tb.emulate(emulation.SetEmulatedMediaParams{Media: "print"})
	tb.want(linesInView, "6")
	tb.quiet()
}

func (tb *tab) emulate(media emulation.SetEmulatedMediaParams) {
	tb.Helper()
	_, err := chromedp.Call(tb.ctx, emulation.SetEmulatedMedia, media)
	tb.check(err)
}

func withoutECharts(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, crowd(), ""), tabOptions{})
	tb.want(linesInView, "6")
	tb.click(`#answer .legend [data-key="lru"]`)
	tb.want(linesInView, "5")
	tb.sorts()
	tb.quiet(report.EChartsURL)
}

func withLinkedECharts(browser context.Context, t *testing.T) {
	page := render(t, crowd(), "")
	open(browser, t, page, tabOptions{served: library(t)}).want(undrawn, "0")
	tampered := open(browser, t, page, tabOptions{served: library(t) + ";"})
	tampered.want("document.readyState + typeof echarts", "completeundefined")
	tampered.want(linesInView, "6")
}

func withoutJavaScript(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, crowd(), library(t)), tabOptions{noScript: true})
	tb.want("typeof format", "undefined")
	tb.want(linesInView, "6")
	tb.want(firstRow, "fifo,1 MiB,0.0%")
	tb.quiet()
}

func textStaysText(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, hostileSet(), library(t)), tabOptions{})
	tb.text(unfold)
	tb.want(undrawn, "0")
	tb.point(`document.querySelector(".plot")`, 0.01, 0.5)
	tb.want(`all(".tip span")[0]?.textContent`, hostile)
	tb.click(`th[data-field="policy"]`)
	for _, selector := range []string{"h1", "#reproduce code", "#table td", "#table td + td", ".legend button"} {
		tb.want(fmt.Sprintf(`all(%q)[0].textContent`, selector), hostile)
	}
	tb.want(`all("td").some((cell) => cell.closest("figure")?.textContent.startsWith("Most requested") && cell.textContent === all("h1")[0].textContent)`, "true")
	tb.want(`[typeof escaped, all("img").length]`, "undefined,0")
	tb.quiet()
}

func everyKindIsDrawn(browser context.Context, t *testing.T) {
	sets := oddSets()
	for _, set := range []*results.Set{study(t, "stability"), sets["one size"], sets["measured"], sets["no hits"], sets["current"]} {
		tb := open(browser, t, render(t, set, library(t)), tabOptions{})
		tb.text(unfold)
		tb.want(undrawn, "0")
		tb.quiet()
	}
}

func longTable(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, made.Set(made.Crowd(14)...), ""), tabOptions{})
	const count = `all("#count")[0].textContent`
	tb.want(count, "The first 300 of 4,200 rows")
	tb.click("#more")
	tb.want(count, "The first 900 of 4,200 rows")
	tb.check(chromedp.Do(tb.ctx, chromedp.SendKeys(chromedp.CSS("#filter"), "trace-13 lru")))
	tb.want(count, "12 rows")
	tb.want(firstRow, "trace-13,lru,1 MiB")
	saved, err := chromedp.Run(tb.ctx, chromedp.Evaluate[string](`fetch(document.getElementById("download").href).then((file) => file.text())`, chromedp.EvalAwaitPromise))
	if lines := strings.Count(saved, "\n"); err != nil || lines != 4201 {
		t.Errorf("the download has %d lines: %v", lines, err)
	}
}

func figuresAgree(browser context.Context, t *testing.T) {
	tb := open(browser, t, render(t, oddSets()["one cell"], ""), tabOptions{})
	random := rand.New(rand.NewPCG(7, 8))
	values := []float64{0, 1, -0.5, 0.99996, 0.00002, 1023.6, 999.6, math.NaN()}
	for range 200 {
		values = append(values, math.Pow(10, 18*random.Float64()-6))
	}
	for _, unit := range []units.Unit{units.AsPlain, units.AsRate, units.AsPoints, units.AsMillis, units.AsBytes, units.AsObjects, units.AsFactor} {
		got := strings.Split(tb.text(fmt.Sprintf(`%s.map((value) => format(%q, value)).join("|")`, strings.ReplaceAll(fmt.Sprint(values), " ", ","), unit)), "|")
		for i, value := range values {
			if want := unit.Format(value); got[i] != want {
				t.Errorf("%v in %s: the script prints %s, and Go %s", value, unit, got[i], want)
			}
		}
	}
}

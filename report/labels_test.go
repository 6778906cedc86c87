package report_test

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/report"
)

const (
	// misfits takes a frame and [text, box] pairs, and lists the labels that overlap another or leave the frame.
	misfits = `((frame, labels) => {
		const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
		labels = labels.filter(([, box]) => box.right > box.left);
		if (labels.length === 0) return ["a chart has no labels"];
		return labels.filter(([, box]) => box.left < frame.left - 1 || box.right > frame.right + 1 || labels.some(([, other]) => meet(box, other))).map(([text]) => text);
	})`
	misfitsInSVG = `all(".plot, body > svg[width]").flatMap((plot) => ` + misfits + `(
		(plot.matches(".plot") ? plot.parentElement : plot).getBoundingClientRect(),
		[...plot.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()])))`
	misfitsInECharts = `all(".live").flatMap((live) => ` + misfits + `({ left: 0, right: live.clientWidth },
		echarts.getInstanceByDom(live).getZr().storage.getDisplayList(true).filter((shape) => shape.type === "tspan").map((label) => {
			const box = label.getBoundingRect().clone();
			box.applyTransform(label.getComputedTransform());
			return [label.style.text, { left: box.x, right: box.x + box.width, top: box.y, bottom: box.y + box.height }];
		})))`
)

func TestLabelsFitWithOnlyDejaVu(t *testing.T) {
	browser := startChromium(t, onlyDejaVu(t))
	// Ten digits take 556 pixels in Arial, and some 640 in DejaVu.
	open(browser, t, "", tabOptions{}).want(`(() => {
		const pen = document.createElement("canvas").getContext("2d");
		pen.font = "100px 'Liberation Sans', Arial, sans-serif";
		return pen.measureText("0123456789").width > 620;
	})()`, "true")
	labelsFit(browser, t)
}

func labelsFit(browser context.Context, t *testing.T) {
	fit := func(tb *tab, where, misfits string) {
		t.Helper()
		if labels := tb.text(misfits); labels != "" {
			t.Errorf("%s these labels do not fit: %s", where, labels)
		}
	}
	tour, grid := study(t, "tour"), made.Set(made.Grid()...)
	for _, set := range []*results.Set{tour, grid} {
		tb := open(browser, t, render(t, set, ""), tabOptions{width: 360})
		tb.text(unfold)
		for where, width := range map[string]int64{"on a phone": 360, "on a tablet": 900} {
			tb.check(chromedp.Do(tb.ctx, chromedp.EmulateViewport(width, 900)))
			tb.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
			fit(tb, where, misfitsInSVG)
		}
	}
	one := made.Set(tour.Workloads[0])
	fit(open(browser, t, figuresOnOnePage(t, one), tabOptions{}), "in the figures", misfitsInSVG)
	t.Run("with ECharts", func(t *testing.T) {
		tb := open(browser, t, render(t, one, library(t)), tabOptions{width: 900})
		tb.text(unfold)
		tb.want(undrawn, "0")
		fit(tb, "with ECharts", misfitsInECharts)
	})
}

func figuresOnOnePage(t *testing.T, set *results.Set) string {
	t.Helper()
	dir := t.TempDir()
	if err := report.WriteFigures(dir, results.Seal[replay.Results](set)); err != nil {
		t.Fatal(err)
	}
	files, _ := filepath.Glob(filepath.Join(dir, "*.svg")) // The pattern is sound.
	page := `<!DOCTYPE html><meta charset="utf-8">`
	for _, file := range files {
		svg, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		page += string(svg)
	}
	if !strings.Contains(page, "<text") {
		t.Fatal("the figures have no labels")
	}
	return page
}

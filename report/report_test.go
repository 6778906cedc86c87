package report_test

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"html"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/findings/analysis"
	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/replay"
	"github.com/hitcurve/hitcurve/report"
)

// content returns the part of a page that depends on the results.
func content(page string) string {
	return page[strings.Index(page, "<header>"):strings.Index(page, "</main>")]
}

func holds(t *testing.T, page string, phrases ...string) {
	t.Helper()
	text := html.UnescapeString(strings.NewReplacer("<span class=w>", "", "</span>", "").Replace(content(page)))
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
}

var broken = regexp.MustCompile(`(NaN|Inf\b|%!|ZgotmplZ|null\b).{0,60}`)

func TestOddResultsGiveSoundPages(t *testing.T) {
	for name, set := range oddSets() {
		t.Run(name, func(t *testing.T) {
			page := render(t, set, "")
			if found := broken.FindString(content(page)); found != "" {
				t.Errorf("a figure is broken: %s", found)
			}
			if page != render(t, set, "") {
				t.Error("the same results gave another page")
			}
			var summary strings.Builder
			if err := analysis.WriteSummary(&summary, set); err != nil {
				t.Fatal(err)
			}
			headline := analysis.Of(set).Answer()[0].Text
			if holds(t, page, headline); !strings.Contains(summary.String(), headline) {
				t.Errorf("the summary lacks %q", headline)
			}
		})
	}
}

func TestSavedResultsGiveTheSamePage(t *testing.T) {
	set := made.Set(made.Crowd(1)...)
	for i, cell := range set.Workloads[0].Cells {
		cell.Runs[0].Mean *= 1 + 1/float64(7+i)
	}
	fresh := render(t, set, "")
	for _, cell := range set.Workloads[0].Cells {
		cell.Runs[0].Mean, _ = strconv.ParseFloat(strconv.FormatFloat(cell.Runs[0].Mean, 'g', 10, 64), 64)
	}
	if render(t, set, "") != fresh {
		t.Error("digits that a results folder does not store changed the page")
	}
}

func TestPagesHaveTheirParts(t *testing.T) {
	sets := oddSets()
	sets["stability"], sets["many"] = study(t, "stability"), made.Set(made.Crowd(8)...)
	for name, phrases := range map[string][]string{
		"stability": {
			"<h3>Hit rate</h3>", "<h3>Byte hit rate</h3>", "<h3>Mean latency</h3>", "<h3>p99 latency</h3>", "no cache", `class="band"`, "Gain over lru", "Latency distribution",
			"Running hit rate", "Recent mean latency", "<h3>Sensitivity</h3>", "Object sizes", "Popularity", "Paired differences", "--miss-time", "hitcurve run stability",
		},
		"many":            {"<h3>Misses avoided against fifo</h3>", "bound (offline)"},
		"parameters":      {"Hit rate against s3fifo:small", "What matters for hit rate"},
		"a grid":          {"Hit rate against skew", "Mean latency against order", "Hit rate against cache size"},
		"measured":        {"lru, modelled", "+10.0%", "--hit-time 1ms"},
		"a measured grid": {"Measured mean latency runs from", "p99 latency against skew"},
		"unit sizes":      {"Hit rate (approximate)", "Cache size in objects"},
		"bound and queue": {"<h3>Delayed hits</h3>", "queues for one origin link"},
	} {
		t.Run(name, func(t *testing.T) { holds(t, render(t, sets[name], ""), phrases...) })
	}
}

func TestAbsentFiguresAreNotDrawn(t *testing.T) {
	if page := render(t, oddSets()["no percentiles"], ""); strings.Contains(page, "<h3>p95") {
		t.Error("percentiles that were not computed have a chart")
	}
	page := render(t, made.Set(made.Workload("trace", made.Is("lru", .2, .4), made.Is("bound", .6, .7))), "")
	_, latency, _ := strings.Cut(page, "<h3>Mean latency</h3>")
	if latency, _, _ = strings.Cut(latency, "</figure>"); !strings.Contains(latency, "lru") || strings.Contains(latency, "bound") {
		t.Errorf("the latency chart should have lru and no bound: %s", latency)
	}
}

// looksIn returns the class of each policy's lines, which gives their colour and dash.
func looksIn(t *testing.T, set *results.Set) map[string]string {
	t.Helper()
	looks := map[string]string{}
	for _, found := range regexp.MustCompile(`class="series (c\d+ d\d)[^"]*" data-key="([^"]*)"`).FindAllStringSubmatch(render(t, set, ""), -1) {
		look, policy := found[1], found[2]
		if looks[policy] != "" && looks[policy] != look {
			t.Fatalf("%s is both %s and %s", policy, look, looks[policy])
		}
		looks[policy] = look
	}
	return looks
}

func TestAPolicyHasOneLookAndNoOtherHasIt(t *testing.T) {
	looks := looksIn(t, made.Set(made.Crowd(3)...))
	if distinct := slices.Compact(slices.Sorted(maps.Values(looks))); len(looks) != 26 || len(distinct) != 26 {
		t.Errorf("%d looks for %d lines, want 25 policies and no cache", len(distinct), len(looks))
	}
}

func TestAPolicyHasTheSameColourInEveryReport(t *testing.T) {
	colours := map[string]string{}
	for _, policies := range [][]string{{"gdsf", "lirs", "lru", "mine"}, {"mine", "arc", "lru:admit-after=2"}, {"lru:admit-after=2", "2q", "arc", "lirs", "gdsf"}} {
		var curves []made.Policy
		for i, policy := range policies {
			curves = append(curves, made.Is(policy, .1*float64(i), .5))
		}
		looks := looksIn(t, made.Set(made.Workload("trace", curves...)))
		for _, policy := range policies {
			colour, _, _ := strings.Cut(looks[policy], " ")
			if colours[policy] = cmp.Or(colours[policy], colour); colour == "" || colour != colours[policy] {
				t.Errorf("%s is %q among %v, and was %s", policy, colour, policies, colours[policy])
			}
		}
	}
}

func TestChosenCharts(t *testing.T) {
	set := results.Seal[replay.Results](oddSets()["one size"])
	for names, want := range map[string]string{
		"hit-rate":                     "trace-hit-rate-at-1-mib.svg",
		"p9*,trace-latency-dis*":       "trace-latency-distribution-at-1-mib.svg trace-p95-latency-at-1-mib.svg trace-p99-latency-at-1-mib.svg",
		"trace-byte-hit-rate-at-1-mib": "trace-byte-hit-rate-at-1-mib.svg",
	} {
		dir := t.TempDir()
		err := report.WriteCharts(dir, set, strings.Split(names, ",")...)
		if files, _ := fs.Glob(os.DirFS(dir), "*.svg"); err != nil || strings.Join(files, " ") != want {
			t.Errorf("%s gave %v and %v, want %s", names, files, err, want)
		}
	}
	dir := t.TempDir()
	err := report.WriteCharts(dir, set, "hit-rate", "hitrate")
	if files, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "byte-hit-rate, ") || len(files) > 0 {
		t.Errorf("an unknown name gave %d files and the error %v", len(files), err)
	}
}

func TestRandomResultsGiveSoundPages(t *testing.T) {
	for seed := range uint64(40) {
		set := made.Random(seed)
		page := render(t, set, "")
		if found := broken.FindString(content(page)); found != "" {
			t.Fatalf("seed %d: a figure is broken: %s", seed, found)
		}
		for _, f := range analysis.Of(set).Answer() {
			if f.Place == finding.Card {
				holds(t, page, f.Paragraphs...)
			} else {
				holds(t, page, strings.TrimPrefix(f.Text, f.Topic))
			}
		}
	}
}

func download(t *testing.T, page string) [][]string {
	t.Helper()
	_, link, _ := strings.Cut(page, `href="data:text/csv;charset=utf-8,`)
	link, _, _ = strings.Cut(link, `"`)
	text, err := url.PathUnescape(link)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestDownload(t *testing.T) {
	w := made.Workload(hostile)
	w.Cells = []*results.Cell{made.Cell("lru", 1024, .4, .6), made.Cell("bound", 1024, .9)}
	rows := download(t, render(t, made.Set(w), ""))
	for _, c := range []struct {
		row          int
		column, want string
	}{
		{1, "workload", "'" + hostile}, {1, "runs", "2"}, {1, "hit_rate", "0.5"}, {1, "hit_rate_margin", "1.27062"}, {1, "latency_mean_ms", "51"},
		{2, "hit_rate_margin", ""}, {2, "latency_mean_ms", ""}, {2, "origin_bytes", ""}, {2, "offline", "true"},
	} {
		if got := rows[c.row][slices.Index(rows[0], c.column)]; got != c.want {
			t.Errorf("row %d, %s: got %q, want %q", c.row, c.column, got, c.want)
		}
	}
}

// standIn is as long as ECharts, so that sizes are checked in every build.
var standIn = strings.Repeat(" ", 1_034_102)

func TestTheProxyStudyIsUnder3MB(t *testing.T) {
	if testing.Short() {
		t.Skip("replays 210,000 runs")
	}
	page := render(t, study(t, "proxy"), standIn)
	holds(t, page, "210,000 runs", "tie on hit rate")
	if len(page) >= 3e6 {
		t.Errorf("the page has %d bytes", len(page))
	}
}

func TestAHundredTracesStaySmall(t *testing.T) {
	page := render(t, made.Set(made.Crowd(100)...), standIn)
	if rows := len(download(t, page)); rows != 1+100*25*12 || len(page) > 7e6 {
		t.Errorf("the page has %d bytes, and its download %d rows", len(page), rows)
	}
}

func TestFigures(t *testing.T) {
	sets := oddSets()
	for name, want := range map[string]string{"missing cells": "trace-hit-rate", "one size": "trace-mean-latency-at-1-mib", "a grid": "grid-what-matters-for-hit-rate", "hostile": ""} {
		t.Run(name, func(t *testing.T) {
			if name == "a grid" {
				sets[name].Workloads = sets[name].Workloads[:2]
			}
			dir := filepath.Join(t.TempDir(), "figures")
			if err := report.WriteFigures(dir, results.Seal[replay.Results](sets[name])); err != nil {
				t.Fatal(err)
			}
			files, _ := os.ReadDir(dir)
			if charts := strings.Count(render(t, sets[name], ""), `<svg class="plot"`); len(files) != 2*charts {
				t.Errorf("%d files for %d charts", len(files), charts)
			}
			if _, err := os.Stat(filepath.Join(dir, want+".pdf")); want != "" && err != nil {
				t.Error(err)
			}
			for _, file := range files {
				checkFigure(t, filepath.Join(dir, file.Name()))
			}
		})
	}
}

func checkFigure(t *testing.T, path string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if filepath.Ext(path) == ".pdf" {
		if !bytes.HasPrefix(data, []byte("%PDF")) || !bytes.Contains(data, []byte("/FontFile2")) {
			t.Errorf("%s is not a PDF with its font embedded", path)
		}
		return
	}
	for decoder := xml.NewDecoder(bytes.NewReader(data)); err == nil; {
		_, err = decoder.Token()
	}
	if !errors.Is(err, io.EOF) || bytes.Contains(data, []byte("NaN")) || !bytes.Contains(data, []byte("<text")) {
		t.Errorf("%s is not a sound SVG: %v", path, err)
	}
}

func TestNoResultsIsAnError(t *testing.T) {
	if report.Write(io.Discard, nil) == nil || report.WriteFigures(t.TempDir(), &replay.Results{}) == nil {
		t.Error("no results gave no error")
	}
}

func BenchmarkWrite(b *testing.B) {
	for name, set := range map[string]*results.Set{"proxy": study(b, "proxy"), "100 traces": made.Set(made.Crowd(100)...)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := report.Write(io.Discard, results.Seal[replay.Results](set)); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

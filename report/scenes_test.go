package report_test

import (
	"math"
	"strings"
	"testing"

	"github.com/hitcurve/hitcurve/internal/cli"
	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/report"
)

// hostile is text that tries every way out of a page, a script and a spreadsheet.
const hostile = `=1+1</script><img src=x onerror="window.escaped=1">__f__window.escaped=2__f__ '"&amp;<!--`

// study runs a built-in study.
func study(t testing.TB, name string) *results.Set {
	t.Helper()
	dir := t.TempDir()
	var out strings.Builder
	if status := cli.Run(t.Context(), []string{"run", name, "-o", dir}, nil, &out, &out); status != 0 {
		t.Fatalf("run %s: %s", name, &out)
	}
	set, err := results.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func render(t *testing.T, set *results.Set, echarts string) string {
	t.Helper()
	var page strings.Builder
	if err := report.WriteWith(&page, set, echarts); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func hostileSet() *results.Set {
	grid := made.Grid()
	for _, w := range grid {
		w.Group, w.Params[1].Name = hostile, hostile
		w.Params[1].Label += hostile
	}
	w := made.Workload(hostile, made.Is("lru", .2, .4), made.Is(hostile, .3, .5))
	w.Warnings, w.Profile.Notes = []string{hostile}, []string{hostile}
	w.Profile.Shape = &results.Shape{TopKeys: []results.TopKey{{Key: hostile, Requests: 5, Size: 5}}}
	set := made.Set(append([]*results.Workload{w}, grid[:2]...)...)
	set.Title, set.Description, set.Commands = hostile, hostile, []string{hostile}
	return set
}

// oddSets are results at the edges of what a report must make sense of.
func oddSets() map[string]*results.Set {
	is, gap := made.Is, math.NaN()
	one := func(change func(*results.Workload), policies ...made.Policy) *results.Set {
		w := made.Workload("trace", policies...)
		if change != nil {
			change(w)
		}
		return made.Set(w)
	}
	eachRun := func(change func(*results.Run)) func(*results.Workload) {
		return func(w *results.Workload) {
			for _, cell := range append(w.Cells, w.NoCache) {
				change(&cell.Runs[0])
				cell.SetPool(results.Curve{}, nil)
			}
		}
	}
	usual := []made.Policy{is("lru", .2, .4), is("arc", .3, .5), is("bound", .6, .7)}
	offlineGrid, measuredGrid := made.Grid(), made.Grid()
	for i, w := range offlineGrid {
		w.Cells = []*results.Cell{made.Cell("belady", 1024, .5)}
		measuredGrid[i].Measured, measuredGrid[i].NoCache = true, nil
	}
	onlyOffline := made.Crowd(8)
	for _, w := range onlyOffline {
		w.Cells = w.Cells[23*12:]
	}
	return map[string]*results.Set{
		"one cell":        one(nil, is("lru", .5)),
		"one size":        one(nil, is("sieve", .5), is("arc", .6), is("bound", .9)),
		"no hits":         one(nil, is("lru", 0, 0), is("fifo", 0, 0)),
		"all hits":        one(nil, is("lru", 1, 1), is("fifo", 1, 1)),
		"only offline":    one(nil, is("belady", .5, .6), is("bound", .7, .8)),
		"only bound":      one(nil, is("bound", .7)),
		"missing cells":   one(nil, is("lru", .2, gap, .5), is("arc", gap, .5, gap)),
		"parameters":      one(nil, is("s3fifo:small=0.1", .2, .4), is("s3fifo:small=0.2", .3, .5)),
		"current":         one(func(w *results.Workload) { w.Current = &results.Cache{Policy: "lru", Capacity: 1 << 20} }, usual...),
		"no cells":        one(nil),
		"only size 0":     one(func(w *results.Workload) { w.Cells = []*results.Cell{made.Cell("lru", 0, 0), made.Cell("fifo", 0, 0)} }),
		"no bytes":        one(eachRun(func(r *results.Run) { r.Bytes, r.HitBytes, r.OriginBytes = 0, 0, 0 }), usual...),
		"no latency":      one(eachRun(func(r *results.Run) { r.Mean, r.P50, r.P95, r.P99, r.Saving = 0, 0, 0, 0, gap }), usual...),
		"no percentiles":  one(eachRun(func(r *results.Run) { r.P50, r.P95, r.P99 = gap, gap, gap }), usual...),
		"unit sizes":      one(func(w *results.Workload) { w.Profile.UnitSize, w.Sample, w.Profile.Shape = true, .01, &results.Shape{} }, usual...),
		"bound and queue": one(func(w *results.Workload) { w.Latency.Model, w.Cells[4].Runs[0] = results.QueueModel, results.NewRun(0) }, usual...),
		"measured": one(func(w *results.Workload) {
			w.Measured, w.NoCache, w.Fit = true, nil, &results.Fit{Flags: "--hit-time 1ms"}
			w.Cells[0].Modelled = &results.Modelled{HitRate: .2, Mean: 88.44}
		}, usual[:2]...),
		"a grid":          made.Set(made.Grid()...),
		"an offline grid": made.Set(offlineGrid...),
		"a measured grid": made.Set(measuredGrid...),
		"many, offline":   made.Set(onlyOffline...),
		"hostile":         hostileSet(),
	}
}

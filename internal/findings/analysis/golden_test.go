package analysis

import (
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/results"
)

var update = flag.Bool("update", false, "rewrite the golden files; read the difference before committing it")

func summary(t *testing.T, set *results.Set) string {
	t.Helper()
	var out strings.Builder
	if err := WriteSummary(&out, set); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// A scene is results that call for some wording.
type scene struct {
	name string
	set  *results.Set
}

// golden compares the scenes' summaries with a file in testdata.
func golden(t *testing.T, name string, scenes ...scene) {
	t.Helper()
	var text strings.Builder
	for _, s := range scenes {
		// The explanations are the registry's words.
		shown := summary(t, s.set)
		for _, f := range Of(s.set).Answer().In(finding.Glossary) {
			shown = strings.Replace(shown, "  "+f.Text+"\n", "", 1)
		}
		fmt.Fprintf(&text, "=== %s\n%s\n\n", s.name, strings.TrimSpace(shown))
	}
	path := filepath.Join("testdata", name+".golden")
	if *update {
		if err := os.WriteFile(path, []byte(text.String()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	want := strings.Split(strings.ReplaceAll(string(stored), "\r\n", "\n"), "\n")
	for i, line := range append(strings.Split(text.String(), "\n"), "the end") {
		if wanted := append(want, "the end")[min(i, len(want))]; line != wanted {
			t.Fatalf("%s:%d:\n got %s\nwant %s\nIf that is right, run go test with -update.", path, i+1, line, wanted)
		}
	}
}

// documentedKinds reads the first column of the tables in the manual.
func documentedKinds(t *testing.T) (kinds []finding.Kind) {
	t.Helper()
	page, err := os.ReadFile("../../../docs/findings.md")
	if err != nil {
		t.Fatal(err)
	}
	_, tables, _ := strings.Cut(string(page), "## Kinds of finding")
	for _, column := range regexp.MustCompile("(?m)^\\| `[^|]*").FindAllString(tables, -1) {
		for _, kind := range regexp.MustCompile("[a-z-]+").FindAllString(column, -1) {
			kinds = append(kinds, finding.Kind(kind))
		}
	}
	return kinds
}

var is, gap = made.Is, math.NaN()

// changed is a scene of one workload.
func changed(name string, change func(*results.Workload), policies ...made.Policy) scene {
	w := made.Workload("trace", policies...)
	w.Profile.Footprint = 100 << 20
	change(w)
	return scene{name, made.Set(w)}
}

func plain(name string, policies ...made.Policy) scene {
	return changed(name, func(*results.Workload) {}, policies...)
}

func repeated(name string, cells ...*results.Cell) scene {
	return changed(name, func(w *results.Workload) {
		w.SameTrace, w.Digests, w.Cells = false, []string{results.GeneratedDigest}, cells
	})
}

// lighten makes a policy's hits small ones, so that it loses in bytes and in latency.
func lighten(policy string) func(*results.Workload) {
	return func(w *results.Workload) {
		for _, cell := range w.Cells {
			if run := &cell.Runs[0]; cell.Policy == policy {
				run.HitBytes /= 2
				run.OriginBytes, run.Mean = run.Bytes-run.HitBytes, run.Mean+25
			}
		}
	}
}

func TestOneTrace(t *testing.T) {
	golden(t, "one-trace",
		plain("a clear winner", is("lru", .2, .3, .4, .7, .8), is("arc", .3, .45, .6, .8, .81), is("bound", .5, .6, .7, .85, .9)),
		changed("a winner with a cost", lighten("gdsf"), is("lru", .3, .4, .5), is("gdsf", .45, .5, .55)),
		plain("lru is not charged for memory it does not use", is("lru", .1, .4, .4, .4), is("arc", .4, .5, .6, .9)),
		plain("a dip in lru does not set the gain", is("lru", .3, .4, .1, .6, .7), is("arc", .35, .45, .55, .65, .75)),
		plain("the lead changes", is("lru", .1, .2, .61, .9), is("lfu", .3, .4, .6, .9)),
		plain("best at no one size", is("lru", .2, .6), is("arc", .39, .59), is("lfu", .4, .4)),
		plain("a negligible lead is a tie", is("lru", .360, .5), is("fifo", .362, .5)),
		plain("a few hits beat none", is("s3fifo", 0), is("fifo", 0), is("largest", .004)),
		plain("a tie at the top", is("lru", .5, .6), is("clock", .5, .6), is("fifo", .4, .5)),
		plain("offline policies never win", is("belady", .9), is("fifo", .4), is("sieve", .5)),
		plain("belady is no ceiling", is("belady", .4), is("gdsf", .5)),
		plain("only offline", is("belady", .9), is("bound", .95)),
		plain("one policy", is("lru", .25, .9996)),
		plain("no hits", is("lru", 0, 0), is("fifo", 0, 0), is("bound", 0, 0)),
		plain("sizes that differ", is("lru", .2, gap), is("fifo", gap, .5)),
		plain("a missing size", is("lru", .3, .7), is("gdsf", .6)),
		changed("everything fits", func(w *results.Workload) { w.Profile.Footprint, w.Profile.SpanSeconds = 500_000, 34 }, is("lru", .7), is("arc", .7)),
		changed("sizes close together", func(w *results.Workload) {
			w.Cells = []*results.Cell{made.Cell("lru", 1e6, .3), made.Cell("lru", 1005e3, .3001), made.Cell("arc", 1e6, .5), made.Cell("arc", 1005e3, .501)}
		}),
		changed("the queue model", func(w *results.Workload) {
			w.Latency.Model, w.Cells[1].Runs[0].Mean, w.Cells[1].Runs[0].Utilisation = results.QueueModel, 900, 1.2
		}, is("lru", .5), is("gdsf", .6)),
		changed("a sample without sizes", func(w *results.Workload) { w.Profile.UnitSize, w.Sample, w.LeastTrusted = true, .01, 2<<20 }, is("lru", .5, .6)),
		changed("a lead from one randomised run", func(w *results.Workload) { w.Cells[0].Randomised, w.Profile.Skipped = true, 1234 }, is("random", .6), is("lru", .5)),
		changed("a name cannot command the terminal", func(w *results.Workload) { w.Name = "a\x1b[2Jb\nc" }, is("lru", .5)),
		changed("measured", func(w *results.Workload) {
			w.Measured, w.NoCache, w.Fit = true, nil, &results.Fit{Flags: "--latency simple --hit-time 2ms"}
			w.Cells[0].Modelled, w.Cells[0].Runs[0].Saving = &results.Modelled{HitRate: .5, Mean: 56.1, P95: 90}, gap
		}, is("lru", .5)),
	)
}

func TestTies(t *testing.T) {
	cell := func(policy string, hitRates ...float64) *results.Cell { return made.Cell(policy, 1<<20, hitRates...) }
	lru, steady, slightly := cell("lru", .20, .50, .80, .35), cell("lru", .5, .5, .5, .5), cell("arc", .52, .54, .53, .55)
	exact := repeated("an exact policy against a randomised one", cell("lru", .5), cell("random", .40, .55, .49))
	folder := repeated("a folder of unrelated traces", lru)
	exact.set.Workloads[0].SameTrace, folder.set.Workloads[0].Digests = true, nil
	golden(t, "ties",
		repeated("a steady difference wins", lru, cell("arc", .22, .521, .819, .37)),
		repeated("an unsteady one ties", lru, cell("arc", .30, .45, .90, .30)),
		repeated("enough for one comparison", steady, slightly),
		repeated("but not for ten", steady, slightly, cell("a", .1, .1, .1, .1), cell("b", .1, .1, .1, .1), cell("c", .1, .1, .1, .1)),
		repeated("a wide tie", cell("lru", .2, .2), cell("arc", .4, .5)),
		repeated("a beaten policy is not among the best", cell("lhd", .4, .8), cell("arc", .5, .5), cell("lru", .3, .3)),
		exact, folder,
	)
}

func TestQuestions(t *testing.T) {
	current := func(name string, policies ...made.Policy) scene {
		return changed(name, func(w *results.Workload) {
			w.Current = &results.Cache{Policy: "lru", Capacity: 4 << 20}
			lighten("gdsf")(w)
		}, policies...)
	}
	judged, own := changed("judged by bytes", lighten("gdsf"), is("lru", .5), is("gdsf", .6)), plain("a policy of one's own", is("lru", .5), is("arc", .6), is("mine", .1))
	judged.set.Judge, own.set.Policies = results.ByteHitRate, []results.PolicyNote{{Name: "mine", Own: true}}
	tried := []results.Probe{{Capacity: 287_744, Value: .3}, {Capacity: 288_128, Value: .25}, {Capacity: 8 << 20, Value: .8}}
	golden(t, "questions",
		current("a better policy, and a filter", is("lru", .3, .4, .5, .55), is("gdsf", .45, .6, .7, .8), is("lru:admit-size=64KiB", .4, .55, .6, .6)),
		current("nothing is better", is("lru", .3, .4, .5, .45), is("fifo", .2, .3, .4, .5)),
		changed("a server that refuses objects when full", func(w *results.Workload) {
			w.Current, w.Profile.Footprint, w.Cells[0].Peak = &results.Cache{Policy: "redis", Capacity: 1 << 20}, 900_000, 1<<20
		}, is("redis", .3), is("lru", .5)),
		judged, own,
		changed("targets", func(w *results.Workload) {
			w.Targets = []results.Target{
				{Metric: results.HitRate, Goal: .8, Policy: "lru", Reached: true, Best: tried[2], Tried: tried, Reversal: (*[2]results.Probe)(tried), Figures: map[results.Metric]float64{results.MeanLatency: 20}},
				{Metric: results.HitRate, Goal: .8, Policy: "belady", Offline: true, Reached: true, Best: results.Probe{Capacity: 10, Value: .8}},
				{Metric: results.HitRate, Goal: .8, Policy: "arc", Reached: true, Best: results.Probe{Capacity: 2 << 20, Value: .81}, Figures: map[results.Metric]float64{results.MeanLatency: 30}},
				{Metric: results.P95Latency, Goal: 1, Policy: "lru", Why: "a hit alone takes longer", Best: results.Probe{Capacity: 1024, Value: 104}, Tried: []results.Probe{{Capacity: 1024, Value: 104}}},
				{Metric: results.P95Latency, Goal: 1, Policy: "bound", Offline: true, Why: "it has no latency"},
			}
		}, is("lru", .5), is("arc", .6), is("fifo", .4)),
	)
}

func TestSeveralWorkloads(t *testing.T) {
	won := func(name string, policies ...made.Policy) *results.Workload {
		w := made.Workload(name, policies...)
		w.Profile.Footprint = 100 << 20
		return w
	}
	duel := func(name string, lru, arc float64) *results.Workload {
		return won(name, is("lru", lru), is("arc", arc))
	}
	many := func(policies func(i float64) []made.Policy) *results.Set {
		set := made.Set()
		for i := range 8 {
			set.Workloads = append(set.Workloads, won(fmt.Sprint("t", i), policies(float64(i))...))
		}
		return set
	}
	tiny := duel("tiny", .9, .1)
	tiny.Profile.Requests = 93
	golden(t, "several",
		scene{"one winner", made.Set(duel("/var/log/a/x.log", .2, .6), duel("/var/log/b/x.log", .5, .5))},
		scene{"a winner on most", made.Set(duel("a", .2, .6), duel("b", .6, .5), duel("c", .1, .2))},
		scene{"a tiny trace has no say", made.Set(duel("a", .2, .3), duel("b", .5, .6), tiny)},
		scene{"a winning family", made.Set(won("a", is("fifo", .1), is("lru", .2), is("s3fifo", .6)), won("b", is("lru", .2), is("s3fifo:small=0.3", .6)))},
		scene{"many", many(func(float64) []made.Policy {
			return []made.Policy{is("fifo", .2), is("lru", .4), is("arc", .42), is("bound", .6)}
		})},
		scene{"many that disagree", many(func(i float64) []made.Policy {
			return []made.Policy{is("fifo", .2), is("lru", .4), is("arc", .22+.4*math.Mod(i, 2))}
		})},
		scene{"one policy on many", many(func(i float64) []made.Policy { return []made.Policy{is("lru", .1, .2+.1*i), is("bound", .95, .95)} })},
	)
}

func TestSweeps(t *testing.T) {
	grid := func(name string, change func(i int, w *results.Workload)) scene {
		set := made.Set(made.Grid()...)
		for i, w := range set.Workloads {
			change(i, w)
		}
		return scene{name, set}
	}
	point := func(key, label string, hitRate float64) *results.Workload {
		w := made.Workload("web:"+key+"="+label, is("s3fifo", hitRate))
		w.Group, w.Params = results.SweptAlone("web", key), []results.Param{{Name: key, Label: label}}
		return w
	}
	tuned := made.Workload(results.SweptAlone("web", "s3fifo:small"), is("s3fifo:small=0.1", .4), is("s3fifo:small=0.5", .38))
	tuned.Profile.Footprint = 100 << 20
	golden(t, "sweeps",
		grid("a grid", func(int, *results.Workload) {}),
		grid("shares match across it", func(i int, w *results.Workload) {
			for _, cell := range w.Cells {
				cell.Share, cell.Capacity = fmt.Sprint(cell.Capacity>>20, "%"), cell.Capacity+int64(i)
			}
		}),
		grid("other sizes go by rank", func(i int, w *results.Workload) {
			for _, cell := range w.Cells {
				cell.Capacity += int64(i)
			}
		}),
		grid("an effect too small to print", func(i int, w *results.Workload) {
			w.Cells = []*results.Cell{made.Cell("lru", 1<<20, 0.993+0.00005*float64(i))}
		}),
		grid("live, with a backlog", func(i int, w *results.Workload) {
			w.Measured, w.Group, w.Cells = true, fmt.Sprint("live-", i%2), w.Cells[:1]
			w.Fit = &results.Fit{Latency: w.Latency, Flags: fmt.Sprint("--miss-time ", i, "ms"), Backlog: i == 5}
			w.Fit.Latency.MissTime = time.Duration(70+i) * time.Millisecond
		}),
		scene{"keys varied one at a time", made.Set(point("objects", "10", .45), point("objects", "20", .35), point("alpha", "0.5", .2), point("alpha", "1", .6), tuned)},
	)
}

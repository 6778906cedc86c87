package analysis

import (
	"math"
	"strings"
	"testing"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
)

func summary(t *testing.T, workloads ...*results.Workload) string {
	t.Helper()
	return summaryOf(t, made.Set(workloads...))
}

func summaryOf(t *testing.T, set *results.Set) string {
	t.Helper()
	var out strings.Builder
	if err := WriteSummary(&out, set); err != nil {
		t.Fatal(err)
	}
	if text := out.String(); strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || strings.Contains(text, "%!") {
		t.Errorf("a figure is broken:\n%s", text)
	}
	return out.String()
}

// says checks that text holds each phrase, and none of those that start with "!".
func says(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if bare, unwanted := strings.CutPrefix(phrase, "!"); strings.Contains(text, bare) == unwanted {
			t.Errorf("want %q in:\n%s", phrase, text)
		}
	}
}

func TestAnswers(t *testing.T) {
	is, gap := made.Is, math.NaN()
	for name, c := range map[string]struct {
		policies []made.Policy
		phrases  []string
	}{
		"a clear winner": {
			[]made.Policy{is("lru", .2, .3, .4, .7, .8), is("arc", .3, .45, .6, .8, .81), is("bound", .5, .6, .7, .85, .9)},
			[]string{
				"arc has the best hit rate at every size.", "!can do worse",
				"At 4 MiB, arc has a hit rate of 60.0% against 40.0% for lru, a gain of 20.0 points, its largest.",
				"lru hits 40.0% at 4 MiB. arc does at least as well when replayed at 2 MiB, with 50% less memory.",
				"At 4 MiB no policy can hit more than 70.0% (bound, offline); arc is 10.0 points short of that.",
				"arc has a hit rate of 80.0% at 8 MiB, and more cache, up to 16 MiB, gains at most 1.0 points.",
				"mean latency is 41.2 ms, against 100 ms with no cache: a saving of 58.8%.",
			},
		},
		"memory between two sizes": {
			[]made.Policy{is("lru", .2, .4), is("arc", .25, .55)},
			[]string{"arc gets there between 1 MiB and 2 MiB: with about 25% less memory, by interpolation.", "still pays at the largest size"},
		},
		"lru is not charged for memory it does not use": {
			[]made.Policy{is("lru", .1, .4, .4, .4), is("arc", .4, .5, .6, .9)},
			[]string{"lru hits 40.0% at 2 MiB. arc does at least as well when replayed at 1 MiB, with 50% less"},
		},
		"the lead changes": {
			[]made.Policy{is("lru", .1, .2, .61, .9), is("lfu", .3, .4, .6, .9)},
			[]string{"lfu has the best hit rate from 1 MiB to 2 MiB.", "lfu is best from 1 MiB to 2 MiB; lru is best at 4 MiB; all tie at 8 MiB.", "It is behind lru at 4 MiB."},
		},
		"best on average only": {
			[]made.Policy{is("lru", .2, .3, .61), is("lfu", .19, .6, .6)},
			[]string{"lfu has the best hit rate on average, but the lead changes with size."},
		},
		"a negligible lead is a tie": {
			[]made.Policy{is("lru", .360, .5), is("fifo", .362, .5)},
			[]string{"fifo and lru tie on hit rate at every size.", "does not clearly beat", "!less memory"},
		},
		"a few hits beat none": {[]made.Policy{is("fifo", 0), is("largest", .004)}, []string{"largest has the best hit rate"}},
		"the knee is that of the best policy for each size": {
			[]made.Policy{is("a", .6, .7, .75, .9), is("b", .1, .89, .9, .9)},
			[]string{"More cache stops paying: b has a hit rate of 89.0% at 2 MiB"},
		},
		"a tie is described where there are hits": {
			[]made.Policy{is("lru", 0, 0, .5), is("fifo", 0, 0, .5)},
			[]string{"With lru at 4 MiB the modelled mean latency is 51 ms"},
		},
		"a larger cache does worse": {
			[]made.Policy{is("lru", .3, .2, .6), is("arc", .5, .6, .7)},
			[]string{"A larger cache can do worse: lru has a hit rate of 30.0% at 1 MiB but 20.0% at 2 MiB."},
		},
		"a tie at the top": {
			[]made.Policy{is("lru", .5, .6), is("clock", .5, .6), is("fifo", .4, .5)},
			[]string{"lru and clock tie for the best hit rate at every size."},
		},
		"offline policies never win": {
			[]made.Policy{is("belady", .9), is("fifo", .4), is("sieve", .5)},
			[]string{"sieve has the best hit rate at 1 MiB.", "belady (offline)", "against 40.0% for fifo", "sieve is 40.0 points short", "!More cache"},
		},
		"belady is no ceiling": {[]made.Policy{is("belady", .4), is("gdsf", .5)}, []string{"gdsf is 10.0 points above it"}},
		"only offline":         {[]made.Policy{is("belady", .9), is("bound", .95)}, []string{"none to recommend"}},
		"one policy":           {[]made.Policy{is("lru", .25, .5)}, []string{"lru has a hit rate of 25.0% at 1 MiB and 50.0% at 2 MiB.", "!best", "!gain over"}},
		"no hits":              {[]made.Policy{is("lru", 0, 0), is("fifo", 0, 0)}, []string{"No policy gets a hit", "!stops paying"}},
		"sizes that differ":    {[]made.Policy{is("lru", .2, gap), is("fifo", gap, .5)}, []string{"No two policies were replayed at one size"}},
		"a missing size":       {[]made.Policy{is("lru", .2, .3), is("arc", gap, .5), is("fifo", .1, .2)}, []string{"lru is best at 1 MiB; arc is best at 2 MiB"}},
		"nearly all hits":      {[]made.Policy{is("lru", .9996)}, []string{"99.96%", "!100.0%"}},
	} {
		t.Run(name, func(t *testing.T) { says(t, summary(t, made.Workload("trace", c.policies...)), c.phrases...) })
	}
}

func repeated(cells ...*results.Cell) *results.Workload {
	w := made.Workload("generated")
	w.SameTrace, w.Cells = false, cells
	return w
}

func TestTiesFollowThePairedInterval(t *testing.T) {
	lru := made.Cell("lru", 1024, .20, .50, .80, .35)
	says(t, summary(t, repeated(lru, made.Cell("arc", 1024, .22, .521, .819, .37))), "arc has the best hit rate at 1 KiB.", "a gain of 2.0 points ± 0.1.")
	says(t, summary(t, repeated(lru, made.Cell("arc", 1024, .30, .45, .90, .30))), "arc and lru tie on hit rate")
}

func TestMoreComparisonsNeedMoreEvidence(t *testing.T) {
	cells := []*results.Cell{made.Cell("lru", 1024, .5, .5, .5, .5), made.Cell("arc", 1024, .52, .54, .53, .55)}
	says(t, summary(t, repeated(cells...)), "arc has the best")
	for _, policy := range []string{"a", "b", "c"} {
		cells = append(cells, made.Cell(policy, 1024, .1, .1, .1, .1))
	}
	says(t, summary(t, repeated(cells...)), "arc and lru tie for the best")
}

func TestAnExactPolicyAgainstARandomisedOne(t *testing.T) {
	w := repeated(made.Cell("lru", 1024, .5), made.Cell("random", 1024, .40, .55, .49))
	w.SameTrace = true
	says(t, summary(t, w), "lru and random tie", "3 runs of each randomised policy", "48.0% ± 18.8", "!50.0% ±")
}

func TestTheQueueModelJudgesByLatency(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5), made.Is("gdsf", .6))
	w.Latency.Model = results.QueueModel
	w.Cells[1].Runs[0].Mean, w.Cells[1].Runs[0].Utilisation = 900, 1.2
	says(t, summary(t, w), "lru has the lowest mean latency at 1 MiB.", "By hit rate: gdsf has the best hit rate", "link is overloaded", "120.0%")
}

func TestAnotherMeasureMayDissent(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5), made.Is("gdsf", .6))
	w.Cells[1].Runs[0].HitBytes /= 2
	says(t, summary(t, w), "If byte hit rate matters more, lru is best at 1 MiB: 50.0% against 30.0% for gdsf.")
}

func TestUnitSizesAndSamplesAreLabelled(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5))
	w.Profile.UnitSize, w.Sample = true, 0.01
	says(t, summary(t, w), "at 1,048,576 objects", "!MiB", "a sample of 1.0% of the keys")
}

func TestTargets(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5), made.Is("arc", .6), made.Is("fifo", .4))
	probe := func(capacity int64, value float64) results.Probe {
		return results.Probe{Capacity: capacity, Value: value}
	}
	tried := []results.Probe{probe(1024, .3), probe(4096, .25), probe(8192, .8)}
	w.Targets = []results.Target{
		{Metric: results.HitRate, Goal: .8, Policy: "lru", Reached: true, Best: tried[2], Tried: tried, Reversal: &[2]results.Probe{tried[0], tried[1]}},
		{Metric: results.HitRate, Goal: .8, Policy: "belady", Offline: true, Reached: true, Best: probe(10, .8)},
		{Metric: results.HitRate, Goal: .8, Policy: "arc", Reached: true, Best: probe(2048, .81)},
		{Metric: results.P95Latency, Goal: 1, Policy: "lru", Why: "a hit alone takes 2 ms"},
	}
	says(t, summary(t, w), "The smallest cache found for a hit rate of 80% is 2 KiB, with arc; lru needs 8 KiB.",
		"3 sizes from 1 KiB to 8 KiB", "4 KiB did worse than 1 KiB, by 5.0 points", "No online policy reached a p95 latency of 1 ms: a hit alone takes 2 ms.")
}

func TestMeasuredBesideModelled(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5))
	w.Measured, w.NoCache, w.Fit = true, nil, &results.Fit{Flags: "--latency simple --hit-time 2ms"}
	w.Cells[0].Modelled = &results.Modelled{HitRate: .5, Mean: 56.1, P95: 90}
	says(t, summary(t, w), "+10.0%", "−10.0%", "  --latency simple --hit-time 2ms\n", "misses the measured mean latency by 10.0%.", "!no cache")
}

func TestNamesCannotCommandTheTerminal(t *testing.T) {
	says(t, summary(t, made.Workload("a\x1b[2Jb\nc", made.Is("lru", .5))), "!\x1b", "[2Jb\uFFFDc")
}

func TestAWideTieAsksForRepetitions(t *testing.T) {
	lru := made.Cell("lru", 1024, .2, .2)
	wide := repeated(lru, made.Cell("arc", 1024, .4, .5))
	says(t, summary(t, wide), "arc and lru tie", "at 1 KiB, arc ties with lru although they have 45.0% and 20.0%. Raise --reps")
	says(t, summary(t, made.Workload("log", made.Is("lru", .5)), wide), "on generated at 1 KiB, arc ties with lru")
	says(t, summary(t, repeated(lru, made.Cell("arc", 1024, .21, .23))), "arc and lru tie", "!Raise --reps")
}

func TestABeatenPolicyIsNotAmongTheBest(t *testing.T) {
	w := repeated(made.Cell("lhd", 1024, .4, .8), made.Cell("arc", 1024, .5, .5), made.Cell("lru", 1024, .3, .3))
	says(t, summary(t, w), "lhd and arc tie for the best hit rate")
}

func TestPoliciesThatLackSizesAreNotRankedOnAverage(t *testing.T) {
	w := made.Workload("merged", made.Is("lru", .3, .7), made.Is("gdsf", .6))
	says(t, summary(t, w), "!best hit rate on average", "gdsf is best at 1 MiB; lru is best at 2 MiB", "the best of those that were")
}

func TestSizesCloseTogetherShowNoKneeAndNoSaving(t *testing.T) {
	w := made.Workload("trace")
	w.Cells = []*results.Cell{made.Cell("lru", 1000, .3), made.Cell("lru", 1005, .3001), made.Cell("arc", 1000, .5), made.Cell("arc", 1005, .501)}
	says(t, summary(t, w), "arc has the best", "!stops paying", "!less memory")
	w.Profile.Footprint = 1005
	says(t, summary(t, w), "More cache stops paying")
}

func TestAMissedTargetGivesItsReasonOnceAndTheBestFound(t *testing.T) {
	w := made.Workload("trace", made.Is("lru", .5), made.Is("arc", .6))
	tried := []results.Probe{{Capacity: 287_744, Value: 104}, {Capacity: 288_128, Value: 105}}
	for _, policy := range []string{"lru", "arc"} {
		w.Targets = append(w.Targets, results.Target{
			Metric: results.P95Latency, Goal: 50, Policy: policy, Why: "first requests wait", Best: tried[0], Tried: tried, Reversal: (*[2]results.Probe)(tried),
		})
	}
	w.Targets = append(w.Targets, results.Target{Metric: results.P95Latency, Goal: 50, Policy: "bound", Offline: true, Why: "it has no latency"})
	says(t, summary(t, w), "None reached it: first requests wait.", "!bound", "The best found was 104 ms.", "288,128 B did worse than 287,744 B")
}

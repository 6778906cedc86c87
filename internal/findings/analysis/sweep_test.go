package analysis

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
)

func TestSweepRanksWhatMattered(t *testing.T) {
	set := made.Set(made.Grid()...)
	s := Of(set).Sweeps[0]
	var ranking []string
	for _, e := range s.Effects(HitRate) {
		ranking = append(ranking, e.Factor.Name+" "+e.Unit.Format(e.Size))
	}
	if got, want := strings.Join(ranking, ", "), "skew 30.0 points, cache size 20.0 points, policy 5.0 points, order 1.0 points"; got != want {
		t.Errorf("ranking is %s, want %s", got, want)
	}
	says(t, summaryOf(t, set), "arc has the best hit rate on average over 12 settings.", "skew matters most, taking it from 23.0% (at 0.5) to 53.0% (at 2)")
}

func TestSharesMatchAcrossASweep(t *testing.T) {
	grid := made.Grid()
	for i, w := range grid {
		for _, cell := range w.Cells {
			cell.Share = fmt.Sprint(cell.Capacity>>20, "%")
			cell.Capacity += int64(i)
		}
	}
	says(t, summary(t, grid...), "cache size  20.0 points  28.0%  1%      48.0%  2%")
}

func TestOneSlowSettingDoesNotDrownTheRest(t *testing.T) {
	fast, slow := made.Cell("lru", 1, .5), made.Cell("lru", 1, .5)
	fast.Runs[0].Mean, slow.Runs[0].Mean = 1, 1e6
	if got := MeanLatency.Over([]Sample{{Cell: newCell(fast)}, {Cell: newCell(slow)}}).Mean; math.Abs(got-1000) > 1e-6 {
		t.Errorf("pooled latency is %v, want the geometric mean 1000", got)
	}
}

func TestPolicyParametersAreFactors(t *testing.T) {
	w := newWorkload(made.Workload("trace", made.Is("s3fifo:small=0.2", .4), made.Is("s3fifo:small=0.05", .5), made.Is("lru", .1)))
	effects := w.PolicySweep().Effects(HitRate)
	if e := effects[1]; e.Factor.Name != "s3fifo:small" || e.Best.Level != "0.05" || math.Abs(e.Size-.1) > 1e-9 || e.Factor.Levels[0].Label != "0.05" {
		t.Errorf("second effect is %+v of %+v", e, e.Factor)
	}
	if newWorkload(made.Workload("trace", made.Is("lru-min:start=1", .4), made.Is("lru", .1))).PolicySweep() != nil {
		t.Error("one value of a parameter made a sweep")
	}
}

func TestSensitivityIsTheMeanGapBetweenRunningHitRates(t *testing.T) {
	curved := func(name string, requests, hits []int64) *results.Workload {
		w := made.Workload(name, made.Is("lru", .5))
		w.Cells[0].SetPool(results.Curve{Runs: 1, Requests: requests, Hits: hits, Latency: make([]results.Total, len(hits))}, nil)
		return w
	}
	// The running hit rates are 0, 1/2, 2/3, 1/2 and 1, 1/2, 1/3, 1/4, so the gaps average 19/48.
	set := made.Set(curved("a", []int64{1, 1, 1, 1}, []int64{0, 1, 1, 0}), curved("b", []int64{1, 1, 1, 1, 5}, []int64{1, 0, 0, 0, 5}))
	set.Sensitivity = [][2]string{{"a", "b"}, {"b", "a"}, {"a", "absent"}}
	all := Of(set).Sensitivities()
	if len(all) != 2 {
		t.Fatalf("got %d comparisons, want 2", len(all))
	}
	for _, s := range all {
		if got := s.Policies[0].Mean; math.Abs(got-19.0/48) > 1e-12 {
			t.Errorf("%s against %s: %v, want 19/48", s.A.Name, s.B.Name, got)
		}
	}
	says(t, summaryOf(t, set), "Between a and b the running hit rate differs on average by 39.6 points for lru.")
}

func TestAFewWorkloads(t *testing.T) {
	won := func(name string, lru, arc float64) *results.Workload {
		return made.Workload(name, made.Is("lru", lru), made.Is("arc", arc))
	}
	says(t, summary(t, won("a", .2, .6), won("b", .5, .6)), "arc is best overall on both workloads.", "arc has the fewest misses: 35.0% fewer than lru.")
	says(t, summary(t, won("a", .2, .6), won("b", .5, .5)), "arc is best overall, alone or tied, on both workloads.")
	says(t, summary(t, won("a", .2, .6), won("b", .6, .5)), "No one policy is best on both workloads.", "On b: lru has the best hit rate")
	says(t, summary(t, won("a", .2, .6), won("b", .6, .5), won("c", .1, .2)), "arc leads or ties on 2 of the 3 workloads")
}

func TestTheBaselineIsOneThatEveryWorkloadHas(t *testing.T) {
	a := made.Workload("a", made.Is("fifo", .1), made.Is("lru", .2), made.Is("arc", .6))
	says(t, summary(t, a, made.Workload("b", made.Is("lru", .2), made.Is("arc", .6))), "Averaged over 2 workloads", "50.0% fewer than lru")
}

func TestManyWorkloadsAreASampleOfTheirKind(t *testing.T) {
	field := func(swing float64) (all []*results.Workload) {
		for i := range 10 {
			all = append(all, made.Workload(fmt.Sprint("t", i), made.Is("fifo", .2), made.Is("lru", .4), made.Is("arc", .42+swing*float64(i%2*2-1))))
		}
		return all
	}
	says(t, summary(t, field(0)...), "arc has the fewest misses on average over 10 workloads.", "arc avoids 27.5% of fifo's misses", "on 10 of the 10")
	says(t, summary(t, field(.2)...), "arc and lru tie for the fewest misses")
}

func TestLiveSweepsAreAboutLatency(t *testing.T) {
	grid := made.Grid()
	for i, w := range grid {
		w.Measured, w.Latency.Model, w.Group = true, results.QueueModel, fmt.Sprint("live-", i%2)
		w.Fit = &results.Fit{Flags: fmt.Sprint("--miss-time ", i%2, "ms")}
	}
	says(t, summary(t, grid...), "Measured mean latency ran from 35.3 ms to 90.2 ms over 24 live runs.", "!best overall",
		"On live-0: Measured mean latency runs from", "may be noise", "grid:skew=2:order=shuffled:\n  --miss-time 1ms\n")
}

func TestManyFitsMakeATableAndABacklogIsNamed(t *testing.T) {
	grid := made.Grid()
	for i, w := range grid {
		w.Measured, w.Fit = true, &results.Fit{Latency: w.Latency, Flags: fmt.Sprint("--miss-time ", i, "ms"), Backlog: i == 5}
		w.Fit.Latency.MissTime = time.Duration(70+i) * time.Millisecond
	}
	says(t, summary(t, grid...), "Latency settings that fit", "74ms", "!--miss-time", "On grid:skew=2:order=shuffled requests fell behind")
}

func TestAnEffectTooSmallToPrintIsNoFinding(t *testing.T) {
	grid := made.Grid()[:2]
	for i, w := range grid {
		w.Cells = []*results.Cell{made.Cell("lru", 1<<20, 0.993+0.0001*float64(i))}
	}
	says(t, summary(t, grid...), "!For hit rate")
}

func TestSizesThatDifferAreNamedByRank(t *testing.T) {
	grid := made.Grid()
	for i, w := range grid {
		for _, cell := range w.Cells {
			cell.Capacity += int64(i)
		}
	}
	says(t, summary(t, grid...), "1st size", "2nd size")
}

func TestTheAnswerNamesSizesThatASampleCannotTell(t *testing.T) {
	w := made.Workload("log", made.Is("lru", .5, .6))
	w.Sample, w.LeastTrusted = 0.01, 1<<20
	says(t, summary(t, w), "!too small to trust")
	w.LeastTrusted = 2 << 20
	says(t, summary(t, w), "Below 2 MiB the sample is too small to trust")
}

func TestALeadFromOneRandomisedRunMayBeLuck(t *testing.T) {
	for random, want := range map[float64]string{.6: "random is randomised and ran once", .4: "!luck"} {
		w := made.Workload("log", made.Is("random", random), made.Is("lru", .5))
		w.Cells[0].Randomised = true
		says(t, summary(t, w), want)
	}
}

func TestASummaryCountsSkippedLines(t *testing.T) {
	w := made.Workload("log", made.Is("lru", .5))
	w.Profile.Skipped = 1234
	says(t, summary(t, w), "1,234 lines skipped")
}

func TestSummariesStayShort(t *testing.T) {
	for name, workloads := range map[string][]*results.Workload{"25 policies": made.Crowd(1), "100 traces": made.Crowd(100), "a grid": made.Grid()} {
		if text := summary(t, workloads...); strings.Count(text, "\n") > 40 {
			t.Errorf("%s: the summary is long:\n%s", name, text)
		}
	}
}

func TestAnAverageCallsATie(t *testing.T) {
	level := func(name string) *results.Workload {
		return made.Workload(name, made.Is("fifo", .2), made.Is("lru", .6), made.Is("clock", .601))
	}
	says(t, summary(t, level("a"), level("b")), "clock and lru tie for the fewest misses")
}

func TestOnePolicyOnManyWorkloadsGivesItsFigures(t *testing.T) {
	var all []*results.Workload
	for i := range 8 {
		all = append(all, made.Workload(fmt.Sprint("t", i), made.Is("lru", .1, .2+.1*float64(i)), made.Is("bound", .95, .95)))
	}
	says(t, summary(t, all...), "lru has a hit rate from 20.0% to 90.0% over 8 workloads", "t3        2 MiB     50.0%", "!misses avoided")
}

func TestKeysVariedOneAtATimeAreRankedTogether(t *testing.T) {
	point := func(key, label string, hitRate float64) *results.Workload {
		w := made.Workload("web:"+key+"="+label, made.Is("s3fifo", hitRate))
		w.Group, w.Params = results.SweptAlone("web", key), []results.Param{{Name: key, Label: label}}
		return w
	}
	tuned := made.Workload(results.SweptAlone("web", "s3fifo:small"), made.Is("s3fifo:small=0.1", .4), made.Is("s3fifo:small=0.5", .38))
	text := summary(t, point("objects", "10", .45), point("objects", "20", .35), point("alpha", "0.5", .2), point("alpha", "1", .6), tuned)
	says(t, text, "On web: For hit rate, alpha matters most, taking it from 20.0% (at 0.5) to 60.0% (at 1); next are objects (10.0 points) and s3fifo:small (2.0 points).")
}

func TestAHeadlineDoesNotDenyAWinner(t *testing.T) {
	won := func(name, policy string) *results.Workload {
		return made.Workload(name, made.Is("lru", .2), made.Is(policy, .6))
	}
	says(t, summary(t, won("a", "s3fifo"), won("b", "s3fifo:small=0.3")), "s3fifo leads or ties on both workloads, though not with the same parameters.")
	uncached := made.Workload("c")
	uncached.Cells = []*results.Cell{made.Cell("lru", 0, 0), made.Cell("arc", 0, 0)}
	says(t, summary(t, won("a", "arc"), won("b", "arc"), uncached), "arc is best overall on a and b.")
}

package analysis

import (
	"math"
	"slices"
	"strings"
	"testing"

	made "github.com/hitcurve/hitcurve/internal/findings/analysis/analysistest"
	"github.com/hitcurve/hitcurve/internal/results"
)

func analysed(w *results.Workload) *Workload { return Of(made.Set(w)).Workloads[0] }

func TestSweepRanksWhatMattered(t *testing.T) {
	var ranking []string
	for _, e := range Of(made.Set(made.Grid()...)).Sweeps[0].Effects(HitRate) {
		ranking = append(ranking, e.Factor.Name+" "+e.Unit.Format(e.Size))
	}
	if got, want := strings.Join(ranking, ", "), "skew 30.0 points, cache size 20.0 points, policy 5.0 points, order 1.0 points"; got != want {
		t.Errorf("ranking is %s, want %s", got, want)
	}
}

func TestOneSlowSettingDoesNotDrownTheRest(t *testing.T) {
	w := made.Workload("trace", is("lru", .5, .5))
	w.Cells[0].Runs[0].Mean, w.Cells[1].Runs[0].Mean = 1, 1e6
	if got := MeanLatency.Over(analysed(w).samplesOf("lru")).Mean; math.Abs(got-1000) > 1e-6 {
		t.Errorf("pooled latency is %v, want the geometric mean 1000", got)
	}
}

func TestPolicyParametersAreFactors(t *testing.T) {
	effects := analysed(made.Workload("trace", is("s3fifo:small=0.2", .4), is("s3fifo:small=0.05", .5), is("lru", .1))).PolicySweep().Effects(HitRate)
	if e := effects[1]; e.Factor.Name != "s3fifo:small" || e.Best.Level != "0.05" || math.Abs(e.Size-.1) > 1e-9 || e.Factor.Levels[0].Label != "0.05" {
		t.Errorf("second effect is %+v of %+v", e, e.Factor)
	}
	if analysed(made.Workload("trace", is("lru-min:start=1", .4), is("lru", .1))).PolicySweep() != nil {
		t.Error("one value of a parameter made a sweep")
	}
}

func TestSensitivityIsTheMeanGapBetweenRunningHitRates(t *testing.T) {
	curved := func(name string, requests, hits []int64) *results.Workload {
		w := made.Workload(name, is("lru", .5))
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
}

func TestSummariesStayShort(t *testing.T) {
	for name, workloads := range map[string][]*results.Workload{"25 policies": made.Crowd(1), "100 traces": made.Crowd(100), "a grid": made.Grid()} {
		if text := summary(t, made.Set(workloads...)); strings.Count(text, "\n") > 50 {
			t.Errorf("%s: the summary is long:\n%s", name, text)
		}
	}
}

func TestTheWorstPolicyIsFeaturedIfItIsTheUsers(t *testing.T) {
	set := made.Set(made.Crowd(1)...)
	if slices.Contains(Of(set).Workloads[0].Featured(6), "policy-2") {
		t.Fatal("it is featured anyway")
	}
	set.Policies = []results.PolicyNote{{Name: "policy-2", Own: true}}
	if featured := Of(set).Workloads[0].Featured(6); !slices.Contains(featured, "policy-2") {
		t.Errorf("it is not among %v", featured)
	}
}

func TestAWarningNamesItsTraceOnceAndNotByItsPath(t *testing.T) {
	got := Warnings(&results.Set{Workloads: []*results.Workload{
		{Name: "a.log", Warnings: []string{"/var/log/a.log: sizes change"}},
		{Name: "b.log", Warnings: []string{"the link is overloaded: raise it"}},
	}})
	if want := []Remark{{"", "a.log: sizes change"}, {"b.log", "the link is overloaded: raise it"}}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

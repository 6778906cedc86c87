package sweep

import (
	"testing"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/internal/units"
	"github.com/hitcurve/hitcurve/policy"
)

func lonePlan() *Plan {
	return &Plan{Workloads: []Workload{{
		Name: "long", Reps: 1, SameTrace: true, Load: skewed(1, 200_000, 5000), Requests: 2 * batchRequests,
		Policies: must(policy.Parse("lru")), Sizes: must(units.ParseSizes("5%")), Latency: results.DefaultLatency(),
	}}}
}

func TestSpareCoresChangeNothing(t *testing.T) {
	want := whole(t, lonePlan())
	for _, opts := range []Options{{Jobs: 2}, {Jobs: 8}, {Jobs: 2, Memory: 1}} {
		opts.Describe = true
		if contents(must(Run(t.Context(), lonePlan(), opts))) != want {
			t.Errorf("results differ with %d jobs and a budget of %d", opts.Jobs, opts.Memory)
		}
	}
}

func TestAScoutTakesAFreeCoreAndGivesAllBack(t *testing.T) {
	const memory = 1 << 30
	plan := lonePlan()
	w, s := &plan.Workloads[0], newSweep(plan, Options{Jobs: 1, Memory: memory})
	in := must(engine.Prepare(must(w.Load(t.Context(), 0, 0)), engine.Warmup{}, 0))
	config := engine.Config{Policy: w.Policies[0], Capacity: 10_000, Latency: w.Latency}

	core := <-s.runners
	foresight, stop := s.scout(t.Context(), in, config)
	if stop(); len(foresight) > 0 {
		t.Error("it ran without a core")
	}
	s.runners <- core
	if foresight, stop = s.scout(t.Context(), in, config); <-foresight == nil {
		t.Error("it foresaw nothing")
	}
	if stop(); len(s.runners) != 1 || !s.state.TryAcquire(memory/2) {
		t.Error("it kept the core or some memory")
	}
}

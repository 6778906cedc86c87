package cli

import (
	"fmt"

	"github.com/spf13/pflag"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sweep"
)

// questionFlags say what the answer is to be about.
type questionFlags struct {
	current *sweep.Current
	judge   results.Metric
}

func (f *questionFlags) addQuestion(flags *pflag.FlagSet) {
	flags.Var(parsed(&f.current, sweep.ParseCurrent, "cache", ""), "current", "start the answer from the cache that you run today, such as lru@50MB, or 50MB for lru")
	flags.Var(parsed(&f.judge, func(name string) (results.Metric, error) { return results.ParseMetric("figure", name) }, "figure", ""),
		"judge", `what "best" means: hit-rate, byte-hit-rate, mean or p95 (default: the figure of a target; mean under the queue model; else hit-rate)`)
}

// askOfPlan adds the current cache to every workload.
func (f *questionFlags) askOfPlan(plan *sweep.Plan) {
	plan.Judge = f.judge
	for i := 0; f.current != nil && i < len(plan.Workloads); i++ {
		plan.Workloads[i].StartFrom(f.current)
	}
}

// askOfResults puts a new question to saved results, which must hold the current cache.
func (f *questionFlags) askOfResults(set *results.Set) error {
	if f.judge != "" {
		set.Judge = f.judge
	}
	if f.current == nil {
		return nil
	}
	for _, w := range set.Workloads {
		if w.Current = f.current.On(w.Profile.Footprint); w.Cell(w.Current.Policy, w.Current.Capacity) == nil {
			return fmt.Errorf("%s was not replayed through %s at %s; run hitcurve replay with this --current", w.Name, w.Current.Policy, f.current.Size)
		}
	}
	return nil
}

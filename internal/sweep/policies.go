package sweep

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/sim/engine"
	"github.com/hitcurve/hitcurve/policy"
)

// DefaultPolicies has the usual baselines, the leading policy of each family, and the ceiling.
const DefaultPolicies = "lru,fifo,lfu,sieve,s3fifo,arc,wtinylfu,gdsf,bound"

// Policies returns the given policies, each once, or the default ones if there are none.
func Policies(given []policy.Spec, latency results.Latency) ([]policy.Spec, error) {
	if len(given) == 0 {
		names := DefaultPolicies
		if latency.Model == results.MeasuredModel {
			// Misses then differ in cost, which only this policy weighs.
			names = strings.Replace(names, ",bound", ",greedy-dual,bound", 1)
		}
		defaults, err := policy.Parse(names)
		if latency.Model == results.QueueModel {
			defaults = slices.DeleteFunc(defaults, engine.IsBound)
		}
		return defaults, err
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Clone(given), func(spec policy.Spec) bool {
		repeated := seen[spec.String()]
		seen[spec.String()] = true
		return repeated
	}), nil
}

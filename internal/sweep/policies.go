package sweep

import (
	"reflect"
	"runtime"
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

// policyNotes returns what the registry says of each policy in the plan.
func (p *Plan) policyNotes() []results.PolicyNote {
	used := map[string]bool{}
	for i := range p.Workloads {
		for _, spec := range p.Workloads[i].Policies {
			used[spec.Name()] = true
		}
	}
	var notes []results.PolicyNote
	for _, def := range policy.All() {
		if used[def.Name] {
			notes = append(notes, results.PolicyNote{Name: def.Name, Summary: def.Summary, Declines: def.Declines, Own: isOwn(def)})
		}
	}
	return notes
}

// isOwn reports whether a policy was written outside hitcurve. All register
// alike, so it goes by the package that holds the constructor.
func isOwn(def policy.Definition) bool {
	if def.New == nil {
		return false
	}
	registry := reflect.TypeFor[policy.Definition]().PkgPath()
	internal := strings.TrimSuffix(registry, "policy") + "internal/"
	constructor := runtime.FuncForPC(reflect.ValueOf(def.New).Pointer()).Name()
	return !slices.ContainsFunc([]string{registry + ".", registry + "/", internal}, func(ours string) bool { return strings.HasPrefix(constructor, ours) })
}

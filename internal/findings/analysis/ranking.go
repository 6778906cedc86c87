package analysis

import (
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/results"
)

// rankings joins the sweeps in which one workload varies its keys one at a time,
// so that the keys can be ranked against each other. Each key keeps the cells of
// its own sweep; cache size, policy and any grid are taken from the first.
func rankings(sweeps []*Sweep, alone []*Workload) []*Sweep {
	// A key that is a policy's parameter leaves a single workload.
	for _, w := range alone {
		if !strings.Contains(w.Name, results.SweptAlone("", "")) {
			continue
		}
		if s := w.PolicySweep(); s != nil {
			sweeps = append(slices.Clip(sweeps), s)
		}
	}
	var joined []*Sweep
	keys := map[string]int{}
	for _, s := range sweeps {
		name, key := s.key()
		if key == nil {
			continue
		}
		keys[name]++
		if at := slices.IndexFunc(joined, func(j *Sweep) bool { return j.Name == name }); at >= 0 {
			joined[at].Factors = append(joined[at].Factors, key)
		} else {
			joined = append(joined, &Sweep{Name: name, Workloads: s.Workloads, Judge: s.Judge, Factors: slices.Clone(s.Factors)})
		}
	}
	return slices.DeleteFunc(joined, func(s *Sweep) bool { return keys[s.Name] < 2 })
}

// key returns the study's workload and the factor that the sweep is named after, if it is.
func (s *Sweep) key() (string, *Factor) {
	for _, f := range s.Factors {
		if name, ok := strings.CutSuffix(s.Name, results.SweptAlone("", f.Name)); ok {
			return name, f
		}
	}
	return "", nil
}

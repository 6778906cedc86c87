package analysis

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Sweep is a family of workloads that differ in their parameters.
type Sweep struct {
	Name      string
	Workloads []*Workload
	Factors   []*Factor
	Judge     Measure
	// Online holds the policies, best first over all settings. Best holds the
	// first of them and those that tie with it.
	Online, Best []string

	samples []Sample
}

func newSweep(name string, workloads []*Workload) *Sweep {
	s := &Sweep{Name: name, Workloads: workloads, Judge: workloads[0].Judge}
	s.Factors, s.samples = factorsOf(workloads)
	var policies []string
	most := 0
	for _, sample := range s.samples {
		policies = appendNew(policies, sample.Policy)
	}
	for _, policy := range policies {
		most = max(most, len(s.Samples(policy)))
	}
	// A mean over only some of the settings cannot be set against a mean over all.
	complete := slices.DeleteFunc(slices.Clone(policies), func(policy string) bool { return len(s.Samples(policy)) < most })
	best, behind := split(s.Judge, complete, pairsOf(len(complete)), func(policy string) []float64 { return pool(s.Judge, s.Samples(policy)) })
	s.Best, s.Online = best, appendNew(slices.Concat(best, behind), policies...)
	return s
}

// PolicySweep returns the workload as a sweep of its own if it varies a policy's parameter, or else nil.
func (w *Workload) PolicySweep() *Sweep {
	if !slices.ContainsFunc(w.Online, func(policy string) bool { return strings.Contains(policy, ":") }) {
		return nil
	}
	s := newSweep(w.Name, []*Workload{w})
	if !slices.ContainsFunc(s.Factors, func(f *Factor) bool { return f.Kind == PolicyParam }) {
		return nil
	}
	return s
}

// Samples returns a policy's cells at every setting.
func (s *Sweep) Samples(policy string) []Sample { return Only(s.samples, policy, "") }

// Only returns the samples of one policy and one size. An empty name allows any.
func Only(samples []Sample, policy, size string) []Sample {
	var kept []Sample
	for _, s := range samples {
		if (policy == "" || s.Policy == policy) && (size == "" || s.Size == size) {
			kept = append(kept, s)
		}
	}
	return kept
}

// meanOf returns the measure in each cell, or nil if any lacks it.
func (m Measure) meanOf(samples []Sample) finding.Mean {
	var facts finding.Mean
	for _, s := range samples {
		fact := s.from.fact(m, s.Policy, s.Capacity, m.In(s.Cell).Mean)
		if !fact.Known() {
			return nil
		}
		facts = append(facts, fact)
	}
	return facts
}

// Over estimates the measure's mean over several cells.
func (m Measure) Over(samples []Sample) stats.Estimate { return stats.Mean(pool(m, samples)) }

// pool averages cells repetition by repetition, which keeps intervals honest
// when cells share traces. Times take the geometric mean, since one overloaded
// link would otherwise drown every other setting.
func pool(m Measure, samples []Sample) []float64 {
	var columns [][]float64
	reps, geometric := 1, m.Unit() == units.AsMillis && len(samples) > 1
	for _, sample := range samples {
		values := m.values(sample.Cell)
		if !stats.Mean(values).Known() {
			return nil
		}
		if n := len(values); n > 1 && (reps == 1 || n < reps) {
			reps = n
		}
		geometric = geometric && !slices.Contains(values, 0)
		columns = append(columns, values)
	}
	if len(columns) == 0 {
		return nil
	}
	pooled := make([]float64, reps)
	for rep := range pooled {
		for _, values := range columns {
			value := values[min(rep, len(values)-1)]
			if geometric {
				value = math.Log(value)
			}
			pooled[rep] += value
		}
		if pooled[rep] /= float64(len(columns)); geometric {
			pooled[rep] = math.Exp(pooled[rep])
		}
	}
	// The intervals are centred on the mean of the cells' means, which a reader can work out.
	shift := m.meanOf(samples).Value() - stats.Mean(pooled).Mean
	for rep := range pooled {
		pooled[rep] += shift
	}
	return pooled
}

// An Effect is how far a factor moves a measure, averaged over all other settings.
type Effect struct {
	Factor *Factor
	// Size is the gap between the best and worst levels for a rate, and their ratio for a time.
	Size        float64
	Unit        units.Unit
	Best, Worst Outcome
}

// An Outcome is a measure's mean at one level of a factor.
type Outcome struct {
	Level string
	Value float64
	facts finding.Mean
}

// Effects ranks the factors by how much they moved a measure.
func (s *Sweep) Effects(m Measure) []Effect {
	var effects []Effect
	for _, f := range s.Factors {
		var outcomes []Outcome
		for _, level := range f.Levels {
			if facts := m.meanOf(level.Cells); facts != nil {
				outcomes = append(outcomes, Outcome{level.Label, facts.Value(), facts})
			}
		}
		if len(outcomes) < 2 {
			continue
		}
		slices.SortStableFunc(outcomes, func(a, b Outcome) int { return cmp.Compare(m.cost(a.Value), m.cost(b.Value)) })
		e := Effect{Factor: f, Unit: units.AsPoints, Best: outcomes[0], Worst: outcomes[len(outcomes)-1]}
		e.Size = e.Best.Value - e.Worst.Value
		if m.Unit() == units.AsMillis {
			e.Unit, e.Size = units.AsFactor, e.Worst.Value/e.Best.Value
		}
		if !math.IsNaN(e.Size) && !math.IsInf(e.Size, 0) {
			effects = append(effects, e)
		}
	}
	slices.SortStableFunc(effects, func(a, b Effect) int { return cmp.Compare(b.Size, a.Size) })
	return effects
}

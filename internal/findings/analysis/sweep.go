package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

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
}

// Effects ranks the factors by how much they moved a measure.
func (s *Sweep) Effects(m Measure) []Effect {
	var effects []Effect
	for _, f := range s.Factors {
		var outcomes []Outcome
		for _, level := range f.Levels {
			if e := m.Over(level.Cells); e.Known() {
				outcomes = append(outcomes, Outcome{level.Label, e.Mean})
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

// Answer concludes on the sweep.
func (s *Sweep) Answer() Answer {
	a := Answer{Headline: s.headline()}
	a.find(s.gain(), s.rankingFinding(HitRate), s.rankingFinding(MeanLatency), modelError(s.Workloads))
	a.note(wideTieNote(nil, []*Sweep{s}))
	a.note(caveats(s.Workloads)...)
	return a
}

func (s *Sweep) settings() string {
	return counted(len(s.Samples(s.Online[0])), "setting", "settings")
}

func (s *Sweep) headline() string {
	if len(s.Best) == 0 {
		return "No online policy was replayed with a cache, so there is none to recommend."
	}
	if live := s.liveFinding(); live.Text != "" {
		return live.Text
	}
	switch n := len(s.Best); {
	case len(s.Online) == 1:
		return fmt.Sprintf("%s has a %s of %s on average over %s.", s.Best[0], s.Judge, s.Judge.Format(s.Judge.Over(s.samples).Mean), s.settings())
	case n == len(s.Online):
		return fmt.Sprintf("%s tie on %s, on average over %s.", everyone(s.Best), s.Judge, s.settings())
	default:
		return fmt.Sprintf("%s %s the %s on average over %s.", listed(s.Best, 3), agree(n, "has", "tie for"), s.Judge.best(), s.settings())
	}
}

// gain gives the first policies' means over all settings.
func (s *Sweep) gain() Finding {
	if len(s.Online) < 2 || len(s.Best) == 0 {
		return Finding{}
	}
	shown := slices.Clone(s.Online[:min(3, len(s.Online))])
	if slices.Contains(s.Online, LRU) {
		shown = appendNew(shown, LRU)
	}
	for i, policy := range shown {
		shown[i] = s.Judge.Format(s.Judge.Over(s.Samples(policy)).Mean) + " for " + policy
	}
	return Finding{
		Topic: Capital(s.Judge.String()) + " of " + s.Online[0], Figure: s.Judge.Format(s.Judge.Over(s.Samples(s.Online[0])).Mean),
		Text: fmt.Sprintf("Over all settings the %s is %s.", s.Judge.averaged(), listed(shown, len(shown))),
	}
}

// averaged names the mean that pool takes.
func (m Measure) averaged() string {
	if m.Unit() == units.AsMillis {
		return m.String() + " (by geometric mean)"
	}
	return "average " + m.String()
}

func (s *Sweep) rankingFinding(m Measure) Finding {
	effects := s.Effects(m)
	if len(effects) == 0 || m.Format(effects[0].Best.Value) == m.Format(effects[0].Worst.Value) {
		return Finding{}
	}
	top := effects[0]
	text := fmt.Sprintf("For %s, %s matters most, taking it from %s (at %s) to %s (at %s)", m, top.Factor.Name,
		m.Format(top.Worst.Value), top.Worst.Level, m.Format(top.Best.Value), top.Best.Level)
	var next []string
	for _, e := range effects[1:min(3, len(effects))] {
		if e.Best.Value != e.Worst.Value {
			next = append(next, fmt.Sprintf("%s (%s)", e.Factor.Name, e.Unit.Format(e.Size)))
		}
	}
	if len(next) > 0 {
		text += "; next " + agree(len(next), "is ", "are ") + listed(next, 2)
	}
	return Finding{Topic: "Matters most for " + m.String(), Figure: top.Factor.Name, Text: text + "."}
}

package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// A Sensitivity says how much each policy's running hit rate differs between two workloads.
type Sensitivity struct {
	A, B *Workload
	// Policies are least sensitive first.
	Policies []PolicySensitivity
}

// A PolicySensitivity holds one policy's mean absolute gap between its two curves.
type PolicySensitivity struct {
	Policy string
	Sizes  []int64 // of the first workload
	Gaps   []float64
	Mean   float64
}

// Sensitivities compares the pairs of workloads that the set names.
func (a *Analysis) Sensitivities() []Sensitivity {
	var all []Sensitivity
	for _, names := range a.Set.Sensitivity {
		s := Sensitivity{A: a.workload(names[0]), B: a.workload(names[1])}
		if s.A == nil || s.B == nil {
			continue
		}
		for _, policy := range s.A.Policies {
			p := PolicySensitivity{Policy: policy}
			for _, size := range s.A.sizesOf(policy) {
				cell := s.A.Cell(policy, size)
				if gap := curveGap(cell, s.B.counterpart(cell)); !math.IsNaN(gap) {
					p.Sizes, p.Gaps = append(p.Sizes, size), append(p.Gaps, gap)
				}
			}
			if p.Mean = stats.Mean(p.Gaps).Mean; len(p.Gaps) > 0 {
				s.Policies = append(s.Policies, p)
			}
		}
		slices.SortStableFunc(s.Policies, func(a, b PolicySensitivity) int { return cmp.Compare(a.Mean, b.Mean) })
		if len(s.Policies) > 0 {
			all = append(all, s)
		}
	}
	return all
}

func (a *Analysis) workload(name string) *Workload {
	if at := slices.IndexFunc(a.Workloads, func(w *Workload) bool { return w.Name == name }); at >= 0 {
		return a.Workloads[at]
	}
	return nil
}

// counterpart finds the cell with the policy and size of another workload's cell.
func (w *Workload) counterpart(other *Cell) *Cell {
	for _, cell := range w.Cells {
		if other.Share != "" && cell.Share == other.Share && cell.Policy == other.Policy {
			return cell
		}
	}
	return w.Cell(other.Policy, other.Capacity)
}

// curveGap returns the mean absolute gap between two running hit rates, over
// the requests that both have.
func curveGap(a, b *Cell) float64 {
	if b == nil {
		return math.NaN()
	}
	first, _ := a.Pool()
	second, _ := b.Pool()
	short, long := first.Points(1), second.Points(1)
	if len(short) == 0 || len(long) == 0 {
		return math.NaN()
	}
	if short[len(short)-1].Request > long[len(long)-1].Request {
		short, long = long, short
	}
	var sum, done float64
	next := 0
	for _, p := range short {
		for long[next].Request < p.Request {
			next++
		}
		other := long[next].RunningHitRate
		if next > 0 {
			before, after := long[next-1], long[next]
			other -= (after.RunningHitRate - before.RunningHitRate) * (after.Request - p.Request) / (after.Request - before.Request)
		}
		sum += math.Abs(p.RunningHitRate-other) * (p.Request - done)
		done = p.Request
	}
	return sum / done
}

func (a *Analysis) sensitivitySentences() []string {
	var sentences []string
	for _, s := range a.Sensitivities() {
		var gaps []string
		for _, p := range s.Policies {
			if !s.A.Offline(p.Policy) {
				gaps = append(gaps, units.AsPoints.Format(p.Mean)+" for "+p.Policy)
			}
		}
		if len(gaps) > 4 {
			gaps = []string{"as little as " + gaps[0], "as much as " + gaps[len(gaps)-1]}
		}
		if len(gaps) > 0 {
			sentences = append(sentences, fmt.Sprintf("Between %s and %s the running hit rate differs on average by %s.", s.A.Name, s.B.Name, listed(gaps, 4)))
		}
	}
	return sentences
}

// Table lists each policy's sensitivity, beside its mean running hit rate on each workload.
func (s Sensitivity) Table() Table {
	t := Table{
		Title:   "Sensitivity and running hit rate",
		Note:    "Averaged over sizes. Beside each workload's mean running hit rate is its variance over time.",
		Columns: []Column{{"policy", true}, {"sensitivity", false}, {s.A.Name, false}, {"variance", false}, {s.B.Name, false}, {"variance", false}},
	}
	for _, p := range s.Policies {
		row := []string{s.A.Label(p.Policy), units.AsPoints.Format(p.Mean)}
		for _, w := range []*Workload{s.A, s.B} {
			var samples []Sample
			for _, size := range w.sizesOf(p.Policy) {
				samples = append(samples, Sample{Cell: w.Cell(p.Policy, size)})
			}
			for _, m := range []Measure{RunningHitRate, RunningHitRateVariance} {
				row = append(row, m.Format(m.Over(samples).Mean))
			}
		}
		t.add(row...)
	}
	return t
}

package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/finding"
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

// steadiest names the online policies whose mean running hit rates differ least and most between two workloads.
type steadiest struct {
	A, B        string
	Least, Most meanShift
}

func (s meanShift) gap() float64 { return math.Abs(s.To.Value() - s.From.Value()) }

func (s Sensitivity) claim() finding.Claim {
	all := mapped(s.A.Online, func(policy string) meanShift {
		return meanShift{RunningHitRate.meanOf(s.A.samplesOf(policy)), RunningHitRate.meanOf(s.B.samplesOf(policy))}
	})
	all = kept(all, func(m meanShift) bool { return m.From != nil && m.To != nil })
	slices.SortStableFunc(all, func(a, b meanShift) int { return cmp.Compare(a.gap(), b.gap()) })
	if len(all) < 2 || all[len(all)-1].gap()-all[0].gap() < 2*visibleShare {
		return nil
	}
	return steadiest{s.A.Name, s.B.Name, all[0], all[len(all)-1]}
}

func (w *Workload) samplesOf(policy string) []Sample {
	return mapped(w.sizesOf(policy), func(size int64) Sample { return Sample{Cell: w.Cell(policy, size), from: w} })
}

func (steadiest) Kind() finding.Kind { return "sensitivity" }

func (c steadiest) Words() finding.Words {
	return sentence("From %s to %s the mean running hit rate moves least for %s, from %s to %s, and most for %s, from %s to %s.",
		c.A, c.B, c.Least.From[0].Who(), c.Least.From.Quoted(), c.Least.To.Quoted(), c.Most.From[0].Who(), c.Most.From.Quoted(), c.Most.To.Quoted())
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
			for _, m := range []Measure{RunningHitRate, RunningHitRateVariance} {
				row = append(row, m.Format(m.Over(w.samplesOf(p.Policy)).Mean))
			}
		}
		t.add(row...)
	}
	return t
}

package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/hitcurve/hitcurve/internal/findings/stats"
	"github.com/hitcurve/hitcurve/internal/units"
)

// negligible is the share of the misses, or of the latency, under which a
// difference is called a tie however certain it is. Enough repetitions, or one
// exact replay, can tell apart policies that no user could.
const negligible = 0.005

// Where hits are rare, a difference must also be under this share of them.
const negligibleHits = 0.05

// A Comparison sets one policy against another over the same traces.
type Comparison struct {
	// Difference is the first less the second, with a corrected interval.
	Difference stats.Estimate
	Verdict    Verdict
}

// A Verdict says how the first policy of a comparison fared.
type Verdict int

// The verdicts.
const (
	Unknown Verdict = iota // one side has no figure
	Better
	Worse
	Tie     // the interval holds zero
	NearTie // the difference is negligible
)

func (v Verdict) String() string {
	return [...]string{units.Missing, "better", "worse", "tie", "tie (negligible)"}[v]
}

// Tied reports whether neither policy should be called better.
func (v Verdict) Tied() bool { return v == Tie || v == NearTie }

// AtLeastTied reports whether the first policy is known to be no worse.
func (v Verdict) AtLeastTied() bool { return v == Better || v.Tied() }

func compare(m Measure, a, b []float64, comparisons int) Comparison {
	c := Comparison{Difference: stats.Difference(a, b, comparisons)}
	second := stats.Mean(b).Mean
	costA, costB := m.cost(second+c.Difference.Mean), m.cost(second)
	switch {
	case !c.Difference.Known():
	case c.Difference.HoldsZero():
		c.Verdict = Tie
	case math.Abs(c.Difference.Mean) < m.trifle(costA, costB):
		c.Verdict = NearTie
	case costA < costB:
		c.Verdict = Better
	default:
		c.Verdict = Worse
	}
	return c
}

// trifle returns the difference between two costs under which it does not matter.
func (m Measure) trifle(a, b float64) float64 {
	if m.Unit() == units.AsRate {
		return min(negligible*max(a, b), negligibleHits*(1-min(a, b)))
	}
	return negligible * max(a, b)
}

func pairsOf(n int) int { return n * (n - 1) / 2 }

// Comparisons returns the number that intervals of differences are corrected
// for. The best policy is chosen after looking, so every pair at every size counts.
func (w *Workload) Comparisons() int { return max(1, pairsOf(len(w.Online))*len(w.Useful)) }

// Compare sets policy a against b at one size.
func (w *Workload) Compare(m Measure, a, b string, size int64) Comparison {
	return compare(m, m.values(w.Cell(a, size)), m.values(w.Cell(b, size)), w.Comparisons())
}

// A Standing is the order of the online policies at one size.
type Standing struct {
	Size int64
	// Best holds the leader, then the other policies that none beats. Behind
	// holds the rest, best first.
	Best, Behind []string
}

// AllTie reports whether several policies were replayed and none fell behind.
func (s Standing) AllTie() bool { return len(s.Behind) == 0 && len(s.Best) > 1 }

func (w *Workload) standings(m Measure) []Standing {
	var all []Standing
	for _, size := range w.Useful {
		if s := w.standing(m, size); len(s.Best) > 0 {
			all = append(all, s)
		}
	}
	return all
}

func (w *Workload) standing(m Measure, size int64) Standing {
	s := Standing{Size: size}
	s.Best, s.Behind = split(m, w.Online, w.Comparisons(), func(policy string) []float64 { return m.values(w.Cell(policy, size)) })
	return s
}

// split orders the policies that have values, and parts those that none beats from the rest.
func split(m Measure, policies []string, comparisons int, valuesOf func(policy string) []float64) (best, behind []string) {
	type entry struct {
		policy string
		values []float64
		cost   float64
	}
	var entries []entry
	for _, policy := range policies {
		values := valuesOf(policy)
		if e := stats.Mean(values); e.Known() {
			entries = append(entries, entry{policy, values, m.cost(e.Mean)})
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.cost, b.cost) })
	for i, e := range entries {
		// A leader that varies widely ties with policies that a steadier one beats.
		if slices.ContainsFunc(entries[:i], func(ahead entry) bool { return compare(m, e.values, ahead.values, comparisons).Verdict == Worse }) {
			behind = append(behind, e.policy)
		} else {
			best = append(best, e.policy)
		}
	}
	return best, behind
}

// ranked orders the online policies by their total shortfall from the leader of
// each size. Those that lack sizes come after those that have them.
func (w *Workload) ranked(standings []Standing, m Measure) []string {
	shortfall, sizes := map[string]float64{}, map[string]int{}
	for _, s := range standings {
		lead := m.cost(w.mean(m, s.Best[0], s.Size))
		for _, policy := range slices.Concat(s.Best, s.Behind) {
			shortfall[policy] += m.cost(w.mean(m, policy, s.Size)) - lead
			sizes[policy]++
		}
	}
	return slices.SortedStableFunc(slices.Values(w.Online), func(a, b string) int {
		return cmp.Or(cmp.Compare(sizes[b], sizes[a]), cmp.Compare(shortfall[a], shortfall[b]))
	})
}

// Leaders returns the best policy overall by Judge, then those that tie for the
// lead wherever it does and that it never beats.
func (w *Workload) Leaders() []string {
	if len(w.Judged) == 0 {
		return nil
	}
	top := w.Online[0]
	return slices.DeleteFunc(slices.Clone(w.Online), func(policy string) bool {
		return policy != top && slices.ContainsFunc(w.Judged, func(s Standing) bool {
			if slices.Contains(s.Best, top) {
				return !slices.Contains(s.Best, policy)
			}
			return !w.Compare(w.Judge, policy, top, s.Size).Verdict.AtLeastTied()
		})
	})
}

// rival returns what the best policy is set against: the baseline, or else the runner-up.
func (w *Workload) rival() string {
	switch {
	case len(w.Online) < 2:
		return ""
	case w.Baseline != "" && w.Baseline != w.Online[0]:
		return w.Baseline
	}
	return w.Online[1]
}

// sizesOf returns the useful sizes at which a policy was replayed.
func (w *Workload) sizesOf(policy string) []int64 {
	return slices.DeleteFunc(slices.Clone(w.Useful), func(size int64) bool { return w.Cell(policy, size) == nil })
}

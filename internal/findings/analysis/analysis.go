// Package analysis turns results into conclusions: which policy is best where,
// by how much, and what mattered. The terminal summary and the HTML report both
// present it, so they give the same answer.
package analysis

import (
	"slices"

	"github.com/hitcurve/hitcurve/internal/results"
	"github.com/hitcurve/hitcurve/internal/units"
)

// The policies that others are measured against.
const (
	LRU    = "lru"
	FIFO   = "fifo"
	Bound  = "bound"
	Belady = "belady"
)

// An Analysis is a set of results, compared.
type Analysis struct {
	Set       *results.Set
	Workloads []*Workload
	// Alone holds the workloads that belong to no sweep.
	Alone  []*Workload
	Sweeps []*Sweep
	// Rankings join the sweeps that vary one workload's keys one at a time. They
	// have factors and effects, but do not compare policies.
	Rankings []*Sweep
	// Field compares the policies over Alone. It is nil unless there are several.
	Field *Field
}

// Of analyses a set.
func Of(set *results.Set) *Analysis {
	a := &Analysis{Set: set}
	groups := map[string][]*Workload{}
	for _, source := range set.Workloads {
		w := newWorkload(source)
		a.Workloads = append(a.Workloads, w)
		groups[w.Group] = append(groups[w.Group], w)
	}
	for _, w := range a.Workloads {
		switch group := groups[w.Group]; {
		case w.Group == "" || len(group) == 1:
			a.Alone = append(a.Alone, w)
		case group[0] == w:
			a.Sweeps = append(a.Sweeps, newSweep(w.Group, group))
		}
	}
	a.Rankings = rankings(a.Sweeps, a.Alone)
	if len(a.Alone) > 1 {
		a.Field = newField(a.Alone)
	}
	return a
}

// A Workload arranges its cells by policy and size.
type Workload struct {
	*results.Workload
	Cells    []*Cell
	NoCache  *Cell    // may be nil
	Policies []string // as given
	// Online holds the policies that a real cache could run, best first by Judge.
	Online []string
	// Sizes rise, and Useful are those above zero.
	Sizes, Useful []int64
	// Judge is the measure that decides which policy is best.
	Judge Measure
	// Baseline is lru, or else fifo, or empty if neither was replayed.
	Baseline string
	// Standings compare the policies by Judge at each useful size.
	Standings []Standing
	// Focus is the size at which the choice of policy matters most.
	Focus int64

	cells map[cellKey]*Cell
}

type cellKey struct {
	policy string
	size   int64
}

func newWorkload(source *results.Workload) *Workload {
	w := &Workload{Workload: source, NoCache: newCell(source.NoCache), cells: map[cellKey]*Cell{}}
	// A queue makes hit rate a poor guide. Live timings are too noisy to rank by.
	if w.Queued() && !w.Measured {
		w.Judge = MeanLatency
	}
	for _, runs := range source.Cells {
		cell := newCell(runs)
		w.Cells = append(w.Cells, cell)
		if !HitRate.In(cell).Known() {
			continue
		}
		w.cells[cellKey{cell.Policy, cell.Capacity}] = cell
		w.Policies = appendNew(w.Policies, cell.Policy)
		w.Sizes = appendNew(w.Sizes, cell.Capacity)
		if !cell.Offline {
			w.Online = appendNew(w.Online, cell.Policy)
		}
	}
	slices.Sort(w.Sizes)
	w.Useful = slices.DeleteFunc(slices.Clone(w.Sizes), func(size int64) bool { return size == 0 })
	w.Baseline = firstAmong(w.Online, LRU, FIFO)
	w.Standings = w.standings(w.Judge)
	w.Online = w.ranked(w.Standings, w.Judge)
	w.Focus = w.focus()
	return w
}

// Cell returns the runs of a policy at a size, or nil if there are none.
func (w *Workload) Cell(policy string, size int64) *Cell {
	return w.cells[cellKey{policy, size}]
}

func (w *Workload) mean(m Measure, policy string, size int64) float64 {
	return m.In(w.Cell(policy, size)).Mean
}

// Queued reports whether latency comes from the queue model.
func (w *Workload) Queued() bool { return w.Latency.Model == results.QueueModel }

// Offline reports whether a policy sees the future.
func (w *Workload) Offline(policy string) bool { return !slices.Contains(w.Online, policy) }

// Label returns a policy's name, marked if it is offline.
func (w *Workload) Label(policy string) string { return Label(policy, w.Offline(policy)) }

// Label marks the name of an offline policy.
func Label(policy string, offline bool) string {
	if offline {
		return policy + " (offline)"
	}
	return policy
}

// SizeUnit returns what capacities count.
func (w *Workload) SizeUnit() units.Unit {
	if w.Profile.UnitSize {
		return units.AsObjects
	}
	return units.AsBytes
}

// Size prints a capacity.
func (w *Workload) Size(capacity int64) string { return w.SizeUnit().Format(float64(capacity)) }

// Repetitions returns the most runs that any cell has.
func (w *Workload) Repetitions() int {
	most := 0
	for _, cell := range w.Cells {
		most = max(most, len(cell.Runs))
	}
	return most
}

// Ranked returns every policy: the online ones best first, then the offline ones.
func (w *Workload) Ranked() []string {
	return appendNew(slices.Clone(w.Online), w.Policies...)
}

// Featured returns about limit policies that matter most, in ranked order: the
// best overall, the baselines, the ceiling, and those that lead at some size.
func (w *Workload) Featured(limit int) []string {
	ranked := w.Ranked()
	wanted := slices.Clone(ranked[:min(1, len(ranked))])
	wanted = appendNew(wanted, LRU, firstAmong(ranked, Bound, Belady), FIFO)
	for _, s := range w.Standings {
		if !slices.ContainsFunc(s.Best, func(policy string) bool { return slices.Contains(wanted, policy) }) {
			wanted = append(wanted, s.Best[0])
		}
	}
	wanted = slices.DeleteFunc(appendNew(wanted, ranked...), func(policy string) bool { return !slices.Contains(ranked, policy) })
	wanted = wanted[:min(limit, len(wanted))]
	return slices.DeleteFunc(ranked, func(policy string) bool { return !slices.Contains(wanted, policy) })
}

// appendNew appends the items that the list lacks.
func appendNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// firstAmong returns the first choice that the list holds, or "".
func firstAmong(list []string, choices ...string) string {
	for _, choice := range choices {
		if slices.Contains(list, choice) {
			return choice
		}
	}
	return ""
}

// shared returns the items of a that b holds too.
func shared(a, b []string) []string {
	return slices.DeleteFunc(slices.Clone(a), func(item string) bool { return !slices.Contains(b, item) })
}
